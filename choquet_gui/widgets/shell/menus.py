"""Turning the table of commands into actions, menus and the toolbar."""

from functools import partial

from PySide6.QtCore import QObject, QPoint, QSize, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QDockWidget, QMenu, QSizePolicy, QToolBar, QToolButton, QWidget

from choquet_gui.core.search.options import ALGORITHMS
from choquet_gui.widgets.common import controls
from choquet_gui.widgets.common.observing import Follow
from choquet_gui.widgets.common.plots import Plot
from choquet_gui.widgets.common.tables import Table
from choquet_gui.widgets.common.theme import icon
from choquet_gui.widgets.shell import actions
from choquet_gui.widgets.shell.documents import EXAMPLES
from choquet_gui.widgets.shell.status import HINTS
from choquet_gui.widgets.state.workspace import COLOURINGS


class Menus(QObject):
    def __init__(self, parts: actions.Parts) -> None:
        super().__init__(parts.window)
        self._parts, self._window, self._workspace = parts, parts.window, parts.workspace
        self._commands = actions.commands(parts)
        self.actions = {name: self._action(name, command) for name, command in self._commands.items()}
        self.actions["live"].setToolTip("Solve again after every edit (Ctrl+L)")
        workspace, stack = self._workspace, self._workspace.document.undo_stack
        signals = (
            workspace.document.selected,
            workspace.document.changed,
            workspace.display_changed,
            workspace.jobs.changed,
        )
        for signal in (
            *signals,
            stack.indexChanged,
            workspace.solving.changed,
            workspace.solving.options_changed,
            workspace.playback.moved,
        ):
            signal.connect(self._refresh)
        parts.map.menu_wanted.connect(self._context_menu)

    def _action(self, name: str, command: actions.Command) -> QAction:
        action = QAction(command.title, self)
        action.setObjectName(name)
        action.setShortcuts([QKeySequence(keys) for keys in command.keys.split("; ") if keys])
        action.setCheckable(command.checked is not None)
        if command.icon:
            action.setIcon(icon(command.icon))
        keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        hint = HINTS.get(name.removeprefix("tool_"), "")
        action.setToolTip(controls.tip(f"{action.iconText()} ({keys})\n{hint}".strip()))
        if command.on_map:
            action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
            self._parts.map.addAction(action)
        action.triggered.connect(lambda: self._run(command))
        return action

    @staticmethod
    def _run(command: actions.Command) -> None:
        controls.commit_typing()
        if command.enabled():
            command.run()

    def _refresh(self) -> None:
        for name, command in self._commands.items():
            self.actions[name].setEnabled(bool(command.enabled()))
            if command.checked:
                self.actions[name].setChecked(command.checked())
        stack = self._workspace.document.undo_stack
        for name, text in (("undo", stack.undoText()), ("redo", stack.redoText())):
            self.actions[name].setText(
                f"{self._commands[name].title} {text[:1].lower()}{text[1:].replace('&', '&&')}".strip()
            )

    def build(self) -> None:
        """Once the window has its panels."""
        for title, names in actions.MENUS.items():
            self._fill(self._window.menuBar().addMenu(title), names)
        self._window.addToolBar(self._toolbar())
        self._refresh()

    def _fill(self, menu: QMenu, names: str) -> None:
        window = self._window
        for name in names.split():
            if name == "|":
                menu.addSeparator()
            elif name == "Examples":
                for example in EXAMPLES:
                    controls.menu_item(menu, example.title, partial(self._parts.files.open_example, example))
            elif name == "Export":
                self._fill(menu.addMenu("E&xport"), actions.EXPORTS)
            elif name == "Recent":
                recent = menu.addMenu("Open &recent")
                recent.aboutToShow.connect(partial(self._list_recent, recent))
            elif name == "Panels":
                menu.addActions([dock.toggleViewAction() for dock in window.findChildren(QDockWidget)])
            elif name in ("Plots", "Tables"):
                inner = menu.addMenu("&Plot as a figure" if name == "Plots" else "&Table as CSV")
                found: list[Plot | Table] = (
                    [*window.findChildren(Plot)] if name == "Plots" else [*window.findChildren(Table)]
                )
                for widget in sorted(found, key=lambda widget: widget.title):
                    controls.menu_item(inner, f"{widget.title}…", widget.save)
            else:
                menu.addAction(self.actions[name])

    def _list_recent(self, menu: QMenu) -> None:
        menu.clear()
        for path in self._parts.files.recent():
            controls.menu_item(
                menu,
                f"{path.name}  ({controls.shorten(path.parent.name, 30)})".replace("&", "&&"),
                partial(self._parts.files.open, path),
            )
        if menu.isEmpty():
            menu.addAction("No files yet").setEnabled(False)

    def _context_menu(self, at: QPoint) -> None:
        menu = QMenu(self._window)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._fill(
            menu, " ".join(name for name in actions.CONTEXT.split() if name == "|" or self.actions[name].isEnabled())
        )
        menu.popup(at)

    def _toolbar(self) -> QToolBar:
        workspace, bar = self._workspace, QToolBar("Tools", movable=False, iconSize=QSize(18, 18))
        bar.setObjectName("tools")
        bar.toggleViewAction().setVisible(False)

        def add(names: list[str], with_text: bool) -> None:
            for name in names:
                bar.addAction(self.actions[name])
                button = controls.named(bar.widgetForAction(self.actions[name]), self.actions[name].iconText(), "")
                button.setToolTip(self.actions[name].toolTip())
                if with_text and isinstance(button, QToolButton):
                    button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)

        add([f"tool_{name}" for name in actions.TOOLS], with_text=True)
        bar.addSeparator()
        add(["two_way", "snap", "fit", "undo", "redo"], with_text=False)
        bar.addSeparator()
        scenario = controls.Choice(
            "Scenario shown", {}, lambda key: workspace.set_display(scenario=key), "Whose costs the map shows"
        )
        colouring = controls.Choice(
            "Colouring",
            COLOURINGS,
            lambda key: workspace.set_display(colouring=key),
            "Spread is the dearest scenario less the cheapest",
        )
        algorithm = controls.Choice(
            "Search", ALGORITHMS, lambda key: workspace.solving.choose(algorithm=key), "The algorithm that Solve runs"
        )
        colouring.setMinimumContentsLength(12)

        def show() -> None:
            scenario.offer({None: "All scenarios"} | dict(enumerate(workspace.document.instance.scenarios)))
            scenario.show_key(workspace.display.scenario)
            colouring.show_key(workspace.display.colouring)
            algorithm.show_key(workspace.solving.options.algorithm)

        Follow(bar, show, workspace.document.changed, workspace.display_changed, workspace.solving.options_changed)
        gap = QWidget()
        gap.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        for widget in (scenario, colouring, gap, algorithm):
            bar.addWidget(widget)
        bar.addWidget(self._solve_button())
        add(["live"], with_text=True)
        return bar

    def _solve_button(self) -> QWidget:
        button = controls.button(
            "Solve", self.actions["solve"].trigger, "Find the robust path and watch the search (F5)"
        )
        button.setAccessibleName("Solve now")
        button.setIcon(icon("map-marker-path"))
        button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        button.setDefault(True)
        font = button.font()
        font.setBold(True)
        button.setFont(font)
        return button
