"""A CSV file that grows by whole rows, and can be carried on after an interruption."""

import contextlib
import csv
import io
import os
import struct
import zlib
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import BinaryIO

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import cells, locks, writing

_RECEIPT = struct.Struct("<II")
"""What the marker keeps of each line that was written: its length in bytes, and its checksum."""


class Journal:
    """The rows of a long run, each appended as soon as it is ready. Until it is closed, no other run gets the file.

    Until :meth:`finish`, a marker file beside the CSV file holds a ``fingerprint`` of the run's inputs, and a receipt
    for each row. A journal with the same fingerprint carries on after the rows that still match their receipts, and
    any other begins afresh. ``row_count`` counts the rows. ``inputs_changed`` says that an unfinished run with other
    inputs was discarded, and ``edited`` that rows were, because they had been changed.
    """

    def __init__(self, path: Path, header: Sequence[str], fingerprint: str) -> None:
        self.path = path
        self.header = header
        self._fingerprint = fingerprint.encode()
        self.row_count = 0
        self.inputs_changed = False
        self.edited = False
        if writing.descriptor(path) is not None or (path.exists() and not path.is_file()):
            raise ChoquetError(f"{path}: the rows need a plain file, so that a later run can carry on.")
        target = path.resolve()
        self._marker_path = target.with_name(f"{target.name}.unfinished")
        with self._writing(), contextlib.ExitStack() as locked:
            # Both are locked, since an editor that saves the rows puts a new file in their place.
            self._file = self._open(path, locked)
            self._marker_lock = locked.enter_context(contextlib.ExitStack())
            self._marker = self._open(self._marker_path, self._marker_lock)
            self._begin()
            self._locked = locked.pop_all()

    def _open(self, path: Path, stack: contextlib.ExitStack) -> int:
        try:
            descriptor = locks.open_locked(path)
        except locks.Taken as error:
            raise ChoquetError(
                f"{self.path}: another run is writing it. Wait for that run to end, or write to another file."
            ) from error
        stack.callback(locks.close, descriptor)
        return descriptor

    @contextlib.contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise ChoquetError(
                f"{self.path}: cannot be written: {error.strerror}. The finished rows are kept."
            ) from error

    def _begin(self) -> None:
        fingerprint = self._fingerprint
        with _from_start(self._marker) as marker:
            earlier_fingerprint = marker.read(len(fingerprint))
            receipts = marker.read()
        self.inputs_changed = earlier_fingerprint not in (b"", fingerprint)
        lines, size = (0, 0) if self.inputs_changed else self._intact(receipts)
        os.ftruncate(self._file, size)
        if lines:
            os.ftruncate(self._marker, len(fingerprint) + lines * _RECEIPT.size)
            # The header does not count.
            self.row_count = lines - 1
        else:
            os.ftruncate(self._marker, 0)
            _append(self._marker, fingerprint)
            # Without a byte-order mark, Excel would assume a code page.
            self._add_line("\ufeff" + _line(self.header))

    def _intact(self, receipts: bytes) -> tuple[int, int]:
        """How many lines at the file's start are as they were written, and their size in bytes."""
        count = len(receipts) // _RECEIPT.size
        lines = 0
        size = 0
        with _from_start(self._file) as file:
            for length, checksum in _RECEIPT.iter_unpack(receipts[: count * _RECEIPT.size]):
                line = file.read(length)
                if zlib.crc32(line) != checksum:
                    # A kill, a power cut or a full disk may leave the last row in part.
                    self.edited = lines < count - 1 or len(line) == length
                    break
                lines += 1
                size += length
        return lines, size

    def _add_line(self, line: str) -> None:
        data = line.encode()
        _append(self._marker, _RECEIPT.pack(len(data), zlib.crc32(data)))
        _append(self._file, data)

    def add(self, row: Iterable[object]) -> None:
        """Append a row. It is not buffered, so it survives if the process is killed."""
        with self._writing():
            self._add_line(_line(row))
        self.row_count += 1

    def verify(self) -> None:
        """Raise unless the file holds just what was written to it."""
        with self._writing():
            with _from_start(self._marker) as marker:
                lines, size = self._intact(marker.read()[len(self._fingerprint) :])
            status = os.fstat(self._file)
            in_place = self.path.exists() and os.path.samestat(status, self.path.stat())
        if not in_place or lines != self.row_count + 1 or size != status.st_size:
            raise ChoquetError(
                f"{self.path}: something else changed it during the run. The same command solves those rows again."
            )

    def records(self) -> Iterator[dict[str, str]]:
        """Every row in the file, those of earlier runs too, by the header's names."""
        csv.field_size_limit(2**31 - 1)
        with io.TextIOWrapper(_from_start(self._file), encoding="utf-8-sig", newline="") as file:
            for record in csv.DictReader(file):
                yield {key: cells.unguarded(cell) for key, cell in record.items()}

    def close(self) -> None:
        self._locked.close()

    def finish(self) -> None:
        """Mark the run as complete, so that the next begins afresh."""
        # Windows removes no file that is open.
        self._marker_lock.close()
        self._marker_path.unlink(missing_ok=True)


def _line(row: Iterable[object]) -> str:
    return cells.block_text([row], delimiter=",", line_end="\r\n")


def _from_start(descriptor: int) -> BinaryIO:
    """A reader of an open file, which leaves the file open."""
    os.lseek(descriptor, 0, os.SEEK_SET)
    return open(descriptor, "rb", closefd=False)


def _append(descriptor: int, data: bytes) -> None:
    while data:
        written = os.write(descriptor, data)
        data = data[written:]
