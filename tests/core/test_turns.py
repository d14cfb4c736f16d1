"""Banned turns in the searches and the analyses, against an enumeration of lawful walks."""

import itertools
import math

import numpy as np
import pytest

from choquet_gui import core
from choquet_gui.core import limits
from choquet_gui.core.analysis import alternatives, clicked, sweep
from choquet_gui.core.model import closures
from choquet_gui.core.search import pareto, solver
from choquet_gui.core.search.options import Options, Watch
from tests import support
from tests.core import walks

SEEDS = range(200)


def block(banned, u_turns=True, **fields):
    """s - a - t, where one may also turn round at d or go round the block a - b - c - a."""
    streets = ["sa", "at", "ab", "bc", "ca", "ad", "da"]
    runs = [[streets.index(street) for street in run.split()] for run in banned]
    return core.Instance.from_dict(
        {
            "format": "choquet-instance",
            "version": 3,
            "scenarios": ["dry"],
            "nodes": [{"id": name} for name in "satbcd"],
            "arcs": [{"from": tail, "to": head, "costs": [1]} for tail, head in streets],
            "turns": {"banned": runs, "u_turns": u_turns},
            "start": "s",
            "goals": ["t"],
            "capacity": {"kind": "worst_case"},
            "disutility": {"kind": "power", "exponent": 1},
        }
        | fields
    )


def route(instance, **options):
    return "".join(core.solve(instance, **options).path or [])


def test_a_route_passes_a_node_twice_to_get_round_a_ban():
    assert route(block(["sa at", "sa ad"])) == "sabcat"


def test_a_route_may_turn_round_at_a_dead_end():
    assert route(block(["sa at"], u_turns=False)) == "sadat"


def test_a_route_does_not_turn_round_where_it_could_go_on():
    document = block(["sa at"], u_turns=False).to_dict()
    document["arcs"].append({"from": "d", "to": "b", "costs": [5]})
    assert route(core.Instance.from_dict(document)) == "sabcat"


def test_a_long_ban_binds_only_those_who_follow_all_of_it():
    instance = block(["sa at", "sa ad da at"])
    assert route(instance) == "sabcat"
    assert route(instance.with_ends("d", ["t"])) == "dat"


def test_a_check_says_when_bans_are_all_that_bar_the_way():
    (finding,) = core.check(block(["sa at", "sa ad", "sa ab"]))["findings"]
    assert finding["message"].startswith("Every way from 's' to a goal makes a banned turn.")


def test_too_many_turns_are_refused(monkeypatch):
    instance = block([], u_turns=False)
    monkeypatch.setattr(limits, "ARCS", 10)
    with pytest.raises(core.ChoquetError, match="too many to search"):
        core.solve(instance)
    assert core.check(instance)["findings"][0]["blocks_solving"]


@pytest.mark.parametrize("heuristic", [{"a": [1]}, [[2], [1], [0], [3], [2], [2]]])
def test_a_heuristic_is_given_for_the_documents_nodes(heuristic):
    assert route(block(["sa at", "sa ad"]), algorithm="2", heuristic=heuristic) == "sabcat"


def solvable_by(algorithm, instance):
    return algorithm != "3" or (instance.capacity.concave and instance.disutility.convex)


@pytest.mark.parametrize("algorithm", ["2", "3", "auto"])
def test_every_search_finds_the_best_lawful_walk(algorithm):
    detours = 0
    for seed in SEEDS:
        document = walks.random_town(seed)
        instance = core.Instance.from_dict(document)
        if not solvable_by(algorithm, instance):
            continue
        solution = core.solve(instance, algorithm, rule_1=True)
        assert walks.is_optimum(document, solution.value), seed
        assert walks.is_lawful(document, solution.arcs or []), seed
        detours += len(set(solution.path or [])) < len(solution.path or [])
    assert detours > 0


@pytest.mark.parametrize("algorithm", ["2", "3", "auto"])
def test_the_replay_shows_lawful_paths_at_the_documents_nodes(algorithm):
    for seed in SEEDS[:40]:
        document = walks.random_town(seed)
        instance = core.Instance.from_dict(document)
        if not solvable_by(algorithm, instance):
            continue
        solution, trace = solver.search(instance, Options(algorithm, rule_1=True), trace_limit=10_000)
        for label, node in enumerate(trace.node):
            assert instance.path_nodes(trace.path(label))[-1] == node
            assert walks.is_lawful(document, trace.path(label).tolist())
        if solution.arcs is not None:
            assert instance.path_costs(trace.incumbent_path(len(trace) - 1)).tolist() == solution.costs


