"""Solving an instance: the entry point, and the set-up of Algorithms 2 and 3."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from choquet_gui.core.cancelling import Cancelled, ticker
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import validation
from choquet_gui.core.model.disutility import Power
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.measures import Measure
from choquet_gui.core.model.solution import Solution
from choquet_gui.core.model.values import Floats
from choquet_gui.core.search import cache, changeover, clock, heuristics, ideal_points, runner, scoring, sharing, ties
from choquet_gui.core.search.algorithm_2 import algorithm_2
from choquet_gui.core.search.algorithm_3 import algorithm_3
from choquet_gui.core.search.fast.search import dive_at_once, fast_search
from choquet_gui.core.search.fast.shaving import shaving_search
from choquet_gui.core.search.graph import Graph
from choquet_gui.core.search.heuristics import Heuristic
from choquet_gui.core.search.labels import Problem
from choquet_gui.core.search.options import ALGORITHMS, MEMORY_LIMIT, Options, Progress, Watch
from choquet_gui.core.search.outcome import Lead, Outcome, core_vector, within_range
from choquet_gui.core.search.records import NONE, TIE
from choquet_gui.core.search.trace import Trace

KERNELS = {"2": algorithm_2, "3": algorithm_3}
OwnHeuristics = tuple[Heuristic | None, Heuristic | None]
_warm: set[str] = set()
_MOST_TRACED_COSTS = 40_000_000
_SMALL = 2000
"""With no more costs than this, and without Proposition 1, plain Algorithm 2 stands in for the fast search."""
_QUICKLY_INDEXED = 100_000
"""A cancelled search keeps no longer trace than this: indexing it would hold up the answer."""
_MOST_ARCS, _MOST_SCENARIOS, _MOST_COSTS = 150_000, 400, 5_000_000
"""For uncompiled kernels. At these sizes, a call that cannot be cancelled takes up to three seconds."""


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
    return search(instance, options, 0, progress, should_stop, (heuristic, scalar_heuristic))[0]


def search(
    instance: Instance,
    options: Options,
    trace_limit: int = 0,
    progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
    own: OwnHeuristics = (None, None),
) -> tuple[Solution, Trace | None]:
    """Solve, and record up to ``trace_limit`` events."""
    solution, trace = unchecked(instance, options, trace_limit, progress, should_stop, own)
    beliefs = instance.capacity, instance.disutility
    return within_range(solution, *beliefs, lambda: _is_ideal(instance, solution), instance.outcomes), trace


def _is_ideal(instance: Instance, solution: Solution) -> bool:
    least = heuristics.scenario_distances(Graph.of(instance), Watch(Options()))[instance.start]
    return bool((np.array(solution.costs) <= least * (1 + TIE)).all())


def unchecked(
    instance: Instance,
    options: Options,
    trace_limit: int = 0,
    progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
    own: OwnHeuristics = (None, None),
) -> tuple[Solution, Trace | None]:
    """Like :func:`search`, for a side question: where w overflows on every path, it gives one with an infinite ψ."""
    validation.require_solvable(instance)
    if options.algorithm == "auto" and (own[0] is not None or own[1] is not None):
        raise ChoquetError("heuristic: the fast search makes its own bounds. Choose algorithm '2' or '3'.")
    p = core_vector(instance.capacity, instance.disutility, instance.scenarios, options)
    algorithm = "2" if p is None and instance.network.costs.size <= _SMALL else options.algorithm
    try:
        if needs_compiled(instance) and not changeover.wait_for_compiled(should_stop):
            raise Cancelled
        load_if_compiled(algorithm)
        instance = instance.pinned(ticker(should_stop))
    except Cancelled:
        return Outcome(algorithm, None, 0.0, "cancelled").conclude(None, options, Watch(options)), None
    watch = Watch(options, progress, should_stop)
    trace_limit = min(trace_limit, _MOST_TRACED_COSTS // len(instance.scenarios))
    outcome = ties.settle(instance, _run(algorithm, instance, p, options, watch, trace_limit, own), options, watch)
    scored = None if outcome.arcs is None else Solution.of_path(instance, outcome.arcs.tolist())
    if scored and scored.value == math.inf and not outcome.stopped_by and len(instance.network.closures):
        scored = scored if _has_open_path(instance, scored, options, watch) else None
        outcome.stopped_by = None if scored else watch.reason_to_stop()
        outcome.lower = outcome.lower if scored else 0.0
    solution = outcome.conclude(scored, options, watch)
    logged = outcome.runner.state["logged"] if outcome.runner else 0
    if not trace_limit or (outcome.stopped_by == "cancelled" and logged > _QUICKLY_INDEXED):
        return solution, None
    final = math.inf if solution.value is None else solution.value, solution.lower_bound or 0.0
    return solution, Trace(outcome.recording(), instance.network.node_count, final)


def _has_open_path(instance: Instance, known: Solution, options: Options, watch: Watch) -> bool:
    """Whether it is overflow, and not closures alone, that makes every ψ infinite."""
    if instance.capacity.integral(np.array(known.costs)) < math.inf:
        return True
    network = replace(instance.network, costs=np.where(instance.network.costs < math.inf, 0, math.inf))
    bare = replace(instance, network=network, disutility=Power(1), measure=Measure())
    found = _run("2", bare, None, Options("2", memory_limit=options.memory_limit), watch.silent(), 0, (None, None))
    return found.arcs is not None and bare.value(bare.path_costs(found.arcs)) < math.inf


def needs_compiled(instance: Instance) -> bool:
    """Whether it is too large to begin on uncompiled, so that with an empty cache its search waits for the compiler."""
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


def load_if_compiled(algorithm: str) -> None:
    """Load all of an algorithm's kernels at once, if this process runs compiled."""
    if algorithm not in _warm and changeover.is_compiled():
        with clock.paused():
            _call_every_kernel(algorithm)
        _warm.add(algorithm)
        if _warm == ALGORITHMS.keys():
            cache.mark_full()


