"""Capacities, their probability vectors, and disutilities, against the paper's examples and the definitions."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

from choquet_gui import core
from choquet_gui.core.model import events, probabilities, validation
from choquet_gui.core.model.capacity_table import Table
from tests import support
from tests.support import CAPACITY_KINDS, CASES, case

seeds = st.integers(0, 2**32)
kinds = st.sampled_from(CAPACITY_KINDS)


def drawn(seed, kind, size=None, concave=True):
    """A random capacity, and a document that holds it for ``support.v_of``."""
    random = np.random.default_rng(seed)
    names = [f"s{i}" for i in range(size or random.integers(2, 6))]
    document = {"scenarios": names, "capacity": support.random_capacity(random, kind, names, concave)}
    return core.Capacity.from_dict(document["capacity"], names), document


def table_by_definition(document):
    event_count = 2 ** len(document["scenarios"])
    return [support.v_of(document, events.members(event)) for event in range(event_count)]


@pytest.fixture(scope="module")
def example_1():
    return core.load(CASES / "example-1a.json")


def test_example_1_has_the_papers_dual(example_1):
    assert example_1.capacity.dual() == pytest.approx([0, 1 / 3, 0, 1 / 3, 0, 1 / 3, 2 / 3, 1])


def test_example_1_has_the_papers_values(example_1):
    paths = [0, 100, 100], [100, 0, 100], [0, 100, 0], [100, 0, 0]
    assert [example_1.value(costs) for costs in paths] == pytest.approx([2 / 3, 1, 2 / 3, 1 / 3])


def test_example_1_passes_every_check(example_1):
    report = core.check(example_1)
    assert (report["monotone"], report["concave"], report["findings"]) == (True, True, [])


@pytest.mark.parametrize("vector", ["max_entropy", "shapley"])
def test_example_1_gives_equal_probabilities(example_1, vector):
    assert core.check(example_1)[vector] == pytest.approx([1 / 3] * 3)


def test_example_1_can_be_written_as_intervals(example_1):
    intervals = {"kind": "intervals", "lower": ["1/3", 0, 0], "upper": ["1/3", "2/3", "2/3"]}
    assert core.Capacity.from_dict(intervals, "123").table() == pytest.approx(example_1.capacity.table())


@pytest.mark.parametrize(
    ("name", "figures"),
    [
        ("example-2", {(10, 0): 2 / 3, (0, 10): 2 / 3, (5, 5): 1 / 4}),
        ("example-2-concave-disutility", {(10, 0): 2 / 3, (5, 5): math.sqrt(0.5)}),
        ("example-3", {(0, 100, 0): 0.5, (100, 0, 0): 0.4, (100, 0, 100): 0.8, (0, 100, 100): 0.7}),
    ],
)
def test_examples_2_and_3_have_the_papers_values(name, figures):
    instance = core.load(CASES / f"{name}.json")
    assert {costs: instance.value(costs) for costs in figures} == pytest.approx(figures)


@given(seeds, kinds, st.booleans())
def test_v_follows_the_definition(seed, kind, concave):
    capacity, document = drawn(seed, kind, concave=concave)
    assert capacity.table() == pytest.approx(table_by_definition(document), abs=1e-12)


@given(seeds, kinds, st.booleans())
def test_the_verdict_on_concavity_follows_the_definition(seed, kind, concave):
    capacity, document = drawn(seed, kind, concave=concave)
    v = table_by_definition(document)
    pairs = itertools.product(range(len(v)), repeat=2)
    assert capacity.concave == all(v[a | b] + v[a & b] <= v[a] + v[b] + 1e-9 for a, b in pairs)
    assert all(v[a | b] + v[a & b] > v[a] + v[b] for a, b in capacity.concavity_violations.worst)


@given(seeds, kinds, st.booleans())
def test_the_mobius_masses_that_meet_an_event_add_up_to_its_v(seed, kind, concave):
    capacity, document = drawn(seed, kind, concave=concave)
    masses = capacity.mobius()
    totals = [sum(mass for other, mass in enumerate(masses) if other & event) for event in range(len(masses))]
    assert totals == pytest.approx(table_by_definition(document), abs=1e-9)


@given(seeds, kinds, st.booleans())
def test_a_capacity_is_written_with_the_fields_that_it_was_read_from(seed, kind, concave):
    capacity, document = drawn(seed, kind, concave=concave)
    assert capacity.to_dict(document["scenarios"]).keys() == document["capacity"].keys()


@given(seeds, kinds)
def test_shapley_is_the_mean_over_all_orders(seed, kind):
    capacity, document = drawn(seed, kind)
    total = np.zeros(capacity.size)
    for order in itertools.permutations(range(capacity.size)):
        total[list(order)] += np.diff([support.v_of(document, order[:k]) for k in range(capacity.size + 1)])
    assert probabilities.shapley(capacity) == pytest.approx(total / math.factorial(capacity.size), abs=1e-12)


@given(seeds, kinds)
def test_algorithm_1_gives_the_most_even_point_of_the_core(seed, kind):
    capacity, _ = drawn(seed, kind)
    p = probabilities.max_entropy(capacity)
    table = capacity.table()
    inside = np.array([events.indicator(event, capacity.size) for event in range(len(table))])
    assert (inside @ p <= table + 1e-9).all()
    # The entropy's gradient may point to no better vertex of the core.
    slopes = np.log(p.clip(1e-30))
    best = optimize.linprog(slopes, A_ub=inside, b_ub=table + 1e-13, A_eq=inside[-1:], b_eq=[1])
    assert slopes @ p == pytest.approx(best.fun, abs=1e-6)


@pytest.mark.parametrize("kind", [kind for kind in CAPACITY_KINDS if kind != "table"])
def test_past_twenty_scenarios_both_vectors_stay_in_the_core(kind):
    capacity, _ = drawn(seed=5, kind=kind, size=40)
    random = np.random.default_rng(0)
    for p in probabilities.shapley(capacity), probabilities.max_entropy(capacity):
        assert p.sum() == pytest.approx(1)
        for order in [np.argsort(-p), *(random.permutation(40) for _ in range(50))]:
            assert (np.cumsum(p[order]) <= capacity.chain(order) + 1e-9).all()


def assert_concave_capacity(capacity, size):
    assert capacity.size == size
    assert validation.capacity_findings(Table.like(capacity), "abcdef") == []
    assert validation.capacity_findings(capacity, "abcdef"[:size]) == []


@given(seeds, kinds)
def test_adding_a_scenario_keeps_a_capacity_concave(seed, kind):
    capacity, _ = drawn(seed, kind)
    assert_concave_capacity(capacity.extended(), size=capacity.size + 1)


@given(seeds, kinds)
def test_removing_a_scenario_keeps_a_capacity_concave(seed, kind):
    capacity, _ = drawn(seed, kind)
    assert_concave_capacity(capacity.without(seed % capacity.size), size=capacity.size - 1)


@given(seeds, kinds, kinds)
def test_changing_its_kind_keeps_a_capacity_concave(seed, kind, new_kind):
    capacity, _ = drawn(seed, kind)
    assert_concave_capacity(core.Capacity.kinds[new_kind].like(capacity), size=capacity.size)


def test_a_violation_is_spelled_out():
    (finding,) = core.check(core.Instance.from_dict(case("convex-capacity")))["findings"]
    assert finding["message"] == (
        "scenario 1 or scenario 2 together is rated above the two apart, so the capacity is not concave: "
        "v({1, 2}) = 1 is above v({1}) + v({2}) = 0.1 + 0.1 = 0.2."
    )


def test_a_blank_cell_hides_no_fall_in_value():
    table = Table.blank(4).with_cells({0b1: 0.9, 0b111: 0.5})
    assert list(table.monotonicity_violations.worst) == [(0b1, 0b111)]


@given(seeds, st.booleans())
def test_disutilities_follow_the_definitions(seed, convex):
    spec = support.random_disutility(np.random.default_rng(seed), unit=1, convex=convex)
    w = core.Disutility.from_dict(spec)
    assert w.convex == convex
    for cost in (0, 3.5, 12, 50):
        assert w(cost) == pytest.approx(support.w_of({"disutility": spec}, cost))
        assert w.inverse(float(w(cost))) == pytest.approx(cost)
