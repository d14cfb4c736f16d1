"""What happens once the least ψ is known: among paths that share it, take one that no other dominates.

A path that is no dearer in any scenario has no greater ψ, so the question needs no ψ at all. It is a search for
the least weighted sum of costs under a ceiling, which Algorithm 2's kernel does.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from choquet_gui.core.model.capacity import TOLERANCE
from choquet_gui.core.model.disutility import Power
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.core.search import detours, heuristics, rounding, scoring
from choquet_gui.core.search.algorithm_2 import algorithm_2
from choquet_gui.core.search.fast import reduction
from choquet_gui.core.search.graph import Graph
from choquet_gui.core.search.options import Options, Stop, Watch
from choquet_gui.core.search.outcome import Outcome, Tie, TieRegion
from choquet_gui.core.search.problem import Estimates, Problem, Rules, Searchable
from choquet_gui.core.search.records import TIE
from choquet_gui.core.search.runner import Runner
from choquet_gui.core.search.scoring import Criterion, score

Path = TypeVar("Path")
_WALL = 1e30
"""A plane this steep lets through all that is below it, and nothing that is above."""
_LOWEST_WALL = 1e-250
"""A lower limit gets no wall, since dividing by it could overflow."""
_ANY_COST = 1e120
"""A ceiling over any cost but a closure."""
_MANY_LABELS = 10_000
"""After a search of so many labels, the look for a better tie would be long too. A billionth is then no saving."""


class Candidate(NamedTuple, Generic[Path]):
    """A path, in whatever form its search gives it, and its costs."""

    path: Path
    costs: Floats


_ListedPath = Candidate[Ints]
_Improvement = tuple[_ListedPath | None, Stop | None]
"""A better path if one was found, and what stopped the search for it, if anything did."""


def settle(instance: Instance, outcome: Outcome, options: Options, watch: Watch) -> Outcome:
    """The outcome of a finished search, with an undominated path and a path that ties with it, if one is known."""
    if outcome.stopped_by or outcome.arcs is None or outcome.tie_region is None:
        return outcome
    criterion = scoring.criterion_of(instance)
    first = Candidate(outcome.arcs, instance.path_costs(outcome.arcs))
    value = score(criterion, first.costs)
    if value == math.inf:
        return outcome

    search = _DominatorSearch(instance, outcome.tie_region, options, watch)

    def find_better(current: _ListedPath, ceiling: Floats) -> _Improvement:
        # A graph with no more arcs than the path itself holds no other path.
        return search.run(current.costs, ceiling, fewest_arcs=len(current.path) + 1)

    least_saving: float | Floats = instance.network.grain / 2
    if outcome.labels_in_rounds > _MANY_LABELS:
        least_saving = np.maximum(least_saving, 1e-9 * first.costs)
    best = first
    stopped_by = None
    if not outcome.undominated and not _every_saving_shows(instance, first.costs, value, least_saving):
        best, stopped_by = undominated(first, criterion, find_better)

    if best is first:
        tie = detours.tied_detour(instance, criterion, first.path, outcome.tie_region.tree, value)
    else:
        tie = Tie(first.path.tolist(), first.costs.tolist(), replaced=True)
    return replace(outcome, arcs=best.path, tie=tie, stopped_by=stopped_by, lower=value)


def dominator(instance: Instance, costs: Floats, options: Options, watch: Watch) -> Ints | None:
    """A path that dominates these costs, and that none dominates, if there is one."""
    graph = Graph.of(instance)
    direction = np.full(len(costs), 1 / len(costs))
    search = _DominatorSearch(instance, TieRegion.whole(graph, graph.tree_under(direction), direction), options, watch)

    def find_better(current: _ListedPath, ceiling: Floats) -> _Improvement:
        return search.run(current.costs, ceiling, fewest_arcs=1)

    costs_alone: _ListedPath = Candidate(np.zeros(0, dtype=np.int32), costs)
    best, _ = undominated(costs_alone, scoring.criterion_of(instance), find_better)
    return None if best is costs_alone else best.path


def _every_saving_shows(instance: Instance, costs: Floats, value: float, saving: float | Floats) -> bool:
    """Whether so much off any one cost shows in ψ. The search would then have found a path that dominates."""
    if not np.any(saving) or not instance.capacity.concave or not costs.max() < math.inf:
        return False
    cheaper = (costs - saving).clip(0)
    levels, lower_levels = instance.disutility([instance.outcomes(costs), instance.outcomes(cheaper)])
    least_weights = instance.capacity.least_probabilities() - len(costs) * TOLERANCE
    return bool(levels.max() < math.inf and (least_weights * (levels - lower_levels)).min() > 2 * TIE * value)


def undominated(
    best: Candidate[Path],
    criterion: Criterion,
    find_better: Callable[[Candidate[Path], Floats], tuple[Candidate[Path] | None, Stop | None]],
) -> tuple[Candidate[Path], Stop | None]:
    """Replace a path for as long as ``find_better(path, ceiling)`` finds a better one under the ceiling.

    Returns the last path, and what stopped the searches early, if anything did.
    """
    # For each scenario in which the path is closed, look for one that is open there, at whatever cost.
    # Last, under None, look for any saving.
    scenarios_to_open: list[int | None] = [*np.flatnonzero(best.costs == math.inf).tolist(), None]
    for scenario in scenarios_to_open:
        while scenario is None or best.costs[scenario] == math.inf:
            ceiling = _ceiling(criterion, best.costs)
            if scenario is not None:
                ceiling[scenario] = _ANY_COST
            better, stopped_by = find_better(best, ceiling)
            if better is not None:
                best = better
            if stopped_by:
                return best, stopped_by
            if better is None:
                break
    return best, None


def _ceiling(criterion: Criterion, costs: Floats) -> Floats:
    """A cost that is higher only by rounding counts as the same, unless w makes something of the difference."""
    raised = costs * (1 + criterion.rounding.margin)
    if score(criterion, raised) <= score(criterion, costs) * (1 + TIE):
        return raised
    return costs.copy()


def search_below(graph: Searchable, estimates: Estimates, costs: Floats, options: Options, watch: Watch) -> Runner:
    """A search, not yet run, for a path under the ceiling whose costs weigh less than these under ``estimates.p``."""
    criterion = scoring.weighted_sum(estimates.p, nodes=len(graph.role))
    options = Options("2", memory_limit=options.memory_limit)
    runner = Runner(algorithm_2, Problem.on(graph, criterion, estimates, Rules.of(options)), options, watch.silent())
    runner.carry_over(_sum_to_beat(estimates.p, costs, estimates.ceiling), lower=0.0, steps=0)
    return runner


def _sum_to_beat(weights: Floats, costs: Floats, ceiling: Floats) -> float:
    """The weighted sum of the costs. Where a closure is to go, it is raised: any path under the ceiling will do."""
    total = float(weights @ scoring.open_costs(costs))
    return 2 * total + 1 if (ceiling == _ANY_COST).any() else total


@dataclass(frozen=True)
class _DominatorSearch:
    """Searches a region of a listed graph for a path that dominates given costs."""

    instance: Instance
    region: TieRegion
    options: Options
    watch: Watch

    def run(self, costs: Floats, ceiling: Floats, fewest_arcs: int) -> tuple[Candidate[Ints] | None, Stop | None]:
        """Such a path, if one is found, and what stopped the search early, if anything did."""
        region = self.region
        limits = self._limits(ceiling)
        graph = reduction.reduced(
            region.graph, region.directions[0], region.distance, limits[0], fewest_arcs=fewest_arcs
        )
        if graph is region.graph:
            return None, None
        weights = _weights_by_share(costs)
        steepness = _WALL * _sum_to_beat(weights, costs, ceiling)
        if not steepness:
            return None, None
        estimates = self._estimates(graph, weights, limits, steepness)._replace(ceiling=ceiling)
        runner = search_below(graph, estimates, costs, self.options, self.watch)
        stopped_by = runner.run()
        if runner.best_label is None:
            return None, stopped_by
        arcs = graph.network_arcs(runner.arcs_to(runner.best_label))
        return Candidate(arcs, self.instance.path_costs(arcs)), stopped_by

    def _limits(self, ceiling: Floats) -> Floats:
        """For each of the region's directions, a cost that no path under the ceiling reaches, even by rounding."""
        error = rounding.allowance(Power(1), len(ceiling), len(self.region.graph.role)).worst
        with np.errstate(over="ignore"):
            return np.nextafter(self.region.directions @ ceiling.clip(0, _ANY_COST) * (1 + 4 * error), math.inf)

    def _estimates(self, graph: Graph, weights: Floats, limits: Floats, steepness: float) -> Estimates:
        """Plane 0 is the weighted sum. Each other is a wall, which prunes the labels that must go over one limit."""
        has_wall = limits > _LOWEST_WALL
        walls = self.region.directions[has_wall] / limits[has_wall, None]
        planes = np.vstack([weights, walls])
        tree = graph.tree_under(weights)
        offsets = heuristics.plane_distances(graph, planes, tree, self.watch)
        offsets[:, 1:] = steepness * (offsets[:, 1:] - 1)
        planes[1:] = steepness * walls
        vectors = heuristics.scenario_distances(graph, self.watch, tree.order)
        estimates = heuristics.one_per_node(vectors, weights, tree.distance, proposition_1=False)
        return estimates._replace(slopes=np.ascontiguousarray(planes.T), offsets=offsets)


def _weights_by_share(costs: Floats) -> Floats:
    """Each scenario counts by the share of its cost that is saved, so that a dear one cannot drown a cheap one."""
    can_save = (costs > 0) & (costs < math.inf)
    return np.divide(costs[can_save].min(initial=_ANY_COST), costs, out=np.zeros(len(costs)), where=can_save)
