"""Columns that say which way a road runs, and columns that hold the costs of its two directions."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats.reading import Reading, Role
from choquet_gui.core.formats.tabular import conventions
from choquet_gui.core.formats.tabular.columns import Column, Mask, is_missing
from choquet_gui.core.formats.tabular.conventions import BOTH, FORWARD, NEITHER, simplified, words
from choquet_gui.core.formats.tabular.source import Source
from choquet_gui.core.model.values import Floats, Ints

UNKNOWN = 3
"""The way of a row whose cell is no direction."""
_STAND_INS = [figure for digits in range(5, 16) for figure in (10.0**digits, 10.0**digits - 1)]
"""The figures that people put for a direction that is barred: 99999, 100000, 999999 and so on."""
_STAND_IN_RATIO = 20
"""Such a figure is a true cost unless it is this many times the usual cost, or the same road's cost the other way."""


class Twin(NamedTuple):
    """The column for the opposite direction, and the name of the pair: time_ba and time, for the column time_ab."""

    column: str
    stem: str


def is_one_way_flag(name: str | None) -> bool:
    return name is not None and simplified(name) in conventions.ONE_WAY


def ways(name: str, column: Column, role: Role, letters: str | None = None) -> Ints:
    """The way that each row runs: a key of ``conventions.WAYS``, or ``UNKNOWN``. ``letters`` says what F and T mean."""
    codes, texts = column.coded()
    spellings = [_spelling(text) for text in texts]
    meanings = _meanings(spellings, role)
    if letters == "forward-backward":
        meanings |= conventions.WAYS_BESIDE["b"]
    # ArcGIS, whose codes FT and TF are, leaves a two-way street blank.
    if_blank = BOTH if is_one_way_flag(name) or {"ft", "tf"} & set(spellings) else FORWARD
    way_of_text = [
        if_blank if is_missing(text) else meanings.get(spelling, UNKNOWN)
        for text, spelling in zip(texts, spellings, strict=True)
    ]
    return np.array(way_of_text, dtype=np.int8)[codes]


def _spelling(cell: str) -> str:
    return re.sub(r"\.0+$|(?<=\w)[-_ ]|^\+", "", cell.casefold())


def shows_ways(name: str, column: Column) -> bool:
    """Whether a column's cells are plainly directions, such as FT, TF and B, or "One way" and "Two way"."""
    spellings = {_spelling(text) for text in column.coded().texts if not is_missing(text)}
    if not spellings & conventions.ONLY_WAYS or not spellings <= _meanings([], Role.DIRECTION).keys():
        return False
    # FT alone may be feet.
    return spellings != {"ft"} or conventions.is_named(name, conventions.LIKE_A_DIRECTION)


def settled_letters(source: Source, name: str, reading: Reading, *, on_a_map: bool) -> str | None:
    """What F and T mean in a column of directions that has no other cell to tell, or None for any other column.

    On a map, where both meanings are common, the user is asked. A plain table is taken to hold true and false.
    """
    column = source.columns[name]
    letters = {cell for cell in column.coded().texts if not is_missing(cell)}
    if not letters or not letters <= set("FTft") or simplified(name) in ("directed", "isdirected"):
        return None
    reading.extra_options.add("letters")
    if reading.options.letters:
        return reading.options.letters
    # Geofabrik's layers have the column fclass, and HERE's have DIR_TRAVEL.
    if conventions.find(source.columns, ["fclass"]) or simplified(name) == "dirtravel":
        return "forward-backward"
    # PostgreSQL writes its truth values in lower case.
    if on_a_map and not letters <= set("ft"):
        raise ChoquetError(
            f"{source.name}: in '{name}', F and T may mean false and true, or forward and backward along the line. "
            "Say which (--letters false-true or --letters forward-backward)."
        )
    reading.remarks.append(
        f"In '{name}', F and T are read as false and true. If they mean forward and backward, say so (--letters)."
    )
    return "false-true"


def barred(forward: Floats, backward: Floats) -> tuple[Mask, Mask]:
    """Where the costs of two directions say that a road does not run that way.

    pgRouting's mark is a negative cost. Other tools put a figure that no route would pay, as osm2po does 1000000.
    """
    costs = np.stack([forward, backward])
    is_round = np.isin(costs, _STAND_INS)
    ordinary = costs[~is_round & (costs > 0) & (costs < np.inf)]
    typical = np.median(ordinary) if len(ordinary) else np.inf
    opposites = np.where(costs[::-1] > 0, costs[::-1], np.nan)
    is_stand_in = is_round & (costs / _STAND_IN_RATIO > np.fmin(typical, opposites))
    is_multiplied = (costs < np.inf) & np.isclose(costs / 1e6, opposites, atol=0)
    no_forward, no_backward = (costs < 0) | is_stand_in | is_multiplied
    return no_forward, no_backward


def _meanings(spellings: list[str], role: Role) -> dict[str, int]:
    """The way that each word stands for, in a column with these cells."""
    meanings = {word: way for way, synonyms in conventions.WAYS.items() for word in synonyms.split()}
    for telling_word, exceptions in conventions.WAYS_BESIDE.items():
        if telling_word in spellings:
            meanings |= exceptions
    # Beside Y, an N means no. Beside B or F it cannot, since the column has another letter for both ways.
    has_letter_for_both = "b" in spellings or "f" in spellings
    if has_letter_for_both and "n" in spellings and "y" not in spellings:
        meanings |= conventions.WAYS_BESIDE["b"] | {"n": NEITHER}
    if role is Role.TWO_WAY:
        # "True" means one way under a heading such as oneway, but both ways here.
        swapped = {FORWARD: BOTH, BOTH: FORWARD}
        return {word: swapped[way] for word, way in meanings.items() if way in swapped}
    return meanings


def twins(names: Iterable[str]) -> dict[str, Twin]:
    """The twin of each column that has one for the opposite direction."""
    by_words = {tuple(words(name)): name for name in names}
    pairs = {}
    for backward_words, backward_name in by_words.items():
        for forward, backward in conventions.OPPOSITES:
            forward_words = _turned_forward(backward_words, forward, backward)
            if forward_words != backward_words and by_words.get(forward_words):
                name = by_words[forward_words]
                pairs[name] = Twin(backward_name, stem=_without_word(name, forward))
    # Columns that are called just "forward" and "backward" have no stem of their own.
    for forward, backward in conventions.OPPOSITES:
        if (forward,) in by_words and (backward,) in by_words:
            pairs[by_words[(forward,)]] = Twin(by_words[(backward,)], stem="cost")
    return pairs


def _turned_forward(name_words: tuple[str, ...], forward: str, backward: str) -> tuple[str, ...]:
    """The words of a name, with the word for the backward direction replaced by that for the forward direction."""
    if name_words == ("rcost",):
        return ("cost",)
    if len(name_words) < 2:
        return name_words
    replaced = [forward if word == backward else word for word in name_words]
    return tuple(word for word in replaced if word)


def _without_word(name: str, word: str) -> str:
    if not word:
        return name
    return re.sub(f"(?i)^{word}[_ .]?|[_ .]?{word}$|[_ .]{word}(?=[_ .])", "", name) or name
