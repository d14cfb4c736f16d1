"""Steep, flat and saturating disutilities, ties, and overflow."""

import functools
import itertools
import math
from decimal import Decimal, localcontext

import numpy as np
import pytest
from hypothesis import assume, example, given
from hypothesis import strategies as st

from choquet_gui import core
from choquet_gui.core.analysis import alternatives, narration, reasons, routes, verdicts
from choquet_gui.core.model import values
from choquet_gui.core.model.solution import read_solution
from choquet_gui.core.search import records, solver
from choquet_gui.core.search.options import Options
from tests import support

ANSWERS = support.FAULTS / "answers"
ALGORITHMS = ["2", "3", "auto"]
seeds = st.integers(0, 2**32)


def parallel(costs, capacity=None, disutility=None):
    return core.Instance.from_arrays([0] * len(costs), [1] * len(costs), costs, 0, [1], capacity, disutility)


def dominated(costs, among):
    """Whether a row of ``among`` costs no more in any scenario, and more than rounding less in one."""
    among = np.array(among, dtype=float)
    margin = 1e-11 * np.array(costs)
    return bool(((among <= costs).all(axis=1) & (among < costs - margin).any(axis=1)).any())


def row_of_choices(random, scenarios):
    """The nodes, goals and arcs of a chain with parallel arcs at each step, all without cost."""
    length = int(random.integers(1, 7))
    tails = np.repeat(np.arange(length), random.integers(2, 4))
    return {
        "nodes": [{"id": f"n{node}"} for node in range(length + 1)],
        "goals": [f"n{length}"],
        "arcs": [{"from": f"n{tail}", "to": f"n{tail + 1}", "costs": [0] * scenarios} for tail in tails],
    }


def turning_at_a_path(seed, shape):
    """A graph with decimal costs, whose sums depend on their order, and a w that turns at one path's cost."""
    random = np.random.default_rng(seed)
    document = support.random_document(seed)
    if seed % 2:
        document |= row_of_choices(random, len(document["scenarios"]))
    top = random.choice([4, 30, 700])
    for arc in document["arcs"]:
        arc["costs"] = (random.integers(0, top, len(arc["costs"])) / 10).tolist()
    paths = [costs for _, costs in support.all_paths(document)]
    assume(paths)
    worst = sorted(map(max, paths))
    if seed % 5:
        rank = min(len(worst) - 1, random.integers(3))
        turn = float(worst[rank]) or 1.0
    else:
        turn = float(random.choice(paths[0])) or 1.0
    jump = 10.0 ** random.integers(3, 19)
    document["disutility"] = {
        "deadline": {"kind": "piecewise", "points": [[0, 0], [turn, turn], [turn + 1, turn + jump]]},
        "flat": {"kind": "piecewise", "points": [[0, 0], [turn, turn / jump], [turn + 1, 2 + turn]]},
        "power": {"kind": "power", "exponent": float(random.choice([9, 21, 60])), "scale": turn},
        "exponential": {"kind": "exponential", "rate": float(random.choice([30, 300, 700])), "scale": max(worst) or 1},
    }[shape]
    return document, paths


@pytest.mark.parametrize("shape", ["deadline", "flat", "power", "exponential"])
@given(seeds, st.sampled_from([0, 0, 0.1]), st.sampled_from([None, None, 1, 3, 12]))
def test_steep_and_flat_w_give_the_optimum_and_true_bounds(shape, seed, gap, steps):
    document, paths = turning_at_a_path(seed, shape)
    instance = core.Instance.from_dict(document)
    # The definition subtracts values of w, which loses all precision here. Its sum by rank is tested elsewhere.
    best = min(map(instance.value, paths))
    assume(best == 0 or best > 1e-300)
    for algorithm in ALGORITHMS:
        reports = []
        solution, trace = solver.unchecked(
            instance, Options(algorithm, gap=gap, step_limit=steps), 10**5, reports.append
        )
        assert solution.lower_bound <= best * (1 + (2e-12 if solution.status == "optimal" else 0))
        assert max([trace.lower.max(), *(report.lower_bound for report in reports)]) <= best * (1 + 2e-12)
        if solution.status == "optimal":
            assert solution.value <= best * (1 + 2e-12)
            assert not dominated(solution.costs, paths)
        else:
            assert gap or steps


