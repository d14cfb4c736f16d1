"""What a reader hands on: a row for each arc, as columns that are not yet judged, and what it knows of the nodes."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats.reading import Reading, Role
from choquet_gui.core.formats.tabular.columns import Column, decimal_mark
from choquet_gui.core.model.towns import Centre
from choquet_gui.core.model.values import Floats, Ints


@dataclass
class Nodes:
    """``xy`` is NaN for a node without a place. ``labels`` are other names, and ``table`` the file that lists them."""

    ids: list[str] = field(default_factory=list)
    xy: Floats = field(default_factory=lambda: np.zeros((0, 2)))
    zones: set[str] = field(default_factory=set)
    labels: dict[str, str] = field(default_factory=dict)
    table: str = ""


@dataclass
class Source:
    """``numbers`` are the rows' numbers in the file, and ``faults`` the rows already known to be bad."""

    name: str
    numbers: Ints
    columns: dict[str, Column]
    row_word: str = "row"
    faults: dict[int, str] = field(default_factory=dict)
    roles: dict[str, Role] = field(default_factory=dict)
    """Those that the format settles. If one is a cost, no other cost is guessed."""
    origins: dict[str, tuple[str, Ints]] = field(default_factory=dict)
    """For a column from other rows or another file: that file's name, and each cell's row there (0 if none)."""
    aliases: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    decimal: str | None = None
    semicolons: bool = False
    recognised: bool = True
    """Whether the header was found by its words, and not by its place alone."""
    exact_ids: bool = False
    """Whether the format declares its nodes, so that ids are never a tool's way of writing others."""
    nodes: Nodes = field(default_factory=Nodes)
    geographic: bool | None = None
    keeps_closed: bool = False
    """Whether this is a file of ours, in which an arc that is infinite throughout is still an arc."""
    shares: Floats | float = 1.0
    """What each row has of its costs, where a line was cut at junctions."""
    two_way: NDArray[np.bool_] | None = None
    shapes: NDArray[Any] | None = None
    """Each row's whole line, or None, where the format has lines of its own."""
    oriented: bool = False
    """Whether each of ``shapes`` is known to run from its row's tail to its head."""
    measured: list[str] = field(default_factory=list)
    """For a layer of lines, the costs that were worked out from its geometry, the best first."""
    extras: NDArray[Any] | None = None
    credit: str = ""
    centres: list[Centre] = field(default_factory=list)
    """The map's towns and districts."""

    def __len__(self) -> int:
        return len(self.numbers)

    def place(self, row: int, column: str | None = None) -> str:
        name, numbers = self.origins.get(column or "", (self.name, self.numbers))
        if not numbers[row]:
            name, numbers = self.name, self.numbers
        return f"{name}, {self.row_word} {numbers[row]}" + ("" if column is None else f", column '{column}'")

    def sound(self) -> "Source":
        """For a table of which no row can be skipped."""
        for fault in self.faults.values():
            raise ChoquetError(fault)
        return self

    def mark(self, names: Iterable[str], reading: Reading) -> str:
        """The decimal mark of these columns."""
        found = {name: self.columns[name] for name in names}
        return reading.options.decimal or self.decimal or decimal_mark(found, self.semicolons, self.place)
