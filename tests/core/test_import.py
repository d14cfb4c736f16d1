"""Importing and exporting networks: tables, TNTP, GraphML and DIMACS, whole and damaged."""

import gzip
import io
import json
import zipfile
from typing import NamedTuple

import networkx as nx
import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from choquet_gui import core
from choquet_gui.core.analysis import alternatives, layout
from choquet_gui.core.formats import geodata, networks
from choquet_gui.core.formats.reading import ImportOptions, Reading
from choquet_gui.core.formats.tabular import capacity_csv
from choquet_gui.core.model import delays
from tests import support
from tests.support import NETWORKS, needs_networks

CLEAN = "from,to,dry,rain\n007,NA,1.5,2\nNA,Été,3,1250\n"
ARCS = [("007", "NA", [1.5, 2]), ("NA", "Été", [3, 1250])]
TNTP = (
    "<NUMBER OF NODES> 4\n<FIRST THRU NODE> 2\n<NUMBER OF LINKS> 3\n<END OF METADATA>\n\n"
    "~\tinit\tterm\tcapacity\tlength\tFree Flow Time\tb\tpower\tToll\t;\n"
    "\t1\t2\t100\t7\t1.5\t0.15\t4\t9\t;\n\t2\t3\t100\t8\t0\t0.15\t4\t0\t;\n\t2\t3\t100\t9\t2\t1\t2\t0\t;\n"
)
GRAPHML = (
    '<graphml xmlns="http://graphml.graphdrawing.org/xmlns"><key id="w" '
    'for="edge" attr.name="weight"><default>1</default></key>'
    '<key id="x" for="node" attr.name="x"/><key id="y" for="node" attr.name="y"/><graph edgedefault="undirected">'
    '<node id="a"><data key="x">1</data><data key="y">2</data></node><node id="b"/><edge source="a" target="b"/>'
    '<edge source="b" target="a" directed="true"><data key="w">2.5</data></edge></graph></graphml>'
)
DIMACS = "c roads\np sp 3 2\na 1 2 5\na 2 3 7\n"


def arcs(instance):
    return [(arc["from"], arc["to"], arc["costs"]) for arc in instance.to_dict()["arcs"]]


def workbook(**sheets):
    """An xlsx file with these sheets after an empty one. A cell that holds 7 is formatted to show 007."""
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for cell in (cell for row in sheet for cell in row if cell.value == 7):
            cell.number_format = "000"
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", "\n\n", "\n,,,\n", ",\n")),
        *(CLEAN.replace(",", separator) for separator in ("\t", "|", " , ", "  ", ";")),
        CLEAN.replace(",", ";").replace("1.5", "1,5").replace("1250", "1.250"),
        CLEAN.replace("1250", '"1,250"'),
        CLEAN.replace("1250", "1\u00a0250"),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Roads, 2024; draft\n\n" + CLEAN,
        CLEAN.replace("from,to", "SOURCE,Target"),
        CLEAN.replace("from,to", "u,v"),
        CLEAN.replace("from,to", "von,nach"),
        '"Destination","dry","Origin","rain"\n"NA","1.5","007","2"\n"Été","3","NA","1250"',
        ",from,to,dry,rain,street\n0,007,NA,1.5,2,High St\n1,NA,Été,3,1250,\n",
        "from,to,scenario,cost\n007,NA,dry,1.5\nNA,Été,dry,3\nNA,Été,rain,1250\n007,NA,rain,2\n",
        gzip.compress(CLEAN.encode()),
        CLEAN.replace("É", "E\u0301"),
        {
            "roads.xlsx": workbook(
                arcs=[["Title"], [], ["from", "to", "dry", "rain"], [7, "NA", 1.5, 2], ["NA", "Été", "3", 1250]]
            )
        },
    ],
)
def test_tables_as_people_save_them(read, content):
    instance = read(content)
    assert arcs(instance) == ARCS
    assert instance.scenarios == ("dry", "rain")
    assert instance.capacity.to_dict(instance.scenarios) == {
        "kind": "distortion",
        "probabilities": [0.5, 0.5],
        "exponent": 2,
    }


