"""The plots of “Help me choose”: the routes' costs, and what the capacity can still be."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from choquet_gui.core.analysis.distributions import Distribution
from choquet_gui.core.model import scenarios
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.names import scenario_titles
from choquet_gui.core.model.precision import TableUnit
from choquet_gui.core.model.values import CLOSED, Floats
from choquet_gui.widgets.common.plots import Plot
from choquet_gui.widgets.common.theme import faded
from choquet_gui.widgets.state.interviewing import Interviewing, Standing

_FIGURES = "On average", "Typically", "1 day in 20", "At worst"
"""The rows for many scenarios, in the order of :meth:`Distribution.figures`."""
_BAR_PIXELS = 15
_CAPTION_PIXELS = 30
_WORTH_TELLING = 0.001
"""Two costs that differ by this share must not read alike."""
_MOST_RANGES = 12


class _ShownRoute(NamedTuple):
    """A route in the plot, with its colour's role in the theme."""

    arcs: list[int]
    title: str
    role: str


def _shown_routes(standing: Standing) -> list[_ShownRoute]:
    question = standing.question
    if question is None or standing.ending:
        return [_ShownRoute(standing.best.arcs or [], "Your route", "robust")]
    return [_ShownRoute(question.first_arcs, "Route A", "closed"), _ShownRoute(question.second_arcs, "Route B", "open")]


def _is_summed_up(instance: Instance) -> bool:
    return len(instance.scenarios) > scenarios.FEW


def row_titles(instance: Instance) -> list[str]:
    """The scenarios or, if they are many, the figures that sum them up."""
    return list(_FIGURES if _is_summed_up(instance) else scenario_titles(instance))


def figures_of(instance: Instance, costs: Floats) -> Floats:
    """A route's figure for each of the :func:`row_titles`."""
    if not _is_summed_up(instance):
        return costs
    return np.array(replace(Distribution.of(instance, []), costs=costs).figures())


def labels(figures: Floats, unit: str) -> list[list[str]]:
    """The figures of one route or two, with enough decimals to tell the routes apart.

    >>> labels(np.array([[700, 900], [702, 840]]), "s")
    [['11.67 min', '15.00 min'], ['11.70 min', '14.00 min']]
    """
    table_unit = TableUnit.of(figures, unit)
    differing = figures[:, ~np.isclose(figures[0], figures[-1], rtol=_WORTH_TELLING, atol=0)]
    for _ in range(3):
        if all(table_unit.show(column[0]) != table_unit.show(column[-1]) for column in differing.T):
            break
        table_unit = replace(table_unit, decimals=table_unit.decimals + 1)

    def label(figure: float) -> str:
        return CLOSED if figure == np.inf else f"{table_unit.show(figure)} {table_unit.unit}".strip()

    return [[label(figure) for figure in row] for row in figures.tolist()]


class RoutesPlot(Plot):
    """The costs of the question's two routes as bars, or those of the recommended route at the end."""

    def __init__(self, interviewing: Interviewing) -> None:
        super().__init__("The two routes", interviewing.changed)
        self._interviewing = interviewing

    def draw(self) -> None:
        standing = self._interviewing.standing
        if standing is None:
            self.instead("")
            return
        instance = standing.instance
        routes = _shown_routes(standing)
        figures = np.array([figures_of(instance, instance.path_costs(route.arcs)) for route in routes])
        lengths = np.where(figures < np.inf, figures, 0)
        if not _is_summed_up(instance):
            lengths /= instance.measure.divisors(len(instance.scenarios))
        rows = -np.arange(figures.shape[1], dtype=np.float64)
        thickness = 0.8 / len(routes)
        texts = labels(figures, instance.outcome_unit)
        for rank, route in enumerate(routes):
            heights = rows + 0.4 - (rank + 0.5) * thickness
            colour = faded(self.theme.colour(route.role), 0.7)
            self.bars(np.zeros(len(rows)), lengths[rank], heights, colour, 0.92 * thickness)
            for length, height, text in zip(lengths[rank], heights, texts[rank], strict=True):
                self.note(length, height, text, (0, 0.5))
        self.name_rows(row_titles(instance))
        self.axes.setXRange(0, 1.35 * lengths.max() or 1, padding=0)
        self.caption(*((f"■ {route.title}", self.theme.colour(route.role)) for route in routes))
        self.axes.hideAxis("bottom")
        if not self.exporting:
            self.setFixedHeight(_CAPTION_PIXELS + len(rows) * (len(routes) * _BAR_PIXELS + 6))


class RangesPlot(Plot):
    def __init__(self, interviewing: Interviewing) -> None:
        super().__init__("What the beliefs can still be", interviewing.changed)
        self._interviewing = interviewing
        self.setMinimumHeight(170)

    def draw(self) -> None:
        standing = self._interviewing.standing
        if standing is None or not standing.ranges:
            self.instead("")
            return
        ranges = dict(list(standing.ranges.items())[:_MOST_RANGES])
        low, high = np.array(list(ranges.values())).T
        colour = faded(self.theme.colour("violet"), 0.5)
        # Widened a little, so that a range of a single value can be seen.
        self.bars(low - 0.004, high + 0.004, -np.arange(len(ranges)), colour, height=0.6)
        self.name_rows(list(ranges))
        self.axes.setXRange(0, 1, padding=0.02)
        meaning = "what the plausibility v can still be" if standing.confidence is None else "where v probably lies"
        self.caption((f"■ {meaning}", self.theme.colour("violet")))
