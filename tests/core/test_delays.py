"""A closure that counts as a delay stays known as a closure."""

import json
import math

import numpy as np
import pytest

from choquet_gui.core import Instance
from choquet_gui.core.model import delays, editing, hazards, names, scenarios
from choquet_gui.core.model.edits import Remove

FORD = np.array([1])
"""The arc that is closed."""
FLOOD = np.array([1])
"""The scenario that closes it."""


def roads(*scenario_names):
    costs = [[7, 7], [4, math.inf], [1, 2]]
    return Instance.from_arrays(
        [0, 0, 1], [1, 1, 2], costs, start=0, goals=[2], scenarios=scenario_names or ["dry", "flood"]
    )


def after(instance, build, *arguments):
    """The instance after the edit that ``build`` makes for it."""
    changed, _ = build(instance, *arguments).apply(instance)
    return changed


def marks(instance):
    """Each [arc, scenario] where a closure counts as a delay."""
    return np.argwhere(delays.delayed(instance, range(instance.network.arc_count))).tolist()


@pytest.fixture
def delayed():
    return after(roads(), delays.count_as_delay, 10)


def test_the_cost_is_the_usual_one_plus_the_delay(delayed):
    assert delayed.network.costs.tolist() == [[7, 7], [4, 14], [1, 2]]
    assert marks(delayed) == [[1, 1]]


def test_the_mark_is_saved_in_a_file_of_version_1(delayed):
    document = json.loads(json.dumps(delayed.to_dict()))
    assert document["version"] == 1
    assert marks(Instance.from_dict(document)) == [[1, 1]]


def test_undo_leaves_no_mark():
    changed, undo = delays.count_as_delay(roads(), 10).apply(roads())
    assert undo.apply(changed)[0].to_dict() == roads().to_dict()


def test_closing_again_gives_the_first_document(delayed):
    assert after(delayed, delays.close_again).to_dict() == roads().to_dict()


def test_the_mark_follows_its_arc(delayed):
    assert marks(Remove(editing.positions(), np.array([0])).apply(delayed)[0]) == [[0, 1]]


def test_the_mark_follows_a_renamed_scenario(delayed):
    assert marks(after(delayed, scenarios.rename, 1, "storm")) == [[1, 1]]


def test_a_duplicate_is_closed_too(delayed):
    assert marks(after(delayed, scenarios.duplicate, 1)) == [[1, 1], [1, 2]]


def test_a_hazard_on_top_of_the_flood_is_closed_too(delayed):
    jam = hazards.Exposure("jam", np.ones(3), graded=False)
    doubling_the_flood = hazards.Effect("factor", factor=2, base=1)
    assert marks(after(delayed, hazards.add, [("jam", jam)], doubling_the_flood)) == [[1, 1], [1, 2]]


def test_a_new_scenario_under_a_removed_name_is_open(delayed):
    without = after(delayed, scenarios.remove, [1])
    assert marks(after(without, scenarios.add, ["flood"], np.ones((3, 1)))) == []


def test_a_scenario_that_was_held_out_comes_back_closed(delayed):
    held_out = after(delayed, scenarios.hold_out, [1])
    assert marks(after(held_out, scenarios.bring_back)) == [[1, 1]]


@pytest.mark.parametrize(("typed", "expected"), [("4 9", []), ("5 14", [[1, 1]])])
def test_typing_another_cost_opens_the_road(delayed, typed, expected):
    assert marks(after(delayed, editing.typed_costs, FORD, np.arange(2), typed)) == expected


@pytest.mark.parametrize("how", ["multiply", "add"])
def test_painting_a_district_slower_opens_no_road(delayed, how):
    assert marks(after(delayed, editing.paint, FORD, FLOOD, how, 2)) == [[1, 1]]


@pytest.mark.parametrize("field", [3, "flood", {"flood": 1}, [["flood"]], None])
def test_a_field_of_another_form_is_the_users_own(field):
    document = roads().to_dict()
    document["arcs"][0][delays.FIELD] = field
    renamed = after(Instance.from_dict(document), scenarios.rename, 1, "storm")
    assert marks(renamed) == []
    assert renamed.to_dict()["arcs"][0][delays.FIELD] == field


@pytest.mark.parametrize(
    ("saved", "shown"),
    [
        (("travel_time", "RP_20"), ("Usual", "RP_20")),
        (("free_flow_time", "peak"), ("Usual", "peak")),
        (("dry", "flood"), ("dry", "flood")),
        (("travel_time", "length"), ("travel_time", "length")),
        (("travel_time", "usual"), ("travel_time", "usual")),
    ],
)
def test_a_column_name_shows_as_usual(saved, shown):
    assert names.scenario_titles(roads(*saved)) == shown
