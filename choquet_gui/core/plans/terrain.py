"""The moves that a plan may make, and the shortest ways along them for one group of scenarios.

A *state* is a node, with as much of the way there as banned turns need. A *move* is an arc from a state.
"""

import math
from collections.abc import Container, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.network import Network
from choquet_gui.core.model.planning import Planning
from choquet_gui.core.model.unfolding import unfold
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.core.plans import sight
from choquet_gui.core.plans.sight import NO_VIEW, Group, Sight
from choquet_gui.core.search.graph import Graph
from choquet_gui.core.search.records import GOAL, NONE, THROUGH

_BYTES_PER_LAYER = 2000
"""A rough price of the objects that hold a group's arrays."""


class Moves(NamedTuple):
    """Each move's states, its arc in the document, and its costs."""

    tails: Ints
    heads: Ints
    arcs: Ints
    costs: Floats

    def chosen(self, moves: Ints) -> "Moves":
        return Moves(self.tails[moves], self.heads[moves], self.arcs[moves], self.costs[moves])


class Layer(NamedTuple):
    """The terrain as one group finds it.

    ``forks`` are the states that split the group, by these ``views``. The ``barred`` moves are closed to the group, or
    leave a fork.
    """

    views: Ints
    forks: Ints
    barred: Ints


class Ways(NamedTuple):
    """For each state: the least weight of a way to an end, that end's included, and the first move of that way."""

    weight: Floats
    move: Ints


class Terrain:
    """An instance's states and moves. No move leaves a goal, or enters a node that is closed to through traffic.

    The traveller has come to the ``start`` by the arcs ``so_far``. ``used_bytes`` counts the memory of the moves and
    of the layers.
    """

    def __init__(self, instance: Instance, planning: Planning, so_far: Sequence[int] = ()) -> None:
        assert instance.start is not None
        self.planning = planning
        self.sight = Sight(instance, planning.sees)
        self.scenario_count = len(instance.scenarios)
        self.nodes, moves = _all_moves(instance, self.sight)
        self.start = _state_after(moves, int(instance.network.tails[so_far[0]]), so_far) if so_far else instance.start
        self.is_goal = np.isin(self.nodes, instance.goals)
        self.goals = np.flatnonzero(self.is_goal)
        may_enter = instance.network.through[self.nodes] | self.is_goal
        usable = np.flatnonzero(may_enter[moves.heads] & ~self.is_goal[moves.tails])
        # In this order, the moves are also the slots of the arcs that enter each state.
        self.moves = moves.chosen(usable[np.argsort(moves.heads[usable], kind="stable")])

        view_at = np.where(self.is_goal, NO_VIEW, self.sight.view_at[self.nodes])
        self._states_by_view = _positions_by_value(view_at, len(self.sight.views))
        self._view_at = view_at
        self._view_before_move = view_at[self.moves.tails]
        self._layers: dict[Group, Layer] = {}

        # Ways begin and end at these states. An arc from each to one more node, the hub, carries the weight of that.
        self._ends = np.union1d(np.flatnonzero((view_at != NO_VIEW) | self.is_goal), [self.start])
        self._end_arc = np.full(self.state_count, NONE)
        self._end_arc[self._ends] = len(usable) + np.arange(len(self._ends))
        self._backward = self._with_hub(self.moves.tails, self.moves.heads, self.moves.costs)
        self.used_bytes = 4 * self.moves.costs.nbytes + 150 * len(usable)

    @property
    def state_count(self) -> int:
        return len(self.nodes)

    def split(self, group: Group, state: int) -> list[Group]:
        """The groups into which a group falls at a state."""
        return [group] if self.is_goal[state] else self.sight.split(group, self.nodes[state])

    def layer(self, group: Group) -> Layer:
        if group not in self._layers:
            layer = self._new_layer(group)
            self._layers[group] = layer
            self.used_bytes += _BYTES_PER_LAYER + 16 * len(group) + sum(array.nbytes for array in layer)
        return self._layers[group]

    def parts_among(self, group: Group, wanted: Container[int]) -> Iterator[tuple[int, Ints]]:
        """Those of some events that come into being at a group's forks, each with the states where it does."""
        whole = sight.event_of(group)
        views_by_part: dict[int, list[int]] = {}
        for view in self.layer(group).views.tolist():
            for alike in self.sight.events_alike(view):
                if (part := alike & whole) in wanted:
                    views_by_part.setdefault(part, []).append(view)
        for part, views in views_by_part.items():
            yield part, np.concatenate([self._states_by_view[view] for view in views])

    def weigh(self, group: Group, weights: Floats) -> Floats:
        """Each move's costs in a group's scenarios, weighted and added. A barred move weighs infinitely much."""
        direction = np.zeros(self.scenario_count)
        direction[list(group)] = weights[list(group)]
        move_weights = self._backward.weigh(direction)[: len(self.moves.arcs)]
        move_weights[self.layer(group).barred] = math.inf
        return move_weights

    def cheapest(self, group: Group) -> Floats:
        """Each move's least cost in a group's scenarios."""
        return self._backward.incoming.costs[group, : len(self.moves.arcs)].min(axis=0)

    def ways_to(self, ends: Ints, end_weights: Floats, move_weights: Floats) -> Ways:
        """The lightest way from each state to a goal, or to one of some forks, each of which adds its own weight."""
        weights = self._with_ends(move_weights, ends, end_weights)
        weights[self._end_arc[self.goals]] = 0
        tree = self._backward.tree(weights)
        return Ways(tree.distance[:-1], tree.arc[:-1])

    def weights_from(self, origins: Ints, origin_weights: Floats, move_weights: Floats) -> Floats:
        """The least weight of a way to each state from the start or from some forks, each with its own weight."""
        weights = self._with_ends(move_weights, origins, origin_weights)
        tree = self._forward.tree(weights[self._forward.incoming.arc])
        return tree.distance[:-1]

    def follow(self, ways: Ways, state: int) -> tuple[list[int], int]:
        """The moves of a state's way, and the state where it ends."""
        next_move = ways.move.data
        heads = self.moves.heads.data
        move_count = len(heads)
        moves = []
        while NONE < (move := next_move[state]) < move_count:
            moves.append(move)
            state = heads[move]
        return moves, state

    def _with_ends(self, move_weights: Floats, ends: Ints, end_weights: Floats) -> Floats:
        weights = np.concatenate([move_weights, np.full(len(self._ends), math.inf)])
        weights[self._end_arc[ends]] = end_weights
        return weights

    @cached_property
    def _forward(self) -> Graph:
        return self._with_hub(self.moves.heads, self.moves.tails, np.zeros((len(self.moves.arcs), 1)))

    def _with_hub(self, tails: Ints, heads: Ints, costs: Floats) -> Graph:
        """A graph of the moves, whose only goal is the hub."""
        hub = self.state_count
        network = Network.build(
            np.empty(hub + 1, dtype=object),
            np.append(tails, self._ends),
            np.append(heads, np.full(len(self._ends), hub)),
            np.vstack([costs, np.zeros((len(self._ends), costs.shape[1]))]),
        )
        role = np.full(hub + 1, THROUGH, dtype=np.int8)
        role[hub] = GOAL
        return Graph(*network.adjacency, network.heads, role, self.start, goals=np.array([hub], dtype=np.int32))

    def _new_layer(self, group: Group) -> Layer:
        views = self.sight.views[:, group]
        # The last entry is the one that NO_VIEW reads.
        splits = np.append((views != views[:, :1]).any(axis=1), False)
        # Anywhere but at a fork, a move that is closed in one of the scenarios is closed in all.
        is_closed = self._backward.incoming.costs[group[0], : len(self.moves.arcs)] == math.inf
        return Layer(
            views=np.flatnonzero(splits).astype(np.int32),
            forks=np.flatnonzero(splits[self._view_at]).astype(np.int32),
            barred=np.flatnonzero(is_closed | splits[self._view_before_move]).astype(np.int32),
        )


