"""Many scenarios, aims and measures in the window."""

import pytest
from PySide6.QtCore import QPointF
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QWidget

from choquet_gui import core
from choquet_gui.core.formats.instance_json import Opened
from choquet_gui.core.model import editing
from choquet_gui.widgets.common import layouts
from tests.gui.importing import drop, when_read
from tests.gui.user import column, column_called, press_button, route_names
from tests.test_days import DAYS, lines

NAMES = [f"{'sat' if day % 5 == 4 else 'week'} {day}" for day in range(20)]


@pytest.fixture
def days(user):
    places = [[0, 0], [100, 0], [100, 100]]
    user.window.files.adopt(
        Opened(core.Instance.from_arrays([0, 0, 1], [1, 1, 2], DAYS, 0, [1], scenarios=NAMES, xy=places))
    )
    return user


def test_an_aim_sets_the_capacity_and_the_measure(days):
    for aim, kind, arcs in [
        ("Best on average", "distortion", [1]),
        ("19 days in 20", "quantile", [0]),
        ("Least regret", "worst_case", [0]),
    ]:
        days.choose("Aim", aim)
        assert days.control("Kind of capacity").key == kind
        days.solve()
        assert days.solution.arcs == arcs
    assert days.window.answer.headline.text() == "Never more than 5 behind that day's best route."
    assert days.mathematics().equivalent.text() == "Certainty equivalent of regret: 5"
    days.choose("Measure", "Cost")
    assert days.control("Aim").currentText() == "Worst case"
    assert days.workspace.solving.stale


def test_the_deadline_is_dragged_and_each_route_listed_once(days):
    days.choose("Aim", "Bad days")
    days.solve()
    curves = days.control("Costs as curves")
    pixels = [
        curves.canvas.mapFromScene(curves.axes.vb.mapViewToScene(QPointF(cost, 50))).toTuple() for cost in (20, 8)
    ]
    days.drag(*pixels, on=curves.canvas.viewport())
    assert days.workspace.answering.deadline == pytest.approx(8, abs=0.2)
    table = days.control("Alternatives")
    assert route_names(table) == ["This route", "By arc 2 of 2"]
    assert column(table, 1) == ["0 %", "90 %"]
    assert column(table, 4) == ["10.0", "30.0"]
    days.fill("Deadline", "31")
    assert column(days.control("Alternatives"), 1) == ["100 %", "95 %"]


def test_scenarios_are_filtered_weighed_and_removed_in_bulk(days):
    def weigh(dialog):
        QTest.keyClicks(days.control("Probability of the selected", dialog), "60")
        press_button(dialog, "Weigh")

    days.fill("Filter scenarios", "SAT")
    days.expect(weigh)
    days.press("Weigh…")
    days.settle()
    assert days.instance.capacity.p[3:5] == pytest.approx([0.025, 0.15])
    days.press("Remove the scenario")
    assert days.instance.scenarios == tuple(name for name in NAMES if "week" in name)
    days.keys("Ctrl+Z", to=days.map)
    assert days.instance.network.costs.tolist() == DAYS.tolist()


def test_days_held_out_show_whether_caution_pays(days):
    days.choose("Aim", "Bad days")
    days.solve()
    spread = days.window.answer.spread
    days.choose("Hold out", "The later half", spread)
    days.settle()
    assert "11 % more on average, and 72 % less on the worst tenth" in spread.paid.text()
    days.choose("Hold out", "Bring them back", spread)
    days.settle()
    assert days.instance.scenarios == tuple(NAMES)
    assert days.instance.held_out == ()


def test_the_days_of_another_file_can_be_held_out(days, tmp_path):
    days.choose("Aim", "Bad days")
    days.solve()
    spread = days.window.answer.spread
    (tmp_path / "calm.csv").write_text(lines([[10, 5, 1]] * 4))
    days.expect_file(tmp_path / "calm.csv")
    days.choose("Hold out", "Those of another file…", spread)
    days.settle()
    assert "On the 4 scenarios held out" in spread.paid.text()


def test_no_panel_grows_with_the_scenarios(user):
    counts = []
    for size in (20, 300):
        user.window.files.adopt(Opened(core.generate("grid", 3, scenarios=size)))
        user.solve()
        for arcs in ([0], [0, 1]):
            user.document.select([], arcs)
            for tab in range(user.window.tabs.count()):
                user.window.tabs.setCurrentIndex(tab)
                QTest.qWait(1)
            counts.append(len(user.window.findChildren(QWidget)))
    assert max(counts[2:]) < max(counts[:2]) + 40


def test_a_probability_is_typed_in_a_table(days):
    days.click_cell(days.control("Beliefs"), 2, 1)
    days.type("1/10")
    assert days.instance.capacity.probabilities[2] == "1/10"


def test_a_scale_is_typed_in_a_table_and_must_be_positive(days):
    days.click_cell(days.control("Scales"), 1, 1)
    days.type("0")
    assert "measure.scales[1]" in days.notice
    assert days.instance.measure.plain
    days.click_cell(days.control("Scales"), 1, 1)
    days.type("4")
    assert days.instance.measure.scales[:3] == (1, 4, 1)


def test_the_compromise_is_the_best_on_no_criterion(user):
    user.example("A compromise")
    user.solve()
    robust, *others = user.workspace.comparison.routes
    assert user.mathematics().equivalent.text() == "Certainty equivalent of scaled regret: 0.75"
    assert [route.arcs == robust.arcs for route in others if route.kind == "scenario"] == [False] * 3


def test_a_matrix_of_costs_is_chosen_in_the_import_dialog(user, tmp_path):
    (tmp_path / "arcs.csv").write_text("from,to\na,b\na,b\nb,c")
    (tmp_path / "day.csv").write_text(lines(DAYS.T))

    def answer(dialog):
        when_read(user, dialog)
        user.expect_file(tmp_path / "day.csv")
        user.press("Cost matrix", dialog)
        when_read(user, dialog)
        press_button(dialog, "Import")

    user.expect(answer)
    drop(user, tmp_path / "arcs.csv")
    user.settle()
    assert user.instance.network.costs.tolist() == DAYS.tolist()


def test_solving_with_compare_in_front_fills_it(days):
    layouts.bring_forward(days.window.compare)
    days.solve()
    assert route_names(days.window.compare.table)[0] == "This route"


def test_compare_follows_a_route_over_an_arc_that_the_last_answer_did_not_have(days):
    days.solve()
    layouts.bring_forward(days.window.compare)
    days.document.perform("Add", lambda instance: editing.add_arcs(instance, [0], [1]))
    new_arc = editing.positions([3])
    scenarios = editing.positions(range(len(NAMES)))
    days.document.perform("Type", lambda instance: editing.typed_costs(instance, new_arc, scenarios, "1"))
    days.solve()
    assert days.solution.arcs == [3]
    assert float(column_called(days.window.compare.table, "Worst")[0]) == 1
