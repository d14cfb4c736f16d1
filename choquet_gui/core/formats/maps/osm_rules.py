"""What OpenStreetMap's tags say about who may use a way or pass a barrier, in which direction and how fast.

The rules follow the OpenStreetMap wiki, and the profiles of OSRM and GraphHopper. Where those two differ on what is
lawful, the stricter is taken as a rule.
"""

import re
from collections.abc import Mapping

from choquet_gui.core.formats.maps import osm_cars
from choquet_gui.core.formats.maps.osm_quantities import limit as limit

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
FERRY_SPEED = 5.0
"""In km/h, for a ferry without a duration. It is OSRM's figure, and low, since one must also wait and board."""

_SHARED_CLASSES = {*SPEEDS, "service", "track", "path"} - {"motorway", "motorway_link"}
_FOOT_CLASSES = {"footway", "pedestrian", "steps", "corridor", "bridleway", "platform"}
CLASSES = {"car": set(SPEEDS), "bike": _SHARED_CLASSES | {"cycleway"}, "walk": _SHARED_CLASSES | _FOOT_CLASSES}
"""The values of ``highway`` that each mode may use, unless a tag forbids it."""
_CLASSES_IF_PERMITTED = {"car": set(), "bike": _FOOT_CLASSES - {"steps"}, "walk": {"cycleway"}}
"""Classes that a mode may use only where its own tag says so."""

VEHICLES = {"car": ("motorcar", "motor_vehicle", "vehicle"), "bike": ("bicycle", "vehicle"), "walk": ("foot",)}
"""The names by which tags speak of each mode. The most specific comes first, and is the mode's own tag."""
_ACCESS_KEYS = {mode: (*names, "access") for mode, names in VEHICLES.items()}
_SIDED_ACCESS_KEYS = {
    (mode, side): tuple(key for name in names for key in (f"{name}:{side}", name))
    for mode, names in _ACCESS_KEYS.items()
    for side in ("forward", "backward")
}
_LIMITING_KEYS = osm_cars.KEYS.union(*_SIDED_ACCESS_KEYS.values())
NODE_KEYS = ("barrier", *_ACCESS_KEYS["car"])
"""A node that has none of these tags :func:`stops` nobody."""
_ONE_WAY_KEYS = {mode: tuple(f"oneway:{name}" for name in names) for mode, names in VEHICLES.items()}
_CONDITIONAL_KEYS = {
    mode: frozenset(
        f"{key}{side}:conditional"
        for key in (*_ACCESS_KEYS[mode], *_ONE_WAY_KEYS[mode], *([] if mode == "walk" else ["oneway"]))
        for side in ("", ":forward", ":backward")
    )
    for mode in VEHICLES
}

_PERMITTING = {"yes", "designated", "official", "permissive", "destination", "dismount"}
_BARRING_ALL = {
    *("no", "private", "permit", "restricted", "military", "emergency", "service", "unknown"),
    *("agricultural", "forestry", "delivery", "use_sidepath"),
}
_BARRING_CARS = {
    *("customers", "residents", "emergency_vehicle", "foot", "bicycle"),
    *("psv", "bus", "minibus", "taxi", "share_taxi"),
}
_BARRING = {"car": _BARRING_ALL | _BARRING_CARS, "bike": _BARRING_ALL, "walk": _BARRING_ALL}
"""The values of an access tag that keep the public out."""
_FOR_VISITORS = {"private", "permit", "delivery", "customers", "residents", "unknown"}
"""On a node without a barrier, these speak of a door or a car park beside the street, and not of the street."""
_OPEN_DURING_WORKS = {"no", "minor", "widening"}
"""The values of ``construction`` that leave a road open to vehicles."""
_ONE_WAY = {
    **dict.fromkeys(("yes", "true", "1"), ALONG),
    **dict.fromkeys(("-1", "reverse"), AGAINST),
    **dict.fromkeys(("no", "false", "0", "alternating"), BOTH_WAYS),
}
_CYCLEWAY_KEYS = ("cycleway", "cycleway:left", "cycleway:right", "cycleway:both")

_OPEN_TO_CARS = {
    *("gate", "lift_gate", "swing_gate", "sliding_gate", "sliding_beam", "bump_gate", "hampshire_gate"),
    *("no", "entrance", "arch", "sally_port", "cattle_grid", "border_control", "toll_booth", "height_restrictor"),
}
"""The barriers that a car passes unless their tags forbid it. Any other kind stops it."""
_CLOSED_TO_ALL = {"wall", "fence", "yes"}
_CLOSED_TO = {
    "walk": _CLOSED_TO_ALL,
    "bike": _CLOSED_TO_ALL | {"stile", "kissing_gate", "turnstile", "full-height_turnstile"},
}
_ALPINE = {"alpine_hiking", "demanding_alpine_hiking", "difficult_alpine_hiking"}
_TOO_ROUGH = {"walk": _ALPINE, "bike": _ALPINE | {"mountain_hiking", "demanding_mountain_hiking"}}
"""The values of ``sac_scale`` that make a path a climb, and no way to get about."""


