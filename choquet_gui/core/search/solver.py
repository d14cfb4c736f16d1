"""Solving an instance: the entry points, and what comes before and after a search."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from choquet_gui.core.cancelling import Cancelled, ticker
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import lawful, projection, validation
from choquet_gui.core.model.disutility import Power
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.measures import Measure
from choquet_gui.core.model.solution import Solution
from choquet_gui.core.search import (
    algorithms,
    cache,
    changeover,
    clock,
    compiling,
    heuristics,
    neighbourhood,
    origins,
    refusals,
    ties,
    warming,
)
from choquet_gui.core.search.graph import Graph
from choquet_gui.core.search.heuristics import NONE_GIVEN, GivenHeuristics, Heuristic
from choquet_gui.core.search.options import ALGORITHMS, MEMORY_LIMIT, Options, Progress, Watch
from choquet_gui.core.search.outcome import Outcome, core_vector
from choquet_gui.core.search.records import TIE
from choquet_gui.core.search.trace import Trace

_SMALL = 2000
"""With no more costs than this, and without Proposition 1, plain Algorithm 2 stands in for the fast search."""
_MOST_TRACED_COSTS = 40_000_000
"""A trace keeps every label's costs, so with many scenarios it records fewer events."""
_QUICKLY_INDEXED = 100_000
"""A cancelled search keeps no longer trace than this: indexing it would hold up the answer."""
# The largest networks for uncompiled kernels. At these sizes, a call that cannot be cancelled takes up to 3 s.
_MOST_ARCS = 150_000
_MOST_SCENARIOS = 400
_MOST_COSTS = 5_000_000

_loaded_algorithms: set[str] = set()


