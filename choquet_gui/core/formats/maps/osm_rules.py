"""What OpenStreetMap's tags say about who may use a way, in which direction and how fast."""

import functools
import re
from collections.abc import Mapping

Tags = Mapping[str, str]

SPEEDS = {"motorway": 110, "trunk": 80, "primary": 60, "secondary": 50, "tertiary": 40, "unclassified": 35}
SPEEDS |= {"residential": 30, "living_street": 10, "road": 30}
SPEEDS |= {"motorway_link": 60, "trunk_link": 50, "primary_link": 40, "secondary_link": 40, "tertiary_link": 30}
"""In km/h, for the roads that cars use, where no limit is tagged."""
_CYCLING, _PUSHING, _WALKING, _ON_STEPS = 15.0, 6.0, 5.0, 2.5
_SHARED = {*SPEEDS, "service", "track", "path"} - {"motorway", "motorway_link"}
_ON_FOOT = {"footway", "pedestrian", "steps", "corridor", "bridleway"}
CLASSES = {"car": set(SPEEDS), "bike": _SHARED | {"cycleway"}, "walk": _SHARED | _ON_FOOT}
_BY_LEAVE = {"car": set(), "bike": _ON_FOOT - {"steps"}, "walk": {"cycleway"}}
"""Classes that a mode may use only where its own tag says so."""
_ACCESS = {"car": ("motorcar", "motor_vehicle", "vehicle", "access"), "bike": ("bicycle", "vehicle", "access")}
_ACCESS |= {"walk": ("foot", "access")}
_ONE_WAY = {"yes": 1, "true": 1, "1": 1, "-1": -1, "reverse": -1, "no": 0, "false": 0, "0": 0, "alternating": 0}
_IMPLIED = {"urban": 50, "rural": 90, "trunk": 100, "motorway": 120, "living_street": 10, "walk": 6, "none": 130}
_IMPLIED |= {"de:rural": 100, "at:rural": 100, "ch:rural": 80, "fr:rural": 80, "nsl_single": 97, "nsl_dual": 113}
_FACTORS = {"mph": 1.609344, "knots": 1.852}


def allows(mode: str, tags: Tags) -> bool:
    kind, keys = tags["highway"], _ACCESS[mode]
    if kind not in CLASSES[mode] and not (
        kind in _BY_LEAVE[mode] and tags.get(keys[0]) in ("yes", "designated", "permissive")
    ):
        return False
    if mode != "walk" and (tags.get("area") == "yes" or tags.get("oneway") == "reversible"):
        return False
    if mode != "car" and tags.get("motorroad") == "yes" and keys[0] not in tags:
        return False
    return next((tags[key] for key in keys if key in tags), None) not in ("no", "private")


def direction(mode: str, tags: Tags) -> int:
    """1 along the way, -1 against it, 0 for both."""
    if mode == "walk":
        return _ONE_WAY.get(tags.get("oneway:foot", ""), 0)
    if mode == "bike":
        if tags.get("oneway:bicycle") in _ONE_WAY:
            return _ONE_WAY[tags["oneway:bicycle"]]
        if any(tags.get(key, "").startswith("opposite") for key in ("cycleway", "cycleway:left", "cycleway:right")):
            return 0
    implied = tags["highway"] == "motorway" or tags.get("junction") == "roundabout"
    return _ONE_WAY.get(tags.get("oneway", ""), int(implied))


@functools.lru_cache(4096)
def limit(text: str) -> float | None:
    """A speed limit in km/h. Of several, the lowest."""
    text, found = text.casefold(), []
    for part in re.split(r"[;|]|['\"], ", text):
        if number := re.search(r"\d+(?:[.,]\d+)?", part):
            factor = next((factor for unit, factor in _FACTORS.items() if unit in text), 1)
            found.append(float(number[0].replace(",", ".")) * factor)
        elif implied := _IMPLIED.get(part.strip()) or _IMPLIED.get(part.strip().rpartition(":")[2]):
            found.append(implied)
    return min((speed for speed in found if 0 < speed < 400), default=None)


def speed(mode: str, tags: Tags, side: str) -> float:
    """In km/h. ``side`` is "forward" or "backward"."""
    kind = tags["highway"]
    if mode == "walk":
        return _ON_STEPS if kind == "steps" else _WALKING
    if mode == "bike":
        return _PUSHING if kind in _ON_FOOT or tags.get("bicycle") == "dismount" else _CYCLING
    keys = f"maxspeed:{side}", "maxspeed", "maxspeed:type", "zone:maxspeed", "source:maxspeed"
    tagged = (
        limit(tags[key])
        for key in keys
        if key in tags and (key != keys[-1] or re.fullmatch(r"[A-Z]{2}:\w+", tags[key]))
    )
    return next(filter(None, tagged), SPEEDS[kind])
