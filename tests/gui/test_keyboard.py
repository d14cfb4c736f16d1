"""Single-key shortcuts work again once typing is over. H takes the Pan tool."""

import pytest
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication


def shortcut_works(user):
    user.keys("H")
    return user.workspace.display.tool == "pan"


@pytest.mark.parametrize("key", ["Return", "Escape", "F5"])
@pytest.mark.parametrize("box", ["Instance name", "Filter arcs"])
def test_a_text_box_gives_up_the_keyboard(town, box, key):
    town.press(box)
    QTest.keyClicks(QApplication.focusWidget(), "Mill")
    town.keys(key)
    town.settle()
    assert shortcut_works(town)


def test_the_solve_button_takes_the_keyboard_from_a_text_box(town):
    town.press("Instance name")
    town.solve()
    assert shortcut_works(town)


def test_solving_in_the_middle_of_a_name_gives_the_keyboard_back_to_the_map(town):
    town.double_click("Mill")
    QTest.keyClicks(QApplication.focusWidget(), "Old Mill")
    town.solve()
    assert QApplication.focusWidget() is town.map


def test_a_message_does_not_hide_what_is_typed_on_the_map(town):
    town.double_click("Mill")
    town.type("School")
    town.map.editor.move(town.window.notice.pos())
    assert town.window.notice.isVisible()
    assert town.map.childAt(town.map.editor.geometry().center()) is town.map.editor


def test_the_end_of_a_dialog_takes_the_keyboard_from_a_text_box(town):
    town.press("Instance name")
    town.expect("Cancel")
    town.keys("Ctrl+G")
    town.settle()
    assert shortcut_works(town)


def test_another_document_takes_the_keyboard_from_a_text_box(town):
    town.press("Instance name")
    town.example("Example 2")
    assert shortcut_works(town)


def test_a_box_whose_text_is_refused_keeps_the_keyboard(town):
    town.click("Mill")
    town.fill("x", "east")
    assert QApplication.focusWidget() is town.control("x")


def test_a_table_keeps_the_keyboard_for_the_next_cell(town):
    table = town.window.arcs.table
    town.click_cell(table, 0, 2)
    town.type("9")
    assert QApplication.focusWidget() is table
