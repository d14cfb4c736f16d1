"""Finding the nodes of the trips' places."""

import functools
import logging
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from choquet_gui.core.analysis.places import Gazetteer
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import geometry, precision
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.trips.demand import Journey, Place
from choquet_gui.core.trips.solving import Ends, Request, UnknownPlace

FAR_MOVE = 500
"""In metres. A position that moves this far to reach the network gets a note."""
_PLACES_REMEMBERED = 1 << 14
_log = logging.getLogger(__name__)


class Spot(NamedTuple):
    """Where a place is on the network. If it is nowhere, it has no ``node``, and ``remark`` says why."""

    place: Place
    node: int | None
    moved: float | None = None
    """For a position, the metres from there to the node. Off the globe, it is in the network's own units."""
    remark: str = ""


class Goals(NamedTuple):
    """The goals of a journey. Where several are at one node, the one that moved least stands for them."""

    spots: list[Spot]
    by_node: dict[int, Spot]
    nodes: tuple[int, ...]
    lost: list[Spot]
    """Those that are not on the network."""


class Located(NamedTuple):
    """A journey, with its places on the network."""

    journey: Journey
    start: Spot
    goals: Goals

    @property
    def request(self) -> Request:
        if self.start.node is None:
            return UnknownPlace(f"from: {self.start.remark}")
        if not self.goals.spots:
            return UnknownPlace("to: the list of goals is empty.")
        if self.goals.lost:
            return UnknownPlace(f"to: {self.goals.lost[0].remark}")
        return Ends(self.start.node, self.goals.nodes)


class Locator:
    """Finds places on one network. If a place has several meanings, that is logged too, unless it is ``quiet``."""

    def __init__(self, instance: Instance, *, quiet: bool = False) -> None:
        self._network = instance.network
        self._quiet = quiet
        self._gazetteer = Gazetteer(instance.network)
        self._networkx_nodes = {}
        if instance.keys:
            self._networkx_nodes = {key: node for node, key in enumerate(instance.keys.nodes)}
        self.spot = functools.lru_cache(_PLACES_REMEMBERED)(self._find)
        self._latest_places: Sequence[Place] | None = None
        self._latest_goals = Goals([], {}, (), [])

    def locate(self, journey: Journey) -> Located:
        return Located(journey, self.spot(journey.start), self.goals(journey.goals))

    def goals(self, places: Sequence[Place]) -> Goals:
        """Some goals on the network. The latest are kept, since all trips to the nearest goal share theirs."""
        if places is not self._latest_places:
            spots = [self.spot(place) for place in places]
            by_node: dict[int, Spot] = {}
            for spot in sorted(spots, key=lambda spot: spot.moved or 0):
                if spot.node is not None:
                    by_node.setdefault(spot.node, spot)
            lost = [spot for spot in spots if spot.node is None]
            self._latest_places = places
            self._latest_goals = Goals(spots, by_node, tuple(by_node), lost)
        return self._latest_goals

    def _find(self, place: Place) -> Spot:
        if place.fault:
            return Spot(place, node=None, remark=place.fault)
        if place.given in self._networkx_nodes:
            return Spot(place, self._networkx_nodes[place.given])
        try:
            return self._by_text(place) if place.point is None else self._by_point(place)
        except ChoquetError as error:
            return Spot(place, node=None, remark=str(error))

    def _by_text(self, place: Place) -> Spot:
        text = str(place.given)
        if text not in self._network.positions and text.removesuffix(".0") in self._network.positions:
            # pandas writes whole numbers so once their column has a blank.
            text = text.removesuffix(".0")
        remarks: list[str] = []
        node = self._gazetteer.node(text, whole=True, warn=remarks.append)
        if remarks and not self._quiet:
            _log.warning(remarks[0])
        position = self._gazetteer.position(text)
        if position is None:
            return Spot(place, node, remark=" ".join(remarks))
        moved = round(float(geometry.metres_between(self._network.xy[node], position)), 1)
        if moved >= FAR_MOVE:
            remarks.append(f"{place.title} was moved {precision.say(moved, 'm')} to reach the network")
        return Spot(place, node, moved, remark=" ".join(remarks))

    def _by_point(self, place: Place) -> Spot:
        point = np.array(place.point)
        node = self._gazetteer.node_on_plane(point)
        return Spot(place, node, moved=float(np.linalg.norm(self._network.xy[node] - point)))
