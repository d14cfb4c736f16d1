"""The import dialog's form of options. Each control is named after the field of ``ImportOptions`` that it sets."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QPushButton, QWidget

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import networks
from choquet_gui.core.formats.maps import MODES
from choquet_gui.core.formats.reading import (
    COST_ROWS,
    DECIMALS,
    LAYOUTS,
    LETTERS,
    ZEROS,
    ImportOptions,
    Reading,
    read_box,
)
from choquet_gui.core.model import values
from choquet_gui.widgets.common import controls, dialogs, layouts


class _Label(NamedTuple):
    title: str
    help_text: str = ""


class _ListOption(NamedTuple):
    """An option that is picked from a list. ``titles`` has the text for each of its values."""

    title: str
    titles: Mapping[object, str]


class _TypedOption(NamedTuple):
    title: str
    placeholder: str
    parse: Callable[[str], object]


def _or_guess(titles: Mapping[str, str] | Mapping[bool, str], unchosen: str = "Work it out") -> dict[object, str]:
    return dict([(None, unchosen), *titles.items()])


def _speed(text: str) -> float:
    return values.real(values.positive(text, "Speed"))


def _tolerance(text: str) -> float:
    return values.real(values.typed(text, "Tolerance", 0))


ENCODINGS = {
    "cp1252": "Western (1252)",
    "cp1250": "Central European (1250)",
    "cp1251": "Cyrillic (1251)",
    "cp1253": "Greek (1253)",
    "cp1254": "Turkish (1254)",
    "cp932": "Japanese (932)",
    "gbk": "Chinese (GBK)",
    "mac_roman": "Mac Roman",
}
_FILES = {
    "nodes": _Label("Node table", "A table of the nodes' coordinates: id, x, y"),
    "costs": _Label(
        "Cost matrix", "Costs by the arcs' ids, or in their order: a row for each scenario, or for each arc"
    ),
}
_LISTS = {
    "mode": _ListOption("Travel by", dict(MODES.items())),
    "sheet": _ListOption("Sheet or layer", {}),
    "layout": _ListOption("Layout", _or_guess(LAYOUTS)),
    "cost_rows": _ListOption("Matrix rows are", _or_guess(COST_ROWS)),
    "header": _ListOption("First row", _or_guess({True: "Headings", False: "An arc"})),
    "zeros": _ListOption("A zero is", _or_guess(ZEROS)),
    "letters": _ListOption("F and T mean", _or_guess(LETTERS, unchosen="Not chosen")),
    "coordinates": _ListOption("Coordinates", _or_guess({"degrees": "Longitude, latitude", "plane": "Plain x, y"})),
    "decimal": _ListOption("Decimal mark", _or_guess(DECIMALS)),
    "encoding": _ListOption("Encoding", _or_guess(ENCODINGS)),
}
_TYPED = {
    "bbox": _TypedOption("Cut to", "west, south, east, north", read_box),
    "speed": _TypedOption("Speed, km/h", "where a line has none", _speed),
    "tolerance": _TypedOption("Join within, m", "as stated below", _tolerance),
    "crs": _TypedOption("Projection", "as the file says, or EPSG:…", str),
}
_SWITCHES = {
    "two_way": _Label("Every row is a two-way road"),
    "one_way": _Label("Every line is one arc", "Where no attribute gives directions"),
    "ignore_tags": _Label("Keep every line, for any traffic", "Do not apply OpenStreetMap's tags"),
    "ignore_levels": _Label("Join lines at different levels", "A bridge then meets the road beneath"),
    "loose_ends": _Label("Do not join ends to sides", "Where a line ends on another, between two of its vertices"),
    "largest": _Label("Keep only the largest piece", "The others are marked on the map"),
    "ignore_restrictions": _Label("Ignore turn rules and barriers", "Routes may then make turns that are banned"),
    "merge_ids": _Label("Merge ids that look alike", "Those that differ only in case or spacing"),
    "skip_bad_rows": _Label("Skip bad rows", "Import the rest, and list what was left out"),
}
# These are shown whenever they would have an effect, since nothing in a file need tell that they are called for.
_UNPROMPTED_FOR_TABLES = {"nodes", "coordinates", "decimal", "encoding", "two_way"}
_UNPROMPTED_FOR_LAYERS = {"decimal", "encoding"}


def is_street_extract(reading: Reading) -> bool:
    """An OpenStreetMap extract offers a mode of travel and is no layer. It has no columns to give roles to."""
    return "mode" in reading.extra_options and not _is_map_layer(reading)


def _is_map_layer(reading: Reading) -> bool:
    return "crs" in reading.extra_options


def _offered_fields(reading: Reading) -> set[str]:
    fields = set(reading.extra_options)
    if len(reading.sheets) > 1:
        fields.add("sheet")
    if reading.bad_rows:
        fields.add("skip_bad_rows")
    if is_street_extract(reading):
        return fields
    unprompted = _UNPROMPTED_FOR_LAYERS if _is_map_layer(reading) else _UNPROMPTED_FOR_TABLES
    return fields | (unprompted & reading.heeded_options) | {"costs"}


class OptionsForm(QWidget):
    """Calls ``changed`` with a field and its new value. ``refused`` says why a typed value cannot be read."""

    refused = Signal(str)

    def __init__(self, changed: Callable[[str, object], None]) -> None:
        super().__init__()
        self._changed = changed
        self._form = layouts.form({})
        self._file_buttons = {field: self._add_file_button(field, label) for field, label in _FILES.items()}
        self._lists = {field: self._add_list(field, option) for field, option in _LISTS.items()}
        self._route_by = controls.Choice(
            "Route by", {"travel_time": "Travel time", "length": "Length"}, lambda name: changed("scenarios", [name])
        )
        self._form.addRow("Route by", self._route_by)
        self._entries = {field: self._add_entry(field, option) for field, option in _TYPED.items()}
        switches = {field: self._add_switch(field, label) for field, label in _SWITCHES.items()}
        self._controls: dict[str, QWidget] = {**self._file_buttons, **self._lists, **self._entries, **switches}
        self.setLayout(layouts.column(self._form, None))
        self.setFixedWidth(self.fontMetrics().horizontalAdvance("Decimal mark Central European (1250)") + 50)

    def show_offers(self, reading: Reading, options: ImportOptions) -> None:
        """Show the options that the files give cause for, and those that are in use."""
        self._lists["sheet"].offer(_or_guess({name: name for name in reading.sheets}))
        self._lists["mode"].offer({None: "Any", **MODES} if reading.suits_one_mode else MODES)
        self._lists["mode"].show_key(options.mode)
        self._form.setRowVisible(self._route_by, is_street_extract(reading))
        offered = _offered_fields(reading)
        defaults = ImportOptions()
        for field, control in self._controls.items():
            in_use = getattr(options, field) != getattr(defaults, field)
            self._form.setRowVisible(control, field in offered or in_use)

    def _add_file_button(self, field: str, label: _Label) -> QPushButton:
        button = controls.button("Choose a file…", partial(self._choose_file, field))
        self._form.addRow(label.title, controls.named(button, label.title, label.help_text))
        return button

    def _add_list(self, field: str, option: _ListOption) -> controls.Choice:
        choice = controls.Choice(option.title, option.titles, partial(self._changed, field))
        self._form.addRow(option.title, choice)
        return choice

    def _add_entry(self, field: str, option: _TypedOption) -> controls.Entry:
        entry = controls.Entry(option.title, partial(self._enter, field))
        entry.setPlaceholderText(option.placeholder)
        self._form.addRow(option.title, entry)
        return entry

    def _add_switch(self, field: str, label: _Label) -> QWidget:
        box = controls.check_box(label.title, partial(self._changed, field), label.help_text)
        self._form.addRow(box)
        return box

    def _choose_file(self, field: str) -> None:
        paths = dialogs.files_to_open(self.window(), _FILES[field].title, f"Tables ({networks.PATTERNS})")
        if paths:
            self._file_buttons[field].setText(controls.shorten(paths[0].name).replace("&", "&&"))
            self._changed(field, paths[0])

    def _enter(self, field: str, text: str) -> None:
        self._entries[field].show_value(text)
        try:
            value = _TYPED[field].parse(text) if text.strip() else None
            self._changed(field, value)
        except ChoquetError as error:
            self.refused.emit(str(error))
