import copy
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
TEXT = json.dumps(case("example-2"))


@pytest.mark.parametrize(
    "path", [*VERSION_1, *VERSION_2, *assets.path("resources", "examples").glob("*")], ids=lambda path: path.stem
)
def test_saved_files_open_whole(path, tmp_path):
    """The files in version-1 and version-2 stand for what users have saved. They are never rewritten."""
    opened, document = instance_json.read(path), json.loads(path.read_text(encoding="utf-8"))
    assert opened.remarks == []
    core.save(opened.instance, tmp_path / "again.json", opened.solution)
    again = json.loads((tmp_path / "again.json").read_text(encoding="utf-8"))
    SCHEMA.validate(again)
    stored, solution = document.pop("solution", {}), again.pop("solution", {})
    assert again == document
    assert solution.keys() == stored.keys()
    assert solution.get("value") == pytest.approx(stored.get("value"))


def test_the_fixtures_hold_every_kind():
    documents = [json.loads(path.read_text(encoding="utf-8")) for path in VERSION_1 + VERSION_2]
    assert {one["capacity"]["kind"] for one in documents} == set(core.Capacity.kinds) == set(support.CAPACITY_KINDS)
    assert {key for one in documents for key in one} >= SCHEMA.schema["properties"].keys()
    assert {key for one in documents for key in one.get("solution", ())} == SCHEMA.schema["properties"]["solution"][
        "properties"
    ].keys()
    assert not SCHEMA.is_valid(case("example-2") | {"capacity": {"kind": "cvar", "tail": 1}})


@given(st.integers(0, 2**32))
def test_what_we_write_fits_the_schema_and_comes_back(tmp_path, seed):
    instance = core.Instance.from_dict(support.random_document(seed))
    core.save(instance, tmp_path / "a.json", core.solve(instance))
    SCHEMA.validate(json.loads((tmp_path / "a.json").read_text()))
    opened = instance_json.read(tmp_path / "a.json")
    assert (opened.instance.to_dict(), opened.remarks) == (instance.to_dict(), [])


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
        ('"version": 1', '"version": 3', "version 3 is newer than this program"),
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
def test_encodings(tmp_path, encoding):
    text = json.dumps(case("example-2") | {"name": "Été"}, indent=1, ensure_ascii=False).replace("\n", "\r\n")
    (tmp_path / "a.json").write_bytes(gzip.compress(text.encode()) if encoding == "gzip" else text.encode(encoding))
    assert core.load(tmp_path / "a.json").name == "Été"


def test_a_gzipped_file_is_saved_gzipped(tmp_path):
    core.save(core.Instance.from_dict(case("example-2")), tmp_path / "a.json.gz")
    assert json.loads(gzip.decompress((tmp_path / "a.json.gz").read_bytes())) == case("example-2")


def test_a_code_page_is_assumed_aloud(tmp_path):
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
def test_limits(monkeypatch, limit, word):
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


@given(st.sampled_from(VERSION_1), st.data())
def test_any_document_gives_an_instance_or_our_error(tmp_path, path, data):
    document = copy.deepcopy(json.loads(path.read_text(encoding="utf-8")))
    holder = document
    while True:
        key = data.draw(st.sampled_from(list(holder) if isinstance(holder, dict) else range(len(holder))))
        if not (holder[key] and isinstance(holder[key], dict | list)) or not data.draw(st.integers(0, 4)):
            break
        holder = holder[key]
    holder[key] = data.draw(ANYTHING)
    (tmp_path / "a.json").write_text(json.dumps(document))
    try:
        opened = instance_json.read(tmp_path / "a.json")
        core.check(opened.instance)
        core.save(opened.instance, tmp_path / "b.json", opened.solution)
    except core.ChoquetError:
        return
    assert core.load(tmp_path / "b.json").to_dict() == opened.instance.to_dict()


def test_arrays_are_copied_and_checked():
    costs = np.array([[1.0, 2.0]])
    instance = core.Instance.from_arrays([0], [1], costs, start=0, goals=[1])
    costs[0, 0] = 9
    assert core.solve(instance).costs == [1, 2]
    for arguments, message in [
        (([0], [1], [1, 2]), "a row for each arc"),
        (([0, 1], [1], [[1]]), "2 tails, 1 heads"),
        (([-1], [1], [[1]]), "tails: node numbers run from -1"),
        (([0], [1], [[np.nan]]), "NaN"),
    ]:
        with pytest.raises(core.ChoquetError, match=message):
            core.Instance.from_arrays(*arguments)


def test_networkx_results_name_the_callers_nodes_and_keys(tmp_path):
    graph = nx.MultiGraph()
    graph.add_edge((1, 1), (0, 0), "ferry", dry=1, rain=9)
    graph.add_edge((1, 1), (0, 0), "bridge", dry=4, rain=4)
    graph.add_edge((1, 1), 7, "lane", dry=1, rain=1)
    instance = core.Instance.from_networkx(graph, ["dry", "rain"], start=(0, 0), goals=[7])
    for one in instance, core.Instance.from_networkx(instance.to_networkx()):
        solution = core.solve(one)
        assert (solution.path, solution.costs) == ([(0, 0), (1, 1), 7], [5, 5])
        assert solution.edges == [((0, 0), (1, 1), "bridge"), ((1, 1), 7, "lane")]
    core.save(one, tmp_path / "a.json", solution)
    assert instance_json.read(tmp_path / "a.json").solution.path == ["(0, 0)", "(1, 1)", "7"]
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
            "Solution",
            "check",
            "generate",
            "load",
            "save",
            "solve",
            "solve_implicit",
            "solve_many",
        ]
    )
    manual = (support.ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    assert [name for name in core.__all__ if not getattr(core, name).__doc__ or f"`{name}" not in manual] == []


FIGURES = (
    st.floats(0, 1e100) | st.integers(0, 10**16).map(float) | st.sampled_from([0.0001, 1e-5, 1e15, 1e16, 10.0, 0.1])
)


@given(st.lists(FIGURES, min_size=6, max_size=6), st.text(min_size=1).filter(str.strip), st.booleans())
def test_the_saved_layout_is_the_standard_librarys(tmp_path, figures, name, more):
    document = case("parallel-arcs") | {"start": None, "goals": []}
    document["nodes"] = [{"id": name + "a", "x": -figures[0], "y": figures[1]}, {"id": name, "through": not more}]
    extra = {"shape": [figures[4:]], "name": name} if more else {}
    document["arcs"] = [{"from": name, "to": name + "a", "costs": figures[at : at + 2]} | extra for at in (2, 4)]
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
        ('"from": "1599", "to": "1598"', '"from": "1599", "to": "?"', r"arcs\[\d{4}\].to: there is no node '\?'"),
    ],
)
def test_faults_are_found_in_any_batch(tmp_path, old, new, message):
    text = TEXT if "1599" not in old else json.dumps(core.generate("grid", 40).to_dict())
    (tmp_path / "a.json").write_text(text.replace(old, new, 1))
    with pytest.raises(core.ChoquetError, match=message):
        core.load(tmp_path / "a.json")
