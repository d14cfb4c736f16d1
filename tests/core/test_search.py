"""The three searches against enumeration, each other and a MILP, and their limits and refusals."""

import itertools
import json
import subprocess
import sys
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.milp import solve_milp
from choquet_gui import core
from choquet_gui.core.search import records, runner, solver
from choquet_gui.core.search.fast import shaving
from choquet_gui.core.search.heuristics import GivenHeuristics
from choquet_gui.core.search.options import Options
from tests import support
from tests.support import CASES, NETWORKS, case, needs_networks, random_document

EXPECTED = json.loads((CASES / "expected.json").read_text())
ALGORITHMS = ["2", "3", "auto"]
seeds = st.integers(0, 2**32)


def assert_optimal(solution, document):
    best = support.optimum(document)
    if best is None:
        assert (solution.status, solution.path) == ("unreachable", None)
        return
    assert solution.status == "optimal"
    assert solution.arcs in [arcs for arcs, _ in support.all_paths(document)]
    assert solution.value == pytest.approx(best, rel=1e-9, abs=1e-14 * support.w_of(document, max(solution.costs)))
    assert solution.lower_bound == solution.value


@pytest.mark.parametrize("name", [name for name in EXPECTED if "3" not in EXPECTED[name]["algorithms"]])
def test_algorithm_3_declines_a_case_without_proposition_1(name):
    with pytest.raises(core.ChoquetError, match=r"Algorithm 3 needs .* is not (concave|convex)"):
        core.solve(core.load(CASES / name), "3")


@pytest.mark.parametrize(
    ("name", "algorithm"),
    [(name, algorithm) for name in EXPECTED for algorithm in sorted({"2", "auto", *EXPECTED[name]["algorithms"]})],
)
def test_each_case_has_its_expected_value(name, algorithm):
    instance = core.load(CASES / name)
    expected = EXPECTED[name]
    for bound, gamma in itertools.product(["max-entropy", "shapley"], [1, 0.7, 0]):
        solution = core.solve(instance, algorithm, bound, gamma)
        assert solution.status == expected["status"]
        assert solution.value == pytest.approx(expected.get("value"))


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@given(seeds, st.sampled_from(["max-entropy", "shapley"]), st.sampled_from([1, 0.8, 0]), st.booleans(), st.booleans())
def test_equals_enumeration(algorithm, seed, bound, gamma, rule_1, rule_2):
    document = random_document(seed)
    instance = core.Instance.from_dict(document)
    rules = {"rule_1": rule_1, "rule_2": rule_2 or algorithm == "auto"}
    assert_optimal(core.solve(instance, algorithm, bound, gamma, **rules), document)


@given(seeds, st.sampled_from(["2", "auto"]))
def test_exact_without_proposition_1(seed, algorithm):
    document = random_document(seed, cautious=False)
    assert_optimal(core.solve(core.Instance.from_dict(document), algorithm), document)


@pytest.mark.parametrize("algorithm", ["2", "3"])
@given(seeds, st.booleans())
def test_exact_under_inconsistent_sets_of_heuristics(algorithm, seed, rule_1):
    document = random_document(seed)
    random = np.random.default_rng(seed)
    sets = {
        node["id"]: [np.multiply(costs, gamma) for _, costs in support.all_paths(document, node["id"])]
        for node, gamma in zip(document["nodes"], random.choice([0, 0.4, 0.8, 1], 10), strict=False)
    }
    assert_optimal(core.solve(core.Instance.from_dict(document), algorithm, heuristic=sets, rule_1=rule_1), document)


@given(seeds, st.sampled_from([1, 0.6, None]))
def test_algorithm_3_ranks_paths_as_networkx_does(seed, gamma):
    document = random_document(seed, simple=True)
    instance = core.Instance.from_dict(document)
    p = core.check(instance)["max_entropy"]
    graph = nx.DiGraph()
    graph.add_nodes_from(node["id"] for node in document["nodes"])
    graph.add_weighted_edges_from((arc["from"], arc["to"], np.dot(p, arc["costs"])) for arc in document["arcs"])
    ends = document["start"], document["goals"][0]
    ranked = list(nx.shortest_simple_paths(graph, *ends, "weight")) if nx.has_path(graph, *ends) else []
    distances = nx.shortest_path_length(graph, target=ends[1], weight="weight")
    random = np.random.default_rng(seed)
    scalar = {node: distance * (gamma or random.random()) for node, distance in distances.items()}

    _, trace = solver.search(instance, Options("3", rule_2=False), 10**6, given=GivenHeuristics(scalar=scalar))

    goal_labels = trace.label[np.isin(trace.event, [records.Event.PATH_FOUND, records.Event.INCUMBENT])]
    paths = [instance.network.ids[trace.node[trace.lineage(label)]].tolist() for label in goal_labels]
    assert sorted(paths) == sorted(ranked)
    assert trace.scalar[goal_labels] == pytest.approx(
        [nx.path_weight(graph, path, "weight") for path in ranked], rel=1e-9
    )


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@given(seeds, st.integers(1, 40), st.booleans())
def test_a_stopped_search_has_a_path_and_a_true_bound(algorithm, seed, steps, rule_1):
    document = random_document(seed)
    options = Options(algorithm, heuristic_weight=0.7, rule_1=rule_1, step_limit=steps)
    solution, _ = solver.search(core.Instance.from_dict(document), options)
    if solution.status != "limit":
        assert_optimal(solution, document)
    else:
        assert solution.lower_bound <= support.optimum(document) * (1 + 1e-13) <= solution.value * (1 + 1e-9)


