"""Other paths to set beside the robust one, each found by the same exact search on a changed instance."""

import heapq
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from choquet_gui.core.analysis import aims
from choquet_gui.core.analysis.routes import Route, expectation, linear, neutral_probabilities
from choquet_gui.core.cancelling import Cancelled
from choquet_gui.core.model import scenarios
from choquet_gui.core.model.capacity_kinds import WorstCase
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.network import Network
from choquet_gui.core.model.solution import Solution
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.core.search import clock, solver, ties
from choquet_gui.core.search.fast.relaxation import Relaxation
from choquet_gui.core.search.graph import Graph
from choquet_gui.core.search.options import Options, Watch
from choquet_gui.core.search.outcome import core_vector
from choquet_gui.core.search.records import TIE
from choquet_gui.core.search.scoring import open_costs

SECONDS_EACH = 2.0
MEMORY_EACH = 2**28
_NEXT_BEST = 3


@dataclass(frozen=True)
class Limited:
    """Solves side questions under limits, and abandons them on request."""

    should_stop: Callable[[], bool] = bool
    seconds: float = SECONDS_EACH

    def __call__(self, instance: Instance) -> Solution:
        options = Options(time_limit=self.seconds, memory_limit=MEMORY_EACH)
        solution, _ = solver.unchecked(instance, options, should_stop=self.should_stop)
        if self.should_stop():
            raise Cancelled
        return solution


def classics(instance: Instance, solve: Limited) -> Iterator[Route]:
    """The least expected cost, the min-max path, then each scenario's best or, among many, the other aims' routes."""
    size = len(instance.scenarios)
    asked: list[tuple[str, str, int | None, Instance]] = [
        ("expected", "Least expected cost", None, expectation(instance, neutral_probabilities(instance.capacity))),
        ("min-max", "Min-max", None, linear(instance, WorstCase(size))),
    ]
    if size <= scenarios.FEW:
        asked += [("scenario", "", at, expectation(instance, sure)) for at, sure in enumerate(np.eye(size))]
    else:
        asked += [
            ("aim", aims.AIMS[key].title, None, aims.adopt(instance, key).apply(instance)[0])
            for key in ("bad-days", "19-in-20")
        ]
    for kind, name, about, changed in asked:
        found = solve(changed)
        if found.arcs is not None:
            route = Route.of(instance, kind, name, found.arcs, found.status == "optimal")
            yield replace(route, about=about).named(instance)


def beside(instance: Instance, best: Solution, solve: Limited) -> Iterator[Route]:
    """All the routes that are set beside the robust one."""
    return itertools.chain(classics(instance, solve), next_best(instance, best, _NEXT_BEST, solve))


def neutral(instance: Instance, solve: Limited) -> list[int] | None:
    """The path of least expected cost."""
    return solve(expectation(instance, neutral_probabilities(instance.capacity))).arcs


def usual(instance: Instance, solve: Limited) -> list[int] | None:
    """The best path in the first scenario."""
    return solve(expectation(instance, np.eye(1, len(instance.scenarios))[0])).arcs


class _Part(NamedTuple):
    """The paths that begin with a prefix and then avoid some arcs."""

    prefix: list[int]
    banned: list[int]


def next_best(instance: Instance, best: Solution, count: int, solve: Limited) -> Iterator[Route]:
    """The loopless paths that follow the best by ψ, by Lawler's partition.

    A part is solved only once a cheap bound on it is the least of all. Of paths that tie, none comes before one
    that dominates it. Those on which w overflows come last, in no proved order.
    """
    assert best.arcs is not None
    bound, order = _part_bound(instance), itertools.count()
    waiting: list[tuple[float, int, _Part]] = []
    solved: list[tuple[Route, _Part]] = []
    proved, deadline = best.status == "optimal", clock.charged() + 5 * solve.seconds

    def split(path: list[int], whole: _Part) -> None:
        for at in range(len(whole.prefix), len(path)):
            part = _Part(path[:at], [path[at], *(whole.banned if at == len(whole.prefix) else [])])
            if (least := bound(part)) is not None:
                heapq.heappush(waiting, (least, next(order), part))

    def cutoff() -> float:
        return min((route.value for route, _ in solved), default=math.inf) * (1 + TIE)

    split(best.arcs, _Part([], []))
    for rank in range(2, count + 2):
        while waiting and waiting[0][0] <= cutoff() and clock.charged() <= deadline:
            part = heapq.heappop(waiting)[2]
            smaller, arcs = _part(instance, *part)
            found = solve(smaller)
            proved &= found.status != "limit"
            if found.arcs is not None:
                solved.append((Route.of(instance, "next", "", part.prefix + arcs[found.arcs[1:]].tolist()), part))
        if not solved:
            return
        tied = [at for at, (route, _) in enumerate(solved) if route.value <= cutoff()]
        proved &= not (waiting and waiting[0][0] <= cutoff()) and (cutoff() < math.inf or len(tied) == 1)
        first, *others = sorted(tied, key=lambda at: math.fsum(solved[at][0].costs))
        for at in others if cutoff() < math.inf else ():
            # A part may hold several paths that tie, and the one that it gave need not be the one that dominates.
            if clock.charged() <= deadline and (
                better := _dominating(instance, solved[at][1], solved[first][0], solve)
            ):
                first, solved[at] = at, (better, solved[at][1])
        route, part = solved.pop(first)
        yield replace(route, name=f"Rank {rank} by ψ", proved=proved, about=rank)
        split(route.arcs, part)


