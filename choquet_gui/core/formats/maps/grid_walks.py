"""The cells of a grid that straight segments pass through."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from choquet_gui.core.model.values import Floats, Ints

_CROSSINGS_PER_BATCH = 1 << 18
"""Crossings of the grid that are handled at once. More take more memory, and make a cancellation wait longer."""


class Passages(NamedTuple):
    """A row for each passage of a segment through a cell.

    ``cells`` has the column and the row. ``entries`` and ``exits`` are shares of the segment's length.
    """

    segments: Ints
    cells: Ints
    entries: Floats
    exits: Floats


def passages(starts: Floats, ends: Floats, size: Ints) -> Iterator[Passages]:
    """The passages through a grid of ``size`` columns and rows, in batches. Points are fractional columns and rows."""
    # Grid lines outside the grid do not matter, so a segment's range of cells stops just beyond it.
    lowest_cells = np.floor(np.minimum(starts, ends)).clip(-1, size)
    highest_cells = np.floor(np.maximum(starts, ends)).clip(-1, size)
    near = np.flatnonzero(((highest_cells >= 0) & (lowest_cells < size)).all(axis=1))
    crossings = (highest_cells - lowest_cells).astype(np.int64)
    for batch in _batches(near, crossings):
        segments, shares = _crossing_shares(starts[batch], ends[batch], lowest_cells[batch], crossings[batch])
        # Between one crossing of a grid line and the next, a segment is inside one cell, which the point halfway tells.
        steps = np.flatnonzero((np.diff(segments) == 0) & (np.diff(shares) > 0))
        segments = batch[segments[steps]]
        entries = shares[steps]
        exits = shares[steps + 1]
        cells = np.floor(along(starts[segments], ends[segments], (entries + exits) / 2))
        inside = ((cells >= 0) & (cells < size)).all(axis=1)
        yield Passages(segments[inside], cells[inside].astype(np.int64), entries[inside], exits[inside])


def along(starts: Floats, ends: Floats, shares: Floats) -> Floats:
    """The point of each segment at a share of its length."""
    return starts + shares[:, None] * (ends - starts)


def _batches(segments: Ints, crossings: Ints) -> list[Ints]:
    """The segments, in runs of about equal work. A segment's two ends count as crossings too."""
    batch_of_segment = np.cumsum(crossings[segments].sum(axis=1) + 2) // _CROSSINGS_PER_BATCH
    return np.split(segments, np.flatnonzero(np.diff(batch_of_segment)) + 1)


def _crossing_shares(starts: Floats, ends: Floats, lowest_cells: Floats, crossings: Ints) -> tuple[Ints, Floats]:
    """Where each segment begins, crosses a grid line and ends, in order: the segment, and the share of its length."""
    count = len(starts)
    segment_parts = [np.arange(count), np.arange(count)]
    share_parts = [np.zeros(count), np.ones(count)]
    for axis, counts in enumerate(crossings.T):
        segments = np.repeat(np.arange(count), counts)
        rank_in_segment = np.arange(len(segments)) - np.repeat(np.cumsum(counts) - counts, counts)
        grid_lines = lowest_cells[segments, axis] + 1 + rank_in_segment
        start = starts[segments, axis]
        segment_parts.append(segments)
        share_parts.append((grid_lines - start) / (ends[segments, axis] - start))
    segments = np.concatenate(segment_parts)
    shares = np.concatenate(share_parts)
    order = np.lexsort((shares, segments))
    return segments[order], shares[order]
