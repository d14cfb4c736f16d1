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
from choquet_gui.core.formats.tabular.source import Nodes, Source
from choquet_gui.core.model import values
from choquet_gui.core.model.names import unused_name
from choquet_gui.core.model.network import match_rows


@dataclass
class Listing:
    """``nodes`` maps ids to places, or to None. ``costs`` are the columns that the format means to be scenarios."""

    name: str
    row_word: str
    numbers: list[int] = field(default_factory=list)
    tails: list[str] = field(default_factory=list)
    heads: list[str] = field(default_factory=list)
    columns: dict[str, list[str]] = field(default_factory=dict)
    costs: list[str] = field(default_factory=list)
    origins: dict[str, tuple[str, Sequence[int]]] = field(default_factory=dict)
    faults: dict[int, str] = field(default_factory=dict)
    nodes: dict[str, tuple[float, float] | None] = field(default_factory=dict)
    zones: set[str] = field(default_factory=set)
    geographic: bool | None = None

    def add_place(self, where: str, fields: Sequence[str], reading: Reading, numbered: bool = True) -> None:
        """Take a node's id, x and y."""
        node, *axes = (*fields, "", "", "")[:3]
        node, (x, y) = node_number(node) if numbered else node, (columns.number(axis, "point") for axis in axes)
        if not (node and abs(x) <= limits.MAGNITUDE and abs(y) <= limits.MAGNITUDE):
            reading.bad_rows.append(
                f"{where}: {values.quote(' '.join(fields))} is not a node with its x and y. Correct it."
            )
        elif self.nodes.get(node) not in (None, (x, y)):
            reading.bad_rows.append(f"{where}: node {node} is a duplicate, at another place. Keep one.")
        else:
            self.nodes[node] = x, y

    def rename(self, names: Mapping[str, str]) -> None:
        self.tails, self.heads = ([names.get(node, node) for node in ends] for ends in (self.tails, self.heads))
        self.nodes = {names.get(node, node): place for node, place in self.nodes.items()}
        self.zones = {names.get(node, node) for node in self.zones}

    def join(self, column: str, other: "Listing", cells: Sequence[str]) -> int:
        """Add a column from another file's rows for the same arcs. Returns how many of those rows match no arc."""
        if (self.tails, self.heads) == (other.tails, other.heads):
            self.columns[column], self.origins[column] = list(cells), (other.name, other.numbers)
            return 0
        rows = match_rows(zip(self.tails, self.heads, strict=True), zip(other.tails, other.heads, strict=True))
        self.columns[column] = ["" if row < 0 else cells[row] for row in rows]
        self.origins[column] = other.name, [0 if row < 0 else other.numbers[row] for row in rows]
        return len(cells) - sum(row >= 0 for row in rows)

    def listed_nodes(self) -> Nodes:
        xy = np.array([place or (math.nan, math.nan) for place in self.nodes.values()]).reshape(-1, 2)
        return Nodes(list(self.nodes), xy, self.zones)

    def source(self, **more: Any) -> Source:
        tail, head = (unused_name(name, self.columns) for name in ("from", "to"))
        found = {tail: Column.of(self.tails), head: Column.of(self.heads)}
        found |= {name: Column.of(self.columns.pop(name)) for name in list(self.columns)}
        return Source(
            self.name,
            np.array(self.numbers, dtype=np.int64),
            found,
            self.row_word,
            self.faults,
            {tail: Role.FROM, head: Role.TO} | {name: Role.COST for name in self.costs if name in found},
            {name: (file, np.array(numbers, dtype=np.int64)) for name, (file, numbers) in self.origins.items()},
            exact_ids=True,
            nodes=self.listed_nodes(),
            geographic=self.geographic,
            **more,
        )


def node_number(cell: str) -> str:
    """The digits of a node's number, or nothing."""
    match = re.fullmatch(r"(\d{1,18})(?:\.0*)?", cell, re.ASCII)
    return str(int(match[1])) if match else ""
