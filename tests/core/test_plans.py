"""The search for plans, against an enumeration of every plan."""

import itertools
import math

import numpy as np
import pytest

from choquet_gui import assets, core
from choquet_gui.core.model import delays
from choquet_gui.core.plans import policy, search
from choquet_gui.core.plans.second_thoughts import Verdict, second_thoughts
from tests import effort, support
from tests.core import every_plan

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
SHUT = math.inf
LINEAR = {"kind": "power", "exponent": 1}
NEED_UNROLLING = [64, 79, 278, 286, 317, 474, 582, 810]
"""Seeds of grids whose best plan is the lightest under no plane that the rounds try."""


def chances(*probabilities):
    return {"kind": "distortion", "probabilities": list(probabilities), "exponent": 1}


def example(name):
    return core.load(assets.path("resources", "examples", f"{name}.json"))


def grid(seed):
    return every_plan.random_grid(seed, turns=seed % 2 == 1)


def with_turns(instance, **turns):
    return core.Instance.from_dict(instance.to_dict() | {"version": 3, "turns": turns})


def assert_best(document, sees, give_up):
    plan = core.plan(core.Instance.from_dict(document), sees, give_up)
    optimum = every_plan.optimum(document, sees, give_up)
    if optimum == math.inf:
        assert (plan.status, plan.routes) == ("unreachable", None)
        return
    assert plan.status == "optimal"
    assert plan.value == plan.lower_bound == pytest.approx(optimum, rel=1e-9)
    assert plan.costs == pytest.approx(every_plan.costs_of(document, plan.routes, give_up))
    assert every_plan.can_be_followed(document, plan.routes, sees)


@pytest.mark.parametrize("give_up", [None, 15])
@pytest.mark.parametrize("sees", ["closures", "costs"])
def test_the_plan_is_the_best_that_can_be_followed(sees, give_up):
    for seed in range(effort.scaled(150)):
        assert_best(grid(seed), sees, give_up)


@pytest.mark.parametrize("seed", NEED_UNROLLING)
def test_a_plan_that_no_plane_finds_is_found(seed):
    for give_up in (None, 15):
        assert_best(grid(seed), "closures", give_up)


def test_a_wide_gap_that_is_closed_in_steps_gives_the_same_plan(monkeypatch):
    monkeypatch.setattr(search, "_SMALL_NETWORK", 0)
    for seed, give_up in itertools.product(NEED_UNROLLING, (None, 15)):
        assert_best(grid(seed), "closures", give_up)


@pytest.mark.parametrize("give_up", [None, 15])
def test_unrolling_alone_finds_the_best_plan(monkeypatch, give_up):
    for seed in range(effort.scaled(200)):
        document = grid(seed)
        going_nowhere = policy.Traced([[]] * len(document["scenarios"]), settled=True)
        monkeypatch.setattr(policy.Policy, "trace", lambda _, traced=going_nowhere: traced)
        assert_best(document, "closures", give_up)


def test_the_check_of_routes_refuses_a_traveller_who_knows_too_much():
    document = example("plan").to_dict()
    assert not every_plan.can_be_followed(document, [[0, 1, 3], [0, 6, 7, 8]], "closures")


def test_the_plan_is_never_worse_than_the_fixed_route():
    for seed in range(effort.scaled(100)):
        instance = core.Instance.from_dict(grid(seed))
        route = core.solve(instance)
        if route.value is not None:
            assert core.plan(instance).value <= route.value * (1 + 1e-9)


def test_without_closures_the_plan_is_the_fixed_route():
    instance = core.generate("roads", size=100, scenarios=4, seed=1)
    assert core.plan(instance).routes == [core.solve(instance).arcs] * 4


def test_a_stopped_search_has_true_bounds():
    for seed in NEED_UNROLLING:
        document = grid(seed)
        optimum = every_plan.optimum(document, give_up=15)
        for calls in range(0, 40, 3):
            counter = itertools.count()
            plan = core.plan(core.Instance.from_dict(document), give_up=15, should_stop=lambda: next(counter) > calls)  # noqa: B023
            assert plan.lower_bound <= optimum * (1 + 1e-9)
            assert plan.status == "optimal" or plan.details["stopped_by"] == "cancelled"
            assert plan.routes is None or every_plan.can_be_followed(document, plan.routes, "closures")


