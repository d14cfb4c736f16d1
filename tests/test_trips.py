"""Many trips: in processes, on executors and a cluster, and across an interruption."""

import csv
import functools
import itertools
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import networkx as nx
import numpy as np
import pyogrio
import pytest

from choquet_gui import core
from choquet_gui.core.formats import geodata
from choquet_gui.core.formats.journal import Journal
from choquet_gui.core.search import sharing
from choquet_gui.core.search.options import Options
from choquet_gui.core.trips import cluster, running
from choquet_gui.core.trips.demand import Demand
from choquet_gui.core.trips.locating import Locator
from tests import support
from tests.maps import town

CITY = core.generate("roads", 60, scenarios=4, seed=1)
PAIRS = list(itertools.product(CITY.network.ids[:6], CITY.network.ids[-10:]))


@pytest.fixture(scope="module")
def singly():
    """The value of each of the pairs, solved alone."""
    return [core.solve(CITY.with_ends(start, [goal])).value for start, goal in PAIRS]


def rows(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("jobs", [1, 2])
def test_the_values_are_those_of_single_solves(singly, jobs):
    assert [solution.value for solution in core.solve_many(CITY, PAIRS, jobs)] == singly


@pytest.mark.parametrize("make", [ThreadPoolExecutor, lambda count: ProcessPoolExecutor(count, get_context("spawn"))])
def test_any_executor_will_do(singly, make):
    with make(2) as executor:
        assert [solution.value for solution in core.solve_many(CITY, PAIRS, executor=executor)] == singly


@pytest.mark.parametrize("seed", range(25))
def test_trips_equal_enumeration_with_closures_and_regret(seed):
    document = support.with_measure(support.with_closures(support.random_document(seed), seed), seed)
    document["disutility"] = {"kind": "power", "exponent": 2}
    pairs = [("n0", "n3"), ("n1", "n2"), ("n2", "n2")]
    for (start, goal), solution in zip(pairs, core.solve_many(core.Instance.from_dict(document), pairs), strict=True):
        best = support.optimum(support.with_measure(document | {"start": start, "goals": [goal]}, seed))
        assert solution.value == (None if best is None else pytest.approx(best))


@pytest.mark.parametrize("options", [{}, {"algorithm": "3"}])
def test_trips_to_one_goal_share_their_first_tree_and_keep_their_answers(options, monkeypatch):
    pairs = list(itertools.product(CITY.network.ids, CITY.network.ids[:2]))
    alone = [core.solve(CITY.with_ends(start, [goal]), **options) for start, goal in pairs]
    trees = []
    grow = sharing._Trees.reaching

    def watched(*arguments):
        trees.append(grow(*arguments))
        return trees[-1]

    monkeypatch.setattr(sharing._Trees, "reaching", watched)
    together = list(core.solve_many(CITY, pairs, 1, **options))
    assert len(trees) == len(pairs)
    assert len({id(tree.arc) for tree in trees}) <= 4
    for single, shared in zip(alone, together, strict=True):
        assert (single.arcs, single.value) == (shared.arcs, shared.value)
        assert single.details["labels"] == shared.details["labels"]


def test_trips_are_read_only_a_little_ahead():
    asked = itertools.count()
    with ThreadPoolExecutor(2) as executor:
        solutions = core.solve_many(CITY, (PAIRS[0] for _ in asked), 2, executor)
        assert len(list(itertools.islice(solutions, 50))) == 50
        solutions.close()
    assert next(asked) < 2000


def test_a_graph_s_own_nodes_are_places():
    instance = core.Instance.from_networkx(nx.Graph([((0, 0), (0, 1), {"weight": 2})]))
    assert [solution.path for solution in core.solve_many(instance, [((0, 1), (0, 0))])] == [[(0, 1), (0, 0)]]


@pytest.fixture
def four_trips(run, tmp_path):
    """Runs the command on a risky road and a steady one. Only the first trip has both to choose from."""
    core.save(core.Instance.from_arrays([0, 0], [1, 1], [[2, 10], [7, 7]], capacity={"kind": "worst_case"}), "a.json")
    (tmp_path / "t.csv").write_text("origin,destination\n0,1\n1,0\n=x,1\n0,0")
    return functools.partial(run, "trips", "a.json", "t.csv")


def test_each_row_has_its_own_status(four_trips):
    status, _, _ = four_trips("-o", "out.csv")
    assert status == 0
    assert [row["status"] for row in rows("out.csv")] == ["optimal", "unreachable", "unknown_place", "optimal"]


def test_a_row_says_what_caution_costs_and_saves(four_trips):
    four_trips("-o", "out.csv")
    row = rows("out.csv")[0]
    assert (row["value"], row["certainty_equivalent"]) == ("49", "7")
    assert (row["caution_costs"], row["caution_saves"]) == ("1", "3")


def test_a_place_that_looks_like_a_formula_is_guarded(four_trips):
    four_trips("-o", "out.csv")
    row = rows("out.csv")[2]
    assert row["from"] == "'=x"
    assert "'=x'" in row["note"]


def test_the_last_lines_say_whether_caution_paid(four_trips):
    _, out, _ = four_trips("-o", "out.csv")
    assert "17 % more on average, and 30 % less in each one's worst scenario" in out


def test_an_input_is_not_overwritten(four_trips):
    _, _, remarks = four_trips("-o", "t.csv")
    assert "is one of the inputs" in remarks


def test_a_row_notes_the_limit_that_stopped_its_search(four_trips):
    four_trips("--time-limit", 0, "-o", "out.csv")
    row = rows("out.csv")[0]
    assert (row["status"], row["note"]) == ("limit", "time")


@pytest.mark.parametrize("routes", ["r.geojson", "r.gpkg"])
def test_all_pairs_of_two_lists_with_their_routes(run, tmp_path, routes):
    run("import", town.town(tmp_path / "town.osm"), "-o", "a.json")
    (tmp_path / "depots.csv").write_text("1\nRiver Road\n")
    (tmp_path / "shops.csv").write_text("name,lat,lon\nMill,0.002,10.004\nFord,-0.001,10.002\n")
    assert run("trips", "a.json", "depots.csv", "--to", "shops.csv", "--routes", routes, "-o", "out.csv")[0] == 0
    assert [round(float(row["mean"]) * 10 / town.STEP) for row in rows("out.csv")] == [6, 3, 4, 1]
    assert pyogrio.read_info(routes)["features"] == 4


def test_trips_between_coordinates(run, tmp_path):
    run("import", town.town(tmp_path / "town.osm"), "-o", "a.json")
    (tmp_path / "t.csv").write_text("origin_lon;origin_lat;dest_lon;dest_lat\n10,0;0,0;10,004;0,002\n10;0;;\n")
    assert run("trips", "a.json", "t.csv", "-o", "out.csv")[0] == 0
    first, second = rows("out.csv")
    assert (first["to"], round(float(first["mean"]) * 10 / town.STEP)) == ("0.002, 10.004", 6)
    assert second["status"] == "unknown_place"


def test_a_geopackage_column_has_the_type_of_all_its_batches(tmp_path):
    records = [{"cost": cost, "odd": 1} for cost in range(5000)] + [{"cost": 0.5, "odd": "x", "late": True}]
    geodata.write(tmp_path / "r.gpkg", {"trips": (geodata.Feature(np.zeros((1, 2)), record) for record in records)})
    written = pyogrio.read_arrow(tmp_path / "r.gpkg", read_geometry=False)[1].to_pylist()
    assert written[4999:] == [{"cost": 4999, "odd": "1", "late": None}, {"cost": 0.5, "odd": '"x"', "late": True}]


@pytest.mark.skipif(sys.platform == "win32", reason="it sends signals")
@pytest.mark.parametrize("how", ["SIGINT", "SIGKILL"])
def test_a_second_run_carries_on(run, singly, tmp_path, how):
    core.save(CITY, "a.json")
    (tmp_path / "t.csv").write_text("from,to\n" + "".join(f"{a},{b}\n" for a, b in PAIRS * 15))
    words = ["trips", "a.json", "t.csv", "-o", "out.csv"]
    # A shell's background job ignores Ctrl-C, and so would its children.
    heed = functools.partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(
        [sys.executable, "-m", "choquet_gui.cli", *words, "--jobs", "2"], stderr=subprocess.PIPE, preexec_fn=heed
    ) as child:
        while child.poll() is None and not (os.path.exists("out.csv") and os.path.getsize("out.csv") > 5000):
            time.sleep(0.005)
        child.send_signal(getattr(signal, how))
        # This returns only once every worker has let go of the pipe.
        assert b"Traceback" not in child.communicate(timeout=60)[1]
    before = rows("out.csv")
    assert 0 < len(before) < 900
    assert f"Carrying on after {len(before):,} rows" in run(*words, "--jobs", 1)[2]
    assert [float(row["value"]) for row in rows("out.csv")] == singly * 15
    assert not list(tmp_path.glob("*.unfinished"))


def add_a_row(path, fingerprint):
    journal = Journal(path, ["a", "b"], fingerprint)
    journal.add(["two\r\nlines", 1])
    journal.close()
    return journal


def test_a_torn_row_is_dropped(tmp_path):
    path = tmp_path / "a.csv"
    add_a_row(path, "same")
    with open(path, "ab") as file:
        file.write(b'"torn\r\n')
    add_a_row(path, "same")
    assert rows(path) == [{"a": "two\r\nlines", "b": "1"}] * 2


def test_other_inputs_start_afresh(tmp_path):
    path = tmp_path / "a.csv"
    add_a_row(path, "same")
    assert add_a_row(path, "other").inputs_changed
    assert len(rows(path)) == 1


@pytest.fixture(scope="class")
def dask_client():
    from distributed import Client, LocalCluster

    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **local) as local_cluster, Client(local_cluster) as client:
        yield client


