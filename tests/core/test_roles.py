"""Tables as their authors meant them."""

import csv
import io
import math
import re
import zipfile
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.common import SHARED
from choquet_gui import cli, core
from choquet_gui.core.formats import networks
from choquet_gui.core.formats.reading import Doubt, Reading, Role
from tests.core.test_import import TNTP, arcs
from tests.support import FAULTS, NETWORKS, needs_networks

TABLES = FAULTS / "tables"
seeds = st.integers(0, 2**32)


@pytest.fixture
def imported(tmp_path, capsys):
    def imported(path, start, goal, *more):
        status = cli.main(
            list(map(str, ["import", path, "--start", start, "--goal", goal, "-o", tmp_path / "a.json", *more]))
        )
        imported.said = capsys.readouterr().err
        return core.load(tmp_path / "a.json") if status == 0 else status

    return imported


@pytest.mark.parametrize(
    ("words", "costs"),
    [
        ("gmns_link.csv 1 3", {"length": 5}),
        ("gmns_defaults.csv 1 3", {"length": 5}),
        ("oneway_flag.csv 1 3", {"dry": 5, "rain": 7}),
        ("pgrouting_one_way.csv 1 3", {"cost": 5}),
        ("aequilibrae_links.csv 1 3", {"travel_time": 5}),
        ("dodgr_coordinates.csv A C", {"time": 2}),
        ("long_by_hour.csv A C", {"7": 4, "8": 4}),
        ("adjacency.csv A C", {"cost": 9}),
        ("no_header.csv 1 3 --from 1 --to 2", {"column 3": 9}),
        ("float_ids.csv 1 3", {"dry": 2, "rain": 4}),
        ("float_ids.csv 1 3.0", {"dry": 2, "rain": 4}),
        ("letter_case.csv Home Work --merge-ids", {"dry": 2, "rain": 4}),
        ("clock.csv A C", {"dry": 210, "rain": 250}),
        ("durations.xlsx A C", {"dry": 660, "rain": 960}),
        ("mixed.xlsx A C", {"dry": 5.5, "rain": 8}),
        ("abc.graphml s t", {"a": 1, "b": 9, "c": 2}),
        ("cytoscape.graphml 1 3", {"minutes": 2}),
        ("yed.graphml Home Work", {"minutes": 3}),
        ("yed.graphml n0 n1", {"minutes": 3}),
        ("long_by_hour.csv A C --scenarios 8", {"8": 4}),
        ("gmns_defaults.csv 1 3 --scenarios lanes,length", {"lanes": 3, "length": 5}),
        (
            "aequilibrae_links.csv 1 3 --scenarios travel_time_ab,travel_time_ba",
            {"travel_time_ab": 6, "travel_time_ba": 7},
        ),
        ("oneway_flag.csv 1 3 --role oneway=unused --role rain=id", {"dry": 20}),
    ],
)
def test_known_tables(imported, words, costs):
    name, *rest = words.split()
    instance = imported(TABLES / name, *rest)
    assert dict(zip(instance.scenarios, core.solve(instance).costs, strict=True)) == costs


def test_known_errors_remarks_and_places(imported):
    assert imported(TABLES / "open_quote.csv", "A", "D") == 2
    assert "line 3: a quotation mark is never closed" in imported.said
    assert imported(TABLES / "formula.xlsx", "A", "C") == 2
    assert "column 'rain': its formula has no stored value" in imported.said
    imported(TABLES / "letter_case.csv", "Home", "Work")
    assert re.search("'MILL' and 'Mill'.*--merge-ids", imported.said)
    assert imported(TABLES / "durations.xlsx", "A", "C").unit == "s"
    assert re.search("Not taken for a cost, as .*: km.*--scenarios", imported.said)
    shapes = [arc["shape"] for arc in imported(TABLES / "wkt.csv", "A", "B").to_dict()["arcs"]]
    assert shapes == [[[1, 1]], [[1, 2]], [[1, 3]]]
    assert imported(TABLES / "yed.graphml", "Home", "Work").network.xy.tolist() == [[15, -15], [55, -515]]
    network = imported(TABLES / "dodgr_coordinates.csv", "A", "C").network
    assert (network.xy[2].tolist(), network.geographic) == ([10.03, 50.02], True)


