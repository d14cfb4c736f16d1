"""A CSV file that grows by whole rows, and can be carried on after an interruption."""

import contextlib
import csv
import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import cells, writing


class Journal:
    """While it is unfinished, a file beside it holds a ``fingerprint`` of the inputs. ``done`` counts its rows."""

    def __init__(self, path: Path, header: Sequence[str], fingerprint: str) -> None:
        self.path, self.header, self._mark = path, header, path.with_name(f"{path.name}.unfinished")
        if writing.descriptor(path) is not None or (path.exists() and not path.is_file()):
            raise ChoquetError(f"{path}: the rows need a plain file, so that a later run can carry on.")
        with self._writing():
            marked = path.is_file() and self._mark.is_file()
            self.changed = marked and self._mark.read_bytes() != fingerprint.encode()
            self.done = self._trim() if marked and not self.changed else 0
            if not self.done:
                self._mark.unlink(missing_ok=True)
                cells.write_csv(path, header, [])
                self._mark.write_text(fingerprint)
            self._file = os.open(path, os.O_WRONLY | os.O_APPEND | getattr(os, "O_BINARY", 0))

    @contextlib.contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise ChoquetError(
                f"{self.path}: cannot be written: {error.strerror}. The finished rows are kept."
            ) from error

    def _trim(self) -> int:
        """Cut off a last row that a power cut or a full disk left in part, and count the rest."""
        rows = length = quotes = read = 0
        with open(self.path, "r+b") as file:
            for line in file:
                read, quotes = read + len(line), quotes + line.count(b'"')
                if line.endswith(b"\r\n") and not quotes % 2:
                    rows, length = rows + 1, read
            file.truncate(length)
        return max(rows - 1, 0)

    def add(self, row: Iterable[Any]) -> None:
        data = cells.block_text([row], ",", "\r\n").encode()
        with self._writing():
            while data:
                data = data[os.write(self._file, data) :]
        self.done += 1

    def records(self) -> Iterator[dict[str, str]]:
        csv.field_size_limit(2**31 - 1)
        with open(self.path, encoding="utf-8-sig", newline="") as file:
            for record in csv.DictReader(file):
                yield {key: cells.unguarded(cell) for key, cell in record.items()}

    def close(self) -> None:
        os.close(self._file)

    def finish(self) -> None:
        self._mark.unlink(missing_ok=True)