@pytest.mark.parametrize("kind", support.CAPACITY_KINDS)
@pytest.mark.parametrize("seed", range(4))
def test_fast_search_equals_algorithm_2_on_grids(kind, seed):
    random = np.random.default_rng(seed)
    names = list("abcdef")
    network = core.generate("grid", 13, scenarios=6, seed=seed).network
    beliefs = support.random_capacity(random, kind, names), support.random_disutility(random, 50)
    # Coarse costs make many ties.
    costs = network.costs // (30 if seed % 2 else 1)
    instance = core.Instance.from_arrays(network.tails, network.heads, costs, 0, [168], *beliefs, scenarios=names)
    fast, trace = solver.search(instance, Options(), 10**6)
    best = core.solve(instance, "2").value
    assert fast.value == pytest.approx(best, rel=1e-10)
    assert trace.lower.max() <= best * (1 + 1e-12)


@pytest.mark.parametrize("seed", range(6))
def test_fast_search_equals_enumeration_after_label_searches_run_out_of_steps(seed, monkeypatch):
    if seed % 2:
        monkeypatch.setattr("choquet_gui.core.search.fast.search._BEAM_FROM", 0)
    costs = np.random.default_rng(seed).dirichlet(np.ones(6), 32)
    tails = np.arange(32) // 2
    instance = core.Instance.from_arrays(tails, tails + 1, costs, 0, [16], {"kind": "worst_case"})
    choices = np.arange(2**16)[:, None] >> np.arange(16) & 1
    best = (choices @ costs[1::2] + (1 - choices) @ costs[::2]).max(axis=1).min()
    solution, trace = solver.search(instance, Options(), 10**6)
    assert any(stage.labels for stage in trace.rounds)
    assert solution.certainty_equivalent == pytest.approx(best, rel=1e-12)


@pytest.mark.parametrize("scenarios", [3, 5, 8])
def test_fast_search_equals_a_milp(scenarios):
    instance = core.generate("grid", 10, scenarios=scenarios, seed=scenarios, exponent=1)
    assert core.solve(instance).value == pytest.approx(solve_milp(instance).value, rel=1e-9)


@pytest.mark.parametrize("kind", support.CAPACITY_KINDS[1:])
def test_seventy_scenarios_need_no_table(kind):
    random = np.random.default_rng(1)
    names = [f"s{i}" for i in range(70)]
    document = case("parallel-arcs") | {"scenarios": names, "capacity": support.random_capacity(random, kind, names)}
    document["disutility"] = {"kind": "power", "exponent": 2}
    document["arcs"] = [{"from": "s", "to": "t", "costs": row} for row in random.integers(0, 9, (12, 70)).tolist()]
    for algorithm, bound in itertools.product(ALGORITHMS, ["max-entropy", "shapley"]):
        assert_optimal(core.solve(core.Instance.from_dict(document), algorithm, bound), document)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize(
    ("limit", "reason"),
    [
        ({"time_limit": 0}, "time"),
        ({"memory_limit": 20_000}, "memory"),
        ({"should_stop": lambda: True}, "cancelled"),
    ],
)
def test_a_limit_is_named_and_leaves_a_true_bound(algorithm, limit, reason):
    instance = core.generate("grid", 16, scenarios=10, capacity="worst-case")
    solution = core.solve(instance, algorithm, **limit)
    assert (solution.status, solution.details["stopped_by"]) == ("limit", reason)
    assert 0 < solution.lower_bound <= core.solve(instance).value <= solution.value


@pytest.mark.parametrize("algorithm", ["3", "auto"])
def test_a_search_stops_within_its_gap(algorithm):
    solution = core.solve(core.generate("grid", 20, scenarios=6), algorithm, gap=0.1)
    assert (solution.status, solution.details["stopped_by"]) == ("limit", "gap")
    assert 0 < solution.gap <= 0.1


@pytest.mark.parametrize("algorithm", ["3", "auto"])
def test_progress_brackets_the_optimum(algorithm):
    instance = core.generate("grid", 20, scenarios=6)
    reports = []
    core.solve(instance, algorithm, gap=0.1, progress=reports.append)
    best = core.solve(instance, progress=reports.append).value
    assert len(reports) > 3
    for report in reports:
        assert report.lower_bound <= best * (1 + 1e-12)
        assert report.incumbent >= best * (1 - 1e-12)


