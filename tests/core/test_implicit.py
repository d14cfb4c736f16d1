import collections

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from choquet_gui import core
from tests import support


@given(st.integers(0, 2**32), st.sampled_from(["2", "3"]))
def test_equals_enumeration_and_asks_once_for_each_state(seed, algorithm):
    document, asked = support.random_document(seed, simple=True), collections.Counter()

    def successors(node):
        asked[node] += 1
        return [(arc["to"], arc["costs"]) for arc in document["arcs"] if arc["from"] == node]

    beliefs = {key: document[key] for key in ("scenarios", "capacity", "disutility")}
    solution = core.solve_implicit("n0", successors, document["goals"].__contains__, algorithm=algorithm, **beliefs)
    best = support.optimum(document)
    assert solution.value == (None if best is None else pytest.approx(best, rel=1e-9, abs=0))
    assert set(asked.values()) == {1}
    steps = zip(solution.path or [], solution.arcs or [], strict=False)
    assert [successors(node)[choice][0] for node, choice in steps] == (solution.path or [])[1:]


@pytest.mark.parametrize("algorithm", ["2", "3"])
def test_an_endless_plane_gives_the_answer_of_its_listed_part(algorithm):
    def successors(at):
        random = np.random.default_rng([at[0] + 2**20, at[1] + 2**20])
        return [((at[0] + dx, at[1] + dy), random.integers(5, 10, 3)) for dx, dy in [(1, 0), (0, 1), (-1, 0), (0, -1)]]

    def heuristic(at):
        return [5 * (abs(at[0] - 9) + abs(at[1] - 9))] * 3

    found = core.solve_implicit(
        (0, 0), successors, (9, 9).__eq__, scenarios=list("abc"), heuristic=heuristic, algorithm=algorithm
    )
    number = {(x - 10, y - 10): 30 * x + y for x in range(30) for y in range(30)}
    arcs = [(number[at], number[to], costs) for at in number for to, costs in successors(at) if to in number]
    listed = core.Instance.from_arrays(*zip(*arcs, strict=True), number[0, 0], [number[9, 9]])
    assert found.value == pytest.approx(core.solve(listed).value)


def test_an_endless_search_ends_at_the_memory_limit():
    found = core.solve_implicit(0, lambda n: [(n + 1, [1])], lambda n: False, scenarios=["a"], memory_limit=10**6)
    assert (found.status, found.details["stopped_by"], found.path) == ("limit", "memory", None)
    assert found.lower_bound > 0


def test_a_bad_cost_names_its_arc():
    with pytest.raises(core.ChoquetError, match="arc 0 → 1: cost -1 is negative"):
        core.solve_implicit(0, lambda n: [(n + 1, [-1])], lambda n: False, scenarios=["a"])
