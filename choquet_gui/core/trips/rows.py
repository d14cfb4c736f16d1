"""A solved trip as a row of the CSV file that ``choquet trips`` writes."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

from choquet_gui.core.model import values
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.trips.results import Comparison, Figures, Trip

Cell: TypeAlias = str | float | None
"""None is a blank cell."""
_NEUTRAL = "neutral_"
"""The prefix of the neutral route's columns. The rest of each name is a field of :class:`Figures`."""


def header(instance: Instance, *, with_arcs: bool) -> list[str]:
    figures = ["certainty_equivalent", "mean", "worst"]
    if instance.held_out:
        figures += ["held_out_mean", "held_out_worst_tenth"]
    columns = ["from", "to", "status", "value", *figures]
    columns += [_NEUTRAL + figure for figure in figures]
    columns += ["caution_costs", "caution_saves", "lower_bound", "note"]
    if with_arcs:
        columns.append("arcs")
    return columns


class Row(NamedTuple):
    """What the file keeps of a trip. ``start`` and ``goal`` are the places as they were given."""

    start: str
    goal: str
    status: str
    value: float | None
    certainty_equivalent: float | None
    lower_bound: float | None
    comparison: Comparison | None
    note: str
    arcs: list[int]

    @classmethod
    def of(cls, trip: Trip, start: str, goal: str) -> "Row":
        return cls(
            start=start,
            goal=goal,
            status=trip.solution.status,
            value=trip.solution.value,
            certainty_equivalent=trip.certainty_equivalent,
            lower_bound=trip.solution.lower_bound,
            comparison=trip.comparison,
            note=trip.note,
            arcs=trip.solution.arcs or [],
        )

    @classmethod
    def read(cls, cells: Mapping[str, str]) -> "Row":
        """The row that was written as these cells, which are keyed by their columns."""
        comparison = None
        if cells["neutral_mean"]:
            comparison = Comparison(_read_figures(cells, prefix=""), _read_figures(cells, prefix=_NEUTRAL))
        return cls(
            start=cells["from"],
            goal=cells["to"],
            status=cells["status"],
            value=_read_number(cells["value"]),
            certainty_equivalent=_read_number(cells["certainty_equivalent"]),
            lower_bound=_read_number(cells["lower_bound"]),
            comparison=comparison,
            note=cells["note"],
            arcs=[int(arc) for arc in cells.get("arcs", "").split()],
        )

    def cells(self, columns: Sequence[str]) -> list[Cell]:
        """The row's cell in each of some columns of the :func:`header`."""
        by_column: dict[str, Cell] = {
            "from": self.start,
            "to": self.goal,
            "status": self.status,
            "value": self.value,
            "certainty_equivalent": self.certainty_equivalent,
            "lower_bound": self.lower_bound,
            "note": self.note,
            "arcs": " ".join(map(str, self.arcs)),
        }
        if self.comparison:
            by_column |= self.comparison.robust._asdict()
            by_column |= {_NEUTRAL + name: figure for name, figure in self.comparison.neutral._asdict().items()}
            by_column["caution_costs"] = self.comparison.caution_costs
            by_column["caution_saves"] = self.comparison.caution_saves
        return [by_column.get(column) for column in columns]

    def properties(self, columns: Sequence[str]) -> dict[str, Cell]:
        """The attributes of the route on a map: the cells that are not blank, without the arcs."""
        return {
            column: cell
            for column, cell in zip(columns, self.cells(columns), strict=True)
            if column != "arcs" and not _is_blank(cell)
        }


def _is_blank(cell: Cell) -> bool:
    """NaN is the difference between two closed routes."""
    if isinstance(cell, float):
        return math.isnan(cell)
    return not cell


def _read_number(cell: str) -> float | None:
    if not cell:
        return None
    return math.inf if cell == values.CLOSED else float(cell)


def _read_figures(cells: Mapping[str, str], prefix: str) -> Figures:
    def number(name: str) -> float | None:
        return _read_number(cells.get(prefix + name, ""))

    return Figures(
        certainty_equivalent=number("certainty_equivalent") or 0.0,
        mean=number("mean") or 0.0,
        worst=number("worst") or 0.0,
        held_out_mean=number("held_out_mean"),
        held_out_worst_tenth=number("held_out_worst_tenth"),
    )
