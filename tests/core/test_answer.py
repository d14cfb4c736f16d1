"""Every claim of an answer, read back from its sentences and checked against an enumeration of the paths."""

import math
import re
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from choquet_gui import core
from choquet_gui.core.analysis import aims, alternatives
from choquet_gui.core.analysis.routes import Route
from choquet_gui.core.answer import evidence, lineup, rivals, text
from choquet_gui.core.answer.composing import compose
from choquet_gui.core.answer.mathematics import levels
from choquet_gui.core.answer.model import Assurance
from choquet_gui.core.model import delays, precision, scenarios
from choquet_gui.core.model.settings import Setting
from tests import support
from tests.effort import examples

seeds = st.integers(0, 2**32)
# Each example takes several searches, and many are set aside.
FIGURE = r"(\d[\d,]*(?:\.\d+)?(?:e[-+]\d+)?)"
SCENARIO = r"“s(\d+)”"
TERMS_OF_ART = re.compile("ψ|capacit|disutilit|equivalent|choquet|shapley|concave|convex", re.IGNORECASE)


def answered(instance, solution=None):
    solution = solution or core.solve(instance)
    return compose(instance, solution, evidence.gather(instance, solution, alternatives.Limited()))


def said(answer):
    return "\n".join(text.lines(answer))


def number(figure):
    return float(figure.replace(",", ""))


def about(cost):
    """Three digits, or a whole number."""
    return pytest.approx(cost, rel=0.005 + 1e-9, abs=0)


def parallel(costs, aim=None, unit="min", names=None, p=None):
    count = len(costs)
    capacity = p and {"kind": "distortion", "probabilities": p, "exponent": 2}
    instance = core.Instance.from_arrays([0] * count, [1] * count, costs, 0, [1], capacity, scenarios=names)
    instance = replace(instance, unit=unit)
    return aims.adopt(instance, aim).apply(instance)[0] if aim else instance


@st.composite
def documents(draw, aim=None):
    """With ties, zero costs, one scenario or several, and now and then closures or regret."""
    seed = draw(seeds)
    document = support.random_document(seed, cautious=draw(st.booleans()))
    if draw(st.booleans()):
        document = support.with_closures(document, seed)
    if aim:
        instance = core.Instance.from_dict(document)
        document = aims.adopt(instance, aim).apply(instance)[0].to_dict()
        assume(len(document["scenarios"]) > 1)
    elif draw(st.integers(0, 3)) == 0:
        document |= {"version": 2, "measure": {"kind": "regret"}}
    paths = support.all_paths(document)
    assume(paths)
    least = np.min([costs for _, costs in paths], axis=0)
    return document | {"least": np.nan_to_num(least, posinf=0).tolist()}


def solved(document):
    """The answer, and its route's costs added up from the document."""
    try:
        answer = answered(core.Instance.from_dict(document))
    except core.ChoquetError:
        assume(False)
    return answer, answer.route and costs_of(document, answer.route.arcs)


def costs_of(document, arcs):
    rows = [[math.inf if cost == "closed" else cost for cost in document["arcs"][arc]["costs"]] for arc in arcs]
    return np.sum(rows or [[0] * len(document["scenarios"])], axis=0)


def open_everywhere(document):
    answer, costs = solved(document)
    assume(answer.solution.arcs)
    return answer, costs


def probabilities(document):
    return np.array([support.number(share) for share in document["capacity"]["probabilities"]])


@examples(50)
@given(documents())
def test_a_tick_goes_only_to_an_optimal_route_that_is_never_closed(document):
    answer, costs = solved(document)
    is_best = answer.solution.arcs is not None and support.psi_of(document, list(costs)) == pytest.approx(
        support.optimum(document), rel=1e-9
    )
    assert (answer.assurance == Assurance.PROVED) == (is_best and math.inf not in costs)


@examples(50)
@given(documents())
def test_no_term_of_art_stands_in_an_answer(document):
    assert not TERMS_OF_ART.search(said(solved(document)[0]))


@examples(50)
@given(documents())
def test_each_cost_that_is_named_is_the_routes_own(document):
    answer, costs = solved(document)
    assume(answer.route)
    words = " ".join([answer.headline, *answer.details])
    for figure, scenario in re.findall(rf"{FIGURE}(?: at worst,)? in {SCENARIO}", words):
        assert number(figure) == about(costs[int(scenario)])
    for scenario in re.findall(rf"[Cc]losed in {SCENARIO}", words):
        assert costs[int(scenario)] == math.inf
    for figure in re.findall(rf"{FIGURE} in every scenario\.", words):
        assert [number(figure)] * len(costs) == about(costs)


