"""What a new user could fall into: lost keystrokes, lost state, and verdicts that mislead."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from choquet_gui import core
from choquet_gui.core.formats.instance_json import Opened
from tests.gui.user import column, column_called
from tests.support import FAULTS


@pytest.mark.parametrize(
    ("typed", "costs"), [(".5 .25 1", [0.5, 0.25, 1]), ("+4", [4, 4, 4]), ("1/2", [0.5] * 3), ("2e1", [20] * 3)]
)
def test_typing_on_an_arc_loses_no_key_even_during_a_replay(town, typed, costs):
    town.solve()
    town.click(0)
    (arc,) = town.document.arcs
    town.type(typed)
    assert town.instance.network.costs[arc].tolist() == costs


@pytest.mark.parametrize(("typed", "cause"), [("-4", "negative"), (",5", "',5' is not a number"), ("~3", "'~3'")])
def test_a_bad_first_key_is_refused_in_words(town, typed, cause):
    town.click(0)
    town.type(typed)
    assert (cause in town.notice, town.map.editor.text(), town.document.modified) == (True, typed, False)


def test_the_first_arcs_own_cost_can_be_typed_for_several(user):
    user.example("Example 2")
    user.choose("Scenario shown", user.instance.scenarios[0])
    user.click(0)
    user.click(4, Qt.KeyboardModifier.ShiftModifier)
    user.type("10")
    assert user.instance.network.costs[[0, 4], 0].tolist() == [10, 10]


def test_a_refusal_outlasts_the_click_that_brought_it_about_and_holds_up_solve(town):
    town.keys("N")
    for ending in (lambda: town.click((30, 30)), lambda: town.press("Solve now")):
        town.document.select(arcs=[0])
        town.map.setFocus()
        town.keys("-")
        QTest.keyClicks(QApplication.focusWidget(), "4")
        ending()
        town.settle()
        assert "negative" in town.notice
    assert town.workspace.solving.result is None


def test_typing_down_the_table_of_a_formula_from_any_column(town):
    table = town.window.capacity.table
    town.click_cell(table, 0, 0)
    town.type(".9")
    town.type(".5")
    assert town.instance.capacity.cells[[1, 2]].tolist() == [0.9, 0.5]
    town.click_cell(table, 6, 1)
    town.keys("1")
    assert "its value is fixed" in town.notice


def test_a_document_opened_after_an_unsaved_one_is_unmodified(user):
    user.window.files.adopt(Opened(core.generate("grid", 3)), saved=False)
    user.expect("Discard")
    user.example("A town")
    assert not user.document.modified


def test_renaming_keeps_the_result_the_replay_and_the_comparison(town):
    town.solve()
    town.press("Sweep")
    town.settle()
    town.keys("P", "<", to=town.map)
    trace, start = town.workspace.playback.trace, town.solution.path[0]
    town.double_click(start)
    town.type("Door")
    town.press("Rename the scenario")
    town.type("fine")
    assert (town.workspace.solving.stale, town.workspace.playback.trace is trace) == (False, True)
    assert town.solution.path[0] == column(town.control("OPEN labels"), 1)[0] == "Door"
    assert "Label 0 at Door" in town.window.search.sentence.text()
    assert town.workspace.comparison.sweep is not None
    assert "best in “fine”" in column(town.control("Alternatives"), 0)[1]
    town.keys("Ctrl+Z", "Ctrl+Z", to=town.map)
    assert town.solution.path[0] == start


def test_each_kind_keeps_what_was_typed_in_it(user):
    user.click_cell(user.window.capacity.table, 0, 1)
    user.type("2/3")
    user.type("0.9")
    user.choose("Kind of capacity", "Distorted probabilities")
    user.fill("Caution, r", "5")
    for title in ("Worst case", "Table"):
        user.choose("Kind of capacity", title)
    assert column(user.window.capacity.table, 1)[:2] == ["2/3", "0.9"]
    user.choose("Kind of capacity", "Distorted probabilities")
    assert user.instance.capacity.exponent == 5
    user.press("Add a scenario")
    user.keys("Return")
    user.choose("Kind of capacity", "Table")
    assert user.instance.capacity.cells[[1, 2]] == pytest.approx([4 / 9, 0.6])
    user.fill("Exponent of w", "3")
    for title in ("Piecewise", "Power"):
        user.choose("Kind of disutility", title)
    assert user.instance.disutility.exponent == 3


def test_one_verdict_covers_v_and_w_and_the_result_names_the_search(town):
    town.fill("Exponent of w", "0.5")
    assert town.window.capacity.verdict.text() == (
        "⚠ The disutility is not convex: its exponent, 0.5, is below 1. Algorithm 3 does not apply."
    )
    town.solve("Fast exact")
    assert "Algorithm 2 ran in its place" in town.mathematics().verdict.text()


def test_the_verdict_steps_through_the_faults_and_marks_each(town):
    panel = town.window.capacity
    town.click_cell(panel.table, 0, 1)
    for value in ("0.1", "0.1", "0.1", "0.9", "0.3", "0.3"):
        town.type(value)
    assert panel.verdict.text().startswith("⚠ dry or flood together is rated above the two apart")
    assert "∅" not in panel.verdict.text()
    assert [at for at, cell in enumerate(column(panel.table, 1)) if "⚠" in cell] == [0, 1, 3]
    town.press("Next fault")
    assert "adds more to" in panel.verdict.text()
    assert [at for at, cell in enumerate(column(panel.table, 1)) if "⚠" in cell] == [2, 4, 5, 6]


def test_a_computed_column_does_not_mix_fractions_and_decimals(town):
    town.choose("Kind of capacity", "Ordered weights (OWA)")
    for _ in range(2):
        for at in (1, 2, 3):
            cells = column(town.window.capacity.table, at)
            assert not (any("/" in cell for cell in cells) and any("." in cell for cell in cells)), cells
        town.choose("Kind of capacity", "Table")


def test_a_new_map_starts_on_algorithm_2_and_a_large_network_on_the_fast_search(user):
    user.choose("Search", "Algorithm 3")
    user.window.files.adopt(Opened(core.generate("grid", 30)))
    assert user.control("Search").currentText() == "Fast exact"
    user.keys("Ctrl+N")
    assert user.control("Search").currentText() == "Algorithm 2"


def test_a_path_that_overflows_ranks_last_without_a_message(user):
    user.open(FAULTS / "answers" / "overflow-in-alternatives.json")
    user.solve()
    table = user.control("Alternatives")
    user.press("With the mathematics")
    assert (user.notice, column_called(table, "ψ")[-1]) == ("", "∞")
    assert column(table, 0)[-1].endswith("3rd by your aim")


def test_a_selected_label_shows_how_its_bound_came_about(user):
    user.example("Example 2")
    user.solve()
    user.keys("<", to=user.map)
    user.click_cell(user.window.search.open.table, 0, 0)
    assert "the greater of ψ(g + h) = ψ((0, 0) + (0, 0)) = 0 and w(p·g + h̄) = w(0 + 5) = 0.25" in (
        user.window.search.sentence.text()
    )


def test_the_sweep_starts_on_the_capacitys_parameter_and_shares_names_and_colours(town):
    town.choose("Kind of capacity", "Average of the worst tail (CVaR)")
    town.solve()
    town.press("Sweep")
    town.settle()
    assert town.workspace.comparison.sweep.parameter.title == "Tail, α"
    town.keys(*["Right"] * 41, to=town.window.compare.sensitivity.plot)
    stroke, table = town.map.marks().strokes[-1], town.control("Alternatives")
    assert (stroke.title, table.selected_block()[0]) == ("By Market", [2])
    assert "best at worst" in column(table, 0)[2]
    assert table.model().index(2, 0).data(Qt.ItemDataRole.DecorationRole) == town.map.picture.theme.colour(stroke.role)
    town.press("With the mathematics")
    means = list(map(float, column_called(table, "Expected")))
    assert means[1] == min(means)
    town.press("Click out a route")
    assert town.control("Click out a route").isChecked()
    town.keys("Escape", to=town.map)
    assert not town.control("Click out a route").isChecked()
