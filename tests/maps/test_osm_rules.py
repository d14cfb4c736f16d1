"""What OpenStreetMap's tags mean, without a file."""

import pytest

from choquet_gui.core.formats.maps import osm_quantities, osm_rules
from choquet_gui.core.formats.maps.osm_rules import AGAINST, ALONG, BOTH_WAYS


def parsed(text):
    return dict(tag.split("=") for tag in text.split())


def passage(mode, text):
    return osm_rules.passage(mode, {"highway": "residential"} | parsed(text))


@pytest.mark.parametrize(
    ("mode", "tags"),
    [
        *[("car", f"access={value}") for value in ("agricultural", "forestry", "psv", "bus", "delivery", "permit")],
        ("car", "motor_vehicle=agricultural;forestry"),
        ("car", "vehicle=no bicycle=yes"),
        ("car", "access=no motorcar=discouraged"),
        ("car", "oneway=yes motorcar:forward=no"),
        ("car", "maxheight=1.8"),
        ("car", "maxwidth=5'6\""),
        ("car", "maxweight=1.5"),
        ("car", "maxweightrating=1800kg"),
        ("car", "maxlength=4"),
        ("car", "hov=designated"),
        ("car", "oneway=yes hov:lanes=designated|designated"),
        ("car", "smoothness=impassable"),
        ("car", "construction=yes"),
        ("bike", "construction=residential"),
        ("bike", "bicycle=use_sidepath"),
        ("bike", "vehicle=forestry"),
        ("bike", "motorroad=yes"),
        ("walk", "foot=use_sidepath"),
        ("walk", "access=military"),
        ("walk", "highway=path sac_scale=alpine_hiking"),
        ("bike", "highway=path sac_scale=mountain_hiking"),
    ],
)
def test_tags_that_keep_the_public_out(mode, tags):
    assert passage(mode, tags) is None


@pytest.mark.parametrize(
    ("mode", "tags"),
    [
        ("car", "access=agricultural motorcar=yes"),
        ("car", "motor_vehicle=delivery;destination"),
        ("car", "maxheight=default"),
        ("car", "maxweight=3.5 maxlength=12"),
        ("car", "maxweight=1.5 maxweight:forward=none maxweight:backward=7.5"),
        ("car", "hov=lane hov:lanes=designated||"),
        *[("car", f"construction={value}") for value in ("no", "minor", "widening")],
        ("bike", "maxweight=1.5 hov=designated"),
        ("walk", "construction=yes"),
        ("car", "oneway:bicycle=yes"),
        ("car", "oneway=yes oneway:motor_vehicle=no"),
        ("bike", "motor_vehicle=agricultural"),
        ("bike", "oneway:motor_vehicle=yes motor_vehicle:backward=no"),
        ("bike", "oneway=reversible oneway:bicycle=no"),
        ("bike", "highway=footway bicycle=dismount"),
        ("walk", "vehicle=no oneway=yes"),
        ("walk", "highway=platform"),
        ("walk", "highway=path sac_scale=mountain_hiking"),
        ("bike", "highway=path sac_scale=hiking"),
    ],
)
def test_tags_that_leave_both_directions_open(mode, tags):
    assert passage(mode, tags) == BOTH_WAYS


@pytest.mark.parametrize(
    ("mode", "tags", "direction"),
    [
        ("car", "oneway:motor_vehicle=yes", ALONG),
        ("car", "oneway=no oneway:motorcar=-1", AGAINST),
        ("car", "junction=circular", ALONG),
        ("car", "vehicle:backward=no", ALONG),
        ("car", "access:forward=psv", AGAINST),
        ("car", "maxheight:forward=1.8", AGAINST),
        ("car", "maxweight:backward=1", ALONG),
        ("car", "hov:lanes:backward=designated", ALONG),
        ("car", "motor_vehicle=no motor_vehicle:forward=yes", ALONG),
        ("car", "oneway=yes cycleway:left=opposite_lane", ALONG),
        ("bike", "oneway:vehicle=yes", ALONG),
        ("bike", "bicycle:forward=use_sidepath", AGAINST),
        ("bike", "oneway=yes cycleway:right=lane cycleway:right:oneway=yes", ALONG),
        ("bike", "oneway=yes cycleway:left=separate cycleway:left:oneway=no", ALONG),
        ("walk", "foot:backward=no", ALONG),
        ("walk", "highway=steps oneway=yes", ALONG),
    ],
)
def test_tags_that_leave_one_direction_open(mode, tags, direction):
    assert passage(mode, tags) == direction


