"""The arguments of the ``choquet`` command."""

import argparse
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from choquet_gui import __version__
from choquet_gui.core import generators
from choquet_gui.core.analysis.aims import AIMS
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import geodata
from choquet_gui.core.formats.maps import MODES
from choquet_gui.core.formats.reading import COST_ROWS, DECIMALS, LAYOUTS, ZEROS, Role, read_box
from choquet_gui.core.model import values
from choquet_gui.core.search.options import ALGORITHMS, BOUNDS, MEMORY_LIMIT

_STATUS = "Exit status: 0 done, 1 check has findings, 2 bad input or usage, 3 unreachable, 4 stopped by a limit."


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def _role(text: str) -> tuple[str, Role]:
    column, equals, role = text.rpartition("=")
    if not equals or role.strip().casefold() not in set(Role):
        raise argparse.ArgumentTypeError(f"write COLUMN=ROLE, where the role is one of {', '.join(Role)}")
    return column.strip(), Role(role.strip().casefold())


def _checked(read: Callable[[str], Any]) -> Callable[[str], Any]:
    def checked(text: str) -> Any:
        try:
            return read(text)
        except ChoquetError as error:
            raise argparse.ArgumentTypeError(str(error).partition(": ")[2]) from error

    return checked


_amount = _checked(lambda text: values.real(values.typed(text, "it", 0)))


def parse(words: Sequence[str]) -> argparse.Namespace:
    """argparse would take a place south or west of zero, such as -30.03,-51.23, for an option."""
    joined: list[str] = []
    for word in words:
        if joined and joined[-1] in ("--start", "--goal", "--bbox") and re.match(r"-\d", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return parser().parse_args(joined)


def _size(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"(\d{3,4})[x×](\d{3,4})", text)
    if match is None or not all(200 <= int(side) <= 5000 for side in match.groups()):
        raise argparse.ArgumentTypeError("give a width and a height from 200 to 5000, such as 1000x700")
    return int(match[1]), int(match[2])


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        "choquet",
        description="Robust paths under scenarios of unknown probability.",
        epilog=_STATUS,
        allow_abbrev=False,
    )
    top.add_argument("--version", action="version", version=__version__)
    commands = top.add_subparsers(dest="command", required=True)

    def command(name: str, summary: str, reads: bool = True, writes: str | None = None) -> argparse.ArgumentParser:
        made = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if reads:
            made.add_argument("file", type=Path, metavar="FILE", help="an instance file")
        if writes:
            made.add_argument("-o", "--output", type=Path, required=True, metavar=writes, help="the file to write")
        return made

    _solve(command("solve", "find the robust path"))
    _trips(command("trips", "solve many trips, each beside its route of least expected cost", writes="OUT.csv"))
    command("check", "say whether an instance is complete, monotone and concave").add_argument(
        "--json", action="store_true", help="print JSON"
    )
    _import(command("import", "read a table, a street map, TNTP, GraphML or DIMACS", reads=False, writes="OUT.json"))
    _hazard(command("hazard", "add a scenario from a GeoTIFF, areas or a table of ways", writes="OUT.json"))
    export = command(
        "export",
        "write the network, or the stored path, in another format",
        writes="OUT.csv|graphml|gr|geojson|gpkg|gpx",
    )
    export.add_argument("--what", choices=geodata.PARTS, help="for a map (default: the route, or all for a GeoPackage)")
    _generate(command("generate", "make a seeded random instance", reads=False, writes="OUT.json"))
    _render(command("render", "draw the map with its robust path, without a display", writes="FIGURE.png|svg|pdf"))
    _report(command("report", "write the answer as a web page to send or print", writes="OUT.html"))
    return top


def _trips(command: argparse.ArgumentParser) -> None:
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
        type=_checked(lambda text: int(values.real(values.typed(text, "it", 1)))),
        metavar="N",
        help="processes (default: one for each core)",
    )
    add("--scheduler", metavar="ADDRESS", help="solve on this Dask cluster")
    _searching(command)


