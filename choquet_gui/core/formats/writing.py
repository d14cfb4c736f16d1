"""Writing files, so that each is wholly the old one or wholly the new one, whatever happens.

The contents go into a hidden draft beside the file, which is then renamed over it.
"""

import contextlib
import errno
import gzip
import itertools
import os
import re
import shutil
import uuid
from collections.abc import Iterable, Iterator
from contextvars import ContextVar
from pathlib import Path
from typing import BinaryIO, NamedTuple, cast

from choquet_gui.core.cancelling import Tick
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats.files import PathLike

_MOST_LINKS = 40
"""Symbolic links that are followed in a row, as in Linux."""
_LINES_PER_TICK = 4096


class _Draft(NamedTuple):
    """New contents at ``path`` that are to replace ``target``. ``name`` is the target as the user gave it."""

    name: PathLike
    path: Path
    target: Path


_pending_drafts: ContextVar[list[_Draft] | None] = ContextVar("drafts", default=None)


def write_lines(path: PathLike, lines: Iterable[str], tick: Tick) -> None:
    """Replace a file with lines of UTF-8 text."""
    pending = iter(lines)
    with replacing(path) as file:
        while batch := list(itertools.islice(pending, _LINES_PER_TICK)):
            file.write(("\n".join(batch) + "\n").encode())
            tick()


@contextlib.contextmanager
def replacing(path: PathLike) -> Iterator[BinaryIO]:
    """A file to write, which takes the old one's place once it is whole. A name that ends in .gz is written gzipped.

    A pipe or a device cannot be replaced, and is written directly.
    """
    if descriptor(path) is not None or _is_stream(path):
        with _streaming(path) as stream:
            yield stream
        return
    target = Path(os.path.realpath(path))
    with together():
        drafts = _pending_drafts.get()
        assert drafts is not None
        draft = _Draft(path, _temporary_beside(target), target)
        drafts.append(draft)
        try:
            with _drafting(draft) as file:
                yield file
        except OSError as error:
            raise _failure(path, error) from error


@contextlib.contextmanager
def together() -> Iterator[None]:
    """The files written inside are swapped in at the end: all of them, or none."""
    if _pending_drafts.get() is not None:
        # An outer block will swap them.
        yield
        return
    drafts: list[_Draft] = []
    token = _pending_drafts.set(drafts)
    try:
        yield
        _swap_in(drafts)
    finally:
        _pending_drafts.reset(token)
        _remove(draft.path for draft in drafts)


def descriptor(path: PathLike) -> int | None:
    """The number of this process's open file that a name such as /dev/stdout stands for, or None."""
    descriptor_folder = rf"/dev/fd|/proc/{os.getpid()}(/task/\d+)?/fd"
    name = os.path.abspath(path)
    for _ in range(_MOST_LINKS):
        folder, entry = os.path.split(name)
        if entry.isdigit() and re.fullmatch(descriptor_folder, os.path.realpath(folder)):
            return int(entry)
        if not os.path.islink(name):
            break
        name = os.path.join(folder, os.readlink(name))
    return None


def _is_stream(path: PathLike) -> bool:
    return os.path.exists(path) and (Path(path).is_char_device() or Path(path).is_fifo())


@contextlib.contextmanager
def _streaming(path: PathLike) -> Iterator[BinaryIO]:
    number = descriptor(path)
    try:
        # A descriptor is shared, not opened anew, so that what it holds already stays.
        with open(path if number is None else os.dup(number), "wb") as stream:
            yield stream
    except BrokenPipeError:
        raise
    except OSError as error:
        raise _failure(path, error, outcome="Part of it may have been written") from error


@contextlib.contextmanager
def _drafting(draft: _Draft) -> Iterator[BinaryIO]:
    """The draft, open for writing. Afterwards it is on the disk, with the owner and mode of the old file."""
    target = draft.target
    old_status = target.stat() if target.exists() else None
    if target.is_dir():
        raise IsADirectoryError(errno.EISDIR, "it is a folder")
    if old_status and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, "the file is read-only")
    # The old file may be private, so the draft stays private until it has the same owner and mode.
    mode = 0o600 if old_status else 0o666
    with open(draft.path, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
        if target.suffix == ".gz":
            with gzip.GzipFile(target.name, "wb", compresslevel=6, fileobj=file) as packed:
                yield cast(BinaryIO, packed)
        else:
            yield file
        file.flush()
        os.fsync(file.fileno())
    if old_status:
        _copy_owner(old_status, draft.path)
        shutil.copymode(target, draft.path)


def _copy_owner(status: os.stat_result, path: Path) -> None:
    """Give a file the group and the owner in ``status``, as far as that is allowed."""
    if not hasattr(os, "chown"):
        return
    # The group alone comes first: a user may be allowed to change that, and not the owner.
    with contextlib.suppress(OSError):
        os.chown(path, uid=-1, gid=status.st_gid)
    with contextlib.suppress(OSError):
        os.chown(path, uid=status.st_uid, gid=status.st_gid)


def _swap_in(drafts: list[_Draft]) -> None:
    """Rename each draft over its target. If a rename fails, those before it are undone."""
    # The last target needs no backup, since nothing can fail after it is replaced.
    backups = {draft.target: _temporary_beside(draft.target) for draft in drafts[:-1] if draft.target.exists()}
    replaced: list[Path] = []
    for draft in drafts:
        try:
            if draft.target in backups:
                _back_up(draft.target, backups[draft.target])
            os.replace(draft.path, draft.target)
        except OSError as error:
            stuck = _roll_back(replaced, backups)
            if stuck:
                names = ", ".join(target.name for target in stuck)
                raise _failure(draft.name, error, outcome=f"Written all the same: {names}") from error
            raise _failure(draft.name, error) from error
        replaced.append(draft.target)
    _remove(backups.values())


def _back_up(target: Path, backup: Path) -> None:
    try:
        os.link(target, backup)
    except OSError:
        # Not every file system has hard links.
        backup.touch(mode=0o600)
        shutil.copy2(target, backup)


def _roll_back(replaced: list[Path], backups: dict[Path, Path]) -> list[Path]:
    """Put the old files back, and remove those that are new. Returns where that failed; those backups are kept."""
    stuck = []
    for target in replaced:
        try:
            if target in backups:
                os.replace(backups[target], target)
            else:
                target.unlink()
        except OSError:
            stuck.append(target)
    _remove(backup for target, backup in backups.items() if target not in stuck)
    return stuck


def _temporary_beside(target: Path) -> Path:
    # The name is cut short, so that the longer one stays within the file system's limit.
    return target.with_name(f".{target.name[:60]}.{uuid.uuid4().hex[:8]}.tmp")


def _remove(paths: Iterable[Path]) -> None:
    for path in paths:
        with contextlib.suppress(OSError):
            path.unlink()


def _failure(path: PathLike, error: OSError, outcome: str = "Nothing was changed") -> ChoquetError:
    return ChoquetError(f"{path}: cannot be written: {error.strerror or error}. {outcome}; choose another place.")
