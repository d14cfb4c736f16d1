"""From an extract and a flood map to a route by street."""

import json
import math

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLabel

from tests.gui.importing import accept_import, add_hazards, drop, when_laid, when_read
from tests.gui.user import column, press_button
from tests.maps import town

RIVER = ["1", "2", "3"]
HILL = ["1", "4", "5", "3"]


def pick(user, place, key):
    """Find a place, press a shortcut on it, and fit the map again."""

    def answer(dialog):
        QTest.keyClicks(dialog.focusWidget(), place)
        QTest.keyClick(dialog.focusWidget(), Qt.Key.Key_Return)

    user.expect(answer)
    user.keys("Ctrl+F")
    user.settle()
    user.keys(key, "F")


@pytest.fixture
def streets(user, tmp_path):
    user.expect(accept_import(user))
    drop(user, town.town(tmp_path / "town.osm"))
    user.settle()
    pick(user, "west lane & river", "Shift+S")
    pick(user, "0, 10.004", "Shift+G")
    return user


def test_from_two_files_to_a_timed_route_by_street(streets, tmp_path):
    user = streets
    answer = streets.window.answer
    add_hazards(user, town.flood(tmp_path / "shallow.tif", 0.15), town.flood(tmp_path / "deep.tif", 1))
    assert user.instance.scenarios == ("travel_time", "shallow", "deep")
    user.solve()
    assert user.solution.path == HILL
    assert answer.headline.text() == "1.5 min in every scenario."
    assert user.mathematics().equivalent.text() == "Certainty equivalent: 1 min 29 s"
    assert column(answer.directions.table, 0) == ["West Lane", "Höhenweg", "East Lane"]
    assert answer.why.text() == "By River Road is 44 s quicker on a usual day, but is closed in “deep”."
    assert "Beside the usual route, this path stays open in scenario “deep”" in answer.mathematics.explanations.text()
    user.click_cell(answer.directions.table, 1, 0)
    assert user.map.marks().strokes[-1].title == "Höhenweg"

    user.expect_file(tmp_path / "route.geojson")
    user.menu("File", "Export", "Route for a map")
    user.settle()
    features = json.loads((tmp_path / "route.geojson").read_text(encoding="utf-8"))["features"]
    assert features[0]["properties"]["path"] == HILL
    user.keys("Ctrl+Z")
    assert user.instance.scenarios == ("travel_time",)
    assert dict(user.instance.underlays) == {}


def test_the_preview_follows_each_choice(streets, tmp_path):
    def answer(dialog):
        assert "closes 2 of 16 arcs" in when_laid(streets, dialog)
        streets.choose("Effect", "Multiply their costs", dialog)
        assert "closes 0 of 16 arcs, slows 2" in dialog.status.text()
        assert len(dialog.map.marks().strokes[0].arcs) == 2
        QTest.keyClicks(streets.control("Factor", dialog), "x")
        assert dialog.edit is None
        assert "Factor" in dialog.status.text()
        press_button(dialog, "Cancel")

    streets.expect(answer)
    drop(streets, town.flood(tmp_path / "deep.tif", 1))
    streets.settle()
    assert streets.instance.scenarios == ("travel_time",)


def test_a_cut_is_shown_and_can_count_as_a_delay(streets, tmp_path):
    add_hazards(streets, town.areas(tmp_path / "wall.geojson", [(2.9, -1, 3.1, 3)]))
    streets.solve()
    assert "There is no open way in “wall”: it is cut at " in streets.window.answer.cautions.text()
    network = streets.instance.network
    assert {network.street(arc) for arc in streets.map.marks().ringed} == {"River Road", "Höhenweg"}
    streets.fill("Delay for a closure", "2 min")
    streets.settle()
    assert streets.solution.path == RIVER
    assert streets.solution.costs == pytest.approx([44.478, 164.478])


def test_a_closure_is_typed_and_the_goal_dragged_with_live_following(streets):
    streets.solve()
    streets.menu("Search", "Live")
    streets.click(streets.solution.arcs[1])
    streets.type("closed")
    streets.settle()
    streets.qtbot.waitUntil(lambda: streets.solution.path == HILL)
    assert math.inf in streets.instance.network.costs
    places = streets.instance.network.xy
    streets.drag("3", "5", "8")
    streets.qtbot.waitUntil(lambda: streets.solution.path == ["1", "4", "5", "8"])
    assert streets.instance.network.xy is places


def test_stray_pieces_are_shown_and_can_be_left_out(user, tmp_path):
    def answer(dialog):
        when_read(user, dialog)
        assert len(dialog.map.marks().strokes[0].arcs) == 2
        user.press("Keep only the largest piece", dialog)
        accept_import(user)(dialog)

    user.expect(answer)
    drop(user, town.lines(tmp_path / "a.gpkg", [[(0, 0), (1, 0)], [(1, 0), (1, 1)], [(3, 0), (3, 1)]]))
    user.settle()
    assert user.instance.network.arc_count == 4


def test_nodes_go_by_their_streets(streets):
    streets.click("1")
    assert "River Road & West Lane" in [label.text() for label in streets.window.findChildren(QLabel)]
    streets.menu("Search", "From the start to everywhere")
    streets.settle()
    table = streets.window.trips.table
    assert dict(zip(column(table, 5), column(table, 0), strict=True))["1"] == "River Road & West Lane"


def test_the_arcs_are_filtered_by_street(streets):
    streets.fill("Filter arcs", "west l")
    table = streets.window.arcs.table
    assert sorted(zip(column(table, 0), column(table, 1), strict=True)) == [("1", "4"), ("4", "1")]


def test_a_crowded_map_keeps_its_street_names_when_it_is_painted_again(user, tmp_path):
    side = range(40)
    nodes = {1 + 40 * row + place: (place, row) for row in side for place in side}
    ways = [([1 + 40 * row + place for place in side], {"name": f"Street {row}"}) for row in side[::4]]
    ways += [([1 + 40 * row + place for row in side[::4]], {}) for place in side]
    user.expect(accept_import(user))
    drop(user, town.osm(tmp_path / "grid.osm", nodes, ways))
    user.settle()
    user.map.zoom(0.5)
    user.map.redraw()
    user.qtbot.waitUntil(lambda: not user.map.picture.moving)
    assert not user.map.picture.frame.detailed
    user.map.redraw()
    assert user.map.grab().toImage() == user.map.grab().toImage()
