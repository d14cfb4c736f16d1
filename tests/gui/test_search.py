"""Solving, replaying the search, comparing routes, and exporting what is shown."""

import csv
import json
import re
import xml.etree.ElementTree as ET

import pytest
from PIL import Image
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QHelpEvent, QTextDocument
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel, QToolTip

from choquet_gui import core
from choquet_gui.core.analysis import narration
from choquet_gui.core.formats.instance_json import Opened
from choquet_gui.widgets.common.plots import Plot
from choquet_gui.widgets.state import solving
from tests import support
from tests.gui.user import column


@pytest.fixture
def solved(town):
    town.solve()
    town.press("Play or pause")
    return town


def open_hard(user):
    """Open a grid that Algorithm 2 does not finish while a test lasts."""
    user.window.files.adopt(Opened(core.generate("grid", 60, scenarios=10, capacity="worst-case")))
    user.settle()
    user.choose("Search", "Algorithm 2")


def test_the_keys_step_through_the_replay(solved):
    playback = solved.workspace.playback
    assert not playback.playing
    solved.keys("<", ".", ".", ",")
    assert playback.step == 1
    assert solved.window.search.sentence.text().startswith("Label 0 at Station has the least bound")


def test_the_keys_jump_to_a_pruning_an_incumbent_and_a_node(solved):
    search = solved.window.search
    solved.keys("<", ".", "X")
    assert "pruned by Rule 1" in search.sentence.text()
    current_lines = [line for line in column(search.outline, 0) if line.startswith("▸")]
    assert current_lines == ["▸   Rule 1: prune it if a label there dominates it."]
    assert solved.map.marks().pruned_at is not None
    solved.keys("I")
    assert "It is the best so far" in search.sentence.text()
    solved.click("Abbey")
    solved.keys("E")
    assert "at Abbey" in search.sentence.text()
    assert set(column(search.open.table, 1) + column(search.closed.table, 1)) == {"Abbey"}


def test_the_replay_ends_on_the_best_route(solved):
    playback = solved.workspace.playback
    solved.keys(">", ",", ",", ",")
    solved.choose("Speed", "16×")
    solved.press("Play or pause")
    solved.qtbot.waitUntil(lambda: not playback.playing, timeout=20_000)
    assert solved.map.marks().strokes[-1].title == "best route"


def scrub_to_the_middle(user):
    bar = user.control("Timeline")
    user.drag((bar.width() * 0.9, 10), (bar.width() / 2, 10), on=bar)
    return user.workspace.playback.step


def test_scrubbing_goes_to_a_step_and_escape_cancels_it(solved):
    playback = solved.workspace.playback
    step = scrub_to_the_middle(solved)
    assert step == pytest.approx(playback.last / 2, abs=1)
    solved.drag((20, 10), (60, 10), on=solved.control("Timeline"), escape=True)
    assert playback.step == step


def test_the_tables_list_the_labels_of_the_step_and_a_click_shows_a_path(solved):
    playback = solved.workspace.playback
    search = solved.window.search
    step = scrub_to_the_middle(solved)
    assert column(search.open.table, 0) == list(map(str, playback.trace.open_at(step)))
    solved.click_cell(search.closed.table, 0, 0)
    assert solved.map.marks().strokes[-1].arcs.tolist() == playback.trace.path(playback.picked).tolist() != []


def test_the_tree_and_the_plots_follow_the_step(solved):
    trace = solved.workspace.playback.trace
    step = scrub_to_the_middle(solved) + 1
    solved.keys(".")
    current = solved.control("Search tree").currentIndex()
    assert current.internalId() == trace.label[step]
    assert current.siblingAtColumn(1).data() == narration.fate(trace, trace.label[step], step)
    assert solved.control("Sizes of OPEN and CLOSED").cursor_line.value() == step + 1
    solved.click("Baths")
    solved.choose("Scenario upwards", "market")
    heights = [y for item in solved.control("Labels in cost space").axes.items for y in item.getData()[1]]
    at_the_baths = (trace.node == solved.document.nodes[0]) & (trace.made <= step)
    assert sorted(heights) == sorted(trace.costs[at_the_baths, 2]) != []


def test_algorithm_3_shows_its_closed_nodes(town):
    town.solve("Algorithm 3")
    town.keys("<", ".", ".")
    assert column(town.window.search.closed.table, 1) == ["● Station"]
    assert column(town.window.search.open.table, 1) == ["○ Mill"]


def test_without_rule_2_more_labels_are_generated(solved):
    with_rule = solved.solution.details["labels"]["generated"]
    solved.press("Rule 2: prune by the best so far, λ")
    solved.solve()
    assert solved.solution.details["labels"]["generated"] > with_rule


def test_a_heuristic_weight_above_1_is_refused(user):
    user.fill("Heuristic weight, γ", "2")
    assert "between 0 and 1" in user.notice


