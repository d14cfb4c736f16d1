"""The robust path and why it wins."""

import numpy as np
from PySide6.QtWidgets import QWidget

from choquet_gui.core.analysis import narration, routes
from choquet_gui.core.model.values import Floats, show
from choquet_gui.widgets.common import controls, layouts
from choquet_gui.widgets.common.observing import Follow
from choquet_gui.widgets.common.plots import Plot
from choquet_gui.widgets.common.theme import faded
from choquet_gui.widgets.state.solving import Result, Solving
from choquet_gui.widgets.state.workspace import Workspace

_MOST_NAMED = 14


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
        self.scenario_bars(result, costs, "robust", [show(cost) for cost in costs], float(costs.max()))
        self.marker(result.solution.certainty_equivalent or 0)
        self.caption(
            ("■ cost in each scenario", self.theme.colour("robust")), ("┆ certainty equivalent", self.theme.ink)
        )


class WorstCaseBars(_AnswerPlot):
    def __init__(self, solving: Solving) -> None:
        help_text = (
            "ψ is the expected disutility under these probabilities. "
            "Of all that a concave capacity allows, they are the worst for this path."
        )
        super().__init__("Worst-case probabilities", solving, help_text)

    def draw_result(self, result: Result, costs: Floats) -> None:
        weights = result.instance.capacity.weights_at(costs)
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


class AnswerPanel(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._solving, self._comparison = workspace.solving, workspace.comparison
        self.verdict, self.headline = controls.Note(), controls.Text(bold=True, scale=1.3)
        self.headline.setToolTip(
            controls.tip("w⁻¹(ψ): the sure cost that would be just as bad as this path, in your own units")
        )
        self.value, self.route, self.why = controls.Text(), controls.Text(), controls.Text()
        self.value.setToolTip(
            controls.tip("ψ is the Choquet integral of the path's disutilities. The robust path has the least.")
        )
        self._plots = [kind(self._solving) for kind in (CostBars, Staircase, WorstCaseBars)]
        self._charts = layouts.panel(layouts.column(*self._plots))
        layout = layouts.column(self.verdict, self.headline, self.value, self.route, self.why, self._charts)
        layout.setStretchFactor(self._charts, 100)
        layout.addStretch(1)
        self.setLayout(layouts.padded(layout))
        Follow(self, self._refresh, self._solving.changed, self._comparison.changed)

    def _refresh(self) -> None:
        result = self._solving.result
        solution = result.solution if result else None
        if result is None or solution is None:
            self.verdict.report("There is no result yet. Press Solve.", "closed")
        elif self._solving.stale:
            self.verdict.report("Stale: the instance has changed since this result. Solve again.", "open")
        elif result.stored:
            said = f"From the file, checked against the instance. Status: {solution.status}."
            self.verdict.report(f"{said} {narration.which_search(solution)}", "closed")
        else:
            said = f"{narration.verdict(solution)} {narration.which_search(solution)}"
            self.verdict.report(said, "robust" if solution.status == "optimal" else "open")
        self._charts.setVisible(solution is not None and solution.path is not None)
        if result is None or solution is None or solution.path is None:
            for text in (self.headline, self.value, self.route, self.why):
                text.say("")
            return
        self.headline.say(f"Certainty equivalent: {show(solution.certainty_equivalent or 0, 5)}")
        self.value.say(f"Choquet expected disutility, ψ = {show(solution.value or 0)}")
        self.route.say(narration.route_text(solution.path, _MOST_NAMED))
        self.why.say(
            "\n".join(routes.explanations(result.instance, self._comparison.routes, narration.tie_text(solution)))
        )
