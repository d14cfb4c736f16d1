"""What a trip costs on a larger map, and under banned turns."""

import statistics
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from benchmarks import common
from choquet_gui import core
from choquet_gui.core.analysis import aims
from choquet_gui.core.formats import networks
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.model import editing
from choquet_gui.core.model.turns import ALL_ALLOWED, Turns

_TOWN_SIDE = 200
_REGION_SIDE = 1000
_STEPS = 40
_TRIPS = 100
_EXTRACTS = ("Helsinki.osm.pbf", "monaco.osm.gz", "liechtenstein-latest.osm.pbf", "poa_osm.pbf")


class Trip(NamedTuple):
    start: str
    goal: str


def _seconds(instance: core.Instance, trip: Trip) -> float:
    seconds, _ = common.timed(lambda: core.solve(instance.with_ends(trip.start, [trip.goal])))
    return seconds


def _compared(title: str, plain: core.Instance, other: core.Instance, trips: Sequence[Trip]) -> list[str]:
    """Each trip is solved on one network and then on the other. The first solve on each is not counted."""
    pairs = [(_seconds(plain, trip), _seconds(other, trip)) for trip in [trips[0], *trips]][1:]
    plain_median, other_median = map(statistics.median, zip(*pairs, strict=True))
    return [
        title,
        f"{1000 * plain_median:.3g} ms",
        f"{1000 * other_median:.3g} ms",
        f"{other_median / plain_median:.2f}",
    ]


def _middle_of(region: core.Instance) -> core.Instance:
    rows, columns = np.divmod(np.arange(region.network.node_count), _REGION_SIDE)
    margin = (_REGION_SIDE - _TOWN_SIDE) // 2
    is_inside = (np.minimum(rows, columns) >= margin) & (np.maximum(rows, columns) < margin + _TOWN_SIDE)
    return editing.excerpt(region, np.flatnonzero(is_inside), editing.positions())


def _short_trips(town: core.Instance, random: np.random.Generator) -> Iterator[Trip]:
    """Trips that keep so far from the town's edge that the region offers them no better way."""
    ids = town.network.ids.reshape(_TOWN_SIDE, _TOWN_SIDE)
    for _ in range(_TRIPS):
        row, column = random.integers(_STEPS, _TOWN_SIDE - 2 * _STEPS, size=2)
        down = random.integers(_STEPS + 1)
        yield Trip(ids[row, column], ids[row + down, column + _STEPS - down])


def _with_turns(instance: core.Instance, turns: Turns) -> core.Instance:
    return replace(instance, network=replace(instance.network, turns=turns))


def _random_bans(instance: core.Instance, random: np.random.Generator) -> Turns:
    """No U-turns, and one banned turn after every tenth arc."""
    network = instance.network
    arcs = np.flatnonzero(random.random(network.arc_count) < 0.1).tolist()
    return Turns(tuple((arc, int(random.choice(network.arcs_from(network.heads[arc])))) for arc in arcs), u_turns=False)


def _size_rows(region: core.Instance, town: core.Instance, trips: Sequence[Trip]) -> Iterator[list[str]]:
    yield _compared("The grid's own beliefs", town, region, trips)
    for key in ("19-in-20", "least-regret"):
        with_aim = [aims.adopt(instance, key).apply(instance)[0] for instance in (town, region)]
        yield _compared(aims.AIMS[key].title, *with_aim, trips[:20])


def _turn_rows(town: core.Instance, trips: Sequence[Trip], random: np.random.Generator) -> Iterator[list[str]]:
    yield _compared("200 × 200 grid, 40 steps", town, _with_turns(town, _random_bans(town, random)), trips)
    for name in _EXTRACTS:
        path = common.SHARED / "maps" / "osm" / name
        if path.exists():
            city = networks.read([path], Reading())
            city_trips = [Trip(*random.choice(city.network.ids, 2)) for _ in range(_TRIPS)]
            yield _compared(f"{city.name}, random trips", _with_turns(city, ALL_ALLOWED), city, city_trips)


def ratios(seed: int) -> None:
    random = np.random.default_rng(seed)
    region = core.generate("grid", _REGION_SIDE, scenarios=5, seed=seed)
    town = _middle_of(region)
    trips = list(_short_trips(town, random))
    common.table(["40-step trips", "200 × 200", "1,000 × 1,000", "Ratio"], _size_rows(region, town, trips))
    common.table(["Trips", "Every turn allowed", "With banned turns", "Ratio"], _turn_rows(town, trips, random))
