"""Measured days: criteria that are not convex, thousands of scenarios, and days that are held out."""

import itertools
import tracemalloc
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks import common
from benchmarks.runs import HEADER, Run, summary, timed_run, trips
from choquet_gui import core
from choquet_gui.core.analysis import aims
from choquet_gui.core.analysis.distributions import Distribution
from choquet_gui.core.formats import networks
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.model import scenarios

MEASURED = common.SHARED / "measured"
_SCENARIO_COUNTS = 72, 500, 2000


def measured(name: str) -> core.Instance | None:
    """A network with measured costs, or None, with a remark, if the data are not there."""
    if not MEASURED.is_dir():
        print(f"Skipped: this needs the measured days in {MEASURED}.\n")
        return None
    return networks.read([MEASURED / f"{name}.csv"], Reading()).indexed()


def aiming(instance: core.Instance, aim: str) -> core.Instance:
    aimed, _undo = aims.adopt(instance, aim).apply(instance)
    return aimed


def _weighed_by_rank(city: core.Instance, weights: np.ndarray) -> core.Instance:
    capacity = core.Capacity.from_dict({"kind": "owa", "weights": weights}, city.scenarios)
    return replace(aiming(city, "average"), capacity=capacity)


def _not_convex(city: core.Instance) -> dict[str, core.Instance]:
    """The city under four criteria that are not convex."""
    size = len(city.scenarios)
    best_and_worst = np.zeros(size)
    best_and_worst[[0, -1]] = 0.5
    # Tversky and Kahneman's weighting of losses.
    share = np.linspace(0, 1, size + 1)
    inverse_s = share**0.69 / (share**0.69 + (1 - share) ** 0.69) ** (1 / 0.69)
    concave_w = core.Disutility.from_dict({"kind": "power", "exponent": 0.88})
    return {
        "95th percentile": aiming(city, "19-in-20"),
        "Half best and half worst": _weighed_by_rank(city, best_and_worst),
        "Inverse-S weights": _weighed_by_rank(city, np.diff(inverse_s)),
        "v₁ with w = t^0.88": replace(city, disutility=concave_w),
    }


def _hundred_trips(city: core.Instance, seed: int) -> list[Run]:
    return [timed_run(trip, most_units=1000) for trip in trips(city, 100, seed)]


def _criteria_rows(city: core.Instance, seed: int) -> Iterator[list[object]]:
    together = []
    for title, instance in _not_convex(city).items():
        runs = _hundred_trips(instance, seed)
        together += runs
        yield summary(title, runs)
    yield summary("Those four together", together)
    criteria = itertools.cycle(_not_convex(city).values())
    in_turn = [replace(next(criteria), start=trip.start, goals=trip.goals) for trip in trips(city, 100, seed + 1)]
    yield summary("Those four in turn, on other trips", (timed_run(trip, most_units=1000) for trip in in_turn))
    for aim in ("cautious", "bad-days", "least-regret"):
        yield summary(aims.AIMS[aim].title, _hundred_trips(aiming(city, aim), seed))


def criteria(seed: int) -> None:
    if city := measured("manhattan"):
        common.table(HEADER, _criteria_rows(city, seed))


def resampled(city: core.Instance, size: int, random: np.random.Generator) -> core.Instance:
    """The city with ``size`` scenarios, each of which is one of its own under 10 % noise."""
    network = city.network
    drawn = random.integers(len(city.scenarios), size=size)
    noise = random.lognormal(0, 0.1, (network.arc_count, size))
    return core.Instance.from_arrays(network.tails, network.heads, network.costs[:, drawn] * noise)


def _usage_of_solve(trip: core.Instance) -> common.Usage:
    """It is solved twice, since tracing the memory slows it down."""
    seconds = common.timed(core.solve, trip).seconds
    tracemalloc.start()
    core.solve(trip)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return common.Usage(seconds, peak)


def _thousands_rows(city: core.Instance, seed: int) -> Iterator[list[object]]:
    random = np.random.default_rng(seed)
    for title, aim in (("v₁", "cautious"), ("`cvar`", "bad-days")):
        row: list[object] = [title]
        for size in _SCENARIO_COUNTS:
            instance = aiming(resampled(city, size, random), aim)
            usage = common.median_usage(map(_usage_of_solve, trips(instance, 15, seed)))
            row.append(f"{1e6 * usage.seconds / size:.0f} µs, {usage.memory / size / 1000:.0f} kB")
        yield row


def thousands(seed: int) -> None:
    """Per scenario, so that growth in proportion shows as equal figures across a row."""
    if city := measured("manhattan"):
        header = ["A scenario, under", *(f"Among {size:,}" for size in _SCENARIO_COUNTS)]
        common.table(header, _thousands_rows(city, seed))


def _held_out_totals(city: core.Instance, aim: str, seed: int) -> np.ndarray:
    """The sums, over 200 trips, of the route's mean and of its worst tenth in the scenarios held out."""
    totals = np.zeros(2)
    for trip in trips(aiming(city, aim), 200, seed):
        if arcs := core.solve(trip).arcs:
            costs = Distribution.of(city, arcs, held_out=True)
            totals += costs.mean, costs.worst_tenth
    return totals


def _held_out_rows(seed: int) -> Iterator[list[object]]:
    for name in ("manhattan", "england"):
        if (city := measured(name)) is None:
            continue
        alternate = scenarios.split(len(city.scenarios), "alternate")
        city, _undo = scenarios.hold_out(city, alternate).apply(city)
        neutral = _held_out_totals(city, "average", seed)
        for aim in ("cautious", "bad-days"):
            changes = 100 * (_held_out_totals(city, aim, seed) / neutral - 1)
            yield [name.capitalize(), aims.AIMS[aim].title, *(f"{change:+.2f} %" for change in changes)]


def held_out(seed: int) -> None:
    common.table(["Data", "Aim", "On average", "On the worst tenth"], _held_out_rows(seed))
