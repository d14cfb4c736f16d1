"""The capacities of a family that meet some linear constraints, and linear programs over them."""

import itertools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import highspy
import numpy as np

from choquet_gui.core.cancelling import Tick
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.learning.families import Family
from choquet_gui.core.model.values import Floats

_TOLERANCE = 1e-10
"""How far a point may break a constraint whose largest coefficient is 1."""
_HIGHS_OPTIONS: dict[str, bool | float | str] = {
    "output_flag": False,
    "presolve": "off",
    "threads": 1,
    "primal_feasibility_tolerance": _TOLERANCE,
    "dual_feasibility_tolerance": _TOLERANCE,
}
_MOST_SUBSETS = 3000
"""How many sets of constraints are tried in search of the smallest conflict. Each takes a linear program."""


class Constraint(NamedTuple):
    """``row`` @ θ is at most zero or, with a ``band``, no further from zero than that."""

    row: Floats
    band: float | None = None

    def holds(self, point: Floats) -> bool:
        height = point @ self.row
        slack = _TOLERANCE * abs(self.row).max()
        if self.band is None:
            return bool(height <= slack)
        return bool(abs(height) <= self.band + slack)


class _Range(NamedTuple):
    """The values that a row of the program may take."""

    low: float
    high: float


_FREE = _Range(-math.inf, math.inf)
_AT_MOST_ZERO = _Range(-math.inf, 0.0)


class Polytope:
    """The parameters θ of a family that meet some constraints. A *point* is such a θ.

    One HiGHS model serves all the programs, so that each starts from the basis of the last.
    """

    def __init__(self, family: Family, constraints: Sequence[Constraint], tick: Tick) -> None:
        self._family = family
        self._tick = tick
        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        for name, value in _HIGHS_OPTIONS.items():
            self._highs.setOptionValue(name, value)
        self._parameters = np.arange(family.parameter_count, dtype=np.int32)
        self._add_variables(family.parameter_count)
        self._add_row(family.total, _Range(1, 1))
        for row in family.inequalities:
            self._add_row(row, _AT_MOST_ZERO)
        # For each constraint, in the order of adding: its row of the program, and that row's range.
        self._constraint_ranges: dict[int, _Range] = {}
        for constraint in constraints:
            self.add(constraint)

    def _add_variables(self, count: int) -> None:
        self._highs.addVars(count, np.zeros(count), np.ones(count))

    def _add_row(self, row: Floats, allowed: _Range) -> None:
        columns = np.flatnonzero(row).astype(np.int32)
        self._highs.addRow(allowed.low, allowed.high, len(columns), columns, row[columns])

    def add(self, constraint: Constraint) -> None:
        scale = float(abs(constraint.row).max()) or 1.0
        allowed = _AT_MOST_ZERO
        if constraint.band is not None:
            allowed = _Range(-constraint.band / scale, constraint.band / scale)
        self._constraint_ranges[self._highs.getNumRow()] = allowed
        self._add_row(constraint.row / scale, allowed)

    def _optimum(self) -> Floats | None:
        """Solve the program as it stands. None if it is infeasible."""
        self._tick()
        # If the run from the last basis fails, a second one starts afresh.
        for _ in range(2):
            self._highs.run()
            status = self._highs.getModelStatus()
            if status == highspy.HighsModelStatus.kOptimal:
                return np.array(self._highs.getSolution().col_value)
            if status == highspy.HighsModelStatus.kInfeasible:
                return None
            self._highs.clearSolver()
        raise ChoquetError("The routes' disutilities are too far apart to compare. Choose a less steep w.")

    def is_empty(self) -> bool:
        return self._optimum() is None

    def furthest(self, direction: Floats) -> Floats:
        """The point at which ``direction`` @ θ is greatest."""
        scale = abs(direction).max() or 1
        self._highs.changeColsCost(len(self._parameters), self._parameters, -direction / scale)
        point = self._optimum()
        if point is None:
            raise ChoquetError("These answers leave almost no capacity. Take the last one back.")
        return point

    def corners(self) -> Floats:
        """The points at which each of the family's probes is least and greatest. Their mean is a central point."""
        probes = self._family.probes
        if not len(probes):
            # With one scenario there is one capacity, and any direction finds it.
            probes = self._family.total[None]
        return np.array([self.furthest(sign * probe) for probe in probes for sign in (-1, 1)])

    def conflict(self, suspects: Sequence[int], culprits: Sequence[int] = ()) -> list[int]:
        """Constraints that cannot all hold, by their positions: some ``suspects``, and then all the ``culprits``.

        No suspect among them can be spared, and they are the fewest if ``_MOST_SUBSETS`` tries can settle that.
        This lifts constraints, so the polytope is of no use afterwards.
        """
        needed = list(suspects)
        for suspect in suspects:
            without = [other for other in needed if other != suspect]
            if self._cannot_all_hold([*culprits, *without]):
                needed = without
        smaller_sets = (subset for size in range(len(needed)) for subset in itertools.combinations(suspects, size))
        for subset in itertools.islice(smaller_sets, _MOST_SUBSETS):
            if self._cannot_all_hold([*culprits, *subset]):
                return [*subset, *culprits]
        return [*needed, *culprits]

    def _cannot_all_hold(self, positions: Sequence[int]) -> bool:
        """Lift all the constraints but these, and see whether any point remains."""
        for position, (row, allowed) in enumerate(self._constraint_ranges.items()):
            low, high = allowed if position in positions else _FREE
            self._highs.changeRowBounds(row, low, high)
        return self.is_empty()

    def measure_from(self, target: Floats) -> None:
        """Prepare :meth:`nearest`, given a target value for each of the family's probes."""
        # Each probe gets two variables, for how far it lies below its target and above it. Their sum is minimised.
        count = 2 * len(target)
        self._add_variables(count)
        deviations = len(self._parameters) + np.arange(count, dtype=np.int32)
        self._highs.changeColsCost(count, deviations, np.ones(count))
        for probe, deviation, value in zip(self._family.probes, np.eye(len(target)), target, strict=True):
            self._add_row(np.concatenate([probe, deviation, -deviation]), _Range(value, value))

    def nearest(self) -> Floats | None:
        """The point whose probes differ least from their targets, in total. None if the polytope is empty."""
        optimum = self._optimum()
        return None if optimum is None else optimum[: len(self._parameters)]
