"""How likely new scenarios are: a figure, a range, or unknown.

The instance lists among its extras the scenarios whose chance was stated. That changes no search. It lets an answer
tell what the user said from what is only a default.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import values
from choquet_gui.core.model.capacity import TOLERANCE, Capacity
from choquet_gui.core.model.capacity_kinds import Intervals, WorstCase
from choquet_gui.core.model.capacity_odds import Probabilistic
from choquet_gui.core.model.edits import SetFields
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import Floats, Typed
from choquet_gui.core.model.vectors import shares

FIELD = "stated_chances"
_ODDS = re.compile(r"\s*(\d+)\s+(?:(?:day|trip)s?\s+)?in\s+(\d{1,3}(?:,\d{3})+|\d+)\s*")
_RANGE_SIGN = re.compile(r"\.\.|\s+to\s+|–")


class Chance(NamedTuple):
    """The least and the greatest share of trips on which a scenario is expected."""

    low: float
    high: float


UNKNOWN = Chance(0, 1)


def read_share(text: str, place: str) -> Typed:
    """Read a share as people write it.

    >>> read_share("0.05", "P"), read_share("5 %", "P"), read_share("1 day in 20", "P")
    (0.05, 0.05, '1/20')
    """
    if "year" in text.casefold():
        raise ChoquetError(
            f"{place}: years are no share of trips. A flood that lasts a day, once in 20 years, is 1 in 7300."
        )
    if odds := _ODDS.fullmatch(text):
        text = "/".join(odds.groups()).replace(",", "")
    if text.strip().endswith("%"):
        percent = values.number(text.strip().removesuffix("%").strip(), place)
        share = values.tidy(percent / 100)
    else:
        share = values.from_entry(text, place)
    return values.typed(share, place, 0, 1)


def between(first: str, second: str, place: str) -> Chance:
    """The range between two shares. A sign for per cent after the second serves for both."""
    if second.strip().endswith("%") and re.fullmatch(r"[\d.\s]+", first):
        first += "%"
    low = values.real(read_share(first, place))
    high = values.real(read_share(second, place))
    if low > high:
        raise ChoquetError(f"{place}: the range runs from {low:g} down to {high:g}. Put the smaller share first.")
    return Chance(low, high)


def read(text: str, place: str) -> Chance:
    """Read a share, a range of shares, or the word "unknown".

    >>> read("1 in 1,000", "P"), read("1..5%", "P")
    (Chance(low=0.001, high=0.001), Chance(low=0.01, high=0.05))
    """
    if text.strip().casefold() == "unknown":
        return UNKNOWN
    ends = _RANGE_SIGN.split(text, maxsplit=1)
    return between(ends[0], ends[-1], place)


def state(instance: Instance, names: Sequence[str], chances: Sequence[Chance]) -> SetFields:
    """The edit that gives chances to scenarios that are being appended. The instance's own keep their proportions."""
    extras = _with_stated(instance.extras, [*_listed(instance.extras), *names])
    return SetFields(capacity=_extended(instance.capacity, chances), extras=extras)


def _extended(capacity: Capacity, chances: Sequence[Chance]) -> Capacity:
    lows, highs = np.array(chances, dtype=np.float64).T
    if lows.sum() > 1 + TOLERANCE:
        raise ChoquetError(
            f"The chances add up to {100 * lows.sum():.4g} %, but a trip meets only one scenario. "
            "Lower them to 100 % or less (--chance)."
        )
    most_left = max(1 - lows.sum(), 0)
    least_left = max(1 - highs.sum(), 0)
    if isinstance(capacity, Probabilistic) and (lows == highs).all():
        return replace(capacity, probabilities=shares(np.append(capacity.p * most_left, lows)))
    if isinstance(capacity, WorstCase) and set(chances) == {UNKNOWN}:
        return capacity.extended(len(chances))
    old_lows, old_highs = bounds(capacity)
    lower = values.tidy_all(np.append(old_lows * least_left, lows).tolist())
    upper = values.tidy_all(np.append(old_highs * most_left, highs).tolist())
    return Intervals(tuple(lower), tuple(upper))


def bounds(capacity: Capacity) -> tuple[Floats, Floats]:
    """Each scenario's least and greatest probability."""
    if isinstance(capacity, Probabilistic):
        return capacity.p, capacity.p
    intervals = Intervals.like(capacity)
    return values.reals(intervals.lower), values.reals(intervals.upper)


def stated(instance: Instance) -> NDArray[np.bool_]:
    """For each scenario, whether its chance was stated when it was added."""
    names = set(_listed(instance.extras))
    return np.array([name in names for name in instance.scenarios])


def unknown(instance: Instance) -> NDArray[np.bool_]:
    """For each scenario, whether its chance was stated to be unknown, and may still be anything."""
    is_stated = stated(instance)
    if not is_stated.any() or not isinstance(instance.capacity, Intervals):
        return np.zeros(len(is_stated), dtype=bool)
    lows, highs = bounds(instance.capacity)
    return np.asarray(is_stated & (lows <= TOLERANCE) & (highs >= 1 - lows.sum() - TOLERANCE) & (highs > 0))


def may_be_rare(instance: Instance) -> NDArray[np.bool_]:
    """For each scenario, whether it was added with a chance that is now a range, and may be under a half."""
    is_stated = stated(instance)
    if not is_stated.any() or not isinstance(instance.capacity, Intervals):
        return np.zeros(len(is_stated), dtype=bool)
    lows, _ = bounds(instance.capacity)
    return is_stated & (lows < 0.5)


def is_default(instance: Instance, scenario: int) -> bool:
    """Whether a hazard that was added without a chance still has the equal share that it was given.

    That share is the mean of those before it, and stays so however many scenarios follow.
    """
    is_stated = stated(instance)
    may_be_hazard = is_stated.any() or instance.scenarios[scenario] in instance.underlays
    if not scenario or is_stated[scenario] or not may_be_hazard:
        return False
    middles = np.mean(bounds(instance.capacity), axis=0)
    return bool(np.isclose(middles[scenario], middles[:scenario].mean(), rtol=TOLERANCE, atol=0))


def extras_renamed(extras: Mapping[str, Any], renaming: Mapping[str, str]) -> Mapping[str, Any]:
    """The extras with the stated scenarios under their new names, and without those that ``renaming`` lacks."""
    names = _listed(extras)
    if not names:
        return extras
    return _with_stated(extras, [renaming[name] for name in names if name in renaming])


def _listed(extras: Mapping[str, Any]) -> list[str]:
    record = extras.get(FIELD)
    if not isinstance(record, dict) or record.keys() != {"scenarios"} or not isinstance(record["scenarios"], list):
        return []
    return [name for name in record["scenarios"] if isinstance(name, str)]


def _with_stated(extras: Mapping[str, Any], names: Sequence[str]) -> Mapping[str, Any]:
    is_the_users_field = FIELD in extras and not _listed(extras)
    if is_the_users_field:
        return extras
    others = {key: part for key, part in extras.items() if key != FIELD}
    return others | {FIELD: {"scenarios": list(dict.fromkeys(names))}} if names else others