def _call_every_kernel(algorithm: str) -> None:
    rows = [[0, 20], [20, 0], [12, 12], [14, 11], [0, 0]]
    sample = Instance.from_arrays([0, 0, 0, 0, 1], [1, 1, 1, 1, 2], rows, 0, [2], {"kind": "worst_case"})
    options = Options(algorithm)
    outcome = _run(algorithm, sample, np.array([0.5, 0.5]), options, Watch(options), 0, (None, None))
    ties.settle(sample, outcome, options, Watch(options))
    ideal_points.to_goals(Graph.of(sample), sample.network.costs, np.arange(3, dtype=np.int32), Watch(options))
    if algorithm == "auto":
        hard, p = _needs_fitting(), np.full(6, 1 / 6)
        fast_search(hard, p, options, Watch(options), 0)
        dive_at_once(hard, p, options, Watch(options))
        shaving_search(hard, options, Watch(options), 0)


def _needs_fitting() -> Instance:
    """A row of choices that are all equally good on average, which the first trial cannot settle."""
    tails = np.arange(36) // 2
    costs = np.random.default_rng(0).dirichlet(np.ones(6), len(tails))
    return Instance.from_arrays(tails, tails + 1, costs, 0, [18], {"kind": "worst_case"})


def _run(
    algorithm: str, instance: Instance, p: Floats | None, options: Options, watch: Watch, log: int, own: OwnHeuristics
) -> Outcome:
    if algorithm == "auto":
        return (
            shaving_search(instance, options, watch, log)
            if p is None
            else fast_search(instance, p, options, watch, log)
        )
    graph, size = Graph.of(instance), len(instance.scenarios)
    criterion = scoring.criterion_of(instance)
    direction = (np.full(size, 1 / size) if p is None else p) / criterion.scales
    tree = sharing.first_tree(instance, graph, direction)
    reachable = tree.distance[graph.start] < math.inf
    centre = float(direction @ criterion.origins)
    least = max(tree.distance[graph.start] * criterion.rounding.shrink - centre, 0)
    floor = float(instance.disutility(least)) if reachable and p is not None else 0.0
    scalar = heuristics.weighted(tree.distance.copy(), options.heuristic_weight)
    vectors: Floats = np.zeros((0, size))
    if algorithm == "2" and own[0] is None:
        vectors = heuristics.weighted(heuristics.scenario_distances(graph, watch, tree.order), options.heuristic_weight)
    estimates = heuristics.one_per_node(vectors, direction, scalar, p is not None)._replace(centre=centre)
    estimates = heuristics.overridden(estimates, instance.node_names, *own)
    problem = Problem(graph.outgoing, graph.role, graph.start, criterion, estimates, runner.rules(options))
    run = runner.Runner(KERNELS[algorithm], problem, options, watch, log)
    stopped_by = run.run(options.step_limit)
    lead = Lead(tree, graph, tree.distance, direction[None])
    outcome = Outcome(algorithm, None, max(floor, float(run.state["lower"])), stopped_by, p, run, lead=lead)
    if not reachable:
        return replace(outcome, stopped_by=None)
    if run.state["best"] != NONE:
        return replace(outcome, arcs=run.arcs_to(int(run.state["best"])))
    # The search was stopped before its first path, or w overflows on all: the heuristic's own path stands in.
    arcs = graph.path(tree, graph.start)
    if not stopped_by and instance.value(instance.path_costs(arcs)) < math.inf:
        raise ChoquetError("heuristic: it rules out every path, though a goal can be reached. It must be optimistic.")
    return replace(outcome, arcs=arcs)
