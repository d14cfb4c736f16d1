"""Columns that say which way a road runs, and columns that hold the costs of its two directions."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from choquet_gui.core.formats.reading import Role
from choquet_gui.core.formats.tabular import conventions
from choquet_gui.core.formats.tabular.columns import Column, is_missing
from choquet_gui.core.formats.tabular.conventions import BOTH, FORWARD, simplified, words
from choquet_gui.core.model.values import Ints

UNKNOWN = 3
"""The way of a row whose cell is no direction."""


class Twin(NamedTuple):
    """The column for the opposite direction, and the name of the pair: time_ba and time, for the column time_ab."""

    column: str
    stem: str


def is_one_way_flag(name: str | None) -> bool:
    return name is not None and simplified(name) in conventions.ONE_WAY


def ways(name: str, column: Column, role: Role) -> Ints:
    """The way that each row runs: a key of ``conventions.WAYS``, or ``UNKNOWN``."""
    codes, texts = column.coded()
    spellings = [re.sub(r"\.0+$|(?<=\w)[-_ ]|^\+", "", text.casefold()) for text in texts]
    meanings = _meanings(spellings, role)
    if_blank = BOTH if is_one_way_flag(name) else FORWARD
    way_of_text = [
        if_blank if is_missing(text) else meanings.get(spelling, UNKNOWN)
        for text, spelling in zip(texts, spellings, strict=True)
    ]
    return np.array(way_of_text, dtype=np.int8)[codes]


def _meanings(spellings: list[str], role: Role) -> dict[str, int]:
    """The way that each word stands for, in a column with these cells."""
    meanings = {word: way for way, synonyms in conventions.WAYS.items() for word in synonyms.split()}
    for telling_word, exceptions in conventions.WAYS_BESIDE.items():
        if telling_word in spellings:
            meanings |= exceptions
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
