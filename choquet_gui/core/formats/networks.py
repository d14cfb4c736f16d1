"""Importing and exporting networks. The window, a dropped file and the command line all come through here."""

import contextlib
import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from choquet_gui.core.cancelling import Tick, no_tick
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import idle_options, maps, sniffing, writing
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.network import Network, match_rows
from choquet_gui.core.model.values import Floats

if TYPE_CHECKING:
    from choquet_gui.core.formats.tabular.listing import Listing
    from choquet_gui.core.formats.tabular.source import Source

_MAP_PATTERNS = "*.pbf *.osm *.gpkg *.shp *.zip *.geojson"
PATTERNS = f"*.csv *.tsv *.txt *.xlsx *.tntp *.graphml *.xml *.gr *.co {_MAP_PATTERNS} *.gz *.bz2"
"""The names of the files that can be imported, for a file dialog."""
EXPORTS = {"csv": "CSV arc and node tables", "graphml": "GraphML", "gr": "DIMACS"}


class _Format(NamedTuple):
    """What a format's module can do."""

    read: Callable[[Sequence[Path], Reading], "Source"]
    add_places: Callable[[Path, "Listing", Reading], None] | None = None
    """Reads the format's own kind of node file."""
    write: Callable[[Instance, Path, Tick], None] | None = None
    files_for: Callable[[Instance, Path], list[Path]] | None = None
    """Lists what ``write`` writes, if that is more than one file."""


# Each format is imported when it is first used, since the readers bring libraries that the window must not wait for.


def _tntp() -> _Format:
    from choquet_gui.core.formats import tntp

    return _Format(tntp.read, add_places=tntp.add_places)


def _graphml() -> _Format:
    from choquet_gui.core.formats import graphml

    return _Format(graphml.read, write=graphml.write)


def _dimacs() -> _Format:
    from choquet_gui.core.formats import dimacs

    return _Format(dimacs.read, add_places=dimacs.add_places, write=dimacs.write, files_for=dimacs.files_for)


def _tables() -> _Format:
    from choquet_gui.core.formats.tabular import arc_tables

    return _Format(arc_tables.read, write=arc_tables.write, files_for=arc_tables.files_for)


FORMATS = {
    r".*\.tntp(\.txt)?|.*_net(work)?\.txt": _tntp,
    r".*\.(graphml|xml)": _graphml,
    r".*\.(gr|co)": _dimacs,
}
"""For each pattern of file names, the function that loads its format. Any other file is taken for a table."""


def _loader(path: Path) -> Callable[[], _Format]:
    """The function that loads a file's format, going by the file's name alone."""
    for pattern, loader in FORMATS.items():
        if re.fullmatch(rf"(?:{pattern})(\.gz)?", path.name, re.IGNORECASE | re.DOTALL):
            return loader
    return _tables


def _has_suffix_in(path: Path, patterns: str) -> bool:
    return f"*{path.suffix.casefold()}" in patterns.split()


def is_instance_file(path: Path) -> bool:
    """Whether a file is to be opened and not imported: it is no map, and is not named like another format."""
    with contextlib.suppress(ChoquetError):
        if path.is_dir() or sniffing.map_kind(path):
            return False
    return path.name.casefold().endswith(".json.gz") or not _has_suffix_in(path, PATTERNS)


def read(paths: Sequence[Path], reading: Reading) -> Instance:
    """Import a network in one go: :func:`load`, then :func:`assemble`."""
    return assemble(paths, load(paths, reading), reading)


def load(paths: Sequence[Path], reading: Reading) -> "Source":
    """Read the files. :func:`assemble` can then try any roles on what they hold."""
    map_kind = _map_kind(paths)
    source = _load_map(map_kind, paths, reading) if map_kind else _load_by_name(paths, reading)
    if reading.options.costs:
        from choquet_gui.core.formats.tabular import cost_matrices

        cost_matrices.add_to(source, reading.options.costs, reading)
    return source


def _map_kind(paths: Sequence[Path]) -> str | None:
    """The kind of the first map among the files, or None. Refuses a raster, and what is only named like a map."""
    kinds = [sniffing.map_kind(path) for path in paths]
    if sniffing.RASTER in kinds:
        raster = paths[kinds.index(sniffing.RASTER)].name
        raise ChoquetError(
            f"{raster} is a raster, which holds no roads. Import a network first, and add this as a hazard."
        )
    for kind in kinds:
        if kind is not None:
            return kind
    for path in paths:
        if path.is_file() and _has_suffix_in(path, _MAP_PATTERNS):
            raise ChoquetError(f"{path.name} is not what its name says, or it is damaged. Download or save it again.")
    return None


