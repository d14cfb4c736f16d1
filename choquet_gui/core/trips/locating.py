"""Finding the trips' places on the network."""

import functools
import logging
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from choquet_gui.core.analysis.places import Gazetteer
from choquet_gui.core.analysis.snapping import WORTH_A_NOTE, about_a_closure
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import precision, values
from choquet_gui.core.model.doors import Door, End, Ends
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.network import Network
from choquet_gui.core.trips.demand import Journey, Place
from choquet_gui.core.trips.solving import Request, UnknownPlace

_PLACES_REMEMBERED = 1 << 14
_log = logging.getLogger(__name__)


class Spot(NamedTuple):
    """Where a place is on the network. If it is nowhere, it has no ``end``, and ``remark`` says why."""

    place: Place
    end: End | None
    moved: float | None = None
    """For a position, the metres from there to the end. Off the globe, it is in the network's own units."""
    remark: str = ""

    def node_in(self, network: Network) -> int | None:
        """The node that stands for the place on a map: for a door, the nearer end of its arc."""
        if not isinstance(self.end, Door):
            return self.end
        return int(network.tails[self.end.arc] if self.end.share < 0.5 else network.heads[self.end.arc])


class Goals(NamedTuple):
    """The goals of a journey. Where several are at one end, the one that moved least stands for them."""

    spots: list[Spot]
    by_end: dict[End, Spot]
    ends: tuple[End, ...]
    lost: list[Spot]
    """Those that are not on the network."""


class Located(NamedTuple):
    """A journey, with its places on the network."""

    journey: Journey
    start: Spot
    goals: Goals

    @property
    def request(self) -> Request:
        if self.start.end is None:
            return UnknownPlace(f"from: {self.start.remark}")
        if not self.goals.spots:
            return UnknownPlace("to: the list of goals is empty.")
        if self.goals.lost:
            return UnknownPlace(f"to: {self.goals.lost[0].remark}")
        return Ends(self.start.end, self.goals.ends)


class Locator:
    """Finds places on one network. If a place has several meanings, that is logged too, unless it is ``quiet``."""

    def __init__(self, instance: Instance, *, quiet: bool = False, snap: str = "street") -> None:
        if snap not in ("street", "junction"):
            raise ChoquetError(f"snap: {values.quote(snap)} is unknown. Use street or junction.")
        self._snap = snap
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
        return Located(journey, self.spot(journey.start, is_start=True), self.goals(journey.goals))

    def goals(self, places: Sequence[Place]) -> Goals:
        """Some goals on the network. The latest are kept, since all trips to the nearest goal share theirs."""
        if places is not self._latest_places:
            spots = [self.spot(place, is_start=False) for place in places]
            by_end: dict[End, Spot] = {}
            for spot in sorted(spots, key=lambda spot: spot.moved or 0):
                if spot.end is not None:
                    by_end.setdefault(spot.end, spot)
            lost = [spot for spot in spots if spot.end is None]
            self._latest_places = places
            self._latest_goals = Goals(spots, by_end, tuple(by_end), lost)
        return self._latest_goals

    def _find(self, place: Place, is_start: bool) -> Spot:
        if place.fault:
            return Spot(place, end=None, remark=place.fault)
        if place.given in self._networkx_nodes:
            return Spot(place, self._networkx_nodes[place.given])
        try:
            return self._by_text(place, is_start) if place.point is None else self._by_point(place)
        except ChoquetError as error:
            return Spot(place, end=None, remark=str(error))

    def _by_text(self, place: Place, is_start: bool) -> Spot:
        text = str(place.given)
        if text not in self._network.positions and text.removesuffix(".0") in self._network.positions:
            # pandas writes whole numbers so once their column has a blank.
            text = text.removesuffix(".0")
        if snap := self._gazetteer.snap(text, is_start=is_start, rule=self._snap):
            moved = round(snap.moved, 1)
            return Spot(place, snap.end, moved, self._about_the_snap(place, snap.end, moved))
        remarks: list[str] = []
        node = self._gazetteer.node(text, whole=True, warn=remarks.append)
        if remarks and not self._quiet:
            _log.warning(remarks[0])
        return Spot(place, node, remark=" ".join(remarks))

    def _about_the_snap(self, place: Place, end: End, moved: float) -> str:
        remarks = []
        if moved >= WORTH_A_NOTE:
            remarks.append(f"{place.title} was moved {precision.say(moved, 'm')} to reach the network")
        if caution := about_a_closure(self._network, end):
            remarks.append(caution)
        return "; ".join(remarks)

    def _by_point(self, place: Place) -> Spot:
        point = np.array(place.point)
        node = self._gazetteer.node_on_plane(point)
        return Spot(place, node, moved=float(np.linalg.norm(self._network.xy[node] - point)))