def is_ferry(tags: Tags) -> bool:
    """Whether a way is the route of a ferry, or of a train that carries cars."""
    route = tags.get("route")
    return route in ("ferry", "shuttle_train") and tags.get(route) != "no"


def allows(mode: str, tags: Tags) -> bool:
    """Whether a mode may use a way in some direction."""
    return passage(mode, tags) is not None


def direction(mode: str, tags: Tags) -> int:
    """ALONG the way's nodes, AGAINST them, or BOTH_WAYS. It means nothing unless the way :func:`allows` the mode."""
    return _lawful_direction(mode, tags) or BOTH_WAYS


def passage(mode: str, tags: Tags) -> int | None:
    """The direction in which a mode's routes may use a way, or None."""
    is_used = _ferry_carries(mode, tags) if is_ferry(tags) else _is_road_for(mode, tags)
    return _lawful_direction(mode, tags) if is_used else None


def passage_to_ferry(tags: Tags) -> int | None:
    """The direction in which a car may use a service road on its way to a ferry, as one of its customers, or None."""
    if is_ferry(tags) or tags.get("service") == "emergency_access":
        return None
    for_customers = {key: "yes" for key in _ACCESS_KEYS["car"] if tags.get(key) == "customers"}
    return passage("car", {**tags, **for_customers, "highway": "road"})


def passage_if_ordered(mode: str, tags: Tags) -> int | None:
    """For a way that routes do not use: the direction in which a sign may still send the mode along it, or None.

    A car that is sent into a service road or a private one may take no other. A cyclist may always leave the road.
    """
    road_class = tags.get("highway")
    is_drivable = road_class in SPEEDS or road_class in ("service", "track")
    return _one_way(mode, tags) if mode == "car" and is_drivable else None


def _lawful_direction(mode: str, tags: Tags) -> int | None:
    """The direction that a way's access, limits and one-way tags leave to a mode, whatever its class, or None."""
    one_way = _one_way(mode, tags)
    if one_way is None or _LIMITING_KEYS.isdisjoint(tags):
        return one_way
    along = one_way != AGAINST and _admits(mode, tags, "forward")
    against = one_way != ALONG and _admits(mode, tags, "backward")
    if along and against:
        return BOTH_WAYS
    if along:
        return ALONG
    return AGAINST if against else None


def _admits(mode: str, tags: Tags, side: str) -> bool:
    if mode == "car" and osm_cars.kept_out(tags, side):
        return False
    return _permission(mode, tags, _SIDED_ACCESS_KEYS[mode, side]) is not False


def _first_value(tags: Tags, keys: tuple[str, ...]) -> str:
    for key in keys:
        if key in tags:
            return tags[key]
    return ""


def _permission(mode: str, tags: Tags, keys: tuple[str, ...]) -> bool | None:
    """Whether the most specific of some access tags lets the public through, or None if none of them says."""
    for key in keys:
        if key not in tags:
            continue
        listed = re.findall(r"\w+", tags[key].casefold())
        if not _PERMITTING.isdisjoint(listed):
            return True
        if not _BARRING[mode].isdisjoint(listed):
            return False
    return None


def _is_road_for(mode: str, tags: Tags) -> bool:
    road_class = tags.get("highway")
    mode_tag = VEHICLES[mode][:1]
    is_permitted = road_class in _CLASSES_IF_PERMITTED[mode] and _permission(mode, tags, mode_tag)
    if road_class not in CLASSES[mode] and not is_permitted:
        return False
    if tags.get("impassable") == "yes" or tags.get("status") == "impassable":
        return False
    if mode != "walk" and tags.get("area") == "yes":
        return False
    if mode != "walk" and tags.get("construction", "no") not in _OPEN_DURING_WORKS:
        return False
    if mode == "car":
        return tags.get("smoothness") != "impassable"
    if tags.get("sac_scale") in _TOO_ROUGH[mode]:
        return False
    return tags.get("motorroad") != "yes" or bool(_permission(mode, tags, mode_tag))


