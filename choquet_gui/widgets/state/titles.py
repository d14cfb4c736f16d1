"""Scenarios under the titles that people read, with their saved names within reach."""

from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.names import scenario_titles


def scenario_tips(instance: Instance) -> list[str]:
    """A tooltip for each scenario: its whole title, and its saved name where that differs."""
    pairs = zip(scenario_titles(instance), instance.scenarios, strict=True)
    return [title if title == name else f"{title}, saved as “{name}”" for title, name in pairs]
