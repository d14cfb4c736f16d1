"""The figures of many trips in a driver's words: the table's columns, and what they add up to."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from choquet_gui.core.analysis.itinerary import UNNAMED
from choquet_gui.core.answer import headlines, terms
from choquet_gui.core.answer.terms import Terms
from choquet_gui.core.model import precision, values
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.precision import TableUnit
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.core.trips.totals import amount
from choquet_gui.widgets.common import tables
from choquet_gui.widgets.state.trips import SolvedTrips

OUTCOMES = {
    "optimal": "solved",
    "closed": "over closed roads",
    "limit": "not proved best",
    "unreachable": "no way",
    "unknown place": "not found",
    "error": "failed",
}


class Yardstick(NamedTuple):
    """What the certainty equivalent is under an aim: its heading, its meaning, and where caution saves some of it."""

    heading: str
    meaning: str
    where: str


_YARDSTICKS = {
    Terms.SURE: Yardstick("Cost", "what the trip costs", "of it"),
    Terms.MEAN: Yardstick("Average", "what the trip costs on average", "on average"),
    Terms.WORST: Yardstick("At worst", "the trip's cost in its worst scenario", "at worst"),
    Terms.REGRET: Yardstick(
        "Behind at most", "the most that the route falls behind that day's best", "of the most it falls behind"
    ),
}
_OWN_YARDSTICK = Yardstick("Feels like", "the sure cost that would be as bad to you as this trip", "in how it feels")


def yardstick(instance: Instance) -> Yardstick:
    """The words for a trip's certainty equivalent under the instance's aim."""
    aim = terms.terms_of(instance)
    if aim == Terms.TAIL:
        return Yardstick("On a bad day", f"the trip's mean cost over {headlines.tail(instance)}", "on a bad day")
    if aim == Terms.PERCENTILE:
        often = precision.days(headlines.level(instance))
        return Yardstick("Allow", f"enough for the trip {often}", "of what to allow")
    return _YARDSTICKS.get(aim, _OWN_YARDSTICK)


def has_uncertainty(trips: SolvedTrips) -> bool:
    """With one scenario, caution has nothing to add or to save."""
    return len(trips.instance.scenarios) > 1


def table_unit(trips: SolvedTrips, done: int) -> TableUnit:
    """The unit that suits the first ``done`` trips' certainty equivalents."""
    return TableUnit.of(trips.figures[:done, 0], trips.instance.outcome_unit)


def _roughly(cost: float, unit: TableUnit) -> str:
    """A cost to two digits, with its unit."""
    return f"{values.show(cost / unit.per, 2)} {unit.unit}".strip()


class Column(NamedTuple):
    """A column of the trips' table, of text or of figures with NaN for none. One that is not ``shown`` is exported."""

    title: str
    help_text: str
    cells: Sequence[str] | Floats
    shown: bool = True

    @property
    def has_figures(self) -> bool:
        return isinstance(self.cells, np.ndarray)

    def cell(self, trip: int) -> str | float | None:
        cell = self.cells[trip]
        if isinstance(cell, str):
            return cell
        return None if math.isnan(cell) else float(cell)

    def order(self, *, descending: bool) -> Ints:
        """The trips, sorted by this column. Those without a figure come last either way."""
        if isinstance(self.cells, np.ndarray):
            return np.argsort(-self.cells if descending else self.cells, kind="stable")
        ascending = tables.sorting(self.cells)
        return ascending[::-1] if descending else ascending


