"""Handing trips out in batches, and taking them back in order."""

import collections
import contextlib
import ctypes
import functools
import itertools
import multiprocessing
import os
import sys
import threading
import uuid
from collections.abc import Callable, Generator, Hashable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor, wait
from dataclasses import replace
from typing import Any, NamedTuple

from choquet_gui.core.analysis.places import Gazetteer
from choquet_gui.core.cancelling import Tick, no_tick
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import delays, validation, values
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.network import Network
from choquet_gui.core.model.solution import Solution
from choquet_gui.core.search import cache, changeover, solver
from choquet_gui.core.search.options import Options
from choquet_gui.core.search.outcome import core_vector
from choquet_gui.core.trips import workers
from choquet_gui.core.trips.results import Trip
from choquet_gui.core.trips.solving import Ends, Problem, Request, TripSolver, UnknownPlace
from choquet_gui.core.trips.workers import SolvedBatch

_BATCH_SECONDS = 0.1
"""How long a batch should take. Longer batches need fewer messages, and shorter ones show their results sooner."""
_LARGEST_BATCH = 200
_BATCHES_PER_JOB = 3
"""How many batches are out for each worker. More keep it busy behind a slow batch, but read further ahead."""
_FEWEST_FOR_A_POOL = 24
"""Fewer trips than this are not worth another process."""
_PLACES_REMEMBERED = 1 << 14
_SECONDS_BETWEEN_TICKS = 0.05


class Pool(NamedTuple):
    """Where trips are solved: on an ``executor``, or else in processes that are started for the run.

    ``jobs`` is how many trips are solved at once, by default one for each core. If the executor's workers hold the
    problem already, ``key`` is the key that they hold it under.
    """

    jobs: int | None = None
    executor: Executor | None = None
    key: str = ""


def solve_many(
    instance: Instance,
    trips: Iterable[tuple[Any, Any]],
    jobs: int | None = None,
    executor: Executor | None = None,
    **options: Any,
) -> Iterator[Solution]:
    """Solve each (start, goal), and yield the solutions in order. ``trips`` is read only a little ahead.

    ``jobs`` is the number of processes, by default one for each core. With an ``executor``, it is how many workers to
    keep busy. ``options`` are those of :func:`solve`, up to ``rule_2``, and hold for each trip. A trip that cannot be
    solved has the status ``unknown_place`` or ``error``, and a ``message`` in its details.

    >>> roads = Instance.from_arrays([0, 1], [1, 2], [[1, 2], [3, 4]])
    >>> [(solution.status, solution.costs) for solution in solve_many(roads, [(0, 2), (2, 0), (0, 7)])]
    [('optimal', [4.0, 6.0]), ('unreachable', None), ('unknown_place', None)]
    """
    problem = shared_problem(instance, Options(**options), compare=False)
    solved = run(problem, located(instance, trips), Pool(jobs, executor))
    return (trip.solution for trip in solved)


def shared_problem(instance: Instance, options: Options, *, compare: bool) -> Problem:
    """The part of an instance that trips need, which leaves out its drawing and its names.

    Raises :class:`ChoquetError` if no trip could be solved with this instance and these options.
    """
    validation.require_solvable(replace(instance, start=0, goals=(0,)))
    # This raises if the options ask for Algorithm 3 where it does not apply.
    core_vector(instance.capacity, instance.disutility, instance.scenarios, options)
    network = instance.network
    if not network.node_count:
        raise ChoquetError("The network has no nodes. Import or draw one first.")
    bare_network = Network.build(
        network.ids,
        network.tails,
        network.heads,
        network.costs,
        through=network.through,
        turns=network.turns,
        held=network.held,
        arc_extras=delays.marks_alone(network),
    )
    bare_instance = replace(instance, network=bare_network, background=None, underlays={}, extras={})
    return Problem(bare_instance, options, compare)


def located(
    instance: Instance,
    trips: Iterable[tuple[Hashable, Hashable]],
    warn: Callable[[Hashable, str], None] | None = None,
) -> Iterator[Request]:
    """The nodes of each trip's two places. A place is a node, a street, a town, or "latitude, longitude".

    If a place has several meanings, ``warn`` is given it with a remark on which was taken. By default that is logged.
    """
    gazetteer = Gazetteer(instance.network)
    networkx_nodes = {}
    if instance.keys:
        networkx_nodes = {key: node for node, key in enumerate(instance.keys.nodes)}

    @functools.lru_cache(_PLACES_REMEMBERED)
    def node_at(place: Hashable) -> int | UnknownPlace:
        if place in networkx_nodes:
            return networkx_nodes[place]
        try:
            if warn is None:
                return gazetteer.node(str(place), whole=True)
            return gazetteer.node(str(place), whole=True, warn=functools.partial(warn, place))
        except ChoquetError as error:
            return UnknownPlace(str(error))

    for start_place, goal_place in trips:
        start = node_at(start_place)
        goal = node_at(goal_place)
        if isinstance(start, UnknownPlace):
            yield UnknownPlace(f"from: {start.message}")
        elif isinstance(goal, UnknownPlace):
            yield UnknownPlace(f"to: {goal.message}")
        else:
            yield Ends(start, goal)


