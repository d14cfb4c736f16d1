"""The least change of beliefs that would make a given route optimal."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from choquet_gui.core.analysis.alternatives import Limited
from choquet_gui.core.cancelling import ticker
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.learning import families
from choquet_gui.core.learning.polytope import Constraint, Polytope
from choquet_gui.core.model.capacity import Capacity
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import Floats, show_vector

_LEAD = 1e-4
"""If it can, the route wins by this share, so that solving returns it and not one that ties."""
_MOST_ROUNDS = 200


class Change(NamedTuple):
    """``cells`` has each event whose v changes, with the old value and the new."""

    capacity: Capacity
    cells: list[tuple[str, float, float]]
    family: str


def least_change(instance: Instance, arcs: Sequence[int], solve: Limited) -> Change:
    """Raises :class:`ChoquetError`, with the reason, if no capacity of the family will do."""
    instance, family = instance.pinned(), families.suited_to(len(instance.scenarios))
    own, target = instance.path_costs(arcs), np.array([instance.capacity.of(event) for event in family.probed])
    beaten_by: list[Floats] = []

    def features(costs: Floats) -> Floats:
        levels = instance.disutility(instance.outcomes(costs))
        return family.features(levels.clip(0, 1e6 * instance.disutility(instance.outcomes(own)).max()))

    if not instance.disutility(instance.outcomes(own)).max() < 1e290:
        raise ChoquetError(
            "This route is closed in a scenario, or w overflows on it. "
            "Only ruling that scenario out can make it the best."
        )
    for lead in (_LEAD, 0):
        polytope = Polytope(family, [], ticker(solve.should_stop))
        polytope.measure_from(target)
        beaten_by = []
        while (point := polytope.nearest()) is not None:
            believed = replace(instance, capacity=family.capacity(point))
            found = solve(believed)
            if found.status != "optimal" or len(beaten_by) > _MOST_ROUNDS:
                raise ChoquetError(
                    "The search ran out of time, so it is not known which beliefs would make this route the best."
                )
            costs = np.array(found.costs)
            if np.allclose(costs, own, rtol=1e-12, atol=0) or believed.value(own) <= believed.value(costs) * (
                1 + 1e-7 - lead
            ):
                cells = zip(
                    family.names(instance.scenarios), target.tolist(), (family.probes @ point).tolist(), strict=True
                )
                return Change(
                    believed.capacity, [cell for cell in cells if abs(cell[1] - cell[2]) > 1e-7], family.title
                )
            beaten_by.append(costs)
            polytope.add(Constraint(features(own) - (1 - 2 * lead) * features(costs)))
            if (costs <= own).all():
                raise ChoquetError(
                    f"No beliefs make this route the best: another costs {show_vector(costs, 4, 6)} against its "
                    f"{show_vector(own, 4, 6)}, which is dearer in no scenario."
                )
    others = " or ".join(show_vector(beaten_by[at], 4, 6) for at in polytope.conflict(None, range(len(beaten_by))))
    raise ChoquetError(
        f"Among {family.title}, none makes this route the best. It costs {show_vector(own, 4, 6)}, and under each of "
        f"them a route that costs {others} is better."
    )
