"""``choquet import``."""

import argparse
from dataclasses import fields
from pathlib import Path

from choquet_gui.cli import adjusting, documents, options
from choquet_gui.cli.console import Status, tell
from choquet_gui.core.analysis import layout
from choquet_gui.core.formats import hazard_layers, networks, sniffing
from choquet_gui.core.formats.hazard_reading import HazardReading
from choquet_gui.core.formats.maps import MODES
from choquet_gui.core.formats.reading import (
    COST_ROWS,
    DECIMALS,
    LAYOUTS,
    LETTERS,
    ZEROS,
    ImportOptions,
    Reading,
    Role,
    read_box,
)
from choquet_gui.core.model import hazards
from choquet_gui.core.model.instance import Instance


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def _role(text: str) -> tuple[str, Role]:
    column, equals, role = text.rpartition("=")
    if not equals or role.strip().casefold() not in set(Role):
        raise argparse.ArgumentTypeError(f"write COLUMN=ROLE, where the role is one of {', '.join(Role)}")
    return column.strip(), Role(role.strip().casefold())


def add_arguments(command: argparse.ArgumentParser) -> None:
    options.add_output(command, "OUT.json")
    add = command.add_argument
    add(
        "files",
        type=Path,
        nargs="+",
        metavar="FILE",
        help="one network; for DIMACS, a .gr for each scenario; for GMNS, its folder",
    )
    add("--nodes", type=Path, metavar="FILE", help="the nodes' coordinates")
    add("--costs", type=Path, metavar="FILE", help="a matrix of costs, by the arcs' ids or in their order")
    add("--cost-rows", choices=COST_ROWS, help="what the rows of a square matrix of costs are")
    add("--scenarios", type=_names, metavar="A,B", help="the columns that hold costs")
    options.add_ends(command)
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
    add("--mode", choices=MODES, help="who travels OpenStreetMap data (default: car)")
    add("--ignore-restrictions", action="store_true", help="leave out banned turns, the rule on U-turns, and barriers")
    add("--bbox", type=options.checked(read_box), metavar="W,S,E,N", help="keep the roads of a map inside this box")
    add("--tolerance", type=options.amount, metavar="M", help="within how many metres two lines' vertices are one")
    add("--speed", type=options.amount, metavar="KMH", help="for the lines of a layer that have none")
    add("--one-way", action="store_true", help="make one arc of each line of a layer without directions")
    add("--letters", choices=LETTERS, help="what F and T mean in a column of directions")
    add("--ignore-tags", action="store_true", help="keep every line of a layer of OpenStreetMap data, for no mode")
    add("--ignore-levels", action="store_true", help="join a layer's lines even where they pass at different levels")
    add("--loose-ends", action="store_true", help="do not join a line to another on whose side it ends")
    add("--largest", action="store_true", help="keep only the largest piece of the network")
    options.add_layer(command)
    add("--coordinates", choices=("degrees", "plane"), help="whether x and y are longitude and latitude")


def run(given: argparse.Namespace) -> Status:
    reading = Reading(_import_options(given))
    way_tables = _way_tables(given.files)
    try:
        instance = networks.read([path for path in given.files if path not in way_tables], reading)
    finally:
        # The roles help most when the import fails.
        if reading.roles:
            tell(*reading.summary())
    tell(*reading.remarks)
    tell(*(f"Left out: {fault}" for fault in reading.bad_rows))
    if way_tables:
        instance = _with_way_tables(instance, way_tables)
    instance = adjusting.with_ends(instance, given, reading.aliases)
    documents.write(layout.placed(instance), given.output)
    return Status.DONE


def _import_options(given: argparse.Namespace) -> ImportOptions:
    """Each of its fields has an argument of the same name."""
    chosen = {field.name: getattr(given, field.name) for field in fields(ImportOptions)}
    chosen["roles"] = dict(given.roles)
    return ImportOptions(**chosen)


def _with_way_tables(instance: Instance, paths: list[Path]) -> Instance:
    reading = HazardReading()
    layers = [(exposure.title, exposure) for exposure in hazard_layers.read(paths, instance, reading)]
    tell(*reading.remarks)
    return adjusting.with_hazards(instance, layers, hazards.Effect(kind=None))


def _way_tables(paths: list[Path]) -> list[Path]:
    """The files after a street map that give scenarios for it."""
    first, *others = paths
    if not others or not sniffing.map_kind(first):
        return []
    return [path for path in others if hazard_layers.is_hazard(path, Reading())]