BAD_ROWS = pytest.mark.parametrize(
    ("row", "message"),
    [
        ("a,b,,2", "row 4, column 'dry': the cost is blank"),
        ("a,b,1", "row 4, column 'rain': the cost is blank"),
        ("a,b,1,-3", "row 4, column 'rain': cost -3 is negative"),
        ("a,b,1,NaN", "row 4, column 'rain': 'NaN' is not a number"),
        ("a,b,1,1_0", "row 4, column 'rain': '1_0' is not a number"),
        ("a,b,1e999,1e999", "row 4, column 'dry': '1e999' is too large"),
        ("a,b,1,5,2", "row 4: it has 5 cells for 4 columns"),
        (",b,1,2", "row 4: the node that the arc runs from is blank"),
    ],
)


@BAD_ROWS
def test_a_bad_row_is_an_error(read, row, message):
    with pytest.raises(core.ChoquetError, match=f"^roads.csv, {message}.*--skip-bad-rows"):
        read(CLEAN + row)


@BAD_ROWS
def test_a_skipped_row_is_listed(read, row, message):
    assert arcs(read(CLEAN + row, skip_bad_rows=True)) == ARCS
    (fault,) = read.reading.bad_rows
    assert message in fault


def test_an_ambiguous_number_names_the_option_that_settles_it(read):
    text = 'from,to,t\na,b,"1,250"\n'
    with pytest.raises(core.ChoquetError, match=r"row 2, column 't': '1,250' is ambiguous.*--decimal"):
        read(text)
    assert arcs(read(text, decimal="point")) == [("a", "b", [1250])]
    assert arcs(read(text, decimal="comma")) == [("a", "b", [1.25])]


@pytest.mark.parametrize(("name", "encoding"), [("Москва", "cp1251"), ("北京市", "gbk"), ("東京", "cp932")])
def test_another_code_page_is_asked_for_not_misread(read, name, encoding):
    content = f"from,to,t\n{name},b,1\n".encode(encoding)
    with pytest.raises(core.ChoquetError, match=r"line 2: .*--encoding"):
        read(content)
    assert arcs(read(content, encoding=encoding)) == [(name, "b", [1])]


def test_a_row_of_data_is_not_taken_for_the_header(read):
    expected = [("x", "start", [1.5]), ("start", "end", [2.5])]
    assert arcs(read("von,nach,t\nx,start,1.5\nstart,end,2.5\n")) == expected
    assert arcs(read("x;start;1,5\nstart;end;2,5\n")) == expected


def test_nothing_is_dropped_without_a_word(read):
    assert len(arcs(read("from,to,t,id,street\na,b,1,1,x\na,b,1,2,y\nb,c,inf,3,z\nb,d,∞,4,z\n"))) == 2
    assert read.reading.summary()[1:] == ["  from: from; to: to", "  cost: t", "  name: street; id: id"]
    assert read.reading.remarks == [
        "Closed roads (infinite in every scenario) left out: 2.",
        "Arcs that run parallel to another, all kept: 1.",
    ]


LONG_FORM = "from,to,scenario,cost\na,b,x,1\na,b,y,2\na,b,x,3\n"


def test_the_long_form_refuses_an_arc_that_lacks_a_scenario(read):
    with pytest.raises(core.ChoquetError, match=r"row 4, column 'y': .* has no row with this cost for the arc a → b"):
        read(LONG_FORM)


def test_the_long_form_keeps_parallel_arcs(read):
    assert arcs(read(LONG_FORM + "a,b,y,4\n")) == [("a", "b", [1, 2]), ("a", "b", [3, 4])]


@pytest.fixture(params=["among the files", "as an option"])
def with_node_table(request, read, tmp_path):
    """The network CLEAN, with a node table that lacks the node Été and adds one that no arc touches."""
    nodes = "Name;Lat;Lon\n007;48,85;2,35\nNA;48,86;2,36\nalone;48,87;2,3\n"
    if request.param == "among the files":
        return read({"places.csv": nodes, "roads.csv": CLEAN})
    return read(CLEAN, beside={"places.csv": nodes}, nodes=tmp_path / "places.csv")


def test_a_node_table_gives_the_nodes_their_places(with_node_table):
    assert with_node_table.network.xy[:3].tolist() == [[2.35, 48.85], [2.36, 48.86], [2.3, 48.87]]
    assert with_node_table.network.geographic


