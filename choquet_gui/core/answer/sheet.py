"""An answer's list of streets as a table, in one unit."""

import math
from typing import NamedTuple

from choquet_gui.core.analysis import distributions, itinerary
from choquet_gui.core.answer.model import Answer
from choquet_gui.core.model import names
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.precision import TableUnit
from choquet_gui.core.model.units import SECONDS

_MOST_COLUMNS = 12
CLOSED_MARK = "✕"


class Cost(float):
    """A cost that knows whether it is that of a closed road, which its amount hides where closures count as delays."""

    closed: bool

    def __new__(cls, amount: float, closed: bool) -> "Cost":
        cost = super().__new__(cls, amount)
        cost.closed = closed
        return cost


def cost_text(cost: float, unit: TableUnit) -> str:
    if isinstance(cost, Cost) and cost.closed and cost < math.inf:
        return f"{CLOSED_MARK} {unit.show(cost)}"
    return unit.show(cost)


def route_costs(instance: Instance, arcs: list[int]) -> list[Cost]:
    """Under the titles of :func:`itinerary.titles`."""
    cells = zip(itinerary.figures(instance, arcs), itinerary.closed_figures(instance, arcs), strict=True)
    return [Cost(amount, closed) for amount, closed in cells]


def unit_caption(unit: TableUnit, costs: list[Cost]) -> str:
    """Such as "Times in minutes.", with the key to the mark of a closed road if one is there."""
    sentences = []
    if unit.unit:
        sentences.append(f"{'Times' if unit.unit in SECONDS else 'Costs'} in {unit.name}.")
    if any(cost.closed and cost < math.inf for cost in costs):
        sentences.append(f"{CLOSED_MARK} is closed, and counts as a delay.")
    return " ".join(sentences)


class StreetRow(NamedTuple):
    street: str
    metres: float | None
    costs: list[Cost]
    closed_in: list[str]


class StreetSheet(NamedTuple):
    titles: list[str]
    rows: list[StreetRow]
    unit: TableUnit
    caption: str

    @property
    def has_lengths(self) -> bool:
        return all(row.metres is not None for row in self.rows)


def street_sheet(answer: Answer) -> StreetSheet:
    instance = answer.instance
    scenario_titles = names.scenario_titles(instance)
    rows = [
        StreetRow(
            stretch.street,
            stretch.metres,
            route_costs(instance, stretch.arcs)[:_MOST_COLUMNS],
            [scenario_titles[scenario] for scenario in stretch.closed_in],
        )
        for stretch in answer.streets
    ]
    costs = [cost for row in rows for cost in row.costs]
    whole_trip = itinerary.figures(instance, answer.route.arcs) if answer.route else []
    unit = TableUnit.of([*costs, *whole_trip], instance.outcome_unit)
    caption = unit_caption(unit, costs)
    if instance.held_out and distributions.applies(instance):
        caption += " They leave out the scenarios held out."
    return StreetSheet(list(itinerary.titles(instance)[:_MOST_COLUMNS]), rows, unit, caption.strip())


def metres_text(metres: float) -> str:
    """To the nearest ten, but never none."""
    return f"{max(round(metres, -1), 10):,.0f}"
