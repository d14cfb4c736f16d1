"""Regret, scales and percentiles, and the searches that they call for."""

import itertools
import json
import math
from dataclasses import replace
from unittest import mock

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from benchmarks.common import SHARED
from choquet_gui import core
from choquet_gui.core.analysis import aims, alternatives, narration
from choquet_gui.core.formats import instance_json
from choquet_gui.core.search import heuristics, solver
from choquet_gui.core.search.fast import deepening, opening, search, shaving
from choquet_gui.core.search.graph import Graph
from choquet_gui.core.search.options import Options, Watch
from choquet_gui.core.search.outcome import core_vector
from tests import support
from tests.effort import examples

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
seeds = st.integers(0, 2**32)
MEASURED = SHARED / "measured"
needs_measured = pytest.mark.skipif(not MEASURED.is_dir(), reason="real data are found through CHOQUET_SHARED")


def instance_of(document):
    """Without the field ``least``, which is only for the tests' own ψ."""
    return core.Instance.from_dict({key: part for key, part in document.items() if key != "least"})


def measured(seed, cautious, closures=False):
    document = support.random_document(seed, cautious)
    if closures:
        document = support.with_closures(document, seed)
    document = support.with_measure(document, seed)
    # A rate that suits costs would overflow, or level off, on costs ten times the size.
    assume(document["disutility"]["kind"] != "exponential" or 0.1 not in document["measure"].get("scales", ()))
    return document, instance_of(document)


def assert_best(solution, document):
    best = support.optimum(document)
    assert solution.status == ("unreachable" if best is None else "optimal")
    if best is not None:
        paths = {tuple(arcs): costs for arcs, costs in support.all_paths(document)}
        largest = max((cost for cost in solution.costs if cost < math.inf), default=0)
        noise = max(support.w_of(document, 1e-13 * largest), 1e-14 * support.w_of(document, largest))
        assert solution.costs == paths[tuple(solution.arcs)]
        assert solution.value == pytest.approx(best, rel=1e-9, abs=min(noise, 1e-6))
        among = np.array(list(paths.values()), dtype=float)
        no_dearer = (among <= solution.costs).all(axis=1)
        somewhere_cheaper = (among < np.multiply(solution.costs, 1 - 1e-11)).any(axis=1)
        assert not (no_dearer & somewhere_cheaper).any()


@pytest.mark.parametrize("algorithm", ["2", "3", "auto"])
@examples(400)
@given(seeds, st.booleans(), st.booleans(), st.sampled_from([1, 0.5]))
def test_every_search_equals_enumeration_under_a_measure(algorithm, seed, cautious, closures, gamma):
    document, instance = measured(seed, cautious or algorithm == "3", closures)
    solution, trace = solver.search(instance, Options(algorithm, heuristic_weight=gamma), 10**5)
    assert_best(solution, document)
    narrator = narration.Narrator(instance, trace, solution)
    assert all(narrator.working(label) for label in range(len(trace.node)))


@examples(500)
@given(seeds, st.booleans(), st.booleans(), st.sampled_from([1, 3, 2500]))
def test_shaving_equals_enumeration(seed, closures, plain, steps):
    document, instance = measured(seed, cautious=False, closures=closures)
    if plain:
        del document["measure"]
        instance = instance_of(document)
    with mock.patch.object(solver, "_SMALL", 0), mock.patch.object(shaving, "_FIRST_STEPS", steps):
        solution, trace = solver.search(instance, Options(), 10**5)
        stopped = solver.unchecked(instance, Options(step_limit=seed % 9))[0]
    assert_best(solution, document)
    assert solution.algorithm == "auto"
    assert (stopped.lower_bound or 0) <= (math.inf if solution.value is None else solution.value * (1 + 1e-9) + 1e-12)
    narrator = narration.Narrator(instance, trace, solution)
    assert all(narrator.sentence(step) for step in range(len(trace)))


def grid(seed, side, size, cautious):
    """A grid with any kind of capacity, w and measure."""
    random = np.random.default_rng(seed)
    network = core.generate("grid", side, scenarios=size, seed=seed).network
    kind = str(random.choice(["distortion", "cvar", "owa", "quantile", "contamination"]))
    v = support.random_capacity(
        random, kind, [str(scenario + 1) for scenario in range(size)], cautious or random.random() < 0.3
    )
    if kind == "owa" and not cautious:
        v["weights"] = list(random.permutation(v["weights"]))
    w = support.random_disutility(random, 50 * side, cautious or random.random() < 0.4)
    measure = {"kind": str(random.choice(["cost", "regret"])), "scales": random.choice([1, 1.5], size).tolist()}
    return core.Instance.from_arrays(
        network.tails, network.heads, network.costs, 0, [side**2 - 1], v, w, measure=measure
    )


