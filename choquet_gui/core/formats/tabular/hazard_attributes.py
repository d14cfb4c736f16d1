"""What the attributes of areas, or the columns of a table of ways, say of a hazard: which rows count, and how deep."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats.hazard_reading import Condition, HazardReading, Missed
from choquet_gui.core.formats.tabular import written_depths
from choquet_gui.core.formats.tabular.columns import Column, Kind, Mask, is_missing
from choquet_gui.core.formats.tabular.conventions import find, simplified
from choquet_gui.core.model import depths, values
from choquet_gui.core.model.depths import Gauge
from choquet_gui.core.model.hazards import Exposure
from choquet_gui.core.model.values import Floats, Ints

_DEPTH_NAMES = [
    f"{name}{unit}"
    for name in ("depth", "flooddepth", "waterdepth", "maxdepth", "depthmax")
    for unit in ("", *depths.UNITS, "metres", "meters", "feet", "inches")
]
_UNIT_NAMES = ["depthunit", "depthunits", "lenunit", "unit", "units", "uom"]
_MOST_CATEGORIES = 30
_UNAFFECTED = re.compile(r"(?i)dry|open|none|no|n|f|false|0|x|(?:not?[ _-]|non|un)\w.*|.*minimal.*")
"""Values by which a layer may say that a place is not affected. X is FEMA's zone outside the flood."""


class Rows(NamedTuple):
    """For each row, whether it counts, and its level. That is NaN where it is unknown, and 1 unless ``graded``."""

    chosen: Mask
    levels: Floats
    graded: bool
    gauge: Gauge

    def exposure(self, name: str, rows: Ints, arcs: Ints, arc_count: int) -> Exposure:
        """The exposure of a network, given each pair of a row and an arc that it covers."""
        counts = self.chosen[rows]
        met = self.levels[rows[counts]]
        arcs = arcs[counts]
        levels = np.full(arc_count, np.nan)
        np.fmax.at(levels, arcs, met)
        unknown = np.zeros(arc_count, dtype=bool)
        unknown[arcs[np.isnan(met)]] = True
        distinct = np.unique(met[~np.isnan(met)])
        return Exposure(name, levels, self.graded, gauge=self.gauge, values_met=distinct, unknown=unknown)


def read(
    name: str,
    columns: Mapping[str, Column],
    count: int,
    reading: HazardReading,
    *,
    place: Callable[[int, str], str],
    mark: str = "point",
) -> Rows:
    """Apply the user's conditions to ``count`` rows, and read their levels.

    ``name`` is the layer's, ``place`` words a row and a column for a message, and ``mark`` is the decimal mark.
    """
    reading.numeric_attributes = [title for title, column in columns.items() if column.kind is Kind.NUMBERS]
    categories = _categories(columns)
    reading.categories |= categories
    if reading.numeric_attributes:
        reading.extra_options.add("field")
    reading.extra_options.add("where")
    attribute = level_attribute(name, columns, reading.hazard.field)
    chosen = np.ones(count, dtype=bool)
    if reading.hazard.where:
        chosen = _meeting(name, columns, reading.hazard.where)
        reading.remarks.append(f"Features of {name} that meet the condition: {chosen.sum():,} of {count:,}.")
    if attribute is None:
        rows = Rows(chosen, np.ones(count), graded=False, gauge=Gauge())
        reading.remarks += _passed_over(columns, place)
    else:
        reading.extra_options |= {"depth_unit", "nodata"}
        reading.remarks.append(f"The values of {name} are those of '{attribute}' (--field).")

        def place_of_row(row: int) -> str:
            return place(row, attribute)

        numbers, cell_units = _figures(columns[attribute], chosen, mark, reading, place_of_row)
        rows = Rows(chosen, _without_marks(numbers, attribute, reading), graded=True, gauge=Gauge(label=attribute))
        if any(cell_units):
            rows = _from_cell_units(rows, cell_units, reading, place_of_row)
        else:
            rows = _in_one_unit(name, columns, rows, reading)
    levels_tell_all = rows.graded and not np.isnan(rows.levels).any()
    if not reading.hazard.where and not levels_tell_all:
        categories.pop(attribute or "", None)
        reading.remarks += _differences(name, columns, categories)
    return rows


