"""Networks as other tools write them."""

import csv
import io
import math
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.common import SHARED
from choquet_gui import core
from choquet_gui.core.formats import networks
from choquet_gui.core.formats.reading import Reading
from tests.core.tables import TABLES, run_import
from tests.core.test_import import TNTP, arcs
from tests.effort import examples
from tests.support import NETWORKS, needs_networks


class Street(NamedTuple):
    """``way`` is 1 from tail to head, -1 from head to tail, and 0 for both."""

    tail: int
    head: int
    way: int
    forward_cost: float
    backward_cost: float


class Arc(NamedTuple):
    tail: int
    head: int
    cost: float


class Table(NamedTuple):
    """A tool's table, and the streets that it stands for. In ``header`` a dash is a blank heading."""

    header: str
    rows: list[tuple]
    streets: list[Street]
    quoting: int = csv.QUOTE_MINIMAL
    scenario_count: int = 1

    def text(self):
        text = io.StringIO()
        writer = csv.writer(text, quoting=self.quoting)
        if self.header:
            writer.writerow(name.strip("-") for name in self.header.split())
        writer.writerows(self.rows)
        return text.getvalue()


def random_streets(seed):
    random = np.random.default_rng(seed)
    drawn = random.integers(1, 9, (14, 2)).tolist()
    pairs = sorted({(min(pair), max(pair)) for pair in drawn if pair[0] != pair[1]})
    pairs = [pair[:: random.choice([1, -1])] for pair in pairs]
    streets = []
    for tail, head in pairs:
        way = int(random.integers(-1, 2))
        costs = random.integers(1, 400, 2) / 4
        streets.append(Street(tail, head, way, *costs.tolist()))
    return streets


def with_one_cost(streets):
    return [street._replace(backward_cost=street.forward_cost) for street in streets]


def turned_forward(streets):
    """The streets for a tool that knows no street which runs only backward."""
    return [
        Street(street.head, street.tail, 1, street.backward_cost, street.forward_cost) if street.way < 0 else street
        for street in streets
    ]


def arcs_of(streets):
    forward = [Arc(street.tail, street.head, street.forward_cost) for street in streets if street.way >= 0]
    backward = [Arc(street.head, street.tail, street.backward_cost) for street in streets if street.way <= 0]
    return sorted(forward + backward)


def gmns(streets):
    streets = with_one_cost(turned_forward(streets))
    rows = [
        (link, "", tail, head, "true" if way else "false", (-1) ** link, cost, -2, 1800, 25, 2, "")
        for link, (tail, head, way, cost, _) in enumerate(streets)
    ]
    header = "link_id name from_node_id to_node_id directed dir_flag length grade capacity free_speed lanes toll"
    return Table(header, rows, streets)


def pgrouting(streets):
    rows = []
    for link, (tail, head, way, forward_cost, backward_cost) in enumerate(streets):
        cost = forward_cost if way >= 0 else -forward_cost
        reverse_cost = backward_cost if way <= 0 else -1
        rows.append((link, 7, 112, 3, tail, head, 9, cost, reverse_cost, way or 2, tail, tail, head, head, 50))
    header = "gid osm_id tag_id length_m source target source_osm cost reverse_cost one_way x1 y1 x2 y2"
    return Table(f"{header} maxspeed_forward", rows, streets)


def aequilibrae(streets):
    rows = []
    for link, (tail, head, way, forward_cost, backward_cost) in enumerate(streets):
        time_ab = forward_cost if way >= 0 else ""
        time_ba = backward_cost if way <= 0 else 0
        rows.append((link, link, tail, head, way, 9, "c", 30, 30, time_ab, time_ba, 900, ""))
    header = (
        "ogc_fid link_id a_node b_node direction distance modes speed_ab speed_ba travel_time_ab "
        "travel_time_ba capacity_ab capacity_ba"
    )
    return Table(header, rows, streets)


def osmnx(streets):
    two_way = [{street.tail, street.head} for street in streets if street.way == 0]
    rows = [
        (tail, head, 0, "[1, 2]", "primary", {tail, head} not in two_way, tail > head, 9, "30 mph", 2, 48.3, cost)
        for tail, head, cost in arcs_of(streets)
    ]
    return Table("u v key osmid highway oneway reversed length maxspeed lanes speed_kph travel_time", rows, streets)


