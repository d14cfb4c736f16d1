"""Changing one of several shares that must add up to 1."""

from collections.abc import Collection, Sequence

import numpy as np

from choquet_gui.core.model import values
from choquet_gui.core.model.capacity import TOLERANCE
from choquet_gui.core.model.values import Typed
from choquet_gui.core.model.vectors import shares


def after_sliding(vector: Sequence[Typed], index: int, value: float) -> list[Typed]:
    """The shares after one has slid to a value. The others make room in proportion, rounded to stay readable."""
    if len(vector) == 1:
        return [1]
    others = values.reals(shares(np.delete(values.reals(vector), index))) * (1 - value)
    rounded = others.round(3 if len(vector) < 20 else 9)
    # The largest share takes up what rounding gained or lost.
    rounded[rounded.argmax()] += 1 - value - rounded.sum()
    return values.tidy_all(np.insert(rounded.round(12).clip(0), index, value).tolist())


def _sharing_the_rest(vector: Sequence[Typed], fixed: Collection[int]) -> list[Typed]:
    """Let the shares that are not fixed divide what is left of 1, in their present proportions."""
    present = values.reals(vector)
    if abs(present.sum() - 1) <= TOLERANCE:
        return list(vector)
    free = [index for index in range(len(vector)) if index not in fixed]
    rest = max(1 - present[list(fixed)].sum(), 0)
    changed = list(vector)
    for index, share in zip(free, rest * values.reals(shares(present[free])), strict=True):
        changed[index] = values.plain(float(f"{share:.14g}"))
    return changed


class TypedShares:
    """Remembers which shares were typed, so that typing the next one does not undo them."""

    def __init__(self) -> None:
        self._typed: dict[int, Typed] = {}

    def note(self, index: int, value: Typed) -> None:
        self._typed[index] = value

    def after_typing(self, vector: Sequence[Typed], index: int, value: Typed) -> list[Typed]:
        """The shares after one is typed. Those not yet typed make room in proportion, or else all the others do."""
        if len(vector) == 1:
            return [1]
        changed = [*vector[:index], value, *vector[index + 1 :]]
        self._typed = {other: share for other, share in self._typed.items() if vector[other] == share}
        self.note(index, value)
        none_free = len(self._typed) == len(vector)
        if none_free or values.reals(self._typed.values()).sum() > 1 + TOLERANCE:
            self._typed = {index: value}
        return _sharing_the_rest(changed, self._typed)
