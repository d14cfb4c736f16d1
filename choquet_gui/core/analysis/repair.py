"""Making a capacity table concave, and completing one, by linear programming."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from choquet_gui.core.cancelling import Tick, no_tick
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import events, values
from choquet_gui.core.model.capacity import TOLERANCE
from choquet_gui.core.model.capacity_odds import Distortion
from choquet_gui.core.model.capacity_table import Table, neighbouring_pairs
from choquet_gui.core.model.values import Floats, Ints

MOST_SCENARIOS = 10
"""Each further scenario more than doubles the linear program."""
_BLANK_WEIGHT = 1e-4
"""What it costs to move a blank cell from its suggested value, where moving a cell that was typed costs 1."""
_ROUNDING = TOLERANCE / 100
_MOST_NAMED = 12
_MOST_CELLS_TO_THIN = 64
"""In a larger table a conflict is not thinned out, as that takes a linear program for each of its cells."""
_INFEASIBLE = 2
"""A status of SciPy's ``linprog``."""


class Conflict(ChoquetError):
    """No concave capacity has the values that a table gives to these ``events``."""

    def __init__(self, table: Table, cells: Sequence[int], scenarios: Sequence[str]) -> None:
        self.events = tuple(cells)
        named = ", ".join(
            f"v({events.show(cell, scenarios)}) = {values.show(table.cell(cell) or 0)}" for cell in cells[:_MOST_NAMED]
        )
        if len(cells) > _MOST_NAMED:
            named += f" and {len(cells) - _MOST_NAMED} more"
        super().__init__(f"No concave capacity has {named}. Change, clear or unlock one of them.")


def concave_range(table: Floats, event: int) -> tuple[float, float]:
    """The least and the greatest v of an event that break no inequality with the other cells. Blanks bind nothing.

    If the least is above the greatest, no value will do.
    """
    singles = 1 << np.arange(len(table).bit_length() - 1)
    inside = singles[event & singles != 0]
    outside = singles[event & singles == 0]

    def opposite_corner(a: Ints, b: Ints) -> Floats:
        """The v at which the event makes concavity an equality, with its neighbours by the scenarios a and b."""
        return table[event ^ a] + table[event ^ b] - table[event ^ a ^ b]

    # Monotonicity.
    lows = [table[event ^ inside], np.zeros(1)]
    highs = [table[event | outside], np.ones(1)]
    # Concavity, where the event is the union or the intersection of two neighbours.
    for group in (inside, outside):
        first, second = np.triu_indices(len(group), k=1)
        highs.append(opposite_corner(group[first], group[second]))
    # Concavity, where the event is one of the two neighbours.
    removed, added = np.meshgrid(inside, outside)
    lows.append(opposite_corner(removed.ravel(), added.ravel()))
    return float(np.nanmax(np.concatenate(lows))), float(np.nanmin(np.concatenate(highs)))


def make_concave(table: Table, locked: Collection[int], scenarios: Sequence[str], tick: Tick = no_tick) -> Table:
    """The concave capacity whose cells differ least from the table's, in total. Blanks are filled on the way.

    The ``locked`` cells keep their values. Raises :class:`Conflict` if no concave capacity has them all.
    """
    if table.size > MOST_SCENARIOS:
        raise ChoquetError(
            f"This works for up to {MOST_SCENARIOS} scenarios, not {table.size}. "
            "Choose a kind of capacity that is concave by construction."
        )
    blank = np.isnan(table.cells)
    target = np.where(blank, Distortion.like(table).table(), table.cells)
    fixed = np.array([cell for cell in sorted(locked) if not blank[cell] and 0 < cell < len(blank) - 1], dtype=np.int64)
    nearest = _nearest(target, np.where(blank, _BLANK_WEIGHT, 1.0), fixed)
    if nearest is None:
        raise Conflict(table, _conflicting_cells(target, fixed, tick), scenarios)
    changed = np.flatnonzero(blank | (abs(nearest.cells - target) > _ROUNDING)).tolist()
    tidied = values.tidy_all([_snapped(value) for value in nearest.cells.tolist()])
    return table.with_cells({cell: tidied[cell] for cell in changed})


def fill_blanks(table: Table, scenarios: Sequence[str], tick: Tick = no_tick) -> Table:
    """A concave completion, as near as it can be to the v₁ that the single scenarios' values suggest."""
    return make_concave(table, range(len(table.cells)), scenarios, tick)


def _snapped(value: float) -> float:
    """A value to six decimals, if only rounding keeps it from that."""
    rounded = round(value, 6)
    return rounded if abs(rounded - value) < _ROUNDING else value


class _Nearest(NamedTuple):
    """A concave table, and the force that the inequalities put on each cell, by their dual values."""

    cells: Floats
    forces: Floats


def _nearest(target: Floats, weights: Floats, fixed: Ints) -> _Nearest | None:
    """The concave v with the least Σ weight × |v − target|. None if the ``fixed`` cells cannot all stay on target."""
    from scipy import optimize, sparse

    count = len(target)
    size = count.bit_length() - 1
    everything = count - 1
    # Row A of this matrix picks v(A) out of a table.
    v = sparse.eye_array(count, format="csr")
    # A concave set function is monotone once no scenario lowers it on joining last.
    monotonicity = v[everything ^ (1 << np.arange(size))] - v[[everything] * size]
    concavity = [v[a | b] + v[a & b] - v[a] - v[b] for a, b in neighbouring_pairs(size)]
    inequalities = sparse.vstack([monotonicity, *concavity], format="csr")
    # The variables are how far each cell rises, and then how far each falls.
    longest_move = np.full(count, np.inf)
    longest_move[fixed] = 0
    longest_move[[0, everything]] = 0
    result = optimize.linprog(
        np.tile(weights, 2),
        A_ub=sparse.hstack([inequalities, -inequalities]),
        b_ub=-(inequalities @ target),
        bounds=np.column_stack([np.zeros(2 * count), np.tile(longest_move, 2)]),
        method="highs-ipm",
        options={"primal_feasibility_tolerance": TOLERANCE / 10},
    )
    if result.status == _INFEASIBLE:
        return None
    if not result.success:
        raise ChoquetError(f"The linear program failed: {result.message} Bring the values between 0 and 1 first.")
    rises, falls = np.split(result.x, 2)
    return _Nearest(cells=target + rises - falls, forces=inequalities.T @ result.ineqlin.marginals)


def _conflicting_cells(target: Floats, fixed: Ints, tick: Tick) -> list[int]:
    """Fixed cells that cannot all stay: those that come under force when all are allowed to give way."""
    weights = np.zeros(len(target))
    weights[fixed] = 1
    relaxed = _nearest(target, weights, fixed=np.zeros(0, dtype=np.int64))
    assert relaxed is not None
    cells = fixed[abs(relaxed.forces[fixed]) > TOLERANCE]
    if len(target) <= _MOST_CELLS_TO_THIN:
        for cell in cells.tolist():
            tick()
            others = cells[cells != cell]
            if _nearest(target, weights, fixed=others) is None:
                cells = others
    return cells.tolist()