@examples(50)
@given(documents("average"))
def test_the_average_is_the_mean(document):
    answer, costs = open_everywhere(document)
    p = probabilities(document)
    (figure,) = re.fullmatch(rf"Costs {FIGURE} on average\.", answer.headline).groups()
    assert number(figure) == about(p[p > 0] @ costs[p > 0])


@examples(50)
@given(documents("19-in-20"))
def test_the_allowance_is_enough_19_days_in_20_and_hardly_more(document):
    answer, costs = open_everywhere(document)
    p = probabilities(document)
    (figure,) = re.fullmatch(rf"Allow {FIGURE}, and that is enough 19 days in 20\.", answer.headline).groups()
    assert p[costs <= number(figure) * (1 + 1e-9)].sum() >= 0.95 - 1e-9
    assert p[costs < number(figure) * 0.989].sum() < 0.95


@examples(50)
@given(documents("bad-days"))
def test_bad_days_are_the_mean_of_the_worst_tenth(document):
    answer, costs = open_everywhere(document)
    left, total = Fraction(1, 10), 0
    for cost, share in sorted(
        zip(costs, document["capacity"]["probabilities"], strict=True), reverse=True, key=lambda pair: pair[0]
    ):
        taken = min(left, Fraction(share).limit_denominator(10**6))
        total += 10 * float(taken) * cost if taken else 0
        left -= taken
    (figure,) = re.fullmatch(rf"Costs {FIGURE} on average over the worst tenth of days\.", answer.headline).groups()
    assert number(figure) == about(total)


@examples(50)
@given(documents("worst-case"))
def test_the_worst_case_is_named_with_its_scenario(document):
    answer, costs = open_everywhere(document)
    figure, scenario = re.fullmatch(rf"Costs {FIGURE} at worst, in {SCENARIO}\.", answer.headline).groups()
    assert number(figure) == about(costs.max())
    assert costs[int(scenario)] == pytest.approx(costs.max())


@examples(50)
@given(documents("least-regret"))
def test_the_route_is_never_further_behind_than_it_says(document):
    answer, costs = open_everywhere(document)
    behind = (costs - document["least"]).max()
    if promise := re.fullmatch(rf"Never more than {FIGURE} behind that day's best route\.", answer.headline):
        assert behind * (1 - 1e-9) <= number(promise[1]) <= behind * 1.011
    else:
        assert answer.headline == "The cheapest route in every scenario."
        assert behind <= 1e-9 * costs.max()


def check_comparison(document, sentence, ours, theirs):
    """Each form of clause that a comparison can hold."""
    for figure, scenario in re.findall(rf"is {FIGURE} cheaper in {SCENARIO}", sentence):
        at = int(scenario)
        assert abs(number(figure) - (ours[at] - theirs[at])) <= 0.011 * ours[at]
    for scenario in re.findall(rf"about as cheap in {SCENARIO}", sentence):
        assert theirs[int(scenario)] == about(ours[int(scenario)])
    for scenario in re.findall(rf"stays open in {SCENARIO}", sentence):
        assert theirs[int(scenario)] < ours[int(scenario)] == math.inf
    for figure, scenario in re.findall(rf"costs {FIGURE} in {SCENARIO}", sentence):
        assert number(figure) == about(theirs[int(scenario)])
    for scenario, figure in re.findall(rf"{SCENARIO}, against {FIGURE}", sentence):
        assert number(figure) == about(ours[int(scenario)])
    for figure, scenario in re.findall(rf"up to {FIGURE} behind the best route in {SCENARIO}", sentence):
        assert number(figure) == pytest.approx(theirs[int(scenario)] - document["least"][int(scenario)], rel=0.011)
    for scenario in re.findall(SCENARIO, sentence.partition(" is closed ")[2]):
        assert theirs[int(scenario)] == math.inf
    if "never cheaper" in sentence:
        assert (theirs >= ours * (1 - 1e-9)).all()
    if "equally good" in sentence:
        assert support.psi_of(document, list(theirs)) == pytest.approx(support.psi_of(document, list(ours)), rel=1e-9)
    assert "the search stopped" not in sentence


@examples(50)
@given(documents())
def test_what_is_said_of_the_rival_is_true(document):
    answer, costs = open_everywhere(document)
    assume(answer.rival)
    assert answer.why.startswith(answer.rival.name)
    assert answer.rival.arcs in [arcs for arcs, _ in support.all_paths(document)]
    check_comparison(document, answer.why, costs, costs_of(document, answer.rival.arcs))


