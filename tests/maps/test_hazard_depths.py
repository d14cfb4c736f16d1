"""What a layer's values are taken for, and what is said of it."""

from pathlib import Path

import pytest
import shapely

from tests.maps.floods import BOTH, LOW, SAMPLES, cells, features, raster, zones


@pytest.mark.parametrize(("name", "understood"), [("centimetres", "0.1 m"), ("feet", "0.152 m")])
def test_a_bands_own_unit_keeps_a_shallow_road_open(lay, name, understood):
    outcome = lay(SAMPLES / f"{name}.tif", "--flood")
    assert outcome.closed == set()
    assert f"Depths in {name}, up to {understood} on the roads; closes 0 of 8 arcs" in outcome.said


@pytest.mark.parametrize(
    ("deep", "shallow", "stated"),
    [
        (30, 29, {"units": ["Centimeters"]}),
        (300, 299, {"band_tags": {"units": "mm"}}),
        (1, 0.98, {"units": ["US survey foot"]}),
        (12, 11, {"tags": {"UNITS": "inches"}}),
        (3, 2, {"descriptions": ["Water depth (dm)"]}),
        (30, 29, {"descriptions": ["depth_cm"]}),
        (30, 29, {"scales": [0.01]}),
        (30, 29, {"band_tags": {"scale_factor": "0.01"}}),
    ],
)
def test_a_road_closes_from_30_centimetres_however_the_file_says_its_unit(lay, deep, shallow, stated):
    assert lay(raster("a.tif", cells(deep, shallow), **stated), "--flood").closed == LOW


def test_the_picture_of_a_flood_in_centimetres_has_its_scale_in_metres(lay):
    picture = lay(SAMPLES / "centimetres.tif", "--flood").instance.underlays["centimetres"]
    assert picture.scale.high == pytest.approx(0.1)


@pytest.mark.parametrize("effect", ["--flood", "--close"])
def test_a_flood_between_the_roads_closes_none_and_is_no_error(lay, effect):
    outcome = lay(features("pond.geojson", (shapely.box(10.004, 50.002, 10.006, 50.003), {"depth": 2.5})), effect)
    assert outcome.closed == set()
    assert "closes no road" in outcome.said


def test_120_without_a_unit_is_no_depth(refusal):
    assert "120 m is no depth for a road. Name the unit" in refusal(SAMPLES / "no_unit.tif", "--flood")


def test_the_user_can_name_the_unit(lay):
    assert lay(SAMPLES / "no_unit.tif", "--flood", "--depth-unit", "cm").closed == LOW


def test_overruling_the_files_unit_is_remarked_on(lay):
    outcome = lay(raster("a.tif", cells(500, 100), units=["m"]), "--flood", "--depth-unit", "mm")
    assert outcome.closed == LOW
    assert "gives its unit as 'm', but is read in millimetres" in outcome.said


@pytest.mark.parametrize("words", [(), ("--depth-unit", "m")])
def test_water_levels_are_refused(refusal, words):
    assert "look like heights above the sea" in refusal(SAMPLES / "water_level.tif", "--flood", *words)


@pytest.mark.parametrize("stated", [{"descriptions": ["WSE (Max)"]}, {"units": ["m NAP"]}, {"units": ["m a.s.l."]}])
def test_low_water_levels_are_known_by_their_name(refusal, stated):
    assert "heights above the sea" in refusal(raster("a.tif", cells(1.5), **stated), "--flood")


def test_a_flood_without_shallow_water_is_remarked_on(lay):
    assert "may be heights above the sea" in lay(raster("a.tif", cells(4.5, 4.4, 4.2)), "--flood").said


def test_a_velocity_is_no_depth(refusal):
    assert "'m/s', which is no unit of depth" in refusal(raster("a.tif", cells(1.5), units=["m/s"]), "--flood")


def test_whole_numbers_may_be_classes(lay):
    assert "whole numbers from 0 to 3 may be classes" in lay(SAMPLES / "classes.tif", "--flood").said


