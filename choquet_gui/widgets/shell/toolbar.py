"""The toolbar. It holds what the document calls for, and its tools lose their names before Solve goes out of sight."""

from collections.abc import Mapping

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QToolBar, QToolButton, QWidget

from choquet_gui.core.model.names import scenario_titles
from choquet_gui.core.search.options import ALGORITHMS
from choquet_gui.widgets.common import controls
from choquet_gui.widgets.common.observing import Follow
from choquet_gui.widgets.common.theme import icon
from choquet_gui.widgets.shell.actions import TOOLS
from choquet_gui.widgets.state.titles import scenario_tips
from choquet_gui.widgets.state.workspace import COLOURINGS, Workspace

_NAMED, _BARE = Qt.ToolButtonStyle.ToolButtonTextBesideIcon, Qt.ToolButtonStyle.ToolButtonIconOnly
_FIRST_BARE = ("pan", "lasso", "select"), ("start", "goal"), ("node", "arc")


class ToolBar(QToolBar):
    def __init__(self, workspace: Workspace, actions: Mapping[str, QAction]) -> None:
        super().__init__("Tools", movable=False, iconSize=QSize(18, 18))
        self.setObjectName("tools")
        self.toggleViewAction().setVisible(False)
        self._workspace = workspace
        self._listed: object = None
        self._places: dict[str, QAction] = {}
        self._tools = {name: self._button(name, actions[f"tool_{name}"]) for name in TOOLS}
        self.addSeparator()
        for name in ("fit", "undo", "redo"):
            self._button(name, actions[name])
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
        self._places["scenario"] = self.addWidget(self._scenario)
        self.addWidget(self._colouring)
        for name in ("two_way", "snap"):
            self._button(name, actions[name])
        gap = QWidget()
        gap.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        for widget in (gap, self._algorithm, _solve_button(actions["solve"])):
            self.addWidget(widget)
        self._button("live", actions["live"]).setToolButtonStyle(_NAMED)
        Follow(
            self,
            self._refresh,
            workspace.document.changed,
            workspace.display_changed,
            workspace.solving.options_changed,
        )

    def _button(self, name: str, action: QAction) -> QToolButton:
        """A button with a place of its own, since hiding the action would take it from its menu too."""
        button = controls.action_button(action)
        button.setIconSize(self.iconSize())
        button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._places[name] = self.addWidget(button)
        return button

    def _refresh(self) -> None:
        document, display = self._workspace.document, self._workspace.display
        self._list_scenarios()
        self._scenario.show_key(display.scenario)
        self._colouring.show_key(display.colouring)
        self._algorithm.show_key(self._workspace.solving.options.algorithm)
        drawing = document.small or display.tool in ("node", "arc")
        wanted = {"node": drawing, "arc": drawing, "two_way": display.two_way, "snap": display.snap}
        wanted["scenario"] = len(document.instance.scenarios) > 1
        if changed := [name for name, shown in wanted.items() if self._places[name].isVisible() != shown]:
            for name in changed:
                self._places[name].setVisible(wanted[name])
            self._fit()

    def _list_scenarios(self) -> None:
        instance = self._workspace.document.instance
        listed = scenario_titles(instance), instance.scenarios
        if listed != self._listed:
            self._listed = listed
            self._scenario.offer({None: "All scenarios"} | dict(enumerate(scenario_titles(instance))))
            self._scenario.explain(dict(enumerate(scenario_tips(instance))))

    def _fit(self) -> None:
        for button in self._tools.values():
            button.setToolButtonStyle(_NAMED)
        for names in _FIRST_BARE:
            for name in names if self.sizeHint().width() > self.width() else ():
                self._tools[name].setToolButtonStyle(_BARE)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()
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