def solve(
    instance: Instance,
    algorithm: str = "auto",
    bound: str = "max-entropy",
    heuristic_weight: float = 1.0,
    time_limit: float | None = None,
    gap: float = 0.0,
    *,
    memory_limit: int = MEMORY_LIMIT,
    rule_1: bool | None = None,
    rule_2: bool = True,
    heuristic: Heuristic | None = None,
    scalar_heuristic: Heuristic | None = None,
    progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Solution:
    """Find a path of least ψ from the start to a goal. docs/python.md describes each argument.

    A search that is stopped returns status ``limit``, with its best path and a true lower bound. Raises
    :class:`ChoquetError` if the instance is unfinished, if w overflows or levels off, or if Algorithm 3 does not apply.

    >>> roads = Instance.from_arrays([0, 0], [1, 1], [[2, 10], [6, 6]], 0, [1], {"kind": "worst_case"})
    >>> best = solve(roads, algorithm="2")
    >>> best.status, best.arcs, best.certainty_equivalent
    ('optimal', [1], 6.0)
    """
    options = Options(algorithm, bound, heuristic_weight, time_limit, gap, memory_limit, rule_1, rule_2)
    given = GivenHeuristics(heuristic, scalar_heuristic)
    solution, _ = search(instance, options, progress=progress, should_stop=should_stop, given=given)
    return solution


def search(
    instance: Instance,
    options: Options,
    trace_limit: int = 0,
    progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
    given: GivenHeuristics = NONE_GIVEN,
) -> tuple[Solution, Trace | None]:
    """Solve as :func:`solve` does, and record up to ``trace_limit`` events."""
    solution, trace = unchecked(instance, options, trace_limit, progress, should_stop, given)
    checked = refusals.within_range(
        solution,
        instance.capacity,
        instance.disutility,
        is_ideal=lambda: _is_ideal(instance, solution),
        outcomes_of=instance.outcomes,
    )
    return checked, trace


def unchecked(
    instance: Instance,
    options: Options,
    trace_limit: int = 0,
    progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
    given: GivenHeuristics = NONE_GIVEN,
) -> tuple[Solution, Trace | None]:
    """Like :func:`search`, for a side question: where w overflows on every path, it gives a path of infinite ψ."""
    validation.require_solvable(instance)
    if options.algorithm == "auto" and (given.vectors is not None or given.scalar is not None):
        raise ChoquetError("heuristic: the fast search makes its own bounds. Choose algorithm '2' or '3'.")
    p = core_vector(instance.capacity, instance.disutility, instance.scenarios, options)
    algorithm = "2" if p is None and instance.network.costs.size <= _SMALL else options.algorithm
    ends = neighbourhood.ends_of(instance)
    try:
        # A time limit counts neither the wait for the kernels nor the origins of regret.
        get_kernels(instance, algorithm, should_stop)
        instance = origins.pinned(instance, ends, ticker(should_stop))
        watch = Watch(options, progress, should_stop)
        searched = neighbourhood.searched(instance, p, ends) if algorithm == "auto" else projection.unfolded(instance)
        get_kernels(searched.instance, algorithm, should_stop)
    except Cancelled:
        cancelled = Outcome(algorithm, arcs=None, lower=0.0, stopped_by="cancelled")
        return cancelled.conclude(None, options, Watch(options)), None
    if searched.nodes is not None:
        given = given.at_states(instance.node_names, searched.nodes)

    log_rows = min(trace_limit, _MOST_TRACED_COSTS // len(instance.scenarios))
    outcome = algorithms.run(algorithm, searched.instance, p, options, watch, log_rows, given)
    outcome = ties.settle(searched.instance, outcome, options, watch).in_document(searched)
    if instance.network.turns:
        outcome = _without_needless_loops(instance, outcome)
    solution = _solution(instance, outcome, options, watch)
    trace = _trace(instance, outcome, solution) if log_rows else None
    return solution, trace


def get_kernels(instance: Instance, algorithm: str, should_stop: Callable[[], bool] | None) -> None:
    """Wait for the compiler if the instance needs it, and load what is compiled. Raises Cancelled."""
    if needs_compiled(instance) and not changeover.is_compiled():
        with clock.paused():
            if not changeover.wait_for_compiled(should_stop):
                raise Cancelled
    load_if_compiled(algorithm)


def _without_needless_loops(instance: Instance, outcome: Outcome) -> Outcome:
    """A route may come back to a node only to get round a ban. A search may also do so where it costs nothing."""
    network = instance.network
    if outcome.arcs is None:
        return outcome
    arcs = lawful.without_needless_loops(network, outcome.arcs.tolist())
    tie = outcome.tie
    if tie and not tie.replaced and lawful.without_needless_loops(network, tie.arcs) == arcs:
        tie = None
    return replace(outcome, arcs=np.array(arcs, dtype=np.int32), tie=tie)


def _solution(instance: Instance, outcome: Outcome, options: Options, watch: Watch) -> Solution:
    """Score the outcome's path. It counts as no path if closures leave every path an infinite ψ."""
    if outcome.arcs is None:
        return outcome.conclude(None, options, watch)
    scored = Solution.of_path(instance, outcome.arcs.tolist())
    may_be_closed = scored.value == math.inf and not outcome.stopped_by and len(instance.network.closures)
    if may_be_closed and not _has_open_path(instance, scored, options, watch):
        outcome.stopped_by = watch.reason_to_stop()
        outcome.lower = 0.0
        return outcome.conclude(None, options, watch)
    return outcome.conclude(scored, options, watch)


def _has_open_path(instance: Instance, scored: Solution, options: Options, watch: Watch) -> bool:
    """Whether it is overflow, and not closures alone, that makes every ψ infinite."""
    if instance.capacity.integral(np.array(scored.costs)) < math.inf:
        return True
    instance = projection.unfolded(instance).instance
    network = replace(instance.network, costs=np.where(instance.network.costs < math.inf, 0, math.inf))
    closures_only = replace(instance, network=network, disutility=Power(1), measure=Measure())
    options = Options("2", memory_limit=options.memory_limit)
    arcs = algorithms.run("2", closures_only, p=None, options=options, watch=watch.silent()).arcs
    return arcs is not None and closures_only.value(closures_only.path_costs(arcs)) < math.inf


def _is_ideal(instance: Instance, solution: Solution) -> bool:
    """Whether a path is the cheapest in every scenario."""
    graph = Graph.of(projection.unfolded(instance).instance)
    least = heuristics.scenario_distances(graph, Watch(Options()))[graph.start]
    return bool((np.array(solution.costs) <= least * (1 + TIE)).all())


def _trace(instance: Instance, outcome: Outcome, solution: Solution) -> Trace | None:
    logged = outcome.runner.state["logged"] if outcome.runner else 0
    if outcome.stopped_by == "cancelled" and logged > _QUICKLY_INDEXED:
        return None
    return Trace(
        outcome.recording(),
        instance.network.node_count,
        final_value=math.inf if solution.value is None else solution.value,
        final_lower=solution.lower_bound or 0.0,
    )


def needs_compiled(instance: Instance) -> bool:
    """Whether an instance is too large for uncompiled kernels, so that its search waits for the compiler."""
    arcs, scenarios = instance.network.costs.shape
    return arcs > _MOST_ARCS or scenarios > _MOST_SCENARIOS or arcs * scenarios > _MOST_COSTS


def warm_up(algorithm: str | None = None) -> None:
    """Compile the searches now, or load them from the cache, and run compiled from here on.

    It is for benchmarks and servers: without it, searches begin uncompiled while the cache is empty. Given an
    ``algorithm``, only that one is loaded from a full cache.
    """
    changeover.use_compiled()
    if algorithm is not None and cache.is_full():
        load_if_compiled(algorithm)
        return
    for name in ALGORITHMS:
        load_if_compiled(name)


def compile_urgent_first() -> None:
    """Fill the cache for another process, whose search may be waiting for the urgent kernels."""
    changeover.use_compiled()
    with compiling.only_urgent():
        warming.call_every_kernel("auto")
    warm_up()


def load_if_compiled(algorithm: str) -> None:
    """Load all of an algorithm's kernels at once, if this process runs compiled."""
    if algorithm not in _loaded_algorithms and changeover.is_compiled():
        with clock.paused():
            warming.call_every_kernel(algorithm)
        _loaded_algorithms.add(algorithm)
        if _loaded_algorithms == ALGORITHMS.keys():
            cache.mark_full()
