"""Reading rasters: the files beside them, their bands, their tiles and their size."""

import gzip
from pathlib import Path

import numpy as np
import pyproj
import pytest
import rasterio
import shapely
from rasterio.transform import from_origin

from choquet_gui.core import limits
from choquet_gui.core.formats.maps import ascii_grids, raster_chunks
from tests.maps.floods import BOTH, LOW, SAMPLES, cells, features, raster

pytestmark = pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
NOWHERE = {"crs": None, "transform": None}


def write_aux(band="", dataset=""):
    text = f'<PAMDataset>{dataset}<PAMRasterBand band="1">{band}</PAMRasterBand></PAMDataset>'
    Path("a.tif.aux.xml").write_text(text)


@pytest.mark.parametrize("name", ["sidecar.tif", "depth.asc", "country.tif"])
def test_each_sample_closes_low_road_alone(lay, name):
    assert lay(SAMPLES / name, "--flood").closed == LOW


@pytest.mark.parametrize(
    "notes",
    [
        "<UnitType>cm</UnitType>",
        "<Scale>0.01</Scale>",
        "<Offset>-39.5</Offset>",
        "<NoDataValue>1.0E+01</NoDataValue><UnitType>ft</UnitType>",
        '<Metadata><MDI key="units">cm</MDI></Metadata>',
    ],
)
def test_the_aux_file_says_what_the_values_mean(lay, notes):
    write_aux(band=notes)
    assert lay(raster("a.tif", cells(40, 10)), "--flood").closed == LOW


def test_the_aux_file_places_a_raster(lay):
    write_aux(dataset="<SRS>EPSG:4326</SRS><GeoTransform>9.9985, 0.001, 0, 50.0075, 0, -0.001</GeoTransform>")
    assert lay(raster("a.tif", cells(0.5), options=NOWHERE), "--flood").closed == LOW


@pytest.mark.parametrize("world_file", ["a.tfw", "A.TFW", "a.tifw", "a.wld"])
def test_a_world_file_and_a_prj_file_place_a_raster(lay, world_file):
    east, north = pyproj.Transformer.from_crs(4326, 32632, always_xy=True).transform(10.005, 50)
    Path("a.prj").write_text(pyproj.CRS(32632).to_wkt("WKT1_ESRI"))
    # The world file gives the cell's centre. Taken for its corner, it would have this one cell miss the road.
    Path(world_file).write_text(f"20\n0\n0\n-20\n{east}\n{north - 5}\n")
    assert lay(raster("a.tif", np.full((1, 1), 0.5), options=NOWHERE), "--flood").closed == LOW


@pytest.mark.parametrize(
    "definition",
    [
        "Projection GEOGRAPHIC\nDatum WGS84\nZunits FEET\nUnits DD\nParameters\n",
        pyproj.CRS("EPSG:4326+6360").to_wkt("WKT1_ESRI"),
        pyproj.CRS("EPSG:4326+6360").to_wkt("WKT1_GDAL"),
    ],
    ids=["ArcInfo", "ESRI", "GDAL"],
)
def test_a_prj_file_says_that_the_depths_are_feet(lay, definition):
    Path("a.prj").write_text(definition)
    assert lay(raster("a.tif", cells(1.5, 0.5), options={"crs": None}), "--flood").closed == LOW


@pytest.mark.parametrize("internal", [True, False])
def test_a_mask_hides_cells(lay, internal):
    raster("a.tif", cells(0.5, 0.5))
    with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=internal), rasterio.open("a.tif", "r+") as file:
        file.write_mask(cells(255, 0, elsewhere=255, dtype="uint8"))
    assert Path("a.tif.msk").exists() != internal
    assert lay("a.tif", "--flood").closed == LOW


def test_an_alpha_band_hides_cells(lay):
    bands = cells(1, 1, dtype="uint8"), cells(255, 0, elsewhere=255, dtype="uint8")
    assert lay(raster("a.tif", *bands, options={"alpha": "yes"}), "--close").closed == LOW


def test_a_mask_that_points_at_another_file_is_refused(refusal):
    raster("other.tif", cells(1, dtype="uint8"))
    source = '<SimpleSource><SourceFilename relativeToVRT="1">other.tif</SourceFilename></SimpleSource>'
    Path("a.tif.msk").write_text(
        f'<VRTDataset rasterXSize="14" rasterYSize="9"><VRTRasterBand>{source}</VRTRasterBand></VRTDataset>'
    )
    assert "not a sound GeoTIFF" in refusal(raster("a.tif", cells(0.5)), "--flood")


def test_a_raster_that_points_at_another_file_is_refused(refusal):
    with rasterio.open(raster("a.tif", cells(0.5)), "r+") as file:
        file.update_tags(ns="OVERVIEWS", OVERVIEW_FILE="other.tif")
    assert "points at another file" in refusal("a.tif", "--flood")


