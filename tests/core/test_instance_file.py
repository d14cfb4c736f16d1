"""The instance file, and the other ways in which a caller makes an instance."""

import gzip
import json

import jsonschema
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from choquet_gui import assets, core
from choquet_gui.core import limits
from choquet_gui.core.formats import instance_json
from tests import support
from tests.support import case

SCHEMA = jsonschema.Draft202012Validator(json.loads(assets.path("resources", "instance.schema.json").read_text()))
VERSION_1 = sorted((support.ROOT / "tests" / "data" / "version-1").glob("*.json"))
VERSION_2 = sorted((support.ROOT / "tests" / "data" / "version-2").glob("*.json"))
VERSION_3 = sorted((support.ROOT / "tests" / "data" / "version-3").glob("*.json"))
RELEASE_2 = sorted((support.ROOT / "tests" / "data" / "release-2" / "files").glob("*.json"))
TEXT = json.dumps(case("example-2"))


def read_json(path):
    return json.loads(path.read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    "path",
    [*VERSION_1, *VERSION_2, *VERSION_3, *RELEASE_2, *assets.path("resources", "examples").glob("*")],
    ids=lambda path: path.stem,
)
def test_saved_files_open_whole(path, tmp_path):
    """The files in these folders stand for what users have saved. They are never rewritten."""
    opened = instance_json.read(path)
    assert opened.remarks == []
    core.save(opened.instance, tmp_path / "again.json", opened.solution)
    again = read_json(tmp_path / "again.json")
    SCHEMA.validate(again)
    document = read_json(path)
    stored = document.pop("solution", {})
    solution = again.pop("solution", {})
    assert again == document
    assert solution.keys() == stored.keys()
    assert solution.get("value") == pytest.approx(stored.get("value"))


@pytest.fixture(scope="module")
def saved_documents():
    return [read_json(path) for path in VERSION_1 + VERSION_2 + VERSION_3]


def test_the_saved_files_hold_every_kind_of_capacity(saved_documents):
    kinds = {document["capacity"]["kind"] for document in saved_documents}
    assert kinds == set(core.Capacity.kinds) == set(support.CAPACITY_KINDS)


def test_the_saved_files_hold_every_field(saved_documents):
    fields = {field for document in saved_documents for field in document}
    assert fields >= SCHEMA.schema["properties"].keys()


def test_the_saved_files_hold_every_field_of_a_solution(saved_documents):
    fields = {field for document in saved_documents for field in document.get("solution", ())}
    assert fields == SCHEMA.schema["properties"]["solution"]["properties"].keys()


def test_the_schema_refuses_a_capacity_with_the_wrong_fields():
    assert not SCHEMA.is_valid(case("example-2") | {"capacity": {"kind": "cvar", "tail": 1}})


@given(st.integers(0, 2**32))
def test_what_we_write_fits_the_schema_and_comes_back(tmp_path, seed):
    instance = core.Instance.from_dict(support.random_document(seed))
    core.save(instance, tmp_path / "a.json", core.solve(instance))
    SCHEMA.validate(read_json(tmp_path / "a.json"))
    opened = instance_json.read(tmp_path / "a.json")
    assert opened.instance.to_dict() == instance.to_dict()
    assert opened.remarks == []


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[10, 0]", "[10, -1]", r"arcs\[0\] \(s → x\), scenario '2': cost -1 is negative"),
        ("[10, 0]", "[10, NaN]", "scenario '2': NaN is not a number"),
        ("[10, 0]", "[10, 1e999]", "scenario '2': .* is too large"),
        ("[10, 0]", "[10, 1" + "0" * 400 + "]", "too large"),
        ("[10, 0]", "[10, 1" + "0" * 9000 + "]", "thousands of digits"),
        ("[10, 0]", "[10, true]", "True is not a number"),
        ("[10, 0]", '[10, "1,5"]', "Use a decimal point"),
        ("[10, 0]", "[10]", "1 costs for 2 scenarios"),
        ("[10, 0]", "[10, 0,]", "line 1, column .*not valid JSON"),
        ('"to": "x"', '"to": "q"', r"arcs\[0\].to: there is no node 'q'"),
        ('"id": "x"', '"id": "s"', r"nodes\[1\]: the id 's' is a duplicate of nodes\[0\]"),
        ('"id": "x"', '"id": "x", "id": "y"', "'id' is given twice"),
        ('"id": "x"', '"id": "\\ud800"', "half of a Unicode character"),
        ('"version": 1', '"version": 4', "version 4 is newer than this program"),
        ('"version": 1', '"version": 1, "more": ' + "[" * 40 + "]" * 40, "nested more than 32 deep"),
        ('"version": 1', '"version": 1, "more": ' + "[" * 99_999, "nested more than 32 deep"),
        ('"scale"', '"scael"', "has no field 'scael'"),
        ('"table"', '"tabel"', "'tabel' is unknown"),
        ('"event": ["2"]', '"event": ["1"]', "listed twice"),
        ('"choquet-instance"', '"other"', "not an instance"),
    ],
    ids=lambda value: value[:30],
)
def test_bad_files_name_the_place_and_the_cause(tmp_path, old, new, message):
    (tmp_path / "bad.json").write_text(TEXT.replace(old, new, 1))
    with pytest.raises(core.ChoquetError, match=f"^bad.json, .*{message}"):
        core.load(tmp_path / "bad.json")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "gzip"])
