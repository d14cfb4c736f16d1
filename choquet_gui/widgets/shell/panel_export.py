"""Choosing one of the panels' plots or tables to export."""

from PySide6.QtWidgets import QListWidget, QWidget

from choquet_gui.widgets.common import controls, dialogs, layouts
from choquet_gui.widgets.common.plots import Plot
from choquet_gui.widgets.common.tables import Table

_ADVICE = "A plot is written as PNG, SVG or PDF, and a table as CSV. A right click on either exports it too."


def choose_and_export(window: QWidget) -> None:
    """List every plot and table, and export the chosen one. Those in sight are most likely meant, so come first."""
    exportable: list[Plot | Table] = [*window.findChildren(Plot), *window.findChildren(Table)]
    exportable.sort(key=lambda widget: (not widget.isVisible(), widget.title))
    titles = controls.named(QListWidget(), "Plots and tables")
    for widget in exportable:
        kind = "plot" if isinstance(widget, Plot) else "table"
        titles.addItem(f"{widget.title} ({kind})")
    titles.setCurrentRow(0)
    titles.setMinimumHeight(12 * titles.sizeHintForRow(0))
    content = layouts.column(titles, controls.Text(_ADVICE), grow=titles)
    dialog = dialogs.form_dialog(window, "Export a plot or table", content, "Export…")
    titles.itemDoubleClicked.connect(dialog.accept)
    if dialogs.run(dialog):
        exportable[titles.currentRow()].save()
