"""Reading, checking and showing the single values of a document.

A function that checks takes a ``place``, such as "arcs[3].costs", with which its error message begins.
"""

import functools
import itertools
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import Any, SupportsFloat, TypeAlias

import numpy as np
from numpy.typing import NDArray

from choquet_gui.core import limits
from choquet_gui.core.errors import ChoquetError

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.integer[Any]]
Typed: TypeAlias = int | float | str
"""A number as its author wrote it: 0.25, or the text "1/4"."""

ROUNDING_ERROR = 1e-14
"""Numbers of about the size of a probability that differ by less than this are taken to be the same."""
LARGEST_WHOLE = 1e15
"""A whole number below this is exact as a float, and is written without a decimal point."""
CLOSED = "closed"
_CLOSURES = (CLOSED, "inf", "∞")
_DECIMAL = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_NUMBER = re.compile(rf"({_DECIMAL})(?:\s*/\s*({_DECIMAL}))?", re.ASCII)
_SURROGATE = re.compile("[\ud800-\udfff]")


def quote(value: object) -> str:
    """A value as an error message shows it, cut short if it is long."""
    if isinstance(value, int) and abs(value) > limits.MAGNITUDE:
        return "a number of over 100 digits"
    shown = repr(value.item() if isinstance(value, np.generic) else value)
    return shown if len(shown) <= 60 else shown[:57] + "..."


def number(value: object, place: str) -> float:
    """The finite float that a number, or the text of a decimal or a fraction, stands for."""
    if isinstance(value, str):
        amount = _parse(value.strip(), place)
    elif isinstance(value, float | int | Real | Decimal) and not isinstance(value, bool):
        amount = _as_float(value)
    else:
        raise ChoquetError(f"{place}: {quote(value)} is not a number. Write a decimal such as 0.25.")
    if math.isnan(amount):
        raise ChoquetError(f"{place}: NaN is not a number. Write a decimal such as 0.25.")
    if abs(amount) > limits.MAGNITUDE:
        raise ChoquetError(
            f"{place}: {quote(value)} is too large. Numbers must be finite, {limits.MAGNITUDE:g} at most."
        )
    return amount


def _as_float(value: SupportsFloat) -> float:
    try:
        return float(value)
    except OverflowError:
        return math.inf
    except ValueError:
        return math.nan


def _parse(written: str, place: str) -> float:
    match = _NUMBER.fullmatch(written)
    if match is None:
        advice = "Use a decimal point, and no commas." if "," in written else "Write one such as 0.25 or 2/3."
        raise ChoquetError(f"{place}: {quote(written)} is not a number. {advice}")
    denominator = float(match[2] or 1)
    if denominator == 0:
        raise ChoquetError(f"{place}: {quote(written)} divides by zero. Write a fraction such as 2/3.")
    return float(match[1]) / denominator


def cost(value: object, place: str) -> float:
    """A cost: a number that is not negative, or infinity for a closed road."""
    if _is_closure(value):
        return math.inf
    amount = number(value, place)
    if amount < 0:
        raise ChoquetError(f"{place}: cost {amount:g} is negative. Costs must be zero or more.")
    return amount


def _is_closure(value: object) -> bool:
    if isinstance(value, str):
        return value.strip().casefold() in _CLOSURES
    return isinstance(value, float) and value == math.inf


def typed(value: object, place: str, low: float = -math.inf, high: float = math.inf) -> Typed:
    """Check that a number lies in [low, high], and return it as it was written."""
    amount = number(value, place)
    if not low <= amount <= high:
        allowed = f"{low:g} or more" if high == math.inf else f"between {low:g} and {high:g}"
        raise ChoquetError(f"{place}: {amount:g} is out of range. It must be {allowed}.")
    if isinstance(value, Fraction):
        return str(value)
    return value if isinstance(value, str | int) else amount


def positive(value: object, place: str, high: float = math.inf) -> Typed:
    """Like :func:`typed`, for a number above zero."""
    if number(value, place) < 1 / limits.MAGNITUDE:
        raise ChoquetError(f"{place}: {quote(value)} is out of range. It must be above zero.")
    return typed(value, place, low=0, high=high)


@functools.lru_cache(1024)
def _fraction(number: float) -> Fraction:
    return Fraction(number).limit_denominator(1000)


def real(value: Typed) -> float:
    """The float of a number that has been checked."""
    return _parse(value.strip(), "number") if isinstance(value, str) else float(value)


def reals(values: Iterable[Typed]) -> Floats:
    """The floats of numbers that have been checked."""
    return np.array([real(value) for value in values], dtype=np.float64)


def places_in_runs(counts: Ints) -> Ints:
    """0, 1, … up to each count in turn: [2, 3] gives [0, 1, 0, 1, 2]."""
    return ranges(np.zeros_like(counts), counts)


def ranges(begins: Ints, ends: Ints) -> Ints:
    """The numbers from each beginning up to just before its end, all in one array."""
    counts = ends - begins
    stops = np.cumsum(counts)
    return np.arange(counts.sum()) + np.repeat(ends - stops, counts)


def added_up(rows: Floats) -> Floats:
    """A path's costs, added arc by arc as the searches do. Under a steep w another order could give another ψ."""
    # NumPy's sum adds in pairs, but only along the axis that is contiguous in memory.
    sum_adds_in_order = not len(rows) or (rows.shape[1] > 1 and rows.flags.c_contiguous)
    if sum_adds_in_order:
        return rows.sum(axis=0)
    return rows.cumsum(axis=0)[-1]


