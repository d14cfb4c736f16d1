"""The toolbar. It holds what the document calls for. When it is narrow, its tools drop their names to leave room."""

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

_NAMED = Qt.ToolButtonStyle.ToolButtonTextBesideIcon
_BARE = Qt.ToolButtonStyle.ToolButtonIconOnly
_FIRST_BARE = ("pan", "lasso", "select"), ("start", "goal"), ("node", "arc")
"""The tools, in the order in which they drop their names."""


class ToolBar(QToolBar):
    def __init__(self, workspace: Workspace, actions: Mapping[str, QAction]) -> None:
        super().__init__("Tools", movable=False, iconSize=QSize(18, 18))
        self.setObjectName("tools")
        self.toggleViewAction().setVisible(False)
        self._workspace = workspace
        self._listed_scenarios: object = None
        self._slots: dict[str, QAction] = {}
        """The action that shows or hides each widget of the bar."""
        self._tools = {name: self._add_button(name, actions[f"tool_{name}"]) for name in TOOLS}
        self.addSeparator()
        for name in ("fit", "undo", "redo"):
            self._add_button(name, actions[name])
        self.addSeparator()
        self._add_display_choices()
        for name in ("two_way", "snap"):
            self._add_button(name, actions[name])
        self._add_search_controls(actions)
        Follow(
            self,
            self._refresh,
            workspace.document.changed,
            workspace.display_changed,
            workspace.solving.options_changed,
        )

    def _add_display_choices(self) -> None:
        display = self._workspace.set_display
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
        self._slots["scenario"] = self.addWidget(self._scenario)
        self.addWidget(self._colouring)

    def _add_search_controls(self, actions: Mapping[str, QAction]) -> None:
        """Add the algorithm, Solve and Live at the right edge."""
        solving = self._workspace.solving
        gap = QWidget()
        gap.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.addWidget(gap)
        self._algorithm = controls.Choice(
            "Search", ALGORITHMS, lambda key: solving.choose(algorithm=key), "The algorithm that Solve runs"
        )
        self.addWidget(self._algorithm)
        self.addWidget(_solve_button(actions["solve"]))
        live = self._add_button("live", actions["live"])
        live.setToolButtonStyle(_NAMED)

    def _add_button(self, name: str, action: QAction) -> QToolButton:
        """Add a button in a slot of its own, since hiding the command's action would take it from its menu too."""
        button = controls.action_button(action)
        button.setIconSize(self.iconSize())
        button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._slots[name] = self.addWidget(button)
        return button

    def _refresh(self) -> None:
        document = self._workspace.document
        display = self._workspace.display
        self._list_scenarios()
        self._scenario.show_key(display.scenario)
        self._colouring.show_key(display.colouring)
        self._algorithm.show_key(self._workspace.solving.options.algorithm)
        drawing = document.small or display.tool in ("node", "arc")
        wanted = {
            "node": drawing,
            "arc": drawing,
            "two_way": display.two_way,
            "snap": display.snap,
            "scenario": len(document.instance.scenarios) > 1,
        }
        changed = [name for name, shown in wanted.items() if self._slots[name].isVisible() != shown]
        for name in changed:
            self._slots[name].setVisible(wanted[name])
        if changed:
            self._fit()

    def _list_scenarios(self) -> None:
        instance = self._workspace.document.instance
        listed = scenario_titles(instance), instance.scenarios
        if listed != self._listed_scenarios:
            self._listed_scenarios = listed
            self._scenario.offer({None: "All scenarios"} | dict(enumerate(scenario_titles(instance))))
            self._scenario.explain(dict(enumerate(scenario_tips(instance))))

    def _fit(self) -> None:
        for button in self._tools.values():
            button.setToolButtonStyle(_NAMED)
        for names in _FIRST_BARE:
            if self.sizeHint().width() <= self.width():
                return
            for name in names:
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
