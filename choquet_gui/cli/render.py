"""``choquet render``."""

import argparse
import re

from choquet_gui.cli import documents, options, searching
from choquet_gui.cli.console import Status
from choquet_gui.core.analysis import layout
from choquet_gui.core.answer.evidence import Planned
from choquet_gui.core.model import validation
from choquet_gui.core.search.options import Options

_SECONDS_TO_SOLVE = 10


def _size(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"(\d{3,4})[x×](\d{3,4})", text)
    if match is None or not all(200 <= int(side) <= 5000 for side in match.groups()):
        raise argparse.ArgumentTypeError("give a width and a height from 200 to 5000, such as 1000x700")
    return int(match[1]), int(match[2])


def add_arguments(command: argparse.ArgumentParser) -> None:
    options.add_file(command)
    options.add_output(command, "FIGURE.png|svg|pdf")
    add = command.add_argument
    add("--size", type=_size, default=(1000, 700), metavar="WxH", help="default: 1000x700")
    add("--scenario", metavar="NAME", help="show this scenario's costs alone")
    add("--colour", choices=("none", "cost", "spread"), default="none", help="how arcs are coloured")
    add("--no-solve", action="store_true", help="draw no path unless the file holds one")


def run(given: argparse.Namespace) -> Status:
    opened = documents.open_file(given.file)
    instance = layout.placed(opened.instance)
    scenario = documents.named_scenario(instance, given.scenario, "--scenario")
    solution = opened.solution
    is_solvable = not any(finding.blocks for finding in validation.quick_findings(instance))
    if solution is None and is_solvable and not given.no_solve:
        solution = searching.search(given.file, instance, Options(time_limit=_SECONDS_TO_SOLVE))
    planned = Planned(opened.plan, stored=True) if opened.plan else None
    if solution and not planned and not given.no_solve:
        planned = searching.side_plan(instance, solution)
    from choquet_gui.widgets.map import headless

    headless.render(instance, solution, given.output, given.size, scenario, given.colour, planned)
    return Status.DONE
