"""A solution in the paper's terms, as the lines that ``choquet solve`` prints before the answer."""

from collections.abc import Callable
from functools import partial

from choquet_gui.core.analysis import distributions, itinerary, verdicts
from choquet_gui.core.analysis.distributions import Distribution
from choquet_gui.core.analysis.itinerary import Stretch
from choquet_gui.core.model import precision, units
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.scenarios import FEW
from choquet_gui.core.model.solution import Solution
from choquet_gui.core.model.values import show, some
from choquet_gui.core.plans.result import Plan

_MOST_COLUMNS = 5
_MOST_NODES_BESIDE_STREETS = 12
_DIGITS = 9


def summary(instance: Instance, solution: Solution, deadline: float | None = None) -> str:
    lines = [f"Status: {solution.status}. {verdicts.verdict(solution)}"]
    if solution.path is not None and solution.arcs is not None:
        streets = _by_street(instance, solution.arcs)
        most_nodes = _MOST_NODES_BESIDE_STREETS if streets else len(solution.path)
        lines.append(f"Path: {verdicts.route_text(solution.path, most_nodes)}")
        lines += streets
        lines += _costs(instance, solution.arcs, deadline)
        lines.append(verdicts.headline(instance, solution, _DIGITS))
        lines.append(f"Choquet expected disutility, ψ: {show(solution.value or 0, _DIGITS)}")
        if instance.held_out:
            lines += _held_out(instance, solution.arcs, deadline)
    lines += [verdicts.tie_text(solution), verdicts.fallback(solution), verdicts.effort(solution)]
    return "\n".join(line for line in lines if line)


def plan_summary(instance: Instance, plan: Plan) -> str:
    """The status, each route with the scenarios that take it, and the plan's value."""
    lines = [f"Status: {plan.status}."]
    if plan.routes is None or plan.costs is None or plan.arrives is None:
        return lines[0]
    scenarios_by_route: dict[tuple[int, ...], list[int]] = {}
    for scenario, route in enumerate(plan.routes):
        scenarios_by_route.setdefault(tuple(route), []).append(scenario)
    stopping = "stranded" if plan.planning.give_up is None else "gives up"
    for arcs, scenarios in scenarios_by_route.items():
        path = verdicts.route_text(instance.network.ids[instance.path_nodes(arcs)].tolist(), _MOST_NODES_BESIDE_STREETS)
        ending = "" if plan.arrives[scenarios[0]] else f"; {stopping}"
        lines.append(f"Path in {some([instance.scenarios[scenario] for scenario in scenarios])}: {path}{ending}")
    named = zip(instance.scenarios, plan.costs, strict=True)
    lines.append(f"Costs: {some([f'{name} {units.show(cost, instance.unit, _DIGITS)}' for name, cost in named], FEW)}")
    lines.append(verdicts.headline(instance, plan, _DIGITS))
    lines.append(f"Choquet expected disutility, ψ: {show(plan.value or 0, _DIGITS)}")
    if plan.status == "limit":
        lines.append(f"Lower bound: {show(plan.lower_bound or 0, _DIGITS)}")
    return "\n".join(lines)


def _to_five_digits(unit: str) -> Callable[[float], str]:
    return partial(units.show, unit=unit, digits=5)


def _on_time(spread: Distribution, deadline: float | None, unit: str) -> str:
    if deadline is None:
        return ""
    return f"; {precision.percent(spread.within(deadline))} within {units.show(deadline, unit)}"


def _costs(instance: Instance, arcs: list[int], deadline: float | None) -> list[str]:
    unit = instance.unit
    spread = Distribution.of(instance, arcs)
    on_time = _on_time(spread, deadline, unit)
    if len(spread.names) <= FEW or instance.measure.scales:
        named = zip(spread.names, spread.costs, strict=True)
        costs = ", ".join(f"{name} {units.show(cost, unit, _DIGITS)}" for name, cost in named)
        return [f"Costs: {costs}{on_time}"]
    return [
        f"Costs over {len(spread.names):,} scenarios: {spread.summary(_to_five_digits(unit))}{on_time}",
        f"Worst in: {spread.worst_days(_to_five_digits(unit))}",
    ]


def _held_out(instance: Instance, arcs: list[int], deadline: float | None) -> list[str]:
    from choquet_gui.core.analysis import alternatives

    def line(title: str, path: list[int]) -> str:
        spread = Distribution.of(instance, path, held_out=True)
        figures = spread.summary(_to_five_digits(instance.unit))
        return f"Held out, {title}: {figures}{_on_time(spread, deadline, instance.unit)}"

    lines = [line("this route", arcs)]
    neutral = alternatives.neutral(instance, alternatives.Limited())
    if neutral is not None:
        lines.append(line("least expected cost", neutral))
        lines.append(distributions.did_caution_pay(instance, arcs, neutral))
    return lines


def _by_street(instance: Instance, arcs: list[int]) -> list[str]:
    """A table of the route's stretches. Nothing, if its arcs have no names."""
    stretches = itinerary.stretches(instance, arcs)
    if not stretches:
        return []
    if 1 < len(instance.scenarios) <= FEW:
        from choquet_gui.core.analysis import alternatives

        stretches = itinerary.stretches(instance, arcs, usual=alternatives.usual(instance, alternatives.Limited()))
    # Scripts know the scenarios by their saved names.
    titles = distributions.FIGURES if distributions.applies(instance) else instance.scenarios
    rows = [["  Street", *titles[:_MOST_COLUMNS]], *(_cells(instance, stretch) for stretch in stretches)]
    heading, *lines = _aligned(rows)
    lines = [line + _closed_note(instance, stretch) for line, stretch in zip(lines, stretches, strict=True)]
    if any(stretch.detour for stretch in stretches):
        lines.append(f"* off the usual route, the best in “{instance.scenarios[0]}”")
    return [heading, *lines]


def _cells(instance: Instance, stretch: Stretch) -> list[str]:
    mark = "*" if stretch.detour else " "
    costs = itinerary.figures(instance, stretch.arcs)[:_MOST_COLUMNS]
    return [f"{mark} {stretch.street}", *(units.show(cost, instance.unit, digits=4) for cost in costs)]


def _closed_note(instance: Instance, stretch: Stretch) -> str:
    if not stretch.closed_in:
        return ""
    return f"  closed in {some([instance.scenarios[scenario] for scenario in stretch.closed_in], most=5)}"


def _aligned(rows: list[list[str]]) -> list[str]:
    """The first column to the left, and the others to the right."""
    first_width, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return ["  ".join([first.ljust(first_width), *map(str.rjust, rest, widths)]) for first, *rest in rows]
