import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from choquet_gui import core
from choquet_gui.core.search import records, solver
from choquet_gui.core.search.options import Options, Watch
from tests.support import random_document


def stopped_at(instance, options, step):
    """OPEN, CLOSED and the closed nodes, read from the arrays of an untraced search that really stopped there."""
    options = Options(**options, step_limit=step + 1)
    p = np.array(core.check(instance)["max_entropy"])
    outcome = solver._run(options.algorithm, instance, p, options, Watch(options), 0, (None, None))
    run = outcome.runner
    if run is None:
        return [], [], []
    own = outcome.shortcuts.own_arcs if outcome.shortcuts else np.asarray
    status = run.store.labels["status"][: run.state["count"]]
    sets = [
        sorted(own(run.arcs_to(label)).tolist() for label in np.flatnonzero(status == wanted))
        for wanted in (records.OPEN, records.CLOSED)
    ]
    return *sets, np.flatnonzero(run.store.nodes["closer"] != records.NONE).tolist()


def replayed(trace, step):
    sets = [sorted(trace.path(label).tolist() for label in labels(step)) for labels in (trace.open_at, trace.closed_at)]
    assert [len(one) for one in sets] == [trace.open_count[step], trace.closed_count[step]]
    return *sets, sorted(trace.closed_nodes_at(step).tolist())


@pytest.mark.parametrize("algorithm", ["2", "3", "auto"])
@settings(max_examples=40)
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
        assert instance.value(instance.path_costs(trace.incumbent_path(len(trace) - 1))) == pytest.approx(
            solution.value
        )


@pytest.mark.parametrize("algorithm", ["2", "3", "auto"])
@pytest.mark.parametrize("limit", [1, 50, 10**6])
def test_tracing_changes_no_result(algorithm, limit):
    instance = core.generate("grid", 14, scenarios=8, seed=2, capacity="worst-case")
    plain, _ = solver.search(instance, Options(algorithm))
    traced, trace = solver.search(instance, Options(algorithm), limit)
    assert (traced.arcs, traced.value, traced.details["labels"]) == (plain.arcs, plain.value, plain.details["labels"])
    if limit < 100:
        assert not trace.complete
        assert replayed(trace, len(trace) - 1) == stopped_at(instance, {"algorithm": algorithm}, len(trace) - 1)
