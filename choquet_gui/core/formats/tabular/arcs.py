"""From rows to arcs: each row's costs, and the directions in which it runs."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from choquet_gui.core import limits
from choquet_gui.core.formats.reading import Role
from choquet_gui.core.formats.tabular import conventions, directions, totals
from choquet_gui.core.formats.tabular.columns import Kind, Mask
from choquet_gui.core.formats.tabular.conventions import BACKWARD, BOTH, FORWARD
from choquet_gui.core.formats.tabular.costs import Plan
from choquet_gui.core.formats.tabular.directions import UNKNOWN
from choquet_gui.core.formats.tabular.ends import Ends
from choquet_gui.core.formats.tabular.roles import Guess
from choquet_gui.core.model import values
from choquet_gui.core.model.network import pair_keys
from choquet_gui.core.model.network_codec import are_costs
from choquet_gui.core.model.values import Floats, Ints

_MIRRORED_SHARE = 0.6
"""If more of a layer's lines than this have an opposite line, the layer draws each direction of a street."""


class Arcs(NamedTuple):
    """For each arc its row in the source, whether it runs against that row, and its costs."""

    rows: Ints
    backward: Mask
    costs: Floats
    scenarios: Sequence[str]


class _Side(NamedTuple):
    """One direction of all the rows: its columns, their costs, and whether each row ``runs`` that way."""

    columns: list[str]
    costs: Floats
    runs: Mask

    def only(self, rows: Mask) -> "_Side":
        return self._replace(runs=self.runs & rows)


