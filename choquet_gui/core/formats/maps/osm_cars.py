"""The limits in OpenStreetMap's tags that keep out an ordinary car with its driver alone in it."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from choquet_gui.core.formats.maps.osm_quantities import metres, tonnes


class _Need(NamedTuple):
    """The least limit that lets a car pass, and how the tag is read into that unit."""

    amount: float
    read: Callable[[str], float | None]


_NEEDS = {
    "maxheight": _Need(2.0, metres),
    "maxheight:physical": _Need(2.0, metres),
    "maxwidth": _Need(1.9, metres),
    "maxwidth:physical": _Need(1.9, metres),
    "maxlength": _Need(4.8, metres),
    "maxweight": _Need(2.0, tonnes),
    "maxweightrating": _Need(2.0, tonnes),
}
"""The figures are those of OSRM's car."""
_CAR_POOL_KEYS = ("hov", "hov:lanes")

KEYS = frozenset(key + side for key in (*_NEEDS, *_CAR_POOL_KEYS) for side in ("", ":forward", ":backward"))
"""The tags that :func:`kept_out` looks at."""


def kept_out(tags: Mapping[str, str], side: str) -> bool:
    """Whether, going "forward" or "backward", the car is too large or too heavy, or every lane is for car pools."""

    def tagged(key: str) -> str:
        return tags.get(f"{key}:{side}") or tags.get(key, "")

    for key, need in _NEEDS.items():
        limit = need.read(tagged(key))
        if limit and limit < need.amount:
            return True
    return any(set(tagged(key).split("|")) == {"designated"} for key in _CAR_POOL_KEYS)
