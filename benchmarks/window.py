"""The window's frames, against a bare pyqtgraph plot in the same run, and its pauses after an edit."""

import os
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from benchmarks import common, maps
from choquet_gui import app, core
from choquet_gui.core.formats import networks
from choquet_gui.core.formats.instance_json import Opened
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.model import editing, geometry
from choquet_gui.core.model.capacity_table import Table
from choquet_gui.core.model.edits import Edit, Remove, SetFields
from choquet_gui.core.search import solver
from choquet_gui.core.search.options import Options
from choquet_gui.widgets.common import layouts
from choquet_gui.widgets.shell.window import MainWindow
from choquet_gui.widgets.state.solving import Result

_LEFT = Qt.MouseButton.LeftButton
_PLAIN = Qt.KeyboardModifier.NoModifier
_BEATS = 70
"""Turns of the event loop that outlast the map's wait before it redraws in full."""


def _frame(change: Callable[[int], object]) -> float:
    """The median seconds for a change and all the painting that it causes."""

    def once(count: int) -> None:
        change(count)
        QApplication.processEvents()
        QApplication.processEvents()

    return statistics.median(common.timed(once, count).seconds for count in range(40))


def _bare(city: core.Instance, window: MainWindow) -> float:
    """The seconds for a frame of a plain plot of the city's segments and nodes, which is being panned."""
    network = city.network
    plot = pg.PlotWidget()
    points, arc = geometry.polylines(network)
    begins = np.flatnonzero(np.diff(arc) == 0)
    ends = points[np.column_stack([begins, begins + 1]).ravel()]
    plot.addItem(pg.PlotCurveItem(*ends.T, connect="pairs", pen=pg.mkPen(width=1)))
    plot.addItem(pg.ScatterPlotItem(*network.xy.T, size=3, pen=None))
    plot.resize(window.map.size())
    plot.show()
    step = 0.002 * np.ptp(ends[:, 0])
    seconds = _frame(lambda count: plot.getViewBox().translateBy(x=step * (-1) ** count))
    plot.close()
    return seconds


def _drag(window: MainWindow, tool: str, start: QPoint) -> float:
    window.workspace.set_display(tool=tool)
    QTest.mousePress(window.map, _LEFT, _PLAIN, start)
    seconds = _frame(lambda count: QTest.mouseMove(window.map, start + QPoint(6 + count % 9, 6)))
    QTest.keyClick(window.map, Qt.Key.Key_Escape)
    QTest.mouseRelease(window.map, _LEFT, _PLAIN, start)
    return seconds


def _moves(window: MainWindow) -> Iterator[tuple[str, float]]:
    view = window.map
    yield "Panning", _drag(window, "pan", QPoint(300, 200))
    junction = view.picture.frame.pixels[500].copy()
    yield "Zooming in 190 times, and out", _frame(lambda count: view.zoom(1.3 if count < 20 else 1 / 1.3, junction))
    view.zoom(40, junction)
    yield "Panning at street level", _drag(window, "pan", QPoint(300, 200))
    QTest.qWait(300)
    yield "Street level in full detail, drawn once when the view comes to rest", _frame(lambda _: view.redraw())
    view.fit()
    node = QPoint(*view.picture.frame.pixels[500].astype(int))
    yield "Dragging a node", _drag(window, "node", node)
    QTest.qWait(300)
    yield "Dragging out a selection", _drag(window, "select", QPoint(5, 5))


