"""Tables of trips, and lists of places."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import cells
from choquet_gui.core.formats.reading import Reading, Role
from choquet_gui.core.formats.tabular import conventions, sheets
from choquet_gui.core.formats.tabular.columns import Column
from choquet_gui.core.formats.tabular.conventions import find

_PLACE = ["place", "node", "nodeid", "id", "from", "to", "name"]
_DEGREES = ["latitude", "lat"], ["longitude", "lon", "lng"]


def _cells(column: Column) -> Iterator[str]:
    codes, texts = column.coded()
    texts = [cells.unguarded(text) for text in texts]
    return (texts[code] for code in codes)


def _positions(north: Column, east: Column) -> Iterator[str]:
    return (f"{a.replace(',', '.')}, {b.replace(',', '.')}" for a, b in zip(_cells(north), _cells(east), strict=True))


def _axes(header: Iterable[str]) -> list[str]:
    """The columns of both ends' latitudes and longitudes, if it has all four."""
    roles = Role.FROM_Y, Role.FROM_X, Role.TO_Y, Role.TO_X
    found = [name for role in roles if (name := find(header, conventions.NAMED[role]))]
    return found if len(found) == len(roles) else []


def trips(path: Path, reading: Reading) -> tuple[int, Iterator[tuple[str, str]]]:
    """How many there are, and each one's places: from the columns from and to, or else from their coordinates."""
    table = sheets.read(path, reading, lambda row: bool(conventions.find_ends(row) or _axes(row)), must_recognise=True)
    if table is not None and (ends := conventions.find_ends(table.sound().columns)):
        starts, goals = (_cells(table.columns[name]) for name in ends)
    elif table is not None and (axes := [table.columns[name] for name in _axes(table.columns)]):
        starts, goals = _positions(*axes[:2]), _positions(*axes[2:])
    else:
        raise ChoquetError(
            f"{path.name}: there is no table of trips in it. "
            "It needs the columns from and to, or from_lat, from_lon, to_lat and to_lon."
        )
    return len(table), zip(starts, goals, strict=True)


def _is_place_header(row: Sequence[str]) -> bool:
    return bool(find(row, _PLACE) or all(find(row, names) for names in _DEGREES))


def places(path: Path, reading: Reading) -> list[str]:
    """From columns of latitude and longitude, or else a column of places, or else one on each line."""
    table = sheets.read(path, reading, _is_place_header, must_recognise=True)
    if table is None:
        return [", ".join(row).strip() for row in csv.reader(reading.text(path).splitlines()) if "".join(row).strip()]
    north, east = (find(table.sound().columns, names) for names in _DEGREES)
    if north and east:
        return list(_positions(table.columns[north], table.columns[east]))
    return list(_cells(table.columns[find(table.columns, _PLACE) or ""]))
