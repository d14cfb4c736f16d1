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
    weights = weights if weights.sum() > 0 else np.ones(len(weights))
    return tuple(values.tidy_all((weights / weights.sum()).tolist()))


def read_vector(spec: Mapping[str, Any], field: str, size: int) -> Vector:
    given = values.items(spec[field], f"capacity.{field}")
    if len(given) != size:
        raise ChoquetError(f"capacity.{field}: {len(given)} values for {size} scenarios. Give one for each scenario.")
    return tuple(values.typed(value, f"capacity.{field}[{i}]", 0, 1) for i, value in enumerate(given))


def sum_defect(vector: Sequence[Typed], what: str) -> str | None:
    total = reals(vector).sum()
    if abs(total - 1) <= TOLERANCE:
        return None
    return f"The capacity's {what} add up to {total:.10g}. They must add up to 1; fractions such as 1/3 are allowed."


def unit_sum(vector: Sequence[Typed]) -> Floats:
    """The floats of a vector, less the rounding error that the tolerance lets through."""
    found = reals(vector)
    return found / found.sum() if abs(found.sum() - 1) <= TOLERANCE else found
