"""An answer as plain lines."""

from choquet_gui.core.answer.directions import as_listed
from choquet_gui.core.answer.model import Answer, PlanAnswer
from choquet_gui.core.model.instance import Instance

BESIDE_THE_ROUTE = "Or set off, and change course if need be:"


def lines(answer: Answer) -> list[str]:
    """All but the list of streets."""
    parts = []
    if answer.heading:
        parts.append(f"{answer.heading}.")
    parts += answer.cautions
    if answer.route:
        parts.append(f"{answer.title}. ({answer.assurance.value}.)")
        parts += [answer.headline, *answer.details, answer.why]
    if answer.route and answer.plan:
        parts.append(BESIDE_THE_ROUTE)
    if answer.plan:
        parts += _plan_lines(answer.instance, answer.plan)
    parts.append(answer.plan_note)
    if answer.assumptions:
        parts.append(f"Assumes: {'; '.join(assumption.text for assumption in answer.assumptions)}.")
    if answer.plan:
        parts.append(answer.plan.way)
    # A line that ends so only introduces the list of streets.
    if not answer.way.endswith(":"):
        parts.append(answer.way)
    return [line for line in parts if line]


def _plan_lines(instance: Instance, offered: PlanAnswer) -> list[str]:
    way = offered.directions
    turnings = ["  " * turning.depth + as_listed(instance, way, turning) for turning in way.turnings]
    title = f"{offered.title}. ({offered.assurance.value}.)"
    return [title, offered.headline, *turnings, *offered.details, offered.worth]
