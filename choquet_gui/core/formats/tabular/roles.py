"""Which role each column has so far. The user's word comes first; ``structure`` and ``costs`` guess the rest."""

import re

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats.reading import Reading, Role
from choquet_gui.core.formats.tabular import conventions, delay_marks, directions
from choquet_gui.core.formats.tabular.columns import Kind
from choquet_gui.core.formats.tabular.conventions import COST_PREFIX, simplified
from choquet_gui.core.formats.tabular.source import Source
from choquet_gui.core.model import values
from choquet_gui.core.model.values import Ints

COORDINATES = (Role.FROM_X, Role.FROM_Y, Role.TO_X, Role.TO_Y)
FIGURES = (Kind.NUMBERS, Kind.DURATIONS)
"""The kinds of column that can be costs."""


def is_position(name: str) -> bool:
    """Whether a name may give a column by its number, as "3" and "column 3" do."""
    return bool(re.fullmatch(r"(column ?|unnamed ?)?[1-9]\d{0,5}", name, re.IGNORECASE))


class Guess:
    """The roles of a source's columns, while they are being worked out.

    Every column begins unused and unsettled. Giving it a role, even ``Role.UNUSED``, settles it, and later guesses
    leave it alone. ``reading.roles`` is the same dictionary as ``roles``, so a dialog can show it after an error too.
    """

    def __init__(self, source: Source, reading: Reading) -> None:
        self.source = source
        self.reading = reading
        self.names = list(source.columns)
        self.by_spelling = source.aliases | conventions.by_spelling(self.names)
        self.convention = conventions.recognise(name for name in self.names if name not in source.measured)
        self.twins = directions.twins(self.names)
        self.roles = dict.fromkeys(self.names, Role.UNUSED)
        self.settled: set[str] = set()
        self.passed_over: dict[str, list[str]] = {}
        """The columns that could be costs but are not, by the reason."""
        self.doubts: list[str] = []
        """Questions that the user must settle."""
        self.lists_both_ways = False
        """Whether a two-way road is known to have a row for each direction."""
        self._letters: dict[str, str | None] = {}

        reading.roles = self.roles
        reading.tool = self.convention.tool if self.convention else ""
        self._give_chosen_roles()
        if delay_marks.COLUMN not in self.settled and delay_marks.has_column(source):
            self.give(delay_marks.COLUMN, Role.UNUSED)

    def _give_chosen_roles(self) -> None:
        for name, role in self._chosen_roles().items():
            holder = self.column_with(role)
            if role.single and holder:
                raise ChoquetError(
                    f"{self.source.name}: both '{holder}' and '{name}' have the role {role}. Give it to one (--role)."
                )
            self.give(name, role)

    def _chosen_roles(self) -> dict[str, Role]:
        """The roles that the user asks for with --role, --from and --to."""
        options = self.reading.options
        chosen = {self.resolve(name): role for name, role in options.roles.items()}
        for asked, role in ((options.from_column, Role.FROM), (options.to_column, Role.TO)):
            if asked is None:
                continue
            name = self.resolve(asked)
            if chosen.get(name, role) is not role:
                raise ChoquetError(
                    f"{self.source.name}: the column '{name}' cannot be both ends of the arcs. "
                    "Choose two (--from, --to)."
                )
            chosen[name] = role
        return chosen

    def column_with(self, role: Role) -> str | None:
        return next(iter(self.columns_with(role)), None)

    def columns_with(self, role: Role) -> list[str]:
        return [name for name in self.names if self.roles[name] is role]

    def spare_columns(self) -> list[str]:
        """The columns that take no part in the network."""
        return self.columns_with(Role.UNUSED) + self.columns_with(Role.ID)

    def kind(self, name: str) -> Kind:
        return self.source.columns[name].kind

    def ways(self, name: str, role: Role) -> Ints:
        """The way that each row runs, if a column has this role. Raises if its letters could mean two things."""
        if role is Role.DIRECTION and name not in self._letters:
            on_a_map = self.source.shapes is not None or bool(self.column_with(Role.SHAPE))
            self._letters[name] = directions.settled_letters(self.source, name, self.reading, on_a_map=on_a_map)
        return directions.ways(name, self.source.columns[name], role, self._letters.get(name))

    def give(self, name: str, role: Role, why_no_cost: str = "") -> None:
        """Settle a column's role. ``why_no_cost`` is told to the user, and completes "Not taken for a cost, as"."""
        self.roles[name] = role
        self.settled.add(name)
        if why_no_cost:
            self.passed_over.setdefault(why_no_cost, []).append(name)

    def unsettled(self, *kinds: Kind) -> list[str]:
        """The columns whose role is still open: all of them, or those of some kinds."""
        names = [name for name in self.names if name not in self.settled]
        if not kinds:
            return names
        return [name for name in names if self.kind(name) in kinds]

    def lookup(self, asked: str, *, by_position: bool = True) -> str | None:
        """The column that a user means: by its exact name, its simplified name, its pair's stem, or its number."""
        for name in (asked, COST_PREFIX + asked):
            if name in self.roles:
                return name
        spelling = simplified(asked)
        if spelling in self.by_spelling:
            return self.by_spelling[spelling]
        for name, twin in self.twins.items():
            if simplified(twin.stem) == spelling:
                return name
        if by_position and is_position(asked):
            position = int(conventions.words(asked)[-1])
            if position <= len(self.names):
                return self.names[position - 1]
        return None

    def resolve(self, asked: str) -> str:
        """Like :meth:`lookup`, but a column that is not there is an error."""
        if name := self.lookup(asked):
            return name
        raise ChoquetError(
            f"{self.source.name}: there is no column {values.quote(asked)}. "
            f"The columns are {values.some(self.names, 30)}."
        )