def streets(seed):
    """Each has its ends, the way that it runs (1, -1, or 0 for both), and a cost each way."""
    random = np.random.default_rng(seed)
    pairs = sorted({tuple(sorted(pair)) for pair in random.integers(1, 9, (14, 2)).tolist() if pair[0] != pair[1]})
    pairs = [pair[:: random.choice([1, -1])] for pair in pairs]
    return [(*pair, int(random.integers(-1, 2)), *(random.integers(1, 400, 2) / 4).tolist()) for pair in pairs]


def one_way_forward(roads):
    """As tools have it that know no backward street, and one cost for both ways."""
    return [(b, a, 1, ba, ba) if way < 0 else (a, b, way, ab, ab) for a, b, way, ab, ba in roads]


def meant(roads):
    forward = [(str(a), str(b), [ab]) for a, b, way, ab, _ in roads if way >= 0]
    return sorted(forward + [(str(b), str(a), [ba]) for a, b, way, _, ba in roads if way <= 0])


def clock(seconds):
    return f"{seconds // 3600:02.0f}:{seconds // 60 % 60:02.0f}:{seconds % 60:09.6f}"


def written(tool, roads):
    """A header and rows in a tool's convention."""
    listed = [(int(a), int(b), cost) for a, b, (cost,) in meant(roads)]
    both = {(a, b) for a, b, way, *_ in roads if not way}
    nodes = sorted({node for a, b, _ in listed for node in (a, b)})
    header, rows = {
        "GMNS": lambda: (
            "link_id name from_node_id to_node_id directed dir_flag length grade capacity free_speed lanes toll",
            [
                (at, "", a, b, str(bool(way)).lower(), (-1) ** at, ab, -2, 1800, 25, 2, "")
                for at, (a, b, way, ab, _) in enumerate(roads)
            ],
        ),
        "pgRouting": lambda: (
            "gid osm_id tag_id length_m source target source_osm cost reverse_cost one_way "
            "x1 y1 x2 y2 maxspeed_forward",
            [
                (at, 7, 112, 3, a, b, 9, ab if way >= 0 else -ab, ba if way <= 0 else -1, way or 2, a, a, b, b, 50)
                for at, (a, b, way, ab, ba) in enumerate(roads)
            ],
        ),
        "AequilibraE": lambda: (
            "ogc_fid link_id a_node b_node direction distance modes speed_ab speed_ba travel_time_ab "
            "travel_time_ba capacity_ab capacity_ba",
            [
                (at, at, a, b, way, 9, "c", 30, 30, ab if way >= 0 else "", ba if way <= 0 else 0, 900, "")
                for at, (a, b, way, ab, ba) in enumerate(roads)
            ],
        ),
        "OSMnx": lambda: (
            "u v key osmid highway oneway reversed length maxspeed lanes speed_kph travel_time",
            [
                (a, b, 0, "[1, 2]", "primary", not both & {(a, b), (b, a)}, a > b, 9, "30 mph", 2, 48.3, cost)
                for a, b, cost in listed
            ],
        ),
        "dodgr": lambda: (
            "geom_num edge_id from_id from_lon from_lat to_id to_lon to_lat d d_weighted highway "
            "way_id component time time_weighted",
            [(1, at, a, a, a, b, b, b, 3, 4, "path", 77, 1, 2, cost) for at, (a, b, cost) in enumerate(listed)],
        ),
        "pandas": lambda: (
            "- source target delay",
            [(at, a, float(b), f"0 days {clock(cost)}") for at, (a, b, cost) in enumerate(listed)],
        ),
        "R": lambda: ("from to weight", [(str(at), a, b, cost) for at, (a, b, cost) in enumerate(listed, 1)]),
        "Cytoscape": lambda: (
            "SUID interaction name selected source target minutes",
            [(100 + 3 * at, "pp", f"{a} (pp) {b}", "false", a, b, cost) for at, (a, b, cost) in enumerate(listed)],
        ),
        "Gephi": lambda: (
            "Source Target Type Id Label Weight",
            [(a, b, "Directed" if way else "Undirected", at, "", ab) for at, (a, b, way, ab, _) in enumerate(roads)],
        ),
        "Geofabrik": lambda: (
            "from to oneway t",
            [(a, b, "BFT"[way], ab) for a, b, way, ab, _ in [*roads, (1, 1, 0, math.inf, 0)]],
        ),
        "long": lambda: ("from to hour time", [(a, b, hour, cost) for hour in (7, 8) for a, b, cost in listed]),
        "matrix": lambda: (
            " ".join(["-", *map(str, nodes)]),
            [(a, *(next((cost for *ends, cost in listed if ends == [a, b]), 0) for b in nodes)) for a in nodes],
        ),
        "bare": lambda: ("", listed),
    }[tool]()
    text = io.StringIO()
    rows = [[name.strip("-") for name in header.split()]] * bool(header) + rows
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC if tool == "R" else csv.QUOTE_MINIMAL).writerows(rows)
    return text.getvalue()