def test_a_file_opens_in_any_kind_of_unicode_or_gzipped(tmp_path, encoding):
    text = json.dumps(case("example-2") | {"name": "Été"}, indent=1, ensure_ascii=False).replace("\n", "\r\n")
    (tmp_path / "a.json").write_bytes(gzip.compress(text.encode()) if encoding == "gzip" else text.encode(encoding))
    assert core.load(tmp_path / "a.json").name == "Été"


def test_a_gzipped_file_is_saved_gzipped(tmp_path):
    core.save(core.Instance.from_dict(case("example-2")), tmp_path / "a.json.gz")
    assert json.loads(gzip.decompress((tmp_path / "a.json.gz").read_bytes())) == case("example-2")


def test_an_assumed_code_page_gives_a_warning(tmp_path):
    (tmp_path / "a.json").write_bytes(TEXT.replace("Diversification", "Été").encode("cp1252"))
    with pytest.warns(UserWarning, match="Windows-1252"):
        assert core.load(tmp_path / "a.json").name == "Été"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"arcs": [4, 3]}, "do not lead from the start"),
        ({"arcs": [99]}, "not the position of an arc"),
        ({"path": ["s", "x", "t"]}, "not the nodes along"),
        ({"costs": [5, 4]}, r"says \(5, 4\), but the path gives \(5, 5\)"),
        ({"lower_bound": 0.3}, "above the path's value"),
        ({"status": "unreachable"}, "a path leads to a goal"),
    ],
)
def test_a_stored_solution_is_checked(tmp_path, change, message):
    document = case("example-2")
    document["solution"] = core.solve(core.Instance.from_dict(document)).to_dict() | change
    (tmp_path / "a.json").write_text(json.dumps(document))
    with pytest.warns(UserWarning, match=message):
        core.load(tmp_path / "a.json")


def test_another_instances_solution_is_not_saved(tmp_path):
    other = core.solve(core.load(support.CASES / "example-3.json"))
    with pytest.raises(core.ChoquetError, match="solution"):
        core.save(core.load(support.CASES / "example-2.json"), tmp_path / "a.json", other)
    assert not (tmp_path / "a.json").exists()


@pytest.mark.parametrize(("limit", "word"), [("NODES", "5 nodes"), ("ARCS", "6 arcs"), ("SCENARIOS", "2 scenarios")])
def test_an_instance_over_a_limit_is_refused(monkeypatch, limit, word):
    monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(core.ChoquetError, match=f"{word} are more than the limit"):
        core.Instance.from_dict(case("example-2"))


ANYTHING = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats()
    | st.text(max_size=4)
    | st.sampled_from(["t", "dry", "1/3"]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["kind", "id", "x", "costs"]), inner),
    max_leaves=5,
)


def replace_a_value(document, data):
    """Walk down from the top by random steps, and put anything in place of the value where the walk stops."""
    holder = document
    while True:
        keys = list(holder) if isinstance(holder, dict) else range(len(holder))
        key = data.draw(st.sampled_from(keys))
        has_parts = isinstance(holder[key], dict | list) and len(holder[key]) > 0
        if not has_parts or data.draw(st.integers(0, 4)) == 0:
            break
        holder = holder[key]
    holder[key] = data.draw(ANYTHING)


@given(st.sampled_from(VERSION_1), st.data())
def test_any_document_gives_an_instance_or_our_error(tmp_path, path, data):
    document = read_json(path)
    replace_a_value(document, data)
    (tmp_path / "a.json").write_text(json.dumps(document))
    try:
        opened = instance_json.read(tmp_path / "a.json")
        core.check(opened.instance)
        core.save(opened.instance, tmp_path / "b.json", opened.solution)
    except core.ChoquetError:
        return
    assert core.load(tmp_path / "b.json").to_dict() == opened.instance.to_dict()


def test_arrays_are_copied():
    costs = np.array([[1.0, 2.0]])
    instance = core.Instance.from_arrays([0], [1], costs, start=0, goals=[1])
    costs[0, 0] = 9
    assert core.solve(instance).costs == [1, 2]


