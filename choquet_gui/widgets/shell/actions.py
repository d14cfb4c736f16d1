"""Every command as a record: its title, shortcut, icon and when it can be used. Menus list them by name."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from PySide6.QtWidgets import QMainWindow

from choquet_gui.core.analysis import layout
from choquet_gui.core.model.values import Ints
from choquet_gui.widgets.map.view import MapView
from choquet_gui.widgets.shell import generating, help
from choquet_gui.widgets.shell.documents import Documents
from choquet_gui.widgets.shell.editing import EditCommands
from choquet_gui.widgets.shell.exports import Exports
from choquet_gui.widgets.shell.sources import Sources
from choquet_gui.widgets.shell.status import StatusBar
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
    """With ``checked`` it is a toggle. The keys of one that is ``on_map`` work only while the map has the focus."""

    title: str
    run: Callable[[], object]
    keys: str = ""
    icon: str = ""
    enabled: Callable[[], object] = lambda: True
    checked: Callable[[], bool] | None = None
    on_map: bool = False


TOOLS = {
    "select": ("&Select", "V", "cursor-default-outline"),
    "lasso": ("&Lasso", "L", "lasso"),
    "pan": ("&Pan", "H", "hand-back-right-outline"),
    "node": ("&Node", "N", "plus-circle-outline"),
    "arc": ("&Arc", "A", "arrow-top-right"),
    "start": ("S&tart", "S", "rhombus-outline"),
    "goal": ("&Goal", "G", "bullseye"),
}
_ON_NODES, _ON_ARCS = "set_start toggle_goal toggle_through add_arc", "reverse make_two_way"
NEW_SCENARIOS = "hazard scenario_table disruptions"
MENUS = {
    "&File": "new open Recent import generate | save save_as | export_solved Export | quit",
    "&Edit": "undo redo | cut copy paste duplicate delete | select_all find edit",
    "&Network": f"add_node {_ON_NODES} {_ON_ARCS} | {NEW_SCENARIOS} capacity_table | Drawing",
    "&Tools": " ".join(f"tool_{name}" for name in TOOLS) + " | two_way snap",
    "&View": "zoom_in zoom_out fit | cost_labels | Panels reset_layout | Appearance",
    "&Search": "solve cancel live | pass_through everywhere trips | Replay",
    "E&xamples": "Examples",
    "&Help": "manual about",
}
"""A bar is a separator; a capital marks a submenu, or a part that is filled in by code."""
SUBMENUS = {
    "Export": (
        "E&xport",
        "export_map export_animation Plots Tables | export_network export_path export_routes export_trace",
    ),
    "Drawing": ("&Layout and background", "layered forces | background no_background"),
    "Replay": ("&Replay", "play back forward first last | next_incumbent next_pruning next_at_node"),
}
CONTEXT = f"edit {_ON_NODES} pass_through {_ON_ARCS} | cut copy paste duplicate delete | select_all fit"


def commands(parts: Parts) -> dict[str, Command]:
    return _file(parts) | _edit(parts) | _view(parts) | _search(parts)


def _file(parts: Parts) -> dict[str, Command]:
    files, sources, exports, workspace = parts.files, parts.sources, parts.exports, parts.workspace

    def on_globe() -> bool:
        return workspace.comparison.result is not None and workspace.document.instance.network.geographic

    def has_arcs() -> int:
        return workspace.document.instance.network.arc_count

    return {
        "new": Command("&New", files.new, "Ctrl+N", "file-outline"),
        "open": Command("&Open…", sources.choose_instance, "Ctrl+O", "folder-open-outline"),
        "import": Command("&Import network…", sources.choose_network, "Ctrl+I", "import"),
        "generate": Command("&Generate…", partial(generating.generate, parts.window, files), "Ctrl+G"),
        "save": Command("&Save", files.save, "Ctrl+S", "content-save-outline"),
        "save_as": Command("Save &as…", files.save_as, "Ctrl+Shift+S"),
        "export_solved": Command(
            "&Export solved instance…", files.export_solved, "Ctrl+E", "export", lambda: workspace.solving.fresh
        ),
        "export_map": Command("&Map as a figure…", exports.map),
        "export_animation": Command("&Animation as GIF…", exports.animation, enabled=lambda: workspace.playback.trace),
        "export_network": Command("&Network…", exports.network, enabled=has_arcs),
        "export_path": Command("R&oute for a map or a GPS…", partial(exports.geodata, "route"), enabled=on_globe),
        "export_routes": Command(
            "A&lternatives for a map…", partial(exports.geodata, "alternatives"), enabled=on_globe
        ),
        "export_trace": Command("T&race as JSON…", exports.trace, enabled=lambda: workspace.playback.trace),
        "everywhere": Command(
            "From the start to e&verywhere",
            workspace.surveying.to_everywhere,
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

    return {
        "undo": Command("&Undo", stack.undo, "Ctrl+Z", "undo", stack.canUndo),
        "redo": Command("&Redo", stack.redo, "Ctrl+Shift+Z; Ctrl+Y", "redo", stack.canRedo),
        "cut": on_map("Cu&t", edits.cut, "Ctrl+X"),
        "copy": on_map("&Copy", edits.copy, "Ctrl+C"),
        "paste": on_map("&Paste", edits.paste, "Ctrl+V", lambda: True),
        "duplicate": on_map("D&uplicate", edits.duplicate, "Ctrl+D"),
        "delete": on_map("&Delete", edits.delete, "Del; Backspace"),
        "select_all": on_map("Select &all", edits.select_all, "Ctrl+A", has_nodes),
        "find": Command("&Find…", edits.find, "Ctrl+F", "magnify", has_nodes),
        "edit": on_map("&Edit name or costs", parts.map.edit_selection, "F2", lambda: one_node() or len(document.arcs)),
        "add_node": Command("Add &node", edits.add_node, "Shift+N"),
        "add_arc": Command("Add &arc to…", edits.add_arc, "Shift+A", enabled=one_node),
        "set_start": Command("Make it the &start", edits.set_start, "Shift+S", enabled=one_node),
        "toggle_goal": Command("&Goal on or off", edits.toggle_goal, "Shift+G", enabled=lambda: len(document.nodes)),
        "toggle_through": Command(
            "&Through traffic on or off", edits.toggle_through, enabled=lambda: len(document.nodes)
        ),
        "reverse": on_map("&Reverse arcs", edits.reverse, "R", lambda: len(document.arcs)),
        "make_two_way": on_map("Make arcs two-&way", edits.make_two_way, "Shift+R", lambda: len(document.arcs)),
        "layered": Command("&Lay out in layers", partial(edits.lay_out, layout.layered), enabled=has_nodes),
        "forces": Command("Lay out by &forces", partial(edits.lay_out, layout.by_forces), enabled=has_nodes),
        "background": Command("&Background picture…", edits.choose_background),
        "no_background": Command(
            "Re&move background",
            lambda: document.set("Remove background", background=None),
            enabled=lambda: document.instance.background,
        ),
    }


def _view(parts: Parts) -> dict[str, Command]:
    workspace, view = parts.workspace, parts.map

    def toggle(title: str, field: str, keys: str, icon: str = "") -> Command:
        def state() -> bool:
            return bool(getattr(workspace.display, field))

        return Command(title, lambda: workspace.set_display(**{field: not state()}), keys, icon, checked=state)

    def tool(name: str, title: str, keys: str, icon: str) -> Command:
        return Command(
            title, lambda: workspace.set_display(tool=name), keys, icon, checked=lambda: workspace.display.tool == name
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

    return {
        "solve": Command("&Solve", solving.solve, "F5; Ctrl+Return", "map-marker-path"),
        "cancel": Command("&Cancel", parts.status.cancel_work, "Ctrl+.", "stop", lambda: workspace.jobs.shown),
        "live": Command(
            "&Live", lambda: solving.set_live(not solving.live), "Ctrl+L", "flash-outline", checked=lambda: solving.live
        ),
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
        "pass_through": Command(
            "&Why not through this node?",
            lambda: workspace.comparison.pass_through(int(document.nodes[0])),
            enabled=lambda: one_node() and workspace.comparison.result,
        ),
    }
