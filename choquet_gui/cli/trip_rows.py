"""The work of ``choquet trips``: solve the trips into a CSV file, which a later run can carry on, and sum them up."""

import argparse
import collections
import contextlib
import hashlib
import importlib.util
import itertools
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from tqdm import tqdm

from choquet_gui import __version__
from choquet_gui.cli.console import tell
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import geodata, maps
from choquet_gui.core.formats.journal import Journal
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.formats.tabular import trip_tables
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.search.options import Options
from choquet_gui.core.trips import rows, running
from choquet_gui.core.trips.results import Totals
from choquet_gui.core.trips.rows import Row
from choquet_gui.core.trips.running import Pool
from choquet_gui.core.trips.solving import Problem

_NO_BEARING_ON_ROWS = {"file", "trips", "to", "output", "routes", "jobs", "scheduler"}
"""The arguments that say only where files are, and where the work is done."""


class _Trips(NamedTuple):
    """The trips that were asked for: how many, and each one's two places."""

    total: int
    places: Iterator[tuple[str, str]]


def run(given: argparse.Namespace, instance: Instance, options: Options) -> None:
    problem = running.shared_problem(instance, options, compare=True)
    trips = _read_trips(given)
    inputs = _input_files(given)
    _check_outputs(given, instance, inputs)
    header = rows.header(instance, with_arcs=bool(given.routes))
    with (
        _pool(given, problem) as pool,
        contextlib.closing(Journal(given.output, header, _fingerprint(given, inputs))) as journal,
    ):
        if journal.row_count:
            tell(f"Carrying on after {journal.row_count:,} rows.")
        elif journal.inputs_changed:
            tell("The inputs have changed, so all trips are solved anew.")
        _solve_remaining(instance, problem, trips, pool, journal)
    if given.routes:
        geodata.write(given.routes, {"trips": _route_features(instance, journal)}, instance.credit)
    journal.finish()
    _sum_up(instance, journal)


def _read_trips(given: argparse.Namespace) -> _Trips:
    if given.to is None:
        return _Trips(*trip_tables.trips(given.trips, Reading()))
    starts = trip_tables.places(given.trips, Reading())
    goals = trip_tables.places(given.to, Reading())
    return _Trips(len(starts) * len(goals), itertools.product(starts, goals))


def _input_files(given: argparse.Namespace) -> list[Path]:
    # --hold-out is a file, a share, or the name of a rule.
    paths = [given.file, given.trips, given.to, Path(given.hold_out or "")]
    return [path for path in paths if path and path.is_file()]


def _fingerprint(given: argparse.Namespace, inputs: list[Path]) -> str:
    """A hash of all that bears on the rows: the release, the options and the contents of the inputs."""
    options = sorted((name, str(value)) for name, value in vars(given).items() if name not in _NO_BEARING_ON_ROWS)
    digest = hashlib.sha256(repr((__version__, options, bool(given.routes))).encode())
    for path in inputs:
        with open(path, "rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()


def _check_outputs(given: argparse.Namespace, instance: Instance, inputs: list[Path]) -> None:
    """Refuse an output that will not do, before any time is spent on solving."""
    for output in (given.output, given.routes):
        if output and output.exists() and any(output.samefile(path) for path in inputs):
            raise ChoquetError(f"{output.name} is one of the inputs. Write to another file.")
    if given.output.suffix.casefold() != ".csv":
        raise ChoquetError(f"{given.output.name}: the rows are CSV. End the name in .csv; routes go to --routes.")
    if given.routes:
        _check_routes_file(given.routes, instance)


def _check_routes_file(path: Path, instance: Instance) -> None:
    # This raises if the network cannot be put on a map.
    geodata.line_of(instance, [])
    suffix = path.suffix.casefold()
    if suffix not in (".geojson", ".gpkg"):
        raise ChoquetError(f"--routes: end {path.name} in .geojson or .gpkg.")
    if suffix == ".gpkg":
        # Without the maps extra, this fails now and not after the last trip.
        with maps.needing_extra():
            from choquet_gui.core.formats.maps import geopackage  # noqa: F401


def _pool(given: argparse.Namespace, problem: Problem) -> contextlib.AbstractContextManager[Pool]:
    if not given.scheduler:
        return contextlib.nullcontext(Pool(jobs=given.jobs))
    if not importlib.util.find_spec("distributed"):
        raise ChoquetError('--scheduler needs Dask. In the folder of Choquet Explorer, run: pip install ".[cluster]"')
    from choquet_gui.core.trips import cluster

    return cluster.connected(given.scheduler, problem)


def _solve_remaining(instance: Instance, problem: Problem, trips: _Trips, pool: Pool, journal: Journal) -> None:
    """Add a row for each trip that the journal does not have yet."""
    remaining = itertools.islice(trips.places, journal.row_count, None)
    to_locate, to_write = itertools.tee(remaining)
    solved = running.run(problem, running.located(instance, to_locate), pool)
    with contextlib.closing(solved), _progress_bar(journal.row_count, trips.total) as bar:
        for trip, (start, goal) in zip(solved, to_write, strict=True):
            journal.add(Row.of(trip, start, goal).cells(journal.header))
            bar.update()


def _progress_bar(done: int, total: int) -> tqdm:
    # The thread of tqdm's monitor would forbid a fork.
    tqdm.monitor_interval = 0
    # A log file gets a line only every ten seconds.
    pace = {} if sys.stderr.isatty() else {"mininterval": 10, "delay": 10}
    return tqdm(total=total, initial=done, unit=" trips", miniters=1, **pace)


def _route_features(instance: Instance, journal: Journal) -> Iterator[geodata.Feature]:
    for row in map(Row.read, journal.records()):
        if row.arcs:
            yield geodata.Feature(geodata.line_of(instance, row.arcs), row.properties(journal.header))


def _sum_up(instance: Instance, journal: Journal) -> None:
    """Say how the trips ended and whether caution paid. The file is read back, as it may hold an earlier run's rows."""
    statuses = collections.Counter[str]()
    totals = Totals()
    for row in map(Row.read, journal.records()):
        statuses[row.status] += 1
        if row.comparison:
            totals.add(row.comparison)
    counts = ", ".join(f"{count:,} {status}" for status, count in statuses.items())
    tell(f"Wrote {journal.path}: {counts or 'no trips'}.")
    print(totals.words(instance))
