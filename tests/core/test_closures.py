"""Arcs that are closed in some scenarios."""

import json
import math

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from choquet_gui import core
from choquet_gui.core.analysis import alternatives, narration, reasons, routes, sweep
from choquet_gui.core.formats import instance_json, networks, trace_json
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.model import closures, delays
from choquet_gui.core.search import solver
from choquet_gui.core.search.options import Options
from tests import support
from tests.effort import examples

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
seeds = st.integers(0, 2**32)


def closed(seed, **options):
    """A random document with closures, its instance, and the costs of each of its paths."""
    document = support.with_closures(support.random_document(seed, **options), seed)
    paths = {tuple(arcs): costs for arcs, costs in support.all_paths(document)}
    return document, core.Instance.from_dict(document), paths


def solvable(seed, cautious):
    """Like :func:`closed`, for the seeds that leave a path with a finite ψ."""
    document, instance, paths = closed(seed, cautious=cautious)
    assume(support.optimum(document) is not None)
    return document, instance, paths


def cut_off(seed, cautious):
    """The instance and the paths of :func:`closed`, for the seeds where closures leave no path a finite ψ."""
    document, instance, paths = closed(seed, cautious=cautious)
    assume(paths and support.optimum(document) is None)
    return instance, paths


def compared_routes(instance):
    robust = routes.Route.of(instance, "robust", "Robust", core.solve(instance).arcs)
    return [robust, *alternatives.classics(instance, alternatives.Limited())]


def assert_best(solution, document, paths):
    """The solution has the least ψ, and no path dominates it."""
    best = support.optimum(document)
    if best is None:
        assert solution.status == "unreachable"
        return
    assert solution.status == "optimal"
    largest = max((cost for cost in solution.costs if cost < math.inf), default=0)
    assert solution.value == pytest.approx(best, rel=1e-9, abs=1e-14 * support.w_of(document, largest))
    path_costs = np.array(list(paths.values()), dtype=float)
    never_dearer = (path_costs <= solution.costs).all(axis=1)
    somewhere_cheaper = (path_costs < np.multiply(solution.costs, 1 - 1e-11)).any(axis=1)
    assert not (never_dearer & somewhere_cheaper).any()


def assert_narrated_without_nan(instance, trace, solution):
    narrator = narration.Narrator(instance, trace, solution)
    sentences = [narrator.sentence(step) for step in range(len(trace))]
    sentences += [narrator.working(label) for label in range(len(trace.node))]
    # "Dominance" and "dominant" hold the letters too.
    assert "nan" not in " ".join(sentences).replace("ominan", "")


@pytest.mark.parametrize("algorithm", ["2", "3", "auto"])
@examples(400)
@given(seeds, st.booleans(), st.sampled_from([1, 0.5]), st.booleans())
def test_every_search_equals_enumeration(algorithm, seed, cautious, gamma, rule_1):
    document, instance, paths = closed(seed, cautious=cautious or algorithm == "3")
    solution, trace = solver.search(instance, Options(algorithm, heuristic_weight=gamma, rule_1=rule_1), 10**5)
    assert_best(solution, document, paths)
    assert_narrated_without_nan(instance, trace, solution)


@pytest.mark.parametrize("algorithm", ["2", "3"])
@given(seeds, st.booleans())
def test_an_implicit_graph_equals_enumeration(algorithm, seed, cautious):
    document, _, paths = closed(seed, simple=True, cautious=cautious or algorithm == "3")
    solution = core.solve_implicit(
        "n0",
        lambda node: [(arc["to"], arc["costs"]) for arc in document["arcs"] if arc["from"] == node],
        document["goals"].__contains__,
        algorithm=algorithm,
        **{key: document[key] for key in ("scenarios", "capacity", "disutility")},
    )
    assert_best(solution, document, paths)


@pytest.mark.parametrize("seed", range(4))
def test_the_fast_search_equals_algorithm_2_on_grids_with_a_scenario_that_weighs_nothing(seed):
    network = core.generate("grid", 14, scenarios=7, seed=seed).network
    random = np.random.default_rng(seed)
    costs = np.where(random.random(network.costs.shape) < [0.2] + [0.01] * 6, math.inf, network.costs)
    v = {"kind": "cvar", "probabilities": [0] + ["1/6"] * 6, "tail": 0.2}
    instance = core.Instance.from_arrays(network.tails, network.heads, costs, start=0, goals=[195], capacity=v)
    assert core.solve(instance).value == pytest.approx(core.solve(instance, "2").value, rel=1e-12)


