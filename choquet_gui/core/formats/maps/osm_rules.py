"""What OpenStreetMap's tags say about who may use a way, in which direction and how fast."""

import functools
import re
from collections.abc import Mapping

Tags = Mapping[str, str]

ALONG = 1
AGAINST = -1
BOTH_WAYS = 0

SPEEDS = {
    "motorway": 110,
    "motorway_link": 60,
    "trunk": 80,
    "trunk_link": 50,
    "primary": 60,
    "primary_link": 40,
    "secondary": 50,
    "secondary_link": 40,
    "tertiary": 40,
    "tertiary_link": 30,
    "unclassified": 35,
    "residential": 30,
    "road": 30,
    "living_street": 10,
}
"""In km/h, for the roads that cars use, where no limit is tagged."""
_CYCLING_SPEED = 15.0
_PUSHING_SPEED = 6.0
_WALKING_SPEED = 5.0
_SPEED_ON_STEPS = 2.5

_SHARED_CLASSES = {*SPEEDS, "service", "track", "path"} - {"motorway", "motorway_link"}
_FOOT_CLASSES = {"footway", "pedestrian", "steps", "corridor", "bridleway"}
CLASSES = {"car": set(SPEEDS), "bike": _SHARED_CLASSES | {"cycleway"}, "walk": _SHARED_CLASSES | _FOOT_CLASSES}
"""The values of ``highway`` that each mode may use, unless a tag forbids it."""
_CLASSES_IF_PERMITTED = {"car": set(), "bike": _FOOT_CLASSES - {"steps"}, "walk": {"cycleway"}}
"""Classes that a mode may use only where its own tag says so."""
_ACCESS_KEYS = {
    "car": ("motorcar", "motor_vehicle", "vehicle", "access"),
    "bike": ("bicycle", "vehicle", "access"),
    "walk": ("foot", "access"),
}
"""The most specific first, which is the mode's own tag."""
_ONE_WAY = {
    **dict.fromkeys(("yes", "true", "1"), ALONG),
    **dict.fromkeys(("-1", "reverse"), AGAINST),
    **dict.fromkeys(("no", "false", "0", "alternating"), BOTH_WAYS),
}
_ZONE_LIMITS = {
    "urban": 50,
    "rural": 90,
    "trunk": 100,
    "motorway": 120,
    "living_street": 10,
    "walk": 6,
    "none": 130,
    "de:rural": 100,
    "at:rural": 100,
    "ch:rural": 80,
    "fr:rural": 80,
    "nsl_single": 97,
    "nsl_dual": 113,
}
"""In km/h, for limits that are given as a word. An entry without a country serves for every other country."""
_KMH_PER_UNIT = {"mph": 1.609344, "knots": 1.852}
_IMPLAUSIBLE_KMH = 400


def allows(mode: str, tags: Tags) -> bool:
    """Whether a mode may use a way that has the tag ``highway``."""
    road_class = tags["highway"]
    access_keys = _ACCESS_KEYS[mode]
    mode_key = access_keys[0]
    if road_class not in CLASSES[mode]:
        permitted = tags.get(mode_key) in ("yes", "designated", "permissive")
        if not (permitted and road_class in _CLASSES_IF_PERMITTED[mode]):
            return False
    if mode != "walk" and (tags.get("area") == "yes" or tags.get("oneway") == "reversible"):
        return False
    if mode != "car" and tags.get("motorroad") == "yes" and mode_key not in tags:
        return False
    for key in access_keys:
        if key in tags:
            return tags[key] not in ("no", "private")
    return True


def direction(mode: str, tags: Tags) -> int:
    """ALONG the way's nodes, AGAINST them, or BOTH_WAYS."""
    if mode == "walk":
        return _ONE_WAY.get(tags.get("oneway:foot", ""), BOTH_WAYS)
    if mode == "bike":
        if tags.get("oneway:bicycle") in _ONE_WAY:
            return _ONE_WAY[tags["oneway:bicycle"]]
        if any(tags.get(key, "").startswith("opposite") for key in ("cycleway", "cycleway:left", "cycleway:right")):
            return BOTH_WAYS
    one_way_by_default = tags["highway"] == "motorway" or tags.get("junction") == "roundabout"
    return _ONE_WAY.get(tags.get("oneway", ""), ALONG if one_way_by_default else BOTH_WAYS)


@functools.lru_cache(maxsize=4096)
def limit(text: str) -> float | None:
    """The speed limit that a tag gives, in km/h, or None. Of several, the lowest counts."""
    text = text.casefold()
    kmh_per_unit = next((factor for unit, factor in _KMH_PER_UNIT.items() if unit in text), 1)
    speeds = []
    # Limits are listed as 50;70, by lane as 50|70, or in a layer as a Python list, ['50', '70'].
    for part in re.split(r"[;|]|['\"], ", text):
        if number := re.search(r"\d+(?:[.,]\d+)?", part):
            speeds.append(float(number[0].replace(",", ".")) * kmh_per_unit)
        elif zone_limit := _zone_limit(part.strip()):
            speeds.append(zone_limit)
    return min((speed for speed in speeds if 0 < speed < _IMPLAUSIBLE_KMH), default=None)


def _zone_limit(zone: str) -> int | None:
    without_country = zone.rpartition(":")[2]
    return _ZONE_LIMITS.get(zone) or _ZONE_LIMITS.get(without_country)


def speed(mode: str, tags: Tags, side: str) -> float:
    """A mode's speed on a way, in km/h. ``side`` is "forward" or "backward"."""
    road_class = tags["highway"]
    if mode == "walk":
        return _SPEED_ON_STEPS if road_class == "steps" else _WALKING_SPEED
    if mode == "bike":
        must_push = road_class in _FOOT_CLASSES or tags.get("bicycle") == "dismount"
        return _PUSHING_SPEED if must_push else _CYCLING_SPEED
    return _tagged_limit(tags, side) or SPEEDS[road_class]


def _tagged_limit(tags: Tags, side: str) -> float | None:
    for key in (f"maxspeed:{side}", "maxspeed", "maxspeed:type", "zone:maxspeed"):
        if key in tags and (kmh := limit(tags[key])):
            return kmh
    # This tag is free text, so only a zone such as DE:urban is taken from it.
    source = tags.get("source:maxspeed")
    if source and re.fullmatch(r"[A-Z]{2}:\w+", source):
        return limit(source)
    return None
