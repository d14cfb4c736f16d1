"""Many trips, each run in a process of its own."""

import resource
from collections.abc import Iterator

import numpy as np

from benchmarks import common, days
from choquet_gui import core
from choquet_gui.core.search import solver


def _run(count: int, seed: int) -> tuple[float, float, int]:
    """Starting and ending the workers counts. Every twentieth trip is checked against a single solve."""
    city = days.measured("manhattan")
    assert city is not None
    solver.warm_up("auto")

    def trips() -> Iterator[tuple[str, str]]:
        random = np.random.default_rng(seed)
        return (tuple(random.choice(city.network.ids, 2)) for _ in range(count))

    units = [common.unit(city.with_ends(start, [goal])) for (start, goal), _ in zip(trips(), range(20), strict=False)]
    seconds, found = common.timed(lambda: [one.value for one in core.solve_many(city, trips())])
    peak = max(common.peak_bytes(), 1024 * resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
    for (start, goal), value in list(zip(trips(), found, strict=True))[::20]:
        assert core.solve(city.with_ends(start, [goal])).value == value
    return seconds, float(np.median(units)), peak


def trips(seed: int) -> None:
    if days.measured("manhattan"):
        runs = ((count, *common.in_child(_run, count, seed)) for count in (2000, 20_000))
        rows = (
            [f"{count:,}", f"{took:.1f} s", f"{took / count / unit:.2f} D", f"{peak / 2**20:.0f} MiB"]
            for count, took, unit, peak in runs
        )
        common.table(["Trips", "Time", "Each", "The largest process"], rows)