@examples(60)
@given(seeds, st.booleans())
def test_each_scenarios_best_route_equals_enumeration(seed, cautious):
    _, instance, paths = solvable(seed, cautious)
    least_costs = np.array(list(paths.values()), dtype=float).min(axis=0)
    expected = {scenario: cost for scenario, cost in enumerate(least_costs) if cost < math.inf}
    bests = {route.about: route.costs[route.about] for route in compared_routes(instance) if route.kind == "scenario"}
    assert bests == pytest.approx(expected)


@examples(60)
@given(seeds, st.booleans())
def test_the_next_best_routes_equal_enumeration(seed, cautious):
    document, instance, paths = solvable(seed, cautious)
    values = [support.psi_of(document, costs) for costs in paths.values()]
    ranked = sorted(value for value in values if value < math.inf)
    next_best = alternatives.next_best(instance, core.solve(instance), 3, alternatives.Limited())
    assert [route.value for route in next_best] == pytest.approx(ranked[1:4], rel=1e-9)


@examples(60)
@given(seeds, st.booleans())
def test_a_comparison_shows_no_nan_or_infinity(seed, cautious):
    _, instance, _ = solvable(seed, cautious)
    compared = compared_routes(instance)
    sentences = reasons.explanations(instance, compared)
    sentences += [reasons.side_by_side(instance, compared[0], route) for route in compared]
    assert not {"nan", "inf", "∞"} & set(" ".join(sentences).split())
    assert not np.isnan([*routes.regrets(compared), *routes.expected_costs(instance, compared)]).any()


@examples(60)
@given(seeds, st.booleans(), st.sampled_from(sweep.PARAMETERS))
def test_a_sweep_equals_enumeration(seed, cautious, parameter):
    _, instance, paths = solvable(seed, cautious)
    swept = sweep.sweep(instance, core.solve(instance), parameter, alternatives.Limited())
    for step in (0, 20, 40):
        variant = parameter.at(instance, swept.values.tolist()[step], 1).to_dict()
        least = min(support.psi_of(variant, costs) for costs in paths.values())
        winner = swept.routes[swept.winners[step]]
        assert support.psi_of(variant, list(winner.costs)) == pytest.approx(least, rel=1e-9)


@given(seeds, st.booleans())
def test_a_cut_stops_every_path(seed, cautious):
    instance, paths = cut_off(seed, cautious)
    cut = closures.why_unreachable(instance)
    assert all(set(arcs) & set(cut.arcs.tolist()) for arcs in paths)
    groups = [[scenario] for scenario in cut.scenarios] if cut.alone else [cut.scenarios]
    for group in groups:
        assert all(any(costs[scenario] == math.inf for scenario in group) for costs in paths.values())


@given(seeds, st.booleans())
def test_a_delay_leaves_no_infinite_cost(seed, cautious):
    _, instance, _ = closed(seed, cautious=cautious)
    assume(len(instance.network.closures))
    delayed, _ = delays.count_as_delay(instance, delay=5).apply(instance)
    assert delayed.network.costs.max() < math.inf


@examples(30)
@given(seeds)
def test_an_instance_file_keeps_closures(tmp_path_factory, seed):
    _, instance, _ = closed(seed)
    path = tmp_path_factory.mktemp("closed") / "a.json"
    solution, trace = solver.search(instance, Options("2"), 1000)
    core.save(instance, path, solution)
    trace_json.write(instance, trace, path.with_name("trace.json"))
    opened = instance_json.read(path)
    assert opened.remarks == []
    assert opened.solution.costs == solution.costs
    assert opened.instance.to_dict()["arcs"] == instance.to_dict()["arcs"]
    needs_version_2 = len(opened.instance.network.closures) or opened.instance.capacity.kind == "quantile"
    # Infinity and NaN are not JSON.
    written = json.loads(path.read_text(), parse_constant=pytest.fail)
    assert written["version"] == (2 if needs_version_2 else 1)


@pytest.mark.parametrize("suffix", list(networks.EXPORTS))
@examples(30)
@given(seeds)
def test_an_exported_network_keeps_closures(tmp_path_factory, suffix, seed):
    _, instance, _ = closed(seed)
    path = tmp_path_factory.mktemp("closed") / f"a.{suffix}"
    networks.write(instance, path)
    arc_files = [file for file in networks.files_for(instance, path) if "_nodes" not in file.name]
    assert networks.read(arc_files, Reading()).to_dict()["arcs"] == instance.to_dict()["arcs"]
