"""The exact search for the plan of least ψ."""

import contextlib
import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from choquet_gui.core.cancelling import Cancelled, ticker
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import validation
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.planning import Planning
from choquet_gui.core.model.solution import Solution
from choquet_gui.core.model.values import Floats
from choquet_gui.core.plans import planes
from choquet_gui.core.plans.planes import Plane
from choquet_gui.core.plans.policy import Informed, Policy
from choquet_gui.core.plans.result import Plan
from choquet_gui.core.plans.terrain import Terrain
from choquet_gui.core.plans.unrolling import Limits, TooLarge, Unrolling
from choquet_gui.core.search import neighbourhood, origins, refusals, scoring, solver
from choquet_gui.core.search.fast import linear_program
from choquet_gui.core.search.options import MEMORY_LIMIT, Options, Progress, Stop, Watch

MOST_KINDS = 64
"""The most scenarios that the traveller could tell apart on the way, and cannot at the start."""
_TIE = 1e-10
"""A bound within this share of the incumbent's value counts as reaching it."""
_MOST_ROUNDS = 30
_MOST_GUESSES = 3
"""Rounds for a criterion that is not convex, where no linear program leads them."""
_CONVERGED = 0.2
"""Rounds end once no plane could close more than this share of the gap."""
_SMALL_NETWORK = 20_000
"""Arcs. To unroll and solve so many takes about as long as a round."""
_FIRST_SHARE = 1 / 8
"""A gap that is too wide to unroll cheaply is taken in steps that double, from this share of it."""
_BYTES_PER_ARC = 200
_BYTES_PER_COST = 48
"""What an unrolled network takes while it is solved, with its adjacencies and the smaller graphs made from it."""
_COPIES_TO_BEGIN = {"closures": 4, "costs": 8}
"""The terrain is built in one go, which takes about so many times the memory of the costs."""
_TIE_BREAKING_WEIGHT = 1e-9
"""The share of the greatest slope that a scenario without weight is given, once the best value is known."""
_MOST_TIE_PASSES = 20
"""Without a limit, the ties among many scenarios could take far longer than the proof did."""


class _Stopped(Exception):
    def __init__(self, reason: Stop) -> None:
        self.reason = reason


