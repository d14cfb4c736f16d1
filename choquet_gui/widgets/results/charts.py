"""The robust path's costs, and how they add up to ψ."""

import numpy as np

from choquet_gui.core.model import units
from choquet_gui.core.model.values import Floats, show
from choquet_gui.widgets.common import controls
from choquet_gui.widgets.common.plots import Plot, axis_unit, with_unit
from choquet_gui.widgets.common.theme import faded
from choquet_gui.widgets.state.solving import Result, Solving


class _AnswerPlot(Plot):
    def __init__(self, title: str, solving: Solving, help_text: str) -> None:
        super().__init__(title, solving.changed, help_text=help_text)
        self._solving = solving

    def draw(self) -> None:
        result = self._solving.result
        if result is None or result.solution.costs is None:
            self.instead("There is no path yet.")
        else:
            self.draw_result(result, np.array(result.solution.costs))

    def draw_result(self, result: Result, costs: Floats) -> None:
        raise NotImplementedError

    def scenario_bars(self, result: Result, lengths: Floats, role: str, texts: list[str], longest: float) -> None:
        rows = -np.arange(len(lengths), dtype=np.float64)
        self.bars(np.zeros(len(lengths)), lengths, rows, faded(self.theme.colour(role), 0.55), 0.7)
        for length, row, text in zip(lengths, rows, texts if len(texts) <= 8 else (), strict=False):
            self.note(0, row, text, (0, 0.5)) if length > longest / 3 else self.note(length, row, text, (0, 0.5))
        self.name_rows(result.instance.scenarios)
        self.axes.setXRange(0, 1.04 * longest or 1, padding=0)


class CostBars(_AnswerPlot):
    def __init__(self, solving: Solving) -> None:
        super().__init__(
            "Cost in each scenario",
            solving,
            "The certainty equivalent is the sure cost that would be just as bad as these",
        )

    def draw_result(self, result: Result, costs: Floats) -> None:
        instance, outcomes = result.instance, result.instance.outcomes(costs)
        unit, lengths = instance.outcome_unit, np.where(outcomes < np.inf, outcomes, 0)
        counted, per = axis_unit(unit, lengths.max())
        texts = [units.show(cost, instance.unit) for cost in costs]
        if not instance.measure.plain:
            texts = [
                f"{units.show(outcome, unit, 3)} (cost {text})" for outcome, text in zip(outcomes, texts, strict=True)
            ]
        what = "■ " + "scaled " * bool(instance.measure.scales) + instance.measure.kind
        self.scenario_bars(result, lengths / per, "robust", texts, float(lengths.max()) / per)
        self.marker((result.solution.certainty_equivalent or 0) / per)
        self.caption(
            (
                with_unit(what, counted) if unit else f"{what} in each scenario",
                self.theme.colour("robust"),
            ),
            ("┆ certainty equivalent", self.theme.ink),
        )


class WorstCaseBars(_AnswerPlot):
    def __init__(self, solving: Solving) -> None:
        help_text = (
            "ψ is the expected disutility under these probabilities. "
            "Of all that a concave capacity allows, they are the worst for this path."
        )
        super().__init__("Worst-case probabilities", solving, help_text)

    def draw_result(self, result: Result, costs: Floats) -> None:
        weights = result.instance.capacity.weights_at(result.instance.outcomes(costs))
        self.scenario_bars(
            result, weights, "closed", [show(weight, 3) for weight in weights.round(9)], float(weights.max())
        )
        words = "worst-case probabilities" if result.instance.capacity.concave else "decision weights"
        self.caption((f"■ {words} that ψ amounts to", self.theme.colour("closed")))


class Staircase(_AnswerPlot):
    def __init__(self, solving: Solving) -> None:
        help_text = (
            "Equation 2: each rise in disutility counts with the plausibility that it is reached. The area is ψ."
        )
        super().__init__("Choquet integral", solving, help_text)

    def draw_result(self, result: Result, costs: Floats) -> None:
        instance, colour = result.instance, self.theme.colour("active")
        costs = instance.outcomes(costs)
        order = np.argsort(-costs, kind="stable")
        counted = instance.capacity.chain(order) > 0
        heights, order = instance.capacity.chain(order)[counted][::-1], order[counted][::-1]
        edges = np.append(0, instance.disutility(costs[order]))
        x, y = np.repeat(edges, 2)[1:], np.append(np.repeat(heights, 2), 0)
        self.line(x, y, colour, fillLevel=0, brush=faded(colour, 0.3))
        for at in np.flatnonzero(np.diff(edges) > edges[-1] / 7):
            names = ", ".join(instance.scenarios[i] for i in np.flatnonzero(costs == costs[order[at]]))
            letters = int(50 * (edges[at + 1] - edges[at]) / edges[-1])
            self.note(edges[at + 1], heights[at], controls.shorten(names, letters), (1, 0.85))
        area = f"■ the Choquet integral: its area is ψ = {show(result.solution.value or 0, 4)}"
        self.caption((area, colour), left="plausibility v", bottom="disutility w reached")
        self.axes.setRange(xRange=(0, 1.03 * edges[-1] or 1), yRange=(0, 1.25), padding=0)
