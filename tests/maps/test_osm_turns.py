"""Turn restrictions and barriers in OpenStreetMap extracts."""

import pytest

from choquet_gui import core
from choquet_gui.core.formats import networks
from choquet_gui.core.formats.reading import ImportOptions, Reading
from tests.maps import town
from tests.maps.town import restriction

CROSSING = {1: (0, 0), 2: (-1, 0), 3: (0, 1), 4: (1, 0), 5: (0, -1), 6: (2, 0), 7: (1, 1), 8: (2, 1), 9: (3, 0)}
ARMS = [[2, 1], [1, 3], [1, 4], [5, 1], [6, 4], [4, 7], [6, 8], [6, 9]]
"""Ways 101 to 104 are the west, north, east and south arms of node 1. The east arm goes on by 4 and 6 to 9."""
LEFT = "from 101, via 1, to 102"
NO_LEFT = {"restriction": "no_left_turn"}
ONLY_STRAIGHT = {"restriction": "only_straight_on"}
BOLLARD = {"barrier": "bollard"}


class Imported:
    """An extract's network, with its bans as texts of node ids such as "2 1 3"."""

    def __init__(self, path, **options):
        self.reading = Reading(ImportOptions(scenarios=["length"], **options))
        self.instance = networks.read([path], self.reading)
        self.network = self.instance.network
        self.remarks = "\n".join(self.reading.remarks)
        self.banned = sorted(self._nodes(run) for run in self.network.turns.banned)

    def _nodes(self, arcs):
        return " ".join(self.network.ids[[self.network.tails[arcs[0]], *self.network.heads[list(arcs)]]])

    def route(self, start, goal):
        arcs = core.solve(self.instance.with_ends(str(start), [str(goal)])).arcs
        return arcs and self._nodes(arcs)


@pytest.fixture
def crossing(tmp_path):
    """Imports the crossing with one relation. ``ways`` gives tags to ways by their ids."""

    def crossing(members, tags, ways=None, node_tags=None, **options):
        arms = [(nodes, (ways or {}).get(way, {})) for way, nodes in enumerate(ARMS, start=101)]
        path = town.osm(tmp_path / "a.osm", CROSSING, arms, restriction(members, tags), node_tags)
        return Imported(path, **options)

    return crossing


@pytest.mark.parametrize(
    ("members", "rule", "banned"),
    [
        (LEFT, "no_left_turn", ["2 1 3"]),
        ("from 101, via 1, to 101", "no_u_turn", ["2 1 2"]),
        ("from 101, via 1, to 103", "only_straight_on", ["2 1 2", "2 1 3", "2 1 5"]),
        ("from 101, from 104, via 1, to 102", "no_entry", ["2 1 3", "5 1 3"]),
        ("from 101, via 1, to 102, to 104", "no_exit", ["2 1 3", "2 1 5"]),
        ("from 101, via 103, to 106", "no_left_turn", ["2 1 4 7"]),
        ("from 101, via 103, via 105, to 107", "no_left_turn", ["2 1 4 6 8"]),
        ("from 107, via 103, via 105, to 101", "no_straight_on", ["8 6 4 1 2"]),
        ("from 101, via 103, to 106", "only_left_turn", ["2 1 2", "2 1 3", "2 1 4 1", "2 1 4 6", "2 1 5"]),
    ],
)
def test_what_a_relation_bans(crossing, members, rule, banned):
    imported = crossing(members, {"restriction": rule})
    assert imported.banned == banned
    assert "Turn restrictions applied: 1." in imported.remarks


@pytest.mark.parametrize(
    ("tags", "modes"),
    [
        (NO_LEFT, ["car", "bike"]),
        (NO_LEFT | {"except": "psv; bicycle"}, ["car"]),
        (NO_LEFT | {"except": "motorcar"}, ["bike"]),
        (NO_LEFT | {"except": "taxi"}, ["car", "bike"]),
        (NO_LEFT | {"type": "restriction:motorcar"}, ["car"]),
        (NO_LEFT | {"type": "restriction:hgv"}, []),
        (NO_LEFT | {"restriction:bicycle": "give_way"}, ["car"]),
        ({"restriction:motor_vehicle": "no_left_turn"}, ["car"]),
        ({"restriction:bicycle": "no_left_turn"}, ["bike"]),
        ({"restriction:hgv": "no_left_turn"}, []),
        ({"restriction": "no_right_turn_on_red"}, []),
    ],
)
def test_whom_a_relation_binds(crossing, tags, modes):
    assert [mode for mode in ("car", "bike", "walk") if crossing(LEFT, tags, mode=mode).banned] == modes


