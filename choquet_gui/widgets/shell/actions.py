"""Every command as a record: its title, shortcut, icon and when it can be used. Menus list them by name."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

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
from choquet_gui.widgets.state import goals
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


@dataclass(frozen=True)
class Command:
    """With ``checked`` it is a toggle. The keys of one that is ``on_map`` work only while the map has the focus.

    Menus list it while it is ``called_for``; its keys work whenever it is ``enabled``.
    ``retitled`` gives a title that takes the place of the usual one, or nothing.
    """

    title: str
    run: Callable[[], object]
    keys: str = ""
    icon: str = ""
    enabled: Callable[[], object] = lambda: True
    checked: Callable[[], bool] | None = None
    on_map: bool = False
    called_for: Callable[[], object] = lambda: True
    retitled: Callable[[], str] = lambda: ""


TOOLS = {
    "select": ("&Select", "V", "cursor-default-outline"),
    "lasso": ("&Lasso", "L", "lasso"),
    "pan": ("&Pan", "H", "hand-back-right-outline"),
    "node": ("&Node", "N", "plus-circle-outline"),
    "arc": ("&Arc", "A", "arrow-top-right"),
    "start": ("S&tart", "S", "rhombus-outline"),
    "goal": ("&Goal", "G", "bullseye"),
}
_ON_NODES = "set_start set_goal add_goal toggle_through add_arc"
_ON_ARCS = "reverse make_two_way"
NEW_SCENARIOS = "hazard scenario_table disruptions"
MENUS = {
    "&File": "new open Recent | save save_as Export | quit",
    "&Edit": "undo redo | cut copy paste duplicate delete | select_all find edit",
    "&Network": f"{_ON_NODES} {_ON_ARCS} | {NEW_SCENARIOS} capacity_table | Draw Layout",
    "&View": "zoom_in zoom_out fit | cost_labels | Panels Appearance",
    "&Search": "solve cancel live | pass_through everywhere trips | Replay",
    "E&xamples": "Examples | generate",
    "&Help": "manual about",
}
"""A bar is a separator; a capital marks a submenu, or a part that is filled in by code."""
SUBMENUS = {
    "Export": (
        "E&xport",
        "export_report export_map export_path export_routes export_panel | export_solved export_network"
        " | export_animation export_trace",
    ),
    "Draw": ("D&raw", "tool_node tool_arc add_node | two_way snap"),
    "Layout": ("&Layout and background", "layered forces | background no_background"),
    "Panels": ("&Panels", "Docks | reset_layout"),
    "Replay": ("&Replay", "play back forward first last | next_incumbent next_pruning next_at_node"),
}
CONTEXT = f"edit {_ON_NODES} pass_through {_ON_ARCS} | cut copy paste duplicate delete | select_all fit"


def _occasional(command: Command) -> Command:
    """The same command, listed only while it can be used."""
    return replace(command, called_for=command.enabled)


def commands(parts: Parts) -> dict[str, Command]:
    return _file(parts) | _edit(parts) | _view(parts) | _search(parts)


def _file(parts: Parts) -> dict[str, Command]:
    files, sources, exports, workspace = parts.files, parts.sources, parts.exports, parts.workspace

    def on_globe() -> bool:
        return workspace.document.instance.network.geographic

    def has_route() -> bool:
        answer = workspace.answering.fresh
        return answer is not None and answer.route is not None

    def for_a_map(title: str, part: str, is_there: Callable[[], object]) -> Command:
        return Command(
            title, partial(exports.geodata, part), enabled=lambda: on_globe() and is_there(), called_for=on_globe
        )

    def of_the_trace(title: str, run: Callable[[], object]) -> Command:
        return _occasional(Command(title, run, enabled=lambda: workspace.playback.trace))

    def has_arcs() -> int:
        return workspace.document.instance.network.arc_count

    return {
        "new": Command("&New", files.new, "Ctrl+N", "file-outline"),
        "open": Command("&Open or import…", sources.choose_files, "Ctrl+O; Ctrl+I", "folder-open-outline"),
        "generate": Command("&Generate a network…", partial(generating.generate, parts.window, files), "Ctrl+G"),
        "save": Command("&Save", files.save, "Ctrl+S", "content-save-outline"),
        "save_as": Command("Save &as…", files.save_as, "Ctrl+Shift+S"),
        "export_solved": Command(
            "&Solved instance…", files.export_solved, "Ctrl+E", "export", lambda: workspace.solving.fresh
        ),
        "export_report": Command("&Report…", exports.report, enabled=lambda: workspace.answering.fresh),
        "export_map": Command("&Map as a figure…", exports.map),
        "export_panel": Command("&Plot or table…", partial(panel_export.choose_and_export, parts.window)),
        "export_network": Command("&Network…", exports.network, enabled=has_arcs),
        "export_path": for_a_map("R&oute for a map or a GPS…", "route", has_route),
        "export_routes": for_a_map("A&lternatives for a map…", "alternatives", lambda: workspace.comparison.result),
        "export_animation": of_the_trace("&Animation as GIF…", exports.animation),
        "export_trace": of_the_trace("&Trace as JSON…", exports.trace),
        "everywhere": Command(
            "From the start to e&verywhere",
            workspace.trip_solving.to_everywhere,
            enabled=lambda: workspace.document.instance.start is not None,
        ),
        "trips": Command("Solve a &table of trips…", sources.solve_trips, enabled=has_arcs),
        "hazard": Command("Add a &hazard…", sources.choose_hazards, enabled=has_arcs),
        "disruptions": Command(
            "Add random &disruptions…", partial(generating.add_disruptions, parts.window, workspace), enabled=has_arcs
        ),
        "scenario_table": Command("Add s&cenarios from a table…", sources.add_scenario_columns, enabled=has_arcs),
        "capacity_table": Command("&Import capacity table…", sources.import_capacity),
        "quit": Command("&Quit", parts.window.close, "Ctrl+Q"),
        "manual": Command("&Manual", lambda: help.Manual(parts.window).show(), "F1", "help-circle-outline"),
        "about": Command("&About", lambda: help.about(parts.window)),
    }


def _edit(parts: Parts) -> dict[str, Command]:
    edits, document = parts.edits, parts.workspace.document
    stack = document.undo_stack

    def anything() -> int:
        return len(document.nodes) + len(document.arcs)

    def one_node() -> bool:
        return len(document.nodes) == 1

    def has_nodes() -> int:
        return document.instance.network.node_count

    def on_map(title: str, run: Callable[[], object], keys: str, enabled: Callable[[], object] = anything) -> Command:
        return Command(title, run, keys, enabled=enabled, on_map=True)

    def selected_are_goals() -> bool:
        return goals.are_goals(document, document.nodes.tolist())

    def goal_title() -> str:
        several = len(document.nodes) > 1
        if selected_are_goals():
            return "Remove these &goals" if several else "Remove this &goal"
        return "Make them the &goals" if several else ""

    def may_add_goal() -> bool:
        return bool(len(document.nodes) and document.instance.goals) and not selected_are_goals()

    on_selection = {
        "duplicate": on_map("Dup&licate", edits.duplicate, "Ctrl+D"),
        "delete": on_map("&Delete", edits.delete, "Del; Backspace"),
        "edit": on_map("&Edit name or costs", parts.map.edit_selection, "F2", lambda: one_node() or len(document.arcs)),
        "add_arc": Command("Add &arc to…", edits.add_arc, "Shift+A", enabled=one_node),
        "set_start": Command("Make it the &start", edits.set_start, "Shift+S", enabled=one_node),
        "set_goal": Command(
            "Make it the &goal", edits.set_goal, "Shift+G", enabled=lambda: len(document.nodes), retitled=goal_title
        ),
        "add_goal": Command("Add to the g&oals", edits.add_goal, "Ctrl+Shift+G", enabled=may_add_goal),
        "toggle_through": Command(
            "&Through traffic on or off", edits.toggle_through, enabled=lambda: len(document.nodes)
        ),
        "reverse": on_map("Re&verse arcs", edits.reverse, "R", lambda: len(document.arcs)),
        "make_two_way": on_map("Make arcs two-&way", edits.make_two_way, "Shift+R", lambda: len(document.arcs)),
    }
    return {name: _occasional(command) for name, command in on_selection.items()} | {
        "undo": Command(
            "&Undo", stack.undo, "Ctrl+Z", "undo", stack.canUndo, retitled=lambda: _step("&Undo", stack.undoText())
        ),
        "redo": Command(
            "&Redo",
            stack.redo,
            "Ctrl+Shift+Z; Ctrl+Y",
            "redo",
            stack.canRedo,
            retitled=lambda: _step("&Redo", stack.redoText()),
        ),
        "cut": on_map("Cu&t", edits.cut, "Ctrl+X"),
        "copy": on_map("&Copy", edits.copy, "Ctrl+C"),
        "paste": on_map("&Paste", edits.paste, "Ctrl+V", lambda: True),
        "select_all": on_map("Select &all", edits.select_all, "Ctrl+A", has_nodes),
        "find": Command("&Find…", edits.find, "Ctrl+F", "magnify", has_nodes),
        "add_node": Command("A&dd a node", edits.add_node, "Shift+N"),
        "layered": Command("&Lay out in layers", partial(edits.lay_out, layout.layered), enabled=has_nodes),
        "forces": Command("Lay out by &forces", partial(edits.lay_out, layout.by_forces), enabled=has_nodes),
        "background": Command("&Background picture…", edits.choose_background),
        "no_background": _occasional(
            Command(
                "Re&move background",
                lambda: document.set("Remove background", background=None),
                enabled=lambda: document.instance.background,
            )
        ),
    }


def _step(verb: str, step: str) -> str:
    """Such as "Undo move nodes"."""
    return f"{verb} {step[:1].lower()}{step[1:].replace('&', '&&')}".strip()


def _view(parts: Parts) -> dict[str, Command]:
    workspace, view = parts.workspace, parts.map

    def toggle(title: str, field: str, keys: str, icon: str = "") -> Command:
        def state() -> bool:
            return bool(getattr(workspace.display, field))

        return Command(title, lambda: workspace.set_display(**{field: not state()}), keys, icon, checked=state)

    def tool(name: str, title: str, keys: str, icon: str) -> Command:
        """A menu lists a tool only where the toolbar may lack it."""
        return Command(
            title,
            lambda: workspace.set_display(tool=name),
            keys,
            icon,
            checked=lambda: workspace.display.tool == name,
            called_for=lambda: not workspace.document.small,
        )

    return {f"tool_{name}": tool(name, *looks) for name, looks in TOOLS.items()} | {
        "two_way": toggle("Draw arcs two-&way", "two_way", "T", "swap-horizontal"),
        "snap": toggle("Snap to g&rid", "snap", "Ctrl+'", "grid"),
        "cost_labels": toggle("&Cost labels", "cost_labels", "C"),
        "zoom_in": Command("Zoom &in", lambda: view.zoom(1.5), "Ctrl++; Ctrl+=", "magnify-plus-outline"),
        "zoom_out": Command("Zoom &out", lambda: view.zoom(1 / 1.5), "Ctrl+-", "magnify-minus-outline"),
        "fit": Command("&Fit", view.fit, "F", "fit-to-screen-outline"),
        "reset_layout": Command("&Reset layout", parts.reset_layout),
    }


def _search(parts: Parts) -> dict[str, Command]:
    workspace = parts.workspace
    solving, playback, document = workspace.solving, workspace.playback, workspace.document

    def move(title: str, keys: str, icon: str, target: Callable[[], int]) -> Command:
        def possible() -> bool:
            return playback.trace is not None and 0 <= target() <= playback.last and target() != playback.step

        return Command(title, lambda: playback.go(target()), keys, icon, possible)

    def jump(
        title: str, keys: str, steps: Callable[[], Ints], none: str, enabled: Callable[[], object] = lambda: True
    ) -> Command:
        def run() -> None:
            """From the last such step it goes round to the first."""
            if len(found := steps()):
                playback.go(int(found[np.searchsorted(found, playback.step, side="right") % len(found)]))
            else:
                workspace.told.emit(none)

        return Command(title, run, keys, enabled=lambda: playback.trace and enabled())

    def one_node() -> bool:
        return len(document.nodes) == 1

    replay = {
        "play": Command("&Play or pause", playback.toggle, "P", "play", lambda: playback.trace),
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
            one_node,
        ),
    }
    cancel = Command("&Cancel", parts.status.cancel_work, "Ctrl+.", "stop", lambda: workspace.jobs.shown)
    pass_through = Command(
        "&Why not through this node?",
        lambda: workspace.comparison.pass_through(int(document.nodes[0])),
        enabled=lambda: one_node() and workspace.comparison.result,
        called_for=one_node,
    )
    return {name: replace(command, called_for=lambda: playback.trace) for name, command in replay.items()} | {
        "solve": Command("&Solve", solving.solve, "F5; Ctrl+Return", "map-marker-path"),
        "cancel": _occasional(cancel),
        "live": Command(
            "&Live", lambda: solving.set_live(not solving.live), "Ctrl+L", "flash-outline", checked=lambda: solving.live
        ),
        "pass_through": pass_through,
    }
