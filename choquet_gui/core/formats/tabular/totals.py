"""Rows of totals or means at the foot or the head of a table of arcs, which have figures where the ends would be."""

from functools import cached_property

import numpy as np

from choquet_gui.core.formats.tabular import summaries
from choquet_gui.core.formats.tabular.columns import Column
from choquet_gui.core.formats.tabular.ends import Ends
from choquet_gui.core.formats.tabular.source import Source
from choquet_gui.core.model.values import Floats

_MOST_ROWS = 5
"""So many rows at the foot are looked at: enough for a total, a mean, a median, a least and a greatest."""


def faults(source: Source, ends: Ends, cost_columns: list[str], mark: str) -> dict[int, str]:
    """A message for each row whose costs sum up the other rows, and that gives some other sign of being no arc."""
    row_count = len(source)
    if source.row_word != "row" or row_count < 3:
        return {}
    signs = _Signs(source, ends)
    first = 1 if signs.of_row(0, slice(1, row_count)) else 0
    foot = range(max(first + 2, row_count - _MOST_ROWS), row_count)
    # The rows above a summary may be summaries too, so each of them is tried as the end of the arcs.
    trials = [(row, slice(first, stop)) for row in foot for stop in range(foot.start, row + 1)]
    if first:
        trials.append((0, slice(1, row_count)))
    messages = {}
    for row, body in trials:
        if likely := signs.of_row(row, body):
            costs = np.column_stack([source.columns[name].numbers(mark) for name in cost_columns])
            for statistic in likely.intersection(summaries.of_rows(costs[row], costs[body])):
                messages[row] = f"{source.place(row)}: it is the {statistic} of the other rows, and no arc. Remove it."
    return messages


class _Signs:
    """What a row's ends and words suggest that it is, whatever its costs."""

    def __init__(self, source: Source, ends: Ends) -> None:
        self._text_columns = [
            column for column in source.columns.values() if column.is_written and column.plain is None
        ]
        self._ends = ends
        self._visits = np.bincount(np.append(ends.tails, ends.heads), minlength=len(ends.ids))

    def of_row(self, row: int, body: slice) -> set[str]:
        """The statistics of the rows in ``body`` that this row may well hold."""
        tail, head = self._ends.tails[row], self._ends.heads[row]
        if np.isin([tail, head], self._ends.listed).all():
            return set()
        cells = [column[row] for column in self._text_columns]
        statistics = {statistic for cell in cells if (statistic := summaries.labelled(cell))}
        is_alone = self._visits[tail] == self._visits[head] == (2 if tail == head else 1)
        # In a smaller table, either sign by itself may be chance.
        is_large = body.stop - body.start > 2
        if is_alone and is_large:
            # An arc that meets no other may well cost the mean, but hardly the total.
            statistics.add("total")
        if is_alone or is_large:
            statistics |= self._by_formula(row, body)
        return statistics

    def _by_formula(self, row: int, body: slice) -> set[str]:
        """The statistic whose formula was dragged across the columns of ends too. A total may count the rows there."""
        written = self._end_numbers[row]
        body_ends = self._end_numbers[body]
        if (written == len(body_ends)).all() or np.allclose(written, body_ends.sum(axis=0), rtol=1e-9):
            return {"total"}
        is_fraction = (written != written.round()).any()
        return {"mean"} if is_fraction and np.allclose(written, body_ends.mean(axis=0), atol=0.051) else set()

    @cached_property
    def _end_numbers(self) -> Floats:
        """Each row's two ids as numbers, or NaN."""
        ids = Column.of(self._ends.ids)
        numbers = np.fmin(ids.numbers("point"), ids.numbers("comma")) if ids.plain is None else ids.plain
        return np.column_stack([numbers[self._ends.tails], numbers[self._ends.heads]]).clip(-1e100, 1e100)
