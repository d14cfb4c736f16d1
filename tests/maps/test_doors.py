"""Positions join the nearest point of a street that can be used. A step of the test towns takes 11.12 s."""

import csv
import itertools
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from choquet_gui import core
from choquet_gui.core.analysis.places import Gazetteer
from choquet_gui.core.analysis.snapping import Snapper
from choquet_gui.core.formats import instance_json, networks
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.model import closures, editing, splitting
from choquet_gui.core.model.doors import Door, Ends
from choquet_gui.core.model.splitting import Draft
from choquet_gui.core.search import neighbourhood, origins
from choquet_gui.core.trips.cut_off import CutOff
from tests.core import walks
from tests.maps import town

STEP_SECONDS = town.STEP / 10


def position(east, north):
    east, north = town.degrees((east, north))
    return f"{north:.7f},{east:.7f}"


@pytest.fixture
def town_file(run, tmp_path):
    assert run("import", town.town(tmp_path / "town.osm"), "-o", "town.json")[0] == 0
    return "town.json"


def solved(run, file, start, goal, *more):
    status, output, remarks = run("solve", file, "--start", start, "--goal", goal, "--json", *more)
    assert status == 0, remarks
    return json.loads(output), remarks


@pytest.mark.parametrize(
    ("start", "goal", "steps"),
    [((0.5, 0.1), (1.5, -0.1), 1), ((1.5, 0.1), (0.5, 0.1), 1), ((1.5, 0.1), (3, 0.1), 1.5), ((1, 0.1), (1, 0.2), 0)],
)
def test_only_the_part_of_a_street_that_is_travelled_is_charged(run, town_file, start, goal, steps):
    solution, _ = solved(run, town_file, position(*start), position(*goal))
    assert solution["costs"][0] == pytest.approx(steps * STEP_SECONDS, rel=1e-3)


def test_the_junction_rule_is_still_offered(run, town_file):
    solution, _ = solved(run, town_file, position(0.5, 0.1), position(1.5, 0.1), "--snap", "junction")
    assert solution["path"] == ["1", "2"]


def test_each_move_is_reported_and_a_long_one_gets_a_note(run, town_file):
    _, remarks = solved(run, town_file, position(1, 0.1), position(2.5, 8))
    start, goal = remarks.splitlines()[:2]
    assert start == "The start was moved 11 m, to River Road."
    assert goal.startswith("The goal was moved 670 m, to Höhenweg. That is far")


def test_a_position_far_from_every_street_is_refused(run, town_file):
    status, _, remarks = run("solve", town_file, "--start", "10.0,0.001", "--goal", "3")
    assert status == 2
    assert "start: '10.0,0.001' is 1,564 km from the nearest street. Give the latitude first" in remarks


def test_a_saved_solution_is_valid_in_its_own_file(run, town_file):
    solution, _ = solved(run, town_file, position(0.5, 0.1), position(3, 0.1), "-o", "solved.json")
    opened = instance_json.read("solved.json")
    assert opened.remarks == []
    assert opened.solution.arcs == solution["arcs"]


def test_new_ends_join_up_the_streets_at_the_old_ones(run, town_file):
    solved(run, town_file, position(0.5, 0.1), position(1.5, 0.1), "-o", "doors.json")
    solved(run, "doors.json", "1", "3", "-o", "again.json")
    again, first = core.load("again.json").to_dict(), core.load(town_file).to_dict()
    assert again["nodes"] == first["nodes"]
    assert [arc | {"costs": pytest.approx(arc["costs"])} for arc in again["arcs"]] == first["arcs"]


def snapped_street(tmp_path, ways, place, is_start=True):
    """The street for a place, where a block stands north of a road that runs from 5 to 6."""
    nodes = {1: (0, 1), 2: (8, 1), 3: (8, 3), 4: (0, 3), 5: (1, 0), 6: (7, 0), 7: (4, 3)}
    block = [([1, 2, 3], {"name": "Block"}), ([3, 7, 4], {"name": "Back"}), ([4, 1], {"name": "Side"})]
    network = networks.read([town.osm(tmp_path / "a.osm", nodes, block + ways)], Reading()).network
    snap = Snapper(network).snap(town.degrees(place), is_start=is_start)
    return network.street(snap.end.arc)


@pytest.mark.parametrize(
    ("ways", "street"),
    [
        ([([1, 5, 6, 2], {"name": "Road"})], "Road"),
        ([([1, 5, 6, 2], {"name": "Road", "highway": "motorway"})], "Block"),
        ([([1, 5, 6, 2], {"name": "Road", "tunnel": "yes"})], "Block"),
        ([([5, 6], {"name": "Road"})], "Block"),
    ],
    ids=["plain", "motorway", "tunnel", "cut off"],
)
def test_a_usable_street_is_preferred_to_a_nearer_one(tmp_path, ways, street):
    assert snapped_street(tmp_path, ways, (4, 0.1)) == street


