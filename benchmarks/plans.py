"""Plans on Manhattan, where each scenario but the first closes some districts."""

import tracemalloc
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from benchmarks import common, days
from choquet_gui import core
from choquet_gui.core.model.capacity_odds import Distortion
from choquet_gui.core.model.disutility import Power

_DISTRICTS = 6
_RADIUS = 400
_METRES_PER_DEGREE = 111_200
_GIVE_UP = 7200
_SECONDS = 10
_TRIPS = {5: 100, 8: 100, 12: 40, 16: 20, 24: 10, 64: 4}
"""How many trips are run for each number of scenarios."""


class _Run(NamedTuple):
    seconds: float
    in_d: float
    plan: core.Plan
    route: core.Solution


def closed_districts(city: core.Instance, scenarios: int, seed: int) -> core.Instance:
    """A random trip in the mean hour. Each further scenario closes every arc with an end in one of its districts."""
    random = np.random.default_rng(seed)
    network = city.network
    metres = network.xy * _METRES_PER_DEGREE * [np.cos(np.radians(network.xy[:, 1].mean())), 1]
    costs = np.tile(network.costs.mean(axis=1, keepdims=True), scenarios)
    for scenario in range(1, scenarios):
        centres = metres[random.choice(network.node_count, _DISTRICTS, replace=False)]
        is_inside = (np.linalg.norm(metres[:, None] - centres, axis=2) <= _RADIUS).any(axis=1)
        costs[is_inside[network.tails] | is_inside[network.heads], scenario] = np.inf
    start, goal = random.choice(network.node_count, 2, replace=False).tolist()
    names = ("usual", *(f"closures {scenario}" for scenario in range(1, scenarios)))
    closed = replace(network, costs=costs)
    return core.Instance(closed, names, Distortion.even(scenarios), Power(2, 1000), start, (goal,), unit="s").indexed()


def _run(city: core.Instance, scenarios: int, seed: int) -> _Run:
    trip = closed_districts(city, scenarios, seed)
    unit = common.unit(replace(city, start=trip.start))
    seconds, plan = common.timed(core.plan, trip, give_up=_GIVE_UP, time_limit=_SECONDS)
    return _Run(seconds, seconds / unit, plan, core.solve(trip))


def _peak_megabytes(trip: core.Instance) -> float:
    tracemalloc.start()
    core.plan(trip, give_up=_GIVE_UP, time_limit=_SECONDS)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / 1e6


def manhattan(seed: int) -> None:
    if (city := days.measured("manhattan")) is None:
        return

    def rows() -> Iterator[list[object]]:
        for scenarios, count in _TRIPS.items():
            runs = [_run(city, scenarios, seed + trip) for trip in range(count)]
            slowest = int(np.argmax([run.seconds for run in runs]))
            gaps = [100 * (run.plan.gap or 0) for run in runs if run.plan.status == "limit"]
            savings = [
                100 * (1 - run.plan.certainty_equivalent / run.route.certainty_equivalent)
                for run in runs
                if run.plan.certainty_equivalent and run.route.certainty_equivalent
            ]
            yield [
                scenarios,
                common.spread((run.in_d for run in runs), " D"),
                f"{np.median([run.seconds for run in runs]):.3f} s",
                f"{count - len(gaps)} of {count}",
                f"{max(gaps):.2g} %" if gaps else "",
                f"{_peak_megabytes(closed_districts(city, scenarios, seed + slowest)):,.0f} MB",
                count - len(savings),
                common.spread(savings, " %") if savings else "",
            ]

    header = "Scenarios", "Time", "Median", f"Proved in {_SECONDS} s", "Widest gap", "Memory, slowest trip"
    common.table([*header, "No fixed route", "Saving on the fixed route"], rows())
