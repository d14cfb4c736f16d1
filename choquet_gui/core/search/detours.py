"""A quick look for a path that ties with the answer, among those that leave it by one arc and then follow a tree."""

from typing import NamedTuple

import numpy as np

from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.network import Outgoing
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.core.search import sums
from choquet_gui.core.search.compiling import kernel, kernel_step
from choquet_gui.core.search.dijkstra import Tree
from choquet_gui.core.search.graph import Graph
from choquet_gui.core.search.outcome import Tie
from choquet_gui.core.search.records import BLOCKED, GOAL, NONE, TIE
from choquet_gui.core.search.scoring import Criterion, psi, score

_MOST_WORK = 100_000
"""In costs added. More would name a few more ties, and slow every answer."""


class _Path(NamedTuple):
    """A path, and room for its costs up to each of its nodes and on from each."""

    nodes: Ints
    arcs: Ints
    place: Ints  # for each node of the graph, its index in ``nodes`` or NONE
    so_far: Floats
    to_come: Floats
    detour_costs: Floats


class _Surroundings(NamedTuple):
    """The whole graph, and each node's arc in a tree to the goals."""

    arcs: Outgoing
    heads: Ints
    role: Ints
    next_arc: Ints


def tied_detour(instance: Instance, criterion: Criterion, arcs: Ints, tree: Tree, value: float) -> Tie | None:
    """A detour from a path that has the same ψ, ``value``, if one is found. Other paths may tie too."""
    graph = Graph.of(instance)
    nodes = np.array(instance.path_nodes(arcs), dtype=np.int32)
    place = np.full(len(graph.role), NONE, dtype=np.int32)
    place[nodes] = np.arange(len(nodes))
    scenarios = len(instance.scenarios)
    so_far, to_come = np.zeros((2, len(nodes), scenarios))
    path = _Path(nodes, arcs.astype(np.int32), place, so_far, to_come, detour_costs=np.empty(scenarios))
    surroundings = _Surroundings(graph.outgoing, graph.heads, graph.role, tree.arc)

    fork, first_arc = _find_tie(surroundings, path, criterion, value)
    if first_arc == NONE:
        return None
    detour = _detour_arcs(surroundings, path, fork, first_arc)
    # The kernel added the costs out of order, so the tie is checked on the path's true costs.
    costs = instance.path_costs(detour)
    if abs(score(criterion, costs) - value) <= TIE * value:
        return Tie(detour, costs.tolist(), replaced=False)
    return None


def _detour_arcs(surroundings: _Surroundings, path: _Path, fork: int, first_arc: int) -> list[int]:
    arcs = [*path.arcs[:fork].tolist(), first_arc]
    node = surroundings.heads[first_arc]
    while path.place[node] == NONE and surroundings.next_arc[node] != NONE:
        arcs.append(int(surroundings.next_arc[node]))
        node = surroundings.heads[arcs[-1]]
    if path.place[node] != NONE:
        arcs += path.arcs[path.place[node] :].tolist()
    return arcs


@kernel
def _find_tie(surroundings: _Surroundings, path: _Path, criterion: Criterion, value: float) -> tuple[int, int]:
    """The place on the path and the arc at which a detour of this ψ begins, or NONE twice."""
    arcs = surroundings.arcs
    _add_up(arcs.costs, path)
    work = 0
    for fork in range(len(path.arcs)):
        node = path.nodes[fork]
        for slot in range(arcs.first[node], arcs.last[node]):
            if arcs.arc[slot] != path.arcs[fork] and work < _MOST_WORK:
                is_path, steps = _follow_detour(surroundings, path, fork, arcs.arc[slot])
                work += (steps + 4) * len(path.detour_costs)
                if is_path and abs(psi(criterion, path.detour_costs) - value) <= TIE * value:
                    return fork, int(arcs.arc[slot])
    return NONE, NONE


@kernel_step
def _add_up(costs: Floats, path: _Path) -> None:
    """Fill ``so_far`` from the front and ``to_come`` from the back."""
    for front in range(len(path.arcs)):
        back = len(path.arcs) - 1 - front
        sums.add(path.so_far[front], costs[path.arcs[front]], path.so_far[front + 1])
        sums.add(path.to_come[back + 1], costs[path.arcs[back]], path.to_come[back])


@kernel_step
def _follow_detour(surroundings: _Surroundings, path: _Path, fork: int, arc: int) -> tuple[bool, int]:
    """Set ``detour_costs``. Returns whether the detour is a loopless path to a goal, and the arcs followed."""
    costs = path.detour_costs
    sums.copy(path.so_far[fork], costs)
    node = path.nodes[fork]
    steps = 0
    while arc != NONE:
        sums.add(costs, surroundings.arcs.costs[arc], costs)
        node = surroundings.heads[arc]
        steps += 1
        rejoins_at = path.place[node]
        if rejoins_at != NONE:
            sums.add(costs, path.to_come[rejoins_at], costs)
            return rejoins_at > fork, steps
        arc = NONE if surroundings.role[node] == BLOCKED else surroundings.next_arc[node]
    return surroundings.role[node] == GOAL, steps
