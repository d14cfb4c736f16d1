"""The probabilities that a document gives, and the capacities that add caution to them."""

from collections.abc import Sequence

import numpy as np

from choquet_gui.core.model.capacity import TOLERANCE, Capacity
from choquet_gui.core.model.capacity_kinds import Intervals, Plausibility
from choquet_gui.core.model.capacity_odds import Contamination, Cvar, Distortion, Probabilistic
from choquet_gui.core.model.capacity_table import Table
from choquet_gui.core.model.values import Floats, plain, reals
from choquet_gui.core.model.vectors import Vector, shares, unit_sum

Chances = Vector | Intervals
"""A probability for each scenario, or a range for each."""

_LEVELS = 40
"""The degrees of caution of each kind. More tell close routes apart, and each is scored for every route."""
_POINTS_IN_RANGES = 16
_LEVELS_IN_RANGES = 6
"""Within ranges, so many probability vectors are drawn, each with this many degrees of caution of each kind."""


def defect(capacity: Capacity, scenarios: Sequence[str]) -> str | None:
    """Why a capacity's chances do not add up, if it has some and they do not."""
    return capacity.defect(scenarios) if isinstance(capacity, Probabilistic | Intervals) else None


def given_in(capacity: Capacity, scenarios: Sequence[str]) -> Chances | None:
    """The person's own chances. Equal probabilities are what a document begins with, so they count as none."""
    if defect(capacity, scenarios):
        return None
    if isinstance(capacity, Intervals):
        says_nothing = not reals(capacity.lower).any() and (reals(capacity.upper) == 1).all()
        return None if says_nothing else capacity
    if isinstance(capacity, Probabilistic):
        probabilities = capacity.probabilities
    elif isinstance(capacity, Table | Plausibility) and _is_additive(capacity, scenarios):
        probabilities = shares(capacity.singles())
    else:
        return None
    return probabilities if np.ptp(reals(probabilities)) > TOLERANCE else None


def _is_additive(capacity: Table | Plausibility, scenarios: Sequence[str]) -> bool:
    if isinstance(capacity, Table) and np.isnan(capacity.cells).any():
        return False
    if capacity.defect(scenarios) or capacity.singles().min() < 0:
        return False
    return bool(abs(capacity.singles().sum() - 1) <= TOLERANCE and capacity.concave)


def cautious_capacities(chances: Chances, random: np.random.Generator) -> list[Capacity]:
    """Capacities that keep the chances, from no caution to the worst case. Each is of a kind that shows its chances."""
    if not isinstance(chances, Intervals):
        return _with_caution(chances, _LEVELS)
    capacities: list[Capacity] = [chances]
    for _ in range(_POINTS_IN_RANGES):
        p = _within(chances, random)
        capacities += _with_caution(_as_typed(p), _LEVELS_IN_RANGES)
        capacities += [_narrowed(chances, p, share) for share in (0.2, 0.4, 0.6, 0.8, 0.9)]
    return capacities


def _with_caution(probabilities: Vector, levels: int) -> list[Capacity]:
    """Each kind goes far enough for the rarest scenario to decide, and has most of its levels at mild caution."""
    p = unit_sum(probabilities)
    rarest = max(float(p[p > 0].min()), 1e-6)
    degrees = np.linspace(0, 1, levels) ** 1.5
    capacities: list[Capacity] = [Distortion(probabilities, _short((3 / rarest) ** degree)) for degree in degrees]
    capacities += [Cvar(probabilities, _short(rarest**degree)) for degree in degrees[1:]]
    # Contamination would give weight to a scenario that the person has ruled out.
    if p.all():
        capacities += [Contamination(probabilities, _short(0.98 * degree)) for degree in degrees[1:]]
    return capacities


def _short(parameter: float) -> float:
    """To three digits, since it may end up in the document."""
    return plain(float(f"{parameter:.3g}"))


def _as_typed(vector: Floats) -> Vector:
    return tuple(plain(share) for share in vector.round(12).clip(0, 1).tolist())


def _within(ranges: Intervals, random: np.random.Generator) -> Floats:
    """Random probabilities within the ranges, to as few decimals as keep them there."""
    corners = [ranges.marginals(random.permutation(ranges.size)) for _ in range(4)]
    p: Floats = random.dirichlet(np.ones(len(corners))) @ corners
    for digits in (3, 4, 6):
        rounded = p.round(digits)
        rounded[p.argmax()] += 1 - rounded.sum()
        if (reals(ranges.lower) <= rounded).all() and (rounded <= reals(ranges.upper)).all():
            return rounded
    return p


def _narrowed(ranges: Intervals, p: Floats, share: float) -> Intervals:
    """The ranges, shrunk towards ``p`` to a share of their width."""
    lower = p + share * (reals(ranges.lower) - p)
    upper = p + share * (reals(ranges.upper) - p)
    return Intervals(_as_typed(lower), _as_typed(upper))