def level_attribute(name: str, columns: Mapping[str, Column], asked: str | None) -> str | None:
    """The attribute that the user asked for or, without one, that which is named for depth."""
    spellings = [simplified(asked)] if asked else _DEPTH_NAMES
    attribute = asked if asked in columns else find(columns, spellings)
    if attribute is not None and columns[attribute].kind in (Kind.NUMBERS, Kind.EMPTY):
        return attribute
    if attribute is not None:
        filled = [cell for cell in columns[attribute].coded().texts if not is_missing(cell)]
        are_depths = [written_depths.read(cell) is not None for cell in filled]
        # An attribute that the user names is read if at all possible, so that its faulty cell is pointed out.
        if all(are_depths) or (asked and any(are_depths)):
            return attribute
    if asked:
        raise ChoquetError(
            f"{name} has no attribute {values.quote(asked)} with numbers. "
            f"Its attributes are {values.some(list(columns), 30)}."
        )
    return None


def _passed_over(columns: Mapping[str, Column], place: Callable[[int, str], str]) -> list[str]:
    """A remark on the first cell that keeps an attribute named for depth from being read, if there is one."""
    attribute = find(columns, _DEPTH_NAMES)
    if attribute is None:
        return []
    for row, cell in enumerate(columns[attribute].cells()):
        if not is_missing(cell) and written_depths.read(cell) is None:
            return [f"{place(row, attribute)}: {values.quote(cell)} is no depth, so none are read. Write a figure."]
    return []


def _figures(
    column: Column, chosen: Mask, mark: str, reading: HazardReading, place: Callable[[int], str]
) -> tuple[Floats, list[str]]:
    """Each row's figure, with NaN where it is unknown, and the unit that its cell names, if any."""
    figures = column.numbers(mark).copy()
    units = [""] * len(column)
    ranges = []
    for row in np.flatnonzero(np.isnan(figures) & ~column.missing() & chosen).tolist():
        written = written_depths.read(column[row], mark)
        if written is None:
            raise ChoquetError(f"{place(row)}: {column.why_not(row, mark, 'value')}")
        figures[row] = written.level
        units[row] = written.unit
        if written.is_range:
            ranges.append(column[row])
    if ranges:
        reading.remarks.append(
            f"A range such as {values.quote(ranges[0])} counts as its deep end. Without one, the depth is unknown."
        )
    return figures, units


def _from_cell_units(rows: Rows, cell_units: list[str], reading: HazardReading, place: Callable[[int], str]) -> Rows:
    """The rows in one unit, where some cells name their own. The others have the user's, or the attribute's."""
    unit = reading.hazard.depth_unit or depths.unit_within(rows.gauge.label)
    if not unit:
        is_bare = rows.chosen & (rows.levels > 0) & (np.array(cell_units) == "")
        if is_bare.any():
            raise ChoquetError(
                f"{place(int(is_bare.argmax()))}: this depth has no unit, and others have one. "
                "Add it, or name the unit of those that lack one (--depth-unit)."
            )
        named = set(cell_units) - {""}
        unit = named.pop() if len(named) == 1 else "m"
    factors = np.array([Gauge(cell_unit or unit).metres for cell_unit in cell_units]) / Gauge(unit).metres
    return rows._replace(levels=rows.levels * factors, gauge=rows.gauge._replace(unit=unit))


def _without_marks(levels: Floats, attribute: str, reading: HazardReading) -> Floats:
    """The levels, with NaN for each mark that means that one is unknown."""
    # Where a byte has 255 for no data, an attribute has it for a depth in centimetres.
    is_unknown = (depths.marks_no_data(levels) & (levels != 255)) | np.isin(levels, reading.hazard.nodata)
    if "depth" in attribute.casefold():
        is_unknown |= (levels < 0) & (levels == levels.round())
    return np.where(is_unknown, np.nan, levels)


