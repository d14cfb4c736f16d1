"""Guessing the columns that hold costs, where nobody has said: by a tool's convention, or by names and contents."""

import functools

import numpy as np

from choquet_gui.core.formats.reading import Role
from choquet_gui.core.formats.tabular import conventions, summaries
from choquet_gui.core.formats.tabular.columns import Kind
from choquet_gui.core.formats.tabular.conventions import NO_COST, PLAIN_COST, has_word, is_named, simplified
from choquet_gui.core.formats.tabular.roles import FIGURES, Guess
from choquet_gui.core.model import values
from choquet_gui.core.model.values import Floats

_FEWEST_FOR_A_FLAG = 8
"""In fewer rows than this, true costs may well be all 0 and 1."""
_FEWEST_TO_CORRELATE = 30
_LEAST_CORRELATION = 0.4
"""How closely a map's attribute must follow the lines' lengths, by rank. A lower bar lets in more that are no costs."""


def find_costs(guess: Guess, *, is_long: bool) -> list[str]:
    """Give a role to each unsettled column of figures, and return those that are taken for costs."""
    candidates = _columns_of_figures(guess)
    candidates = _without_other_quantities(guess, candidates)
    if guess.source.measured:
        candidates = _without_map_attributes(guess, candidates)
    candidates = _without_summaries(guess, candidates)

    tools_best = _best_of_the_tool(guess, candidates)
    if guess.columns_with(Role.COST) and (tools_best or is_long):
        return []
    chosen = _choose(guess, candidates, tools_best)
    if is_long and len(chosen) > 1:
        chosen = [_only_cost_of_long_table(guess, chosen)]

    _give_roles(guess, candidates, chosen)
    if not tools_best and not guess.source.measured:
        _doubt_amounts(guess, chosen)
    return chosen


def _measure(name: str) -> str | None:
    """What a column's name says that it measures: time, length or price."""
    return next((measure for measure, pattern in conventions.MEASURES.items() if has_word(name, pattern)), None)


def _may_be_time(name: str) -> bool:
    return _measure(name) in (None, "time")


def _stem(guess: Guess, name: str) -> str:
    """A column's name, without the word for its direction if it has a twin."""
    return guess.twins[name].stem if name in guess.twins else name


def _tools_costs(guess: Guess) -> list[str]:
    return conventions.spellings_in(guess.convention.costs) if guess.convention else []


def _columns_of_figures(guess: Guess) -> list[str]:
    """The unsettled columns that could be costs. Of two twins the forward one stands for both."""
    for name in guess.source.no_costs.intersection(guess.unsettled()):
        guess.give(name, Role.UNUSED)
    backward = {twin.column for twin in guess.twins.values()}
    return [name for name in guess.unsettled() if name not in backward and _holds_figures(guess, name)]


def _holds_figures(guess: Guess, name: str) -> bool:
    if guess.kind(name) in FIGURES:
        return True
    return name in guess.twins and guess.kind(guess.twins[name].column) in FIGURES


def _without_other_quantities(guess: Guess, candidates: list[str]) -> list[str]:
    """Set aside the columns that are named as speeds, counts, coordinates and the like."""
    tools_costs = _tools_costs(guess)
    kept = []
    for name in candidates:
        stem = _stem(guess, name)
        quantity = _other_quantity(guess, name, stem)
        if quantity and simplified(stem) not in tools_costs:
            guess.give(name, Role.UNUSED, f"it seems to be {quantity}")
        else:
            kept.append(name)
    return kept


