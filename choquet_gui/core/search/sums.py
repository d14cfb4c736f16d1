"""Copies and sums of vectors of costs, for kernels. Each step writes to its last argument.

Uncompiled, NumPy does each in one call.
"""

import numpy as np

from choquet_gui.core.model.values import Floats
from choquet_gui.core.search.compiling import kernel_step, stand_in


@kernel_step
@stand_in(lambda vector: vector.fill(0.0))
def clear(vector: Floats) -> None:
    for scenario in range(len(vector)):
        vector[scenario] = 0.0


def _copy_with_numpy(source: Floats, target: Floats) -> None:
    target[:] = source


@kernel_step
@stand_in(_copy_with_numpy)
def copy(source: Floats, target: Floats) -> None:
    for scenario in range(len(source)):
        target[scenario] = source[scenario]


@kernel_step
@stand_in(np.add)
def add(first: Floats, second: Floats, total: Floats) -> None:
    """``total`` may be one of the terms."""
    for scenario in range(len(total)):
        total[scenario] = first[scenario] + second[scenario]


def _add_shrunk_with_numpy(first: Floats, second: Floats, shrink: float, total: Floats) -> None:
    np.multiply(first + second, shrink, total)


@kernel_step
@stand_in(_add_shrunk_with_numpy)
def add_shrunk(first: Floats, second: Floats, shrink: float, total: Floats) -> None:
    """Like :func:`add`, times ``shrink``, which keeps a bound true in spite of rounding."""
    for scenario in range(len(total)):
        total[scenario] = (first[scenario] + second[scenario]) * shrink
