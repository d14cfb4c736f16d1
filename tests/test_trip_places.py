"""Where trips begin and end, how much they count, and who is cut off.

The town is a ring: 1 to 2 by Low Road (715 m), 2 to 3 (556 m), 3 to 4 by High Road and 4 to 1, all at 10 m/s.
"""

import csv
import math
import os
import random
import sys
from dataclasses import replace
from pathlib import Path

import networkx as nx
import numpy as np
import openpyxl
import pyogrio
import pyproj
import pytest
import shapely

from choquet_gui import core
from choquet_gui.core.formats import networks
from choquet_gui.core.formats.reading import Reading

FAULTS = Path(__file__).parent / "data" / "faults"
PLACES = FAULTS / "places"
CLINICS = PLACES / "clinics.geojson"
AT_NODE_2 = PLACES / "goal.csv"
LOW_ROAD = pytest.approx(71.5, abs=0.1)
HILL = pytest.approx(55.6, abs=0.1)
UTM = "EPSG:32632"
EAST, NORTH = pyproj.Transformer.from_crs("EPSG:4326", UTM, always_xy=True).transform(10, 50)
"""Node 1."""


@pytest.fixture(scope="module")
def town():
    return networks.read([FAULTS / "town.geojson"], Reading())


class Outcome:
    def __init__(self, status, out, remarks):
        self.status = status
        self.out = out
        self.remarks = remarks

    def column(self, name):
        assert self.status == 0, self.remarks
        with open("out.csv", encoding="utf-8-sig", newline="") as file:
            return [row[name] for row in csv.DictReader(file)]

    def numbers(self, name):
        return [float(cell) for cell in self.column(name)]


@pytest.fixture
def trips(run, town):
    """Runs the command, by default on the town. A word with a line break stands for a file of that text."""

    def trips(*words, on=town):
        core.save(on, "a.json")
        words = list(words)
        for index, word in enumerate(words):
            if "\n" in str(word):
                words[index] = Path(f"t{index}.csv")
                words[index].write_text(word)
        return Outcome(*run("trips", "a.json", *words, "-o", "out.csv"))

    return trips


def write_layer(path, geometries, crs, layer=None, **attributes):
    kind = geometries[0].geom_type
    fields = [np.array(cells, dtype=object if isinstance(cells[0], str) else None) for cells in attributes.values()]
    pyogrio.raw.write(
        path, shapely.to_wkb(geometries), fields, list(attributes), layer=layer, geometry_type=kind, crs=crs
    )
    return path


# Ids beside positions.


@pytest.mark.parametrize(
    "table",
    [
        PLACES / "numbered.csv",
        "id,lat,lon\n2,50,10\n",
        "ID;POINT_X;POINT_Y\n2;10,0;50,0\n",
        "id,Latitude (deg),Longitude (deg)\n2,50,10\n",
        "id;Breite;Länge\n2;50,000;10,000\n",
        "id,latitud,longitud\n2,50,10\n",
        "id,WKT\n2,POINT (10 50)\n",
        'id,location\n2,"50.0, 10.0"\n',
        f"id,x,y,lat,lon\n2,{EAST},{NORTH},50,10\n",
    ],
)
def test_a_place_s_own_number_is_not_taken_for_a_node(trips, table):
    outcome = trips(table, "--to", AT_NODE_2)
    assert outcome.numbers("mean") == [LOW_ROAD]
    assert outcome.column("from_id") == ["2"]
    assert "--places-by id" in outcome.remarks


def test_a_german_grid_s_headings_are_coordinates(trips):
    outcome = trips(f"id,Rechtswert,Hochwert\n2,{EAST},{NORTH}\n", "--to", AT_NODE_2, "--crs", UTM)
    assert outcome.numbers("mean") == [LOW_ROAD]


def test_ids_can_be_taken_for_nodes_on_request(trips):
    assert trips(PLACES / "numbered.csv", "--to", AT_NODE_2, "--places-by", "id").numbers("mean") == [0]


def test_a_trip_s_positions_count_where_its_ids_disagree(trips):
    outcome = trips("from,to,from_x,from_y,to_x,to_y\n2,3,10,50,10.01,50\n")
    assert outcome.numbers("mean") == [LOW_ROAD]
    assert (outcome.column("from_id"), outcome.column("to_id")) == (["2"], ["3"])


