"""A network whose paths are plans, so that the search for routes can find the best of them.

A plan's branches are walked one after another. A *stage* is the group that is walking, and the branches that wait their
turn. It has a copy of those states and moves of the terrain that a good enough plan could use, whose costs count in the
group's scenarios alone. A scenario that is alone needs no stage, since its best way is known.
"""

import heapq
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from choquet_gui.core.model.closures import Mask
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.network import Network
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.core.plans import planes
from choquet_gui.core.plans.policy import Informed, Policy
from choquet_gui.core.plans.sight import Group
from choquet_gui.core.plans.terrain import Terrain

_SOURCE, _SINK = 0, 1
_NOT_A_MOVE = -1
_ARCS_PER_STAGE = 500
"""A stage takes about as long to build as this many more arcs would, and is counted so."""


class TooLarge(Exception):
    """The network would have more arcs than were allowed."""


class Branch(NamedTuple):
    group: Group
    state: int


class _Stage(NamedTuple):
    group: Group
    waiting: tuple[Branch, ...]

    @property
    def rank(self) -> tuple[int, int]:
        """Each stage ranks after those that lead to it: a scenario has finished, or a group has split."""
        unfinished = len(self.group) + sum(len(branch.group) for branch in self.waiting)
        return -unfinished, len(self.waiting)


@dataclass
class _Entry:
    """A node by which paths enter a stage. No path to it weighs or costs less than this."""

    node: int
    weight: float
    costs: Floats


class Limits(NamedTuple):
    """Plans are wanted whose ψ is below ``value``. They weigh less than ``weight`` under the policy's weights."""

    value: float
    weight: float
    arcs: float


class _Arcs(NamedTuple):
    """Some arcs of the network, and the terrain's move that each is a copy of."""

    tails: Ints
    heads: Ints
    costs: Floats
    moves: Ints


class _Link(NamedTuple):
    """An arc that ends a branch. Each of the branches ``alone`` is one scenario, which goes on by its best way."""

    tail: int
    head: int
    costs: Floats
    alone: Sequence[Branch]
    next_group: Group


