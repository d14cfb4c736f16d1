"""A trace replays what the search did, and recording it changes nothing."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from choquet_gui import core
from choquet_gui.core.search import algorithms, records, solver
from choquet_gui.core.search.options import Options, Watch
from tests.effort import examples
from tests.support import random_document


def stopped_at(instance, options, step):
    """OPEN, CLOSED and the closed nodes, read from the arrays of an untraced search that really stopped there."""
    options = Options(**options, step_limit=step + 1)
    p = np.array(core.check(instance)["max_entropy"])
    outcome = algorithms.run(options.algorithm, instance, p, options, Watch(options))
    runner = outcome.runner
    if runner is None:
        return [], [], []
    network_arcs = outcome.embedding.network_arcs if outcome.embedding else np.asarray
    statuses = runner.store.labels["status"][: runner.state["count"]]

    def paths(status):
        return sorted(network_arcs(runner.arcs_to(label)).tolist() for label in np.flatnonzero(statuses == status))

    closed_nodes = np.flatnonzero(runner.store.nodes["closer"] != records.NONE).tolist()
    return paths(records.OPEN), paths(records.CLOSED), closed_nodes


def replayed(trace, step):
    """The same three sets, read from a trace."""
    open_paths = sorted(trace.path(label).tolist() for label in trace.open_at(step))
    closed_paths = sorted(trace.path(label).tolist() for label in trace.closed_at(step))
    assert len(open_paths) == trace.open_count[step]
    assert len(closed_paths) == trace.closed_count[step]
    return open_paths, closed_paths, sorted(trace.closed_nodes_at(step).tolist())


@pytest.mark.parametrize("algorithm", ["2", "3", "auto"])
@examples(40)
@given(st.integers(0, 2**32), st.booleans(), st.booleans())
def test_replay_in_any_order_equals_a_stopped_search(algorithm, seed, rule_1, grid):
    instance = core.Instance.from_dict(random_document(seed))
    if grid:
        instance = core.generate("grid", 9 if algorithm == "auto" else 4, scenarios=5, seed=seed, capacity="worst-case")
    options = {"algorithm": algorithm, "heuristic_weight": 0.7, "rule_1": rule_1}
    solution, trace = solver.search(instance, Options(**options), 10**6)
    for step in np.random.default_rng(seed).permutation(len(trace))[:12].tolist():
        assert replayed(trace, step) == stopped_at(instance, options, step)
    if solution.value is not None:
        last_incumbent = trace.incumbent_path(len(trace) - 1)
        assert instance.value(instance.path_costs(last_incumbent)) == pytest.approx(solution.value)


@pytest.mark.parametrize("algorithm", ["2", "3", "auto"])
@pytest.mark.parametrize("limit", [1, 50, 10**6])
def test_tracing_changes_no_result(algorithm, limit):
    instance = core.generate("grid", 14, scenarios=8, seed=2, capacity="worst-case")
    plain, _ = solver.search(instance, Options(algorithm))
    traced, _ = solver.search(instance, Options(algorithm), limit)
    assert (traced.arcs, traced.value, traced.details["labels"]) == (plain.arcs, plain.value, plain.details["labels"])


@pytest.mark.parametrize("algorithm", ["2", "3", "auto"])
@pytest.mark.parametrize("limit", [1, 50])
def test_a_trace_that_is_cut_short_is_true_to_its_last_step(algorithm, limit):
    instance = core.generate("grid", 14, scenarios=8, seed=2, capacity="worst-case")
    _, trace = solver.search(instance, Options(algorithm), limit)
    last_step = len(trace) - 1
    assert not trace.complete
    assert replayed(trace, last_step) == stopped_at(instance, {"algorithm": algorithm}, last_step)
