"""Turning the table of commands into actions and menus."""

from functools import partial

from PySide6.QtCore import QObject, QPoint, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QDockWidget, QMenu

from choquet_gui.widgets.common import appearance, controls
from choquet_gui.widgets.common.theme import icon
from choquet_gui.widgets.shell import actions
from choquet_gui.widgets.shell.documents import EXAMPLES, Example
from choquet_gui.widgets.shell.status import HINTS
from choquet_gui.widgets.shell.toolbar import ToolBar


class Menus(QObject):
    """Makes a Qt action of each command, keeps the actions up to date, and fills each menu as it opens."""

    def __init__(self, parts: actions.Parts) -> None:
        super().__init__(parts.window)
        self._parts = parts
        self._window = parts.window
        self._workspace = parts.workspace
        self._commands = actions.commands(parts)
        self._submenus: dict[str, QMenu] = {}
        self._examples: list[QAction] = []
        self.actions = {name: self._action(name, command) for name, command in self._commands.items()}
        self.actions["live"].setToolTip("Solve again after every edit (Ctrl+L)")
        workspace = self._workspace
        stack = self._workspace.document.undo_stack
        for signal in (
            workspace.document.selected,
            workspace.document.changed,
            workspace.display_changed,
            workspace.jobs.changed,
            stack.indexChanged,
            workspace.answering.changed,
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
        else:
            # Its keys must work while no menu lists it.
            self._window.addAction(action)
        action.triggered.connect(lambda: self._run(command))
        return action

    def _run(self, command: actions.Command) -> None:
        """Commit what is being typed, then run a command.

        If the typing is refused the command does not run, since it would act on other values than the user thinks.
        """
        refusals: list[str] = []
        connection = self._workspace.told.connect(lambda text: refusals.append(text))
        controls.commit_typing()
        QObject.disconnect(connection)
        if any(refusals):
            self._refresh()
        elif command.enabled():
            command.run()

    def _refresh(self) -> None:
        for name, command in self._commands.items():
            action = self.actions[name]
            action.setEnabled(bool(command.enabled()))
            if command.checked:
                action.setChecked(command.checked())
            if command.retitled:
                action.setText(command.retitled() or command.title)

    def build(self) -> None:
        """Add the menus and the toolbar. Call this once the window has its panels, which the View menu lists."""
        window = self._window
        for example in EXAMPLES:
            action = QAction(example.title, self)
            action.triggered.connect(partial(self._open_example, example))
            self._examples.append(action)
        self._submenus = {name: QMenu(submenu.title, window) for name, submenu in actions.SUBMENUS.items()}
        self._submenus["Recent"] = QMenu("Open &recent", window)
        self._submenus["Appearance"] = QMenu("&Appearance", window)
        self._list_appearances(self._submenus["Appearance"])
        for title, names in actions.MENUS.items():
            menu = window.menuBar().addMenu(title)
            menu.aboutToShow.connect(partial(self._fill, menu, names))
            self._fill(menu, names)
        window.addToolBar(ToolBar(self._workspace, self.actions))
        self._refresh()

    def _open_example(self, example: Example, _checked: bool = False) -> None:
        self._parts.files.open_example(example)

    def _fill(self, menu: QMenu, names: str) -> None:
        """List what the document calls for now. A submenu with nothing in it is left out."""
        menu.clear()
        for name in names.split():
            if name == "|":
                menu.addSeparator()
            elif name == "Examples":
                menu.addActions(self._examples)
            elif name == "Docks":
                menu.addActions([dock.toggleViewAction() for dock in self._window.findChildren(QDockWidget)])
            elif name in self._submenus:
                submenu = self._filled_submenu(name)
                if not all(action.isSeparator() for action in submenu.actions()):
                    menu.addAction(submenu.menuAction())
            elif self._commands[name].called_for():
                menu.addAction(self.actions[name])

    def _filled_submenu(self, name: str) -> QMenu:
        submenu = self._submenus[name]
        if name == "Recent":
            self._list_recent(submenu)
        elif name in actions.SUBMENUS:
            self._fill(submenu, actions.SUBMENUS[name].entries)
        return submenu

    def _list_appearances(self, menu: QMenu) -> None:
        group = QActionGroup(menu)
        for name, title in appearance.CHOICES.items():
            action = group.addAction(controls.menu_item(menu, title, partial(appearance.choose, name)))
            action.setCheckable(True)
            action.setChecked(name == appearance.chosen())

    def _list_recent(self, menu: QMenu) -> None:
        menu.clear()
        for path in self._parts.files.recent():
            title = f"{path.name}  ({controls.shorten(path.parent.name, 30)})"
            controls.menu_item(menu, title.replace("&", "&&"), partial(self._parts.files.open, path))

    def _context_menu(self, position: QPoint) -> None:
        menu = QMenu(self._window)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        usable = [name for name in actions.CONTEXT.split() if name == "|" or self.actions[name].isEnabled()]
        self._fill(menu, " ".join(usable))
        menu.popup(position)