def _other_quantity(guess: Guess, name: str, stem: str) -> str | None:
    """What a column seems to be, if its name says that it is no cost."""
    no_travel_time = "|".join(["start|end", NO_COST["a time of day"], NO_COST["a measure of spread"]])
    if _measure(stem) == "time" and not has_word(stem, no_travel_time):
        return None
    if guess.kind(name) is Kind.DURATIONS and has_word(stem, "start|end"):
        return "a time of day"
    if is_named(name, "r|g|b") and {"r", "g", "b"} <= guess.by_spelling.keys():
        return "a colour"
    if is_named(name, "y|z") and "x" in guess.by_spelling:
        return "a coordinate"
    if is_named(name, "hour|hod|dow|month|weekday|dayofweek"):
        return "a time of day or a date"
    return next((quantity for quantity, pattern in NO_COST.items() if has_word(stem, pattern)), None)


def _without_map_attributes(guess: Guess, candidates: list[str]) -> list[str]:
    """A map's attributes are mostly not costs, so an attribute whose name tells nothing must behave like a cost."""
    kept = []
    for name in candidates:
        named_as_cost = _measure(name) or is_named(_stem(guess, name), PLAIN_COST)
        if named_as_cost or guess.kind(name) is Kind.DURATIONS or _grows_with_length(guess, name, candidates):
            kept.append(name)
        else:
            guess.give(name, Role.UNUSED, "it does not grow with the lines' lengths")
    return kept


def _grows_with_length(guess: Guess, name: str, candidates: list[str]) -> bool:
    source = guess.source
    numbers = source.columns[name].numbers()
    lengths = source.columns[source.measured[-1]].numbers()
    finite = np.isfinite(numbers)
    if finite.sum() < _FEWEST_TO_CORRELATE or np.ptp(lengths) < lengths.max() / 5:
        # The lines are too few or too alike to tell. Several such columns are then taken for scenarios.
        return sum(_measure(candidate) is None for candidate in candidates) > 1
    _, number_ranks = np.unique(numbers[finite], return_inverse=True)
    _, length_ranks = np.unique(lengths[finite], return_inverse=True)
    if not number_ranks.any() or not length_ranks.any():
        return False
    return bool(np.corrcoef(number_ranks, length_ranks)[0, 1] > _LEAST_CORRELATION)


def _without_summaries(guess: Guess, candidates: list[str]) -> list[str]:
    """Set aside means, totals and the like. A total raises a doubt, for it may be the cost and the others its parts."""

    # Finding the mark can fail, so it waits until a column is named like a summary.
    @functools.cache
    def mark() -> str:
        return guess.source.decimal_mark(candidates, guess.reading)

    def numbers(name: str) -> Floats:
        return guess.source.columns[name].numbers(mark())

    statistics = summaries.among(candidates, numbers)
    for name, statistic in statistics.items():
        guess.give(name, Role.UNUSED, f"it is the {statistic} of the others")
        if statistic == "total":
            guess.doubts.append(
                f"'{name}' is the total of other columns. Say whether it is the one cost (--scenarios {name}) "
                f"or they are the scenarios (--role {name}=unused)."
            )
    return [name for name in candidates if name not in statistics]


def _best_of_the_tool(guess: Guess, candidates: list[str]) -> str | None:
    """The column that the tool which wrote the table would route on."""
    for spelling in _tools_costs(guess):
        for name in candidates:
            if simplified(_stem(guess, name)) == spelling:
                return name
    return None


def _choose(guess: Guess, candidates: list[str], tools_best: str | None) -> list[str]:
    if tools_best and _measure(_stem(guess, tools_best)) != "length":
        return [name for name in candidates if name == tools_best or _is_variant(guess, name, tools_best)]
    measured = [name for name in guess.source.measured if name in candidates]
    if not measured:
        return _of_one_measure(guess, candidates)
    # A map's own attributes come before what was worked out from its geometry.
    attributes = [name for name in candidates if name not in measured and _may_be_time(name)]
    if attributes or guess.columns_with(Role.COST):
        return _of_one_measure(guess, attributes)
    return [measured[0]]


def _is_variant(guess: Guess, name: str, tools_best: str) -> bool:
    """Whether a column was added beside the tool's cost and named after it, as travel_time_rain is."""
    is_the_tools = simplified(_stem(guess, name)) in _tools_costs(guess)
    return not is_the_tools and simplified(_stem(guess, tools_best)) in simplified(name)


