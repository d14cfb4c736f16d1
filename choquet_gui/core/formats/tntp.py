"""TNTP networks, with the node and flow files that lie beside them."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from choquet_gui.core import limits
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.formats.tabular.columns import Column
from choquet_gui.core.formats.tabular.conventions import simplified
from choquet_gui.core.formats.tabular.listing import Listing, node_number
from choquet_gui.core.formats.tabular.source import Source
from choquet_gui.core.model.values import Floats

_STANDARD_COLUMNS = ["init_node", "term_node", "capacity", "length", "free_flow_time", "b", "power"]
"""A network file's first columns, which go by their position, whatever its header calls them."""
_FILE_NAME = re.compile(
    r"(?P<network>.*?)[_\-. ]?(?P<kind>net|network|nodes?|flows?|trips)(?P<date>[_\-][\d_\-]+)?(?:\.tntp|\.txt|\.gz)*",
    re.IGNORECASE,
)
_SAMPLE_ROWS = 2000
"""The rows from which the usual number of fields is taken."""
_ROWS_PER_TICK = 4096


class _FileName(NamedTuple):
    """What a file's name says: the network that it belongs to, and its kind, which is net, node, flow or trip."""

    network: str
    kind: str


class _Row(NamedTuple):
    number: int
    text: str


class _File(NamedTuple):
    """A file's ``<KEY> value`` lines, the titles in its last comment before the rows, and its rows."""

    metadata: dict[str, str]
    header: list[str]
    rows: list[_Row]


def read(paths: Sequence[Path], reading: Reading) -> Source:
    """A network's links. Its scenarios are the free-flow time and, with a flow file, the cost at equilibrium."""
    path_of_kind = _network_files(paths)
    file = _parse(path_of_kind["net"], reading)
    listing, columns = _links(path_of_kind["net"], file, reading)
    titles = file.header if len(file.header) >= len(columns) else []
    names = _column_names(titles, len(columns))
    # The first two columns are the link's ends.
    listing.columns = dict(zip(names[2:], columns[2:], strict=True))
    aliases = {simplified(title): name for title, name in zip(titles[2:], names[2:], strict=False)}
    listing.costs = ["free_flow_time"]
    if "flow" in path_of_kind:
        _add_flows(path_of_kind["flow"], listing, reading)
    node_path = None if reading.options.nodes else path_of_kind.get("node")
    _add_nodes(node_path, file.metadata, listing, reading)
    declared = node_number(file.metadata.get("numberoflinks", ""))
    if declared and int(declared) != len(listing.tails):
        reading.remarks.append(f"{listing.name} declares {int(declared):,} links, but holds {len(listing.tails):,}.")
    return listing.to_source(aliases=aliases, decimal="point")


def _file_name(path: Path) -> _FileName:
    match = _FILE_NAME.fullmatch(path.name)
    if not match:
        return _FileName(path.stem.casefold(), "net")
    network = match["network"].casefold() + (match["date"] or "")
    kind = match["kind"].casefold().removesuffix("work").removesuffix("s")
    return _FileName(network, kind)


def _network_files(paths: Sequence[Path]) -> dict[str, Path]:
    """By kind, the files that were given, and for the other kinds the same network's files beside them."""
    given = {_file_name(path).kind: path for path in paths}
    if len(given) < len(paths):
        raise ChoquetError(f"{paths[-1].name}: only one TNTP network can be imported at a time.")
    network = _file_name(paths[0]).network
    path_of_kind = {}
    for path in sorted(paths[0].parent.glob("*")):
        if path.is_file() and _FILE_NAME.fullmatch(path.name):
            name = _file_name(path)
            if name.network == network:
                path_of_kind[name.kind] = path
    path_of_kind |= given
    if "net" not in path_of_kind:
        raise ChoquetError(
            f"{paths[0].name}: its network file is not beside it. Choose the file that ends in _net.tntp."
        )
    return path_of_kind


