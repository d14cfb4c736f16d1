import json

import pytest
from PIL import Image

from choquet_gui import core, system
from tests.support import CASES, case


def test_solve_prints_the_block_and_writes_it(run, tmp_path):
    status, out, _ = run(
        "solve", CASES / "example-3.json", "--algorithm", "3", "--bound", "shapley", "--json", "-o", "s.json"
    )
    block = json.loads(out)
    assert (status, block["path"], block["arcs"], block["value"]) == (0, ["s", "P", "n", "t"], [0, 1, 4], 0.7)
    assert (block["options"]["bound"], block["certainty_equivalent"]) == ("shapley", pytest.approx(70))
    assert json.loads((tmp_path / "s.json").read_text())["solution"] == block
    assert "Path: s → P → n → t" in run("solve", "s.json")[1]


def test_exit_statuses(run):
    assert run("generate", "grid", "--size", 25, "--scenarios", 8, "--capacity", "worst-case", "-o", "g.json")[0] == 0
    for words, status, stopped_by in [(["--gap", 0.1], 0, "gap"), (["--time-limit", 0], 4, "time")]:
        found, out, _ = run("solve", "g.json", "--json", *words)
        assert (found, json.loads(out)["stopped_by"]) == (status, stopped_by)
    assert run("solve", CASES / "unreachable.json")[0] == 3
    assert run("solve", CASES / "convex-capacity.json", "--algorithm", "3")[0] == 2
    assert [run("check", CASES / f"{name}.json")[0] for name in ("example-2", "convex-capacity", "unreachable")] == [
        0,
        1,
        1,
    ]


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
def test_bad_input(run, tmp_path, change, cause):
    (tmp_path / "bad.json").write_text(json.dumps(case("example-3") | change))
    status, out, err = run("solve", "bad.json", "--json", "-o", "out.json")
    assert (status, out, (tmp_path / "out.json").exists()) == (2, "", False)
    assert err.startswith("choquet: bad.json")
    assert cause in err


def test_check_prints_the_verdicts(run):
    report = json.loads(run("check", CASES / "convex-capacity.json", "--json")[1])
    assert [report[key] for key in ("monotone", "concave", "shapley", "max_entropy")] == [True, False, [0.5, 0.5], None]
    assert report["findings"][0]["message"] in run("check", CASES / "convex-capacity.json")[1]


def test_import_solve_render_and_export(run, tmp_path, qapp):
    (tmp_path / "r.csv").write_text("from,to,a,b,c\n1,2,1,2,3\n2,3,4,5,6\n1,3,,1,1\n")
    words = "import", "r.csv", "-o", "r.json", "--scenarios", "c,a", "--start", "1", "--goal", "3"
    assert run(*words)[0] == 2
    assert "Left out: r.csv, row 4, column 'a'" in run(*words, "--skip-bad-rows")[2]
    assert core.solve(core.load("r.json")).costs == [9, 5]
    assert run("render", "r.json", "-o", "r.png", "--size", "400x300")[0] == 0
    with Image.open("r.png") as picture:
        assert picture.size == (800, 600)
        assert any(green > red + 80 for _, (red, green, _) in picture.getcolors(1 << 16))
    assert "cannot be written in this format" in run("render", "r.json", "-o", "r.bmp")[2]
    assert run("export", "r.json", "-o", "out.gr")[0] == 0
    assert (tmp_path / "out-2.gr").read_text().endswith("a 1 2 1\na 2 3 4\n")


@pytest.mark.skipif(system.sys.platform != "linux", reason="only Linux lacks these libraries")
def test_missing_system_libraries_are_named(monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    monkeypatch.setattr(system, "_loads", lambda library: "cursor" not in library)
    assert "cursor" in system.why_no_window()