def test_a_damaged_aux_file_is_not_passed_over(refusal):
    write_aux(band="<NoDataValue>9999")
    assert "a.tif.aux.xml: this is not plain, sound XML" in refusal(raster("a.tif", cells(0.5)), "--flood")


def test_a_coordinate_system_of_another_planet_is_refused(refusal):
    Path("a.prj").write_text((SAMPLES / "depth.prj").read_text().replace("6378137", "3396190").replace("WGS", "Mars"))
    assert "cannot be converted" in refusal(raster("a.tif", cells(0.5), options={"crs": None}), "--flood")


def test_all_bands_give_a_scenario_each_under_their_names(lay):
    outcome = lay(SAMPLES / "bands.tif", "--flood", "--band", "all")
    assert outcome.instance.scenarios[1:] == ("10 years", "50 years", "100 years")
    assert outcome.closed == LOW


@pytest.mark.parametrize("band", ["3", "100 Years"])
def test_a_band_is_chosen_by_number_or_name(lay, band):
    assert lay(SAMPLES / "bands.tif", "--flood", "--band", band).closed == LOW


def test_the_bands_are_listed_when_none_is_chosen(lay):
    assert "3 “100 years”. Band 1 is used" in lay(SAMPLES / "bands.tif", "--flood").said


def test_a_band_that_is_not_there_is_refused(refusal):
    assert "no band is called '0'" in refusal(SAMPLES / "bands.tif", "--flood", "--band", 0)


def test_the_band_that_is_named_for_depth_is_the_default(lay):
    raster("a.tif", cells(0, 2.5), cells(0.5), descriptions=["velocity", "depth"])
    assert lay("a.tif", "--flood").closed == LOW


def test_a_coloured_picture_is_refused(refusal):
    raster("a.tif", *[cells(20, elsewhere=250, dtype="uint8")] * 3, options={"photometric": "RGB"})
    assert "a picture in red, green and blue" in refusal("a.tif", "--close")


TILES = SAMPLES / "tile_west.tif", SAMPLES / "tile_east.tif"


def test_a_mosaic_is_one_scenario_with_one_picture(lay):
    outcome = lay(*TILES, "--flood", "--mosaic")
    assert outcome.instance.scenarios[1:] == ("tile",)
    assert outcome.closed == BOTH
    assert outcome.instance.underlays["tile"].bounds == pytest.approx((9.998, 49.998, 10.012, 50.007))


def test_roads_outside_a_tile_are_counted(lay):
    assert "which are taken to be unaffected: 2. If it is a tile" in lay(TILES[0], "--flood").said


def test_a_mosaic_passes_over_tiles_without_roads(lay):
    far = raster("far.tif", cells(0.5), options={"transform": from_origin(20, 50, 0.001, 0.001)})
    assert lay(far, *TILES, "--flood", "--mosaic").closed == BOTH


def test_each_tile_keeps_its_own_unit(lay):
    tiles = raster("a.tif", cells(0.5), units=["m"]), raster("b.tif", cells(0, 10), units=["cm"])
    assert lay(*tiles, "--flood", "--mosaic").closed == LOW


HEADER = "ncols 2\nnrows 2\nxllcorner 10.004\nyllcorner 49.998\ncellsize 0.004\n"


@pytest.mark.parametrize(
    "text",
    [
        HEADER + "0 0\n0.5 0\n",
        HEADER + "NODATA_value 9999\n9999 9999 0.5 9999",
        HEADER + "NODATA_value null\nnull nan\n0.5 -9999",
        HEADER + "NODATA_value 3.40282347e+38\n3.4028235e38 0\n0.5 0",
        "\ufeff" + HEADER.upper().replace(".", ",").replace("\n", "\r\n") + "0,1 0\r\n0,5 0\r\n",
        "nrows 2\nncols 2\nxllcenter 10.005\nyllcenter 50.001\ndx 0.001\ndy 0.004\n0 0\n0.5 0\n",
    ],
)
def test_ascii_grids_are_read_in_each_dialect(lay, text):
    Path("a.asc").write_bytes(text.encode())
    assert lay("a.asc", "--flood").closed == LOW


def test_a_packed_ascii_grid_is_read_in_parts(lay, monkeypatch):
    monkeypatch.setattr(ascii_grids, "_CHUNK_BYTES", 150)
    Path("a.asc.gz").write_bytes(gzip.compress((SAMPLES / "depth.asc").read_bytes()))
    assert lay("a.asc.gz", "--flood").closed == LOW


