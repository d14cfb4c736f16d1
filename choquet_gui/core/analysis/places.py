"""Nodes as places: known by an id, by their streets, by their town, or by latitude and longitude."""

import logging
import math
import re
from collections.abc import Callable
from functools import cached_property

import numpy as np

from choquet_gui.core.analysis.localities import Localities, folded
from choquet_gui.core.analysis.snapping import FARTHEST, Snap, Snapper
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import geometry, towns, units, values
from choquet_gui.core.model.network import Network, is_unset
from choquet_gui.core.model.towns import Town
from choquet_gui.core.model.values import Floats, Ints

_DEGREES = r"[-+−]?(?:\d{1,3}(?:\.\d*)?|\.\d+)(?:e[-+−]?\d{1,3})?"
"""Programs write a number near zero as 5e-05, 5.0E-5 or .00005."""
_SIXTIETHS = r"[0-5]?\d(?:\.\d+)?"
_ANGLE = rf"""[-+−]?\d{{1,3}} \s*°\s* {_SIXTIETHS} \s*['′] (?:\s*{_SIXTIETHS}\s*(?:"|″|'')?)? | {_DEGREES}"""
"""Degrees, with or without minutes and seconds."""
_POSITION = re.compile(
    rf"""\(?
    (?P<latitude>{_ANGLE}) \s*°?\s* (?P<north_or_south>[NS])?
    \s*[,;\s]\s*
    (?P<longitude>{_ANGLE}) \s*°?\s* (?P<east_or_west>[EW])?
    \)?""",
    re.IGNORECASE | re.VERBOSE,
)
_LONGEST_SINGLE_PLACE = 1000
"""In metres. An unbroken street up to this length is one place, even where it passes from one town to the next."""
_MOST_OFFERED = 30
_log = logging.getLogger(__name__)


def _may_have_streets(network: Network) -> bool:
    """False if all arcs share one record of extras, as they do when there are none. This saves reading each arc."""
    return not is_unset(network.arc_extras)


def corners(network: Network, nodes: Ints) -> list[str]:
    """For each node, up to two streets that meet there, joined by &. Empty where the arcs have no names."""
    if not _may_have_streets(network):
        return [""] * len(nodes)
    streets = [set(map(network.street, network.arcs_from(node) + network.arcs_into(node))) for node in nodes.tolist()]
    return [" & ".join(sorted(names - {""})[:2]) for names in streets]


def has_names(network: Network) -> bool:
    """Whether a network is on the globe, and has a street or a town with a name."""
    if not network.geographic:
        return False
    if _may_have_streets(network) and any(map(network.street, range(network.arc_count))):
        return True
    return bool(towns.of(network))


