"""Handing trips out in batches, and taking them back in order."""

import collections
import contextlib
import ctypes
import itertools
import multiprocessing
import os
import pickle
import sys
import threading
import uuid
from collections.abc import Generator, Hashable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, ProcessPoolExecutor, wait
from dataclasses import replace
from multiprocessing.context import BaseContext
from typing import Any, NamedTuple

from choquet_gui.core.cancelling import Tick, no_tick, stop_by_raising
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import delays, validation, values
from choquet_gui.core.model.doors import Door
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.network import Network
from choquet_gui.core.model.solution import Solution
from choquet_gui.core.search import cache, changeover, solver
from choquet_gui.core.search.options import Options
from choquet_gui.core.search.outcome import core_vector
from choquet_gui.core.trips import workers
from choquet_gui.core.trips.demand import Journey, Place
from choquet_gui.core.trips.locating import Located, Locator, Spot
from choquet_gui.core.trips.results import Trip
from choquet_gui.core.trips.solving import Problem, Request, TripSolver
from choquet_gui.core.trips.workers import SolvedBatch

_BATCH_SECONDS = 0.1
"""How long a batch should take. Longer batches need fewer messages, and shorter ones show their results sooner."""
_LARGEST_BATCH = 200
_BATCHES_PER_JOB = 3
"""How many batches are out for each worker. More keep it busy behind a slow batch, but read further ahead."""
_FEWEST_FOR_A_POOL = 24
"""Fewer trips than this are not worth another process."""
_SECONDS_BETWEEN_TICKS = 0.05
_MOST_PROCESSES_ON_WINDOWS = 61
"""A process pool there refuses more."""


class Pool(NamedTuple):
    """Where trips are solved: on an ``executor``, or else in processes that are started for the run.

    ``jobs`` is how many trips are solved at once, by default one for each core. If the executor's workers hold the
    problem already, ``key`` is the key that they hold it under. ``watch`` is called again and again while they
    work, and raises if they never will.
    """

    jobs: int | None = None
    executor: Executor | None = None
    key: str = ""
    watch: Tick = no_tick


def solve_many(
    instance: Instance,
    trips: Iterable[tuple[Any, Any]],
    jobs: int | None = None,
    executor: Executor | None = None,
    *,
    snap: str = "street",
    **options: Any,
) -> Iterator[Solution]:
    """Solve each (start, goal), and yield the solutions in order. ``trips`` is read only a little ahead.

    ``jobs`` is the number of processes, by default one for each core. With an ``executor``, it is how many workers to
    keep busy. ``options`` are those of :func:`solve`, up to ``rule_2``, and hold for each trip. A trip that cannot be
    solved has the status ``unknown_place`` or ``error``, and a ``message`` in its details.

    A goal that is a list of places means the best of them. Where they apply, the details also have ``to``, which is
    that place, ``cut_off_in``, and ``from_moved`` and ``to_moved``. A position joins the nearest point of a street or,
    if ``snap`` is "junction", the nearest node. The details then say at which share of its first arc the route
    ``begins``, and at which of its last it ``ends``.

    >>> roads = Instance.from_arrays([0, 1], [1, 2], [[1, 2], [3, 4]])
    >>> [(solution.status, solution.costs) for solution in solve_many(roads, [(0, 2), (2, 0), (0, 7)])]
    [('optimal', [4.0, 6.0]), ('unreachable', None), ('unknown_place', None)]
    """
    problem = shared_problem(instance, Options(**options), compare=False)
    journeys = (_journey(start, goal) for start, goal in trips)
    solving = solve_journeys(Locator(instance, snap=snap), problem, journeys, Pool(jobs, executor))
    return (_with_details(solved, instance) for solved in solving)


def _journey(start: Hashable, goal: Any) -> Journey:
    # A tuple may be a node of NetworkX.
    goals = goal if isinstance(goal, list | set) else [goal]
    return Journey(Place(start), [Place(place) for place in goals])