def test_a_motorway_will_do_where_no_other_street_is_near(tmp_path):
    nodes = {1: (0, 0), 2: (20, 0), 3: (20, 1), 4: (0, 1)}
    ways = [([1, 2], {"highway": "motorway", "oneway": "no", "name": "M1"}), ([2, 3], {}), ([1, 4], {})]
    network = networks.read([town.osm(tmp_path / "a.osm", nodes, ways)], Reading()).network
    assert network.street(Snapper(network).snap(town.degrees((10, 0.1)), is_start=True).end.arc) == "M1"


@pytest.mark.parametrize(("is_start", "street"), [(True, "Block"), (False, "Exit")])
def test_a_street_that_leads_out_for_good_serves_a_goal_but_no_start(tmp_path, is_start, street):
    ways = [([1, 5, 6], {"name": "Exit", "oneway": "yes"})]
    assert snapped_street(tmp_path, ways, (4, 0.1), is_start) == street


def placed_town(seed):
    """A random town with bans, on the globe."""
    document = walks.random_town(seed, columns=4, rows=3)
    instance = core.Instance.from_dict(document | {"start": None, "goals": []})
    xy = town.degrees([divmod(node, 4)[::-1] for node in range(12)])
    return replace(instance, network=replace(instance.network, xy=xy, geographic=True))


def random_door(network, random):
    snapper = Snapper(network)
    while not isinstance(end := snapper.snap(town.degrees(random.random(2) * (3, 2)), is_start=True).end, Door):
        pass
    return end


def with_doors(instance, start, goal):
    draft = Draft(instance)
    start_node = draft.node_at(start)
    second_part = instance.network.arc_count
    if goal.arc == start.arc and goal.share > start.share:
        goal = goal._replace(arc=second_part, share=(goal.share - start.share) / (1 - start.share))
    elif goal.arc == start.arc:
        goal = Door(goal.arc, goal.share / start.share, None if goal.opposite is None else second_part + 1)
    draft.set_ends(start_node, [draft.node_at(goal)])
    return draft.instance


def has_twin_arcs(network):
    return len({(tail, head) for tail, head in zip(network.tails, network.heads, strict=True)}) < network.arc_count


def test_a_trip_between_doors_costs_the_same_whether_or_not_the_streets_are_split(monkeypatch):
    monkeypatch.setattr(neighbourhood, "MOST_KEPT", 1)
    compared = 0
    for seed in range(150):
        instance = placed_town(seed)
        if has_twin_arcs(instance.network):
            continue
        random = np.random.default_rng(seed)
        start, goal = (random_door(instance.network, random) for _ in range(2))
        split = with_doors(instance, start, goal)
        ends = Ends(start, (goal,))
        searched = neighbourhood.searched(origins.pinned(instance, ends), None, ends)
        expected = core.solve(split).value
        value = core.solve(searched.instance).value
        assert value == (None if expected is None else pytest.approx(expected, rel=1e-6, abs=1e-9)), seed
        compared += expected is not None
    assert compared > 15


@pytest.mark.parametrize("seed", range(12))
def test_a_door_changes_no_other_trip_and_leaves_no_trace(seed):
    instance = placed_town(seed).with_ends("n0", ["n11"])
    draft = Draft(instance)
    door = draft.node_at(random_door(instance.network, np.random.default_rng(seed)))
    if not has_twin_arcs(instance.network):
        assert (core.solve(draft.instance).value or 0) == pytest.approx(core.solve(instance).value or 0)
    draft.set_ends(door, [11])
    draft.set_ends(0, [11])
    assert draft.instance.to_dict() == instance.to_dict()


def test_a_street_that_the_user_has_built_on_is_not_joined_up(tmp_path):
    instance = networks.read([town.town(tmp_path / "town.osm")], Reading())
    draft = Draft(instance)
    door = draft.node_at(Snapper(instance.network).snap(town.degrees((1, 0)), is_start=True).end)
    draft.set_ends(door, [])
    draft.apply(editing.add_arcs(draft.instance, [door], [0]))
    draft.set_ends(0, [])
    assert splitting.is_door(draft.instance.network, door)


def test_costs_for_whole_streets_are_shared_out_at_a_door(tmp_path):
    instance = networks.read([town.town(tmp_path / "town.osm")], Reading())
    draft = Draft(instance)
    for place in ((0.5, 0), (1.5, 0), (4, 1)):
        draft.node_at(Snapper(draft.instance.network).snap(town.degrees(place), is_start=True).end)
    streets = splitting.whole_streets(draft.instance)
    assert streets.instance.network.arc_count == instance.network.arc_count
    assert streets.spread(instance.network.costs) == pytest.approx(draft.instance.network.costs)


