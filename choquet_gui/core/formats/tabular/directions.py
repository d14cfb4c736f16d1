"""Columns that say which way a road runs, and columns that hold the costs of its two directions."""

import re
from collections.abc import Iterable

import numpy as np

from choquet_gui.core.formats.reading import Role
from choquet_gui.core.formats.tabular import conventions
from choquet_gui.core.formats.tabular.columns import Column, is_missing
from choquet_gui.core.formats.tabular.conventions import BOTH, FORWARD, simplified, words
from choquet_gui.core.model.values import Ints

UNKNOWN = 3


def ways(name: str, column: Column, role: Role) -> Ints:
    """For each row one of ``conventions.WAYS``, or ``UNKNOWN``."""
    codes, cells = column.coded()
    spelled = [re.sub(r"\.0+$|(?<=\w)[-_ ]|^\+", "", cell.casefold()) for cell in cells]
    meanings = {word: way for way, known in conventions.WAYS.items() for word in known.split()}
    for sign, others in conventions.WAYS_BY_SIGN.items():
        meanings |= others if sign in spelled else {}
    if role is Role.TWO_WAY:
        meanings = {word: FORWARD if way == BOTH else BOTH for word, way in meanings.items() if way in (FORWARD, BOTH)}
    blank = BOTH if simplified(name) in conventions.ONE_WAY else FORWARD
    found = [
        blank if is_missing(cell) else meanings.get(word, UNKNOWN) for cell, word in zip(cells, spelled, strict=True)
    ]
    return np.array(found, dtype=np.int8)[codes]


def opposites(names: Iterable[str]) -> dict[str, tuple[str, str]]:
    """For each column that has a twin for the other direction: what the two are of, and the twin."""
    by_words = {tuple(words(name)): name for name in names}
    found = {}
    for parts, twin in by_words.items():
        for forward, backward in conventions.OPPOSITES if len(parts) > 1 or parts == ("rcost",) else ():
            swapped = tuple(filter(None, (forward if part == backward else part for part in parts)))
            swapped = ("cost",) if parts == ("rcost",) else swapped
            if swapped != parts and (name := by_words.get(swapped)):
                stem = (
                    re.sub(f"(?i)^{forward}[_ .]?|[_ .]?{forward}$|[_ .]{forward}(?=[_ .])", "", name)
                    if forward
                    else name
                )
                found[name] = stem or name, twin
    for forward, backward in conventions.OPPOSITES:
        if (forward,) in by_words and (backward,) in by_words:
            found[by_words[forward,]] = "cost", by_words[backward,]
    return found