@examples(80)
@given(seeds, st.sampled_from([4, 7, 20]), st.sampled_from([2, 30]))
def test_surcharges_keep_the_optimum_of_algorithm_2(seed, size, steps):
    instance = grid(seed, 7, size, cautious=False)
    with mock.patch.object(solver, "_SMALL", 0), mock.patch.object(shaving, "_FIRST_STEPS", steps):
        assert core.solve(instance).value == pytest.approx(core.solve(instance, "2").value, rel=1e-11)


def test_meetings_keep_the_optimum_of_algorithm_2(monkeypatch):
    monkeypatch.setattr(search, "_MEET_FROM", 0)
    spy = mock.Mock(wraps=deepening.Meeting)
    monkeypatch.setattr(deepening, "Meeting", spy)
    for seed in range(60):
        instance = grid(seed, 9, 6, cautious=True)
        assert core.solve(instance).value == pytest.approx(core.solve(instance, "2").value, rel=1e-11)
    assert spy.call_count > 60


@given(seeds)
def test_sweeps_give_each_scenario_s_dijkstra(seed):
    instance = core.Instance.from_dict(support.with_closures(support.random_document(seed), seed))
    graph = Graph.of(instance)
    watch = Watch(Options())
    apart = heuristics.scenario_distances(graph, watch)
    with mock.patch.object(heuristics, "_MOST_DIJKSTRAS", 0):
        assert np.array_equal(heuristics.scenario_distances(graph, watch), apart)


@examples(60)
@given(seeds, st.booleans())
def test_the_ranking_keeps_the_regrets_of_the_whole_network(seed, cautious):
    document, instance = measured(seed, cautious)
    ranked = sorted(support.psi_of(document, costs) for _, costs in support.all_paths(document))
    assume(ranked)
    routes = alternatives.next_best(instance, core.solve(instance), 3, alternatives.Limited())
    assert [route.value for route in routes] == pytest.approx(ranked[1:4], rel=1e-9, abs=1e-7 * ranked[-1])


@pytest.mark.parametrize(("level", "rank"), [(0.95, 19), (0.951, 20), (0.5, 10), (1, 20), (1e-12, 1)])
def test_a_quantile_is_the_cost_kept_to_on_so_many_days(level, rank):
    v = {"kind": "quantile", "probabilities": ["1/20"] * 20, "level": level}
    instance = core.Instance.from_arrays([0], [1], [np.random.default_rng(0).permutation(20) + 1], 0, [1], v)
    assert core.solve(instance).certainty_equivalent == rank
    assert instance.capacity.concave == (rank == 20)


@pytest.mark.parametrize("aim", aims.AIMS)
def test_ten_thousand_scenarios(aim, tmp_path):
    costs = np.random.default_rng(0).lognormal(0, [[0.2], [0.6], [0.4]], (3, 10_000)) * [[1.3], [1], [1.1]]
    instance = core.Instance.from_arrays([0, 0, 0], [1, 1, 1], costs, 0, [1])
    instance = aims.adopt(instance, aim).apply(instance)[0]
    rising = np.sort(costs)
    expected = {
        "average": costs.mean(axis=1),
        "cautious": np.sqrt(rising**2 @ np.diff(np.linspace(0, 1, 10_001) ** 2)),
        "bad-days": rising[:, 9000:].mean(axis=1),
        "19-in-20": rising[:, 9499],
        "worst-case": rising[:, -1],
        "least-regret": (costs - costs.min(axis=0)).max(axis=1),
    }[aim]
    core.save(instance, tmp_path / "a.json", core.solve(instance))
    opened = instance_json.read(tmp_path / "a.json")
    assert (aims.current(opened.instance), opened.instance.version) == (aim, 2)
    assert opened.solution.certainty_equivalent == pytest.approx(expected.min())


def version_1_with_new_fields():
    return support.case("example-2") | {"measure": {"kind": "regret", "scales": [1, 99]}, "held_out": "Sundays"}


def test_new_fields_in_a_file_of_version_1_are_kept_and_change_no_answer():
    document = version_1_with_new_fields()
    instance = core.Instance.from_dict(document)
    assert core.solve(instance).value == 0.25
    assert instance.to_dict()["measure"] == document["measure"]


def test_new_fields_in_a_file_of_version_1_are_renamed_when_it_becomes_version_2():
    document = version_1_with_new_fields()
    instance = core.Instance.from_dict(document)
    newer = aims.adopt(instance, "19-in-20").apply(instance)[0].to_dict()
    assert newer["version"] == 2
    assert newer["measure (version 1)"] == document["measure"]
    assert "measure" not in newer
    assert core.Instance.from_dict(newer).to_dict() == newer


