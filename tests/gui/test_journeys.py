"""Whole tasks from beginning to end: the paper's examples, real cities, and imported tables."""

import json

import pytest

from choquet_gui import core
from tests import support
from tests.gui.importing import drop, give_role, import_with_enter, when_read
from tests.gui.user import column, press_button
from tests.support import NETWORKS, needs_networks

ALGORITHMS = {"Algorithm 2": "2", "Algorithm 3": "3", "Fast exact": "auto"}


def draw_example_2(user):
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


def test_example_2_from_an_empty_map_to_a_reopened_export(user, tmp_path):
    draw_example_2(user)
    user.click_cell(user.window.capacity.table, 0, 1)
    user.type("2/3")
    user.type("2/3")
    user.fill("Scale of w", "10")

    for title, algorithm in ALGORITHMS.items():
        user.solve(title)
        assert user.solution.algorithm == algorithm
        assert user.solution.path == ["s", "z", "t"]
        assert user.solution.value == 0.25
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
    assert all(routes[0].costs[index] > route.costs[index] for index, route in enumerate(rivals[1:]))


def test_example_3_says_why_the_worse_sub_path_is_kept(user):
    user.example("Example 3")
    user.solve()
    user.press("Go to the beginning")
    sentences = []
    while user.workspace.playback.step < user.workspace.playback.last:
        user.press("Step forward")
        sentences.append(user.window.search.sentence.text())
    assert any("looks better here (ψ 0.4 against 0.5), yet this one must be kept" in sentence for sentence in sentences)
    assert "turns the order round: 0.7 against 0.8" in user.window.answer.mathematics.explanations.text()


@needs_networks
@pytest.mark.parametrize("name", ["sioux-falls.json", "chicago-sketch.json", "chicago-regional.json"])
def test_every_search_finds_the_optimum_of_a_real_city(user, name):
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
        on_top = user.map.marks().strokes[-1]
        assert on_top.title == "best route"
        assert list(on_top.arcs) == user.solution.arcs


@needs_networks
def test_sioux_falls_lists_the_robust_route_and_then_the_best_on_average(user):
    user.open(NETWORKS / "sioux-falls.json")
    user.solve()
    table = user.control("Alternatives")
    titles = column(table, 0)
    assert titles[0].startswith("This route")
    assert "on average" in titles[1]
    robust, neutral, *_ = user.workspace.comparison.lineup
    assert robust.route.costs == pytest.approx([52.612, 52.662, 64.574, 58.19], abs=5e-4)
    assert neutral.route.costs == pytest.approx([39.966, 51.6, 58.937, 112.938], abs=5e-4)
    rows = list(zip(*(column(table, index) for index in (1, 2, 3, 4)), strict=True))
    assert rows[:2] == [("52.6", "52.7", "64.6", "58.2"), ("40.0", "51.6", "58.9", "112.9")]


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
    user.expect(import_with_enter(user), "Add scenarios")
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
    user.expect(import_with_enter(user))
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


def test_a_network_is_generated_from_the_dialog(user):
    def answer(dialog):
        user.choose("Kind of network", "Grid", dialog)
        press_button(dialog, "Generate")

    user.expect(answer)
    user.keys("Ctrl+G")
    user.settle()
    assert user.instance.to_dict() == core.generate("grid", 30).to_dict()


def test_a_selected_label_shows_how_its_bound_came_about(user):
    user.example("Example 2")
    user.solve()
    user.keys("<", to=user.map)
    user.click_cell(user.window.search.open.table, 0, 0)
    assert "the greater of ψ(g + h) = ψ((0, 0) + (0, 0)) = 0 and w(p·g + h̄) = w(0 + 5) = 0.25" in (
        user.window.search.sentence.text()
    )
