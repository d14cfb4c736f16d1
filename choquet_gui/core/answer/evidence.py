"""The side searches that an answer draws on: rivals, and the best route for the scenarios that leave a way."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from choquet_gui.core.analysis import routes
from choquet_gui.core.answer import terms
from choquet_gui.core.cancelling import Tick, no_tick
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import closures, delays, scenarios, validation
from choquet_gui.core.model.closures import Cut
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.planning import Planning
from choquet_gui.core.model.solution import Solution
from choquet_gui.core.plans.result import Plan, keeping_to
from choquet_gui.core.search.options import Options, Progress

Solve = Callable[[Instance], Solution]


class Candidate(NamedTuple):
    """The best route in one ``scenario`` or, if that is None, on average."""

    scenario: int | None
    arcs: list[int]
    proved: bool


class Fallback(NamedTuple):
    """The best route once the scenarios ``left_out`` are set aside."""

    left_out: list[int]
    solution: Solution


class Planned(NamedTuple):
    """A ``plan``, which may be ``stored`` in the file, or else the search's ``refusal``."""

    plan: Plan | None
    stored: bool = False
    refusal: str = ""


@dataclass(frozen=True)
class Evidence:
    """It holds positions and no names, so it outlasts a renaming.

    With a ``fallback``, the candidates' scenarios count among those that are left.
    """

    candidates: list[Candidate] = field(default_factory=list)
    cut: Cut | None = None
    fallback: Fallback | None = None
    planned: Planned | None = None


def gather(instance: Instance, solution: Solution, solve: Solve, tick: Tick = no_tick) -> Evidence:
    """At most two shortest paths, and one more search where closures leave no route."""
    if solution.arcs is not None:
        return Evidence(_candidates(instance, solution.arcs, solve), _cut_behind(instance, solution.arcs))
    cut = closures.why_unreachable(instance) if solution.status == "unreachable" else None
    if cut is None:
        return Evidence()
    left_out = _to_leave_out(instance, tick)
    if not left_out:
        return Evidence(cut=cut)
    rest = without(instance, left_out)
    if any(finding.blocks for finding in validation.quick_findings(rest)):
        return Evidence(cut=cut)
    best = solve(rest)
    if best.arcs is None:
        return Evidence(cut=cut)
    return Evidence(_candidates(rest, best.arcs, solve), cut, Fallback(left_out, best))


def calls_for_plan(instance: Instance) -> bool:
    """Whether the document speaks of plans, or has closures in scenarios that are kinds of day and not criteria."""
    if instance.planning:
        return True
    has_closures = len(instance.network.closures) or len(delays.marked_arcs(instance.network))
    return bool(has_closures) and not instance.measure.scales


def seek_plan(
    instance: Instance,
    planning: Planning,
    solution: Solution,
    options: Options,
    progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Planned:
    """The best plan, which keeps to the solution's route unless another plan is better."""
    from choquet_gui.core.plans import search

    routes = None if solution.arcs is None else keeping_to(instance, solution.arcs)
    try:
        return Planned(search.search(instance, planning, options, progress, should_stop, routes))
    except ChoquetError as error:
        return Planned(None, refusal=str(error))


def without(instance: Instance, left_out: list[int]) -> Instance:
    """The instance with its other scenarios, which share the belief."""
    return scenarios.remove(instance, left_out).apply(instance)[0]


def _candidates(instance: Instance, arcs: list[int], solve: Solve) -> list[Candidate]:
    """The route that most people would take, and the best one where ours is at its worst."""
    size = len(instance.scenarios)
    if size == 1 or not arcs:
        return []
    usual = None if terms.is_many(instance) else terms.usual_scenario(instance)
    worst = terms.worst_scenario(instance, instance.path_costs(arcs))
    candidates = []
    for scenario in dict.fromkeys([usual, worst]):
        weights = terms.likelihoods(instance) if scenario is None else np.eye(1, size, scenario)[0]
        best = solve(routes.expectation(instance, weights))
        if best.arcs is not None:
            candidates.append(Candidate(scenario, best.arcs, proved=best.status == "optimal"))
    return candidates


def _cut_behind(instance: Instance, arcs: list[int]) -> Cut | None:
    """For a route over closed roads: whether those scenarios leave any open way at all."""
    closing = delays.closing(instance, arcs)
    if not closing.any():
        return None
    return closures.find_cut(delays.close_again(instance).apply(instance)[0], closing)


def _to_leave_out(instance: Instance, tick: Tick) -> list[int]:
    """Keep each scenario, the likeliest first, if some route stays open in all those kept. Nothing if none is kept."""
    network = instance.network
    possible = terms.possible(instance)
    closing = possible & (network.costs[network.closures] == np.inf).any(axis=0)
    kept: list[int] = []
    left_out: list[int] = []
    for scenario in np.argsort(-terms.likelihoods(instance), kind="stable").tolist():
        tick()
        if not closing[scenario]:
            continue
        if closures.passable(instance, [*kept, scenario]):
            kept.append(scenario)
        else:
            left_out.append(scenario)
    return sorted(left_out) if len(left_out) < possible.sum() else []
