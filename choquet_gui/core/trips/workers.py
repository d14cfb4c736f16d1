"""What runs in a worker. A worker is sent a problem once, and keeps a solver for it under a key."""

import ctypes
import multiprocessing
import os
import pickle
import signal
import threading
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from choquet_gui.core.analysis.alternatives import never
from choquet_gui.core.trips.results import Trip
from choquet_gui.core.trips.solving import Problem, Request, TripSolver

_MOST_KEPT = 4
"""Nothing tells the workers of a caller's executor that a run is over, so they drop their oldest problems."""

PickledProblem: TypeAlias = ctypes.Array[ctypes.c_char]


class _Kept(NamedTuple):
    solver: TripSolver
    should_stop: Callable[[], bool]


class SolvedBatch(NamedTuple):
    trips: list[Trip]
    seconds: float


_kept: dict[str, _Kept] = {}


def keep(key: str, problem: Problem, should_stop: Callable[[], bool] = never) -> None:
    """Make a solver for the problem, unless this process has one under the key already."""
    if key in _kept:
        return
    for oldest in list(_kept)[: 1 - _MOST_KEPT]:
        forget(oldest)
    _kept[key] = _Kept(TripSolver(problem), should_stop)


def forget(key: str) -> None:
    _kept.pop(key, None)


def solve(key: str, batch: Sequence[Request], problem: Problem | None = None) -> SolvedBatch | None:
    """Solve a batch of trips. None asks for the batch again, together with the problem, which this process lacks."""
    if problem is not None:
        keep(key, problem)
    kept = _kept.get(key)
    if kept is None:
        return None
    began = time.perf_counter()
    trips = kept.solver.solve(batch, kept.should_stop)
    return SolvedBatch(trips, time.perf_counter() - began)


def start(key: str, problem: Problem | PickledProblem, stop_flag: ctypes.c_byte, environment: dict[str, str]) -> None:
    """Prepare a worker of our own pool. It leaves Ctrl-C to its parent, and does not outlive the parent."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.environ.update(environment)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    if not isinstance(problem, Problem):
        problem = pickle.loads(problem)
    keep(key, problem, should_stop=lambda: bool(stop_flag.value))


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
