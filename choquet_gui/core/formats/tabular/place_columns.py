"""The columns that say where a place is, and what it is called."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import cells
from choquet_gui.core.formats.reading import Reading, Role
from choquet_gui.core.formats.tabular import conventions
from choquet_gui.core.formats.tabular.columns import Column, Kind
from choquet_gui.core.formats.tabular.conventions import find, has_word, is_named
from choquet_gui.core.formats.tabular.source import Source
from choquet_gui.core.model import values
from choquet_gui.core.model.values import Floats

_REFERENCE = ["place", "node", "nodeid", "id", "from", "to", "name", "zone", "zoneid", "osmid"]
_ID = ["id", "placeid", "geoid", "code", "ref"]
_ROW_ID = ["objectid", "fid"]
"""What a GIS numbers its rows by. They serve as ids only if there are no others."""
_TRIP_ID = ["tripid", "id", "odid", "pairid"]
_POINT = ["wkt", "geometry", "geom", "thegeom", "point", "position", "coordinates", "location", "latlon", "latlng"]
_LONGITUDE_WORD = "|".join(conventions.LONGITUDE)
_LATITUDE_WORD = "|".join(conventions.LATITUDE)
_OTHER_LONGITUDES = ["longitud", "longitudine", "länge", "laenge", "längengrad", "laengengrad", "lengtegraad"]
_OTHER_LATITUDES = ["latitud", "latitudine", "breite", "breitengrad", "breedtegraad"]
_OTHER_EASTINGS = ["rechtswert", "ostwert", "este"]
_OTHER_NORTHINGS = ["hochwert", "nordwert", "norte"]
"""Only a list of places is read by these. In a table of arcs, Länge and Breite are a road's length and width."""
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_WKT_POINT = re.compile(rf"(?i)(?:SRID=\d+;)?\s*POINT\s*Z?M?\s*\(\s*(?P<x>{_NUMBER})\s+(?P<y>{_NUMBER})[^)]*\)")
_LATITUDE_FIRST = re.compile(rf"(?i)\(?(?P<y>{_NUMBER})\s*,\s*(?P<x>{_NUMBER})\)?")
_END_WORDS = {
    Role.FROM: ["from", "origin", "source", "start", "orig", "src"],
    Role.TO: ["to", "destination", "target", "end", "dest", "dst"],
}
_AXES = {Role.FROM: (Role.FROM_X, Role.FROM_Y), Role.TO: (Role.TO_X, Role.TO_Y)}


class PlaceColumns(NamedTuple):
    """The headings of one end's columns. Any may be missing."""

    reference: str | None = None
    """A column that may name nodes or streets."""
    id: str | None = None
    name: str | None = None
    x: str | None = None
    y: str | None = None
    point: str | None = None
    """A column with both coordinates in each cell."""

    @property
    def has_positions(self) -> bool:
        return bool(self.point or (self.x and self.y))

    @property
    def locates(self) -> bool:
        return bool(self.reference) or self.has_positions

    @property
    def own_id(self) -> str | None:
        """The column of the ids, for places that are found by their positions."""
        if self.id or self.reference == self.name:
            return self.id
        return self.reference

    @property
    def in_degrees(self) -> bool:
        """Whether the headings say that the coordinates are longitude and latitude."""
        if not self.y:
            return False
        return "lat" in self.y.casefold() or find([self.y], _OTHER_LATITUDES) is not None


def _with_word(header: Collection[str], pattern: str) -> str | None:
    return next((name for name in header if has_word(name, pattern)), None)


def _axes_of_list(header: Collection[str]) -> tuple[str, str] | tuple[None, None]:
    """The columns of x and y. Degrees come first, since they need no coordinate system."""
    for x, y in (
        (find(header, conventions.LONGITUDE), find(header, conventions.LATITUDE)),
        (_with_word(header, _LONGITUDE_WORD), _with_word(header, _LATITUDE_WORD)),
        (find(header, _OTHER_LONGITUDES), find(header, _OTHER_LATITUDES)),
        (find(header, conventions.X), find(header, conventions.Y)),
        (_with_word(header, "x|eastings?"), _with_word(header, "y|northings?")),
        (find(header, _OTHER_EASTINGS), find(header, _OTHER_NORTHINGS)),
    ):
        if x and y and x != y:
            return x, y
    return None, None


def own_columns(header: Collection[str]) -> PlaceColumns:
    """The columns of the places' own ids and names."""
    own_id = find(header, _ID) or _with_word(header, "id") or find(header, _ROW_ID)
    name = find(header, ["name", "label", "title"]) or _with_word(header, "name")
    return PlaceColumns(reference=find(header, _REFERENCE), id=own_id, name=name)


def point_heading(header: Collection[str]) -> str | None:
    """The column that is named as if it held whole positions."""
    return find(header, _POINT)


def is_list_header(row: Sequence[str]) -> bool:
    return bool(find(row, _REFERENCE) or point_heading(row) or all(_axes_of_list(row)))


