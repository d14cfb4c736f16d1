"""DIMACS shortest-path files: a ``.gr`` for each scenario, and a ``.co`` with the coordinates.

The format has no names, so ours go into comments, which other programs skip.
"""

import contextlib
import itertools
import json
import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np

from choquet_gui.core import limits
from choquet_gui.core.cancelling import Tick, no_tick
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import cells, files, writing
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.formats.tabular.listing import Listing, node_number
from choquet_gui.core.formats.tabular.source import Source
from choquet_gui.core.model import delays, values
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.names import unused_name

_OURS = "c choquet "


def _stem(path: Path) -> str:
    return re.sub(r"\.(gr|co)(\.gz)?$", "", path.name, flags=re.IGNORECASE)


def is_coordinates(path: Path) -> bool:
    return path.name.casefold().endswith((".co", ".co.gz"))


class _Graph:
    def __init__(self, path: Path, reading: Reading) -> None:
        self.source = source = Listing(path.name, "line")
        self.scenario, self.count, self.costs = _stem(path), 0, list[str]()
        self.names: dict[str, str] = {}
        declared, known = None, dict[str, str]()
        for number, line in reading.lines(path):
            kind, *fields = line.split()
            if kind in "aA" and declared is not None:
                ends = [known.get(end) or known.setdefault(end, self._node(end)) for end in (*fields, "", "")[:2]]
                if len(fields) > 3 or not all(ends):
                    fault = f"an arc is 'a', two node numbers from 1 to {self.count} and one cost. Correct it."
                    source.faults[len(self.costs)] = f"{path.name}, line {number}: {fault}"
                source.numbers.append(number)
                source.tails.append(ends[0])
                source.heads.append(ends[1])
                self.costs.append(fields[2] if len(fields) > 2 else "")
            elif (
                kind in "pP"
                and declared is None
                and len(fields) == 3
                and node_number(fields[1])
                and node_number(fields[2])
            ):
                self.count, declared = int(node_number(fields[1])), int(node_number(fields[2]))
                with files.naming(path):
                    limits.check_size(self.count, declared)
            elif line.startswith(_OURS):
                self._take_comment(line.removeprefix(_OURS))
            elif kind[0] not in "cC#":
                wanted = "'p sp NODES ARCS' must come first" if declared is None else "a line begins with 'a' or 'c'"
                raise ChoquetError(f"{path.name}, line {number}: {values.quote(line)} is not DIMACS: {wanted}.")
        if declared is None:
            raise ChoquetError(f"{path.name}: the line 'p sp NODES ARCS' is missing. Choose a DIMACS .gr file.")
        if declared != len(self.costs):
            told = f"{path.name}: it declares {declared:,} arcs, but holds {len(self.costs):,}."
            if declared > len(self.costs):
                reading.bad_rows.append(f"{told} It may be cut short.")
            else:
                reading.remarks.append(told)

    def _node(self, cell: str) -> str:
        node = node_number(cell)
        return node if node and 1 <= int(node) <= self.count else ""

    def _take_comment(self, text: str) -> None:
        with contextlib.suppress(ValueError, RecursionError):
            match json.loads(text):
                case {"scenario": str(name)}:
                    self.scenario = values.name(name, "scenario")
                case {"node": int(number), "id": str(name), "through": bool(through)}:
                    self.names[str(number)] = values.name(name, "id")
                    self.source.zones.update([] if through else [str(number)])


def read(paths: Sequence[Path], reading: Reading) -> Source:
    graphs = [_Graph(path, reading) for path in paths if not is_coordinates(path)]
    if not graphs:
        raise ChoquetError(f"{paths[0].name}: this holds only coordinates. Choose the .gr files with it.")
    source, asked = graphs[0].source, list(reading.options.scenarios or ())
    renamed = len(asked) == len(graphs) == len(set(asked)) and not {graph.scenario for graph in graphs} & set(asked)
    for at, graph in enumerate(graphs):
        name = asked[at] if renamed else graph.scenario
        name = unused_name(name, source.columns)
        reading.bad_rows += graph.source.faults.values() if at else ()
        if spare := source.join(
            name, graph.source, ["" if row in graph.source.faults else cost for row, cost in enumerate(graph.costs)]
        ):
            reading.bad_rows.append(
                f"{graph.source.name}: {spare:,} of its arcs are not in {source.name}. "
                "The files must list the same arcs."
            )
    source.costs = list(source.columns)
    source.nodes = dict.fromkeys(map(str, range(1, graphs[0].count + 1)))
    places = [path for path in (*paths, reading.options.nodes) if path and is_coordinates(path)] or _beside(paths)
    if places:
        add_places(places[0], source, reading)
    if len(set(graphs[0].names.values())) == len(source.nodes) and graphs[0].names.keys() == source.nodes.keys():
        source.rename(graphs[0].names)
    return source.source(decimal="point")