def columns(trips: SolvedTrips, done: int, scale: TableUnit) -> list[Column]:
    """The places, three columns of figures, and what only an export has room for."""
    starts = [place.title for place in trips.starts[:done]]
    goals = [place.title for place in trips.goals[:done]]
    words = yardstick(trips.instance)
    unit = f" ({scale.unit})" if scale.unit else ""
    amounts, added, saved = trips.figures[:done].T / scale.per
    # Beside the weights, columns of zeros would leave no room for the places.
    compares = has_uncertainty(trips) and (trips.totals.changed.count > 0 or not trips.demand.weighted)
    beside = "beside the route that is best on average"
    figures = [
        Column(f"{words.heading}{unit}", f"This is {words.meaning}: its certainty equivalent", amounts),
        Column(f"Caution adds{unit}", f"On average, {beside}", added, shown=compares),
        Column(f"Caution saves{unit}", f"Off “{words.heading}”, {beside}", saved, shown=compares),
        Column("Status", "", trips.statuses[:done], shown=False),
        *_further_columns(trips, done),
    ]
    if not trips.everywhere:
        return [Column("From", "", starts), Column("To", "", goals), *figures]
    if any(trips.corners):
        streets = [corner or UNNAMED for corner in trips.corners[:done]]
        return [Column("To", "", streets), *figures, Column("Node", "", goals, shown=False)]
    return [Column("To", "", goals), *figures]


def _further_columns(trips: SolvedTrips, done: int) -> list[Column]:
    """The columns that only some trips call for."""
    further = []
    if trips.demand.weighted:
        further.append(Column("Weight", "How much the trip counts in the totals and on the map", trips.weights[:done]))
    if trips.cut_off.any_scenario.count:
        scenarios = ["; ".join(names) for names in trips.cut_off_in[:done]]
        further.append(Column("Cut off in", "", scenarios, shown=False))
    for end, (title, places) in enumerate((("From", trips.starts[:done]), ("To", trips.goals[:done]))):
        if f"{title.lower()}_id" in trips.demand.own_fields:
            further.append(Column(f"{title} id", "", [place.id for place in places], shown=False))
        if not np.isnan(trips.moved[:done, end]).all():
            unit = " (m)" if trips.instance.network.geographic else ""
            further.append(Column(f"{title} moved{unit}", "", trips.moved[:done, end], shown=False))
    if trips.demand.ids:
        further.append(Column("Trip id", "", trips.demand.ids[:done], shown=False))
    return further


def outcome(status: str) -> str:
    """A trip's status in plain words, without its note."""
    code = status.partition(": ")[0]
    return OUTCOMES.get(code, code)


def progress(trips: SolvedTrips, working: bool) -> str:
    """How far the trips have come, as in "4 trips: 3 solved, 1 not found"."""
    count = trips.count
    text = f"{count:,} trips" if count != 1 else "1 trip"
    if trips.done < count:
        text = f"{trips.done:,} of {text}"
        if not working:
            text += ", then stopped"
    if counts := dict(trips.counts):
        text += ": " + ", ".join(f"{number:,} {outcome(status)}" for status, number in counts.items())
    nodes = trips.instance.network.node_count
    if trips.everywhere and count < nodes:
        return f"{text}. The goals are a random sample of the {nodes:,} nodes."
    return f"{text}."


def totals(trips: SolvedTrips, done: int) -> str:
    """On how many trips caution makes a difference, and how much on such a trip."""
    _, added, saved = trips.figures[:done].T
    compared = ~np.isnan(added)
    if not (compared.any() and has_uncertainty(trips)):
        return ""
    words = yardstick(trips.instance)
    meaning = f"“{words.heading}” is {words.meaning}."
    changed = compared & ((added > 0) | (saved > 0))
    weights = trips.weights[:done]
    changed &= weights > 0
    if not changed.any():
        return f"{meaning} Caution changes none of these trips: the route that is best on average will do."
    scale = table_unit(trips, done)
    share = f"{changed.sum():,} of {compared.sum():,} trips"
    if trips.demand.weighted:
        share += f", which weigh {amount(weights[changed].sum())} of {amount(weights[compared].sum())}"
    usually_added = float(np.average(added[changed], weights=weights[changed]))
    usually_saved = float(np.average(saved[changed], weights=weights[changed]))
    return (
        f"{meaning} On {share}, the cautious route is not the one that is best on average. On such a trip it adds "
        f"about {_roughly(usually_added, scale)} on average, and saves about {_roughly(usually_saved, scale)} "
        f"{words.where}."
    )
