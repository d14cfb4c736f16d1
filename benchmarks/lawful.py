"""Random car trips on real extracts, judged by ``highway_code``."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from benchmarks import common
from benchmarks.highway_code import OFFENCES, HighwayCode, Move
from benchmarks.maps import EXTRACTS
from choquet_gui import core
from choquet_gui.core.formats import networks
from choquet_gui.core.formats.reading import ImportOptions, Reading
from choquet_gui.core.model import geometry
from choquet_gui.core.model.network import Network

_CITIES = {"Helsinki": "Helsinki.osm.pbf", "Monaco": "monaco.osm.gz", "Porto Alegre": "poa_osm.pbf"}
_TRIPS = 1000


@dataclass
class Tally:
    """How many trips have a route, how many of those routes are unlawful, and how many commit each offence."""

    routes: int = 0
    unlawful: int = 0
    offences: Counter[str] = field(default_factory=Counter)


def imported(path: Path, **options: bool) -> core.Instance:
    return networks.read([path], Reading(ImportOptions(**options)))  # type: ignore[arg-type]


def random_trips(network: Network, count: int, seed: int) -> list[list[str]]:
    """Pairs of junctions, from the largest part of a network in which arcs lead from each junction to every other."""
    junctions = network.ids[geometry.component_ranks(network, "strong") == 0]
    random = np.random.default_rng(seed)
    return [random.choice(junctions, 2, replace=False).tolist() for _ in range(count)]


def _moves(code: HighwayCode, network: Network, arcs: Sequence[int]) -> list[Move]:
    moves = []
    for arc in arcs:
        points = network.full_shape(arc)
        if points is None:
            points = network.xy[[network.tails[arc], network.heads[arc]]]
        moves += code.moves(network.arc_extras[arc]["osm_way"], points.tolist())
    return moves


def judge(code: HighwayCode, instance: core.Instance, trips: Sequence[Sequence[str]]) -> Tally:
    """Solve each trip, and count what the routes do wrong."""
    tally = Tally()
    for start, goal in trips:
        arcs = core.solve(instance.with_ends(start, [goal])).arcs
        if arcs is None:
            continue
        offences = code.offences(_moves(code, instance.network, arcs))
        tally.routes += 1
        tally.offences.update(offences)
        if offences:
            tally.unlawful += 1
    return tally


def cities(seed: int) -> None:
    if not EXTRACTS.is_dir():
        print(f"Skipped: this needs the extracts in {EXTRACTS}.\n")
        return

    def rows() -> Iterator[list[object]]:
        for city, name in _CITIES.items():
            code = HighwayCode(EXTRACTS / name)
            unrestricted = imported(EXTRACTS / name, ignore_restrictions=True)
            trips = random_trips(unrestricted.network, _TRIPS, seed)
            instances = {
                "Default": imported(EXTRACTS / name),
                "`--ignore-restrictions`": unrestricted,
                "That and `--two-way`": imported(EXTRACTS / name, ignore_restrictions=True, two_way=True),
            }
            for title, instance in instances.items():
                tally = judge(code, instance, trips)
                counts = [tally.routes, tally.unlawful, *(tally.offences[offence] for offence in OFFENCES)]
                yield [city, title, *(f"{count:,}" for count in counts)]

    common.table(["Extract", "Import", "Routes", "Unlawful", *(f"By {offence}" for offence in OFFENCES)], rows())
