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
_LATITUDE = ["latitude", "lat"]
_LONGITUDE = ["longitude", "lon", "lng"]


def trips(path: Path, reading: Reading) -> tuple[int, Iterator[tuple[str, str]]]:
    """How many trips a file has, and each trip's start and goal: from the columns from and to, or from coordinates."""
    table = sheets.read(path, reading, _is_trip_header, must_recognise=True)
    if table is None:
        raise _no_trips(path)
    table.refuse_bad_rows()
    if ends := conventions.find_ends(table.columns):
        start_column, goal_column = ends
        starts = _texts(table.columns[start_column])
        goals = _texts(table.columns[goal_column])
    elif axes := _axes(table.columns):
        from_lat, from_lon, to_lat, to_lon = (table.columns[name] for name in axes)
        starts = _positions(from_lat, from_lon)
        goals = _positions(to_lat, to_lon)
    else:
        raise _no_trips(path)
    return len(table), zip(starts, goals, strict=True)


def _no_trips(path: Path) -> ChoquetError:
    return ChoquetError(
        f"{path.name}: there is no table of trips in it. "
        "It needs the columns from and to, or from_lat, from_lon, to_lat and to_lon."
    )


def _is_trip_header(row: Sequence[str]) -> bool:
    return bool(conventions.find_ends(row) or _axes(row))


def _axes(header: Iterable[str]) -> list[str]:
    """The columns of the start's latitude and longitude and of the goal's, or none unless the header has all four."""
    roles = (Role.FROM_Y, Role.FROM_X, Role.TO_Y, Role.TO_X)
    names = [name for role in roles if (name := find(header, conventions.NAMED[role]))]
    return names if len(names) == len(roles) else []


def places(path: Path, reading: Reading) -> list[str]:
    """The places in a file: from columns of latitude and longitude, from a column of places, or one on each line."""
    table = sheets.read(path, reading, _is_place_header, must_recognise=True)
    if table is None:
        rows = csv.reader(reading.text(path).splitlines())
        return [", ".join(row).strip() for row in rows if "".join(row).strip()]
    table.refuse_bad_rows()
    latitude = find(table.columns, _LATITUDE)
    longitude = find(table.columns, _LONGITUDE)
    if latitude and longitude:
        return list(_positions(table.columns[latitude], table.columns[longitude]))
    return list(_texts(table.columns[find(table.columns, _PLACE) or ""]))


def _is_place_header(row: Sequence[str]) -> bool:
    has_degrees = find(row, _LATITUDE) and find(row, _LONGITUDE)
    return bool(has_degrees or find(row, _PLACE))


def _texts(column: Column) -> Iterator[str]:
    """A column's cells. Equal cells share one string, for a long table repeats few places."""
    codes, texts = column.coded()
    texts = [cells.unguarded(text) for text in texts]
    return (texts[code] for code in codes)


def _positions(latitudes: Column, longitudes: Column) -> Iterator[str]:
    """Places written as "latitude, longitude", with decimal points."""
    return (
        f"{latitude.replace(',', '.')}, {longitude.replace(',', '.')}"
        for latitude, longitude in zip(_texts(latitudes), _texts(longitudes), strict=True)
    )
