"""Opening a GeoPackage, a Shapefile or GeoJSON.

GDAL is only ever given a copy, under a name of our making and tied to one driver. So no file can lead it to another
file or to the network, as a virtual data set or a linked coordinate system would.
"""

import contextlib
import io
import json
import re
import tempfile
import warnings
import zipfile
import zlib
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyogrio
import pyogrio.raw
import pyproj
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from choquet_gui.core import limits
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import files
from choquet_gui.core.formats.maps import coordinate_systems
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.formats.tabular.columns import Column
from choquet_gui.core.model import values
from choquet_gui.core.model.network import Objects

SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")
"""The suffixes of the files that belong to a .shp file."""
_SHAPEFILE_START = b"\x00\x00\x27\x0a\x00"
_CRS_CODE = re.compile(r"(?i)(urn:ogc:def:crs:|epsg:|ogc:)[\w:.]+")


class Layer(NamedTuple):
    """A Shapely geometry and a row of attributes for each feature. ``name`` is for messages."""

    name: str
    geometries: Objects
    attributes: pa.Table
    crs: pyproj.CRS | None

    def columns(self) -> dict[str, Column]:
        """The attributes as the columns of a table."""
        names = self.attributes.column_names
        return {name: _column(name, cells) for name, cells in zip(names, self.attributes.columns, strict=True)}


def _column(name: str, cells: pa.ChunkedArray) -> Column:
    if pa.types.is_floating(cells.type):
        return Column.of_numbers(np.asarray(cells.cast(pa.float64()).fill_null(np.nan)))
    if pa.types.is_nested(cells.type) or pa.types.is_binary(cells.type):
        return Column.of(["" if cell is None else str(cell) for cell in cells.to_pylist()])
    text = cells.cast(pa.string()).fill_null("")
    try:
        text.validate(full=True)
    except pa.ArrowInvalid as error:
        raise ChoquetError(f"The attribute '{name}' is not UTF-8 text. Choose its encoding (--encoding).") from error
    return Column(pc.utf8_trim_whitespace(text))


def read(path: Path, reading: Reading, kind: str) -> Layer:
    """Read a layer. ``kind`` is "LineString" or "Polygon": of several layers, the one that holds those is taken."""
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        dataset = _copy(path, Path(folder), reading)
        try:
            layer = _layer_to_read(path, dataset, kind, reading)
            limits.check_size(arcs=pyogrio.read_info(dataset, layer)["features"])
            encoding = reading.options.encoding if dataset.endswith(".shp") else None
            metadata, table = pyogrio.read_arrow(dataset, layer, encoding=encoding, return_fids=kind == "Point")
            geometry_column = metadata["geometry_name"] or "wkb_geometry"
            geometries = _geometries(table[geometry_column], dataset, layer)
        except ChoquetError:
            raise
        except (DataSourceError, DataLayerError, KeyError, ValueError, OSError, NotImplementedError) as error:
            cause = str(error).replace(folder, "")[:200]
            raise ChoquetError(
                f"{path.name}: no layer of a map can be read from it ({cause}). Save it again."
            ) from error
    name = path.name if layer is None else f"{path.name}, layer '{layer}'"
    crs = coordinate_systems.parse(reading.options.crs or metadata["crs"], name)
    return Layer(name, geometries, table.drop_columns([geometry_column]), crs)


def _geometries(wkb: pa.ChunkedArray, dataset: str, layer: str | None) -> Objects:
    """A Shapely geometry or None for each feature. Shapely has no curves, so GDAL makes short segments of those."""
    with contextlib.suppress(NotImplementedError):
        geometries = shapely.from_wkb(wkb.to_numpy(zero_copy_only=False), on_invalid="ignore")
        if np.count_nonzero(shapely.is_missing(geometries)) == wkb.null_count:
            return geometries
    _, _, straightened, _ = pyogrio.raw.read(dataset, layer, columns=[])
    return shapely.from_wkb(straightened, on_invalid="ignore")


def _layer_to_read(path: Path, dataset: str, kind: str, reading: Reading) -> str | None:
    """The layer's name, or None if there is no choice."""
    geometry_types = dict(pyogrio.list_layers(dataset).tolist())
    names = list(geometry_types)
    if len(names) <= 1:
        return None
    likely = [name for name, held in geometry_types.items() if kind in (held or "") or held == "Unknown"]
    if "network" in likely:
        # An export of ours may have layers of routes beside it.
        likely = ["network"]
    if likely == ["lines", "multilinestrings"]:
        # GDAL writes OpenStreetMap's ways to the first, and its bus routes and the like to the second.
        likely = ["lines"]
    return _choose(path, names, likely or [names[0]], reading)


