"""A solution in words, for the command line."""

from collections.abc import Callable
from functools import partial

from choquet_gui.core.analysis import distributions, itinerary, verdicts
from choquet_gui.core.analysis.distributions import Distribution
from choquet_gui.core.model import precision, units
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.scenarios import FEW
from choquet_gui.core.model.solution import Solution
from choquet_gui.core.model.values import show, some

_MOST_COLUMNS = 5


def summary(instance: Instance, solution: Solution, deadline: float | None = None) -> str:
    lines = [f"Status: {solution.status}. {verdicts.verdict(solution)}"]
    if solution.path is not None and solution.arcs is not None:
        streets = _by_street(instance, solution)
        lines += [
            f"Path: {verdicts.route_text(solution.path, 12 if streets else len(solution.path))}",
            *streets,
            *_costs(instance, solution.arcs, deadline),
            verdicts.headline(instance, solution, 9),
            f"Choquet expected disutility, ψ: {show(solution.value or 0, 9)}",
            *(_held_out(instance, solution.arcs, deadline) if instance.held_out else ()),
        ]
    notes = verdicts.tie_text(solution), verdicts.fallback(solution), verdicts.effort(solution)
    return "\n".join(filter(None, [*lines, *notes]))


def _exactly(unit: str) -> Callable[[float], str]:
    return partial(units.show, unit=unit, digits=5)


def _on_time(spread: Distribution, deadline: float | None, unit: str) -> str:
    return (
        ""
        if deadline is None
        else f"; {precision.percent(spread.within(deadline))} within {units.show(deadline, unit)}"
    )


def _costs(instance: Instance, arcs: list[int], deadline: float | None) -> list[str]:
    spread, unit = Distribution.of(instance, arcs), instance.unit
    if len(spread.names) <= FEW or instance.measure.scales:
        costs = (f"{name} {units.show(cost, unit, 9)}" for name, cost in zip(spread.names, spread.costs, strict=True))
        return [f"Costs: {', '.join(costs)}{_on_time(spread, deadline, unit)}"]
    return [
        f"Costs over {len(spread.names):,} scenarios: {spread.words(_exactly(unit))}{_on_time(spread, deadline, unit)}",
        f"Worst in: {spread.worst_days(_exactly(unit))}",
    ]


def _held_out(instance: Instance, arcs: list[int], deadline: float | None) -> list[str]:
    from choquet_gui.core.analysis import alternatives

    lines, neutral = [], alternatives.neutral(instance, alternatives.Limited())
    for title, path in {"this route": arcs, "least expected cost": neutral}.items():
        if path is not None:
            spread = Distribution.of(instance, path, held_out=True)
            figures = spread.words(_exactly(instance.unit))
            lines.append(f"Held out, {title}: {figures}{_on_time(spread, deadline, instance.unit)}")
    return lines if neutral is None else [*lines, distributions.did_caution_pay(instance, arcs, neutral)]


def _by_street(instance: Instance, solution: Solution) -> list[str]:
    if not (stretches := itinerary.stretches(instance, solution.arcs or [])):
        return []
    if 1 < len(instance.scenarios) <= FEW:
        from choquet_gui.core.analysis import alternatives

        stretches = itinerary.stretches(
            instance, solution.arcs or [], alternatives.usual(instance, alternatives.Limited())
        )
    rows = [["  Street", *_column_titles(instance)[:_MOST_COLUMNS]]]
    for stretch in stretches:
        costs = itinerary.figures(instance, stretch.arcs)[:_MOST_COLUMNS]
        street = f"{'*' if stretch.detour else ' '} {stretch.street}"
        rows.append([street, *(units.show(cost, instance.unit, 4) for cost in costs)])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows]
    for at, stretch in enumerate(stretches, 1):
        if stretch.closed_in:
            lines[at] += f"  closed in {some([instance.scenarios[scenario] for scenario in stretch.closed_in], 5)}"
    if any(stretch.detour for stretch in stretches):
        lines.append(f"* off the usual route, the best in “{instance.scenarios[0]}”")
    return lines


def _column_titles(instance: Instance) -> tuple[str, ...]:
    """The saved names, which scripts know."""
    return distributions.FIGURES if distributions.applies(instance) else instance.scenarios
