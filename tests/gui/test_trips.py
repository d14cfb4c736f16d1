"""Many trips on the map."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from choquet_gui import core
from choquet_gui.core.analysis import aims
from choquet_gui.core.formats.instance_json import Opened
from choquet_gui.widgets.common.folding import Fold
from choquet_gui.widgets.state import trips as trip_solving
from tests.gui.user import LEFT, column

FOUR_TRIPS = "Station,Mill", "Nowhere,Mill", "Station,Hospital", "Station,Hospital"


def solve_table(user, tmp_path, *lines):
    """Solve the trips in these lines of CSV, and return the table that lists them."""
    (tmp_path / "t.csv").write_text("\n".join(["from,to", *lines]))
    user.expect_file(tmp_path / "t.csv")
    user.menu("Search", "Solve a table of trips")
    user.settle()
    table = user.window.trips.table
    user.qtbot.waitUntil(lambda: table.rows.count == len(lines))
    user.lay_out()
    return table


def test_trips_to_everywhere_colour_the_nodes_until_an_edit(town):
    assert not town.window.tabs.isTabVisible(town.window.tabs.count() - 1)
    town.menu("Search", "From the start to everywhere")
    town.settle()
    instance = town.instance
    dots = town.map.marks().dots
    ids = instance.network.ids
    singly = np.array([core.solve(instance.with_ends("Station", [goal])).certainty_equivalent for goal in ids])
    assert dots.shares == pytest.approx(singly[dots.nodes] / singly.max())
    town.choose("Colour the nodes", "Colour by what caution saves")
    assert town.map.marks().dots.title.endswith("caution saves")
    town.choose("Aim", "Worst case")
    assert town.map.marks().dots is None
    town.control("Trips")
    assert "Out of date" in town.window.trips.progress.text()


def test_with_one_scenario_nothing_is_said_of_caution(user, tmp_path):
    user.window.files.adopt(Opened(core.generate("grid", 3, scenarios=1)))
    table = solve_table(user, tmp_path, "0,8")
    assert headings(table) == ["From", "To", "Cost"]
    assert not user.window.trips.totals.text()


def test_a_mark_on_a_trip_is_explained(town, tmp_path):
    solve_table(town, tmp_path, *FOUR_TRIPS)
    assert town.window.trips.remark.text().startswith("Click a marked trip")


def test_a_table_of_trips_shows_where_traffic_moves(town, tmp_path):
    solve_table(town, tmp_path, *FOUR_TRIPS)
    assert town.window.trips.progress.text() == "4 trips: 3 solved, 1 not found."
    robust = core.solve(town.instance).arcs
    strokes = {stroke.title: set(stroke.arcs.tolist()) for stroke in town.map.marks().strokes}
    assert set() < strokes["gains up to 2 trips"] <= set(robust)
    assert strokes["loses up to 2 trips"].isdisjoint(robust)


def test_sorting_puts_trips_without_figures_last_and_a_row_shows_its_route(town, tmp_path):
    table = solve_table(town, tmp_path, *FOUR_TRIPS)
    header = table.horizontalHeader()
    for _ in range(2):
        QTest.mouseClick(header.viewport(), LEFT, pos=QPoint(header.sectionViewportPosition(4) + 12, 8))
    assert column(table, 1) == ["Hospital", "Hospital", "Mill", "Mill"]
    assert column(table, 5)[-1].startswith("unknown place")
    town.click_cell(table, 0, 0)
    assert town.map.marks().strokes[0].arcs.tolist() == core.solve(town.instance).arcs


def test_closing_the_trips_hides_their_tab(town, tmp_path):
    solve_table(town, tmp_path, "Station,Mill")
    town.press("Close", town.window.trips)
    assert not town.window.trips.isVisible()


def headings(table):
    shown = (index for index in range(table.rows.columnCount()) if not table.isColumnHidden(index))
    return [" ".join(table.rows.headerData(index, Qt.Orientation.Horizontal).split()) for index in shown]


def test_the_figures_are_headed_by_the_aim_and_share_one_unit(town, tmp_path):
    seconds = replace(town.instance.network, costs=60 * town.instance.network.costs)
    town.window.files.adopt(Opened(replace(town.instance, network=seconds, unit="s")))
    town.choose("Aim", "Worst case")
    table = solve_table(town, tmp_path, "Station,Hospital", "Station,Mill")
    assert headings(table) == ["From", "To", "At worst (min)", "Caution adds (min)", "Caution saves (min)"]
    worst = [max(core.solve(town.instance.with_ends("Station", [goal])).costs) for goal in ("Hospital", "Mill")]
    assert column(table, 2) == [f"{cost / 60:.0f}" for cost in worst]


def test_the_totals_say_what_caution_adds_and_saves(town, tmp_path):
    solve_table(town, tmp_path, "Station,Hospital", "Station,Mill")
    totals = town.window.trips.totals.text()
    assert "On 1 of 2 trips, the cautious route is not the one that is best on average" in totals
    assert "adds about 0.2 min on average" in totals


def test_no_percentages_are_offered_where_caution_changes_nothing(town, tmp_path):
    solve_table(town, tmp_path, "Station,Mill")
    folds = town.window.trips.findChildren(Fold)
    assert [fold.isVisible() for fold in folds] == [False]


def test_a_trip_without_a_route_says_why(town, tmp_path):
    table = solve_table(town, tmp_path, "Nowhere,Mill")
    assert column(table, 2) == ["not found"]
    town.click_cell(table, 0, 0)
    assert "Nowhere" in town.window.trips.remark.text()


@pytest.mark.parametrize("aim", [aim.title for aim in aims.AIMS.values()])
def test_the_table_needs_no_sideways_scrolling_on_a_small_screen(town, tmp_path, aim):
    town.resize(1024, 700)
    town.choose("Aim", aim)
    table = solve_table(town, tmp_path, *["Station,Hospital"] * 40, f"{'Nowhere ' * 9},Mill")
    assert table.horizontalScrollBar().maximum() == 0
    assert table.columnWidth(1) > table.fontMetrics().horizontalAdvance("Hospital") + 8


def test_a_sample_of_everywhere_says_so(town, monkeypatch):
    monkeypatch.setattr(trip_solving, "MOST_TRIPS", 10)
    town.menu("Search", "From the start to everywhere")
    town.settle()
    assert "10 solved. The goals are a random sample of the 25 nodes." in town.window.trips.progress.text()


def test_trips_in_other_processes_can_be_stopped(user):
    user.window.files.adopt(Opened(core.generate("grid", 90, scenarios=5)))
    user.menu("Search", "From the start to everywhere")
    trips = user.workspace.trip_solving.trips
    user.qtbot.waitUntil(lambda: user.map.marks().dots is not None, timeout=60_000)
    user.press("Stop")
    user.settle()
    assert 0 < trips.done < 8100
    assert "then stopped" in user.window.trips.progress.text()