def cores() -> int:
    """How many cores this process may use."""
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def run(problem: Problem, requests: Iterator[Request], pool: Pool, tick: Tick = no_tick) -> Generator[Trip, None, None]:
    """Solve the trips, and yield them in order. Closing the generator stops the work.

    A bad number of jobs is refused at once, and not when the first trip is asked for.
    """
    jobs = cores() if pool.jobs is None else int(values.real(values.typed(pool.jobs, "jobs", 1)))
    key = pool.key or uuid.uuid4().hex
    if pool.executor is None:
        return _on_this_machine(problem, requests, jobs, key, tick)
    return _on_executor(contextlib.nullcontext(pool.executor), problem, requests, jobs, key, tick)


def _peek(requests: Iterator[Request], most: int) -> tuple[int, Iterator[Request]]:
    """How many requests there are, counting up to ``most``, and an iterator that still has them all."""
    first = list(itertools.islice(requests, most))
    return len(first), itertools.chain(first, requests)


def _on_this_machine(
    problem: Problem, requests: Iterator[Request], jobs: int, key: str, tick: Tick
) -> Generator[Trip, None, None]:
    count, requests = _peek(requests, _FEWEST_FOR_A_POOL)
    if jobs == 1 or count < _FEWEST_FOR_A_POOL:
        yield from _in_this_process(problem, requests, tick)
        return
    # A pool begins only with compiled kernels, or each of its workers would start a compiler.
    if not changeover.is_compiled():
        for trip in _in_this_process(problem, requests, tick):
            yield trip
            if changeover.is_compiled():
                break
    remaining, requests = _peek(requests, most=1)
    if remaining:
        yield from _on_executor(_own_pool(key, problem, jobs), problem, requests, jobs, key, tick)


def _in_this_process(problem: Problem, requests: Iterator[Request], tick: Tick) -> Iterator[Trip]:
    def should_stop() -> bool:
        """The tick stops the search by raising, so that no half-solved trip is yielded."""
        tick()
        return False

    trip_solver = TripSolver(problem)
    for request in requests:
        yield from trip_solver.solve([request], should_stop)


@contextlib.contextmanager
def _own_pool(key: str, problem: Problem, jobs: int) -> Iterator[Executor]:
    # A fork has the kernels at once, but is safe only without other threads and without Qt.
    forking = sys.platform == "linux" and threading.active_count() == 1 and "PySide6" not in sys.modules
    context = multiprocessing.get_context("fork" if forking else "spawn")
    if forking:
        for algorithm in {problem.options.algorithm, "2"}:
            solver.load_if_compiled(algorithm)
    stop_flag = context.RawValue(ctypes.c_byte, 0)
    executor = ProcessPoolExecutor(
        jobs, context, initializer=workers.start, initargs=(key, problem, stop_flag, cache.environment())
    )
    try:
        yield executor
    finally:
        stop_flag.value = 1
        executor.shutdown(cancel_futures=True)


def _on_executor(
    opening: contextlib.AbstractContextManager[Executor],
    problem: Problem,
    requests: Iterator[Request],
    jobs: int,
    key: str,
    tick: Tick,
) -> Generator[Trip, None, None]:
    try:
        with opening as executor:
            yield from _in_order(executor, key, problem, requests, _BATCHES_PER_JOB * jobs, tick)
    except BrokenExecutor as error:
        raise ChoquetError(
            "A worker process ended early. It may have run out of memory: use fewer jobs. "
            'A script must call this under if __name__ == "__main__".'
        ) from error
    finally:
        # Workers that are threads have kept the problem in this process.
        workers.forget(key)


class _SentBatch(NamedTuple):
    requests: list[Request]
    future: Future[SolvedBatch | None]


def _in_order(
    executor: Executor, key: str, problem: Problem, requests: Iterator[Request], most_sent: int, tick: Tick
) -> Iterator[Trip]:
    """Keep up to ``most_sent`` batches out with the workers, and yield the trips of the oldest once it is back."""
    sent = collections.deque[_SentBatch]()
    batch_size = 1
    try:
        while True:
            while len(sent) < most_sent:
                batch = list(itertools.islice(requests, batch_size))
                if not batch:
                    break
                sent.append(_SentBatch(batch, executor.submit(workers.solve, key, batch)))
            if not sent:
                return
            batch, future = sent[0]
            while not wait([future], _SECONDS_BETWEEN_TICKS).done:
                tick()
            solved = future.result()
            if solved is None:
                # That worker has yet to see the problem.
                sent[0] = _SentBatch(batch, executor.submit(workers.solve, key, batch, problem))
                continue
            sent.popleft()
            batch_size = _next_batch_size(batch_size, solved)
            tick()
            yield from solved.trips
    finally:
        for abandoned in sent:
            abandoned.future.cancel()


def _next_batch_size(size: int, latest: SolvedBatch) -> int:
    """As many trips as take ``_BATCH_SECONDS`` at the latest pace. The size at most doubles, as trips vary."""
    fitting = _BATCH_SECONDS * len(latest.trips) / (latest.seconds + 1e-6)
    return int(min(max(fitting, 1), 2 * size, _LARGEST_BATCH))
