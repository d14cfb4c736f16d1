"""Names that are not taken yet."""

import itertools
from collections.abc import Collection

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import values


def fresh_name(stem: str, taken: Collection[str], first: int = 2) -> str:
    return next(name for count in itertools.count(first) if (name := f"{stem}{count}") not in taken)


def unused_name(name: str, taken: Collection[str]) -> str:
    """The name itself or, if it is taken, with a number after it."""
    return fresh_name(f"{name} ", taken) if name in taken else name


def new_name(name: str, taken: Collection[str], what: str) -> str:
    name = values.name(name.strip(), f"The {what}")
    if name in taken:
        raise ChoquetError(f"Another {what} is called {values.quote(name)}. Choose a different name.")
    return name
