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
from choquet_gui.core.model import lawful, projection, scenarios
from choquet_gui.core.model.capacity_kinds import WorstCase
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.network import Network
from choquet_gui.core.model.projection import Projection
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
"""The limits of each side search. Higher ones prove more routes, and keep the user waiting longer."""
_NEXT_BEST = 3
_TIME_LIMITS_FOR_RANKING = 5
"""All the next best paths together get the time of this many side searches."""


def never() -> bool:
    """The ``should_stop`` of a caller who never cancels."""
    return False


@dataclass(frozen=True)
class Limited:
    """Solves side questions under limits. It raises :class:`Cancelled` once ``should_stop`` is true."""

    should_stop: Callable[[], bool] = never
    seconds: float = SECONDS_EACH

    @property
    def options(self) -> Options:
        return Options(time_limit=self.seconds, memory_limit=MEMORY_EACH)

    def __call__(self, instance: Instance) -> Solution:
        solution, _ = solver.unchecked(instance, self.options, should_stop=self.should_stop)
        if self.should_stop():
            raise Cancelled
        return solution


class _Classic(NamedTuple):
    """A changed instance whose optimum is worth showing, and what the :class:`Route` of that optimum is called."""

    instance: Instance
    kind: str
    name: str = ""
    about: int | None = None


def _classic_instances(instance: Instance) -> Iterator[_Classic]:
    size = len(instance.scenarios)
    yield _Classic(expectation(instance, neutral_probabilities(instance.capacity)), "expected", "Least expected cost")
    yield _Classic(linear(instance, WorstCase(size)), "min-max", "Min-max")
    if size <= scenarios.FEW:
        for scenario, certainty in enumerate(np.eye(size)):
            yield _Classic(expectation(instance, certainty), "scenario", about=scenario)
    else:
        for key in ("bad-days", "19-in-20"):
            with_aim, _ = aims.adopt(instance, key).apply(instance)
            yield _Classic(with_aim, "aim", aims.AIMS[key].title)


def classics(instance: Instance, solve: Limited) -> Iterator[Route]:
    """The least expected cost, the min-max path, then each scenario's best or, among many, the other aims' routes."""
    for classic in _classic_instances(instance):
        solution = solve(classic.instance)
        if solution.arcs is not None:
            route = Route.of(instance, classic.kind, classic.name, solution.arcs, proved=solution.status == "optimal")
            yield replace(route, about=classic.about).named(instance)


def beside(instance: Instance, best: Solution, solve: Limited) -> Iterator[Route]:
    """All the routes that are set beside the robust one."""
    return itertools.chain(classics(instance, solve), next_best(instance, best, _NEXT_BEST, solve))


def neutral(instance: Instance, solve: Limited) -> list[int] | None:
    """The path of least expected cost."""
    return solve(expectation(instance, neutral_probabilities(instance.capacity))).arcs


def usual(instance: Instance, solve: Limited) -> list[int] | None:
    """The best path in the first scenario."""
    first_for_certain = np.eye(1, len(instance.scenarios))[0]
    return solve(expectation(instance, first_for_certain)).arcs


def via(instance: Instance, node: int, solve: Limited) -> Route | None:
    """The route with the least ψ among those that pass a node. It may have to come back the way it went.

    The search runs on two copies of the network, one for before the node and one for after it.
    """
    searched = projection.unfolded(instance.pinned())
    network = searched.instance.network
    start = searched.instance.start
    assert start is not None
    offset = network.node_count
    # The arcs into the node are the only ones that cross from the first copy to the second.
    heads_before = np.where(searched.document_nodes(network.heads) == node, network.heads + offset, network.heads)
    doubled = _rewired(
        searched.instance,
        tails=np.append(network.tails, network.tails + offset),
        heads=np.append(heads_before, network.heads + offset),
        costs=np.tile(network.costs, (2, 1)),
        through=np.tile(network.through, 2),
        start=start + offset if node == instance.start else start,
        goals=[goal + offset for goal in searched.instance.goals],
    )
    solution = solve(doubled)
    if solution.arcs is None:
        return None
    arcs = searched.document_arcs([arc % network.arc_count for arc in solution.arcs]).tolist()
    route = Route.of(instance, "asked", "", arcs, proved=solution.status == "optimal")
    return replace(route, about=node).named(instance)


