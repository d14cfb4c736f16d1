"""Importing and exporting networks. The window, a dropped file and the command line all come through here."""

import contextlib
import importlib
import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from choquet_gui.core.cancelling import Tick, no_tick
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import maps, sniffing, writing
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.network import match_rows
from choquet_gui.core.model.values import Floats

if TYPE_CHECKING:
    from choquet_gui.core.formats.tabular.source import Source

FORMATS = {
    "tntp": r".*\.tntp(\.txt)?|.*_net(work)?\.txt",
    "graphml": r".*\.(graphml|xml)",
    "dimacs": r".*\.(gr|co)",
    "tabular.arc_tables": r".*",
}
"""The module for each kind of file name. It has ``read``, and may have ``add_places``, ``write`` and ``files_for``."""
_MAPS = "*.pbf *.osm *.gpkg *.shp *.zip *.geojson"
PATTERNS = f"*.csv *.tsv *.txt *.xlsx *.tntp *.graphml *.xml *.gr *.co {_MAPS} *.gz *.bz2"
EXPORTS = {"csv": "CSV arc and node tables", "graphml": "GraphML", "gr": "DIMACS"}


def _module(name: str) -> Any:
    # Readers bring large libraries, which the window must not wait for.
    return importlib.import_module(f"{__package__}.{name}")


def _format(path: Path) -> str:
    """By its name alone."""
    return next(
        one for one, names in FORMATS.items() if re.fullmatch(rf"(?is:{names})(\.gz)?", path.name, re.IGNORECASE)
    )


def is_instance_file(path: Path) -> bool:
    """Whatever is not named like a network of another format."""
    with contextlib.suppress(ChoquetError):
        if path.is_dir() or sniffing.kind(path):
            return False
    return path.name.casefold().endswith(".json.gz") or f"*{path.suffix.casefold()}" not in PATTERNS.split()


def load(paths: Sequence[Path], reading: Reading) -> "Source":
    """Read the files. :func:`assemble` can then try any roles on what they hold."""
    source = _load(paths, reading)
    if reading.options.costs:
        _module("tabular.cost_matrices").add_to(source, reading.options.costs, reading)
    return source


def bare_costs(path: Path, instance: Instance, reading: Reading) -> tuple[list[str], Floats] | None:
    """More scenarios for a network, with their names, if the file is a matrix without ends."""
    matrices = _module("tabular.cost_matrices")
    if sniffing.kind(path) or _format(path) != "tabular.arc_tables" or matrices.has_ends(path, instance, reading):
        return None
    return matrices.read(path, instance.network.arc_count, reading)


def _load(paths: Sequence[Path], reading: Reading) -> "Source":
    kinds = [sniffing.kind(path) for path in paths]
    if sniffing.RASTER in kinds:
        raster = paths[kinds.index(sniffing.RASTER)].name
        raise ChoquetError(
            f"{raster} is a raster, which holds no roads. Import a network first, and add this as a hazard."
        )
    if kind := next(filter(None, kinds), None):
        return maps.module("osm" if kind == sniffing.OSM else "line_layers").read(paths, reading)
    if odd := next((path for path in paths if path.is_file() and f"*{path.suffix.casefold()}" in _MAPS.split()), None):
        raise ChoquetError(f"{odd.name} is not what its name says, or it is damaged. Download or save it again.")
    chosen = _format(paths[0])
    for path in paths:
        if path.suffix.casefold() == ".json":
            raise ChoquetError(f"{path.name}: an instance file needs no import. Open it, or solve it, as it is.")
        if _format(path) != chosen:
            raise ChoquetError(
                f"{path.name} is not in the format of {paths[0].name}. Give a node table separately (--nodes)."
            )
    source, nodes = _module(chosen).read(paths, reading), reading.options.nodes
    if nodes and not chosen == _format(nodes) == "dimacs":
        _add_nodes(nodes, source, reading)
    return source


def _add_nodes(path: Path, source: "Source", reading: Reading) -> None:
    from choquet_gui.core.formats.tabular import listing, node_tables

    if add_places := getattr(_module(_format(path)), "add_places", None):
        found = listing.Listing(path.name, "line")
        add_places(path, found, reading)
        node_tables.merge(source, found.listed_nodes())
        source.geographic = found.geographic
    else:
        node_tables.add_from_file(path, source, reading)


def assemble(paths: Sequence[Path], source: "Source", reading: Reading) -> Instance:
    """An instance without a start or goals. Nodes without coordinates have none yet."""
    from choquet_gui.core.formats.tabular import assembly

    name = re.sub(r"(_net)?(\.osm)?(\.\w+)(\.gz|\.bz2)?$", "", paths[0].absolute().name, flags=re.IGNORECASE)
    return assembly.assemble(source, reading, paths[0].absolute().parent.name if name == "link" else name)


def read(paths: Sequence[Path], reading: Reading) -> Instance:
    return assemble(paths, load(paths, reading), reading)


def files_for(instance: Instance, path: Path) -> list[Path]:
    listed = getattr(_module(_format(path)), "files_for", None)
    return listed(instance, path) if listed else [path]


def write(instance: Instance, path: Path, tick: Tick = no_tick) -> None:
    if path.suffix.casefold()[1:] not in EXPORTS:
        raise ChoquetError(
            f"{path.name}: a network cannot be written in this format. End the name in .csv, .graphml or .gr."
        )
    with writing.together():
        _module(_format(path)).write(instance, path, tick)


def matched_costs(instance: Instance, other: Instance) -> tuple[Floats, int]:
    """Another network's costs for our arcs, NaN where it lacks one, and how many of its arcs we lack."""

    def ends(one: Instance) -> "zip[tuple[str, str]]":
        return zip(one.network.ids[one.network.tails], one.network.ids[one.network.heads], strict=True)

    rows = np.array(match_rows(ends(instance), ends(other)), dtype=np.int64)
    return np.where(rows[:, None] < 0, np.nan, other.network.costs[rows]), other.network.arc_count - int(
        (rows >= 0).sum()
    )
