"""The check that a stored plan belongs to its instance."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import closures, delays, lawful, solution, validation, values
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.planning import Planning
from choquet_gui.core.plans import forks
from choquet_gui.core.plans.result import Plan
from choquet_gui.core.plans.sight import Sight

_AGREEMENT = 1e-6
"""Relative. Loose enough for a file whose figures were written to seven digits."""


def read_plan(block: Mapping[str, Any], instance: Instance) -> Plan | None:
    """Read a file's ``plan``, and check its routes and figures against the instance. Optimality is taken on trust.

    None if the block holds only the assumptions.
    """
    status = block.get("status")
    if status is None:
        return None
    if status not in solution.STATUSES:
        raise ChoquetError(f"plan.status: {values.quote(status)} is not one of {', '.join(solution.STATUSES)}.")
    validation.require_solvable(instance)
    planning = instance.planning or Planning()
    if status == "unreachable" and (planning.give_up is not None or closures.surely_passable(instance)):
        raise ChoquetError("plan.status: it says 'unreachable', but there is a plan.")
    plan = Plan(status, planning)
    if status == "optimal" or (status == "limit" and block.get("routes") is not None):
        values.record(block, "plan", "routes", "costs", "value")
        plan = replace(Plan.of_routes(instance, planning, _read_routes(block, instance, planning)), status=status)
        _compare_figures(block, plan)
    return replace(
        plan,
        lower_bound=_read_bound(block.get("lower_bound"), plan),
        informed_costs=_read_informed_costs(block.get("informed_costs"), plan, len(instance.scenarios)),
        details={key: part for key, part in block.items() if key not in {*vars(plan), *vars(planning)}},
    )


def _read_routes(block: Mapping[str, Any], instance: Instance, planning: Planning) -> list[list[int]]:
    given = values.items(block["routes"], "plan.routes")
    if len(given) != len(instance.scenarios):
        raise ChoquetError(f"plan.routes: {len(given)} routes for {len(instance.scenarios)} scenarios.")
    routes = [_read_route(route, instance, scenario) for scenario, route in enumerate(given)]
    if group := forks.untold_parting(instance, Sight(instance, planning.sees), routes):
        names = values.some([values.quote(instance.scenarios[scenario]) for scenario in group])
        raise ChoquetError(f"plan.routes: those of {names} part before anything seen has told them apart.")
    return routes


def _read_route(given: object, instance: Instance, scenario: int) -> list[int]:
    """A scenario's arcs, checked to lead from the start by a way that is open and lawful."""
    network = instance.network
    place = f"plan.routes[{scenario}]"
    arcs = list(values.items(given, place))
    for arc in arcs:
        if type(arc) is not int or not 0 <= arc < network.arc_count:
            raise ChoquetError(f"{place}: {values.quote(arc)} is not the position of an arc.")
    nodes = instance.path_nodes(arcs)
    if network.tails[arcs].tolist() != nodes[:-1] or not set(instance.goals).isdisjoint(nodes[:-1]):
        raise ChoquetError(f"{place}: the arcs do not lead from the start, or they lead on past a goal.")
    if not network.through[nodes[1:-1]].all():
        raise ChoquetError(f"{place}: the arcs pass through a node that is closed to through traffic.")
    if (network.costs[arcs, scenario] == math.inf).any():
        raise ChoquetError(f"{place}: an arc is closed in that scenario.")
    for index in range(1, len(arcs)) if network.turns else ():
        goes_back = nodes[index + 1] == nodes[index - 1]
        if goes_back and delays.closing(instance, network.arcs_from(nodes[index]))[scenario]:
            continue
        if arcs[index] not in lawful.ways_on(network, arcs[:index]):
            raise ChoquetError(f"{place}: the arcs make {lawful.describe_breach(network, arcs, index)}.")
    return arcs


def _read_costs(given: object, place: str) -> list[float]:
    return [math.inf if cost == values.CLOSED else solution.figure(cost, place) for cost in values.items(given, place)]


def _compare_figures(block: Mapping[str, Any], plan: Plan) -> None:
    """Raise unless the block's costs and value are those that its routes give."""
    stored = {
        "costs": _read_costs(block["costs"], "plan.costs"),
        "value": [solution.figure(block["value"], "plan.value")],
    }
    for field, figures in stored.items():
        actual = np.array(getattr(plan, field), ndmin=1)
        if len(figures) != len(actual) or not np.allclose(figures, actual, rtol=_AGREEMENT, atol=0):
            raise ChoquetError(
                f"plan.{field}: the file says {values.show_vector(figures)}, "
                f"but the routes give {values.show_vector(actual)}."
            )


def _read_bound(given: object, plan: Plan) -> float | None:
    if given is None:
        return None
    bound = solution.figure(given, "plan.lower_bound")
    if plan.value is not None and bound > plan.value * (1 + _AGREEMENT):
        raise ChoquetError(f"plan.lower_bound: {bound:g} is above the plan's value, {plan.value:g}.")
    return bound


def _read_informed_costs(given: object, plan: Plan, size: int) -> list[float] | None:
    if given is None:
        return None
    costs = np.array(_read_costs(given, "plan.informed_costs"))
    highest = np.array(plan.costs or math.inf) * (1 + _AGREEMENT)
    if len(costs) != size or (costs < 0).any() or (costs > highest).any():
        raise ChoquetError("plan.informed_costs: there must be one for each scenario, from 0 up to the plan's cost.")
    return costs.tolist()
