"""The commands, and the parser of their words."""

import argparse
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from choquet_gui import __version__
from choquet_gui.cli import check, export, generate, hazard, importing, plan, render, report, solve, trips
from choquet_gui.cli.console import Status

_EXIT_STATUS = "Exit status: 0 done, 1 check has findings, 2 bad input or usage, 3 unreachable, 4 stopped by a limit."
_TAKE_NEGATIVES = ("--start", "--goal", "--bbox", "--nodata", "--above")


class Command(NamedTuple):
    summary: str
    add_arguments: Callable[[argparse.ArgumentParser], None]
    run: Callable[[argparse.Namespace], Status]


COMMANDS = {
    "solve": Command("find the robust path", solve.add_arguments, solve.run),
    "plan": Command("find which way to go, and what to do if a road is shut", plan.add_arguments, plan.run),
    "trips": Command("solve many trips, each beside its route of least expected cost", trips.add_arguments, trips.run),
    "check": Command("say whether an instance is complete, monotone and concave", check.add_arguments, check.run),
    "import": Command("read a table, a street map, TNTP, GraphML or DIMACS", importing.add_arguments, importing.run),
    "hazard": Command("add a scenario from a raster, areas or a table of ways", hazard.add_arguments, hazard.run),
    "export": Command("write the network, or the stored path, in another format", export.add_arguments, export.run),
    "generate": Command("make a seeded random instance", generate.add_arguments, generate.run),
    "render": Command("draw the map with its robust path, without a display", render.add_arguments, render.run),
    "report": Command("write the answer as a web page to send or print", report.add_arguments, report.run),
}


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        "choquet",
        description="Robust paths under scenarios of unknown probability.",
        epilog=_EXIT_STATUS,
        allow_abbrev=False,
    )
    top.add_argument("--version", action="version", version=__version__)
    subparsers = top.add_subparsers(dest="command", required=True)
    for name, command in COMMANDS.items():
        subparser = subparsers.add_parser(name, help=command.summary, description=command.summary, allow_abbrev=False)
        command.add_arguments(subparser)
    return top


def parse(words: Sequence[str]) -> argparse.Namespace:
    """Parse a command. A value with a minus sign, such as -30.03,-51.23 or -3.4e38, is not taken for an option."""
    joined: list[str] = []
    for word in words:
        if joined and joined[-1] in _TAKE_NEGATIVES and re.match(r"-(\.?\d|inf)", word, re.IGNORECASE):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return parser().parse_args(joined)
