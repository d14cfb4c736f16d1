"""Typing costs on the map loses no keystroke, and bad ones are refused in words."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication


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
    assert cause in town.notice
    assert town.map.editor.text() == typed
    assert not town.document.modified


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
