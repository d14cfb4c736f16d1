"""The Result tab, Compare and the report, as someone who has not read the paper meets them."""

import csv
import json
import math
from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel

from choquet_gui import core
from choquet_gui.core.formats.instance_json import Opened
from choquet_gui.core.model.settings import Setting
from choquet_gui.widgets.common.plots import Plot
from tests.core.test_answer import TERMS_OF_ART
from tests.gui.test_streets import HILL, RIVER, add_hazards, streets  # noqa: F401
from tests.gui.user import LEFT, column, column_called, route_names
from tests.maps import town as small_town

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def words_in_sight(panel):
    return " ".join(label.text() for label in panel.findChildren(QLabel) if label.isVisible())


def notes_of(plot):
    return [item.toPlainText() for item in plot.axes.items if hasattr(item, "toPlainText")]


def click_assumption(user, setting):
    (link,) = (link for link in user.window.answer.assumptions.links if link.assumption.setting == setting)
    user.activate()
    QTest.mouseClick(link, LEFT, pos=QPoint(30, link.fontMetrics().height() // 2))
    QApplication.processEvents()


def adopt(user, costs, **more):
    count = len(costs)
    instance = core.Instance.from_arrays([0] * count, [1] * count, costs, 0, [1], xy=[[0, 0], [100, 0]], **more)
    user.document.undo_stack.setClean()
    user.window.files.adopt(Opened(replace(instance, unit="min")))


@pytest.fixture
def solved(town):
    town.solve()
    return town


@pytest.fixture
def cut(streets, tmp_path):  # noqa: F811
    """The wall leaves no way at all, and the flood closes River Road."""
    add_hazards(streets, small_town.flood(tmp_path / "deep.tif", 1))
    add_hazards(streets, small_town.areas(tmp_path / "wall.geojson", [(2.9, -1, 3.1, 3)]))
    streets.solve()
    return streets


@pytest.fixture
def delayed(cut):
    cut.fill("Delay for a closure", "10 s")
    cut.settle()
    return cut


def test_the_first_answer_has_no_term_of_art(solved):
    answer = solved.window.answer
    assert (answer.title.text(), answer.badge.text()) == ("Go by Library and Park", "✓ Proved best")
    assert not TERMS_OF_ART.search(words_in_sight(answer))
    assert [plot for plot in answer.findChildren(Plot) if plot.isVisible()] == [answer.bars]


def test_the_bars_carry_both_routes_figures(solved):
    assert notes_of(solved.window.answer.bars) == ["28 min", "40 min", "28 min", "26 min", "56 min", "26 min"]


def test_the_rival_is_on_the_map_under_its_name(solved):
    solved.keys(">")
    assert [stroke.title for stroke in solved.map.marks().strokes] == ["By Ford", "best route"]


def test_unfolding_the_mathematics_is_remembered(solved):
    solved.press("The mathematics")
    solved.example("A compromise")
    solved.solve()
    assert "Certainty equivalent" in words_in_sight(solved.window.answer)


def test_the_papers_examples_unfold_the_mathematics_for_themselves_alone(user):
    user.example("Example 2")
    user.solve()
    assert "ψ = 0.25" in words_in_sight(user.window.answer)
    user.example("A town")
    user.solve()
    assert "ψ" not in words_in_sight(user.window.answer)


def test_equal_costs_share_one_worst_case_probability(solved):
    assert notes_of(solved.mathematics().weights) == ["0.271", "0.729"]


def test_a_single_scenario_has_no_worst_case_probabilities(user):
    adopt(user, [[5], [7]])
    user.solve()
    assert (user.mathematics().staircase.isVisible(), user.mathematics().weights.isVisible()) == (True, False)


def test_a_click_on_a_chance_lets_it_be_typed(solved):
    click_assumption(solved, Setting.LIKELIHOOD)
    solved.type("0.01")
    solved.solve()
    assert "a flood 1 day in 100" in solved.window.answer.assumptions.links[0].assumption.text


def test_a_click_on_the_aim_opens_it(solved):
    click_assumption(solved, Setting.AIM)
    assert QApplication.focusWidget().accessibleName() == "Aim"


def test_a_name_in_an_assumption_stays_text(user):
    adopt(user, [[5, 9]], scenarios=["dry", "<b>x</b> & <img src=y>"])
    user.solve()
    assert "&lt;b&gt;x&lt;/b&gt; &amp; &lt;img src=y&gt;" in user.window.answer.assumptions.links[0].text()


def test_an_answer_that_is_out_of_date_has_no_tick(solved):
    solved.choose("Aim", "Worst case")
    solved.control("This route and its rival")
    assert "✓" not in words_in_sight(solved.window.answer)
    assert "Out of date" in words_in_sight(solved.window.answer)


def test_a_cut_is_said_first_and_a_route_offered_for_the_other_scenarios(cut):
    answer = cut.window.answer
    assert answer.heading.text() == "✗ Impassable in “wall”"
    assert answer.title.text() == "On other days, go by West Lane and Höhenweg"
    assert answer.headline.text() == "1.5 min in every other scenario."
    assert "✓" not in words_in_sight(answer)
    assert column_called(answer.directions.table, "wall") == ["22", "closed", "22"]


def test_the_route_for_the_other_scenarios_is_exported_with_its_closure(cut, tmp_path):
    cut.expect_file(tmp_path / "route.geojson")
    cut.menu("File", "Export", "Route for a map")
    cut.settle()
    route, closed = json.loads((tmp_path / "route.geojson").read_text(encoding="utf-8"))["features"]
    assert (route["properties"]["path"], route["properties"]["closed_in"]) == (HILL, "wall")
    assert closed["properties"]["name"] == "Höhenweg: closed in wall"


def test_a_route_over_a_delayed_closure_gets_no_tick(delayed):
    answer = delayed.window.answer
    assert (delayed.solution.status, delayed.solution.path) == ("optimal", RIVER)
    assert "✓" not in words_in_sight(answer)
    assert "Of this route's 2 sections, 1 is closed in “deep” and 1 in “wall”." in answer.cautions.text()


def test_a_delayed_closure_stays_marked_on_the_map_and_in_the_list(delayed):
    delayed.keys(">")
    stroke = delayed.map.marks().strokes[-1]
    assert (list(stroke.arcs), stroke.role) == (delayed.solution.arcs[1:], "pruned")
    assert column_called(delayed.window.answer.directions.table, "deep") == ["✕ 54"]


def test_the_exported_list_of_streets_names_the_closures(delayed, tmp_path):
    delayed.export("Route by street", tmp_path / "streets.csv")
    titles, row = csv.reader((tmp_path / "streets.csv").read_text("utf-8-sig").splitlines())
    assert (titles[-1], row[-1]) == ("Closed in", "deep, wall")


def test_the_delay_is_changed_from_its_assumption(delayed):
    click_assumption(delayed, Setting.CLOSURE_DELAY)
    delayed.type("15 s")
    delayed.settle()
    assert delayed.solution.costs == pytest.approx([44.478, 59.478, 59.478])


def test_closed_roads_can_be_closed_again(delayed):
    delayed.press("Keep them closed")
    delayed.settle()
    assert (delayed.solution.status, math.inf in delayed.instance.network.costs) == ("unreachable", True)


def test_compare_has_a_row_for_each_route_with_its_costs_in_sight(solved):
    solved.resize(1024, 700)
    table = solved.control("Alternatives")
    assert route_names(table)[:3] == ["This route", "By Ford", "By Market"]
    assert table.rows.count == len({tuple(route.arcs) for route in solved.workspace.comparison.routes})
    assert column_called(table, "flood")[:3] == ["40", "56", "39"]
    assert table.horizontalHeader().length() <= table.viewport().width()


def test_compare_says_when_its_figures_are_from_days_held_out(user):
    adopt(user, [[10] * 14 + [11, 13], [9] * 13 + [30, 9, 9]])
    user.solve()
    user.choose("Hold out", "The later half", user.window.answer)
    user.settle()
    table = user.control("Alternatives")
    assert user.window.compare.caption.text().startswith("On the 8 scenarios held out.")
    assert sorted(map(float, column_called(table, "Worst"))) == [13, 30]


def test_the_sweep_passes_over_a_parameter_that_changes_nothing(user):
    adopt(user, [[1, 10], [8, 8]], capacity={"kind": "contamination", "probabilities": [0.5, 0.5], "epsilon": 0})
    user.document.set("Steep", disutility=core.Disutility.from_dict({"kind": "power", "exponent": 9}))
    user.solve()
    user.press("Sweep")
    user.settle()
    assert user.workspace.comparison.sweep.parameter.field == "exponent"
    assert "changes the best route" in user.window.compare.sensitivity.finding.text()


def test_the_sweep_says_when_nothing_changes_the_winner(user):
    adopt(user, [[1, 2], [8, 8]])
    user.solve()
    user.press("Sweep")
    user.settle()
    sensitivity = user.window.compare.sensitivity
    assert sensitivity.finding.text().startswith("No setting of caution that was tried changes the winner")
    assert not sensitivity.plot.isVisible()


def test_the_deadline_stays_with_its_document(user):
    adopt(user, [list(range(1, 21))])
    user.solve()
    user.fill("Deadline", "5")
    adopt(user, [list(range(1, 21))])
    user.solve()
    assert user.control("Deadline").text() == "19 min"


@pytest.mark.parametrize("edited", [False, True])
def test_no_plot_denies_a_route_that_is_there(user, edited):
    adopt(user, [list(range(1, 21))])
    user.window.answer.spread.curves.follow.now()
    user.solve()
    if edited:
        user.choose("Aim", "Worst case")
    assert notes_of(user.control("Costs as curves")) == ["This route: 95 %"]


def test_the_report_is_written_from_the_menu(solved, tmp_path):
    solved.expect_file(tmp_path / "answer")
    solved.menu("File", "Export", "Report")
    solved.settle()
    page = (tmp_path / "answer.html").read_text(encoding="utf-8")
    assert solved.window.answer.why.text() in page
    assert column(solved.control("Alternatives"), 2)[0] + " min" in page
