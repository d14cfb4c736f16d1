"""Costs in their unit, as people say them."""

import math
import re

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import values

SECONDS = {"s": 1, "min": 60, "h": 3600}
METRES = {"m": 1, "km": 1000, "ft": 0.3048, "mi": 1609.344}
_PART = re.compile(r"\s*(\d+\.?\d*|\.\d+)\s*([a-z]+)\s*")


def show(cost: float, unit: str, digits: int = 6) -> str:
    """
    >>> show(2149.3, "s"), show(65, "min"), show(2430, "m"), show(0.25, "€")
    ('35 min 49 s', '1 h 5 min', '2.43 km', '0.25 €')
    """
    if not unit or cost == math.inf:
        return values.show_cost(cost, digits)
    if unit in SECONDS and 10 <= (seconds := cost * SECONDS[unit]) < 1e9:
        whole = round(seconds) if seconds < 3600 else 60 * round(seconds / 60)
        parts = whole // 3600, whole // 60 % 60, whole % 60
        return " ".join(f"{count} {name}" for count, name in zip(parts, ("h", "min", "s"), strict=True) if count)
    if unit in SECONDS and cost * SECONDS[unit] < 10:
        return f"{values.show(cost * SECONDS[unit], 2)} s"
    if unit == "m":
        return f"{values.show(cost / 1000, 3)} km" if cost >= 1000 else f"{values.show(cost, 3)} m"
    return f"{values.show(cost, digits)} {unit}"


def read(text: str, unit: str, place: str) -> float:
    """An amount in the costs' unit: a bare number, or such as "1 h 30 min"."""
    scale = SECONDS if unit in SECONDS else METRES
    parts = _PART.findall(text)
    if not parts or _PART.sub("", text):
        return values.real(values.typed(text, place, 0))
    if unit not in scale or any(name not in scale for _, name in parts):
        raise ChoquetError(f"{place}: {values.quote(text)} is not in the costs' unit. Give a bare number.")
    return values.number(sum(float(amount) * scale[name] for amount, name in parts) / scale[unit], place)