@pytest.mark.parametrize(
    ("tails", "heads", "costs", "message"),
    [
        ([0], [1], [1, 2], "a row for each arc"),
        ([0, 1], [1], [[1]], "2 tails, 1 heads"),
        ([-1], [1], [[1]], "tails: node numbers run from -1"),
        ([0], [1], [[np.nan]], "NaN"),
    ],
)
def test_bad_arrays_are_refused(tails, heads, costs, message):
    with pytest.raises(core.ChoquetError, match=message):
        core.Instance.from_arrays(tails, heads, costs)


@pytest.fixture
def graph():
    graph = nx.MultiGraph()
    graph.add_edge((1, 1), (0, 0), "ferry", dry=1, rain=9)
    graph.add_edge((1, 1), (0, 0), "bridge", dry=4, rain=4)
    graph.add_edge((1, 1), 7, "lane", dry=1, rain=1)
    return graph


@pytest.fixture(params=["directly", "there and back"])
def from_graph(request, graph):
    instance = core.Instance.from_networkx(graph, ["dry", "rain"], start=(0, 0), goals=[7])
    if request.param == "directly":
        return instance
    return core.Instance.from_networkx(instance.to_networkx())


def test_networkx_results_name_the_callers_nodes_and_keys(from_graph):
    solution = core.solve(from_graph)
    assert solution.path == [(0, 0), (1, 1), 7]
    assert solution.costs == [5, 5]
    assert solution.edges == [((0, 0), (1, 1), "bridge"), ((1, 1), 7, "lane")]


def test_networkx_nodes_are_saved_as_text(from_graph, tmp_path):
    core.save(from_graph, tmp_path / "a.json", core.solve(from_graph))
    assert instance_json.read(tmp_path / "a.json").solution.path == ["(0, 0)", "(1, 1)", "7"]


def test_a_scenario_that_the_graph_lacks_is_refused(graph):
    with pytest.raises(core.ChoquetError, match="has no attribute 'snow'"):
        core.Instance.from_networkx(graph, ["snow"])


def test_the_public_names():
    assert sorted(core.__all__) == sorted(
        [
            "Capacity",
            "ChoquetError",
            "Disutility",
            "Instance",
            "Interview",
            "Plan",
            "Solution",
            "check",
            "generate",
            "load",
            "plan",
            "save",
            "solve",
            "solve_implicit",
            "solve_many",
            "warm_up",
        ]
    )


def test_every_public_name_has_a_docstring_and_is_in_the_manual():
    manual = (support.ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    assert [name for name in core.__all__ if not getattr(core, name).__doc__ or f"`{name}" not in manual] == []


FIGURES = (
    st.floats(0, 1e100) | st.integers(0, 10**16).map(float) | st.sampled_from([0.0001, 1e-5, 1e15, 1e16, 10.0, 0.1])
)


@given(st.lists(FIGURES, min_size=6, max_size=6), st.text(min_size=1).filter(str.strip), st.booleans())
def test_the_saved_layout_is_the_standard_librarys(tmp_path, figures, name, with_extras):
    document = case("parallel-arcs") | {"start": None, "goals": []}
    document["nodes"] = [
        {"id": name + "a", "x": -figures[0], "y": figures[1]},
        {"id": name, "through": not with_extras},
    ]
    extra = {"shape": [figures[4:]], "name": name} if with_extras else {}
    document["arcs"] = [
        {"from": name, "to": name + "a", "costs": costs} | extra for costs in (figures[2:4], figures[4:])
    ]
    instance = core.Instance.from_dict(document)
    core.save(instance, tmp_path / "a.json")
    text = (tmp_path / "a.json").read_bytes().decode()
    for key in ("nodes", "arcs"):
        lines = ",\n    ".join(json.dumps(record, ensure_ascii=False) for record in instance.to_dict()[key])
        assert f'"{key}": [\n    {lines}\n  ]' in text
    assert core.load(tmp_path / "a.json").to_dict() == instance.to_dict()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"to": "x"', '"to": "x", "to": "x"', "'to' is given twice"),
        ('"version": 1', '"version": 1, "version": 1', "'version' is given twice"),
        ('"version": 1', '"arcs": [], "version": 1', "'arcs' is given twice"),
    ],
)
def test_a_field_that_is_given_twice_is_refused_in_plain_records_too(tmp_path, old, new, message):
    (tmp_path / "a.json").write_text(TEXT.replace(old, new, 1))
    with pytest.raises(core.ChoquetError, match=message):
        core.load(tmp_path / "a.json")


def test_a_fault_is_found_in_a_later_batch(tmp_path):
    text = json.dumps(core.generate("grid", 40).to_dict())
    (tmp_path / "a.json").write_text(text.replace('"from": "1599", "to": "1598"', '"from": "1599", "to": "?"', 1))
    with pytest.raises(core.ChoquetError, match=r"arcs\[\d{4}\].to: there is no node '\?'"):
        core.load(tmp_path / "a.json")
