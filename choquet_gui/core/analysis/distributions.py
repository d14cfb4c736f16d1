"""Costs over many scenarios as a distribution, and how routes do on scenarios that no search saw."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from choquet_gui.core.model import delays, scenarios, values
from choquet_gui.core.model.capacity import TOLERANCE
from choquet_gui.core.model.capacity_odds import Probabilistic
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import Floats

FIGURES = "Mean", "Median", "95th", "Worst"
"""The titles of :meth:`Distribution.figures`."""


def applies(instance: Instance) -> bool:
    """Whether an instance's costs are shown as a distribution, and not scenario by scenario."""
    if instance.measure.scales:
        # Scenarios on scales of their own are criteria, and make no distribution.
        return False
    return len(instance.scenarios) > scenarios.FEW or bool(instance.held_out)


@dataclass(frozen=True)
class Distribution:
    """A route's cost in each scenario, with the scenarios' names and probabilities."""

    names: Sequence[str]
    costs: Floats
    p: Floats

    @classmethod
    def of(cls, instance: Instance, arcs: Sequence[int], held_out: bool = False) -> "Distribution":
        """The distribution of a path's cost, over the instance's scenarios or over those that are held out.

        Scenarios count by the capacity's probabilities if it has some. Otherwise, and when held out, they count alike.
        """
        names = instance.held_out if held_out else instance.scenarios
        arc_costs = instance.network.held if held_out else instance.network.costs
        capacity = instance.capacity
        weights: Floats = np.ones(len(names))
        if not held_out and isinstance(capacity, Probabilistic) and capacity.p.any():
            weights = capacity.p
        return cls(names, values.added_up(arc_costs[list(arcs)]), weights / weights.sum())

    def among(self, is_kept: NDArray[np.bool_]) -> "Distribution":
        """The distribution over some of the scenarios."""
        names = [self.names[scenario] for scenario in np.flatnonzero(is_kept).tolist()]
        return Distribution(names, self.costs[is_kept], self.p[is_kept] / self.p[is_kept].sum())

    @cached_property
    def curve(self) -> tuple[Floats, Floats]:
        """The cumulative curve: the costs that can occur, rising, and the probability reached at each."""
        order = np.argsort(self.costs, kind="stable")
        order = order[self.p[order] > 0]
        return self.costs[order], np.cumsum(self.p[order])

    def quantile(self, level: float) -> float:
        """The least cost that is kept to with at least this probability."""
        costs, reached = self.curve
        index = int(np.searchsorted(reached, level - TOLERANCE))
        return float(costs[min(index, len(costs) - 1)])

    @property
    def mean(self) -> float:
        return values.weighted_sum(self.costs, self.p)

    @property
    def worst_tenth(self) -> float:
        """The mean cost over the worst tenth of the outcomes."""
        costs, reached = self.curve
        reached_in_tail = (reached - 0.9).round(12).clip(0)
        return values.weighted_sum(costs, np.diff(reached_in_tail, prepend=0) * 10)

    def figures(self) -> tuple[float, ...]:
        """The mean, the median, the 95th percentile and the worst cost."""
        return self.mean, self.quantile(0.5), self.quantile(0.95), self.quantile(1)

    def within(self, deadline: float) -> float:
        """The share of the scenarios that cost no more than the deadline, but for rounding."""
        return float(self.p[self.costs <= deadline * (1 + TOLERANCE)].sum())

    def steps(self, most: int = 800) -> tuple[Floats, Floats]:
        """The corners of the cumulative curve, as costs and shares, with no more than ``most`` steps."""
        costs, reached = self.curve
        kept = np.unique(np.linspace(0, len(costs) - 1, most).round().astype(int))
        return np.repeat(costs[kept], 2), np.append(0, np.repeat(reached[kept], 2)[:-1])

    def summary(self, say: Callable[[float], str]) -> str:
        """The :meth:`figures` in words, each written by ``say``."""
        mean, median, high, worst = map(say, self.figures())
        return f"mean {mean}, median {median}, 95th percentile {high}, worst {worst}"

    def worst_days(self, say: Callable[[float], str], count: int = 3) -> str:
        """The worst few scenarios by name, each with its cost as written by ``say``."""
        worst = np.argsort(-self.costs, kind="stable")[:count]
        return ", ".join(f"{self.names[scenario]} ({say(self.costs[scenario])})" for scenario in worst)


def change(ours: float, theirs: float) -> str:
    """How one cost compares with another, such as "11 % more" or "the same"."""
    if math.isclose(ours, theirs, rel_tol=1e-12):
        return "the same"
    direction = "more" if ours > theirs else "less"
    if math.inf in (ours, theirs) or not theirs:
        return direction
    percent = 100 * abs(ours / theirs - 1)
    return f"{values.show(percent, 2)} % {direction}"


def did_caution_pay(instance: Instance, robust: Sequence[int], neutral: Sequence[int]) -> str:
    """A sentence on how the robust path does on the scenarios held out, beside the path of least expected cost."""
    if list(robust) == list(neutral):
        return "Caution changed nothing: this is also the route of least expected cost."
    ours = Distribution.of(instance, robust, held_out=True)
    theirs = Distribution.of(instance, neutral, held_out=True)
    count = len(instance.held_out)
    days = f"the {count:,} {'scenarios' if count > 1 else 'scenario'} held out"
    ours_closed = delays.closed_held_out(instance, robust)
    theirs_closed = delays.closed_held_out(instance, neutral)
    if not ours_closed.any() and not theirs_closed.any():
        return f"On {days}, beside the route of least expected cost, this one costs {_compared(ours, theirs)}."
    closures = (
        f"Of {days}, this route is closed on {_how_many(ours_closed)}, "
        f"and the route of least expected cost on {_how_many(theirs_closed)}."
    )
    has_costs = np.isfinite(ours.costs) & np.isfinite(theirs.costs)
    if has_costs.all():
        return f"{closures} With closures counted as a delay, this one costs {_compared(ours, theirs)}."
    both_open = ~ours_closed & ~theirs_closed
    if not both_open.any():
        return closures
    comparison = _compared(ours.among(both_open), theirs.among(both_open))
    return f"{closures} On the {both_open.sum():,} with both open, this one costs {comparison}."


def _compared(ours: Distribution, theirs: Distribution) -> str:
    on_worst_tenth = change(ours.worst_tenth, theirs.worst_tenth)
    return f"{change(ours.mean, theirs.mean)} on average, and {on_worst_tenth} on the worst tenth"


def _how_many(is_closed: NDArray[np.bool_]) -> str:
    if not is_closed.any():
        return "none"
    if is_closed.all() and len(is_closed) > 1:
        return "both" if len(is_closed) == 2 else "all"
    return f"{is_closed.sum():,}"
