"""One import: what the user may ask of it, and what it has to tell."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from pathlib import Path

from choquet_gui.core.cancelling import Tick, no_tick
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import files
from choquet_gui.core.model import values


class Role(StrEnum):
    """What a column holds. The values are the command line's words."""

    FROM = "from"
    TO = "to"
    COST = "cost"
    REVERSE = "reverse-cost"
    DIRECTION = "direction"
    TWO_WAY = "two-way"
    SCENARIO = "scenario"
    FROM_X = "from-x"
    FROM_Y = "from-y"
    TO_X = "to-x"
    TO_Y = "to-y"
    SHAPE = "shape"
    NAME = "name"
    ID = "id"
    UNUSED = "unused"

    @property
    def single(self) -> bool:
        """Whether only one column can have it."""
        return self not in (Role.COST, Role.REVERSE, Role.SCENARIO, Role.ID, Role.UNUSED)


DECIMALS = {"point": "Point: 1,250.5", "comma": "Comma: 1.250,5"}
OSM_CREDIT = "© OpenStreetMap contributors"
COST_ROWS = {"scenarios": "Scenarios", "arcs": "Arcs"}
LAYOUTS = {"arcs": "A row for each arc", "matrix": "Adjacency matrix"}
ZEROS = {"absent": "No arc", "free": "An arc that costs nothing"}


def read_box(text: str) -> tuple[float, float, float, float]:
    sides = [values.number(side, "The box") for side in re.split(r"[,;\s]+", text.strip())]
    if len(sides) != 4 or sides[0] >= sides[2] or sides[1] >= sides[3]:
        raise ChoquetError(f"The box: {values.quote(text)} is not west, south, east and north, in that order.")
    return sides[0], sides[1], sides[2], sides[3]


class Doubt(ChoquetError):
    """Two readings of the columns are plausible. Setting their roles settles it."""


@dataclass(frozen=True)
class ImportOptions:
    """None means: work it out from the file. docs/importing.md explains each."""

    nodes: Path | None = None
    costs: Path | None = None
    cost_rows: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    header: bool | None = None
    layout: str | None = None
    zeros: str | None = None
    scenarios: Sequence[str] | None = None
    from_column: str | None = None
    to_column: str | None = None
    roles: Mapping[str, Role] = field(default_factory=dict)
    decimal: str | None = None
    coordinates: str | None = None
    two_way: bool = False
    merge_ids: bool = False
    skip_bad_rows: bool = False
    mode: str | None = None
    bbox: tuple[float, float, float, float] | None = None
    crs: str | None = None
    tolerance: float | None = None
    speed: float | None = None
    one_way: bool = False
    largest: bool = False

    def reads_like(self, other: "ImportOptions") -> bool:
        """Whether what was read from the files under the other options serves for these too."""
        later = (
            "scenarios",
            "from_column",
            "to_column",
            "roles",
            "two_way",
            "merge_ids",
            "skip_bad_rows",
            "one_way",
            "largest",
        )
        return replace(self, **{name: getattr(other, name) for name in later}) == other


@dataclass
class Reading:
    options: ImportOptions = field(default_factory=ImportOptions)
    tick: Tick = no_tick
    rows_read: int = 0
    remarks: list[str] = field(default_factory=list)
    bad_rows: list[str] = field(default_factory=list)
    sheets: list[str] = field(default_factory=list)
    preview: list[list[str]] = field(default_factory=list)
    """The header and the first rows, for a dialog."""
    roles: dict[str, Role] = field(default_factory=dict)
    tool: str = ""
    """Whose conventions the columns follow."""
    offers: set[str] = field(default_factory=set)
    """The options that this file gives cause for, beyond the usual ones."""
    aliases: dict[str, str] = field(default_factory=dict)
    """Other names that a node can be asked for by."""
    strays: Sequence[int] = ()
    """The arcs that lie outside the largest piece of the network."""

    def resumed(self, options: ImportOptions, tick: Tick) -> "Reading":
        """A copy that goes on from here, so that the files need not be read again."""
        copies = {name: getattr(self, name).copy() for name in ("remarks", "bad_rows", "offers", "aliases")}
        return replace(self, options=options, tick=tick, **copies)

    def summary(self) -> list[str]:
        """The columns of each role."""
        found = {role: [name for name, given in self.roles.items() if given is role] for role in Role}
        parts = {role: f"{role}: {values.some(names)}" for role, names in found.items() if names}
        groups = [(Role.FROM, Role.TO, Role.DIRECTION, Role.TWO_WAY), (Role.COST, Role.REVERSE, Role.SCENARIO)]
        lines = ["; ".join(parts.pop(role) for role in group if role in parts) for group in groups]
        heading = f"The columns, read as {self.tool} writes them" if self.tool else "The columns"
        return [
            f"{heading} (--role COLUMN=ROLE):",
            *(f"  {line}" for line in (*lines, "; ".join(parts.values())) if line),
        ]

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
