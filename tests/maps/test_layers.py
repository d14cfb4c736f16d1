"""Importing layers of lines, and refusing the files that are none."""

import json
import sys
import zipfile

import pytest
from PIL import Image

from choquet_gui import core
from choquet_gui.core import limits
from choquet_gui.core.formats import maps
from tests.maps import town
from tests.maps.town import MAPS, STEP, needs_maps

TEE = [[(0, 0), (1, 0), (3, 0)], [(1, 0), (1, 4)]]


def steps(arcs):
    """The arcs' lengths in steps of the test maps, in order."""
    return sorted(round(cost / STEP, 2) for cost in arcs.values())


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "EPSG:32632", "ESRI:54009"])
@pytest.mark.parametrize("suffix", ["gpkg", "shp"])
def test_any_coordinate_system_gives_metres(imported, tmp_path, crs, suffix):
    assert steps(imported(town.lines(tmp_path / f"a.{suffix}", TEE, crs=crs))) == [1, 1, 2, 2, 4, 4]
    assert core.load("map.json").network.xy.min(axis=0) == pytest.approx([10, 0], abs=1e-6)


def test_a_zipped_shapefile_is_read_with_its_attributes(imported, tmp_path):
    town.lines(tmp_path / "a.shp", TEE, crs="EPSG:32632", name_=["Rua São João", "B"])
    with zipfile.ZipFile(tmp_path / "roads.zip", "w") as archive:
        for part in tmp_path.glob("a.*"):
            archive.write(part, f"deep/{part.name}")
    assert steps(imported("roads.zip")) == [1, 1, 2, 2, 4, 4]
    assert core.load("map.json").network.street(0) == "Rua São João"


def test_geojson_may_name_another_coordinate_system(imported, tmp_path):
    assert steps(imported(town.lines(tmp_path / "a.geojson", TEE, crs="EPSG:3857"))) == [1, 1, 2, 2, 4, 4]


def test_time_comes_from_speed(imported, tmp_path):
    path = town.lines(tmp_path / "a.gpkg", TEE, maxspeed=["36", "18"], oneway=["yes", "yes"])
    assert sorted(imported(path).values()) == pytest.approx([STEP / 10, STEP / 5, 4 * STEP / 5], rel=1e-3)
    assert core.load("map.json").unit == "s"


def test_a_cost_is_shared_among_the_pieces_of_its_line(imported, tmp_path):
    path = town.lines(tmp_path / "a.gpkg", TEE, toll=[9.0, 5.0])
    assert sorted(imported(path, "--scenarios", "toll", "--one-way").values()) == pytest.approx([3, 5, 6])


@pytest.fixture
def crossed_tee(tmp_path):
    return town.lines(tmp_path / "a.gpkg", [*TEE, [(2, -1), (2, 2)]])


def test_lines_that_cross_stay_apart(imported, crossed_tee):
    assert steps(imported(crossed_tee)) == [1, 1, 2, 2, 3, 3, 4, 4]
    assert "2 of its 8 arcs lie outside the largest" in imported.remarks


def test_the_largest_piece_can_be_kept_alone(imported, crossed_tee):
    assert steps(imported(crossed_tee, "--largest")) == [1, 1, 2, 2, 4, 4]


@pytest.mark.parametrize(("gap", "options", "nodes"), [(0.3, [], 3), (2, [], 4), (2, ["--tolerance", 3], 3)])
def test_the_tolerance_is_in_metres(imported, tmp_path, gap, options, nodes):
    imported(town.lines(tmp_path / "a.gpkg", [[(0, 0), (1, 0)], [(1 + gap / STEP, 0), (2, 0)]]), *options)
    assert core.load("map.json").network.node_count == nodes


def test_node_ids_are_kept(imported, tmp_path):
    path = town.lines(
        tmp_path / "a.gpkg", [[(0, 0), (1, 0)], [(1, 0), (1, 2)]], source=[7, 8], target=[8, 9], cost=[5, 6]
    )
    assert imported(path, "--one-way") == {"7>8": 5, "8>9": 6}


@pytest.fixture
def lakes(tmp_path):
    """A GeoPackage, a.gpkg, with one layer of areas."""
    return town.areas(tmp_path / "a.gpkg", [(0, 0, 1, 1)], name="lakes")


def test_areas_are_refused_as_a_network(refused, lakes):
    assert "add them as a hazard" in refused("import", lakes)


def test_the_only_layer_of_lines_is_chosen(imported, lakes):
    assert len(imported(town.lines(lakes, TEE, name="roads"))) == 6


def test_of_several_layers_of_lines_one_must_be_named(imported, refused, lakes, tmp_path):
    town.lines(tmp_path / "a.gpkg", TEE, name="roads")
    town.lines(tmp_path / "a.gpkg", TEE[:1], name="rails")
    assert "(--layer)" in refused("import", "a.gpkg")
    assert len(imported("a.gpkg", "--layer", "rails")) == 2


