"""Learning a capacity, against enumeration."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import optimize

from benchmarks.people import person
from choquet_gui import core
from choquet_gui.core.analysis.alternatives import Limited
from choquet_gui.core.cancelling import Cancelled
from choquet_gui.core.learning import persuasion
from choquet_gui.core.model import replies, scenarios
from choquet_gui.core.model.replies import Reply
from choquet_gui.core.search import pareto
from tests import support
from tests.effort import examples

seeds = st.integers(0, 2**32)


def reply(value, question):
    """What a person would say whose ψ is ``value``."""
    first = value(question.first)
    second = value(question.second)
    if first == second:
        return "same"
    return "first" if first < second else "second"


def interviewed(hidden):
    """A finished interview of a person whose beliefs are those of an instance."""
    interview = core.Interview(hidden)
    while question := interview.question():
        interview.answer(reply(hidden.value, question))
    return interview


def parallel(costs, **more):
    return core.Instance.from_arrays(
        [0] * len(costs), [1] * len(costs), costs, 0, [1], disutility={"kind": "power", "exponent": 1}, **more
    )


def random_document(seed, convex, regret):
    document = support.random_document(seed)
    document["disutility"] = {"kind": "power", "exponent": 0.6}
    if convex:
        document["disutility"] = support.random_document(seed, convex)["disutility"]
    if regret:
        document |= {"measure": {"kind": "regret"}, "version": 2, "least": support.with_measure(document, 0)["least"]}
    return document


def assert_fits(learnt, given_answers, noise):
    assert core.check(learnt)["concave"]
    for answer in given_answers:
        lead = learnt.value(answer.first) - learnt.value(answer.second)
        assert {"first": lead, "second": -lead, "same": abs(lead)}[answer.reply] <= noise


@examples(200)
@given(seeds, st.booleans(), st.booleans())
def test_the_regret_covers_the_true_loss_and_the_capacity_fits(seed, convex, regret):
    document = random_document(seed, convex, regret)
    optimum = support.optimum(document)
    assume(optimum is not None)
    instance = core.Instance.from_dict(document)
    interview = core.Interview(instance)
    noise = 1e-7 * max(support.w_of(document, max(costs)) for _, costs in support.all_paths(document))
    while True:
        value = support.psi_of(document, interview.best.costs)
        assert interview.complete
        assert value - optimum <= interview.regret + noise
        if interview.loss is not None and interview.regret > 1e3 * noise:
            true_loss = instance.disutility.inverse(value) - instance.disutility.inverse(optimum)
            assert true_loss <= interview.loss * (1 + 1e-6)
        learnt = replace(instance, capacity=interview.capacity())
        assert_fits(learnt, interview.answers, noise)
        if (question := interview.question()) is None:
            break
        interview.answer(reply(lambda costs: support.psi_of(document, costs), question))
    assert interview.conflict == []
    if "same" not in (reply.reply for reply in interview.answers):
        assert (interview.regret, value) == (pytest.approx(0, abs=noise), pytest.approx(optimum, abs=noise))
        assert core.solve(learnt).value == pytest.approx(learnt.value(interview.best.costs), abs=noise)


def test_the_recommendation_has_the_least_worst_regret():
    """With two scenarios, the concave capacities are a triangle, and regret is greatest at a corner."""
    for seed in range(20):
        costs = np.random.default_rng(seed).integers(0, 100, (12, 2))
        corners = np.column_stack([costs, costs.max(axis=1)])
        assert core.Interview(parallel(costs)).regret == pytest.approx(
            (corners - corners.min(axis=0)).max(axis=1).min()
        )


@pytest.mark.parametrize(("size", "family"), [(6, "all concave"), (9, "any probabilities"), (40, "weights by rank")])
def test_each_family_ends_on_the_hidden_route(size, family):
    hidden = core.generate("grid", 4, scenarios=size, seed=1)
    hidden = replace(hidden, capacity=core.Capacity.from_dict({"kind": "worst_case"}, hidden.scenarios))
    interview = interviewed(hidden)
    assert interview.family.startswith(family)
    assert hidden.value(interview.best.costs) == pytest.approx(core.solve(hidden).value)
    assert interview.capacity().concave


def test_without_all_paths_it_says_so_and_still_learns(monkeypatch):
    monkeypatch.setattr(pareto, "_MOST_STEPS", 1)
    hidden = person(core.generate("grid", 7, scenarios=4, seed=3), 3)
    interview = interviewed(hidden)
    assert not interview.complete
    assert hidden.value(interview.best.costs) <= 1.01 * core.solve(hidden).value


def test_a_closed_route_takes_no_part():
    interview = core.Interview(parallel([[1, np.inf], [5, 6]]))
    assert (interview.best.arcs, interview.complete, interview.question()) == ([1], False, None)


FIRST_BELOW_HALF = Reply((10, 0), (5, 5), "first")
FIRST_ABOVE_EIGHT_TENTHS = Reply((10, 0), (8, 8), "second")


@pytest.fixture
def in_conflict():
    """An interview whose last answer conflicts with each of the two before it, over v of the first scenario."""
    interview = core.Interview(parallel([[10, 0], [0, 10], [6, 6]]))
    interview.answers = [
        Reply((0, 10), (9, 9), "first"),
        FIRST_BELOW_HALF,
        Reply((10, 0), (7, 7), "first"),
        FIRST_ABOVE_EIGHT_TENTHS,
    ]
    assert interview.conflict
    return interview


def test_conflicting_answers_are_named_and_the_later_is_set_aside(in_conflict):
    assert in_conflict.conflict in ([1, 3], [2, 3])
    assert in_conflict.capacity().of(0b01) <= 0.5


def test_an_answer_that_fits_no_capacity_is_a_conflict_until_it_is_taken_back(in_conflict):
    in_conflict.answers = [FIRST_ABOVE_EIGHT_TENTHS, Reply((1, 1), (2, 2), "second")]
    assert in_conflict.conflict == [1]
    in_conflict.take_back()
    assert in_conflict.conflict == []
    assert in_conflict.ranges()["{1}"] == pytest.approx((0.8, 1))


def test_a_skipped_question_is_not_asked_again():
    interview = core.Interview(core.generate("grid", 4, seed=2))
    asked = []
    while question := interview.question():
        asked.append(frozenset([tuple(question.first), tuple(question.second)]))
        interview.answer("skip")
    assert len(asked) == len(set(asked)) > 1
    with pytest.raises(core.ChoquetError, match="no question"):
        interview.answer("first")


def test_cancelled_work_is_taken_up_again():
    hidden = person(core.generate("grid", 5, scenarios=4, seed=0), 0)
    budget = 0

    def should_stop():
        nonlocal budget
        budget -= 1
        return budget < 0

    interview = core.Interview(hidden, should_stop)
    stops = 0
    while True:
        budget = 20 * stops
        try:
            if (question := interview.question()) is None:
                break
            interview.answer(reply(hidden.value, question))
        except Cancelled:
            stops += 1
    assert stops > 3
    assert hidden.value(interview.best.costs) == pytest.approx(core.solve(hidden).value)


def test_answers_are_saved_and_serve_another_trip(tmp_path):
    hidden = person(core.generate("grid", 5, scenarios=3, seed=1), 1)
    interview = interviewed(hidden)
    saved = replace(hidden, extras=replies.extras_with(hidden, interview.answers))
    core.save(scenarios.rename(saved, 0, "dry").apply(saved)[0], tmp_path / "a.json")
    ids = hidden.network.ids
    resumed = core.Interview(core.load(tmp_path / "a.json").with_ends(ids[4], [ids[20]]))
    assert resumed.answers == interview.answers != []
    assert resumed.regret < core.Interview(hidden.with_ends(ids[4], [ids[20]])).regret


def test_saved_answers_are_passed_over_once_a_scenario_is_added():
    instance = parallel([[10, 0], [6, 6]])
    saved = replace(instance, extras=replies.extras_with(instance, [FIRST_BELOW_HALF]))
    assert replies.saved(saved) == [FIRST_BELOW_HALF]
    assert replies.saved(scenarios.add_blank(saved).apply(saved)[0]) == []


@examples(40)
@given(seeds)
def test_the_least_change_equals_a_linear_program_over_all_paths(seed):
    costs = np.random.default_rng(seed).integers(0, 100, (7, 2))
    instance = parallel(costs)
    route = int(costs[2:].sum(axis=1).argmin()) + 2
    # A route's ψ is its lesser cost plus gains @ (v({1}), v({2})). The last row is concavity.
    gains = (costs - costs[:, ::-1]).clip(0)
    rows = np.vstack([gains[route] - gains, [-1, -1]])
    limits = np.append(costs.min(axis=1) - costs[route].min(), -1)
    # The variables are how far the two values rise from 0.75, and how far they fall.
    best = optimize.linprog(
        np.ones(4), np.hstack([rows, -rows]), limits - rows @ [0.75, 0.75], bounds=[(0, 0.25)] * 2 + [(0, 0.75)] * 2
    )
    if not best.success:
        with pytest.raises(core.ChoquetError, match=r"No beliefs make|none makes"):
            persuasion.least_change(instance, [route], Limited())
    elif not ((costs <= costs[route]).all(axis=1) & (costs < costs[route]).any(axis=1)).any():
        change = persuasion.least_change(instance, [route], Limited())
        believed = replace(instance, capacity=change.capacity)
        assert believed.value(costs[route]) == pytest.approx(core.solve(believed).value)
        assert sum(abs(old - new) for _, old, new in change.cells) == pytest.approx(best.fun, abs=0.02)
