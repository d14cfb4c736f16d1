"""``choquet generate``."""

import argparse

from choquet_gui.cli import documents, options
from choquet_gui.cli.console import Status
from choquet_gui.core import generators


def add_arguments(command: argparse.ArgumentParser) -> None:
    options.add_output(command, "OUT.json")
    add = command.add_argument
    add("kind", choices=generators.KINDS)
    add("--size", type=int, metavar="N", help="the side of a grid, or else the number of nodes")
    add("--scenarios", type=int, default=3, metavar="M", help="default: %(default)s")
    add("--seed", type=int, default=0, help="default: %(default)s")
    add("--capacity", choices=generators.CAPACITIES, default="v1", help="default: %(default)s")
    add("--exponent", type=float, default=2, metavar="K", help="of the disutility (default: %(default)s)")
    add("--density", type=float, default=0.45, metavar="D", help="of the paper's graphs (default: %(default)s)")


def run(given: argparse.Namespace) -> Status:
    size = generators.USUAL_SIZES[given.kind] if given.size is None else given.size
    instance = generators.generate(
        given.kind,
        size,
        scenarios=given.scenarios,
        seed=given.seed,
        capacity=given.capacity,
        exponent=given.exponent,
        density=given.density,
    )
    documents.write(instance, given.output)
    return Status.DONE