class Unrolling:
    """Every plan within the limits is a path of this network, unless another costs no more in any scenario.

    ``instance`` must have its origins pinned. Raises :class:`TooLarge`, and whatever ``check`` raises.
    """

    def __init__(
        self,
        instance: Instance,
        terrain: Terrain,
        informed: Informed,
        policy: Policy,
        limits: Limits,
        check: Callable[[], None],
    ) -> None:
        self._instance = instance
        self._terrain = terrain
        self._informed = informed
        self._policy = policy
        self._limits = limits
        self._node_count = 2
        self._size = 0
        self._copies: list[_Arcs] = []
        self._links: list[_Link] = []
        self._entries: dict[_Stage, dict[int, _Entry]] = {}
        self._queue: list[tuple[tuple[int, int], _Stage]] = []

        everything = tuple(range(terrain.scenario_count))
        source = _Entry(_SOURCE, weight=0.0, costs=np.zeros(terrain.scenario_count))
        self._end_branch(_Stage(everything, waiting=()), terrain.start, source)
        while self._queue:
            check()
            _, stage = heapq.heappop(self._queue)
            self._build(stage, self._entries.pop(stage))
            if self._size + len(self._links) > limits.arcs:
                raise TooLarge

    @property
    def is_empty(self) -> bool:
        """Whether it is plain that no plan is within the limits."""
        return all(link.head != _SINK for link in self._links)

    def as_instance(self) -> Instance:
        """The network under the instance's beliefs. Its first arcs are the links."""
        links = self._links
        network = Network.build(
            np.full(self._node_count, "", dtype=object),
            np.concatenate([[link.tail for link in links], *(arcs.tails for arcs in self._copies)]),
            np.concatenate([[link.head for link in links], *(arcs.heads for arcs in self._copies)]),
            np.vstack([*(link.costs for link in links), *(arcs.costs for arcs in self._copies)]),
        )
        self._copies = [arcs._replace(costs=np.zeros(0)) for arcs in self._copies]
        return replace(self._instance, network=network, start=_SOURCE, goals=(_SINK,), keys=None, held_out=())

    def moves_of(self, path: Sequence[int]) -> list[list[int]]:
        """The moves in each scenario of the plan that a path stands for."""
        terrain = self._terrain
        move_of = np.concatenate([np.full(len(self._links), _NOT_A_MOVE), *(arcs.moves for arcs in self._copies)])
        moves: list[list[int]] = [[] for _ in range(terrain.scenario_count)]
        group: Group = ()
        for arc in path:
            if move_of[arc] != _NOT_A_MOVE:
                for scenario in group:
                    moves[scenario].append(int(move_of[arc]))
                continue
            link = self._links[arc]
            group = link.next_group
            for (scenario,), state in link.alone:
                moves[scenario] += self._informed.moves_from(scenario, state)
        return moves

    def _build(self, stage: _Stage, entries: dict[int, _Entry]) -> None:
        terrain = self._terrain
        members = list(stage.group)
        entry_states = np.array(list(entries))
        self._policy.ensure(stage.group)

        move_weights = terrain.weigh(stage.group, self._policy.weights)
        entry_weights = np.array([entry.weight for entry in entries.values()])
        so_far = terrain.weights_from(entry_states, entry_weights, move_weights)
        to_come = self._policy.weights_at(stage.group, np.arange(terrain.state_count))
        to_come += sum(self._policy.weight_at(*branch) for branch in stage.waiting)
        states = np.flatnonzero(so_far + to_come < self._limits.weight)
        spent = self._least_spent(stage.group, entries, states, is_open=move_weights < math.inf)
        is_promising = self._is_promising(stage, states, spent)
        states = states[is_promising]
        spent = spent[is_promising]

        node_of = np.full(terrain.state_count, -1)
        node_of[states] = self._new_nodes(len(states)) + np.arange(len(states))
        for state, entry in entries.items():
            if node_of[state] >= 0:
                node_of[state] = entry.node
                self._give_up(stage, entry)

        moves = terrain.moves
        kept = np.flatnonzero((node_of[moves.tails] >= 0) & (node_of[moves.heads] >= 0))
        kept = kept[so_far[moves.tails[kept]] + move_weights[kept] + to_come[moves.heads[kept]] < self._limits.weight]
        costs = np.zeros((len(kept), terrain.scenario_count))
        costs[:, members] = moves.costs[kept][:, members]
        self._copies.append(_Arcs(node_of[moves.tails[kept]], node_of[moves.heads[kept]], costs, kept))
        self._size += len(kept) + _ARCS_PER_STAGE

        ends_branch = terrain.is_goal.copy()
        ends_branch[terrain.layer(stage.group).forks] = True
        for row in np.flatnonzero(ends_branch[states]).tolist():
            state = int(states[row])
            self._end_branch(stage, state, _Entry(int(node_of[state]), float(so_far[state]), spent[row]))

    def _least_spent(self, group: Group, entries: dict[int, _Entry], states: Ints, is_open: Mask) -> Floats:
        """For each of some states, costs that no path to it in this stage undercuts in any scenario."""
        terrain = self._terrain
        members = list(group)
        at_entries = np.array([entry.costs for entry in entries.values()])
        spent = np.tile(at_entries.min(axis=0), (len(states), 1))
        if len(states):
            cheapest = np.where(is_open, terrain.cheapest(group), math.inf)
            so_far = terrain.weights_from(np.array(list(entries)), at_entries[:, members].min(axis=1), cheapest)
            spent[:, members] = np.maximum(spent[:, members], so_far[states, None])
        return spent

    def _is_promising(self, stage: _Stage, states: Ints, spent: Floats) -> Mask:
        """Whether a plan could be good enough if, from each of the states on, the traveller knew the scenario."""
        least_costs = spent.copy()
        for scenario in stage.group:
            least_costs[:, scenario] += self._informed.costs[scenario, states]
        for group, state in stage.waiting:
            least_costs[:, group] += self._informed.costs[group, state]
        return planes.least_values(self._instance, least_costs) < self._limits.value

    def _give_up(self, stage: _Stage, entry: _Entry) -> None:
        """A group gives up where it comes into being or not at all, since later it would have spent more."""
        members = list(stage.group)
        weight = float(self._policy.weights[members] @ self._informed.stopping_costs[members])
        costs = np.zeros(self._terrain.scenario_count)
        costs[members] = self._terrain.planning.stopping_cost
        self._link(entry, weight, costs, alone=(), branches=stage.waiting)

    def _end_branch(self, stage: _Stage, state: int, origin: _Entry) -> None:
        """Lead on from a goal or a fork."""
        terrain = self._terrain
        parts = [] if terrain.is_goal[state] else terrain.split(stage.group, state)
        alone = [Branch(part, state) for part in parts if len(part) == 1]
        costs = np.zeros(terrain.scenario_count)
        for (scenario,), _ in alone:
            costs[scenario] = self._informed.costs[scenario, state]
        weight = sum(self._policy.weight_at(*branch) for branch in alone)
        # The largest group waits longest, so that the stages of most work are told apart by the fewest branches.
        together = sorted((part for part in parts if len(part) > 1), key=len)
        self._link(origin, weight, costs, alone, (*(Branch(part, state) for part in together), *stage.waiting))

    def _link(
        self, origin: _Entry, weight: float, costs: Floats, alone: Sequence[Branch], branches: tuple[Branch, ...]
    ) -> None:
        """Add an arc of some weight and costs to the first of the branches that are left, or else to the sink."""
        to_come = sum(self._policy.weight_at(*branch) for branch in branches)
        if not origin.weight + weight + to_come < self._limits.weight:
            return
        if not branches:
            self._links.append(_Link(origin.node, _SINK, costs, alone, next_group=()))
            return
        group, state = branches[0]
        stage = _Stage(group, branches[1:])
        if stage not in self._entries:
            self._entries[stage] = {}
            heapq.heappush(self._queue, (stage.rank, stage))
        entries = self._entries[stage]
        if state not in entries:
            entries[state] = _Entry(self._new_nodes(1), math.inf, np.full(len(costs), math.inf))
        entry = entries[state]
        entry.weight = min(entry.weight, origin.weight + weight)
        entry.costs = np.minimum(entry.costs, origin.costs + costs)
        self._links.append(_Link(origin.node, entry.node, costs, alone, group))

    def _new_nodes(self, count: int) -> int:
        """Add nodes, and return the first of them."""
        self._node_count += count
        return self._node_count - count
