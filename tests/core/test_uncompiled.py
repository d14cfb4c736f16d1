"""Uncompiled kernels give what compiled ones give, to the last bit, wherever the change-over comes."""

import itertools
import math
from dataclasses import replace
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from choquet_gui import core
from choquet_gui.core.search import changeover, compiling, ideal_points, solver
from choquet_gui.core.search.fast import search as fast_search
from choquet_gui.core.search.fast import shaving
from choquet_gui.core.search.graph import Graph
from choquet_gui.core.search.options import ALGORITHMS, Options, Watch
from tests import support
from tests.effort import examples

pytestmark = [pytest.mark.usefixtures("compiled"), pytest.mark.filterwarnings("error::RuntimeWarning")]
seeds = st.integers(0, 2**32)
NEVER = math.inf


def record_of(instance, options):
    """All that a search gives but its time, with floats as their bits. Or the words of its refusal."""
    try:
        solution, trace = solver.search(instance, options, trace_limit=10**6)
    except core.ChoquetError as error:
        return str(error)
    del solution.details["seconds"]
    columns = [trace.log[field] for field in trace.log.dtype.names]
    columns += [trace.node, trace.parent, trace.costs, trace.scalar, trace.bound, trace.lower]
    rounds = [(stage.arcs.tolist(), *stage[1:]) for stage in trace.rounds]
    return repr(solution), repr(rounds), [column.tobytes() for column in columns]


def record_with_change_over(instance, options, uncompiled_calls):
    """The first calls of kernels run uncompiled, with little work each. Also gives how many did."""
    calls = []

    def is_compiled():
        return len(calls) >= uncompiled_calls

    with (
        mock.patch.object(changeover, "count_uncompiled", calls.append),
        mock.patch.object(changeover, "is_compiled", is_compiled),
        mock.patch.object(compiling, "_UNCOMPILED_SHARE", 50_000),
    ):
        return record_of(instance, options), len(calls)


def assert_same_either_way(instance, options, share=0.5):
    """Compare a compiled search with three others.

    One is wholly uncompiled, one changes over after a share of the calls, and one compiles the urgent kernels alone.
    """
    expected = record_of(instance, options)
    uncompiled, calls = record_with_change_over(instance, options, NEVER)
    assert uncompiled == expected
    assert calls or isinstance(expected, str)
    assert record_with_change_over(instance, options, share * calls)[0] == expected
    with compiling.only_urgent():
        assert record_of(instance, options) == expected


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@examples(50)
@given(seeds, st.booleans(), st.booleans(), st.booleans(), st.floats(0, 1))
def test_small_graphs_give_the_same_solution_and_trace(algorithm, seed, convex, closures, regret, share):
    document = support.random_document(seed, cautious=convex or algorithm == "3")
    if closures:
        document = support.with_closures(document, seed)
    if regret:
        document = support.with_measure(document, seed)
    options = Options(algorithm, heuristic_weight=0.7 if seed % 2 else 1)
    # Otherwise graphs this small would never come to the fast search without convexity.
    with mock.patch.object(solver, "_SMALL", 0):
        assert_same_either_way(core.Instance.from_dict(document), options, share)


def test_numpys_functions_are_left_as_they_were():
    assert not hasattr(np.add, "_numba_type_")


def grid(side, scenarios, capacity, seed=0):
    instance = core.generate("grid", side, scenarios=scenarios, seed=seed)
    return replace(instance, capacity=core.Capacity.from_dict(capacity, instance.scenarios))


def test_a_fast_search_that_fits_planes_is_the_same(monkeypatch):
    monkeypatch.setattr(fast_search, "_FIRST_EFFORT", fast_search._FIRST_EFFORT._replace(steps=60, fresh_planes=2))
    instance = grid(7, 9, {"kind": "worst_case"})
    assert any(stage.labels for stage in solver.search(instance, Options(), 1)[1].rounds)
    assert_same_either_way(instance, Options())


def test_a_fast_search_that_shaves_is_the_same(monkeypatch):
    monkeypatch.setattr(shaving, "_FIRST_STEPS", 30)
    monkeypatch.setattr(solver, "_SMALL", 0)
    instance = grid(5, 18, {"kind": "owa", "weights": [0.5, *[0] * 16, 0.5]})
    assert any(stage.labels for stage in solver.search(instance, Options(), 1)[1].rounds)
    assert_same_either_way(instance, Options())


def test_a_sweep_is_not_given_up_between_the_short_calls_of_one_stage(empty_cache, monkeypatch):
    monkeypatch.setattr(ideal_points, "_MOST_VISITS", 0)
    monkeypatch.setattr(compiling, "_UNCOMPILED_SHARE", 10**6)
    graph = Graph.of(core.generate("grid", 4))
    order = graph.tree(graph.incoming.costs[0]).order
    assert ideal_points.to_goals(graph, graph.outgoing.costs, order, Watch(Options())) is not None


@pytest.mark.parametrize(
    "disutility",
    [
        {"kind": "exponential", "rate": 1, "scale": 1},
        {"kind": "power", "exponent": 110},
        {"kind": "power", "exponent": 0.5},
    ],
    ids=["exp overflows", "pow overflows", "infinite slope at zero"],
)
def test_values_beyond_the_range_of_floats_are_the_same(disutility):
    rows = [[[0, 800], [500, 500]], [[0, 800], [900, 900]], [[0, 0], [0, 1]]]
    for costs, algorithm in itertools.product(rows, ALGORITHMS):
        instance = core.Instance.from_arrays(
            [0, 0], [1, 1], np.array(costs), 0, [1], {"kind": "worst_case"}, disutility
        )
        assert_same_either_way(instance, Options(algorithm))
