"""The interview that allows for slips, against people whose best route a plain search gives."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from benchmarks import asking, people
from choquet_gui import core
from choquet_gui.core.cancelling import Cancelled
from choquet_gui.core.learning import priors
from choquet_gui.core.model import lawful, replies
from choquet_gui.core.model.replies import Reply
from choquet_gui.core.search import pareto
from tests import support
from tests.effort import examples

pytestmark = pytest.mark.usefixtures("compiled")

LINEAR = {"kind": "power", "exponent": 1}
LADDER = [[10, 60], [12, 40], [16, 28], [22, 23]]
"""Each route is the best for some weight on the flood."""


def parallel(costs, capacity=None, scenarios=("dry", "flood")):
    roads = core.Instance.from_arrays(
        [0] * len(costs), [1] * len(costs), costs, 0, [1], capacity, LINEAR, scenarios=scenarios
    )
    return replace(roads, unit="min")


def believing(instance, **spec):
    return replace(instance, capacity=core.Capacity.from_dict(spec, instance.scenarios))


def grid(size, scenarios, seed):
    return believing(core.generate("grid", size, scenarios=scenarios, seed=seed), kind="worst_case")


def chances(*probabilities):
    return {"kind": "distortion", "probabilities": probabilities, "exponent": 1}


def interviewed(instance, value, wrong_at=()):
    """A finished interview of someone whose ψ is ``value``, and who slips at some questions."""
    interview = core.Interview(instance, slips=0.1)
    while question := interview.question():
        prefers_first = value(question.first) <= value(question.second)
        interview.answer("first" if prefers_first != (len(interview.answers) in wrong_at) else "second")
    return interview


def weighing_the_flood(weight):
    return lambda costs: (1 - weight) * costs[0] + weight * costs[1]


def assert_nearly_best(interview, hidden):
    assert hidden.value(interview.best.costs) <= 1.01 * core.solve(hidden).value


@pytest.mark.parametrize("slips", [-0.1, 0.5, math.nan, "often", None])
def test_a_share_of_slips_that_cannot_be_is_refused(slips):
    with pytest.raises(core.ChoquetError, match="slips"):
        core.Interview(parallel(LADDER), slips=slips)


def test_without_slips_there_is_no_estimate():
    assert core.Interview(parallel(LADDER)).confidence is None


@pytest.mark.parametrize("wrong_at", range(3))
def test_one_slip_does_not_change_the_route_and_is_marked(wrong_at):
    interview = interviewed(parallel(LADDER), weighing_the_flood(0.17), [wrong_at])
    assert (interview.best.costs, interview.conflict) == ([12, 40], [wrong_at])


def test_a_pair_with_contradicting_answers_comes_again_on_the_other_sides():
    interview = core.Interview(parallel([[2, 10], [6, 6]]), slips=0.1)
    interview.answers = [Reply((2, 10), (6, 6), "first"), Reply((2, 10), (6, 6), "second")]
    assert (interview.question().first, interview.question().second) == ([6, 6], [2, 10])


def test_the_confidence_follows_bayes_rule():
    """With two routes, one reply multiplies the odds by about 0.9 / 0.1."""
    interview = core.Interview(parallel([[0, 10], [5, 5]], chances(0.9, 0.1)), slips=0.1)
    before = interview.confidence
    interview.answer("first" if interview.question().first == interview.best.costs else "second")
    after = interview.confidence
    assert (after / (1 - after)) / (before / (1 - before)) == pytest.approx(9, rel=0.15)


def test_most_people_who_slip_end_on_their_route_and_about_as_many_as_it_claims():
    outcomes = []
    for seed in range(12):
        known = grid(5, scenarios=3, seed=seed)
        outcomes.append(asking.converse(known, people.person(known, seed), 0.1, people.flipping(0.1), seed))
    right = np.mean([outcome.right for outcome in outcomes])
    assert right >= 0.9 > np.mean([outcome.right_at_first for outcome in outcomes])
    assert np.mean([outcome.confidence for outcome in outcomes]) == pytest.approx(right, abs=0.08)


@pytest.mark.parametrize("reply", ["first", "same", "skip"])
def test_answers_that_mean_nothing_end_within_twenty_questions(reply):
    interview = core.Interview(grid(5, scenarios=4, seed=1), slips=0.1)
    while interview.question():
        interview.answer(reply)
        assert len(interview.answers) <= 20


def test_skipping_teaches_nothing_and_the_pair_does_not_come_again():
    interview = core.Interview(parallel([[2, 10], [6, 6]]), slips=0.1)
    before = interview.confidence
    interview.answer("skip")
    assert (interview.question(), interview.confidence, interview.trade_off()) == (None, before, "")


def test_about_the_same_narrows_the_beliefs_to_the_tie():
    interview = core.Interview(parallel(LADDER), slips=0.01)
    interview.answers = [Reply((0, 10), (3, 3), "same")] * 3
    assert interview.ranges()["{flood}"] == pytest.approx((0.3, 0.3), abs=0.02)


def test_taking_back_an_answer_restores_the_question_and_the_confidence():
    interview = core.Interview(parallel(LADDER), slips=0.1)
    before = interview.question(), interview.confidence
    interview.answer("first")
    assert (interview.question(), interview.confidence) != before
    interview.take_back()
    assert (interview.question(), interview.confidence) == before


@pytest.mark.parametrize("size", [1, 2, 5, 9])
def test_the_prior_scores_a_route_as_its_concave_capacities_do(size):
    prior = priors.suited_to(grid(2, size, seed=0))
    disutilities = np.random.default_rng(size).random((3, size))
    for mixture in prior.people[::4001].toarray():
        capacity = prior.capacity_near(mixture)
        assert capacity.concave
        assert prior.scores(disutilities) @ mixture == pytest.approx([capacity.integral(row) for row in disutilities])


@pytest.mark.parametrize("scenarios", [1, 3, 9, 300])
def test_solving_under_the_capacity_learnt_gives_the_route_recommended(scenarios):
    instance = grid(4, scenarios, seed=2)
    hidden = believing(instance, kind="cvar", probabilities=[1 / scenarios] * scenarios, tail=0.3)
    interview = interviewed(instance, hidden.value)
    assert_nearly_best(interview, hidden)
    assert core.solve(replace(instance, capacity=interview.capacity())).costs == interview.best.costs


def test_without_a_list_of_all_paths_it_still_finds_the_route(monkeypatch):
    monkeypatch.setattr(pareto, "_MOST_STEPS", 1)
    instance = grid(7, scenarios=4, seed=3)
    hidden = people.person(instance, 3)
    interview = interviewed(instance, hidden.value)
    assert not interview.complete
    assert_nearly_best(interview, hidden)


@pytest.mark.parametrize(
    ("kind", "weight", "costs"),
    [
        ({"kind": "cvar", "tail": 0.5}, 0.05, [10, 60]),
        ({"kind": "quantile", "level": 0.95}, 0.4, [16, 28]),
        ({"kind": "distortion", "exponent": 2}, 1, [22, 23]),
    ],
)
def test_given_probabilities_are_kept_as_typed_and_caution_is_learnt(kind, weight, costs):
    spec = {"probabilities": ["19/20", "1/20"]} | kind
    interview = interviewed(parallel(LADDER, spec), weighing_the_flood(weight))
    assert interview.best.costs == costs
    assert interview.capacity().probabilities == ("19/20", "1/20")


def test_answers_against_the_given_chances_lower_the_confidence_and_leave_the_chances():
    interview = interviewed(parallel(LADDER, chances(0.6, 0.4)), weighing_the_flood(0))
    assert (interview.best.costs, interview.capacity().probabilities) == ([16, 28], (0.6, 0.4))
    assert interview.contradicts_chances
    assert interview.confidence < 0.1


def test_a_slip_is_not_taken_for_a_contradiction_of_the_chances():
    assert not interviewed(parallel(LADDER, chances(0.6, 0.4)), weighing_the_flood(0.45), [0]).contradicts_chances


def test_a_table_that_is_a_probability_is_kept():
    table = {"kind": "table", "values": [{"event": ["dry"], "value": 0.9}, {"event": ["flood"], "value": 0.1}]}
    assert interviewed(parallel(LADDER, table), max).capacity().probabilities == (0.9, 0.1)


RANGES = {"kind": "intervals", "lower": [0.8, 0.02], "upper": [0.98, 0.2]}


def test_given_ranges_stay_as_they_are_if_they_make_the_route_the_best():
    instance = parallel(LADDER, RANGES)
    assert interviewed(instance, instance.value).capacity() == instance.capacity


def test_less_caution_narrows_the_given_ranges():
    interview = interviewed(parallel(LADDER, RANGES), weighing_the_flood(0.03))
    capacity = interview.capacity()
    assert interview.best.costs == [10, 60]
    assert 0.02 <= capacity.least_probabilities()[1] <= capacity.singles()[1] <= 0.2


def test_more_caution_builds_on_a_chance_within_the_given_ranges():
    interview = interviewed(parallel(LADDER, RANGES), max)
    assert interview.best.costs == [22, 23]
    assert 0.02 <= interview.capacity().p[1] <= 0.2


def test_chances_that_do_not_add_up_are_refused_and_not_dropped():
    with pytest.raises(core.ChoquetError, match=r"add up to 0\.9"):
        core.Interview(parallel(LADDER, chances(0.6, 0.3)), slips=0.1)


def test_a_route_that_is_closed_in_a_possible_scenario_is_never_shown():
    interview = interviewed(parallel([[1, np.inf], *LADDER]), min)
    assert interview.best.costs == [10, 60]
    assert all(np.isfinite([reply.first, reply.second]).all() for reply in interview.answers)


def test_a_closure_in_a_scenario_that_is_ruled_out_does_not_count_and_its_answers_are_saved(tmp_path):
    instance = parallel([[2, 12, np.inf], [6, 6, 6]], chances(0.9, 0.1, 0), ["dry", "flood", "never"])
    interview = interviewed(instance, lambda costs: costs[0])
    assert interview.best.arcs == [0]
    core.save(replace(instance, extras=replies.extras_with(instance, interview.answers)), tmp_path / "a.json")
    assert core.Interview(core.load(tmp_path / "a.json"), slips=0.1).answers == interview.answers != []


def test_no_route_shown_makes_a_banned_turn():
    free = grid(4, scenarios=3, seed=5)
    banned = [core.solve(people.person(free, seed)).arcs[1:3] for seed in range(4)]
    instance = core.Instance.from_dict(free.to_dict() | {"version": 3, "turns": {"banned": banned}})
    hidden = people.person(instance, 1)
    interview = core.Interview(instance, slips=0.1)
    while question := interview.question():
        assert lawful.first_breach(instance.network, question.first_arcs) is None
        assert lawful.first_breach(instance.network, question.second_arcs) is None
        interview.answer("first" if hidden.value(question.first) <= hidden.value(question.second) else "second")
    assert interview.answers
    assert_nearly_best(interview, hidden)


def test_it_learns_under_regret_where_an_optimum_can_be_zero():
    document = parallel(LADDER).to_dict() | {"version": 2, "measure": {"kind": "regret"}}
    hidden = believing(core.Instance.from_dict(document), kind="worst_case")
    assert_nearly_best(interviewed(hidden, hidden.value), hidden)


@examples(8)
@given(st.integers(0, 2**32), st.booleans())
def test_on_any_document_the_capacity_learnt_makes_the_route_optimal(seed, convex):
    document = support.random_document(seed, convex)
    assume(support.optimum(document) is not None)
    instance = core.Instance.from_dict(document)
    interview = interviewed(instance, instance.value, wrong_at=[1])
    learnt = document | {"capacity": interview.capacity().to_dict(instance.scenarios)}
    assert support.psi_of(learnt, interview.best.costs) == pytest.approx(support.optimum(learnt))


def test_answers_as_the_second_release_saved_them_are_weighed(tmp_path):
    record = {"scenarios": ["dry", "flood"], "first": [10.0, 60.0], "second": [12.0, 40.0], "reply": "first"}
    (tmp_path / "old.json").write_text(json.dumps(parallel(LADDER).to_dict() | {"interview_answers": [record] * 3}))
    assert core.Interview(parallel(LADDER), slips=0.1).best.costs != [10, 60]
    assert core.Interview(core.load(tmp_path / "old.json"), slips=0.1).best.costs == [10, 60]


def test_answers_from_other_trips_do_not_use_up_the_questions():
    interview = core.Interview(parallel(LADDER), slips=0.1)
    interview.answers = [Reply((1, 1), (2, 2), "first")] * 25
    assert interview.question()


def test_cancelled_work_is_taken_up_again():
    budget = 0

    def should_stop():
        nonlocal budget
        budget -= 1
        return budget < 0

    interview = core.Interview(parallel(LADDER), should_stop, slips=0.1)
    interview.answers = interviewed(parallel(LADDER), max).answers
    stops = 0
    while True:
        budget = 3 * stops
        try:
            confidence = interview.confidence
            break
        except Cancelled:
            stops += 1
    undisturbed = core.Interview(parallel(LADDER), slips=0.1)
    undisturbed.answers = interview.answers
    assert stops > 3
    assert confidence == pytest.approx(undisturbed.confidence)


@pytest.mark.parametrize(
    ("weight", "sentence"),
    [
        (0.17, "You would give 2 min when dry to save 20 min in a flood."),
        (1, "You would give 6 min when dry to save 5 min in a flood."),
        (0.01, "You would not give 2 min when dry to save 20 min in a flood."),
    ],
)
def test_the_sentence_names_a_trade_that_the_person_makes(weight, sentence):
    assert interviewed(parallel(LADDER), weighing_the_flood(weight)).trade_off() == sentence


def test_among_many_scenarios_the_sentence_sets_the_mean_against_the_worst_day():
    days = parallel([[10] * 19 + [30], [14] * 20], scenarios=[f"day {day}" for day in range(20)])
    assert interviewed(days, max).trade_off() == "You would give 3 min on average to save 16 min on the worst day."