@examples(50)
@given(documents())
def test_what_is_said_of_any_other_route_is_true(document):
    answer, costs = open_everywhere(document)
    for arcs, other in support.all_paths(document)[:6]:
        sentence = rivals.compared(answer.instance, answer.route, Route.of(answer.instance, "drawn", "It", arcs))
        assert not TERMS_OF_ART.search(sentence)
        check_comparison(document, sentence, costs, np.array(other, dtype=float))


@examples(50)
@given(documents())
def test_where_no_route_is_said_to_be_cheaper_none_is(document):
    answer, costs = open_everywhere(document)
    assume(answer.why and not answer.rival)
    named = [int(scenario) for scenario in re.findall(SCENARIO, answer.why)]
    assert named
    assert costs[named] == pytest.approx(np.array(document["least"])[named])


@examples(50)
@given(seeds, st.booleans())
def test_closed_sections_are_counted_also_when_they_count_as_a_delay(seed, as_delay):
    document = support.with_closures(support.random_document(seed), seed)
    instance = core.Instance.from_dict(document)
    answer = answered(delays.count_as_delay(instance, 1e-7).apply(instance)[0] if as_delay else instance)
    assume(answer.route and answer.route.arcs)
    closed = np.array([[cost == "closed" for cost in document["arcs"][arc]["costs"]] for arc in answer.route.arcs])
    counts = re.findall(rf"(\d+) (?:(?:is|are) closed )?in {SCENARIO}", " ".join(answer.cautions))
    assert [closed[:, int(scenario)].sum() for _, scenario in counts] == [int(count) for count, _ in counts]
    assert len(counts) == min(closed.any(axis=0).sum(), 3)
    assert (answer.assurance == Assurance.PROVED) == (not closed.any())
    assert answer.heading.startswith("Impassable in") == closed.any()


@examples(50)
@given(seeds)
def test_round_a_cut_the_route_is_the_best_for_the_scenarios_left(seed):
    document = support.with_closures(support.with_closures(support.random_document(seed), seed), seed + 1)
    answer, costs = solved(document)
    assume(answer.assurance == Assurance.PARTIAL)
    kept = [document["scenarios"].index(name) for name in answer.judged.scenarios]
    rest = answer.judged.to_dict()
    assert support.optimum(document) is None
    assert support.psi_of(rest, list(costs[kept])) == pytest.approx(support.optimum(rest), rel=1e-9)
    assert all(costs[int(scenario)] == math.inf for scenario in re.findall(SCENARIO, answer.heading))
    assert " in every scenario" not in answer.headline
    for scenario in re.findall(SCENARIO, answer.cautions[0].partition("There is no open way")[2]):
        assert all(other[int(scenario)] == math.inf for _, other in support.all_paths(document))


@examples(50)
@given(documents())
def test_tied_scenarios_share_one_weight_that_no_order_changes(document):
    answer, costs = open_everywhere(document)
    assume("measure" not in document)
    for level in levels(answer.instance, answer.route.costs):
        cost = costs[level.scenarios].min()
        at_least = np.flatnonzero(costs >= cost).tolist()
        above = [scenario for scenario in at_least if scenario not in level.scenarios]
        assert costs[level.scenarios] == pytest.approx([cost] * len(level.scenarios))
        assert level.weight == pytest.approx(support.v_of(document, at_least) - support.v_of(document, above), abs=1e-9)


@examples(50)
@given(documents())
def test_compared_routes_come_once_each_under_names_of_their_own(document):
    answer, _ = open_everywhere(document)
    routes = [answer.route, *alternatives.beside(answer.instance, answer.solution, alternatives.Limited())]
    entrants = lineup.lineup(answer.instance, routes)
    assert sorted(entrant.route.arcs for entrant in entrants) == sorted(map(list, {tuple(r.arcs) for r in routes}))
    assert len({entrant.route.name for entrant in entrants}) == len(entrants)


def test_riverton_reads_from_the_top():
    answer = answered(core.load(support.ROOT / "resources" / "examples" / "town.json"))
    assert text.lines(answer) == [
        "Go by Library and Park. (Proved best.)",
        "28 min when dry, 40 min in a flood.",
        "By Ford is 2 min quicker when dry, but takes 56 min in a flood, against 40 min.",
        "Assumes: a flood 1 day in 10, a market 3 days in 10; you are cautious, so bad days count for more.",
        "Station → School → Library → Baths → Bridge → Park → Museum → Hospital",
    ]


def test_even_chances_are_named_as_the_default():
    answer = answered(parallel([[5, 6, 9]], names=["travel_time", "RP_1", "RP_20"]))
    assert answer.assumptions[0] == (
        "“RP_20” 1 day in 3, “RP_1” 1 day in 3 (equal chances, the default)",
        Setting.LIKELIHOOD,
        "RP_20",
    )