def test_ids_that_agree_with_their_positions_stand_for_their_nodes(trips):
    outcome = trips("from,to,from_lat,from_lon,to_lat,to_lon\n1,2,50,10,50,10.01\n")
    assert (outcome.column("from"), outcome.column("to")) == (["1"], ["2"])
    assert "--places-by" not in outcome.remarks


def test_a_place_without_a_position_is_not_found_by_its_own_number(trips):
    outcome = trips("id,x,y\n7,10,50\n3,,\n", "--to", AT_NODE_2)
    assert outcome.column("status") == ["optimal", "unknown_place"]
    assert "t0.csv, row 3 has no position" in outcome.column("note")[1]


def test_an_id_may_be_written_as_a_float(trips):
    assert trips("from,to\n1.0,2.0\n").numbers("mean") == [LOW_ROAD]


def test_one_end_may_be_a_node_and_the_other_a_position(trips):
    outcome = trips("trip_id,from,to_name,to_lat,to_lon\nT1,1,Mill,50,10.01\n")
    assert outcome.numbers("mean") == [LOW_ROAD]
    assert (outcome.column("trip_id"), outcome.column("to_name")) == (["T1"], ["Mill"])


# Layers and coordinate systems.


def test_a_layer_of_points_brings_its_names(trips):
    outcome = trips(AT_NODE_2, "--to", CLINICS)
    assert outcome.column("to_name") == ["East Clinic", "Hill Clinic"]
    assert outcome.numbers("mean") == [0, HILL]


@pytest.mark.parametrize("name", ["homes.gpkg", "homes.shp", "homes.geojson"])
def test_a_layer_is_read_in_its_own_system(trips, name):
    outcome = trips(write_layer(name, [shapely.Point(EAST, NORTH)], UTM, id=[2]), "--to", AT_NODE_2)
    assert outcome.numbers("mean") == [LOW_ROAD]
    assert outcome.column("from_id") == ["2"]


def test_the_numbers_that_geojson_gives_its_features_are_their_ids(trips):
    feature = '{"type": "Feature", "id": 3, "properties": {}, "geometry": {"type": "Point", "coordinates": [10, 50]}}'
    outcome = trips(f'{{"type": "FeatureCollection", "features": [{feature}]}}\n', "--to", AT_NODE_2)
    assert (outcome.column("from_id"), outcome.numbers("mean")) == (["3"], [LOW_ROAD])


@pytest.mark.parametrize("header", ["", "place\n"])
@pytest.mark.parametrize("street", ["Rocky Point", "Market Place"])
def test_a_street_s_name_is_not_taken_for_a_header(trips, header, street):
    outcome = trips(f"{header}Low Road\n{street}\nHigh Road\n", "--to", AT_NODE_2)
    assert outcome.column("from") == ["Low Road", street, "High Road"]


def test_two_layers_of_one_file_can_be_chosen(trips):
    write_layer("both.gpkg", [shapely.Point(10, 50)], "EPSG:4326", layer="homes", name=["Farm"])
    write_layer("both.gpkg", [shapely.Point(10.01, 50)], "EPSG:4326", layer="clinics", name=["East"])
    outcome = trips("both.gpkg", "--layer", "homes", "--to", "both.gpkg", "--to-layer", "clinics")
    assert (outcome.column("from_name"), outcome.column("to_name")) == (["Farm"], ["East"])


def test_an_area_is_taken_at_a_point_within_it(trips):
    zones = write_layer("zones.gpkg", [shapely.box(9.999, 49.999, 10.001, 50.001)], "EPSG:4326", name=["West"])
    outcome = trips(zones, "--to", AT_NODE_2)
    assert outcome.numbers("mean") == [LOW_ROAD]
    assert "one point within them" in outcome.remarks


def test_lines_are_no_places(trips):
    assert "it holds lines" in trips(AT_NODE_2, "--to", FAULTS / "town.geojson").remarks


def test_projected_coordinates_need_their_system(trips):
    outcome = trips(f"id,x,y\n2,{EAST},{NORTH}\n", "--to", AT_NODE_2)
    assert outcome.status == 2
    assert "--crs" in outcome.remarks


