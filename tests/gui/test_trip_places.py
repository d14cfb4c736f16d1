"""The places of a table of trips, on a street map."""

from choquet_gui.core.formats import networks
from choquet_gui.core.formats.instance_json import Opened
from choquet_gui.core.formats.reading import Reading
from tests.maps import town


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
