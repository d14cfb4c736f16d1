"""Costs in their unit, as people say them."""

import math
import re

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import values

SECONDS = {"s": 1, "min": 60, "h": 3600}
METRES = {"m": 1, "km": 1000, "ft": 0.3048, "mi": 1609.344}
_PART = re.compile(r"\s*(\d+\.?\d*|\.\d+)\s*([a-z]+)\s*")


def show(cost: float, unit: str, digits: int = 6) -> str:
    """A cost with its unit, more exactly than ``precision.say`` gives it.

    >>> show(2149.3, "s"), show(65, "min"), show(2430, "m"), show(0.25, "€")
    ('35 min 49 s', '1 h 5 min', '2.43 km', '0.25 €')
    """
    if not unit or cost == math.inf:
        return values.show_cost(cost, digits)
    if unit in SECONDS:
        seconds = cost * SECONDS[unit]
        if seconds < 10:
            return f"{values.show(seconds, digits=2)} s"
        if seconds < 1e9:
            return _duration(seconds)
    if unit == "m" and cost >= 1000:
        return f"{values.show(cost / 1000, digits=3)} km"
    if unit == "m":
        return f"{values.show(cost, digits=3)} m"
    return f"{values.show(cost, digits)} {unit}"


def _duration(seconds: float) -> str:
    """A time to the second or, from an hour on, to the minute."""
    whole = round(seconds) if seconds < 3600 else 60 * round(seconds / 60)
    counts = {"h": whole // 3600, "min": whole // 60 % 60, "s": whole % 60}
    return " ".join(f"{count} {unit}" for unit, count in counts.items() if count)


def read(text: str, unit: str, place: str) -> float:
    """An amount in the costs' unit, from a bare number or from text such as "1 h 30 min"."""
    parts = _PART.findall(text)
    left_over = _PART.sub("", text)
    if not parts or left_over:
        return values.real(values.typed(text, place, low=0))
    sizes = SECONDS if unit in SECONDS else METRES
    if unit not in sizes or any(name not in sizes for _, name in parts):
        raise ChoquetError(f"{place}: {values.quote(text)} is not in the costs' unit. Give a bare number.")
    total = sum(float(amount) * sizes[name] for amount, name in parts)
    return values.number(total / sizes[unit], place)
