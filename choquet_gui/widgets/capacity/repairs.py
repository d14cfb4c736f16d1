"""Mending a capacity table in a worker, with a preview."""

from collections.abc import Callable

import numpy as np

from choquet_gui.core.analysis import repair
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import events
from choquet_gui.core.model.capacity_table import Table
from choquet_gui.core.model.names import scenario_titles
from choquet_gui.core.model.values import show
from choquet_gui.widgets.capacity.table import CapacityTable, as_table
from choquet_gui.widgets.common import tables
from choquet_gui.widgets.common.workers import Job
from choquet_gui.widgets.state.workspace import Workspace


def _cell_text(table: Table, event: int) -> str:
    cell = table.cell(event)
    return "blank" if cell is None else show(cell)


class Repairs:
    """“Make concave” and “Fill blanks”. Each shows the cells that it would change before it changes them."""

    def __init__(self, workspace: Workspace, view: CapacityTable) -> None:
        self._workspace = workspace
        self._document = workspace.document
        self._view = view

    def make_concave(self) -> None:
        names = scenario_titles(self._document.instance)
        locked = self._view.locked
        self._repair("Make concave", lambda table, job: repair.make_concave(table, locked, names, job.tick))

    def fill_blanks(self) -> None:
        names = scenario_titles(self._document.instance)
        self._repair("Fill blanks", lambda table, job: repair.fill_blanks(table, names, job.tick))

    def _repair(self, title: str, work: Callable[[Table, Job], Table]) -> None:
        table = as_table(self._document.instance)

        def failed(error: ChoquetError) -> None:
            self._workspace.told.emit(str(error))
            if isinstance(error, repair.Conflict) and error.events:
                self._view.go_to(error.events[0])

        self._workspace.jobs.start(
            "repair", title, lambda job: work(table, job), lambda new: self._preview(title, table, new), failed
        )

    def _preview(self, title: str, old: Table, new: Table) -> None:
        names = scenario_titles(self._document.instance)
        if self._document.instance.capacity is not old:
            self._workspace.told.emit(f"The capacity changed meanwhile. Choose “{title}” again.")
            return
        changed = [event for event in events.by_size(old.size).tolist() if old.cells[event] != new.cells[event]]
        rows = [(events.show(event, names), _cell_text(old, event), show(new.cell(event) or 0)) for event in changed]
        summary = f"Cells that change: {len(rows):,}."
        total = float(np.nansum(abs(old.cells - new.cells)))
        if total:
            summary += f" The values given move by {show(total, 3)} in all."
        if tables.propose(self._view, title, summary, rows):
            self._document.set(title, capacity=new)
