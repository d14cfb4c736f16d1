"""Layers that tools have made of OpenStreetMap's ways, names cut to ten letters, and the letters F and T."""

import pyogrio
import pytest

from choquet_gui import core
from tests.maps import town
from tests.maps.test_layer_junctions import ROADS, metres
from tests.maps.town import STEP

A = (10, 50)
B = (10.01, 50)
STREET = [[(0, 0), (1, 0)]]
ROW = [[(0, 0), (1, 0)], [(1, 0), (2, 0)], [(2, 0), (3, 0)]]
IDS = {"source": [1, 2, 3], "target": [2, 3, 4]}


@pytest.mark.parametrize(
    ("name", "options", "start", "goal", "length"),
    [
        ("cut_names.zip", [], B, A, 1827),
        ("cut_names.zip", ["--scenarios", "length"], B, A, 1827),
        ("geofabrik.zip", ["--scenarios", "length", "--mode", "car"], A, B, 1827),
        ("geofabrik.zip", ["--scenarios", "length", "--mode", "walk"], A, B, 715),
        ("geofabrik.zip", ["--scenarios", "length", "--ignore-tags"], A, B, 715),
        ("other_tags.geojson", ["--scenarios", "length"], B, A, 1827),
        ("other_tags.geojson", ["--scenarios", "length", "--mode", "walk"], B, A, 715),
        ("f_and_t.geojson", ["--letters", "false-true"], B, A, 715),
        ("f_and_t.geojson", ["--letters", "forward-backward"], (10, 50.005), B, 1271),
    ],
)
def test_a_trip_keeps_to_what_the_layer_says(imported, name, options, start, goal, length):
    imported(ROADS / name, *options)
    assert metres(start, goal) == length


def test_f_and_t_alone_are_asked_about(refused):
    assert "--letters forward-backward" in refused("import", ROADS / "f_and_t.geojson")


def test_f_and_t_are_forward_and_backward_in_geofabriks_layers(imported, tmp_path):
    path = town.lines(tmp_path / "a.shp", ROW, **IDS, fclass=["primary"] * 3, oneway=["F", "T", "F"])
    assert set(imported(path)) == {"1>2", "3>2", "3>4"}


def test_geofabriks_graded_tracks_are_tracks(imported, tmp_path):
    path = town.lines(tmp_path / "a.shp", STREET, fclass=["track_grade2"], oneway=["B"])
    assert list(imported(path, "--mode", "bike").values()) == pytest.approx([STEP / 15 * 3.6] * 2, rel=1e-3)


def test_a_layer_says_that_it_has_no_turn_restrictions(imported):
    imported(ROADS / "geofabrik.zip")
    assert "holds no turn restrictions" in imported.remarks


def test_a_layer_with_no_line_for_the_mode_is_refused(refused, tmp_path):
    path = town.lines(tmp_path / "a.gpkg", STREET, highway=["footway"])
    assert "(footway 1) is open to the mode car" in refused("import", path)


@pytest.mark.parametrize("mode", ["car", "bike", "walk"])
def test_gdals_layer_gives_the_arcs_of_its_extract(imported, tmp_path, mode):
    tags = [
        {"oneway": "yes", "oneway:bicycle": "no"},
        {"oneway": "-1", "maxspeed": "20 mph"},
        {"junction": "roundabout", "note:de": 'ein "Kreisel", \\'},
        {"highway": "motorway"},
        {"highway": "footway", "bicycle": "yes"},
        {"highway": "steps"},
        {"access": "private"},
        {"motor_vehicle:backward": "no"},
        {"route": "ferry", "duration": "0:10"},
        {"maxspeed:forward": "70", "maxspeed:backward": "40"},
    ]
    nodes = {node: (node * node, 0) for node in range(1, len(tags) + 2)}
    extract = town.osm(tmp_path / "a.osm", nodes, [([way, way + 1], tags) for way, tags in enumerate(tags, start=1)])
    expected = sorted(imported(extract, "--mode", mode).values())
    metadata, table = pyogrio.read_arrow(extract, "lines")
    for layer, kind in (("lines", "LineString"), ("multilinestrings", "MultiLineString")):
        rows = table if layer == "lines" else table[:0]
        geometry = {"geometry_name": "wkb_geometry", "geometry_type": kind, "crs": metadata["crs"]}
        pyogrio.write_arrow(rows, tmp_path / "a.gpkg", layer, **geometry)
    assert sorted(imported("a.gpkg", "--mode", mode).values()) == pytest.approx(expected, abs=0.002)


