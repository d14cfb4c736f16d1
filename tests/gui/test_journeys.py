import json

import pytest
from PySide6.QtCore import QMimeData, QPoint, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from choquet_gui import core
from tests import support
from tests.gui.user import LEFT, PLAIN, column, press_button
from tests.support import NETWORKS, needs_networks

ALGORITHMS = {"Algorithm 2": "2", "Algorithm 3": "3", "Fast exact": "auto"}


def test_example_2_from_an_empty_map_to_a_reopened_export(user, tmp_path):
    for name, place in {"s": (80, 200), "x": (350, 70), "z": (350, 200), "y": (350, 330), "t": (620, 200)}.items():
        user.click(place)
        user.keys("F2")
        user.type(name)
    user.keys("A")
    for middle, costs in {"x": "10 0", "y": "0, 10", "z": "5"}.items():
        user.drag("s", middle)
        user.type(costs)
        user.drag(middle, "t")
        user.type("0")
    user.press("Start")
    user.click("s")
    user.keys("G")
    user.click("t")
    user.click_cell(user.window.capacity.table, 0, 1)
    user.type("2/3")
    user.type("2/3")
    user.fill("Scale of w", "10")

    for title, algorithm in ALGORITHMS.items():
        user.solve(title)
        assert (user.solution.algorithm, user.solution.path, user.solution.value) == (algorithm, ["s", "z", "t"], 0.25)
    assert user.mathematics().equivalent.text() == "Certainty equivalent: 5"

    user.expect_file(tmp_path / "solved")
    user.keys("Ctrl+E")
    saved = json.loads((tmp_path / "solved.json").read_text(encoding="utf-8"))
    assert saved["arcs"] == support.case("example-2")["arcs"]
    assert [row["value"] for row in saved["capacity"]["values"]] == ["2/3", "2/3"]
    user.expect("Discard")
    user.keys("Ctrl+N")
    assert user.workspace.solving.result is None
    user.open(tmp_path / "solved.json")
    assert user.map.marks().strokes[-1].arcs == [4, 5]
    assert "checked against the instance" in user.mathematics().verdict.text()


def test_the_town_has_a_robust_path_of_its_own(town):
    town.solve()
    assert town.workspace.playback.playing
    assert town.window.answer.headline.isVisible()
    routes = town.workspace.comparison.routes
    rivals = [route for route in routes if route.kind in ("expected", "scenario")]
    assert len(rivals) == 4
    assert all(route.value > routes[0].value for route in rivals)
    assert all(routes[0].costs[at] > route.costs[at] for at, route in enumerate(rivals[1:]))


def test_example_3_says_why_the_worse_sub_path_is_kept(user):
    user.example("Example 3")
    user.solve()
    user.press("Go to the beginning")
    said = []
    while user.workspace.playback.step < user.workspace.playback.last:
        user.press("Step forward")
        said.append(user.window.search.sentence.text())
    assert any("looks better here (ψ 0.4 against 0.5), yet this one must be kept" in sentence for sentence in said)
    assert "turns the order round: 0.7 against 0.8" in user.window.answer.mathematics.explanations.text()
    user.example("A town")
    user.keys("Ctrl+N")
    assert user.workspace.solving.options.heuristic_weight == 1


@needs_networks
@pytest.mark.parametrize("name", ["sioux-falls.json", "chicago-sketch.json", "chicago-regional.json"])
def test_real_cities(user, name):
    user.open(NETWORKS / name)
    expected = json.loads((NETWORKS / "expected.json").read_text())[name]
    for title in ALGORITHMS:
        user.choose("Search", title)
        if (title, name) == ("Algorithm 3", "chicago-regional.json"):
            user.press("Rule 1: prune dominated labels")
        user.solve()
        assert user.solution.value == pytest.approx(expected["value"])
        user.qtbot.waitUntil(lambda: user.workspace.playback.step > 0)
        user.keys(">")
        assert user.map.marks().strokes[0].title == "robust path"
    if name == "sioux-falls.json":
        table = user.control("Alternatives")
        rows = list(zip(*(column(table, at) for at in (0, 5, 6, 7, 8)), strict=True))
        assert rows[:2] == [
            ("Robust", "52.612", "52.662", "64.574", "58.19"),
            ("Least expected cost", "39.966", "51.6", "58.937", "112.938"),
        ]


def drop(user, *paths):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(path) for path in paths])
    for kind in (QDragEnterEvent, QDropEvent):
        QApplication.sendEvent(user.window, kind(QPoint(500, 300), Qt.DropAction.CopyAction, data, LEFT, PLAIN))


def when_read(user, dialog):
    user.qtbot.waitUntil(lambda: user.workspace.jobs.on("import") is None, timeout=60_000)
    return dialog.status.text()


