"""The list of the answers given, in which they can be reversed or dropped."""

import numpy as np
from PySide6.QtWidgets import QWidget

from choquet_gui.core.model import replies
from choquet_gui.core.model.values import show_vector
from choquet_gui.widgets.capacity import interview_plots
from choquet_gui.widgets.common import controls, layouts, tables
from choquet_gui.widgets.common.observing import Follow
from choquet_gui.widgets.common.theme import Theme
from choquet_gui.widgets.state.workspace import Workspace

TITLES = {"first": "Route A", "second": "Route B", "same": "About the same", "skip": "Skip"}


class ReplyList(QWidget):
    """Marks the answers that look like slips or, if every answer is taken as true, those in conflict."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._interviewing = workspace.interviewing
        self._document = workspace.document
        self.table = tables.Table("Your answers")
        self.table.setIconSize(tables.SWATCH)
        self.table.setMinimumHeight(8 * self.fontMetrics().height())
        self.table.selectionModel().selectionChanged.connect(self._offer_revision)
        self._reverse = controls.button("Reverse", self._reverse_selected, "Give the selected answers the other way")
        self._drop = controls.button("Drop", self._drop_selected, "Forget the selected answers")
        self.setLayout(layouts.column(self.table, layouts.row(self._reverse, self._drop, None)))
        Follow(self, self._refresh, self._interviewing.changed)

    def _refresh(self) -> None:
        instance = self._document.instance
        given = replies.saved(instance)
        standing = self._interviewing.standing
        marked = standing.conflict if standing else []
        mark = "a slip?" if self._interviewing.forgives else "in conflict"

        def cells(row: int) -> list[int | str]:
            reply = given[row]
            choice = f"{TITLES[reply.reply]} ({mark})" if row in marked else TITLES[reply.reply]
            routes = [interview_plots.figures_of(instance, np.array(costs)) for costs in (reply.first, reply.second)]
            return [row + 1, choice, *(show_vector(figures, 4, 6) for figures in routes)]

        meaning = ", ".join(interview_plots.row_titles(instance))
        columns = [("#", ""), ("You chose", ""), ("A", f"Its costs: {meaning}"), ("B", f"Its costs: {meaning}")]
        self.table.rows.swatch = lambda row: Theme.current().colour("pruned") if row in marked else None
        self.table.rows.fill(columns, len(given), cells)
        self.table.fit_columns()
        self._offer_revision()

    def _offer_revision(self) -> None:
        rows, _ = self.table.selected_block()
        selected = [reply for row, reply in enumerate(replies.saved(self._document.instance)) if row in rows]
        self._drop.setEnabled(bool(rows))
        self._reverse.setEnabled(bool(rows) and all(reply.reply in ("first", "second") for reply in selected))

    def _reverse_selected(self) -> None:
        rows, _ = self.table.selected_block()
        given = replies.saved(self._document.instance)
        revised = [reply.reversed() if row in rows else reply for row, reply in enumerate(given)]
        self._interviewing.revise(revised, "Reverse answer")

    def _drop_selected(self) -> None:
        rows, _ = self.table.selected_block()
        given = replies.saved(self._document.instance)
        self._interviewing.revise([reply for row, reply in enumerate(given) if row not in rows], "Drop answer")