def _rewired(
    instance: Instance, *, tails: Ints, heads: Ints, costs: Floats, through: Ints, start: int, goals: Sequence[int]
) -> Instance:
    """The instance's beliefs on another network, whose nodes have no ids."""
    ids = np.full(len(through), "", dtype=object)
    network = Network.build(ids, tails, heads, costs, through=through)
    return replace(instance.pinned(), network=network, start=start, goals=tuple(goals), keys=None)


def next_best(instance: Instance, best: Solution, count: int, solve: Limited) -> Iterator[Route]:
    """Up to ``count`` routes that follow the best by ψ, by Lawler's partition. None has a loop that it can do without.

    Of paths that tie, none comes before one that dominates it. Those on which w overflows come last, in no proved
    order.
    """
    assert best.arcs is not None
    searched = projection.unfolded(instance.pinned())
    partition = _Partition(searched.instance, solve, proved=best.status == "optimal")
    partition.split(_Part(prefix=[], banned=[]), searched.own_arcs(best.arcs))
    rank = 2
    while rank < count + 2 and (taken := partition.take_best()):
        arcs = searched.document_arcs(taken.route.arcs).tolist()
        if lawful.without_needless_loops(instance.network, arcs) == arcs:
            yield replace(taken.route, arcs=arcs, name=f"Rank {rank} by ψ", proved=partition.proved, about=rank)
            rank += 1
        partition.split(taken.part, _until_needless(instance, searched, taken.route.arcs))


def _until_needless(instance: Instance, searched: Projection, path: list[int]) -> list[int]:
    """A path as far as it takes to be sure that any way on from there has a needless loop, or else all of it."""
    arcs = searched.document_arcs(path).tolist()
    if lawful.without_needless_loops(instance.network, arcs) == arcs:
        return path
    states = searched.instance.path_nodes(path)
    for length in range(1, len(path)):
        shorter = lawful.without_needless_loops(instance.network, arcs[:length])
        if len(shorter) < length and searched.instance.path_nodes(searched.own_arcs(shorter))[-1] == states[length]:
            return path[:length]
    return path


class _Part(NamedTuple):
    """The paths that begin with the arcs of a prefix, and do not go on by a banned arc."""

    prefix: list[int]
    banned: list[int]


class _WaitingPart(NamedTuple):
    bound: float
    arrival: int
    """Breaks ties in the heap."""
    part: _Part


class _SolvedPart(NamedTuple):
    part: _Part
    route: Route


class _Partition:
    """The paths that are not ranked yet, in parts. A part is solved only once a cheap bound on it is the least of all.

    ``proved`` stays true while every path that was taken is sure to have been the best one left.
    """

    def __init__(self, instance: Instance, solve: Limited, *, proved: bool) -> None:
        self.proved = proved
        self._instance = instance
        self._solve = solve
        self._bound = _PartBound(instance)
        self._arrivals = itertools.count()
        self._waiting: list[_WaitingPart] = []
        self._solved: list[_SolvedPart] = []
        self._deadline = clock.charged() + _TIME_LIMITS_FOR_RANKING * solve.seconds

    def split(self, whole: _Part, path: list[int]) -> None:
        """Add the rest of a part, without one of its paths: a new part for each arc at which to leave that path."""
        for length in range(len(whole.prefix), len(path)):
            banned = [path[length]]
            if length == len(whole.prefix):
                banned += whole.banned
            part = _Part(path[:length], banned)
            bound = self._bound(part)
            if bound is not None:
                heapq.heappush(self._waiting, _WaitingPart(bound, next(self._arrivals), part))

    def take_best(self) -> _SolvedPart | None:
        """Remove the part that holds the best path, and give it with that path. None if no path is left."""
        while self._a_waiting_part_may_win() and self._has_time():
            self._solve_part(heapq.heappop(self._waiting).part)
        if not self._solved:
            return None
        cutoff = self._cutoff()
        tied = [index for index, solved in enumerate(self._solved) if solved.route.value <= cutoff]
        overflowed = cutoff == math.inf
        if self._a_waiting_part_may_win() or (overflowed and len(tied) > 1):
            self.proved = False
        tied.sort(key=lambda index: math.fsum(self._solved[index].route.costs))
        return self._solved.pop(tied[0] if overflowed else self._undominated(tied))

    def _has_time(self) -> bool:
        return clock.charged() <= self._deadline

    def _cutoff(self) -> float:
        """The highest ψ that ties with the best of the solved parts."""
        return min((solved.route.value for solved in self._solved), default=math.inf) * (1 + TIE)

    def _a_waiting_part_may_win(self) -> bool:
        return bool(self._waiting) and self._waiting[0].bound <= self._cutoff()

    def _solve_part(self, part: _Part) -> None:
        restriction = _Restriction(self._instance, part)
        solution = self._solve(restriction.instance)
        if solution.status == "limit":
            self.proved = False
        if solution.arcs is not None:
            self._solved.append(_SolvedPart(part, restriction.route(solution.arcs)))

    def _undominated(self, tied: list[int]) -> int:
        """Of some solved parts that tie, the index of one whose route no path of the others dominates.

        A part may hold several paths that tie, and the one that it gave need not be the one that dominates.
        """
        best, *others = tied
        for index in others:
            if not self._has_time():
                break
            part = self._solved[index].part
            if better := self._dominating(part, self._solved[best].route):
                self._solved[index] = _SolvedPart(part, better)
                best = index
        return best

    def _dominating(self, part: _Part, route: Route) -> Route | None:
        restriction = _Restriction(self._instance, part)
        options = self._solve.options
        watch = Watch(options, should_stop=self._solve.should_stop)
        arcs = ties.dominator(restriction.instance, route.costs, options, watch)
        return None if arcs is None else restriction.route(arcs)