@pytest.mark.parametrize(
    ("members", "tags"),
    [
        ("from 101, to 102", NO_LEFT),
        ("via 1, to 102", NO_LEFT),
        ("from 101, via 4, to 102", NO_LEFT),
        ("from 101, via 1, to 106", ONLY_STRAIGHT),
        ("from 101, via 1, to 999", ONLY_STRAIGHT),
        ("from 101, from 104, via 1, to 102", NO_LEFT),
        ("from 101, via 1, via 103, to 106", NO_LEFT),
        ("from 101, via 105, to 107", NO_LEFT),
        (LEFT, {"restriction": "left"}),
        (LEFT, {}),
    ],
)
def test_a_malformed_relation_is_ignored_and_counted(crossing, members, tags):
    imported = crossing(members, tags)
    assert imported.banned == []
    assert "Malformed or incomplete turn restrictions, ignored: 1 (relation 1)." in imported.remarks


def test_a_conditional_relation_is_named_as_not_applied(crossing):
    imported = crossing(LEFT, {"restriction:conditional": "no_left_turn @ (07:00-09:00)"})
    assert imported.banned == []
    assert "Conditional turn restrictions, not applied: 1 (relation 1)." in imported.remarks


def test_a_relation_with_outdated_hours_holds_all_day(crossing):
    imported = crossing(LEFT, NO_LEFT | {"hour_on": "7", "hour_off": "9"})
    assert imported.banned == ["2 1 3"]
    assert "applied all day: 1 (relation 1)." in imported.remarks


def test_an_order_to_enter_a_road_that_is_left_out_bans_the_others(crossing):
    imported = crossing(LEFT, {"restriction": "only_left_turn"}, ways={102: {"highway": "service"}})
    assert imported.banned == ["2 1 2", "2 1 4", "2 1 5"]


@pytest.mark.parametrize("tags", [{"highway": "footway"}, {"oneway": "-1"}])
def test_an_order_that_cannot_be_obeyed_bans_nothing(crossing, tags):
    assert crossing(LEFT, {"restriction": "only_left_turn"}, ways={102: tags}).banned == []


def test_a_via_way_is_followed_across_its_junctions(tmp_path):
    ways = [([2, 1], {}), ([6, 4, 1], {}), ([4, 7], {}), ([6, 8], {})]
    path = town.osm(tmp_path / "a.osm", CROSSING, ways, restriction("from 101, via 102, to 104", NO_LEFT))
    assert Imported(path).banned == ["2 1 4 6 8"]


@pytest.mark.parametrize(("tags", "banned"), [({"oneway": "yes"}, ["2 1 3"]), ({}, [])])
def test_a_from_way_may_run_past_the_turn_only_if_it_is_one_way(tmp_path, tags, banned):
    path = town.osm(tmp_path / "a.osm", CROSSING, [([2, 1, 4], tags), ([1, 3], {})], restriction(LEFT, NO_LEFT))
    assert Imported(path).banned == banned


def test_only_cars_may_not_turn_round(crossing):
    u_turns = {mode: crossing(LEFT, NO_LEFT, mode=mode).network.turns.u_turns for mode in ("car", "bike", "walk")}
    assert u_turns == {"car": False, "bike": True, "walk": True}


def test_a_car_turns_round_at_a_dead_end_to_get_past_a_ban(crossing):
    assert crossing(LEFT, NO_LEFT).route(2, 3) == "2 1 5 1 3"


def test_a_street_that_the_box_cuts_off_is_no_dead_end(tmp_path):
    ways = [([2, 1], {}), ([1, 3], {}), ([1, 4, 6], {})]
    path = town.osm(tmp_path / "a.osm", CROSSING, ways, restriction(LEFT, NO_LEFT))
    assert Imported(path).route(2, 3) == "2 1 6 1 3"
    assert Imported(path, bbox=(9.9, -0.1, 10.0015, 0.1)).route(2, 3) is None


