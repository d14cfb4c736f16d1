"""Scenarios, lists and costs as parts of a sentence."""

from collections.abc import Sequence
from typing import NamedTuple

from choquet_gui.core.model import names, units
from choquet_gui.core.model.instance import Instance


class _Wording(NamedTuple):
    noun: str
    clause: str


_EVERYDAY = {
    "usual": _Wording("a usual day", "on a usual day"),
    "normal": _Wording("a normal day", "on a normal day"),
    "dry": _Wording("dry weather", "when dry"),
    "wet": _Wording("wet weather", "when wet"),
    "rain": _Wording("rain", "in rain"),
    "snow": _Wording("snow", "in snow"),
    "fog": _Wording("fog", "in fog"),
    "flood": _Wording("a flood", "in a flood"),
    "storm": _Wording("a storm", "in a storm"),
    "jam": _Wording("a jam", "in a jam"),
    "market": _Wording("a market", "on market day"),
}
"""Names whose grammar is known. Any other is quoted as the user wrote it."""


def _wording(instance: Instance, scenario: int) -> _Wording:
    titles = names.scenario_titles(instance)
    title = titles[scenario]
    if instance.measure.scales:
        return _Wording(f"“{title}”", f"in “{title}”")
    key = title.casefold()
    if key in _EVERYDAY and sum(other.casefold() == key for other in titles) == 1:
        return _EVERYDAY[key]
    noun = f"scenario {title}" if title.isdigit() else f"“{title}”"
    return _Wording(noun, f"in {noun}")


def noun(instance: Instance, scenario: int) -> str:
    """Such as "a flood", or “RP_20”."""
    return _wording(instance, scenario).noun


def when(instance: Instance, scenario: int) -> str:
    """Such as "when dry", or "in “RP_20”"."""
    return _wording(instance, scenario).clause


def whenever(instance: Instance, scenarios: Sequence[int], most: int = 3) -> str:
    """Such as "in a flood and in “RP_20”". A long list ends in a count."""
    clauses = [when(instance, scenario) for scenario in scenarios[:most]]
    if len(scenarios) > most:
        clauses.append(f"in {counted(len(scenarios) - most, 'more scenario')}")
    return listed(clauses)


def listed(parts: Sequence[str]) -> str:
    """
    >>> listed(["a"]), listed(["a", "b", "c"])
    ('a', 'a, b and c')
    """
    if len(parts) < 2:
        return "".join(parts)
    return f"{', '.join(parts[:-1])} and {parts[-1]}"


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}" if count == 1 else f"{count:,} {thing}s"


class Vocabulary(NamedTuple):
    """The words that suit a unit."""

    takes: str
    less: str
    least: str
    nearly_equal: str


def vocabulary(unit: str) -> Vocabulary:
    if unit in units.SECONDS:
        return Vocabulary("takes", "quicker", "quickest", "about as quick")
    if unit in units.METRES:
        return Vocabulary("is", "shorter", "shortest", "about as short")
    return Vocabulary("costs", "cheaper", "cheapest", "about as cheap")
