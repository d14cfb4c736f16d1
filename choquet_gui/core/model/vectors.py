"""A figure for each scenario, as it was typed."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import values
from choquet_gui.core.model.capacity import TOLERANCE
from choquet_gui.core.model.values import Floats, Typed, reals

Vector = tuple[Typed, ...]


def shares(weights: Floats) -> Vector:
    """Weights scaled to add up to 1; equal shares if they are all zero."""
    if not weights.sum() > 0:
        weights = np.ones(len(weights))
    return tuple(values.tidy_all((weights / weights.sum()).tolist()))


def read_vector(spec: Mapping[str, Any], field: str, size: int) -> Vector:
    """A field of a capacity that holds a number from 0 to 1 for each of ``size`` scenarios."""
    given = values.items(spec[field], f"capacity.{field}")
    if len(given) != size:
        raise ChoquetError(f"capacity.{field}: {len(given)} values for {size} scenarios. Give one for each scenario.")
    return tuple(values.typed(value, f"capacity.{field}[{index}]", low=0, high=1) for index, value in enumerate(given))


def sum_defect(vector: Sequence[Typed], what: str) -> str | None:
    """The message for a vector that does not add up to 1, or None if it does. ``what`` names its entries."""
    total = reals(vector).sum()
    if abs(total - 1) <= TOLERANCE:
        return None
    return f"The capacity's {what} add up to {total:.10g}. They must add up to 1; fractions such as 1/3 are allowed."


def unit_sum(vector: Sequence[Typed]) -> Floats:
    """The floats of a vector, less the rounding error that the tolerance lets through."""
    floats = reals(vector)
    return floats / floats.sum() if abs(floats.sum() - 1) <= TOLERANCE else floats
