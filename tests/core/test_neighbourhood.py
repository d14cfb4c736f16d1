"""A trip is searched in its neighbourhood alone, with the same result."""

import tracemalloc
from dataclasses import replace

import pytest

from choquet_gui import core
from choquet_gui.core.analysis import aims
from choquet_gui.core.model.turns import Turns
from choquet_gui.core.search import neighbourhood, solver
from choquet_gui.core.search.options import Options
from tests import effort
from tests.core import walks


@pytest.fixture
def parts(monkeypatch):
    """Has a neighbourhood cut out of any network, and lists the share of the nodes that each has."""
    shares = []
    of_part = neighbourhood.Projection.of_part

    def listed(instance, nodes, arcs):
        shares.append(len(nodes) / instance.network.node_count)
        return of_part(instance, nodes, arcs)

    monkeypatch.setattr(neighbourhood.Projection, "of_part", listed)
    monkeypatch.setattr(solver, "_SMALL", 0)
    for name, value in {"FEWEST_NODES": 0, "FEWEST_NODES_WITH_TURNS": 0, "MOST_EXPLORED": 10, "MOST_KEPT": 1}.items():
        monkeypatch.setattr(neighbourhood, name, value)
    return shares


@pytest.mark.parametrize("with_turns", [False, True])
def test_a_neighbourhood_holds_the_best_route(parts, with_turns):
    for seed in range(effort.scaled(300)):
        document = walks.random_town(seed, columns=4, rows=3)
        if not with_turns:
            del document["turns"]
            document.pop("measure", None)
        solution = core.solve(core.Instance.from_dict(document))
        assert walks.is_optimum(document, solution.value), seed
        assert walks.is_lawful(document, solution.arcs or []), seed
    assert sum(share < 1 for share in parts) > effort.scaled(100)


@pytest.mark.parametrize("aim", aims.AIMS)
@pytest.mark.parametrize("u_turns", [False, True])
def test_each_aim_has_the_value_that_the_whole_network_gives(parts, aim, u_turns):
    grid = core.generate("grid", 14, scenarios=4, seed=3)
    grid = replace(grid, network=replace(grid.network, turns=Turns(u_turns=u_turns)))
    grid, _ = aims.adopt(grid, aim).apply(grid)
    for start in range(30, 130, 20):
        trip = grid.with_ends(start, [start + 31])
        value = core.solve(trip).value
        whole = replace(trip, network=replace(trip.network, costs=trip.network.costs.copy()))
        assert value == pytest.approx(core.solve(whole, "2").value, rel=1e-9)
    assert min(parts) < 0.5


def test_the_replay_is_in_the_documents_nodes_and_arcs(parts):
    trip = core.generate("grid", 30, scenarios=8, seed=1, capacity="worst-case").with_ends(310, [650])
    solution, trace = solver.search(trip, Options(), trace_limit=10_000)
    assert parts
    assert len(trace.node)
    assert [trip.path_nodes(trace.path(label))[-1] for label in range(len(trace.node))] == trace.node.tolist()
    assert trace.incumbent_path(len(trace) - 1).tolist() == solution.arcs


def peak_of_a_short_trip(grid, aim):
    """The most bytes that are held at once for the second of two trips."""
    grid, _ = aims.adopt(grid, aim).apply(grid)
    side = round(grid.network.node_count**0.5)
    middle = side * (side + 1) // 2
    core.solve(grid.with_ends(middle, [middle - 3]))
    tracemalloc.start()
    core.solve(grid.with_ends(middle, [middle + side + 3]))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


@pytest.fixture(scope="module")
def region():
    return core.generate("grid", 400, scenarios=2, seed=0)


@pytest.mark.parametrize("aim", ["cautious", "19-in-20", "least-regret"])
def test_a_short_trip_makes_no_array_of_all_nodes(region, aim):
    # Labels and the linear program take some 600 kB on any network.
    assert peak_of_a_short_trip(region, aim) < 700_000 + region.network.node_count
