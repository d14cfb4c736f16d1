"""A route that the user holds to be better than the robust one."""

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from choquet_gui.core.analysis.routes import Route
from choquet_gui.core.model.values import show
from choquet_gui.widgets.common import dialogs, tables
from choquet_gui.widgets.common.workers import Job
from choquet_gui.widgets.state.solving import prepare
from choquet_gui.widgets.state.workspace import Workspace

if TYPE_CHECKING:
    from choquet_gui.core.learning.persuasion import Change

TITLE = "I prefer this route"
_SECONDS_PER_SEARCH = 10


def prefer(parent: QWidget, workspace: Workspace, route: Route) -> None:
    """Offer the least change of beliefs that makes a route optimal, or say why there is none."""
    instance = workspace.document.instance

    def work(job: Job) -> "Change":
        prepare(job, "auto")
        from choquet_gui.core.analysis.alternatives import Limited
        from choquet_gui.core.learning.persuasion import least_change

        return least_change(instance, route.arcs, Limited(job.should_stop, _SECONDS_PER_SEARCH))

    def offer(change: "Change") -> None:
        if workspace.document.instance is not instance:
            workspace.told.emit(f"The instance changed meanwhile. Choose “{TITLE}” again.")
            return
        total = show(sum(abs(old - new) for _, old, new in change.cells), 3)
        summary = (
            f"Among {change.family}, this is the nearest under which “{route.name}” is the best route. "
            f"It differs by {total} in all."
        )
        if tables.propose(parent, TITLE, summary, change.cells):
            workspace.document.set("Change beliefs", capacity=change.capacity)
            workspace.solving.solve()

    workspace.jobs.start(
        "prefer", "Looking for beliefs", work, offer, lambda error: dialogs.warn(parent, TITLE, str(error))
    )