def from_entry(entry: str, place: str) -> Typed:
    """What to store for text that a person typed: a fraction stays text, a decimal becomes a number."""
    amount = number(entry, place)
    return entry.strip() if "/" in entry else plain(amount)


def plain(value: float) -> int | float:
    """A whole number without its ".0"."""
    return int(value) if abs(value) < LARGEST_WHOLE and value == int(value) else float(value)


def tidy(value: float) -> Typed:
    """A computed number as a person would write it: 0.25, "1/3", or else all its digits."""
    if abs(round(value, 6) - value) < ROUNDING_ERROR:
        return plain(round(value, 6))
    fraction = _fraction(value)
    return str(fraction) if abs(fraction - value) < ROUNDING_ERROR else float(value)


def tidy_all(numbers: Sequence[float]) -> list[Typed]:
    """Computed numbers that stand together: fractions if some need it and all allow it, and else decimals."""
    if len(numbers) > 1 and len(set(numbers)) == 1:
        return tidy_all(numbers[:1]) * len(numbers)
    tidied = [tidy(number) for number in numbers]
    if not any(isinstance(value, str) for value in tidied):
        return tidied
    fractions = [_fraction(number) for number in numbers]
    if all(abs(fraction - number) < ROUNDING_ERROR for fraction, number in zip(fractions, numbers, strict=True)):
        return [int(fraction) if fraction.denominator == 1 else str(fraction) for fraction in fractions]
    return [real(value) if isinstance(value, str) else value for value in tidied]


def show(value: Typed, digits: int = 6) -> str:
    """A number for people to read, to so many significant digits. Below 1e12, whole digits are never dropped."""
    if isinstance(value, str):
        return value
    if math.isinf(value):
        return "∞"
    if 10**digits <= abs(value) < 1e12:
        return f"{value:.0f}"
    # Adding zero turns −0 into 0.
    return f"{value + 0.0:.{digits}g}"


def show_cost(value: float, digits: int = 6) -> str:
    """Like :func:`show`, but infinity reads "closed"."""
    return CLOSED if value == math.inf else show(value, digits)


def written_costs(costs: Iterable[float]) -> list[float | str]:
    """Costs as a file holds them, with "closed" for infinity, which JSON lacks."""
    return [CLOSED if cost == math.inf else cost for cost in costs]


def weighted_sum(costs: Floats, weights: Floats) -> float:
    """The sum of costs times weights. A scenario without weight does not count, even where it is closed."""
    counted = weights > 0
    return float(costs[counted] @ weights[counted])


def show_vector(values: Iterable[float], digits: int = 6, most: int = 12) -> str:
    """Costs in brackets, such as "(2, 10, closed)", cut short after the first ``most``."""
    parts = [show_cost(value, digits) for value in itertools.islice(values, most + 1)]
    if len(parts) > most:
        parts[most] = "…"
    return f"({', '.join(parts)})"


def some(names: Sequence[str], most: int = 8) -> str:
    """A list of names, cut short in the middle if it is long."""
    if len(names) <= most:
        return ", ".join(names)
    return f"{', '.join(names[: most - 3])}, … {names[-1]} ({len(names):,} in all)"


def text(value: object, place: str) -> str:
    """Check that a value is text that can be saved as UTF-8."""
    if not isinstance(value, str):
        raise ChoquetError(f"{place}: {quote(value)} is not text. Put it in double quotes.")
    if _SURROGATE.search(value):
        raise ChoquetError(f"{place}: {quote(value)} holds half of a Unicode character. Type it again.")
    return value


def name(value: object, place: str) -> str:
    """A node id or a scenario name. An integer means its digits."""
    if isinstance(value, int | np.integer) and not isinstance(value, bool):
        number(value, place)
        return str(value)
    if not text(value, place).strip():
        raise ChoquetError(f"{place}: the name is blank. Give it a name.")
    return str(value)


def items(value: object, place: str) -> Sequence[Any]:
    """Check that a value is a list, a tuple or an array."""
    if isinstance(value, np.ndarray) and value.ndim:
        return list(value)
    if not isinstance(value, list | tuple):
        raise ChoquetError(f"{place}: {quote(value)} is not a list. Write it in square brackets.")
    return value


def record(value: object, place: str, *required: str) -> Mapping[str, Any]:
    """An object that has at least the required fields."""
    if not isinstance(value, Mapping):
        raise ChoquetError(f"{place}: {quote(value)} is not an object. Write its fields in braces.")
    for field in required:
        if field not in value:
            raise ChoquetError(f"{place}: the field '{field}' is missing. Add it.")
    return value


def kind_of(value: object, place: str, kinds: Mapping[str, Sequence[str]]) -> str:
    """The kind that an object declares, given each kind's fields. A misspelt field is an error."""
    spec = record(value, place, "kind")
    kind = spec["kind"].strip().casefold() if isinstance(spec["kind"], str) else spec["kind"]
    if not isinstance(kind, str) or kind not in kinds:
        raise ChoquetError(f"{place}: the kind {quote(kind)} is unknown. Use one of {', '.join(kinds)}.")
    for field in spec:
        if field != "kind" and field not in kinds[kind]:
            allowed = ", ".join(kinds[kind]) or "no other field"
            raise ChoquetError(f"{place}: the kind '{kind}' has no field {quote(field)}. It takes {allowed}.")
    return kind
