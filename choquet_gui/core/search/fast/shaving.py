"""The fast search where ψ is not convex. All that it assumes is that ψ never falls as a cost rises.

No path through an arc is better than its ideal point: the least cost to the arc, on it and from it, in each scenario
apart. Arcs whose ideal point cannot beat the incumbent are shaved off. That raises the ideal points of the rest, so
it can be done again.
"""

import math

import numpy as np

from choquet_gui.core.model.closures import Mask
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.network import Outgoing
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.core.search import heuristics, ideal_points, sharing
from choquet_gui.core.search.compiling import kernel, quantum
from choquet_gui.core.search.fast import reduction, surcharges
from choquet_gui.core.search.fast.known import Known
from choquet_gui.core.search.fast.trial import Trial, forks
from choquet_gui.core.search.graph import Graph, Tree
from choquet_gui.core.search.ideal_points import Cutoff
from choquet_gui.core.search.labels import NO_SURCHARGE
from choquet_gui.core.search.options import Options, Watch
from choquet_gui.core.search.outcome import Lead, Outcome
from choquet_gui.core.search.records import TIE
from choquet_gui.core.search.scoring import psi

_FIRST_STEPS = 2500
_MOST_STEPS = 50_000
"""A trial that would be allowed more runs to its end."""
_WORTH_AGAIN = 0.93
_COSTS_PER_CALL = 1 << 20


def shaving_search(instance: Instance, options: Options, watch: Watch, log_rows: int) -> Outcome:
    known = Known(instance, options, watch)
    graph, direction = known.graph, 1 / len(instance.scenarios) / known.criterion.scales
    tree = sharing.first_tree(instance, graph, direction)
    if tree.distance[graph.start] == math.inf:
        return Outcome("auto", None, 0.0)
    lead = Lead(tree, graph, tree.distance, direction[None])
    known.take_path(graph.path(tree, graph.start))
    steps, scan_limit, made, surcharge = _FIRST_STEPS, 4, 0, NO_SURCHARGE
    while True:
        vectors, alive = _ideal_points(known, graph, tree)
        lower = (
            instance.value(vectors[graph.start] * known.criterion.rounding.shrink) if alive[graph.start] else math.inf
        )
        known.end_round(lower, made)
        if (stopped_by := None if known.proved else known.reason_to_stop()) or known.proved:
            return Outcome("auto", known.best_arcs, known.lower, stopped_by, rounds=known.rounds, lead=lead)
        estimates = heuristics.one_per_node(vectors, direction, np.where(alive, tree.distance, math.inf), False)
        estimates = estimates._replace(surcharge=surcharges.on(graph, known, surcharge, vectors))
        trial = Trial(known, graph, tree, estimates, scan_limit)
        if outcome := trial.attempt(steps if steps <= _MOST_STEPS else None, log_rows, None, lead):
            return outcome
        made, known.lower = trial.made, trial.lower
        scan_limit = 2 * scan_limit if trial.rule_1_pays else scan_limit
        known.take_path(trial.best_arcs())
        made += trial.run_as_beam(2 * steps)
        while (shaved := _shaved(known, graph, tree, vectors, alive, direction)) is not None:
            known.graph, again = shaved, len(shaved.heads) < _WORTH_AGAIN * len(graph.heads)
            graph, tree = forks(known, direction)
            if not again:
                break
            vectors, alive = _ideal_points(known, graph, tree)
        surcharge = surcharges.prepare(known) if steps == _FIRST_STEPS else surcharge
        steps *= 4


def _ideal_points(known: Known, graph: Graph, tree: Tree) -> tuple[Floats, Mask]:
    """To the goals, and whether each node is near enough to them to matter."""
    cutoff = Cutoff.at(known.criterion, known.incumbent * (1 + TIE), tree.distance <= 1.03 * tree.distance[graph.start])
    cutoff.admitted[tree.distance == math.inf] = False
    vectors = ideal_points.spread(graph, ideal_points.backward(graph), graph.goals, tree.order, cutoff, known.watch)
    if vectors is None:
        return heuristics.scenario_distances(graph, known.watch, tree.order), tree.distance < math.inf
    vectors[~cutoff.admitted] = math.inf
    return vectors, cutoff.admitted


def _shaved(known: Known, graph: Graph, tree: Tree, to_come: Floats, alive: Mask, direction: Floats) -> Graph | None:
    """None if it was given up, or if rounding has left no path: the next trial then settles that."""
    cutoff = Cutoff.at(known.criterion, known.incumbent * (1 + TIE), np.zeros(len(alive), dtype=bool), to_come)
    order = tree.order[alive[tree.order]][::-1].copy()
    out, start = graph.outgoing, np.array([graph.start])
    so_far = ideal_points.spread(graph, ideal_points.forward(graph), start, order, cutoff, known.watch)
    if so_far is None:
        return None
    stays = cutoff.admitted
    tails = np.repeat(np.arange(len(alive), dtype=np.int32), out.last - out.first)
    slots = np.flatnonzero(stays[tails] & stays[out.head])
    kept = np.zeros(len(slots), dtype=bool)
    for first in range(0, len(slots), batch := 1 + quantum(_COSTS_PER_CALL) // len(direction)):
        if known.watch.reason_to_stop():
            return None
        _judge(out, tails, slots[first : first + batch], so_far, cutoff, kept[first : first + batch])
    slots = slots[kept]
    if not stays[graph.start]:
        return None
    smaller = graph.keeping(stays, tails[slots], out.arc[slots])
    remaining = smaller.tree(smaller.weigh(direction)).distance
    return reduction.reduced(smaller, direction, remaining, math.inf) if remaining[smaller.start] < math.inf else None


@kernel
def _judge(arcs: Outgoing, tails: Ints, slots: Ints, so_far: Floats, cutoff: Cutoff, kept: Ints) -> None:
    for at, slot in enumerate(slots):
        before, costs, after = so_far[tails[slot]], arcs.costs[arcs.arc[slot]], cutoff.rest[arcs.head[slot]]
        for i in range(len(costs)):
            cutoff.scratch[i] = (before[i] + costs[i] + after[i]) * cutoff.rule.rounding.shrink
        kept[at] = psi(cutoff.rule, cutoff.scratch) <= cutoff.value