@pytest.mark.parametrize("seed", range(3))
def test_a_beam_search_reports_no_bound_of_its_own(seed, monkeypatch):
    monkeypatch.setattr(shaving, "_FIRST_STEPS", 100)
    monkeypatch.setattr(runner, "_WORK_PER_CALL", 100)
    instance = core.generate("grid", 12, scenarios=8, seed=seed)
    hopeful = core.Capacity.from_dict({"kind": "owa", "weights": [0.5, *[0] * 6, 0.5]}, instance.scenarios)
    reports = []
    best = core.solve(replace(instance, capacity=hopeful), progress=reports.append).value
    bounds = [report.lower_bound for report in reports]
    assert bounds == sorted(bounds)
    assert bounds[-1] <= best * (1 + 1e-12)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize(("scale", "word"), [(1e-3, "overflows"), (1e9, "underflows")])
def test_w_out_of_range_is_an_error_not_a_result(algorithm, scale, word):
    document = case("example-2") | {"disutility": {"kind": "power", "exponent": 200, "scale": scale}}
    with pytest.raises(core.ChoquetError, match=word):
        core.solve(core.Instance.from_dict(document), algorithm)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_overflow_on_bad_paths_alone_does_no_harm(algorithm):
    w = {"kind": "exponential", "rate": 1, "scale": 1}
    instance = core.Instance.from_arrays([0, 0], [1, 1], [[0, 800], [500, 500]], 0, [1], {"kind": "worst_case"}, w)
    assert core.solve(instance, algorithm).arcs == [1]


_KERNELS_LOADED = """
import gc, json
from choquet_gui import core
from choquet_gui.core.search.compiling import Kernel
from choquet_gui.core.search.fast import search

def loaded():
    kernels = [kernel for kernel in gc.get_objects() if isinstance(kernel, Kernel)]
    return {f"{kernel.__module__}.{kernel.__name__}": len(kernel.dispatcher.signatures) for kernel in kernels}
core.warm_up()
before = loaded()
search._MEET_FROM = 0
for capacity in ("v2", "worst-case"):
    core.solve(core.generate("grid", 30, scenarios=8, capacity=capacity))
print(json.dumps([before, loaded()]))
"""


def test_warming_up_compiles_every_kernel():
    child = subprocess.run([sys.executable, "-c", _KERNELS_LOADED], capture_output=True, check=True, text=True)
    before, after = json.loads(child.stdout)
    assert {"_dive", "_pair", "_fit", "algorithm_2", "algorithm_3"} <= {name.rpartition(".")[2] for name in before}
    assert [name for name, count in before.items() if not count] == []
    assert after == before


_ORDER_OF_LOADING = """
import json
from choquet_gui.core.search import cache, compiling, solver

load = compiling.Kernel._load
loaded = []
compiling.Kernel._load = lambda kernel, arguments: loaded.append(kernel.__name__) or load(kernel, arguments)
cache.mark_held = lambda name: loaded.append("marked " + name.rpartition(".")[2])
solver.compile_urgent_first()
print(json.dumps(loaded))
"""


def test_the_compiler_does_and_marks_the_urgent_kernels_before_any_other():
    child = subprocess.run([sys.executable, "-c", _ORDER_OF_LOADING], capture_output=True, check=True, text=True)
    steps = json.loads(child.stdout)
    urgent = ["algorithm_2", "_sweep", "_fill_reduced_costs", "_dive", "_add_up", "_sort_into_boxes", "_pair"]
    # The two sides of a meeting may ask for a kernel at the same time, so some steps come twice.
    steps = list(dict.fromkeys(steps))
    assert steps[0] == "algorithm_2"
    assert set(steps[:14]) == {*urgent, *(f"marked {name}" for name in urgent)}
    assert "algorithm_3" in steps[14:]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"algorithm": "4"}, "algorithm: '4' is unknown"),
        ({"heuristic_weight": 1.5}, "heuristic weight: 1.5 is out of range"),
        ({"time_limit": float("nan")}, "time limit: NaN"),
        ({"algorithm": "2", "heuristic": {"s": [1, 2, 3]}}, "heuristic, node 's'"),
        ({"algorithm": "2", "heuristic": {"nowhere": [1, 2]}}, "no node 'nowhere'"),
        ({"algorithm": "2", "heuristic": {"s": []}}, "rules out every path"),
    ],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises(core.ChoquetError, match=message):
        core.solve(core.load(CASES / "example-2.json"), **options)


@needs_networks
@pytest.mark.parametrize("name", ["sioux-falls.json", "chicago-sketch.json", "chicago-regional.json"])
def test_real_cities_have_their_known_optimum(name):
    instance = core.load(NETWORKS / name)
    expected = json.loads((NETWORKS / "expected.json").read_text())[name]
    for algorithm in ALGORITHMS:
        assert core.solve(instance, algorithm, rule_1=True).value == pytest.approx(expected["value"], rel=1e-12)


@needs_networks
@pytest.mark.parametrize("name", ["sioux-falls.json", "chicago-sketch.json", "chicago-regional.json"])
def test_algorithm_3_without_rule_1_brackets_the_optimum_of_real_cities(name):
    instance = core.load(NETWORKS / name)
    expected = json.loads((NETWORKS / "expected.json").read_text())[name]
    plain = core.solve(instance, "3", memory_limit=2**24)
    assert plain.lower_bound <= expected["value"] * (1 + 1e-12) <= plain.value * (1 + 1e-9)
