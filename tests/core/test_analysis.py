"""Alternatives, sweeps, narration, repair, layouts and generators, against enumeration where there is one."""

import itertools

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from choquet_gui import core
from choquet_gui.core.analysis import alternatives, layout, narration, repair, routes, sweep
from choquet_gui.core.analysis.disruptions import disruptions
from choquet_gui.core.model.capacity_odds import Distortion
from choquet_gui.core.model.capacity_table import Table
from choquet_gui.core.search import solver
from choquet_gui.core.search.options import Options
from tests import support
from tests.effort import examples

seeds = st.integers(0, 2**32)
NAMES = list("abcdefghijk")


def solved(seed, **more):
    document = support.random_document(seed, **more)
    instance = core.Instance.from_dict(document)
    paths = support.all_paths(document)
    assume(paths)
    return document, instance, core.solve(instance), np.array([costs for _, costs in paths], dtype=float)


@examples(60)
@given(seeds, st.booleans())
def test_the_classic_routes_equal_enumeration(seed, cautious):
    _, instance, _, costs = solved(seed, cautious=cautious)
    expected, min_max, *singles = alternatives.classics(instance, alternatives.Limited())
    p = routes.neutral_probabilities(instance.capacity)
    assert p @ expected.costs == pytest.approx((costs @ p).min())
    assert min_max.costs.max() == pytest.approx(costs.max(axis=1).min())
    assert [route.costs[scenario] for scenario, route in enumerate(singles)] == pytest.approx(costs.min(axis=0))


@examples(60)
@given(seeds, st.booleans())
def test_the_next_best_routes_equal_enumeration(seed, cautious):
    document, instance, best, costs = solved(seed, cautious=cautious)
    following = list(alternatives.next_best(instance, best, 5, alternatives.Limited()))
    ranked = sorted(support.psi_of(document, list(path_costs)) for path_costs in costs)
    assert [route.value for route in following] == pytest.approx(ranked[1:6], rel=1e-9)
    assert len({tuple(route.arcs) for route in [best, *following]}) == 1 + len(following)


@examples(60)
@given(seeds)
def test_the_best_route_through_a_node_equals_enumeration(seed):
    document, instance, _, _ = solved(seed, simple=True)
    ways = itertools.product(support.all_paths(document | {"goals": ["n2"]}), support.all_paths(document, "n2"))
    best = min((support.psi_of(document, np.add(a[1], b[1]).tolist()) for a, b in ways), default=None)
    route = alternatives.via(instance, 2, alternatives.Limited())
    assert (route and route.value) == (None if best is None else pytest.approx(best, rel=1e-9))


def test_a_route_stopped_by_its_limit_is_marked():
    instance = core.generate("grid", 20, scenarios=8)
    by_kind = {route.kind: route for route in alternatives.classics(instance, alternatives.Limited(seconds=0))}
    assert not by_kind["min-max"].proved


@examples(20)
@given(seeds, st.sampled_from(sweep.PARAMETERS))
def test_a_sweep_equals_enumeration(seed, parameter):
    _, instance, best, costs = solved(seed)
    swept = sweep.sweep(instance, best, parameter, alternatives.Limited())
    for value, winner in list(zip(swept.values.tolist(), swept.winners, strict=True))[::8]:
        variant = parameter.at(instance, value, costs.max() or 1).to_dict()
        least = min(support.psi_of(variant, list(path_costs)) for path_costs in costs)
        assert support.psi_of(variant, list(swept.routes[winner].costs)) == pytest.approx(least, rel=1e-9)


@pytest.mark.parametrize("algorithm", ["2", "3", "auto"])
def test_every_step_has_a_sentence_and_a_line_of_the_outline(algorithm):
    instance = core.generate("grid", 6, scenarios=6, capacity="worst-case")
    solution, trace = solver.search(instance, Options(algorithm, heuristic_weight=0.8, rule_1=True), 10**6)
    narrator = narration.Narrator(instance, trace, solution)
    lines = set()
    for step in range(len(trace)):
        lines.add(narration.outline_line(trace, step))
        if trace.label[step] >= 0:
            assert narrator.sentence(step).startswith(f"Label {trace.label[step]} at {trace.node[trace.label[step]]} ")
    assert len(lines) >= 5
    assert narrator.sentence(len(trace) - 1).endswith("is the robust path.")


def noisy_table(random, size):
    """An even capacity with noise on every cell but that of the first scenario."""
    even = Distortion.even(size).table()
    cells = (even + random.normal(0, 0.2, 2**size)).clip(0, 1)
    cells[1] = even[1]
    return Table.computed(cells)


