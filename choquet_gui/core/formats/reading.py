"""The options of an import, and the record of what it found and has to tell the user."""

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
        """Whether at most one column can have this role."""
        return self not in (Role.COST, Role.REVERSE, Role.SCENARIO, Role.ID, Role.UNUSED)


OSM_CREDIT = "© OpenStreetMap contributors"

# The values that some of the options take, with their titles in a dialog.
DECIMALS = {"point": "Point: 1,250.5", "comma": "Comma: 1.250,5"}
COST_ROWS = {"scenarios": "Scenarios", "arcs": "Arcs"}
LAYOUTS = {"arcs": "A row for each arc", "matrix": "Adjacency matrix"}
LETTERS = {"false-true": "False and true", "forward-backward": "Forward and backward"}
ZEROS = {"absent": "No arc", "free": "An arc that costs nothing"}

_LINES_PER_TICK = 4096
_LINE = re.compile(r"([^\r\n]*)(?:\r*\n|\r|\Z)")
_DOS_END_OF_FILE = "\x1a"
_ASSEMBLY_OPTIONS = (
    "scenarios",
    "from_column",
    "to_column",
    "roles",
    "two_way",
    "merge_ids",
    "skip_bad_rows",
    "largest",
)
"""The options that can change without the files being read again."""
_END_ROLES = (Role.FROM, Role.TO, Role.DIRECTION, Role.TWO_WAY)
_COST_ROLES = (Role.COST, Role.REVERSE, Role.SCENARIO)
_OTHER_ROLES = tuple(role for role in Role if role not in _END_ROLES + _COST_ROLES)


def read_box(text: str) -> tuple[float, float, float, float]:
    """West, south, east and north, from four numbers with commas, semicolons or spaces between them."""
    sides = [values.number(side, "The box") for side in re.split(r"[,;\s]+", text.strip())]
    if len(sides) == 4:
        west, south, east, north = sides
        if west < east and south < north:
            return west, south, east, north
    raise ChoquetError(f"The box: {values.quote(text)} is not west, south, east and north, in that order.")


class Doubt(ChoquetError):
    """Two readings of the columns are plausible. Setting their roles settles it."""


@dataclass(frozen=True)
class ImportOptions:
    """What the user asks of an import. An option left at None is worked out from the file. See docs/importing.md."""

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
    letters: str | None = None
    ignore_tags: bool = False
    ignore_levels: bool = False
    loose_ends: bool = False
    ignore_restrictions: bool = False

    def reads_like(self, other: "ImportOptions") -> bool:
        """Whether what was read from the files under the other options serves for these too."""
        assembly_options = {name: getattr(other, name) for name in _ASSEMBLY_OPTIONS}
        return replace(self, **assembly_options) == other

    def end_column(self, end: Role) -> str | None:
        """The column that the user gives for the arcs' tails (``Role.FROM``) or heads."""
        named = self.from_column if end is Role.FROM else self.to_column
        return named or next((name for name, role in self.roles.items() if role is end), None)


@dataclass
class Reading:
    """One import in progress. Readers take their options from it, and leave in it what the user should know."""

    options: ImportOptions = field(default_factory=ImportOptions)
    tick: Tick = no_tick
    rows_read: int = 0
    remarks: list[str] = field(default_factory=list)
    bad_rows: list[str] = field(default_factory=list)
    """A message for each faulty row. They stop the import, unless the options say to skip such rows."""
    sheets: list[str] = field(default_factory=list)
    """The sheets or layers that the file offers."""
    preview: list[list[str]] = field(default_factory=list)
    """The header and the first rows, for a dialog."""
    roles: dict[str, Role] = field(default_factory=dict)
    tool: str = ""
    """The program whose column names the file uses, if one was recognised."""
    extra_options: set[str] = field(default_factory=set)
    """The names of further options that apply to this file, for a dialog to show."""
    heeded_options: set[str] = field(default_factory=set)
    """The names of more options that would change how this file is read, though nothing in it calls for them."""
    suits_one_mode: bool = False
    """Whether the file was made for some mode of travel already, so that none is applied unless it is chosen."""
    aliases: dict[str, str] = field(default_factory=dict)
    """Other names that a node can be asked for by."""
    strays: Sequence[int] = ()
    """The arcs that lie outside the largest piece of the network."""

    def resumed(self, options: ImportOptions, tick: Tick) -> "Reading":
        """A copy that goes on from here, so that the files need not be read again."""
        return replace(
            self,
            options=options,
            tick=tick,
            remarks=self.remarks.copy(),
            bad_rows=self.bad_rows.copy(),
            extra_options=self.extra_options.copy(),
            heeded_options=self.heeded_options.copy(),
            aliases=self.aliases.copy(),
        )

    def summary(self) -> list[str]:
        """Lines that tell which columns have which role: a heading, then the ends, the costs and the rest."""
        heading = f"The columns, read as {self.tool} writes them" if self.tool else "The columns"
        lines = [f"{heading} (--role COLUMN=ROLE):"]
        for group in (_END_ROLES, _COST_ROLES, _OTHER_ROLES):
            parts = []
            for role in group:
                columns = [column for column, given in self.roles.items() if given is role]
                if columns:
                    parts.append(f"{role}: {values.some(columns)}")
            if parts:
                lines.append("  " + "; ".join(parts))
        return lines

    def advance(self, rows: int) -> None:
        """Count rows as read, and give the user a chance to cancel."""
        self.rows_read += rows
        self.tick()

    def text(self, path: Path) -> str:
        """A file's text, unpacked and decoded."""
        data = files.read_bytes(path, self.tick)
        return self.decoded(path, data, self.options.encoding)

    def decoded(self, path: Path, data: bytes, encoding: str | None) -> str:
        """The text of bytes that came from ``path``. An encoding that has to be assumed gets a remark."""
        if not data.isascii() and not files.marks_its_encoding(data):
            self.heeded_options.add("encoding")
        with files.naming(path):
            text, remark = files.decode(data, encoding)
        if remark:
            self.remarks.append(f"{path.name}, {remark} If names look wrong, choose the encoding (--encoding).")
        return text.rstrip(_DOS_END_OF_FILE)

    def lines(self, path: Path) -> Iterable[tuple[int, str]]:
        """The lines that are not blank, with their numbers."""
        for number, match in enumerate(_LINE.finditer(self.text(path)), start=1):
            if number % _LINES_PER_TICK == 0:
                self.advance(_LINES_PER_TICK)
            line = match[1]
            if line.strip():
                yield number, line
