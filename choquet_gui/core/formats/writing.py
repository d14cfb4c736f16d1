"""Writing files, so that each is wholly the old one or wholly the new one, whatever happens."""

import contextlib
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


class _Draft(NamedTuple):
    name: PathLike
    draft: Path
    target: Path


_waiting: ContextVar[list[_Draft] | None] = ContextVar("drafts", default=None)


def descriptor(path: PathLike) -> int | None:
    """The open file of this process that a name such as /dev/stdout stands for."""
    name = os.path.abspath(path)
    for _ in range(40):
        folder, last = os.path.split(name)
        if last.isdigit() and re.fullmatch(rf"/dev/fd|/proc/{os.getpid()}(/task/\d+)?/fd", os.path.realpath(folder)):
            return int(last)
        if not os.path.islink(name):
            break
        name = os.path.join(folder, os.readlink(name))
    return None


def _is_stream(path: PathLike) -> bool:
    return os.path.exists(path) and (Path(path).is_char_device() or Path(path).is_fifo())


def _beside(target: Path) -> Path:
    return target.with_name(f".{target.name[:60]}.{uuid.uuid4().hex[:8]}.tmp")


def _failure(path: PathLike, error: OSError, outcome: str = "Nothing was changed") -> ChoquetError:
    return ChoquetError(f"{path}: cannot be written: {error.strerror or error}. {outcome}; choose another place.")


@contextlib.contextmanager
def together() -> Iterator[None]:
    """The files written inside are swapped in at the end: all of them, or none."""
    if _waiting.get() is not None:
        yield
        return
    drafts: list[_Draft] = []
    token = _waiting.set(drafts)
    try:
        yield
        _swap(drafts)
    finally:
        _waiting.reset(token)
        _remove(one.draft for one in drafts)


def _remove(paths: Iterable[Path]) -> None:
    for path in paths:
        with contextlib.suppress(OSError):
            path.unlink()


def _swap(drafts: list[_Draft]) -> None:
    spares = {one.target: _beside(one.target) for one in drafts[:-1] if one.target.exists()}
    for done, one in enumerate(drafts):
        try:
            if one.target in spares:
                _keep(one.target, spares[one.target])
            os.replace(one.draft, one.target)
        except OSError as error:
            stuck = [old.target for old in drafts[:done] if not _take_back(old.target, spares.get(old.target))]
            _remove(spare for target, spare in spares.items() if target not in stuck)
            changed = f"Written all the same: {', '.join(target.name for target in stuck)}"
            raise _failure(one.name, error, *[changed] * bool(stuck)) from error
    _remove(spares.values())


def _keep(target: Path, spare: Path) -> None:
    try:
        os.link(target, spare)
    except OSError:
        spare.touch(0o600)
        shutil.copy2(target, spare)


def _take_back(target: Path, spare: Path | None) -> bool:
    try:
        os.replace(spare, target) if spare else target.unlink()
    except OSError:
        return False
    return True


@contextlib.contextmanager
def replacing(path: PathLike) -> Iterator[BinaryIO]:
    """A file to write, which takes the old one's place once it is whole. A name that ends in .gz is written gzipped."""
    number = descriptor(path)
    if number is not None or _is_stream(path):
        try:
            # A descriptor is shared, not opened anew, so that what it holds already stays.
            with open(path if number is None else os.dup(number), "wb") as stream:
                yield stream
        except BrokenPipeError:
            raise
        except OSError as error:
            raise _failure(path, error, "Part of it may have been written") from error
        return
    target = Path(os.path.realpath(path))
    with together():
        drafts = _waiting.get()
        assert drafts is not None
        try:
            drafts.append(_Draft(path, _beside(target), target))
            with _drafting(drafts[-1].draft, target) as file:
                yield file
        except OSError as error:
            raise _failure(path, error) from error


@contextlib.contextmanager
def _drafting(draft: Path, target: Path) -> Iterator[BinaryIO]:
    old = target.stat() if target.exists() else None
    if target.is_dir():
        raise IsADirectoryError(21, "it is a folder")
    if old and not os.access(target, os.W_OK):
        raise PermissionError(13, "the file is read-only")
    # The old file may be private, so its draft is until it has the same owner and mode.
    with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, 0o600 if old else 0o666)) as file:
        if target.suffix == ".gz":
            with gzip.GzipFile(target.name, "wb", 6, file) as packed:
                yield cast(BinaryIO, packed)
        else:
            yield file
        file.flush()
        os.fsync(file.fileno())
    if old:
        for owner in (-1, old.st_uid) if hasattr(os, "chown") else ():
            with contextlib.suppress(OSError):
                os.chown(draft, owner, old.st_gid)
        shutil.copymode(target, draft)


def write_lines(path: PathLike, lines: Iterable[str], tick: Tick) -> None:
    pending = iter(lines)
    with replacing(path) as file:
        while batch := list(itertools.islice(pending, 4096)):
            file.write(("\n".join(batch) + "\n").encode())
            tick()