@pytest.mark.parametrize(
    ("name", "text", "what"),
    [
        ("a.net.xml", '<?xml version="1.0"?>\n<!-- made -->\n<net version="1.9"></net>', "a SUMO network"),
        ("a.xml", '<!DOCTYPE network SYSTEM "network_v2.dtd">\n<network></network>', "a MATSim network"),
        ("a.gpkg", "<OGRVRTDataSource><SrcDataSource>b.gpkg</SrcDataSource></OGRVRTDataSource>", "a virtual data set"),
        ("a.tif", '<VRTDataset rasterXSize="1"></VRTDataset>', "a virtual data set"),
        ("a.osm.pbf", "<!DOCTYPE html><html></html>", "a web page"),
    ],
)
def test_other_files_are_refused_by_what_they_are(refused, dry, tmp_path, name, text, what):
    (tmp_path / name).write_text(text)
    assert f"{name} is {what}" in refused("import", name)
    assert f"{name} is {what}" in refused("hazard", "map.json", name, "--close")


@pytest.mark.parametrize("name", ["a.png", "a.tif"])
def test_a_picture_is_refused_as_a_hazard(refused, dry, tmp_path, name):
    Image.new("L", (4, 4)).save(tmp_path / name)
    assert f"{name} is a picture" in refused("hazard", "map.json", name, "--close")


def test_a_picture_is_refused_as_a_network(refused, tmp_path):
    Image.new("L", (4, 4)).save(tmp_path / "a.png")
    assert "a.png is a picture" in refused("import", "a.png")


def test_a_linked_coordinate_system_is_not_followed(refused, tmp_path):
    path = town.lines(tmp_path / "a.geojson", TEE)
    link = {"crs": {"type": "link", "properties": {"href": "other.prj"}}}
    path.write_text(json.dumps(json.loads(path.read_text()) | link))
    assert "a.geojson, crs: it points elsewhere" in refused("import", path)


def test_the_limit_on_size_holds_for_an_unpacked_archive(refused, tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.shp", bytes(10**6))
    monkeypatch.setattr(limits, "FILE_BYTES", 10**5)
    assert "limit" in refused("import", "a.zip")


@pytest.fixture
def without_extra(dry, monkeypatch):
    """Imports the town, and then hides the libraries of the maps extra and forgets the modules that use them."""
    prefix = f"{maps.__name__}."
    for name in [name for name in sys.modules if name.startswith(prefix)]:
        monkeypatch.delitem(sys.modules, name)
        monkeypatch.delattr(maps, name.removeprefix(prefix))
    for library in ("osmium", "pyogrio", "shapely", "pyproj", "rasterio"):
        monkeypatch.setitem(sys.modules, library, None)


@pytest.mark.parametrize(
    "command",
    [
        "import town.osm",
        "import a.geojson",
        "hazard map.json a.geojson --close",
        "hazard map.json a.tif --close",
    ],
)
def test_without_the_extra_a_map_says_what_to_install(refused, without_extra, tmp_path, command):
    (tmp_path / "a.geojson").write_text('{"type": "FeatureCollection", "features": []}')
    Image.new("L", (4, 4)).save(tmp_path / "a.tif")
    assert 'pip install ".[maps]"' in refused(*command.split())


@pytest.mark.parametrize(("suffix", "status"), [("geojson", 0), ("gpx", 0), ("gpkg", 2)])
def test_of_the_exports_of_a_route_only_a_geopackage_needs_the_extra(run, without_extra, suffix, status):
    assert run("solve", "map.json", "--start", "West Lane", "--goal", "0, 10.004", "-o", "s.json")[0] == 0
    assert run("export", "s.json", "-o", f"a.{suffix}")[0] == status


@needs_maps
def test_the_roads_of_miami_keep_their_one_way_lines(imported):
    imported(MAPS / "miami" / "base_graph_edges.gpkg")
    assert core.load("map.json").network.arc_count == 2 * 1155 - 482


@needs_maps
@pytest.mark.parametrize("name", ["lines.geojson", "terai_roads_final_small.shp"])
def test_real_layers_without_node_ids_are_joined_up(imported, name):
    imported(MAPS / "lines" / name)
    network = core.load("map.json").network
    assert network.geographic
    assert network.node_count < network.arc_count


@pytest.mark.parametrize("name", ["a.osm", "a.geojson"])
def test_a_map_may_be_in_utf_16(imported, tmp_path, name):
    path = town.town(tmp_path / name) if name == "a.osm" else town.lines(tmp_path / name, TEE)
    expected = imported(path)
    path.write_text(path.read_text(encoding="utf-8"), encoding="utf-16")
    assert imported(path) == expected
