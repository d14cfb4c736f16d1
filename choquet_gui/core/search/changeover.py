"""When a process changes over from uncompiled kernels to compiled ones, and the child process that compiles them.

Kernels keep all their state in arrays and give the same results either way, so the change can come between any two
calls. A child can be killed and does not hold our GIL. Each kernel that it has finished stays in the cache. It begins
with the urgent kernels, and a hard search takes up each of those as soon as it is there.
"""

import atexit
import contextlib
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Collection
from pathlib import Path

from choquet_gui.core.search import cache, clock

_DESERVING_SECONDS = 2.0
"""So much uncompiled work starts the compiler. Loading compiled kernels takes half of that, so less gains little."""
_COMPILING_SECONDS = 30.0
"""About what filling an empty cache takes."""
_POLL_SECONDS = 0.02
_CHILD_SCRIPT = """
import os, sys, threading
# The pipe closes when the parent ends, even if it is killed. It is moved off standard input first, because on Windows
# NumPy and SciPy cannot be imported while a thread is reading that.
lifeline = os.dup(0)
os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
threading.Thread(target=lambda: (os.read(lifeline, 1), os._exit(1)), daemon=True).start()
sys.path.insert(0, sys.argv[1])
from choquet_gui.core.search.solver import compile_urgent_first
compile_urgent_first()
"""


class _State:
    """``compiled`` never goes back to false. ``child_failed`` means that this process must compile for itself.

    ``deserving`` means that the work has grown enough to pay for loading Numba.
    """

    def __init__(self) -> None:
        self.compiled = False
        self.deserving = False
        self.uncompiled_seconds = 0.0
        self.child: subprocess.Popen[bytes] | None = None
        self.child_failed = False
        self.lock = threading.RLock()


_state = _State()


def is_compiled() -> bool:
    """Whether kernels run compiled from now on, as they do once the cache is full, whoever has filled it."""
    if not _state.compiled and cache.is_full():
        use_compiled()
    return _state.compiled


def is_ready(urgent_kernel: str) -> bool:
    """Whether the urgent kernel of this name runs compiled from now on, as it may before the others."""
    return is_compiled() or (_state.deserving and cache.holds(urgent_kernel))


def is_compiling() -> bool:
    """Whether a child has been started, and its work is still awaited."""
    return _state.child is not None


def use_compiled() -> None:
    """Change over now. A kernel that the cache lacks is then compiled in this process, when it is first called."""
    _state.compiled = True
    stop_compiling()


def count_uncompiled(seconds: float) -> None:
    """Note an uncompiled kernel's call, and start the compiler if the work has grown to deserve it."""
    clock.count_uncompiled(seconds)
    _state.uncompiled_seconds += seconds
    if _state.uncompiled_seconds >= _DESERVING_SECONDS:
        _state.deserving = True
        if not _keep_compiling():
            use_compiled()


def fill_cache(should_stop: Callable[[], object] | None) -> None:
    """Wait, off the clock, until a child has filled the cache or failed. Asked to stop, it leaves the child at work."""
    _wait_for_child(is_compiled, should_stop)


def wait_for_compiled(should_stop: Callable[[], object] | None = None) -> bool:
    """Wait until kernels run compiled, for work that is too large to begin without. False if asked to stop first."""
    return _wait_or_take_over(is_compiled, should_stop)


def wait_until_ready(urgent_kernels: Collection[str], should_stop: Callable[[], object] | None) -> bool:
    """Like :func:`wait_for_compiled`, for work that needs only these kernels compiled."""
    _state.deserving = True
    return _wait_or_take_over(lambda: all(map(is_ready, urgent_kernels)), should_stop)


def worth_finishing() -> bool:
    """Whether a command that has ended should let its child finish compiling.

    It should once earlier commands have lost as long in uncompiled kernels as compiling takes. Otherwise commands that
    each end before the compiler might never fill the cache. This command's loss is added to theirs.
    """
    if is_compiled() or not is_compiling():
        return False
    lost_before = cache.uncompiled_seconds()
    cache.add_uncompiled_seconds(_state.uncompiled_seconds)
    return lost_before >= _COMPILING_SECONDS


def stop_compiling() -> None:
    """Kill the child, if there is one, and wait for its end."""
    with _state.lock:
        child = _state.child
        if child is not None:
            with child:
                child.kill()
            _state.child = None


def _wait_or_take_over(is_done: Callable[[], bool], should_stop: Callable[[], object] | None) -> bool:
    """Wait for the child. If it fails, this process compiles for itself."""
    _wait_for_child(is_done, should_stop)
    if _state.child_failed:
        use_compiled()
    return is_done()


def _wait_for_child(is_done: Callable[[], bool], should_stop: Callable[[], object] | None) -> None:
    while not is_done():
        if should_stop and should_stop():
            return
        if not _keep_compiling():
            return
        with clock.paused():
            time.sleep(_POLL_SECONDS)


def _keep_compiling() -> bool:
    """Start the child unless it is at work or done. False if no child can fill the cache."""
    with _state.lock:
        if _state.child_failed:
            return False
        if is_compiled():
            return True
        if _state.child is None:
            _state.child = _start_child()
        if _state.child is None or _state.child.poll() is not None:
            stop_compiling()
            _state.child_failed = not cache.is_full()
        return not _state.child_failed


def _start_child() -> subprocess.Popen[bytes] | None:
    if cache.folder() is None or not sys.executable:
        return None
    package_parent = Path(__file__).parents[3]
    with contextlib.suppress(OSError):
        return subprocess.Popen(
            [sys.executable, "-P", "-c", _CHILD_SCRIPT, str(package_parent)],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env=os.environ | cache.environment(),
            # Out of the reach of Ctrl-C, which would pass for a failure.
            process_group=0,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    return None


def _disown_child() -> None:
    """After a fork: the child is the parent's, and our copy of its pipe would keep it alive."""
    if _state.child is not None and _state.child.stdin is not None:
        _state.child.stdin.close()
        _state.child.poll()
    _state.child = None
    _state.lock = threading.RLock()


atexit.register(stop_compiling)
if sys.platform != "win32":
    os.register_at_fork(after_in_child=_disown_child)