def test_a_node_that_the_table_lacks_is_placed_near_its_neighbour(with_node_table):
    assert np.abs(layout.placed(with_node_table).network.xy[3] - (2.36, 48.86)).max() < 0.02


def test_a_workbook_may_have_a_sheet_of_nodes(read):
    book = workbook(nodes=[["id", "x", "y"], ["a", 1, 2]], arcs=[["from", "to", "t"], ["a", "b", 1.125]])
    assert read({"both.xlsx": book}).to_dict()["nodes"] == [{"id": "a", "x": 1, "y": 2}, {"id": "b"}]


@pytest.mark.parametrize(
    "text",
    [
        TNTP,
        TNTP.replace("\t", "  ").replace("\n", "\r\n").replace("Free Flow Time", "fft"),
        TNTP.replace("\t;", ""),
        TNTP.replace("\t;", ";").replace("\t", " \t"),
        "\n".join(line for line in TNTP.split("\n") if "~" not in line and "LINKS" not in line and "END" not in line),
    ],
)
def test_tntp_in_any_layout_is_read_with_the_files_beside_it(read, text):
    beside = {
        "X_Nodes.tntp": "1 0 0\n2 5 0 ;\n3 5 5\n4 9 9\n",
        "x_flow.tntp": "From To Volume Cost\n2 3 1 4\n1 2 1 3\n2 3 1 5",
    }
    instance = read({"X_net.tntp": text}, beside)
    assert arcs(instance) == [("1", "2", [1.5, 3]), ("2", "3", [0, 4]), ("2", "3", [2, 5])]
    assert instance.scenarios == ("free_flow_time", "equilibrium")
    assert instance.network.through.tolist() == [False, True, True, True]
    assert instance.network.xy[3].tolist() == [9, 9]


def test_tntp_files_with_a_date_in_their_names(read):
    beside = {"X_nodes_2016_01.tntp": "1 7 7", "X_nodes_2019_01.tntp": "1 8 8"}
    assert read({"X_network_2016_01.tntp": TNTP}, beside).network.xy[0].tolist() == [7, 7]


def test_tntp_columns_are_chosen_by_their_titles(read):
    instance = read({"X_net.tntp": TNTP}, scenarios=["toll", "Length"])
    assert instance.network.costs[0].tolist() == [9, 7]


def test_tntp_volumes_without_costs_give_the_bpr_time(read):
    instance = read({"X_net.tntp": TNTP}, beside={"X_flow.tntp": "1 2 0\n2 3 0\n2 3 200"})
    assert instance.network.costs[2].tolist() == [2, 10]


def test_a_blank_between_tabs_keeps_its_place_in_tntp(read):
    with pytest.raises(core.ChoquetError, match="line 7, column 'free_flow_time': the cost is blank"):
        read({"X_net.tntp": TNTP.replace("\t1.5", "\t")})


def test_a_short_tntp_row_is_refused(read):
    with pytest.raises(core.ChoquetError, match="line 7: it has 7 fields where others have 8"):
        read({"X_net.tntp": TNTP.replace("\t1.5", "").replace("\t", " ")})


def test_graphml_edges_take_the_defaults_unless_they_say_otherwise(read):
    assert arcs(read({"g.graphml": GRAPHML})) == [("a", "b", [1]), ("b", "a", [2.5]), ("b", "a", [1])]


@pytest.mark.parametrize("entity", ['"5"', 'SYSTEM "secret.txt"'])
def test_graphml_with_entities_is_refused(read, entity):
    with pytest.raises(core.ChoquetError, match="entities, which are never expanded"):
        read({"g.graphml": f"<!DOCTYPE graphml [<!ENTITY e {entity}>]>" + GRAPHML.replace("2.5", "&e;")})


@pytest.fixture(scope="module")
def roads():
    return core.generate("roads", 12)


@pytest.fixture
def roads_in_networkx(roads, tmp_path):
    networks.write(roads, tmp_path / "ours.graphml")
    return nx.read_graphml(tmp_path / "ours.graphml")