def test_one_scenario_assumes_no_beliefs():
    answer = answered(parallel([[5], [7]]))
    assert (answer.headline, answer.why) == ("It takes 5 min.", "")
    assert [assumption.setting for assumption in answer.assumptions] == [Setting.SCENARIOS]


def test_a_fraction_of_a_second_is_no_difference_on_a_trip_of_hours():
    answer = answered(parallel([[7200.14, 7300], [7200, 9000]], unit="s", names=["dry", "rain"]))
    assert answer.why == "By arc 2 of 2 is about as quick when dry, but takes 2 h 30 min in rain, against 2 h 2 min."


def test_a_rival_that_gains_visibly_and_loses_by_a_hair_may_be_preferred():
    answer = answered(parallel([[30, 34.1], [25, 34.2]], "worst-case", names=["dry", "jam"]))
    assert answer.why.endswith("5 min quicker when dry, and by your aim it is only just behind, so you may prefer it.")


def test_a_tie_is_said_once():
    words = said(answered(parallel([[1, 9], [9, 1]])))
    assert (words.count("equally good"), words.count("not the only best")) == (1, 0)


def test_a_scenario_that_is_ruled_out_is_not_the_bad_one():
    answer = answered(parallel([[5, 6, 90]], names=["dry", "rain", "snow"], p=[0.9, 0.1, 0]))
    assert answer.headline == "5 min when dry, 6 min in rain."


def test_a_delay_is_named_in_the_headline_and_among_the_assumptions():
    instance = parallel([[5, math.inf]], names=["dry", "flood"])
    answer = answered(delays.count_as_delay(instance, 10).apply(instance)[0])
    assert answer.headline == "5 min when dry, 15 min in a flood, if closed roads can be passed."
    assert ("each closed section can be passed, for 10 min more", Setting.CLOSURE_DELAY, None) in answer.assumptions
    assert answer.cautions[0].startswith("There is no open way in a flood")


def test_of_two_closures_that_cut_the_way_together_the_less_likely_is_set_aside():
    answer = answered(parallel([[5, math.inf, 5], [6, 6, math.inf]], names=["dry", "flood", "snow"], p=[0.7, 0.2, 0.1]))
    assert (answer.heading, answer.route.arcs) == ("Impassable in snow", [1])


def test_no_route_is_offered_where_every_scenario_is_cut():
    answer = answered(parallel([[math.inf, math.inf]]))
    assert (answer.assurance, answer.route, answer.heading) == (Assurance.NO_ROUTE, None, "No open route")


def test_a_stopped_search_bounds_what_is_lost():
    instance = core.generate("grid", 12, scenarios=6, capacity="worst-case", seed=1)
    stopped = core.solve(instance, "2", time_limit=0)
    answer = answered(instance, stopped)
    (share,) = re.search(rf"none is more than {FIGURE} % better", answer.cautions[0]).groups()
    assert answer.assurance == Assurance.UNPROVED
    assert core.solve(instance).certainty_equivalent >= stopped.certainty_equivalent * (1 - number(share) / 100)


def test_the_allowance_is_tried_on_the_days_held_out():
    instance = parallel([[10] * 14 + [9, 30]], "19-in-20")
    answer = answered(scenarios.hold_out(instance, [14, 15]).apply(instance)[0])
    assert answer.details[-1] == "On the 2 scenarios held out, 10 min is enough in 1."


@pytest.mark.parametrize("as_delay", [False, True])
def test_a_route_that_is_closed_on_a_day_held_out_gets_no_tick(as_delay):
    instance = parallel([[10] * 15 + [math.inf]])
    if as_delay:
        instance = delays.count_as_delay(instance, 5).apply(instance)[0]
    answer = answered(scenarios.hold_out(instance, [14, 15]).apply(instance)[0])
    assert (answer.assurance, answer.heading) == (Assurance.CLOSED, "Impassable in 1 of the 2 scenarios held out")


@given(st.floats(1e-4, 1e7), st.sampled_from(["s", "min", "h", "m", "", "€"]))
def test_a_figure_that_is_rounded_up_is_never_too_small_nor_a_tenth_too_large(cost, unit):
    per = {"s": 1, "min": 60, "h": 3600, "m": 1, "km": 1000, "": 1, "€": 1}
    parts = re.findall(rf"{FIGURE} ?([a-z€]*)", precision.say(cost, unit, up=True))
    read = sum(number(figure) * per[name] for figure, name in parts) / per[unit]
    assert cost * (1 - 1e-8) <= read <= cost * 1.1
