"""Arcs that are closed in some scenarios."""

import json
import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from choquet_gui import core
from choquet_gui.core.analysis import alternatives, narration, reasons, routes, sweep
from choquet_gui.core.formats import instance_json, networks, trace_json
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.model import closures, delays
from choquet_gui.core.search import solver
from choquet_gui.core.search.options import Options
from tests import support

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
seeds = st.integers(0, 2**32)


def closed(seed, **more):
    document = support.with_closures(support.random_document(seed, **more), seed)
    return (
        document,
        core.Instance.from_dict(document),
        {tuple(arcs): costs for arcs, costs in support.all_paths(document)},
    )


def assert_best(solution, document, paths):
    best = support.optimum(document)
    assert solution.status == ("unreachable" if best is None else "optimal")
    if best is not None:
        largest = max((cost for cost in solution.costs if cost < math.inf), default=0)
        assert solution.value == pytest.approx(best, rel=1e-9, abs=1e-14 * support.w_of(document, largest))
        among = np.array(list(paths.values()), dtype=float)
        better = (among <= solution.costs).all(axis=1) & (among < np.multiply(solution.costs, 1 - 1e-11)).any(axis=1)
        assert not better.any()


@pytest.mark.parametrize("algorithm", ["2", "3", "auto"])
@settings(max_examples=400)
@given(seeds, st.booleans(), st.sampled_from([1, 0.5]), st.booleans())
def test_every_search_equals_enumeration(algorithm, seed, cautious, gamma, rule_1):
    document, instance, paths = closed(seed, cautious=cautious or algorithm == "3")
    solution, trace = solver.search(instance, Options(algorithm, heuristic_weight=gamma, rule_1=rule_1), 10**5)
    assert_best(solution, document, paths)
    narrator = narration.Narrator(instance, trace, solution)
    said = [narrator.sentence(step) for step in range(len(trace))] + [
        narrator.working(at) for at in range(len(trace.node))
    ]
    assert "nan" not in " ".join(said).replace("ominan", "")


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
    network, random = core.generate("grid", 14, scenarios=7, seed=seed).network, np.random.default_rng(seed)
    costs = np.where(random.random(network.costs.shape) < [0.2] + [0.01] * 6, math.inf, network.costs)
    v = {"kind": "cvar", "probabilities": [0] + ["1/6"] * 6, "tail": 0.2}
    instance = core.Instance.from_arrays(network.tails, network.heads, costs, 0, [195], v)
    assert core.solve(instance).value == pytest.approx(core.solve(instance, "2").value, rel=1e-12)


@settings(max_examples=60)
@given(seeds, st.booleans(), st.sampled_from(sweep.PARAMETERS))
def test_compare_and_sweeps_equal_enumeration(seed, cautious, parameter):
    document, instance, paths = closed(seed, cautious=cautious)
    assume(support.optimum(document) is not None)
    best, solve, costs = core.solve(instance), alternatives.Limited(), np.array(list(paths.values()), dtype=float)
    found = [routes.Route.of(instance, "robust", "Robust", best.arcs), *alternatives.classics(instance, solve)]
    singles = {route.about: route.costs[route.about] for route in found if route.kind == "scenario"}
    assert singles == pytest.approx({at: least for at, least in enumerate(costs.min(axis=0)) if least < math.inf})
    ranked = sorted(value for one in paths.values() if (value := support.psi_of(document, one)) < math.inf)
    assert [one.value for one in alternatives.next_best(instance, best, 3, solve)] == pytest.approx(
        ranked[1:4], rel=1e-9
    )
    said = reasons.explanations(instance, found) + [reasons.side_by_side(instance, found[0], one) for one in found]
    assert not {"nan", "inf", "∞"} & set(" ".join(said).split())
    assert not np.isnan([*routes.regrets(found), *routes.expected_costs(instance, found)]).any()
    swept = sweep.sweep(instance, best, parameter, solve)
    for at in (0, 20, 40):
        variant = parameter.at(instance, swept.values.tolist()[at], 1).to_dict()
        least = min(support.psi_of(variant, one) for one in paths.values())
        assert support.psi_of(variant, list(swept.routes[swept.winners[at]].costs)) == pytest.approx(least, rel=1e-9)


@given(seeds, st.booleans())
def test_a_cut_is_one_and_a_delay_mends_it(seed, cautious):
    document, instance, paths = closed(seed, cautious=cautious)
    assume(paths and support.optimum(document) is None)
    cut = closures.why_unreachable(instance)
    assert all(set(arcs) & set(cut.arcs.tolist()) for arcs in paths)
    for scenarios in [[at] for at in cut.scenarios] if cut.alone else [cut.scenarios]:
        assert all(any(costs[at] == math.inf for at in scenarios) for costs in paths.values())
    assert delays.count_as_delay(instance, 5).apply(instance)[0].network.costs.max() < math.inf


@pytest.mark.parametrize("suffix", ["json", *networks.EXPORTS])
@settings(max_examples=30)
@given(seeds)
def test_files_keep_closures(tmp_path_factory, suffix, seed):
    _, instance, _ = closed(seed)
    path = tmp_path_factory.mktemp("closed") / f"a.{suffix}"
    if suffix == "json":
        solution, trace = solver.search(instance, Options("2"), 1000)
        core.save(instance, path, solution)
        trace_json.write(instance, trace, path.with_name("trace.json"))
        opened = instance_json.read(path)
        again = opened.instance
        assert (opened.remarks, opened.solution.costs) == ([], solution.costs)
        newer = len(again.network.closures) or again.capacity.kind == "quantile"
        assert json.loads(path.read_text(), parse_constant=pytest.fail)["version"] == 1 + bool(newer)
    else:
        networks.write(instance, path)
        again = networks.read(
            [one for one in networks.files_for(instance, path) if "_nodes" not in one.name], Reading()
        )
    assert again.to_dict()["arcs"] == instance.to_dict()["arcs"]
