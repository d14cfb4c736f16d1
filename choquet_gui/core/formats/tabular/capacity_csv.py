"""A capacity table in a spreadsheet: a column of events, or a column of marks for each scenario, and a column of
values.
"""

import re
from collections.abc import Sequence
from pathlib import Path

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import cells
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.formats.tabular import sheets
from choquet_gui.core.formats.tabular.conventions import find
from choquet_gui.core.model import events, values
from choquet_gui.core.model.capacity_table import Table
from choquet_gui.core.model.values import Typed

_EVENT, _VALUE = (
    ["event", "events", "set", "subset", "scenarios", "a"],
    ["value", "v", "va", "plausibilityv", "plausibility", "capacity"],
)
_UNMARKED = {"", "0", "no", "false", "-"}


def _event(text: str, scenarios: Sequence[str], place: str) -> int:
    text = cells.unguarded(text)
    inner = text if text in scenarios else text.strip("{}[]()∅ ")
    names = [inner] if inner in scenarios else [name.strip(" '\"") for name in re.split(r"[,;+|&]", inner)]
    names = [word for name in names for word in ([name] if name in scenarios else name.split())]
    folded = {name.casefold(): name for name in scenarios}
    if names == ["S"] and "s" not in folded:
        return events.everything(len(scenarios))
    return events.read(
        [name if name in scenarios else folded.get(name.casefold(), name) for name in names], scenarios, place
    )


def read(path: Path, scenarios: Sequence[str], reading: Reading) -> Table:
    """Events that the file leaves out stay blank. No value exceeds 1, so a comma in one is a decimal mark."""
    blank = Table.blank(len(scenarios))

    def is_header(row: Sequence[str]) -> bool:
        return bool(find(row, _VALUE) and (find(row, _EVENT) or set(scenarios) <= set(row)))

    sheet = sheets.read(path, reading, is_header)
    if sheet is None or not len(sheet):
        raise ChoquetError(f"{path.name}: there is no capacity table in it. It needs the columns event and value.")
    names = list(sheet.sound().columns)
    event_column, value_column = find(names, _EVENT) or names[0], find(names, _VALUE) or names[-1]
    found: dict[int, Typed | None] = {}
    for row, text in enumerate(sheet.columns[value_column].cells()):
        if set(scenarios) <= set(names):
            event = sum(
                1 << at for at, name in enumerate(scenarios) if sheet.columns[name][row].casefold() not in _UNMARKED
            )
        else:
            event = _event(sheet.columns[event_column][row], scenarios, sheet.place(row, event_column))
        place, sure = sheet.place(row, value_column), event == events.everything(len(scenarios))
        if event in found:
            raise ChoquetError(f"{place}: the event {events.show(event, scenarios)} is listed twice. Keep one row.")
        number = values.from_entry(text.replace(",", ".").removesuffix("%"), place) if text else None
        number = values.tidy(values.real(number) / 100) if number is not None and text.endswith("%") else number
        if not event and number is not None and values.real(number):
            raise ChoquetError(f"{place}: the event is empty, so its value must be 0. Name its scenarios.")
        found[event] = None if number is None else values.typed(number, place, int(sure), 1)
    return blank.with_cells({event: value for event, value in found.items() if 0 < event < len(blank.cells) - 1})
