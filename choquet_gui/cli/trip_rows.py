"""``choquet trips``."""

import argparse
import collections
import contextlib
import hashlib
import importlib.util
import itertools
import math
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from tqdm import tqdm

from choquet_gui import __version__
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import geodata, maps
from choquet_gui.core.formats.journal import Journal
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.formats.tabular import trip_tables
from choquet_gui.core.model import values
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.search.options import Options
from choquet_gui.core.trips import results, running
from choquet_gui.core.trips.planner import Plan


def _listed(given: argparse.Namespace) -> tuple[int, Iterator[tuple[str, str]]]:
    if given.to is None:
        return trip_tables.trips(given.trips, Reading())
    starts, goals = (trip_tables.places(path, Reading()) for path in (given.trips, given.to))
    return len(starts) * len(goals), itertools.product(starts, goals)


def _fingerprint(given: argparse.Namespace, inputs: list[Path]) -> str:
    """Of all that bears on the rows. Where and on how many cores they are worked out does not."""
    aside = {"file", "trips", "to", "output", "routes", "jobs", "scheduler"}
    options = sorted((key, str(value)) for key, value in vars(given).items() if key not in aside)
    digest = hashlib.sha256(repr((__version__, options, bool(given.routes))).encode())
    for path in inputs:
        with open(path, "rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()


def _check_outputs(given: argparse.Namespace, instance: Instance, inputs: list[Path]) -> None:
    """Before the work, and not after it."""
    for output in filter(None, (given.output, given.routes)):
        if any(output.exists() and output.samefile(path) for path in inputs):
            raise ChoquetError(f"{output.name} is one of the inputs. Write to another file.")
    if given.output.suffix.casefold() != ".csv":
        raise ChoquetError(f"{given.output.name}: the rows are CSV. End the name in .csv; routes go to --routes.")
    if given.routes:
        geodata.line_of(instance, [])
        if (suffix := given.routes.suffix.casefold()) not in (".geojson", ".gpkg"):
            raise ChoquetError(f"--routes: end {given.routes.name} in .geojson or .gpkg.")
        if suffix == ".gpkg":
            # Without the maps extra, this fails now and not after the last trip.
            with maps.needing_extra():
                from choquet_gui.core.formats.maps import geopackage  # noqa: F401


def _workers(given: argparse.Namespace, plan: Plan) -> contextlib.AbstractContextManager[tuple[Any, str, int | None]]:
    if not given.scheduler:
        return contextlib.nullcontext((None, "", given.jobs))
    if not importlib.util.find_spec("distributed"):
        raise ChoquetError('--scheduler needs Dask. In the folder of Choquet Explorer, run: pip install ".[cluster]"')
    from choquet_gui.core.trips import cluster

    return cluster.connected(given.scheduler, plan)


def _routes(instance: Instance, journal: Journal) -> Iterator[geodata.Feature]:
    words = {"from", "to", "status", "note"}

    def figure(cell: str) -> float:
        return math.inf if cell == values.CLOSED else float(cell)

    for record in journal.records():
        if arcs := [int(arc) for arc in record.pop("arcs").split()]:
            figures = {key: cell if key in words else figure(cell) for key, cell in record.items() if cell}
            yield geodata.Feature(geodata.line_of(instance, arcs), figures)


def run(given: argparse.Namespace, instance: Instance, options: Options, tell: Callable[..., None]) -> None:
    plan, (count, trips) = running.plan_for(instance, options, True), _listed(given)
    inputs = [
        path for path in (given.file, given.trips, given.to, Path(given.hold_out or "")) if path and path.is_file()
    ]
    _check_outputs(given, instance, inputs)
    header = results.columns(instance) + ["arcs"] * bool(given.routes)
    with (
        _workers(given, plan) as (executor, key, jobs),
        contextlib.closing(Journal(given.output, header, _fingerprint(given, inputs))) as journal,
    ):
        if journal.done or journal.changed:
            tell(
                f"Carrying on after {journal.done:,} rows."
                if journal.done
                else "The inputs have changed, so all trips are solved anew."
            )
        names, places = itertools.tee(itertools.islice(trips, journal.done, None))
        solved = running.run(plan, running.located(instance, places), jobs, executor, key=key)
        # Its own thread would forbid a fork.
        tqdm.monitor_interval = 0
        pace = {} if sys.stderr.isatty() else {"mininterval": 10, "delay": 10}
        with (
            contextlib.closing(solved),
            tqdm(total=count, initial=journal.done, unit=" trips", miniters=1, **pace) as bar,
        ):
            for trip, (start, goal) in zip(solved, names, strict=True):
                record = trip.record() | {
                    "from": start,
                    "to": goal,
                    "arcs": " ".join(map(str, trip.solution.arcs or ())),
                }
                journal.add(record.get(column) for column in header)
                bar.update()
    if given.routes:
        geodata.write(given.routes, {"trips": _routes(instance, journal)}, instance.credit)
    journal.finish()
    statuses, totals = collections.Counter[str](), results.Totals()
    for row in journal.records():
        statuses[row["status"]] += 1
        totals.add(row)
    tell(
        f"Wrote {given.output}: {', '.join(f'{count:,} {status}' for status, count in statuses.items()) or 'no trips'}."
    )
    print(totals.words(instance))