def _solve(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    _searching(command)
    _ends(command)
    add("--deadline", metavar="COST", help="also give the share of the scenarios within it")
    add("--json", action="store_true", help="print the solution block alone")
    add("-o", "--output", type=Path, metavar="SOLVED.json", help="write the instance with its solution")


def _report(command: argparse.ArgumentParser) -> None:
    _searching(command)
    _ends(command)
    command.add_argument("--scenario", metavar="NAME", help="show this scenario on the map")


def _searching(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("--algorithm", choices=ALGORITHMS, default="auto", help="auto, the default, is the fast exact search")
    add("--bound", choices=BOUNDS, default="max-entropy", help="the probability vector (default: %(default)s)")
    add("--heuristic-weight", type=float, default=1, metavar="G", help="gamma, from 0 to 1, for Algorithms 2 and 3")
    add("--time-limit", type=float, metavar="S", help="stop after this many seconds, with the best path so far")
    add("--gap", type=float, default=0, metavar="R", help="stop once 1 - lower_bound / value <= R")
    add(
        "--memory-limit",
        type=float,
        default=MEMORY_LIMIT >> 20,
        metavar="MIB",
        help="for labels (default: %(default)s)",
    )
    add("--rule-1", action=argparse.BooleanOptionalAction, help="prune dominated labels (default: on, but off for 3)")
    add("--aim", choices=AIMS, help="in place of the file's capacity, disutility and measure")
    add(
        "--hold-out",
        metavar="WHICH",
        help="later, alternate, random, a share such as 0.25, or a file of more scenarios",
    )
    add("--seed", type=int, default=0, help="for a random hold-out (default: %(default)s)")
    add("--closure-delay", metavar="DELAY", help='count each closure as this delay, such as 600 or "10 min"')


def _import(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add(
        "files",
        type=Path,
        nargs="+",
        metavar="FILE",
        help="one network; for DIMACS, a .gr for each scenario; for GMNS, its folder",
    )
    add("--nodes", type=Path, metavar="FILE", help="the nodes' coordinates")
    add("--costs", type=Path, metavar="FILE", help="a matrix of costs without ends, in the arcs' order")
    add("--cost-rows", choices=COST_ROWS, help="what the rows of a square matrix of costs are")
    add("--scenarios", type=_names, metavar="A,B", help="the columns that hold costs")
    _ends(command)
    add("--skip-bad-rows", action="store_true", help="import the rest, and list what was left out")
    add("--from", dest="from_column", metavar="COLUMN", help="the column of the arcs' tails")
    add("--to", dest="to_column", metavar="COLUMN", help="the column of the arcs' heads")
    roles = f"may be repeated; a role is one of {', '.join(Role)}"
    add("--role", dest="roles", type=_role, action="append", default=[], metavar="COLUMN=ROLE", help=roles)
    add("--header", action=argparse.BooleanOptionalAction, help="whether the first row names the columns")
    add("--layout", choices=LAYOUTS, help="a row for each arc, or an adjacency matrix")
    add("--zeros", choices=ZEROS, help="whether a zero in a matrix is no arc, or one that costs nothing")
    add("--merge-ids", action="store_true", help="take ids that differ only in case or spacing for one node")
    add("--two-way", action="store_true", help="make an arc each way of every row")
    add("--decimal", choices=DECIMALS, help="the decimal mark")
    add("--encoding", metavar="NAME", help="such as cp1250, for text that is not Unicode")
    add("--mode", choices=MODES, help="who travels an OpenStreetMap extract (default: car)")
    add("--bbox", type=_checked(read_box), metavar="W,S,E,N", help="keep the roads of a map inside this box")
    add("--tolerance", type=_amount, metavar="M", help="within how many metres two lines' vertices are one")
    add("--speed", type=_amount, metavar="KMH", help="for the lines of a layer that have none")
    add("--one-way", action="store_true", help="make one arc of each line of a layer without directions")
    add("--largest", action="store_true", help="keep only the largest piece of the network")
    _layer(command)
    add("--coordinates", choices=("degrees", "plane"), help="whether x and y are longitude and latitude")


def _layer(command: argparse.ArgumentParser) -> None:
    command.add_argument("--sheet", "--layer", metavar="NAME", help="the sheet of a workbook, or the layer of a map")
    command.add_argument("--crs", metavar="CODE", help="a layer's coordinate system, such as EPSG:32617")


def _ends(command: argparse.ArgumentParser) -> None:
    add, place = command.add_argument, 'an id, a street, or "latitude, longitude"'
    add("--start", metavar="PLACE", help=f"where paths begin: {place}")
    add("--goal", dest="goals", action="append", default=[], metavar="PLACE", help="where paths end; may be repeated")


def _hazard(command: argparse.ArgumentParser) -> None:
    add, effect = command.add_argument, command.add_mutually_exclusive_group().add_argument
    add("layers", type=Path, nargs="+", metavar="LAYER", help="each gives a scenario")
    add("--name", dest="names", action="append", metavar="NAME", help="one for each layer (default: the file's)")
    add("--base", metavar="SCENARIO", help="the scenario to start from (default: the first)")
    add(
        "--above",
        type=_checked(lambda text: values.number(text, "it")),
        default=0,
        metavar="VALUE",
        help="a cell counts if it is above this (default: 0)",
    )
    effect("--close", dest="effect", action="store_const", const="close", help="close the roads")
    effect("--factor", type=_amount, metavar="F", help="multiply their costs")
    effect(
        "--flood",
        dest="effect",
        action="store_const",
        const="flood",
        help="slow them by the depth in metres, and close them from 0.3",
    )
    add("--spare-bridges", action="store_true", help="leave bridges as they are")
    add("--field", metavar="NAME", help="the attribute that holds the areas' values")
    add("--unit", choices=("s", "min", "h"), help="the costs' unit, if the file does not say")
    _layer(command)


def _generate(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("kind", choices=generators.KINDS)
    add("--size", type=int, metavar="N", help="the side of a grid, or else the number of nodes")
    add("--scenarios", type=int, default=3, metavar="M", help="default: %(default)s")
    add("--seed", type=int, default=0, help="default: %(default)s")
    add("--capacity", choices=generators.CAPACITIES, default="v1", help="default: %(default)s")
    add("--exponent", type=float, default=2, metavar="K", help="of the disutility (default: %(default)s)")
    add("--density", type=float, default=0.45, metavar="D", help="of the paper's graphs (default: %(default)s)")


def _render(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("--size", type=_size, default=(1000, 700), metavar="WxH", help="default: 1000x700")
    add("--scenario", metavar="NAME", help="show this scenario's costs alone")
    add("--colour", choices=("none", "cost", "spread"), default="none", help="how arcs are coloured")
    add("--no-solve", action="store_true", help="draw no path unless the file holds one")
