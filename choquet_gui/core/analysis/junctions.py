"""The turns at a junction, in a driver's words, and the edit that bans or allows one."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from choquet_gui.core.model import geometry, lawful
from choquet_gui.core.model.edits import Edit, SetTurns
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.network import Network
from choquet_gui.core.model.turns import Run

MOST_LISTED = 200
"""At a node with more turns than this, only the banned ones are listed."""
_STRAIGHT_ON = 35
"""A turn of fewer degrees is none."""
_COMPASS = ("east", "north-east", "north", "north-west", "west", "south-west", "south", "south-east")
_UNNAMED = "an unnamed road"


class Turn(NamedTuple):
    """A run of arcs that turns at a junction. ``approach`` names the way in, and ``exit`` the way out.

    If ``by_u_turn_rule``, it is not banned by itself, but because the network allows no U-turns.
    """

    run: Run
    approach: str
    exit: str
    allowed: bool
    by_u_turn_rule: bool = False


def turns_at(network: Network, node: int) -> list[Turn]:
    """Each way in with each way out, and then the longer bans whose last turn is made at this node."""
    ways_in = network.arcs_into(node)
    ways_out = network.arcs_from(node)
    bans = banned_at(network, node)
    if len(ways_in) * len(ways_out) > MOST_LISTED:
        return [_banned_turn(network, run) for run in bans]
    turns = [turn for way_in in ways_in for turn in _turns_from(network, way_in, ways_out)]
    return turns + [_banned_turn(network, run) for run in bans if len(run) > 2]


def banned_at(network: Network, node: int) -> list[Run]:
    """The bans whose last turn is made at a node."""
    ways_out = set(network.arcs_from(node))
    return [run for run in network.turns.banned if run[-1] in ways_out]


def _banned_turn(network: Network, run: Run) -> Turn:
    return Turn(run, _approach(network, run), _exit(network, run), allowed=False)


def _turns_from(network: Network, way_in: int, ways_out: Sequence[int]) -> list[Turn]:
    lawful_ways = lawful.ways_on(network, [way_in])
    turns = []
    for way_out in _left_to_right(network, way_in, ways_out):
        run = way_in, way_out
        allowed = way_out in lawful_ways
        by_u_turn_rule = not allowed and not network.turns.completed_by(run)
        turns.append(Turn(run, _approach(network, run), _exit(network, run), allowed, by_u_turn_rule))
    return turns


def _left_to_right(network: Network, way_in: int, ways_out: Sequence[int]) -> list[int]:
    """The ways out as a driver sees them, with the way back last."""

    def rank(way_out: int) -> tuple[bool, float]:
        goes_back = bool(network.heads[way_out] == network.tails[way_in])
        return goes_back, -(_leftwards(network, way_in, way_out) or 0)

    return sorted(ways_out, key=rank)


def set_allowed(instance: Instance, run: Run, allowed: bool) -> Edit:
    turns = instance.network.turns
    if allowed:
        return SetTurns(turns.without(lambda banned: banned == run))
    return SetTurns(turns.adding([run]))


def _is_a_street(network: Network, arc: int) -> bool:
    """Whether an arc is better known by its name and direction than by the ids of its ends."""
    if network.street(arc):
        return True
    return network.geographic and not any(letter.isalpha() for letter in network.ids[network.tails[arc]])


def _approach(network: Network, run: Run) -> str:
    first, *between, _ = run
    if not _is_a_street(network, first):
        passed = [f"by {network.ids[network.tails[arc]]}" for arc in between]
        return ", ".join([f"From {network.ids[network.tails[first]]}", *passed])
    words = f"From {network.street(first) or _UNNAMED}"
    heading = _heading(network, first, at_head=True)
    if heading is not None:
        words += f", going {_COMPASS[round(heading / 45) % 8]}"
    if between:
        words += f", by {', '.join(dict.fromkeys(network.street(arc) or _UNNAMED for arc in between))}"
    return words


def _exit(network: Network, run: Run) -> str:
    way_in, way_out = run[-2:]
    goes_back = network.heads[way_out] == network.tails[way_in]
    if not _is_a_street(network, way_out):
        return f"{'Back to' if goes_back else 'To'} {network.ids[network.heads[way_out]]}"
    street = network.street(way_out) or _UNNAMED
    leftwards = _leftwards(network, way_in, way_out)
    if leftwards is None:
        return f"Back along {street}" if goes_back else f"Onto {street}"
    if goes_back and abs(leftwards) > 179:
        return "U-turn"
    if abs(leftwards) < _STRAIGHT_ON:
        return "Straight on" if network.street(way_out) == network.street(way_in) else f"Ahead onto {street}"
    return f"{'Left' if leftwards > 0 else 'Right'} onto {street}"


def _leftwards(network: Network, way_in: int, way_out: int) -> float | None:
    """The angle of a turn in degrees, from -180 to 180. None if either arc has no length."""
    before = _heading(network, way_in, at_head=True)
    after = _heading(network, way_out, at_head=False)
    if before is None or after is None:
        return None
    return (after - before + 180) % 360 - 180


def _heading(network: Network, arc: int, *, at_head: bool) -> float | None:
    """The direction of travel at one end of an arc, in degrees from east towards north. None if it has no length."""
    points = geometry.points_of(network, arc)
    steps = np.diff(points, axis=0)
    steps = steps[np.hypot(*steps.T) > 0]
    if not len(steps):
        return None
    east, north = steps[-1 if at_head else 0]
    if network.geographic:
        east *= math.cos(math.radians(points[0, 1]))
    return math.degrees(math.atan2(north, east))
