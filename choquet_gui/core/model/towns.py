"""Towns and districts. The node nearest to each lists it among its extras, so it follows edits and goes into the file.

Every release keeps a node's unknown fields, so this needs no newer version of the file.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from choquet_gui.core.model import geometry
from choquet_gui.core.model.network import Network, is_unset
from choquet_gui.core.model.values import Floats, Ints

FIELD = "places"
SETTLEMENTS = {"city": 16_000, "town": 8_000, "village": 4_000, "hamlet": 1_000}
DISTRICTS = {"borough": 4_000, "suburb": 2_000, "quarter": 1_000, "neighbourhood": 500}
REACH = SETTLEMENTS | DISTRICTS
"""The values of OpenStreetMap's ``place`` that people live in, each with the metres to which its name may extend."""
_FARTHEST_NODE = 1_000
"""In metres. A place with no junction so near is not on this network, and its name would mislead."""


class Centre(NamedTuple):
    """A town or a district as a map gives it: at a longitude and a latitude."""

    name: str
    kind: str
    x: float
    y: float


class Town(NamedTuple):
    """A town or a district of a network."""

    name: str
    kind: str
    node: int

    @property
    def reach(self) -> int:
        """The metres to which the town's name may extend."""
        return REACH[self.kind]


def _is_ours(record: object) -> bool:
    if not isinstance(record, dict) or record.keys() != {"name", "kind"}:
        return False
    name, kind = record["name"], record["kind"]
    return isinstance(name, str) and bool(name.strip()) and isinstance(kind, str) and kind in REACH


def of(network: Network) -> list[Town]:
    """A network's towns, the largest first. A node's ``places`` in any other form is the user's, and is ignored."""
    if not network.geographic or is_unset(network.node_extras):
        return []
    towns: list[Town] = []
    for node in np.flatnonzero(network.node_extras).tolist():
        records = network.node_extras[node].get(FIELD)
        if isinstance(records, list) and all(map(_is_ours, records)):
            towns += [Town(record["name"], record["kind"], node) for record in records]
    return sorted(towns, key=lambda town: (-town.reach, town.name))


def attach(network: Network, centres: Iterable[Centre]) -> Network:
    """Give each place to its nearest node, of the network's main part if that is near enough."""
    centres = sorted(centres, key=lambda centre: -REACH[centre.kind])
    points = geometry.in_space(np.array([(centre.x, centre.y) for centre in centres]))
    nodes = _nearest_nodes(network, points)
    extras = network.node_extras.copy()
    for index in _distinct(centres, points, np.flatnonzero(nodes >= 0)):
        fields = extras[nodes[index]] or {}
        record = {"name": centres[index].name, "kind": centres[index].kind}
        extras[nodes[index]] = fields | {FIELD: [*fields.get(FIELD, []), record]}
    return replace(network, node_extras=extras)


def _nearest_nodes(network: Network, points: Floats) -> Ints:
    """For each point in space its nearest node, or -1 if none is near. Only a band of latitudes is searched."""
    junctions = geometry.in_space(network.xy)
    in_main_part = geometry.component_ranks(network, "strong") == 0
    northwards = np.argsort(junctions[:, 2])
    bands = np.searchsorted(junctions[northwards, 2], points[:, 2:] + (-_FARTHEST_NODE, _FARTHEST_NODE))
    nodes = np.full(len(points), -1)
    for index, (south, north) in enumerate(bands.tolist()):
        candidates = northwards[south:north]
        metres = np.linalg.norm(junctions[candidates] - points[index], axis=1)
        near = metres <= _FARTHEST_NODE
        if (near & in_main_part[candidates]).any():
            near &= in_main_part[candidates]
        if near.any():
            nodes[index] = candidates[near][metres[near].argmin()]
    return nodes


def _distinct(centres: Sequence[Centre], points: Floats, chosen: Ints) -> list[int]:
    """The chosen centres without repeats. Maps often have a place as a point and as an outline; the first stays."""
    namesakes: dict[str, list[int]] = {}
    for index in chosen.tolist():
        kept = namesakes.setdefault(centres[index].name, [])
        if all(np.linalg.norm(points[index] - points[other]) > REACH[centres[other].kind] / 2 for other in kept):
            kept.append(index)
    return sorted(index for kept in namesakes.values() for index in kept)


def nearest(network: Network, towns: Sequence[Town], nodes: Ints) -> tuple[Ints, Floats]:
    """For each node, the position in ``towns`` of its town, and its distance as a share of that town's reach.

    Boundaries are not known, so a node belongs to the nearest centre, where a larger place counts as nearer.
    """
    centres = network.xy[[town.node for town in towns]]
    metres = geometry.metres_between(network.xy[nodes][:, None], centres[None])
    shares = np.nan_to_num(metres / [town.reach for town in towns], nan=np.inf)
    return shares.argmin(axis=1), shares.min(axis=1)
