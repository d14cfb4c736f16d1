"""Laying rasters, areas and tables of ways over a network."""

import json

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from rasterio.transform import from_origin

from choquet_gui import core
from choquet_gui.core.formats.maps import grid_walks
from tests.maps import town
from tests.maps.town import MAPS, STEP, needs_maps

WET = {"2>3", "3>2"}


@pytest.fixture
def changed(run, dry, tmp_path):
    """Adds hazards to the town, as wet.json, and gives the costs that the last one changes."""

    def changed(*words):
        status, _, message = run("hazard", "map.json", *words, "-o", "wet.json")
        assert status == 0, message
        assert town.arcs_of(tmp_path / "wet.json") == dry
        wet = town.arcs_of(tmp_path / "wet.json", scenario=-1)
        return {arc: cost for arc, cost in wet.items() if cost != dry[arc]}

    return changed


@pytest.fixture
def puddle(tmp_path):
    """A raster with 0.2 in one cell, between the nodes 2 and 3."""
    return town.flood(tmp_path / "a.tif", depth=0.2)


def test_a_cell_between_two_nodes_closes_their_arc(changed, puddle):
    assert changed(puddle, "--close") == dict.fromkeys(WET, "closed")


def test_a_factor_multiplies_the_costs_of_covered_arcs(changed, dry, puddle):
    assert changed(puddle, "--factor", 3) == pytest.approx({arc: 3 * dry[arc] for arc in WET})


def test_a_cell_at_the_threshold_closes_nothing_and_the_file_stays_version_1(imported, changed, puddle, tmp_path):
    imported("town.osm", "--ignore-restrictions")
    assert changed(puddle, "--close", "--above", 0.2) == {}
    assert json.loads((tmp_path / "wet.json").read_text(encoding="utf-8"))["version"] == 1


def test_shallow_water_does_not_slow_a_slow_road(changed, tmp_path):
    assert changed(town.flood(tmp_path / "a.tif", depth=0.05), "--flood") == {}


@pytest.mark.parametrize(("depth", "speed"), [(0.15, 24.2598), (0.299, 2.0886)])
def test_a_flood_caps_the_speed(changed, tmp_path, depth, speed):
    cost = pytest.approx(2 * STEP * 3.6 / speed, rel=1e-3)
    assert changed(town.flood(tmp_path / "a.tif", depth), "--flood") == dict.fromkeys(WET, cost)


@pytest.mark.parametrize("depth", [0.3, 2])
def test_a_deep_flood_closes_the_road(changed, tmp_path, depth):
    assert changed(town.flood(tmp_path / "a.tif", depth), "--flood") == dict.fromkeys(WET, "closed")


def test_cells_without_data_are_dry_in_any_coordinate_system(changed, tmp_path):
    cells = np.full((6, 8), 9999.0)
    cells[3, 4] = 1
    place = from_origin(1113194.9 - 1.5 * 111.32, 3.5 * 111.32, 111.32, 111.32)
    path = town.raster(tmp_path / "a.tif", cells, nodata=9999, crs="EPSG:3857", transform=place)
    assert changed(path, "--close").keys() == WET


@given(st.integers(0, 2**32))
def test_a_segment_passes_the_squares_that_it_meets(seed):
    starts, ends = np.random.default_rng(seed).uniform(-3, 10, (2, 3, 2))
    (passed,) = grid_walks.passages(starts, ends, size=np.array([7, 5]))
    for segment, line in enumerate(shapely.linestrings(np.stack([starts, ends], axis=1))):
        met = [[x, y] for x, y in np.ndindex(7, 5) if line.intersects(shapely.box(x, y, x + 1, y + 1))]
        assert sorted(passed.cells[passed.segments == segment].tolist()) == met


@pytest.fixture(params=[("geojson", "EPSG:4326"), ("gpkg", "EPSG:32632"), ("shp", "EPSG:3857")], ids=str)
def two_areas(request, tmp_path):
    """An area on River Road and another on the Old Bridge."""
    suffix, crs = request.param
    return town.areas(tmp_path / f"a.{suffix}", [(2.9, -0.1, 3.1, 0.1), (1.5, -0.6, 2.5, -0.4)], crs=crs)


