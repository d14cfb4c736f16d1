"""The work of ``choquet trips``: solve the trips into a CSV file, which a later run can carry on, and sum them up."""

import argparse
import collections
import contextlib
import dataclasses
import hashlib
import importlib.util
import sys
from collections.abc import Iterator
from pathlib import Path

from tqdm import tqdm

from choquet_gui import __version__
from choquet_gui.cli.console import tell
from choquet_gui.core.analysis.snapping import WORTH_A_NOTE
from choquet_gui.core.answer import phrases
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import geodata, maps
from choquet_gui.core.formats.journal import Journal
from choquet_gui.core.formats.trip_files import TripOptions, TripReader
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.search.options import Options
from choquet_gui.core.trips import rows, running
from choquet_gui.core.trips.demand import Demand
from choquet_gui.core.trips.locating import Locator
from choquet_gui.core.trips.rows import Row
from choquet_gui.core.trips.running import Pool
from choquet_gui.core.trips.solving import Problem
from choquet_gui.core.trips.totals import CutOffTotals, Totals

_NO_BEARING_ON_ROWS = {"file", "trips", "to", "output", "routes", "jobs", "scheduler", "wait"}
"""The arguments that say only where files are, and where the work is done."""


def run(given: argparse.Namespace, instance: Instance, options: Options) -> None:
    problem = running.shared_problem(instance, options, compare=True)
    demand = _read_demand(given, instance)
    _check_outputs(given, instance, _input_files(given))
    header = rows.header(instance, demand, with_arcs=bool(given.routes))
    fingerprint = _fingerprint(given, instance, demand)
    with _pool(given, problem) as pool, contextlib.closing(Journal(given.output, header, fingerprint)) as journal:
        _say_where_it_begins(journal)
        _solve_remaining(instance, Locator(instance, snap=given.snap), problem, demand, pool, journal)
        journal.verify()
        if given.routes:
            geodata.write(given.routes, {"trips": _route_features(instance, journal)}, instance.credit)
        journal.finish()
        _sum_up(instance, demand, journal)


def _read_demand(given: argparse.Namespace, instance: Instance) -> Demand:
    options = TripOptions(**{field.name: getattr(given, field.name) for field in dataclasses.fields(TripOptions)})
    reader = TripReader(instance, options)
    demand = reader.read(given.trips)
    tell(*reader.remarks)
    return demand


def _say_where_it_begins(journal: Journal) -> None:
    if journal.inputs_changed:
        tell("The inputs have changed, so all trips are solved anew.")
    if journal.edited:
        tell(f"{journal.path} has been changed. Its trips are solved anew from row {journal.row_count + 1:,} on.")
    if journal.row_count:
        tell(f"Carrying on after {journal.row_count:,} rows.")


def _input_files(given: argparse.Namespace) -> list[Path]:
    # --hold-out is a file, a share, or the name of a rule.
    paths = [given.file, given.trips, given.to, Path(given.hold_out or "")]
    return [path for path in paths if path and path.is_file()]


def _fingerprint(given: argparse.Namespace, instance: Instance, demand: Demand) -> str:
    """A hash of all that bears on the rows: the release, the options, the network, and the trips as they were read."""
    options = sorted((name, str(value)) for name, value in vars(given).items() if name not in _NO_BEARING_ON_ROWS)
    digest = hashlib.sha256(repr((__version__, options, bool(given.routes), demand.pairing)).encode())
    if given.file.is_file():
        with open(given.file, "rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    else:
        # A pipe cannot be read again.
        digest.update(repr(instance.to_dict()).encode())
    digest.update(instance.network.held.tobytes())
    for column in (demand.starts, demand.goals, demand.weights, demand.goal_weights, demand.ids):
        digest.update(f"{len(column)}:".encode())
        for entry in column:
            digest.update(f"{entry!r},".encode())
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

    return cluster.connected(given.scheduler, problem, given.wait, tell)


def _solve_remaining(
    instance: Instance, locator: Locator, problem: Problem, demand: Demand, pool: Pool, journal: Journal
) -> None:
    """Add a row for each trip that the journal does not have yet."""
    solving = running.solve_journeys(locator, problem, demand.journeys(journal.row_count), pool)
    with contextlib.closing(solving), _progress_bar(journal.row_count, len(demand)) as bar:
        for solved in solving:
            cells = rows.cells(solved, instance)
            journal.add(map(cells.get, journal.header))
            bar.update()


def _progress_bar(done: int, total: int) -> tqdm:
    # The thread of tqdm's monitor would forbid a fork.
    tqdm.monitor_interval = 0
    # A log file gets a line only every ten seconds.
    pace = {} if sys.stderr.isatty() else {"mininterval": 10, "delay": 10}
    return tqdm(total=total, initial=done, unit=" trips", miniters=1, **pace)


def _route_features(instance: Instance, journal: Journal) -> Iterator[geodata.Feature]:
    for row in map(Row, journal.records()):
        if arcs := row.arcs:
            line = geodata.line_between(instance, arcs, begins=row.number("begins") or 0, ends=row.number("ends") or 1)
            yield geodata.Feature(line, row.properties())


def _sum_up(instance: Instance, demand: Demand, journal: Journal) -> None:
    """Say how the trips ended and whether caution paid. The file is read back, as it may hold an earlier run's rows."""
    statuses = collections.Counter[str]()
    totals = Totals(weighted=demand.weighted)
    cut_off = CutOffTotals(demand)
    scenarios = set(instance.scenarios)
    moved_far = 0
    for row in map(Row, journal.records()):
        statuses[row.status] += 1
        if row.status != "unknown_place":
            cut_off.add(row.cut_off_in(scenarios), row.weight)
        if comparison := row.comparison:
            totals.add(comparison, row.weight)
        if max(row.number("from_moved") or 0, row.number("to_moved") or 0) >= WORTH_A_NOTE:
            moved_far += 1
    counts = ", ".join(f"{count:,} {status}" for status, count in statuses.items())
    tell(f"Wrote {journal.path}: {counts}.")
    if moved_far and instance.network.geographic:
        trips = phrases.counted(moved_far, "trip")
        tell(
            f"On {trips}, a place was moved {WORTH_A_NOTE} m or more to reach the network: see from_moved and to_moved."
        )
    print("\n".join(words for words in (cut_off.words(), totals.words(instance)) if words))
