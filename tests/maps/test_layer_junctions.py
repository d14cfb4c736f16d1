"""Where the lines of a layer meet: levels, heights, ends on sides, and the kinds of geometry."""

import json
import math
import struct

import networkx as nx
import numpy as np
import pyogrio.raw
import pytest
import shapely

from choquet_gui import core
from tests.maps import town
from tests.maps.town import STEP
from tests.support import FAULTS

ROADS = FAULTS / "roads"
CROSS = [[(0, 1), (1, 1), (2, 1)], [(1, 0), (1, 1), (1, 2)]]
"""Two lines that share their middle vertex."""
CUT_CROSS = [[(0, 1), (1, 1)], [(1, 1), (2, 1)], [(1, 0), (1, 1)], [(1, 1), (1, 2)]]
TEE = [[(0, 0), (2, 0)], [(1, 3), (1, 0)]]


def graph():
    network = core.load("map.json").network
    arcs = nx.MultiDiGraph()
    arcs.add_weighted_edges_from(zip(network.tails, network.heads, network.costs[:, 0], strict=True))
    return arcs


def piece_count():
    return nx.number_weakly_connected_components(graph())


def metres(start, goal):
    """The least cost in map.json between the nodes nearest to two longitudes and latitudes."""
    xy = core.load("map.json").network.xy
    start_node, goal_node = (np.hypot(*(xy - point).T).argmin() for point in (start, goal))
    return round(nx.shortest_path_length(graph(), start_node, goal_node, weight="weight"))


def with_heights(path, lines, heights):
    features = []
    for line, line_heights in zip(lines, heights, strict=True):
        coordinates = np.column_stack([town.degrees(line), line_heights]).tolist()
        geometry = {"type": "LineString", "coordinates": coordinates}
        features.append({"type": "Feature", "properties": {}, "geometry": geometry})
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


def of_wkb(path, geometries, kind="Unknown", crs="EPSG:32632"):
    pyogrio.raw.write(path, np.array(geometries, dtype=object), [], [], crs=crs, geometry_type=kind)
    return path


def wkb(code, points):
    return struct.pack("<BII", 1, code, len(points)) + np.array(points, dtype="<f8").tobytes()


def wkb_of_parts(code, parts):
    return struct.pack("<BII", 1, code, len(parts)) + b"".join(parts)


def test_a_route_does_not_jump_onto_a_bridge(imported):
    imported(ROADS / "levels.geojson", "--scenarios", "length")
    assert metres((10, 50), (10.005, 50.002)) == 1136


@pytest.mark.parametrize("start", ['{"type": "feature",', '{"type": null,', "{"])
def test_a_feature_with_a_careless_type_is_not_lost(imported, tmp_path, start):
    whole = imported(ROADS / "levels.geojson")
    text = json.dumps(json.loads((ROADS / "levels.geojson").read_text()))
    assert '{"type": "Feature",' in text
    (tmp_path / "careless.geojson").write_text(text.replace('{"type": "Feature",', start, 1))
    assert imported(tmp_path / "careless.geojson") == whole


def test_levels_can_be_ignored(imported):
    imported(ROADS / "levels.geojson", "--ignore-levels")
    assert metres((10, 50), (10.005, 50.002)) == 580


@pytest.mark.parametrize(
    ("first", "last"),
    [("F_ELEV", "T_ELEV"), ("FromLevel", "ToLevel"), ("startGradeSeparation", "endGradeSeparation")],
)
def test_the_levels_of_ends_have_many_names(imported, tmp_path, first, last):
    imported(town.lines(tmp_path / "a.gpkg", CUT_CROSS, **{first: [0, 0, 0, 1], last: [0, 0, 1, 0]}))
    assert piece_count() == 2
    assert core.load("map.json").scenarios == ("length",)


def test_a_node_id_on_two_levels_is_two_nodes(imported, tmp_path):
    ends = {"source": [1, 5, 3, 5], "target": [5, 2, 5, 4], "F_ZLEV": [0, 0, 0, 1], "T_ZLEV": [0, 0, 1, 0]}
    arcs = imported(town.lines(tmp_path / "a.gpkg", CUT_CROSS, **ends), "--one-way")
    assert set(arcs) == {"1>5", "5>2", "3>5 level 1", "5 level 1>4"}


@pytest.mark.parametrize(
    "attribute",
    [
        {"layer": [0, 1]},
        {"bridge": ["F", "T"]},
        {"tunnel": ["", "yes"]},
        {"brunnel": ["", "bridge"]},
        {"roadstructure": ["", "Road In Tunnel"]},
        {"POS_SOL": ["0", "-1"]},
    ],
)
def test_lines_on_different_levels_cross_without_meeting(imported, tmp_path, attribute):
    imported(town.lines(tmp_path / "a.gpkg", CROSS, **attribute))
    assert piece_count() == 2


def test_a_structure_in_words_marks_its_arcs_for_hazards(imported, tmp_path):
    imported(town.lines(tmp_path / "a.gpkg", CUT_CROSS, structure=["Viaduct", "Underpass", "Ford", ""]), "--one-way")
    assert core.load("map.json").network.arc_extras.tolist() == [{"bridge": True}, {"tunnel": True}, None, None]


def test_a_bridge_that_is_cut_over_the_road_does_not_meet_it(imported, tmp_path):
    imported(town.lines(tmp_path / "a.gpkg", CUT_CROSS, layer=[0, 0, 1, 1]))
    assert piece_count() == 2