def test_all_algorithms_agree_in_the_race_which_leaves_the_options_alone(town):
    town.press("Rule 2: prune by the best so far, λ")
    town.choose("Probability vector", "Shapley values")
    town.press("Run all algorithms")
    town.settle()
    assert column(town.window.solver.race, 2) == ["0.2792"] * 6
    assert town.workspace.solving.options.bound == "shapley"


def test_solve_takes_what_is_still_being_typed(town):
    town.press("Heuristic weight, γ")
    town.keys("Ctrl+A", "0")
    town.solve()
    assert town.solution.details["options"]["heuristic_weight"] == 0
    town.click_cell(town.window.capacity.table, 0, 1)
    town.keys("0", ".", "9", "3", "F5")
    town.settle()
    assert town.workspace.solving.fresh.instance.capacity.cell(1) == 0.93


def test_an_edit_makes_the_result_stale_and_live_solving_renews_it(solved):
    solved.click(int(solved.solution.arcs[3]))
    solved.type("99")
    solved.control("Choquet integral")
    assert "Out of date" in solved.window.answer.state.text()
    assert solved.workspace.playback.trace is None
    assert not solved.window.menus.actions["export_solved"].isEnabled()
    solved.keys("Ctrl+Z")
    assert solved.workspace.solving.fresh
    solved.press("Live")
    solved.keys("Ctrl+Y")
    solved.qtbot.waitUntil(lambda: solved.workspace.solving.fresh is not None, timeout=60_000)
    assert solved.solution.value == core.solve(solved.instance).value
    assert 99 not in solved.instance.network.costs[solved.solution.arcs]


def test_cancel_gives_the_best_path_so_far(user):
    open_hard(user)
    user.press("Solve now")
    user.qtbot.waitUntil(
        lambda: re.search(r"Solving.*\d s", user.window.status.state.text()) is not None, timeout=120_000
    )
    user.press("Cancel", user.window.status)
    user.qtbot.waitUntil(lambda: user.workspace.solving.fresh is not None, timeout=60_000)
    assert (user.solution.status, user.solution.details["stopped_by"]) == ("limit", "cancelled")
    assert 0 < user.solution.lower_bound < user.solution.value


def test_a_newer_edit_drops_a_live_run(user):
    open_hard(user)
    user.press("Live")
    user.fill("Scale of w", "77")
    user.qtbot.waitUntil(lambda: user.workspace.solving.running)
    older = user.workspace.jobs.on("solve")
    user.fill("Scale of w", "78")
    user.qtbot.waitUntil(older.should_stop)


def test_opening_another_document_drops_the_search(user):
    open_hard(user)
    user.press("Solve now")
    user.example("Example 2")
    assert user.workspace.solving.result is None


def test_closing_during_a_search_leaves_no_thread(user):
    open_hard(user)
    user.press("Solve now")
    # The fixture closes the window, and looks for threads.
    assert user.workspace.solving.running


def test_the_window_says_when_recording_stopped(town, monkeypatch):
    monkeypatch.setattr(solving, "TRACE_LIMIT", 20)
    town.solve()
    assert town.solution.status == "optimal"
    assert town.window.search.sentence.text().startswith("Recording stopped")


def test_the_map_shows_an_alternative_until_the_replay_moves(solved):
    solved.click_cell(solved.control("Alternatives"), 1, 0)
    assert solved.map.marks().strokes[-1].title == "By Ford"
    solved.press("Step forward")
    assert solved.map.marks().open_counts is not None


def test_escape_drops_a_route_that_is_being_clicked_out(solved):
    solved.press("Click out a route")
    solved.click("Mill")
    solved.keys("Escape")
    assert solved.workspace.comparison.draft == []


def test_routes_that_the_user_asks_about_are_scored_and_listed(solved):
    comparison = solved.workspace.comparison
    table = solved.control("Alternatives")
    solved.press("Click out a route")
    for node in ("Mill", "Beacon", "Hospital"):
        solved.click(node)
    drawn = comparison.routes[-1]
    drawn_nodes = solved.instance.network.ids[solved.instance.path_nodes(drawn.arcs)].tolist()
    assert drawn_nodes[:4] == ["Station", "Mill", "Quarry", "Beacon"]
    solved.fill("Node to pass through", "Farm")
    solved.settle()
    assert [cell.partition("\n")[2] for cell in column(table, 0)[-2:]] == ["your route 1", "through Farm"]
    assert drawn.value >= comparison.routes[-1].value > comparison.routes[0].value


def test_moving_along_the_sweep_redraws_the_map(solved):
    solved.press("Sweep")
    solved.settle()
    plot = solved.control("Sensitivity")
    routes = solved.workspace.comparison.routes
    for x, kind in ((50, "robust"), (plot.width() - 10, "min-max")):
        QTest.mouseClick(plot.canvas.viewport(), Qt.MouseButton.LeftButton, pos=QPoint(x, 80))
        shown = solved.instance.path_costs(solved.map.marks().strokes[-1].arcs)
        assert (shown == next(route.costs for route in routes if route.kind == kind)).all()
    solved.keys("Left", to=plot)
    assert plot.at == 39


