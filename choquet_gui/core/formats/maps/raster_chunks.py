"""Dividing a raster into chunks of whole blocks, and the roads into a piece for each chunk that they pass."""

import math
from typing import NamedTuple

import numpy as np
from rasterio.windows import Window

from choquet_gui.core import limits
from choquet_gui.core.cancelling import Tick
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats.maps import grid_walks, raster_files
from choquet_gui.core.formats.maps.raster_files import Raster
from choquet_gui.core.model.values import Floats, Ints

_LEAST_CELLS = 1 << 16
"""Small blocks are read several at a time, up to about this many cells, since each reading has a fixed cost."""


class Segments(NamedTuple):
    """Straight parts of arcs. Their ends are fractional columns and rows of a raster."""

    arcs: Ints
    starts: Floats
    ends: Floats

    def take(self, chosen: Ints) -> "Segments":
        return Segments(self.arcs[chosen], self.starts[chosen], self.ends[chosen])

    @classmethod
    def joined(cls, parts: list["Segments"]) -> "Segments":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))


class Chunks:
    """A raster's chunks, numbered row by row. A file is decoded by the block, so part of one costs as much as all."""

    def __init__(self, raster: Raster, band_count: int) -> None:
        dataset = raster.dataset
        block_rows, block_columns = dataset.block_shapes[0]
        blocks = max(1, _LEAST_CELLS // (block_rows * block_columns))
        across = 1 if block_columns >= dataset.width else math.isqrt(blocks)
        self._name = raster.name
        self._whole = Window(0, 0, dataset.width, dataset.height)
        self._size = np.array([block_columns * across, block_rows * (blocks // across)])
        self._counts = -(-np.array([dataset.width, dataset.height]) // self._size)
        cells = int(np.minimum(self._size, (dataset.width, dataset.height)).prod())
        self.cells_each = cells * max(band_count, raster_files.bands_decoded_together(dataset))
        """The cells that are decoded to read one chunk."""

    def window(self, chunk: int) -> Window:
        row, column = divmod(chunk, int(self._counts[0]))
        width, height = self._size.tolist()
        return Window(column * width, row * height, width, height).intersection(self._whole)

    def within(self, window: Window, most_cells: int) -> list[int]:
        """The chunks that a window overlaps, or none if they have more cells than ``most_cells``."""
        corner = np.array([window.col_off, window.row_off])
        first = corner // self._size
        sides = np.array([window.width, window.height])
        counts = (corner + sides - 1) // self._size - first + 1
        if math.prod(counts.tolist()) * self.cells_each > most_cells:
            return []
        columns, rows = np.indices(counts).reshape(2, -1) + first[:, None]
        return list((rows * self._counts[0] + columns).tolist())

    def pieces(self, segments: Segments, tick: Tick) -> dict[int, Segments]:
        """The segments, cut at the edges of the chunks, by chunk. Raises if those chunks are over the limit."""
        touched = np.zeros(0, dtype=np.int64)
        chunk_parts = []
        piece_parts = []
        for passed in grid_walks.passages(segments.starts / self._size, segments.ends / self._size, self._counts):
            tick()
            columns, rows = passed.cells.T
            chunk_parts.append(rows * self._counts[0] + columns)
            touched = np.union1d(touched, chunk_parts[-1])
            self._check(len(touched))
            arcs, starts, ends = segments.take(passed.segments)
            entries = grid_walks.along(starts, ends, passed.entries)
            piece_parts.append(Segments(arcs, entries, grid_walks.along(starts, ends, passed.exits)))
        chunks = np.concatenate(chunk_parts)
        pieces = Segments.joined(piece_parts)
        order = np.argsort(chunks, kind="stable")
        groups = np.split(order, np.searchsorted(chunks[order], touched))[1:]
        return {chunk: pieces.take(group) for chunk, group in zip(touched.tolist(), groups, strict=True)}

    def _check(self, count: int) -> None:
        if count * self.cells_each > limits.RASTER_CELLS:
            raise ChoquetError(
                f"{self._name}: the blocks that the roads touch hold more than the limit of {limits.RASTER_CELLS:,} "
                "cells. Save it with larger cells or in small tiles, or use a smaller network."
            )