def _all_moves(instance: Instance, sight: Sight) -> tuple[Ints, Moves]:
    """Each state's node, and the moves: the lawful ones, and turning round in the scenarios that close a road there."""
    network = instance.network
    if not network.turns:
        moves = Moves(network.tails, network.heads, np.arange(network.arc_count), network.costs)
        return np.arange(network.node_count), moves
    unfolded = unfold(network)
    u_turns = unfolded.forbidden_u_turns
    is_allowed = sight.finds_closure(network.tails[u_turns.arcs])
    turning = np.flatnonzero(is_allowed.any(axis=1))
    turning_costs = np.where(is_allowed[turning], network.costs[u_turns.arcs[turning]], math.inf)
    moves = Moves(
        tails=np.append(unfolded.network.tails, u_turns.sources[turning]),
        heads=np.append(unfolded.network.heads, u_turns.targets[turning]),
        arcs=np.append(unfolded.arcs, u_turns.arcs[turning]),
        costs=np.vstack([unfolded.network.costs, turning_costs]),
    )
    return unfolded.nodes, moves


def _state_after(moves: Moves, state: int, arcs: Sequence[int]) -> int:
    """The state to which some arcs of the document lead."""
    among = moves.chosen(np.flatnonzero(np.isin(moves.arcs, arcs)))
    for arc in arcs:
        state = int(among.heads[(among.tails == state) & (among.arcs == arc)][0])
    return state


def _positions_by_value(numbers: Ints, count: int) -> list[Ints]:
    """Where each of the numbers from 0 up to ``count`` stands in an array. Negative entries are left out."""
    positions = np.flatnonzero(numbers >= 0)
    positions = positions[np.argsort(numbers[positions], kind="stable")]
    return np.split(positions, np.searchsorted(numbers[positions], np.arange(1, count)))
