"""From a place's name to a route by street, and out to other maps."""

import json
from xml.etree import ElementTree

import pyogrio.raw
import pytest
import shapely

from choquet_gui import core
from choquet_gui.core.analysis.places import Gazetteer
from choquet_gui.core.model import units
from tests.maps import town

OVER_THE_HILL = town.degrees([(0, 0), (0, 2), (4, 2), (4, 0)])


@pytest.fixture
def solved(run, dry, tmp_path):
    run("hazard", "map.json", town.flood(tmp_path / "flood.tif", 1), "--flood", "-o", "map.json")
    return run("solve", "map.json", "--start", "West Lane & River Road", "--goal", "-0.0001, 10.0041", "-o", "s.json")[
        1
    ]


@pytest.mark.parametrize(
    ("text", "node"),
    [("5", "5"), ("river road", "2"), ("hohenweg & east", "5"), ("-0.0011, 10.002", "6"), ("0.001° S 10.002° E", "6")],
)
def test_places(dry, text, node):
    network = core.load("map.json").network
    assert network.ids[Gazetteer(network).node(text)] == node


@pytest.mark.parametrize("text", ["5e-05, 10.004", "-5.0E-5 1.0004e+01", ".00005, 10.004", "0., 10.004E"])
def test_a_position_may_be_written_as_programs_write_numbers(dry, text):
    network = core.load("map.json").network
    assert network.ids[Gazetteer(network).node(text)] == "3"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1e999, 0", "not on the globe"),
        ("10.002, 0", "latitude first"),
        ("Lane", "East Lane, West Lane"),
        ("West Lane & East Lane", "do not meet"),
    ],
)
def test_a_doubtful_place_is_refused(refused, dry, text, cause):
    assert cause in refused("solve", "map.json", "--start", text, "--goal", 3)


@pytest.mark.parametrize(
    ("amount", "unit", "text"),
    [(2149.3, "s", "35 min 49 s"), (59.96, "min", "59 min 58 s"), (1.5, "h", "1 h 30 min"), (2500, "m", "2.5 km")],
)
def test_units(amount, unit, text):
    assert units.show(amount, unit) == text


def test_the_route_is_told_by_street(solved):
    rows = [line.split("  ")[0] for line in solved.splitlines() if line.startswith("* ")]
    assert rows[:3] == ["* West Lane", "* Höhenweg", "* East Lane"]
    assert "Certainty equivalent: 1 min 29 s" in solved


def test_a_cut_is_named_and_can_count_as_a_delay(run, solved, tmp_path):
    run("hazard", "s.json", town.flood(tmp_path / "hill.tif", 1, 2, 2), "--close", "-o", "cut.json")
    status, _, said = run("solve", "cut.json")
    assert (status, "“flood”, “hill” cut the way between them" in said) == (3, True)
    found = json.loads(run("solve", "cut.json", "--closure-delay", "10 min", "--json")[1])
    assert (found["path"], found["costs"]) == (["1", "2", "3"], pytest.approx([44.478, 644.478, 44.478]))


def test_geojson(run, solved, tmp_path):
    def features(what):
        assert run("export", "s.json", "--what", what, "-o", "a.geojson")[0] == 0
        return json.loads((tmp_path / "a.geojson").read_text(encoding="utf-8"))["features"]

    assert features("route")[0]["geometry"]["coordinates"] == pytest.approx(OVER_THE_HILL)
    assert "closed" in [one["properties"]["cost:flood"] for one in features("alternatives")]
    assert len(features("network")) == 16


def test_a_geopackage_has_three_layers(run, solved):
    assert run("export", "s.json", "-o", "a.gpkg")[0] == 0
    assert sorted(pyogrio.list_layers("a.gpkg")[:, 0]) == ["alternatives", "network", "route"]
    meta, _, shapes, _ = pyogrio.raw.read("a.gpkg", layer="route")
    assert meta["crs"] == "EPSG:4326"
    assert shapely.get_coordinates(shapely.from_wkb(shapes)) == pytest.approx(OVER_THE_HILL)


@pytest.mark.parametrize("name", ["a.gpkg", "a.geojson"])
def test_an_exported_network_comes_back(run, imported, solved, tmp_path, name):
    run("export", "s.json", "--what", "network", "-o", name)
    assert imported(name) == town.arcs_of(tmp_path / "s.json")
    assert town.arcs_of(tmp_path / "map.json", 1) == town.arcs_of(tmp_path / "s.json", 1)
    assert core.load("map.json").scenarios == ("travel_time", "flood")


def test_gpx(run, solved):
    run("export", "s.json", "-o", "a.gpx")
    points = ElementTree.parse("a.gpx").iterfind(".//{http://www.topografix.com/GPX/1/1}trkpt")
    assert [[float(point.get("lon")), float(point.get("lat"))] for point in points] == pytest.approx(OVER_THE_HILL)
