"""The places of a table of trips, their weights, and the dialog that reads them."""

import math
from pathlib import Path

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QComboBox, QLineEdit, QPushButton

from choquet_gui import core
from choquet_gui.core.formats import networks
from choquet_gui.core.formats.instance_json import Opened
from choquet_gui.core.formats.reading import Reading
from tests.gui.user import column, press_button
from tests.maps import town

FAULTS = Path(__file__).parents[1] / "data" / "faults"


def test_each_trip_on_a_street_of_several_towns_says_which_was_taken(user, tmp_path):
    user.window.files.adopt(Opened(networks.read([town.valley(tmp_path / "valley.osm")], Reading())))
    (tmp_path / "trips.csv").write_text("from,to\nHigh Street,Zoo Walk\nWest End,Zoo Walk\nWest End,High Street")
    user.expect_file(tmp_path / "trips.csv")
    user.menu("Search", "Solve a table of trips")
    user.settle()
    panel = user.window.trips
    user.qtbot.waitUntil(lambda: panel.table.rows.count == 3)
    remarks = []
    for row in range(3):
        user.click_cell(panel.table, row, 0)
        remarks.append(panel.remark.text())
    doubt = "High Street, Aldorf; High Street, Bedorf. Taken: "
    assert [doubt in remark for remark in remarks] == [True, False, True]


@pytest.fixture
def valley(user):
    """Node 3 is cut off in both floods, and 4 in the river's alone. The clinics are at 1 and 2."""
    shut = math.inf
    costs = [[2, 10, 2], [7, 7, 7], [1, shut, shut], [1, shut, 1]]
    xy = [[0, 0], [100, 50], [100, -50], [200, 50], [100, 150]]
    names = ["dry", "river", "sea"]
    worst_case = {"kind": "worst_case"}
    roads = core.Instance.from_arrays([0, 0, 3, 4], [1, 2, 1, 1], costs, 0, [1, 2], worst_case, scenarios=names, xy=xy)
    user.window.files.adopt(Opened(roads))
    return user


@pytest.fixture
def ring(user):
    user.window.files.adopt(Opened(networks.read([FAULTS / "town.geojson"], Reading())))
    return user


def wait_for_reading(user, dialog):
    user.qtbot.waitUntil(lambda: user.workspace.jobs.idle and "Reading" not in dialog.status.text())


def answering(user, *steps):
    """Takes these steps in the dialog of trips, and presses Solve."""

    def answer(dialog):
        for step in steps:
            wait_for_reading(user, dialog)
            step(dialog)
        wait_for_reading(user, dialog)
        press_button(dialog, "Solve")

    return answer


def solve_file(user, path, *steps):
    user.expect_file(path)
    user.expect(answering(user, *steps))
    user.menu("Search", "Solve a table of trips")
    return solved(user)


def solved(user):
    user.settle()
    panel = user.window.trips
    user.qtbot.waitUntil(lambda: user.workspace.trip_solving.trips is not None and user.workspace.jobs.idle)
    user.qtbot.waitUntil(lambda: panel.table.rows.count == user.workspace.trip_solving.trips.count)
    user.lay_out()
    return panel


def solve_homes(user, tmp_path):
    (tmp_path / "homes.csv").write_text("id,name,people\n0,Mill,100\n3,Farm,40\n4,Ford,7")
    return solve_file(user, tmp_path / "homes.csv", lambda dialog: user.choose("Weight", "people", dialog))


def shown_fields(dialog):
    fields = [*dialog.findChildren(QComboBox), *dialog.findChildren(QLineEdit), *dialog.findChildren(QPushButton)]
    return {field.accessibleName() for field in fields if field.isVisible()} - {""}


def test_places_that_are_cut_off_are_mapped_with_their_weight(valley, tmp_path):
    panel = solve_homes(valley, tmp_path)
    crosses = valley.map.marks().crosses
    assert (crosses.nodes.tolist(), crosses.title) == ([3, 4], "cut off in some scenario: 2 places, of weight 47")
    assert "2 of 3 places, of weight 47 out of 147" in panel.cut_off.text()


def test_one_scenario_s_places_can_be_marked_alone(valley, tmp_path):
    solve_homes(valley, tmp_path)
    valley.choose("Mark the cut off", "Mark those cut off in “sea”")
    assert valley.map.marks().crosses.nodes.tolist() == [3]


def test_weights_count_in_the_map_of_traffic(valley, tmp_path):
    solve_homes(valley, tmp_path)
    strokes = {stroke.title: stroke.arcs.tolist() for stroke in valley.map.marks().strokes}
    assert (strokes["gains up to 100 trips"], strokes["loses up to 100 trips"]) == ([1], [0])


def test_the_options_can_be_changed_from_the_tab(valley, tmp_path):
    solve_homes(valley, tmp_path)
    valley.expect(answering(valley, lambda dialog: valley.choose("Weight", "Each trip counts once", dialog)))
    valley.press("Change…", valley.window.trips)
    assert "2 of 3 places." in solved(valley).cut_off.text()


def test_a_layer_of_goals_gives_each_place_its_clinic_by_name(ring):
    def choose_clinics(dialog):
        ring.expect_file(FAULTS / "places" / "clinics.geojson")
        ring.press("Goals", dialog)

    panel = solve_file(ring, FAULTS / "places" / "numbered.csv", choose_clinics)
    assert (column(panel.table, 0), column(panel.table, 1)) == (["2"], ["East Clinic"])


def test_the_dialog_shows_only_the_options_that_apply(ring):
    shown = []
    solve_file(ring, FAULTS / "places" / "demand.csv", lambda dialog: shown.append(shown_fields(dialog)))
    assert shown == [{"Weight"}]


def test_the_dialog_asks_for_the_system_of_projected_coordinates(ring, tmp_path):
    (tmp_path / "t.csv").write_text("from_x,from_y,to\n571666,5539110,2")

    def name_the_system(dialog):
        assert "Name their coordinate system" in dialog.status.text()
        field = ring.control("Coordinate system", dialog)
        QTest.keyClicks(field, "EPSG:32632")
        QTest.keyClick(field, Qt.Key.Key_Return)

    panel = solve_file(ring, tmp_path / "t.csv", name_the_system)
    assert panel.progress.text().endswith("1 trip: 1 solved.")
