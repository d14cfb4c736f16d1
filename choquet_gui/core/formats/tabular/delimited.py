"""Text with a separator. Arrow reads a regular file whole; any other is read row by row."""

import csv
import io
import itertools
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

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
"""A line that is put after the text. A quoted cell that is never closed takes it in, and is known by that."""
_LONGEST_CELL = 1 << 24
_BLOCK_BYTES = 1 << 22
_SEARCHED_FOR_SEPARATOR = 1 << 20


class Body(NamedTuple):
    """The rows under a header: their numbers in the file, and their columns."""

    numbers: Ints
    columns: list[Column]


@dataclass
class Delimited:
    """A file's text, to be split at one separator."""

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
        csv.field_size_limit(_LONGEST_CELL)
        reader = csv.reader(itertools.chain(self._lines(), [_END]), delimiter=self.separator, skipinitialspace=True)
        first_line = 1
        try:
            for row in reader:
                if row == [_END]:
                    return
                spans_lines = reader.line_num > first_line
                if spans_lines and (row[-1].endswith(_END) or any(map(self._holds_a_row, row))):
                    raise csv.Error("a quotation mark is never closed")
                yield first_line, row
                first_line = reader.line_num + 1
        except csv.Error as error:
            raise ChoquetError(f"{self.name}, line {first_line}: {error}. Correct the row.") from error

    def _holds_a_row(self, cell: str) -> bool:
        """Whether a cell has swallowed an arc's row, as happens between two stray quotation marks."""
        for line in cell.splitlines()[1:]:
            row = line.split(self.separator)
            has_ends = len(row) > 2 and row[0] and row[1]
            if has_ends and any(looks_numeric(cost.strip()) for cost in row[2:]):
                return True
        return False

    def begins_with_quote(self, line: int) -> bool:
        return next(itertools.islice(self._lines(), line - 1, None), "").startswith('"')

    def read_whole(self, first_line: int) -> Body | None:
        """The rows from a line on, read at once. This gives None unless each is one line, and all are equally wide."""
        if self.separator == " ":
            return None
        skipped = sum(map(len, itertools.islice(self._lines(), first_line - 1)))
        data = self.text[skipped:].rstrip("\r\n").encode()
        table = self._arrow_table(data)
        if table is None:
            return None
        has_a_line_a_row = table.num_rows == data.count(b"\n") + 1 and data.count(b"\r") == data.count(b"\r\n")
        if not has_a_line_a_row:
            return None
        texts = table.columns
        if self._may_have_spaces(data):
            texts = [pc.utf8_trim_whitespace(text) for text in texts]
        return Body(np.arange(first_line, first_line + table.num_rows), [Column(text) for text in texts])

    def _arrow_table(self, data: bytes) -> Any:
        """The cells as an Arrow table of strings, or None if Arrow cannot read them as :meth:`rows` would."""
        first_line = data.partition(b"\n")[0].decode()
        first_row = next(csv.reader(io.StringIO(first_line, newline=""), delimiter=self.separator), [])
        quotes = data.count(b'"')
        # Arrow does not see a quotation mark that follows a space.
        has_spaced_quote = quotes > 0 and f'{self.separator} "'.encode() in data
        if not first_row or quotes % 2 or has_spaced_quote:
            return None
        names = [str(index) for index in range(len(first_row))]
        try:
            return arrow_csv.read_csv(
                pa.py_buffer(data),
                arrow_csv.ReadOptions(column_names=names, block_size=_BLOCK_BYTES),
                arrow_csv.ParseOptions(delimiter=self.separator),
                arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
            )
        except (pa.ArrowInvalid, ValueError):
            return None

    def _may_have_spaces(self, data: bytes) -> bool:
        has_stray_tabs = self.separator != "\t" and b"\t" in data
        return has_stray_tabs or b" " in data or not data.isascii()


def grids(path: Path, text: str) -> Iterator[Delimited]:
    """The text under each separator that it may have."""
    if not text.isascii():
        # Macs may write é as e and an accent, which must not make it another name.
        text = unicodedata.normalize("NFC", text)
    separators = _SEPARATORS
    opening = text[:_SEARCHED_FOR_SEPARATOR]
    if declaration := re.match(r'\s*"?sep=(?P<separator>.)"?[^\r\n]*', text, re.IGNORECASE):
        text = text[declaration.end() :]
        if declaration["separator"] not in '"\r':
            separators = declaration["separator"]
    for separator in separators:
        if separator in opening:
            yield Delimited(path.name, text, separator)
