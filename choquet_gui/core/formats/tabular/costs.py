"""Guessing the columns that hold costs, by a tool's convention, or else by names and contents."""

import functools
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats.reading import Doubt, Role
from choquet_gui.core.formats.tabular import conventions, structure, summaries
from choquet_gui.core.formats.tabular.columns import Kind
from choquet_gui.core.formats.tabular.conventions import COST_PREFIX, has_word, simplified
from choquet_gui.core.formats.tabular.roles import FIGURES, Guess
from choquet_gui.core.model import values
from choquet_gui.core.model.network import pair_keys
from choquet_gui.core.model.values import Ints


class Cost(NamedTuple):
    scenario: str
    column: str
    opposite: str | None


class Plan(NamedTuple):
    """``keys`` are the columns that name a long table's scenarios, and ``wanted`` those of its scenarios to keep.

    ``signs`` are two columns that are no scenario, but negative where a road does not run that way.
    ``guessed`` are the columns that we, and not the user or the format, took for costs.
    """

    costs: list[Cost]
    keys: list[str]
    wanted: list[str] | None
    signs: tuple[str, str] | None
    guessed: list[str]


def measure(name: str) -> str | None:
    return next((kind for kind, pattern in conventions.MEASURES.items() if has_word(name, pattern)), None)


def plan(guess: Guess, tails: Ints, heads: Ints) -> Plan:
    """Give the remaining columns their roles. ``tails`` and ``heads`` say which rows join the same nodes."""
    asked = guess.reading.options.scenarios
    # What is asked for may also be the scenarios of a long table, which can be numbers.
    listed = asked is not None and all(guess.lookup(name, not structure.has_key(guess)) for name in asked)
    chosen = _named_costs(guess, asked if listed else None)
    fixed = listed or bool(chosen) or Role.COST in guess.source.roles.values()
    structure.describe(guess, tails, heads)
    keys = guess.all_of(Role.SCENARIO) or structure.find_keys(guess, pair_keys(tails, heads), fixed)
    if asked is not None and not listed and not keys:
        chosen, listed, fixed = _named_costs(guess, asked), True, True
    guessed = [] if fixed else _find_costs(guess, bool(keys))
    costs = _paired(guess, list(dict.fromkeys(chosen + guess.all_of(Role.COST))))
    _account_for_the_rest(guess, fixed)
    if guess.doubts:
        raise Doubt(f"{guess.source.name}: {guess.doubts[0]}")
    if not costs:
        raise _no_costs(guess)
    return Plan(costs, keys, None if listed or asked is None else list(asked), _signs(guess, costs), guessed)


def _named_costs(guess: Guess, asked: Sequence[str] | None) -> list[str]:
    """Those that the user lists, or that the format or the columns' names declare."""
    if asked is not None:
        chosen = [guess.column(name) for name in asked]
        for name in guess.all_of(Role.COST):
            guess.give(name, Role.UNUSED)
    else:
        chosen = [name for name in guess.open() if guess.source.roles.get(name) is Role.COST]
        chosen = chosen or [name for name in guess.open() if name.startswith(COST_PREFIX)]
    for name in chosen:
        guess.give(name, Role.COST)
    return chosen


def _no_costs(guess: Guess) -> ChoquetError:
    spare = guess.all_of(Role.UNUSED) + guess.all_of(Role.ID)
    figures = [name for name in spare if guess.source.columns[name].kind in FIGURES]
    offered = f"The columns with numbers are {values.some(figures, 30)}." if figures else "It has no column of numbers."
    return ChoquetError(f"{guess.source.name}: no column of costs is chosen (--scenarios). {offered}")


def _signs(guess: Guess, costs: list[Cost]) -> tuple[str, str] | None:
    """pgRouting's cost and reverse_cost say which ways a road runs, even if another column is the scenario."""
    if guess.of(Role.DIRECTION) or any(cost.opposite for cost in costs):
        return None
    for name, (_, twin) in guess.twins.items():
        if (
            simplified(name) == "cost"
            and guess.roles[twin] is not Role.COST
            and twin not in guess.reading.options.roles
        ):
            return name, twin
    return None