def give_role(user, dialog, name, title):
    header, at = dialog.rows.horizontalHeader(), dialog.rows.names.index(name)
    QTest.mouseClick(header.viewport(), LEFT, pos=QPoint(header.sectionViewportPosition(at) + 12, 8))
    user.menu(title, root=QApplication.activePopupWidget())


def test_roles_are_shown_changed_and_confirmed(user, tmp_path):
    (tmp_path / "roads.csv").write_text("from,to,km,minutes,back\na,b,1,2,3\n")

    def correct(dialog):
        assert "seem to measure different things" not in when_read(user, dialog)
        give_role(user, dialog, "back", "Not used")
        when_read(user, dialog)
        give_role(user, dialog, "back", "Cost the other way")
        assert "2 nodes and 2 arcs. Scenarios: minutes." in when_read(user, dialog)
        assert [title.split(" ▾")[0] for title, _ in dialog.rows.rows.columns][2:] == [
            "Not used",
            "Cost",
            "Cost the other way",
        ]
        press_button(dialog, "Import")

    user.expect(correct)
    drop(user, tmp_path / "roads.csv")
    user.settle()
    assert user.instance.network.costs.tolist() == [[2], [3]]
    (tmp_path / "roads.csv").write_text("from,to,km,minutes\na,b,1,2\n")

    def confirm(dialog):
        assert when_read(user, dialog).endswith("may give different routes. Choose the costs.")
        user.press("Read it as shown", dialog)
        assert "Scenarios: minutes." in when_read(user, dialog)
        press_button(dialog, "Cancel")

    user.expect(confirm)
    drop(user, tmp_path / "roads.csv")
    user.settle()


def importing(user):
    def answer(dialog):
        when_read(user, dialog)
        user.keys("Return", to=dialog)

    return answer


def test_a_dropped_table_is_corrected_imported_extended_and_solved(user, tmp_path):
    (tmp_path / "roads.csv").write_text("Nach;Von;min\nb;a;1,250\nc;b;2\nc;a;-4\n")

    def correct(dialog):
        assert "'1,250' is ambiguous" in when_read(user, dialog)
        user.choose("Decimal mark", "Comma: 1.250,5", dialog)
        assert "row 4, column 'min': cost -4 is negative" in when_read(user, dialog)
        user.press("Skip bad rows", dialog)
        when_read(user, dialog)
        (tmp_path / "roads.csv").unlink()
        give_role(user, dialog, "Von", "From")
        assert "3 nodes and 2 arcs" in when_read(user, dialog)
        assert "Left out: roads.csv, row 4" in dialog.log.toPlainText()
        assert column(dialog.rows, 2) == ["1,250", "2", "-4"]
        press_button(dialog, "Import")

    user.expect(correct)
    drop(user, tmp_path / "roads.csv")
    user.settle()
    assert user.document.modified

    (tmp_path / "snow.csv").write_text("from,to,snow\nb,c,9\n")
    user.expect_file(tmp_path / "snow.csv")
    user.expect(importing(user), "Add scenarios")
    user.menu("Network", "Add scenarios from a table")
    assert "Arcs that the table lacks, such as a → b: 1" in user.messages[-1]
    user.expect(lambda dialog: user.keys("Return", to=dialog.focusWidget()))
    user.menu("Network", "Add random disruptions")
    assert user.instance.scenarios == ("min", "snow", "disruption 1", "disruption 2", "disruption 3")
    user.keys("S")
    user.click("a")
    user.keys("G")
    user.click("c")
    user.solve()
    assert user.solution.costs[:2] == [3.25, 10.25]


@needs_networks
def test_sydney_is_imported_flooded_solved_and_exported(user, tmp_path):
    user.expect_file(NETWORKS / "tntp" / "Sydney_net.tntp")
    user.expect(importing(user))
    user.keys("Ctrl+I")
    user.press("Duplicate the scenario")
    user.type("flood")
    user.press("Lasso")
    user.drag(*(user.map.middle + corner for corner in ((0, -130), (140, -130), (140, 130), (0, 130))))
    user.press("Paint costs")
    for tool, node in (("S", "6706"), ("G", "20000")):
        user.keys(tool, to=user.map)
        user.click(node)
    user.solve()
    costs = user.instance.network.costs
    assert 1000 < (costs[:, 1] > 2.9 * costs[:, 0]).sum() < len(costs) == 75_379
    user.expect_file(tmp_path / "path")
    user.menu("File", "Export", "Route for a map")
    (feature,) = json.loads((tmp_path / "path.geojson").read_text())["features"]
    assert len(feature["geometry"]["coordinates"]) == len(user.solution.path) > 5


def test_generating(user):
    def answer(dialog):
        user.choose("Kind of network", "Grid", dialog)
        press_button(dialog, "Generate")

    user.expect(answer)
    user.keys("Ctrl+G")
    user.settle()
    assert user.instance.to_dict() == core.generate("grid", 30).to_dict()
