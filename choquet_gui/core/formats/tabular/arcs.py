"""From rows to arcs: each row's costs, and the directions in which it runs."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from choquet_gui.core import limits
from choquet_gui.core.formats.reading import Role
from choquet_gui.core.formats.tabular import conventions, directions
from choquet_gui.core.formats.tabular.conventions import BACKWARD, BOTH, FORWARD
from choquet_gui.core.formats.tabular.costs import Plan
from choquet_gui.core.formats.tabular.ends import Ends
from choquet_gui.core.formats.tabular.roles import Guess
from choquet_gui.core.model import values
from choquet_gui.core.model.network import pair_keys
from choquet_gui.core.model.network_codec import are_costs
from choquet_gui.core.model.values import Floats, Ints

Mask = NDArray[np.bool_]


class Arcs(NamedTuple):
    """For each arc its row, whether it runs against that row, and its costs."""

    rows: Ints
    backward: Mask
    costs: Floats
    scenarios: Sequence[str]


class Judge:
    """``faults`` says what is wrong with each bad row, and ``blamed`` counts them for each column of costs."""

    def __init__(self, guess: Guess, plan: Plan, ends: Ends) -> None:
        self.guess, self.plan, self.ends = guess, plan, ends
        self.source, self.reading = guess.source, guess.reading
        self.faults, self.blamed = dict(self.source.faults), dict[str, int]()
        self.mark = self.source.mark((name for cost in plan.costs for name in cost[1:] if name), self.reading)

    def arcs(self) -> Arcs:
        self._check_ends()
        forward, backward, told = self._ways()
        sides = [[cost.column for cost in self.plan.costs], [cost.opposite or cost.column for cost in self.plan.costs]]
        costs = [self._costs(sides[0])]
        costs.append(costs[0] if sides[0] == sides[1] else self._costs(sides[1]))
        if sides[0] != sides[1]:
            forward, backward = (
                forward & self._exists(costs[0], sides[0], told),
                (backward | (not told)) & self._exists(costs[1], sides[1], told),
            )
        elif self.plan.signs:
            forward, backward = (self.source.columns[name].numbers(self.mark) >= 0 for name in self.plan.signs)
            self.reading.remarks.append(
                f"Roads run each way in which '{self.plan.signs[0]}' or '{self.plan.signs[1]}' is not negative."
            )
        else:
            backward = (
                backward
                & ~(forward & (self.ends.tails == self.ends.heads))
                & ~self._listed_already(costs[0], forward & backward)
            )
        runs = [self._checked(*side) for side in zip((forward, backward), costs, sides, strict=True)]
        if idle := int((~forward & ~backward).sum()):
            self.reading.remarks.append(f"Rows that run in neither direction, left out: {idle:,}.")
        for run in runs:
            run[list(self.faults)] = False
        if both := int((runs[0] & runs[1]).sum()):
            self.reading.remarks.append(f"Two-way rows, each made into two arcs: {both:,}.")
        rows = [np.flatnonzero(run) for run in runs]
        whole = (
            costs[0]
            if len(rows[0]) == len(self.source) and not len(rows[1])
            else np.vstack([one[at] for one, at in zip(costs, rows, strict=True)])
        )
        return Arcs(
            np.concatenate(rows),
            np.repeat([False, True], list(map(len, rows))),
            whole,
            [cost.scenario for cost in self.plan.costs],
        )

    def _check_ends(self) -> None:
        blank = np.array([not name.strip() for name in self.ends.ids], dtype=bool)
        for side, nodes in (("from", self.ends.tails), ("to", self.ends.heads)):
            for row in np.flatnonzero(blank[nodes]).tolist():
                self.faults.setdefault(
                    row, f"{self.source.place(row)}: the node that the arc runs {side} is blank. Fill it in."
                )

    def _ways(self) -> tuple[Mask, Mask, bool]:
        """Whether each row runs forward, and backward, and whether a column says so."""
        ways: Ints = np.full(len(self.source), FORWARD, dtype=np.int8)
        told = False
        for role in (Role.TWO_WAY, Role.DIRECTION):
            if name := self.guess.of(role):
                column = self.source.columns[name]
                ways, told = directions.ways(name, column, role), True
                for row in np.flatnonzero(ways == directions.UNKNOWN).tolist():
                    fault = (
                        f"{values.quote(column[row])} is no direction. Use 1 or true for one way, 0 or false for both, "
                        "-1 for the other way."
                    )
                    self.faults.setdefault(row, f"{self.source.place(row, name)}: {fault}")
                    self.blamed[name] = self.blamed.get(name, 0) + 1
                if blank := int((column.missing() & (ways == FORWARD)).sum()):
                    self.reading.remarks.append(f"Rows in which '{name}' is blank, taken as one way: {blank:,}.")
        if self.source.measured and not told and not any(cost.opposite for cost in self.plan.costs):
            ways[:] = self._way_of_lines()
        both = (
            (ways == BOTH)
            | self.reading.options.two_way
            | (False if self.source.two_way is None else self.source.two_way)
        )
        return both | (ways == FORWARD) | (ways == directions.UNKNOWN), both | (ways == BACKWARD), told

    def _way_of_lines(self) -> int:
        """A line on a map is a street that runs both ways, unless the layer has a line for each."""
        tails, heads = self.ends.tails, self.ends.heads
        self.reading.offers |= {"one_way", "two_way"}
        if self.reading.options.one_way or (
            len(tails) > 3 and np.isin(pair_keys(heads, tails), pair_keys(tails, heads)).mean() > 0.6
        ):
            self.reading.remarks.append("Each line is taken as one arc, in its own direction (--two-way).")
            return FORWARD
        self.reading.remarks.append("No attribute gives directions, so every line is taken as two-way (--one-way).")
        return BOTH

    def _listed_already(self, costs: Floats, both: Mask) -> Mask:
        """Under a one-way flag, two rows that mirror each other are one street."""
        found, rows = np.zeros(len(both), dtype=bool), np.flatnonzero(both)
        if conventions.simplified(self.guess.of(Role.DIRECTION) or "") in conventions.ONE_WAY and len(rows):
            tails, heads = self.ends.tails[rows], self.ends.heads[rows]
            mirrored = np.vstack([np.column_stack([*pair, costs[rows]]) for pair in ((tails, heads), (heads, tails))])
            own, opposite = np.unique(mirrored, axis=0, return_inverse=True)[1].reshape(2, -1)
            found[rows] = np.isin(opposite, own)
        return found

    def _costs(self, names: Sequence[str]) -> Floats:
        costs = np.empty((len(self.source), len(names)))
        for at, name in enumerate(names):
            costs[:, at] = self.source.columns[name].numbers(self.mark) * self.source.shares + 0.0
            self.reading.tick()
        return costs

    def _exists(self, costs: Floats, names: Sequence[str], told: bool) -> Mask:
        """A direction whose costs are negative is no arc. Nor is one without costs, unless a column says that it is."""
        paired = [at for at, cost in enumerate(self.plan.costs) if cost.opposite]
        absent = [(costs[:, at] < 0) | (self.source.columns[names[at]].missing() & (not told)) for at in paired]
        return ~np.all(absent, axis=0)

    def _checked(self, runs: Mask, costs: Floats, names: Sequence[str]) -> Mask:
        if not runs.any():
            return runs
        unsound = ~are_costs(costs)
        for row in np.flatnonzero(unsound.any(axis=1) & runs).tolist():
            if row not in self.faults:
                at = int(unsound[row].argmax())
                self.faults[row] = self._why(row, names[at], costs[row, at])
                self.blamed[names[at]] = self.blamed.get(names[at], 0) + 1
                self.reading.tick()
        return runs

    def arc_name(self, row: int) -> str:
        return f"{self.ends.ids[self.ends.tails[row]]} → {self.ends.ids[self.ends.heads[row]]}"

    def _why(self, row: int, name: str, cost: float) -> str:
        place, origin = self.source.place(row, name), self.source.origins.get(name)
        if origin and not origin[1][row]:
            return f"{place}: {origin[0]} has no row with this cost for the arc {self.arc_name(row)}. Add one."
        if math.isnan(cost):
            return f"{place}: {self.source.columns[name].why_not(row, self.mark, 'cost')}"
        if cost < 0:
            return f"{place}: cost {cost:g} is negative. Costs must be zero or more."
        return (
            f"{place}: {values.quote(self.source.columns[name][row])} is too large. "
            f"Costs must be {limits.MAGNITUDE:g} at most."
        )

    def without_closed(self, arcs: Arcs) -> Arcs:
        """Tools write infinity for a road that is not there. One that is called closed stays, to be seen as such."""
        closed = (arcs.costs == math.inf).all(axis=1)
        if closed.any():
            first = self.source.columns[self.plan.costs[0].column]
            closed &= ~first.matches("(?i:closed)")[arcs.rows] & (not self.source.keeps_closed)
        if not closed.any():
            return arcs
        self.reading.remarks.append(f"Closed roads (infinite in every scenario) left out: {closed.sum():,}.")
        return Arcs(arcs.rows[~closed], arcs.backward[~closed], arcs.costs[~closed], arcs.scenarios)
