"""The answer in the paper's terms: ψ, the certainty equivalent, and how the costs add up to them."""

import numpy as np
from PySide6.QtWidgets import QWidget

from choquet_gui.core.analysis import distributions
from choquet_gui.core.analysis.routes import Route
from choquet_gui.core.answer import thoughts
from choquet_gui.core.answer.mathematics import AFTER_THE_PLAN, Mathematics, levels, mathematics
from choquet_gui.core.model import names, units
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.solution import Solution
from choquet_gui.core.model.values import Floats, show
from choquet_gui.widgets.common import controls, layouts
from choquet_gui.widgets.common.observing import Follow
from choquet_gui.widgets.common.plots import Plot, axis_unit, with_unit
from choquet_gui.widgets.common.theme import faded
from choquet_gui.widgets.state.solving import Solving
from choquet_gui.widgets.state.workspace import Workspace

_MOST_LABELLED = 8


class _SolutionPlot(Plot):
    def __init__(self, title: str, solving: Solving, help_text: str) -> None:
        super().__init__(title, solving.changed, help_text=help_text)
        self._solving = solving
        self.setMinimumHeight(130)

    def draw(self) -> None:
        result = self._solving.result
        if result is None or result.solution.costs is None:
            self.instead("There is no path to show.")
        else:
            self.draw_solution(result.instance, result.solution, np.array(result.solution.costs))

    def draw_solution(self, instance: Instance, solution: Solution, costs: Floats) -> None:
        raise NotImplementedError

    def named_bars(self, titles: list[str], lengths: Floats, texts: list[str], role: str) -> None:
        rows = -np.arange(len(lengths), dtype=np.float64)
        longest = float(lengths.max())
        self.bars(np.zeros(len(lengths)), lengths, rows, faded(self.theme.colour(role), 0.55), 0.7)
        if len(texts) <= _MOST_LABELLED:
            for length, row, text in zip(lengths, rows, texts, strict=True):
                self.note(0 if length > longest / 3 else length, row, text, (0, 0.5))
        self.name_rows(titles)
        self.axes.setXRange(0, 1.04 * longest or 1, padding=0)


class CostBars(_SolutionPlot):
    def __init__(self, solving: Solving) -> None:
        help_text = "The certainty equivalent is the sure cost that would be just as bad as these"
        super().__init__("Cost in each scenario", solving, help_text)

    def draw_solution(self, instance: Instance, solution: Solution, costs: Floats) -> None:
        outcomes = instance.outcomes(costs)
        unit = instance.outcome_unit
        lengths = np.where(outcomes < np.inf, outcomes, 0)
        counted, per = axis_unit(unit, lengths.max())
        texts = [units.show(cost, instance.unit) for cost in costs]
        if not instance.measure.plain:
            texts = [
                f"{units.show(outcome, unit, 3)} (cost {text})" for outcome, text in zip(outcomes, texts, strict=True)
            ]
        self.named_bars(list(names.scenario_titles(instance)), lengths / per, texts, "robust")
        self.marker((solution.certainty_equivalent or 0) / per)
        measure = f"■ scaled {instance.measure.kind}" if instance.measure.scales else f"■ {instance.measure.kind}"
        key = with_unit(measure, counted) if unit else f"{measure} in each scenario"
        self.caption((key, self.theme.colour("robust")), ("┆ certainty equivalent", self.theme.ink))


class WorstCaseBars(_SolutionPlot):
    """Scenarios that tie share a bar, since any split between them gives the same ψ."""

    def __init__(self, solving: Solving) -> None:
        help_text = (
            "ψ is the expected disutility under these probabilities. Of all that a concave capacity allows, "
            "they are the worst for this path. Scenarios in which it costs the same share a bar."
        )
        super().__init__("Worst-case probabilities", solving, help_text)

    def draw_solution(self, instance: Instance, solution: Solution, costs: Floats) -> None:
        titles = names.scenario_titles(instance)
        steps = levels(instance, costs)
        groups = [" or ".join(titles[scenario] for scenario in level.scenarios) for level in steps]
        weights = np.array([level.weight for level in steps])
        self.named_bars(groups, weights, [show(weight, 3) for weight in weights.round(9)], "closed")
        words = "worst-case probabilities" if instance.capacity.concave else "decision weights"
        self.caption((f"■ {words} that ψ amounts to", self.theme.colour("closed")))


