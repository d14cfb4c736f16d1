"""Meeting in the middle, with its thresholds lowered so that small instances come to it."""

from concurrent.futures import Future
from unittest import mock

import numpy as np
import pytest

from benchmarks.milp import solve_milp
from choquet_gui import core
from choquet_gui.core.search import changeover, solver
from choquet_gui.core.search.fast import deepening, meeting, search
from choquet_gui.core.search.options import Options
from tests import support

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
WORST_CASE = {"kind": "worst_case"}


@pytest.fixture(autouse=True)
def meetings(compiled, monkeypatch):
    """Meetings come before any label search. Gives a spy on them."""
    monkeypatch.setattr(search, "_MEET_FROM", 0)
    spy = mock.Mock(wraps=meeting.Meeting)
    monkeypatch.setattr(deepening, "Meeting", spy)
    return spy


def choices(costs):
    """A row of choices between two arcs under min-max, and the costs of all its paths."""
    count = len(costs) // 2
    tails = np.arange(len(costs)) // 2
    taken = np.arange(2**count)[:, None] >> np.arange(count) & 1
    instance = core.Instance.from_arrays(tails, tails + 1, costs, 0, [count], WORST_CASE)
    return instance, taken @ costs[1::2] + (1 - taken) @ costs[::2]


def even_choices(seed, count=14, scenarios=6):
    """Choices that are all equally good on average, and their least worst cost."""
    instance, paths = choices(np.random.default_rng(seed).dirichlet(np.ones(scenarios), 2 * count))
    return instance, paths.max(axis=1).min()


def test_meetings_equal_enumeration_with_closures_loops_and_measures(meetings):
    for seed in range(400):
        document = support.random_document(seed)
        if seed % 2:
            document = support.with_closures(document, seed)
        elif seed % 4:
            document = support.with_measure(document, seed)
        best = support.optimum(document)
        if best is not None:
            assert core.solve(core.Instance.from_dict(document)).value == pytest.approx(best, rel=1e-9, abs=1e-12)
    assert meetings.call_count > 30


@pytest.mark.parametrize("scenarios", [3, 8, 40])
def test_meetings_equal_enumeration_where_no_plane_tells_the_choices_apart(scenarios, meetings):
    for seed in range(4):
        instance, best = even_choices(seed, scenarios=scenarios)
        assert core.solve(instance).certainty_equivalent == pytest.approx(best, rel=1e-12)
    assert meetings.called


def test_meetings_equal_a_milp_on_a_grid(meetings):
    instance = core.generate("grid", 10, scenarios=6, seed=1, exponent=1)
    assert core.solve(instance).value == pytest.approx(solve_milp(instance).value, rel=1e-9)
    assert meetings.called


def test_halves_that_overflow_their_batches_are_all_paired(monkeypatch):
    monkeypatch.setattr(deepening, "_LARGEST_BATCH", 20)
    # No pair above a target is sought, so one that is missed is not made up for.
    monkeypatch.setattr(meeting.Meeting, "pairing_load", 1.1)
    for seed in range(6):
        instance, best = even_choices(seed)
        assert core.solve(instance).certainty_equivalent == pytest.approx(best, rel=1e-12)


def test_no_meeting_raises_the_bound_above_the_optimum(monkeypatch):
    monkeypatch.setattr(meeting.Meeting, "pairing_load", 1.1)
    instance, best = even_choices(0)
    solution, trace = solver.search(instance, Options(), 10**6)
    bounds = [stage.lower for stage in trace.rounds if stage.labels]
    assert len(set(bounds)) > 1
    assert max(bounds) <= solution.value
    assert solution.certainty_equivalent == pytest.approx(best, rel=1e-12)


def test_a_gap_ends_the_meetings_with_a_true_bound():
    instance, _ = even_choices(0)
    best = core.solve(instance).value
    solution = core.solve(instance, gap=0.02)
    assert solution.details["stopped_by"] == "gap"
    assert 0.98 * solution.value <= solution.lower_bound <= best


def test_cancelling_a_meeting_leaves_a_true_bound(meetings):
    instance, _ = even_choices(0)
    solution = core.solve(instance, should_stop=lambda: meetings.call_count > 1)
    assert solution.details["stopped_by"] == "cancelled"
    assert solution.lower_bound <= core.solve(instance).value


def test_label_searches_finish_when_meetings_are_given_up(monkeypatch, meetings):
    monkeypatch.setattr(deepening, "_OVERRUN", 0)
    instance, best = even_choices(0, count=12)
    solution = core.solve(instance)
    assert meetings.called
    assert solution.details["labels"]["expanded"]
    assert solution.certainty_equivalent == pytest.approx(best, rel=1e-12)


def test_of_paths_that_tie_a_meeting_keeps_an_undominated_one(meetings):
    for seed in range(15):
        arc_costs = np.random.default_rng(seed).integers(0, 9, (20, 5)).astype(float)
        # The last scenario is never the worst, and the first three choices differ in nothing else.
        arc_costs[:, -1] /= 64
        arc_costs[1:6:2, :-1] = arc_costs[0:6:2, :-1]
        instance, paths = choices(arc_costs)
        costs = np.array(core.solve(instance).costs)
        assert costs.max() == paths.max(axis=1).min()
        assert not ((paths <= costs).all(axis=1) & (paths < costs).any(axis=1)).any()
    assert meetings.call_count > 15


class OneThread:
    """An executor that does the work at once, on the caller's thread."""

    def __init__(self, *_):
        pass

    def __enter__(self):
        return self

    def __exit__(self, *_):
        pass

    def submit(self, work, *arguments, **keywords):
        future = Future()
        future.set_result(work(*arguments, **keywords))
        return future


def course(instance):
    """The path, and each round's bounds and steps."""
    solution, trace = solver.search(instance, Options(), 10**6)
    return solution.arcs, [(stage.incumbent, stage.lower, stage.labels) for stage in trace.rounds]


def test_one_thread_takes_the_same_course_as_two(monkeypatch):
    monkeypatch.setattr(meeting, "_WORTH_A_THREAD", 10)
    instance = core.generate("grid", 20, scenarios=10, capacity="worst-case")
    on_two = course(instance)
    monkeypatch.setattr(deepening, "ThreadPoolExecutor", OneThread)
    assert course(instance) == on_two


def test_uncompiled_meetings_take_the_same_course(monkeypatch, meetings):
    instance, _ = even_choices(0, count=8, scenarios=4)
    compiled = course(instance)
    assert meetings.called
    monkeypatch.setattr(changeover, "is_compiled", lambda: False)
    monkeypatch.setattr(changeover, "wait_until_ready", lambda *_: True)
    monkeypatch.setattr(changeover, "count_uncompiled", lambda _: None)
    assert course(instance) == compiled
