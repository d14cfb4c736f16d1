"""The turns at the selected node, each with a tick that allows it."""

import itertools
from functools import partial

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtWidgets import QCheckBox, QSizePolicy, QWidget

from choquet_gui.core.analysis import junctions
from choquet_gui.core.analysis.junctions import Turn
from choquet_gui.core.model.turns import Run
from choquet_gui.widgets.common import controls, layouts
from choquet_gui.widgets.common.controls import Text
from choquet_gui.widgets.common.folding import Fold
from choquet_gui.widgets.state.workspace import Workspace

_LETTERS = 22
"""The room for a turn's words in the narrowest panel."""
_BY_THE_RULE = "This network allows no U-turns, except at dead ends. To change that, select nothing and tick U-turns."
_POINTING = (QEvent.Type.Enter, QEvent.Type.FocusIn)
_LEAVING = (QEvent.Type.Leave, QEvent.Type.FocusOut, QEvent.Type.Hide)


class TurnList(Fold):
    """It unfolds by itself at a node where a turn is banned. The map shows the turn that the pointer is on."""

    def __init__(self, workspace: Workspace) -> None:
        self._holder = layouts.panel(layouts.column())
        super().__init__("Turns allowed", self._holder)
        self._workspace = workspace
        self._ticks: dict[Run, QCheckBox] = {}
        self._listed: list[tuple[Run, str, str]] = []

    def show_node(self, node: int) -> None:
        turns = junctions.turns_at(self._workspace.document.instance.network, node)
        self.setVisible(bool(turns))
        listed = [(turn.run, turn.approach, turn.exit) for turn in turns]
        # The ticks are kept while they can be, so that the keyboard stays on the one that was just changed.
        if listed != self._listed:
            self._listed = listed
            self._build(turns)
            if any(not turn.allowed and not turn.by_u_turn_rule for turn in turns):
                self.set_open(True)
        for turn in turns:
            tick = self._ticks[turn.run]
            tick.setChecked(turn.allowed)
            tick.setEnabled(not turn.by_u_turn_rule)
            tick.setToolTip(controls.tip(_BY_THE_RULE if turn.by_u_turn_rule else f"{turn.approach}: {turn.exit}"))

    def _build(self, turns: list[Turn]) -> None:
        self._ticks = {}
        metrics = self.fontMetrics()
        room = metrics.horizontalAdvance("e" * _LETTERS)
        rows: list[QWidget] = []
        for (_, approach), group in itertools.groupby(turns, lambda turn: (turn.run[:-1], turn.approach)):
            rows.append(Text(approach, bold=True))
            for turn in group:
                words = metrics.elidedText(turn.exit, Qt.TextElideMode.ElideRight, room)
                tick = controls.check_box(words, partial(self._allow, turn.run))
                tick.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
                tick.setAccessibleName(f"{turn.approach}: {turn.exit}")
                tick.installEventFilter(self)
                self._ticks[turn.run] = tick
                rows.append(tick)
        column = layouts.column(*rows)
        column.setSpacing(2)
        layouts.replace_content(self._holder, layouts.panel(column))

    def _allow(self, run: Run, allowed: bool) -> None:
        title = "Allow turn" if allowed else "Ban turn"
        self._workspace.document.perform(title, lambda instance: junctions.set_allowed(instance, run, allowed))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in _POINTING:
            self._workspace.wants_turn.emit(next((run for run, tick in self._ticks.items() if tick is watched), ()))
        elif event.type() in _LEAVING:
            self._workspace.wants_turn.emit(())
        return False
