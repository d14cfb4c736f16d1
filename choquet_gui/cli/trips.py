"""``choquet trips``. The work is in ``trip_rows``, which no other command should wait to import."""

import argparse
from pathlib import Path

from choquet_gui.cli import adjusting, documents, options, searching
from choquet_gui.cli.console import Status
from choquet_gui.core.formats.reading import DECIMALS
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
        help="a table with the columns from and to, or a matrix; with --to or --nearest, a list or layer of places",
    )
    add("--to", type=Path, metavar="PLACES.csv", help="solve from each place of the first list to each of these")
    add("--nearest", action="store_true", help="solve only to the best of the goals: those of --to, or else of FILE")
    add("--weight", metavar="COLUMN", help="how much each trip counts in the totals")
    add("--places-by", choices=("position", "id"), help="which to go by, where a row has both (default: position)")
    add("--crs", metavar="CODE", help="the coordinate system of the places, such as EPSG:32617")
    add("--sheet", "--layer", metavar="NAME", help="the sheet of a workbook, or the layer of a map")
    add("--to-sheet", "--to-layer", metavar="NAME", help="the same for the file of --to")
    add("--decimal", choices=DECIMALS, help="the decimal mark, if the numbers do not show it")
    add("--encoding", metavar="NAME", help="the encoding of the places' files, such as cp1250")
    options.add_snap(command)
    add("--routes", type=Path, metavar="OUT.geojson|gpkg", help="also write the robust routes")
    add(
        "--jobs",
        type=_job_count,
        metavar="N",
        help="processes (default: one for each core)",
    )
    add("--scheduler", metavar="ADDRESS", help="solve on this Dask cluster")
    add(
        "--wait",
        type=options.amount,
        default=30,
        metavar="S",
        help="how long a cluster may be without workers (default: %(default)s)",
    )
    options.add_search(command)


def run(given: argparse.Namespace) -> Status:
    search_options = options.search_options(given)
    instance = adjusting.for_solving(documents.open_file(given.file).instance, given)
    searching.compile_if_large(instance)
    from choquet_gui.cli import trip_rows

    trip_rows.run(given, instance, search_options)
    return Status.DONE
