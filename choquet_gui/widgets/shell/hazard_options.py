"""The hazard dialog's controls for how the files are read. Each is shown only if it applies to them."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from choquet_gui.core.formats.hazard_reading import ALL_BANDS, Condition, HazardOptions, HazardReading
from choquet_gui.core.formats.reading import ImportOptions
from choquet_gui.core.model import depths, values
from choquet_gui.widgets.common import controls, layouts

_AUTOMATIC = {None: "Work it out"}
_VALUES_IN_SIGHT = 4


def section_heading(text: str) -> controls.Text:
    """A heading with room above it."""
    heading = controls.Text(text, bold=True)
    heading.setContentsMargins(0, 10, 0, 0)
    return heading


class ReadingForm(QWidget):
    """``changed`` is called whenever the files must be read again."""

    def __init__(self, file_count: int, changed: Callable[[], None]) -> None:
        super().__init__()
        self._changed = changed
        self._categories: dict[str, list[str]] = {}
        self._mosaic = controls.check_box("Join the files into one scenario", self._change, "For the tiles of one map")
        self._layer = controls.Choice("Layer of the file", {}, self._choose_layer)
        self._band = controls.Choice("Band", {}, self._change)
        self._field = controls.Choice("Attribute with depths", {}, self._change)
        units = {None: "As the file says"} | {key: unit.title.capitalize() for key, unit in depths.UNITS.items()}
        self._unit = controls.Choice("Unit of depth", units, self._change)
        self._nodata = controls.Entry("Value for no data", lambda text: self._enter(self._nodata, text))
        self._nodata.setPlaceholderText("as the file says")
        self._attribute = controls.Choice("Choose by attribute", {}, self._list_values)
        self._values = controls.named(QListWidget(), "Values that count")
        self._values.itemChanged.connect(self._change)
        self._crs = controls.Entry("Coordinate system", lambda text: self._enter(self._crs, text))
        self._crs.setPlaceholderText("as the file says, or EPSG:…")
        self._rows: dict[str, QWidget] = {
            "Layer": self._layer,
            "Band": self._band,
            "Depths in": self._field,
            "Unit of depth": self._unit,
            "No data": self._nodata,
            "Choose by": self._attribute,
            "These count": self._values,
            "Coordinates": self._crs,
        }
        self._form = layouts.form(self._rows)
        self._heading = section_heading("How to read the files" if file_count > 1 else "How to read the file")
        self.setLayout(layouts.column(self._heading, self._mosaic, self._form))
        self._mosaic.setVisible(file_count > 1)
        for control in self._rows.values():
            self._show(control, is_shown=False)

    def _change(self, *_: object) -> None:
        self._changed()

    def _enter(self, entry: controls.Entry, text: str) -> None:
        entry.show_value(text)
        self._changed()

    def _choose_layer(self, _layer: str | None) -> None:
        """Another layer has other attributes."""
        self._field.show_key(None)
        self._attribute.show_key(None)
        self._list_values(None)

    def _list_values(self, attribute: str | None) -> None:
        """List an attribute's values, all ticked."""
        self._values.clear()
        for value in self._categories.get(attribute or "", []):
            item = QListWidgetItem(value or "(blank)")
            item.setData(Qt.ItemDataRole.UserRole, value)
            item.setCheckState(Qt.CheckState.Checked)
            self._values.addItem(item)
        rows = min(self._values.count(), _VALUES_IN_SIGHT)
        self._values.setFixedHeight(max(0, rows * self._values.sizeHintForRow(0)) + 2 * self._values.frameWidth())
        self._show(self._values, attribute is not None)
        self._changed()

    def _conditions(self) -> list[Condition]:
        items = map(self._values.item, range(self._values.count()))
        unticked = [item for item in items if item.checkState() != Qt.CheckState.Checked]
        return [Condition(self._attribute.key, item.data(Qt.ItemDataRole.UserRole), negated=True) for item in unticked]

    def reading(self) -> HazardReading:
        """A new reading with the chosen options. Raises ChoquetError if a typed figure is unsound."""
        hazard = HazardOptions(
            field=self._field.key,
            depth_unit=self._unit.key,
            band=self._band.key,
            nodata=[values.number(word, "No data") for word in self._nodata.text().replace(", ", " ").split()],
            where=self._conditions(),
            mosaic=self._mosaic.isChecked(),
        )
        return HazardReading(ImportOptions(sheet=self._layer.key, crs=self._crs.text().strip() or None), hazard=hazard)

    def offer(self, reading: HazardReading, *, failed: bool) -> None:
        """Show the controls that apply to what was read. After a failure, none is taken away."""
        applies: dict[QWidget, object] = {
            self._layer: len(reading.sheets) > 1,
            self._band: reading.bands,
            self._field: reading.numeric_attributes,
            self._nodata: "nodata" in reading.extra_options,
            self._attribute: reading.categories,
            self._crs: failed or "crs" in reading.extra_options or self._crs.text(),
        }
        if reading.sheets:
            self._layer.offer(_AUTOMATIC | {name: name for name in reading.sheets})
        if reading.bands:
            bands = {str(number): title for number, title in reading.bands.items()}
            self._band.offer(_AUTOMATIC | {ALL_BANDS: "All, with a scenario for each"} | bands)
        if reading.numeric_attributes:
            self._field.offer(_AUTOMATIC | {name: name for name in reading.numeric_attributes})
        if reading.categories:
            self._categories = reading.categories
            self._attribute.offer({None: "Nothing: all count"} | {name: name for name in reading.categories})
        for control, is_wanted in applies.items():
            if is_wanted or not failed:
                self._show(control, bool(is_wanted))
        if failed and "depth_unit" in reading.extra_options:
            self._show(self._unit, is_shown=True)

    def ask_unit(self, *, is_flood: bool, stated: Sequence[str]) -> None:
        """Offer units of depth for a flood. ``stated`` has each layer's own unit, unless the user has named one."""
        if self._unit.key is None:
            self._unit.setItemText(0, "As the file says" if all(stated) else "Not stated")
        self._show(self._unit, is_flood or self._unit.key is not None)

    def _show(self, control: QWidget, is_shown: bool) -> None:
        self._form.setRowVisible(control, is_shown)
        has_rows = any(self._form.isRowVisible(row) for row in range(self._form.rowCount()))
        self._heading.setVisible(has_rows or not self._mosaic.isHidden())