def _with_details(solved: "Solved", instance: Instance) -> Solution:
    solution = solved.trip.solution
    details = dict(solution.details)
    if solved.start.moved is not None:
        details["from_moved"] = solved.start.moved
    if solved.goal and solved.goal.moved is not None:
        details["to_moved"] = solved.goal.moved
    if solved.goal and len(solved.journey.goals) > 1:
        details["to"] = solved.goal.place.given
    if solved.trip.cut_off_in:
        details["cut_off_in"] = [instance.scenarios[scenario] for scenario in solved.trip.cut_off_in]
    return replace(solution, path=_path_between_places(solved), details=details)


def _path_between_places(solved: "Solved") -> list[Any] | None:
    """The solution's nodes, with the place as it was given for an end that is a door."""
    path = solved.trip.solution.path
    if path is None or solved.goal is None:
        return path
    path = list(path) or [solved.start.place.given]
    for index, spot in ((0, solved.start), (-1, solved.goal)):
        if isinstance(spot.end, Door):
            path[index] = spot.place.given
    return path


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


class Solved(NamedTuple):
    """A journey with its trip. Of several goals, it has the ones that its two routes lead to, if they exist."""

    journey: Journey
    trip: Trip
    start: Spot
    goal: Spot | None
    neutral_goal: Spot | None

    @classmethod
    def of(cls, located: Located, trip: Trip) -> "Solved":
        goals = located.goals
        goal = goals.by_end[trip.leg.goal] if trip.leg else None
        if len(goals.spots) == 1:
            goal = goals.spots[0]
        neutral_goal = goals.by_end[trip.neutral_leg.goal] if trip.neutral_leg else None
        return cls(located.journey, trip, located.start, goal, neutral_goal)

    @property
    def note(self) -> str:
        """The trip's note, and what there is to say of the way that its places were found."""
        remarks = [spot.remark for spot in (self.start, self.goal) if spot and spot.end is not None]
        return "; ".join(remark for remark in dict.fromkeys([self.trip.note, *remarks]) if remark)


def solve_journeys(
    locator: Locator, problem: Problem, journeys: Iterable[Journey], pool: Pool, tick: Tick = no_tick
) -> Generator[Solved, None, None]:
    """Find the journeys' places, solve them, and yield them in order, as :func:`run` does."""
    to_solve, to_report = itertools.tee(map(locator.locate, journeys))
    trips = run(problem, (located.request for located in to_solve), pool, tick)

    def with_places() -> Generator[Solved, None, None]:
        with contextlib.closing(trips):
            for trip, located in zip(trips, to_report, strict=True):
                yield Solved.of(located, trip)

    return with_places()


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

    def tick_and_watch() -> None:
        tick()
        pool.watch()

    return _on_executor(contextlib.nullcontext(pool.executor), problem, requests, jobs, key, tick_and_watch)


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
        processes = pool_size(jobs, sys.platform)
        yield from _on_executor(_own_pool(key, problem, processes), problem, requests, processes, key, tick)


def pool_size(jobs: int, platform: str) -> int:
    """How many processes a pool for so many jobs has, on a platform as ``sys.platform`` names it."""
    if platform == "win32":
        return min(jobs, _MOST_PROCESSES_ON_WINDOWS)
    return jobs


def _in_this_process(problem: Problem, requests: Iterator[Request], tick: Tick) -> Iterator[Trip]:
    should_stop = stop_by_raising(tick)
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
    handed_over = problem if forking else _in_shared_memory(problem, context)
    executor = ProcessPoolExecutor(
        jobs, context, initializer=workers.start, initargs=(key, handed_over, stop_flag, cache.environment())
    )
    try:
        yield executor
    finally:
        stop_flag.value = 1
        executor.shutdown(cancel_futures=True)


def _in_shared_memory(problem: Problem, context: BaseContext) -> workers.PickledProblem:
    """The problem, in a form that takes a few bytes to send.

    A spawned process gets its arguments through a pipe. With more than the pipe holds, the parent would wait, beyond
    the reach of Stop, until that process has read them, and for ever if it dies first.
    """
    pickled = pickle.dumps(problem, pickle.HIGHEST_PROTOCOL)
    shared = context.RawArray(ctypes.c_char, len(pickled))
    shared.raw = pickled
    return shared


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
    except CancelledError as error:
        raise ChoquetError("The executor dropped the trips. It was shut down, or lost its scheduler.") from error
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