class TestOnACluster:
    """A class, so that the cluster ends with these tests."""

    def test_trips_survive_the_loss_of_a_worker(self, dask_client, singly):
        problem = running.shared_problem(CITY, Options(), compare=False)
        with cluster.connected(dask_client.scheduler.address, problem, patience=30, tell=print) as pool:
            submit = pool.executor.submit

            def submit_without_the_problem(function, key, batch, *problem):
                assert not problem, "every worker, even a new one, has the problem from the scheduler"
                return submit(function, key, batch)

            pool.executor.submit = submit_without_the_problem
            trips = running.solve_journeys(Locator(CITY), problem, Demand.between(PAIRS * 10).journeys(), pool)
            before = list(itertools.islice(trips, 100))
            worker = min(dask_client.run(os.getpid).values())
            os.kill(worker, signal.SIGTERM if sys.platform == "win32" else signal.SIGKILL)
            assert [solved.trip.solution.value for solved in [*before, *trips]] == singly * 10
            dask_client.wait_for_workers(2)

    def test_the_command_takes_a_scheduler(self, dask_client, run, singly, tmp_path):
        core.save(CITY, "a.json")
        (tmp_path / "t.csv").write_text("from,to\n" + "".join(f"{start},{goal}\n" for start, goal in PAIRS))
        status, _, _ = run("trips", "a.json", "t.csv", "--scheduler", dask_client.scheduler.address, "-o", "out.csv")
        assert status == 0
        assert [float(row["value"]) for row in rows("out.csv")] == singly
