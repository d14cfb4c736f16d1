"""DIMACS shortest-path files: ``.gr`` with a scenario for each cost on a line, and ``.co`` with the coordinates.

The format has no names, so ours go into comments, which other programs skip.
"""

import itertools
import json
import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal
from pathlib import Path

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
from choquet_gui.core.model.network import Network
from choquet_gui.core.model.values import Floats

_OUR_COMMENT = "c choquet "
"""The beginning of a comment that this program wrote. A JSON object follows."""


def _stem(path: Path) -> str:
    return re.sub(r"\.(gr|co)(\.gz)?$", "", path.name, flags=re.IGNORECASE)


def _is_coordinates(path: Path) -> bool:
    return path.name.casefold().endswith((".co", ".co.gz"))


def _shifted(value: float, places: int) -> Decimal:
    """Move the decimal point to the right, which unlike multiplying adds no rounding error."""
    return Decimal(repr(value)).scaleb(places)


class _Graph:
    """The contents of one .gr file. Nodes go by their numbers, and ``ids`` has the ids that our comments give them."""

    def __init__(self, path: Path, reading: Reading) -> None:
        self.listing = Listing(path.name, "line")
        self.scenario = _stem(path)
        self.node_count = 0
        self.costs: list[str] = []
        """Each arc's costs, with spaces between them."""
        self.width = 1
        """How many costs an arc has."""
        self._widths: list[int] = []
        self._is_flow_problem = False
        self.ids: dict[str, str] = {}
        self._path = path
        self._declared_arcs: int | None = None
        self._node_of_cell: dict[str, str] = {}
        self._read_lines(reading)
        self._check_arc_count(reading)
        self._check_widths()

    def scenarios(self) -> list[str]:
        if self.width == 1:
            return [self.scenario]
        return [f"{self.scenario} {number}" for number in range(1, self.width + 1)]

    def columns(self) -> list[list[str]]:
        """The costs of each scenario, which are blank in a faulty line."""
        faults = self.listing.faults
        if self.width == 1:
            return [["" if row in faults else cost for row, cost in enumerate(self.costs)]]
        blank = [""] * self.width
        rows = (blank if row in faults else costs.split() for row, costs in enumerate(self.costs))
        return [list(column) for column in zip(*rows, strict=True)]

    def _read_lines(self, reading: Reading) -> None:
        for number, line in reading.lines(self._path):
            kind, *fields = line.split()
            declared = self._declared_arcs is not None
            if declared and kind in "aA":
                self._take_arc(number, fields)
            elif not declared and kind in "pP" and _is_problem_line(fields):
                self._take_sizes(fields)
            elif line.startswith(_OUR_COMMENT):
                self._take_comment(line.removeprefix(_OUR_COMMENT))
            elif kind[0] not in "cC#":
                rule = "a line begins with 'a' or 'c'" if declared else "'p sp NODES ARCS' must come first"
                raise ChoquetError(f"{self._path.name}, line {number}: {values.quote(line)} is not DIMACS: {rule}.")

    def _take_sizes(self, fields: list[str]) -> None:
        problem, nodes, arcs, *_ = fields
        self._is_flow_problem = problem.casefold() == "min"
        self.node_count = int(node_number(nodes))
        self._declared_arcs = int(node_number(arcs))
        with files.naming(self._path):
            limits.check_size(self.node_count, self._declared_arcs)

    def _take_arc(self, line_number: int, fields: list[str]) -> None:
        listing = self.listing
        tail_cell, head_cell = (*fields, "", "")[:2]
        costs = fields[2:]
        listing.numbers.append(line_number)
        listing.tails.append(self._node(tail_cell))
        listing.heads.append(self._node(head_cell))
        self.costs.append(" ".join(costs))
        self._widths.append(len(costs))

    def _check_widths(self) -> None:
        """Settle how many costs an arc has, by the most lines, and find the lines that are no such arc."""
        listing = self.listing
        [(self.width, _)] = Counter(width for width in self._widths if width).most_common(1) or [(1, 0)]
        if self.width > 1 and self._is_flow_problem:
            raise ChoquetError(
                f"{listing.name}: this is a problem of flows ('p min'), whose arcs have bounds before their cost. "
                "Keep only the costs, under 'p sp'."
            )
        with files.naming(self._path):
            limits.check_size(arcs=len(self.costs), scenarios=self.width)
        costs = "one cost" if self.width == 1 else f"{self.width} costs, as on the other lines"
        for row, (tail, head, width) in enumerate(zip(listing.tails, listing.heads, self._widths, strict=True)):
            if not tail or not head or width != self.width:
                listing.faults[row] = (
                    f"{listing.name}, line {listing.numbers[row]}: "
                    f"an arc is 'a', two node numbers from 1 to {self.node_count} and {costs}. Correct it."
                )

    def _node(self, cell: str) -> str:
        """The number of the node that a cell names, or "" if there is no such node. Each cell is parsed once."""
        node = self._node_of_cell.get(cell)
        if node is None:
            node = node_number(cell)
            if node and not 1 <= int(node) <= self.node_count:
                node = ""
            self._node_of_cell[cell] = node
        return node

    def _take_comment(self, text: str) -> None:
        try:
            match json.loads(text):
                case {"scenario": str(name)}:
                    self.scenario = values.name(name, "scenario")
                case {"node": int(number), "id": str(name), "through": bool(through)}:
                    self.ids[str(number)] = values.name(name, "id")
                    if not through:
                        self.listing.zones.add(str(number))
        except (ValueError, RecursionError):
            # A damaged comment is only a comment.
            return

    def _check_arc_count(self, reading: Reading) -> None:
        name = self._path.name
        if self._declared_arcs is None:
            raise ChoquetError(f"{name}: the line 'p sp NODES ARCS' is missing. Choose a DIMACS .gr file.")
        mismatch = f"{name}: it declares {self._declared_arcs:,} arcs, but holds {len(self.costs):,}."
        if self._declared_arcs > len(self.costs):
            reading.bad_rows.append(f"{mismatch} It may be cut short.")
        elif self._declared_arcs < len(self.costs):
            reading.remarks.append(mismatch)


