"""Tables in CSV, TSV and xlsx files: finding the separator and the header, and reading the columns as text."""

import csv
import io
import itertools
import re
import sys
import unicodedata
import warnings
import zipfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from choquet_gui.core import limits
from choquet_gui.core.cancelling import Cancelled
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import cells, files, numerals
from choquet_gui.core.formats.source import Reading, simplified
from choquet_gui.core.model import editing

Row = tuple[int, list[str]]
IsHeader = Callable[[Sequence[str]], bool]
_LOOK_AHEAD = 60
_SEPARATORS = ",;\t| "
_MOST_COLUMNS = 1000


@dataclass
class Sheet:
    """``recognised`` says that the header was found by its words, and not by its place alone."""

    name: str
    recognised: bool
    semicolons: bool
    numbers: list[int] = field(default_factory=list)
    columns: dict[str, list[str]] = field(default_factory=dict)
    faults: dict[int, str] = field(default_factory=dict)

    def place(self, row: int, column: str) -> str:
        return f"{self.name}, row {self.numbers[row]}, column '{column}'"

    def decimal(self, names: Iterable[str], reading: Reading) -> str:
        columns = {name: self.columns[name] for name in names}
        return reading.options.decimal or numerals.decimal_mark(columns, self.semicolons, self.place, reading.tick)


def find(header: Iterable[str], spellings: Sequence[str]) -> str | None:
    """The column with the earliest of these spellings."""
    names = {simplified(name): name for name in reversed(list(header))}
    return next((names[spelling] for spelling in spellings if spelling in names), None)


def read(
    path: Path, reading: Reading, is_header: IsHeader, title: str | None = None, must_recognise: bool = False
) -> Sheet | None:
    """The table in a file or, in a workbook, on the named sheet or the first with such a header."""
    data = files.read_bytes(path, reading.tick)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ChoquetError(f"{path.name}: this is an old or encrypted Excel file. Save it as xlsx or CSV.")
    if data.startswith(b"PK\x03\x04"):
        offers = _workbook(path, data, reading, title)
    else:
        offers = _delimited(path, reading.decoded(path, data, reading.options.encoding))
    del data
    fallback = None
    for name, semicolons, rows in offers:
        top = list(itertools.islice(rows, _LOOK_AHEAD))
        at = next((at for at, (_, row) in enumerate(top) if is_header(row)), None)
        if at is not None:
            return _gather(Sheet(name, True, semicolons), top, at, rows, reading)
        widths = Counter(len(row) for _, row in top if len(row) > 1).most_common(1)
        # Without a known header, go by how many rows agree on a width.
        score = (widths[0][1], widths[0][0] > 2) if widths else None
        if score and (fallback is None or (score > fallback[0] and not path.suffix.lower().startswith(".xls"))):
            at = next(at for at, (_, row) in enumerate(top) if len(row) >= widths[0][0])
            fallback = score, Sheet(name, False, semicolons), top, at, rows
    return None if must_recognise or fallback is None else _gather(*fallback[1:], reading)


def _tidy(rows: Iterable[tuple[int, Iterable[str]]]) -> Iterator[Row]:
    for number, raw in rows:
        # Macs may write é as e and an accent, which must not make it another name.
        row = [unicodedata.normalize("NFC", cell.strip()) for cell in raw]
        while row and not row[-1]:
            row.pop()
        if row:
            yield number, row


def _delimited(path: Path, text: str) -> Iterator[tuple[str, bool, Iterator[Row]]]:
    declared = re.match(r'\s*"?sep=(.)"?[^\r\n]*', text, re.IGNORECASE)
    csv.field_size_limit(1 << 24)

    def split(separator: str) -> Iterator[tuple[int, list[str]]]:
        lines = (
            match[0]
            for match in re.finditer(r"[^\r\n]*(?:\r*\n|\r)|[^\r\n]+", text[declared.end() :] if declared else text)
        )
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        begins = 1
        try:
            for row in reader:
                if reader.line_num - begins > 20:
                    raise csv.Error("a quotation mark is never closed")
                yield begins, row
                begins = reader.line_num + 1
        except csv.Error as error:
            raise ChoquetError(f"{path.name}, row {begins}: {error}. Correct the row.") from error

    for separator in declared[1] if declared and declared[1] not in '"\r' else _SEPARATORS:
        if separator in text[: 1 << 20]:
            yield path.name, separator == ";", _tidy(split(separator))