@pytest.mark.parametrize(
    ("lines", "layers"),
    [
        ([[(0, 0), (1, 0)], [(1, 0), (2, 0)], [(2, 0), (3, 0)]], [0, 1, 0]),
        (TEE, [0, 1]),
        ([[(0, 0), (1, 1)], [(0, 2), (1, 1)], [(1, 1), (2, 0)], [(1, 1), (2, 2)]], [0, 0, 1, 1]),
    ],
    ids=["in line", "on a side", "two carriageways"],
)
def test_a_bridge_meets_the_roads_at_its_ends(imported, tmp_path, lines, layers):
    imported(town.lines(tmp_path / "a.gpkg", lines, layer=layers))
    assert piece_count() == 1


def test_a_road_that_ends_under_a_bridge_does_not_meet_it(imported, tmp_path):
    imported(town.lines(tmp_path / "a.gpkg", TEE, layer=[1, 0]))
    assert piece_count() == 2
    assert "joined to it" not in imported.remarks


@pytest.mark.parametrize(
    ("heights", "pieces"),
    [
        ([[100, 100, 100], [100, 106, 100]], 2),
        ([[100, 100, 100], [100, 100.4, 100]], 1),
        ([[0, 0, 0], [0, 1, 0]], 2),
        ([[0, 0, 0], [300, 301, 302]], 1),
    ],
    ids=["a bridge", "noise", "levels", "a line without heights"],
)
def test_heights_tell_a_bridge_from_a_crossroads(imported, tmp_path, heights, pieces):
    imported(with_heights(tmp_path / "a.geojson", CROSS, heights))
    assert piece_count() == pieces


def test_a_road_goes_on_where_its_height_jumps(imported, tmp_path):
    imported(with_heights(tmp_path / "a.geojson", CUT_CROSS[:2], [[50, 50], [56, 56]]))
    assert piece_count() == 1


@pytest.mark.parametrize(("height", "pieces"), [(55, 1), (50, 2)])
def test_an_end_meets_a_slope_at_the_slopes_height(imported, tmp_path, height, pieces):
    imported(with_heights(tmp_path / "a.geojson", TEE, [[50, 60], [height, height]]))
    assert piece_count() == pieces


def test_a_line_that_ends_on_a_side_is_joined_to_it(imported):
    imported(ROADS / "t_junction.geojson")
    assert metres((10, 50), (10.005, 50.003)) == 691


def test_ends_can_be_left_loose(imported):
    imported(ROADS / "t_junction.geojson", "--loose-ends")
    assert piece_count() == 2


def test_several_ends_cut_a_line_in_the_order_in_which_it_passes_them(imported, tmp_path):
    lanes = [[(east, 1), (east, 0)] for east in (3, 1, 7)]
    path = town.lines(tmp_path / "a.gpkg", [[(8, 0), (0, 0)], *lanes], toll=[8.0, 0.0, 0.0, 0.0])
    tolls = imported(path, "--scenarios", "toll", "--one-way").values()
    assert [toll for toll in tolls if toll] == pytest.approx([1, 4, 2, 1])


def test_an_end_is_found_on_a_side_that_is_straight_only_in_the_layers_system(imported, tmp_path):
    lines = [[(400_000, 6_000_000), (440_000, 6_000_000)], [(420_000, 6_001_000), (420_000, 6_000_000)]]
    imported(of_wkb(tmp_path / "a.gpkg", shapely.to_wkb(shapely.linestrings(lines))))
    assert piece_count() == 1


def test_an_end_that_stops_short_is_counted_and_a_wider_tolerance_joins_it(imported, tmp_path):
    path = town.lines(tmp_path / "a.gpkg", [TEE[0], [(1, 3), (1, 2 / STEP)]])
    imported(path)
    assert piece_count() == 2
    assert "(--tolerance 3): 1." in imported.remarks
    imported(path, "--tolerance", 3)
    assert piece_count() == 1


def test_plain_lines_that_are_stored_as_curves_are_read(imported):
    imported(ROADS / "multicurve.gpkg")
    assert metres((10, 50), (10.01, 50)) == 715


HALF_CIRCLE = wkb(8, [(500_000, 0), (500_100, 100), (500_200, 0)])


@pytest.mark.parametrize(
    "curve",
    [HALF_CIRCLE, wkb_of_parts(9, [HALF_CIRCLE]), wkb_of_parts(11, [wkb_of_parts(9, [HALF_CIRCLE])])],
    ids=["CircularString", "CompoundCurve", "MultiCurve"],
)
@pytest.mark.filterwarnings("ignore:Registering non-standard")
def test_a_curve_is_measured_along_its_arc(imported, tmp_path, curve):
    arcs = imported(of_wkb(tmp_path / "a.gpkg", [curve]), "--one-way")
    assert list(arcs.values()) == pytest.approx([100 * math.pi], rel=0.01)


@pytest.mark.parametrize("suffix", ["gpkg", "shp"])
@pytest.mark.parametrize(("code", "height"), [(2002, ()), (3002, (7,))], ids=["M", "ZM"])
def test_measures_are_no_heights(imported, tmp_path, suffix, code, height):
    lines = [
        wkb(code, [(500_000 + 100 * east, 100 * north, *height, measure) for east, north in line])
        for line, measure in zip(CROSS, (0, 50), strict=True)
    ]
    assert len(imported(of_wkb(tmp_path / f"a.{suffix}", lines))) == 8


def test_the_lines_inside_a_collection_are_read(imported, tmp_path):
    collection = shapely.GeometryCollection([shapely.MultiLineString(CROSS), shapely.Point(5, 5)])
    assert len(imported(town.layer(tmp_path / "a.gpkg", [collection]))) == 8