@given(seeds, st.sampled_from([0.3, 3, 12, 40, 400]))
def test_a_saturating_w_gives_the_optimum_or_a_refusal(seed, depth):
    document, paths = turning_at_a_path(seed, "power")
    rate = depth / (min(map(max, paths)) or 1)
    instance = core.Instance.from_dict(
        document | {"disutility": {"kind": "exponential", "rate": -1, "scale": 1 / rate}}
    )

    def equivalent(costs):
        weights = [Decimal(weight) for weight in instance.capacity.weights_at(np.array(costs))]
        with localcontext(prec=60):
            terms = (weight * Decimal(-rate * cost).exp() for weight, cost in zip(weights, costs, strict=True))
            return float(-(sum(terms) / sum(weights)).ln()) / rate

    try:
        solution = core.solve(instance)
    except core.ChoquetError as error:
        assert "cannot tell paths apart" in str(error)  # noqa: PT017
        assert depth > 3
    else:
        assert solution.certainty_equivalent == pytest.approx(min(map(equivalent, paths)), rel=2e-4, abs=1e-12)
        assert not dominated(solution.costs, paths)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@given(seeds, st.booleans(), st.sampled_from([1, 0]))
def test_no_path_dominates_the_answer_and_a_named_tie_is_one(algorithm, seed, cautious, gamma):
    document = support.random_document(seed, cautious=cautious or algorithm == "3")
    paths = {tuple(arcs): costs for arcs, costs in support.all_paths(document)}
    assume(paths)
    solution = core.solve(core.Instance.from_dict(document), algorithm, heuristic_weight=gamma)
    assert not dominated(solution.costs, list(paths.values()))
    if tie := solution.details.get("tied_with"):
        assert tie["arcs"] != solution.arcs
        assert support.psi_of(document, paths[tuple(tie["arcs"])]) == pytest.approx(solution.value, rel=1e-9)


@pytest.mark.parametrize("algorithm", ["2", "3"])
@given(seeds)
def test_no_path_dominates_the_answer_on_an_implicit_graph(algorithm, seed):
    document = support.random_document(seed, simple=True)
    paths = [costs for _, costs in support.all_paths(document)]
    assume(paths)
    solution = core.solve_implicit(
        "n0",
        lambda node: [(arc["to"], arc["costs"]) for arc in document["arcs"] if arc["from"] == node],
        document["goals"].__contains__,
        algorithm=algorithm,
        **{key: document[key] for key in ("scenarios", "capacity", "disutility")},
    )
    assert not dominated(solution.costs, paths)


@given(seeds)
@example(8388607)
def test_compared_routes_are_undominated_and_ranked_after_those_that_dominate_them(seed):
    document = support.random_document(seed)
    paths = {tuple(arcs): costs for arcs, costs in support.all_paths(document)}
    assume(paths)
    instance = core.Instance.from_dict(document)
    solve = alternatives.Limited()
    assert not any(dominated(route.costs, list(paths.values())) for route in alternatives.classics(instance, solve))
    best = core.solve(instance)
    for route in [best, *alternatives.next_best(instance, best, 4, solve)]:
        assert not dominated(route.costs, list(paths.values()))
        del paths[tuple(route.arcs)]


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize(
    ("name", "costs"),
    [
        ("deadline", [45, 42]),
        ("hang", [56.3, 62.6]),
        ("dominated", [10, 2]),
        ("unavoidable", [11, 1e9 + 1]),
        ("limit-overflow", [40, 40]),
    ],
)
def test_instances_at_the_edge_of_precision_have_their_known_costs(name, costs, algorithm):
    assert core.solve(core.load(ANSWERS / f"{name}.json"), algorithm).costs == costs


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize(
    ("dear", "cheap", "weight"), [(5, 4, 1e-13), (5, 4.999, 1e-10), (5, 4.99999999, 1e-5), (5, 4, 0.3), (1e-4, 0, 1e-5)]
)
def test_a_saving_too_small_to_show_in_psi_still_wins(algorithm, dear, cheap, weight):
    capacity = {"kind": "owa", "weights": [1 - weight, weight]}
    for costs in ([[100, dear], [100, cheap]], [[100, cheap], [100, dear]]):
        assert core.solve(parallel(costs, capacity), algorithm).costs[1] == cheap


@pytest.mark.parametrize("scenarios", [1, 2, 3, 72])
def test_costs_are_added_arc_by_arc(scenarios):
    rows = np.random.default_rng(0).random((5000, scenarios))
    for given_rows in (rows, np.asfortranarray(rows)):
        assert values.added_up(given_rows).tolist() == functools.reduce(np.add, rows).tolist()


def test_a_bound_at_a_gap_is_not_above_the_optimum():
    assert 0 < core.solve(core.load(ANSWERS / "bound-too-high.json"), gap=0.1).lower_bound <= 36.48077605972959


