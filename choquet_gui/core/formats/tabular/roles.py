"""Which role each column has so far. The user's word comes first; ``structure`` and ``costs`` guess the rest."""

import re

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats.reading import Reading, Role
from choquet_gui.core.formats.tabular import conventions, delay_marks, directions
from choquet_gui.core.formats.tabular.columns import Kind
from choquet_gui.core.formats.tabular.conventions import COST_PREFIX, simplified
from choquet_gui.core.formats.tabular.source import Source
from choquet_gui.core.model import values

PLACES = (Role.FROM_X, Role.FROM_Y, Role.TO_X, Role.TO_Y)
FIGURES = (Kind.NUMBERS, Kind.DURATIONS)


def is_position(name: str) -> bool:
    return bool(re.fullmatch(r"(column ?|unnamed ?)?[1-9]\d{0,5}", name, re.IGNORECASE))


class Guess:
    """``doubts`` are questions that the user must settle. ``passed`` lists, by reason, columns not taken for costs."""

    def __init__(self, source: Source, reading: Reading) -> None:
        self.source, self.reading, self.names = source, reading, list(source.columns)
        self.known = source.aliases | {simplified(name): name for name in reversed(self.names)}
        self.roles = reading.roles = dict.fromkeys(self.names, Role.UNUSED)
        self.tool = conventions.recognise(self.names)
        reading.tool = self.tool.tool if self.tool else ""
        self.twins = directions.opposites(self.names)
        self.passed: dict[str, list[str]] = {}
        self.settled: set[str] = set()
        self.doubts: list[str] = []
        options = reading.options
        given = {self.column(name): role for name, role in options.roles.items()}
        for name, role in ((options.from_column, Role.FROM), (options.to_column, Role.TO)):
            if name is not None and given.setdefault(self.column(name), role) is not role:
                raise ChoquetError(
                    f"{source.name}: the column '{self.column(name)}' cannot be both ends of the arcs. "
                    "Choose two (--from, --to)."
                )
        for name, role in given.items():
            if role.single and self.of(role):
                raise ChoquetError(
                    f"{source.name}: both '{self.of(role)}' and '{name}' have the role {role}. Give it to one (--role)."
                )
            self.give(name, role)
        if delay_marks.COLUMN not in self.settled and delay_marks.has_column(source):
            self.give(delay_marks.COLUMN, Role.UNUSED)

    def of(self, role: Role) -> str | None:
        return next(iter(self.all_of(role)), None)

    def all_of(self, role: Role) -> list[str]:
        return [name for name in self.names if self.roles[name] is role]

    def give(self, name: str | None, role: Role, why: str = "") -> None:
        """``why`` says why a column that could hold costs does not."""
        if name is not None:
            self.roles[name] = role
            self.settled.add(name)
            if why:
                self.passed.setdefault(why, []).append(name)

    def open(self, *kinds: Kind) -> list[str]:
        names = (name for name in self.names if name not in self.settled)
        return [name for name in names if not kinds or self.source.columns[name].kind in kinds]

    def lookup(self, name: str, by_position: bool = True) -> str | None:
        """By its name, loosely, or by what a pair of columns is of, or by its number."""
        if found := next(
            (one for one in (name, COST_PREFIX + name) if one in self.roles), self.known.get(simplified(name))
        ):
            return found
        if found := next((one for one, (stem, _) in self.twins.items() if simplified(stem) == simplified(name)), None):
            return found
        at = int(conventions.words(name)[-1]) if by_position and is_position(name) else 0
        return self.names[at - 1] if 0 < at <= len(self.names) else None

    def column(self, name: str) -> str:
        if found := self.lookup(name):
            return found
        raise ChoquetError(
            f"{self.source.name}: there is no column {values.quote(name)}. "
            f"The columns are {values.some(self.names, 30)}."
        )
