"""Arcs gathered one at a time, for the formats that are read line by line."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from choquet_gui.core import limits
from choquet_gui.core.formats.reading import Reading, Role
from choquet_gui.core.formats.tabular import columns
from choquet_gui.core.formats.tabular.columns import Column
from choquet_gui.core.formats.tabular.source import Nodes, Origin, Source
from choquet_gui.core.model import values
from choquet_gui.core.model.names import unused_name
from choquet_gui.core.model.network import match_rows


@dataclass
class Listing:
    """A :class:`Source` in the making, as lists that a reader appends to. Fields of the same name mean the same."""

    name: str
    row_word: str
    numbers: list[int] = field(default_factory=list)
    tails: list[str] = field(default_factory=list)
    heads: list[str] = field(default_factory=list)
    columns: dict[str, list[str]] = field(default_factory=dict)
    costs: list[str] = field(default_factory=list)
    """The columns that the format means to be scenarios."""
    origins: dict[str, Origin] = field(default_factory=dict)
    faults: dict[int, str] = field(default_factory=dict)
    nodes: dict[str, tuple[float, float] | None] = field(default_factory=dict)
    """The place of each node that the file lists, or None."""
    zones: set[str] = field(default_factory=set)
    geographic: bool | None = None

    def add_place(self, where: str, fields: Sequence[str], reading: Reading, numbered: bool = True) -> None:
        """Place a node, given its id, x and y, or report a bad row. A ``numbered`` format's ids are numbers."""
        node, x_text, y_text = (*fields, "", "", "")[:3]
        if numbered:
            node = node_number(node)
        x = columns.number(x_text, "point")
        y = columns.number(y_text, "point")
        if not (node and abs(x) <= limits.MAGNITUDE and abs(y) <= limits.MAGNITUDE):
            reading.bad_rows.append(
                f"{where}: {values.quote(' '.join(fields))} is not a node with its x and y. Correct it."
            )
        elif self.nodes.get(node) not in (None, (x, y)):
            reading.bad_rows.append(f"{where}: node {node} is a duplicate, at another place. Keep one.")
        else:
            self.nodes[node] = x, y

    def rename(self, names: Mapping[str, str]) -> None:
        """Give nodes new ids. A node that is not in ``names`` keeps its id."""
        self.tails = [names.get(node, node) for node in self.tails]
        self.heads = [names.get(node, node) for node in self.heads]
        self.nodes = {names.get(node, node): place for node, place in self.nodes.items()}
        self.zones = {names.get(node, node) for node in self.zones}

    def join(self, column: str, other: "Listing", cells: Sequence[str]) -> int:
        """Add a column from another file's rows for the same arcs. Returns how many of those rows match no arc."""
        if self.tails == other.tails and self.heads == other.heads:
            self.columns[column] = list(cells)
            self.origins[column] = Origin(other.name, np.array(other.numbers, dtype=np.int64))
            return 0
        rows = match_rows(zip(self.tails, self.heads, strict=True), zip(other.tails, other.heads, strict=True))
        numbers = [0 if row < 0 else other.numbers[row] for row in rows]
        self.columns[column] = ["" if row < 0 else cells[row] for row in rows]
        self.origins[column] = Origin(other.name, np.array(numbers, dtype=np.int64))
        return len(cells) - sum(row >= 0 for row in rows)

    def listed_nodes(self) -> Nodes:
        xy = np.array([place or (math.nan, math.nan) for place in self.nodes.values()]).reshape(-1, 2)
        return Nodes(list(self.nodes), xy, self.zones)

    def to_source(self, **fields: Any) -> Source:
        """The finished source, with any more of its fields. This empties ``columns``, to free their memory."""
        tail = unused_name("from", self.columns)
        head = unused_name("to", self.columns)
        finished = {tail: Column.of(self.tails), head: Column.of(self.heads)}
        for name in list(self.columns):
            finished[name] = Column.of(self.columns.pop(name))
        roles = {tail: Role.FROM, head: Role.TO}
        roles |= {name: Role.COST for name in self.costs if name in finished}
        return Source(
            self.name,
            np.array(self.numbers, dtype=np.int64),
            finished,
            row_word=self.row_word,
            faults=self.faults,
            roles=roles,
            origins=self.origins,
            exact_ids=True,
            nodes=self.listed_nodes(),
            geographic=self.geographic,
            **fields,
        )


def node_number(cell: str) -> str:
    """A node's number without leading zeros or a zero fraction, or the empty string if the cell holds none."""
    match = re.fullmatch(r"(\d{1,18})(?:\.0*)?", cell, re.ASCII)
    return str(int(match[1])) if match else ""
