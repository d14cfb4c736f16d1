"""Guessing the columns that give a table its structure: ends, directions, ids and the keys of scenarios."""

import numpy as np

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats.reading import Role
from choquet_gui.core.formats.tabular import conventions, directions
from choquet_gui.core.formats.tabular.columns import Kind, Mask
from choquet_gui.core.formats.tabular.conventions import BOTH, find, has_word, is_named, simplified
from choquet_gui.core.formats.tabular.roles import COORDINATES, FIGURES, Guess
from choquet_gui.core.model.network import pair_keys
from choquet_gui.core.model.values import Ints

_ENDS = (Role.FROM, Role.TO)
_SURE_COUNT = 12
"""From so many rows on, a column that goes 1, 2, 3 counts the rows. In fewer rows, costs may do that by chance."""
_MOST_KEYS_TRIED = 50
"""Trying a column as the key of a long table sorts all the rows, so only the first columns are tried."""


def find_ends(guess: Guess) -> None:
    """Find the columns of the arcs' ends: by the format, by their names, or else by their order."""
    for name, role in guess.source.roles.items():
        if name not in guess.settled and role is not Role.COST and not guess.column_with(role):
            guess.give(name, role)
    if guess.source.recognised:
        _find_coordinates(guess)
        _find_ends_by_name(guess)
    lacking = [role for role in _ENDS if not guess.column_with(role)]
    coordinates_will_do = len(lacking) == len(_ENDS) and all(map(guess.column_with, COORDINATES))
    if lacking and not coordinates_will_do:
        _take_first_columns(guess, lacking)


def _find_coordinates(guess: Guess) -> None:
    """The columns of the ends' coordinates count only if all four are there."""
    roles = []
    for role in COORDINATES:
        name = guess.column_with(role) or find(guess.unsettled(), conventions.NAMED[role])
        if not name:
            return
        roles.append((name, role))
    for name, role in roles:
        guess.give(name, role)


def _find_ends_by_name(guess: Guess) -> None:
    names = conventions.find_ends(guess.names)
    if names is None:
        return
    for name, role in zip(names, _ENDS, strict=True):
        if not guess.column_with(role) and name not in guess.settled:
            guess.give(name, role)


def _take_first_columns(guess: Guess, lacking: list[Role]) -> None:
    candidates = [name for name in guess.unsettled() if not _is_identifier(name)]
    if len(candidates) < len(lacking):
        candidates = guess.unsettled()
    if len(candidates) < len(lacking):
        raise ChoquetError(f"{guess.source.name}: no column is left for the arcs' ends. Choose two (--from, --to).")
    for name, role in zip(candidates, lacking, strict=False):
        guess.give(name, role)
    guess.reading.remarks.append(
        f"Arcs are taken to run from '{guess.column_with(Role.FROM)}' to '{guess.column_with(Role.TO)}'. "
        "Other columns can be chosen (--from, --to)."
    )


def find_attributes(guess: Guess, tails: Ints, heads: Ints) -> None:
    """Find the columns that describe an arc and are no cost: its shape, its direction, its name and its ids."""
    _set_aside_the_tools_columns(guess)
    if not guess.column_with(Role.SHAPE) and (shapes := guess.unsettled(Kind.SHAPES)):
        guess.give(shapes[0], Role.SHAPE)
    if not guess.column_with(Role.DIRECTION) and not guess.column_with(Role.TWO_WAY):
        _find_direction(guess, tails, heads)
        if guess.source.measured:
            _find_direction_by_cells(guess)
    if not guess.column_with(Role.NAME):
        text_columns = [name for name in guess.unsettled(Kind.TEXT, Kind.SOME_NUMBERS) if not _is_class(guess, name)]
        if street := find(text_columns, conventions.NAMED[Role.NAME]):
            guess.give(street, Role.NAME)
    _find_ids(guess)


def _is_class(guess: Guess, name: str) -> bool:
    """Whether a column called "road" holds the roads' classes, as it does in our own exports, and not their names."""
    if simplified(name) != "road":
        return False
    if "directed" in guess.names and any(other.startswith(conventions.COST_PREFIX) for other in guess.names):
        return True
    column = guess.source.columns[name]
    return bool(column.matches(conventions.OSM_CLASSES)[~column.missing()].mean() > 0.5)