def of_list(table: Source) -> PlaceColumns:
    """The columns of a list of places."""
    x, y = _axes_of_list(table.columns)
    if not x and find(table.columns, ["east", "e"]) and find(table.columns, ["north", "n"]):
        x = find(table.columns, ["east", "e"])
        y = find(table.columns, ["north", "n"])
    point = None if x else next((name for name in table.columns if _holds_points(table, name)), None)
    return own_columns(table.columns)._replace(x=x, y=y, point=point)


def _holds_points(table: Source, name: str) -> bool:
    sample = table.columns[name].cells(most=20)
    if point_heading([name]) and any(map(_LATITUDE_FIRST.fullmatch, sample)):
        return True
    return any(map(_WKT_POINT.fullmatch, sample))


def of_trips(header: Collection[str]) -> tuple[PlaceColumns, PlaceColumns] | None:
    """The columns of the starts and of the goals, if this is the header of a table of trips."""
    start_reference, goal_reference = conventions.find_ends(header) or (None, None)
    starts = _of_end(header, Role.FROM, start_reference)
    goals = _of_end(header, Role.TO, goal_reference)
    return (starts, goals) if starts.locates and goals.locates else None


def _of_end(header: Collection[str], end: Role, reference: str | None) -> PlaceColumns:
    def called(*suffixes: str) -> str | None:
        return find(header, [word + suffix for suffix in suffixes for word in _END_WORDS[end]])

    x_role, y_role = _AXES[end]
    # Degrees come first, since they need no coordinate system.
    in_degrees = [name for name in header if re.search("lat|lon|lng", name, re.IGNORECASE)]
    x = find(in_degrees, conventions.NAMED[x_role]) or find(header, conventions.NAMED[x_role])
    y = find(in_degrees, conventions.NAMED[y_role]) or find(header, conventions.NAMED[y_role])
    name = called("name")
    reference = reference or called("", "node", "id") or name
    return PlaceColumns(reference, id=called("id"), name=name, x=x, y=y)


def trip_ids(table: Source) -> list[str]:
    """The trips' own ids, if they have any."""
    heading = find(table.columns, _TRIP_ID)
    return texts(table, heading) if heading else []


def texts(table: Source, heading: str | None) -> list[str]:
    """A column's cells, or blanks if there is none. Equal cells share one string, for long tables repeat few places."""
    if heading is None:
        return [""] * len(table)
    codes, distinct = table.columns[heading].coded()
    distinct = [cells.unguarded(text) for text in distinct]
    return [distinct[code] for code in codes]


def degree_texts(table: Source, columns: PlaceColumns) -> list[str]:
    """Positions as "latitude, longitude", as they are written, but with decimal points. Blank where one is missing."""
    return [
        f"{latitude.replace(',', '.')}, {longitude.replace(',', '.')}" if latitude or longitude else ""
        for latitude, longitude in zip(texts(table, columns.y), texts(table, columns.x), strict=True)
    ]


def coordinates(table: Source, columns: PlaceColumns, reading: Reading) -> Floats:
    """Each row's x and y, with NaN for a cell that is no number."""
    if columns.point:
        return np.array([_point_in(cell) for cell in texts(table, columns.point)]).reshape(-1, 2)
    axes = [columns.x or "", columns.y or ""]
    if columns.in_degrees:
        # No degree has thousands, so either mark is the decimal mark.
        with_points = [Column.of([cell.replace(",", ".") for cell in texts(table, axis)]) for axis in axes]
        return np.column_stack([column.numbers() for column in with_points])
    mark = table.decimal_mark(axes, reading)
    return np.column_stack([table.columns[axis].numbers(mark) for axis in axes])


def _point_in(cell: str) -> tuple[float, float]:
    if match := _WKT_POINT.fullmatch(cell) or _LATITUDE_FIRST.fullmatch(cell):
        return float(match["x"]), float(match["y"])
    return np.nan, np.nan


def possible_weights(table: Source, *ends: PlaceColumns) -> list[str]:
    """The columns of numbers that neither place nor number the rows."""
    used = {heading for columns in ends for heading in columns}
    no_weight = f"{conventions.IDENTIFIER_WORD}|{conventions.NO_COST['a coordinate']}|x|y|z"
    return [
        name
        for name, column in table.columns.items()
        if name not in used
        and column.kind is Kind.NUMBERS
        and not is_named(name, conventions.IDENTIFIER)
        and not has_word(name, no_weight)
    ]


def weights(table: Source, heading: str, reading: Reading, mark: str | None = None, blank: float = np.nan) -> Floats:
    """A column of weights. An empty cell counts as ``blank``; by default it is an error."""
    column = table.columns[heading]
    mark = mark or table.decimal_mark([heading], reading)
    numbers = np.where(column.missing(), blank, column.numbers(mark))
    faulty = np.flatnonzero(~np.isfinite(numbers) | (numbers < 0) | (numbers > 1e100))
    if not len(faulty):
        return numbers
    row = int(faulty[0])
    cause = column.why_not(row, mark, "weight")
    if numbers[row] < 0:
        cause = f"the weight {values.quote(column[row])} is negative. Weights must be zero or more."
    raise ChoquetError(f"{table.place(row, heading)}: {cause}")
