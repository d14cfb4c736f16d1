"""Opening a GeoTIFF or an ASCII grid, with what it and the files beside it say of its place and its values.

GDAL sees the file alone in a folder, under a name of our making and tied to one driver. So nothing can lead it to
another file or to the network.
"""

import bz2
import contextlib
import gzip
import io
import re
import shutil
import tempfile
import warnings
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import rasterio
from numpy.typing import NDArray
from rasterio.enums import ColorInterp, Interleaving, MaskFlags
from rasterio.errors import RasterioError
from rasterio.windows import Window

from choquet_gui.core import limits
from choquet_gui.core.cancelling import Tick
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import files
from choquet_gui.core.formats.hazard_reading import HazardReading
from choquet_gui.core.formats.maps import ascii_grids, sidecars
from choquet_gui.core.formats.maps.sidecars import BandNotes, Sidecars
from choquet_gui.core.model import depths, values
from choquet_gui.core.model.depths import Gauge
from choquet_gui.core.model.values import Floats

_CACHE_BYTES = 1 << 25
"""For GDAL's decoded blocks. Each is used once, so a larger cache would only take memory."""
_COPY_BYTES = 1 << 22
_UNIT_TAGS = ("units", "unit", "unittype", "depth_unit", "depth_units", "data_units", "vertical_units", "verticalunits")
_NO_DATA_TAGS = ("_fillvalue", "missing_value", "nodata", "nodata_value")


class Band(NamedTuple):
    """``number`` counts from 1. A cell's value is what is stored, times ``scale``, plus ``offset``."""

    number: int
    gauge: Gauge
    scale: float
    offset: float
    no_data: list[float]

    @property
    def title(self) -> str:
        return self.gauge.label or f"band {self.number}"


@dataclass(frozen=True)
class Raster:
    """An open raster. ``crs`` is its coordinate system as it is written, and ``mask`` an open .msk file."""

    name: str
    dataset: rasterio.DatasetReader
    transform: rasterio.Affine
    crs: str | None
    bands: list[Band]
    mask: rasterio.DatasetReader | None

    @property
    def is_coloured(self) -> bool:
        """Whether its bands are the red, green and blue of a picture."""
        return ColorInterp.red in self.dataset.colorinterp and not any(band.gauge.label for band in self.bands)

    def read(self, band: Band, window: Window) -> Floats:
        """A band's values in a window, with NaN where there are no data."""
        stored = self.dataset.read(band.number, window=window)
        cells: Floats = stored.astype(np.result_type(stored.dtype, np.float32), copy=False)
        for mark in band.no_data:
            cells[_is_mark(cells, mark)] = np.nan
        if MaskFlags.per_dataset in self.dataset.mask_flag_enums[band.number - 1]:
            cells[self.dataset.read_masks(band.number, window=window) == 0] = np.nan
        if self.mask is not None:
            cells[self.mask.read(min(band.number, self.mask.count), window=window) == 0] = np.nan
        return cells


def _is_mark(cells: Floats, mark: float) -> NDArray[np.bool_]:
    """Marks such as −3.4e38 are often written with too few digits, so a huge one stands for all huge values."""
    if abs(mark) > 1e30:
        return np.asarray(cells > 1e30 if mark > 0 else cells < -1e30)
    if mark.is_integer():
        return np.asarray(cells == mark)
    return np.asarray(abs(cells - mark) <= abs(mark) * 1e-7)


def bands_decoded_together(dataset: rasterio.DatasetReader) -> int:
    return int(dataset.count) if dataset.interleaving is Interleaving.pixel else 1