def test_whole_numbers_with_a_unit_are_no_classes(lay):
    assert "classes" not in lay(raster("a.tif", cells(2), units=["m"]), "--flood").said


def test_a_unit_in_the_files_name_is_remarked_on(lay):
    assert "its name suggests feet" in lay(raster("depth_ft.tif", cells(0.5)), "--flood").said


@pytest.mark.parametrize(("mark", "dtype"), [(9999, "int16"), (255, "uint8"), (65535, "uint16"), (3.4e38, "float32")])
def test_an_undeclared_mark_for_no_data_is_refused_until_it_is_named(lay, refusal, mark, dtype):
    raster("a.tif", cells(1, mark, elsewhere=mark, dtype=dtype))
    assert "looks like a mark for no data" in refusal("a.tif", "--flood")
    assert lay("a.tif", "--flood", "--nodata", mark).closed == LOW


def test_an_undeclared_mark_that_closes_roads_is_remarked_on(lay):
    assert "255 counts as a value" in lay(raster("a.tif", cells(1, 255, dtype="uint8")), "--close").said


def test_closing_every_road_is_remarked_on(lay):
    assert "a.tif closes every road" in lay(raster("a.tif", cells(0.5, 0.5, 0.5)), "--flood").said


@pytest.mark.parametrize("depth", [0, 0.2])
def test_closing_no_road_is_remarked_on(lay, depth):
    assert "a.tif closes no road" in lay(raster("a.tif", cells(depth)), "--flood").said


def test_tunnels_are_counted_and_can_be_spared(run, lay):
    run("import", SAMPLES / "tunnel.osm", "-o", "tunnel.json")
    flood = SAMPLES / "tile_west.tif", "--flood"
    assert "Arcs in tunnels that tile_west.tif affects: 2." in lay(*flood, "--spare-bridges", on="tunnel.json").said
    assert lay(*flood, "--spare-tunnels", on="tunnel.json").closed == set()


def test_an_option_without_effect_says_so(lay):
    assert "has no effect (--band)" in lay(SAMPLES / "wet_and_dry.geojson", "--close", "--band", 2).said


@pytest.mark.parametrize("effect", ["--flood", "--close"])
def test_a_zone_of_unknown_depth_closes_its_road(lay, effect):
    outcome = lay(SAMPLES / "zones.geojson", effect)
    assert outcome.closed == LOW
    assert "means an unknown depth" in outcome.said


@pytest.mark.parametrize("mark", [None, -8888, -1, 9999, -3.4e38])
def test_each_mark_in_an_attribute_is_an_unknown_depth(lay, mark):
    assert lay(zones({"depth": mark}, {"depth": 0.05}), "--flood").closed == LOW


@pytest.mark.parametrize(
    ("low", "high"),
    [
        ({"depth_cm": 35}, {"depth_cm": 25}),
        ({"DEPTH": 1, "LEN_UNIT": "Feet"}, {"DEPTH": 0.5, "LEN_UNIT": "Feet"}),
        ({"depth": 0.4, "unit": "m"}, {"depth": 20, "unit": "cm"}),
    ],
)
def test_areas_say_their_unit_in_their_attributes(lay, low, high):
    assert lay(zones(low, high), "--flood").closed == LOW


def test_areas_that_differ_are_remarked_on(lay):
    said = lay(SAMPLES / "wet_and_dry.geojson", "--close").said
    assert "differ in 'affected': dry, wet. Choose which count (--where)" in said


@pytest.mark.parametrize(
    ("conditions", "closed"),
    [
        (["ZONE=ae"], LOW),
        (["zone!=X"], LOW),
        (["rank=2.0"], LOW),
        (["zone=AE,X"], BOTH),
        (["zone=AE", "zone=X"], BOTH),
        (["zone=AE,X", "rank=2"], LOW),
    ],
)
def test_conditions_choose_areas(lay, conditions, closed):
    layer = zones({"zone": "AE", "rank": 2}, {"zone": "X", "rank": 1})
    assert lay(layer, "--close", *(f"--where={condition}" for condition in conditions)).closed == closed


