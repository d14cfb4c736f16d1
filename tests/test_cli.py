"""The choquet command: what it prints and writes, and its exit status."""

import json

import pytest
from PIL import Image

from choquet_gui import core, system
from tests.support import CASES, case

IMPORT = "import", "roads.csv", "-o", "roads.json", "--scenarios", "c,a", "--start", "1", "--goal", "3"


@pytest.fixture
def block(run):
    """The printed solution of Example 3, which is also written to solved.json."""
    options = "--algorithm", "3", "--bound", "shapley", "--json"
    status, printed, _ = run("solve", CASES / "example-3.json", *options, "-o", "solved.json")
    assert status == 0
    return json.loads(printed)


@pytest.fixture
def table_with_a_gap(tmp_path):
    (tmp_path / "roads.csv").write_text("from,to,a,b,c\n1,2,1,2,3\n2,3,4,5,6\n1,3,,1,1\n")


@pytest.fixture
def imported(run, table_with_a_gap):
    """The remarks of an import into roads.json."""
    return run(*IMPORT, "--skip-bad-rows")[2]


def test_solve_prints_the_block(block):
    assert (block["path"], block["arcs"], block["value"]) == (["s", "P", "n", "t"], [0, 1, 4], 0.7)
    assert (block["options"]["bound"], block["certainty_equivalent"]) == ("shapley", pytest.approx(70))


def test_solve_writes_the_block_that_it_prints(block, tmp_path):
    assert json.loads((tmp_path / "solved.json").read_text())["solution"] == block


def test_a_solved_file_is_solved_again(run, block):
    assert "Path: s → P → n → t" in run("solve", "solved.json")[1]


@pytest.mark.parametrize(
    ("limit", "status", "stopped_by"), [(["--gap", 0.1], 0, "gap"), (["--time-limit", 0], 4, "time")]
)
def test_a_gap_counts_as_done_and_a_time_limit_does_not(run, limit, status, stopped_by):
    assert run("generate", "grid", "--size", 25, "--scenarios", 8, "--capacity", "worst-case", "-o", "g.json")[0] == 0
    given_status, printed, _ = run("solve", "g.json", "--json", *limit)
    assert (given_status, json.loads(printed)["stopped_by"]) == (status, stopped_by)


def test_an_unreachable_goal_has_status_3(run):
    assert run("solve", CASES / "unreachable.json")[0] == 3


def test_an_algorithm_that_does_not_apply_is_bad_input(run):
    assert run("solve", CASES / "convex-capacity.json", "--algorithm", "3")[0] == 2


@pytest.mark.parametrize(("name", "status"), [("example-2", 0), ("convex-capacity", 1), ("unreachable", 1)])
def test_check_has_status_1_with_findings(run, name, status):
    assert run("check", CASES / f"{name}.json")[0] == status


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"goals": []}, "There is no goal"),
        ({"arcs": [{"from": "s", "to": "t", "costs": [1, 1, -1]}]}, "cost -1 is negative"),
        (
            {"capacity": json.loads(json.dumps(case("example-3")["capacity"]).replace("0.85", "0.3"))},
            "v({2}) = 0.5 is above v({1, 2}) = 0.3",
        ),
        ({"nodes": 3}, "nodes: 3 is not a list"),
    ],
)
def test_bad_input_names_the_file_and_the_cause_and_writes_nothing(run, tmp_path, change, cause):
    (tmp_path / "bad.json").write_text(json.dumps(case("example-3") | change))
    status, printed, remarks = run("solve", "bad.json", "--json", "-o", "out.json")
    assert (status, printed, (tmp_path / "out.json").exists()) == (2, "", False)
    assert remarks.startswith("choquet: bad.json")
    assert cause in remarks


def test_check_prints_the_verdicts(run):
    report = json.loads(run("check", CASES / "convex-capacity.json", "--json")[1])
    assert [report[key] for key in ("monotone", "concave", "shapley", "max_entropy")] == [True, False, [0.5, 0.5], None]
    assert report["findings"][0]["message"] in run("check", CASES / "convex-capacity.json")[1]


def test_a_bad_row_stops_an_import(run, table_with_a_gap):
    assert run(*IMPORT)[0] == 2


def test_a_bad_row_that_is_skipped_is_named(imported):
    assert "Left out: roads.csv, row 4, column 'a'" in imported


def test_an_import_takes_the_scenarios_and_ends_given(imported):
    assert core.solve(core.load("roads.json")).costs == [9, 5]


def test_render_draws_the_path_at_twice_the_size(run, imported, qapp):
    assert run("render", "roads.json", "-o", "roads.png", "--size", "400x300")[0] == 0
    with Image.open("roads.png") as picture:
        assert picture.size == (800, 600)
        assert any(green > red + 80 for _, (red, green, _) in picture.getcolors(1 << 16))


def test_render_refuses_an_unknown_format(run, imported, qapp):
    assert "cannot be written in this format" in run("render", "roads.json", "-o", "roads.bmp")[2]


def test_a_dimacs_export_has_a_file_for_each_scenario(run, imported, tmp_path):
    assert run("export", "roads.json", "-o", "out.gr")[0] == 0
    assert (tmp_path / "out-2.gr").read_text().endswith("a 1 2 1\na 2 3 4\n")


@pytest.mark.skipif(system.sys.platform != "linux", reason="only Linux lacks these libraries")
def test_missing_system_libraries_are_named(monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    monkeypatch.setattr(system, "_loads", lambda library: "cursor" not in library)
    assert "cursor" in system.why_no_window()
