"""Timed solves, and their rows in a table."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from benchmarks import common
from benchmarks.common import spread, timed
from choquet_gui import core

HEADER = "Work", "Median (range)", "Time", "Proved"


class Run(NamedTuple):
    """One solve. ``units`` is its time in D."""

    seconds: float
    units: float
    solution: core.Solution


def timed_run(instance: core.Instance, most_units: float | None = None, **options: Any) -> Run:
    """Solve once with these options, and stop after ``most_units`` D."""
    unit = common.unit(instance)
    if most_units:
        options["time_limit"] = most_units * unit
    seconds, solution = timed(core.solve, instance, **options)
    return Run(seconds, seconds / unit, solution)


def summary(work: str, runs: Iterable[Run]) -> list[object]:
    """A row under ``HEADER``. The median gap counts a proved run as zero, and is left out if it is zero."""
    runs = list(runs)
    gaps = [100 * run.solution.gap for run in runs if run.solution.status == "limit"]
    proved = f"{len(runs) - len(gaps)} of {len(runs)}"
    if gaps:
        median_gap = np.median(gaps + [0] * (len(runs) - len(gaps)))
        proved += f"; gap up to {max(gaps):.2g} %"
        if median_gap:
            proved += f", median {median_gap:.2g} %"
    units = spread((run.units for run in runs), " D")
    milliseconds = spread((1000 * run.seconds for run in runs), " ms")
    return [work, units, milliseconds, proved]


def trips(city: core.Instance, count: int, seed: int) -> Iterator[core.Instance]:
    """The city with ``count`` random pairs of ends."""
    for start, goal in np.random.default_rng(seed).choice(city.network.ids, (count, 2)):
        yield city.with_ends(start, [goal])
