"""The plan in the Result tab and on the map."""

import json
import time
from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from choquet_gui import core
from choquet_gui.core.model.settings import Setting
from choquet_gui.core.plans import search
from tests.core.test_plan_answers import TURN_BACK, cut_off, no_fixed_route, on_the_globe
from tests.core.test_plans import example
from tests.gui import documents
from tests.gui.test_answer import words_in_sight


def solved(user, instance):
    documents.adopt(user, instance)
    user.solve("Fast exact")
    return words(user)


def words(user):
    user.settle()
    user.lay_out()
    return words_in_sight(user.window.answer)


def legend(user):
    return [entry.words for entry in user.map.picture.legend_entries(user.map.marks())]


def follow_assumption(user, setting):
    (link,) = (link for link in user.window.answer.assumptions.links if link.assumption.setting == setting)
    link.setFocus()
    QTest.keyClick(link, Qt.Key.Key_Tab)
    QTest.keyClick(link, Qt.Key.Key_Return)
    user.lay_out()


def test_the_example_offers_its_plan_beside_the_fixed_route(user):
    user.example("A plan beats")
    user.solve()
    shown = words(user)
    assert shown.index("Best fixed route") < shown.index("with a fallback")
    assert TURN_BACK in shown
    assert "1. If" not in shown


def test_a_document_without_closures_says_nothing_of_plans(town):
    town.solve()
    assert "plan" not in words(town).casefold()


def test_the_plan_leads_where_there_is_no_fixed_route(user):
    shown = solved(user, no_fixed_route())
    assert "with a fallback" in shown
    assert "On other days" not in shown


def test_the_map_has_the_trunk_the_closure_the_fork_and_each_branch(user):
    solved(user, no_fixed_route())
    marks = user.map.marks()
    assert [(stroke.title, stroke.role, list(stroke.arcs)) for stroke in marks.strokes] == [
        ("", "robust", [0, 1]),
        ("plan when dry", "robust", [0, 1, 3]),
        ("", "pruned", [3]),
        ("plan in a flood", "active", [2, 6, 7, 8]),
    ]
    assert marks.forks == {user.instance.network.positions["Dip"]: []}


def test_the_search_panel_leaves_the_map_to_a_plan(user):
    user.menu("Examples", "A plan beats every route")
    user.solve()
    assert "with a fallback" in words(user)
    assert not user.window._search_dock.isVisible()


def test_compare_says_that_it_leaves_out_the_plan(user):
    user.menu("Examples", "A plan beats every route")
    user.solve()
    user.control("Sweep")
    user.settle()
    assert user.window.compare.status.text().startswith("These are fixed routes")


def test_several_forks_are_numbered_alike_in_the_directions_and_on_the_map(user):
    shut = float("inf")
    costs = [[1, 1, 1], [1, shut, 1], [1, 1, shut], [9, 9, 9], [9, 9, 9]]
    beliefs = {"kind": "distortion", "probabilities": [0.8, 0.1, 0.1], "exponent": 2}
    roads = core.Instance.from_arrays(
        [0, 1, 2, 1, 2], [1, 2, 3, 3, 3], costs, 0, [3], xy=[[0, 0], [1, 1], [2, 2], [3, 0]], capacity=beliefs
    )
    solved(user, replace(roads, scenarios=("dry", "flood", "snow")))
    first, second = (label.text() for label in user.window.answer.plan.turnings)
    assert (first[:5], first[-13:]) == ("1. If", "(in a flood).")
    assert (second[:5], second[-10:]) == ("2. If", "(in snow).")
    assert user.map.marks().forks == {1: [1], 2: [2]}
    assert "from fork 2 in snow" in legend(user)


def test_choosing_a_scenario_shows_what_happens_in_it(user):
    solved(user, no_fixed_route())
    user.choose("What happens in", "flood")
    assert "You arrive after 24 min." in words(user)
    assert user.map.marks().strokes[-1][:2] == ([0, 1, 2, 6, 7, 8], "plan in a flood")


def test_a_stranded_traveller_is_asked_the_cost_of_failing_and_shown_where_to_give_up(user):
    assert "What does a failed trip cost you?" in solved(user, cut_off())
    user.fill("Cost of a failed trip", "2 h")
    assert "If Alton Road is shut at 17th Street, give up" in words(user)
    assert user.map.marks().crosses.nodes.tolist() == [user.instance.network.positions["Dip"]]
    assert "give up in a flood" in legend(user)


