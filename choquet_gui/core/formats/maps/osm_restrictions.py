"""What a relation of the type ``restriction`` says: whom it binds, and along which ways it leads."""

from collections.abc import Callable
from typing import NamedTuple

from choquet_gui.core.formats.maps import osm_rules
from choquet_gui.core.formats.maps.osm_extract import Relation, Way

_HOURS_KEYS = ("day_on", "day_off", "hour_on", "hour_off", "date_on", "date_off", "time")
_NO_BANS = ("give_way", "stop", "none")


class Malformed(Exception):
    """A relation's tags or members do not make a turn, or the file lacks some of its members."""


class Leg(NamedTuple):
    """A whole way, from the node at one of its ends to the node at the other."""

    way: int
    tail: int
    head: int


class Course(NamedTuple):
    """Where a restriction leads: by ``from_way`` to the node ``entry``, along ``legs`` to ``exit``, and off."""

    from_way: int
    entry: int
    legs: tuple[Leg, ...]
    exit: int
    to_way: int


def _keys(mode: str, relation: Relation) -> list[str]:
    """The tags that may hold a relation's rule for a mode, the most specific first."""
    vehicles = osm_rules.VEHICLES[mode]
    typed_vehicle = relation.tags["type"].partition(":")[2]
    excepted = {vehicle.strip() for vehicle in relation.tags.get("except", "").replace(",", ";").split(";")}
    if not excepted.isdisjoint(vehicles):
        return []
    keys = [f"restriction:{vehicle}" for vehicle in vehicles]
    if not typed_vehicle or typed_vehicle in vehicles:
        keys.append("restriction")
    return keys


def rule(mode: str, relation: Relation) -> str | None:
    """The rule that binds a mode at all times, such as "no_left_turn", or None. Raises ``Malformed``."""
    if not any(key.partition(":")[0] == "restriction" for key in relation.tags):
        raise Malformed
    value = next((relation.tags[key] for key in _keys(mode, relation) if key in relation.tags), "none")
    if value in _NO_BANS or value.endswith("_on_red") or "@" in value:
        return None
    if not value.startswith(("no_", "only_")):
        raise Malformed
    return value


def is_conditional(mode: str, relation: Relation) -> bool:
    """Whether a relation has a rule for a mode that holds only at some times."""
    tags = relation.tags
    return any(f"{key}:conditional" in tags or "@" in tags.get(key, "") for key in _keys(mode, relation))


def has_hours(relation: Relation) -> bool:
    """Whether an outdated tag limits the rule to some hours. Routers do not read those tags."""
    return any(key in relation.tags for key in _HOURS_KEYS)


def courses(relation: Relation, rule: str, way_of: Callable[[int], Way | None]) -> list[Course]:
    """A course for each pair of a from way and a to way. Raises ``Malformed``."""
    from_ways = _members(relation, "from", "w")
    to_ways = _members(relation, "to", "w")
    via_nodes = _members(relation, "via", "n")
    via_ways = _members(relation, "via", "w")
    has_from = len(from_ways) == 1 or (from_ways and rule == "no_entry")
    has_to = len(to_ways) == 1 or (to_ways and rule == "no_exit")
    has_via = not via_nodes if via_ways else len(via_nodes) == 1
    if not (has_from and has_via and has_to):
        raise Malformed

    ways = {}
    for way_id in (*from_ways, *via_ways, *to_ways):
        way = way_of(way_id)
        if way is None:
            raise Malformed
        ways[way_id] = way
    pairs = [(from_way, to_way) for from_way in from_ways for to_way in to_ways]
    if via_nodes:
        (via,) = via_nodes
        return [Course(from_way, via, (), via, to_way) for from_way, to_way in pairs]
    return [course for from_way, to_way in pairs for course in _by_ways(from_way, via_ways, to_way, ways)]


def _members(relation: Relation, role: str, kind: str) -> list[int]:
    ids = [member.id for member in relation.members if member.role == role and member.kind == kind]
    return list(dict.fromkeys(ids))


def _by_ways(from_way: int, via_ways: list[int], to_way: int, ways: dict[int, Way]) -> list[Course]:
    """The courses that go from either end of the from way, through all via ways, to an end of the to way."""
    joined = []
    for entry in {ways[from_way].first, ways[from_way].last}:
        legs = _chain(entry, via_ways, ways)
        if legs and legs[-1].head in (ways[to_way].first, ways[to_way].last):
            joined.append(Course(from_way, entry, legs, legs[-1].head, to_way))
    if not joined:
        raise Malformed
    return joined


def _chain(entry: int, via_ways: list[int], ways: dict[int, Way]) -> tuple[Leg, ...]:
    """The via ways end to end from a node, in whatever order they are listed. It is empty if they do not join."""
    legs = []
    node = entry
    remaining = list(via_ways)
    while remaining:
        way_id = next((way_id for way_id in remaining if node in (ways[way_id].first, ways[way_id].last)), None)
        if way_id is None or ways[way_id].first == ways[way_id].last:
            return ()
        remaining.remove(way_id)
        way = ways[way_id]
        legs.append(Leg(way_id, node, way.last if node == way.first else way.first))
        node = legs[-1].head
    return tuple(legs)
