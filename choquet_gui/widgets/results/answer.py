"""The robust path and why it wins."""

from PySide6.QtWidgets import QWidget

from choquet_gui.core.analysis import distributions, reasons, verdicts
from choquet_gui.core.model.values import show
from choquet_gui.widgets.common import controls, layouts
from choquet_gui.widgets.common.observing import Follow
from choquet_gui.widgets.results.charts import CostBars, Staircase, WorstCaseBars
from choquet_gui.widgets.results.directions import DelayOffer, Directions
from choquet_gui.widgets.results.spread import SpreadPanel
from choquet_gui.widgets.state.workspace import Workspace

_MOST_NAMED = 14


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
        self.directions, self._offer = Directions(workspace), DelayOffer(workspace)
        bars, self._staircase, worst = (kind(self._solving) for kind in (CostBars, Staircase, WorstCaseBars))
        self._charts = layouts.panel(layouts.column(bars, self._staircase, worst))
        self.spread = SpreadPanel(workspace)
        texts = self.verdict, self.headline, self.value, self.route, self.why
        layout = layouts.column(*texts, self.spread, self.directions, self._offer, self._charts)
        layout.setStretchFactor(self.spread, 100)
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
        elif result.cut:
            self.verdict.report(result.cut.words(result.instance), "pruned")
        elif result.stored:
            said = f"From the file, checked against the instance. Status: {solution.status}."
            self.verdict.report(f"{said} {verdicts.which_search(solution)}", "closed")
        else:
            said = f"{verdicts.verdict(solution)} {verdicts.which_search(solution)}"
            self.verdict.report(said, "robust" if solution.status == "optimal" else "open")
        self._offer.offer(bool(result and result.cut and not self._solving.stale))
        found = solution is not None and solution.path is not None
        many = result is not None and distributions.applies(result.instance)
        self._charts.setVisible(found and not many)
        self._staircase.setVisible(not self.directions.stretches)
        self.spread.setVisible(found and many)
        if result is None or solution is None or solution.path is None:
            for text in (self.headline, self.value, self.route, self.why):
                text.say("")
            return
        self.headline.say(verdicts.headline(result.instance, solution, 5))
        self.value.say(f"Choquet expected disutility, ψ = {show(solution.value or 0)}")
        self.route.say("" if self.directions.stretches else verdicts.route_text(solution.path, _MOST_NAMED))
        self.why.say(
            "\n".join(reasons.explanations(result.instance, self._comparison.routes, verdicts.tie_text(solution)))
        )
