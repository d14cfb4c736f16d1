"""Every command as a record: its title, shortcut, icon and when it can be used. Menus list them by name."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
from PySide6.QtWidgets import QMainWindow

from choquet_gui.core.analysis import layout
from choquet_gui.core.model.values import Ints
from choquet_gui.widgets.map.view import MapView
from choquet_gui.widgets.shell import generating, help, panel_export
from choquet_gui.widgets.shell.documents import Documents
from choquet_gui.widgets.shell.editing import EditCommands
from choquet_gui.widgets.shell.exports import Exports
from choquet_gui.widgets.shell.sources import Sources
from choquet_gui.widgets.shell.status import StatusBar
from choquet_gui.widgets.state import ends
from choquet_gui.widgets.state.document import Document
from choquet_gui.widgets.state.workspace import Workspace


@dataclass(frozen=True)
class Parts:
    """The parts of a window that commands act on."""

    window: QMainWindow
    workspace: Workspace
    map: MapView
    status: StatusBar
    files: Documents
    sources: Sources
    exports: Exports
    edits: EditCommands
    reset_layout: Callable[[], None]


def _always() -> bool:
    return True


@dataclass(frozen=True)
class Command:
    """Something that the user can ask for. Its conditions are functions, whose results count as true or false."""

    title: str
    run: Callable[[], object]
    keys: str = ""
    """Its shortcuts, separated by "; "."""
    icon: str = ""
    enabled: Callable[[], object] = _always
    """Whether it can be used now. Its shortcuts then work, even if no menu lists it."""
    checked: Callable[[], bool] | None = None
    """The state of a command that is a toggle."""
    on_map: bool = False
    """Whether its shortcuts work only while the map has the focus."""
    called_for: Callable[[], object] = _always
    """Whether the menus list it now."""
    retitled: Callable[[], str] | None = None
    """The title to show now in place of the usual one, or an empty string."""


class Tool(NamedTuple):
    """How one of the map's tools appears as a command."""

    title: str
    keys: str
    icon: str


class Submenu(NamedTuple):
    """A submenu's title, and its entries in the notation of ``MENUS``."""

    title: str
    entries: str


TOOLS = {
    "select": Tool("&Select", "V", "cursor-default-outline"),
    "lasso": Tool("&Lasso", "L", "lasso"),
    "pan": Tool("&Pan", "H", "hand-back-right-outline"),
    "node": Tool("&Node", "N", "plus-circle-outline"),
    "arc": Tool("&Arc", "A", "arrow-top-right"),
    "start": Tool("S&tart", "S", "rhombus-outline"),
    "goal": Tool("&Goal", "G", "bullseye"),
}
_ZOOM_STEP = 1.5
_ON_NODES = "set_start set_goal add_goal toggle_through add_arc"
_ON_ARCS = "reverse make_two_way"
NEW_SCENARIOS = "hazard scenario_table disruptions"
MENUS = {
    "&File": "new open Recent | save save_as Export | quit",
    "&Edit": "undo redo | cut copy paste duplicate delete | select_all find edit",
    "&Network": f"{_ON_NODES} {_ON_ARCS} | {NEW_SCENARIOS} capacity_table | Draw Layout",
    "&View": "Zoom cost_labels | Panels Appearance",
    "&Search": "solve cancel live | pass_through everywhere trips | Replay",
    "E&xamples": "Examples | generate",
    "&Help": "manual about",
}
"""Each menu's entries, as names of commands. "|" is a separator. A capitalised name is a submenu, or a list that
``menus`` fills in."""
SUBMENUS = {
    "Zoom": Submenu("&Zoom", "zoom_in zoom_out fit"),
    "Export": Submenu(
        "E&xport",
        "export_report export_map export_path export_routes export_panel | export_solved export_network"
        " | export_animation export_trace",
    ),
    "Draw": Submenu("D&raw", "tool_node tool_arc add_node | two_way snap"),
    "Layout": Submenu("&Layout and background", "layered forces | background no_background"),
    "Panels": Submenu("&Panels", "Docks | reset_layout"),
    "Replay": Submenu("&Replay", "play back forward first last | next_incumbent next_pruning next_at_node"),
}
CONTEXT = f"edit {_ON_NODES} pass_through {_ON_ARCS} | cut copy paste duplicate delete | select_all fit"


def _has_nodes(document: Document) -> bool:
    return document.instance.network.node_count > 0


