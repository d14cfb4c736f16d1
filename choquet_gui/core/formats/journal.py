"""A CSV file that grows by whole rows, and can be carried on after an interruption."""

import contextlib
import csv
import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import cells, writing


class Journal:
    """The rows of a long run, each appended as soon as it is ready.

    Until :meth:`finish`, a marker file beside the CSV file holds a ``fingerprint`` of the run's inputs. A journal with
    the same fingerprint carries on after the rows that are there, and any other begins afresh. ``row_count`` counts the
    rows, and ``inputs_changed`` says that an unfinished run with other inputs was discarded.
    """

    def __init__(self, path: Path, header: Sequence[str], fingerprint: str) -> None:
        self.path = path
        self.header = header
        self._marker = path.with_name(f"{path.name}.unfinished")
        if writing.descriptor(path) is not None or (path.exists() and not path.is_file()):
            raise ChoquetError(f"{path}: the rows need a plain file, so that a later run can carry on.")
        with self._writing():
            unfinished = path.is_file() and self._marker.is_file()
            self.inputs_changed = unfinished and self._marker.read_bytes() != fingerprint.encode()
            self.row_count = self._trim() if unfinished and not self.inputs_changed else 0
            if not self.row_count:
                self._marker.unlink(missing_ok=True)
                cells.write_csv(path, header, rows=[])
                self._marker.write_text(fingerprint)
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
        whole_rows = 0
        whole_bytes = 0
        bytes_read = 0
        quotes = 0
        with open(self.path, "r+b") as file:
            for line in file:
                bytes_read += len(line)
                quotes += line.count(b'"')
                # After an odd number of quotes, a line break lies inside a cell.
                if line.endswith(b"\r\n") and quotes % 2 == 0:
                    whole_rows += 1
                    whole_bytes = bytes_read
            file.truncate(whole_bytes)
        # The header does not count.
        return max(whole_rows - 1, 0)

    def add(self, row: Iterable[object]) -> None:
        """Append a row. It is not buffered, so it survives if the process is killed."""
        data = cells.block_text([row], delimiter=",", line_end="\r\n").encode()
        with self._writing():
            while data:
                written = os.write(self._file, data)
                data = data[written:]
        self.row_count += 1

    def records(self) -> Iterator[dict[str, str]]:
        """Every row in the file, those of earlier runs too, by the header's names."""
        csv.field_size_limit(2**31 - 1)
        with open(self.path, encoding="utf-8-sig", newline="") as file:
            for record in csv.DictReader(file):
                yield {key: cells.unguarded(cell) for key, cell in record.items()}

    def close(self) -> None:
        os.close(self._file)

    def finish(self) -> None:
        """Mark the run as complete, so that the next begins afresh."""
        self._marker.unlink(missing_ok=True)
