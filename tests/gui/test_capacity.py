from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QTableView

from choquet_gui import core
from choquet_gui.widgets.capacity import forms
from tests.gui.user import LEFT, PLAIN, column, press_button


@pytest.fixture
def table(user):
    user.example("Example 3")
    return user.window.capacity.table


def verdict(user):
    return user.window.capacity.verdict.text()


def test_a_violation_is_marked_spelled_out_and_agrees_with_check(user, table):
    assert column(table, 2)[:3] == ["0.3", "0.2", "0.15"]
    user.click_cell(table, 3, 1)
    assert user.window.capacity.range.text() == "Concave for v({1, 2}) from 0.8 to 0.9."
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
    assert (column(table, 1)[0], user.document.modified) == ("0.4", False)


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
    assert (user.instance.capacity.concave, user.instance.capacity.cell(0b11)) == (True, 0.95)


def test_fill_blanks_completes_example_3_or_names_the_conflict(user, table):
    for row in (2, 3):
        user.click_cell(table, row, 1)
        user.keys("Del")
    user.solve()
    assert "blank for {3}, {1, 2}" in user.notice
    user.expect("Apply")
    user.press("Fill blanks")
    user.settle()
    assert core.check(user.instance)["findings"] == []
    user.keys("Ctrl+Z")
    user.click_cell(table, 0, 1)
    user.type("0.1")
    user.press("Fill blanks")
    user.settle()
    assert "No concave capacity has v({1}) = 0.1, v({2, 3}) = 0.7." in user.notice


@pytest.mark.parametrize("kind", list(forms.KINDS)[1:])
def test_each_kind_has_a_form_and_converts_to_a_table(user, table, kind):
    user.choose("Kind of capacity", forms.KINDS[kind][0])
    assert (user.instance.capacity.kind, verdict(user)[0]) == (kind, "✓")
    for form in user.window.capacity.findChildren(forms.CapacityForm):
        user.unfold(form)
    dials = [dial for dial in user.window.capacity.findChildren(forms.Dial) if dial.isVisible()]
    assert bool(dials[:-1]) == (kind != "worst_case")
    for dial in dials[:-1]:
        before = user.instance.capacity
        user.keys("Left" if dial.value() else "Right", to=dial)
        assert user.instance.capacity != before
    values = user.instance.capacity.table()
    user.press("Edit as table")
    assert user.instance.capacity.cells == pytest.approx(values)


def test_a_slider_drag_is_one_step_and_escape_takes_it_back(town):
    dial = town.control("Probability of flood, slider")
    y, way = dial.height() // 2, (0.11, 0.3, 0.5)
    places = [(dial.width() * share, y) for share in way]
    town.drag(*places, on=dial, escape=True)
    assert (town.instance.capacity.probabilities, town.document.modified) == ((0.6, 0.1, 0.3), False)
    town.drag(*places, on=dial)
    p = town.instance.capacity.p
    assert (p[1] > 0.4, p.sum(), p[0] / p[2]) == (True, pytest.approx(1), pytest.approx(2, rel=0.02))
    assert town.document.undo_stack.count() == 1


def test_probabilities_that_do_not_add_up_can_be_scaled(town):
    town.document.set("Spoil", capacity=replace(town.instance.capacity, probabilities=(1, 0.1, 0.3)))
    assert "must add up to 1" in verdict(town)
    town.press("Scale to add up to 1")
    assert verdict(town).startswith("✓")


@pytest.mark.parametrize("typed", ["0.05", "5%", "5 %", "1/20", "1 in 20", "1 day in 20"])
def test_the_other_chances_keep_their_proportions(town, typed):
    town.fill("Probability of flood", typed)
    assert town.instance.capacity.p == pytest.approx([0.95 * 2 / 3, 0.05, 0.95 / 3])
    assert verdict(town).startswith("✓")


@pytest.mark.parametrize("typed", [("0.5", "0.3", "0.2"), ("0.6", "0.3", "0.1"), ("0", "1", "0")])
def test_chances_typed_one_after_another_all_stand(town, typed):
    for name, chance in zip(town.instance.scenarios, typed, strict=True):
        town.fill(f"Probability of {name}", chance)
    assert town.instance.capacity.p == pytest.approx([float(chance) for chance in typed])


def test_a_chance_too_great_for_those_typed_before_makes_them_give_way(town):
    town.fill("Probability of flood", "0.4")
    town.fill("Probability of market", "0.8")
    assert town.instance.capacity.p == pytest.approx([0.1, 0.1, 0.8])


@pytest.mark.parametrize(("typed", "why"), [("150%", "between 0 and 1"), ("1 in 0", "by zero"), ("often", "number")])
def test_a_chance_that_is_none_is_refused(town, typed, why):
    town.fill("Probability of flood", typed)
    assert why in town.notice
    assert not town.document.modified


def test_masses_are_added_and_removed(town):
    town.choose("Kind of capacity", "Plausibility")

    def tick(dialog):
        town.press("flood", dialog)
        town.press("market", dialog)
        press_button(dialog, "Add")

    town.expect(tick)
    town.press("Add an event…")
    town.press("Remove the mass of {dry}")
    assert [event for event, _ in town.instance.capacity.masses] == [0b110, 0b10, 0b100, 0b111]
    assert verdict(town).startswith("✓")


def test_dragging_the_points_of_w(town):
    town.choose("Kind of disutility", "Piecewise")
    town.lay_out()
    plot, before = town.window.capacity.disutility.plot, town.instance.disutility
    viewport, places = plot.canvas.viewport(), [tuple(plot.pixel_of(30, y)) for y in (0.25, 0.4, 0.5)]
    town.drag(*places, on=viewport, escape=True)
    assert town.instance.disutility is before
    town.drag(*places, on=viewport)
    assert town.instance.disutility.points[2] == (pytest.approx(30, abs=1), pytest.approx(0.5, abs=0.03))
    assert "not convex: its slope falls" in town.window.capacity.verdict.text()
    QTest.mouseDClick(viewport, LEFT, PLAIN, town.at(places[-1]))
    assert (len(town.instance.disutility.points), town.instance.disutility.convex) == (4, True)
    town.fill("Points of w", "0 0; 10 1; 5 2")
    assert "must increase" in town.notice


def test_pictures_show_the_core(user):
    user.example("Example 1")
    for name in ("Probability ranges", "Probability triangle"):
        summary = user.control(name).core.summary
        assert len(user.control(name).axes.items) >= 3
    assert [*summary.lower, *summary.upper] == pytest.approx([1 / 3, 0, 0, 1 / 3, 2 / 3, 2 / 3])


def test_the_largest_table(user, tmp_path):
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
    assert ("holds up to 16 scenarios" in user.notice, user.window.capacity.table.isVisible()) == (True, False)


def test_importing_a_table(town, tmp_path):
    (tmp_path / "v.csv").write_text("event;value\ndry;0,7\nflood + market;2/3\n")
    town.expect_file(tmp_path / "v.csv")
    town.menu("Network", "Import capacity table")
    assert column(town.window.capacity.table, 1) == ["0.7", *["blank"] * 4, "2/3", "1"]
