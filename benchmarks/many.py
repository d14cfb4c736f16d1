"""Many trips, each run in a process of its own."""

import functools
import itertools
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from benchmarks import common, days
from choquet_gui import core
from choquet_gui.core.search import solver

_TURNS = 5


class _Batch(NamedTuple):
    """One call of ``solve_many``. ``units_each`` is its time per trip in D. ``memory`` is its largest process's."""

    seconds: float
    units_each: float
    memory: int


def _pairs(places: Any, count: int, seed: int, *, to_one_goal: bool = False) -> Iterator[tuple[str, str]]:
    random = np.random.default_rng(seed)
    depot = random.choice(places)
    for _ in range(count):
        start = random.choice(places)
        yield start, depot if to_one_goal else random.choice(places)


def _values_together(city: core.Instance, pairs: Iterable[tuple[str, str]], **options: Any) -> list[float | None]:
    return [solution.value for solution in core.solve_many(city, pairs, **options)]


def _values_apart(city: core.Instance, pairs: Iterable[tuple[str, str]]) -> list[float | None]:
    return [core.solve(city.with_ends(start, [goal])).value for start, goal in pairs]


def _run(count: int, seed: int) -> _Batch:
    """Starting and ending the workers counts. Every twentieth trip is checked against a single solve."""
    city = days.measured("manhattan")
    assert city is not None
    solver.warm_up("auto")
    pairs = functools.partial(_pairs, city.network.ids, count, seed)

    def units() -> list[float]:
        return [common.unit(city.with_ends(start, [goal])) for start, goal in itertools.islice(pairs(), 20)]

    units_before = units()
    seconds, values = common.timed(_values_together, city, pairs())
    unit = float(np.median(units_before + units()))
    memory = max(common.peak_bytes(), common.children_peak_bytes())
    assert values[::20] == _values_apart(city, list(pairs())[::20])
    return _Batch(seconds, seconds / count / unit, memory)


def _batch_row(count: int, seed: int) -> list[str]:
    batches = [common.in_child(_run, count, seed + turn) for turn in range(_TURNS)]
    return [
        f"{count:,}",
        common.spread((batch.units_each for batch in batches), " D"),
        common.spread((batch.seconds for batch in batches), " s"),
        f"{max(batch.memory for batch in batches) / 2**20:.0f} MiB",
    ]


def _share_of_a_loop(city: core.Instance, seed: int, *, to_one_goal: bool) -> float:
    """The time of ``solve_many`` over that of single solves. It has one core, so that only the sharing differs."""
    pairs = list(_pairs(city.network.ids, 500, seed, to_one_goal=to_one_goal))
    together = common.timed(_values_together, city, pairs, jobs=1)
    apart = common.timed(_values_apart, city, pairs)
    assert together.result == apart.result
    return together.seconds / apart.seconds


def _sharing_rows(city: core.Instance, seed: int) -> Iterator[list[str]]:
    for title, to_one_goal in (("At random", False), ("To one goal", True)):
        shares = [_share_of_a_loop(city, seed + turn, to_one_goal=to_one_goal) for turn in range(_TURNS)]
        yield [title, common.spread(shares)]


def trips(seed: int) -> None:
    if (city := days.measured("manhattan")) is None:
        return
    rows = (_batch_row(count, seed) for count in (2000, 20_000))
    common.table(["Trips", "Each", "Time", "The largest process"], rows)
    common.table(["500 trips on one core", "Time, as a share of a loop of single solves"], _sharing_rows(city, seed))