@pytest.mark.parametrize(
    ("body", "fault"),
    [("0 0\n0 wet", "row 2, column 2: 'wet' is not a number"), ("0 0 0", "fewer cells"), ("0 " * 6, "more cells")],
)
def test_a_damaged_ascii_grid_is_refused(refusal, body, fault):
    Path("a.asc").write_text(HEADER + body)
    assert fault in refusal("a.asc", "--flood")


@pytest.fixture
def roads_between(run):
    """Imports a Low Road on the equator and a High Road 0.2° north of it, as far.json."""

    def roads_between(west, east):
        rows = [f"1,2,Low Road,9,{west},0,{east},0", f"3,4,High Road,9,{west},0.2,{east},0.2"]
        Path("far.csv").write_text("\n".join(["from,to,name,minutes,from_lon,from_lat,to_lon,to_lat", *rows]))
        assert run("import", "far.csv", "-o", "far.json")[0] == 0
        return "far.json"

    return roads_between


@pytest.mark.parametrize(
    ("ends", "first_longitude", "wet_longitude"),
    [
        ((-80.15, -79.85), 0, 280.05),
        ((-0.15, 0.15), 0, 359.95),
        ((-0.15, 0.15), 0, 0.05),
        ((179.85, -179.85), 0, 180.05),
        ((179.85, -179.85), -180, -179.95),
        ((-179.85, 179.85), -180, 179.95),
    ],
)
def test_longitudes_come_round_the_globe(lay, roads_between, ends, first_longitude, wet_longitude):
    world = np.zeros((3, 3600), dtype="uint8")
    world[2, int((wet_longitude - first_longitude) * 10)] = 1
    # Far from the roads, but on the long way between the ends of High Road.
    world[0, 900] = 1
    raster("a.tif", world, options={"transform": from_origin(first_longitude, 0.25, 0.1, 0.1)})
    assert lay("a.tif", "--close", on=roads_between(*ends)).closed == LOW


def test_a_projected_raster_may_cross_the_antimeridian(lay, roads_between):
    east, _ = pyproj.Transformer.from_crs(4326, 32660, always_xy=True).transform(179.9, 0)
    place = {"crs": "EPSG:32660", "transform": from_origin(east, 5000, 10_000, 10_000)}
    raster("a.tif", np.array([[0, 0, 0.5]]), options=place)
    assert lay("a.tif", "--close", on=roads_between(-179.95, -179.85)).closed == LOW


@pytest.mark.parametrize(("west", "east"), [(179.9, -179.9), (179.9, 180.1), (180.02, 180.1)])
def test_areas_may_cross_the_antimeridian(lay, roads_between, west, east):
    layer = features("a.geojson", (shapely.box(west, -0.1, east, 0.1), {}))
    assert lay(layer, "--close", on=roads_between(-179.95, -179.92)).closed == LOW


@pytest.mark.parametrize("blocks", [{"tiled": True, "blockxsize": 16, "blockysize": 16}, {"blockysize": 3}])
def test_reading_by_chunks_finds_the_highest_square_that_each_road_meets(lay, monkeypatch, blocks):
    monkeypatch.setattr(raster_chunks, "_LEAST_CELLS", 1)
    depths = np.random.default_rng(0).uniform(0.15, 0.29, (40, 50))
    askew = from_origin(9.9971, 50.0063, 0.0003, 0.0003) * rasterio.Affine.rotation(-7)
    network = lay(raster("a.tif", depths, options=blocks | {"transform": askew}), "--flood").instance.network
    rows, columns = np.indices(depths.shape)
    squares = shapely.box(columns, rows, columns + 1, rows + 1)
    for tail, head, (dry, wet) in zip(network.tails, network.heads, network.costs, strict=True):
        line = shapely.LineString([~askew * tuple(network.xy[node]) for node in (tail, head)])
        millimetres = 1000 * depths[shapely.intersects(line, squares)].max()
        assert 36 * dry / wet == pytest.approx(0.0009 * millimetres**2 - 0.5529 * millimetres + 86.9448, rel=1e-4)


def test_the_limit_is_on_the_cells_that_are_read(refusal, monkeypatch):
    monkeypatch.setattr(limits, "RASTER_CELLS", 10**6)
    assert "more than the limit of 1,000,000 cells" in refusal(SAMPLES / "country.tif", "--flood")


def test_a_block_that_would_fill_the_memory_is_refused(refusal, monkeypatch):
    monkeypatch.setattr(limits, "RASTER_BLOCK_BYTES", 2**20)
    assert "Save it as a tiled GeoTIFF" in refusal(SAMPLES / "country.tif", "--flood")


def test_a_raster_of_one_band_offers_no_choice_of_bands(refusal):
    assert "Its only band is 1" in refusal(SAMPLES / "feet.tif", "--flood", "--band", 2)
