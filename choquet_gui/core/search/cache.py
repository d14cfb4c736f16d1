"""Where compiled kernels are kept, and a way to compile them that can be cancelled."""

import contextlib
import functools
import hashlib
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from importlib import metadata
from pathlib import Path

import platformdirs

from choquet_gui.core.cancelling import Cancelled
from choquet_gui.core.search.options import ALGORITHMS

_HERE = Path(__file__).parent
_OTHERS_KEPT, _SECONDS_KEPT = 2, 14 * 86400
_compiling = {algorithm: threading.Lock() for algorithm in ALGORITHMS}


@functools.cache
def folder() -> Path | None:
    """A writable folder named after all the kernels' source, or None if there is none to be had.

    Numba notices a change only in a kernel's own file, not in those that it calls.
    """
    digest = hashlib.sha256(f"{_HERE} {sys.version} {platform.machine()} {metadata.version('numba')}".encode())
    for source in sorted(_HERE.rglob("*.py")):
        text = source.read_bytes()
        if b"@kernel" in text or source.name in ("records.py", "compiling.py", "rounding.py"):
            digest.update(text + str(source.stat().st_mtime).encode())
    base = Path(os.environ.get("CHOQUET_CACHE_DIR") or platformdirs.user_cache_dir("choquet-explorer", False))
    path = base / f"kernels-{digest.hexdigest()[:16]}"
    try:
        path.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path).close()
        os.utime(path)
    except OSError:
        return None
    _prune(path)
    return path


def _prune(ours: Path) -> None:
    """Remove other versions' kernels, but for the few that another install may still be using."""
    with contextlib.suppress(OSError):
        others = [one for one in ours.parent.glob("kernels-" + "[0-9a-f]" * 16) if one != ours]
        for rank, one in enumerate(sorted(others, key=lambda one: -one.stat().st_mtime)):
            if rank >= _OTHERS_KEPT or time.time() - one.stat().st_mtime > _SECONDS_KEPT:
                shutil.rmtree(one, ignore_errors=True)


def is_compiled(algorithm: str) -> bool:
    path = folder()
    return path is not None and (path / f"ready-{algorithm}").exists()


def mark_compiled(algorithm: str) -> None:
    path = folder()
    if path is not None and path.is_dir():
        (path / f"ready-{algorithm}").touch()


def compile_elsewhere(algorithm: str, should_stop: Callable[[], bool]) -> None:
    """Fill the cache from a child process, which neither holds this one's GIL nor outlives a request to stop.

    If the child fails, the search compiles for itself later, and any error shows there.
    """
    while not _compiling[algorithm].acquire(timeout=0.02):
        if should_stop():
            raise Cancelled
    try:
        if folder() is not None and not is_compiled(algorithm):
            _run_child(algorithm, should_stop)
    finally:
        _compiling[algorithm].release()


def _run_child(algorithm: str, should_stop: Callable[[], bool]) -> None:
    script = "import sys; sys.path.insert(0, sys.argv[1]); from choquet_gui.core.search.solver import warm_up as go"
    command = [sys.executable, "-P", "-c", f"{script}; go(sys.argv[2])", str(_HERE.parents[2]), algorithm]
    nowhere = subprocess.DEVNULL
    no_console = getattr(subprocess, "CREATE_NO_WINDOW", 0)
    try:
        child = subprocess.Popen(command, stdin=nowhere, stdout=nowhere, stderr=nowhere, creationflags=no_console)
    except OSError:
        return
    try:
        while not should_stop():
            try:
                child.wait(0.02)
                return
            except subprocess.TimeoutExpired:
                continue
        raise Cancelled
    finally:
        child.kill()
        child.wait()
