"""Handing trips out in batches, and taking them back in order."""

import collections
import contextlib
import functools
import itertools
import multiprocessing
import os
import sys
import threading
import uuid
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor, wait
from dataclasses import replace
from typing import Any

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
from choquet_gui.core.trips.planner import Plan, Planner
from choquet_gui.core.trips.results import Ends, Trip

_BATCH_SECONDS, _LARGEST_BATCH = 0.1, 200
_FEW = 24
"""Fewer trips than this are not worth another process."""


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
    >>> [(one.status, one.costs) for one in solve_many(roads, [(0, 2), (2, 0), (0, 7)])]
    [('optimal', [4.0, 6.0]), ('unreachable', None), ('unknown_place', None)]
    """
    found = run(plan_for(instance, Options(**options), False), located(instance, trips), jobs, executor)
    return (trip.solution for trip in found)


def plan_for(instance: Instance, options: Options, compare: bool) -> Plan:
    """Refuses what no trip could be solved with, and leaves out what no trip needs."""
    validation.require_solvable(replace(instance, start=0, goals=(0,)))
    core_vector(instance.capacity, instance.disutility, instance.scenarios, options)
    if not (old := instance.network).node_count:
        raise ChoquetError("The network has no nodes. Import or draw one first.")
    marks = delays.marks_alone(old)
    network = Network.build(
        old.ids, old.tails, old.heads, old.costs, through=old.through, held=old.held, arc_extras=marks
    )
    return Plan(replace(instance, network=network, background=None, underlays={}, extras={}), options, compare)


def located(instance: Instance, trips: Iterable[tuple[Any, Any]]) -> Iterator[Ends]:
    """A place is a node, a street, or "latitude, longitude"."""
    places = Gazetteer(instance.network)
    own = {node: at for at, node in enumerate(instance.keys.nodes)} if instance.keys else {}

    @functools.lru_cache(1 << 14)
    def node(place: Any) -> int | str:
        try:
            return own[place] if place in own else places.node(str(place), whole=True)
        except ChoquetError as error:
            return str(error)

    for start, goal in trips:
        first, last = node(start), node(goal)
        yield f"from: {first}" if isinstance(first, str) else f"to: {last}" if isinstance(last, str) else (first, last)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def run(
    plan: Plan,
    trips: Iterator[Ends],
    jobs: int | None,
    executor: Executor | None = None,
    tick: Tick = no_tick,
    key: str = "",
) -> Generator[Trip, None, None]:
    """``key`` is that under which the executor's workers hold the plan, if they do already."""
    count = cores() if jobs is None else int(values.real(values.typed(jobs, "jobs", 1)))

    def ticking() -> bool:
        tick()
        return False

    def stream() -> Generator[Trip, None, None]:
        first, name = list(itertools.islice(trips, _FEW)), key or uuid.uuid4().hex
        pending = itertools.chain(first, trips)
        if executor is None:
            alone = count == 1 or len(first) < _FEW
            if alone or not changeover.is_compiled():
                yield from _solved_here(plan, pending, ticking, until_compiled=not alone)
            if not (following := list(itertools.islice(pending, 1))):
                return
            pending = itertools.chain(following, pending)
        try:
            with _own_pool(name, plan, count) if executor is None else contextlib.nullcontext(executor) as pool:
                yield from _in_order(
                    lambda *task: pool.submit(workers.solve, name, *task), plan, pending, 3 * count, tick
                )
        except BrokenExecutor as error:
            raise ChoquetError(
                "A worker process ended early. It may have run out of memory: use fewer jobs. "
                'A script must call this under if __name__ == "__main__".'
            ) from error
        finally:
            workers.forget(name)

    return stream()


def _solved_here(
    plan: Plan, trips: Iterator[Ends], should_stop: Callable[[], bool], *, until_compiled: bool
) -> Iterator[Trip]:
    """In this process. A pool begins only with compiled kernels, or each of its workers would start a compiler."""
    planner = Planner(plan)
    for ends in trips:
        yield from planner.solve([ends], should_stop)
        if until_compiled and changeover.is_compiled():
            return


@contextlib.contextmanager
def _own_pool(key: str, plan: Plan, count: int) -> Iterator[Executor]:
    # A fork has the kernels at once, but is safe only without other threads and without Qt.
    forking = sys.platform == "linux" and threading.active_count() == 1 and "PySide6" not in sys.modules
    context = multiprocessing.get_context("fork" if forking else "spawn")
    for algorithm in {plan.options.algorithm, "2"} if forking else ():
        solver.load_if_compiled(algorithm)
    stop = context.RawValue("b", 0)
    pool = ProcessPoolExecutor(count, context, workers.start, (key, plan, stop, cache.environment()))
    try:
        yield pool
    finally:
        stop.value = 1
        pool.shutdown(cancel_futures=True)


def _in_order(
    submit: Callable[..., Future[Any]], plan: Plan, trips: Iterator[Ends], window: int, tick: Tick
) -> Iterator[Trip]:
    waiting, size = collections.deque[tuple[Future[Any], list[Ends]]](), 1
    try:
        while True:
            while len(waiting) < window and (batch := list(itertools.islice(trips, size))):
                waiting.append((submit(batch), batch))
            if not waiting:
                return
            future, batch = waiting[0]
            while not wait([future], 0.05).done:
                tick()
            if (result := future.result()) is None:
                waiting[0] = submit(batch, plan), batch
                continue
            waiting.popleft()
            size = int(min(max(_BATCH_SECONDS * len(batch) / (result[1] + 1e-6), 1), 2 * size, _LARGEST_BATCH))
            tick()
            yield from result[0]
    finally:
        for future, _ in waiting:
            future.cancel()
