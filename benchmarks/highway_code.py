"""Judges a car's route from a raw OpenStreetMap extract.

It checks the importer, so it shares no code with it: it knows no arcs, and follows a route from one of the extract's
nodes to the next.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

OFFENCES = ("restriction", "barrier", "U-turn", "one-way", "access")

_STREETS = {"motorway", "trunk", "primary", "secondary", "tertiary", "unclassified", "residential", "living_street"}
_PUBLIC = {"yes", "designated", "permissive", "destination", "official"}
_CAR_KEYS = ("motorcar", "motor_vehicle", "vehicle")
_SOLID = {
    *("bollard", "block", "jersey_barrier", "chain", "fence", "wall", "planter", "log", "debris", "bus_trap"),
    *("sump_buster", "cycle_barrier", "motorcycle_barrier", "stile", "turnstile", "kissing_gate"),
}


class Move(NamedTuple):
    """From one node of a way to the next."""

    way: int
    tail: int
    head: int


class _Way(NamedTuple):
    nodes: list[int]
    tags: dict[str, str]


class _Sign(NamedTuple):
    """A turn restriction for one from way. It has either a via node or via ways."""

    is_order: bool
    via_node: int | None
    via_ways: set[int]
    to_ways: set[int]


def _is_public(tags: dict[str, str], side: str = "") -> bool | None:
    for key in (*_CAR_KEYS, "access"):
        if value := tags.get(f"{key}:{side}") or tags.get(key):
            return any(part.strip() in _PUBLIC for part in value.split(";"))
    return None


def _is_barrier(tags: dict[str, str]) -> bool:
    is_public = _is_public(tags)
    if is_public is None:
        return tags["barrier"] in _SOLID or tags.get("locked") == "yes"
    return not is_public


def _wrong_side(tags: dict[str, str]) -> str | None:
    """The direction that a one-way street forbids."""
    value = next((tags[key] for key in (*(f"oneway:{key}" for key in _CAR_KEYS), "oneway") if key in tags), None)
    if value is None and (tags.get("highway") == "motorway" or tags.get("junction") in ("roundabout", "circular")):
        value = "yes"
    return {"yes": "backward", "true": "backward", "1": "backward", "-1": "forward"}.get(value or "")


def _is_street(tags: dict[str, str]) -> bool:
    road_class = tags.get("highway", "").removesuffix("_link")
    return (road_class in _STREETS or road_class == "road") and tags.get("area") != "yes"


class HighwayCode:
    """The rules of one extract."""

    def __init__(self, path: Path) -> None:
        import osmium

        self._places: dict[int, tuple[int, int]] = {}
        self._barriers: set[int] = set()
        self._ways: dict[int, _Way] = {}
        self._signs: defaultdict[int, list[_Sign]] = defaultdict(list)
        for element in osmium.FileProcessor(path):
            tags = dict(element.tags) if len(element.tags) else {}
            if isinstance(element, osmium.osm.Node):
                self._places[element.id] = element.location.x, element.location.y
                if "barrier" in tags and _is_barrier(tags):
                    self._barriers.add(element.id)
            elif isinstance(element, osmium.osm.Way) and ("highway" in tags or "route" in tags):
                self._ways[element.id] = _Way([node.ref for node in element.nodes], tags)
            elif isinstance(element, osmium.osm.Relation) and tags.get("type") == "restriction":
                self._add_sign(tags, [(member.role, member.type, member.ref) for member in element.members])

        self._sides: defaultdict[Move, set[str]] = defaultdict(set)
        self._moves_from: defaultdict[int, list[Move]] = defaultdict(list)
        for way_id, way in self._ways.items():
            for tail, head in itertools.pairwise(way.nodes):
                for move, side in ((Move(way_id, tail, head), "forward"), (Move(way_id, head, tail), "backward")):
                    self._sides[move].add(side)
                    self._moves_from[move.tail].append(move)

    def _add_sign(self, tags: dict[str, str], members: list[tuple[str, str, int]]) -> None:
        def refs(role: str, kind: str) -> set[int]:
            return {ref for member_role, member_kind, ref in members if (member_role, member_kind) == (role, kind)}

        keys = (*(f"restriction:{key}" for key in _CAR_KEYS), "restriction")
        rule = next((tags[key] for key in keys if key in tags), "")
        is_excepted = any(vehicle.strip() in _CAR_KEYS for vehicle in tags.get("except", "").split(";"))
        if is_excepted or not rule.startswith(("no_", "only_")) or not refs("to", "w") <= self._ways.keys():
            return
        sign = _Sign(rule.startswith("only_"), min(refs("via", "n"), default=None), refs("via", "w"), refs("to", "w"))
        for from_way in refs("from", "w"):
            self._signs[from_way].append(sign)

    def moves(self, way_id: int, points: Sequence[Sequence[float]]) -> list[Move]:
        """The moves along a way through some points, which are longitudes and latitudes of its nodes."""
        wanted = [(round(x * 1e7), round(y * 1e7)) for x, y in points]
        nodes = [node for node, _ in itertools.groupby(self._ways[way_id].nodes)]
        for ordered in (nodes, nodes[::-1]):
            places = [self._places.get(node) for node in ordered]
            for begin in range(len(ordered)):
                if places[begin : begin + len(wanted)] == wanted:
                    return [Move(way_id, *pair) for pair in itertools.pairwise(ordered[begin : begin + len(wanted)])]
        raise ValueError(f"Way {way_id} does not run through {points}.")

    def offences(self, route: Sequence[Move]) -> set[str]:
        """Which of ``OFFENCES`` a route commits."""
        offences = {offence for move in route if (offence := self._offence_of(move))}
        if self._breaks_a_sign(route):
            offences.add("restriction")
        for index, (move, following) in enumerate(itertools.pairwise(route), start=1):
            if move.head != following.tail:
                raise ValueError(f"The route jumps from node {move.head} to node {following.tail}.")
            turns_round = following.head == move.tail
            if move.head in self._barriers:
                if not turns_round:
                    offences.add("barrier")
            elif turns_round and any(self._ways_on(route[:index])):
                offences.add("U-turn")
        return offences

    def _offence_of(self, move: Move) -> str | None:
        tags = self._ways[move.way].tags
        sides = self._sides[move] - {_wrong_side(tags)}
        if not sides or tags.get("oneway") == "reversible":
            return "one-way"
        is_for_cars = _is_street(tags) or tags.get("highway") == "service" or tags.get("route") == "ferry"
        if not is_for_cars or all(_is_public(tags, side) is False for side in sides):
            return "access"
        return None

    def _ways_on(self, route: Sequence[Move]) -> Iterator[Move]:
        """The lawful moves along a street by which a route could go on without turning round."""
        for move in self._moves_from[route[-1].head]:
            is_open = _is_street(self._ways[move.way].tags) and not self._offence_of(move)
            if is_open and move.head != route[-1].tail and not self._breaks_a_sign([*route, move]):
                yield move

    def _breaks_a_sign(self, route: Sequence[Move]) -> bool:
        return any(
            self._breaks(sign, move, route[index + 1 :])
            for index, move in enumerate(route[:-1])
            for sign in self._signs.get(move.way, ())
        )

    def _breaks(self, sign: _Sign, arrival: Move, rest: Sequence[Move]) -> bool:
        """Whether a route that has just made a move on the sign's from way goes on to break its rule."""
        if sign.via_node is not None:
            return arrival.head == sign.via_node and (rest[0].way in sign.to_ways) != sign.is_order
        via_nodes = [self._ways[way].nodes for way in sign.via_ways if way in self._ways]
        if not any(arrival.head in (nodes[0], nodes[-1]) for nodes in via_nodes):
            return False
        length = sum(len(nodes) - 1 for nodes in via_nodes)
        visited = {arrival.head}
        for move in rest[:length]:
            if move.way not in sign.via_ways or move.head in visited:
                return sign.is_order
            visited.add(move.head)
        return len(rest) > length and (rest[length].way in sign.to_ways) != sign.is_order