@contextlib.contextmanager
def opened(path: Path, reading: HazardReading) -> Iterator[Raster]:
    """Open a raster. A fault that GDAL finds while it is open becomes a ChoquetError too."""
    beside = sidecars.beside(path)
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        stack.enter_context(warnings.catch_warnings(action="ignore"))
        stack.enter_context(rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES, GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR"))
        try:
            dataset = stack.enter_context(_alone(path, folder / "layer.tif", reading.tick))
            mask = None
            if beside.mask:
                mask = stack.enter_context(_alone(beside.mask, folder / "mask.tif", reading.tick))
                if mask.shape != dataset.shape:
                    raise ChoquetError(f"{beside.mask.name} has another size than {path.name}. Remove or remake it.")
            transform = _transform(path, dataset, beside)
            yield Raster(
                path.name, dataset, transform, _crs(dataset, beside), _bands(path, dataset, beside, reading), mask
            )
        except (RasterioError, UnicodeError) as error:
            cause = str(error.__cause__ or error).replace(str(folder), "")[:200]
            raise ChoquetError(f"{path.name}: this is not a sound GeoTIFF ({cause}). Save it again.") from error


@contextlib.contextmanager
def _alone(path: Path, stand_in: Path, tick: Tick) -> Iterator[rasterio.DatasetReader]:
    """Open a file as a GeoTIFF under another name."""
    try:
        _make_stand_in(path, stand_in, tick)
    except (OSError, EOFError, zlib.error) as error:
        raise ChoquetError(f"{path.name}: it cannot be read ({error}). Download or save it again.") from error
    with rasterio.open(stand_in, driver="GTiff") as dataset:
        if dataset.tags(ns="OVERVIEWS"):
            raise ChoquetError(f"{path.name} points at another file, which is not followed. Save it again.")
        if dataset.dtypes[0].startswith("complex"):
            raise ChoquetError(f"{path.name} holds complex numbers. Choose a raster of depths or of classes.")
        rows, columns = dataset.block_shapes[0]
        cell_bytes = max(4, np.dtype(dataset.dtypes[0]).itemsize) * bands_decoded_together(dataset)
        if rows * columns * cell_bytes > limits.RASTER_BLOCK_BYTES:
            raise ChoquetError(
                f"{path.name} is stored in blocks of {columns:,} × {rows:,} cells, which are over the limit of "
                f"{limits.RASTER_BLOCK_BYTES >> 20} MiB. Save it as a tiled GeoTIFF."
            )
        yield dataset


def _make_stand_in(path: Path, stand_in: Path, tick: Tick) -> None:
    """A link to a GeoTIFF, which may be far too large to copy. A packed one is unpacked, and a grid is converted."""
    with open(path, "rb") as file:
        start = file.read(3)
    is_packed = start.startswith((b"\x1f\x8b", b"BZh"))
    with _unpacking(path, start) as stream:
        is_grid = re.match(rb"(?i)(?:\xef\xbb\xbf)?\s*(?:ncols|nrows|[xy]ll|cellsize)", stream.read(1024))
        stream.seek(0)
        if is_grid:
            ascii_grids.to_geotiff(stream, stand_in, path.name, tick)
        elif is_packed:
            with open(stand_in, "wb") as copy:
                while chunk := stream.read(_COPY_BYTES):
                    files.check_length(path, stream.tell())
                    tick()
                    copy.write(chunk)
        else:
            _link(path, stand_in)


def _unpacking(path: Path, start: bytes) -> io.BufferedIOBase:
    if start.startswith(b"\x1f\x8b"):
        return gzip.open(path)
    return bz2.open(path) if start == b"BZh" else open(path, "rb")


def _link(path: Path, link: Path) -> None:
    # Windows allows symbolic links only to some users, and hard ones only within a drive.
    for make in (link.symlink_to, link.hardlink_to):
        with contextlib.suppress(OSError):
            make(path.resolve())
            return
    shutil.copyfile(path, link)


def _transform(path: Path, dataset: rasterio.DatasetReader, beside: Sidecars) -> rasterio.Affine:
    transform = beside.aux_transform or dataset.transform
    if transform.is_identity and beside.world:
        transform = sidecars.world_transform(beside.world)
    if transform.is_identity or transform.is_degenerate or not np.isfinite(transform).all():
        raise ChoquetError(
            f"{path.name} is a picture without a place on the map. Choose a GeoTIFF, or georeference it."
        )
    return transform


def _crs(dataset: rasterio.DatasetReader, beside: Sidecars) -> str | None:
    if beside.aux_crs:
        return beside.aux_crs
    if dataset.crs and (dataset.crs.is_geographic or dataset.crs.is_projected):
        return str(dataset.crs.to_wkt())
    return sidecars.projection(beside.prj) if beside.prj else None


def _bands(path: Path, dataset: rasterio.DatasetReader, beside: Sidecars, reading: HazardReading) -> list[Band]:
    """The bands that hold values. One for transparency is a mask."""
    unit_in_prj = sidecars.unit_of_values(beside.prj) if beside.prj else ""
    bands = []
    for number, colour in zip(dataset.indexes, dataset.colorinterp, strict=True):
        if colour is not ColorInterp.alpha or dataset.count == 1:
            with files.naming(path):
                band = _band(dataset, number, beside, unit_in_prj)
            # A user may know the mark as it is stored, or as it is shown once scaled.
            asked = [float(mark) for mark in reading.hazard.nodata]
            unscaled = [(mark - band.offset) / band.scale for mark in asked if band.scale]
            bands.append(band._replace(no_data=[*band.no_data, *asked, *unscaled]))
    return bands


def _band(dataset: rasterio.DatasetReader, number: int, beside: Sidecars, unit_in_prj: str) -> Band:
    """Each fact comes from the .aux.xml file, or else the raster's own field for it, or else a tag as NetCDF has."""
    notes = beside.bands.get(str(number), BandNotes({}, {}))
    written_tags = dataset.tags() | beside.tags | dataset.tags(number) | notes.tags
    tags = {key.casefold(): text for key, text in written_tags.items()}
    index = number - 1
    label = notes.fields.get("Description") or dataset.descriptions[index] or tags.get("long_name", "")
    unit = notes.fields.get("UnitType") or dataset.units[index] or _first(tags, _UNIT_TAGS)
    gauge = Gauge(
        unit=depths.unit_called(unit) or depths.unit_within(label) or depths.unit_called(unit_in_prj),
        label=label.strip(),
        classes=notes.has_classes or dataset.colorinterp[index] is ColorInterp.palette,
    )
    own_scale = dataset.scales[index] if dataset.scales[index] != 1 else tags.get("scale_factor", 1)
    own_offset = dataset.offsets[index] or tags.get("add_offset", 0)
    marks = [notes.fields.get("NoDataValue"), dataset.nodatavals[index], *map(tags.get, _NO_DATA_TAGS)]
    return Band(
        number,
        gauge,
        scale=values.number(notes.fields.get("Scale", own_scale), "scale"),
        offset=values.number(notes.fields.get("Offset", own_offset), "offset"),
        no_data=_numbers_among(marks),
    )


def _first(tags: Mapping[str, str], keys: tuple[str, ...]) -> str:
    return next((tags[key] for key in keys if tags.get(key)), "")


def _numbers_among(marks: list[str | float | None]) -> list[float]:
    numbers = []
    for mark in marks:
        with contextlib.suppress(ValueError):
            numbers.append(float(str(mark).replace(",", ".")))
    return [number for number in numbers if not np.isnan(number)]
