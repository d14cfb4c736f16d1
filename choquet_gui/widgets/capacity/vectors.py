"""A table of figures with a row for each scenario, where there are too many for a slider each."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from choquet_gui.core.model import values
from choquet_gui.core.model.edits import Edit
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import Typed
from choquet_gui.widgets.common import controls
from choquet_gui.widgets.common.tables import EditableRows, EditableTable, Index, Role
from choquet_gui.widgets.state.document import Document

Vectors = Mapping[str, Sequence[Typed]]
"""Columns of figures, by the name of their field."""


class _NamedRows(EditableRows):
    def __init__(self) -> None:
        super().__init__(lambda row, column: column > 0)
        self.tips: Sequence[str] = ()

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role == Role.ToolTipRole and not index.column():
            return controls.tip(self.tips[index.row()])
        return super().data(index, role)


class VectorTable(EditableTable):
    """A column of names, then a column for each vector. ``change`` makes the edit for what was typed or pasted."""

    def __init__(
        self,
        title: str,
        document: Document,
        change: Callable[[Instance, Vectors], Edit],
        read: Callable[[str, str], Typed] = values.from_entry,
    ) -> None:
        self._rows = _NamedRows()
        super().__init__(title, self._rows)
        self._read = read
        self._document = document
        self._change = change
        self._vectors: Vectors = {}
        self._names: Sequence[str] = ()
        self.refused.connect(document.refused)

    def show_vectors(self, names: Sequence[str], tips: Sequence[str], vectors: Vectors) -> None:
        self._rows.tips = tips
        self._names = names
        self._vectors = vectors
        columns = [("", ""), *((title.capitalize(), "") for title in vectors)]

        def cells(row: int) -> list[str]:
            return [names[row], *(values.show(vector[row]) for vector in vectors.values())]

        self.rows.fill(columns, len(names), cells)
        self.fit_columns(stretch=0)

    def put(self, rows: Sequence[int], columns: Sequence[int], block: Sequence[Sequence[str]]) -> None:
        def build(instance: Instance) -> Edit:
            self.check_fit(rows, columns)
            vectors = [list(vector) for vector in self._vectors.values()]
            for line, (row, texts) in enumerate(zip(rows, block, strict=True)):
                for field, (column, text) in enumerate(zip(columns, texts, strict=False)):
                    if column > 0:
                        place = self.pasted_place(block, line, field) + self._names[row]
                        vectors[column - 1][row] = self._read(text, place)
            return self._change(instance, dict(zip(self._vectors, vectors, strict=True)))

        self._document.perform(f"Set {self.title.lower()}", build)
