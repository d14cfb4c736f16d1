"""Figures as a person would say them: about three digits, and one unit within a table."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from choquet_gui.core.model import values
from choquet_gui.core.model.units import METRES, SECONDS

_NOISE = 1e-9
"""Relative. A sum that is this little above a round figure is not rounded up past it."""
_LARGEST_IN_FULL = 1e9
"""From here on, a figure is written with an exponent."""
_UNIT_NAMES = {"s": "seconds", "min": "minutes", "h": "hours", "m": "metres", "km": "kilometres", "mi": "miles"}


def _three_digits(amount: float) -> float:
    """The step that leaves three digits, or all the digits before the point."""
    if amount < 1e-300:
        return 1e-302
    power = math.floor(math.log10(amount)) - 2
    return 10.0 ** (power if amount >= _LARGEST_IN_FULL else min(power, 0))


def _step_in_seconds(seconds: float) -> float:
    if seconds < 1 or seconds >= _LARGEST_IN_FULL:
        return _three_digits(seconds)
    if seconds < 10:
        return 0.1
    if seconds < 60:
        return 1
    return 6 if seconds < 600 else 60


def step(cost: float, unit: str) -> float:
    """The least difference that is worth telling in a cost of this size, in the cost's own unit."""
    if unit in SECONDS:
        return _step_in_seconds(cost * SECONDS[unit]) / SECONDS[unit]
    if unit == "m" and cost >= 1000:
        return 1000 * max(_three_digits(cost / 1000), 0.1)
    if unit == "m" and cost >= 100:
        return 10
    return _three_digits(cost)


def rounded(cost: float, unit: str, up: bool = False) -> float:
    """A cost to its step. A promise, such as the time to allow, is rounded ``up`` so that it stays true."""
    if cost in (0, math.inf):
        return cost
    size = step(cost, unit)
    count = math.ceil(cost / size * (1 - _NOISE)) if up else round(cost / size)
    return count * size


def _number(amount: float) -> str:
    if amount >= _LARGEST_IN_FULL:
        return f"{amount:.3g}"
    return f"{amount:,.0f}" if amount >= 1000 else f"{amount:.6g}"


def _duration(seconds: float, unit: str) -> str:
    if seconds == 0:
        return f"0 {unit}"
    # A rounded cost may fall a hair short of a minute or an hour, so the thresholds do too.
    if seconds < 59.99 or seconds >= _LARGEST_IN_FULL:
        return f"{_number(seconds)} s"
    if seconds < 3599:
        return f"{_number(seconds / 60)} min"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours:,} h {minutes} min" if minutes else f"{hours:,} h"


def say(cost: float, unit: str, up: bool = False) -> str:
    """A cost for a sentence.

    >>> say(266.1, "s"), say(11640, "s"), say(31.704, "min"), say(2430, "m"), say(545.417, "")
    ('4.4 min', '3 h 14 min', '32 min', '2.4 km', '545')
    >>> say(13.1, "min", up=True)
    '14 min'
    """
    if cost == math.inf:
        return values.CLOSED
    amount = rounded(cost, unit, up)
    if unit in SECONDS:
        return _duration(amount * SECONDS[unit], unit)
    if unit == "m" and amount >= 1000:
        return f"{_number(amount / 1000)} km"
    return f"{_number(amount)} {unit}".strip()


def gap(smaller: float, larger: float, unit: str) -> float:
    """How far apart two costs are as they are said, or 0 if the difference is too small to tell.

    >>> gap(26, 28, "min"), gap(7200, 7200.14, "s")
    (2.0, 0.0)
    """
    if larger == math.inf:
        return 0.0 if smaller == math.inf else math.inf
    size = step(larger, unit)
    if larger - smaller < size / 2:
        return 0.0
    if step(smaller, unit) != size:
        return larger - smaller
    return float((round(larger / size) - round(smaller / size)) * size)


def days(share: float) -> str:
    """A probability as so many days in so many where that is exact, and else as a percentage.

    >>> days(0.1), days(0.95), days(0.6), days(0.123), days(1)
    ('1 day in 10', '19 days in 20', '6 days in 10', '12.3 % of days', 'every day')
    """
    if share <= 0:
        return "never"
    fraction = Fraction(share).limit_denominator(10_000)
    exact = math.isclose(fraction, share, rel_tol=_NOISE)
    if exact and fraction == 1:
        return "every day"
    easy_to_say = fraction.denominator <= 20 or fraction.numerator in (1, fraction.denominator - 1)
    if not exact or not easy_to_say:
        return f"{percent(share)} of days"
    count, among = fraction.as_integer_ratio()
    if among == 5 and count > 1:
        # Fifths are said as tenths: 6 days in 10.
        count *= 2
        among *= 2
    return f"{count:,} {'day' if count == 1 else 'days'} in {among:,}"


def percent(share: float) -> str:
    """A share as a percentage to one decimal, which reads 0 % or 100 % only if the share is exactly that."""
    amount = 100 * share
    if 0 < amount < 0.1:
        return f"{amount:.1g} %" if amount > 1e-3 else "under 0.001 %"
    if share < 1 - _NOISE:
        amount = min(amount, 99.9)
    return f"{amount:.1f} %".replace(".0 ", " ")


@dataclass(frozen=True)
class TableUnit:
    """The one unit of a table or an axis, how many of the costs' own unit that is, and the decimals shown.

    >>> minutes = TableUnit.of([18, 133, 6720], "s")
    >>> minutes.name, [minutes.show(cost) for cost in (1, 18, 133, 6720)]
    ('minutes', ['< 0.1', '0.3', '2.2', '112.0'])
    """

    unit: str
    per: float
    decimals: int

    @classmethod
    def of(cls, costs: ArrayLike, unit: str) -> "TableUnit":
        """The unit and the decimals that suit these costs, which are in ``unit``."""
        amounts = np.asarray(costs, dtype=np.float64)
        amounts = amounts[(amounts > 0) & (amounts < math.inf)]
        if not len(amounts):
            return cls(unit, per=1, decimals=0)
        shown_unit, per = _larger_unit(unit, float(amounts.max()))
        amounts = amounts / per
        if (amounts == amounts.round()).all():
            return cls(shown_unit, per, decimals=0)
        typical = float(np.median(amounts))
        decimals = max(2 - math.floor(math.log10(typical)), 0)
        if shown_unit == "s" and typical >= 10:
            decimals = 0
        elif shown_unit in ("s", "min") and typical >= 0.1:
            decimals = min(decimals, 1)
        return cls(shown_unit, per, decimals)

    @property
    def name(self) -> str:
        """The unit as a word, where it has one."""
        return _UNIT_NAMES.get(self.unit, self.unit)

    def show(self, cost: float) -> str:
        """A bare figure in this unit."""
        if cost == math.inf:
            return values.CLOSED
        amount = cost / self.per
        if amount >= _LARGEST_IN_FULL or self.decimals > 6:
            return f"{amount:.3g}"
        least = 10.0**-self.decimals
        if 0 < amount <= least / 2:
            return f"< {least:.{self.decimals}f}"
        return f"{round(amount, self.decimals) + 0.0:,.{self.decimals}f}"


def _larger_unit(unit: str, largest: float) -> tuple[str, float]:
    """Journeys of over three minutes are in minutes, and those of over three kilometres in kilometres."""
    if unit == "s" and largest > 180:
        return "min", SECONDS["min"]
    if unit == "m" and largest > 3000:
        return "km", METRES["km"]
    return unit, 1
