"""Planes a·x + b that lie below ψ, and ψ of many cost vectors at once."""

import math
from typing import NamedTuple

import numpy as np

from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import Floats

_LEAST_WEIGHT = 1e-30
"""The share of the greatest slope that stands in for a slope of zero. It adds nothing to a sum, so the bound holds,
but a group without any weight is still sent by its shortest ways."""
_ROUNDING = 1e-12
"""A plane's height may be wrong by this share of its terms."""
_STEEPEST = 1e150
_HUGE = 1e300
"""In place of a disutility that overflows."""


class Plane(NamedTuple):
    """Its ``slopes`` are all above zero. Unless it ``bounds`` ψ, they only serve to find a good plan."""

    slopes: Floats
    offset: float
    bounds: bool

    @classmethod
    def of(cls, slopes: Floats, offset: float, *, bounds: bool) -> "Plane":
        """The plane with these slopes or, if sums under them could overflow or vanish, one that bounds nothing."""
        if not (1 / _STEEPEST < slopes.max() < _STEEPEST and math.isfinite(offset)):
            return cls(np.ones(len(slopes)), 0.0, bounds=False)
        return cls(np.maximum(slopes, _LEAST_WEIGHT * slopes.max()), offset, bounds)

    def bound(self, weight: float) -> float:
        """No plan that weighs so much under the slopes has a ψ below this."""
        if not self.bounds:
            return 0.0
        return weight * (1 - _ROUNDING) + self.offset - _ROUNDING * abs(self.offset)

    def weight_limit(self, value: float) -> float:
        """A plan whose ψ is below a value weighs less than this."""
        if not self.bounds:
            return math.inf
        return (value - self.offset + _ROUNDING * abs(self.offset)) / (1 - _ROUNDING)


def tangent(instance: Instance, costs: Floats) -> Plane:
    """The plane that touches ψ at some costs. It lies below ψ if the capacity is concave and the disutility convex."""
    outcomes = instance.outcomes(costs)
    w = instance.disutility
    finite = np.nan_to_num(outcomes, posinf=0)
    with np.errstate(all="ignore"):
        slopes = np.array([w.least_slope(np.array([outcome]), outcome)[0] for outcome in finite.tolist()])
    bounds = instance.capacity.concave and w.convex
    return _through(instance, finite, _even_weights(instance, outcomes), slopes, bounds=bounds)


def minorant(instance: Instance, least_costs: Floats, costs: Floats, value: float) -> Plane:
    """For a concave capacity and any disutility, a plane below the ψ of each plan whose ψ is under a value.

    No plan costs less than the ``least_costs``. The scenarios are weighed as they are at ``costs``.
    """
    w = instance.disutility
    lowest = np.nan_to_num(instance.outcomes(least_costs), posinf=0)
    p = _even_weights(instance, instance.outcomes(costs))
    slopes = np.zeros(len(p))
    with np.errstate(all="ignore"):
        room = max(value - p @ w(lowest), 0.0)
        for scenario in np.flatnonzero(p):
            highest = w.inverse(w(lowest[scenario]) + room / p[scenario])
            slopes[scenario] = w.least_slope(lowest[[scenario]], max(highest, lowest[scenario]))[0]
    return _through(instance, lowest, p, slopes, bounds=True)


def _even_weights(instance: Instance, outcomes: Floats) -> Floats:
    """The weights of the Choquet integral at some outcomes, where a tie is shared between its two extreme orders."""
    forwards = np.argsort(-outcomes, kind="stable")
    backwards = np.argsort(outcomes, kind="stable")[::-1]
    return (instance.capacity.marginals(forwards) + instance.capacity.marginals(backwards)) / 2


def _through(instance: Instance, outcomes: Floats, p: Floats, slopes_of_w: Floats, *, bounds: bool) -> Plane:
    """The expectation under p of one line for each scenario, which meets w at the scenario's outcome."""
    scales = instance.measure.divisors(len(p))
    with np.errstate(all="ignore"):
        slopes = np.where(p > 0, p * slopes_of_w / scales, 0)
        heights = np.where(p > 0, p * instance.disutility(outcomes), 0)
        offset = float(heights.sum() - slopes @ (instance.origins() + outcomes * scales))
    return Plane.of(slopes, offset, bounds=bounds)


def least_values(instance: Instance, costs: Floats) -> Floats:
    """For each row of costs, a little less than its ψ. It is infinite only on account of an infinite cost."""
    size = costs.shape[1]
    outcomes = (costs * (1 - _ROUNDING) - instance.origins()).clip(0) / instance.measure.divisors(size)
    order = np.argsort(-outcomes, axis=1)
    chain = instance.capacity.formula(lambda weights: np.cumsum(weights[order], axis=1).ravel()).reshape(-1, size)
    chain[:, -1] = 1
    weights = np.diff(chain, axis=1, prepend=0)
    ordered = np.take_along_axis(outcomes, order, axis=1)
    levels = np.where(ordered < math.inf, np.minimum(instance.disutility(ordered), _HUGE), math.inf)
    return (np.where(weights > 0, levels, 0) * weights).sum(axis=1)
