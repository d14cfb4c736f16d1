"""Changing the goals, in the same way from the Goal tool, the menus and the selection panel."""

from collections.abc import Sequence

from choquet_gui.core.model import editing
from choquet_gui.widgets.state.document import Document


def are_goals(document: Document, nodes: Sequence[int]) -> bool:
    """Whether there are any nodes, and each is a goal."""
    return bool(nodes) and set(nodes) <= set(document.instance.goals)


def choose(document: Document, nodes: Sequence[int], *, keep_others: bool = False) -> None:
    """Make the nodes the goals or, if they all are goals already, remove them from the goals."""
    if are_goals(document, nodes):
        document.perform("Remove goal", lambda instance: editing.toggle_goals(instance, nodes))
    elif keep_others:
        document.perform("Add goal", lambda instance: editing.toggle_goals(instance, nodes))
    else:
        document.set("Set goal", goals=tuple(nodes))