def _load_map(kind: str, paths: Sequence[Path], reading: Reading) -> "Source":
    if kind == sniffing.OSM:
        with maps.needing_extra():
            from choquet_gui.core.formats.maps import osm
        return osm.read(paths, reading)
    with maps.needing_extra():
        from choquet_gui.core.formats.maps import line_layers
    return line_layers.read(paths, reading)


def _load_by_name(paths: Sequence[Path], reading: Reading) -> "Source":
    loader = _loader(paths[0])
    for path in paths:
        if path.suffix.casefold() == ".json":
            raise ChoquetError(f"{path.name}: an instance file needs no import. Open it, or solve it, as it is.")
        if _loader(path) is not loader:
            raise ChoquetError(
                f"{path.name} is not in the format of {paths[0].name}. Give a node table separately (--nodes)."
            )
    reading.heeded_options.add("nodes")
    source = loader().read(paths, reading)
    node_file = reading.options.nodes
    # The DIMACS reader takes a .co file from the options itself.
    if node_file and not (loader is _dimacs and _loader(node_file) is _dimacs):
        _add_nodes(node_file, source, reading)
    return source


def _add_nodes(path: Path, source: "Source", reading: Reading) -> None:
    from choquet_gui.core.formats.tabular import node_tables
    from choquet_gui.core.formats.tabular.listing import Listing

    node_format = _loader(path)()
    if node_format.add_places is None:
        node_tables.add_from_file(path, source, reading)
        return
    listing = Listing(path.name, "line")
    node_format.add_places(path, listing, reading)
    node_tables.merge(source, listing.listed_nodes())
    source.geographic = listing.geographic


def assemble(paths: Sequence[Path], source: "Source", reading: Reading) -> Instance:
    """An instance without a start or goals. Nodes without coordinates have none yet."""
    from choquet_gui.core.formats.tabular import assembly

    instance = assembly.assemble(source, reading, _network_name(paths[0].absolute()))
    reading.remarks[:0] = idle_options.remarks(paths[0].absolute().name, reading)
    return instance


def _network_name(path: Path) -> str:
    name = re.sub(r"(_net)?(\.osm)?(\.\w+)(\.gz|\.bz2)?$", "", path.name, flags=re.IGNORECASE)
    # Every GMNS network is in a file called link.csv, so its folder says more.
    return path.parent.name if name == "link" else name


def read_cost_matrix(path: Path, instance: Instance, reading: Reading) -> tuple[list[str], Floats] | None:
    """The names and costs of more scenarios, if the file is a matrix of costs that does not name the arcs' ends."""
    from choquet_gui.core.formats.tabular import cost_matrices

    is_table = sniffing.map_kind(path) is None and _loader(path) is _tables
    if not is_table or cost_matrices.has_ends(path, instance, reading):
        return None
    return cost_matrices.read(path, instance.network.arc_count, reading)


def matched_costs(instance: Instance, other: Instance) -> tuple[Floats, int]:
    """The other network's costs for the instance's arcs, and how many of the other's arcs are left over.

    Arcs are matched by the ids of their ends. An arc that the other network lacks gets NaN.
    """
    rows = np.array(match_rows(_end_ids(instance.network), _end_ids(other.network)), dtype=np.int64)
    matched = rows >= 0
    costs = np.where(matched[:, None], other.network.costs[rows], np.nan)
    return costs, other.network.arc_count - int(matched.sum())


def _end_ids(network: Network) -> Iterator[tuple[str, str]]:
    return zip(network.ids[network.tails], network.ids[network.heads], strict=True)


def files_for(instance: Instance, path: Path) -> list[Path]:
    """The files that :func:`write` would write."""
    file_format = _loader(path)()
    return file_format.files_for(instance, path) if file_format.files_for else [path]


def turns_lost(network: Network) -> str:
    """What to tell someone who exports a network, since no format but our own holds turns. Empty if it has none."""
    turns = network.turns
    lost = []
    if turns.banned:
        lost.append(f"the banned turns ({len(turns.banned):,})")
    if not turns.u_turns:
        lost.append("the rule against U-turns")
    if not lost:
        return ""
    return (
        f"This format cannot hold {' or '.join(lost)}, so routes on the exported network may make banned turns. "
        "An instance file (.json) keeps them."
    )


def write(instance: Instance, path: Path, tick: Tick = no_tick) -> None:
    """Export a network in the format that the suffix names. Of several files, all are replaced or none."""
    if path.suffix.casefold().removeprefix(".") not in EXPORTS:
        raise ChoquetError(
            f"{path.name}: a network cannot be written in this format. End the name in .csv, .graphml or .gr."
        )
    file_format = _loader(path)()
    assert file_format.write is not None
    with writing.together():
        file_format.write(instance, path, tick)
