"""The measure, which is what ψ is taken of, and the aims, which set it together with the capacity and w."""

from dataclasses import replace

from PySide6.QtWidgets import QWidget

from choquet_gui.core.analysis import aims
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import measures
from choquet_gui.core.model.capacity_odds import Probabilistic
from choquet_gui.core.model.edits import Edit, SetFields
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.names import scenario_titles
from choquet_gui.core.model.vectors import Vector
from choquet_gui.widgets.capacity.vectors import Vectors, VectorTable
from choquet_gui.widgets.common import controls, layouts
from choquet_gui.widgets.common.observing import Follow
from choquet_gui.widgets.state.document import Document
from choquet_gui.widgets.state.titles import scenario_tips

_HELP = (
    "Regret is a cost less that scenario's best. Each is then divided by its scale, "
    "so that minutes and tolls can be compared."
)


def _set_scales(instance: Instance, vectors: Vectors) -> Edit:
    if instance.held_out:
        raise ChoquetError("Scenarios that are held out have no scales. Bring them back first.")
    spec = instance.measure.to_dict() | {"scales": vectors["scale"]}
    return SetFields(measure=measures.Measure.from_dict(spec, len(instance.scenarios)))


class MeasurePanel(QWidget):
    """The choice between cost and regret, and each scenario's scale."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.kind = controls.Choice("Measure", measures.KINDS, self._set_kind)
        self.scales = VectorTable("Scales", document, _set_scales)
        self.scales.setFixedHeight(6 * self.scales.verticalHeader().defaultSectionSize())
        layout = layouts.row(layouts.column(self.kind, controls.Text(_HELP), None), self.scales)
        layout.setStretch(0, 1)
        layout.setStretch(1, 1)
        self.setLayout(layouts.padded(layout, 3))
        Follow(self, self._refresh, document.beliefs_changed)

    def _set_kind(self, kind: str) -> None:
        measure = self._document.instance.measure
        if kind != measure.kind:
            self._document.set("Change measure", measure=replace(measure, kind=kind))

    def _refresh(self) -> None:
        instance = self._document.instance
        self.kind.show_key(instance.measure.kind)
        self.scales.show_vectors(
            scenario_titles(instance),
            scenario_tips(instance),
            {"scale": instance.measure.scales or (1,) * len(instance.scenarios)},
        )


class AimChoice(controls.Choice):
    """The list of aims. It remembers the last probabilities, so that trying an aim without any does not lose them."""

    def __init__(self, document: Document) -> None:
        super().__init__("Aim", {}, self._adopt, "Sets the sections below, and keeps the chances")
        self._document = document
        self._last_probabilities: Vector = ()
        self._their_scenarios: tuple[str, ...] = ()
        document.replaced.connect(self._forget)
        document.beliefs_changed.connect(self._refresh)
        self._refresh()

    def _forget(self) -> None:
        self._last_probabilities = ()
        self._their_scenarios = ()

    def _refresh(self) -> None:
        instance = self._document.instance
        if isinstance(instance.capacity, Probabilistic):
            self._last_probabilities = instance.capacity.probabilities
            self._their_scenarios = instance.scenarios
        current = aims.current(instance)
        titles: dict[str | None, str] = {}
        if not current:
            titles[None] = "Your own, as below"
        titles |= {key: aim.title for key, aim in aims.AIMS.items()}
        self.offer(titles)
        self.show_key(current)

    def _adopt(self, key: str | None) -> None:
        if not key or key == aims.current(self._document.instance):
            return
        same_scenarios = self._their_scenarios == self._document.instance.scenarios
        probabilities = self._last_probabilities if same_scenarios else ()
        self._document.perform("Change aim", lambda instance: aims.adopt(instance, key, probabilities))