def _workbook(
    path: Path, data: bytes, reading: Reading, title: str | None
) -> Iterator[tuple[str, bool, Iterator[Row]]]:
    import openpyxl

    def guarded(work: Callable[[], Any]) -> Any:
        # openpyxl has no error class of its own: a damaged file raises nearly anything.
        try:
            with warnings.catch_warnings(action="ignore"):
                return work()
        except (Cancelled, ChoquetError):
            raise
        except Exception as error:
            raise ChoquetError(
                f"{path.name}: this is not a sound xlsx workbook ({str(error)[:200]}). Save it again."
            ) from error

    files.check_length(
        path, guarded(lambda: sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist()))
    )
    book = guarded(lambda: openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False))
    titles = [sheet.title for sheet in book.worksheets]
    if title is not None and title not in titles:
        raise ChoquetError(f"{path.name}: there is no sheet '{title}'. The sheets are {', '.join(titles)}.")
    reading.sheets = reading.sheets or titles

    def rows(sheet: Any) -> Iterator[tuple[int, list[str]]]:
        sheet.reset_dimensions()
        found = ((number, [_cell_text(cell) for cell in row]) for number, row in enumerate(sheet.iter_rows(), 1))
        while batch := guarded(lambda: list(itertools.islice(found, 256))):
            reading.tick()
            yield from batch

    for sheet in book.worksheets:
        if title in (None, sheet.title):
            yield f"{path.name}, sheet '{sheet.title}'", False, _tidy(rows(sheet))


def _cell_text(cell: Any) -> str:
    value = cell.value
    if type(value) is int and re.fullmatch("0+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))
    text = cells.as_text(value)
    # A stored number is not in doubt, so it must not look like 1.250, which can be read two ways.
    return text + "0" if isinstance(value, float) and re.fullmatch(r"\d{1,3}\.\d{3}", text) else text


def _gather(sheet: Sheet, top: list[Row], at: int, rest: Iterator[Row], reading: Reading) -> Sheet:
    number, header = top[at]
    if len(header) > _MOST_COLUMNS:
        raise ChoquetError(
            f"{sheet.name}, row {number}: {len(header):,} columns are more than the limit of {_MOST_COLUMNS:,}."
        )
    if at:
        reading.remarks.append(f"{sheet.name}: the table begins in row {number}; what stands above it was passed over.")
    headless = not sheet.recognised and numerals.looks_numeric(header[-1])
    if headless:
        reading.remarks.append(f"{sheet.name}: there is no header, so the columns are numbered.")
    for index, title in enumerate(header):
        name = f"column {index + 1}" if headless else cells.unguarded(title) or f"unnamed {index + 1}"
        sheet.columns[editing.fresh_name(f"{name} ", sheet.columns) if name in sheet.columns else name] = []
    rows, width = itertools.chain(top[at + (not headless) :], rest), len(header)
    while batch := list(itertools.islice(rows, 4096)):
        for number, row in batch:
            if len(row) > width:
                sheet.faults[len(sheet.numbers)] = (
                    f"{sheet.name}, row {number}: it has {len(row)} cells for {width} columns. "
                    "Put quotes round any cell that holds the separator, and give every column a heading."
                )
            row[:] = row[:width] + [""] * (width - len(row))
            sheet.numbers.append(number)
        for column, found in zip(sheet.columns.values(), zip(*(row for _, row in batch), strict=True), strict=True):
            column.extend(map(sys.intern, found))
        limits.check_size(arcs=len(sheet.numbers))
        reading.advance(len(batch))
    return sheet
