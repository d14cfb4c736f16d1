"""``choquet solve``."""

import argparse
import json
from pathlib import Path

from choquet_gui.cli import adjusting, documents, options, printing, searching
from choquet_gui.cli.console import Status, tell
from choquet_gui.core.answer import cautions, text
from choquet_gui.core.formats import instance_json
from choquet_gui.core.model import units


def add_arguments(command: argparse.ArgumentParser) -> None:
    options.add_file(command)
    add = command.add_argument
    options.add_search(command)
    options.add_ends(command)
    add("--deadline", metavar="COST", help="also give the share of the scenarios within it")
    add("--json", action="store_true", help="print the solution block alone")
    add("-o", "--output", type=Path, metavar="SOLVED.json", help="write the instance with its solution")


def run(given: argparse.Namespace) -> Status:
    search_options = options.search_options(given)
    instance = documents.open_file(given.file).instance
    instance = adjusting.for_solving(instance, given)
    instance = adjusting.with_ends(instance, given)
    deadline = None if given.deadline is None else units.read(given.deadline, instance.unit, "--deadline")
    solution = searching.search(given.file, instance, search_options)

    stream = documents.stream_beside(given.output)
    if given.json:
        print(json.dumps(solution.to_dict()), file=stream, flush=True)
        if closed := cautions.about_closed_sections(instance, solution.arcs or []):
            tell(closed)
    else:
        print(printing.summary(instance, solution, deadline), file=stream, flush=True)
    if given.output:
        instance_json.write(instance, given.output, solution)
    # Last, since its side searches may be interrupted.
    if not given.json:
        print("", *text.lines(searching.answer(instance, solution)), sep="\n", file=stream, flush=True)
    return searching.ending(instance, solution)
