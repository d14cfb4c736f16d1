"""The capacities of a family that meet some linear constraints. HiGHS starts each program from the last one's basis."""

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

_MOST_SUBSETS = 3000


class Constraint(NamedTuple):
    """row @ θ is at most zero or, with a ``band``, no further from zero than that."""

    row: Floats
    band: float | None = None

    def holds(self, points: Floats) -> Any:
        heights, slack = points @ self.row, 1e-10 * abs(self.row).max()
        return heights <= slack if self.band is None else abs(heights) <= self.band + slack


class Polytope:
    def __init__(self, family: Family, constraints: Sequence[Constraint], tick: Tick) -> None:
        self.family, self.tick = family, tick
        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        options: dict[str, Any] = {"output_flag": False, "presolve": "off", "threads": 1}
        for name, value in (options | {f"{side}_feasibility_tolerance": 1e-10 for side in ("primal", "dual")}).items():
            self._highs.setOptionValue(name, value)
        self._columns = np.arange(len(family.total), dtype=np.int32)
        self._highs.addVars(len(self._columns), np.zeros(len(self._columns)), np.ones(len(self._columns)))
        self._add_row(family.total, 1, 1)
        for row in family.rows:
            self._add_row(row, -math.inf, 0)
        self._first = 1 + len(family.rows)
        self._bounds: list[tuple[float, float]] = []
        for constraint in constraints:
            self.add(constraint)

    def _add_row(self, row: Floats, low: float, high: float) -> None:
        used = np.flatnonzero(row).astype(np.int32)
        self._highs.addRow(low, high, len(used), used, row[used])

    def add(self, constraint: Constraint) -> None:
        size, band = float(abs(constraint.row).max()) or 1.0, constraint.band
        self._bounds.append((-math.inf, 0.0) if band is None else (-band / size, band / size))
        self._add_row(constraint.row / size, *self._bounds[-1])

    def only(self, chosen: Sequence[int]) -> "Polytope":
        """Lift the other constraints."""
        for at, bounds in enumerate(self._bounds):
            self._highs.changeRowBounds(self._first + at, *bounds if at in chosen else (-math.inf, math.inf))
        return self

    def _run(self) -> Floats | None:
        self.tick()
        known = highspy.HighsModelStatus
        for _ in range(2):
            self._highs.run()
            if (status := self._highs.getModelStatus()) in (known.kOptimal, known.kInfeasible):
                return np.array(self._highs.getSolution().col_value) if status == known.kOptimal else None
            self._highs.clearSolver()
        raise ChoquetError("The routes' disutilities are too far apart to compare. Choose a less steep w.")

    @property
    def empty(self) -> bool:
        return self._run() is None

    def highest(self, direction: Floats) -> Floats:
        """The point that lies furthest that way."""
        self._highs.changeColsCost(len(self._columns), self._columns, -direction / (abs(direction).max() or 1))
        if (point := self._run()) is None:
            raise ChoquetError("These answers leave almost no capacity. Take the last one back.")
        return point

    def corners(self) -> Floats:
        """Where each probe is least and greatest. Their mean is central."""
        probes = self.family.probes if len(self.family.probes) else self.family.total[None]
        return np.array([self.highest(way * probe) for probe in probes for way in (-1, 1)])

    def conflict(self, culprit: int | None, others: Sequence[int]) -> list[int]:
        """Constraints that cannot all hold, none of which can be spared; the fewest, if there is time to try."""
        fixed, needed = [] if culprit is None else [culprit], list(others)
        for one in others:
            if self.only(fixed + (fewer := [other for other in needed if other != one])).empty:
                needed = fewer
        smaller = (subset for count in range(len(needed)) for subset in itertools.combinations(others, count))
        found = (list(one) for one in itertools.islice(smaller, _MOST_SUBSETS) if self.only([*fixed, *one]).empty)
        return next(found, needed) + fixed

    def measure_from(self, target: Floats) -> None:
        """From now on, :meth:`nearest` is the point whose probes differ least from these, in total."""
        count, width = len(target), len(self._columns)
        self._highs.addVars(2 * count, np.zeros(2 * count), np.ones(2 * count))
        self._highs.changeColsCost(2 * count, np.arange(width, width + 2 * count, dtype=np.int32), np.ones(2 * count))
        for probe, gap, value in zip(self.family.probes, np.eye(count), target, strict=True):
            self._add_row(np.concatenate([probe, gap, -gap]), value, value)
        self._first += count

    def nearest(self) -> Floats | None:
        return None if (point := self._run()) is None else point[: len(self._columns)]