def _find_costs(guess: Guess, long: bool) -> list[str]:
    backward = {twin for _, twin in guess.twins.values()}
    stems = {name: guess.twins.get(name, (name,))[0] for name in guess.open() if name not in backward}
    figures = [name for name in stems if _holds_figures(guess, name)]
    own = conventions.spelled(guess.tool.costs) if guess.tool else []
    for name in list(figures):
        if simplified(stems[name]) not in own and (what := _no_cost(guess, name, stems[name])):
            guess.give(name, Role.UNUSED, f"it seems to be {what}")
            figures.remove(name)
    for name in [name for name in figures if guess.source.measured and not _may_be_a_lines_cost(guess, name, figures)]:
        guess.give(name, Role.UNUSED, "it does not grow with the lines' lengths")
        figures.remove(name)
    figures = _without_summaries(guess, figures)
    best = next((name for spelling in own for name in figures if simplified(stems[name]) == spelling), None)
    if guess.all_of(Role.COST) and (best or long):
        return []
    if best and measure(stems[best]) != "length":
        chosen = [
            name
            for name in figures
            if name == best or (simplified(stems[name]) not in own and simplified(stems[best]) in simplified(name))
        ]
    elif measured := [name for name in guess.source.measured if name in figures]:
        given = [name for name in figures if name not in measured and measure(name) in (None, "time")]
        chosen = _of_one_measure(guess, given) if given or guess.all_of(Role.COST) else measured[:1]
    else:
        chosen = _of_one_measure(guess, figures)
    if long and len(chosen) > 1:
        likely = [name for name in chosen if re.fullmatch(f"{conventions.PLAIN_COST}|(travel)?time", simplified(name))]
        if len(likely) != 1:
            guess.doubts.append(
                f"the costs may be in any of {values.some(chosen)}. Choose one (--role {chosen[0]}=cost)."
            )
        chosen = (likely or chosen)[:1]
    for name in figures:
        guess.give(
            name,
            *(Role.COST,)
            if name in chosen
            else (Role.UNUSED, f"it is another measure than '{[*chosen, *guess.all_of(Role.COST)][0]}'"),
        )
    for name in guess.open(Kind.AMOUNTS):
        if (
            not _no_cost(guess, name, name)
            and not best
            and not guess.source.measured
            and (not chosen or not measure(name))
        ):
            guess.doubts.append(
                f"'{name}' holds figures such as {values.quote(max(guess.source.columns[name].cells(50)))}. "
                f"Make plain numbers of them, or leave it out (--role {name}=unused)."
            )
    return chosen


def _without_summaries(guess: Guess, figures: list[str]) -> list[str]:
    """A total may also be the true cost, of which the others are parts."""
    source = guess.source
    mark = functools.cache(lambda: source.mark(figures, guess.reading))
    found = summaries.among(figures, lambda name: source.columns[name].numbers(mark()))
    for name, kind in found.items():
        guess.give(name, Role.UNUSED, f"it is the {kind} of the others")
        if kind == "total":
            guess.doubts.append(
                f"'{name}' is the total of other columns. Say whether it is the one cost (--scenarios {name}) "
                f"or they are the scenarios (--role {name}=unused)."
            )
    return [name for name in figures if name not in found]


def _may_be_a_lines_cost(guess: Guess, name: str, figures: list[str]) -> bool:
    """A map's attributes are mostly not costs, so one with a name that tells nothing must act like one."""
    source = guess.source
    if (
        measure(name)
        or re.fullmatch(conventions.PLAIN_COST, simplified(name))
        or source.columns[name].kind is Kind.DURATIONS
    ):
        return True
    numbers, lengths = source.columns[name].numbers(), source.columns[source.measured[-1]].numbers()
    known = np.isfinite(numbers)
    if known.sum() < 30 or np.ptp(lengths) < lengths.max() / 5:
        return sum(measure(one) is None for one in figures) > 1
    ranks = [np.unique(one[known], return_inverse=True)[1] for one in (numbers, lengths)]
    return bool(ranks[0].any() and ranks[1].any() and np.asarray(np.corrcoef(ranks))[0, 1] > 0.4)


def _holds_figures(guess: Guess, name: str) -> bool:
    both = [name, *guess.twins.get(name, ())[1:]]
    return any(guess.source.columns[one].kind in FIGURES for one in both)


