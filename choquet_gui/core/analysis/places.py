"""Nodes as places: known by an id, by their streets, by their town, or by latitude and longitude."""

import logging
import re
import unicodedata
from functools import cached_property

import numpy as np

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import geometry, towns, units, values
from choquet_gui.core.model.names import unused_name
from choquet_gui.core.model.network import Network, Objects, objects
from choquet_gui.core.model.towns import Town
from choquet_gui.core.model.values import Floats, Ints

_DEGREES = r"([-+−]?\d{1,3}(?:\.\d+)?)\s*°?\s*"
_PLACE = re.compile(rf"\(?{_DEGREES}([NS])?\s*[,;\s]\s*{_DEGREES}([EW])?\)?", re.IGNORECASE)
_FARTHEST = 2000
_MOST_OFFERED = 30
_LONGEST_SINGLE = 1000
"""In metres. An unbroken street that is no longer is one place, even where it passes from one town to the next."""
_log = logging.getLogger(__name__)


def _folded(text: str) -> str:
    """Without case or accents."""
    if text.isascii():
        return text.lower()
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


def has_names(network: Network) -> bool:
    """Whether a network is on the globe, and has a street or a town with a name."""
    if not network.geographic:
        return False
    arcs = range(network.arc_count if network.arc_extras.strides[0] else 0)
    return any(map(network.street, arcs)) or bool(towns.of(network))


