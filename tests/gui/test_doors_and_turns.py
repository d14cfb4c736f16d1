"""Ends in the middle of a block, and the turns of a junction, through the mouse and the keyboard."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtTest import QTest

from choquet_gui import core
from choquet_gui.core.analysis import junctions, layout
from choquet_gui.core.formats import networks
from choquet_gui.core.formats.reading import Reading
from tests.core.test_turns import block
from tests.gui import documents
from tests.gui.user import LEFT, SHIFT
from tests.maps import town


def grid_city(path):
    """Six avenues and six streets, two steps apart. The node at (column, row) is 10 * column + row + 11."""
    nodes = {10 * column + row + 11: (2 * column, 2 * row) for column in range(6) for row in range(6)}
    avenues = [([10 * column + row + 11 for row in range(6)], {"name": f"Avenue {column}"}) for column in range(6)]
    streets = [([10 * column + row + 11 for column in range(6)], {"name": f"Street {row}"}) for row in range(6)]
    ways = [(refs, tags | {"maxspeed": "36"}) for refs, tags in avenues + streets]
    return networks.read([town.osm(path, nodes, ways)], Reading())


@pytest.fixture
def city(user, tmp_path):
    documents.adopt(user, grid_city(tmp_path / "grid.osm").with_ends("22", ["44"]))
    return user


def pixel(user, east, north):
    return tuple(user.map.camera.to_screen(town.degrees((east, north)) * user.map.scene.axis_scales))


def steps_of(user, node):
    return (user.instance.network.xy[node] - (10, 0)) * 1000


def test_a_click_puts_the_goal_in_the_middle_of_a_block(city):
    city.keys("G")
    city.click(pixel(city, 3, 2.2))
    city.solve()
    assert steps_of(city, city.instance.goals[0]) == pytest.approx((3, 2), abs=0.03)
    assert city.solution.costs[0] == pytest.approx(town.STEP / 10, rel=0.03)


def test_one_undo_takes_a_door_away(city):
    before = city.instance.to_dict()
    city.keys("S")
    city.click(pixel(city, 3, 4.2))
    city.keys("Ctrl+Z")
    assert city.instance.to_dict() == before


def test_a_dragged_goal_is_let_go_on_a_street_and_leaves_its_old_door_behind(city):
    nodes = city.instance.network.node_count
    city.drag("44", pixel(city, 6, 4), pixel(city, 5, 4.1))
    city.drag(pixel(city, 5, 4), pixel(city, 8, 6), pixel(city, 8.1, 7))
    assert steps_of(city, city.instance.goals[0]) == pytest.approx((8, 7), abs=0.03)
    assert city.instance.network.node_count == nodes + 1
    assert city.document.undo_stack.count() == 2


def test_a_second_goal_can_be_a_door(city):
    city.keys("G")
    city.click(pixel(city, 3, 2.2), SHIFT)
    assert len(city.instance.goals) == 2


def test_a_typed_position_says_how_far_it_moved(city):
    city.fill("To", "0.0022, 10.003")
    assert city.notice == "The goal was moved 22 m, to Street 1."


def test_a_typed_position_on_a_closed_street_says_that_all_of_the_street_counts(city):
    network = city.instance.network
    in_flood = np.where(network.arc_field("name") == "Street 1", np.inf, network.costs[:, 0])
    flooded = core.Instance.from_arrays([0], [1], [[1, 1]], scenarios=["dry", "flood"])
    network = replace(network, costs=np.column_stack([network.costs[:, 0], in_flood]))
    documents.adopt(city, replace(flooded, network=network, unit="s"))
    city.fill("To", "0.0022, 10.003")
    assert "A scenario closes Street 1 from junction to junction" in city.notice
    assert city.window.ends.goal.text() == "Street 1"


def test_a_turn_is_banned_at_its_junction_and_the_route_goes_round(city):
    city.document.set("", start=city.instance.network.positions["23"], goals=(city.instance.network.positions["34"],))
    city.click("24")
    city.press("From Avenue 1, going north: Right onto Street 3")
    city.solve()
    assert city.solution.path == ["23", "33", "34"]
    city.keys("Ctrl+Z")
    assert city.instance.network.turns.banned == ()
    assert city.workspace.solving.stale


def test_a_u_turn_cannot_be_ticked_where_the_network_allows_none(city):
    city.click("24")
    tick = city.control("From Avenue 1, going north: U-turn")
    assert (tick.isChecked(), tick.isEnabled()) == (False, False)
    city.keys("Escape")
    city.press("U-turns")
    city.click("24")
    assert city.control("From Avenue 1, going north: U-turn").isChecked()


def test_a_long_ban_is_listed_at_its_last_turn_and_can_be_lifted(user):
    documents.adopt(user, layout.placed(block(["sa ad da at"])))
    user.click("a")
    user.press("From s, by a, by d: To t")
    assert not user.instance.network.turns


def test_the_map_marks_the_banned_turns_of_the_selected_node(user):
    def picture():
        return np.array(user.map.grab().toImage().constBits())

    documents.adopt(user, layout.placed(block(["sa at"])))
    user.click("a")
    with_the_ban = picture()
    user.press("From s: To t")
    user.map.setFocus()
    user.workspace.wants_turn.emit(())
    assert (picture() != with_the_ban).any()


def test_with_live_on_routes_come_while_the_goal_is_still_being_dragged(city):
    city.solve()
    city.press("Live")
    first = city.workspace.solving.result
    QTest.mousePress(city.map, LEFT, pos=city.at("44"))
    junctions = itertools.cycle(["45", "55", "54"])
    for _ in range(2000):
        QTest.mouseMove(city.map, city.at(next(junctions)))
        city.qtbot.wait(1)
        if city.workspace.solving.result is not first:
            break
    assert city.workspace.solving.result.instance.goals != first.instance.goals
    QTest.mouseRelease(city.map, LEFT, pos=city.at("45"))


def test_each_approach_lists_its_turns_from_left_to_right(user):
    user.example("A street map")
    network = user.instance.network
    turns = junctions.turns_at(network, network.positions["403"])
    assert [turn.exit.split()[0] for turn in turns] == ["Left", "Straight", "Right", "U-turn"] * 4
