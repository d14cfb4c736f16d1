"""Guessing the columns that give a table its structure: ends, directions, ids and the keys of scenarios."""

import re

import numpy as np

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats.reading import Role
from choquet_gui.core.formats.tabular import conventions, directions
from choquet_gui.core.formats.tabular.columns import Kind
from choquet_gui.core.formats.tabular.conventions import BOTH, find, has_word, simplified
from choquet_gui.core.formats.tabular.roles import FIGURES, PLACES, Guess
from choquet_gui.core.model.network import pair_keys
from choquet_gui.core.model.values import Ints


def find_ends(guess: Guess) -> None:
    for name, role in guess.source.roles.items():
        if name not in guess.settled and role is not Role.COST and not guess.of(role):
            guess.give(name, role)
    places = [guess.of(role) or find(guess.open(), conventions.NAMED[role]) for role in PLACES]
    for axis, role in zip(places, PLACES, strict=True) if all(places) and guess.source.recognised else ():
        guess.give(axis, role)
    lacking = [role for role in (Role.FROM, Role.TO) if not guess.of(role)]
    for role in lacking:
        side = role is Role.TO
        pair = conventions.find_ends(guess.names) if guess.source.recognised else None
        guess.give(pair[side] if pair and pair[side] not in guess.settled else None, role)
    lacking = [role for role in lacking if not guess.of(role)]
    if not lacking or (len(lacking) == 2 and all(map(guess.of, PLACES))):
        return
    titled = [name for name in guess.open() if not _is_identifier(name)]
    titled = titled if len(titled) >= len(lacking) else guess.open()
    if len(titled) < len(lacking):
        raise ChoquetError(f"{guess.source.name}: no column is left for the arcs' ends. Choose two (--from, --to).")
    for name, role in zip(titled, lacking, strict=False):
        guess.give(name, role)
    guess.reading.remarks.append(
        f"Arcs are taken to run from '{guess.of(Role.FROM)}' to '{guess.of(Role.TO)}'. "
        "Other columns can be chosen (--from, --to)."
    )


def describe(guess: Guess, tails: Ints, heads: Ints) -> None:
    """Find the columns that say something other than a cost."""
    own = set(conventions.spelled(guess.tool.others)) if guess.tool else set()
    for name in guess.open():
        if simplified(name) in own and simplified(name) != "key":
            guess.give(
                name,
                Role.UNUSED,
                f"{guess.reading.tool} does not route on it" * (guess.source.columns[name].kind in FIGURES),
            )
    if not guess.of(Role.SHAPE):
        guess.give(next(iter(guess.open(Kind.SHAPES)), None), Role.SHAPE)
    if not guess.of(Role.DIRECTION) and not guess.of(Role.TWO_WAY):
        _find_direction(guess, tails, heads)
    if not guess.of(Role.NAME):
        guess.give(find(guess.open(Kind.TEXT, Kind.SOME_NUMBERS), conventions.NAMED[Role.NAME]), Role.NAME)
    first_end = guess.names.index(guess.of(Role.FROM) or guess.names[0])
    for name in guess.open():
        if re.fullmatch(conventions.SCENARIO_KEY, simplified(name)):
            continue
        if _is_identifier(name):
            guess.give(name, Role.ID)
        elif _counts_rows(guess, name) and (guess.names.index(name) < first_end or len(guess.source) > 11):
            guess.give(name, Role.ID, "it only counts the rows")


def _counts_rows(guess: Guess, name: str) -> bool:
    found = guess.source.columns[name].plain
    return found is not None and len(found) > 1 and found[0] in (0, 1) and bool((np.diff(found) == 1).all())


