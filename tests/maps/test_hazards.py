import json

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from rasterio.transform import from_origin

from choquet_gui import core
from choquet_gui.core.formats.maps import rasters
from tests.maps import town
from tests.maps.town import MAPS, STEP, needs_maps

WET = {"2>3", "3>2"}


@pytest.fixture
def changed(run, dry, tmp_path):
    """Adds hazards, and gives the costs that differ in the last."""

    def changed(*words):
        status, _, said = run("hazard", "map.json", *words, "-o", "wet.json")
        assert status == 0, said
        assert town.arcs_of(tmp_path / "wet.json") == dry
        return {arc: cost for arc, cost in town.arcs_of(tmp_path / "wet.json", -1).items() if cost != dry[arc]}

    return changed


def test_a_cell_between_two_nodes_closes_or_slows_their_arc(changed, dry, tmp_path):
    path = town.flood(tmp_path / "a.tif", 0.2)
    assert changed(path, "--close") == dict.fromkeys(WET, "closed")
    assert changed(path, "--factor", 3) == pytest.approx({arc: 3 * dry[arc] for arc in WET})
    assert changed(path, "--close", "--above", 0.2) == {}
    assert json.loads((tmp_path / "wet.json").read_text(encoding="utf-8"))["version"] == 1


@pytest.mark.parametrize(("depth", "speed"), [(0.05, None), (0.15, 24.2598), (0.299, 2.0886), (0.3, 0), (2, 0)])
def test_a_flood_caps_the_speed(changed, tmp_path, depth, speed):
    cost = pytest.approx(2 * STEP * 3.6 / speed, rel=1e-3) if speed else "closed"
    assert changed(town.flood(tmp_path / "a.tif", depth), "--flood") == dict.fromkeys(
        () if speed is None else WET, cost
    )


def test_cells_without_data_are_dry_in_any_coordinate_system(changed, tmp_path):
    cells = np.full((6, 8), 9999.0)
    cells[3, 4] = 1
    place = from_origin(1113194.9 - 1.5 * 111.32, 3.5 * 111.32, 111.32, 111.32)
    path = town.raster(tmp_path / "a.tif", cells, nodata=9999, crs="EPSG:3857", transform=place)
    assert changed(path, "--close").keys() == WET


@given(st.integers(0, 2**32))
def test_the_highest_cell_is_that_of_the_squares_which_a_line_meets(seed):
    random = np.random.default_rng(seed)
    cells, points = random.random((5, 7)), random.uniform(-3, 10, (9, 2))
    found = rasters.highest_along(points, np.repeat(np.arange(3), 3), cells, 3, lambda: None)[0]
    for level, line in zip(found, shapely.linestrings(points.reshape(3, 3, 2)), strict=True):
        met = [cell for (y, x), cell in np.ndenumerate(cells) if line.intersects(shapely.box(x, y, x + 1, y + 1))]
        assert level == pytest.approx(max(met, default=np.nan), nan_ok=True)


@pytest.mark.parametrize(("suffix", "crs"), [("geojson", "EPSG:4326"), ("gpkg", "EPSG:32632"), ("shp", "EPSG:3857")])
def test_areas_change_the_arcs_that_they_touch_and_bridges_can_be_spared(changed, tmp_path, suffix, crs):
    path = town.areas(tmp_path / f"a.{suffix}", [(2.9, -0.1, 3.1, 0.1), (1.5, -0.6, 2.5, -0.4)], crs=crs)
    assert changed(path, "--close").keys() == WET | {"2>6", "6>2"}
    assert changed(path, "--close", "--spare-bridges").keys() == WET


def test_areas_may_carry_depths(changed, refused, tmp_path):
    boxes = [(2.9, -0.1, 3.1, 0.1), (0.9, -0.1, 1.1, 0.1)]
    assert changed(town.areas(tmp_path / "a.gpkg", boxes, depth=[0.5, 0.01]), "--flood") == dict.fromkeys(WET, "closed")
    assert "has no depths" in refused("hazard", "map.json", town.areas(tmp_path / "b.gpkg", boxes), "--flood")


def test_several_layers_give_a_scenario_each_from_the_base(run, changed, dry, tmp_path):
    changed(town.flood(tmp_path / "a.tif", 1), town.flood(tmp_path / "b.tif", 1, east=1), "--factor", 2)
    assert run("hazard", "wet.json", "b.tif", "--name", "both", "--base", "a", "--close", "-o", "wet.json")[0] == 0
    instance, both = core.load("wet.json"), town.arcs_of(tmp_path / "wet.json", 3)
    assert (instance.scenarios, list(instance.underlays)) == (("travel_time", "a", "b", "both"), ["a", "b", "both"])
    assert (both["1>2"], both["2>3"]) == ("closed", 2 * dry["2>3"])


def test_a_layer_that_misses_shows_both_extents(refused, dry, tmp_path):
    far = (
        town.areas(tmp_path / "a.gpkg", [(1000, 2000, 2000, 3000)]),
        town.raster(tmp_path / "a.tif", [[1]], (1000, 2001)),
    )
    for path in far:
        said = refused("hazard", "map.json", path, "--close")
        assert all(part in said for part in (path.name, "11, 2, ", "9.999, -0.001, 10.005, 0.002"))


def test_a_flood_needs_times(imported, refused, dry, tmp_path):
    imported("town.osm", "--scenarios", "length")
    assert "costs that are times" in refused("hazard", "map.json", town.flood(tmp_path / "a.tif", 1), "--flood")


def test_a_table_of_ways(changed, refused, dry, tmp_path):
    (tmp_path / "jam.csv").write_text("osm_id,max_speed,speed_type\n102,0.5,scale\n104,9,km/h\n105,0,scale\n7,1,scale")
    found = changed("jam.csv")
    assert (found.pop("2>6"), found.pop("6>2")) == ("closed", "closed")
    factors = {arc: cost / dry[arc] for arc, cost in found.items()}
    assert factors == pytest.approx({"1>4": 2, "4>1": 2, "3>5": 4, "5>3": 4}, rel=1e-3)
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
    lines = {
        (frozenset((network.tails[arc], network.heads[arc])), network.costs[arc, 0])
        for arc in np.flatnonzero(network.costs[:, 1] == np.inf)
    }
    assert len(lines) == pytest.approx(count, rel=0.04)
