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

_STANDARD = ["init_node", "term_node", "capacity", "length", "free_flow_time", "b", "power"]
_ROLE = re.compile(
    r"(.*?)[_\-. ]?(net|network|nodes?|flows?|trips)([_\-][\d_\-]+)?(?:\.tntp|\.txt|\.gz)*", re.IGNORECASE
)


class _File(NamedTuple):
    metadata: dict[str, str]
    header: list[str]
    rows: list[tuple[int, str]]


def role(path: Path) -> tuple[str, str]:
    """The network's name and "net", "node", "flow" or "trip", going by the file's name."""
    match = _ROLE.fullmatch(path.name)
    return (
        (match[1].casefold() + (match[3] or ""), match[2].casefold()[:4].replace("netw", "net"))
        if match
        else (path.stem.casefold(), "net")
    )


def _parse(path: Path, reading: Reading) -> _File:
    found = _File({}, [], [])
    for number, raw in reading.lines(path):
        line = raw.strip()
        if key := re.match(r"<([^>]*)>(.*)", line):
            found.metadata[simplified(key[1])] = key[2].strip()
        elif line[0] in "~#" or (not found.rows and line[0].isalpha()):
            words = line.lstrip("~#").replace(";", "").strip()
            if words and not found.rows:
                found.header[:] = [
                    name.strip() for name in (words.split("\t") if "\t" in words else words.split()) if name.strip()
                ]
        elif body := line.partition("~")[0].replace(":", "").strip().removesuffix(";").rstrip():
            found.rows.append((number, body))
    return found


def _links(path: Path, file: _File, reading: Reading) -> tuple[Listing, list[list[str]]]:
    """The links, and their cells by column. An empty cell between tabs keeps its place."""
    usual = Counter(len(line.split()) for _, line in file.rows[:2000]).most_common(1)
    if not usual or usual[0][0] < 3:
        raise ChoquetError(
            f"{path.name}: there are no links in it. Each needs a row: init node, term node, and its figures."
        )
    width = usual[0][0]
    source, rows = Listing(path.name, "line"), list[list[str]]()
    for number, line in file.rows:
        fields, tabbed = line.split(), [field.strip() for field in line.split("\t")]
        keeps_places = (
            len(tabbed) in (width, len(file.header)) and len(tabbed) > len(fields) and len(fields) != len(file.header)
        )
        if keeps_places and (len(fields) < width or len(tabbed) == len(file.header)):
            fields = tabbed
        if len(fields) < width or len(fields) > max(width, len(file.header)):
            source.faults[len(rows)] = (
                f"{path.name}, line {number}: it has {len(fields)} fields where others have {width}. Correct it."
            )
        elif not (node_number(fields[0]) and node_number(fields[1])):
            source.faults[len(rows)] = (
                f"{path.name}, line {number}: it does not begin with two node numbers. Correct it."
            )
        rows.append(fields)
        source.numbers.append(number)
        if not len(rows) % 4096:
            reading.tick()
    width = max((len(row) for at, row in enumerate(rows) if at not in source.faults), default=width)
    columns = [[row[at] if at < len(row) else "" for row in rows] for at in range(width)]
    source.tails, source.heads = list(map(node_number, columns[0])), list(map(node_number, columns[1]))
    return source, columns


def read(paths: Sequence[Path], reading: Reading) -> Source:
    given = {role(path)[1]: path for path in paths}
    if len(given) < len(paths):
        raise ChoquetError(f"{paths[-1].name}: only one TNTP network can be imported at a time.")
    name = role(paths[0])[0]
    beside = sorted(
        path
        for path in paths[0].parent.glob("*")
        if path.is_file() and _ROLE.fullmatch(path.name) and role(path)[0] == name
    )
    files = {role(path)[1]: path for path in beside} | given
    if "net" not in files:
        raise ChoquetError(
            f"{paths[0].name}: its network file is not beside it. Choose the file that ends in _net.tntp."
        )
    file = _parse(files["net"], reading)
    source, columns = _links(files["net"], file, reading)
    titles = file.header if len(file.header) >= len(columns) else []
    names = [_STANDARD[at] if at < 7 else titles[at] if titles else f"column {at + 1}" for at in range(len(columns))]
    source.columns = dict(zip(names[2:], columns[2:], strict=True))
    aliases = {simplified(title): name for title, name in zip(titles[2:], names[2:], strict=False)}
    source.costs = ["free_flow_time"]
    if "flow" in files:
        _add_flows(files["flow"], source, reading)
    _add_nodes(None if reading.options.nodes else files.get("node"), file.metadata, source, reading)
    declared = node_number(file.metadata.get("numberoflinks", ""))
    if declared and int(declared) != len(source.tails):
        reading.remarks.append(f"{source.name} declares {int(declared):,} links, but holds {len(source.tails):,}.")
    return source.source(aliases=aliases, decimal="point")