@pytest.mark.parametrize("goals", [AT_NODE_2, CLINICS])
def test_a_named_system_spares_the_file_that_is_in_degrees(trips, goals):
    outcome = trips(f"name,easting,northing\nFarm,{EAST},{NORTH}\n", "--to", goals, "--crs", UTM, "--nearest")
    assert outcome.numbers("mean") == [LOW_ROAD]


def test_a_system_that_has_no_effect_says_so(trips):
    assert "--crs has no effect" in trips(PLACES / "demand.csv", "--crs", UTM).remarks


def test_x_and_y_are_the_network_s_own_if_it_is_not_on_the_globe(trips):
    plane = core.Instance.from_arrays([0, 1], [1, 2], [[3], [4]], xy=[[0, 0], [100, 0], [200, 0]])
    outcome = trips("id,x,y\n0,100,5\nfar,9000,0\n", "--to", "2\n", on=plane)
    assert outcome.column("mean") == ["4", ""]
    assert outcome.column("from_moved") == ["5", ""]


def test_a_far_move_to_the_network_is_measured_and_noted(trips):
    outcome = trips(PLACES / "mid_block.csv")
    assert outcome.numbers("from_moved")[2] == pytest.approx(0.015 * 111_195, abs=1)
    assert outcome.numbers("to_moved")[2] == 0
    assert ["moved 1.7 km" in note for note in outcome.column("note")] == [False, False, True]


@pytest.mark.parametrize(
    "words",
    [
        ["from,to\n"],
        [",1,2\n1,0,0\n2,0,0\n"],
        ["\n", "--to", AT_NODE_2],
        [AT_NODE_2, "--to", "lat,lon\n"],
        [AT_NODE_2, "--to", "id\n"],
        [AT_NODE_2, "--to", '{"type": "FeatureCollection", "features": []}\n'],
    ],
)
def test_no_trips_at_all_is_an_error(trips, words):
    outcome = trips(*words)
    assert outcome.status == 2
    assert "no trips" in outcome.remarks
    assert not os.path.exists("out.csv")


@pytest.mark.parametrize("places", [CLINICS, AT_NODE_2, PLACES / "numbered.csv"])
def test_a_list_of_places_needs_goals(trips, places):
    assert "--to or --nearest" in trips(places).remarks


@pytest.mark.skipif(sys.platform == "win32", reason="it names a pipe by its descriptor")
@pytest.mark.parametrize("text", ["2\n3\n", CLINICS.read_text()], ids=["lines", "layer"])
def test_places_may_come_through_a_pipe(trips, text):
    reading_end, writing_end = os.pipe()
    os.write(writing_end, text.encode())
    os.close(writing_end)
    outcome = trips(AT_NODE_2, "--to", f"/dev/fd/{reading_end}")
    os.close(reading_end)
    assert outcome.numbers("mean") == [0, HILL]


# Weights.

TWO_CHOICES = core.Instance.from_arrays(
    [0, 0, 1], [1, 1, 2], [[2, 10], [7, 7], [6, 6]], capacity={"kind": "worst_case"}
)
"""From 0 to 1, caution pays 7 in place of a mean of 6 and a worst of 10. From 1 to 2 it is 6 either way."""


def test_weights_count_in_the_totals(trips):
    outcome = trips("from,to,Trips\n0,1,9\n1,2,1\n", "--weight", "trips", on=TWO_CHOICES)
    assert outcome.column("weight") == ["9", "1"]
    # 69 against 60, and 69 against 96.
    assert "15 % more on average, and 28 % less" in outcome.out
    assert "weigh 9 of 10" in outcome.out


def test_a_column_that_might_be_weights_is_pointed_out(trips):
    assert "--weight trips" in trips(PLACES / "demand.csv").remarks


@pytest.mark.parametrize(("cell", "cause"), [("-1", "negative"), ("", "blank"), ("many", "not a number")])
def test_a_bad_weight_is_refused_with_its_place(trips, cell, cause):
    outcome = trips(f"from,to,n\n1,2,3\n2,1,{cell}\n", "--weight", "n")
    assert "t0.csv, row 3, column 'n'" in outcome.remarks
    assert cause in outcome.remarks


