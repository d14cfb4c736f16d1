"""Fitting: planes for the labels that the earlier planes could not prune.

The best plane for the start says little about a label that has already drifted towards some scenarios. Playing the
rounds again from such a label gives the plane that is best for it, and good for the many labels like it.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from choquet_gui.core.model.network import Outgoing
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.core.search import changeover, sums
from choquet_gui.core.search.compiling import kernel, kernel_step, on_lists, stand_in
from choquet_gui.core.search.dijkstra import weigh_arcs
from choquet_gui.core.search.fast.linear_program import Game, new_game, play
from choquet_gui.core.search.fast.relaxation import Relaxation
from choquet_gui.core.search.graph import Graph, on_two_threads
from choquet_gui.core.search.labels import Store
from choquet_gui.core.search.records import GOAL, NONE, PRUNED
from choquet_gui.core.search.scoring import Criterion, criterion_of, dot, psi, tangent_plane

_MOST_ROUNDS = 24
"""For one label. More would give a closer plane, at the price of a shortest path each."""
_MOST_PASSES = 3
_MOST_ARCS_UNCOMPILED = 10_000
"""On more, one uncompiled fit, which cannot be cancelled, would take over a second."""


class Label(NamedTuple):
    """A path that lacks only its way on from a node."""

    node: int
    costs: Floats


class _Workspace(NamedTuple):
    """A graph, and room for one thread to fit one plane after another on it."""

    arcs: Outgoing
    role: Ints
    costs_by_scenario: Floats  # a column for each slot
    plane: Floats  # the plane of this round
    weights: Floats  # each slot's cost under that plane
    distance: Floats
    slot: Ints  # each node's way on
    reachable: Ints  # the nodes that the label can reach, heads before tails
    stack: Ints
    path_costs: Floats

    @classmethod
    def on(cls, graph: Graph, costs_by_scenario: Floats) -> "_Workspace":
        scenarios, slots = costs_by_scenario.shape
        nodes = len(graph.role)
        return cls(
            arcs=graph.outgoing,
            role=graph.role,
            costs_by_scenario=costs_by_scenario,
            plane=np.empty(scenarios + 1),
            weights=np.empty(slots),
            distance=np.empty(nodes),
            slot=np.empty(nodes, dtype=np.int32),
            reachable=np.empty(nodes, dtype=np.int32),
            stack=np.empty(nodes, dtype=np.int32),
            path_costs=np.empty(scenarios),
        )


def fitted_planes(relaxation: Relaxation, graph: Graph, labels: list[Label], tolerance: float) -> Floats:
    """A plane for each of these labels on this graph, whose bound on it is within about a tolerance of the best."""
    watch = relaxation.watch
    if len(graph.heads) > _MOST_ARCS_UNCOMPILED:
        changeover.wait_for_compiled(watch.reason_to_stop)
    planes = np.tile(relaxation.best_plane, (len(labels), 1))
    costs_by_scenario = np.ascontiguousarray(graph.outgoing.costs[graph.outgoing.arc].T)

    def fit_each(half: slice) -> None:
        space = _Workspace.on(graph, costs_by_scenario)
        criterion = criterion_of(relaxation.instance)
        for plane, label in zip(planes[half], labels[half], strict=True):
            if not watch.reason_to_stop():
                game = new_game(len(label.costs), relaxation.incumbent)
                _fit(space, game, criterion, label, relaxation.best_costs, tolerance, plane)

    on_two_threads(fit_each, [slice(0, None, 2), slice(1, None, 2)])
    return planes


def sample(store: Store, count: int) -> list[Label]:
    """Up to ``count`` labels that were not pruned, evenly spread over the last nine tenths of a search."""
    labels = store.labels[: store.state[0]["count"]]
    kept = np.flatnonzero(labels["status"] != PRUNED)
    places = np.linspace(len(kept) / 10, len(kept) - 1, count).astype(np.int64)
    return [Label(int(labels[label]["node"]), store.costs[label]) for label in np.unique(kept[places])]


def tangents(relaxation: Relaxation, count: int) -> Floats:
    """Tangent planes of ψ all round the best mixture of paths. Together they follow ψ closely near the optimum.

    Each is taken where one scenario is dearer than in the mixture. The scenarios that weigh most have the first turns.
    """
    centre = relaxation.mixed_costs
    shifts = np.random.default_rng(0).uniform(-1, 1, (count, len(centre)))
    by_weight = np.argsort(-relaxation.best_plane[:-1], kind="stable")
    shifts[np.arange(count), np.resize(by_weight, count)] = 2
    gap = relaxation.slack / relaxation.incumbent
    points = centre + gap * shifts * (centre - relaxation.criterion.origins)
    planes = np.empty((count, len(centre) + 1))
    _take_tangents(relaxation.criterion, points.clip(0), planes)
    return planes


@kernel
def _take_tangents(criterion: Criterion, points: Floats, planes: Floats) -> None:
    for index in range(len(points)):
        psi(criterion, points[index])
        tangent_plane(criterion, planes[index])


@kernel
def _fit(
    space: _Workspace,
    game: Game,
    criterion: Criterion,
    label: Label,
    incumbent_costs: Floats,
    tolerance: float,
    best_plane: Floats,
) -> None:
    """Improve ``best_plane`` for a label, in place."""
    reachable = space.reachable[: _list_reachable(space, label.node)]
    highest = -math.inf
    sums.copy(best_plane, space.plane)
    for _ in range(_MOST_ROUNDS):
        _find_ways_on(space, reachable)
        if not _complete(space, label, len(reachable)):
            break
        bound = dot(space.path_costs, space.plane) + space.plane[-1]
        if bound > highest:
            sums.copy(space.plane, best_plane)
            highest = bound
        upper = play(game, criterion, space.path_costs, incumbent_costs, tolerance)
        if upper - highest <= 2 * tolerance:
            break
        for index in range(len(best_plane)):
            space.plane[index] = (best_plane[index] + game.mixed_plane[index]) / 2


@kernel_step
def _list_reachable(space: _Workspace, root: int) -> int:
    """Search depth first, and list each node once all that follow it are listed. Returns their number."""
    arcs = space.arcs
    for node in range(len(space.role)):
        space.slot[node] = NONE
    space.stack[0] = root
    space.slot[root] = arcs.first[root]
    depth = 0
    count = 0
    while depth >= 0:
        node = space.stack[depth]
        if space.slot[node] == arcs.last[node]:
            space.reachable[count] = node
            count += 1
            depth -= 1
            continue
        head = arcs.head[space.slot[node]]
        space.slot[node] += 1
        if space.slot[head] == NONE:
            depth += 1
            space.stack[depth] = head
            space.slot[head] = arcs.first[head]
    return count


@kernel_step
def _find_ways_on(space: _Workspace, reachable: Ints) -> None:
    """Give each reachable node the slot that begins a short way to a goal under ``space.plane``.

    A reduced graph has few cycles, so a few passes nearly always find the shortest, much sooner than Dijkstra's
    method. A longer way makes a weaker plane and never a false one, as a plane's distances are worked out afresh.
    """
    arcs = space.arcs
    weigh_arcs(space.costs_by_scenario, space.plane, space.weights, 0, len(space.weights))
    for node in reachable:
        space.distance[node] = 0.0 if space.role[node] == GOAL else math.inf
    _lower_distances(reachable, arcs.first, arcs.last, arcs.head, space.weights, space.distance, space.slot)


@kernel_step
@on_lists(changes=["distance", "slots"])
def _lower_distances(
    nodes: Ints, first: Ints, last: Ints, head: Ints, weights: Floats, distance: Floats, slots: Ints
) -> None:
    """Pass over the nodes until no distance falls, and note in ``slots`` where each node's way on begins."""
    for _ in range(_MOST_PASSES):
        lowered = False
        for index in range(len(nodes)):
            node = _unsigned(nodes[index])
            least = distance[node]
            best_slot = _unsigned(slots[node])
            for slot in range(_unsigned(first[node]), _unsigned(last[node])):
                through = weights[slot] + distance[_unsigned(head[slot])]
                best_slot = _unsigned(slot) if through < least else best_slot
                least = min(through, least)
            lowered |= least < distance[node]
            distance[node] = least
            slots[node] = best_slot
        if not lowered:
            break


@kernel_step
@stand_in(int)
def _unsigned(index: int) -> Any:
    """An unsigned index spares the check for a negative one."""
    return np.uint32(index)


@kernel_step
def _complete(space: _Workspace, label: Label, most_nodes: int) -> bool:
    """Set ``path_costs`` to a label's costs plus those of its way on. Says whether that way reaches a goal."""
    arcs = space.arcs
    node = label.node
    if not space.distance[node] < math.inf:
        return False
    sums.copy(label.costs, space.path_costs)
    for _ in range(most_nodes):
        if space.role[node] == GOAL:
            return True
        slot = space.slot[node]
        sums.add(space.path_costs, arcs.costs[arcs.arc[slot]], space.path_costs)
        node = arcs.head[slot]
    return False