@pytest.mark.parametrize(
    "tool",
    "GMNS pgRouting AequilibraE OSMnx dodgr pandas R Cytoscape Gephi Geofabrik long matrix bare".split(),  # noqa: SIM905
)
@settings(max_examples=60)
@given(seeds)
def test_a_network_in_a_tools_convention_reads_back(read, tool, seed):
    roads = one_way_forward(streets(seed)) if tool in ("GMNS", "Gephi") else streets(seed)
    roads = [(a, b, way, ab, ab) for a, b, way, ab, _ in roads] if tool == "Geofabrik" else roads
    expected = [(a, b, costs * (1 + (tool == "long"))) for a, b, costs in meant(roads)]
    assert sorted(arcs(read(written(tool, roads)))) == expected


@pytest.mark.parametrize(
    ("text", "option", "settled", "expected"),
    [
        ("from,to,km,minutes\na,b,1,2\n", "--scenarios minutes", {"scenarios": ["km"]}, [[1]]),
        ("from,to,dry,rain\na,b,0:01:00,2\n", "--scenarios", {"scenarios": ["dry"]}, [[60]]),
        ("from,to,t,rain\na,b,1,2 km\nb,c,1,3-4\n", "--role rain=unused", {"roles": {"rain": Role.UNUSED}}, [[1], [1]]),
        ("from,to,dir,t\na,b,2,5\n", "--role dir=unused", {"roles": {"dir": Role.UNUSED}}, [[5]]),
        (
            "from,to,mode,t\na,b,bus,1\na,b,rail,2\nb,c,bus,3\nb,c,rail,4\n",
            "--role mode=scenario",
            {"roles": {"mode": Role.SCENARIO}},
            [[1, 2], [3, 4]],
        ),
        (
            "from,to,oneway,t\na,b,0,1\nb,a,0,2\nb,c,0,3\n",
            "--role oneway=unused",
            {"roles": {"oneway": Role.UNUSED}},
            [[1], [2], [3]],
        ),
        ("from,to,t,paved\n" + "a,b,5,1\nb,c,5,0\n" * 4, "--role paved=cost", {"roles": {"paved": Role.ID}}, [[5]] * 8),
    ],
)
def test_a_doubt_names_the_option_that_settles_it(read, text, option, settled, expected):
    with pytest.raises(Doubt, match=option):
        read(text)
    shown = dict(read.reading.roles)
    assert [costs for *_, costs in arcs(read(text, **settled))] == expected
    assert read(text, roles=shown).network.arc_count


@pytest.mark.parametrize(
    ("text", "option", "settled", "count"),
    [
        ("0,1,2\n1,2,5\n", "--header", {"header": False}, 2),
        ("von,nach,2024\na,b,1\nb,c,2\n", "--header", {"header": True}, 2),
        ("0,4,9\n4,0,5\n9,5,0\n", "--layout", {"layout": "matrix"}, 6),
        (",A,B,C\nA,,0,1\nB,,,2\nC,,,\n", "--zeros", {"zeros": "free"}, 3),
    ],
)
def test_a_doubtful_layout_names_its_option(read, text, option, settled, count):
    with pytest.raises(core.ChoquetError, match=option):
        read(text)
    assert read(text, **settled).network.arc_count == count


def test_many_bad_cells_blame_the_column_and_never_advise_skipping(read):
    with pytest.raises(core.ChoquetError, match=r"may not be a cost at all.*\(--role tilt=unused\)\.$"):
        read("from,to,t,tilt\n" + "a,b,5,-1\nb,c,5,2\n" * 20)


