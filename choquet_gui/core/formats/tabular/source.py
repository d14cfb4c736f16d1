"""What a reader hands on: a row for each arc, as columns that are not yet judged, and what it knows of the nodes."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats.reading import Reading, Role
from choquet_gui.core.formats.tabular.columns import Column, Mask, decimal_mark
from choquet_gui.core.model.network import Network, Objects
from choquet_gui.core.model.towns import Centre
from choquet_gui.core.model.turns import Turns
from choquet_gui.core.model.values import Floats, Ints


@dataclass
class Nodes:
    """The nodes that a file lists, apart from its arcs."""

    ids: list[str] = field(default_factory=list)
    xy: Floats = field(default_factory=lambda: np.zeros((0, 2)))
    """NaN for a node without a place."""
    zones: set[str] = field(default_factory=set)
    """The nodes that no path may pass through."""
    labels: dict[str, str] = field(default_factory=dict)
    """Other names, by id."""
    table: str = ""
    """The name of the node table, if they come from one."""


class Origin(NamedTuple):
    """Where a column from another file comes from. ``numbers`` has each cell's row there, or 0 if it has none."""

    file: str
    numbers: Ints


class TurnRules(Protocol):
    """What a file says of turns, in terms of its own rows."""

    def turns(self, network: Network, rows: Ints, backward: Mask, reading: Reading) -> Turns:
        """The turns of the assembled network. Each of its arcs has a row, and may run against that row."""


@dataclass
class Source:
    """A table of arcs as its reader found it. Rows are counted from 0, and ``name`` is the file's, for messages."""

    name: str
    numbers: Ints
    """Each row's number in the file."""
    columns: dict[str, Column]
    row_word: str = "row"
    """What the format calls a row, such as "line" or "edge"."""
    faults: dict[int, str] = field(default_factory=dict)
    """The message for each row that is already known to be bad."""
    roles: dict[str, Role] = field(default_factory=dict)
    """The roles that the format settles. If one is a cost, no other cost is guessed."""
    no_costs: set[str] = field(default_factory=set)
    """The columns that the format knows to be no costs, whatever figures they hold."""
    origins: dict[str, Origin] = field(default_factory=dict)
    aliases: dict[str, str] = field(default_factory=dict)
    """Columns by other simplified names that a user may ask for."""
    units: dict[str, str] = field(default_factory=dict)
    """The unit of each column for which the format gives one."""
    decimal: str | None = None
    """The decimal mark, if the format settles it."""
    semicolons: bool = False
    """Whether semicolons separate the cells, which hints at a decimal comma."""
    recognised: bool = True
    """Whether the header was found by its words, and not by its place alone."""
    exact_ids: bool = False
    """Whether the format declares its nodes, so that 2.0 is never another spelling of 2."""
    nodes: Nodes = field(default_factory=Nodes)
    geographic: bool | None = None
    """Whether the coordinates are longitude and latitude, or None if the file does not say."""
    keeps_closed: bool = False
    """Whether an arc that is infinite in every scenario is still an arc, as it is in our own files."""
    shares: Floats | float = 1.0
    """The fraction of its costs that each row bears, where a line was cut at junctions."""
    feature_count: int = 0
    """For a layer, how many features it has. One may give several rows, or none."""
    two_way: Mask | None = None
    """The rows that the format itself makes two-way."""
    shapes: Objects | None = None
    """Each row's whole line, or None, where the format has lines of its own."""
    oriented: bool = False
    """Whether each of ``shapes`` is known to run from its row's tail to its head."""
    measured: list[str] = field(default_factory=list)
    """For a layer of lines, the costs that were worked out from its geometry: the best first, and the length last."""
    extras: Objects | None = None
    """Each row's extras, if the reader has them ready."""
    credit: str = ""
    centres: list[Centre] = field(default_factory=list)
    """The map's towns and districts."""
    turn_rules: TurnRules | None = None

    def __len__(self) -> int:
        return len(self.numbers)

    def place(self, row: int, column: str | None = None) -> str:
        """Where a row or a cell is, for a message: "roads.csv, row 14, column 'rain'"."""
        if column is None:
            return f"{self.name}, {self.row_word} {self.numbers[row]}"
        origin = self.origins.get(column)
        if origin is None or not origin.numbers[row]:
            origin = Origin(self.name, self.numbers)
        return f"{origin.file}, {self.row_word} {origin.numbers[row]}, column '{column}'"

    def refuse_bad_rows(self) -> None:
        """Raise the first fault. This is for a table of which no row can be skipped."""
        if self.faults:
            raise ChoquetError(next(iter(self.faults.values())))

    def decimal_mark(self, names: Iterable[str], reading: Reading) -> str:
        """The decimal mark of these columns: the user's, the format's, or the one that their cells show."""
        columns = {name: self.columns[name] for name in names}
        if any(column.is_written for column in columns.values()):
            reading.heeded_options.add("decimal")
        return reading.options.decimal or self.decimal or decimal_mark(columns, self.semicolons, self.place)
