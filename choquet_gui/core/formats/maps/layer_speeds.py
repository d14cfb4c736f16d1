"""The speed on each line of a layer, from its attributes."""

import numpy as np

from choquet_gui.core.formats.maps import osm_rules
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.formats.tabular import conventions
from choquet_gui.core.formats.tabular.columns import Column
from choquet_gui.core.formats.tabular.conventions import find
from choquet_gui.core.model.values import Floats


def speeds_of(columns: dict[str, Column], reading: Reading) -> Floats | None:
    """Each line's speed in km/h, or None if no line has any.

    A line takes the first that it has of: a speed attribute, the speed in the options, the speed for its class of
    road, and the median of the other lines.
    """
    line_count = len(next(iter(columns.values())))
    speeds = np.full(line_count, np.nan)
    origins = []

    def fill_gaps(candidates: Floats | float, origin: str) -> None:
        gaps = np.isnan(speeds) & (np.asarray(candidates) > 0)
        if gaps.any():
            speeds[gaps] = np.broadcast_to(candidates, line_count)[gaps]
            origins.append(f"{origin} for {gaps.sum():,} lines")

    for spelling in conventions.SPEED:
        if name := find(columns, [spelling]):
            in_mph = "mph" in name.casefold()
            unit = "mph" if in_mph else "km/h unless it says otherwise"
            fill_gaps(_limits(columns[name], in_mph=in_mph), f"'{name}' ({unit})")
    if np.isnan(speeds).any():
        reading.extra_options.add("speed")
    fill_gaps(reading.options.speed or 0, "the speed given")
    if name := find(columns, conventions.ROAD_CLASS):
        fill_gaps(_class_speeds(columns[name]), f"the class in '{name}'")
    if not origins:
        reading.remarks.append("The layer has no speeds. With one, there would be a travel time (--speed).")
        return None
    fill_gaps(float(np.nanmedian(speeds)), "the median of the others")
    reading.remarks.append(f"Speeds come from {'; '.join(origins)}.")
    return speeds


def measured(columns: dict[str, Column]) -> Floats:
    """Each line's speed in km/h by any attribute but OpenStreetMap's own ``maxspeed``, or 0."""
    speeds = np.zeros(len(next(iter(columns.values()))))
    for spelling in conventions.SPEED:
        if spelling != "maxspeed" and (name := find(columns, [spelling])):
            speeds = np.where(speeds > 0, speeds, _limits(columns[name], in_mph="mph" in name.casefold()))
    return speeds


def _limits(column: Column, *, in_mph: bool) -> Floats:
    """A column of speed limits in km/h, with 0 where a cell gives none."""
    codes, cells = column.coded()
    suffix = " mph" if in_mph else ""
    return np.array([osm_rules.limit(cell + suffix) or 0 for cell in cells])[codes]


def _class_speeds(column: Column) -> Floats:
    """The speeds for a column of OpenStreetMap's road classes, with 0 for any other cell."""
    codes, cells = column.coded()
    return np.array([osm_rules.SPEEDS.get(cell, 0) for cell in cells])[codes]