def _in_one_unit(name: str, columns: Mapping[str, Column], rows: Rows, reading: HazardReading) -> Rows:
    """The rows with the unit that the levels' attribute, or another, names. Mixed units become metres."""
    named = depths.unit_within(rows.gauge.label)
    unit_attribute = find(columns, _UNIT_NAMES)
    if named or unit_attribute is None:
        return rows._replace(gauge=rows.gauge._replace(unit=named))
    cells = columns[unit_attribute].cells()
    unit_of_cell = {cell: "" if is_missing(cell) else depths.unit_called(cell) for cell in set(cells)}
    row_units = np.array([unit_of_cell[cell] for cell in cells])
    matters = rows.chosen & (rows.levels > 0)
    units = set(row_units[matters].tolist())
    if len(units) <= 1 or reading.hazard.depth_unit:
        return rows._replace(gauge=rows.gauge._replace(unit=max(units, default="")))
    if odd := units - depths.UNITS.keys():
        raise ChoquetError(
            f"{name}, attribute '{unit_attribute}': {values.quote(min(odd))} is no unit of depth, and other features "
            "have one. Correct it, or name one unit for all (--depth-unit)."
        )
    metres = np.array([Gauge(unit).metres for unit in row_units])
    return rows._replace(levels=rows.levels * metres, gauge=rows.gauge._replace(unit="m"))


def _categories(columns: Mapping[str, Column]) -> dict[str, list[str]]:
    distinct = {title: sorted(set(column.cells())) for title, column in columns.items()}
    return {title: cells for title, cells in distinct.items() if 1 < len(cells) <= _MOST_CATEGORIES}


def _differences(name: str, columns: Mapping[str, Column], categories: Mapping[str, list[str]]) -> list[str]:
    """A remark on the attribute that is likeliest to tell the affected features from the others, if there is any."""

    def suspicion(title: str) -> tuple[bool, bool, int]:
        cells = categories[title]
        return any(map(_UNAFFECTED.fullmatch, cells)), columns[title].kind is Kind.TEXT, -len(cells)

    candidates = [title for title in categories if not re.fullmatch(r"(?:osm|object|way|f)?id", simplified(title))]
    if not candidates:
        return []
    title = max(candidates, key=suspicion)
    listed = values.some([cell or "blank" for cell in categories[title]])
    return [f"All features of {name} count, though they differ in '{title}': {listed}. Choose which count (--where)."]


def _meeting(name: str, columns: Mapping[str, Column], conditions: Sequence[Condition]) -> Mask:
    """The rows that have one of the wanted values of each attribute, and none of the unwanted."""
    wanted: dict[str, Mask] = {}
    requirements = []
    for condition in conditions:
        asked = condition.attribute
        title = asked if asked in columns else find(columns, [simplified(asked)])
        if title is None:
            raise ChoquetError(
                f"{name} has no attribute {values.quote(asked)}. "
                f"Its attributes are {values.some(list(columns), 30) or 'none'} (--where)."
            )
        equal = _equal(columns[title], condition.value)
        if condition.negated:
            requirements.append(~equal)
        else:
            wanted[title] = wanted[title] | equal if title in wanted else equal
    chosen: Mask = np.logical_and.reduce([*requirements, *wanted.values()])
    if not chosen.any():
        held = values.some(sorted(set(columns[title or ""].cells())), 12)
        raise Missed(f"No feature of {name} meets the condition. The values of '{title}' are {held} (--where).")
    return chosen


def _equal(column: Column, value: str) -> Mask:
    """The cells that have a value, or one of a list with commas. Case does not matter, and 1 is 1.0."""
    cells = np.array([cell.casefold() for cell in column.cells()], dtype=object)
    wanted = [value.casefold()]
    if wanted[0] not in cells:
        wanted = [part.strip() for part in wanted[0].split(",")]
    equal: Mask = np.isin(cells, wanted)
    if column.kind is Kind.NUMBERS:
        equal |= np.isclose(column.numbers()[:, None], Column.of(wanted).numbers(), rtol=1e-7, atol=0).any(axis=1)
    return equal
