"""Many scenarios at the command line: matrices of costs, distributions, and days that are held out."""

import numpy as np
import pytest

from choquet_gui import core

STEADY = [10] * 20
ERRATIC = [*[5] * 9, 30, *[6] * 9, 36]
DAYS = np.array([STEADY, ERRATIC, [1] * 20])


def lines(rows):
    return "\n".join(",".join(map(str, row)) for row in rows)


@pytest.fixture
def imported(run, tmp_path):
    def imported(matrix, *options):
        (tmp_path / "arcs.csv").write_text("from,to,length\na,b,7\na,b,8\nb,c,9")
        (tmp_path / "day.csv").write_text(lines(matrix))
        return run("import", "arcs.csv", "--costs", "day.csv", "--start", "a", "--goal", "b", "-o", "a.json", *options)

    return imported


@pytest.mark.parametrize(
    ("matrix", "first"),
    [
        (DAYS, "day 1"),
        (DAYS.T, "day 1"),
        ([[f"d{day}" for day in range(20)], *DAYS], "d0"),
        ([range(20), *DAYS], "0"),
        ([[f"2024-01-{day + 1:02}", *row] for day, row in enumerate(DAYS.T)], "2024-01-01"),
        ([["", 0, 1, 2], *([day, *row] for day, row in enumerate(DAYS.T))], "0"),
        ([["date", "x", "y", "z"], *([f"d{day}", *row] for day, row in enumerate(DAYS.T))], "d0"),
    ],
)
def test_a_matrix_in_either_orientation(imported, matrix, first):
    assert imported(matrix)[0] == 0
    instance = core.load("a.json")
    assert (instance.scenarios[0], instance.network.costs.tolist()) == (first, DAYS.tolist())


def test_a_square_matrix_needs_an_option(imported):
    square = DAYS[:, 8:11]
    assert "(--cost-rows arcs or --cost-rows scenarios)" in imported(square)[2]
    for rows, costs in {"arcs": square, "scenarios": square.T}.items():
        imported(square, "--cost-rows", rows)
        assert core.load("a.json").network.costs.tolist() == costs.tolist()


@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        ([*DAYS.T, DAYS.sum(axis=1)], "is the total of the others"),
        (DAYS[:2], "2 rows and 20 columns of costs, for 3 arcs"),
        ([STEADY, [*STEADY[1:], -1], STEADY], "day.csv, row 2, column 'column 20'"),
        ([STEADY, STEADY[1:], STEADY], "day.csv, row 2"),
    ],
)
def test_a_faulty_matrix_is_refused(imported, matrix, cause):
    status, _, remarks = imported(matrix)
    assert status == 2
    assert cause in remarks


def test_many_scenarios_are_told_as_a_distribution(run, imported):
    imported(DAYS)
    out = run("solve", "a.json", "--aim", "average", "--deadline", 6)[1]
    assert "20 scenarios: mean 8.25, median 6, 95th percentile 30, worst 36; 90 % within 6" in out
    assert "Worst in: day 20 (36), day 10 (30), day 11 (6)" in out


def test_caution_is_judged_on_days_that_it_never_saw(run, imported):
    imported(DAYS)
    _, out, _ = run("solve", "a.json", "--aim", "bad-days", "--hold-out", "later")
    assert "Held out, least expected cost: mean 9, median 6, 95th percentile 36, worst 36" in out
    assert "11 % more on average, and 72 % less on the worst tenth" in out


def test_days_that_are_held_out_are_saved(run, imported):
    imported(DAYS)
    run("solve", "a.json", "--aim", "bad-days", "--hold-out", "later", "-o", "held.json")
    saved = core.load("held.json")
    assert len(saved.scenarios) == 10
    assert saved.version == 2
    assert saved.network.held.tolist() == DAYS[:, 10:].tolist()


def test_the_days_held_out_may_come_from_another_file(run, imported, tmp_path):
    imported(DAYS)
    (tmp_path / "calm.csv").write_text(lines([[10, 5, 1]] * 4))
    _, out, _ = run("solve", "a.json", "--aim", "bad-days", "--hold-out", "calm.csv")
    assert "100 % more on average, and 100 % more on the worst tenth" in out


def test_caution_changes_nothing_when_the_aim_is_the_average(run, imported):
    imported(DAYS)
    _, out, _ = run("solve", "a.json", "--aim", "average", "--hold-out", 0.25)
    assert "Caution changed nothing" in out