def test_progress_brackets_the_optimum():
    reports = []
    plan = core.plan(core.Instance.from_dict(grid(NEED_UNROLLING[0])), give_up=15, progress=reports.append)
    assert reports
    assert all(report.lower_bound / (1 + 1e-9) <= plan.value <= report.incumbent * (1 + 1e-9) for report in reports)


@pytest.mark.parametrize(("limit", "reason"), [({"time_limit": 0}, "time"), ({"memory_limit": 1}, "memory")])
def test_a_limit_stops_the_search(limit, reason):
    plan = core.plan(example("plan"), **limit)
    assert (plan.status, plan.details["stopped_by"]) == ("limit", reason)


def test_a_gap_lets_the_search_stop_within_it():
    plans = [core.plan(core.Instance.from_dict(grid(seed)), give_up=15, gap=0.5) for seed in NEED_UNROLLING]
    assert "gap" in [plan.details.get("stopped_by") for plan in plans]
    assert max(plan.gap for plan in plans) <= 0.5


def test_a_scenario_of_no_weight_is_still_taken_to_the_goal():
    instance = core.Instance.from_arrays([0, 1, 1], [1, 2, 2], [[1, 1], [1, SHUT], [7, 7]], 0, [2], chances(1, 0))
    assert core.plan(instance).costs == [2, 8]


def test_a_scenario_of_no_weight_may_be_stranded():
    instance = core.Instance.from_arrays([0, 1, 0], [1, 2, 2], [[1, 1], [1, SHUT], [7, 7]], 0, [2], chances(1, 0))
    plan = core.plan(instance)
    assert (plan.costs, plan.routes, plan.arrives) == ([2, SHUT], [[0, 1], [0]], [True, False])


@pytest.fixture
def trap():
    """Two one-way lanes. Each scenario shuts the far end of one."""
    costs = [[1, 1], [1, 1], [1, SHUT], [SHUT, 2]]
    return core.Instance.from_arrays([0, 0, 1, 2], [1, 2, 3, 3], costs, 0, [3], chances(0.5, 0.5), LINEAR)


def test_a_trap_leaves_no_plan_although_each_scenario_has_a_way(trap):
    plan = core.plan(trap)
    assert (plan.status, plan.informed_costs) == ("unreachable", [2, 3])


def test_giving_up_adds_its_cost_once_to_what_was_spent(trap):
    assert core.plan(trap, give_up=10).costs == [2, 11]


def test_a_cheap_failure_is_taken_at_the_start(trap):
    assert core.plan(trap, give_up=1).routes == [[], []]


@pytest.mark.parametrize("turns", [{"u_turns": False}, {"banned": [[1, 2]]}])
def test_one_may_turn_round_at_a_closed_road(turns):
    assert core.plan(with_turns(example("plan"), **turns)).routes[1] == [0, 1, 2, 6, 7, 8]


def test_a_ban_holds_after_turning_round():
    assert core.plan(with_turns(example("plan"), banned=[[1, 2, 6]])).routes[1][:4] != [0, 1, 2, 6]


@pytest.mark.parametrize(("delay", "route"), [(1, [0, 1, 3]), (30, [0, 1, 2, 6, 7, 8])])
def test_a_closure_that_counts_as_a_delay_is_seen_and_may_be_waited_at(delay, route):
    instance = with_turns(example("plan"), u_turns=False)
    delayed, _ = delays.count_as_delay(instance, delay).apply(instance)
    assert core.plan(delayed).routes == [[0, 1, 3], route]


def lanes(count):
    """A lane for each scenario, which that scenario alone closes."""
    costs = np.vstack([np.ones(count), np.where(np.eye(count), SHUT, 1)])
    return core.Instance.from_arrays([0] + [1] * count, [1] + [2] * count, costs, 0, [2])


def test_the_most_scenarios_that_differ_are_planned_for():
    assert core.plan(lanes(search.MOST_KINDS)).costs == [2] * search.MOST_KINDS