def _choose(path: Path, names: list[str], likely: list[str], reading: Reading) -> str:
    """The layer that the user asked for, or else the only likely one."""
    reading.sheets = names
    asked = reading.options.sheet
    if asked in names or (asked is None and len(likely) == 1):
        return asked or likely[0]
    cause = "it has several layers" if asked is None else f"there is no layer {values.quote(asked)}"
    raise ChoquetError(f"{path.name}: {cause}. Choose one of {values.some(names, 30)} (--layer).")


def _copy(path: Path, folder: Path, reading: Reading) -> str:
    """Copy a file into an empty folder, and return the name by which GDAL is to open it."""
    data = files.read_bytes(path, reading.tick)
    parts = None
    if data.startswith(b"PK\x03\x04"):
        data, parts = _unzipped(path, data, reading)
    if data.startswith(b"SQLite format 3"):
        copy = folder / "layer.gpkg"
        copy.write_bytes(data)
        return f'GPKG:"{copy}"'
    if not data.startswith(_SHAPEFILE_START):
        copy = folder / "layer.geojson"
        copy.write_bytes(_geojson_without_links(path, data, reading))
        return f"GeoJSON:{copy}"
    reading.extra_options.add("encoding")
    if parts is None:
        parts = _parts_beside(path, reading)
    if ".shx" not in parts:
        raise ChoquetError(f"{path.name}: its .shx file is not beside it. A Shapefile is several files of one name.")
    for suffix, content in (parts | {".shp": data}).items():
        (folder / f"layer{suffix}").write_bytes(content)
    return str(folder / "layer.shp")


def _parts_beside(path: Path, reading: Reading) -> dict[str, bytes]:
    """The contents of a Shapefile's other files, by suffix."""
    parts = {}
    for neighbour in path.parent.glob("*"):
        suffix = neighbour.suffix.casefold()
        if neighbour.stem == path.stem and suffix in SHAPEFILE_PARTS:
            parts[suffix] = files.read_bytes(neighbour, reading.tick)
    return parts


def _unzipped(path: Path, data: bytes, reading: Reading) -> tuple[bytes, dict[str, bytes]]:
    """The contents of the chosen layer's file in an archive and, by suffix, those of a Shapefile's other files."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            files.check_length(path, sum(member.file_size for member in archive.infolist()))
            names = [name for name in archive.namelist() if not name.startswith("__MACOSX")]
            members = {PurePosixPath(name.casefold()): name for name in names}
            main = _main_member(path, members, reading)
            parts = {}
            for suffix in SHAPEFILE_PARTS:
                if name := members.get(main.with_suffix(suffix)):
                    parts[suffix] = archive.read(name)
            return archive.read(members[main]), parts
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, StopIteration, OSError) as error:
        raise ChoquetError(f"{path.name}: the archive is damaged or locked ({error}). Pack it again.") from error


def _main_member(path: Path, members: dict[PurePosixPath, str], reading: Reading) -> PurePosixPath:
    """The key of the layer to read. ``members`` gives an archive's names by their lower-case paths."""
    layers = {
        PurePosixPath(name).stem: key for key, name in members.items() if key.suffix in (".shp", ".gpkg", ".geojson")
    }
    if len(layers) <= 1:
        return next(iter(layers.values()))
    names = list(layers)
    roads = [name for name in names if "road" in name.casefold()]
    return layers[_choose(path, names, roads or names, reading)]


def _geojson_without_links(path: Path, data: bytes, reading: Reading) -> bytes:
    text = reading.decoded(path, data, reading.options.encoding)
    with files.naming(path):
        try:
            document = json.loads(text, object_hook=_with_plain_crs)
            del text
            _mend_feature_types(document)
            return json.dumps(document).encode()
        except (json.JSONDecodeError, RecursionError) as error:
            raise ChoquetError(f"contents: this is not valid GeoJSON ({error}). Save it again.") from error


def _mend_feature_types(document: Any) -> None:
    """GDAL drops, without a word, each member of a collection whose type is missing or is not exactly "Feature"."""
    if not isinstance(document, dict) or not isinstance(document.get("features"), list):
        return
    for feature in document["features"]:
        if isinstance(feature, dict) and "geometry" in feature:
            feature["type"] = "Feature"


def _with_plain_crs(fields: dict[str, Any]) -> dict[str, Any]:
    """A JSON object whose "crs", if it has one, is reduced to a code. Raises for any other kind, such as a link."""
    for key, crs in fields.items():
        if key.casefold() != "crs" or not isinstance(crs, dict):
            continue
        properties = crs.get("properties")
        code = properties.get("name") if isinstance(properties, dict) else None
        if not _CRS_CODE.fullmatch(str(code)):
            raise ChoquetError("crs: it points elsewhere, which is not followed. Remove it, and name it (--crs).")
        fields[key] = {"type": "name", "properties": {"name": code}}
    return fields