def _is_problem_line(fields: list[str]) -> bool:
    """Whether the fields after a "p" read like "sp NODES ARCS". The number of costs may follow."""
    return len(fields) in (3, 4) and all(map(node_number, fields[1:]))


def read(paths: Sequence[Path], reading: Reading) -> Source:
    """The arcs of the first .gr file, with the scenarios of every .gr file and the places from a .co file."""
    graphs = [_Graph(path, reading) for path in paths if not _is_coordinates(path)]
    if not graphs:
        raise ChoquetError(f"{paths[0].name}: this holds only coordinates. Choose the .gr files with it.")
    first = graphs[0]
    listing = first.listing
    names = iter(_scenario_names(graphs, reading))
    for graph in graphs:
        _add_scenarios(listing, graph, list(itertools.islice(names, graph.width)), reading)
    listing.costs = list(listing.columns)
    listing.nodes = dict.fromkeys(map(str, range(1, first.node_count + 1)))
    if coordinates := _coordinates_file(paths, reading):
        add_places(coordinates, listing, reading)
    ids_are_distinct = len(set(first.ids.values())) == len(first.ids)
    if ids_are_distinct and first.ids.keys() == listing.nodes.keys():
        listing.rename(first.ids)
    return listing.to_source(decimal="point")


def _scenario_names(graphs: list[_Graph], reading: Reading) -> list[str]:
    """The files' own scenario names, unless the options give a new name for every one."""
    names = [name for graph in graphs for name in graph.scenarios()]
    asked = list(reading.options.scenarios or ())
    one_for_each = len(asked) == len(set(asked)) == len(names)
    return asked if one_for_each and set(asked).isdisjoint(names) else names


def _add_scenarios(listing: Listing, graph: _Graph, scenarios: list[str], reading: Reading) -> None:
    faults = graph.listing.faults
    # The first file's faults stay with its rows, and are reported when those are judged.
    if graph.listing is not listing:
        reading.bad_rows.extend(faults.values())
    unmatched = 0
    for scenario, costs in zip(scenarios, graph.columns(), strict=True):
        unmatched = listing.join(unused_name(scenario, listing.columns), graph.listing, costs)
    if graph.width > 1:
        reading.remarks.append(
            f"{graph.listing.name} has {graph.width} costs on a line, and each is a scenario. "
            "They can be chosen or named (--scenarios)."
        )
    if unmatched:
        reading.bad_rows.append(
            f"{graph.listing.name}: {unmatched:,} of its arcs are not in {listing.name}. "
            "The files must list the same arcs."
        )


def _coordinates_file(paths: Sequence[Path], reading: Reading) -> Path | None:
    """The .co file that was given, or else the one beside the .gr files whose name is the longest start of theirs."""
    for path in (*paths, reading.options.nodes):
        if path and _is_coordinates(path):
            return path
    stems = [_stem(path) for path in paths]
    # The 9th DIMACS Challenge's "-t" graphs use the coordinates of its "-d" graphs.
    stems += [stem.replace("-t.", "-d.") for stem in stems]
    candidates = []
    for path in filter(_is_coordinates, paths[0].parent.glob("*")):
        beginning = re.escape(_stem(path)) + r"($|[-_.])"
        if any(re.match(beginning, stem) for stem in stems):
            candidates.append(path)
    return max(candidates, key=lambda path: len(_stem(path)), default=None)