def _find_direction(guess: Guess, tails: Ints, heads: Ints) -> None:
    for role, spellings in (
        (Role.DIRECTION, conventions.DIRECTION),
        (Role.TWO_WAY, conventions.NAMED[Role.TWO_WAY]),
    ):
        for name in filter(None, (find(guess.open(), [spelling]) for spelling in spellings)):
            column, spelled = guess.source.columns[name], simplified(name)
            ways = directions.ways(name, column, role)
            unknown = (ways == directions.UNKNOWN).any()
            if spelled == "type" and (unknown or column.kind is not Kind.TEXT):
                continue
            if spelled.startswith("dir") and spelled != "directed" and unknown:
                if column.kind is Kind.NUMBERS:
                    guess.give(name, Role.UNUSED)
                    guess.doubts.append(
                        f"'{name}' holds other numbers than 0 (both ways), 1 and -1. "
                        f"If all rows are one-way arcs, say so (--role {name}=unused); otherwise correct it."
                    )
                continue
            if spelled in conventions.ONE_WAY and (
                column.kind is Kind.EMPTY or _lists_both_ways(guess, name, ways == BOTH, tails, heads)
            ):
                guess.give(name, Role.UNUSED)
                continue
            guess.give(name, role)
            return


def _lists_both_ways(guess: Guess, name: str, both: np.ndarray, tails: Ints, heads: Ints) -> bool:
    """OSMnx flags a two-way street, and has a row for each direction too."""
    both = both & (tails != heads)
    if not both.any() or (guess.source.two_way is not None and guess.source.two_way.all()):
        return bool(both.any())
    share = np.isin(pair_keys(heads[both], tails[both]), pair_keys(tails[both], heads[both])).mean()
    if share == 1:
        guess.reading.remarks.append(
            "Every two-way row has its opposite in the table already, "
            f"so '{name}' adds no arcs (--role {name}=direction)."
        )
    elif share > 0.5:
        guess.doubts.append(
            f"most rows that '{name}' calls two-way have their opposite in the table, but not all. Say whether to "
            f"add an opposite to them (--role {name}=direction) or to take the rows as they are (--role {name}=unused)."
        )
    return bool(share == 1)


def has_key(guess: Guess) -> bool:
    pattern = f"{conventions.SCENARIO_KEY}|{conventions.OTHER_KEYS}"
    return bool(guess.of(Role.SCENARIO)) or any(re.fullmatch(pattern, simplified(name)) for name in guess.names)


def find_keys(guess: Guess, pairs: Ints, fixed: bool) -> list[str]:
    """The columns that name the scenario, in a table with a row for each arc and scenario."""
    names = [name for name in guess.open() if guess.source.columns[name].kind is not Kind.EMPTY]
    others = len(guess.open(*FIGURES)) + len(guess.all_of(Role.COST))
    names = [name for name in names if others > (guess.source.columns[name].kind in FIGURES)]
    keys = [name for name in names if re.fullmatch(conventions.SCENARIO_KEY, simplified(name))]
    if keys and len(guess.all_of(Role.COST)) > 1:
        return []
    ordered = np.sort(pairs)
    arcs = 1 + int(np.count_nonzero(np.diff(ordered)))
    if not keys and not fixed and arcs < len(pairs):
        keys = [name for name in names if re.fullmatch(conventions.OTHER_KEYS, simplified(name))]
        keys = [name for name in keys if len(guess.source.columns[name].coded()[1]) > 1 and 4 * arcs <= 3 * len(pairs)]
        if not keys and len(pairs) % arcs == 0 and arcs > 1:
            keys = [name for name in names[:50] if _crosses(guess, name, pairs, len(pairs) // arcs)][:1]
            if keys and simplified(keys[0]) != "time":
                guess.doubts.append(
                    f"each arc has a row for every value of '{keys[0]}'. Say whether these are its costs in "
                    f"different scenarios (--role {keys[0]}=scenario) or different arcs (--role {keys[0]}=unused)."
                )
    elif not keys and arcs < len(pairs):
        for name in (name for name in names if re.fullmatch(conventions.OTHER_KEYS, simplified(name))):
            guess.reading.remarks.append(
                f"If '{name}' tells each arc's scenarios apart, say so (--role {name}=scenario)."
            )
    for name in keys:
        guess.give(name, Role.SCENARIO)
    return keys


def _crosses(guess: Guess, name: str, pairs: Ints, count: int) -> bool:
    codes, cells = guess.source.columns[name].coded()
    return len(cells) == count and len(np.unique(np.column_stack([pairs, codes]), axis=0)) == len(pairs)


def _is_identifier(name: str) -> bool:
    return bool(re.fullmatch(conventions.IDENTIFIER, simplified(name))) or has_word(name, conventions.IDENTIFIER_WORD)