def test_packed_tags_may_be_json(imported, tmp_path):
    path = town.lines(tmp_path / "a.gpkg", STREET, all_tags=['{"highway": "primary", "oneway": "yes", "name": "A"}'])
    assert len(imported(path)) == 1
    assert core.load("map.json").network.street(0) == "A"


def test_tags_that_a_shapefile_cut_short_are_counted(imported, tmp_path):
    path = town.lines(tmp_path / "a.shp", STREET, highway=["primary"], other_tags=['"oneway"=>"yes","surface"=>"asp'])
    assert len(imported(path)) == 1
    assert "cut short, as in a Shapefile: 1." in imported.remarks


def test_a_line_that_is_no_road_is_left_out(imported, tmp_path):
    path = town.lines(tmp_path / "a.gpkg", ROW[:2], highway=["primary", ""], waterway=["", "river"])
    assert len(imported(path)) == 2


@pytest.mark.parametrize(
    ("suffix", "key", "value"),
    [
        ("gpkg", "construction", "yes"),
        ("shp", "constructi", "yes"),
        ("gpkg", "hov_lanes", "designated"),
        ("gpkg", "maxweight", 1.5),
        ("shp", "maxweightr", 1.5),
        ("gpkg", "maxlength", 4),
    ],
)
def test_a_tags_column_keeps_cars_off_its_line(imported, tmp_path, suffix, key, value):
    cells = [value, "no" if isinstance(value, str) else 12]
    path = town.lines(tmp_path / f"a.{suffix}", ROW[:2], highway=["primary", "primary"], **{key: cells})
    assert len(imported(path)) == 2


def test_a_column_for_each_tag_may_have_underscores_for_colons(imported, tmp_path):
    path = town.lines(tmp_path / "a.gpkg", STREET, highway=["primary"], oneway=["yes"], oneway_bicycle=["no"])
    assert len(imported(path, "--mode", "bike")) == 2


@pytest.fixture
def osm2po(tmp_path):
    """A one-way street, a service road that is open to cars, and a footway, as osm2po writes them to a Shapefile."""
    figures = {"clazz": [41, 51, 91], "flags": [3, 3, 4], "km": [0.1] * 3, "kmh": [50, 5, 5]}
    costs = {"cost": [0.002, 0.02, 0.02], "reverse_co": [1e6, 0.02, 0.02]}
    return town.lines(tmp_path / "a.shp", ROW, **IDS, **figures, **costs)


def test_osm2pos_costs_are_hours_and_a_million_is_no_way(imported, osm2po):
    assert imported(osm2po) == {"1>2": 0.002, "2>3": 0.02, "3>2": 0.02}
    assert core.load("map.json").unit == "h"


def test_a_walker_takes_neither_osm2pos_one_way_rules_nor_its_times(imported, osm2po):
    assert list(imported(osm2po, "--mode", "walk").values()) == pytest.approx([STEP / 5 * 3.6] * 6, rel=1e-3)


@pytest.fixture
def osmnx(tmp_path):
    """A one-way street and a footway, which has a row each way."""
    lines = [ROW[0], ROW[1], ROW[1][::-1]]
    ends = {"u": [1, 2, 3], "v": [2, 3, 2], "key": [0, 0, 0], "oneway": [True, False, False]}
    costs = {"length": [STEP] * 3, "travel_time": [9.0] * 3}
    return town.lines(tmp_path / "a.gpkg", lines, **ends, **costs, highway=["primary", "footway", "footway"])