def trip_rows(run, town_file, pairs, *more):
    lines = ["from,to", *(f'"{position(*start)}","{position(*goal)}"' for start, goal in pairs)]
    Path("trips.csv").write_text("\n".join(lines))
    status, _, remarks = run("trips", town_file, "trips.csv", "-o", "out.csv", *more)
    assert status == 0, remarks
    return list(csv.DictReader(Path("out.csv").read_text(encoding="utf-8-sig").splitlines()))


def test_many_trips_are_charged_as_single_ones_are(run, town_file):
    places = [(0.5, 0.1), (1.5, -0.1), (4.1, 1), (2, 0)]
    pairs = list(itertools.product(places, repeat=2))
    for (start, goal), row in zip(pairs, trip_rows(run, town_file, pairs), strict=True):
        single, _ = solved(run, town_file, position(*start), position(*goal))
        assert float(row["mean"]) == pytest.approx(single["costs"][0], abs=1e-6)
        assert float(row["neutral_mean"]) == pytest.approx(single["costs"][0], abs=1e-6)


def test_many_trips_can_keep_to_junctions(run, town_file):
    (row,) = trip_rows(run, town_file, [((0.5, 0), (1.5, 0))], "--snap", "junction")
    assert float(row["mean"]) == pytest.approx(2 * STEP_SECONDS, rel=1e-3)
    assert float(row["from_moved"]) == pytest.approx(town.STEP / 2, abs=0.1)


def test_the_line_of_a_trip_runs_from_door_to_door(run, town_file):
    trip_rows(run, town_file, [((0.5, 0.1), (3, 0.1)), ((1.5, 0), (0.5, 0))], "--routes", "routes.geojson")
    lines = [
        feature["geometry"]["coordinates"] for feature in json.loads(Path("routes.geojson").read_text())["features"]
    ]
    assert np.array(lines[0]) == pytest.approx(town.degrees([(0.5, 0), (2, 0), (3, 0)]), abs=1e-7)
    assert np.array(lines[1]) == pytest.approx(town.degrees([(1.5, 0), (0.5, 0)]), abs=1e-7)


def test_of_several_doors_the_best_is_taken(town_file):
    goals = [position(3.5, 0), position(1.5, 0), position(1, 0)]
    (solution,) = core.solve_many(core.load(town_file), [(position(0.5, 0), goals)])
    assert solution.path == [position(0.5, 0), position(1, 0)]
    assert (solution.details["begins"], solution.details["ends"]) == pytest.approx((0.25, 0.5))


def test_a_door_is_cut_off_in_the_scenarios_that_leave_its_split_street_no_way():
    cut = 0
    for seed in range(80):
        instance = placed_town(seed)
        if has_twin_arcs(instance.network) or not len(instance.network.closures):
            continue
        random = np.random.default_rng(seed)
        start, goal = (random_door(instance.network, random) for _ in range(2))
        split = with_doors(instance, start, goal)
        expected = [scenario for scenario in range(len(split.scenarios)) if not closures.passable(split, [scenario])]
        assert CutOff(instance).scenarios(Ends(start, (goal,)), route=None) == expected, seed
        cut += len(expected)
    assert cut > 0


@pytest.mark.parametrize(
    ("text", "east", "north"),
    [
        ("""50°30'36"N 10°15'00.0"E""", 10.25, 50.51),
        ("33° 52.5′ S, 70° 30′ W", -70.5, -33.875),
        ("-0°30', -0°06'36''", -0.11, -0.5),
    ],
)
def test_a_position_may_have_minutes_and_seconds(town_file, text, east, north):
    assert Gazetteer(core.load(town_file).network).position(text) == pytest.approx([east, north])


@pytest.fixture
def flooded_file(run, town_file, tmp_path):
    """The middle of River Road is under water, between the junctions 2 and 3."""
    assert run("hazard", town_file, town.flood(tmp_path / "wet.tif", 1), "--flood", "-o", "wet.json")[0] == 0
    return "wet.json"


@pytest.mark.parametrize(("east", "is_told"), [(2.1, True), (1, False)])
def test_a_door_on_a_closed_arc_is_told_that_all_of_the_arc_counts(run, flooded_file, east, is_told):
    _, _, remarks = run("solve", flooded_file, "--start", position(east, 0), "--goal", 1)
    assert ("A scenario closes River Road from junction to junction" in remarks) == is_told


def test_a_trip_from_a_door_on_a_closed_arc_has_a_note_of_it(run, flooded_file):
    Path("trips.csv").write_text(f'from,to\n"{position(2.1, 0)}",1\n')
    run("trips", flooded_file, "trips.csv", "-o", "rows.csv")
    assert "closes River Road from junction to junction" in Path("rows.csv").read_text(encoding="utf-8")
