"""Many trips, each run in a process of its own."""

import functools
import itertools
import resource
from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmarks import common, days
from choquet_gui import core
from choquet_gui.core.search import solver


def _pairs(places: Any, count: int, seed: int, depot: bool = False) -> Iterator[tuple[str, str]]:
    random = np.random.default_rng(seed)
    goal = random.choice(places)
    return ((random.choice(places), goal if depot else random.choice(places)) for _ in range(count))


def _run(count: int, seed: int) -> tuple[float, float, int]:
    """Starting and ending the workers counts. Every twentieth trip is checked against a single solve."""
    city = days.measured("manhattan")
    assert city is not None
    solver.warm_up("auto")
    trips = functools.partial(_pairs, city.network.ids, count, seed)

    def units() -> list[float]:
        return [common.unit(city.with_ends(start, [goal])) for start, goal in itertools.islice(trips(), 20)]

    before = units()
    seconds, found = common.timed(lambda: [one.value for one in core.solve_many(city, trips())])
    unit = float(np.median(before + units()))
    peak = max(common.peak_bytes(), 1024 * resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
    for (start, goal), value in list(zip(trips(), found, strict=True))[::20]:
        assert core.solve(city.with_ends(start, [goal])).value == value
    return seconds, seconds / count / unit, peak


def _row(count: int, seed: int) -> list[str]:
    seconds, each, peaks = zip(*(common.in_child(_run, count, seed + at) for at in range(5)), strict=True)
    return [f"{count:,}", common.spread(each, " D"), common.spread(seconds, " s"), f"{max(peaks) / 2**20:.0f} MiB"]


def _share_of_a_loop(city: core.Instance, seed: int, depot: bool) -> float:
    """On one core, so that only the sharing differs."""
    trips = list(_pairs(city.network.ids, 500, seed, depot))
    together, found = common.timed(lambda: [one.value for one in core.solve_many(city, trips, jobs=1)])
    apart, alone = common.timed(lambda: [core.solve(city.with_ends(start, [goal])).value for start, goal in trips])
    assert found == alone
    return together / apart


def trips(seed: int) -> None:
    if city := days.measured("manhattan"):
        common.table(["Trips", "Each", "Time", "The largest process"], (_row(count, seed) for count in (2000, 20_000)))
        solver.warm_up("auto")
        rows = (
            [title, common.spread([_share_of_a_loop(city, seed + at, depot) for at in range(5)], "")]
            for title, depot in (("At random", False), ("To one goal", True))
        )
        common.table(["500 trips on one core", "Time, as a share of a loop of single solves"], rows)
