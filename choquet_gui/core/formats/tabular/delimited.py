"""Text with a separator. Arrow reads a regular file whole; any other is read row by row."""

import csv
import io
import itertools
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats.tabular.columns import Column, looks_numeric
from choquet_gui.core.model.values import Ints

_SEPARATORS = ",;\t| "
_LINES = re.compile(r"[^\r\n]*(?:\r*\n|\r)|[^\r\n]+")
_END = "\uffff"


@dataclass
class Delimited:
    name: str
    text: str
    separator: str

    @property
    def semicolons(self) -> bool:
        return self.separator == ";"

    def _lines(self) -> Iterator[str]:
        return (match[0] for match in _LINES.finditer(self.text))

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Each row with the number of its first line."""
        csv.field_size_limit(1 << 24)
        # A cell that is still open at the end takes in this last line.
        reader = csv.reader(itertools.chain(self._lines(), [_END]), delimiter=self.separator, skipinitialspace=True)
        begins = 1
        try:
            for row in reader:
                if row == [_END]:
                    return
                if reader.line_num > begins and (row[-1].endswith(_END) or any(map(self._holds_a_row, row))):
                    raise csv.Error("a quotation mark is never closed")
                yield begins, row
                begins = reader.line_num + 1
        except csv.Error as error:
            raise ChoquetError(f"{self.name}, line {begins}: {error}. Correct the row.") from error

    def _holds_a_row(self, cell: str) -> bool:
        """A second stray quotation mark closes the first, with the rows between them inside the cell."""
        inner = (line.split(self.separator) for line in cell.splitlines()[1:])
        return any(
            len(row) > 2 and all(row[:2]) and any(looks_numeric(one.strip()) for one in row[2:]) for row in inner
        )

    def is_quoted(self, line: int) -> bool:
        return next(itertools.islice(self._lines(), line - 1, None), "").startswith('"')

    def whole(self, line: int) -> tuple[Ints, list[Column]] | None:
        """The rows from a line on, with their numbers, if each is one line with as many cells as the others."""
        body = self.text[sum(map(len, itertools.islice(self._lines(), line - 1))) :].rstrip("\r\n").encode()
        width = len(
            next(csv.reader(io.StringIO(body.partition(b"\n")[0].decode(), newline=""), delimiter=self.separator), ())
        )
        quotes, spaced = (
            body.count(b'"'),
            b" " in body or not body.isascii() or (b"\t" in body and self.separator != "\t"),
        )
        if self.separator == " " or not width or quotes % 2 or (quotes and f'{self.separator} "'.encode() in body):
            return None
        names = list(map(str, range(width)))
        try:
            table = arrow_csv.read_csv(
                pa.py_buffer(body),
                arrow_csv.ReadOptions(column_names=names, block_size=1 << 22),
                arrow_csv.ParseOptions(delimiter=self.separator),
                arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
            )
        except (pa.ArrowInvalid, ValueError):
            return None
        if table.num_rows != body.count(b"\n") + 1 or body.count(b"\r") != body.count(b"\r\n"):
            return None
        found = [Column(pc.utf8_trim_whitespace(one) if spaced else one) for one in table.columns]
        return np.arange(line, line + table.num_rows), found


def readings(path: Path, text: str) -> Iterator[Delimited]:
    """The text under each separator that it may have."""
    # Macs may write é as e and an accent, which must not make it another name.
    text = text if text.isascii() else unicodedata.normalize("NFC", text)
    declared = re.match(r'\s*"?sep=(.)"?[^\r\n]*', text, re.IGNORECASE)
    for separator in declared[1] if declared and declared[1] not in '"\r' else _SEPARATORS:
        if separator in text[: 1 << 20]:
            yield Delimited(path.name, text[declared.end() :] if declared else text, separator)
