"""Which path wins as one parameter goes from neutral to fully cautious."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from choquet_gui.core.analysis.routes import Route, neutral_probabilities
from choquet_gui.core.model.capacity_odds import Contamination, Cvar, Distortion
from choquet_gui.core.model.disutility import Power
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.solution import Solution
from choquet_gui.core.model.values import Floats, real

POINTS = 41


@dataclass(frozen=True)
class Parameter:
    """The field of a capacity kind or of w that is varied."""

    title: str
    kind: type
    field: str
    neutral: float
    cautious: float

    def current(self, instance: Instance) -> float | None:
        part = instance.disutility if self.kind is Power else instance.capacity
        return real(getattr(part, self.field)) if isinstance(part, self.kind) else None

    def at(self, instance: Instance, value: float, scale: float) -> Instance:
        if self.kind is Power:
            return replace(instance, disutility=Power(value, scale))
        p = neutral_probabilities(instance.capacity)
        return replace(instance, capacity=self.kind(tuple((p / p.sum()).tolist()), value))


PARAMETERS = (
    Parameter("Doubt, ε", Contamination, "epsilon", 0, 1),
    Parameter("Caution, r", Distortion, "exponent", 1, 41),
    Parameter("Tail, α", Cvar, "tail", 1, 0.01),
    Parameter("Exponent of the disutility, k", Power, "exponent", 1, 21),
)


def own_parameter(instance: Instance) -> Parameter:
    """That of the instance's capacity or, if it has none, the first that leaves the capacity as it is."""
    return next((one for one in PARAMETERS if one.current(instance) is not None), PARAMETERS[0])


@dataclass(frozen=True)
class Sweep:
    """``winners`` has a position in ``routes`` for each value; ``equivalents`` has a row for each route.

    Where closures leave no route, every equivalent is infinite.
    """

    parameter: Parameter
    values: Floats
    routes: list[Route]
    winners: list[int]
    proved: list[bool]
    equivalents: Floats
    others_tried: bool = False
    """Whether the other parameters were swept too, and changed nothing either."""

    @property
    def changes_winner(self) -> bool:
        passable = self.equivalents.min(axis=0) < np.inf
        return len(set(np.array(self.winners)[passable].tolist())) > 1


def telling_sweep(instance: Instance, best: Solution, solve: Callable[[Instance], Solution]) -> Sweep:
    """The first sweep that changes the winner, trying the instance's own parameter first. If none does, that one."""
    own = own_parameter(instance)
    sweeps = []
    for parameter in dict.fromkeys([own, *PARAMETERS]):
        sweeps.append(sweep(instance, best, parameter, solve))
        if sweeps[-1].changes_winner:
            return sweeps[-1]
    proved = np.all([tried.proved for tried in sweeps], axis=0).tolist()
    return replace(sweeps[0], proved=proved, others_tried=True)


def sweep(instance: Instance, best: Solution, parameter: Parameter, solve: Callable[[Instance], Solution]) -> Sweep:
    values = np.linspace(parameter.neutral, parameter.cautious, POINTS).round(6)
    instance = instance.pinned()
    scale = max((cost for cost in instance.outcomes(best.costs or ()).tolist() if cost < np.inf), default=0) or 1
    variants = [parameter.at(instance, value, scale) for value in values.tolist()]
    found = [solve(variant) for variant in variants]
    paths = list(dict.fromkeys(tuple(one.arcs or ()) for one in [*found, best] if one.arcs is not None))
    equivalents = np.array([[Solution.of_path(v, path).certainty_equivalent for v in variants] for path in paths])
    # Of tied paths the one met first wins, so that ties do not show as changes.
    winners = (equivalents <= equivalents.min(axis=0) * (1 + 1e-12)).argmax(axis=0)
    kept, winners = np.unique(winners, return_inverse=True)
    routes = [Route.of(instance, "sweep", f"Sweep path {rank + 1}", paths[index]) for rank, index in enumerate(kept)]
    proved = [one.status != "limit" for one in found]
    return Sweep(parameter, values, routes, winners.tolist(), proved, equivalents[kept])