def test_networkx_reads_our_graphml(roads, roads_in_networkx):
    edges = [(tail, head, [data[name] for name in "123"]) for tail, head, data in roads_in_networkx.edges(data=True)]
    assert sorted(edges) == sorted(arcs(roads))


def test_graphml_from_networkx_is_read(roads, roads_in_networkx, tmp_path):
    roads_in_networkx.graph.clear()
    nx.write_graphml(roads_in_networkx, tmp_path / "theirs.graphml")
    instance = networks.read([tmp_path / "theirs.graphml"], Reading(ImportOptions(scenarios="123")))
    assert sorted(arcs(instance)) == sorted(arcs(roads))


NEW_YORK = {"NY-d.gr.gz": gzip.compress(DIMACS.encode()), "NY-t.gr": "p sp 3 2\na 2 3 1\na 1 2 2\n"}


def test_each_dimacs_file_is_a_scenario_whatever_the_order_of_its_arcs(read):
    instance = read(NEW_YORK)
    assert arcs(instance) == [("1", "2", [5, 2]), ("2", "3", [7, 1])]
    assert instance.scenarios == ("NY-d", "NY-t")


def test_dimacs_coordinates_are_millionths_of_a_degree(read):
    coordinates = "p aux sp co 3\nv 1 -73530767 41085396\nv 2 -73530538 41086098\nv 3 -73519366 41048796"
    network = read(NEW_YORK, beside={"NY-d.co": coordinates}).network
    assert network.xy[0].tolist() == [-73.530767, 41.085396]
    assert network.geographic is True


def test_dimacs_scenarios_can_be_renamed(read):
    assert read(NEW_YORK, scenarios=["km", "min"]).scenarios == ("km", "min")


@pytest.mark.parametrize(
    ("other", "message"),
    [
        ("p sp 3 2\na 1 2 1\na 3 1 1", "no row with this cost for the arc 2 → 3"),
        (DIMACS.removesuffix("a 2 3 7\n"), "cut short|no row"),
    ],
)
def test_dimacs_files_must_list_the_same_arcs(read, other, message):
    with pytest.raises(core.ChoquetError, match=message):
        read({"a.gr": DIMACS, "b.gr": other})


NAMES = st.lists(
    st.text("ab01 ,;\"'=+-<&é\n", min_size=1, max_size=5).map(str.strip).filter(bool),
    min_size=9,
    max_size=9,
    unique=True,
)


@pytest.mark.parametrize("suffix", networks.EXPORTS)
@given(st.integers(0, 2**32), NAMES, st.booleans())
def test_an_export_is_imported_unchanged(tmp_path_factory, suffix, seed, names, geographic):
    random = np.random.default_rng(seed)
    text = json.dumps(support.random_document(seed))
    for node, name in enumerate(names):
        text = text.replace(f'"n{node}"', json.dumps(name))
    document = json.loads(text) | {"geographic": geographic}
    for node in document["nodes"]:
        node["x"], node["y"] = random.uniform(-80, 80, 2).round(7).tolist()
    if suffix != "gr":
        document["arcs"][0]["shape"] = [[1.5, 2], [3, 4]]
    instance = core.Instance.from_dict(document)
    path = tmp_path_factory.mktemp("export") / f"net.{suffix}"
    networks.write(instance, path)
    arc_files = [file for file in networks.files_for(instance, path) if "_nodes" not in file.name]
    again = networks.read(arc_files, Reading()).to_dict()
    for key in ("scenarios", "nodes", "arcs", "geographic"):
        assert again.get(key) == instance.to_dict().get(key)


@pytest.fixture
def delayed():
    """Three arcs in a row. The second is closed in one scenario and the third in two, and that counts as a delay."""
    costs = [[1, 1, 1], [2, np.inf, 2], [3, np.inf, np.inf]]
    instance = core.Instance.from_arrays([0, 1, 2], [1, 2, 3], costs, scenarios=["dry", "flood", 'ice & "snow"'])
    return delays.count_as_delay(instance, 10).apply(instance)[0]


