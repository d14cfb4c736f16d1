"""What every network reader is given, and what it hands on: arcs as columns of text, not yet judged."""

import re
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from choquet_gui.core import limits
from choquet_gui.core.cancelling import Tick, no_tick
from choquet_gui.core.formats import files, numerals
from choquet_gui.core.model import values
from choquet_gui.core.model.values import Floats


@dataclass(frozen=True)
class ImportOptions:
    """None means: work it out from the file.

    ``coordinates`` is "degrees" or "plane"; ``decimal`` "point" or "comma".
    """

    nodes: Path | None = None
    scenarios: Sequence[str] | None = None
    from_column: str | None = None
    to_column: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    coordinates: str | None = None
    two_way: bool = False
    skip_bad_rows: bool = False


@dataclass
class Reading:
    """One import: its options, and what there is to tell about it."""

    options: ImportOptions = field(default_factory=ImportOptions)
    tick: Tick = no_tick
    rows_read: int = 0
    remarks: list[str] = field(default_factory=list)
    bad_rows: list[str] = field(default_factory=list)
    preview: list[list[str]] = field(default_factory=list)
    """The header and the first rows, for a dialog."""
    ends: tuple[str, str] | None = None
    """The from and to columns, where the format lets them be chosen."""
    sheets: list[str] = field(default_factory=list)
    candidates: list[str] = field(default_factory=list)
    chosen: list[str] = field(default_factory=list)

    def advance(self, rows: int) -> None:
        self.rows_read += rows
        self.tick()

    def text(self, path: Path) -> str:
        data = files.read_bytes(path, self.tick)
        return self.decoded(path, data, self.options.encoding)

    def decoded(self, path: Path, data: bytes, encoding: str | None) -> str:
        with files.naming(path):
            text, remark = files.decode(data, encoding)
        if remark:
            self.remarks.append(f"{path.name}, {remark} If names look wrong, choose the encoding (--encoding).")
        return text.rstrip("\x1a")

    def lines(self, path: Path) -> Iterable[tuple[int, str]]:
        """The lines that are not blank, with their numbers."""
        for number, match in enumerate(re.finditer(r"([^\r\n]*)(?:\r*\n|\r|\Z)", self.text(path)), 1):
            if not number % 4096:
                self.advance(4096)
            if match[1].strip():
                yield number, match[1]


@dataclass
class Source:
    """A row for each arc. ``faults`` are rows already known to be bad; ``nodes`` maps ids to places, or to None."""

    name: str
    unit: str = "row"
    numbers: list[int] = field(default_factory=list)
    tails: list[str] = field(default_factory=list)
    heads: list[str] = field(default_factory=list)
    columns: dict[str, list[str]] = field(default_factory=dict)
    origins: dict[str, tuple[str, Sequence[int]]] = field(default_factory=dict)
    """For a column that comes from other rows or another file: that file's name, and each cell's row there (0 if none).
    """
    aliases: dict[str, str] = field(default_factory=dict)
    defaults: list[str] = field(default_factory=list)
    faults: dict[int, str] = field(default_factory=dict)
    decimal: str | None = "point"
    semicolons: bool = False
    nodes: dict[str, tuple[float, float] | None] = field(default_factory=dict)
    zones: set[str] = field(default_factory=set)
    geographic: bool | None = None
    two_way: set[int] = field(default_factory=set)
    shapes: dict[int, str] = field(default_factory=dict)

    def place(self, row: int, column: str | None = None) -> str:
        name, numbers = self.origins.get(column or "", (self.name, self.numbers))
        if not numbers[row]:
            name, numbers = self.name, self.numbers
        return f"{name}, {self.unit} {numbers[row]}" + ("" if column is None else f", column '{column}'")

    def add_place(self, where: str, fields: Sequence[str], reading: Reading, numbered: bool = True) -> None:
        """Take a node's id, x and y."""
        node, *axes = (*fields, "", "", "")[:3]
        node, (x, y) = node_number(node) if numbered else node, (numerals.number(axis, "point") for axis in axes)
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
        self.nodes = {names[node]: place for node, place in self.nodes.items()}
        self.zones = {names[node] for node in self.zones}

    def join(self, column: str, other: "Source", cells: Sequence[str]) -> int:
        """Add a column from another file's rows for the same arcs. Returns how many of those rows match no arc."""
        if (self.tails, self.heads) == (other.tails, other.heads):
            self.columns[column], self.origins[column] = list(cells), (other.name, other.numbers)
            return 0
        rows = match_rows(zip(self.tails, self.heads, strict=True), zip(other.tails, other.heads, strict=True))
        self.columns[column] = ["" if row < 0 else cells[row] for row in rows]
        self.origins[column] = other.name, [0 if row < 0 else other.numbers[row] for row in rows]
        return len(cells) - sum(row >= 0 for row in rows)


def node_number(cell: str) -> str:
    """The digits of a node's number, or nothing."""
    match = re.fullmatch(r"(\d{1,18})(?:\.0*)?", cell, re.ASCII)
    return str(int(match[1])) if match else ""


def occurrences(keys: Iterable[Hashable]) -> Iterable[tuple[Hashable, int]]:
    """Each key with how often it has come so far, which tells parallel arcs apart."""
    seen: Counter[Hashable] = Counter()
    for key in keys:
        seen[key] += 1
        yield key, seen[key]


def match_rows(wanted: Iterable[Hashable], offered: Iterable[Hashable]) -> list[int]:
    """For each wanted key its position among those offered, or -1. Equal keys are matched in order."""
    positions = {key: row for row, key in enumerate(occurrences(offered))}
    return [positions.get(key, -1) for key in occurrences(wanted)]


def simplified(name: str) -> str:
    """A column's name without case, spaces or punctuation."""
    return re.sub(r"[\W_]+", "", name.casefold())


def is_identifier(name: str) -> bool:
    """Whether a column of numbers is named like something that is no cost."""
    pattern = (
        r"(arc|edge|link|row|osm|object|way|[fg])?(id|no|nr|number|index|key)|unnamed\d+|name|label|oneway|reversed"
    )
    return bool(
        re.fullmatch(pattern, simplified(name))
        or re.fullmatch(r"(from|to)?(lon|lat)|(from|to)[xy]|\w*[_ ]id", name.casefold())
    )


def line_string(points: Floats) -> str:
    return "LINESTRING (" + ", ".join(f"{x!r} {y!r}" for x, y in points.tolist()) + ")"


def read_line_string(text: str) -> Floats | None:
    match = re.fullmatch(r"\s*(?:MULTI)?LINESTRING\s*Z?M?\s*\(+([^()]*)\)+\s*", text, re.IGNORECASE)
    try:
        points: Any = (
            np.array([point.split()[:2] for point in match[1].split(",")], dtype=np.float64) if match else None
        )
    except ValueError:
        return None
    return (
        points if points is not None and points.shape[1:] == (2,) and (abs(points) <= limits.MAGNITUDE).all() else None
    )
