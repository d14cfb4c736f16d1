"""A capacity given event by event, possibly with blanks."""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np

from choquet_gui.core import limits
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import events, table_checks, values
from choquet_gui.core.model.capacity import TOLERANCE, Capacity, Total, Violations
from choquet_gui.core.model.values import Floats, Ints, Typed

_MOST_CELLS_TIDIED = 1024
"""Fractions are looked for cell by cell, so a larger table keeps its decimals."""


class Table(Capacity):
    """A capacity that lists v of every event.

    ``cells`` holds v by bit mask, with NaN where it is blank. ``written`` holds the cells that were typed as text.
    """

    kind = "table"
    fields = ("values",)

    def __init__(self, cells: Floats, written: Mapping[int, str] | None = None) -> None:
        self.cells = cells
        self.cells.flags.writeable = False
        self.written = dict(written or {})

    @classmethod
    def blank(cls, size: int) -> Self:
        """A table that holds only v(∅) = 0 and v(S) = 1."""
        _check_size(size)
        cells = np.full(1 << size, np.nan)
        cells[0] = 0
        cells[-1] = 1
        return cls(cells)

    @classmethod
    def computed(cls, cells: Floats) -> Self:
        """A table of computed values. In a small one, thirds and the like are written as fractions."""
        rounded = cells.round(6)
        # Adding zero turns −0 into 0.
        cells = np.where(abs(cells - rounded) < values.ROUNDING_ERROR, rounded, cells) + 0.0
        cells[0] = 0
        cells[-1] = 1
        if len(cells) > _MOST_CELLS_TIDIED:
            return cls(cells)
        filled = np.flatnonzero(~np.isnan(cells)).tolist()
        tidied = values.tidy_all(cells[filled].tolist())
        return cls(cells).with_cells(dict(zip(filled, tidied, strict=True)))

    @classmethod
    def read(cls, spec: Mapping[str, Any], scenarios: Sequence[str]) -> Self:
        blank = cls.blank(len(scenarios))
        cells: dict[int, Typed | None] = {}
        for index, entry in enumerate(values.items(spec["values"], "capacity.values")):
            place = f"capacity.values[{index}]"
            event = events.read(values.record(entry, place, "event")["event"], scenarios, place)
            place += f", event {events.show(event, scenarios)}"
            if event in cells:
                raise ChoquetError(f"{place}: the event is listed twice. Keep one of its values.")
            given = values.record(entry, place, "value")["value"]
            cells[event] = None if given is None or given == "" else values.typed(given, place)
        for event, fixed in ((0, 0), (events.everything(len(scenarios)), 1)):
            given = cells.pop(event, None)
            if given is not None and abs(values.real(given) - fixed) > TOLERANCE:
                shown = events.show(event, scenarios)
                raise ChoquetError(f"capacity.values: v({shown}) is {given}. For every capacity it must be {fixed}.")
        return blank.with_cells(cells)

    @classmethod
    def like(cls, other: Capacity) -> Self:
        _check_size(other.size)
        return cls.computed(other.table())

    def to_dict(self, scenarios: Sequence[str]) -> dict[str, Any]:
        # The last event is that of all scenarios, whose v goes without saying.
        listed = [event for event in events.by_size(self.size)[:-1].tolist() if not math.isnan(self.cells[event])]
        rows = [{"event": events.names(event, scenarios), "value": self.cell(event)} for event in listed]
        return {"kind": self.kind, "values": rows}

    @property
    def size(self) -> int:
        return events.scenario_count(self.cells)

    def cell(self, event: int) -> Typed | None:
        """A value as it was typed, or None where the cell is blank."""
        value = float(self.cells[event])
        return None if math.isnan(value) else self.written.get(event, values.plain(value))

    def with_cells(self, changes: Mapping[int, Typed | None]) -> Self:
        """A copy with new values for some events. None makes a cell blank."""
        cells = self.cells.copy()
        written = dict(self.written)
        for event, value in changes.items():
            cells[event] = np.nan if value is None else values.real(value)
            written.pop(event, None)
            if isinstance(value, str):
                written[event] = value
        return type(self)(cells, written)

    def formula(self, total: Total) -> Floats:
        return self.cells[total(2.0 ** np.arange(self.size)).astype(np.int64)]

    def extended(self, count: int = 1) -> Self:
        size = self.size + count
        _check_size(size)
        added = events.totals(np.full(count, 1 / size))
        return self.computed((added[:, None] + self.cells * (1 - count / size)).ravel())

    def without(self, scenario: int, *more: int) -> Self:
        removed = sum(1 << index for index in (scenario, *more))
        kept = self.cells[(np.arange(len(self.cells)) & removed) == 0]
        v_of_the_rest = kept[-1]
        if np.isnan(v_of_the_rest):
            return self.computed(kept)
        if v_of_the_rest <= TOLERANCE:
            # No belief is left to scale up, so the scenarios become equally likely.
            size = self.size - 1 - len(more)
            return self.computed(events.totals(np.full(size, 1 / size)))
        return self.computed(kept / v_of_the_rest)

    def blanks(self) -> list[int]:
        """The events that have no value, smallest first."""
        if not np.isnan(self.cells).any():
            return []
        order = events.by_size(self.size)
        return list(order[np.isnan(self.cells[order])].tolist())

    def defect(self, scenarios: Sequence[str]) -> str | None:
        blanks = self.blanks()
        if not blanks:
            return None
        named = ", ".join(events.show(event, scenarios) for event in blanks[:3])
        more = f" and {len(blanks) - 3:,} more" if len(blanks) > 3 else ""
        return f"The capacity is blank for {named}{more}. Give every event a value."

    @cached_property
    def monotonicity_violations(self) -> Violations:
        return table_checks.monotonicity_violations(self.cells)

    @cached_property
    def concavity_violations(self) -> Violations:
        return table_checks.concavity_violations(self.cells)


def neighbouring_pairs(size: int) -> Iterable[tuple[Ints, Ints]]:
    """All pairs of events C ∪ {i}, C ∪ {j}, in one batch for each i < j. Concavity on these implies it on all."""
    for i, j in itertools.combinations(range(size), 2):
        common = table_checks.events_lacking(np.arange(1 << (size - 2)), i, j)
        yield common | (1 << i), common | (1 << j)


def _check_size(size: int) -> None:
    if size > limits.TABLE_SCENARIOS:
        raise ChoquetError(
            f"capacity: a table holds up to {limits.TABLE_SCENARIOS} scenarios, not {size}. "
            f"Choose another kind of capacity; they hold up to {limits.SCENARIOS:,}."
        )
