"""The main window: it puts the views together, and leaves the work to them."""

import gc
from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QIcon
from PySide6.QtWidgets import QDockWidget, QMainWindow, QWidget

from choquet_gui import assets
from choquet_gui.core.analysis import distributions
from choquet_gui.core.answer import evidence
from choquet_gui.core.search.options import Options
from choquet_gui.widgets.capacity.panel import CapacityPanel
from choquet_gui.widgets.common import appearance, controls, layouts, theme
from choquet_gui.widgets.common.observing import PaletteWatch
from choquet_gui.widgets.common.workers import Job, later
from choquet_gui.widgets.map.view import MapView
from choquet_gui.widgets.network.arc_table import ArcPanel
from choquet_gui.widgets.network.ends import EndsBar
from choquet_gui.widgets.network.problems import ProblemList
from choquet_gui.widgets.network.scenarios import ScenarioList
from choquet_gui.widgets.network.selection import SelectionPanel
from choquet_gui.widgets.results.answer import AnswerPanel
from choquet_gui.widgets.results.compare import ComparePanel
from choquet_gui.widgets.results.trips import TripsPanel
from choquet_gui.widgets.shell import preferences, status
from choquet_gui.widgets.shell.actions import NEW_SCENARIOS, Parts
from choquet_gui.widgets.shell.documents import EXAMPLES, Documents
from choquet_gui.widgets.shell.editing import EditCommands
from choquet_gui.widgets.shell.exports import Exports
from choquet_gui.widgets.shell.keyboard import KeyboardReturn
from choquet_gui.widgets.shell.menus import Menus
from choquet_gui.widgets.shell.recovery import Recovery
from choquet_gui.widgets.shell.sources import Sources
from choquet_gui.widgets.solver.panel import SolverPanel
from choquet_gui.widgets.solver.search_view import SearchView
from choquet_gui.widgets.state.solving import preload
from choquet_gui.widgets.state.workspace import Workspace

_Area = Qt.DockWidgetArea


def _preload_for_good(job: Job) -> None:
    preload(job)
    # The libraries just loaded are never garbage, and looking through them would hold up the window.
    gc.freeze()


