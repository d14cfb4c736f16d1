"""A capacity table in a spreadsheet.

Each row has a value, and gives its event either in one column or by a mark in a column for each scenario.
"""

import re
from collections.abc import Sequence
from pathlib import Path

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import cells
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.formats.tabular import sheets
from choquet_gui.core.formats.tabular.conventions import find
from choquet_gui.core.formats.tabular.source import Source
from choquet_gui.core.model import events, values
from choquet_gui.core.model.capacity_table import Table
from choquet_gui.core.model.values import Typed

_EVENT = ["event", "events", "set", "subset", "scenarios", "a"]
_VALUE = ["value", "v", "va", "plausibilityv", "plausibility", "capacity"]
_UNMARKED = {"", "0", "no", "false", "-"}


def read(path: Path, scenarios: Sequence[str], reading: Reading) -> Table:
    """The capacity table in a file. Events that the file leaves out stay blank."""
    blank = Table.blank(len(scenarios))
    certain = events.everything(len(scenarios))
    sheet = _read_sheet(path, scenarios, reading)
    value_column = find(sheet.columns, _VALUE) or list(sheet.columns)[-1]
    entries: dict[int, Typed | None] = {}
    for row, text in enumerate(sheet.columns[value_column].cells()):
        event = _event_in_row(sheet, row, scenarios)
        place = sheet.place(row, value_column)
        if event in entries:
            raise ChoquetError(f"{place}: the event {events.show(event, scenarios)} is listed twice. Keep one row.")
        entries[event] = _value(text, event, certain, place) if text else None
    # The values of the empty and the certain event are fixed, so the file's are only checked.
    return blank.with_cells({event: value for event, value in entries.items() if 0 < event < certain})


def _read_sheet(path: Path, scenarios: Sequence[str], reading: Reading) -> Source:
    def is_header(row: Sequence[str]) -> bool:
        gives_events = find(row, _EVENT) or set(scenarios) <= set(row)
        return bool(gives_events and find(row, _VALUE))

    sheet = sheets.read(path, reading, is_header)
    if sheet is None or not len(sheet):
        raise ChoquetError(f"{path.name}: there is no capacity table in it. It needs the columns event and value.")
    sheet.refuse_bad_rows()
    return sheet


def _event_in_row(sheet: Source, row: int, scenarios: Sequence[str]) -> int:
    """A row's event, with a bit for each scenario."""
    if all(name in sheet.columns for name in scenarios):
        marks = [sheet.columns[name][row].casefold() for name in scenarios]
        return sum(1 << scenario for scenario, mark in enumerate(marks) if mark not in _UNMARKED)
    column = find(sheet.columns, _EVENT) or next(iter(sheet.columns))
    names = _listed_names(cells.unguarded(sheet.columns[column][row]), scenarios)
    by_folded_name = {name.casefold(): name for name in scenarios}
    # The paper writes S for the set of all scenarios.
    if names == ["S"] and "s" not in by_folded_name:
        return events.everything(len(scenarios))
    names = [name if name in scenarios else by_folded_name.get(name.casefold(), name) for name in names]
    return events.read(names, scenarios, sheet.place(row, column))


def _listed_names(text: str, scenarios: Sequence[str]) -> list[str]:
    """The names in "{dry, rain}", "dry + rain" or "dry rain". A scenario's own name is never split."""
    if text in scenarios:
        return [text]
    text = text.strip("{}[]()∅ ")
    if text in scenarios:
        return [text]
    names: list[str] = []
    for part in re.split(r"[,;+|&]", text):
        name = part.strip(" '\"")
        names += [name] if name in scenarios else name.split()
    return names


def _value(text: str, event: int, certain: int, place: str) -> Typed:
    # No value exceeds 1, so a comma can only be a decimal mark.
    number = values.from_entry(text.replace(",", ".").removesuffix("%"), place)
    if text.endswith("%"):
        number = values.tidy(values.real(number) / 100)
    if not event and values.real(number):
        raise ChoquetError(f"{place}: the event is empty, so its value must be 0. Name its scenarios.")
    least = 1 if event == certain else 0
    return values.typed(number, place, least, 1)
