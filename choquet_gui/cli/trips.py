"""``choquet trips``. The work is in ``trip_rows``, which no other command should wait to import."""

import argparse
from pathlib import Path

from choquet_gui.cli import adjusting, documents, options, searching
from choquet_gui.cli.console import Status
from choquet_gui.core.model import values


@options.checked
def _job_count(text: str) -> int:
    return int(values.real(values.typed(text, "it", low=1)))


def add_arguments(command: argparse.ArgumentParser) -> None:
    options.add_file(command)
    options.add_output(command, "OUT.csv")
    add = command.add_argument
    add(
        "trips",
        type=Path,
        metavar="TRIPS.csv",
        help="a table with the columns from and to; with --to, a list of places",
    )
    add("--to", type=Path, metavar="PLACES.csv", help="solve from each place of the first list to each of these")
    add("--routes", type=Path, metavar="OUT.geojson|gpkg", help="also write the robust routes")
    add(
        "--jobs",
        type=_job_count,
        metavar="N",
        help="processes (default: one for each core)",
    )
    add("--scheduler", metavar="ADDRESS", help="solve on this Dask cluster")
    options.add_search(command)


def run(given: argparse.Namespace) -> Status:
    search_options = options.search_options(given)
    instance = adjusting.for_solving(documents.open_file(given.file).instance, given)
    searching.compile_if_large(instance)
    from choquet_gui.cli import trip_rows

    trip_rows.run(given, instance, search_options)
    return Status.DONE
