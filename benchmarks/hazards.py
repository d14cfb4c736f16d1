"""Laying very large rasters over a town."""

import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks import common
from choquet_gui import core
from choquet_gui.core.formats import hazard_layers
from choquet_gui.core.formats.hazard_reading import HazardReading

_TOWN_DEGREES = 0.05
_JUNCTIONS_A_SIDE = 40


class _Case(NamedTuple):
    """A square raster of ``side`` cells and ``degrees``, centred on the town. ``tile`` is None for strips."""

    title: str
    side: int
    degrees: float
    tile: int | None


_CASES = [
    _Case("600², the town alone", 600, 0.06, 256),
    _Case("60,000², a country, in tiles", 60_000, 6, 1024),
    _Case("60,000², a country, in strips", 60_000, 6, None),
    _Case("60,000², a region, in tiles", 60_000, 0.3, 512),
    _Case("20,000², the town alone", 20_000, 0.06, 256),
    _Case("60,000², the town alone", 60_000, 0.06, 1024),
]


def _town() -> core.Instance:
    """A grid of streets round 50° N, 10° E."""
    nodes = np.arange(_JUNCTIONS_A_SIDE**2).reshape(_JUNCTIONS_A_SIDE, -1)
    tails = np.concatenate([nodes[:, :-1].ravel(), nodes[:-1].ravel()])
    heads = np.concatenate([nodes[:, 1:].ravel(), nodes[1:].ravel()])
    shares = np.indices(nodes.shape).reshape(2, -1).T / (_JUNCTIONS_A_SIDE - 1) - 0.5
    xy = shares * _TOWN_DEGREES + np.array([10, 50])
    town = core.Instance.from_arrays(
        np.append(tails, heads), np.append(heads, tails), np.ones((2 * len(tails), 1)), xy=xy
    )
    return replace(town, network=replace(town.network, geographic=True))


def _write(case: _Case, path: Path, seed: int) -> None:
    """Depths in every block over the town, for up to 20,000 cells a side. Other blocks are left out of the file."""
    import rasterio

    cell = case.degrees / case.side
    transform = rasterio.transform.from_origin(10 - case.degrees / 2, 50 + case.degrees / 2, cell, cell)
    blocks = {"tiled": True, "blockxsize": case.tile, "blockysize": case.tile} if case.tile else {"blockysize": 1}
    profile = {"width": case.side, "height": case.side, "count": 1, "dtype": "float32", "crs": "EPSG:4326"}
    wet_side = min(round(0.06 / cell), 20_000)
    first = (case.side - wet_side) // 2
    depths = np.repeat(np.random.default_rng(seed).random((1, wet_side // 20), dtype=np.float32), 20, axis=1)
    with rasterio.open(
        path, "w", "GTiff", transform=transform, compress="deflate", sparse_ok=True, **profile, **blocks
    ) as raster:
        for row in range(first, first + wet_side, 200):
            raster.write(np.repeat(depths, 200, axis=0), 1, window=((row, row + 200), (first, first + wet_side)))


def _lay(path: Path, small: Path) -> tuple[float, int, str]:
    """The small file is read first, so that loading the libraries is not timed. The peak is the whole process's."""
    town = _town()
    hazard_layers.read([small], town, HazardReading())

    def read() -> str:
        try:
            (exposure,) = hazard_layers.read([path], town, HazardReading())
        except core.ChoquetError:
            return "refused"
        return f"{(exposure.levels > 0).sum():,} arcs wet"

    seconds, outcome = common.timed(read)
    return seconds, common.peak_bytes(), outcome


def rasters(seed: int) -> None:
    def rows(folder: Path) -> Iterator[list[object]]:
        paths = [folder / f"{number}.tif" for number in range(len(_CASES))]
        results = []
        for case, path in zip(_CASES, paths, strict=True):
            common.in_child(_write, case, path, seed)
            seconds, peak, outcome = common.in_child(_lay, path, paths[0])
            results.append((seconds, peak))
            small_seconds, small_peak = results[0]
            ratios = f"{seconds / small_seconds:.1f}, {peak / small_peak:.2f}"
            yield [case.title, outcome, f"{seconds:.2f} s", f"{peak / 1e6:.0f} MB", ratios]

    with tempfile.TemporaryDirectory() as folder:
        common.table(["Raster", "Result", "Time", "Peak memory", "Over the first"], rows(Path(folder)))
