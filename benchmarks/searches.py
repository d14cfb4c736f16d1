"""The searches, timed on freshly built instances, with their heuristics and without compilation."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from benchmarks import common, milp
from benchmarks.common import spread, table, timed
from benchmarks.runs import HEADER, Run, summary, timed_run, trips
from choquet_gui import core
from choquet_gui.core.analysis.disruptions import disruptions
from choquet_gui.core.model.scenarios import add as add_scenarios
from choquet_gui.core.search import solver

_MILP_TIMEOUT = 90
_JOBS = 40


def _grids(side: int, scenarios: int, seeds: range, **more: Any) -> Iterator[core.Instance]:
    return (core.generate("grid", side, scenarios=scenarios, seed=seed, **more) for seed in seeds)


def _million_nodes(seed: int) -> tuple[Run, int]:
    """A solve on a grid of a million nodes, and the peak memory of its process."""
    solver.warm_up("auto")
    run = timed_run(core.generate("grid", 1000, scenarios=5, seed=seed))
    return run, common.peak_bytes()


def _target_rows(first_seed: int) -> Iterator[list[object]]:
    seeds = range(first_seed, first_seed + 20)
    for algorithm, title in (("3", "Algorithm 3"), ("auto", "`auto`"), ("2", "Algorithm 2")):
        graphs = (core.generate("paper", 3000, scenarios=10, seed=seed) for seed in seeds[:5])
        runs = [timed_run(graph, algorithm=algorithm) for graph in graphs]
        yield summary(f"Paper's graph, 3,000 nodes, 10 scenarios: {title}", runs)

    runs = [timed_run(grid, most_units=5000) for grid in _grids(100, 10, seeds)]
    yield summary("100 × 100 grid, 10 scenarios", runs)

    large_runs, peaks = zip(*(common.in_child(_million_nodes, seed) for seed in seeds[:5]), strict=True)
    yield summary(f"1,000 × 1,000 grid, 5 scenarios (whole process: {max(peaks) / 2**30:.2f} GiB)", large_runs)

    if city := common.city("chicago-regional.json"):
        yield summary("Chicago Regional, random pairs", map(timed_run, trips(city, 20, first_seed)))


def targets(seed: int) -> None:
    table(HEADER, _target_rows(seed))


def _with_probabilities(instance: core.Instance, weights: np.ndarray) -> core.Instance:
    """The instance under v₁, with probabilities in proportion to the weights."""
    spec = {"kind": "distortion", "probabilities": weights / weights.sum(), "exponent": 2}
    return replace(instance, capacity=core.Capacity.from_dict(spec, instance.scenarios))


def _with_fifty_scenarios(city: core.Instance, seed: int) -> core.Instance:
    names = [f"d{number}" for number in range(45)]
    disrupted, _undo = add_scenarios(city, names, disruptions(city, 0, len(names), 5, 0.1, seed)).apply(city)
    return _with_probabilities(disrupted, np.ones(50)).indexed()


def _hard_rows(first_seed: int) -> Iterator[list[object]]:
    seeds = range(first_seed, first_seed + 20)
    weights_by_title = {
        "p from uniform draws": np.random.default_rng(first_seed).random((len(seeds), 10)),
        "equal p": np.ones((len(seeds), 10)),
    }
    for title, weights in weights_by_title.items():
        grids: Iterator[core.Instance] = map(_with_probabilities, _grids(100, 10, seeds), weights)
        yield summary(f"100 × 100 grid, 10 scenarios, {title}", [timed_run(grid, most_units=5000) for grid in grids])

    for side, scenarios, count in ((30, 10, 5), (100, 5, 5), (100, 10, 20)):
        grids = _grids(side, scenarios, seeds[:count], capacity="worst-case")
        runs = [timed_run(grid, time_limit=10) for grid in grids]
        yield summary(f"Min-max, {side} × {side} grid, {scenarios} scenarios", runs)

    if city := common.city("chicago-regional.json"):
        city = _with_fifty_scenarios(city, first_seed)
        runs = [timed_run(trip, time_limit=10) for trip in trips(city, 20, first_seed)]
        yield summary("Chicago Regional, 50 scenarios", runs)


def hard(seed: int) -> None:
    table(HEADER, _hard_rows(seed))


class _Race(NamedTuple):
    """The seconds that the search and HiGHS took on one grid."""

    search: float
    highs: float

    @property
    def times_sooner(self) -> float:
        return self.highs / self.search


def _race(grid: core.Instance) -> _Race:
    seconds, solution = timed(core.solve, grid)
    optimum = milp.solve_in_child(grid, _MILP_TIMEOUT)
    if optimum is None:
        return _Race(seconds, _MILP_TIMEOUT)
    if abs(optimum.value - solution.value) > 1e-9 * optimum.value:
        raise AssertionError(f"{grid.name}: the MILP gives {optimum.value}, the search {solution.value}")
    return _Race(seconds, optimum.seconds)


def against_milp(seed: int) -> None:
    rows = []
    ratios = []
    for scenarios in (3, 4, 5, 7, 10):
        races = [_race(grid) for grid in _grids(30, scenarios, range(seed, seed + 3), exponent=1)]
        ratios += [race.times_sooner for race in races]
        rows.append(
            [
                scenarios,
                spread((1000 * race.search for race in races), " ms"),
                spread((race.highs for race in races), " s"),
                spread(race.times_sooner for race in races),
                sum(race.highs == _MILP_TIMEOUT for race in races),
            ]
        )
    table(["Scenarios", "`auto`", "HiGHS", "Times sooner", "HiGHS timed out"], rows)
    print(f"Over all {len(ratios)} grids: {spread(ratios)}; below 1,000: {sum(ratio < 1000 for ratio in ratios)}\n")


def _job_costs(seed: int) -> np.ndarray:
    """Costs by job, place in the order and scenario. Each job is cheap in the four places of its own group."""
    random = np.random.default_rng(seed)
    costs = random.uniform(20, 100, (_JOBS, _JOBS, 3))
    for job in range(_JOBS):
        first_place = job // 4 * 4
        costs[job, first_place : first_place + 4] = random.uniform(8, 12, (4, 3))
    return costs


def _ordering_row(costs: np.ndarray, algorithm: str) -> list[object]:
    """A state is the set of the jobs done, as bits."""
    least = costs.min(axis=1)
    expanded = []

    def jobs_left(done: int) -> list[int]:
        return [job for job in range(_JOBS) if not done >> job & 1]

    def successors(done: int) -> list[tuple[int, Any]]:
        expanded.append(done)
        return [(done | 1 << job, costs[job, done.bit_count()]) for job in jobs_left(done)]

    seconds, solution = timed(
        core.solve_implicit,
        0,
        successors,
        lambda done: done == 2**_JOBS - 1,
        scenarios=list("abc"),
        heuristic=lambda done: least[jobs_left(done)].sum(axis=0),
        algorithm=algorithm,
        rule_1=True,
        time_limit=60,
    )
    return [
        algorithm,
        solution.status,
        f"{solution.certainty_equivalent:.4f}",
        f"{len(expanded):,}",
        f"{seconds:.2f} s",
    ]


def implicit(seed: int) -> None:
    """Order 40 jobs, where a job's cost depends on its place in the order: 2^40 states."""
    costs = _job_costs(seed)
    rows = (_ordering_row(costs, algorithm) for algorithm in "23")
    table(["Algorithm", "Status", "Certainty equivalent", "States expanded", "Time"], rows)