class MainWindow(QMainWindow):
    """The map in the middle, with the network on its left, beliefs and results on its right, and the search below."""

    def __init__(self) -> None:
        super().__init__()
        if appearance.chosen() == "system":
            appearance.show_boxes()
        else:
            appearance.apply()
        self.workspace = Workspace(self)
        self.map = MapView(self.workspace)
        self.status = status.StatusBar(self.workspace)
        self.notes = status.Notes(self.workspace)
        self.notice = status.Notice(self.map, self.workspace)
        self.ends = EndsBar(self.workspace, self.map.reveal)
        self._build_commands()
        self._add_panels()
        self.menus.build()
        self.setStatusBar(self.status)
        self.setWindowIcon(QIcon(str(assets.path("resources", "icon.svg"))))
        self.setAcceptDrops(True)
        PaletteWatch(self, theme.tint_icons)
        PaletteWatch(self, lambda: later(self, appearance.show_boxes))
        self.resize(QSize(1366, 768).boundedTo(self.screen().availableSize()))
        self.reset_layout()
        preferences.recall(self, self.workspace)
        self._follow_workspace()
        self._return_keyboard_to_map()
        self.files.new()
        self.map.setFocus()

    def _build_commands(self) -> None:
        self.files = Documents(self, self.workspace)
        self.sources = Sources(self, self.workspace, self.files)
        self.exports = Exports(self.map, self.files)
        self.edits = EditCommands(self.map)
        self.recovery = Recovery(self, self.workspace, self.files)
        parts = Parts(
            window=self,
            workspace=self.workspace,
            map=self.map,
            status=self.status,
            files=self.files,
            sources=self.sources,
            exports=self.exports,
            edits=self.edits,
            reset_layout=self.reset_layout,
        )
        self.menus = Menus(parts)

    def _follow_workspace(self) -> None:
        """Keep the title up to date, and bring each panel forward when it has news."""
        workspace = self.workspace
        self.files.announced.connect(self.status.announce)
        for signal in (self.files.changed, workspace.document.changed, workspace.document.undo_stack.cleanChanged):
            signal.connect(self._show_title)
        workspace.solving.solved.connect(self._show_replay)
        workspace.solving.solved.connect(self._show_answer)
        workspace.solving.changed.connect(self._show_stored)
        workspace.document.replaced.connect(self._show_beginning)
        workspace.comparison.answered.connect(lambda: layouts.bring_forward(self.compare))
        workspace.interviewing.changed.connect(self._make_room_for_questions)
        workspace.trip_solving.changed.connect(self._offer_trips)
        workspace.trip_solving.begun.connect(self._show_trips)

    def _return_keyboard_to_map(self) -> None:
        keyboard = KeyboardReturn(self, self.map, self.workspace.told)
        self.menus.actions["solve"].triggered.connect(lambda: keyboard.release())
        self.workspace.document.replaced.connect(keyboard.release)
        self.ends.swap.clicked.connect(lambda: keyboard.release())
        # Qt gives the keyboard to a new page's first control, which may be a text box.
        self.tabs.currentChanged.connect(lambda: keyboard.release(within=self.tabs))

    def _add_panels(self) -> None:
        workspace = self.workspace
        centre = layouts.column(self.notes, self.ends, self.map, grow=self.map)
        centre.setSpacing(0)
        self.setCentralWidget(layouts.panel(centre))
        network = layouts.column(ScenarioList(workspace), ProblemList(workspace), SelectionPanel(workspace), None)
        network.setSpacing(10)
        self._build_tabs()
        self.search = SearchView(workspace, self.menus.actions)
        network_panel = layouts.scrolling(layouts.panel(layouts.padded(network)))
        self._docks: dict[Qt.DockWidgetArea, QDockWidget] = {}
        self._network_dock = self._build_dock(_Area.LeftDockWidgetArea, "&Network panel", network_panel)
        self._tabs_dock = self._build_dock(_Area.RightDockWidgetArea, "&Beliefs and results panel", self.tabs)
        self._search_dock = self._build_dock(_Area.BottomDockWidgetArea, "&Search panel", self.search)
        self.setCorner(Qt.Corner.BottomRightCorner, _Area.RightDockWidgetArea)

    def _build_tabs(self) -> None:
        workspace = self.workspace
        self.capacity = CapacityPanel(workspace, [self.menus.actions[name] for name in NEW_SCENARIOS.split()])
        self.solver = SolverPanel(workspace)
        self.arcs = ArcPanel(workspace)
        self.answer = AnswerPanel(workspace)
        self.compare = ComparePanel(workspace)
        self.trips = TripsPanel(workspace)
        pages = {
            "Capacity": self.capacity,
            "Solver": self.solver,
            "Result": self.answer,
            "Compare": self.compare,
            "Arcs": self.arcs,
            "Trips": self.trips,
        }
        self.tabs = layouts.tabs("Panels", {title: layouts.scrolling(page) for title, page in pages.items()})

    def _build_dock(self, area: Qt.DockWidgetArea, title: str, content: QWidget) -> QDockWidget:
        dock = QDockWidget(title, self)
        dock.setObjectName(str(area.name))
        dock.setWidget(content)
        # Title bars would take the room that the map needs on a small screen.
        dock.setTitleBarWidget(QWidget())
        self._docks[area] = dock
        return dock

    def reset_layout(self) -> None:
        """Put the panels back in their usual places, at their usual sizes."""
        for area, dock in self._docks.items():
            self.addDockWidget(area, dock)
            dock.show()
        letter = self.fontMetrics().horizontalAdvance("0")
        widths = [25 * letter, min(54 * letter, self.width() * 3 // 8)]
        self.resizeDocks([self._network_dock, self._tabs_dock], widths, Qt.Orientation.Horizontal)
        self._fit_search_dock()
        self._search_dock.setVisible(self.workspace.playback.trace is not None)

    def _fit_search_dock(self) -> None:
        self.resizeDocks([self._search_dock], [self.search.sizeHint().height()], Qt.Orientation.Vertical)

    def start(self, path: Path | None) -> None:
        """Open a file, or else the first example, and have the searches compiled while the user looks around."""
        if path is None:
            self.files.open_example(EXAMPLES[0])
            if self.workspace.solving.own_options != Options():
                # The user's remembered options come before the example's.
                self.workspace.solving.suggest()
        self.show()

        def settle() -> None:
            if not self.recovery.offer() and path is not None:
                self.sources.open_any([path])
            self.workspace.jobs.start("compile", "", _preload_for_good, lambda _: None)
            later(self, self.answer.bars.prepare)

        later(self, settle)

    def _show_title(self) -> None:
        # Qt puts the mark of unsaved work at "[*]", and shows a doubled one literally.
        title = self.files.title.replace("[*]", "[*][*]")
        self.setWindowTitle(f"{title}[*] – Choquet Explorer")
        self.setWindowModified(self.workspace.document.modified)

    def _show_beginning(self) -> None:
        self._search_dock.hide()
        self.tabs.setCurrentIndex(0)

    def _show_replay(self) -> None:
        playback = self.workspace.playback
        if not playback.trace or self._search_dock.isVisible():
            return
        instance = self.workspace.document.instance
        has_real_data = self.map.scene.streets or distributions.applies(instance)
        if (has_real_data or evidence.calls_for_plan(instance)) and playback.trace.algorithm == "auto":
            # Here the route or the plan is what was asked for. The replay is under View.
            playback.go(playback.last)
        else:
            self._search_dock.show()
            self._fit_search_dock()

    def _show_answer(self) -> None:
        """Bring the Result tab forward. The Solver and Compare tabs stay in front, unless closures cut every route."""
        result = self.workspace.solving.result
        if result and result.cut:
            scenario = result.cut.scenarios[0]
            if result.instance.scenarios[scenario] in result.instance.underlays:
                self.workspace.set_display(scenario=scenario)
            layouts.bring_forward(self.answer)
        elif not (self.solver.isVisible() or self.compare.isVisible()):
            layouts.bring_forward(self.answer)

    def _make_room_for_questions(self) -> None:
        if self.workspace.interviewing.active:
            self._search_dock.hide()

    def _offer_trips(self) -> None:
        trips_tab = self.tabs.count() - 1
        wanted = self.workspace.trip_solving.trips is not None
        if self.tabs.isTabVisible(trips_tab) != wanted:
            self.tabs.setTabVisible(trips_tab, wanted)

    def _show_trips(self) -> None:
        self._offer_trips()
        self._search_dock.hide()
        layouts.bring_forward(self.trips)

    def _show_stored(self) -> None:
        """Bring forward the solution that came with a file, until the first edit."""
        result = self.workspace.solving.fresh
        if result and result.stored and not self.workspace.document.undo_stack.count():
            layouts.bring_forward(self.answer)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        event.acceptProposedAction()
        # Later, so that the program that the files came from is not held up by our dialog.
        later(self, lambda: self.sources.open_any(paths))

    def closeEvent(self, event: QCloseEvent) -> None:
        controls.commit_typing()
        if not self.files.may_drop():
            event.ignore()
            return
        preferences.remember(self, self.workspace)
        self.hide()
        self.workspace.shut_down()
        self.recovery.close()
        event.accept()
