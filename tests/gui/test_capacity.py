"""The Capacity tab: the table and its verdict, the kinds of capacity, and the disutility."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QTableView

from choquet_gui import core
from choquet_gui.widgets.capacity import forms
from choquet_gui.widgets.capacity.dial import Dial
from choquet_gui.widgets.capacity.kinds import KINDS
from tests.gui.user import LEFT, PLAIN, column, press_button


@pytest.fixture
def table(user):
    user.example("Example 3")
    return user.window.capacity.table


def verdict(user):
    return user.window.capacity.verdict.text()


def marked_rows(table):
    return [row for row, cell in enumerate(column(table, 1)) if "⚠" in cell]


def test_a_cell_shows_its_dual_and_its_concave_range(user, table):
    assert column(table, 2)[:3] == ["0.3", "0.2", "0.15"]
    user.click_cell(table, 3, 1)
    assert user.window.capacity.range.text() == "Concave for v({1, 2}) from 0.8 to 0.9."


def test_a_violation_is_marked_and_spelled_out_until_it_is_undone(user, table):
    user.click_cell(table, 3, 1)
    user.type("0.95")
    assert "v({1, 2}) = 0.95 is above v({1}) + v({2}) = 0.4 + 0.5 = 0.9" in verdict(user)
    assert core.check(user.instance)["findings"][0]["message"] in verdict(user)
    assert [cell.startswith("⚠") for cell in column(table, 1)] == [True, True, False, True, False, False, False]
    user.solve("Algorithm 3")
    assert "Algorithm 3 needs a concave capacity" in user.notice
    user.keys("Ctrl+Z")
    assert verdict(user).startswith("✓")


@pytest.mark.parametrize(("text", "why"), [("abc", "not a number"), ("1/0", "by zero"), ("1.5", "between 0 and 1")])
def test_nonsense_keeps_the_old_value(user, table, text, why):
    user.click_cell(table, 0, 1)
    user.type(text)
    assert "v({1})" in user.notice
    assert why in user.notice
    assert column(table, 1)[0] == "0.4"
    assert not user.document.modified


def test_keys_that_are_shortcuts_elsewhere_can_begin_a_value(user, table):
    user.solve()
    user.click_cell(table, 0, 1)
    user.type(".35")
    assert user.instance.capacity.cell(1) == 0.35


def test_a_paste_with_one_bad_cell_changes_nothing(user, table):
    user.click_cell(table, 0, 1)
    QApplication.clipboard().setText("0.1\n1/3\n-\n")
    user.keys("Ctrl+V")
    assert "Row 3, column 1 of the block. v({3}): '-' is not a number" in user.notice
    assert not user.document.modified


def test_make_concave_previews_and_respects_locks(user, table):
    user.click_cell(table, 3, 1)
    user.type("0.95")
    user.click_cell(table, 3, 4)
    if not table.locked:
        user.keys("Space")

    def look(dialog):
        assert "{1, 2}" not in column(dialog.findChild(QTableView), 0)
        assert not user.instance.capacity.concave
        press_button(dialog, "Apply")

    user.expect(look)
    user.press("Make concave")
    user.settle()
    assert user.instance.capacity.concave
    assert user.instance.capacity.cell(0b11) == 0.95


def blank_two_cells(user, table):
    for row in (2, 3):
        user.click_cell(table, row, 1)
        user.keys("Del")


def test_blanks_block_solving_until_they_are_filled(user, table):
    blank_two_cells(user, table)
    user.solve()
    assert "blank for {3}, {1, 2}" in user.notice
    user.expect("Apply")
    user.press("Fill blanks")
    user.settle()
    assert core.check(user.instance)["findings"] == []


def test_fill_blanks_names_the_values_that_conflict(user, table):
    blank_two_cells(user, table)
    user.click_cell(table, 0, 1)
    user.type("0.1")
    user.press("Fill blanks")
    user.settle()
    assert "No concave capacity has v({1}) = 0.1, v({2, 3}) = 0.7." in user.notice


@pytest.mark.parametrize("kind", list(KINDS)[1:])
def test_each_kind_has_a_form_and_converts_to_a_table(user, table, kind):
    user.choose("Kind of capacity", KINDS[kind].title)
    assert user.instance.capacity.kind == kind
    assert verdict(user)[0] == "✓"
    for form in user.window.capacity.findChildren(forms.CapacityForm):
        user.unfold(form)
    dials = [dial for dial in user.window.capacity.findChildren(Dial) if dial.isVisible()]
    assert bool(dials[:-1]) == (kind != "worst_case")
    for dial in dials[:-1]:
        before = user.instance.capacity
        user.keys("Left" if dial.value() else "Right", to=dial)
        assert user.instance.capacity != before
    values = user.instance.capacity.table()
    user.press("Edit as table")
    assert user.instance.capacity.cells == pytest.approx(values)


def test_the_points_of_w_follow_the_mouse(town):
    town.choose("Kind of disutility", "Piecewise")
    town.lay_out()
    plot = town.window.capacity.disutility.plot
    before = town.instance.disutility
    viewport = plot.canvas.viewport()
    places = [tuple(plot.pixel_of(30, y)) for y in (0.25, 0.4, 0.5)]
    town.drag(*places, on=viewport, escape=True)
    assert town.instance.disutility is before
    town.drag(*places, on=viewport)
    assert town.instance.disutility.points[2] == (pytest.approx(30, abs=1), pytest.approx(0.5, abs=0.03))
    assert "not convex: its slope falls" in town.window.capacity.verdict.text()
    QTest.mouseDClick(viewport, LEFT, PLAIN, town.at(places[-1]))
    assert len(town.instance.disutility.points) == 4
    assert town.instance.disutility.convex


def test_points_of_w_that_are_out_of_order_are_refused(town):
    town.choose("Kind of disutility", "Piecewise")
    town.fill("Points of w", "0 0; 10 1; 5 2")
    assert "must increase" in town.notice


def test_pictures_show_the_core(user):
    user.example("Example 1")
    for name in ("Probability ranges", "Probability triangle"):
        summary = user.control(name).core.summary
        assert len(user.control(name).axes.items) >= 3
    assert [*summary.lower, *summary.upper] == pytest.approx([1 / 3, 0, 0, 1 / 3, 2 / 3, 2 / 3])


def test_the_largest_table_can_be_edited(user, tmp_path):
    core.save(core.generate("grid", 3, scenarios=16), tmp_path / "many.json")
    user.open(tmp_path / "many.json")
    table = user.window.capacity.table
    assert table.model().rowCount() == 65_535
    user.click_cell(table, 0, 1)
    user.type("1")
    assert "not monotone" in verdict(user)
    assert table.model().index(0, 1).flags() & Qt.ItemFlag.ItemIsEditable


def test_a_table_of_more_scenarios_is_refused(user, tmp_path):
    core.save(core.generate("grid", 3, scenarios=40), tmp_path / "many.json")
    user.open(tmp_path / "many.json")
    user.choose("Kind of capacity", "Table")
    assert "holds up to 16 scenarios" in user.notice
    assert not user.window.capacity.table.isVisible()


def test_an_imported_table_leaves_missing_events_blank(town, tmp_path):
    (tmp_path / "v.csv").write_text("event;value\ndry;0,7\nflood + market;2/3\n")
    town.expect_file(tmp_path / "v.csv")
    town.menu("Network", "Import capacity table")
    assert column(town.window.capacity.table, 1) == ["0.7", *["blank"] * 4, "2/3", "1"]


def test_the_table_of_a_formula_is_typed_down_from_any_column(town):
    table = town.window.capacity.table
    town.click_cell(table, 0, 0)
    town.type(".9")
    town.type(".5")
    assert town.instance.capacity.cells[[1, 2]].tolist() == [0.9, 0.5]


def test_the_value_of_the_sure_event_cannot_be_typed_over(town):
    town.click_cell(town.window.capacity.table, 6, 1)
    town.keys("1")
    assert "its value is fixed" in town.notice


def test_each_kind_of_capacity_keeps_what_was_typed_in_it(user):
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


def test_each_kind_of_disutility_keeps_what_was_typed_in_it(user):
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
    assert marked_rows(panel.table) == [0, 1, 3]
    town.press("Next fault")
    assert "adds more to" in panel.verdict.text()
    assert marked_rows(panel.table) == [2, 4, 5, 6]


def test_a_computed_column_does_not_mix_fractions_and_decimals(town):
    town.choose("Kind of capacity", "Ordered weights (OWA)")
    for _ in range(2):
        for index in (1, 2, 3):
            cells = column(town.window.capacity.table, index)
            assert not (any("/" in cell for cell in cells) and any("." in cell for cell in cells)), cells
        town.choose("Kind of capacity", "Table")