def svg_text(path):
    return " ".join(node.text or "" for node in ET.parse(path).iter() if node.tag.endswith("text"))


def export(user, path, *titles):
    if titles[0] in ("Plot", "Table"):
        user.export(titles[1], path, kind=titles[0].lower())
        return path
    user.expect_file(path)
    user.menu("File", "Export", *titles)
    user.settle()
    return path


def test_the_map_is_exported_with_its_route(solved, tmp_path):
    solved.keys(">")
    with Image.open(export(solved, tmp_path / "map.png", "Map")) as picture:
        assert picture.size == (2 * solved.map.width(), 2 * solved.map.height())
        on_path = solved.map.picture.frame.lines(solved.solution.arcs).along(3, 0.3)
        red, green, _ = picture.getpixel(tuple(2 * on_path))
        assert green > red + 60
    assert "best route" in svg_text(export(solved, tmp_path / "map.svg", "Map"))
    assert export(solved, tmp_path / "map.pdf", "Map").read_bytes().startswith(b"%PDF")


def test_the_trace_is_exported(solved, tmp_path):
    trace = json.loads(export(solved, tmp_path / "trace.json", "Trace").read_text(encoding="utf-8"))
    assert len(trace["labels"]) == solved.solution.details["labels"]["generated"]
    assert trace["steps"][-1]["incumbent"] == solved.solution.value


def test_every_plot_is_exported_with_its_text(solved, tmp_path):
    for plot in solved.window.findChildren(Plot):
        assert svg_text(export(solved, tmp_path / f"{plot.title}.svg", "Plot", plot.title)).strip()


def test_the_alternatives_and_the_network_are_exported_as_csv(solved, tmp_path):
    text = export(solved, tmp_path / "a.csv", "Table", "Alternatives").read_text("utf-8-sig")
    rows = list(csv.reader(text.splitlines(keepends=True)))
    assert rows[1] == ["This route\nbest by your aim", "28", "40", "28"]
    assert export(solved, tmp_path / "net.csv", "Network").with_name("net_nodes.csv").exists()


def test_a_plot_shows_true_figures_and_keeps_its_size_after_an_export(solved, tmp_path):
    plot = solved.control("Choquet integral")
    for name in ("first.svg", "second.svg"):
        words = svg_text(export(solved, tmp_path / name, "Plot", plot.title)).split()
        assert {"0.1", "0.2", "0.3", "0.4"} <= set(words)
    assert plot.canvas.size() == plot.size()


def test_names_are_never_taken_for_markup_or_formulas(user, tmp_path):
    text = (
        json.dumps(support.case("example-2"))
        .replace('"z"', '"<b>x</b>"')
        .replace('"s"', '"=1+1"')
        .replace('"1"', '"<i>y"')
    )
    (tmp_path / "odd.json").write_text(text)
    user.open(tmp_path / "odd.json")
    user.solve("Algorithm 2")
    user.keys(">")
    user.click("<b>x</b>")
    assert user.window.answer.way.text() == "=1+1 → <b>x</b> → t"
    user.press("Sweep")
    user.settle()
    for plot in user.window.findChildren(Plot):
        # The even path costs the same in both scenarios, so it has no worst-case probabilities to show.
        # It also wins all through the sweep, which then has no plot.
        if not plot.title.endswith(("as curves", "triangle", "probabilities", "Sensitivity")):
            user.control(plot.title)
    labels = [label for label in user.window.findChildren(QLabel) if "<b>" in label.text() or "<i>" in label.text()]
    assert {label.textFormat() for label in labels} == {Qt.TextFormat.PlainText}
    pixel = user.at("<b>x</b>")
    QApplication.sendEvent(user.map, QHelpEvent(QHelpEvent.Type.ToolTip, pixel, user.map.mapToGlobal(pixel)))
    shown = QTextDocument()
    shown.setHtml(QToolTip.text())
    assert shown.toPlainText().startswith("<b>x</b>")
    QToolTip.hideText()
    user.qtbot.waitUntil(lambda: not QToolTip.isVisible())
    assert "<b>x</b>" in svg_text(export(user, tmp_path / "map.svg", "Map"))
    space = svg_text(export(user, tmp_path / "space.svg", "Plot", "Labels in cost space"))
    assert "<b>x</b>" in space
    assert "<i>y" in space
    assert "<i>y" in svg_text(export(user, tmp_path / "bars.svg", "Plot", "Cost in each"))
    assert "'=1+1,<b>x</b>,5,5" in export(user, tmp_path / "arcs.csv", "Table", "Arcs").read_text("utf-8-sig")
