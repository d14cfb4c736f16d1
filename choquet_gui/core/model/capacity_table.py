"""A capacity given event by event, possibly with blanks, and the checks that such a table needs."""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from choquet_gui.core import limits
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import events, values
from choquet_gui.core.model.capacity import TOLERANCE, Capacity, Total, Violations
from choquet_gui.core.model.values import Floats, Ints, Typed

_SPELLED_OUT = 20


class Table(Capacity):
    """``cells`` holds v by bit mask, NaN where blank; ``written`` holds the cells typed as text."""

    kind = "table"
    fields = ("values",)

    def __init__(self, cells: Floats, written: Mapping[int, str] | None = None) -> None:
        self.cells = cells
        self.cells.flags.writeable = False
        self.written = dict(written or {})

    @classmethod
    def blank(cls, size: int) -> Self:
        _check_size(size)
        cells = np.full(1 << size, np.nan)
        cells[0], cells[-1] = 0, 1
        return cls(cells)

    @classmethod
    def computed(cls, cells: Floats) -> Self:
        """A table of computed values. In a small one, thirds and the like are written as fractions."""
        cells = np.where(abs(cells - cells.round(6)) < 1e-14, cells.round(6), cells) + 0.0
        cells[0], cells[-1] = 0, 1
        known = np.flatnonzero(~np.isnan(cells)).tolist() if len(cells) <= 1024 else []
        return cls(cells).with_cells(dict(zip(known, values.tidy_all(cells[known].tolist()), strict=True)))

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
        listed = [event for event in events.by_size(self.size)[:-1].tolist() if not math.isnan(self.cells[event])]
        rows = [{"event": [scenarios[i] for i in events.members(e)], "value": self.cell(e)} for e in listed]
        return {"kind": self.kind, "values": rows}

    @property
    def size(self) -> int:
        return len(self.cells).bit_length() - 1

    def cell(self, event: int) -> Typed | None:
        """A value as it was typed, or None where the cell is blank."""
        value = float(self.cells[event])
        return None if math.isnan(value) else self.written.get(event, values.plain(value))

    def with_cells(self, changes: Mapping[int, Typed | None]) -> Self:
        cells, written = self.cells.copy(), dict(self.written)
        for event, value in changes.items():
            cells[event] = np.nan if value is None else values.real(value)
            written.pop(event, None)
            if isinstance(value, str):
                written[event] = value
        return type(self)(cells, written)

    def formula(self, total: Total) -> Floats:
        return self.cells[total(2.0 ** np.arange(self.size)).astype(np.int64)]

    def extended(self, count: int = 1) -> Self:
        _check_size(size := self.size + count)
        added = events.totals(np.full(count, 1 / size))
        return self.computed((added[:, None] + self.cells * (1 - count / size)).ravel())

    def without(self, scenario: int, *more: int) -> Self:
        kept = self.cells[np.arange(len(self.cells)) & sum(1 << at for at in (scenario, *more)) == 0]
        if kept[-1] <= TOLERANCE:
            size = self.size - 1 - len(more)
            return self.computed(events.totals(np.full(size, 1 / size)))
        return self.computed(kept if np.isnan(kept[-1]) else kept / kept[-1])

    def blanks(self) -> list[int]:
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
        # A blank cell passes on the largest value below it, so that it hides no conflict.
        floor, source = self.cells.copy(), np.arange(len(self.cells))
        blank = np.isnan(floor)
        floor[blank] = -np.inf
        for _ in range(self.size if blank.any() else 0):
            lifted = False
            for i in range(self.size):
                (low, high), (origin, heir) = _halves(floor, i), _halves(source, i)
                lifts = _halves(blank, i)[1] & (low > high)
                high[lifts], heir[lifts] = low[lifts], origin[lifts]
                lifted |= lifts.any()
            if not lifted:
                break
        faults = []
        for i in range(self.size):
            excess = (_halves(floor, i)[0] - _halves(self.cells, i)[1]).ravel()
            at = np.flatnonzero(excess > TOLERANCE)
            smaller = _spread(at, i)
            faults.append((source[smaller], smaller | 1 << i, excess[at]))
        return _collect(faults)

    @cached_property
    def concavity_violations(self) -> Violations:
        # Concavity holds for all pairs of events once it holds for those that differ by one scenario each.
        faults = []
        for j in range(self.size):
            gains = np.subtract(*_halves(self.cells, j)[::-1]).ravel()
            for i in range(j):
                excess = np.subtract(*_halves(gains, i)[::-1]).ravel()
                at = np.flatnonzero(excess > TOLERANCE)
                common = _spread(at, i, j)
                faults.append((common | 1 << i, common | 1 << j, excess[at]))
        return _collect(faults)


def _halves(table: NDArray[Any], scenario: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """Views of the events without a scenario, and of the same events with it."""
    pairs = table.reshape(-1, 2, 1 << scenario)
    return pairs[:, 0], pairs[:, 1]


def _spread(found: Ints, *scenarios: int) -> Ints:
    """The n-th events that hold none of these scenarios, which come in increasing order."""
    for i in scenarios:
        found = found & events.everything(i) | found >> i << (i + 1)
    return found


def neighbouring_pairs(size: int) -> Iterable[tuple[Ints, Ints]]:
    """All pairs of events C ∪ {i}, C ∪ {j}, in one batch for each i < j."""
    for i, j in itertools.combinations(range(size), 2):
        common = _spread(np.arange(1 << (size - 2)), i, j)
        yield common | 1 << i, common | 1 << j


def _collect(faults: Sequence[tuple[Ints, Ints, Floats]]) -> Violations:
    if not any(len(excess) for _, _, excess in faults):
        return Violations()
    first, second, excess = (np.concatenate(column) for column in zip(*faults, strict=True))
    most = min(_SPELLED_OUT, len(excess))
    top = np.sort(np.argpartition(-excess, most - 1)[:most])
    top = top[np.argsort(-excess[top], kind="stable")]
    worst = list(dict.fromkeys(zip(first[top].tolist(), second[top].tolist(), strict=True)))
    involved = np.flatnonzero(np.bincount(np.concatenate([first, second, first | second, first & second])))
    return Violations(len(excess), worst, frozenset(involved.tolist()) - {0})


def _check_size(size: int) -> None:
    if size > limits.TABLE_SCENARIOS:
        raise ChoquetError(
            f"capacity: a table holds up to {limits.TABLE_SCENARIOS} scenarios, not {size}. "
            f"Choose another kind of capacity; they hold up to {limits.SCENARIOS:,}."
        )
