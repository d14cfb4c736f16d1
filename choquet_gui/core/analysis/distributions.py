"""Costs over many scenarios as a distribution, and how routes do on scenarios that no search saw."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from choquet_gui.core.model import scenarios, values
from choquet_gui.core.model.capacity import TOLERANCE
from choquet_gui.core.model.capacity_odds import Probabilistic
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import Floats

FIGURES = "Mean", "Median", "95th", "Worst"


def applies(instance: Instance) -> bool:
    """Scenarios on scales of their own are criteria, and make no distribution."""
    return (len(instance.scenarios) > scenarios.FEW or bool(instance.held_out)) and not instance.measure.scales


@dataclass(frozen=True)
class Distribution:
    names: Sequence[str]
    costs: Floats
    p: Floats

    @classmethod
    def of(cls, instance: Instance, arcs: Sequence[int], held_out: bool = False) -> "Distribution":
        """Scenarios count by the capacity's probabilities if it has some, and otherwise alike."""
        names, capacity = instance.held_out if held_out else instance.scenarios, instance.capacity
        costs = values.added_up((instance.network.held if held_out else instance.network.costs)[list(arcs)])
        p = (
            capacity.p
            if isinstance(capacity, Probabilistic) and not held_out and capacity.p.any()
            else np.ones(len(names))
        )
        return cls(names, costs, p / p.sum())

    @cached_property
    def curve(self) -> tuple[Floats, Floats]:
        """The costs that can occur, rising, and the share up to each."""
        order = np.argsort(self.costs, kind="stable")
        order = order[self.p[order] > 0]
        return self.costs[order], np.cumsum(self.p[order])

    def quantile(self, level: float) -> float:
        costs, reached = self.curve
        return float(costs[min(int(np.searchsorted(reached, level - TOLERANCE)), len(costs) - 1)])

    @property
    def mean(self) -> float:
        return values.weighted_sum(self.costs, self.p)

    @property
    def worst_tenth(self) -> float:
        """The mean over it."""
        costs, reached = self.curve
        return values.weighted_sum(costs, np.diff((reached - 0.9).round(12).clip(0), prepend=0) * 10)

    def figures(self) -> tuple[float, ...]:
        return self.mean, self.quantile(0.5), self.quantile(0.95), self.quantile(1)

    def within(self, deadline: float) -> float:
        """The share of the scenarios that cost no more, but for rounding."""
        return float(self.p[self.costs <= deadline * (1 + TOLERANCE)].sum())

    def steps(self, most: int = 800) -> tuple[Floats, Floats]:
        """The corners of the cumulative curve, as costs and shares, with no more than so many steps."""
        costs, reached = self.curve
        kept = np.unique(np.linspace(0, len(costs) - 1, most).round().astype(int))
        return np.repeat(costs[kept], 2), np.append(0, np.repeat(reached[kept], 2)[:-1])

    def words(self, say: Callable[[float], str]) -> str:
        mean, median, high, worst = map(say, self.figures())
        return f"mean {mean}, median {median}, 95th percentile {high}, worst {worst}"

    def worst_days(self, say: Callable[[float], str], count: int = 3) -> str:
        order = np.argsort(-self.costs, kind="stable")[:count]
        return ", ".join(f"{self.names[at]} ({say(self.costs[at])})" for at in order)


def change(ours: float, theirs: float) -> str:
    if math.isclose(ours, theirs, rel_tol=1e-12):
        return "the same"
    if math.inf in (ours, theirs) or not theirs:
        return "more" if ours > theirs else "less"
    return f"{values.show(100 * abs(ours / theirs - 1), 2)} % {'more' if ours > theirs else 'less'}"


def did_caution_pay(instance: Instance, robust: Sequence[int], neutral: Sequence[int]) -> str:
    if list(robust) == list(neutral):
        return "Caution changed nothing: this is also the route of least expected cost."
    ours, theirs = (Distribution.of(instance, arcs, held_out=True) for arcs in (robust, neutral))
    count = len(instance.held_out)
    return (
        f"On the {count:,} scenario{'s' * (count > 1)} held out, beside the route of least expected cost, "
        f"this one costs {change(ours.mean, theirs.mean)} on average, "
        f"and {change(ours.worst_tenth, theirs.worst_tenth)} on the worst tenth."
    )
