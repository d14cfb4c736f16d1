"""The plan of a table's costs: which columns are the scenarios, and which hold their opposite directions."""

from collections.abc import Sequence
from typing import NamedTuple

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats.reading import Doubt, Role
from choquet_gui.core.formats.tabular import cost_guessing, structure
from choquet_gui.core.formats.tabular.columns import Kind
from choquet_gui.core.formats.tabular.conventions import COST_PREFIX, simplified
from choquet_gui.core.formats.tabular.directions import Twin
from choquet_gui.core.formats.tabular.roles import FIGURES, Guess
from choquet_gui.core.model import values
from choquet_gui.core.model.network import pair_keys
from choquet_gui.core.model.values import Ints


class Cost(NamedTuple):
    """A scenario, its column, and the column for the opposite direction if that has costs of its own."""

    scenario: str
    column: str
    opposite: str | None


class Plan(NamedTuple):
    """How a table's costs are to be read."""

    costs: list[Cost]
    keys: list[str]
    """The columns that name each row's scenario, in a long table."""
    wanted: list[str] | None
    """The scenarios of a long table that the user asks for, or None for all."""
    signs: tuple[str, str] | None
    """A forward and a backward column that are no scenario, but negative where a road does not run that way."""
    guessed: list[str]
    """The columns that we, and not the user or the format, took for costs."""


def plan(guess: Guess, tails: Ints, heads: Ints) -> Plan:
    """Give the remaining columns their roles. ``tails`` and ``heads`` say which rows join the same nodes."""
    # --scenarios names either columns or the scenarios of a long table.
    asked = guess.reading.options.scenarios
    if asked is not None and _are_columns(guess, asked):
        chosen = _take_asked_costs(guess, asked)
        wanted = None
        declared = True
    else:
        chosen = _take_declared_costs(guess)
        wanted = None if asked is None else list(asked)
        declared = bool(chosen) or Role.COST in guess.source.roles.values()

    structure.find_attributes(guess, tails, heads)
    keys = guess.columns_with(Role.SCENARIO)
    if not keys:
        keys = structure.find_keys(guess, pair_keys(tails, heads), costs_declared=declared)
    if wanted is not None and not keys:
        # The table is not a long one, so the names must be columns after all.
        chosen = _take_asked_costs(guess, wanted)
        wanted = None
        declared = True

    guessed = [] if declared else cost_guessing.find_costs(guess, is_long=bool(keys))
    names = list(dict.fromkeys(chosen + guess.columns_with(Role.COST)))
    costs = _with_opposites(guess, names)
    _account_for_the_rest(guess, costs_declared=declared)
    if guess.doubts:
        raise Doubt(f"{guess.source.name}: {guess.doubts[0]}")
    if not costs:
        raise _no_costs(guess)
    return Plan(costs, keys, wanted, _signs(guess, costs), guessed)


def _are_columns(guess: Guess, asked: Sequence[str]) -> bool:
    # A long table's scenarios can be numbers, such as hours, which are then no positions of columns.
    by_position = not structure.may_be_long(guess)
    return all(guess.lookup(name, by_position=by_position) for name in asked)


def _take_asked_costs(guess: Guess, asked: Sequence[str]) -> list[str]:
    """Make the columns that the user lists the only costs."""
    chosen = [guess.resolve(name) for name in asked]
    for name in guess.columns_with(Role.COST):
        guess.give(name, Role.UNUSED)
    for name in chosen:
        guess.give(name, Role.COST)
    return chosen


def _take_declared_costs(guess: Guess) -> list[str]:
    """Make costs of the columns that the format declares or, failing that, of those headed "cost:"."""
    chosen = [name for name in guess.unsettled() if guess.source.roles.get(name) is Role.COST]
    if not chosen:
        chosen = [name for name in guess.unsettled() if name.startswith(COST_PREFIX)]
    for name in chosen:
        guess.give(name, Role.COST)
    return chosen


def _with_opposites(guess: Guess, names: list[str]) -> list[Cost]:
    """Pair each cost with the column of its other direction: its twin by name, or the next that the user marked."""
    twins = _take_twins(guess, names)
    taken = {twin.column for twin in twins.values()}
    loose_opposites = [name for name in guess.columns_with(Role.REVERSE) if name not in taken]
    if loose_opposites:
        unpaired = [name for name in names if name not in twins]
        if len(loose_opposites) != len(unpaired):
            raise ChoquetError(
                f"{guess.source.name}: it is not clear which cost '{loose_opposites[0]}' is the opposite of. "
                "Give each cost one such column (--role)."
            )
        for name, opposite in zip(unpaired, loose_opposites, strict=True):
            twins[name] = Twin(opposite, stem=name)
    costs = []
    for name in names:
        if name in twins:
            costs.append(Cost(twins[name].stem, name, opposite=twins[name].column))
        else:
            costs.append(Cost(_scenario_name(guess, name), name, opposite=None))
    return costs


def _take_twins(guess: Guess, names: list[str]) -> dict[str, Twin]:
    """Make the costs' twins their opposites, unless a twin has another role already."""
    twins = {name: guess.twins[name] for name in names if name in guess.twins}
    for twin in twins.values():
        if twin.column not in guess.settled:
            guess.give(twin.column, Role.REVERSE)
    return {name: twin for name, twin in twins.items() if guess.roles[twin.column] is Role.REVERSE}


def _scenario_name(guess: Guess, column: str) -> str:
    if column in guess.source.roles:
        return column
    return column.removeprefix(COST_PREFIX) or column


def _account_for_the_rest(guess: Guess, *, costs_declared: bool) -> None:
    """Settle the remaining columns as unused, and tell the user of each that might have been a cost."""
    reasons = dict.fromkeys(FIGURES, "other columns are the costs")
    reasons[Kind.SOME_NUMBERS] = "most of it is text"
    reasons[Kind.AMOUNTS] = "its figures are not plain numbers"
    if not (guess.convention or costs_declared or guess.source.measured):
        reasons[Kind.EMPTY] = "it is empty"
    for name in guess.unsettled():
        guess.give(name, Role.UNUSED, reasons.get(guess.kind(name), ""))
    for why, names in guess.passed_over.items():
        guess.reading.remarks.append(
            f"Not taken for a cost, as {why}: {values.some(names)}. It can be chosen (--scenarios)."
        )


def _no_costs(guess: Guess) -> ChoquetError:
    figures = [name for name in guess.spare_columns() if guess.kind(name) in FIGURES]
    offered = f"The columns with numbers are {values.some(figures, 30)}." if figures else "It has no column of numbers."
    return ChoquetError(f"{guess.source.name}: no column of costs is chosen (--scenarios). {offered}")


def _signs(guess: Guess, costs: list[Cost]) -> tuple[str, str] | None:
    """pgRouting's cost and reverse_cost say which ways a road runs, even if another column is the scenario."""
    if guess.column_with(Role.DIRECTION) or any(cost.opposite for cost in costs):
        return None
    for name, twin in guess.twins.items():
        has_another_use = guess.roles[twin.column] is Role.COST or twin.column in guess.reading.options.roles
        if simplified(name) == "cost" and not has_another_use:
            return name, twin.column
    return None