def test_a_missing_column_of_weights_is_refused(trips):
    assert "Choose one of trips" in trips(PLACES / "demand.csv", "--weight", "people").remarks


@pytest.mark.parametrize(
    ("starts", "goals"), [("id,people\n1,5\n4,7\n", "2\n"), ("2\n", "id,people\n1,5\n4,7\n")], ids=["starts", "goals"]
)
def test_the_weights_of_a_list_go_to_its_places_trips(trips, starts, goals):
    assert trips(starts, "--to", goals, "--weight", "people").numbers("weight") == [5, 7]


@pytest.mark.parametrize(
    "matrix",
    [
        PLACES / "matrix.csv",
        "from/to,1,2\n1,,900\n2,40,\n",
        "origin;1;2\n1;-;900,0\n2;40,0;-\n",
        '"1","2"\n"1",0,900\n"2",40,0\n',
        "Trips in 2020\n,1,2,Total\n1,0,900,900\n2,40,0,40\nTotal,40,900,940\n",
        "<NUMBER OF ZONES> 2\n<END OF METADATA>\n\nOrigin 1\n 1 : 0.0; 2 : 900.0;\nOrigin 2\n 1 : 40.0;\n",
    ],
)
def test_a_matrix_has_a_trip_for_each_cell_above_zero(trips, matrix):
    outcome = trips(matrix)
    assert (outcome.column("from"), outcome.column("to")) == (["1", "2"], ["2", "1"])
    assert outcome.numbers("weight") == [900, 40]


def test_a_matrix_may_be_in_a_workbook(trips):
    book = openpyxl.Workbook()
    for row in ([None, 1, 2], [1, 0, 900], [2, 40, 0]):
        book.active.append(row)
    book.save("od.xlsx")
    assert trips("od.xlsx").numbers("weight") == [900, 40]


def test_a_matrix_of_places_called_a_and_b_is_no_table_of_trips(trips):
    lettered = core.Instance.from_networkx(nx.Graph([("A", "B", {"weight": 2})]))
    assert trips(",A,B\nA,0,900\nB,40,0\n", on=lettered).numbers("weight") == [900, 40]


# The nearest goal.

VALLEY = core.Instance.from_arrays(
    [0, 0, 3, 4, 4],
    [1, 2, 1, 1, 2],
    [[2, 10, 2], [7, 7, 7], [1, math.inf, math.inf], [1, math.inf, 1], [1, 1, math.inf]],
    goals=[1, 2],
    scenarios=["dry", "river", "sea; high"],
    capacity={"kind": "worst_case"},
)
"""Two clinics, at 1 and 2. Node 0 has a choice, 3 is cut off in both floods, and 4 needs another road in each."""
HOMES = "id,people\n0,100\n3,40\n4,7\n2,1\n"


def test_each_place_goes_to_the_best_of_the_goals(trips):
    outcome = trips("1\n4\n", "--to", CLINICS, "--nearest")
    assert outcome.column("to_name") == ["East Clinic", "Hill Clinic"]
    assert outcome.numbers("mean") == [LOW_ROAD, LOW_ROAD]


def test_the_document_s_goals_serve_if_no_others_are_given(trips):
    outcome = trips(HOMES, "--nearest", on=VALLEY)
    assert outcome.column("to") == ["2", "", "", "2"]
    assert outcome.column("neutral_to")[0] == "1"


def test_rows_name_the_scenarios_that_cut_a_place_off(trips):
    outcome = trips(HOMES, "--nearest", on=VALLEY)
    assert outcome.column("cut_off_in") == ["", "river; sea; high", "", ""]
    assert "no one route stays open" in outcome.column("note")[2]


def test_the_last_lines_give_the_weight_that_is_cut_off(trips):
    out = trips(HOMES, "--nearest", "--weight", "people", on=VALLEY).out
    assert "1 of 4 places, of weight 40 out of 148" in out
    assert "in “sea; high” 1 place, of weight 40" in out


def test_a_row_that_is_no_place_does_not_swell_the_total_weight(trips):
    assert "of weight 40 out of 148" in trips(HOMES + "Total,148\n", "--nearest", "--weight", "people", on=VALLEY).out