def _parse(path: Path, reading: Reading) -> _File:
    metadata = {}
    header: list[str] = []
    rows: list[_Row] = []
    for number, raw_line in reading.lines(path):
        line = raw_line.strip()
        if entry := re.match(r"<([^>]*)>(.*)", line):
            metadata[simplified(entry[1])] = entry[2].strip()
        elif not rows and (line[0] in "~#" or line[0].isalpha()):
            header = _titles(line) or header
        elif line[0] not in "~#":
            without_comment = line.partition("~")[0]
            text = without_comment.replace(":", "").strip().removesuffix(";").rstrip()
            if text:
                rows.append(_Row(number, text))
    return _File(metadata, header, rows)


def _titles(line: str) -> list[str]:
    """The titles in a header line. Where tabs divide them, they may hold spaces."""
    text = line.lstrip("~#").replace(";", "").strip()
    titles = text.split("\t") if "\t" in text else text.split()
    return [title.strip() for title in titles if title.strip()]


def _column_names(titles: list[str], count: int) -> list[str]:
    names = _STANDARD_COLUMNS[:count]
    for column in range(len(names), count):
        names.append(titles[column] if titles else f"column {column + 1}")
    return names


def _links(path: Path, file: _File, reading: Reading) -> tuple[Listing, list[list[str]]]:
    """The links of a network or flow file, and their cells by column."""
    width = _usual_width(path, file)
    listing = Listing(path.name, "line")
    rows: list[list[str]] = []
    for number, text in file.rows:
        fields = _fields(text, width, len(file.header))
        if fault := _fault(fields, width, len(file.header)):
            listing.faults[len(rows)] = f"{path.name}, line {number}: {fault}. Correct it."
        rows.append(fields)
        listing.numbers.append(number)
        if len(rows) % _ROWS_PER_TICK == 0:
            reading.tick()
    column_count = max((len(fields) for row, fields in enumerate(rows) if row not in listing.faults), default=width)
    columns = [[fields[column] if column < len(fields) else "" for fields in rows] for column in range(column_count)]
    listing.tails = list(map(node_number, columns[0]))
    listing.heads = list(map(node_number, columns[1]))
    return listing, columns


def _usual_width(path: Path, file: _File) -> int:
    """The number of fields that most rows have."""
    widths = Counter(len(row.text.split()) for row in file.rows[:_SAMPLE_ROWS])
    width = max(widths, key=lambda width: widths[width], default=0)
    if width < 3:
        raise ChoquetError(
            f"{path.name}: there are no links in it. Each needs a row: init node, term node, and its figures."
        )
    return width


def _fields(text: str, width: int, title_count: int) -> list[str]:
    """A row's fields. An empty cell between tabs keeps its place, if that makes the row fit the header or the rest."""
    words = text.split()
    cells = text.split("\t")
    if len(cells) <= len(words) or len(words) == title_count:
        return words
    if len(cells) in (title_count, width):
        return [cell.strip() for cell in cells]
    return words


def _fault(fields: list[str], width: int, title_count: int) -> str | None:
    if not width <= len(fields) <= max(width, title_count):
        return f"it has {len(fields)} fields where others have {width}"
    if not (node_number(fields[0]) and node_number(fields[1])):
        return "it does not begin with two node numbers"
    return None


