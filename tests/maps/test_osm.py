"""Importing OpenStreetMap extracts."""

import bz2
import gzip
import json

import osmium
import pytest

from choquet_gui import core
from tests.maps import town
from tests.maps.town import MAPS, STEP, needs_maps

BOTH = ["1>2", "2>1"]


def tagged_way(tmp_path, tags):
    """An extract with a way from 1 to 2 that has these tags. A plain way from 8 to 9 keeps it from being empty."""
    nodes = {1: (0, 0), 2: (1, 0), 8: (0, 5), 9: (1, 5)}
    return town.osm(tmp_path / "a.osm", nodes, [([1, 2], tags), ([8, 9], {})])


@pytest.mark.parametrize(
    ("mode", "tags", "arcs"),
    [
        ("car", {}, BOTH),
        ("car", {"oneway": "yes"}, ["1>2"]),
        ("car", {"oneway": "-1"}, ["2>1"]),
        ("car", {"oneway": "reversible"}, []),
        ("car", {"motor_vehicle:forward": "no"}, ["2>1"]),
        ("car", {"highway": "motorway"}, ["1>2"]),
        ("car", {"highway": "motorway", "oneway": "no"}, BOTH),
        ("car", {"junction": "roundabout"}, ["1>2"]),
        ("car", {"highway": "service"}, []),
        ("car", {"area": "yes"}, []),
        ("car", {"access": "private"}, []),
        ("car", {"access": "no", "motorcar": "yes"}, BOTH),
        ("car", {"access": "yes", "motor_vehicle": "no"}, []),
        ("car", {"access": "destination"}, BOTH),
        ("bike", {"oneway": "yes"}, ["1>2"]),
        ("bike", {"oneway": "yes", "oneway:bicycle": "no"}, BOTH),
        ("bike", {"highway": "motorway"}, []),
        ("bike", {"highway": "footway"}, []),
        ("bike", {"highway": "footway", "bicycle": "yes"}, BOTH),
        ("bike", {"motor_vehicle": "no"}, BOTH),
        ("walk", {"oneway": "yes"}, BOTH),
        ("walk", {"highway": "steps"}, BOTH),
        ("walk", {"foot": "no"}, []),
    ],
)
def test_who_may_go_which_way(imported, tmp_path, mode, tags, arcs):
    assert sorted(imported(tagged_way(tmp_path, tags), "--mode", mode).keys() - {"8>9", "9>8"}) == arcs


@pytest.mark.parametrize(
    ("tags", "along", "against"),
    [
        ({}, 30, 30),
        ({"highway": "primary"}, 60, 60),
        ({"maxspeed": "45"}, 45, 45),
        ({"maxspeed": "45 km/h"}, 45, 45),
        ({"maxspeed": "25 mph"}, 40.2336, 40.2336),
        ({"maxspeed": "70;50"}, 50, 50),
        ({"maxspeed": "DE:rural"}, 100, 100),
        ({"maxspeed": "walk"}, 6, 6),
        ({"maxspeed": "signals"}, 30, 30),
        ({"maxspeed": "0"}, 30, 30),
        ({"maxspeed": "50", "maxspeed:backward": "20"}, 50, 20),
    ],
)
def test_speed_limits(imported, tmp_path, tags, along, against):
    arcs = imported(tagged_way(tmp_path, tags))
    assert [3.6 * STEP / arcs[arc] for arc in BOTH] == pytest.approx([along, against], rel=1e-3)


@pytest.fixture
def bent_street(imported, tmp_path):
    """Imports a street with a bend, a side street and a footway, and gives the arcs' lengths."""
    nodes = {1: (0, 0), 2: (0, 1), 3: (1, 1), 4: (2, 1), 5: (1, 2), 6: (0, 3)}
    ways = [([1, 2, 3, 4], {"name": "A & <B>"}), ([3, 5], {"oneway": "yes"}), ([2, 6], {"highway": "footway"})]
    return imported(town.osm(tmp_path / "a.osm", nodes, ways), "--scenarios", "length")


def test_only_junctions_are_nodes_and_lengths_follow_the_street(bent_street):
    steps = {"1>3": 2, "3>1": 2, "3>4": 1, "4>3": 1, "3>5": 1}
    assert bent_street == pytest.approx({arc: count * STEP for arc, count in steps.items()}, rel=1e-4)


def test_an_arc_keeps_its_name_its_way_and_its_shape(bent_street, tmp_path):
    arc = json.loads((tmp_path / "map.json").read_text(encoding="utf-8"))["arcs"][0]
    assert arc["name"] == "A & <B>"
    assert arc["osm_way"] == 101
    assert arc["shape"] == [[10, 0.001]]


def test_an_extract_is_saved_with_its_unit_and_credit(bent_street, tmp_path):
    document = json.loads((tmp_path / "map.json").read_text(encoding="utf-8"))
    assert document["unit"] == "m"
    assert document["credit"] == "© OpenStreetMap contributors"


def test_a_missing_node_parts_its_way(imported, tmp_path):
    nodes = {1: (0, 0), 2: (1, 0), 4: (3, 0), 5: (4, 0)}
    arcs = imported(town.osm(tmp_path / "a.osm", nodes, [([1, 2, 3, 4, 5], {"oneway": "yes"})]))
    assert sorted(arcs) == ["1>2", "4>5"]
    assert "lacks some of their nodes: 1." in imported.remarks