def test_a_place_is_still_cut_off_when_closures_count_as_a_delay(trips):
    outcome = trips("3\n", "--nearest", "--closure-delay", 5, on=VALLEY)
    assert (outcome.column("status"), outcome.column("cut_off_in")) == (["optimal"], ["river; sea; high"])


def test_a_goal_that_is_not_on_the_network_is_named_and_left_out(trips):
    outcome = trips("1\n", "--to", "name,lat,lon\nFar,51,10\nEast,50,10.01\n", "--nearest")
    assert outcome.column("to_name") == ["East"]
    assert "left out, 1 of 2: Far" in outcome.remarks


def test_a_banned_turn_can_cut_a_place_off():
    roads = core.Instance.from_arrays([0, 1, 0], [1, 2, 2], [[1, 1], [1, 1], [1, math.inf]], scenarios=["dry", "wet"])
    banned = core.Instance.from_dict(roads.to_dict() | {"version": 3, "turns": {"banned": [[0, 1]]}})
    assert next(core.solve_many(banned, [(0, 2)])).details["cut_off_in"] == ["wet"]


def test_in_python_a_list_of_goals_means_the_best_of_them():
    (solution,) = core.solve_many(VALLEY, [(0, [1, 2])])
    assert (solution.details["to"], solution.costs) == (2, [7, 7, 7])


@pytest.mark.parametrize("seed", range(10))
def test_the_scenarios_that_cut_off_are_those_without_a_path(seed):
    rng = random.Random(seed)
    arcs = [rng.sample(range(7), 2) for _ in range(14)] + [[5, 6]]
    costs = [[rng.choice([1, 2, math.inf]) for _ in range(4)] for _ in arcs]
    roads = core.Instance.from_arrays(*zip(*arcs, strict=True), costs)
    through = np.arange(7) != 2
    roads = replace(roads, network=replace(roads.network, through=through))
    for start, solution in enumerate(core.solve_many(roads, [(start, [5, 6]) for start in range(7)])):
        expected = []
        for scenario, name in enumerate(roads.scenarios):
            graph = nx.empty_graph(7, nx.DiGraph)
            for (tail, head), row in zip(arcs, costs, strict=True):
                if row[scenario] < math.inf and (through[tail] or tail == start):
                    graph.add_edge(tail, head)
            if not nx.has_path(graph, start, 5) and not nx.has_path(graph, start, 6):
                expected.append(name)
        assert solution.details.get("cut_off_in", []) == expected


def test_an_optimal_row_keeps_its_figures_without_a_neutral_route(trips):
    capacity = {"kind": "quantile", "level": 0.5, "probabilities": [0.9, 0.1]}
    outcome = trips("from,to\n0,1\n", on=core.Instance.from_arrays([0], [1], [[3, math.inf]], capacity=capacity))
    assert (outcome.column("status"), outcome.column("neutral_mean")) == (["optimal"], [""])
    assert (outcome.column("mean"), outcome.column("worst")) == (["closed"], ["closed"])


def test_exchanged_coordinates_are_pointed_out(trips):
    assert "longitude and latitude exchanged" in trips("name,x,y\nFarm,50.0,10.0\n", "--to", AT_NODE_2).remarks


def test_a_coordinate_system_that_puts_the_places_elsewhere_is_pointed_out(trips):
    outcome = trips(f"name,x,y\nFarm,{EAST},{NORTH}\n", "--to", AT_NODE_2, "--crs", "EPSG:3857")
    assert "Pseudo-Mercator, its places are far from the network" in outcome.remarks


def test_the_summary_of_a_single_trip_is_in_the_singular(trips):
    assert "the one trip that has a route" in trips("from,to\n1,2\n").out


def test_taxi_records_are_a_table_of_trips(trips):
    outcome = trips("pickup_longitude,pickup_latitude,dropoff_longitude,dropoff_latitude\n10,50,10.01,50\n")
    assert outcome.numbers("mean") == [LOW_ROAD]


def test_columns_of_degrees_may_have_minutes_and_seconds(trips):
    assert trips("name,lat,lon\nFarm,50°00'N,10°00'E\n", "--to", AT_NODE_2).numbers("mean") == [LOW_ROAD]
