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
"""How many values a sweep tries. Each takes a search."""


@dataclass(frozen=True)
class Parameter:
    """A ``field`` of a ``kind`` of capacity or of w, and the two values between which it is varied."""

    title: str
    kind: type
    field: str
    neutral: float
    cautious: float

    def current(self, instance: Instance) -> float | None:
        """The parameter's value in an instance, or None if the instance has another kind of capacity or w."""
        part = instance.disutility if self.kind is Power else instance.capacity
        return real(getattr(part, self.field)) if isinstance(part, self.kind) else None

    def at(self, instance: Instance, value: float, scale: float) -> Instance:
        """The instance with the parameter at a value. ``scale`` is the cost at which a varied w is 1."""
        if self.kind is Power:
            return replace(instance, disutility=Power(value, scale))
        p = neutral_probabilities(instance.capacity)
        return replace(instance, capacity=self.kind(tuple((p / p.sum()).tolist()), value))


PARAMETERS = (
    Parameter("Doubt, ε", Contamination, "epsilon", neutral=0, cautious=1),
    Parameter("Caution, r", Distortion, "exponent", neutral=1, cautious=41),
    Parameter("Tail, α", Cvar, "tail", neutral=1, cautious=0.01),
    Parameter("Exponent of the disutility, k", Power, "exponent", neutral=1, cautious=21),
)


def _parameter_of(instance: Instance) -> Parameter:
    """The parameter of the instance's capacity or, failing that, of its w. If neither has one, the first of all."""
    for parameter in PARAMETERS:
        if parameter.current(instance) is not None:
            return parameter
    return PARAMETERS[0]


@dataclass(frozen=True)
class Sweep:
    """The routes that win at some of a parameter's ``values``.

    For each value, ``winners`` has the winner's position in ``routes``, and ``proved`` whether its search finished.
    ``equivalents`` has the certainty equivalents, with a row for each route and a column for each value.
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
    """The first sweep that changes the winner. The instance's own parameter is tried first, and is the fallback."""
    sweeps = []
    for parameter in dict.fromkeys([_parameter_of(instance), *PARAMETERS]):
        latest = sweep(instance, best, parameter, solve)
        if latest.changes_winner:
            return latest
        sweeps.append(latest)
    proved = np.all([tried.proved for tried in sweeps], axis=0).tolist()
    return replace(sweeps[0], proved=proved, others_tried=True)


def sweep(instance: Instance, best: Solution, parameter: Parameter, solve: Callable[[Instance], Solution]) -> Sweep:
    """Solve at evenly spaced values of a parameter, and score each path that turns up at all of them."""
    instance = instance.pinned()
    values = np.linspace(parameter.neutral, parameter.cautious, POINTS).round(6)
    scale = _worst_open_outcome(instance, best) or 1
    variants = [parameter.at(instance, value, scale) for value in values.tolist()]
    solutions = [solve(variant) for variant in variants]
    paths = list(dict.fromkeys(tuple(solution.arcs) for solution in [*solutions, best] if solution.arcs is not None))
    equivalents = np.array(
        [[Solution.of_path(variant, path).certainty_equivalent for variant in variants] for path in paths]
    )
    # Of tied paths the one met first wins, so that ties do not show as changes.
    is_best = equivalents <= equivalents.min(axis=0) * (1 + 1e-12)
    winning_rows, winners = np.unique(is_best.argmax(axis=0), return_inverse=True)
    routes = [Route.of(instance, "sweep", f"Sweep path {rank}", paths[row]) for rank, row in enumerate(winning_rows, 1)]
    proved = [solution.status != "limit" for solution in solutions]
    return Sweep(parameter, values, routes, winners.tolist(), proved, equivalents[winning_rows])


def _worst_open_outcome(instance: Instance, solution: Solution) -> float:
    outcomes = instance.outcomes(solution.costs or ()).tolist()
    return max((outcome for outcome in outcomes if outcome < np.inf), default=0)