def test_graphml_marks_the_closures_that_count_as_a_delay(delayed, tmp_path):
    networks.write(delayed, tmp_path / "a.graphml")
    edges = nx.read_graphml(tmp_path / "a.graphml").edges(data="closure_delay_in")
    marks = {tail: json.loads(mark) for tail, _, mark in edges if mark is not None}
    assert marks == {"1": ["flood"], "2": ["flood", 'ice & "snow"']}


def test_graphml_without_delays_has_no_attribute_for_them(tmp_path):
    networks.write(core.generate("grid", 3), tmp_path / "a.graphml")
    assert "closure_delay_in" not in (tmp_path / "a.graphml").read_text()


def test_dimacs_names_the_closures_that_count_as_a_delay_in_each_scenario(delayed, tmp_path):
    networks.write(delayed, tmp_path / "a.gr")
    second = 'c choquet {"closed_arc": 2, "from": "1", "to": "2"}'
    third = 'c choquet {"closed_arc": 3, "from": "2", "to": "3"}'
    for name, expected in {"a-1.gr": [], "a-2.gr": [second, third], "a-3.gr": [third]}.items():
        lines = (tmp_path / name).read_text().splitlines()
        assert [line for line in lines if "closed_arc" in line] == expected


@pytest.mark.parametrize("suffix", ["graphml", "gr"])
def test_an_export_with_delays_is_imported_with_the_same_costs(delayed, tmp_path, suffix):
    path = tmp_path / f"a.{suffix}"
    networks.write(delayed, path)
    assert arcs(networks.read(networks.files_for(delayed, path), Reading())) == arcs(delayed)


def test_geojson_follows_street_shapes(tmp_path):
    instance = core.load(support.ROOT / "tests" / "data" / "version-1" / "every-field.json")
    geodata.write(tmp_path / "a.geojson", {"route": geodata.route(instance, core.solve(instance))})
    (feature,) = json.loads((tmp_path / "a.geojson").read_text(encoding="utf-8"))["features"]
    assert feature["geometry"] == {"type": "LineString", "coordinates": [[2.35, 48.85], [2.351, 48.857], [2.36, 48.86]]}


@pytest.mark.parametrize(
    "text",
    [
        'Event,Plausibility v,Dual\n{a},2/3,0\n"{b, c}",0.5,0\n"{a, b, c}",1,1',
        "set;value\nA;2/3\nb + c;0,5\n",
        "a,b,c,v\n1,0,0,2/3\n,x,x,50%\n",
    ],
)
def test_a_capacity_table_may_spell_its_events_in_several_ways(tmp_path, text):
    (tmp_path / "v.csv").write_text(text)
    rows = capacity_csv.read(tmp_path / "v.csv", ["a", "b", "c"], Reading()).to_dict("abc")["values"]
    assert rows == [{"event": ["a"], "value": "2/3"}, {"event": ["b", "c"], "value": 0.5}]


SAMPLES = {
    "a.csv": CLEAN.encode(),
    "long.csv": b"from;to;scenario;cost\na;b;x;1,5\na;b;y;2\n",
    "matrix.csv": b",A,B,C\nA,0,4,\nB,,0,5\nC,1,,0\n",
    "pg.csv": b"id,source,target,cost,reverse_cost,x1,y1,x2,y2\n1,1,2,4,-1,0,0,1,1\n2,3,2.0,-1,1,2,2,1,1\n",
    "ways.csv": b'u,v,oneway,t,hour,wkt\n1,2,0,0:01:30,7,"LINESTRING (0 0, 1 1, 2 0)"\n1,2,0,0:02:00,8,\n',
    "bare.txt": b"1 2 4\n2 3 5\n1 3 12\n",
    "a_net.tntp": TNTP.encode(),
    "a.graphml": GRAPHML.encode(),
    "a.gr": DIMACS.encode(),
    "a.gr.gz": gzip.compress(DIMACS.encode(), mtime=0),
    "a.xlsx": workbook(arcs=[["from", "to", "t"], ["a", "b", 1]]),
    "a_nodes.csv": b"id,x,y\n007,1,2\nNA,3,4\n",
    "a_node.tntp": b"node x y\n1 0 0\n2 1 1\n",
    "a_flow.tntp": b"from to volume\n1 2 1\n2 3 1\n2 3 1\n",
    "a.co": b"v 1 5 5\nv 2 6 6\n",
    "v.csv": b"event,value\na,0.5\nb c,2/3\n",
    "a.json": json.dumps(support.case("parallel-arcs")).encode(),
}
MAIN_FILES = {"a_nodes.csv": "a.csv", "a_node.tntp": "a_net.tntp", "a_flow.tntp": "a_net.tntp", "a.co": "a.gr"}
"""For a sample that is found beside another, the file that is imported."""
SCRAPS = st.binary(max_size=3) | st.sampled_from(
    [b",", b"\n", b"\t", b'"', b" ", b"-", b"9" * 30, b"inf", b"e999", b"\0", "²".encode()]
)


