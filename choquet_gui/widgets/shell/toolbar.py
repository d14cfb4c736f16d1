"""The toolbar. On a narrow screen the tools lose their names, so that Solve never goes out of sight."""

from collections.abc import Mapping

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QToolBar, QToolButton, QWidget

from choquet_gui.core.search.options import ALGORITHMS
from choquet_gui.widgets.common import controls
from choquet_gui.widgets.common.observing import Follow
from choquet_gui.widgets.common.theme import icon
from choquet_gui.widgets.shell.actions import TOOLS
from choquet_gui.widgets.state.workspace import COLOURINGS, Workspace

_NAMED, _BARE = Qt.ToolButtonStyle.ToolButtonTextBesideIcon, Qt.ToolButtonStyle.ToolButtonIconOnly
_FIRST_BARE = ("pan", "lasso", "select", "start", "goal", "node", "arc")


class ToolBar(QToolBar):
    def __init__(self, workspace: Workspace, actions: Mapping[str, QAction]) -> None:
        super().__init__("Tools", movable=False, iconSize=QSize(18, 18))
        self.setObjectName("tools")
        self.toggleViewAction().setVisible(False)
        self._workspace = workspace
        self._tools = {name: self._button(actions[f"tool_{name}"]) for name in TOOLS}
        self.addSeparator()
        for name in ("two_way", "snap", "fit", "undo", "redo"):
            self._button(actions[name])
        self.addSeparator()
        display = workspace.set_display
        self._scenario = controls.Choice(
            "Scenario shown", {}, lambda key: display(scenario=key), "Whose costs the map shows"
        )
        self._colouring = controls.Choice(
            "Colouring",
            COLOURINGS,
            lambda key: display(colouring=key),
            "Spread is the dearest scenario less the cheapest",
        )
        self._colouring.setMinimumContentsLength(12)
        self._algorithm = controls.Choice(
            "Search", ALGORITHMS, lambda key: workspace.solving.choose(algorithm=key), "The algorithm that Solve runs"
        )
        gap = QWidget()
        gap.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        for widget in (self._scenario, self._colouring, gap, self._algorithm, _solve_button(actions["solve"])):
            self.addWidget(widget)
        self._button(actions["live"]).setToolButtonStyle(_NAMED)
        Follow(
            self,
            self._refresh,
            workspace.document.changed,
            workspace.display_changed,
            workspace.solving.options_changed,
        )

    def _button(self, action: QAction) -> QToolButton:
        self.addAction(action)
        button = self.widgetForAction(action)
        assert isinstance(button, QToolButton)
        button.setAccessibleName(action.iconText())
        return button

    def _refresh(self) -> None:
        workspace = self._workspace
        self._scenario.offer({None: "All scenarios"} | dict(enumerate(workspace.document.instance.scenarios)))
        self._scenario.show_key(workspace.display.scenario)
        self._colouring.show_key(workspace.display.colouring)
        self._algorithm.show_key(workspace.solving.options.algorithm)

    def resizeEvent(self, event: QResizeEvent) -> None:
        for button in self._tools.values():
            button.setToolButtonStyle(_NAMED)
        for name in _FIRST_BARE:
            if self.sizeHint().width() > self.width():
                self._tools[name].setToolButtonStyle(_BARE)
        super().resizeEvent(event)


def _solve_button(action: QAction) -> QWidget:
    button = controls.button("Solve", action.trigger, "Find the robust path and watch the search (F5)")
    button.setAccessibleName("Solve now")
    button.setIcon(icon("map-marker-path"))
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    button.setDefault(True)
    font = button.font()
    font.setBold(True)
    button.setFont(font)
    return button