def test_the_relaxation_gives_up_when_it_learns_nothing():
    instance = core.load(ANSWERS / "slow.json")
    fast = core.solve(instance)
    assert fast.arcs == core.solve(instance, "2").arcs
    assert fast.details["rounds"] < 25


def test_a_level_w_is_accepted_if_one_path_is_best_in_every_scenario():
    solution = core.solve(core.load(ANSWERS / "saturate.json"))
    assert solution.costs == [20, 30]
    assert solution.certainty_equivalent == pytest.approx(20 + math.log(4) / 2)


def test_a_level_w_is_refused_if_no_path_is_best_in_every_scenario():
    level = core.load(ANSWERS / "saturate.json").disutility
    with pytest.raises(core.ChoquetError, match="w cannot tell paths apart"):
        core.solve(parallel([[20, 900], [21, 22]], disutility=level))


def test_the_first_release_s_certainty_equivalent_under_a_level_w_is_still_read():
    instance = core.load(ANSWERS / "saturate.json")
    # That release wrote the dearest cost here.
    written = core.solve(instance).to_dict() | {"certainty_equivalent": 30}
    assert read_solution(written, instance).costs == [20, 30]


@pytest.mark.parametrize(("algorithm", "dear"), list(itertools.product(ALGORITHMS, [70, 700])))
def test_a_stopped_search_survives_a_path_that_overflows(algorithm, dear):
    w = {"kind": "exponential", "rate": 700, "scale": 60}
    instance = parallel([[0, dear], [40, 40]], {"kind": "cvar", "probabilities": [0.99, 0.01], "tail": 1}, w)
    solution = core.solve(instance, algorithm, time_limit=0)
    assert (solution.status, solution.path is None) == ("limit", dear == 700)
    assert solution.lower_bound <= core.solve(instance, algorithm).value == instance.value([40, 40])


def test_a_path_that_overflows_ranks_last():
    instance = core.load(ANSWERS / "overflow-in-alternatives.json")
    second, third = alternatives.next_best(instance, core.solve(instance), 3, alternatives.Limited())
    assert (second.arcs, third.arcs, third.value, third.proved) == ([1], [2], math.inf, True)
    assert third.equivalent == pytest.approx(99999 + 50 * math.log(0.75))


def test_a_tie_that_is_settled_afterwards_is_a_step_of_the_replay():
    instance = core.load(ANSWERS / "dominated.json")
    solution, trace = solver.search(instance, Options("2"), 100)
    step = len(trace) - 2
    assert trace.event[step] == records.Event.TIE_SETTLED
    assert [trace.incumbent_path(shown).tolist() for shown in (step - 1, step, step + 1)] == [[0], [1], [1]]
    assert "costs (10, 2) has the same ψ as (10, 10)" in narration.Narrator(instance, trace, solution).sentence(step)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_tie_is_named(algorithm):
    assert "A different path ties" in verdicts.tie_text(core.solve(parallel([[1, 9], [9, 1]]), algorithm))


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_no_tie_is_named_where_there_is_none(algorithm):
    assert verdicts.tie_text(core.solve(parallel([[1, 9], [9, 2]]), algorithm)) == ""


def price(instance):
    robust = routes.Route.of(instance, "robust", "Robust", core.solve(instance).arcs)
    return reasons.price_of_robustness(instance, robust, next(alternatives.classics(instance, alternatives.Limited())))


def test_the_price_of_robustness_names_the_gain_and_the_loss():
    assert price(parallel([[0, 0, 10], [5, 6, 5]], {"kind": "worst_case"})) == (
        "Beside the path of least expected cost, the robust path saves 5 in scenario “3” (5 against 10), but costs "
        "6 more in scenario “2” (6 against 0), and up to as much in 1 other scenario. "
        "On average it costs 2 more (5.333 against 3.333)."
    )


def test_a_bold_path_is_not_called_robust():
    assert "robust" not in price(parallel([[0, 11], [5, 5]], None, {"kind": "power", "exponent": 0.1})).lower()


@given(seeds, st.booleans())
def test_the_price_of_robustness_has_no_amount_of_zero_or_less(seed, cautious):
    document = support.random_document(seed, cautious=cautious)
    assume(support.all_paths(document))
    sentence = price(core.Instance.from_dict(document))
    assert not any(f"{verb} {amount}" in sentence for verb in ("saves", "costs") for amount in ("-", "0 "))
    assert ("saves" in sentence) == (", but costs" in sentence) == ("also has" not in sentence)
