"""A run of trips loses no row and doubles none, whatever happens to its files or its cluster."""

import contextlib
import csv
import itertools
import os
import subprocess
import sys
from pathlib import Path

import pytest

from choquet_gui import core
from choquet_gui.core.formats.journal import Journal

ROADS = core.Instance.from_arrays([0, 1, 2, 3], [1, 2, 3, 4], [[1], [2], [4], [8]])
TRIPS = "from,to\n0,1\n0,2\n0,3\n0,4\n"
MEANS = ["1", "3", "7", "15"]
OUT = Path("out.csv")
posix_only = pytest.mark.skipif(
    sys.platform == "win32", reason="it needs pipes with names, or files that can be replaced"
)


def means():
    with open(OUT, encoding="utf-8-sig", newline="") as file:
        return [row["mean"] for row in csv.DictReader(file)]


@pytest.fixture
def trips(run):
    core.save(ROADS, "a.json")
    Path("t.csv").write_text(TRIPS)
    return lambda *words, table="t.csv", network="a.json": run("trips", network, table, "-o", OUT, *words)


@pytest.fixture
def after_rows(monkeypatch):
    """Has something happen once so many more rows are written."""

    def after_rows(count, happen):
        add = Journal.add
        added = itertools.count(1)

        def add_and_count(journal, row):
            add(journal, row)
            if next(added) == count:
                happen()

        monkeypatch.setattr(Journal, "add", add_and_count)

    return after_rows


def press_ctrl_c():
    raise KeyboardInterrupt


def test_a_second_run_on_the_same_file_is_refused(trips, after_rows):
    second = []
    after_rows(2, lambda: second.extend(trips()))
    assert trips()[0] == 0
    assert second[0] == 2
    assert "another run is writing it" in second[2]
    assert means() == MEANS


def test_the_lock_ends_with_a_run_that_is_killed(trips):
    holding = (
        "from pathlib import Path; from choquet_gui.core.formats.journal import Journal;"
        "journal = Journal(Path('out.csv'), ['a'], 'x'); print(flush=True); input()"
    )
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[1])}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", holding], env=environment, **pipes) as child:
        child.stdout.readline()
        while_held = trips()[0]
        child.kill()
    assert (while_held, trips()[0]) == (2, 0)


@pytest.mark.parametrize(
    "edit",
    [
        lambda lines: lines[:2] + lines[3:],
        lambda lines: lines[:1] + lines[:0:-1],
        lambda lines: lines + lines[-1:],
        lambda lines: [line.replace(b",3,", b",5,") for line in lines],
        lambda lines: [line.replace(b",", b";") for line in lines],
        lambda lines: lines[1:],
        lambda lines: [],
    ],
    ids=[
        "row removed",
        "sorted",
        "row doubled",
        "figure changed",
        "saved with semicolons",
        "header removed",
        "emptied",
    ],
)
def test_rows_that_were_edited_in_between_are_solved_again(trips, after_rows, edit):
    after_rows(3, press_ctrl_c)
    trips()
    OUT.write_bytes(b"".join(edit(OUT.read_bytes().splitlines(keepends=True))))
    assert trips()[0] == 0
    assert means() == MEANS


def test_carrying_on_says_from_where_the_rows_were_changed(trips, after_rows):
    after_rows(3, press_ctrl_c)
    trips()
    OUT.write_bytes(OUT.read_bytes().replace(b"0,2,", b"0,9,"))
    assert "solved anew from row 2 on" in trips()[2]


@posix_only
def test_a_file_that_is_replaced_during_the_run_is_not_passed_off_as_whole(trips, after_rows):
    def save_in_an_editor():
        Path("copy").write_bytes(OUT.read_bytes())
        Path("copy").replace(OUT)

    after_rows(2, save_in_an_editor)
    assert trips()[0] == 2
    assert trips()[0] == 0
    assert means() == MEANS


@contextlib.contextmanager
def piped(text):
    reading_end, writing_end = os.pipe()
    os.write(writing_end, text.encode())
    os.close(writing_end)
    yield f"/dev/fd/{reading_end}"
    os.close(reading_end)


@posix_only
@pytest.mark.parametrize(
    ("second", "expected", "remark"),
    [(TRIPS, MEANS, "Carrying on after 2"), ("from,to\n1,2\n1,3\n1,4\n", ["2", "6", "14"], "solved anew")],
)
def test_trips_from_a_pipe_carry_on_only_if_they_are_the_same(trips, after_rows, second, expected, remark):
    after_rows(2, press_ctrl_c)
    with piped(TRIPS) as pipe:
        trips(table=pipe)
    with piped(second) as pipe:
        assert remark in trips(table=pipe)[2]
    assert means() == expected


@posix_only
def test_another_network_from_a_pipe_begins_afresh(trips, after_rows):
    after_rows(2, press_ctrl_c)
    with piped(Path("a.json").read_text()) as pipe:
        trips(network=pipe)
    core.save(core.Instance.from_arrays([0, 1, 2, 3], [1, 2, 3, 4], [[2]] * 4), "b.json")
    with piped(Path("b.json").read_text()) as pipe:
        trips(network=pipe)
    assert means() == ["2", "4", "6", "8"]


@pytest.fixture
def local_cluster(monkeypatch):
    """A scheduler in this process, as yet without workers."""
    from distributed import LocalCluster

    from choquet_gui.core.trips import cluster

    monkeypatch.setattr(cluster, "_SECONDS_BETWEEN_LOOKS", 0.05)
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=0, threads_per_worker=1, processes=False, protocol="tcp", **local) as started:
        yield started


def test_a_cluster_without_workers_is_told_of_and_given_up(trips, local_cluster):
    status, _, remarks = trips("--scheduler", local_cluster.scheduler_address, "--wait", 0.1)
    assert status == 2
    assert "Waiting 0.1 s for one" in remarks
    assert "has no workers. Start some" in remarks


def test_a_lost_scheduler_gets_a_plain_message_and_the_rows_are_kept(trips, after_rows, local_cluster):
    Path("t.csv").write_text(TRIPS + "0,4\n" * 100)
    local_cluster.scale(1)
    after_rows(2, local_cluster.close)
    status, _, remarks = trips("--scheduler", local_cluster.scheduler_address)
    assert status == 2
    assert "was lost. The rows so far are kept" in remarks
    assert "Carrying on after" in trips("--jobs", 1)[2]
    assert means() == MEANS + ["15"] * 100
