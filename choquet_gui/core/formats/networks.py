"""Importing and exporting networks. The window, a dropped file and the command line all come through here."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from choquet_gui.core.cancelling import Tick, no_tick
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import arc_tables, assembly, dimacs, graphml, tntp, writing
from choquet_gui.core.formats.source import Reading, Source, match_rows
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import Floats


class Format(NamedTuple):
    """``names`` matches file names. ``places`` reads a separate file of nodes; ``files`` are those written."""

    names: str
    read: Callable[[Sequence[Path], Reading], Source]
    places: Callable[[Path, Source, Reading], None] = arc_tables.add_nodes
    write: Callable[[Instance, Path, Tick], None] | None = None
    files: Callable[[Instance, Path], list[Path]] = lambda _, path: [path]


FORMATS = (
    Format(r".*\.tntp(\.txt)?|.*_net(work)?\.txt", tntp.read, tntp.add_places),
    Format(r".*\.(graphml|xml)", graphml.read, write=graphml.write),
    Format(r".*\.(gr|co)", dimacs.read, dimacs.add_places, dimacs.write, dimacs.files_for),
    Format(r".*", arc_tables.read, write=arc_tables.write, files=arc_tables.files_for),
)
PATTERNS = "*.csv *.tsv *.txt *.xlsx *.tntp *.graphml *.xml *.gr *.co *.gz"
EXPORTS = {"csv": "CSV arc and node tables", "graphml": "GraphML", "gr": "DIMACS"}


def _format(path: Path) -> Format:
    return next(
        one for one in FORMATS if re.fullmatch(rf"(?:{one.names})(\.gz)?", path.name, re.IGNORECASE | re.DOTALL)
    )


def is_instance_file(path: Path) -> bool:
    """Whatever is not named like a network of another format."""
    return path.name.casefold().endswith(".json.gz") or f"*{path.suffix.casefold()}" not in PATTERNS.split()


def read(paths: Sequence[Path], reading: Reading) -> Instance:
    """An instance without a start or goals. Nodes without coordinates have none yet."""
    chosen = _format(paths[0])
    for path in paths:
        if path.suffix.casefold() == ".json":
            raise ChoquetError(f"{path.name}: an instance file needs no import. Open it, or solve it, as it is.")
        if _format(path) is not chosen:
            raise ChoquetError(
                f"{path.name} is not in the format of {paths[0].name}. Give a node table separately (--nodes)."
            )
    source = chosen.read(paths, reading)
    nodes = reading.options.nodes
    if nodes and not (chosen.read is dimacs.read and dimacs.is_coordinates(nodes)):
        _format(nodes).places(nodes, source, reading)
    return assembly.assemble(source, reading, re.sub(r"(_net)?(\.\w+)(\.gz)?$", "", paths[0].name, flags=re.IGNORECASE))


def files_for(instance: Instance, path: Path) -> list[Path]:
    return _format(path).files(instance, path)


def write(instance: Instance, path: Path, tick: Tick = no_tick) -> None:
    writer = _format(path).write
    if writer is None or path.suffix.casefold()[1:] not in EXPORTS:
        raise ChoquetError(
            f"{path.name}: a network cannot be written in this format. End the name in .csv, .graphml or .gr."
        )
    with writing.together():
        writer(instance, path, tick)


def matched_costs(instance: Instance, other: Instance) -> tuple[Floats, int]:
    """Another network's costs for our arcs, NaN where it lacks one, and how many of its arcs we lack."""

    def ends(one: Instance) -> "zip[tuple[str, str]]":
        return zip(one.network.ids[one.network.tails], one.network.ids[one.network.heads], strict=True)

    rows = np.array(match_rows(ends(instance), ends(other)), dtype=np.int64)
    return np.where(rows[:, None] < 0, np.nan, other.network.costs[rows]), other.network.arc_count - int(
        (rows >= 0).sum()
    )
