"""Where compiled kernels are kept."""

import atexit
import contextlib
import functools
import hashlib
import os
import platform
import re
import shutil
import sys
import tempfile
import time
from importlib import metadata
from pathlib import Path

import platformdirs

VARIABLE = "CHOQUET_CACHE_DIR"
_HERE = Path(__file__).parent
_OTHERS_KEPT = 2
_SECONDS_KEPT = 14 * 86400
_READY = "ready"
_TALLY = "uncompiled-seconds"
_KERNEL_MARK = re.compile(rb"@(urgent_)?kernel")
_SHAPING_KERNELS = ("compiling.py", "problem.py", "records.py", "rounding.py")
"""These files hold no kernel, but compiled kernels depend on them."""


@functools.cache
def folder() -> Path | None:
    """A writable folder for this version's kernels, or None if there is none to be had.

    Where the user's cache cannot be written, it is a temporary folder, which lasts as long as this process.
    """
    name = f"kernels-{_fingerprint()}"
    base = os.environ.get(VARIABLE) or platformdirs.user_cache_dir("choquet-explorer", appauthor=False)
    with contextlib.suppress(OSError):
        return _opened(Path(base, name).absolute())
    with contextlib.suppress(OSError):
        base = tempfile.mkdtemp(prefix="choquet-")
        atexit.register(shutil.rmtree, base, ignore_errors=True)
        return _opened(Path(base, name))
    return None


def _fingerprint() -> str:
    """A hash of all the kernels' source. Numba notices a change in a kernel's own file, but not in those it calls."""
    digest = hashlib.sha256(f"{_HERE} {sys.version} {platform.machine()} {metadata.version('numba')}".encode())
    for source in sorted(_HERE.rglob("*.py")):
        text = source.read_bytes()
        if _KERNEL_MARK.search(text) or source.name in _SHAPING_KERNELS:
            digest.update(text + str(source.stat().st_mtime).encode())
    return digest.hexdigest()[:16]


def _opened(path: Path) -> Path:
    """Make the folder, and mark it as used. Raises OSError if it cannot be written."""
    path.mkdir(parents=True, exist_ok=True)
    tempfile.TemporaryFile(dir=path).close()
    os.utime(path)
    _prune(path)
    return path


def _prune(ours: Path) -> None:
    """Remove other versions' kernels, but for the few that another install may still be using."""
    with contextlib.suppress(OSError):
        others = [other for other in ours.parent.glob("kernels-" + "[0-9a-f]" * 16) if other != ours]
        newest_first = sorted(others, key=lambda other: -other.stat().st_mtime)
        for rank, other in enumerate(newest_first):
            if rank >= _OTHERS_KEPT or time.time() - other.stat().st_mtime > _SECONDS_KEPT:
                shutil.rmtree(other, ignore_errors=True)


def environment() -> dict[str, str]:
    """The variables under which another process shares this one's folder."""
    path = folder()
    return {} if path is None else {VARIABLE: str(path.parent)}


def is_full() -> bool:
    """Whether every kernel can be loaded without compiling."""
    return _has_mark(_READY)


def mark_full() -> None:
    """Tell every process that all the kernels are in the folder."""
    _leave_mark(_READY)


def holds(kernel: str) -> bool:
    """Whether :func:`mark_held` has been told of the kernel of this name."""
    return _has_mark(f"{_READY}-{kernel}")


def mark_held(kernel: str) -> None:
    """Tell every process that the kernel of this name can be loaded without compiling."""
    _leave_mark(f"{_READY}-{kernel}")


def _has_mark(name: str) -> bool:
    path = folder()
    return path is not None and (path / name).exists()


def _leave_mark(name: str) -> None:
    if (path := folder()) is not None:
        with contextlib.suppress(OSError):
            (path / name).touch()


def uncompiled_seconds() -> float:
    """The time that earlier commands have spent in uncompiled kernels, as :func:`add_uncompiled_seconds` was told."""
    if (path := folder()) is not None:
        with contextlib.suppress(OSError, ValueError):
            return float((path / _TALLY).read_text())
    return 0.0


def add_uncompiled_seconds(seconds: float) -> None:
    """Add a command's time in uncompiled kernels to the tally that the folder keeps."""
    if (path := folder()) is not None:
        with contextlib.suppress(OSError):
            (path / _TALLY).write_text(str(uncompiled_seconds() + seconds))