def _add_flows(path: Path, listing: Listing, reading: Reading) -> None:
    """Add the scenario "equilibrium": the published cost or, if there are only volumes, the travel time under them."""
    file = _parse(path, reading)
    flows, columns = _links(path, file, reading)
    titles = [simplified(title) for title in file.header]

    def position(title: str, default: int) -> int:
        return titles.index(title) if len(titles) == len(columns) and title in titles else default

    cost_column = position("cost", default=len(columns) - 1)
    costs = ["" if row in flows.faults else cell for row, cell in enumerate(columns[cost_column])]
    unmatched = listing.join("equilibrium", flows, costs)
    if unmatched:
        reading.remarks.append(f"{path.name}: {unmatched:,} rows match no link, and are not used.")
    listing.costs.append("equilibrium")
    reading.remarks.append(f"The scenario 'equilibrium' comes from {path.name}.")
    if len(columns) > 3:
        listing.join("volume", flows, columns[position("volume", default=cost_column - 1)])
        _compare_with_bpr(path, listing, reading)
    elif not titles or titles[-1] != "cost":
        # The only figure, which was joined above, is a volume.
        listing.columns["equilibrium"] = _as_cells(_bpr_times(listing, volume_column="equilibrium"))


def _figures(listing: Listing, name: str) -> Floats:
    """A column's numbers, or NaN throughout if there is no such column."""
    return Column.of(listing.columns.get(name, [""] * len(listing.tails))).numbers()


def _as_cells(figures: Floats) -> list[str]:
    return list(map(repr, figures.tolist()))


def _bpr_times(listing: Listing, volume_column: str) -> Floats:
    """Travel times by the Bureau of Public Roads' formula, with each link's own b and power."""
    volume = _figures(listing, volume_column)
    capacity = _figures(listing, "capacity")
    b = _figures(listing, "b")
    power = _figures(listing, "power")
    free_flow_time = _figures(listing, "free_flow_time")
    with np.errstate(all="ignore"):
        congestion = np.where(b == 0, 0, b * (volume / capacity) ** power)
        return free_flow_time * (1 + congestion)


def _compare_with_bpr(path: Path, listing: Listing, reading: Reading) -> None:
    """Offer the travel time as a further column, if the flow file's cost is a generalised cost that differs from it."""
    times = _bpr_times(listing, volume_column="volume")
    costs = _figures(listing, "equilibrium")
    comparable = np.isfinite(times) & np.isfinite(costs)
    if not comparable.any():
        return
    agrees = np.isclose(times, costs, rtol=0.01, atol=1e-3)[comparable]
    if agrees.mean() > 0.9:
        return
    listing.columns["bpr_time"] = _as_cells(times)
    other_terms = (costs - times)[comparable].sum()
    excess = (costs - _figures(listing, "free_flow_time"))[comparable].sum()
    explanation = ""
    if 0 < other_terms <= excess:
        explanation = (
            ": other terms, such as distance and tolls, "
            f"make up {100 * other_terms / excess:.0f} % of its excess over free-flow time"
        )
    reading.remarks.append(
        f"The cost in {path.name} is not the BPR travel time under its volumes{explanation}. "
        "For the time alone, choose 'bpr_time' (--scenarios free_flow_time,bpr_time)."
    )


def add_places(path: Path, listing: Listing, reading: Reading) -> None:
    """Read a node file, whose rows begin with a node's number, x and y."""
    for number, text in _parse(path, reading).rows:
        fields = text.replace(",", " ").split()
        listing.add_place(f"{path.name}, line {number}", fields[:3], reading)


def _add_nodes(path: Path | None, metadata: dict[str, str], listing: Listing, reading: Reading) -> None:
    """List the nodes in the order of their numbers. Those before the first through node are zones."""
    if path:
        add_places(path, listing, reading)
    numbers = {int(node) for node in {*listing.tails, *listing.heads, *listing.nodes} if node}
    declared = int(node_number(metadata.get("numberofnodes", "")) or 0)
    limits.check_size(nodes=declared)
    if not path and numbers and min(numbers) >= 1 and max(numbers) <= declared:
        # Without a node file, only the declared count tells of the nodes that no link touches.
        numbers = set(range(1, declared + 1))
    listing.nodes = {str(number): listing.nodes.get(str(number)) for number in sorted(numbers)}
    first_through = int(node_number(metadata.get("firstthrunode", "")) or 0)
    if first_through > 1:
        listing.zones = {str(number) for number in numbers if number < first_through}
