"""Doors in a document. A street is split at its door, and is joined up again once no trip ends there.

So a door is a node like any other to the searches, the views and the file, and the two parts of an arc add up to it.
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from choquet_gui.core.model import editing, geometry, names
from choquet_gui.core.model.doors import Door, End, Passage
from choquet_gui.core.model.edits import Batch, Edit, Insert, Remove, SetCells, SetFields, SetTurns
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.network import Network, arc_rows, is_unset, node_rows, objects
from choquet_gui.core.model.turns import Run, Turns
from choquet_gui.core.model.values import Floats, Ints

FIELD = "mid_block"
"""True among the extras of a node that was made for a door."""


class Draft:
    """Edits in the making, each of which is built on what the last one has left in ``instance``."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self._edits: list[Edit] = []

    def apply(self, edit: Edit) -> None:
        self.instance, _ = edit.apply(self.instance)
        self._edits.append(edit)

    def node_at(self, end: End) -> int:
        """The node for an end, which is made if it is a door."""
        if not isinstance(end, Door):
            return end
        self.apply(_split(self.instance.network, end))
        return self.instance.network.node_count - 1

    def set_ends(self, start: int | None, goals: Sequence[int]) -> None:
        """Move the ends, and join up the streets at the doors that they leave."""
        former = {self.instance.start, *self.instance.goals} - {None, start, *goals}
        self.apply(SetFields(start=start, goals=tuple(dict.fromkeys(goals))))
        # From the last node to the first, since a removal renumbers those after it.
        for node in sorted((node for node in former if node is not None), reverse=True):
            if joins := _joins(self.instance.network, node):
                self.apply(_rejoin(self.instance.network, node, joins))

    def edit(self) -> Edit:
        """All of the edits as one."""
        return Batch(self._edits)


def is_door(network: Network, node: int) -> bool:
    return (network.node_extras[node] or {}).get(FIELD) is True


def _split(network: Network, door: Door) -> Edit:
    """Each arc now ends at the door, and a new last arc goes on from there."""
    passages = door.passages()
    arcs = np.array([passage.arc for passage in passages])
    new_arcs = network.arc_count + np.arange(len(arcs))
    node = network.node_count
    cuts = [geometry.cut(network, *passage) for passage in passages]
    east, north = cuts[0].point
    name = names.unused_name(f"{north:.6f},{east:.6f}", network.ids.tolist())
    costs_before, costs_after = _divided(network.costs, passages)
    held_before, held_after = _divided(network.held, passages)
    second_parts = arc_rows(
        tails=np.full(len(arcs), node),
        heads=network.heads[arcs],
        costs=costs_after,
        shapes=[_shape(cut.bends_after) for cut in cuts],
        arc_extras=network.arc_extras[arcs],
        held=held_after,
    )
    new_node = node_rows([name], cuts[0].point, node_extras=[{FIELD: True}])
    return Batch(
        [
            Insert(editing.positions([node]), new_node, new_arcs, second_parts),
            SetCells("heads", arcs, node),
            SetCells("costs", arcs, costs_before),
            SetCells("held", arcs, held_before),
            SetCells("shapes", arcs, objects([_shape(cut.bends_before) for cut in cuts])),
            SetTurns(_turns_after_split(network.turns, dict(zip(arcs.tolist(), new_arcs.tolist(), strict=True)))),
        ]
    )


def _shape(bends: Floats) -> Floats | None:
    return bends if len(bends) else None


def _divided(all_costs: Floats, passages: list[Passage]) -> tuple[Floats, Floats]:
    """The arcs' costs before and after their door. Both parts of a closed arc are closed."""
    costs = all_costs[[passage.arc for passage in passages]]
    shares = np.array([[passage.share] for passage in passages])
    # Taking the greater part from the whole leaves no rounding error, so the two add up to it exactly.
    greater = costs * np.maximum(shares, 1 - shares)
    lesser = np.subtract(costs, greater, out=costs.copy(), where=costs < np.inf)
    return np.where(shares > 0.5, greater, lesser), np.where(shares > 0.5, lesser, greater)