def test_more_scenarios_that_differ_are_refused():
    with pytest.raises(core.ChoquetError, match=f"up to {search.MOST_KINDS}. Merge"):
        core.plan(lanes(search.MOST_KINDS + 1))


def test_scenarios_that_look_alike_do_not_count_against_the_limit():
    costs = np.tile([[1, 1], [1, SHUT], [3, 3]], 100) + np.arange(200)
    plan = core.plan(core.Instance.from_arrays([0, 1, 1], [1, 2, 2], costs, 0, [2]))
    assert plan.routes == [[0, 1], [0, 2]] * 100


@pytest.mark.parametrize("arguments", [{"sees": "all"}, {"give_up": -1}, {"give_up": math.nan}])
def test_a_bad_argument_is_named(arguments):
    with pytest.raises(core.ChoquetError, match=f"^{min(arguments)}: "):
        core.plan(example("plan"), **arguments)


def test_a_disutility_that_overflows_is_refused(trap):
    steep = core.Instance.from_dict(trap.to_dict() | {"disutility": {"kind": "power", "exponent": 900, "scale": 0.1}})
    with pytest.raises(core.ChoquetError, match="overflows"):
        core.plan(steep, give_up=10)


def test_a_plan_does_not_wait_for_the_compiler(empty_cache):
    assert_best(grid(NEED_UNROLLING[0]), "closures", 15)
    assert not list(empty_cache.rglob("*.nbi"))


def _updated_document(document, group):
    """The document over a group's scenarios, by the generalised Bayes rule. None where that is undefined."""
    names = document["scenarios"]
    others = [scenario for scenario in range(len(names)) if scenario not in group]
    rows = []
    for size in range(1, len(group) + 1):
        for event in itertools.combinations(group, size):
            plausibility = support.v_of(document, event)
            denominator = plausibility + 1 - support.v_of(document, [*event, *others])
            if denominator < 1e-12:
                return None
            rows.append({"event": [names[scenario] for scenario in event], "value": plausibility / denominator})
    updated = {"scenarios": [names[scenario] for scenario in group], "capacity": {"kind": "table", "values": rows}}
    if "measure" in document:
        updated["measure"] = document["measure"] | {"scales": [document["measure"]["scales"][i] for i in group]}
        updated["least"] = [document["least"][scenario] for scenario in group]
    return document | updated


def test_second_thoughts_agree_with_an_enumeration():
    verdicts = set()
    for seed in [*range(effort.scaled(150)), *NEED_UNROLLING]:
        document = grid(seed)
        instance = core.Instance.from_dict(document)
        plan = core.plan(instance, give_up=25)
        for thought in second_thoughts(instance, plan):
            verdicts.add(thought.verdict)
            group = list(thought.group)
            updated = _updated_document(document, group)
            assert (updated is None) == (thought.verdict == Verdict.UNDEFINED)
            if updated is None:
                continue
            so_far = plan.routes[group[0]][: thought.lesson.steps]
            spent = np.array([sum(every_plan.cost_of(document, arc, i) for arc in so_far) for i in group])
            rests = every_plan.plan_costs(document, give_up=25, possible=thought.group, so_far=so_far)
            best = min(every_plan.value_of(updated, spent + np.array(rest)[group]) for rest in rests)
            kept = every_plan.value_of(updated, np.array(plan.costs)[group])
            assert (thought.kept.value, thought.best.value) == pytest.approx((kept, best), rel=1e-6)
            assert thought.verdict == (Verdict.DEPARTS if best < kept * (1 - 1e-9) else Verdict.KEEPS)
    assert verdicts >= {Verdict.KEEPS, Verdict.UNDEFINED}


def test_the_second_thought_of_the_example_parts_from_its_plan():
    instance = example("second-thoughts")
    plan = core.plan(instance)
    at_open_ford, _ = second_thoughts(instance, plan)
    assert plan.costs == [20, 40, 60]
    assert at_open_ford.verdict == Verdict.DEPARTS
    assert (at_open_ford.kept.value, at_open_ford.best.value) == pytest.approx((40 * 5 / 6 + 20 / 6, 36))
