"""What ψ is taken of, and the aims that set it together with the capacity and w."""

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


def _scaled(instance: Instance, vectors: Vectors) -> Edit:
    if instance.held_out:
        raise ChoquetError("Scenarios that are held out have no scales. Bring them back first.")
    spec = instance.measure.to_dict() | {"scales": vectors["scale"]}
    return SetFields(measure=measures.Measure.from_dict(spec, len(instance.scenarios)))


class MeasurePanel(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.kind = controls.Choice("Measure", measures.KINDS, self._set_kind)
        self.scales = VectorTable("Scales", document, _scaled)
        self.scales.setFixedHeight(6 * self.scales.verticalHeader().defaultSectionSize())
        layout = layouts.row(layouts.column(self.kind, controls.Text(_HELP), None), self.scales)
        layout.setStretch(0, 1)
        layout.setStretch(1, 1)
        self.setLayout(layouts.padded(layout, 3))
        Follow(self, self._refresh, document.beliefs_changed)

    def _set_kind(self, kind: str) -> None:
        if kind != (measure := self._document.instance.measure).kind:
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
    """The probabilities outlast an aim that has none."""

    def __init__(self, document: Document) -> None:
        super().__init__("Aim", {}, self._adopt, "Sets the sections below, and keeps the chances")
        self._document = document
        self._known: tuple[tuple[str, ...], Vector] = (), ()
        document.replaced.connect(self._forget)
        document.beliefs_changed.connect(self._refresh)
        self._refresh()

    def _forget(self) -> None:
        self._known = (), ()

    def _refresh(self) -> None:
        instance = self._document.instance
        if isinstance(instance.capacity, Probabilistic):
            self._known = instance.scenarios, instance.capacity.probabilities
        now, own = aims.current(instance), dict[str | None, str]()
        self.offer(
            own | ({} if now else {None: "Your own, as below"}) | {key: aim.title for key, aim in aims.AIMS.items()}
        )
        self.show_key(now)

    def _adopt(self, key: str | None) -> None:
        known = self._known[1] if self._known[0] == self._document.instance.scenarios else ()
        if key and key != aims.current(self._document.instance):
            self._document.perform("Change aim", lambda instance: aims.adopt(instance, key, known))
