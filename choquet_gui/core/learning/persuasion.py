"""The least change of beliefs that would make a given route optimal.

It is found by cutting planes: take the capacity nearest to the present one, and solve under it. If another route wins,
require that the given route beats that one, and begin again.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from choquet_gui.core.analysis.alternatives import Limited
from choquet_gui.core.cancelling import ticker
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.learning import families
from choquet_gui.core.learning.polytope import Constraint, Polytope
from choquet_gui.core.learning.rivals import disutilities_of
from choquet_gui.core.model.capacity import Capacity
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import Floats, show_vector

_LEAD = 1e-4
"""If it can, the route wins by this share, so that solving returns it and not one that ties."""
_ROUNDING = 1e-7
_MOST_ROUNDS = 200


class ChangedCell(NamedTuple):
    """An event by its name, and its v before and after a change."""

    event: str
    old: float
    new: float


class Change(NamedTuple):
    """A new capacity, the cells in which it differs from the old, and the title of the family that it is from."""

    capacity: Capacity
    cells: list[ChangedCell]
    family: str


def least_change(instance: Instance, arcs: Sequence[int], solve: Limited) -> Change:
    """The capacity nearest to the instance's under which a route is optimal.

    Raises :class:`ChoquetError`, with the reason, if no capacity of the family will do.
    """
    instance = instance.pinned()
    costs = instance.path_costs(arcs)
    if not disutilities_of(instance, costs).max() < 1e290:
        raise ChoquetError(
            "This route is closed in a scenario, or w overflows on it. "
            "Only ruling that scenario out can make it the best."
        )
    for lead in (_LEAD, 0):
        search = _CuttingPlanes(instance, costs, lead, solve)
        if change := search.run():
            return change
    raise ChoquetError(search.why_impossible())


def _show(costs: Floats) -> str:
    return show_vector(costs, 4, most=6)


class _CuttingPlanes:
    """The search for a capacity under which the route with these ``costs`` wins by a share ``lead``."""

    def __init__(self, instance: Instance, costs: Floats, lead: float, solve: Limited) -> None:
        self._instance = instance
        self._costs = costs
        self._lead = lead
        self._solve = solve
        self._family = families.suited_to(len(instance.scenarios))
        self._old_values = np.array([instance.capacity.of(event) for event in self._family.probed_events])
        self._polytope = Polytope(self._family, [], ticker(solve.should_stop))
        self._polytope.measure_from(self._old_values)
        # The costs of the route behind each constraint of the polytope.
        self._rivals: list[Floats] = []

    def run(self) -> Change | None:
        """None if the constraints leave no capacity."""
        while (point := self._polytope.nearest()) is not None:
            believed = replace(self._instance, capacity=self._family.capacity(point))
            best_costs = self._best_costs(believed)
            if self._wins(believed, best_costs):
                return Change(believed.capacity, self._changed_cells(point), self._family.title)
            self._require_beating(best_costs)
        return None

    def why_impossible(self) -> str:
        """After a run that found nothing, a sentence with the routes of which one is always better."""
        conflict = self._polytope.conflict(range(len(self._rivals)))
        rivals = " or ".join(_show(self._rivals[position]) for position in conflict)
        return (
            f"Among {self._family.title}, none makes this route the best. It costs {_show(self._costs)}, "
            f"and under each of them a route that costs {rivals} is better."
        )

    def _best_costs(self, believed: Instance) -> Floats:
        solution = self._solve(believed)
        if solution.status != "optimal" or len(self._rivals) > _MOST_ROUNDS:
            raise ChoquetError(
                "The search ran out of time, so it is not known which beliefs would make this route the best."
            )
        return np.array(solution.costs)

    def _wins(self, believed: Instance, best_costs: Floats) -> bool:
        if np.allclose(best_costs, self._costs, rtol=1e-12, atol=0):
            return True
        return believed.value(self._costs) <= believed.value(best_costs) * (1 + _ROUNDING - self._lead)

    def _require_beating(self, rival: Floats) -> None:
        if (rival <= self._costs).all():
            raise ChoquetError(
                f"No beliefs make this route the best: another costs {_show(rival)} against its "
                f"{_show(self._costs)}, which is dearer in no scenario."
            )
        self._rivals.append(rival)
        self._polytope.add(Constraint(self._features(self._costs) - (1 - 2 * self._lead) * self._features(rival)))

    def _features(self, costs: Floats) -> Floats:
        # A rival may be closed in a scenario, and a linear program needs finite coefficients.
        ceiling = 1e6 * disutilities_of(self._instance, self._costs).max()
        return self._family.features(disutilities_of(self._instance, costs).clip(0, ceiling))

    def _changed_cells(self, point: Floats) -> list[ChangedCell]:
        names = self._family.probe_names(self._instance.scenarios)
        new_values = self._family.probes @ point
        cells = map(ChangedCell, names, self._old_values.tolist(), new_values.tolist())
        return [cell for cell in cells if abs(cell.old - cell.new) > _ROUNDING]
