"""Opening a GeoPackage, a Shapefile or GeoJSON.

GDAL is only ever given a copy, under a name of our making and tied to one driver. So no file can lead it to another
file or to the network, as a virtual data set or a linked coordinate system would.
"""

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
import pyogrio
import pyproj
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from choquet_gui.core import limits
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import files
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.model import geometry, values
from choquet_gui.core.model.values import Floats

BESIDE = (".shx", ".dbf", ".prj", ".cpg")
_SHAPEFILE = b"\x00\x00\x27\x0a\x00"
DEGREES = "EPSG:4326"


class Layer(NamedTuple):
    """``attributes`` is an Arrow table."""

    name: str
    geometries: Any
    attributes: Any
    crs: Any


def _unzipped(path: Path, data: bytes, reading: Reading) -> tuple[bytes, dict[str, bytes]]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            files.check_length(path, sum(part.file_size for part in archive.infolist()))
            names = {
                PurePosixPath(name.casefold()): name for name in archive.namelist() if not name.startswith("__MACOSX")
            }
            mains = {
                PurePosixPath(name).stem: key
                for key, name in names.items()
                if key.suffix in (".shp", ".gpkg", ".geojson")
            }
            roads = [stem for stem in mains if "road" in stem.casefold()]
            main = mains[
                _choose(path, list(mains), roads or list(mains), reading) if len(mains) > 1 else next(iter(mains))
            ]
            others = {
                suffix: archive.read(names[one]) for suffix in BESIDE if (one := main.with_suffix(suffix)) in names
            }
            return archive.read(names[main]), others
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, StopIteration, OSError) as error:
        raise ChoquetError(f"{path.name}: the archive is damaged or locked ({error}). Pack it again.") from error


def _choose(path: Path, names: list[str], likely: list[str], reading: Reading) -> str:
    reading.sheets, asked = names, reading.options.sheet
    if asked in names or (asked is None and len(likely) == 1):
        return asked or likely[0]
    what = "it has several layers" if asked is None else f"there is no layer {values.quote(asked)}"
    raise ChoquetError(f"{path.name}: {what}. Choose one of {values.some(names, 30)} (--layer).")


def _plain_geojson(path: Path, data: bytes) -> bytes:
    def checked(found: dict[str, Any]) -> dict[str, Any]:
        for crs in (value for key, value in found.items() if key.casefold() == "crs" and isinstance(value, dict)):
            name = crs["properties"].get("name") if isinstance(crs.get("properties"), dict) else None
            if not re.fullmatch(r"(?i)(urn:ogc:def:crs:|epsg:|ogc:)[\w:.]+", str(name)):
                raise ChoquetError("crs: it points elsewhere, which is not followed. Remove it, and name it (--crs).")
            crs.clear()
            crs.update(type="name", properties={"name": name})
        return found

    with files.naming(path):
        try:
            return json.dumps(json.loads(files.decode(data)[0], object_hook=checked)).encode()
        except (json.JSONDecodeError, RecursionError) as error:
            raise ChoquetError(f"contents: this is not valid GeoJSON ({error}). Save it again.") from error


def _copy(path: Path, folder: Path, reading: Reading) -> str:
    """Returns the name by which GDAL is to open it."""
    data, others = files.read_bytes(path, reading.tick), None
    if data.startswith(b"PK\x03\x04"):
        data, others = _unzipped(path, data, reading)
    if data.startswith(b"SQLite format 3"):
        (folder / "layer.gpkg").write_bytes(data)
        return f'GPKG:"{folder / "layer.gpkg"}"'
    if not data.startswith(_SHAPEFILE):
        (folder / "layer.geojson").write_bytes(_plain_geojson(path, data))
        return f"GeoJSON:{folder / 'layer.geojson'}"
    if others is None:
        beside = (one for one in path.parent.glob("*") if one.stem == path.stem and one.suffix.casefold() in BESIDE)
        others = {one.suffix.casefold(): files.read_bytes(one, reading.tick) for one in beside}
    if ".shx" not in others:
        raise ChoquetError(f"{path.name}: its .shx file is not beside it. A Shapefile is several files of one name.")
    for suffix, content in (others | {".shp": data}).items():
        (folder / f"layer{suffix}").write_bytes(content)
    return str(folder / "layer.shp")


def read(path: Path, reading: Reading, kind: str) -> Layer:
    """``kind`` is "LineString" or "Polygon": of several layers, the one that holds those is taken."""
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        name = _copy(path, Path(folder), reading)
        try:
            listed = dict(pyogrio.list_layers(name).tolist())
            likely = [one for one, held in listed.items() if kind in (held or "") or held == "Unknown"]
            likely = ["network"] if "network" in likely else likely
            layer = _choose(path, list(listed), likely or list(listed)[:1], reading) if len(listed) > 1 else None
            limits.check_size(arcs=pyogrio.read_info(name, layer)["features"])
            meta, table = pyogrio.read_arrow(
                name, layer, encoding=reading.options.encoding if name.endswith(".shp") else None
            )
            column = meta["geometry_name"] or "wkb_geometry"
            shapes = shapely.from_wkb(table[column].to_numpy(zero_copy_only=False), on_invalid="ignore")
        except ChoquetError:
            raise
        except (DataSourceError, DataLayerError, KeyError, ValueError, OSError, NotImplementedError) as error:
            cause = str(error).replace(folder, "")[:200]
            raise ChoquetError(
                f"{path.name}: no layer of a map can be read from it ({cause}). Save it again."
            ) from error
    title = path.name if layer is None else f"{path.name}, layer '{layer}'"
    return Layer(title, shapes, table.drop_columns([column]), system(reading.options.crs or meta["crs"], title))


def system(given: Any, name: str) -> Any:
    """A coordinate system that has a place on the globe, or None."""
    try:
        found = pyproj.CRS.from_user_input(given) if given else None
    except pyproj.exceptions.CRSError as error:
        raise ChoquetError(
            f"{name}: the coordinate system {values.quote(str(given))} is unknown. Name one such as EPSG:32617 (--crs)."
        ) from error
    return found if found and (found.is_geographic or found.is_projected) and "ndefined" not in found.name else None


def transformed(points: Floats, source: Any, target: Any) -> Floats:
    """Infinite where a point has no place in the other system."""
    if pyproj.CRS.from_user_input(source).equals(target, ignore_axis_order=True):
        return points
    return np.column_stack(pyproj.Transformer.from_crs(source, target, always_xy=True).transform(*points.T))


def in_degrees(points: Floats, crs: Any, name: str) -> Floats:
    found = transformed(points, crs, DEGREES)
    if not geometry.could_be_degrees(found):
        raise ChoquetError(
            f"{name}: its coordinates do not fit its coordinate system, {crs.name}. Name the right one (--crs)."
        )
    return found