@examples(40)
@given(seeds, st.integers(2, 5))
def test_make_concave_is_concave_and_no_further_than_another_repair(seed, size):
    table = noisy_table(np.random.default_rng(seed), size)
    mended = repair.make_concave(table, {1}, NAMES)
    assert mended.concave
    assert mended.monotonicity_violations.count == 0
    assert mended.cells[1] == table.cells[1]
    other_repair = Distortion.even(size).table()
    assert abs(mended.cells - table.cells).sum() <= abs(other_repair - table.cells).sum() + 1e-9


@examples(40)
@given(seeds, st.integers(2, 5))
def test_a_cell_keeps_the_table_concave_just_within_its_range(seed, size):
    random = np.random.default_rng(seed)
    mended = repair.make_concave(noisy_table(random, size), {1}, NAMES)
    event = int(random.integers(1, 2**size - 1))
    low, high = repair.concave_range(mended.cells, event)
    for value, sound in ((low, True), (high, True), (low - 1e-4, False), (high + 1e-4, False)):
        changed = mended.with_cells({event: value})
        assert (changed.concave and not changed.monotonicity_violations.count) == sound


def test_make_concave_moves_no_more_than_it_must():
    mended = repair.make_concave(Table.blank(2).with_cells({1: 0.1, 2: "1/5"}), {2}, NAMES)
    assert (mended.cell(1), mended.cell(2)) == (0.8, "1/5")


def test_fill_blanks_at_its_largest_size():
    filled = repair.fill_blanks(Table.blank(10).with_cells({1: 0.5, 0b110: 0.3}), NAMES)
    assert (filled.concave, filled.blanks(), filled.cell(1), filled.cell(0b110)) == (True, [], 0.5, 0.3)


def test_fill_blanks_refuses_a_larger_table():
    with pytest.raises(core.ChoquetError, match="up to 10 scenarios"):
        repair.fill_blanks(Table.blank(11), NAMES)


@pytest.mark.parametrize("size", [5, 40, 3000])
def test_any_network_gets_a_layout_with_short_arcs(size):
    network = core.generate("roads", size).network
    tails = np.append(network.tails, size + 1)
    heads = np.append(network.heads, size + 2)
    xy = layout.placed(core.Instance.from_arrays(tails, heads, np.ones((len(tails), 1)))).network.xy
    assert len(np.unique(xy, axis=0)) == size + 3
    assert np.linalg.norm(xy[tails] - xy[heads], axis=1).mean() < np.ptp(xy, axis=0).max() / size**0.4


def test_disruptions_are_local():
    instance = core.generate("roads", 400)
    costs = disruptions(instance, 0, 2, 4, 0.2, seed=1)
    ratios = costs / instance.network.costs[:, :1]
    assert (ratios.min(), ratios.max(), (ratios > 1).mean()) == pytest.approx((1, 4, 0.2), abs=0.02)


def test_disruptions_are_seeded():
    instance = core.generate("roads", 400)
    costs = disruptions(instance, 0, 2, 4, 0.2, seed=1)
    assert (costs == disruptions(instance, 0, 2, 4, 0.2, seed=1)).all()
    assert (costs != disruptions(instance, 0, 2, 4, 0.2, seed=2)).any()


def test_the_paper_generator_is_dense_with_costs_up_to_100():
    dense = core.generate("paper", 200, scenarios=4, capacity="v2", seed=3)
    network = dense.network
    assert (network.arc_count / (200 * 199), network.costs.min(), network.costs.max()) == pytest.approx(
        (0.45, 0, 100), abs=0.01
    )
    assert (network.tails != network.heads).all()
    assert len(dense.capacity.masses) == 15


def test_the_paper_generator_is_seeded():
    dense = core.generate("paper", 200, scenarios=4, capacity="v2", seed=3)
    assert dense.to_dict() == core.generate("paper", 200, scenarios=4, capacity="v2", seed=3).to_dict()


def test_a_generated_grid_is_a_grid():
    assert nx.is_isomorphic(nx.Graph(core.generate("grid", 5).to_networkx()), nx.grid_2d_graph(5, 5))


def test_generated_roads_are_planar_and_connected():
    roads = nx.Graph(core.generate("roads", 300).to_networkx())
    assert nx.is_planar(roads)
    assert nx.is_connected(roads)


def test_a_generator_refuses_a_size_past_the_limit():
    with pytest.raises(core.ChoquetError, match="more than the limit"):
        core.generate("paper", 100_000)