def _ferry_carries(mode: str, tags: Tags) -> bool:
    """A ferry that names only lighter passengers is taken to carry no heavier ones."""
    if mode == "walk" or _permission(mode, tags, VEHICLES[mode]):
        return True
    if mode == "bike":
        return "foot" not in tags or bool(_permission("car", tags, VEHICLES["car"]))
    return tags.get("hgv") == "yes" or not ("foot" in tags or "bicycle" in tags)


def _one_way(mode: str, tags: Tags) -> int | None:
    """The direction that the one-way tags give. It is None where that changes with the time of day."""
    for_mode = _first_value(tags, _ONE_WAY_KEYS[mode])
    if for_mode in _ONE_WAY:
        return _ONE_WAY[for_mode]
    if mode == "walk" and tags.get("highway") != "steps" and not is_ferry(tags):
        return BOTH_WAYS
    for_all = tags.get("oneway", "")
    if "reversible" in (for_mode, for_all):
        return None
    is_implied = tags.get("highway") == "motorway" or tags.get("junction") in ("roundabout", "circular")
    one_way = _ONE_WAY.get(for_all, ALONG if is_implied else BOTH_WAYS)
    if mode == "bike" and one_way != BOTH_WAYS and _has_contraflow(tags, one_way):
        return BOTH_WAYS
    return one_way


def _has_contraflow(tags: Tags, one_way: int) -> bool:
    """Whether cyclists may ride against the direction of a one-way street."""
    if _permission("bike", tags, ("bicycle:backward" if one_way == ALONG else "bicycle:forward",)):
        return True
    for key in _CYCLEWAY_KEYS:
        lane = tags.get(key, "")
        lane_direction = _ONE_WAY.get(tags.get(f"{key}:oneway", ""), one_way)
        if lane.startswith("opposite") or (lane_direction != one_way and lane not in ("no", "separate")):
            return True
    return False


def is_for_access_only(mode: str, tags: Tags) -> bool:
    """Whether a way that :func:`allows` a mode is meant only for trips that begin or end on it."""
    return "destination" in _first_value(tags, _ACCESS_KEYS[mode])


def has_conditions(mode: str, tags: Tags) -> bool:
    """Whether access or the direction is different at some times, or in some weather."""
    return not _CONDITIONAL_KEYS[mode].isdisjoint(tags)


def stops(mode: str, tags: Tags) -> bool:
    """Whether a mode cannot pass a node."""
    barrier = tags.get("barrier")
    if barrier is None:
        return mode == "car" and _is_closed_without_barrier(tags)
    if mode == "car" and any(osm_cars.kept_out(tags, side) for side in ("forward", "backward")):
        return True
    permission = _permission(mode, tags, _ACCESS_KEYS[mode])
    if permission is not None:
        return not permission
    if tags.get("locked") == "yes":
        return True
    if mode != "car":
        return barrier in _CLOSED_TO[mode]
    if barrier == "kerb":
        # On a crossing, the kerb is that of the footway.
        return tags.get("kerb") not in ("lowered", "flush", "no") and tags.get("highway") != "crossing"
    return barrier not in _OPEN_TO_CARS


def _is_closed_without_barrier(tags: Tags) -> bool:
    """For cars only, since a ban on bicycles or walkers at such a node is mostly about crossing the street there."""
    keys = _ACCESS_KEYS["car"]
    if tags.get("highway") == "crossing" or _first_value(tags, keys) in _FOR_VISITORS:
        return False
    return _permission("car", tags, keys) is False


def speed(mode: str, tags: Tags, side: str) -> float:
    """A mode's speed on a way, in km/h. ``side`` is "forward" or "backward". A ferry's duration is not looked at."""
    if is_ferry(tags):
        return FERRY_SPEED
    road_class = tags["highway"]
    if mode == "walk":
        return _SPEED_ON_STEPS if road_class == "steps" else _WALKING_SPEED
    if mode == "bike":
        must_push = road_class in _FOOT_CLASSES or tags.get("bicycle") == "dismount"
        return _PUSHING_SPEED if must_push else _CYCLING_SPEED
    return _tagged_limit(tags, side) or SPEEDS.get(road_class, SPEEDS["living_street"])


def _tagged_limit(tags: Tags, side: str) -> float | None:
    for key in (f"maxspeed:{side}", "maxspeed", "maxspeed:type", "zone:maxspeed", "zone:traffic"):
        if key in tags and (kmh := limit(tags[key])):
            return kmh
    # This tag is free text, so only a zone such as DE:urban is taken from it.
    source = tags.get("source:maxspeed")
    if source and re.fullmatch(r"[A-Z]{2}(-[A-Z]+)?:[\w:]+", source):
        return limit(source)
    return None
