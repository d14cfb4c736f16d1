"""Searching a graph that is known only by its successor function."""

import collections

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from choquet_gui import core
from tests import support

seeds = st.integers(0, 2**32)
algorithms = st.sampled_from(["2", "3"])


def successors_in(document, node):
    return [(arc["to"], arc["costs"]) for arc in document["arcs"] if arc["from"] == node]


def solve_document(document, algorithm):
    """The solution, and how often each node's successors were asked for."""
    asked = collections.Counter()

    def successors(node):
        asked[node] += 1
        return successors_in(document, node)

    beliefs = {key: document[key] for key in ("scenarios", "capacity", "disutility")}
    solution = core.solve_implicit("n0", successors, document["goals"].__contains__, algorithm=algorithm, **beliefs)
    return solution, asked


@given(seeds, algorithms)
def test_equals_enumeration(seed, algorithm):
    document = support.random_document(seed, simple=True)
    solution, _ = solve_document(document, algorithm)
    best = support.optimum(document)
    assert solution.value == (None if best is None else pytest.approx(best, rel=1e-9, abs=0))


@given(seeds, algorithms)
def test_each_state_s_successors_are_asked_for_once(seed, algorithm):
    _, asked = solve_document(support.random_document(seed, simple=True), algorithm)
    assert set(asked.values()) == {1}


@given(seeds, algorithms)
def test_the_arcs_are_positions_among_the_successors(seed, algorithm):
    document = support.random_document(seed, simple=True)
    solution, _ = solve_document(document, algorithm)
    path = solution.path or []
    steps = zip(path, solution.arcs or [], strict=False)
    assert [successors_in(document, node)[choice][0] for node, choice in steps] == path[1:]


@pytest.mark.parametrize("algorithm", ["2", "3"])
def test_an_endless_plane_gives_the_answer_of_its_listed_part(algorithm):
    def successors(point):
        random = np.random.default_rng([point[0] + 2**20, point[1] + 2**20])
        return [
            ((point[0] + dx, point[1] + dy), random.integers(5, 10, 3)) for dx, dy in [(1, 0), (0, 1), (-1, 0), (0, -1)]
        ]

    def heuristic(point):
        return [5 * (abs(point[0] - 9) + abs(point[1] - 9))] * 3

    solution = core.solve_implicit(
        (0, 0), successors, (9, 9).__eq__, scenarios=list("abc"), heuristic=heuristic, algorithm=algorithm
    )
    number = {(x - 10, y - 10): 30 * x + y for x in range(30) for y in range(30)}
    arcs = [(number[point], number[to], costs) for point in number for to, costs in successors(point) if to in number]
    listed = core.Instance.from_arrays(*zip(*arcs, strict=True), number[0, 0], [number[9, 9]])
    assert solution.value == pytest.approx(core.solve(listed).value)


def test_an_endless_search_ends_at_the_memory_limit():
    solution = core.solve_implicit(0, lambda n: [(n + 1, [1])], lambda n: False, scenarios=["a"], memory_limit=10**6)
    assert (solution.status, solution.details["stopped_by"], solution.path) == ("limit", "memory", None)
    assert solution.lower_bound > 0


def test_a_bad_cost_names_its_arc():
    with pytest.raises(core.ChoquetError, match="arc 0 → 1: cost -1 is negative"):
        core.solve_implicit(0, lambda n: [(n + 1, [-1])], lambda n: False, scenarios=["a"])
