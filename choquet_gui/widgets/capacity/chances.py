"""Changing one of some shares that must add up to 1."""

import re
from collections.abc import Collection, Sequence

import numpy as np

from choquet_gui.core.model import values
from choquet_gui.core.model.capacity import TOLERANCE
from choquet_gui.core.model.values import Typed
from choquet_gui.core.model.vectors import shares

_ODDS = re.compile(r"\s*(\d+)\s+(?:days?\s+)?in\s+(\d+)\s*")


def read(text: str, place: str) -> Typed:
    """A share as people write it.

    >>> read("0.05", "P"), read("5 %", "P"), read("1 day in 20", "P")
    (0.05, 0.05, '1/20')
    """
    if odds := _ODDS.fullmatch(text):
        text = "/".join(odds.groups())
    if text.strip().endswith("%"):
        share = values.tidy(values.number(text.strip().removesuffix("%").strip(), place) / 100)
    else:
        share = values.from_entry(text, place)
    return values.typed(share, place, 0, 1)


def after_sliding(vector: Sequence[Typed], at: int, value: float) -> list[Typed]:
    """The others make room in proportion, rounded so that they can be read while they move."""
    if len(vector) == 1:
        return [1]
    others = values.reals(shares(np.delete(values.reals(vector), at))) * (1 - value)
    rounded = others.round(3 if len(vector) < 20 else 9)
    rounded[rounded.argmax()] += 1 - value - rounded.sum()
    return values.tidy_all(np.insert(rounded.round(12).clip(0), at, value).tolist())


def _sharing_the_rest(vector: Sequence[Typed], fixed: Collection[int]) -> list[Typed]:
    """Those that are not fixed share what is left of 1, in their present proportions."""
    present = values.reals(vector)
    if abs(present.sum() - 1) <= TOLERANCE:
        return list(vector)
    free = [at for at in range(len(vector)) if at not in fixed]
    rest = max(1 - present[list(fixed)].sum(), 0)
    changed = list(vector)
    for at, share in zip(free, rest * values.reals(shares(present[free])), strict=True):
        changed[at] = values.plain(float(f"{share:.14g}"))
    return changed


class TypedShares:
    """Remembers which shares were typed, so that typing the next one does not undo them."""

    def __init__(self) -> None:
        self._typed: dict[int, Typed] = {}

    def note(self, at: int, value: Typed) -> None:
        self._typed[at] = value

    def after_typing(self, vector: Sequence[Typed], at: int, value: Typed) -> list[Typed]:
        """The shares not yet typed make room in proportion. If they cannot, all the others do."""
        if len(vector) == 1:
            return [1]
        changed = [*vector[:at], value, *vector[at + 1 :]]
        self._typed = {other: share for other, share in self._typed.items() if vector[other] == share}
        self.note(at, value)
        none_free = len(self._typed) == len(vector)
        if none_free or values.reals(self._typed.values()).sum() > 1 + TOLERANCE:
            self._typed = {at: value}
        return _sharing_the_rest(changed, self._typed)
