"""The clocks of a search, which leave out what an empty kernel cache costs. Each thread has its own."""

import contextlib
import threading
import time
from collections.abc import Iterator

SLOWDOWN = 100
"""About how many times longer a kernel takes uncompiled: from 15 for a Dijkstra to some hundreds for labels."""


class _Spent(threading.local):
    """This thread's seconds so far."""

    paused = 0.0
    uncompiled = 0.0


_spent = _Spent()


def searching() -> float:
    """Seconds since some fixed moment, without those spent on compiling and loading kernels."""
    return time.perf_counter() - _spent.paused


def charged() -> float:
    """The clock for time limits. An uncompiled kernel is charged about what it would have taken compiled."""
    return searching() - _spent.uncompiled * (1 - 1 / SLOWDOWN)


def count_uncompiled(seconds: float) -> None:
    """Note that this thread has spent so long in an uncompiled kernel."""
    _spent.uncompiled += seconds


@contextlib.contextmanager
def paused() -> Iterator[None]:
    """Stop both clocks. Pauses may be nested."""
    began = searching()
    try:
        yield
    finally:
        _spent.paused += searching() - began