def _has_arcs(document: Document) -> bool:
    return document.instance.network.arc_count > 0


def _has_selection(document: Document) -> bool:
    return len(document.nodes) > 0 or len(document.arcs) > 0


def _one_node_selected(document: Document) -> bool:
    return len(document.nodes) == 1


def _occasional(command: Command) -> Command:
    """The same command, listed only while it can be used."""
    return replace(command, called_for=command.enabled)


def commands(parts: Parts) -> dict[str, Command]:
    """Every command, by the name that the menus use for it."""
    return {
        **_file_commands(parts),
        **_export_commands(parts),
        **_edit_commands(parts),
        **_selection_commands(parts),
        **_scenario_commands(parts),
        **_drawing_commands(parts),
        **_view_commands(parts),
        **_search_commands(parts),
        **_replay_commands(parts),
    }


def _file_commands(parts: Parts) -> dict[str, Command]:
    files = parts.files
    window = parts.window
    return {
        "new": Command("&New", files.new, "Ctrl+N", "file-outline"),
        "open": Command("&Open or import…", parts.sources.choose_files, "Ctrl+O; Ctrl+I", "folder-open-outline"),
        "generate": Command("&Generate a network…", partial(generating.generate, window, files), "Ctrl+G"),
        "save": Command("&Save", files.save, "Ctrl+S", "content-save-outline"),
        "save_as": Command("Save &as…", files.save_as, "Ctrl+Shift+S"),
        "quit": Command("&Quit", window.close, "Ctrl+Q"),
        "manual": Command("&Manual", lambda: help.Manual(window).show(), "F1", "help-circle-outline"),
        "about": Command("&About", lambda: help.about(window)),
    }


def _export_commands(parts: Parts) -> dict[str, Command]:
    exports = parts.exports
    workspace = parts.workspace

    def on_globe() -> bool:
        return workspace.document.instance.network.geographic

    def has_route() -> bool:
        answer = workspace.answering.fresh
        return answer is not None and bool(answer.route or answer.plan)

    def for_a_map(title: str, run: Callable[[], object], is_ready: Callable[[], object]) -> Command:
        return Command(title, run, enabled=lambda: on_globe() and is_ready(), called_for=on_globe)

    def of_the_trace(title: str, run: Callable[[], object]) -> Command:
        return _occasional(Command(title, run, enabled=lambda: workspace.playback.trace))

    return {
        "export_solved": Command(
            "&Solved instance…", parts.files.export_solved, "Ctrl+E", "export", enabled=lambda: workspace.solving.fresh
        ),
        "export_report": Command("&Report…", exports.report, enabled=lambda: workspace.answering.fresh),
        "export_map": Command("&Map as a figure…", exports.map),
        "export_panel": Command("&Plot or table…", partial(panel_export.choose_and_export, parts.window)),
        "export_network": Command("&Network…", exports.network, enabled=partial(_has_arcs, workspace.document)),
        "export_path": for_a_map("R&oute for a map or a GPS…", exports.route, has_route),
        "export_routes": for_a_map(
            "A&lternatives for a map…", exports.alternatives, lambda: workspace.comparison.result
        ),
        "export_animation": of_the_trace("&Animation as GIF…", exports.animation),
        "export_trace": of_the_trace("&Trace as JSON…", exports.trace),
    }


def _scenario_commands(parts: Parts) -> dict[str, Command]:
    sources = parts.sources
    has_arcs = partial(_has_arcs, parts.workspace.document)
    add_disruptions = partial(generating.add_disruptions, parts.window, parts.workspace)
    return {
        "hazard": Command("Add a &hazard…", sources.choose_hazards, enabled=has_arcs),
        "disruptions": Command("Add random &disruptions…", add_disruptions, enabled=has_arcs),
        "scenario_table": Command("Add s&cenarios from a table…", sources.add_scenario_columns, enabled=has_arcs),
        "capacity_table": Command("&Import capacity table…", sources.import_capacity),
    }


