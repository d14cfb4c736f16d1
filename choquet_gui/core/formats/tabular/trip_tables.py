"""Tables of trips, and lists of places."""

import csv
from collections.abc import Iterator, Sequence
from pathlib import Path

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import cells
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.formats.tabular import conventions, sheets
from choquet_gui.core.formats.tabular.columns import Column
from choquet_gui.core.formats.tabular.conventions import find
from choquet_gui.core.formats.tabular.source import Source

_PLACE = ["place", "node", "nodeid", "id", "from", "to", "name"]
_DEGREES = ["latitude", "lat"], ["longitude", "lon", "lng"]


def _whole(table: Source) -> Source:
    for fault in table.faults.values():
        raise ChoquetError(fault)
    return table


def _cells(column: Column) -> Iterator[str]:
    codes, texts = column.coded()
    texts = [cells.unguarded(text) for text in texts]
    return (texts[code] for code in codes)


def trips(path: Path, reading: Reading) -> tuple[int, Iterator[tuple[str, str]]]:
    """How many there are, and each one's places."""
    table = sheets.read(path, reading, lambda row: bool(conventions.find_ends(row)), must_recognise=True)
    if table is None or not (ends := conventions.find_ends(table.columns)):
        raise ChoquetError(f"{path.name}: there is no table of trips in it. It needs the columns from and to.")
    return len(_whole(table)), zip(_cells(table.columns[ends[0]]), _cells(table.columns[ends[1]]), strict=True)


def _is_place_header(row: Sequence[str]) -> bool:
    return bool(find(row, _PLACE) or all(find(row, names) for names in _DEGREES))


def places(path: Path, reading: Reading) -> list[str]:
    """From columns of latitude and longitude, or else a column of places, or else one on each line."""
    table = sheets.read(path, reading, _is_place_header, must_recognise=True)
    if table is None:
        return [", ".join(row).strip() for row in csv.reader(reading.text(path).splitlines()) if "".join(row).strip()]
    north, east = (find(_whole(table).columns, names) for names in _DEGREES)
    if north and east:
        pairs = zip(_cells(table.columns[north]), _cells(table.columns[east]), strict=True)
        return [f"{a.replace(',', '.')}, {b.replace(',', '.')}" for a, b in pairs]
    return list(_cells(table.columns[find(table.columns, _PLACE) or ""]))