def _add_flows(path: Path, source: Listing, reading: Reading) -> None:
    """The published cost at equilibrium or, if there are only volumes, the travel time under them."""
    file = _parse(path, reading)
    flows, columns = _links(path, file, reading)
    titles = [simplified(title) for title in file.header]
    at = titles.index("cost") if len(titles) == len(columns) and "cost" in titles else len(columns) - 1
    cells = ["" if row in flows.faults else cell for row, cell in enumerate(columns[at])]
    if spare := source.join("equilibrium", flows, cells):
        reading.remarks.append(f"{path.name}: {spare:,} rows match no link, and are not used.")
    source.costs.append("equilibrium")
    reading.remarks.append(f"The scenario 'equilibrium' comes from {path.name}.")
    if len(columns) == 3 and titles[-1:] != ["cost"]:
        source.columns["equilibrium"] = list(map(repr, _bpr_times(source, "equilibrium").tolist()))
    elif len(columns) > 3:
        source.join(
            "volume",
            flows,
            columns[titles.index("volume") if len(titles) == len(columns) and "volume" in titles else at - 1],
        )
        _compare_with_bpr(path, source, reading)


def _figures(source: Listing, name: str) -> Floats:
    return Column.of(source.columns.get(name, [""] * len(source.tails))).numbers()


def _bpr_times(source: Listing, volumes: str) -> Floats:
    flow, capacity, time, b, power = (
        _figures(source, name) for name in (volumes, "capacity", "free_flow_time", "b", "power")
    )
    with np.errstate(all="ignore"):
        return time * (1 + np.where(b == 0, 0, b * (flow / capacity) ** power))


def _compare_with_bpr(path: Path, source: Listing, reading: Reading) -> None:
    """A flow file's cost may be a generalised one, which is no travel time."""
    times, costs, free = (
        _bpr_times(source, "volume"),
        _figures(source, "equilibrium"),
        _figures(source, "free_flow_time"),
    )
    known = np.isfinite(times) & np.isfinite(costs)
    if not known.any() or np.isclose(times, costs, rtol=0.01, atol=1e-3)[known].mean() > 0.9:
        return
    source.columns["bpr_time"] = list(map(repr, times.tolist()))
    other, excess = (costs - times)[known].sum(), (costs - free)[known].sum()
    share = (
        ": other terms, such as distance and tolls, "
        f"make up {100 * other / excess:.0f} % of its excess over free-flow time"
        if 0 < other <= excess
        else ""
    )
    reading.remarks.append(
        f"The cost in {path.name} is not the BPR travel time under its volumes{share}. "
        "For the time alone, choose 'bpr_time' (--scenarios free_flow_time,bpr_time)."
    )


def add_places(path: Path, source: Listing, reading: Reading) -> None:
    for number, line in _parse(path, reading).rows:
        source.add_place(f"{path.name}, line {number}", line.replace(",", " ").split()[:3], reading)


def _add_nodes(path: Path | None, metadata: dict[str, str], source: Listing, reading: Reading) -> None:
    if path:
        add_places(path, source, reading)
    numbers = {int(node) for node in {*source.tails, *source.heads, *source.nodes} if node}
    declared = int(node_number(metadata.get("numberofnodes", "")) or 0)
    limits.check_size(nodes=declared)
    if numbers and max(numbers) <= declared and min(numbers) > 0 and not path:
        numbers = set(range(1, declared + 1))
    source.nodes = {str(number): source.nodes.get(str(number)) for number in sorted(numbers)}
    first_through = int(node_number(metadata.get("firstthrunode", "")) or 0)
    source.zones = {str(number) for number in numbers if 1 < first_through > number}