def _edit_commands(parts: Parts) -> dict[str, Command]:
    edits = parts.edits
    document = parts.workspace.document
    stack = document.undo_stack
    has_nodes = partial(_has_nodes, document)
    has_selection = partial(_has_selection, document)
    return {
        "undo": Command(
            "&Undo",
            stack.undo,
            "Ctrl+Z",
            "undo",
            enabled=stack.canUndo,
            retitled=lambda: _step_title("&Undo", stack.undoText()),
        ),
        "redo": Command(
            "&Redo",
            stack.redo,
            "Ctrl+Shift+Z; Ctrl+Y",
            "redo",
            enabled=stack.canRedo,
            retitled=lambda: _step_title("&Redo", stack.redoText()),
        ),
        "cut": Command("Cu&t", edits.cut, "Ctrl+X", enabled=has_selection, on_map=True),
        "copy": Command("&Copy", edits.copy, "Ctrl+C", enabled=has_selection, on_map=True),
        "paste": Command("&Paste", edits.paste, "Ctrl+V", on_map=True),
        "select_all": Command("Select &all", edits.select_all, "Ctrl+A", enabled=has_nodes, on_map=True),
        "find": Command("&Find…", edits.find, "Ctrl+F", "magnify", enabled=has_nodes),
    }


def _selection_commands(parts: Parts) -> dict[str, Command]:
    """The commands that act on selected nodes and arcs, and are listed only while they can."""
    edits = parts.edits
    document = parts.workspace.document
    has_selection = partial(_has_selection, document)
    one_node = partial(_one_node_selected, document)

    def some_nodes() -> bool:
        return len(document.nodes) > 0

    def some_arcs() -> bool:
        return len(document.arcs) > 0

    def selected_are_goals() -> bool:
        return ends.are_goals(document, document.nodes.tolist())

    def goal_title() -> str:
        several = len(document.nodes) > 1
        if selected_are_goals():
            return "Remove these &goals" if several else "Remove this &goal"
        return "Make them the &goals" if several else ""

    def may_add_goal() -> bool:
        return some_nodes() and bool(document.instance.goals) and not selected_are_goals()

    def may_edit() -> bool:
        return one_node() or some_arcs()

    on_selection = {
        "duplicate": Command("Dup&licate", edits.duplicate, "Ctrl+D", enabled=has_selection, on_map=True),
        "delete": Command("&Delete", edits.delete, "Del; Backspace", enabled=has_selection, on_map=True),
        "edit": Command("&Edit name or costs", parts.map.edit_selection, "F2", enabled=may_edit, on_map=True),
        "add_arc": Command("Add &arc to…", edits.add_arc, "Shift+A", enabled=one_node),
        "set_start": Command("Make it the &start", edits.set_start, "Shift+S", enabled=one_node),
        "set_goal": Command("Make it the &goal", edits.set_goal, "Shift+G", enabled=some_nodes, retitled=goal_title),
        "add_goal": Command("Add to the g&oals", edits.add_goal, "Ctrl+Shift+G", enabled=may_add_goal),
        "toggle_through": Command("&Through traffic on or off", edits.toggle_through, enabled=some_nodes),
        "reverse": Command("Re&verse arcs", edits.reverse, "R", enabled=some_arcs, on_map=True),
        "make_two_way": Command("Make arcs two-&way", edits.make_two_way, "Shift+R", enabled=some_arcs, on_map=True),
    }
    return {name: _occasional(command) for name, command in on_selection.items()}


def _drawing_commands(parts: Parts) -> dict[str, Command]:
    edits = parts.edits
    document = parts.workspace.document
    has_nodes = partial(_has_nodes, document)
    no_background = Command("Re&move background", edits.remove_background, enabled=lambda: document.instance.background)
    return {
        "add_node": Command("A&dd a node", edits.add_node, "Shift+N"),
        "layered": Command("&Lay out in layers", partial(edits.lay_out, layout.layered), enabled=has_nodes),
        "forces": Command("Lay out by &forces", partial(edits.lay_out, layout.by_forces), enabled=has_nodes),
        "background": Command("&Background picture…", edits.choose_background),
        "no_background": _occasional(no_background),
    }


def _step_title(verb: str, step: str) -> str:
    """The title of Undo or Redo with the step that it would take, such as "Undo move nodes"."""
    return f"{verb} {step[:1].lower()}{step[1:].replace('&', '&&')}".strip()