class Judge:
    """Makes arcs of a source's sound rows, and notes what is wrong with the others."""

    def __init__(self, guess: Guess, plan: Plan, ends: Ends) -> None:
        self.guess = guess
        self.plan = plan
        self.ends = ends
        self.source = guess.source
        self.reading = guess.reading
        self.faults = dict(self.source.faults)
        """The first thing that is wrong with each bad row."""
        self.blamed: Counter[str] = Counter()
        """How many bad cells each column has."""
        columns = [name for cost in plan.costs for name in (cost.column, cost.opposite) if name]
        self.mark = self.source.decimal_mark(columns, self.reading)

    def arcs(self) -> Arcs:
        """The forward arcs in the order of their rows, and then the backward arcs."""
        self._check_ends()
        self._check_totals()
        forward, backward = self._sides()
        self._check_costs(forward)
        self._check_costs(backward)
        if idle := np.count_nonzero(~forward.runs & ~backward.runs):
            self.reading.remarks.append(f"Rows that run in neither direction, left out: {idle:,}.")

        sound = np.ones(len(self.source), dtype=bool)
        sound[list(self.faults)] = False
        forward = forward.only(sound)
        backward = backward.only(sound)
        if two_way := np.count_nonzero(forward.runs & backward.runs):
            self.reading.remarks.append(f"Two-way rows, each made into two arcs: {two_way:,}.")
        return self._stacked(forward, backward)

    def _stacked(self, forward: _Side, backward: _Side) -> Arcs:
        forward_rows = np.flatnonzero(forward.runs)
        backward_rows = np.flatnonzero(backward.runs)
        if forward.runs.all() and not len(backward_rows):
            # The costs may be large, and in the usual table they need no copy.
            costs = forward.costs
        else:
            costs = np.vstack([forward.costs[forward_rows], backward.costs[backward_rows]])
        return Arcs(
            rows=np.concatenate([forward_rows, backward_rows]),
            backward=np.repeat([False, True], [len(forward_rows), len(backward_rows)]),
            costs=costs,
            scenarios=[cost.scenario for cost in self.plan.costs],
        )

    def _check_ends(self) -> None:
        is_blank = np.array([not name.strip() for name in self.ends.ids], dtype=bool)
        for end, nodes in (("from", self.ends.tails), ("to", self.ends.heads)):
            for row in np.flatnonzero(is_blank[nodes]).tolist():
                fault = f"{self.source.place(row)}: the node that the arc runs {end} is blank. Fill it in."
                self.faults.setdefault(row, fault)

    def _check_totals(self) -> None:
        columns = [cost.column for cost in self.plan.costs]
        self.faults |= totals.faults(self.source, self.ends, columns, self.mark)

    def _sides(self) -> tuple[_Side, _Side]:
        """The forward and the backward direction of the rows."""
        runs_forward, runs_backward = self._stated_directions()
        columns = [cost.column for cost in self.plan.costs]
        opposites = [cost.opposite or cost.column for cost in self.plan.costs]
        forward = _Side(columns, self._costs(columns), runs_forward)
        if opposites != columns:
            if not self._has_direction_column():
                runs_backward = np.ones(len(self.source), dtype=bool)
            backward = _Side(opposites, self._costs(opposites), runs_backward)
            return self._where_costed(forward, backward)
        if self.plan.signs:
            runs_forward, runs_backward = self._directions_by_sign(*self.plan.signs)
        else:
            two_way = runs_forward & runs_backward
            loops = self.ends.tails == self.ends.heads
            runs_backward = runs_backward & ~(two_way & loops) & ~self._mirrored(forward.costs, two_way)
        return forward._replace(runs=runs_forward), forward._replace(runs=runs_backward)

    def _has_direction_column(self) -> bool:
        return bool(self.guess.column_with(Role.DIRECTION) or self.guess.column_with(Role.TWO_WAY))

    def _stated_directions(self) -> tuple[Mask, Mask]:
        """Whether each row runs forward, and backward, by its column of directions, its format and the options."""
        ways: Ints = np.full(len(self.source), FORWARD, dtype=np.int8)
        for role in (Role.TWO_WAY, Role.DIRECTION):
            if name := self.guess.column_with(role):
                ways = self._ways_in_column(name, role)
        has_opposites = any(cost.opposite for cost in self.plan.costs)
        costs_give_directions = self.plan.signs or (has_opposites and not self._has_direction_column())
        if self.source.measured and not self._has_direction_column() and not costs_give_directions:
            ways[:] = self._way_of_lines()
        if not costs_give_directions and (ways != BOTH).any():
            self.reading.heeded_options.add("two_way")
        two_way = (ways == BOTH) | self.reading.options.two_way
        if self.source.two_way is not None:
            two_way |= self.source.two_way
        # A row of unknown direction is a bad row, and must not be reported as running in neither direction too.
        return two_way | (ways == FORWARD) | (ways == UNKNOWN), two_way | (ways == BACKWARD)

    def _ways_in_column(self, name: str, role: Role) -> Ints:
        column = self.source.columns[name]
        ways = self.guess.ways(name, role)
        for row in np.flatnonzero(ways == UNKNOWN).tolist():
            fault = (
                f"{self.source.place(row, name)}: {values.quote(column[row])} is no direction. "
                "Use 1 or true for one way, 0 or false for both, -1 for the other way."
            )
            self.faults.setdefault(row, fault)
            self.blamed[name] += 1
        if blank := np.count_nonzero(column.missing() & (ways == FORWARD)):
            self.reading.remarks.append(f"Rows in which '{name}' is blank, taken as one way: {blank:,}.")
        return ways

    def _way_of_lines(self) -> int:
        """A line on a map is a street that runs both ways, unless the layer has a line for each direction."""
        has_a_line_each_way = self.guess.lists_both_ways or self._has_a_line_each_way()
        self.reading.extra_options.add("two_way" if has_a_line_each_way else "one_way")
        if self.reading.options.one_way or has_a_line_each_way:
            self.reading.remarks.append("Each line is taken as one arc, in its own direction (--two-way).")
            return FORWARD
        self.reading.remarks.append("No attribute gives directions, so every line is taken as two-way (--one-way).")
        for name in self.guess.spare_columns():
            if conventions.is_named(name, conventions.LIKE_A_DIRECTION) and self.guess.kind(name) is not Kind.EMPTY:
                self.reading.remarks.append(f"If '{name}' gives them, say so (--role {name}=direction).")
        return BOTH

    def _has_a_line_each_way(self) -> bool:
        tails, heads = self.ends.tails, self.ends.heads
        has_opposite = np.isin(pair_keys(heads, tails), pair_keys(tails, heads))
        return len(tails) > 3 and bool(has_opposite.mean() > _MIRRORED_SHARE)

    def _directions_by_sign(self, forward: str, backward: str) -> tuple[Mask, Mask]:
        self.reading.remarks.append(f"Roads run each way in which '{forward}' or '{backward}' is not negative.")
        columns = self.source.columns
        has_figure = np.stack([columns[name].numbers(self.mark) >= 0 for name in (forward, backward)])
        runs_forward, runs_backward = has_figure & ~self._barred(forward, backward)
        return runs_forward, runs_backward

    def _mirrored(self, costs: Floats, two_way: Mask) -> Mask:
        """The two-way rows whose opposite is a row too, at the same costs. Under a one-way flag they are one street."""
        mirrored = np.zeros(len(two_way), dtype=bool)
        rows = np.flatnonzero(two_way)
        if not len(rows) or not directions.is_one_way_flag(self.guess.column_with(Role.DIRECTION)):
            return mirrored
        tails, heads = self.ends.tails[rows], self.ends.heads[rows]
        both_ways = np.vstack(
            [np.column_stack([tails, heads, costs[rows]]), np.column_stack([heads, tails, costs[rows]])]
        )
        _, codes = np.unique(both_ways, axis=0, return_inverse=True)
        along, against = codes.reshape(2, -1)
        mirrored[rows] = np.isin(against, along)
        return mirrored

    def _costs(self, columns: Sequence[str]) -> Floats:
        costs = np.empty((len(self.source), len(columns)))
        for scenario, name in enumerate(columns):
            # Adding zero turns -0 into 0.
            costs[:, scenario] = self.source.columns[name].numbers(self.mark) * self.source.shares + 0.0
            self.reading.tick()
        return costs

    def _where_costed(self, forward: _Side, backward: _Side) -> tuple[_Side, _Side]:
        """A direction whose costs bar it is no arc. Nor is one without costs, unless a column says that it is."""
        columns = self.source.columns
        absent = np.ones((2, len(self.source)), dtype=bool)
        for cost in self.plan.costs:
            if not cost.opposite:
                continue
            lacks_cost = self._barred(cost.column, cost.opposite)
            if not self._has_direction_column():
                lacks_cost |= np.stack([columns[cost.column].missing(), columns[cost.opposite].missing()])
            absent &= lacks_cost
        return forward.only(~absent[0]), backward.only(~absent[1])

    def _barred(self, forward: str, backward: str) -> Mask:
        """For the forward and then the backward direction, the rows that these columns' figures bar."""
        costs = np.stack([self.source.columns[name].numbers(self.mark) for name in (forward, backward)])
        barred = np.stack(directions.barred(*costs))
        stand_ins = costs[barred & (costs > 0)]
        if len(stand_ins):
            self.reading.remarks.append(
                f"Directions in which '{forward}' or '{backward}' is a figure such as {stand_ins[0]:.0f}, "
                f"which marks a one-way street, left out: {len(stand_ins):,}."
            )
        return barred

    def _check_costs(self, side: _Side) -> None:
        if not side.runs.any():
            return
        unsound = ~are_costs(side.costs)
        for row in np.flatnonzero(unsound.any(axis=1) & side.runs).tolist():
            if row in self.faults:
                continue
            scenario = int(unsound[row].argmax())
            name = side.columns[scenario]
            why = self._why_no_cost(row, name, side.costs[row, scenario])
            self.faults[row] = f"{self.source.place(row, name)}: {why}"
            self.blamed[name] += 1
            self.reading.tick()

    def _why_no_cost(self, row: int, name: str, cost: float) -> str:
        column = self.source.columns[name]
        origin = self.source.origins.get(name)
        if origin and not origin.numbers[row]:
            return f"{origin.file} has no row with this cost for the arc {self.ends.arc_name(row)}. Add one."
        if math.isnan(cost):
            return column.why_not(row, self.mark, "cost")
        if cost < 0:
            return f"cost {cost:g} is negative. Costs must be zero or more."
        return f"{values.quote(column[row])} is too large. Costs must be {limits.MAGNITUDE:g} at most."

    def without_absent(self, arcs: Arcs) -> Arcs:
        """Leave out the arcs that are infinite in every scenario, as tools write a road that is not there.

        An arc whose cell says "closed" stays, so that it can be seen as a closed road.
        """
        absent = (arcs.costs == math.inf).all(axis=1)
        if self.source.keeps_closed or not absent.any():
            return arcs
        first_costs = self.source.columns[self.plan.costs[0].column]
        absent &= ~first_costs.matches("(?i:closed)")[arcs.rows]
        if not absent.any():
            return arcs
        self.reading.remarks.append(f"Closed roads (infinite in every scenario) left out: {absent.sum():,}.")
        kept = ~absent
        return Arcs(arcs.rows[kept], arcs.backward[kept], arcs.costs[kept], arcs.scenarios)