class Staircase(_SolutionPlot):
    def __init__(self, solving: Solving) -> None:
        help_text = (
            "Equation 2: each rise in disutility counts with the plausibility that it is reached. The area is ψ."
        )
        super().__init__("Choquet integral", solving, help_text)

    def draw_solution(self, instance: Instance, solution: Solution, costs: Floats) -> None:
        colour = self.theme.colour("active")
        titles = names.scenario_titles(instance)
        outcomes = instance.outcomes(costs)
        worst_first = np.argsort(-outcomes, kind="stable")
        plausibilities = instance.capacity.chain(worst_first)
        heights = plausibilities[plausibilities > 0][::-1]
        order = worst_first[plausibilities > 0][::-1]
        edges = np.append(0, instance.disutility(outcomes[order]))
        x = np.repeat(edges, 2)[1:]
        y = np.append(np.repeat(heights, 2), 0)
        self.line(x, y, colour, fillLevel=0, brush=faded(colour, 0.3))
        for step in np.flatnonzero(np.diff(edges) > edges[-1] / 7):
            tied = ", ".join(titles[scenario] for scenario in np.flatnonzero(outcomes == outcomes[order[step]]))
            letters = int(50 * (edges[step + 1] - edges[step]) / edges[-1])
            self.note(edges[step + 1], heights[step], controls.shorten(tied, letters), (1, 0.85))
        area = f"■ the Choquet integral: its area is ψ = {show(solution.value or 0, 4)}"
        self.caption((area, colour), left="plausibility v", bottom="disutility w reached")
        self.axes.setRange(xRange=(0, 1.03 * edges[-1] or 1), yRange=(0, 1.25), padding=0)


class MathematicsPanel(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._solving = workspace.solving
        self._comparison = workspace.comparison
        self.verdict = controls.Text()
        self.equivalent = controls.Text(bold=True)
        self.equivalent.setToolTip(
            controls.tip("w⁻¹(ψ): the sure cost that would be just as bad as this path, in your own units")
        )
        self.value = controls.Text()
        self.value.setToolTip(
            controls.tip("ψ is the Choquet integral of the path's disutilities. The robust path has the least.")
        )
        self.explanations = controls.Text()
        self.costs = CostBars(self._solving)
        self.staircase = Staircase(self._solving)
        self.weights = WorstCaseBars(self._solving)
        self.plan = controls.Text()
        texts = self.plan, self.equivalent, self.value, self.verdict, self.explanations
        self.setLayout(layouts.column(*texts, self.staircase, self.costs, self.weights))
        Follow(self, self._refresh, self._solving.changed, self._comparison.changed)
        self._answering = workspace.answering
        Follow(self, self._show_plan, self._answering.changed, self._answering.plan_seeking.thought)

    def _show_plan(self) -> None:
        """The second thoughts take searches, so they are worked out only once they would be seen."""
        answer = self._answering.answer
        if answer is None or answer.plan is None:
            self.plan.say("")
            return
        seeking = self._answering.plan_seeking
        seeking.think_again(answer.instance, answer.plan.plan)
        paragraphs = thoughts.about_the_plan(answer.instance, answer.plan.plan, seeking.thoughts)
        self.plan.say("\n\n".join([*paragraphs, AFTER_THE_PLAN]))

    def _refresh(self) -> None:
        result = self._solving.result
        in_symbols = Mathematics("")
        level_count = 0
        if result:
            compared: list[Route] = self._comparison.routes
            in_symbols = mathematics(result.instance, result.solution, compared, result.stored)
        if result and result.solution.costs is not None and not distributions.applies(result.instance):
            level_count = len(levels(result.instance, np.array(result.solution.costs)))
        self.verdict.say(in_symbols.verdict)
        self.equivalent.say(in_symbols.equivalent)
        self.value.say(in_symbols.value)
        self.explanations.say("\n".join([*in_symbols.explanations, in_symbols.path]).strip())
        self.costs.setVisible(level_count > 0)
        self.staircase.setVisible(level_count > 0)
        self.weights.setVisible(level_count > 1)
