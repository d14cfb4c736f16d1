"""Powers and exponentials for kernels. Compiled, they overflow to infinity, where Python's raise an exception.

NumPy's own will not do for uncompiled kernels: on some processors they differ from the C library's in the last bit.
"""

import math
from collections.abc import Callable

import numpy as np

from choquet_gui.core.search.compiling import kernel_step, stand_in


def _never_raising(exact: Callable[..., float], beyond_range: Callable[..., float]) -> Callable[..., float]:
    def function(*numbers: float) -> float:
        try:
            return exact(*numbers)
        except (OverflowError, ValueError):
            return beyond_range(*numbers)

    return function


@kernel_step
@stand_in(_never_raising(math.pow, np.power))
def power(base: float, exponent: float) -> float:
    return math.pow(base, exponent)


@kernel_step
@stand_in(_never_raising(math.exp, np.exp))
def exp(exponent: float) -> float:
    return math.exp(exponent)


@kernel_step
@stand_in(_never_raising(math.expm1, np.expm1))
def expm1(exponent: float) -> float:
    return math.expm1(exponent)
