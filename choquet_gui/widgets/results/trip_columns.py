"""The figures of many trips in a driver's words: the table's columns, and what they add up to."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from choquet_gui.core.analysis import aims
from choquet_gui.core.analysis.itinerary import UNNAMED
from choquet_gui.core.model import values
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.widgets.common import tables
from choquet_gui.widgets.state.surveying import Survey

OUTCOMES = {
    "optimal": "solved",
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
    "average": Yardstick("Average", "what the trip costs on average", "on average"),
    "bad-days": Yardstick("On a bad day", "the trip's mean cost over the worst tenth of days", "on a bad day"),
    "19-in-20": Yardstick("Allow", "enough for the trip on 19 days in 20", "of what to allow"),
    "worst-case": Yardstick("At worst", "the trip's cost in its worst scenario", "at worst"),
    "least-regret": Yardstick(
        "Behind at most", "the most that the route falls behind that day's best", "of the most it falls behind"
    ),
}
_OWN_YARDSTICK = Yardstick("Feels like", "the sure cost that would be as bad to you as this trip", "in how it feels")


def yardstick(instance: Instance) -> Yardstick:
    return _YARDSTICKS.get(aims.current(instance) or "", _OWN_YARDSTICK)


class Scale(NamedTuple):
    """The one unit of a table, how many of the costs' own unit that is, and the decimals that its figures get."""

    unit: str
    size: float
    decimals: int

    @classmethod
    def of(cls, survey: Survey, done: int) -> "Scale":
        figures = survey.figures[:done, 0]
        longest = float(figures[np.isfinite(figures)].max(initial=0))
        unit = survey.instance.outcome_unit
        size = 1
        if unit == "s" and longest > 180:
            unit = "min"
            size = 60
        elif unit == "m" and longest > 2000:
            unit = "km"
            size = 1000
        # Three significant digits of the longest trip.
        decimals = 2 - math.floor(math.log10(longest / size)) if longest else 0
        return cls(unit, size, min(max(decimals, 0), 6))

    def show(self, figure: float) -> str:
        """A figure that is in this unit already."""
        if math.isinf(figure):
            return "∞"
        return f"{round(figure, self.decimals) + 0.0:,.{self.decimals}f}"

    def roughly(self, cost: float) -> str:
        """An amount in the costs' own unit, to two digits in this one."""
        return f"{values.show(cost / self.size, 2)} {self.unit}".strip()


class Column(NamedTuple):
    """``cells`` is text, or an array of figures with NaN for none. One that is not ``shown`` is only exported."""

    title: str
    help_text: str
    cells: Sequence[str] | Floats
    shown: bool = True

    @property
    def has_figures(self) -> bool:
        return isinstance(self.cells, np.ndarray)

    def cell(self, trip: int) -> Any:
        cell = self.cells[trip]
        if isinstance(cell, str):
            return cell
        return None if math.isnan(cell) else float(cell)

    def order(self, way: int) -> Ints:
        if isinstance(self.cells, np.ndarray):
            return np.argsort(way * self.cells, kind="stable")
        return tables.sorting(self.cells)[::way]


def columns(survey: Survey, done: int, scale: Scale) -> list[Column]:
    """The places, three columns of figures, and what only an export has room for."""
    starts = [start for start, _ in survey.places[:done]]
    goals = [goal for _, goal in survey.places[:done]]
    judged = yardstick(survey.instance)
    unit = f" ({scale.unit})" if scale.unit else ""
    amounts, added, saved = survey.figures[:done].T / scale.size
    figures = [
        Column(f"{judged.heading}{unit}", f"This is {judged.meaning}: its certainty equivalent", amounts),
        Column(f"Caution adds{unit}", "On average, beside the route that is best on average", added),
        Column(f"Caution saves{unit}", f"Off “{judged.heading}”, beside the route that is best on average", saved),
        Column("Status", "", survey.statuses[:done], shown=False),
    ]
    if not survey.everywhere:
        return [Column("From", "", starts), Column("To", "", goals), *figures]
    if any(survey.corners):
        streets = [corner or UNNAMED for corner in survey.corners[:done]]
        return [Column("To", "", streets), *figures, Column("Node", "", goals, shown=False)]
    return [Column("To", "", goals), *figures]


def outcome(status: str) -> str:
    """A trip's status in plain words, without its note."""
    code = status.partition(": ")[0]
    return OUTCOMES.get(code, code)


def progress(survey: Survey, working: bool) -> str:
    """Such as "4 trips: 3 solved, 1 not found." """
    count = len(survey.places)
    said = f"{count:,} trips" if count != 1 else "1 trip"
    if survey.done < count:
        said = f"{survey.done:,} of {said}"
        if not working:
            said += ", then stopped"
    if counts := dict(survey.counts):
        said += ": " + ", ".join(f"{number:,} {outcome(status)}" for status, number in counts.items())
    nodes = survey.instance.network.node_count
    if survey.everywhere and count < nodes:
        return f"{said}. The goals are a random sample of the {nodes:,} nodes."
    return f"{said}."


def totals(survey: Survey, done: int) -> str:
    """On how many trips caution makes a difference, and how much on such a trip."""
    _, added, saved = survey.figures[:done].T
    compared = ~np.isnan(added)
    if not compared.any():
        return ""
    judged = yardstick(survey.instance)
    meaning = f"“{judged.heading}” is {judged.meaning}."
    changed = compared & ((added > 0) | (saved > 0))
    if not changed.any():
        return f"{meaning} Caution changes none of these trips: the route that is best on average will do."
    scale = Scale.of(survey, done)
    return (
        f"{meaning} On {changed.sum():,} of {compared.sum():,} trips, the cautious route is not the one that is best "
        f"on average. On such a trip it adds about {scale.roughly(added[changed].mean())} on average, and saves "
        f"about {scale.roughly(saved[changed].mean())} {judged.where}."
    )