def test_osmnxs_layer_is_kept_whole_unless_a_mode_is_chosen(imported, osmnx):
    assert imported(osmnx) == {"1>2": 9, "2>3": 9, "3>2": 9}
    assert imported(osmnx, "--mode", "car") == {"1>2": 9}


def test_a_walker_has_each_of_osmnxs_streets_once_each_way(imported, osmnx):
    imported(osmnx, "--mode", "walk")
    assert core.load("map.json").network.costs[:, 0] == pytest.approx([STEP / 5 * 3.6] * 4, rel=1e-3)


@pytest.mark.parametrize(
    ("forward", "backward"),
    [
        ("cost", "reverse_cost"),
        ("length", "reverse_length"),
        ("time", "time_reverse"),
        ("time_forward", "time_backward"),
    ],
)
@pytest.mark.filterwarnings("ignore:Normalized/laundered")
def test_a_cut_name_of_the_other_direction_is_read_whole(imported, tmp_path, forward, backward):
    path = town.lines(tmp_path / "a.shp", ROW, **IDS, **{forward: [1, 2, 3], backward: [-1, 5, -1]})
    assert imported(path, "--scenarios", forward[:10]) == {"1>2": 1, "2>3": 2, "3>4": 3, "3>2": 5}


@pytest.mark.filterwarnings("ignore:Normalized/laundered")
def test_two_names_that_are_cut_alike_go_by_their_order(imported, tmp_path):
    costs = {"cost": [1, 1, 1], "reverse_cost": [-1, 1, -1], "cost_s": [7, 8, 9], "reverse_cost_s": [-7, 6, -9]}
    assert imported(town.lines(tmp_path / "a.shp", ROW, **IDS, **costs)) == {"1>2": 7, "2>3": 8, "3>4": 9, "3>2": 6}


@pytest.mark.filterwarnings("ignore:Normalized/laundered")
def test_cut_names_of_ends_and_speeds_are_read_whole(imported, tmp_path):
    path = town.lines(tmp_path / "a.shp", STREET, from_node_id=[7], to_node_id=[8], speed_limit=[36])
    assert imported(path, "--one-way") == {"7>8": pytest.approx(STEP / 10, rel=1e-3)}


def test_a_matrix_of_costs_has_a_row_for_each_feature_however_it_is_cut(imported, tmp_path):
    path = town.lines(tmp_path / "a.gpkg", [[(0, 0), (1, 0), (3, 0)], [(1, 0), (1, 4)]])
    (tmp_path / "costs.csv").write_text("dry,rain,snow\n9,1,1\n5,1,1\n")
    assert list(imported(path, "--costs", "costs.csv", "--one-way").values()) == pytest.approx([3, 6, 5])


def test_bridges_tunnels_and_ferries_are_marked(imported, tmp_path):
    tags = ['"bridge"=>"viaduct"', '"tunnel"=>"yes"', '"route"=>"ferry"']
    imported(town.lines(tmp_path / "a.gpkg", ROW, highway=["primary", "primary", ""], other_tags=tags))
    marks = [set(extras) - {"road"} for extras in core.load("map.json").network.arc_extras[:3]]
    assert marks == [{"bridge"}, {"tunnel"}, {"ferry"}]


def test_a_layer_with_a_row_for_each_direction_keeps_each_rows_cost(imported, tmp_path):
    attributes = {"source": [1, 2], "target": [2, 1], "minutes": [4, 9], "oneway": ["no", "no"]}
    imported(town.lines(tmp_path / "a.gpkg", [ROW[0], ROW[0][::-1]], highway=["primary"] * 2, **attributes))
    assert core.load("map.json").network.costs.tolist() == [[4], [9]]


def test_unknown_directions_are_counted(imported, tmp_path):
    imported(town.lines(tmp_path / "a.gpkg", STREET, highway=["primary"], oneway=["W"]))
    assert "no known direction, such as 'W'" in imported.remarks