def _of_one_measure(guess: Guess, candidates: list[str]) -> list[str]:
    """The candidates that share a unit, as scenarios must. Times and untitled figures go before lengths and prices."""
    times = [name for name in candidates if _may_be_time(name)]
    if times:
        flags = [name for name in times if _is_flag(guess, name)]
        if flags and flags != times:
            _doubt_flag(guess, flags[0])
        elif conflicting := _in_conflict(guess, times, candidates):
            _doubt_measures(guess, conflicting, suggested=times[0])
        return times
    if guess.columns_with(Role.COST):
        return []
    if len({_measure(name) for name in candidates}) > 1:
        _doubt_measures(guess, candidates, suggested=candidates[0])
    return candidates


def _is_flag(guess: Guess, name: str) -> bool:
    """Whether a column holds 0 and 1, and nothing else."""
    numbers = guess.source.columns[name].plain
    if numbers is None or len(guess.source) < _FEWEST_FOR_A_FLAG:
        return False
    return bool(numbers.min() == 0 and numbers.max() == 1 and np.isin(numbers, (0, 1)).all())


def _in_conflict(guess: Guess, times: list[str], candidates: list[str]) -> list[str]:
    """The columns that seem to measure different things, so that the user must choose. There may be none."""
    durations = [name for name in times if guess.kind(name) is Kind.DURATIONS]
    has_plain_cost = any(is_named(name, PLAIN_COST) for name in times)
    is_surely_the_cost = durations or has_plain_cost or guess.columns_with(Role.COST)
    if durations and durations != times:
        conflicting = times
    elif len(times) == 1 and not is_surely_the_cost:
        # One time beside a length, as in "km, minutes": either may be meant.
        conflicting = [name for name in candidates if name in times or name not in guess.source.units]
    elif has_plain_cost and any(map(_measure, times)):
        conflicting = times
    else:
        conflicting = []
    return conflicting if len(conflicting) > 1 else []


def _doubt_flag(guess: Guess, name: str) -> None:
    guess.doubts.append(
        f"'{name}' holds only 0 and 1. Say whether it is a cost (--role {name}=cost) or not (--role {name}=unused)."
    )


def _doubt_measures(guess: Guess, names: list[str], suggested: str) -> None:
    guess.doubts.append(
        f"{values.some(names)} seem to measure different things, and may give different routes. "
        f"Choose the costs (--scenarios {suggested})."
    )


def _only_cost_of_long_table(guess: Guess, chosen: list[str]) -> str:
    likely = [name for name in chosen if is_named(name, f"{PLAIN_COST}|(travel)?time")]
    if len(likely) != 1:
        guess.doubts.append(f"the costs may be in any of {values.some(chosen)}. Choose one (--role {chosen[0]}=cost).")
    return likely[0] if likely else chosen[0]


def _give_roles(guess: Guess, candidates: list[str], chosen: list[str]) -> None:
    costs = chosen or guess.columns_with(Role.COST)
    for name in candidates:
        if name in chosen:
            guess.give(name, Role.COST)
        else:
            guess.give(name, Role.UNUSED, f"it is another measure than '{costs[0]}'")


def _doubt_amounts(guess: Guess, chosen: list[str]) -> None:
    """Ask about columns of figures such as "2 km" or "3-4", which may be costs that we cannot read."""
    for name in guess.unsettled(Kind.AMOUNTS):
        is_another_measure = chosen and _measure(name)
        if is_another_measure or _other_quantity(guess, name, stem=name):
            continue
        example = max(guess.source.columns[name].cells(most=50))
        guess.doubts.append(
            f"'{name}' holds figures such as {values.quote(example)}. "
            f"Make plain numbers of them, or leave it out (--role {name}=unused)."
        )