class _Restriction:
    """An ``instance`` whose paths are those of a part. It starts at a new node, whose one arc stands for the prefix."""

    def __init__(self, whole: Instance, part: _Part) -> None:
        network = whole.network
        prefix_nodes = whole.path_nodes(part.prefix)
        usable = ~np.isin(network.heads, prefix_nodes)
        usable[part.banned] = False
        arcs = np.flatnonzero(usable)
        new_start = network.node_count
        through = np.append(network.through, True)
        through[prefix_nodes[-1]] = True
        self.instance = _rewired(
            whole,
            tails=np.append(network.tails[arcs], new_start),
            heads=np.append(network.heads[arcs], prefix_nodes[-1]),
            costs=np.vstack([network.costs[arcs], whole.path_costs(part.prefix)]),
            through=through,
            start=new_start,
            goals=whole.goals,
        )
        self._whole = whole
        self._prefix = part.prefix
        self._original_arcs = arcs

    def route(self, path: list[int] | Ints) -> Route:
        """The route in the whole network that a path of the restricted instance stands for."""
        after_prefix = self._original_arcs[path[1:]].tolist()
        return Route.of(self._whole, "next", "", self._prefix + after_prefix)


class _PartBound:
    """A cheap lower bound on the ψ of a part's paths, from a plane that lies below ψ."""

    def __init__(self, instance: Instance) -> None:
        graph = Graph.of(instance)
        plane = _plane_below_psi(instance)
        slopes = plane[:-1]
        self._instance = instance
        self._outgoing = graph.outgoing
        self._intercept = float(plane[-1])
        # Distances are taken at a scale where none overflows, so that infinity means a dead end.
        self._scale = float(slopes.max()) or 1.0
        self._direction = slopes / self._scale
        self._to_goal = graph.tree(graph.weigh(self._direction)).distance

    def __call__(self, part: _Part) -> float | None:
        """None if the part plainly has no path."""
        network = self._instance.network
        nodes = self._instance.path_nodes(part.prefix)
        outgoing = self._outgoing
        leaving = outgoing.arc[outgoing.first[nodes[-1]] : outgoing.last[nodes[-1]]]
        arcs = [arc for arc in leaving if arc not in part.banned and network.heads[arc] not in nodes]
        costs_so_far = open_costs(self._instance.path_costs(part.prefix) + network.costs[arcs])
        distances = costs_so_far @ self._direction + self._to_goal[network.heads[arcs]]
        least = float(distances.min(initial=math.inf))
        if least == math.inf:
            return None
        return self._scale * least + self._intercept


def _plane_below_psi(instance: Instance) -> Floats:
    """A slope for each scenario, and then the intercept. All are zero where ψ is not convex."""
    options = Options(time_limit=SECONDS_EACH)
    p = core_vector(instance.capacity, instance.disutility, instance.scenarios, options)
    if p is None:
        return np.zeros(len(instance.scenarios) + 1)
    relaxation = Relaxation(instance, options, Watch(options))
    relaxation.run(p)
    return relaxation.best_plane
