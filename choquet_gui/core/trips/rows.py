"""A solved trip as a row of the CSV file that ``choquet trips`` writes."""

import math
from collections.abc import Mapping
from typing import TypeAlias

from choquet_gui.core.model import values
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.trips.demand import Demand, Pairing
from choquet_gui.core.trips.locating import Spot
from choquet_gui.core.trips.results import Comparison, Figures
from choquet_gui.core.trips.running import Solved

Cell: TypeAlias = str | float | None
"""None is a blank cell."""
_NEUTRAL = "neutral_"
"""The prefix of the neutral route's columns. The rest of each name is a field of :class:`Figures`."""
_BETWEEN_SCENARIOS = "; "
_NUMBERS = {
    *Figures._fields,
    *(_NEUTRAL + figure for figure in Figures._fields),
    *("value", "caution_costs", "caution_saves", "lower_bound", "from_moved", "to_moved", "weight", "begins", "ends"),
}


def header(instance: Instance, demand: Demand, *, with_arcs: bool) -> list[str]:
    """The columns. Scripts may count on their positions, so newer ones come last."""
    figures = ["certainty_equivalent", "mean", "worst"]
    if instance.held_out:
        figures += ["held_out_mean", "held_out_worst_tenth"]
    columns = ["from", "to", "status", "value", *figures]
    columns += [_NEUTRAL + figure for figure in figures]
    columns += ["caution_costs", "caution_saves", "lower_bound", "note"]
    if with_arcs:
        columns.append("arcs")
    columns += ["from_moved", "to_moved", "cut_off_in", *demand.own_fields]
    if demand.weighted:
        columns.append("weight")
    if demand.pairing is Pairing.NEAREST:
        columns.append("neutral_to")
    if instance.held_out:
        columns += ["held_out_closed", "neutral_held_out_closed"]
    if with_arcs:
        columns += ["begins", "ends"]
    return columns


def cells(solved: Solved, instance: Instance) -> dict[str, Cell]:
    """A trip's cells by their columns. Those that are missing are blank."""
    trip = solved.trip
    by_column: dict[str, Cell] = {
        "status": trip.solution.status,
        "value": trip.solution.value,
        "certainty_equivalent": trip.certainty_equivalent,
        "lower_bound": trip.solution.lower_bound,
        "note": solved.note,
        "arcs": " ".join(map(str, trip.solution.arcs or [])),
        "cut_off_in": _BETWEEN_SCENARIOS.join(instance.scenarios[scenario] for scenario in trip.cut_off_in),
        "trip_id": solved.journey.id,
        "weight": solved.journey.weight,
    }
    by_column |= _place_cells("from", solved.start)
    if trip.leg:
        by_column["begins"] = trip.leg.begins
        by_column["ends"] = trip.leg.ends
    if solved.goal:
        by_column |= _place_cells("to", solved.goal)
    if solved.neutral_goal:
        by_column["neutral_to"] = solved.neutral_goal.place.title
    if trip.figures:
        by_column |= trip.figures._asdict()
    if comparison := trip.comparison:
        by_column |= {_NEUTRAL + name: figure for name, figure in comparison.neutral._asdict().items()}
        by_column["caution_costs"] = comparison.caution_costs
        by_column["caution_saves"] = comparison.caution_saves
    return by_column


def _place_cells(end: str, spot: Spot) -> dict[str, Cell]:
    place = spot.place
    return {end: str(place.given), f"{end}_moved": spot.moved, f"{end}_id": place.id, f"{end}_name": place.name}


class Row:
    """A row that was read back from the file, given its cells by their columns."""

    def __init__(self, written: Mapping[str, str]) -> None:
        self._written = written

    def number(self, column: str) -> float | None:
        cell = self._written.get(column)
        if not cell:
            return None
        return math.inf if cell == values.CLOSED else float(cell)

    @property
    def status(self) -> str:
        return self._written["status"]

    @property
    def weight(self) -> float:
        weight = self.number("weight")
        return 1.0 if weight is None else weight

    @property
    def arcs(self) -> list[int]:
        return [int(arc) for arc in self._written.get("arcs", "").split()]

    @property
    def comparison(self) -> Comparison | None:
        if not self._written["neutral_mean"]:
            return None
        return Comparison(self._figures(prefix=""), self._figures(prefix=_NEUTRAL))

    def _figures(self, prefix: str) -> Figures:
        return Figures(
            certainty_equivalent=self.number(prefix + "certainty_equivalent") or 0.0,
            mean=self.number(prefix + "mean") or 0.0,
            worst=self.number(prefix + "worst") or 0.0,
            held_out_mean=self.number(prefix + "held_out_mean"),
            held_out_worst_tenth=self.number(prefix + "held_out_worst_tenth"),
            held_out_closed=self.number(prefix + "held_out_closed"),
        )

    def cut_off_in(self, scenarios: set[str]) -> list[str]:
        """Which of these scenarios the row lists. A scenario's own name may hold the separator."""
        names = []
        pending: list[str] = []
        for part in self._written["cut_off_in"].split(_BETWEEN_SCENARIOS):
            pending.append(part)
            name = _BETWEEN_SCENARIOS.join(pending)
            if name in scenarios:
                names.append(name)
                pending = []
        return names

    def properties(self) -> dict[str, Cell]:
        """The attributes of the route on a map: the cells that are not blank, without the arcs."""
        return {
            column: self.number(column) if column in _NUMBERS else cell
            for column, cell in self._written.items()
            if column not in ("arcs", "begins", "ends") and cell
        }