class Gazetteer:
    """The names in a network. It reads them when they are first asked for."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self._parts_by_street: dict[str, dict[str, Ints]] = {}
        self._namesake_titles: dict[Town, str] = {}

    @cached_property
    def _arcs_by_street(self) -> dict[str, list[int]]:
        arcs: dict[str, list[int]] = {}
        for arc, name in enumerate(self.network.arc_field("name").tolist()):
            if isinstance(name, str):
                arcs.setdefault(name, []).append(arc)
        return arcs

    @cached_property
    def _streets(self) -> dict[str, str]:
        """Each name with its folded form."""
        return {name: _folded(name) for name in sorted(self._arcs_by_street)}

    @cached_property
    def _towns(self) -> list[Town]:
        return towns.of(self.network)

    @cached_property
    def _addresses(self) -> list[Town]:
        """The places that streets are said to be in: settlements or, in a part of a city that has none, districts."""
        return [town for town in self._towns if town.kind in towns.SETTLEMENTS] or self._towns

    @cached_property
    def _namesakes(self) -> dict[str, list[Town]]:
        namesakes: dict[str, list[Town]] = {}
        for town in self._towns:
            namesakes.setdefault(_folded(town.name), []).append(town)
        return namesakes

    def _title_among_towns(self, town: Town) -> str:
        """Its name and, if others have that too, what tells it from them."""
        namesakes = self._namesakes[_folded(town.name)]
        if len(namesakes) == 1:
            return town.name
        if town not in self._namesake_titles:
            titles: list[str] = []
            for other in namesakes:
                titles.append(unused_name(f"{other.name} ({other.kind}{self._beside(other)})", titles))
            self._namesake_titles.update(zip(namesakes, titles, strict=True))
        return self._namesake_titles[town]

    @cached_property
    def _titles(self) -> dict[Town, str]:
        """A title for each town that no other town and no street has."""
        streets = set(self._streets.values())
        titles = {town: self._title_among_towns(town) for town in self._towns}
        for town, title in titles.items():
            if _folded(title) in streets:
                titles[town] = f"{title} ({town.kind})"
        return titles

    def _beside(self, town: Town) -> str:
        others = [other for other in self._addresses if other.name != town.name]
        if not others:
            return ""
        nearest, _ = towns.nearest(self.network, others, np.array([town.node]))
        return f" near {others[nearest[0]].name}"

    def _localities(self, nodes: Ints) -> Objects:
        """Where each node is, such as "Vaduz" or, far from any town, "near Vaduz"."""
        nearest, shares = towns.nearest(self.network, self._addresses, nodes)
        titles = objects([self._title_among_towns(self._addresses[at]) for at in nearest.tolist()])
        return np.where(shares <= 1, titles, "near " + titles)

    @property
    def has_towns(self) -> bool:
        return bool(self._towns)

    def hint(self) -> str:
        """The kinds of name that a network on the globe knows."""
        kinds = "a street, two joined by &, or latitude, longitude"
        return f"a town, {kinds}" if self._towns else kinds

    def describe(self, node: int) -> str:
        """A node in words: its streets and its town, as far as they are known."""
        nodes = np.array([node])
        corner = corners(self.network, nodes)[0]
        if self._towns:
            return f"{corner or 'Unnamed road'}, {self._localities(nodes)[0]}"
        east, north = self.network.xy[node]
        if corner or not self.network.geographic or np.isnan(east):
            return corner or self.network.ids[node]
        return f"{north:.5f}, {east:.5f}"

    def _nodes_on(self, street: str) -> Ints:
        arcs = self._arcs_by_street[street]
        return np.union1d(self.network.tails[arcs], self.network.heads[arcs])

    def _by_locality(self, nodes: Ints) -> dict[str, Ints]:
        if not self._towns:
            return {"": nodes}
        localities = self._localities(nodes)
        return {locality: nodes[localities == locality] for locality in sorted(set(localities))}

    def _parts(self, street: str) -> dict[str, Ints]:
        """A street's nodes in each town that it is offered in."""
        if street not in self._parts_by_street:
            nodes = self._nodes_on(street)
            parts = self._by_locality(nodes)
            if len(parts) > 1 and self._is_single(street, nodes):
                parts = {self._localities(np.array([self._middle(nodes)]))[0]: nodes}
            self._parts_by_street[street] = parts
        return self._parts_by_street[street]

    def _is_single(self, street: str, nodes: Ints) -> bool:
        xy = self.network.xy[nodes]
        if geometry.metres_between(xy.min(axis=0), xy.max(axis=0)) > _LONGEST_SINGLE:
            return False
        arcs = self._arcs_by_street[street]
        tails, heads = (np.searchsorted(nodes, ends[arcs]) for ends in (self.network.tails, self.network.heads))
        return not geometry.pieces(Network.build(nodes, tails, heads, np.zeros((len(arcs), 1)))).any()

    def _streets_and_ids(self, text: str) -> list[str]:
        """The names of streets and of nodes that hold the text. Those that are the text come alone."""
        part, plain = _folded(text.strip()), text.strip().casefold()
        names = [name for name, folded in self._streets.items() if part and part in folded]
        names += [name for name in self.network.ids if plain and plain in name.casefold()]
        return [name for name in names if _folded(name) == part] or names

    def _towns_called(self, text: str) -> list[Town]:
        name = _folded(text.strip())
        return [town for town, title in self._titles.items() if name in (_folded(title), _folded(town.name))]

    def matches(self, text: str) -> list[str]:
        """What to offer for a text: towns, streets with their towns, and ids. Each names one place for :meth:`node`."""
        if "&" in text and not self._streets_and_ids(text):
            return self._corner_matches(text)
        part = _folded(text.strip())
        offers = [title for title in self._titles.values() if part and part in _folded(title)]
        offers.sort(key=lambda title: not _folded(title).startswith(part))
        names = self._streets_and_ids(text)
        wanted = ""
        if not names and self._towns:
            street, _, locality = text.rpartition(",")
            names = self._streets_and_ids(street)
            wanted = _folded(locality.strip())
        for name in sorted(names, key=lambda name: not _folded(name).startswith(part)):
            if len(offers) >= _MOST_OFFERED:
                break
            localities = self._parts(name) if name in self._streets else [""]
            offers += [_address(name, locality) for locality in localities if wanted in _folded(locality)]
        return offers[:_MOST_OFFERED]

    def _corner_matches(self, text: str) -> list[str]:
        """The corners of the street before the & with the streets that hold what follows it."""
        first, _, rest = text.partition("&")
        streets = [name for name in self._streets_and_ids(first) if name in self._streets]
        if len(streets) != 1:
            return []
        network, nodes = self.network, self._nodes_on(streets[0])
        touching = np.flatnonzero(np.isin(network.tails, nodes) | np.isin(network.heads, nodes))
        offers = []
        for other in sorted({network.street(arc) for arc in touching.tolist()} - {"", streets[0]}):
            localities = self._by_locality(np.intersect1d(nodes, self._nodes_on(other)))
            for address in (_address(other, locality) for locality in localities):
                if _folded(rest.strip()) in _folded(address):
                    offers.append(f"{streets[0]} & {address}")
        return offers[:_MOST_OFFERED]

    def node(self, text: str, whole: bool = False) -> int:
        """A street stands for its middle, two streets joined by & for their corner, and a town for its centre.

        After a comma, a town says which street or corner is meant. Without that, a name that several places have
        raises :class:`ChoquetError`, as does a name that none has.

        ``whole`` is for scripts and tables, where nobody sees what was found: a part of a name will not do, and a
        street in several towns stands for the middle of them all, with a warning in the log.
        """
        positions = self.network.positions
        for spelling in (text, text.strip()):
            if spelling in positions:
                return positions[spelling]
        text = text.strip()
        if place := _PLACE.fullmatch(text):
            return self._near(place)
        names = self._streets_and_ids(text)
        is_street = bool(names) and _folded(names[0]) == _folded(text)
        called = self._towns_called(text)
        if called and not is_street:
            return self._only_town(text, called)
        if not names and (node := self._in_town(text, whole)) is not None:
            return node
        if not names and "&" in text:
            title, nodes = self._corner(text, whole)
            return self._settled(title, self._by_locality(nodes), self._first(nodes), whole)
        if not whole and not is_street and (offers := self.matches(text)):
            if len(offers) > 1:
                raise _several(text, offers)
            if offers[0] != text:
                return self.node(offers[0])
        name = self._named(text, whole)
        if name in positions:
            return positions[name]
        return self._settled(name, self._parts(name), self._middle(self._nodes_on(name)), whole)

    def _only_town(self, text: str, called: list[Town]) -> int:
        if len(called) > 1:
            titles = "; ".join(self._titles[town] for town in called[:6])
            raise ChoquetError(f"Several places are called {values.quote(text)}: {titles}. Name one of them.")
        return called[0].node

    def _settled(self, name: str, parts: dict[str, Ints], node: int, whole: bool) -> int:
        """``node``, unless the name leaves a doubt: it lies in several towns, or is also a town's own."""
        readings = [_address(name, locality) for locality in parts]
        readings += [self._titles[town] for town in self._towns_called(name)]
        if len(readings) == 1:
            return node
        listed = "; ".join(readings[:8] if len(readings) <= 8 else [*readings[:7], "…"])
        doubt = f"{len(readings)} places are called {values.quote(name)}: {listed}."
        if not whole:
            raise ChoquetError(f"{doubt} Name one of them.")
        _log.warning("%s Taken: %s. For another, write it as in that list.", doubt, self.describe(node))
        return node

    def _in_town(self, text: str, whole: bool) -> int | None:
        """The node for "street, town" or "street & street, town", or None if the text does not end in a town."""
        for comma in re.finditer(",", text):
            where, locality = text[: comma.start()].strip(), text[comma.end() :].strip()
            called = self._towns_called(locality) or self._towns_called(locality.removeprefix("near "))
            if not called:
                continue
            if "&" in where and not self._streets_and_ids(where):
                name, nodes = self._corner(where, whole)
                return self._first(self._part_in(name, self._by_locality(nodes), locality, called))
            name = self._named(where, whole)
            if name in self._streets:
                return self._middle(self._part_in(name, self._parts(name), locality, called))
        return None

    def _part_in(self, name: str, parts: dict[str, Ints], locality: str, called: list[Town]) -> Ints:
        """The part that is offered under a locality or, failing that, the nodes within that place's reach."""
        for offered, nodes in parts.items():
            if _folded(offered) == _folded(locality):
                return nodes
        centre = self._only_town(locality, called)
        nodes = np.concatenate(list(parts.values()))
        if called[0] in self._addresses:
            inside = self._localities(nodes) == self._localities(np.array([centre]))[0]
        else:
            inside = geometry.metres_between(self.network.xy[nodes], self.network.xy[centre]) <= called[0].reach
        if not inside.any():
            listed = "; ".join(_address(name, offered) for offered in list(parts)[:8])
            raise ChoquetError(f"{values.quote(name)} is not listed under {called[0].name}. Choose from: {listed}.")
        return nodes[inside]

    def _corner(self, text: str, whole: bool) -> tuple[str, Ints]:
        """The two streets' full names, and the nodes where they meet."""
        parts = [part.strip() for part in text.split("&", 1)]
        if not all(parts):
            raise ChoquetError(f"{values.quote(text)} lacks a street. Name one on each side of the &.")
        first, second = (self._named(part, whole) for part in parts)
        nodes = np.zeros(0, dtype=np.int64)
        if first in self._streets and second in self._streets:
            nodes = np.intersect1d(self._nodes_on(first), self._nodes_on(second))
        if not len(nodes):
            raise ChoquetError(f"{values.quote(first)} and {values.quote(second)} do not meet. Name one of them.")
        return f"{first} & {second}", nodes

    def _named(self, text: str, whole: bool) -> str:
        """The one street or id that a text stands for."""
        names = [text] if text in self._streets else self._streets_and_ids(text)[:_MOST_OFFERED]
        if len(names) == 1 and (not whole or _folded(names[0]) == _folded(text)):
            return names[0]
        what = "node or street" if self._streets or (whole and names) else "node"
        if self._towns:
            what = "town, street or node"
        if whole and (similar := self.matches(text)):
            listed = "; ".join(similar[:6]) if self._towns else values.some(similar, 6)
            raise ChoquetError(f"there is no {what} {values.quote(text)}. Similar names: {listed}.")
        if names:
            raise _several(text, names)
        raise ChoquetError(f"{'t' if whole else 'T'}here is no {what} {values.quote(text)}. Check the spelling.")

    @cached_property
    def _pieces(self) -> Ints:
        return geometry.pieces(self.network, "strong")

    def _middle(self, nodes: Ints) -> int:
        return self._best_of(nodes, np.median(self.network.xy[nodes], axis=0))

    def _first(self, nodes: Ints) -> int:
        return self._best_of(nodes, self.network.xy[nodes[0]])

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


def _address(street: str, locality: str) -> str:
    return f"{street}, {locality}" if locality else street


def _several(text: str, names: list[str]) -> ChoquetError:
    listed = values.some(names, 6)
    if any("," in name for name in names):
        listed = "; ".join(names if len(names) <= 6 else [*names[:5], "…"])
    return ChoquetError(f"Several places have {values.quote(text)} in their name: {listed}. Type more of it.")