def plan(
    instance: Instance,
    sees: str = "closures",
    give_up: float | None = None,
    time_limit: float | None = None,
    gap: float = 0.0,
    *,
    memory_limit: int = MEMORY_LIMIT,
    progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Plan:
    """Find a plan of least ψ: which way to go, and what to do on seeing a road closed. See docs/plans.md.

    At each node the traveller ``sees`` the "closures" or the "costs" of the arcs that leave it. With ``give_up``, they
    may stop anywhere at that cost. The limits are those of :func:`solve`: a search that is stopped returns status
    ``limit``, with its best plan and a true lower bound.

    >>> costs = [[1, 1], [1, math.inf], [5, 5], [4, 4]]
    >>> beliefs = {"kind": "distortion", "probabilities": [0.9, 0.1], "exponent": 2}
    >>> roads = Instance.from_arrays([0, 1, 1, 0], [1, 2, 2, 2], costs, 0, [2], beliefs)
    >>> best = plan(roads)
    >>> best.status, best.routes, best.costs
    ('optimal', [[0, 1], [0, 2]], [2.0, 6.0])
    """
    options = Options(time_limit=time_limit, gap=gap, memory_limit=memory_limit)
    return search(instance, Planning.checked(sees, give_up), options, progress, should_stop)


def search(
    instance: Instance,
    planning: Planning,
    options: Options,
    progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
    routes: Sequence[Sequence[int]] | None = None,
    so_far: Sequence[int] = (),
) -> Plan:
    """Search as :func:`plan` does. Given the ``routes`` of a plan, it keeps to them unless another plan is better.

    ``so_far`` are the arcs by which the traveller has come to the start, which bear on the next turns.
    """
    validation.require_solvable(instance)
    try:
        solver.get_kernels(instance, "auto", should_stop)
        instance = origins.pinned(instance, neighbourhood.ends_of(instance), ticker(should_stop))
    except Cancelled:
        return _not_begun(planning, "cancelled")
    if _COPIES_TO_BEGIN[planning.sees] * instance.network.costs.nbytes > options.memory_limit:
        return _not_begun(planning, "memory")
    watch = Watch(options, progress, should_stop)
    searching = _Search(instance, Terrain(instance, planning, so_far), options, watch)
    try:
        searching.run(routes)
    except _Stopped as stopped:
        return searching.conclude(stopped.reason)
    except MemoryError:
        return searching.conclude("memory")
    return searching.conclude(None)


def _not_begun(planning: Planning, reason: Stop) -> Plan:
    return Plan("limit", planning, lower_bound=0.0, details={"stopped_by": reason, "seconds": 0.0})


class _Search:
    """``_best`` is the incumbent. ``_plane`` has given the highest bound, through ``_policy``."""

    _informed: Informed
    _plane: Plane
    _policy: Policy

    def __init__(self, instance: Instance, terrain: Terrain, options: Options, watch: Watch) -> None:
        self._instance = instance
        self._planning = terrain.planning
        self._options = options
        self._watch = watch
        self._terrain = terrain
        self._best: Plan | None = None
        self._lower = 0.0
        self._least_costs: Floats | None = None
        self._policies: list[Policy] = []
        self._plans_tried = 0
        _refuse_too_many_kinds(self._terrain)

    def run(self, routes: Sequence[Sequence[int]] | None) -> None:
        """Search until the incumbent is proved the best, or there is proved to be no plan. Raises _Stopped."""
        instance = self._instance
        if routes is not None:
            self._offer_routes(routes)
        self._informed = Informed(self._terrain, instance.capacity.plausible(), self._check)
        self._least_costs = self._informed.costs[:, self._terrain.start]
        self._lower = float(planes.least_values(instance, self._least_costs[None])[0])
        if self._lower == math.inf:
            return

        costs = self._round(planes.tangent(instance, self._least_costs))
        if instance.capacity.concave and instance.disutility.convex:
            self._play_rounds(costs)
        else:
            self._guess_rounds(costs)
        self._close_gap()
        self._break_ties()

    def conclude(self, stopped_by: Stop | None) -> Plan:
        """The result. Raises :class:`ChoquetError` if w cannot rank the plan."""
        if self._proved:
            # Only the breaking of ties was cut short.
            stopped_by = None
        details: dict[str, object] = {"stopped_by": stopped_by} if stopped_by else {}
        details["seconds"] = round(self._watch.seconds, 6)
        informed_costs = None if self._least_costs is None else self._least_costs.tolist()
        best = self._best
        if stopped_by and (best is None or self._upper == math.inf):
            return Plan(
                "limit", self._planning, lower_bound=self._lower, informed_costs=informed_costs, details=details
            )
        if best is None:
            return Plan("unreachable", self._planning, informed_costs=informed_costs, details=details)
        status = "limit" if stopped_by else "optimal"
        lower = min(self._lower, self._upper) if stopped_by else self._upper
        refusals.within_range(
            Solution(status, "", costs=best.costs, value=best.value, lower_bound=lower),
            self._instance.capacity,
            self._instance.disutility,
            is_ideal=lambda: np.allclose(best.costs or [], informed_costs or [], rtol=_TIE, atol=0),
            outcomes_of=self._instance.outcomes,
        )
        return replace(best, status=status, lower_bound=lower, informed_costs=informed_costs, details=details)

    @property
    def _upper(self) -> float:
        return math.inf if self._best is None or self._best.value is None else self._best.value

    @property
    def _cutoff(self) -> float:
        """Only a plan whose ψ is below this would be better than the incumbent."""
        return self._upper * (1 - _TIE)

    @property
    def _proved(self) -> bool:
        return self._lower >= self._cutoff

    @property
    def _free_bytes(self) -> int:
        policies = sum(policy.used_bytes for policy in self._policies)
        return int(self._options.memory_limit) - self._terrain.used_bytes - policies

    def _check(self) -> None:
        """Raise _Stopped at a limit."""
        if reason := self._watch.reason_to_stop():
            raise _Stopped(reason)
        if self._free_bytes < 0:
            raise _Stopped("memory")
        if not self._proved and self._upper < math.inf and self._lower >= self._upper * (1 - self._options.gap):
            raise _Stopped("gap")

    def _raise_lower(self, bound: float) -> None:
        self._lower = max(self._lower, min(bound, self._upper))
        self._watch.report(self._upper, self._lower, self._plans_tried)

    def _offer(self, moves: list[list[int]]) -> Floats:
        arcs = self._terrain.moves.arcs
        return self._offer_routes([arcs[way].tolist() for way in moves])

    def _offer_routes(self, routes: Sequence[Sequence[int]]) -> Floats:
        """Make a plan the incumbent if it is better, or ties and dominates it. Returns its costs."""
        self._plans_tried += 1
        candidate = Plan.of_routes(self._instance, self._planning, routes)
        assert candidate.value is not None
        costs = np.array(candidate.costs)
        if self._instance.capacity.integral(costs) == math.inf:
            return costs
        if self._best is None or candidate.value < self._cutoff or _dominates(costs, np.array(self._best.costs)):
            self._best = candidate
        return costs

    def _round(self, plane: Plane) -> Floats:
        """Find the lightest plan under a plane, and return its costs. The plane is kept if it bounds best."""
        policy = Policy(self._terrain, self._informed, plane.slopes, self._check)
        self._policies.append(policy)
        while True:
            traced = policy.trace()
            costs = self._offer(traced.moves)
            weight = policy.least_weight()
            self._raise_lower(math.inf if weight == math.inf else plane.bound(weight))
            if traced.settled or self._proved:
                break
        if len(self._policies) == 1 or plane.bound(weight) > self._plane.bound(self._policy.least_weight()):
            self._plane = plane
            self._policy = policy
        self._policies = [self._policy]
        return costs

    def _play_rounds(self, costs: Floats) -> None:
        """Raise the bound with the planes that the linear program proposes, until what is left is soon unrolled."""
        if self._proved or self._upper == math.inf:
            return
        criterion = scoring.criterion_of(self._instance)
        game = linear_program.new_game(len(costs), scale=self._upper)
        for count in range(_MOST_ROUNDS):
            assert self._best is not None
            gap = self._upper - self._lower
            highest = linear_program.play(game, criterion, costs, np.array(self._best.costs), gap * _CONVERGED / 10)
            if highest - self._lower <= _CONVERGED * gap:
                return
            with contextlib.suppress(TooLarge):
                self._solve_below(self._cutoff, most_arcs=_SMALL_NETWORK * 1.3**count)
            if self._proved:
                return
            if count:
                plane = Plane.of(game.mixed_plane[:-1].copy(), float(game.mixed_plane[-1]), bounds=True)
            else:
                plane = planes.tangent(self._instance, costs)
            costs = self._round(plane)
            if self._proved:
                return

    def _guess_rounds(self, costs: Floats) -> None:
        """Look for good plans under tangents that bound nothing. Then bound ψ from below, if the capacity allows."""
        for _ in range(_MOST_GUESSES):
            if self._proved:
                return
            before = self._upper
            costs = self._round(planes.tangent(self._instance, costs))
            if self._upper == before:
                break
        if self._instance.capacity.concave and self._upper < math.inf and not self._proved:
            assert self._best is not None
            assert self._least_costs is not None
            self._round(planes.minorant(self._instance, self._least_costs, np.array(self._best.costs), self._upper))

    def _close_gap(self) -> None:
        """Unroll the plans that could be better, and solve. Where they are many, the most promising go first."""
        if self._proved:
            return
        with contextlib.suppress(TooLarge):
            self._solve_below(self._cutoff, most_arcs=5 * _SMALL_NETWORK)
        floor = self._lower
        step = _FIRST_SHARE * (min(self._upper, 8 * floor or math.inf) - floor)
        while not self._proved:
            try:
                self._solve_below(min(floor + step, self._cutoff), most_arcs=math.inf)
            except TooLarge:
                raise _Stopped("memory") from None
            step = 2 * step if self._upper < math.inf or step < 8 * floor else math.inf

    def _solve_below(self, value: float, most_arcs: float) -> None:
        """Find the best plan if its ψ is below a value, and otherwise raise the bound to that. Raises TooLarge."""
        arc_bytes = _BYTES_PER_ARC + _BYTES_PER_COST * self._terrain.scenario_count
        limits = Limits(value, self._plane.weight_limit(value), min(most_arcs, self._free_bytes / 2 / arc_bytes))
        unrolling = Unrolling(self._instance, self._terrain, self._informed, self._policy, limits, self._check)
        if unrolling.is_empty:
            self._raise_lower(value)
            return

        def report(progress: Progress) -> None:
            lower = max(self._lower, min(progress.lower_bound, value))
            self._watch.report(min(self._upper, progress.incumbent), lower, self._plans_tried + progress.labels)

        solution, _ = solver.unchecked(
            unrolling.as_instance(),
            Options(gap=self._options.gap, memory_limit=max(self._free_bytes // 2, 1)),
            progress=report,
            should_stop=lambda: self._watch.reason_to_stop() is not None,
        )
        if solution.arcs is not None:
            self._offer(unrolling.moves_of(solution.arcs))
        if solution.status != "limit":
            self._raise_lower(value)
            return
        self._raise_lower(min(value, solution.lower_bound or 0.0))
        if solution.details["stopped_by"] == "gap" and (solution.lower_bound or 0.0) > value:
            return
        if not self._proved:
            raise _Stopped(self._watch.reason_to_stop() or solution.details["stopped_by"])

    def _break_ties(self) -> None:
        """Where the incumbent's ψ does not depend on a scenario, see whether that scenario can be served better."""
        if self._best is None:
            return
        slopes = self._plane.slopes
        least = _TIE_BREAKING_WEIGHT * slopes.max()
        if slopes.min() < least and self._best.costs != np.asarray(self._least_costs).tolist():
            policy = Policy(self._terrain, self._informed, np.maximum(slopes, least), self._check)
            self._policies = [policy]
            for _ in range(_MOST_TIE_PASSES):
                traced = policy.trace()
                self._offer(traced.moves)
                if traced.settled:
                    break


def _dominates(costs: Floats, others: Floats) -> bool:
    return bool((costs <= others).all() and (costs < others * (1 - _TIE)).any())


def _refuse_too_many_kinds(terrain: Terrain) -> None:
    groups = terrain.split(tuple(range(terrain.scenario_count)), terrain.start)
    kinds = max((terrain.sight.kinds(group) for group in groups if len(group) > MOST_KINDS), default=0)
    if kinds > MOST_KINDS and not terrain.is_goal[terrain.start]:
        raise ChoquetError(
            f"{kinds:,} scenarios look alike at the start and differ in their {terrain.planning.sees} further "
            f"on. A plan can be found for up to {MOST_KINDS}. Merge or delete some scenarios, or take a fixed route."
        )