def _view_commands(parts: Parts) -> dict[str, Command]:
    workspace = parts.workspace
    view = parts.map

    def toggle(title: str, field: str, keys: str, icon: str = "") -> Command:
        def state() -> bool:
            return bool(getattr(workspace.display, field))

        return Command(title, lambda: workspace.set_display(**{field: not state()}), keys, icon, checked=state)

    def pick(name: str, tool: Tool) -> Command:
        return Command(
            tool.title,
            lambda: workspace.set_display(tool=name),
            tool.keys,
            tool.icon,
            checked=lambda: workspace.display.tool == name,
            # A menu lists a tool only where the toolbar may lack it.
            called_for=lambda: not workspace.document.small,
        )

    tools = {f"tool_{name}": pick(name, tool) for name, tool in TOOLS.items()}
    return tools | {
        "two_way": toggle("Draw arcs two-&way", "two_way", "T", "swap-horizontal"),
        "snap": toggle("Snap to g&rid", "snap", "Ctrl+'", "grid"),
        "cost_labels": toggle("&Cost labels", "cost_labels", "C"),
        "zoom_in": Command("Zoom &in", lambda: view.zoom(_ZOOM_STEP), "Ctrl++; Ctrl+=", "magnify-plus-outline"),
        "zoom_out": Command("Zoom &out", lambda: view.zoom(1 / _ZOOM_STEP), "Ctrl+-", "magnify-minus-outline"),
        "fit": Command("&Fit", view.fit, "F", "fit-to-screen-outline"),
        "reset_layout": Command("&Reset layout", parts.reset_layout),
    }


def _search_commands(parts: Parts) -> dict[str, Command]:
    workspace = parts.workspace
    solving = workspace.solving
    document = workspace.document
    one_node = partial(_one_node_selected, document)
    cancel = Command("&Cancel", parts.status.cancel_work, "Ctrl+.", "stop", enabled=lambda: workspace.jobs.shown)
    return {
        "solve": Command("&Solve", solving.solve, "F5; Ctrl+Return", "map-marker-path"),
        "cancel": _occasional(cancel),
        "live": Command(
            "&Live", lambda: solving.set_live(not solving.live), "Ctrl+L", "flash-outline", checked=lambda: solving.live
        ),
        "pass_through": Command(
            "&Why not through this node?",
            lambda: workspace.comparison.pass_through(int(document.nodes[0])),
            enabled=lambda: one_node() and workspace.comparison.result,
            called_for=one_node,
        ),
        "everywhere": Command(
            "From the start to e&verywhere",
            workspace.trip_solving.to_everywhere,
            enabled=lambda: document.instance.start is not None,
        ),
        "trips": Command("Solve a &table of trips…", parts.sources.solve_trips, enabled=partial(_has_arcs, document)),
    }


def _replay_commands(parts: Parts) -> dict[str, Command]:
    """The commands that move through a trace, and are listed only while there is one."""
    workspace = parts.workspace
    playback = workspace.playback
    document = workspace.document

    def move(title: str, keys: str, icon: str, target: Callable[[], int]) -> Command:
        def possible() -> bool:
            return playback.trace is not None and 0 <= target() <= playback.last and target() != playback.step

        return Command(title, lambda: playback.go(target()), keys, icon, enabled=possible)

    def jump(
        title: str, keys: str, steps: Callable[[], Ints], if_none: str, enabled: Callable[[], object] = _always
    ) -> Command:
        return Command(
            title, lambda: _go_to_next(workspace, steps(), if_none), keys, enabled=lambda: playback.trace and enabled()
        )

    replay = {
        "play": Command("&Play or pause", playback.toggle, "P", "play", enabled=lambda: playback.trace),
        "first": move("&Go to the beginning", "<", "skip-previous", lambda: 0),
        "back": move("Step &back", ",", "step-backward", lambda: playback.step - 1),
        "forward": move("Step &forward", ".", "step-forward", lambda: playback.step + 1),
        "last": move("Skip to the &end", ">", "skip-next", lambda: playback.last),
        "next_incumbent": jump(
            "Next best path (&incumbent)", "I", lambda: playback.traced.improvements, "This search found no path."
        ),
        "next_pruning": jump("Next p&runing", "X", lambda: playback.traced.prunings, "This search pruned no label."),
        "next_at_node": jump(
            "Next event at the selected &node",
            "E",
            lambda: playback.traced.steps_at_node(document.nodes[0]),
            "No label came to this node.",
            enabled=partial(_one_node_selected, document),
        ),
    }
    return {name: replace(command, called_for=lambda: playback.trace) for name, command in replay.items()}


def _go_to_next(workspace: Workspace, steps: Ints, if_none: str) -> None:
    """Move the replay to the next of some steps, and from the last of them round to the first."""
    if not len(steps):
        workspace.told.emit(if_none)
        return
    playback = workspace.playback
    following = np.searchsorted(steps, playback.step, side="right")
    playback.go(int(steps[following % len(steps)]))