def _beside(paths: Sequence[Path]) -> list[Path]:
    """The .co whose name is the longest beginning of a .gr's. The Challenge's "-t" graphs use those of the "-d"."""
    stems = [stem for path in paths for stem in (_stem(path), _stem(path).replace("-t.", "-d."))]
    found = [path for path in paths[0].parent.glob("*") if is_coordinates(path)]
    fits = [path for path in found if any(re.match(re.escape(_stem(path)) + r"($|[-_.])", stem) for stem in stems)]
    return sorted(fits, key=lambda path: -len(_stem(path)))


def add_places(path: Path, source: Listing, reading: Reading) -> None:
    """Whole numbers of the right size are taken for millionths of a degree, as in the 9th DIMACS Challenge."""
    unit = reading.options.coordinates
    for number, line in reading.lines(path):
        kind, *fields = line.split()
        if kind in "vV":
            source.add_place(f"{path.name}, line {number}", fields, reading)
        elif line.startswith(_OURS):
            unit = unit or ("degrees" if "degrees" in line else "plane")
    placed = {node: place for node, place in source.nodes.items() if place}
    xy = np.array(list(placed.values())).reshape(-1, 2)
    if len(xy) and (abs(xy) <= (180e6, 90e6)).all() and abs(xy).max() > 180:
        if unit is None and (xy == xy.round()).all() and abs(xy).min(axis=0).max() > 1e7:
            unit = "degrees"
            reading.remarks.append(
                f"{path.name} is read as millionths of a degree. If it is not, say so (--coordinates)."
            )
        if unit == "degrees":
            source.nodes |= {node: (float(_shifted(x, -6)), float(_shifted(y, -6))) for node, (x, y) in placed.items()}
    source.geographic = None if unit is None else unit == "degrees"


def _shifted(value: float, places: int) -> Decimal:
    """Moves the decimal point, which unlike multiplying adds no rounding error."""
    return Decimal(repr(value)).scaleb(places)


def _comment(**fields: Any) -> str:
    return _OURS + json.dumps(fields)


def files_for(instance: Instance, path: Path) -> list[Path]:
    """NAME-1.gr, NAME-2.gr and so on (NAME.gr for a single scenario), and NAME.co."""
    count = len(instance.scenarios)
    endings = [f"-{at + 1:0{len(str(count))}}.gr" for at in range(count)] if count > 1 else [".gr"]
    return [path.with_name(_stem(path) + ending) for ending in (*endings, ".co")]


def _delay_comments(instance: Instance, marked_arcs: list[int], scenario: str) -> Iterator[str]:
    """Comments that name the arcs whose closure in a scenario counts as a delay. Arcs are counted from 1."""
    network = instance.network
    arcs = [arc for arc in marked_arcs if scenario in delays.marked_scenarios(network, arc)]
    if arcs:
        yield "c The arcs named below are closed in this scenario. Their costs count the closure as a delay."
    for arc in arcs:
        ends = {"from": network.ids[network.tails[arc]], "to": network.ids[network.heads[arc]]}
        yield _comment(closed_arc=arc + 1, **ends)


def write(instance: Instance, path: Path, tick: Tick = no_tick) -> None:
    """Costs keep their decimals."""
    network, paths = instance.network, files_for(instance, path)
    plain = network.through.all() and all(name == str(at) for at, name in enumerate(network.ids, 1))
    marked_arcs = delays.marked_arcs(network).tolist()
    for column, scenario in enumerate(instance.scenarios):
        nodes = () if plain else enumerate(zip(network.ids, network.through.tolist(), strict=True), 1)
        arcs = zip(network.tails + 1, network.heads + 1, network.costs[:, column], strict=True)
        lines = itertools.chain(
            [_comment(scenario=scenario)],
            (_comment(node=at, id=name, through=through) for at, (name, through) in nodes),
            _delay_comments(instance, marked_arcs, scenario),
            [f"p sp {network.node_count} {network.arc_count}"],
            (f"a {tail} {head} {cells.as_text(cost)}" for tail, head, cost in arcs),
        )
        writing.write_lines(paths[column], lines, tick)

    def coordinate(value: float) -> str:
        return f"{_shifted(value, 6):f}" if network.geographic else cells.as_text(value)

    head = [_comment(coordinates="degrees" if network.geographic else "plane"), f"p aux sp co {network.node_count}"]
    places = (f"v {at} {coordinate(x)} {coordinate(y)}" for at, (x, y) in enumerate(network.xy.tolist(), 1) if x == x)
    writing.write_lines(paths[-1], itertools.chain(head, places), tick)