@pytest.mark.parametrize(
    ("cell", "seconds"),
    [
        ("1:02:03", 3723),
        ("1 day, 0:00:01.5", 86401.5),
        ("2 days", 172800),
        ("PT1M30S", 90),
        ("1h 5min", 3900),
        ("4:05", 245),
    ],
)
def test_durations(read, cell, seconds):
    assert arcs(read(f'from,to,t\na,b,"{cell}"\n')) == [("a", "b", [seconds])]


@pytest.mark.parametrize(
    ("cells", "ids"),
    [
        ("007,7.0", ["007", "7"]),
        ("1e+05,100000", ["100000"]),
        ("1.0,1.5", ["1.0", "1.5"]),
        ("1.10,1.1", ["1.10", "1.1"]),
        ("9007199254740993.0,2", ["9007199254740993", "2"]),
    ],
)
def test_ids_are_merged_only_where_a_tool_wrote_floats(read, cells, ids):
    assert read(f"from,to,t\n{cells},1\n").network.ids.tolist() == ids


@pytest.mark.parametrize("rows", ['a,b,1,"x\n', 'a,b,1,"x\nb,c,2,y\nc,d,3,5"\nd,e,4,z\n', '"a,b,1,x\nb,c,2,y\n'])
def test_an_unclosed_quote_is_an_error(read, rows):
    with pytest.raises(core.ChoquetError, match="line 3: a quotation mark is never closed"):
        read('from,to,t,note\ns,a,1,"fine"\n' + rows)


def test_a_formula_that_a_program_stored_as_zero_is_an_error(read):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in (["from", "to", "dry", "rain"], ["a", "b", 1, "=C2*2"]):
        book.active.append(row)
    book.save(data)
    with zipfile.ZipFile(data) as old, zipfile.ZipFile(packed := io.BytesIO(), "w") as new:
        for part in old.namelist():
            new.writestr(part, re.sub(rb"<v\s*/>|<v></v>", b"<v>0</v>", old.read(part)))
    with pytest.raises(core.ChoquetError, match="no stored value"):
        read({"a.xlsx": packed.getvalue()})


def test_a_named_cost_keeps_the_directions_of_a_pgrouting_table(read):
    text = "id,source,target,cost,reverse_cost,length_m\n1,1,2,-1,4,70\n2,2,3,1,1,80\n"
    assert sorted(arcs(read(text, scenarios=["length_m"]))) == [("2", "1", [70]), ("2", "3", [80]), ("3", "2", [80])]


def test_igraph_names_and_yed_arrows(read):
    text = (TABLES / "yed.graphml").read_text().replace('<edge source="n1" target="n0"/>', "")
    arrows = '<data key="e"><y:PolyLineEdge><y:Arrows source="standard" target="none"/></y:PolyLineEdge></data></edge>'
    assert arcs(read({"a.graphml": text.replace("</edge>", arrows)})) == [("Work", "Home", [3])]
    graph = nx.DiGraph([("n0", "n1", {"weight": 2.0})])
    nx.set_node_attributes(graph, {"n0": "Home", "n1": "Work"}, "name")
    assert arcs(read({"a.graphml": "".join(nx.generate_graphml(graph))})) == [("Home", "Work", [2])]


def test_a_gmns_folder(tmp_path):
    for name, text in {
        "link": "link_id,from_node_id,to_node_id,directed,geometry_id,length,free_speed\n1,1,2,false,g,1.1,36\n",
        "node": "node_id,x_coord,y_coord,node_type\n1,10,0,centroid\n2,10.01,0,\n",
        "geometry": 'geometry_id,geometry\ng,"LINESTRING (10.01 0, 10.005 0.001, 10 0)"\n',
        "config": "short_length,long_length,speed,crs\nmeter,kilometer,kph,4326\n",
    }.items():
        (tmp_path / f"{name}.csv").write_text(text)
    instance = networks.read([tmp_path], Reading())
    assert (instance.unit, instance.network.geographic, instance.network.through.tolist()) == ("s", True, [False, True])
    assert instance.network.costs.ravel() == pytest.approx([110, 110])
    assert instance.network.shapes[1].tolist() == [[10.005, 0.001]]


WORDS = "Index name No scenario hour from to geometry x km oneway cost reverse_cost lanes cost:a SUID 1 2 =A1"


