"""Making a capacity table concave, and completing one, by linear programming."""

from collections.abc import Collection, Sequence

import numpy as np

from choquet_gui.core.cancelling import Tick, no_tick
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import events, values
from choquet_gui.core.model.capacity import TOLERANCE
from choquet_gui.core.model.capacity_odds import Distortion
from choquet_gui.core.model.capacity_table import Table, neighbouring_pairs
from choquet_gui.core.model.values import Floats, Ints

MOST_SCENARIOS = 10
_BLANK_WEIGHT = 1e-4


class Conflict(ChoquetError):
    """No concave capacity has all of some values."""

    def __init__(self, table: Table, cells: Sequence[int], scenarios: Sequence[str]) -> None:
        self.events = tuple(cells)
        named = [f"v({events.show(cell, scenarios)}) = {values.show(table.cell(cell) or 0)}" for cell in cells[:12]]
        more = f" and {len(cells) - 12} more" if len(cells) > 12 else ""
        super().__init__(f"No concave capacity has {', '.join(named)}{more}. Change, clear or unlock one of them.")


def concave_range(table: Floats, event: int) -> tuple[float, float]:
    """The values of one cell that break no inequality with the other cells. Empty if the first is the greater."""
    bits = 1 << np.arange(len(table).bit_length() - 1)
    inside, outside = bits[event & bits != 0], bits[event & bits == 0]
    lows, highs = [table[event ^ inside], np.zeros(1)], [table[event | outside], np.ones(1)]
    for group in (inside, outside):
        a, b = (group[side] for side in np.triu_indices(len(group), 1))
        highs.append(table[event ^ a] + table[event ^ b] - table[event ^ a ^ b])
    a, b = (side.ravel() for side in np.meshgrid(inside, outside))
    lows.append(table[event ^ a] + table[event ^ b] - table[event ^ a ^ b])
    return float(np.nanmax(np.concatenate(lows))), float(np.nanmin(np.concatenate(highs)))


def make_concave(table: Table, locked: Collection[int], scenarios: Sequence[str], tick: Tick = no_tick) -> Table:
    """The concave capacity whose cells differ least from the table's, in total. Blanks are filled on the way."""
    if table.size > MOST_SCENARIOS:
        raise ChoquetError(
            f"This works for up to {MOST_SCENARIOS} scenarios, not {table.size}. "
            "Choose a kind of capacity that is concave by construction."
        )
    blank = np.isnan(table.cells)
    target = np.where(blank, Distortion.like(table).table(), table.cells)
    fixed = np.array([cell for cell in sorted(locked) if not blank[cell] and 0 < cell < len(blank) - 1], dtype=np.int64)
    found = _nearest(target, np.where(blank, _BLANK_WEIGHT, 1.0), fixed)
    if found is None:
        raise Conflict(table, _conflict(target, fixed, tick), scenarios)
    changed = np.flatnonzero(blank | (abs(found[0] - target) > TOLERANCE / 100)).tolist()
    tidied = values.tidy_all([_snapped(value) for value in found[0].tolist()])
    return table.with_cells({cell: tidied[cell] for cell in changed})


def fill_blanks(table: Table, scenarios: Sequence[str], tick: Tick = no_tick) -> Table:
    """A concave completion, as near as it can be to the v₁ that the single scenarios' values suggest."""
    return make_concave(table, range(len(table.cells)), scenarios, tick)


def _snapped(value: float) -> float:
    return round(value, 6) if abs(round(value, 6) - value) < TOLERANCE / 100 else value


def _nearest(target: Floats, weights: Floats, fixed: Ints) -> tuple[Floats, Floats] | None:
    """Minimise Σ weight × |v − target|. Returns v and the force that the inequalities put on each cell."""
    from scipy import optimize, sparse

    count, size = len(target), len(target).bit_length() - 1
    unit = sparse.eye_array(count, format="csr")
    # A concave set function is monotone once no scenario lowers it on joining last.
    rows = [unit[(count - 1) ^ (1 << np.arange(size))] - unit[[count - 1] * size]]
    rows += [unit[a | b] + unit[a & b] - unit[a] - unit[b] for a, b in neighbouring_pairs(size)]
    matrix = sparse.vstack(rows, format="csr")
    most = np.full(count, np.inf)
    most[fixed] = most[[0, -1]] = 0
    result = optimize.linprog(
        np.tile(weights, 2),
        sparse.hstack([matrix, -matrix]),
        -(matrix @ target),
        bounds=np.column_stack([np.zeros(2 * count), np.tile(most, 2)]),
        method="highs-ipm",
        options={"primal_feasibility_tolerance": TOLERANCE / 10},
    )
    if result.status == 2:
        return None
    if not result.success:
        raise ChoquetError(f"The linear program failed: {result.message} Bring the values between 0 and 1 first.")
    return target + result.x[:count] - result.x[count:], matrix.T @ result.ineqlin.marginals


def _conflict(target: Floats, fixed: Ints, tick: Tick) -> list[int]:
    """Let the fixed cells give way: those under force conflict. In a small table, drop those that are not needed."""
    weights = np.zeros(len(target))
    weights[fixed] = 1
    relaxed = _nearest(target, weights, fixed[:0])
    assert relaxed is not None
    cells = fixed[abs(relaxed[1][fixed]) > TOLERANCE]
    for cell in cells.tolist() if len(target) <= 64 else ():
        tick()
        if _nearest(target, weights, cells[cells != cell]) is None:
            cells = cells[cells != cell]
    return list(cells.tolist())
