"""A plan for other maps: a line for each of its routes, and a point for each fork and each place to give up."""

from choquet_gui.core.answer import directions, phrases
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import geodata
from choquet_gui.core.formats.geodata import Feature
from choquet_gui.core.model import delays
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.plans.result import Plan


def layers(instance: Instance, plan: Plan | None) -> dict[str, list[Feature]]:
    """The layer "plan" and, if the plan has any forks, the layer of those."""
    if plan is None or plan.routes is None:
        raise ChoquetError("There is no plan to export. Write one with 'choquet plan FILE -o OUT.json'.")
    way = directions.directions(instance, plan)
    lines = [_route(instance, plan, way.main, instructions=None)]
    points = []
    for turning in way.turnings:
        instructions = f"{turning.number}. {turning.text}"
        lines.append(_route(instance, plan, turning.line, instructions))
        so_far = plan.routes[turning.line.scenarios[0]][: -len(turning.line.arcs) or None]
        properties = {"name": instructions, "part": geodata.FORK_PART, "fork": turning.number}
        properties["scenarios"] = _names(instance, turning.group)
        points.append(Feature(geodata.line_of(instance, so_far)[-1:], properties))
    return {"plan": lines, geodata.FORKS: points} if points else {"plan": lines}


def _names(instance: Instance, scenarios: tuple[int, ...]) -> str:
    return ", ".join(instance.scenarios[scenario] for scenario in scenarios)


def _route(instance: Instance, plan: Plan, line: directions.Line, instructions: str | None) -> Feature:
    """The whole route of a line's scenarios, from the start. Only closures in those scenarios count against it."""
    assert plan.routes is not None
    assert plan.arrives is not None
    assert plan.costs is not None
    arcs = plan.routes[line.scenarios[0]]
    arrives = plan.arrives[line.scenarios[0]]
    name = f"Plan, {phrases.whenever(instance, line.scenarios)}"
    closed = delays.closed(instance, arcs)[:, line.scenarios]
    closing = tuple(scenario for scenario, column in zip(line.scenarios, closed.T, strict=True) if column.any())
    properties = {
        "name": name if arrives else f"{name}: {directions.stopping(instance, plan, arcs)}",
        "part": "plan",
        "scenarios": _names(instance, line.scenarios),
        "directions": instructions,
        "arrives": arrives,
        "status": plan.status,
        "certainty_equivalent": plan.certainty_equivalent,
        "give_up": plan.planning.give_up,
        **geodata.about(instance, arcs),
        "closed_sections": int(closed.any(axis=1).sum()),
        "closed_in": _names(instance, closing) or None,
    }
    properties |= {f"cost:{instance.scenarios[scenario]}": plan.costs[scenario] for scenario in line.scenarios}
    return Feature(geodata.line_of(instance, arcs), properties)
