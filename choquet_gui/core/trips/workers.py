"""What runs in another process. Each is sent a plan once, and keeps it under a key."""

import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Sequence
from typing import Any

from choquet_gui.core.trips.planner import Plan, Planner
from choquet_gui.core.trips.results import Ends, Trip

_MOST_KEPT = 4
_planners: dict[str, tuple[Planner, Callable[[], bool]]] = {}


def keep(key: str, plan: Plan, should_stop: Callable[[], bool] = bool) -> None:
    if key not in _planners:
        for old in list(_planners)[: 1 - _MOST_KEPT]:
            forget(old)
        _planners[key] = Planner(plan), should_stop


def forget(key: str) -> None:
    _planners.pop(key, None)


def solve(key: str, batch: Sequence[Ends], plan: Plan | None = None) -> tuple[list[Trip], float] | None:
    """The trips and the seconds that they took, or None if this process has yet to be sent the plan."""
    if plan is not None:
        keep(key, plan)
    if (kept := _planners.get(key)) is None:
        return None
    began = time.perf_counter()
    return kept[0].solve(batch, kept[1]), time.perf_counter() - began


def start(key: str, plan: Plan, stop: Any, environment: dict[str, str]) -> None:
    """A worker of our own pool leaves Ctrl-C to its parent, and does not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.environ.update(environment)

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()
    keep(key, plan, lambda: bool(stop.value))
