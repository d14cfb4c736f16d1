"""The searches, timed on freshly built instances, with their heuristics and without compilation."""

import itertools
import statistics
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from benchmarks import common, milp
from benchmarks.common import spread, table, timed
from benchmarks.runs import HEADER, Run, summary, timed_run, trips
from choquet_gui import core
from choquet_gui.core.analysis.disruptions import disruptions
from choquet_gui.core.model.scenarios import add as add_scenarios
from choquet_gui.core.search import solver

_MILP_TIMEOUT = 90


def _grids(side: int, scenarios: int, seeds: range, **more: Any) -> Iterator[core.Instance]:
    return (core.generate("grid", side, scenarios=scenarios, seed=seed, **more) for seed in seeds)


def _million_nodes(seed: int) -> tuple[Run, int]:
    solver.warm_up("auto")
    return timed_run(core.generate("grid", 1000, scenarios=5, seed=seed)), common.peak_bytes()


def targets(seed: int) -> None:
    def rows() -> Iterator[list[object]]:
        for algorithm, title in (("3", "Algorithm 3"), ("auto", "`auto`"), ("2", "Algorithm 2")):
            dense = (core.generate("paper", 3000, scenarios=10, seed=one) for one in range(seed, seed + 5))
            yield summary(
                f"Paper's graph, 3,000 nodes, 10 scenarios: {title}",
                (timed_run(one, algorithm=algorithm) for one in dense),
            )
        yield summary(
            "100 × 100 grid, 10 scenarios", (timed_run(grid, 5000) for grid in _grids(100, 10, range(seed, seed + 20)))
        )
        runs, peaks = zip(*(common.in_child(_million_nodes, one) for one in range(seed, seed + 5)), strict=True)
        yield summary(f"1,000 × 1,000 grid, 5 scenarios (whole process: {max(peaks) / 2**30:.2f} GiB)", runs)
        if city := common.city("chicago-regional.json"):
            yield summary("Chicago Regional, random pairs", map(timed_run, trips(city, 20, seed)))

    table(HEADER, rows())


def _with_p(instance: core.Instance, weights: Any) -> core.Instance:
    spec = {"kind": "distortion", "probabilities": weights / weights.sum(), "exponent": 2}
    return replace(instance, capacity=core.Capacity.from_dict(spec, instance.scenarios))


def hard(seed: int) -> None:
    def rows() -> Iterator[list[object]]:
        random, seeds = np.random.default_rng(seed), range(seed, seed + 20)
        for title, weights in (("p from uniform draws", lambda: random.random(10)), ("equal p", lambda: np.ones(10))):
            yield summary(
                f"100 × 100 grid, 10 scenarios, {title}",
                (timed_run(_with_p(one, weights()), 5000) for one in _grids(100, 10, seeds)),
            )
        for side, scenarios in ((30, 10), (100, 5), (100, 10)):
            grids = _grids(side, scenarios, seeds[:5], capacity="worst-case")
            yield summary(
                f"Min-max, {side} × {side} grid, {scenarios} scenarios",
                (timed_run(one, time_limit=10) for one in grids),
            )
        if city := common.city("chicago-regional.json"):
            more = add_scenarios(city, [f"d{at}" for at in range(45)], disruptions(city, 0, 45, 5, 0.1, seed))
            city = _with_p(more.apply(city)[0], np.ones(50)).indexed()
            yield summary(
                "Chicago Regional, 50 scenarios", (timed_run(one, time_limit=10) for one in trips(city, 20, seed))
            )

    table(HEADER, rows())


def against_milp(seed: int) -> None:
    ratios = []

    def rows() -> Iterator[list[object]]:
        for scenarios in (3, 4, 5, 7, 10):
            pairs, unfinished = [], 0
            for grid in _grids(30, scenarios, range(seed, seed + 3), exponent=1):
                seconds, solution = timed(core.solve, grid)
                answer = milp.solve_in_child(grid, _MILP_TIMEOUT)
                if answer and abs(answer.value - solution.value) > 1e-9 * answer.value:
                    raise AssertionError(f"{grid.name}: the MILP gives {answer.value}, the search {solution.value}")
                pairs.append((seconds, answer.seconds if answer else _MILP_TIMEOUT))
                unfinished += answer is None
            ours, theirs = np.array(pairs).T
            ratios.extend(theirs / ours)
            yield [scenarios, spread(1000 * ours, " ms"), spread(theirs, " s"), spread(theirs / ours), unfinished]

    table(["Scenarios", "`auto`", "HiGHS", "Times sooner", "HiGHS timed out"], rows())
    print(f"Over all {len(ratios)} grids: {spread(ratios)}; below 1,000: {sum(ratio < 1000 for ratio in ratios)}\n")


