"""Learning a capacity, against enumeration."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import optimize

from benchmarks.asking import person
from choquet_gui import core
from choquet_gui.core.analysis.alternatives import Limited
from choquet_gui.core.cancelling import Cancelled
from choquet_gui.core.learning import persuasion
from choquet_gui.core.model import answers, scenarios
from choquet_gui.core.model.answers import Answer
from choquet_gui.core.search import pareto
from tests import support

seeds = st.integers(0, 2**32)


def reply(value, question):
    first, second = value(question.first), value(question.second)
    return "same" if first == second else "first" if first < second else "second"


def parallel(costs, **more):
    return core.Instance.from_arrays(
        [0] * len(costs), [1] * len(costs), costs, 0, [1], disutility={"kind": "power", "exponent": 1}, **more
    )


@settings(max_examples=200)
@given(seeds, st.booleans(), st.booleans())
def test_the_regret_covers_the_true_loss_and_the_capacity_fits(seed, convex, regret):
    document = support.random_document(seed)
    document["disutility"] = (
        support.random_document(seed, convex)["disutility"] if convex else {"kind": "power", "exponent": 0.6}
    )
    document = (
        document | {"measure": {"kind": "regret"}, "version": 2, "least": support.with_measure(document, 0)["least"]}
        if regret
        else document
    )
    assume((optimum := support.optimum(document)) is not None)
    instance = core.Instance.from_dict(document)
    interview, noise = (
        core.Interview(instance),
        1e-7 * max(support.w_of(document, max(costs)) for _, costs in support.all_paths(document)),
    )
    while True:
        value = support.psi_of(document, interview.best.costs)
        assert interview.complete
        assert value - optimum <= interview.regret + noise
        if interview.loss is not None and interview.regret > 1e3 * noise:
            assert instance.disutility.inverse(value) - instance.disutility.inverse(optimum) <= interview.loss * (
                1 + 1e-6
            )
        learnt = replace(instance, capacity=interview.capacity())
        assert core.check(learnt)["concave"]
        for first, second, said, _ in interview.answers:
            lead = learnt.value(first) - learnt.value(second)
            assert {"first": lead, "second": -lead, "same": abs(lead)}[said] <= noise
        if (question := interview.question()) is None:
            break
        interview.answer(reply(lambda costs: support.psi_of(document, costs), question))
    assert interview.conflict == []
    if "same" not in (one.reply for one in interview.answers):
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
    interview = core.Interview(hidden)
    while question := interview.question():
        interview.answer(reply(hidden.value, question))
    assert interview.family.startswith(family)
    assert hidden.value(interview.best.costs) == pytest.approx(core.solve(hidden).value)
    assert interview.capacity().concave


def test_without_all_paths_it_says_so_and_still_learns(monkeypatch):
    monkeypatch.setattr(pareto, "_MOST_STEPS", 1)
    hidden = person(core.generate("grid", 7, scenarios=4, seed=3), 3)
    interview = core.Interview(hidden)
    while question := interview.question():
        interview.answer(reply(hidden.value, question))
    assert not interview.complete
    assert hidden.value(interview.best.costs) <= 1.01 * core.solve(hidden).value


def test_a_closed_route_takes_no_part():
    interview = core.Interview(parallel([[1, np.inf], [5, 6]]))
    assert (interview.best.arcs, interview.complete, interview.question()) == ([1], False, None)


def test_conflicting_answers_are_named_and_set_aside():
    interview = core.Interview(parallel([[10, 0], [0, 10], [6, 6]]))
    below_half, above_most = Answer((10, 0), (5, 5), "first"), Answer((10, 0), (8, 8), "second")
    interview.answers = [Answer((0, 10), (9, 9), "first"), below_half, Answer((10, 0), (7, 7), "first"), above_most]
    assert interview.conflict in ([1, 3], [2, 3])
    assert interview.capacity().of(0b01) <= 0.5
    interview.answers = [above_most, Answer((1, 1), (2, 2), "second")]
    assert interview.conflict == [1]
    interview.take_back()
    assert (interview.conflict, interview.ranges()["{1}"]) == ([], pytest.approx((0.8, 1)))


def test_a_skipped_question_is_not_asked_again():
    interview, asked = core.Interview(core.generate("grid", 4, seed=2)), []
    while question := interview.question():
        asked.append(frozenset([tuple(question.first), tuple(question.second)]))
        interview.answer("skip")
    assert len(asked) == len(set(asked)) > 1
    with pytest.raises(core.ChoquetError, match="no question"):
        interview.answer("first")


def test_cancelled_work_is_taken_up_again():
    hidden, budget = person(core.generate("grid", 5, scenarios=4, seed=0), 0), [0]

    def should_stop():
        budget[0] -= 1
        return budget[0] < 0

    interview, stops = core.Interview(hidden, should_stop), 0
    while True:
        budget[0] = 20 * stops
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
    interview = core.Interview(hidden)
    while question := interview.question():
        interview.answer(reply(hidden.value, question))
    saved = replace(hidden, extras=answers.extras_with(hidden, interview.answers))
    core.save(scenarios.rename(saved, 0, "dry").apply(saved)[0], tmp_path / "a.json")
    ids = hidden.network.ids
    resumed = core.Interview(core.load(tmp_path / "a.json").with_ends(ids[4], [ids[20]]))
    assert resumed.answers == interview.answers != []
    assert resumed.regret < core.Interview(hidden.with_ends(ids[4], [ids[20]])).regret
    assert answers.saved(scenarios.add_blank(saved).apply(saved)[0]) == []


@settings(max_examples=40)
@given(seeds)
def test_the_least_change_equals_a_linear_program_over_all_paths(seed):
    costs = np.random.default_rng(seed).integers(0, 100, (7, 2))
    instance, route = parallel(costs), int(costs[2:].sum(axis=1).argmin()) + 2
    gains = (costs - costs[:, ::-1]).clip(0)
    rows, limits = gains[route] - gains, costs.min(axis=1) - costs[route].min()
    rows, limits = np.vstack([rows, [-1, -1]]), np.append(limits, -1)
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
