"""Moving, adding and removing goals."""

import numpy as np
import pytest
from PySide6.QtWidgets import QToolBar

from choquet_gui.widgets.network.selection import SelectionPanel
from tests.gui import documents
from tests.gui.user import SHIFT


def goals(user):
    return [user.instance.network.ids[goal] for goal in user.instance.goals]


def test_a_click_moves_the_goal(town):
    town.press("Goal", town.window.findChild(QToolBar))
    town.click("Farm")
    assert goals(town) == ["Farm"]


def test_shift_adds_a_goal_as_the_hint_says(town):
    town.keys("G")
    assert "Shift+click adds another" in town.window.status.hint.text()
    town.click("Farm", SHIFT)
    assert goals(town) == ["Hospital", "Farm"]


def test_a_click_on_a_goal_removes_only_that_one(town):
    town.keys("G")
    town.click("Farm", SHIFT)
    town.click("Hospital")
    assert goals(town) == ["Farm"]


def test_a_goal_is_removed_though_another_node_lies_under_its_marker(user):
    documents.adopt(user, documents.city())
    user.keys("G")
    user.click("112")
    user.keys(*["Ctrl+-"] * 4)
    goal = user.at("112")
    beside = goal.x() + 8, goal.y()
    assert user.map.picture.frame.nearest_node(np.array(beside)) != 112
    user.click(beside)
    assert goals(user) == []


def test_the_goal_tool_drags_the_goal_off_the_start(town):
    town.keys("G")
    town.click("Station")
    town.drag("Station", "Mill", "Quarry")
    assert goals(town) == ["Quarry"]
    assert town.instance.network.ids[town.instance.start] == "Station"


@pytest.mark.parametrize("key", ["S", "G"])
def test_solving_puts_the_tool_away(town, key):
    town.keys(key)
    town.solve()
    town.click("Farm")
    assert not town.document.modified


@pytest.mark.parametrize(
    ("node", "keys", "expected"),
    [("Farm", "Shift+G", ["Farm"]), ("Farm", "Ctrl+Shift+G", ["Hospital", "Farm"]), ("Hospital", "Shift+G", [])],
)
def test_the_keys_on_a_selected_node(town, node, keys, expected):
    town.click(node)
    town.keys(keys)
    assert goals(town) == expected


def test_the_menu_says_when_it_would_remove_the_goal(town):
    town.click("Hospital")
    town.menu("Network", "Remove this goal")
    assert goals(town) == []


@pytest.mark.parametrize(("control", "expected"), [("Goal", ["Farm"]), ("Add to the goals", ["Hospital", "Farm"])])
def test_the_panel_of_a_selected_node(town, control, expected):
    town.click("Farm")
    town.press(control, town.window.findChild(SelectionPanel))
    assert goals(town) == expected
