"""Names that are not taken yet, and the titles that scenarios are shown under."""

import re
from collections.abc import Collection
from dataclasses import replace

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import values
from choquet_gui.core.model.instance import Instance

USUAL = "Usual"
_COLUMN_NAME = re.compile(r"(free[ _]?flow[ _]?)?(travel[ _]?)?time|cost|duration|length(_m)?|weight", re.IGNORECASE)
"""What files and importers call a network's one ordinary cost."""


def scenario_titles(instance: Instance) -> tuple[str, ...]:
    """The scenarios as people read them. A first one that is named after a column, such as travel_time, is "Usual".

    The first keeps its name where the scenarios are criteria, such as time and length, and not kinds of day.
    """
    first, *others = instance.scenarios
    if instance.measure.scales or not _COLUMN_NAME.fullmatch(first):
        return instance.scenarios
    if any(name.casefold() == USUAL.casefold() or _COLUMN_NAME.fullmatch(name) for name in others):
        return instance.scenarios
    return (USUAL, *others)


def titled(instance: Instance) -> Instance:
    """The instance with titles for names, to make sentences from. It is never edited or saved."""
    titles = scenario_titles(instance)
    return instance if titles == instance.scenarios else replace(instance, scenarios=titles)


def fresh_name(stem: str, taken: Collection[str], first: int = 2) -> str:
    """The stem followed by the lowest number, from ``first`` on, that makes a name not yet taken."""
    number = first
    while f"{stem}{number}" in taken:
        number += 1
    return f"{stem}{number}"


def unused_name(name: str, taken: Collection[str]) -> str:
    """The name itself or, if it is taken, with a number after it."""
    return fresh_name(f"{name} ", taken) if name in taken else name


def new_name(name: str, taken: Collection[str], what: str) -> str:
    """Check a name that a person typed for ``what``, such as "node", and return it without outer spaces."""
    name = values.name(name.strip(), f"The {what}")
    if name in taken:
        raise ChoquetError(f"Another {what} is called {values.quote(name)}. Choose a different name.")
    return name