@pytest.mark.parametrize(
    ("field", "cause"),
    [
        ({"measure": {"kind": "gain"}}, "measure"),
        ({"measure": {"scales": [1]}}, "1 values for 2 scenarios"),
        ({"measure": {"scales": [1, 0]}}, r"measure.scales\[1\]"),
        ({"held_out": [{"scenario": "x", "costs": [1]}]}, "1 costs for 6 arcs"),
        ({"held_out": [{"scenario": "x", "costs": [1, 1, -1, 1, 1, 1]}]}, r"held_out\[0\].costs\[2\]"),
        ({"held_out": [{"scenario": "1", "costs": [1] * 6}]}, "duplicate"),
    ],
)
def test_faults_in_the_new_fields_are_named(field, cause):
    with pytest.raises(core.ChoquetError, match=cause):
        core.Instance.from_dict(support.case("example-2") | {"version": 2} | field)


def test_a_cancelled_search_for_regret_stops_before_it_has_a_path():
    instance = grid(0, 4, 3, cautious=True)
    solution = core.solve(replace(instance, measure=replace(instance.measure, kind="regret")), should_stop=lambda: True)
    assert (solution.status, solution.details["stopped_by"], solution.path) == ("limit", "cancelled", None)


@needs_measured
@pytest.mark.parametrize(
    ("files", "ends", "expected"),
    [
        (["manhattan.csv"], (1000, 1800), (545.416667, 549, 96)),
        (["england.csv"], (1, 40), (4232.442169, 3416.2, 6065.8)),
        (["weekends-arcs.csv", "--costs", "weekends-train.csv"], (10, 60), (10.73961, 10.620506, 2.971037)),
    ],
)
def test_measured_days(run, files, ends, expected):
    words = (word if word.startswith("-") else MEASURED / word for word in files)
    run("import", *words, "--start", ends[0], "--goal", ends[1], "-o", "a.json")
    solutions = (
        json.loads(run("solve", "a.json", "--aim", aim, "--json")[1])
        for aim in ("bad-days", "19-in-20", "least-regret")
    )
    assert [solution["certainty_equivalent"] for solution in solutions] == pytest.approx(expected)


def rush_hours(seed):
    """A grid on which the same scenarios are dear on every road."""
    random = np.random.default_rng(seed)
    size = 3 + seed % 4
    network = core.generate("grid", 5, scenarios=size, seed=seed).network
    names = [str(scenario + 1) for scenario in range(size)]
    costs = (1 + network.costs) * random.uniform(1, 4, size)
    costs[random.random(costs.shape) < random.choice([0, 0.02])] = math.inf
    v = support.random_capacity(random, str(random.choice(support.CAPACITY_KINDS)), names)
    measure = {"scales": random.choice([1, 1.5], size).tolist()}
    w = support.random_disutility(random, 500)
    return core.Instance.from_arrays(network.tails, network.heads, costs, 0, [24], v, w, measure=measure)


def test_a_first_round_fitted_to_the_network_keeps_the_optimum(monkeypatch):
    monkeypatch.setattr(opening, "_FEWEST_ARCS", 0)
    for seed in range(150):
        instance = rush_hours(seed)
        best = core.solve(instance, "2").value
        assert core.solve(instance).value == (best and pytest.approx(best, rel=1e-11))


def test_a_first_round_fitted_to_the_network_stays_in_the_core(monkeypatch):
    monkeypatch.setattr(opening, "_FEWEST_ARCS", 0)
    fitted = 0
    for seed in range(150):
        instance = rush_hours(seed)
        p = core_vector(instance.capacity, instance.disutility, instance.scenarios, Options())
        first = opening.opening(instance, p)
        document = instance.to_dict()
        if first is not p:
            fitted += 1
        assert first.sum() == pytest.approx(1)
        for count in range(1, len(p)):
            for event in itertools.combinations(range(len(p)), count):
                assert first[list(event)].sum() <= support.v_of(document, event) * (1 + 1e-9)
    assert fitted > 50


def test_the_first_round_follows_an_edit_of_the_capacity():
    network = core.generate("grid", 20, scenarios=3).network
    wary = core.Instance.from_arrays(
        network.tails, network.heads, network.costs * [1, 2, 9], 0, [399], {"kind": "worst_case"}
    )
    even = np.full(3, 1 / 3)
    assert opening.opening(wary, even)[2] > 0.9
    calm = core.Capacity.from_dict({"kind": "cvar", "probabilities": even, "tail": 1}, wary.scenarios)
    assert opening.opening(replace(wary, capacity=calm), even) == pytest.approx(even)