class Gazetteer:
    """Finds the places of a network by name, and describes its nodes. It reads the names when first asked.

    A street that lies in several towns has a *part* in each, which is offered as "street, town".
    """

    def __init__(self, network: Network) -> None:
        self.network = network
        self._parts_by_street: dict[str, dict[str, Ints]] = {}

    # The names in the network.

    @cached_property
    def _arcs_by_street(self) -> dict[str, list[int]]:
        arcs: dict[str, list[int]] = {}
        for arc, name in enumerate(self.network.arc_field("name").tolist()):
            if isinstance(name, str):
                arcs.setdefault(name, []).append(arc)
        return arcs

    @cached_property
    def _streets(self) -> dict[str, str]:
        """Each street's name, with its folded form."""
        return {name: folded(name) for name in sorted(self._arcs_by_street)}

    @cached_property
    def _localities(self) -> Localities:
        return Localities(self.network)

    @cached_property
    def _town_titles(self) -> dict[Town, str]:
        return self._localities.titles(self._streets.values())

    def _streets_and_ids(self, text: str) -> list[str]:
        """The names of streets and nodes that equal the text or, if none does, that contain it."""
        wanted = folded(text.strip())
        wanted_in_id = text.strip().casefold()
        names = [street for street, folded_street in self._streets.items() if wanted and wanted in folded_street]
        names += [node_id for node_id in self.network.ids if wanted_in_id and wanted_in_id in node_id.casefold()]
        return [name for name in names if folded(name) == wanted] or names

    def _towns_called(self, text: str) -> list[Town]:
        name = folded(text.strip())
        return [town for town, title in self._town_titles.items() if name in (folded(title), folded(town.name))]

    def _nodes_on(self, street: str) -> Ints:
        arcs = self._arcs_by_street[street]
        return np.union1d(self.network.tails[arcs], self.network.heads[arcs])

    def _parts(self, street: str) -> dict[str, Ints]:
        """A street's nodes, by the localities that it is offered in."""
        if street not in self._parts_by_street:
            nodes = self._nodes_on(street)
            parts = self._localities.grouped(nodes)
            if len(parts) > 1 and self._is_single_place(street, nodes):
                parts = {self._localities.of_node(self._middle(nodes)): nodes}
            self._parts_by_street[street] = parts
        return self._parts_by_street[street]

    def _is_single_place(self, street: str, nodes: Ints) -> bool:
        """Whether a street is short and in one piece."""
        xy = self.network.xy[nodes]
        if geometry.metres_between(xy.min(axis=0), xy.max(axis=0)) > _LONGEST_SINGLE_PLACE:
            return False
        arcs = self._arcs_by_street[street]
        tails = np.searchsorted(nodes, self.network.tails[arcs])
        heads = np.searchsorted(nodes, self.network.heads[arcs])
        street_alone = Network.build(nodes, tails, heads, np.zeros((len(arcs), 1)))
        return not geometry.component_ranks(street_alone).any()

    # From a node to words.

    @property
    def has_towns(self) -> bool:
        return bool(self._localities.towns)

    def hint(self) -> str:
        """The kinds of name that a network on the globe knows."""
        kinds = "a street, two joined by &, or latitude, longitude"
        return f"a town, {kinds}" if self.has_towns else kinds

    def describe(self, node: int) -> str:
        """A node in words: its streets and its town, as far as they are known."""
        corner = corners(self.network, np.array([node]))[0]
        if self.has_towns:
            return f"{corner or 'Unnamed road'}, {self._localities.of_node(node)}"
        if corner:
            return corner
        east, north = self.network.xy[node]
        if not self.network.geographic or np.isnan(east):
            return self.network.ids[node]
        return f"{north:.5f}, {east:.5f}"

    # What to offer while a person types.

    def matches(self, text: str) -> list[str]:
        """What to offer for a text: towns, streets with their towns, and ids. Each names one place for :meth:`node`."""
        names = self._streets_and_ids(text)
        if "&" in text and not names:
            return self._corner_matches(text)
        typed = folded(text.strip())

        def begins_otherwise(name: str) -> bool:
            return not folded(name).startswith(typed)

        offers = [title for title in self._town_titles.values() if typed and typed in folded(title)]
        offers.sort(key=begins_otherwise)
        typed_locality = ""
        if not names and self.has_towns:
            street, _, after_comma = text.rpartition(",")
            names = self._streets_and_ids(street)
            typed_locality = folded(after_comma.strip())
        for name in sorted(names, key=begins_otherwise):
            if len(offers) >= _MOST_OFFERED:
                break
            localities = self._parts(name) if name in self._streets else [""]
            offers += [_address(name, locality) for locality in localities if typed_locality in folded(locality)]
        return offers[:_MOST_OFFERED]

    def _corner_matches(self, text: str) -> list[str]:
        """The corners of the street before the & with the streets that contain what follows it."""
        before, _, after = text.partition("&")
        streets = [name for name in self._streets_and_ids(before) if name in self._streets]
        if len(streets) != 1:
            return []
        street = streets[0]
        network = self.network
        nodes = self._nodes_on(street)
        touching = np.flatnonzero(np.isin(network.tails, nodes) | np.isin(network.heads, nodes))
        cross_streets = {network.street(arc) for arc in touching.tolist()} - {"", street}
        offers = []
        for cross_street in sorted(cross_streets):
            shared_nodes = np.intersect1d(nodes, self._nodes_on(cross_street))
            for locality in self._localities.grouped(shared_nodes):
                address = _address(cross_street, locality)
                if folded(after.strip()) in folded(address):
                    offers.append(f"{street} & {address}")
        return offers[:_MOST_OFFERED]

    # From words to a node.

    def node(self, text: str, whole: bool = False, warn: Callable[[str], None] = _log.warning) -> int:
        """The node for an id, a position, a street (its middle), two streets joined by &, or a town (its centre).

        After a comma, a town says which street or corner is meant. Without that, a name that several places have
        raises :class:`ChoquetError`, as does a name that none has.

        ``whole`` is for scripts and tables, where nobody sees what was found: a part of a name will not do, and a
        street in several towns stands for the middle of them all. ``warn`` is then given a remark on that.
        """
        node_by_id = self.network.positions
        for spelling in (text, text.strip()):
            if spelling in node_by_id:
                return node_by_id[spelling]
        text = text.strip()
        if position := _POSITION.fullmatch(text):
            return self._nearest_junction(position)
        return self._node_by_name(text, whole, warn)

    def snap(self, text: str, *, is_start: bool, rule: str = "street") -> Snap | None:
        """Where a position joins the network, by the rule "street" or "junction". None if the text is no position."""
        point = self.position(text)
        if point is None:
            return None
        if rule == "junction" or not self.network.geographic or not self._snapper.has_streets:
            node = self.node(text)
            return Snap(node, self.network.xy[node], float(geometry.metres_between(self.network.xy[node], point)))
        _require_on_the_globe(point, text)
        return self._snapper.snap(point, is_start=is_start, name=values.quote(text.strip()))

    @cached_property
    def _snapper(self) -> Snapper:
        return Snapper(self.network)

    def position(self, text: str) -> Floats | None:
        """The longitude and latitude that a text gives, or None if :meth:`node` takes it for an id or a name."""
        position = _POSITION.fullmatch(text.strip())
        if position is None or text in self.network.positions or text.strip() in self.network.positions:
            return None
        north = _signed_degrees(position["latitude"], position["north_or_south"])
        east = _signed_degrees(position["longitude"], position["east_or_west"])
        return np.array([east, north])

    def node_on_plane(self, point: Floats) -> int:
        """The node for an x and a y, on a network that is not on the globe."""
        network = self.network
        distances = np.nan_to_num(np.linalg.norm(network.xy - point, axis=1), nan=np.inf)
        least = distances.min()
        if least > 5 * geometry.typical_length(network):
            span = geometry.extent_text(network.xy) or "nothing, for its nodes have no positions"
            raise ChoquetError(f"x {point[0]:g}, y {point[1]:g} is far from every node. The network spans {span}.")
        return self._nearest_connected(np.flatnonzero(distances <= 2 * least), point)

    def _node_by_name(self, text: str, whole: bool, warn: Callable[[str], None]) -> int:
        names = self._streets_and_ids(text)
        is_full_name = bool(names) and folded(names[0]) == folded(text)
        towns_called = self._towns_called(text)
        if towns_called and not is_full_name:
            return self._only_town(text, towns_called).node
        if not names:
            node = self._node_in_town(text, whole)
            if node is not None:
                return node
            if "&" in text:
                title, nodes = self._corner(text, whole)
                return self._unless_ambiguous(self._first(nodes), title, self._localities.grouped(nodes), whole, warn)
        if not whole and not is_full_name:
            offers = self.matches(text)
            if len(offers) > 1:
                raise _several(text, offers)
            if offers and offers[0] != text:
                return self.node(offers[0])
        name = self._only_name(text, whole)
        if name in self.network.positions:
            return self.network.positions[name]
        return self._unless_ambiguous(self._middle(self._nodes_on(name)), name, self._parts(name), whole, warn)

    def _only_town(self, text: str, towns_called: list[Town]) -> Town:
        if len(towns_called) > 1:
            titles = "; ".join(self._town_titles[town] for town in towns_called[:6])
            raise ChoquetError(f"Several places are called {values.quote(text)}: {titles}. Name one of them.")
        return towns_called[0]

    def _only_name(self, text: str, whole: bool) -> str:
        """The one street or id that a text stands for."""
        names = [text] if text in self._streets else self._streets_and_ids(text)[:_MOST_OFFERED]
        if len(names) == 1 and (not whole or folded(names[0]) == folded(text)):
            return names[0]
        raise self._no_single_name(text, names, whole)

    def _no_single_name(self, text: str, names: list[str], whole: bool) -> ChoquetError:
        if self.has_towns:
            kinds = "town, street or node"
        elif self._streets or (whole and names):
            kinds = "node or street"
        else:
            kinds = "node"
        # A script's message follows the name of an option or a column, and so begins in lower case.
        there = "there" if whole else "There"
        missing = f"{there} is no {kinds} {values.quote(text)}."
        similar = self.matches(text) if whole else []
        if similar:
            listed = "; ".join(similar[:6]) if self.has_towns else values.some(similar, most=6)
            return ChoquetError(f"{missing} Similar names: {listed}.")
        if names:
            return _several(text, names)
        return ChoquetError(f"{missing} Check the spelling.")

    def _unless_ambiguous(
        self, node: int, name: str, parts: dict[str, Ints], whole: bool, warn: Callable[[str], None]
    ) -> int:
        """The node that was found for a name. If the name is in several towns, or is also a town's, raise or warn."""
        meanings = [_address(name, locality) for locality in parts]
        meanings += [self._town_titles[town] for town in self._towns_called(name)]
        if len(meanings) == 1:
            return node
        doubt = f"{len(meanings)} places are called {values.quote(name)}: {_listed(meanings, most=8)}."
        if not whole:
            raise ChoquetError(f"{doubt} Name one of them.")
        warn(f"{doubt} Taken: {self.describe(node)}. For another, write it as in that list.")
        return node

    def _node_in_town(self, text: str, whole: bool) -> int | None:
        """The node for "street, town" or "street & street, town", or None if the text does not end in a town."""
        for comma in re.finditer(",", text):
            streets = text[: comma.start()].strip()
            locality = text[comma.end() :].strip()
            towns_called = self._towns_called(locality) or self._towns_called(locality.removeprefix("near "))
            if not towns_called:
                continue
            if "&" in streets and not self._streets_and_ids(streets):
                name, nodes = self._corner(streets, whole)
                return self._first(self._part_in(name, self._localities.grouped(nodes), locality, towns_called))
            name = self._only_name(streets, whole)
            if name in self._streets:
                return self._middle(self._part_in(name, self._parts(name), locality, towns_called))
        return None

    def _part_in(self, name: str, parts: dict[str, Ints], locality: str, towns_called: list[Town]) -> Ints:
        """The part that is offered under a locality or, failing that, the nodes of all parts that are in its town."""
        for offered, nodes in parts.items():
            if folded(offered) == folded(locality):
                return nodes
        town = self._only_town(locality, towns_called)
        nodes = self._localities.nodes_in(town, np.concatenate(list(parts.values())))
        if not len(nodes):
            listed = "; ".join(_address(name, offered) for offered in list(parts)[:8])
            raise ChoquetError(f"{values.quote(name)} is not listed under {town.name}. Choose from: {listed}.")
        return nodes

    def _corner(self, text: str, whole: bool) -> tuple[str, Ints]:
        """For "street & street", the same with the streets' full names, and the nodes where they meet."""
        sides = [side.strip() for side in text.split("&", maxsplit=1)]
        if not all(sides):
            raise ChoquetError(f"{values.quote(text)} lacks a street. Name one on each side of the &.")
        first, second = (self._only_name(side, whole) for side in sides)
        if first in self._streets and second in self._streets:
            nodes = np.intersect1d(self._nodes_on(first), self._nodes_on(second))
            if len(nodes):
                return f"{first} & {second}", nodes
        raise ChoquetError(f"{values.quote(first)} and {values.quote(second)} do not meet. Name one of them.")

    def _nearest_junction(self, position: re.Match[str]) -> int:
        """The node for a latitude and a longitude."""
        network = self.network
        quoted = values.quote(position[0])
        if not network.geographic:
            raise ChoquetError(
                f"There is no node {quoted}, and this network has no longitudes and latitudes. Use an id."
            )
        north = _signed_degrees(position["latitude"], position["north_or_south"])
        east = _signed_degrees(position["longitude"], position["east_or_west"])
        point = np.array([east, north])
        _require_on_the_globe(point, position[0])
        metres = np.nan_to_num(geometry.metres_between(network.xy, point), nan=np.inf)
        least = metres.min()
        if least > max(FARTHEST, 5 * geometry.typical_length(network)):
            raise ChoquetError(
                f"{quoted} is {units.show(least, 'm')} from the nearest node. Give the latitude first; "
                f"as west, south, east and north the network spans {geometry.extent_text(network.xy)}."
            )
        # A node that is well connected may be up to twice as far away as the nearest.
        return self._nearest_connected(np.flatnonzero(metres <= 2 * least), point)

    # One node to stand for several.

    @cached_property
    def _strong_pieces(self) -> Ints:
        return geometry.component_ranks(self.network, "strong")

    def _middle(self, nodes: Ints) -> int:
        return self._nearest_connected(nodes, np.median(self.network.xy[nodes], axis=0))

    def _first(self, nodes: Ints) -> int:
        return self._nearest_connected(nodes, self.network.xy[nodes[0]])

    def _nearest_connected(self, nodes: Ints, point: Floats) -> int:
        """The one of these nodes nearest to a point. Those that can be both reached and left come before the rest."""
        in_main_piece = nodes[self._strong_pieces[nodes] == 0]
        if len(in_main_piece):
            nodes = in_main_piece
        distances = geometry.distances(self.network.xy[nodes], point, self.network.geographic)
        return int(nodes[np.nan_to_num(distances).argmin()])


def _require_on_the_globe(point: Floats, text: str) -> None:
    east, north = point
    if abs(north) > 180 or abs(east) > 360:
        raise ChoquetError(f"{values.quote(text)} is not on the globe. Give the latitude and the longitude in degrees.")


def _signed_degrees(angle: str, hemisphere: str | None) -> float:
    whole, _, rest = angle.replace("−", "-").partition("°")
    degrees = float(whole)
    for power, sixtieths in enumerate(re.findall(_SIXTIETHS, rest), start=1):
        degrees += math.copysign(float(sixtieths) / 60**power, degrees)
    if hemisphere and hemisphere.upper() in ("S", "W"):
        return -degrees
    return degrees


def _address(street: str, locality: str) -> str:
    return f"{street}, {locality}" if locality else street


def _listed(names: list[str], most: int) -> str:
    """Names that may hold commas, as a list of at most so many entries."""
    if len(names) > most:
        names = [*names[: most - 1], "…"]
    return "; ".join(names)


def _several(text: str, names: list[str]) -> ChoquetError:
    has_commas = any("," in name for name in names)
    listed = _listed(names, most=6) if has_commas else values.some(names, most=6)
    return ChoquetError(f"Several places have {values.quote(text)} in their name: {listed}. Type more of it.")
