"""The arguments that several commands take, and how their values are read."""

import argparse
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from choquet_gui.core.analysis.aims import AIMS
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import values
from choquet_gui.core.search.options import ALGORITHMS, BOUNDS, MEMORY_LIMIT, Options

Value = TypeVar("Value")


def checked(read: Callable[[str], Value]) -> Callable[[str], Value]:
    """An argparse type made of one of our readers. argparse names the option, so the reader's own place is dropped."""

    def read_for_argparse(text: str) -> Value:
        try:
            return read(text)
        except ChoquetError as error:
            raise argparse.ArgumentTypeError(str(error).partition(": ")[2]) from error

    return read_for_argparse


@checked
def amount(text: str) -> float:
    """A number that is zero or more."""
    return values.real(values.typed(text, "it", low=0))


def add_file(command: argparse.ArgumentParser) -> None:
    command.add_argument("file", type=Path, metavar="FILE", help="an instance file")


def add_output(command: argparse.ArgumentParser, example: str) -> None:
    command.add_argument("-o", "--output", type=Path, required=True, metavar=example, help="the file to write")


def add_ends(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    place = 'an id, a street, a town, or "latitude, longitude"'
    add("--start", metavar="PLACE", help=f"where paths begin: {place}")
    add("--goal", dest="goals", action="append", default=[], metavar="PLACE", help="where paths end; may be repeated")
    add_snap(command)


def add_snap(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--snap",
        choices=("street", "junction"),
        default="street",
        help="join a position to the nearest point of a street (the default), or to the nearest junction",
    )


def add_layer(command: argparse.ArgumentParser) -> None:
    command.add_argument("--sheet", "--layer", metavar="NAME", help="the sheet of a workbook, or the layer of a map")
    command.add_argument("--crs", metavar="CODE", help="a layer's coordinate system, such as EPSG:32617")


def add_search(command: argparse.ArgumentParser) -> None:
    """The search's options, with its limits and its aim."""
    add = command.add_argument
    add("--algorithm", choices=ALGORITHMS, default="auto", help="auto, the default, is the fast exact search")
    add("--bound", choices=BOUNDS, default="max-entropy", help="the probability vector (default: %(default)s)")
    add("--heuristic-weight", type=float, default=1, metavar="G", help="gamma, from 0 to 1, for Algorithms 2 and 3")
    add("--rule-1", action=argparse.BooleanOptionalAction, help="prune dominated labels (default: on, but off for 3)")
    add_limits(command)
    add_aim(command)


def add_limits(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("--time-limit", type=float, metavar="S", help="stop after this many seconds, with the best path so far")
    add("--gap", type=float, default=0, metavar="R", help="stop once 1 - lower_bound / value <= R")
    add(
        "--memory-limit",
        type=float,
        default=MEMORY_LIMIT >> 20,
        metavar="MIB",
        help="for labels (default: %(default)s)",
    )


def add_aim(command: argparse.ArgumentParser) -> None:
    """The options that :func:`adjusting.for_solving` applies to the instance."""
    add = command.add_argument
    add("--aim", choices=AIMS, help="in place of the file's capacity, disutility and measure")
    add(
        "--hold-out",
        metavar="WHICH",
        help="later, alternate, random, a share such as 0.25, or a file of more scenarios",
    )
    add("--seed", type=int, default=0, help="for a random hold-out (default: %(default)s)")
    add("--closure-delay", metavar="DELAY", help='count each closure as this delay, such as 600 or "10 min"')


def limits(given: argparse.Namespace) -> Options:
    return Options(time_limit=given.time_limit, gap=given.gap, memory_limit=given.memory_limit * 2**20)


def search_options(given: argparse.Namespace) -> Options:
    return replace(
        limits(given),
        algorithm=given.algorithm,
        bound=given.bound,
        heuristic_weight=given.heuristic_weight,
        rule_1=given.rule_1,
    )