def test_giving_up_is_not_called_a_fallback(user):
    solved(user, cut_off())
    user.fill("Cost of a failed trip", "2 h")
    assert "you give up" in words(user)
    assert "fallback" not in words(user)


def test_undo_takes_back_the_cost_of_failing(user):
    solved(user, cut_off())
    user.fill("Cost of a failed trip", "2 h")
    user.settle()
    user.menu("Edit", "Undo")
    assert "What does a failed trip cost you?" in words(user)
    assert user.instance.version == 2


def test_a_bad_cost_of_failing_is_refused_and_stays_to_be_corrected(user):
    solved(user, cut_off())
    user.fill("Cost of a failed trip", "2 km")
    assert "not in the costs' unit" in user.notice
    assert (user.instance.planning, user.control("Cost of a failed trip").text()) == (None, "2 km")


def test_the_cost_of_failing_is_changed_from_its_assumption(user):
    solved(user, cut_off())
    user.fill("Cost of a failed trip", "2 h")
    words(user)
    follow_assumption(user, Setting.FAILED_TRIP)
    assert user.control("Cost of a failed trip").text() == "2 h"
    user.type("1")
    assert "Do not set out" in words(user)


def test_what_is_seen_is_changed_from_its_assumption(user):
    solved(user, example("second-thoughts"))
    follow_assumption(user, Setting.SIGHT)
    user.press("I also see what each road ahead costs")
    user.settle()
    assert user.workspace.answering.answer.plan.plan.planning.sees == "costs"


def test_an_edit_takes_the_plan_off_the_map(user):
    solved(user, no_fixed_route())
    user.double_click(0)
    user.type("9")
    assert user.workspace.solving.stale
    assert (user.map.marks().strokes, user.window.answer.plan.verdict.badge.isVisible()) == ([], False)


def test_a_saved_plan_reopens_without_a_search(user, tmp_path, monkeypatch):
    solved(user, cut_off())
    user.fill("Cost of a failed trip", "2 h")
    user.settle()
    user.expect_file(tmp_path / "solved.json")
    user.menu("File", "Export", "Solved instance")
    user.settle()
    monkeypatch.setattr(search, "search", None)
    user.document.undo_stack.setClean()
    user.open(tmp_path / "solved.json")
    shown = words(user)
    assert "Best, says the file" in shown
    assert "a failed trip costs you 2 h" in shown


def test_a_plan_that_came_alone_reopens_and_stays_in_its_file(user, tmp_path):
    path = tmp_path / "planned.json"
    core.save(example("plan"), path, plan=core.plan(example("plan")))
    user.open(path)
    assert "Best, says the file" in words(user)
    user.document.set("Rename", name="Renamed")
    user.keys("Ctrl+S")
    user.settle()
    saved = json.loads(path.read_text(encoding="utf-8"))
    assert (saved["name"], saved["plan"]["costs"]) == ("Renamed", [10, 24])


def test_the_route_for_a_map_includes_the_plan(user, tmp_path):
    solved(user, on_the_globe(example("plan")))
    user.expect_file(tmp_path / "way.geojson")
    user.menu("File", "Export", "Route for a map")
    user.settle()
    features = json.loads((tmp_path / "way.geojson").read_text(encoding="utf-8"))["features"]
    assert [feature["properties"].get("part") for feature in features] == [None, "plan", "plan", "fork"]


def test_the_example_of_second_thoughts_shows_them(user):
    user.example("Second thoughts")
    user.solve()
    user.mathematics()
    assert "leaves the plan, and would go by Ring" in words(user)


def test_cancel_stops_the_search_for_a_plan(user, monkeypatch):
    def until_cancelled(instance, planning, options, progress, should_stop, routes):
        while not should_stop():
            time.sleep(0.001)
        return real_search(instance, planning, options, progress, should_stop, routes)

    real_search = search.search
    monkeypatch.setattr(search, "search", until_cancelled)
    documents.adopt(user, example("plan"))
    user.press("Solve now")
    user.qtbot.waitUntil(lambda: "Planning" in user.window.statusBar().state.text())
    QTest.mouseClick(user.window.statusBar().cancel, Qt.MouseButton.LeftButton)
    assert "The search for a plan stopped" in words(user)


def test_a_scenarios_name_stays_text(user):
    solved(user, replace(no_fixed_route(), scenarios=("dry", "<b>wet</b>")))
    label = user.window.answer.plan.headline
    assert (label.textFormat(), "<b>wet</b>" in label.text()) == (Qt.TextFormat.PlainText, True)