def test_a_condition_that_nothing_meets_lists_the_values(refusal):
    assert "are dry, wet" in refusal(SAMPLES / "wet_and_dry.geojson", "--close", "--where", "affected=damp")


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("osm_id;depth_cm\n11;40,5\n13;10", ["--flood"]),
        ("osm_id,status\n11,closed\n13,open", ["--close", "--where", "status=closed"]),
    ],
)
def test_a_table_of_ways_has_depths_and_conditions_too(run, lay, table, words):
    run("import", SAMPLES / "tunnel.osm", "-o", "ways.json")
    Path("a.csv").write_text(table)
    assert lay("a.csv", *words, on="ways.json").closed == LOW


@pytest.mark.parametrize("unit", ["Zentimeter", "centimètres", "cm.", "cm above ground", "cm of water"])
def test_other_spellings_of_a_unit_are_understood(lay, unit):
    assert lay(raster("a.tif", cells(30, 29), units=[unit]), "--flood").closed == LOW


def test_a_unit_is_found_under_other_tags(lay):
    assert lay(raster("a.tif", cells(30, 29), tags={"DATA_UNITS": "cm"}), "--flood").closed == LOW


def test_a_band_that_is_named_for_velocity_is_no_depth(refusal):
    assert "do not look like depths" in refusal(raster("a.tif", cells(0.5), descriptions=["Velocity (Max)"]), "--flood")


@pytest.mark.parametrize("mark", ["-3.4e38", "-9999", "-inf"])
def test_a_negative_mark_for_no_data_may_be_a_word_of_its_own(lay, mark):
    outcome = lay(raster("a.tif", cells(0.5, float(mark))), "--flood", "--nodata", mark)
    assert outcome.closed == LOW
    assert "--nodata" not in outcome.said


@pytest.mark.parametrize(
    ("deep", "shallow"),
    [
        ("30 cm", "29 cm"),
        ("0.3m", "29CM"),
        ("0,4", "0,1"),
        ("1 ft", '11"'),
        ("0.15 - 0.5", "0 to 0.15"),
        ("15cm–50cm", "< 15 cm"),
        ("> 0.1 m", "up to 0.1 m"),
        ("40 cm", "0"),
    ],
)
def test_depths_may_be_written_as_text(lay, deep, shallow):
    assert lay(zones({"depth": deep}, {"depth": shallow}), "--flood").closed == LOW


def test_the_reading_of_a_range_is_told(lay):
    assert "'0.1 - 0.5' counts as its deep end" in lay(zones({"depth": "0.1 - 0.5"}, {"depth": "0"}), "--flood").said


def test_a_bare_depth_among_those_with_units_is_asked_about(refusal):
    message = refusal(zones({"depth": "10 cm"}, {"depth": "0.4"}), "--flood")
    assert "feature 2, attribute 'depth': this depth has no unit" in message


def test_the_users_unit_is_for_the_depths_that_lack_one(lay):
    assert lay(zones({"depth": "0.4"}, {"depth": "10 cm"}), "--flood", "--depth-unit", "m").closed == LOW


def test_a_cell_that_is_no_depth_is_pointed_out(refusal):
    message = refusal(zones({"depth": "40 cm"}, {"depth": "3 m/s"}), "--flood", "--field", "depth")
    assert "feature 2, attribute 'depth': '3 m/s' is not a number" in message


def test_a_single_whole_value_is_not_called_a_range(lay):
    assert "its one value on the roads, 2, may be a class" in lay(zones({"depth": 2}, {"depth": 2}), "--flood").said


def test_the_cell_that_keeps_depths_from_being_read_is_named(refusal):
    message = refusal(zones({"depth": "40 cm"}, {"depth": "knee-deep"}), "--flood")
    assert "feature 2, attribute 'depth': 'knee-deep' is no depth" in message