def _turns_after_split(turns: Turns, second_part: dict[int, int]) -> Turns:
    """A ban begins with the second part of a split arc, ends with the first, and passes through both."""

    def rewritten(run: Run) -> Run:
        if second_part.keys().isdisjoint(run):
            return run
        parts = [(arc, second_part[arc]) if arc in second_part else (arc,) for arc in run]
        return parts[0][-1], *itertools.chain(*parts[1:-1]), parts[-1][0]

    split = Turns(tuple(map(rewritten, turns.banned)), turns.u_turns)
    if turns.banned and turns.u_turns:
        # Turning round at the door would be a new way to get round a ban.
        return split.adding((arc, second_part[other]) for arc, other in itertools.permutations(second_part, 2))
    return split


def _joins(network: Network, node: int) -> dict[int, int]:
    """For each arc into a door, the arc that goes on. Nothing if the node is no door, or the user has built on it."""
    if not is_door(network, node) or not network.through[node]:
        return {}
    entering = np.flatnonzero(network.heads == node).tolist()
    leaving = np.flatnonzero(network.tails == node).tolist()
    if not 1 <= len(entering) == len(leaving) <= 2:
        return {}
    joins = {}
    for arc in entering:
        onward = [other for other in leaving if len(leaving) == 1 or network.heads[other] != network.tails[arc]]
        if len(onward) != 1 or onward[0] in entering or network.arc_extras[arc] != network.arc_extras[onward[0]]:
            return {}
        joins[arc] = onward[0]
    is_banned = any(network.turns.completed_by(run) for run in joins.items())
    return {} if is_banned or len(set(joins.values())) < len(joins) else joins


def _rejoin(network: Network, node: int, joins: dict[int, int]) -> Edit:
    firsts = np.array(list(joins))
    seconds = np.array(list(joins.values()))
    bends = [[network.shapes[arc] for arc in pair if network.shapes[arc] is not None] for pair in joins.items()]
    return Batch(
        [
            SetTurns(_turns_after_joining(network.turns, joins)),
            SetCells("heads", firsts, network.heads[seconds]),
            SetCells("costs", firsts, network.costs[firsts] + network.costs[seconds]),
            SetCells("held", firsts, network.held[firsts] + network.held[seconds]),
            SetCells("shapes", firsts, objects([np.vstack(parts) if parts else None for parts in bends])),
            Remove(editing.positions([node]), editing.positions()),
        ]
    )


def _turns_after_joining(turns: Turns, joins: dict[int, int]) -> Turns:
    first_part = {second: first for first, second in joins.items()}

    def turns_round_at_the_door(run: Run) -> bool:
        return any(joins.get(arc, next_arc) != next_arc for arc, next_arc in itertools.pairwise(run))

    def rewritten(run: Run) -> Run:
        return first_part.get(run[0], run[0]), *(arc for arc in run[1:] if arc not in first_part)

    return Turns(tuple(map(rewritten, turns.without(turns_round_at_the_door).banned)), turns.u_turns)


class WholeStreets(NamedTuple):
    """An ``instance`` without doors, as a user's other files know it.

    For each arc of the document, ``arcs`` has the whole arc, and ``shares`` its part of that arc's length.
    """

    instance: Instance
    arcs: Ints
    shares: Floats

    def spread(self, costs: Floats) -> Floats:
        """Costs for the document's arcs, from costs for the whole ones."""
        return costs[self.arcs] * self.shares[:, None]


def whole_streets(instance: Instance) -> WholeStreets:
    arcs = np.arange(instance.network.arc_count)
    shares = np.ones(len(arcs))
    nodes = () if is_unset(instance.network.node_extras) else range(instance.network.node_count)
    for node in reversed(nodes):
        network = instance.network
        joins = _joins(network, node)
        if not joins:
            continue
        for first, second in joins.items():
            metres = [geometry.arc_metres(network, arc) for arc in (first, second)]
            shares[arcs == first] *= metres[0] / sum(metres)
            shares[arcs == second] *= metres[1] / sum(metres)
            arcs[arcs == second] = first
        arcs -= np.searchsorted(sorted(joins.values()), arcs)
        instance, _ = _rejoin(network, node, joins).apply(instance)
    return WholeStreets(instance, arcs, shares)
