"""What a traveller goes by at a fork of a plan, and the names of roads and places on the way."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from choquet_gui.core.analysis import itinerary
from choquet_gui.core.answer import naming, phrases
from choquet_gui.core.model import precision, units
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.plans import sight
from choquet_gui.core.plans.sight import Group

_STREETS_IN_TURN = 4
"""Directions name so many streets one after another, and of the rest only the longest."""


class Sign(NamedTuple):
    """How an ``arc`` looks, as :func:`sight.looks` numbers it. It was last seen after so many ``steps``."""

    arc: int
    look: float
    steps: int


def telling_signs(
    instance: Instance, sees: str, so_far: Sequence[int], group: Group, others: Group, ahead: int | None
) -> list[list[Sign]]:
    """How to know, after the arcs ``so_far``, that the scenario is in a group and is none of the others.

    That is so if all the signs of one of the lists were seen. A sign on the arc ``ahead`` is preferred.
    """
    steps_by_arc = {
        arc: steps for steps, node in enumerate(instance.path_nodes(so_far)) for arc in instance.network.arcs_from(node)
    }
    arcs = sorted(steps_by_arc, key=lambda arc: (arc != ahead, -steps_by_arc[arc]))
    looks = sight.looks(instance, np.array(arcs, dtype=np.int64), sees)
    alternatives = []
    unexplained = list(group)
    while unexplained:
        scenario = unexplained[0]
        agrees = looks == looks[:, [scenario]]
        is_shut = (looks[:, scenario] == math.inf) | (looks[:, scenario] < 0)
        signs = []
        confused = np.array(others)
        alike = np.array(unexplained)
        while len(confused):
            # The sign that rules out most, then that holds for most of the group, then a closure. The sort is stable.
            row = np.lexsort((~is_shut, -agrees[:, alike].sum(axis=1), agrees[:, confused].sum(axis=1)))[0]
            assert not agrees[row, confused].all(), "routes part only where something seen tells them apart"
            signs.append(Sign(arcs[row], float(looks[row, scenario]), steps_by_arc[arcs[row]]))
            confused = confused[agrees[row, confused]]
            alike = alike[agrees[row, alike]]
        alternatives.append(sorted(signs, key=lambda sign: sign.steps))
        unexplained = [other for other in unexplained if other not in alike]
    return alternatives


def sign_text(instance: Instance, sees: str, so_far: Sequence[int], sign: Sign) -> str:
    """Such as "Alton Road is shut at 17th Street"."""
    is_past = sign.steps < len(so_far)
    verb = "was" if is_past else "is"
    if sign.look == math.inf:
        state = f"{verb} shut"
    elif sign.look < 0:
        cost = f", for {units.show(-1 - sign.look, instance.unit)}," if sees == "costs" else ""
        state = f"{verb} shut but passable{cost}"
    elif sees == "costs":
        state = f"{verb} open, at {units.show(sign.look, instance.unit)},"
    else:
        state = f"{verb} open"
    before = so_far[: sign.steps]
    return f"{road(instance, sign.arc, before)} {state} {place(instance, before, sign.arc)}"


def road(instance: Instance, arc: int, so_far: Sequence[int]) -> str:
    """An arc by its street, or by where it leads, for someone who has come by the arcs ``so_far``."""
    network = instance.network
    head = int(network.heads[arc])
    if street := naming.cut_short(network.street(arc)):
        behind = network.tails[so_far[-1]] if so_far else None
        ways_on = [other for other in network.arcs_from(network.tails[arc]) if network.heads[other] != behind]
        if all(other == arc or network.street(other) != network.street(arc) for other in ways_on):
            return street
        if _has_a_name(instance, head):
            return f"{street} towards {naming.node_name(instance, head)}"
        return f"{street} going {_bearing(instance, arc)}"
    if _has_a_name(instance, head):
        return f"{naming.parallel(instance, arc) or 'the road'} to {naming.node_name(instance, head)}"
    return f"the road going {_bearing(instance, arc)}"


def place(instance: Instance, so_far: Sequence[int], along: int | None = None) -> str:
    """Where some arcs from the start end, such as "at 17th Street". It is not named after the street ``along``."""
    network = instance.network
    if not so_far:
        return "at the start"
    node = int(network.heads[so_far[-1]])
    own_street = network.street(so_far[-1] if along is None else along)
    meeting = [so_far[-1], *network.arcs_from(node), *network.arcs_into(node)]
    crossing = next((street for arc in meeting if (street := network.street(arc)).strip() and street != own_street), "")
    if crossing and along is None and own_street:
        return f"at {naming.cut_short(own_street)} & {naming.cut_short(crossing)}"
    if crossing:
        return f"at {naming.cut_short(crossing)}"
    if _has_a_name(instance, node):
        return f"at {naming.node_name(instance, node)}"
    return f"after {precision.say(itinerary.metres(instance, so_far) or 0, 'm')}"


def onward(instance: Instance, arcs: Sequence[int], so_far: Sequence[int]) -> str:
    """Which way some arcs lead on from those ``so_far``, such as "take 17th Street and West Avenue" or "go by Ring"."""
    network = instance.network
    first_road = road(instance, arcs[0], so_far)
    if stretches := itinerary.stretches(instance, arcs):
        # No street is passed over among the first few, or a driver would stay on one until the next that is named.
        following = [naming.cut_short(stretch.street) for stretch in stretches[1:_STREETS_IN_TURN]]
        following = ["an unnamed road" if street == itinerary.UNNAMED else street for street in following]
        words = f"take {phrases.listed([first_road, *following])}"
        rest = [arc for stretch in stretches[_STREETS_IN_TURN:] for arc in stretch.arcs]
        if main_streets := naming.streets_in_order(instance, rest):
            words += f", and go on by way of {phrases.listed(main_streets)}"
        return words
    nodes = network.heads[list(arcs)].tolist()
    if len(arcs) == 1 or not _has_a_name(instance, nodes[0]) or naming.parallel(instance, arcs[0]):
        return f"take {first_road}"
    passed = dict.fromkeys([nodes[0], nodes[(len(nodes) - 1) // 2]])
    return f"go by {phrases.listed([naming.node_name(instance, node) for node in passed])}"


def _has_a_name(instance: Instance, node: int) -> bool:
    """On a street map, a node's number is shown nowhere and tells a traveller nothing."""
    network = instance.network
    is_placed = network.geographic and not np.isnan(network.xy[node]).any()
    return not (is_placed and naming.is_a_number(str(network.ids[node])))


def _bearing(instance: Instance, arc: int) -> str:
    network = instance.network
    origin = network.xy[network.tails[arc]]
    shape = network.shapes[arc]
    east, north = (network.xy[network.heads[arc]] if shape is None else shape[0]) - origin
    degrees = np.nan_to_num(np.degrees(np.arctan2(east * np.cos(np.radians(origin[1])), north)))
    points = "north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"
    return points[round(degrees / 45) % 8]
