"""What happens once the least ψ is known: among paths that share it, take one that no other dominates.

A path that is no dearer in any scenario has no greater ψ, so the question needs no ψ at all. It is a search for
the least weighted sum of costs under a ceiling, which Algorithm 2's kernel does.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from choquet_gui.core.model.capacity import TOLERANCE
from choquet_gui.core.model.disutility import Power
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.network import Outgoing
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.core.search import heuristics, rounding, runner, scoring
from choquet_gui.core.search.algorithm_2 import algorithm_2
from choquet_gui.core.search.compiling import kernel, kernel_step
from choquet_gui.core.search.fast import reduction
from choquet_gui.core.search.graph import Graph
from choquet_gui.core.search.labels import Estimates, Problem
from choquet_gui.core.search.options import Options, Watch
from choquet_gui.core.search.outcome import Lead, Outcome, Tie
from choquet_gui.core.search.records import BLOCKED, GOAL, NONE, TIE
from choquet_gui.core.search.runner import Runner
from choquet_gui.core.search.scoring import Criterion

Path = TypeVar("Path")
_WALL = 1e30
"""A plane this steep lets through all that is below it, and nothing that is above."""
_ANY = 1e120
"""A ceiling over any cost but a closure."""
_HARD = 10_000
"""After a search of so many labels, the look for a better tie would be long too. A billionth is then no saving."""
_DETOUR_WORK = 100_000


def settle(instance: Instance, outcome: Outcome, options: Options, watch: Watch) -> Outcome:
    """The outcome of a finished search, with an undominated path and a path that ties with it, if one is known."""
    if outcome.stopped_by or outcome.arcs is None or outcome.lead is None:
        return outcome
    arcs, lead = outcome.arcs, outcome.lead
    rule = scoring.criterion_of(instance)
    value = score(rule, costs := instance.path_costs(arcs))
    if value == math.inf:
        return outcome
    latest = arcs

    def below(costs: Floats, ceiling: Floats) -> tuple[tuple[Ints, Floats] | None, str | None]:
        nonlocal latest
        better, stopped_by = _dominating(lead, len(latest), costs, ceiling, options, watch)
        latest = latest if better is None else better
        return None if better is None else (better, instance.path_costs(better)), stopped_by

    least_saving: float | Floats = instance.network.grain / 2
    if sum(one.labels for one in outcome.rounds) > _HARD:
        least_saving = np.maximum(least_saving, 1e-9 * costs)
    settled = _every_saving_shows(instance, costs, value, least_saving)
    arcs, stopped_by = (arcs, None) if settled else undominated(arcs, costs, rule, below)
    if arcs is not outcome.arcs:
        tie: Tie | None = Tie(outcome.arcs.tolist(), instance.path_costs(outcome.arcs).tolist(), True)
    else:
        tie = _detour(instance, rule, arcs, lead.tree.arc, value)
    return replace(outcome, arcs=arcs, tie=tie, stopped_by=stopped_by, lower=value)


def dominator(instance: Instance, costs: Floats, options: Options, watch: Watch) -> Ints | None:
    """A path that dominates these costs, and that none dominates, if there is one."""
    graph, direction = Graph.of(instance), np.full(len(costs), 1 / len(costs))
    tree = graph.tree(graph.weigh(direction))
    lead = Lead(tree, graph, tree.distance, direction[None])

    def below(costs: Floats, ceiling: Floats) -> tuple[tuple[Ints | None, Floats] | None, str | None]:
        better, stopped_by = _dominating(lead, 0, costs, ceiling, options, watch)
        return None if better is None else (better, instance.path_costs(better)), stopped_by

    return undominated(None, costs, scoring.criterion_of(instance), below)[0]


def _every_saving_shows(instance: Instance, costs: Floats, value: float, saving: float | Floats) -> bool:
    """Whether so much off any one cost shows in ψ. The search would then have found a path that dominates."""
    if not np.any(saving) or not instance.capacity.concave or not costs.max() < math.inf:
        return False
    now, less = instance.disutility([instance.outcomes(costs), instance.outcomes((costs - saving).clip(0))])
    least_weights = instance.capacity.least_probabilities() - len(costs) * TOLERANCE
    return bool(now.max() < math.inf and (least_weights * (now - less)).min() > 2 * TIE * value)


def undominated(
    path: Path,
    costs: Floats,
    rule: Criterion,
    below: Callable[[Floats, Floats], tuple[tuple[Path, Floats] | None, str | None]],
) -> tuple[Path, str | None]:
    """Replace a path for as long as ``below(costs, ceiling)`` finds a better. Says what stopped that."""
    # First for a path that is open where this one is closed, at whatever cost.
    questions: list[int | None] = [*np.flatnonzero(costs == math.inf).tolist(), None]
    for scenario in questions:
        while scenario is None or costs[scenario] == math.inf:
            # A cost that is higher only by rounding counts as the same, unless w makes something of the difference.
            ceiling = costs * (1 + rule.rounding.margin)
            ceiling = ceiling if score(rule, ceiling) <= score(rule, costs) * (1 + TIE) else costs.copy()
            if scenario is not None:
                ceiling[scenario] = _ANY
            better, stopped_by = below(costs, ceiling)
            path, costs = better or (path, costs)
            if stopped_by:
                return path, stopped_by
            if better is None:
                break
    return path, None


def _to_beat(weights: Floats, costs: Floats, ceiling: Floats) -> float:
    """Where a closure is to go, any path under the ceiling will do."""
    own = float(weights @ scoring.open_costs(costs))
    return 2 * own + 1 if (ceiling == _ANY).any() else own


def search_below(
    graph: tuple[Outgoing, Ints, int], estimates: Estimates, costs: Floats, options: Options, watch: Watch
) -> Runner:
    """A search for a path under the ceiling whose costs, weighted by ``estimates.p``, are less than these."""
    rule = scoring.weighted_sum(estimates.p, len(graph[1]))
    options = Options("2", memory_limit=options.memory_limit)
    run = Runner(algorithm_2, Problem(*graph, rule, estimates, runner.rules(options)), options, watch.silent())
    run.carry_over(_to_beat(estimates.p, costs, estimates.ceiling), 0.0, 0)
    return run


def _dominating(
    lead: Lead, length: int, costs: Floats, ceiling: Floats, options: Options, watch: Watch
) -> tuple[Ints | None, str | None]:
    """A path that dominates one of so many arcs with these costs, and what stopped the search, if anything did."""
    room = 1 + 4 * rounding.allowance(Power(1), len(costs), len(lead.graph.role)).worst
    with np.errstate(over="ignore"):
        limits = np.nextafter(lead.directions @ ceiling.clip(0, _ANY) * room, math.inf)
    graph = reduction.reduced(lead.graph, lead.directions[0], lead.distance, limits[0], fewest=length + 1)
    if graph is lead.graph:
        return None, None
    # Each scenario counts by the share of its cost that is saved, so that a dear one cannot drown a cheap one.
    counts = (costs > 0) & (costs < math.inf)
    weights = np.divide(costs[counts].min(initial=_ANY), costs, out=np.zeros(len(costs)), where=counts)
    walls = lead.directions[limits > 1e-250] / limits[limits > 1e-250, None]
    planes = np.vstack([weights, walls])
    tree = graph.tree(graph.weigh(weights))
    offsets = heuristics.plane_distances(graph, planes, tree, watch)
    steep = _WALL * _to_beat(weights, costs, ceiling)
    if not steep:
        return None, None
    offsets[:, 1:], planes[1:] = steep * (offsets[:, 1:] - 1), steep * walls
    estimates = heuristics.one_per_node(
        heuristics.scenario_distances(graph, watch, tree.order), weights, tree.distance, False
    )
    estimates = estimates._replace(slopes=np.ascontiguousarray(planes.T), offsets=offsets, ceiling=ceiling)
    run = search_below((graph.outgoing, graph.role, graph.start), estimates, costs, options, watch)
    stopped_by, best = run.run(None), int(run.state["best"])
    return None if best == NONE else graph.own_arcs(run.arcs_to(best)), stopped_by


class _Detours(NamedTuple):
    """A path: its nodes, its costs up to each and on from each, and each node's place on it.

    ``next_arc`` is a tree to the goals.
    """

    nodes: Ints
    arcs: Ints
    so_far: Floats
    to_come: Floats
    place: Ints
    next_arc: Ints
    heads: Ints
    role: Ints
    scratch: Floats


def _detour(instance: Instance, rule: Criterion, arcs: Ints, next_arc: Ints, value: float) -> Tie | None:
    """Look for a tie among the paths that leave this one by an arc and then follow the tree. Others may tie too."""
    graph, nodes = Graph.of(instance), np.array(instance.path_nodes(arcs), dtype=np.int32)
    place = np.full(len(graph.role), NONE, dtype=np.int32)
    place[nodes] = np.arange(len(nodes))
    size = len(instance.scenarios)
    so_far, to_come = np.zeros((2, len(nodes), size))
    path = _Detours(
        nodes, arcs.astype(np.int32), so_far, to_come, place, next_arc, graph.heads, graph.role, np.empty(size)
    )
    at, arc = _tied_detour(graph.outgoing, path, rule, value)
    if arc == NONE:
        return None
    other = [*arcs[:at].tolist(), arc]
    while place[node := graph.heads[other[-1]]] == NONE and next_arc[node] != NONE:
        other.append(int(next_arc[node]))
    other += arcs[place[node] :].tolist() if place[node] != NONE else []
    costs = instance.path_costs(other)
    return Tie(other, costs.tolist(), False) if abs(score(rule, costs) - value) <= TIE * value else None


@kernel
def _tied_detour(arcs: Outgoing, path: _Detours, rule: Criterion, value: float) -> tuple[int, int]:
    for at in range(len(path.arcs)):
        back = len(path.arcs) - 1 - at
        for i in range(len(path.scratch)):
            path.so_far[at + 1, i] = path.so_far[at, i] + arcs.costs[path.arcs[at], i]
            path.to_come[back, i] = path.to_come[back + 1, i] + arcs.costs[path.arcs[back], i]
    work = _DETOUR_WORK
    for at in range(len(path.arcs)):
        for slot in range(arcs.first[path.nodes[at]], arcs.last[path.nodes[at]]):
            if arcs.arc[slot] != path.arcs[at] and work > 0:
                whole, steps = _follow(arcs.costs, path, at, arcs.arc[slot])
                work -= (steps + 4) * len(path.scratch)
                if whole and abs(scoring.psi(rule, path.scratch) - value) <= TIE * value:
                    return at, int(arcs.arc[slot])
    return NONE, NONE


@kernel_step
def _follow(costs: Floats, path: _Detours, at: int, arc: int) -> tuple[bool, int]:
    """Leave a detour's costs in ``scratch``. Says whether it is a loopless path, and how many arcs were followed."""
    for i in range(len(path.scratch)):
        path.scratch[i] = path.so_far[at, i]
    steps, node = 0, path.nodes[at]
    while arc != NONE:
        for i in range(len(path.scratch)):
            path.scratch[i] += costs[arc, i]
        node = path.heads[arc]
        steps += 1
        joined = path.place[node]
        if joined != NONE:
            for i in range(len(path.scratch)):
                path.scratch[i] += path.to_come[joined, i]
            return joined > at, steps
        arc = NONE if path.role[node] == BLOCKED else path.next_arc[node]
    return path.role[node] == GOAL, steps


@kernel
def score(rule: Criterion, costs: Floats) -> float:
    return scoring.psi(rule, costs)