def _no_cost(guess: Guess, name: str, stem: str) -> str | None:
    others = "|".join(conventions.NO_COST[what] for what in ("a time of day", "a measure of spread"))
    if measure(stem) == "time" and not has_word(stem, f"start|end|{others}"):
        return None
    if guess.source.columns[name].kind is Kind.DURATIONS and has_word(stem, "start|end"):
        return "a time of day"
    if simplified(name) in ("r", "g", "b") and {"r", "g", "b"} <= guess.known.keys():
        return "a colour"
    if simplified(name) in ("y", "z") and "x" in guess.known:
        return "a coordinate"
    if re.fullmatch("hour|hod|dow|month|weekday|dayofweek", simplified(name)):
        return "a time of day or a date"
    return next((what for what, pattern in conventions.NO_COST.items() if has_word(stem, pattern)), None)


def _of_one_measure(guess: Guess, figures: list[str]) -> list[str]:
    """Scenarios share a unit, so lengths and prices do not stand beside times."""
    columns, decided = guess.source.columns, bool(guess.all_of(Role.COST))
    main = [name for name in figures if measure(name) in (None, "time")]
    timed = [name for name in main if columns[name].kind is Kind.DURATIONS]
    flags = [name for name in main if len(guess.source) > 7 and _is_flag(columns[name].plain)]
    plain = [name for name in main if re.fullmatch(conventions.PLAIN_COST, simplified(name))]
    rivals: list[str] = []
    if timed and timed != main:
        rivals = main
    elif not main:
        main = [] if decided else figures
        rivals = main if len(set(map(measure, main))) > 1 else []
    elif len(main) == 1 < len(figures) and not (timed or plain or decided):
        rivals = [name for name in figures if name in main or name not in guess.source.units]
    elif plain and any(measure(name) for name in main):
        rivals = main
    if flags and flags != main:
        guess.doubts.append(
            f"'{flags[0]}' holds only 0 and 1. "
            f"Say whether it is a cost (--role {flags[0]}=cost) or not (--role {flags[0]}=unused)."
        )
    elif len(rivals) > 1:
        guess.doubts.append(
            f"{values.some(rivals)} seem to measure different things, and may give different routes. "
            f"Choose the costs (--scenarios {(main or rivals)[0]})."
        )
    return main


def _paired(guess: Guess, names: list[str]) -> list[Cost]:
    """Each cost with the column of its other direction: its twin by name, or else the next that the user marked."""
    for name in names:
        if name in guess.twins and guess.twins[name][1] not in guess.settled:
            guess.give(guess.twins[name][1], Role.REVERSE)
    twins = {
        name: guess.twins[name]
        for name in names
        if name in guess.twins and guess.roles[guess.twins[name][1]] is Role.REVERSE
    }
    loose = [name for name in guess.all_of(Role.REVERSE) if name not in {twin for _, twin in twins.values()}]
    single = [name for name in names if name not in twins]
    if loose and len(loose) != len(single):
        raise ChoquetError(
            f"{guess.source.name}: it is not clear which cost '{loose[0]}' is the opposite of. "
            "Give each cost one such column (--role)."
        )
    twins |= {name: (name, twin) for name, twin in zip(single, loose, strict=False)}
    stems = {name: twins.get(name, (_scenario(guess, name), None)) for name in names}
    return [Cost(stem, name, twin) for name, (stem, twin) in stems.items()]


def _scenario(guess: Guess, name: str) -> str:
    return name if name in guess.source.roles else name.removeprefix(COST_PREFIX) or name


def _account_for_the_rest(guess: Guess, fixed: bool) -> None:
    for name in guess.open():
        kind = guess.source.columns[name].kind
        why = {Kind.SOME_NUMBERS: "most of it is text", Kind.AMOUNTS: "its figures are not plain numbers"}.get(kind, "")
        if kind in FIGURES:
            why = "other columns are the costs"
        elif kind is Kind.EMPTY and not guess.tool and not fixed:
            why = "it is empty" * (not guess.source.measured)
        guess.give(name, Role.UNUSED, why)
    for why, names in guess.passed.items():
        guess.reading.remarks.append(
            f"Not taken for a cost, as {why}: {values.some(names)}. It can be chosen (--scenarios)."
        )


def _is_flag(numbers: values.Floats | None) -> bool:
    return numbers is not None and (numbers.min(), numbers.max()) == (0, 1) and bool(np.isin(numbers, (0, 1)).all())