def dodgr(streets):
    rows = [
        (1, edge, tail, tail, tail, head, head, head, 3, 4, "path", 77, 1, 2, cost)
        for edge, (tail, head, cost) in enumerate(arcs_of(streets))
    ]
    header = (
        "geom_num edge_id from_id from_lon from_lat to_id to_lon to_lat d d_weighted highway "
        "way_id component time time_weighted"
    )
    return Table(header, rows, streets)


def timedelta(seconds):
    return f"0 days {seconds // 3600:02.0f}:{seconds // 60 % 60:02.0f}:{seconds % 60:09.6f}"


def pandas(streets):
    rows = [(row, arc.tail, float(arc.head), timedelta(arc.cost)) for row, arc in enumerate(arcs_of(streets))]
    return Table("- source target delay", rows, streets)


def r_data_frame(streets):
    rows = [(str(row), *arc) for row, arc in enumerate(arcs_of(streets), start=1)]
    return Table("from to weight", rows, streets, quoting=csv.QUOTE_NONNUMERIC)


def cytoscape(streets):
    rows = [
        (100 + 3 * edge, "pp", f"{arc.tail} (pp) {arc.head}", "false", *arc)
        for edge, arc in enumerate(arcs_of(streets))
    ]
    return Table("SUID interaction name selected source target minutes", rows, streets)


def gephi(streets):
    streets = with_one_cost(turned_forward(streets))
    rows = [
        (tail, head, "Directed" if way else "Undirected", edge, "", cost)
        for edge, (tail, head, way, cost, _) in enumerate(streets)
    ]
    return Table("Source Target Type Id Label Weight", rows, streets)


def geofabrik(streets):
    streets = with_one_cost(streets)
    letters = {0: "B", 1: "F", -1: "T"}
    rows = [(tail, head, letters[way], cost) for tail, head, way, cost, _ in streets]
    # F means forward only beside a B. This row has one, and is left out for its cost.
    rows.append((1, 1, "B", math.inf))
    return Table("from to oneway t", rows, streets)


def long_table(streets):
    rows = [(arc.tail, arc.head, hour, arc.cost) for hour in (7, 8) for arc in arcs_of(streets)]
    return Table("from to hour time", rows, streets, scenario_count=2)


def matrix(streets):
    costs = {(arc.tail, arc.head): arc.cost for arc in arcs_of(streets)}
    nodes = sorted({node for ends in costs for node in ends})
    rows = [(tail, *(costs.get((tail, head), 0) for head in nodes)) for tail in nodes]
    return Table(" ".join(["-", *map(str, nodes)]), rows, streets)


def without_header(streets):
    return Table("", arcs_of(streets), streets)


TOOLS = [gmns, pgrouting, aequilibrae, osmnx, dodgr, pandas, r_data_frame, cytoscape, gephi, geofabrik]


@pytest.mark.parametrize("convention", [*TOOLS, long_table, matrix, without_header])
@examples(60)
@given(st.integers(0, 2**32))
def test_a_network_in_a_tools_convention_reads_back(read, convention, seed):
    table = convention(random_streets(seed))
    expected = [(str(tail), str(head), [cost] * table.scenario_count) for tail, head, cost in arcs_of(table.streets)]
    assert sorted(arcs(read(table.text()))) == expected


def test_a_named_cost_keeps_the_directions_of_a_pgrouting_table(read):
    text = "id,source,target,cost,reverse_cost,length_m\n1,1,2,-1,4,70\n2,2,3,1,1,80\n"
    assert sorted(arcs(read(text, scenarios=["length_m"]))) == [("2", "1", [70]), ("2", "3", [80]), ("3", "2", [80])]


def test_dodgr_coordinates_place_the_nodes_in_degrees(tmp_path):
    network = run_import(tmp_path, TABLES / "dodgr_coordinates.csv", "A", "C").instance.network
    assert network.xy[2].tolist() == [10.03, 50.02]
    assert network.geographic is True


def test_yed_nodes_keep_their_places(tmp_path):
    network = run_import(tmp_path, TABLES / "yed.graphml", "Home", "Work").instance.network
    assert network.xy.tolist() == [[15, -15], [55, -515]]


