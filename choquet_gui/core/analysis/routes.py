"""Routes, which are paths with their figures, and the plainer instances against which they are measured."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from choquet_gui.core.model import probabilities
from choquet_gui.core.model.capacity import Capacity
from choquet_gui.core.model.capacity_odds import Distortion
from choquet_gui.core.model.disutility import Power
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.measures import Measure
from choquet_gui.core.model.solution import Solution
from choquet_gui.core.model.values import Floats, weighted_sum
from choquet_gui.core.search.records import TIE


@dataclass(frozen=True, eq=False)
class Route:
    """A path with its costs, its ψ (``value``) and its certainty equivalent, under the instance's own beliefs.

    ``kind`` says how it was found, such as "robust" or "expected". ``proved`` says that it is what its name claims.
    ``about`` is the scenario, the node or the rank that it is named after, if any.
    """

    kind: str
    name: str
    arcs: list[int]
    costs: Floats
    value: float
    equivalent: float
    proved: bool = True
    about: int | None = None

    @classmethod
    def of(cls, instance: Instance, kind: str, name: str, arcs: Sequence[int], proved: bool = True) -> "Route":
        scored = Solution.of_path(instance, arcs)
        return cls(
            kind=kind,
            name=name,
            arcs=list(arcs),
            costs=np.array(scored.costs),
            value=scored.value or 0.0,
            equivalent=scored.certainty_equivalent or 0.0,
            proved=proved,
        )

    @classmethod
    def robust(cls, instance: Instance, solution: Solution) -> "Route":
        return cls.of(instance, "robust", "Robust", solution.arcs or [], proved=solution.status == "optimal")

    def named(self, instance: Instance) -> "Route":
        """The route, named after its scenario or its node as this instance calls them."""
        if self.about is not None and self.kind == "scenario":
            return replace(self, name=f"Best in {instance.scenarios[self.about]}")
        if self.about is not None and self.kind == "asked":
            return replace(self, name=f"Through {instance.network.ids[self.about]}")
        return self


def neutral_probabilities(capacity: Capacity) -> Floats:
    """The probabilities that a capacity is built on or, if it has none, its Shapley values."""
    p = getattr(capacity, "p", None)
    return probabilities.shapley(capacity).clip(0) if p is None else p


def linear(instance: Instance, capacity: Capacity) -> Instance:
    """The instance under another capacity, with w(t) = t on the costs themselves."""
    return replace(instance, capacity=capacity, disutility=Power(1), measure=Measure(scales=instance.measure.scales))


def expectation(instance: Instance, p: Floats) -> Instance:
    """The instance whose optimum has the least expected cost."""
    return linear(instance, Distortion(tuple((p / p.sum()).tolist()), exponent=1))


def regrets(routes: Sequence[Route], instance: Instance | None = None) -> Floats:
    """For each route, the most that it costs above the best of these routes in any one scenario."""
    costs = np.array([route.costs for route in routes])
    scales = 1 if instance is None else instance.measure.divisors(costs.shape[1])
    return (differences(costs, costs.min(axis=0)) / scales).max(axis=1)


def expected_costs(instance: Instance, routes: Sequence[Route]) -> list[float]:
    """Each route's mean cost under the neutral probabilities, after any scales."""
    p = neutral_probabilities(instance.capacity)
    return [weighted_sum(route.costs / instance.measure.divisors(len(p)), p) for route in routes]


def differences(first: Floats, second: Floats) -> Floats:
    """``first`` − ``second``, with zero where they differ only by rounding or are both infinite."""
    apart = ~np.isclose(first, second, rtol=TIE, atol=0)
    return np.subtract(first, second, out=np.zeros(apart.shape), where=apart)


def usual(routes: Sequence[Route]) -> Route | None:
    """The best route in the first scenario, which an import makes the ordinary day."""
    return next((route for route in routes if route.kind == "scenario" and route.about == 0), None)
