"""Many trips on the map."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest

from choquet_gui import core
from choquet_gui.core.formats.instance_json import Opened
from choquet_gui.widgets.state import surveying
from tests.gui.user import LEFT, column


def test_from_the_start_to_everywhere(town):
    assert not town.window.tabs.isTabVisible(town.window.tabs.count() - 1)
    town.menu("Search", "From the start to everywhere")
    town.settle()
    instance, dots = town.instance, town.map.marks().dots
    ids = instance.network.ids
    singly = np.array([core.solve(instance.with_ends("Station", [goal])).certainty_equivalent for goal in ids])
    assert dots.shares == pytest.approx(singly[dots.nodes] / singly.max())
    town.choose("Colour the nodes", "Colour by what caution saves")
    assert town.map.marks().dots.title.endswith("caution saves")
    town.choose("Aim", "Worst case")
    assert town.map.marks().dots is None
    town.control("Trips")
    assert "Stale" in town.window.trips.progress.text()


def test_a_table_of_trips_shows_where_traffic_moves(town, tmp_path):
    (tmp_path / "t.csv").write_text("from,to\nStation,Mill\nNowhere,Mill\nStation,Hospital\nStation,Hospital")
    town.expect_file(tmp_path / "t.csv")
    town.menu("Search", "Solve a table of trips")
    town.settle()
    town.qtbot.waitUntil(lambda: town.window.trips.table.rows.count == 4)
    assert town.window.trips.progress.text() == "4 trips: 3 optimal, 1 unknown place."
    table, robust = town.window.trips.table, core.solve(town.instance).arcs
    strokes = {stroke.title: set(stroke.arcs.tolist()) for stroke in town.map.marks().strokes}
    assert set() < strokes["gains up to 2 trips"] <= set(robust)
    assert strokes["loses up to 2 trips"].isdisjoint(robust)
    header = table.horizontalHeader()
    for _ in range(2):
        QTest.mouseClick(header.viewport(), LEFT, pos=QPoint(header.sectionViewportPosition(4) + 12, 8))
    assert column(table, 1) == ["Hospital", "Hospital", "Mill", "Mill"]
    assert column(table, 5)[-1].startswith("unknown place")
    town.click_cell(table, 0, 0)
    assert town.map.marks().strokes[0].arcs.tolist() == robust
    town.press("Close", town.window.trips)
    assert not town.window.trips.isVisible()


def test_a_sample_of_everywhere_says_so(town, monkeypatch):
    monkeypatch.setattr(surveying, "MOST_TRIPS", 10)
    town.menu("Search", "From the start to everywhere")
    town.settle()
    assert "10 optimal. The goals are a random sample of the 25 nodes." in town.window.trips.progress.text()


def test_trips_in_other_processes_can_be_stopped(user):
    user.window.files.adopt(Opened(core.generate("grid", 90, scenarios=5)))
    user.menu("Search", "From the start to everywhere")
    survey = user.workspace.surveying.survey
    user.qtbot.waitUntil(lambda: user.map.marks().dots is not None, timeout=60_000)
    user.press("Stop")
    user.settle()
    assert 0 < survey.done < 8100
    assert "then stopped" in user.window.trips.progress.text()