def test_what_an_answer_warns_of_is_marked_and_survives_an_export(imported, run, tmp_path):
    tags = ['"access"=>"destination"', '"motor_vehicle:conditional"=>"no @ (7:00-9:00)"', ""]
    imported(town.lines(tmp_path / "a.gpkg", ROW, highway=["primary"] * 3, name_=list("ABC"), other_tags=tags))
    assert run("export", "map.json", "--what", "network", "-o", "b.geojson")[0] == 0
    imported("b.geojson")
    marks = [set(extras) - {"road", "name"} for extras in core.load("map.json").network.arc_extras[:3]]
    assert marks == [{"access_only"}, {"conditional"}, set()]


def test_a_class_that_was_typed_with_a_capital_is_still_a_road(imported, tmp_path):
    assert len(imported(town.lines(tmp_path / "a.gpkg", ROW, highway=["primary", "Primary", "primary"]))) == 6


@pytest.mark.parametrize(
    ("attribute", "cells"),
    [
        ("ONEWAY_IND", ["Y", "N", "N"]),
        ("ONEWAYDIR", ["FT", "", ""]),
        ("einbahn", ["ja", "nein", "nein"]),
        ("TrafDir", ["FT", "TW", "TW"]),
        ("direction", ["FT", "", "B"]),
        ("traffic", ["One-way", "Two-way", "Two-way"]),
        ("sens", ["Sens direct", "Double sens", "Double sens"]),
        ("flow", ["inDirection", "bothDirections", "bothDirections"]),
    ],
)
def test_one_way_streets_are_found_under_other_names_and_codes(imported, tmp_path, attribute, cells):
    path = town.lines(tmp_path / "a.gpkg", ROW, **IDS, **{attribute: cells})
    assert set(imported(path)) == {"1>2", "2>3", "3>2", "3>4", "4>3"}


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["F", "N", "B"], {"1>2", "3>4", "4>3"}),
        (["F", "N", "T"], {"1>2", "4>3"}),
        (["Y", "N", "B"], {"1>2", "2>3", "3>2", "3>4", "4>3"}),
    ],
)
def test_an_n_closes_a_road_where_it_cannot_mean_no(imported, tmp_path, cells, expected):
    assert set(imported(town.lines(tmp_path / "a.gpkg", ROW, **IDS, oneway=cells))) == expected


def test_an_attribute_of_feet_gives_no_directions(imported, tmp_path):
    assert len(imported(town.lines(tmp_path / "a.gpkg", ROW, **IDS, measure=["FT"] * 3))) == 6


def test_a_second_attribute_of_directions_is_pointed_out(imported, tmp_path):
    imported(town.lines(tmp_path / "a.gpkg", ROW, **IDS, oneway=["Y", "Y", "N"], travel=["FT", "TF", ""]))
    assert "Directions come from 'oneway'. If 'travel' gives them" in imported.remarks


def test_a_layer_whose_costs_give_directions_is_not_called_two_way(imported):
    imported(ROADS / "cut_names.zip", "--scenarios", "length")
    assert "every line is taken as two-way" not in imported.remarks


@pytest.mark.parametrize("suffix", ["geojson", "gpkg"])
def test_our_own_export_of_unnamed_streets_comes_back_with_classes_and_no_names(imported, run, tmp_path, suffix):
    imported(town.osm(tmp_path / "a.osm", {1: (0, 0), 2: (1, 0)}, [([1, 2], {})]))
    run("export", "map.json", "--what", "network", "-o", f"a.{suffix}")
    imported(f"a.{suffix}")
    arc = core.load("map.json").to_dict()["arcs"][0]
    assert (arc.get("name"), arc["road"]) == (None, "residential")


@pytest.mark.parametrize(("cells", "street"), [(["A1", "B2", "C3"], "A1"), (["primary", "track", "service"], None)])
def test_an_attribute_called_road_names_the_streets_unless_it_holds_classes(imported, tmp_path, cells, street):
    imported(town.lines(tmp_path / "a.gpkg", ROW, **IDS, road=cells))
    assert core.load("map.json").to_dict()["arcs"][0].get("name") == street