class Damage(NamedTuple):
    """A scrap that replaces ``length`` bytes."""

    position: int
    length: int
    scrap: bytes


DAMAGES = st.lists(st.builds(Damage, st.integers(0, 9999), st.sampled_from([0, 1, 3, 12, 999]), SCRAPS), max_size=4)


def damaged(content, damages):
    for position, length, scrap in damages:
        start = position % (len(content) + 1)
        content = content[:start] + scrap + content[start + length :]
    return content


def write_with_damaged_sheet(path, book, damages):
    """Damage a workbook's sheet and leave the archive sound, so that the reader gets as far as the sheet."""
    with zipfile.ZipFile(io.BytesIO(book)) as old, zipfile.ZipFile(path, "w") as new:
        for part in old.namelist():
            content = old.read(part)
            new.writestr(part, damaged(content, damages) if "sheet2" in part else content)


@pytest.mark.filterwarnings("ignore:.*Windows-1252")
@pytest.mark.parametrize("name", SAMPLES)
@given(DAMAGES, st.booleans())
def test_any_input_gives_an_instance_or_our_error(tmp_path, name, damages, skip):
    main = tmp_path / MAIN_FILES.get(name, name)
    main.write_bytes(SAMPLES[main.name])
    (tmp_path / name).write_bytes(damaged(SAMPLES[name], damages))
    if name == "a.xlsx" and skip:
        write_with_damaged_sheet(main, SAMPLES[name], damages)
    try:
        if name == "v.csv":
            assert capacity_csv.read(main, ["a", "b", "c"], Reading()).size == 3
            return
        if name == "a.json":
            instance = core.load(main)
        else:
            instance = networks.read([main], Reading(ImportOptions(skip_bad_rows=skip)))
    except core.ChoquetError:
        assert damages
        return
    again = core.Instance.from_dict(layout.placed(instance).to_dict())
    assert again.network.arc_count == instance.network.arc_count


@needs_networks
@pytest.mark.parametrize(
    ("name", "node_count", "arc_count", "zone_count"),
    [
        ("tntp/Anaheim_net.tntp", 416, 914, 38),
        ("tntp/SiouxFalls_net.tntp", 24, 76, 0),
        ("tntp/ChicagoSketch_net.tntp", 933, 2950, 0),
        ("tntp/ChicagoRegional_net.tntp", 12_982, 39_018, 1790),
        ("tntp/Sydney_net.tntp", 33_113, 75_379, 3264),
        ("west-oakland.graphml", 47, 106, 0),
    ],
)
def test_published_networks_have_their_published_sizes(name, node_count, arc_count, zone_count):
    network = networks.read([NETWORKS / name], Reading()).network
    assert network.node_count == node_count
    assert network.arc_count == arc_count
    assert (~network.through).sum() == zone_count


@needs_networks
@pytest.mark.parametrize(
    ("name", "start", "goal", "least_cost"),
    [
        ("tntp/Anaheim_net.tntp", "1", "6", 13.168318875),
        ("tntp/Anaheim_net.tntp", "1", "10", 10.058240395),
        ("west-oakland.graphml", "3694445462", "429454715", 293.531089247),
    ],
)
def test_published_networks_give_the_known_shortest_paths(name, start, goal, least_cost):
    instance = networks.read([NETWORKS / name], Reading()).with_ends(start, [goal])
    first_scenario_only = np.eye(len(instance.scenarios))[0]
    solution = core.solve(alternatives.expectation(instance, first_scenario_only))
    assert solution.value == pytest.approx(least_cost, abs=1e-8)
