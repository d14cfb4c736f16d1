"""Nodes as places: known by an id, by their streets, or by latitude and longitude."""

import re
import unicodedata
from functools import cached_property

import numpy as np

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import geometry, units, values
from choquet_gui.core.model.network import Network
from choquet_gui.core.model.values import Floats, Ints

_DEGREES = r"([-+−]?\d{1,3}(?:\.\d+)?)\s*°?\s*"
_PLACE = re.compile(rf"\(?{_DEGREES}([NS])?\s*[,;\s]\s*{_DEGREES}([EW])?\)?", re.IGNORECASE)
_FARTHEST = 2000
_MOST_OFFERED = 30


def _folded(text: str) -> str:
    """Without case or accents."""
    return "".join(
        letter for letter in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(letter)
    )


def corners(network: Network, nodes: Ints) -> list[str]:
    """For each node, up to two streets that meet there, joined by &. Nothing where the arcs have no names."""
    streets: dict[int, set[str]] = {node: set() for node in nodes.tolist()}
    for ends in (network.tails, network.heads) if network.arc_extras.strides[0] else ():
        for arc in np.flatnonzero(np.isin(ends, nodes)).tolist():
            streets[ends[arc]].add(network.street(arc))
    return [" & ".join(sorted(streets[node] - {""})[:2]) for node in nodes.tolist()]


class Gazetteer:
    def __init__(self, network: Network) -> None:
        self.network, self._of_arc = network, network.arc_field("name")
        self._streets = {name: _folded(name) for name in sorted({one for one in self._of_arc if isinstance(one, str)})}

    def matches(self, text: str) -> list[str]:
        """The names of nodes and of streets that hold the text. Those that are the text come alone."""
        part, plain = _folded(text.strip()), text.strip().casefold()
        found = [name for name, folded in self._streets.items() if part and part in folded]
        found += [name for name in self.network.ids if plain and plain in name.casefold()]
        return ([name for name in found if _folded(name) == part] or found)[:_MOST_OFFERED]

    def _named(self, text: str, whole: bool) -> str:
        matches = [text] if text in self._streets else self.matches(text)
        if len(matches) == 1 and (not whole or _folded(matches[0]) == _folded(text)):
            return matches[0]
        if whole and matches:
            raise ChoquetError(
                f"there is no node or street {values.quote(text)}. Similar names: {values.some(matches, 6)}."
            )
        if matches:
            raise ChoquetError(
                f"Several places have {values.quote(text)} in their name: {values.some(matches, 6)}. Type more of it."
            )
        what = "node or street" if self._streets else "node"
        raise ChoquetError(f"{'t' if whole else 'T'}here is no {what} {values.quote(text)}. Check the spelling.")

    def _nodes_on(self, street: str) -> Ints:
        arcs = self._of_arc == street
        return np.union1d(self.network.tails[arcs], self.network.heads[arcs])

    def node(self, text: str, whole: bool = False) -> int:
        """A street stands for its middle, and two streets joined by & for their corner.

        With ``whole``, as where nobody sees what was found, a part of a name will not do.
        """
        network = self.network
        if (found := network.positions.get(text, network.positions.get(text := text.strip()))) is not None:
            return found
        if place := _PLACE.fullmatch(text):
            return self._near(place)
        if "&" in text and not self.matches(text):
            first, second = (self._named(part.strip(), whole) for part in text.split("&", 1))
            corners = np.intersect1d(self._nodes_on(first), self._nodes_on(second))
            if not len(corners):
                raise ChoquetError(f"{values.quote(first)} and {values.quote(second)} do not meet. Name one of them.")
            return self._best_of(corners, network.xy[corners[0]])
        name = self._named(text, whole)
        if name in network.positions:
            return network.positions[name]
        nodes = self._nodes_on(name)
        return self._best_of(nodes, np.median(network.xy[nodes], axis=0))

    @cached_property
    def _pieces(self) -> Ints:
        return geometry.pieces(self.network, "strong")

    def _best_of(self, nodes: Ints, point: Floats) -> int:
        """The nearest of those that can be both reached and left, if there are any."""
        main = nodes[self._pieces[nodes] == 0]
        nodes = main if len(main) else nodes
        return int(
            nodes[np.nan_to_num(geometry.distances(self.network.xy[nodes], point, self.network.geographic)).argmin()]
        )

    def _near(self, place: re.Match[str]) -> int:
        if not self.network.geographic:
            raise ChoquetError(
                f"There is no node {values.quote(place[0])}, "
                "and this network has no longitudes and latitudes. Use an id."
            )
        north, east = (
            float(place[at].replace("−", "-")) * (-1 if (place[at + 1] or "").upper() in ("S", "W") else 1)
            for at in (1, 3)
        )
        point = np.array([east, north])
        away = np.nan_to_num(geometry.metres_between(self.network.xy, point), nan=np.inf)
        if away.min() > max(_FARTHEST, 5 * geometry.typical_length(self.network)):
            raise ChoquetError(
                f"{values.quote(place[0])} is {units.show(away.min(), 'm')} from the nearest "
                "node. Give the latitude first; "
                f"as west, south, east and north the network spans {geometry.extent_text(self.network.xy)}."
            )
        return self._best_of(np.flatnonzero(away <= 2 * away.min()), point)
