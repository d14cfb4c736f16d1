"""Measured days: criteria that are not convex, thousands of scenarios, and days that are held out."""

import tracemalloc
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks import common
from benchmarks.runs import HEADER, summary, timed_run, trips
from choquet_gui import core
from choquet_gui.core.analysis import aims
from choquet_gui.core.analysis.distributions import Distribution
from choquet_gui.core.formats import networks
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.model import scenarios

MEASURED = common.SHARED / "measured"


def measured(name: str) -> core.Instance | None:
    if not MEASURED.is_dir():
        print(f"Skipped: this needs the measured days in {MEASURED}.\n")
        return None
    return networks.read([MEASURED / f"{name}.csv"], Reading()).indexed()


def _aiming(instance: core.Instance, aim: str) -> core.Instance:
    return aims.adopt(instance, aim).apply(instance)[0]


def criteria(seed: int) -> None:
    if (city := measured("manhattan")) is None:
        return
    size, linear = len(city.scenarios), _aiming(city, "average")
    share = np.linspace(0, 1, size + 1)

    def by_rank(weights: np.ndarray) -> core.Instance:
        return replace(linear, capacity=core.Capacity.from_dict({"kind": "owa", "weights": weights}, city.scenarios))

    hard = {
        "95th percentile": _aiming(city, "19-in-20"),
        "Half best and half worst": by_rank(np.eye(size)[[0, -1]].mean(axis=0)),
        "Inverse-S weights": by_rank(np.diff(share**0.69 / (share**0.69 + (1 - share) ** 0.69) ** (1 / 0.69))),
        "v₁ with w = t^0.88": replace(city, disutility=core.Disutility.from_dict({"kind": "power", "exponent": 0.88})),
    }

    def rows() -> Iterator[list[object]]:
        runs = {title: [timed_run(trip, 1000) for trip in trips(one, 100, seed)] for title, one in hard.items()}
        yield from (summary(title, own) for title, own in runs.items())
        yield summary("Those four together", (run for own in runs.values() for run in own))
        for aim in ("cautious", "bad-days", "least-regret"):
            yield summary(
                aims.AIMS[aim].title, (timed_run(trip, 1000) for trip in trips(_aiming(city, aim), 100, seed))
            )

    common.table(HEADER, rows())


def thousands(seed: int) -> None:
    """Per scenario, so that growth in proportion shows as equal figures across a row."""
    if (city := measured("manhattan")) is None:
        return
    random, network, sizes = np.random.default_rng(seed), city.network, (72, 500, 2000)

    def cell(size: int, aim: str) -> str:
        costs = network.costs[:, random.integers(72, size=size)] * random.lognormal(0, 0.1, (network.arc_count, size))
        many = _aiming(core.Instance.from_arrays(network.tails, network.heads, costs), aim)
        seconds, peaks = [], []
        for trip in trips(many, 15, seed):
            seconds.append(common.timed(core.solve, trip)[0])
            tracemalloc.start()
            core.solve(trip)
            peaks.append(tracemalloc.get_traced_memory()[1])
            tracemalloc.stop()
        return f"{1e6 * np.median(seconds) / size:.0f} µs, {np.median(peaks) / size / 1000:.0f} kB"

    rows = (
        [title, *(cell(size, aim) for size in sizes)] for title, aim in (("v₁", "cautious"), ("`cvar`", "bad-days"))
    )
    common.table(["A scenario, under", *(f"Among {size:,}" for size in sizes)], rows)


def held_out(seed: int) -> None:
    def rows() -> Iterator[list[object]]:
        for name in ("manhattan", "england"):
            if city := measured(name):
                city = scenarios.hold_out(city, scenarios.split(len(city.scenarios), "alternate")).apply(city)[0]
                totals = {}
                for aim in ("average", "cautious", "bad-days"):
                    paths = [core.solve(trip).arcs for trip in trips(_aiming(city, aim), 200, seed)]
                    spreads = [Distribution.of(city, arcs, held_out=True) for arcs in paths if arcs]
                    totals[aim] = np.sum([(one.mean, one.worst_tenth) for one in spreads], axis=0)
                for aim in ("cautious", "bad-days"):
                    changes = 100 * (totals[aim] / totals["average"] - 1)
                    yield [name.capitalize(), aims.AIMS[aim].title, *(f"{change:+.2f} %" for change in changes)]

    common.table(["Data", "Aim", "On average", "On the worst tenth"], rows())
