"""Changing the start and the goals, in the same way from the tools, the menus, the boxes and the selection panel."""

from collections.abc import Sequence

from choquet_gui.core.model.doors import End
from choquet_gui.core.model.edits import Edit
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.splitting import Draft
from choquet_gui.widgets.state.document import Document


def are_goals(document: Document, ends: Sequence[End]) -> bool:
    """Whether there are any ends, and each is a goal."""
    return bool(ends) and set(ends) <= set(document.instance.goals)


def choose_start(document: Document, end: End | None, title: str = "Set start") -> None:
    """Move the start or, given None, remove it."""

    def build(instance: Instance) -> Edit:
        draft = Draft(instance)
        start = None if end is None else draft.node_at(end)
        draft.set_ends(start, instance.goals)
        return draft.edit()

    if end != document.instance.start:
        document.perform(title, build)


def choose_goals(document: Document, ends: Sequence[End], *, keep_others: bool = False) -> None:
    """Make the ends the goals or, if they all are goals already, remove them from the goals."""
    goals = document.instance.goals
    if are_goals(document, ends):
        set_goals(document, [goal for goal in goals if goal not in ends], "Remove goal")
    elif keep_others:
        set_goals(document, [*goals, *ends], "Add goal")
    else:
        set_goals(document, ends, "Set goal")


def set_goals(document: Document, ends: Sequence[End], title: str) -> None:
    """Replace the goals. At most one of them may be a door."""

    def build(instance: Instance) -> Edit:
        draft = Draft(instance)
        draft.set_ends(instance.start, [draft.node_at(end) for end in ends])
        return draft.edit()

    if tuple(ends) != document.instance.goals:
        document.perform(title, build)
