"""Keeping a file to one run at a time. The system holds the lock, so it ends with the process, however that ends."""

import errno
import os
import sys
from pathlib import Path

if sys.platform == "win32":
    import msvcrt
else:
    import fcntl

_FAR_BYTE = 1 << 40
"""On Windows nobody else can read a locked byte, so the one that is locked lies far beyond the end."""
_HELD_BY_ANOTHER = (errno.EAGAIN, errno.EACCES)

_descriptors: set[int] = set()


class Taken(Exception):
    """Another run holds the lock."""


def open_locked(path: Path) -> int:
    """Open or create a file, to read and append, and lock it. A file system without locks leaves it unlocked."""
    descriptor = os.open(path, os.O_RDWR | os.O_CREAT | os.O_APPEND | getattr(os, "O_BINARY", 0), 0o666)
    try:
        _lock(descriptor)
    except OSError as error:
        if error.errno in _HELD_BY_ANOTHER:
            os.close(descriptor)
            raise Taken from error
    _descriptors.add(descriptor)
    return descriptor


def close(descriptor: int) -> None:
    """Close a file of :func:`open_locked`, which ends its lock."""
    _descriptors.discard(descriptor)
    os.close(descriptor)


def _lock(descriptor: int) -> None:
    if sys.platform == "win32":
        os.lseek(descriptor, _FAR_BYTE, os.SEEK_SET)
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _let_go_in_child() -> None:
    """A forked worker shares its parent's locks, and must not keep them alive if the parent is killed."""
    for descriptor in list(_descriptors):
        close(descriptor)


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_let_go_in_child)