@pytest.mark.parametrize(
    "tags",
    [
        "oneway=yes cycleway:both=opposite_lane",
        "oneway=yes cycleway:left=lane cycleway:left:oneway=-1",
        "oneway=yes cycleway:right=track cycleway:right:oneway=no",
        "oneway=-1 cycleway:right=lane cycleway:right:oneway=yes",
        "oneway=yes bicycle:backward=yes",
    ],
)
def test_a_contraflow_lane_opens_a_one_way_street_to_cyclists(tags):
    assert passage("bike", tags) == BOTH_WAYS


@pytest.mark.parametrize(
    ("tags", "modes"),
    [
        ("", ["car", "bike", "walk"]),
        ("foot=yes", ["walk"]),
        ("foot=yes bicycle=yes", ["bike", "walk"]),
        ("motor_vehicle=yes foot=no", ["car", "bike"]),
        ("motorcar=no", ["bike", "walk"]),
        ("access=private", []),
    ],
)
def test_whom_a_ferry_carries(tags, modes):
    ferry = parsed(f"route=ferry {tags}")
    assert [mode for mode in ("car", "bike", "walk") if osm_rules.allows(mode, ferry)] == modes


@pytest.mark.parametrize(
    ("tags", "modes"),
    [
        *[(f"barrier={kind}", ["car"]) for kind in ("bollard", "block", "chain", "cycle_barrier", "bus_trap", "kerb")],
        *[(f"barrier={kind}", []) for kind in ("gate", "lift_gate", "toll_booth", "cattle_grid", "border_control")],
        *[(f"barrier={kind}", ["car", "bike"]) for kind in ("stile", "kissing_gate", "turnstile")],
        ("barrier=kissing_gate bicycle=yes", ["car"]),
        ("barrier=wall", ["car", "bike", "walk"]),
        ("barrier=bollard motorcar=yes", []),
        ("barrier=kerb kerb=lowered", []),
        ("barrier=gate access=private", ["car", "bike", "walk"]),
        ("barrier=gate access=private foot=yes", ["car", "bike"]),
        ("barrier=gate motor_vehicle=no", ["car"]),
        ("barrier=gate locked=yes", ["car", "bike", "walk"]),
        ("barrier=height_restrictor maxheight=1.8", ["car"]),
        ("access=no", ["car"]),
        ("motor_vehicle=agricultural", ["car"]),
        ("access=no motorcar=yes", []),
        ("highway=crossing access=no", []),
        ("highway=traffic_signals bicycle=no", []),
        ("amenity=parking_entrance access=private", []),
        ("place=hamlet", []),
    ],
)
def test_whom_a_node_stops(tags, modes):
    assert [mode for mode in ("car", "bike", "walk") if osm_rules.stops(mode, parsed(tags))] == modes


@pytest.mark.parametrize(
    ("tags", "kmh"),
    [
        ("maxspeed=RU:urban", 60),
        ("maxspeed=NL:rural", 80),
        ("maxspeed=IT:rural", 90),
        ("maxspeed=CH:motorway", 120),
        ("maxspeed=BE-VLG:motorway", 120),
        ("maxspeed=DE:zone:20", 20),
        ("source:maxspeed=BE-VLG:rural", 70),
        ("zone:traffic=DE:urban", 50),
    ],
)
def test_a_zone_has_the_limit_of_its_country(tags, kmh):
    assert osm_rules.speed("car", {"highway": "residential"} | parsed(tags), "forward") == kmh


@pytest.mark.parametrize(
    ("text", "seconds"),
    [("20", 1200), ("1:30", 5400), ("00:02:30", 150), ("PT1H5M", 3900), ("P1DT2H", 93_600), ("0", None), ("P", None)],
)
def test_durations(text, seconds):
    assert osm_quantities.seconds(text) == seconds


@pytest.mark.parametrize(
    ("text", "tonnes"),
    [("3.5", 3.5), ("1,5 t", 1.5), ("1800 kg", 1.8), ("2 st", 1.8144), ("4000 lbs", 1.8144), ("none", None)],
)
def test_weights(text, tonnes):
    assert osm_quantities.tonnes(text) == pytest.approx(tonnes, abs=1e-4)