def test_closures_cut_the_way_when_no_lawful_walk_is_open():
    for seed in SEEDS[:60]:
        document = support.with_closures(walks.random_town(seed), seed) | {"version": 3}
        instance = core.Instance.from_dict(document)
        costs = [costs for _, costs in walks.lawful_walks(document)]
        assert closures.passable(instance, [0]) == any(cost[0] < math.inf for cost in costs), seed


def has_needless_loop(document, walk):
    nodes = [document["start"], *(document["arcs"][arc]["to"] for arc in walk)]
    loops = [(i, j) for i, j in itertools.combinations(range(len(nodes)), 2) if nodes[i] == nodes[j]]
    return any(walks.is_lawful(document, walk[:i] + walk[j:]) for i, j in loops)


def solved_towns(seeds, **shape):
    for seed in seeds:
        document = walks.random_town(seed, **shape)
        instance = core.Instance.from_dict(document)
        solution = core.solve(instance)
        if solution.arcs:
            yield document, instance, solution


def test_the_next_best_are_the_lawful_walks_without_needless_loops():
    compared = 0
    for document, instance, solution in solved_towns(SEEDS[:40], columns=3, rows=2):
        document["turns"]["banned"] = [run for run in document["turns"]["banned"] if len(run) == 2]
        document.pop("measure", None)
        instance = core.Instance.from_dict(document)
        solution = core.solve(instance)
        every = walks.lawful_walks(document, every=True)
        sensible = [costs for walk, costs in every if not has_needless_loop(document, walk)]
        values = sorted(support.psi_of(document, costs) for costs in sensible)
        routes = list(alternatives.next_best(instance, solution, 3, alternatives.Limited()))
        finite = [route.value for route in routes if route.value < math.inf]
        assert finite == pytest.approx([value for value in values[1:4] if value < math.inf])
        compared += len(finite)
    assert compared > 10


def test_a_route_through_a_node_is_lawful():
    for document, instance, _ in solved_towns(SEEDS[:30]):
        asked = alternatives.via(instance, 4, alternatives.Limited())
        if asked is not None:
            assert 4 in instance.path_nodes(asked.arcs)
            assert walks.is_lawful(document, asked.arcs)


def test_a_route_through_a_node_is_the_best_lawful_one():
    assert alternatives.via(block(["sa ab"]), 3, alternatives.Limited()).arcs == [0, 5, 6, 2, 3, 4, 1]


def test_the_frontier_covers_every_lawful_walk():
    for document, instance, solution in solved_towns(SEEDS[:30]):
        if len(instance.network.closures):
            continue
        paths = pareto.frontier(instance, np.array([solution.costs]), Watch(Options()))
        listed = np.array([solution.costs, *map(instance.path_costs, paths)])
        assert all(walks.is_lawful(document, path) for path in paths)
        assert all((listed <= costs).all(axis=1).any() for _, costs in walks.lawful_walks(document))


def test_a_sweep_shows_lawful_routes():
    instance = block(["sa at", "sa ad"])
    swept = sweep.sweep(instance, core.solve(instance), sweep.PARAMETERS[0], alternatives.Limited())
    assert [route.arcs for route in swept.routes] == [[0, 2, 3, 4, 1]]


def test_the_interview_recommends_a_lawful_route():
    document = block(["sa at"]).to_dict() | {"scenarios": ["dry", "wet"]}
    for arc in document["arcs"]:
        arc["costs"] = [1, 9] if arc["to"] == "d" else [2, 2]
    interview = core.Interview(core.Instance.from_dict(document))
    assert "".join(interview.best.path) in ("sadat", "sabcat")


def test_many_trips_obey_the_bans():
    solutions = core.solve_many(block(["sa at", "sa ad"]), [("s", "t"), ("d", "t")], jobs=1)
    assert ["".join(solution.path) for solution in solutions] == ["sabcat", "dat"]


def test_clicks_are_joined_by_a_lawful_way():
    assert clicked.join(block(["sa at", "sa ad"]), draft=[0], node=2) == [2, 3, 4, 1]


def test_a_clicked_banned_turn_is_refused():
    with pytest.raises(core.ChoquetError, match="a banned turn at 'a', from s → a onto a → t"):
        clicked.check_passable(block(["sa at"]), [0, 1])