def table_1(seed: int) -> None:
    """Mean milliseconds, and mean labels made, over five graphs."""
    sizes, counts, bounds = (1000, 2000, 3000), (3, 5, 10), ("max-entropy", "shapley")
    found: dict[tuple[Any, ...], list[tuple[float, int]]] = {}
    for capacity, size, scenarios, one in itertools.product(("v1", "v2"), sizes, counts, range(seed, seed + 5)):
        instance = core.generate("paper", size, scenarios=scenarios, seed=one, capacity=capacity)
        gamma, optima = np.random.default_rng(one).uniform(0.7, 1), []
        for algorithm, bound in itertools.product("23", bounds):
            seconds, solution = timed(core.solve, instance, algorithm, bound, gamma)
            found.setdefault((capacity, algorithm, size, scenarios, bound), []).append(
                (1000 * seconds, solution.details["labels"]["generated"])
            )
            optima.append(solution.value)
        np.testing.assert_allclose(optima, optima[0], rtol=1e-9)
    columns = list(itertools.product(counts, bounds))
    table(
        [
            "Capacity",
            "Algorithm",
            "Nodes",
            *(f"{count}, {'p*' if bound == bounds[0] else 'φ'}" for count, bound in columns),
        ],
        (
            [
                *row,
                *("{:.1f} ({:.0f}k)".format(*np.mean(found[*row, *column], axis=0) / (1, 1000)) for column in columns),
            ]
            for row in itertools.product(("v1", "v2"), "23", sizes)
        ),
    )
    pairs = [
        (a[1], b[1])
        for key in found
        if key[-1] == bounds[0]
        for a, b in zip(found[key], found[*key[:-1], bounds[1]], strict=True)
    ]
    fewer, more = sum(a < b for a, b in pairs), sum(a > b for a, b in pairs)
    print(f"p* made fewer labels than φ in {fewer} of {len(pairs)} pairs of runs, and more in {more}.")
    ratios = [
        a[0] / b[0]
        for key in found
        if key[1] == "2"
        for a, b in zip(found[key], found[key[0], "3", *key[2:]], strict=True)
    ]
    print(f"Algorithm 2 took a median {statistics.median(ratios):.1f} times as long as Algorithm 3.\n")


def implicit(seed: int) -> None:
    """Order 40 jobs, where a job's cost depends on its place in the order: 2^40 states."""
    random, jobs = np.random.default_rng(seed), range(40)
    costs = random.uniform(20, 100, (40, 40, 3))
    for job in jobs:
        for place in range(job // 4 * 4, job // 4 * 4 + 4):
            costs[job, place] = random.uniform(8, 12, 3)
    least, asked = costs.min(axis=1), []

    def successors(done: int) -> list[tuple[int, Any]]:
        asked.append(done)
        return [(done | 1 << job, costs[job, done.bit_count()]) for job in jobs if not done >> job & 1]

    def heuristic(done: int) -> Any:
        return least[[job for job in jobs if not done >> job & 1]].sum(axis=0)

    def rows() -> Iterator[list[object]]:
        for algorithm in "23":
            asked.clear()
            more = {
                "scenarios": list("abc"),
                "heuristic": heuristic,
                "algorithm": algorithm,
                "rule_1": True,
                "time_limit": 60,
            }
            seconds, found = timed(core.solve_implicit, 0, successors, (2**40 - 1).__eq__, **more)
            yield [algorithm, found.status, f"{found.certainty_equivalent:.4f}", f"{len(asked):,}", f"{seconds:.2f} s"]

    table(["Algorithm", "Status", "Certainty equivalent", "States expanded", "Time"], rows())