def _actions(window: MainWindow, city: core.Instance, seed: int) -> Iterator[tuple[str, float]]:
    view = window.map
    workspace = window.workspace
    yield from _moves(window)
    QTest.keyClick(view, Qt.Key.Key_Up)
    stack = workspace.document.undo_stack
    yield "An edit or its undo", _frame(lambda count: stack.redo() if count % 2 else stack.undo())
    stack.setClean()
    solution, trace = solver.search(city, Options("3", step_limit=1_000_000), 2_000_000)
    workspace.solving.show(Result(city, solution, trace))
    workspace.jobs.finish_all()
    steps = np.random.default_rng(seed).integers(len(trace), size=40).tolist()
    yield f"Scrubbing a trace of {len(trace.log):,} events", _frame(lambda count: workspace.playback.go(steps[count]))
    sixteen = core.generate("grid", 3, scenarios=16)
    window.files.adopt(Opened(sixteen))
    layouts.bring_forward(window.capacity)
    table = Table.like(sixteen.capacity)
    seconds = _frame(lambda count: workspace.document.set("Edit", capacity=table.with_cells({7: count / 40})))
    yield "Editing a table of 16 scenarios", seconds
    stack.setClean()


def _longest_pause(window: MainWindow, change: Callable[[], object]) -> float:
    """The longest that the event loop stands still, from a change until its workers and its last repaint are done."""
    beats = [time.perf_counter()]
    change()
    while not window.workspace.jobs.idle or len(beats) < _BEATS:
        QApplication.processEvents()
        beats.append(time.perf_counter())
        time.sleep(0.002)
    return float(np.diff(beats).max())


def _edits(city: core.Instance) -> dict[str, Callable[[core.Instance], Edit]]:
    node = editing.positions([500])
    arc = editing.positions([500])
    scenario = editing.positions([0])
    place = city.network.xy[node] + np.ptp(city.network.xy, axis=0) / 100
    return {
        "Moving the goal": lambda _: SetFields(goals=(500,)),
        "Moving a node": lambda instance: editing.move_nodes(instance, node, place),
        "Typing a cost": lambda instance: editing.typed_costs(instance, arc, scenario, "7"),
        "Closing a road": lambda instance: editing.typed_costs(instance, arc, scenario, "closed"),
        "Adding a node": lambda instance: editing.add_node(instance, place),
        "Adding an arc": lambda instance: editing.add_arcs(instance, [500], [600]),
        "Deleting a node": lambda _: Remove(node, editing.positions()),
    }


def _pauses(window: MainWindow, city: core.Instance) -> Iterator[tuple[str, float]]:
    """For each edit the median, over five turns, of the longer pause: that of the edit or that of its undo."""
    document = window.workspace.document
    window.files.adopt(Opened(replace(city, start=0, goals=(city.network.node_count // 2,))))
    _longest_pause(window, window.map.fit)
    for title, build in _edits(city).items():
        changes = partial(document.perform, title, build), document.undo_stack.undo
        turns = [max(_longest_pause(window, change) for change in changes) for _ in range(5)]
        yield f"Longest pause: {title.lower()}", statistics.median(turns)


def frames(seed: int) -> None:
    if city := common.city("chicago-regional.json"):
        _report(city, lambda window: _actions(window, city, seed))


def streets(seed: int) -> None:
    """The bare plot draws every bend of every street, as the map does."""
    if not maps.EXTRACTS.is_dir():
        print(f"Skipped: this needs the extracts in {maps.EXTRACTS}.\n")
        return
    _report(networks.read([maps.EXTRACTS / "poa_osm.pbf"], Reading()), _moves)


def _report(city: core.Instance, actions: Callable[[MainWindow], Iterator[tuple[str, float]]]) -> None:
    with tempfile.TemporaryDirectory() as os.environ["CHOQUET_STATE_DIR"]:
        _ = QApplication.instance() or QApplication([])
        sys.setswitchinterval(app.SWITCH_INTERVAL)
        window = MainWindow()
        window.resize(1366, 768)
        window.reset_layout()
        window.show()
        window.files.adopt(Opened(city))
        QTest.qWait(500)
        bare = _bare(city, window)
        rows = [("Bare pyqtgraph plot", bare), *actions(window)]
        window.workspace.document.undo_stack.setClean()
        rows += _pauses(window, city)
        window.close()
    common.table(
        ["Frame", "Time", "Times the bare plot"],
        ([name, f"{1000 * took:.1f} ms", f"{took / bare:.2f}"] for name, took in rows),
    )