FERRY = {"highway": None, "route": "ferry", "motorcar": "yes"}


def test_a_ferry_takes_its_duration(imported, tmp_path):
    assert imported(tagged_way(tmp_path, FERRY | {"duration": "00:02"}))["2>1"] == 120
    assert "Ferries, for which no wait is counted: 1 (way 101)." in imported.remarks


def test_a_ferry_without_a_duration_is_remarked_on(imported, tmp_path):
    assert imported(tagged_way(tmp_path, FERRY))["1>2"] == pytest.approx(3.6 * STEP / 5, rel=1e-4)
    assert "Ferries without a duration, taken to do 5 km/h: 1 (way 101)." in imported.remarks


def test_a_part_of_a_crossing_takes_its_share_of_the_duration(imported, tmp_path):
    nodes = {1: (0, 0), 2: (1, 0), 3: (4, 0)}
    path = town.osm(tmp_path / "a.osm", nodes, [([1, 2, 3], FERRY | {"duration": "40"})])
    assert imported(path, "--bbox", "9.9,-0.1,10.002,0.1")["1>2"] == pytest.approx(600)


def test_cars_use_only_those_service_roads_that_lead_to_a_ferry(imported, tmp_path):
    nodes = {node: (node, 0) for node in range(1, 7)} | {7: (2, 1), 8: (4, 1)}
    service = {"highway": "service", "oneway": "yes"}
    ways = [([1, 2], {"oneway": "yes"}), ([2, 3], service), ([3, 4], service | {"access": "customers"})]
    ways += [([4, 5], FERRY), ([2, 7], service), ([4, 8], service | {"access": "private"})]
    assert sorted(imported(town.osm(tmp_path / "a.osm", nodes, ways))) == ["1>2", "2>3", "3>4", "4>5", "5>4"]


@pytest.mark.parametrize(
    ("tags", "extras"),
    [
        ({"tunnel": "yes"}, {"road": "residential", "tunnel": True}),
        ({"tunnel": "building_passage"}, {"road": "residential"}),
        ({"bridge": "viaduct", "highway": "motorway"}, {"road": "motorway", "bridge": True}),
        (FERRY, {"road": "ferry", "ferry": True}),
    ],
)
def test_an_arc_keeps_what_kind_of_way_it_is(imported, tmp_path, tags, extras):
    imported(tagged_way(tmp_path, tags))
    assert core.load("map.json").network.arc_extras[0] == {"osm_way": 101} | extras


@pytest.mark.parametrize(
    ("tags", "remark"),
    [
        ({"motor_vehicle": "destination"}, "for access only, which routes may still pass through"),
        ({"motor_vehicle:conditional": "no @ (Su)"}, "whose conditions are not applied"),
        ({"oneway:conditional": "yes @ (07:00-09:00)"}, "whose conditions are not applied"),
        ({"access": "no", "access:conditional": "yes @ (Su)"}, "whose conditions are not applied"),
        ({"oneway": "reversible"}, "whose direction changes during the day, left out"),
    ],
)
def test_what_is_not_applied_is_counted_and_named(imported, tmp_path, tags, remark):
    imported(tagged_way(tmp_path, tags))
    assert f"{remark}: 1 (way 101)." in imported.remarks


def test_every_packing_reads_alike(imported, dry, tmp_path):
    data = (tmp_path / "town.osm").read_bytes()
    (tmp_path / "a.osm.gz").write_bytes(gzip.compress(data))
    (tmp_path / "a.osm.bz2").write_bytes(bz2.compress(data))
    (tmp_path / "download").write_bytes(data)
    with osmium.SimpleWriter(tmp_path / "a.osm.pbf") as writer:
        osmium.apply(tmp_path / "town.osm", writer)
    assert len(dry) == 16
    for name in ("a.osm.gz", "a.osm.bz2", "a.osm.pbf", "download"):
        assert imported(name) == dry


def test_a_box_cuts_the_extract(imported, dry):
    assert sorted(imported("town.osm", "--bbox", "9.9995,-0.0005,10.0025,0.0005")) == BOTH


def test_a_box_without_roads_is_refused_with_their_extent(refused, dry):
    assert "Its roads span 9.999" in refused("import", "town.osm", "--bbox", "-4,1,-3,2")


def test_a_damaged_extract_is_refused(refused, dry, tmp_path):
    (tmp_path / "half.osm").write_bytes((tmp_path / "town.osm").read_bytes()[:700])
    assert "half.osm: this OpenStreetMap file is damaged" in refused("import", "half.osm")


@needs_maps
@pytest.mark.parametrize("name", ["Helsinki.osm.pbf", "liechtenstein-latest.osm.pbf", "monaco.osm.gz", "poa_osm.pbf"])
def test_real_extracts_agree_with_osmnx(run, imported, name):
    imported(MAPS / "osm" / name, "--scenarios", "length", "--ignore-restrictions")
    for start, goal, metres in json.loads((MAPS / "osm" / "expected.json").read_text())[name]:
        solution = json.loads(run("solve", "map.json", "--start", start, "--goal", goal, "--json")[1])
        assert solution["costs"] == [pytest.approx(metres, rel=0.005)]
    assert core.load("map.json").unit == "m"
