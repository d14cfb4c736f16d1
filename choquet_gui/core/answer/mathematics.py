"""The same answer in the paper's terms."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from choquet_gui.core.analysis import reasons, routes, verdicts
from choquet_gui.core.analysis.routes import Route
from choquet_gui.core.model import names
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.solution import Solution
from choquet_gui.core.model.values import Floats, show

AFTER_THE_PLAN = "For a fixed route:"
_MOST_NODES_NAMED = 14


class Mathematics(NamedTuple):
    verdict: str
    equivalent: str = ""
    value: str = ""
    path: str = ""
    explanations: Sequence[str] = ()
    plan: Sequence[str] = ()
    """The paragraphs on the plan, which come first."""


class Level(NamedTuple):
    """Scenarios in which a route has the same outcome, and the weight that ψ gives to them together."""

    scenarios: list[int]
    weight: float


def mathematics(instance: Instance, solution: Solution, compared: Sequence[Route], stored: bool = False) -> Mathematics:
    """``compared`` begins with the solution's own route, or is empty."""
    ending = f"From the file, checked against the instance. Status: {solution.status}."
    verdict = f"{ending if stored else verdicts.verdict(solution)} {verdicts.which_search(solution)}".strip()
    if solution.arcs is None:
        return Mathematics(verdict)
    return Mathematics(
        verdict,
        equivalent=verdicts.headline(instance, solution, digits=5),
        value=f"Choquet expected disutility, ψ = {show(solution.value or 0)}",
        path=f"Path: {verdicts.route_text(solution.path or [], _MOST_NODES_NAMED)}",
        explanations=reasons.explanations(names.titled(instance), compared, verdicts.tie_text(solution)),
    )


def levels(instance: Instance, costs: Floats) -> list[Level]:
    """The worst outcome first. Within a level the paper's formula splits the weight arbitrarily, so it is not split."""
    outcomes = instance.outcomes(costs)
    order = np.argsort(-outcomes, kind="stable")
    drops = routes.differences(outcomes[order][:-1], outcomes[order][1:])
    weights = instance.capacity.marginals(order)
    groups = np.split(order, np.flatnonzero(drops) + 1)
    return [Level(sorted(group.tolist()), float(weights[group].sum())) for group in groups]