def _dominating(instance: Instance, part: _Part, route: Route, solve: Limited) -> Route | None:
    smaller, arcs = _part(instance, *part)
    options = Options(time_limit=solve.seconds, memory_limit=MEMORY_EACH)
    found = ties.dominator(smaller, route.costs, options, Watch(options, should_stop=solve.should_stop))
    return None if found is None else Route.of(instance, "next", "", part.prefix + arcs[found[1:]].tolist())


def _part_bound(instance: Instance) -> Callable[[_Part], float | None]:
    """A bound on the ψ of a part's paths, or None if it plainly has none."""
    network, graph = instance.network, Graph.of(instance)
    plane: Floats = np.zeros(len(instance.scenarios) + 1)
    options = Options(time_limit=SECONDS_EACH)
    p = core_vector(instance.capacity, instance.disutility, instance.scenarios, options)
    if p is not None:
        relaxation = Relaxation(instance, options, Watch(options))
        relaxation.run(p)
        plane = relaxation.best_plane
    # At a scale where no distance overflows, so that infinity means a dead end.
    scale = float(plane[:-1].max()) or 1.0
    direction, out = plane[:-1] / scale, graph.outgoing
    remaining = graph.tree(graph.weigh(direction)).distance

    def bound(part: _Part) -> float | None:
        nodes = instance.path_nodes(part.prefix)
        arcs = [a for a in out.arc[out.first[nodes[-1]] : out.last[nodes[-1]]] if a not in part.banned]
        arcs = [a for a in arcs if network.heads[a] not in nodes]
        ways = (
            open_costs(instance.path_costs(part.prefix) + network.costs[arcs]) @ direction
            + remaining[network.heads[arcs]]
        )
        least = float(ways.min(initial=math.inf))
        return None if least == math.inf else scale * least + float(plane[-1])

    return bound


def _rewired(
    instance: Instance, through: Ints, ends: tuple[Ints, Ints], costs: Floats, start: int, goals: Sequence[int]
) -> Instance:
    network = Network.build(np.full(len(through), "", dtype=object), *ends, costs, through=through)
    return replace(instance.pinned(), network=network, start=start, goals=tuple(goals), keys=None)


def _part(instance: Instance, prefix: list[int], banned: list[int]) -> tuple[Instance, Ints]:
    """An instance whose first arc stands for the prefix, and the original position of each of its other arcs."""
    network, nodes = instance.network, instance.path_nodes(prefix)
    usable = ~np.isin(network.heads, nodes)
    usable[banned] = False
    arcs = np.flatnonzero(usable)
    through = np.append(network.through, True)
    through[nodes[-1]] = True
    ends = np.append(network.tails[arcs], network.node_count), np.append(network.heads[arcs], nodes[-1])
    costs = np.vstack([network.costs[arcs], instance.path_costs(prefix)])
    return _rewired(instance, through, ends, costs, network.node_count, instance.goals), arcs


def via(instance: Instance, node: int, solve: Limited) -> Route | None:
    """The least ψ among routes that pass a node; such a route may have to come back the way it went.

    The search runs on two copies of the network, before the node and after it.
    """
    network, count = instance.network, instance.network.node_count
    assert instance.start is not None
    heads = np.where(network.heads == node, node + count, network.heads)
    ends = np.append(network.tails, network.tails + count), np.append(heads, network.heads + count)
    start, goals = instance.start + count * (node == instance.start), [goal + count for goal in instance.goals]
    found = solve(_rewired(instance, np.tile(network.through, 2), ends, np.tile(network.costs, (2, 1)), start, goals))
    if found.arcs is None:
        return None
    arcs = [arc % network.arc_count for arc in found.arcs]
    return replace(Route.of(instance, "asked", "", arcs, found.status == "optimal"), about=node).named(instance)