def _set_aside_the_tools_columns(guess: Guess) -> None:
    if guess.convention is None:
        return
    # "key" is left to become an id, which tells parallel arcs apart.
    no_costs = set(conventions.spellings_in(guess.convention.others)) - {"key"}
    for name in guess.unsettled():
        if simplified(name) in no_costs:
            why = f"{guess.convention.tool} does not route on it" if guess.kind(name) in FIGURES else ""
            guess.give(name, Role.UNUSED, why)


def _find_ids(guess: Guess) -> None:
    tail_position = guess.names.index(guess.column_with(Role.FROM) or guess.names[0])
    for name in guess.unsettled():
        if is_named(name, conventions.SCENARIO_KEY):
            continue
        if _is_identifier(name):
            guess.give(name, Role.ID)
        elif _counts_rows(guess, name):
            before_the_ends = guess.names.index(name) < tail_position
            if before_the_ends or len(guess.source) >= _SURE_COUNT:
                guess.give(name, Role.ID, "it only counts the rows")


def _is_identifier(name: str) -> bool:
    return is_named(name, conventions.IDENTIFIER) or has_word(name, conventions.IDENTIFIER_WORD)


def _counts_rows(guess: Guess, name: str) -> bool:
    numbers = guess.source.columns[name].plain
    if numbers is None or len(numbers) < 2:
        return False
    return numbers[0] in (0, 1) and bool((np.diff(numbers) == 1).all())


def _find_direction(guess: Guess, tails: Ints, heads: Ints) -> None:
    """Take the first column that is named like a column of directions, and whose cells bear that out."""
    spellings_by_role = {Role.DIRECTION: conventions.DIRECTION, Role.TWO_WAY: conventions.NAMED[Role.TWO_WAY]}
    for role, spellings in spellings_by_role.items():
        for spelling in spellings:
            name = find(guess.unsettled(), [spelling])
            if name and _try_as_direction(guess, name, role, tails, heads):
                return


def _find_direction_by_cells(guess: Guess) -> None:
    """Take a layer's attribute whose cells are plainly directions or, if another gives them already, point it out."""
    for name in guess.unsettled(Kind.TEXT):
        if not directions.shows_ways(name, guess.source.columns[name]):
            continue
        taken = guess.column_with(Role.DIRECTION) or guess.column_with(Role.TWO_WAY)
        if taken:
            guess.reading.remarks.append(
                f"Directions come from '{taken}'. If '{name}' gives them, say so (--role {name}=direction)."
            )
        elif not guess.lists_both_ways:
            guess.give(name, Role.DIRECTION)


def _try_as_direction(guess: Guess, name: str, role: Role, tails: Ints, heads: Ints) -> bool:
    """Give a column the role if its cells fit, and return whether they do. A misfit may be settled as unused."""
    spelling = simplified(name)
    ways = guess.ways(name, role)
    has_unknown = (ways == directions.UNKNOWN).any()
    # Gephi's "Type" is Directed or Undirected, but most columns of that name are something else.
    if spelling == "type" and (has_unknown or guess.kind(name) is not Kind.TEXT):
        return False
    if spelling.startswith("dir") and spelling != "directed" and has_unknown:
        if guess.kind(name) is Kind.NUMBERS:
            guess.give(name, Role.UNUSED)
            guess.doubts.append(
                f"'{name}' holds other numbers than 0 (both ways), 1 and -1. "
                f"If all rows are one-way arcs, say so (--role {name}=unused); otherwise correct it."
            )
        return False
    if directions.is_one_way_flag(name):
        adds_no_arcs = guess.kind(name) is Kind.EMPTY or _lists_both_ways(guess, name, ways == BOTH, tails, heads)
        if adds_no_arcs:
            guess.give(name, Role.UNUSED)
            return False
    guess.give(name, role)
    return True


