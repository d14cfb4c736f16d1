"""Timed solves, and their rows in a table."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from benchmarks import common
from benchmarks.common import spread, timed
from choquet_gui import core

HEADER = "Work", "Median (range)", "Time", "Proved"


class Run(NamedTuple):
    seconds: float
    units: float
    solution: core.Solution


def timed_run(instance: core.Instance, most_units: float | None = None, **options: Any) -> Run:
    unit = common.unit(instance)
    seconds, solution = timed(
        core.solve, instance, **({"time_limit": most_units * unit} if most_units else {}), **options
    )
    return Run(seconds, seconds / unit, solution)


def summary(work: str, runs: Iterable[Run]) -> list[object]:
    runs = list(runs)
    gaps = [100 * run.solution.gap for run in runs if run.solution.status == "limit"]
    proved = f"{len(runs) - len(gaps)} of {len(runs)}" + (f"; gap up to {max(gaps):.2g} %" if gaps else "")
    return [
        work,
        spread((run.units for run in runs), " D"),
        spread((1000 * run.seconds for run in runs), " ms"),
        proved,
    ]


def trips(city: core.Instance, count: int, seed: int) -> Iterator[core.Instance]:
    for start, goal in np.random.default_rng(seed).choice(city.network.ids, (count, 2)):
        yield city.with_ends(start, [goal])
