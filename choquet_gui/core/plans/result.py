"""What the search for a plan found."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from choquet_gui.core.model import values
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.planning import Planning
from choquet_gui.core.model.solution import Solution, gap_below


@dataclass(frozen=True)
class Plan:
    """A route for each scenario. Where no plan was found, the fields that describe one are None.

    ``routes`` holds the arcs that are travelled in each scenario, and ``arrives`` whether they end at a goal. If not,
    the scenario's cost includes that of giving up, or is infinite. ``informed_costs`` are the least costs for someone
    who knows the scenario before leaving. ``details`` holds the seconds taken and what stopped the search.
    """

    status: str
    planning: Planning
    routes: list[list[int]] | None = None
    arrives: list[bool] | None = None
    costs: list[float] | None = None
    value: float | None = None
    lower_bound: float | None = None
    certainty_equivalent: float | None = None
    informed_costs: list[float] | None = None
    details: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of_routes(cls, instance: Instance, planning: Planning, routes: Sequence[Sequence[int]]) -> "Plan":
        """Routes with their figures, and no claim yet to be the best."""
        network = instance.network
        costs = np.empty(len(routes))
        arrives = []
        for scenario, route in enumerate(routes):
            end = network.heads[route[-1]] if route else instance.start
            arrives.append(end in instance.goals)
            costs[scenario] = values.added_up(network.costs[list(route), scenario : scenario + 1])[0] if route else 0
            if not arrives[-1]:
                costs[scenario] += planning.stopping_cost
        scored = Solution.scored([], [], costs, instance.capacity, instance.disutility, instance.outcomes(costs))
        return cls(
            status="limit",
            planning=planning,
            routes=[list(route) for route in routes],
            arrives=arrives,
            costs=scored.costs,
            value=scored.value,
            certainty_equivalent=scored.certainty_equivalent,
        )

    @property
    def gap(self) -> float | None:
        """1 − lower_bound / value."""
        return gap_below(self.value, self.lower_bound)

    def to_dict(self) -> dict[str, Any]:
        """The ``plan`` block of a file, which is also what ``choquet plan --json`` prints."""
        block = {
            "status": self.status,
            **self.planning.to_dict(),
            "routes": self.routes,
            "arrives": self.arrives,
            "costs": self.costs and values.written_costs(self.costs),
            "value": self.value,
            "lower_bound": self.lower_bound,
            "certainty_equivalent": self.certainty_equivalent,
            "informed_costs": self.informed_costs and values.written_costs(self.informed_costs),
        }
        return {key: part for key, part in block.items() if part is not None} | dict(self.details)


def keeping_to(instance: Instance, route: Sequence[int]) -> list[list[int]]:
    """The routes of the plan that follows a fixed route for as far as it is open."""
    is_closed = instance.network.costs[list(route)] == np.inf
    return [list(route[: closed.argmax()] if closed.any() else route) for closed in is_closed.T]