@pytest.mark.parametrize("suffix", networks.EXPORTS)
@given(st.lists(st.sampled_from([*WORDS.split(), "flood id", "dry"]), min_size=1, max_size=4, unique=True), seeds)
def test_export_then_import_keeps_scenarios_of_any_name(tmp_path_factory, suffix, names, seed):
    random, path = np.random.default_rng(seed), tmp_path_factory.mktemp("export") / f"net.{suffix}"
    ends, costs = random.integers(0, 3, (2, 12)), random.integers(0, random.choice([2, 50]), (12, len(names)))
    instance = core.Instance.from_arrays(*ends, costs, scenarios=names)
    networks.write(instance, path)
    again = networks.read([one for one in networks.files_for(instance, path) if "_nodes" not in one.name], Reading())
    assert (again.scenarios, arcs(again)) == (instance.scenarios, arcs(instance))


def test_a_flow_cost_that_is_not_the_bpr_time_is_noticed(read):
    flows = "From To Volume Cost\n1 2 0 {}\n2 3 0 0\n2 3 100 4\n"
    read({"X_net.tntp": TNTP}, {"X_flow.tntp": flows.format(1.5)})
    assert not any("BPR" in remark for remark in read.reading.remarks)
    instance = read({"X_net.tntp": TNTP}, {"X_flow.tntp": flows.format(3.5)}, scenarios=["bpr_time"])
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
def test_real_tables():
    lima = networks.read([SHARED / "maps" / "gmns-lima"], reading := Reading())
    assert (lima.network.arc_count, lima.unit, reading.bad_rows) == (6095, "s", [])
    assert lima.network.costs[0] == pytest.approx(277 * 0.3048 / (25 * 0.44704))
    for name, noticed in (("ChicagoSketch", True), ("Anaheim", False), ("SiouxFalls", False)):
        networks.read([NETWORKS / "tntp" / f"{name}_net.tntp"], reading := Reading())
        assert any("not the BPR" in remark for remark in reading.remarks) == noticed


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,t\n1,NA,1\nNA,3,1\n1,2,5\n2,3,5\n", "row 2: the node that the arc runs to is blank"),
        (",A,B,C\nA,0,4,9\nB,0,0,5\nC,0,0,0\nTotal,0,4,14\n", "do not name the same nodes"),
        ("1,2,n/a\n2,3,5\n1,3,12\n", "row 1, column 'column 3': 'n/a' is not a number"),
    ],
)
def test_a_flaw_is_not_read_as_another_table(read, text, message):
    with pytest.raises(core.ChoquetError, match=message):
        read(text)


def test_a_matrix_is_told_from_a_list(read):
    assert arcs(read("A,B,4\nB,C,5\nA,C,9\n")) == [("A", "B", [4]), ("B", "C", [5]), ("A", "C", [9])]
    assert arcs(read(",a,b\nA,0,4\nB,0,0\n")) == [("A", "B", [4])]


@pytest.mark.parametrize(
    ("heading", "cells", "kept"),
    [
        ("Mean", "2.3 2.0 3.0", False),
        ("max", "4 4 5", False),
        ("min", "1 1 2", False),
        ("median time", "2 1 2", False),
        ("time_std", "1.2 1.4 1.4", False),
        ("average", "3 3 4", True),
        ("thu (min)", "1 1 2", True),
    ],
)
def test_a_summary_of_the_days_is_no_further_day(imported, tmp_path, heading, cells, kept):
    rows = zip(["A,B,1,2,4", "B,C,4,1,1", "A,C,2,2,5"], cells.split(), strict=True)
    (tmp_path / "a.csv").write_text("\n".join([f"from,to,mon,tue,wed,{heading}", *map(",".join, rows)]))
    assert imported(tmp_path / "a.csv", "A", "C").scenarios == ("mon", "tue", "wed", *[heading] * kept)
    assert ("Not taken for a cost" in imported.said) != kept


def test_a_total_is_the_one_cost_or_none(imported, tmp_path):
    (table := tmp_path / "a.csv").write_text("from,to,drive,wait,total\nA,B,1,2,3\nB,C,4,1,5")
    assert imported(table, "A", "C") == 2
    assert "'total' is the total of other columns" in imported.said
    assert imported(table, "A", "C", "--scenarios", "total").scenarios == ("total",)
    assert imported(table, "A", "C", "--role", "total=unused").scenarios == ("drive", "wait")
