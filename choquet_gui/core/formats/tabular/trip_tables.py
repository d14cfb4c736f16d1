"""Finding what a table holds: trips, an origin-destination matrix, or a list of places."""

import csv
import re
from collections.abc import Container, Sequence
from pathlib import Path

import numpy as np

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import files
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.formats.tabular import conventions, place_columns, sheets
from choquet_gui.core.formats.tabular.columns import Column, Kind, looks_numeric
from choquet_gui.core.formats.tabular.delimited import Delimited
from choquet_gui.core.formats.tabular.source import Source
from choquet_gui.core.model import values
from choquet_gui.core.trips.demand import Demand, Place

_TOTAL = "(grand|row|col|column)?(totals?|sum)|all"
_TNTP_START = re.compile(rb"(?i)(?:\xef\xbb\xbf)?\s*<NUMBER OF ZONES>")


def trips(path: Path, reading: Reading, nodes: Container[str]) -> Source | Demand | None:
    """A file's table of trips or, for a matrix, the trips themselves. The network's ``nodes`` help to tell which."""
    if _TNTP_START.match(files.read_bytes(path, reading.tick)):
        return _tntp_demand(path, reading)
    located = sheets.locate(path, reading, _is_trip_header)
    if located is None or (not located.recognised and place_columns.is_list_header(located.top[0].cells[1:])):
        return None
    table = sheets.gather(located, reading, header=True)
    is_matrix = _is_matrix(table, nodes)
    if not is_matrix and not located.recognised:
        return None
    table.refuse_bad_rows()
    return _matrix_demand(table, reading) if is_matrix else table


def _is_trip_header(row: Sequence[str]) -> bool:
    return place_columns.of_trips(row) is not None


def _is_matrix(table: Source, nodes: Container[str]) -> bool:
    corner, *headings = table.columns
    if not headings or not len(table) or looks_numeric(corner):
        return False
    if any(table.columns[heading].kind not in (Kind.NUMBERS, Kind.EMPTY) for heading in headings):
        return False
    labels = set(table.columns[corner].coded().texts)
    if table.recognised:
        # Places may be called A and B, as the columns of ends are.
        return 2 * len(labels.intersection(headings)) > len(headings)
    places = [heading for heading in headings if heading in labels or heading in nodes]
    return corner == "unnamed 1" or 2 * len(places) >= len(headings)


def _matrix_demand(table: Source, reading: Reading) -> Demand:
    """A trip for each cell above zero, from its row's place to its column's."""
    corner, *headings = table.columns
    labels = place_columns.texts(table, corner)
    totals = [name for name in dict.fromkeys(labels + headings) if conventions.is_named(name, _TOTAL)]
    headings = [heading for heading in headings if heading not in totals]
    mark = table.decimal_mark(headings, reading)
    weights = np.zeros((len(labels), len(headings)))
    for column, heading in enumerate(headings):
        weights[:, column] = place_columns.weights(table, heading, reading, mark, blank=0)
    weights[[label in totals for label in labels]] = 0
    reading.remarks.append(f"{table.name} is read as a matrix of weights, from each row's place to each column's.")
    if totals:
        reading.remarks.append(f"{table.name}: its totals, under {values.some(totals)}, are left out.")
    rows, columns = np.nonzero(weights)
    starts = [Place(label) for label in labels]
    goals = [Place(heading) for heading in headings]
    return Demand(
        starts=[starts[row] for row in rows],
        goals=[goals[column] for column in columns],
        weights=weights[rows, columns].tolist(),
    )


def _tntp_demand(path: Path, reading: Reading) -> Demand:
    """The trips of a TNTP file, in which each line "Origin 1" is followed by entries such as "2 : 100.0;"."""
    start = None
    starts = []
    goals = []
    weights = []
    for number, line in reading.lines(path):
        text = line.strip()
        where = f"{path.name}, line {number}"
        if origin := re.fullmatch(r"(?i)origin\s+(\S+)", text):
            start = Place(origin[1])
        elif not text.startswith(("<", "~")):
            for entry in filter(str.strip, text.split(";")):
                goal, colon, weight = entry.partition(":")
                if start is None or not colon:
                    raise ChoquetError(f"{where}: this is not a goal and its trips, such as '2 : 100.0;'. Correct it.")
                starts.append(start)
                goals.append(Place(goal.strip()))
                weights.append(values.real(values.typed(weight.strip(), where, low=0)))
    kept = np.flatnonzero(weights).tolist()
    return Demand(
        starts=[starts[trip] for trip in kept],
        goals=[goals[trip] for trip in kept],
        weights=[weights[trip] for trip in kept],
    )


def _is_split_name(located: sheets.Located) -> bool:
    """Whether a header was only found by splitting lines at their spaces, as happens with "Market Place"."""
    if not isinstance(located.grid, Delimited) or located.grid.separator != " ":
        return False
    header = located.top[0].cells
    is_ragged = any(len(row.cells) != len(header) for row in located.top)
    has_figures = any(looks_numeric(cell) for row in located.top[1:] for cell in row.cells)
    return is_ragged or not has_figures


def places(path: Path, reading: Reading) -> Source:
    """A file's table of places. Without a known header, each line is a place."""
    located = sheets.locate(path, reading, place_columns.is_list_header)
    if located is not None and located.recognised and not _is_split_name(located):
        table = sheets.gather(located, reading, header=True)
        table.refuse_bad_rows()
        return table
    rows = csv.reader(reading.text(path).splitlines())
    lines = [", ".join(row).strip() for row in rows if "".join(row).strip()]
    # A single column has no separator by which its header would have been found.
    has_header = bool(lines) and place_columns.is_list_header(lines[:1])
    lines = lines[1:] if has_header else lines
    return Source(path.name, np.arange(1, len(lines) + 1), {"place": Column.of(lines)})