def test_a_yed_edge_runs_the_way_of_its_arrow(read):
    text = (TABLES / "yed.graphml").read_text().replace('<edge source="n1" target="n0"/>', "")
    arrows = '<data key="e"><y:PolyLineEdge><y:Arrows source="standard" target="none"/></y:PolyLineEdge></data></edge>'
    assert arcs(read({"a.graphml": text.replace("</edge>", arrows)})) == [("Work", "Home", [3])]


def test_igraph_names_become_the_ids(read):
    graph = nx.DiGraph([("n0", "n1", {"weight": 2.0})])
    nx.set_node_attributes(graph, {"n0": "Home", "n1": "Work"}, "name")
    assert arcs(read({"a.graphml": "".join(nx.generate_graphml(graph))})) == [("Home", "Work", [2])]


@pytest.fixture
def gmns_instance(tmp_path):
    tables = {
        "link": "link_id,from_node_id,to_node_id,directed,geometry_id,length,free_speed\n1,1,2,false,g,1.1,36\n",
        "node": "node_id,x_coord,y_coord,node_type\n1,10,0,centroid\n2,10.01,0,\n",
        "geometry": 'geometry_id,geometry\ng,"LINESTRING (10.01 0, 10.005 0.001, 10 0)"\n',
        "config": "short_length,long_length,speed,crs\nmeter,kilometer,kph,4326\n",
    }
    for name, text in tables.items():
        (tmp_path / f"{name}.csv").write_text(text)
    return networks.read([tmp_path], Reading())


def test_gmns_lengths_and_speeds_give_travel_times(gmns_instance):
    assert gmns_instance.unit == "s"
    assert gmns_instance.network.costs.ravel() == pytest.approx([110, 110])


def test_no_path_passes_through_a_gmns_centroid(gmns_instance):
    assert gmns_instance.network.through.tolist() == [False, True]


def test_gmns_shapes_come_from_the_geometry_table_in_degrees(gmns_instance):
    assert gmns_instance.network.geographic is True
    assert gmns_instance.network.shapes[1].tolist() == [[10.005, 0.001]]


FLOWS = "From To Volume Cost\n1 2 0 {}\n2 3 0 0\n2 3 100 4\n"


def test_a_flow_cost_that_is_the_bpr_time_needs_no_remark(read):
    read({"X_net.tntp": TNTP}, {"X_flow.tntp": FLOWS.format(1.5)})
    assert not any("BPR" in remark for remark in read.reading.remarks)


def test_a_flow_cost_that_is_not_the_bpr_time_is_noticed(read):
    instance = read({"X_net.tntp": TNTP}, {"X_flow.tntp": FLOWS.format(3.5)}, scenarios=["bpr_time"])
    assert any("not the BPR travel time" in remark and "50 %" in remark for remark in read.reading.remarks)
    assert instance.network.costs.ravel().tolist() == [1.5, 0, 4]


def test_from_networkx_goes_by_its_nodes_and_takes_any_real_number():
    graph = nx.DiGraph()
    graph.add_edge(1, "1", t=Decimal("0.5"))
    graph.add_edge("1", 2.0, t=Fraction(1, 4))
    graph.add_edge(np.int64(2), "", t=np.float32(1))
    graph.add_edge(1.0, "", t=np.array(9))
    solution = core.solve(core.Instance.from_networkx(graph, "t", start=True, goals=[""]))
    assert (solution.path, solution.costs) == ([1, "1", 2, ""], [1.75])


@needs_networks
def test_the_gmns_network_of_lima_reads_whole():
    reading = Reading()
    lima = networks.read([SHARED / "maps" / "gmns-lima"], reading)
    assert lima.network.arc_count == 6095
    assert reading.bad_rows == []
    assert lima.unit == "s"
    assert lima.network.costs[0] == pytest.approx(277 * 0.3048 / (25 * 0.44704))


@needs_networks
@pytest.mark.parametrize(("name", "noticed"), [("ChicagoSketch", True), ("Anaheim", False), ("SiouxFalls", False)])
def test_real_flow_costs_are_compared_with_the_bpr_time(name, noticed):
    reading = Reading()
    networks.read([NETWORKS / "tntp" / f"{name}_net.tntp"], reading)
    assert any("not the BPR" in remark for remark in reading.remarks) == noticed
