"""The towns of a network by name, and the town that each node is said to be in."""

import unicodedata
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from choquet_gui.core.model import geometry, towns
from choquet_gui.core.model.names import unused_name
from choquet_gui.core.model.network import Network, Objects, objects
from choquet_gui.core.model.towns import Town
from choquet_gui.core.model.values import Ints


def folded(text: str) -> str:
    """A text without case or accents, as names are compared."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


class Localities:
    """A network's towns. A node's *locality* is its town, such as "Vaduz" or, far from any town, "near Vaduz"."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self.towns = towns.of(network)
        settlements = [town for town in self.towns if town.kind in towns.SETTLEMENTS]
        # Addresses name settlements or, in a part of a city that has none, districts.
        self._in_addresses = settlements or self.towns
        self._distinct_names: dict[Town, str] = {}

    def of(self, nodes: Ints) -> Objects:
        """Each node's locality. The network must have a town."""
        nearest, shares_of_reach = towns.nearest(self._network, self._in_addresses, nodes)
        names = objects([self._distinct_name(self._in_addresses[index]) for index in nearest.tolist()])
        return np.where(shares_of_reach <= 1, names, "near " + names)

    def of_node(self, node: int) -> str:
        return self.of(np.array([node]))[0]

    def grouped(self, nodes: Ints) -> dict[str, Ints]:
        """Some nodes by their locality. Without towns they make one group, whose name is empty."""
        if not self.towns:
            return {"": nodes}
        localities = self.of(nodes)
        return {locality: nodes[localities == locality] for locality in sorted(set(localities))}

    def nodes_in(self, town: Town, nodes: Ints) -> Ints:
        """Those of some nodes that have a town's locality or, if addresses do not name that town, lie in its reach."""
        if town in self._in_addresses:
            return nodes[self.of(nodes) == self.of_node(town.node)]
        xy = self._network.xy
        return nodes[geometry.metres_between(xy[nodes], xy[town.node]) <= town.reach]

    def titles(self, folded_streets: Iterable[str]) -> dict[Town, str]:
        """A title for each town that no other town has, and none of these streets."""
        taken = set(folded_streets)
        titles = {}
        for town in self.towns:
            name = self._distinct_name(town)
            titles[town] = f"{name} ({town.kind})" if folded(name) in taken else name
        return titles

    @cached_property
    def _towns_by_name(self) -> dict[str, list[Town]]:
        by_name: dict[str, list[Town]] = {}
        for town in self.towns:
            by_name.setdefault(folded(town.name), []).append(town)
        return by_name

    def _distinct_name(self, town: Town) -> str:
        """A town's name and, if other towns have that name too, what tells it from them."""
        namesakes = self._towns_by_name[folded(town.name)]
        if len(namesakes) == 1:
            return town.name
        if town not in self._distinct_names:
            names: list[str] = []
            for namesake in namesakes:
                names.append(unused_name(f"{namesake.name} ({self._description(namesake)})", names))
            self._distinct_names.update(zip(namesakes, names, strict=True))
        return self._distinct_names[town]

    def _description(self, town: Town) -> str:
        """Such as "village near Vaduz"."""
        others = [other for other in self._in_addresses if other.name != town.name]
        if not others:
            return town.kind
        nearest, _ = towns.nearest(self._network, others, np.array([town.node]))
        return f"{town.kind} near {others[nearest[0]].name}"
