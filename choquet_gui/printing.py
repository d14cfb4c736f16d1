"""A solution in words, for the command line."""

from choquet_gui.core.analysis import itinerary, narration
from choquet_gui.core.model import units
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.solution import Solution
from choquet_gui.core.model.values import show

_MOST_COLUMNS = 5


def summary(instance: Instance, solution: Solution) -> str:
    lines = [f"Status: {solution.status}. {narration.verdict(solution)}"]
    if solution.path is not None and solution.costs is not None:
        costs = zip(instance.scenarios, solution.costs, strict=True)
        streets = _by_street(instance, solution)
        lines += [
            f"Path: {narration.route_text(solution.path, 12 if streets else len(solution.path))}",
            *streets,
            f"Costs: {', '.join(f'{name} {units.show(cost, instance.unit, 9)}' for name, cost in costs)}",
            f"Certainty equivalent: {units.show(solution.certainty_equivalent or 0, instance.unit, 9)}",
            f"Choquet expected disutility, ψ: {show(solution.value or 0, 9)}",
        ]
    notes = narration.tie_text(solution), narration.fallback(solution), narration.effort(solution)
    return "\n".join(filter(None, [*lines, *notes]))


def _by_street(instance: Instance, solution: Solution) -> list[str]:
    if not (stretches := itinerary.stretches(instance, solution.arcs or [])):
        return []
    if len(instance.scenarios) > 1:
        from choquet_gui.core.analysis import alternatives

        stretches = itinerary.stretches(
            instance, solution.arcs or [], alternatives.usual(instance, alternatives.Limited())
        )
    rows = [["  Street", *instance.scenarios[:_MOST_COLUMNS]]]
    for one in stretches:
        costs = (units.show(cost, instance.unit, 4) for cost in one.costs[:_MOST_COLUMNS])
        rows.append([f"{'*' if one.detour else ' '} {one.street}", *costs])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows]
    return lines + [f"* off the usual route, the best in “{instance.scenarios[0]}”"] * any(
        one.detour for one in stretches
    )