def test_areas_change_the_arcs_that_they_touch(changed, two_areas):
    assert changed(two_areas, "--close").keys() == WET | {"2>6", "6>2"}


def test_bridges_can_be_spared(changed, two_areas):
    assert changed(two_areas, "--close", "--spare-bridges").keys() == WET


ON_RIVER_ROAD = [(2.9, -0.1, 3.1, 0.1), (0.9, -0.1, 1.1, 0.1)]


def test_areas_may_carry_depths(changed, tmp_path):
    path = town.areas(tmp_path / "a.gpkg", ON_RIVER_ROAD, depth=[0.5, 0.01])
    assert changed(path, "--flood") == dict.fromkeys(WET, "closed")


def test_areas_without_depths_are_no_flood(refused, dry, tmp_path):
    assert "has no depths" in refused("hazard", "map.json", town.areas(tmp_path / "a.gpkg", ON_RIVER_ROAD), "--flood")


def test_several_layers_give_a_scenario_each_from_the_base(run, changed, dry, tmp_path):
    changed(town.flood(tmp_path / "a.tif", 1), town.flood(tmp_path / "b.tif", 1, east=1), "--factor", 2)
    assert run("hazard", "wet.json", "b.tif", "--name", "both", "--base", "a", "--close", "-o", "wet.json")[0] == 0
    instance = core.load("wet.json")
    assert instance.scenarios == ("travel_time", "a", "b", "both")
    assert list(instance.underlays) == ["a", "b", "both"]
    both = town.arcs_of(tmp_path / "wet.json", scenario=3)
    assert both["1>2"] == "closed"
    assert both["2>3"] == 2 * dry["2>3"]


def test_a_layer_that_misses_shows_both_extents(refused, dry, tmp_path):
    far = (
        town.areas(tmp_path / "a.gpkg", [(1000, 2000, 2000, 3000)]),
        town.raster(tmp_path / "a.tif", [[1]], (1000, 2001)),
    )
    for path in far:
        message = refused("hazard", "map.json", path, "--close")
        assert all(part in message for part in (path.name, "11, 2, ", "9.999, -0.001, 10.005, 0.002"))


def test_a_flood_needs_times(imported, refused, dry, tmp_path):
    imported("town.osm", "--scenarios", "length")
    assert "costs that are times" in refused("hazard", "map.json", town.flood(tmp_path / "a.tif", 1), "--flood")


def test_a_table_of_ways_slows_or_closes_them(changed, dry, tmp_path):
    (tmp_path / "jam.csv").write_text("osm_id,max_speed,speed_type\n102,0.5,scale\n104,9,km/h\n105,0,scale\n7,1,scale")
    costs = changed("jam.csv")
    assert costs.pop("2>6") == "closed"
    assert costs.pop("6>2") == "closed"
    factors = {arc: cost / dry[arc] for arc, cost in costs.items()}
    assert factors == pytest.approx({"1>4": 2, "4>1": 2, "3>5": 4, "5>3": 4}, rel=1e-3)


def test_a_table_of_other_ways_is_refused(refused, dry, tmp_path):
    (tmp_path / "other.csv").write_text("osm_id,factor\n7,2")
    assert "none of its ways is in this network" in refused("hazard", "map.json", "other.csv")


@needs_maps
@pytest.mark.parametrize(
    ("name", "above", "count"), [("RP_1", 0, 544), ("RP_1", 0.3, 235), ("RP_20", 0, 1066), ("RP_20", 0.3, 957)]
)
def test_the_floods_of_miami(run, imported, name, above, count):
    imported(MAPS / "miami" / "base_graph_edges.gpkg")
    run("hazard", "map.json", MAPS / "miami" / f"{name}.tif", "--close", "--above", above, "-o", "wet.json")
    network = core.load("wet.json").network
    # The two arcs of a two-way line count once.
    lines = {
        (frozenset((network.tails[arc], network.heads[arc])), network.costs[arc, 0])
        for arc in np.flatnonzero(network.costs[:, 1] == np.inf)
    }
    assert len(lines) == pytest.approx(count, rel=0.04)