def _lists_both_ways(guess: Guess, name: str, two_way: Mask, tails: Ints, heads: Ints) -> bool:
    """Whether the rows that a flag calls two-way have their opposites already, as in OSMnx's tables."""
    two_way = two_way & (tails != heads)
    if not two_way.any():
        return False
    if guess.source.two_way is not None and guess.source.two_way.all():
        return True
    along = pair_keys(tails[two_way], heads[two_way])
    against = pair_keys(heads[two_way], tails[two_way])
    share = np.isin(against, along).mean()
    if share == 1:
        guess.lists_both_ways = True
        guess.reading.remarks.append(
            "Every two-way row has its opposite in the table already, "
            f"so '{name}' adds no arcs (--role {name}=direction)."
        )
        return True
    if share > 0.5:
        guess.doubts.append(
            f"most rows that '{name}' calls two-way have their opposite in the table, but not all. Say whether to "
            f"add an opposite to them (--role {name}=direction) or to take the rows as they are (--role {name}=unused)."
        )
    return False


def may_be_long(guess: Guess) -> bool:
    """Whether a column is, or is named like, the key of a long table: one with a row for each arc and scenario."""
    if guess.column_with(Role.SCENARIO):
        return True
    pattern = f"{conventions.SCENARIO_KEY}|{conventions.OTHER_KEYS}"
    return any(is_named(name, pattern) for name in guess.names)


def find_keys(guess: Guess, pairs: Ints, *, costs_declared: bool) -> list[str]:
    """Find the columns that name each row's scenario, if the table is a long one.

    ``pairs`` has a number for each row, which the rows with the same ends share.
    """
    candidates = _key_candidates(guess)
    keys = [name for name in candidates if is_named(name, conventions.SCENARIO_KEY)]
    if keys and len(guess.columns_with(Role.COST)) > 1:
        return []
    if not keys:
        keys = _keys_of_repeated_arcs(guess, candidates, pairs, costs_declared=costs_declared)
    for name in keys:
        guess.give(name, Role.SCENARIO)
    return keys


def _key_candidates(guess: Guess) -> list[str]:
    """The unsettled columns that are not empty, and that would leave another column for the costs."""
    possible_costs = len(guess.unsettled(*FIGURES)) + len(guess.columns_with(Role.COST))
    candidates = []
    for name in guess.unsettled():
        kind = guess.kind(name)
        costs_left = possible_costs - 1 if kind in FIGURES else possible_costs
        if kind is not Kind.EMPTY and costs_left > 0:
            candidates.append(name)
    return candidates


def _keys_of_repeated_arcs(guess: Guess, candidates: list[str], pairs: Ints, *, costs_declared: bool) -> list[str]:
    """The keys of a table that has no column called scenario, but in which the same ends come again."""
    row_count = len(pairs)
    arc_count = 1 + int(np.count_nonzero(np.diff(np.sort(pairs))))
    if arc_count >= row_count:
        return []
    likely = [name for name in candidates if is_named(name, conventions.OTHER_KEYS)]
    if costs_declared:
        for name in likely:
            guess.reading.remarks.append(
                f"If '{name}' tells each arc's scenarios apart, say so (--role {name}=scenario)."
            )
        return []
    # With fewer repeats than a quarter of the rows, they are taken for parallel arcs.
    if 4 * arc_count <= 3 * row_count:
        keys = [name for name in likely if len(guess.source.columns[name].coded().texts) > 1]
        if keys:
            return keys
    if arc_count > 1 and row_count % arc_count == 0:
        return _key_by_contents(guess, candidates, pairs, rows_per_arc=row_count // arc_count)
    return []


def _key_by_contents(guess: Guess, candidates: list[str], pairs: Ints, rows_per_arc: int) -> list[str]:
    """The first column, if any, of whose values each arc has every one exactly once."""
    for name in candidates[:_MOST_KEYS_TRIED]:
        codes, texts = guess.source.columns[name].coded()
        if len(texts) != rows_per_arc:
            continue
        combinations = np.unique(np.column_stack([pairs, codes]), axis=0)
        if len(combinations) != len(pairs):
            continue
        if simplified(name) != "time":
            guess.doubts.append(
                f"each arc has a row for every value of '{name}'. Say whether these are its costs in "
                f"different scenarios (--role {name}=scenario) or different arcs (--role {name}=unused)."
            )
        return [name]
    return []