@pytest.mark.parametrize(
    "ways_back",
    [[[4, 7, 8, 6, 4]], [[4, 6], [6, 8, 7, 4]], [[4, 7, 6], [4, 8, 6]]],
    ids=["loop", "crescent", "two crescents"],
)
def test_a_car_may_come_back_by_a_loop_or_a_parallel_street(tmp_path, ways_back):
    ways = [(nodes, {}) for nodes in ([2, 1], [1, 3], [1, 4], *ways_back)]
    if len(ways_back) > 1:
        # A way on from 6, so that it is no dead end.
        ways.append(([6, 9], {"oneway": "yes"}))
    route = Imported(town.osm(tmp_path / "a.osm", CROSSING, ways, restriction(LEFT, NO_LEFT))).route(2, 3).split()
    assert route[:3] == ["2", "1", "4"]
    assert route[-3:] == ["4", "1", "3"]
    assert len(set(route[3:-3])) >= 2


def test_bans_cover_the_arcs_that_two_way_adds(crossing):
    imported = crossing(LEFT, {"restriction": "only_left_turn"}, ways={104: {"oneway": "yes"}}, two_way=True)
    assert imported.banned == ["2 1 2"] * 4 + ["2 1 4"] * 4 + ["2 1 5"] * 2


def test_bans_follow_their_arcs_into_the_largest_piece(tmp_path):
    ways = [([8, 9], {}), ([2, 1], {}), ([1, 3], {}), ([1, 4], {})]
    path = town.osm(tmp_path / "a.osm", CROSSING, ways, restriction("from 102, via 1, to 103", NO_LEFT))
    assert Imported(path, largest=True).banned == ["2 1 3"]


def test_restrictions_can_be_ignored(crossing):
    imported = crossing(LEFT, NO_LEFT, node_tags={1: BOLLARD}, ignore_restrictions=True)
    assert not imported.network.turns
    assert imported.route(2, 3) == "2 1 3"


def test_ignoring_is_offered_only_where_it_changes_something(crossing):
    readings = {mode: crossing(LEFT, NO_LEFT, mode=mode).reading for mode in ("car", "bike", "walk")}
    assert [mode for mode in readings if "ignore_restrictions" in readings[mode].extra_options] == ["car", "bike"]


@pytest.fixture
def bollard_street(tmp_path):
    """A street from 1 by a bollard at 4 to 6, and two side streets at 1, between which no left turn is allowed."""
    ways = [([2, 1], {}), ([1, 3], {}), ([6, 4, 1], {})]
    return town.osm(tmp_path / "a.osm", CROSSING, ways, restriction(LEFT, NO_LEFT), node_tags={4: BOLLARD})


def test_a_bollard_in_the_middle_of_a_way_stops_only_cars(bollard_street):
    assert Imported(bollard_street).route(1, 6) is None
    assert Imported(bollard_street, mode="bike").route(1, 6) == "1 6"


def test_both_sides_reach_a_bollard_and_the_larger_keeps_its_id(bollard_street):
    imported = Imported(bollard_street)
    assert imported.route(2, 4) == "2 1 4"
    assert imported.route(6, "4~2") == "6 4~2"
    assert "Barriers that routes cannot pass: 1 (node 4)." in imported.remarks


def test_a_car_turns_round_at_a_bollard(bollard_street):
    assert Imported(bollard_street).route(2, 3) == "2 1 4 1 3"


def test_a_barrier_at_a_junction_parts_all_its_streets(crossing):
    imported = crossing(LEFT, NO_LEFT, node_tags={1: BOLLARD})
    assert imported.banned == []
    assert [imported.route(2, goal) for goal in (3, 4, 5)] == [None] * 3


@pytest.mark.parametrize("key", ["access", "vehicle", "motor_vehicle", "motorcar"])
def test_a_node_that_is_closed_to_cars_stops_them_without_a_barrier(crossing, key):
    imported = crossing(LEFT, NO_LEFT, node_tags={4: {key: "no"}})
    assert imported.route(1, 6) is None
    assert "Barriers that routes cannot pass: 1 (node 4)." in imported.remarks


def test_a_private_gate_stops_walkers_without_any_banned_turn(crossing):
    imported = crossing(LEFT, NO_LEFT, node_tags={4: {"barrier": "gate", "access": "private"}}, mode="walk")
    assert not imported.network.turns
    assert imported.route(1, 6) is None