def add_places(path: Path, listing: Listing, reading: Reading) -> None:
    """Read a .co file. Whole numbers of the right size are millionths of a degree, as in the 9th DIMACS Challenge."""
    unit = reading.options.coordinates
    for number, line in reading.lines(path):
        kind, *fields = line.split()
        if kind in "vV":
            listing.add_place(f"{path.name}, line {number}", fields, reading)
        elif line.startswith(_OUR_COMMENT) and not unit:
            unit = "degrees" if "degrees" in line else "plane"
    places = {node: place for node, place in listing.nodes.items() if place}
    xy = np.array(list(places.values())).reshape(-1, 2)
    if _could_be_millionths(xy):
        if unit is None and _look_like_millionths(xy):
            unit = "degrees"
            reading.remarks.append(
                f"{path.name} is read as millionths of a degree. If it is not, say so (--coordinates)."
            )
        if unit == "degrees":
            for node, (x, y) in places.items():
                listing.nodes[node] = float(_shifted(x, places=-6)), float(_shifted(y, places=-6))
    listing.geographic = None if unit is None else unit == "degrees"


def _could_be_millionths(xy: Floats) -> bool:
    """Whether coordinates are too large for degrees, and within range as millionths of a degree."""
    return bool(len(xy) and abs(xy).max() > 180 and (abs(xy) <= (180e6, 90e6)).all())


def _look_like_millionths(xy: Floats) -> bool:
    """Whether coordinates are whole numbers that, on one axis, all lie over ten degrees from zero."""
    return bool((xy == xy.round()).all() and abs(xy).min(axis=0).max() > 10e6)


def files_for(instance: Instance, path: Path) -> list[Path]:
    """NAME-1.gr, NAME-2.gr and so on (NAME.gr for a single scenario), and NAME.co."""
    count = len(instance.scenarios)
    digits = len(str(count))
    endings = [f"-{number:0{digits}}.gr" for number in range(1, count + 1)] if count > 1 else [".gr"]
    return [path.with_name(_stem(path) + ending) for ending in (*endings, ".co")]


def write(instance: Instance, path: Path, tick: Tick = no_tick) -> None:
    """Write the files that :func:`files_for` lists. Costs keep their decimals."""
    network = instance.network
    *graph_paths, coordinates_path = files_for(instance, path)
    ids_are_numbers = all(name == str(number) for number, name in enumerate(network.ids, start=1))
    needs_node_comments = not (ids_are_numbers and network.through.all())
    marked_arcs = delays.marked_arcs(network).tolist()
    for column, scenario in enumerate(instance.scenarios):
        lines = itertools.chain(
            [_comment(scenario=scenario)],
            _node_comments(network) if needs_node_comments else [],
            _delay_comments(network, marked_arcs, scenario),
            _graph_lines(network, column),
        )
        writing.write_lines(graph_paths[column], lines, tick)
    writing.write_lines(coordinates_path, _coordinate_lines(network), tick)


def _comment(**fields: object) -> str:
    return _OUR_COMMENT + json.dumps(fields)


def _node_comments(network: Network) -> Iterator[str]:
    for number, (name, through) in enumerate(zip(network.ids, network.through.tolist(), strict=True), start=1):
        yield _comment(node=number, id=name, through=through)


def _delay_comments(network: Network, marked_arcs: list[int], scenario: str) -> Iterator[str]:
    """Comments that name the arcs whose closure in a scenario counts as a delay. Arcs are counted from 1."""
    arcs = [arc for arc in marked_arcs if scenario in delays.marked_scenarios(network, arc)]
    if arcs:
        yield "c The arcs named below are closed in this scenario. Their costs count the closure as a delay."
    for arc in arcs:
        ends = {"from": network.ids[network.tails[arc]], "to": network.ids[network.heads[arc]]}
        yield _comment(closed_arc=arc + 1, **ends)


def _graph_lines(network: Network, column: int) -> Iterator[str]:
    yield f"p sp {network.node_count} {network.arc_count}"
    for tail, head, cost in zip(network.tails + 1, network.heads + 1, network.costs[:, column], strict=True):
        yield f"a {tail} {head} {cells.as_text(cost)}"


def _coordinate_lines(network: Network) -> Iterator[str]:
    yield _comment(coordinates="degrees" if network.geographic else "plane")
    yield f"p aux sp co {network.node_count}"
    for number, (x, y) in enumerate(network.xy.tolist(), start=1):
        if math.isnan(x):
            continue
        if network.geographic:
            yield f"v {number} {_shifted(x, places=6):f} {_shifted(y, places=6):f}"
        else:
            yield f"v {number} {cells.as_text(x)} {cells.as_text(y)}"
