"""The plan of least expected cost, by one Dijkstra for each group (Polychronopoulos and Tsitsiklis, 1996).

Their method takes every group, smallest first. Here a group is taken only once the best plan so far meets it. Until
then it is credited with knowing its scenario, so that every weight is a lower bound at all times, as in AO*.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from choquet_gui.core.model.closures import Mask
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.core.plans.sight import Group, event_of
from choquet_gui.core.plans.terrain import Terrain, Ways
from choquet_gui.core.search.scoring import open_costs

_ROUNDING = 1e-13
"""A fork whose parts weigh more than was reckoned by no more than this share is taken to be reckoned rightly."""


class Informed:
    """The ways of someone who knows the scenario. ``costs`` has a row for each scenario and a column for each state.

    A plan has an infinite ψ if it strands the traveller in one of the ``plausible`` scenarios.
    """

    def __init__(self, terrain: Terrain, plausible: Mask, check: Callable[[], None]) -> None:
        self._terrain = terrain
        self.ways: list[Ways] = []
        ones = np.ones(terrain.scenario_count)
        no_forks = np.zeros(0, dtype=np.int64)
        for scenario in range(terrain.scenario_count):
            check()
            self.ways.append(terrain.ways_to(no_forks, np.zeros(0), terrain.weigh((scenario,), ones)))
            terrain.used_bytes += 28 * terrain.state_count
        self.costs = np.minimum([ways.weight for ways in self.ways], terrain.planning.stopping_cost)

        # To be stranded in another scenario may be worth it, but is worse than any way that arrives.
        longer_than_any = 1 + terrain.scenario_count * float(open_costs(terrain.moves.costs).sum())
        stranding = np.where(plausible, math.inf, longer_than_any)
        give_up = terrain.planning.give_up
        self.stopping_costs = stranding if give_up is None else np.full(len(plausible), give_up)
        self.costs_or_stopping = np.minimum(self.costs, self.stopping_costs[:, None])

    def moves_from(self, scenario: int, state: int) -> list[int]:
        """The best way on in one scenario. It has no moves if the traveller gives up, or is stranded."""
        ways = self.ways[scenario]
        if ways.weight[state] > self.stopping_costs[scenario]:
            return []
        return self._terrain.follow(ways, state)[0]


class Traced(NamedTuple):
    """The moves in each scenario. If ``settled``, no plan weighs less."""

    moves: list[list[int]]
    settled: bool


class Policy:
    """The lightest ways of each group, under a weight above zero for each scenario.

    ``check`` is called before each Dijkstra, and may raise.
    """

    def __init__(self, terrain: Terrain, informed: Informed, weights: Floats, check: Callable[[], None]) -> None:
        self.weights = weights
        self._terrain = terrain
        self._informed = informed
        self._check = check
        self._ways: dict[Group, Ways] = {}
        self._group_of_event: dict[int, Group] = {}
        """The groups whose ways are known, by their bit masks."""
        self._stopping_weights: dict[Group, float] = {}

    @property
    def used_bytes(self) -> int:
        return 12 * self._terrain.state_count * len(self._ways)

    def least_weight(self) -> float:
        """No plan weighs less than this."""
        terrain = self._terrain
        everything = tuple(range(terrain.scenario_count))
        return sum(self.weight_at(part, terrain.start) for part in terrain.split(everything, terrain.start))

    def weight_at(self, group: Group, state: int) -> float:
        """A lower bound on the weight of the rest of a group's plan."""
        return float(self.weights_at(group, np.array([state]))[0])

    def weights_at(self, group: Group, states: Ints) -> Floats:
        """:meth:`weight_at` for several states."""
        if len(group) == 1:
            return self.weights[group[0]] * self._informed.costs_or_stopping[group[0], states]
        if group in self._ways:
            return np.minimum(self._ways[group].weight[states], self._stopping_weights[group])
        return self.weights[list(group)] @ self._informed.costs_or_stopping[np.array(group)[:, None], states]

    def reckon(self, group: Group) -> None:
        """Find a group's ways anew, from what is now known of its parts."""
        self._check()
        terrain = self._terrain
        forks = terrain.layer(group).forks
        at_forks = self._weights_at_forks(group, forks)
        self._ways[group] = terrain.ways_to(forks, at_forks, terrain.weigh(group, self.weights))
        self._group_of_event[event_of(group)] = group
        members = list(group)
        self._stopping_weights[group] = float(self.weights[members] @ self._informed.stopping_costs[members])

    def _weights_at_forks(self, group: Group, forks: Ints) -> Floats:
        """At each of a group's forks, the sum of :meth:`weight_at` over the parts."""
        members = np.array(group)
        shares = self.weights[members, None] * self._informed.costs_or_stopping[:, forks][members]
        for event, states in self._terrain.parts_among(group, self._group_of_event):
            part = self._group_of_event[event]
            rows = np.searchsorted(members, part)
            columns = np.searchsorted(forks, states)
            # A part whose ways are known has one weight, which takes the place of its scenarios' shares.
            shares[rows[:, None], columns] = 0
            shares[rows[0], columns] = self.weights_at(part, states)
        return shares.sum(axis=0)

    def ensure(self, group: Group) -> None:
        """Find a group's ways, unless that has been done."""
        if group not in self._ways:
            self.reckon(group)

    def trace(self) -> Traced:
        """Follow the lightest ways from the start, and correct the groups whose forks prove heavier than reckoned."""
        terrain = self._terrain
        moves: list[list[int]] = [[] for _ in range(terrain.scenario_count)]
        parts = terrain.split(tuple(range(terrain.scenario_count)), terrain.start)
        settled = [self._trace_branch(part, terrain.start, moves) for part in parts]
        return Traced(moves, all(settled))

    def _trace_branch(self, group: Group, state: int, moves: list[list[int]]) -> bool:
        """Add a branch's moves to those of its scenarios, and say whether its weight is settled."""
        if len(group) == 1:
            moves[group[0]] += self._informed.moves_from(group[0], state)
            return True
        self.ensure(group)
        ways = self._ways[group]
        # To give up later, with nothing more seen, could only cost more.
        if ways.weight[state] > self._stopping_weights[group] or ways.weight[state] == math.inf:
            return True

        way, end = self._terrain.follow(ways, state)
        for scenario in group:
            moves[scenario] += way
        if self._terrain.is_goal[end]:
            return True
        parts = self._terrain.split(group, end)
        settled = [self._trace_branch(part, end, moves) for part in parts]
        if sum(self.weight_at(part, end) for part in parts) > ways.weight[end] * (1 + _ROUNDING):
            self.reckon(group)
            return False
        return all(settled)
