"""What a file is, by its first bytes."""

import bz2
import codecs
import gzip
import re
import zipfile
import zlib
from pathlib import Path

from choquet_gui.core.errors import ChoquetError

OSM = "osm"
LAYER = "layer"
RASTER = "raster"

_HEAD_BYTES = 8192
# Whatever may come before the name of an XML file's root element.
_XML = rb"(?s)(?:\xef\xbb\xbf)?\s*(?:<\?.*?\?>\s*|<!--.*?-->\s*|<!DOCTYPE[^>]*>\s*)*<"
# An instance may carry GeoJSON in fields of its own.
_OUTSIDE_AN_INSTANCE = rb'(?s)(?:\xef\xbb\xbf)?\s*\{(?!.*"choquet-instance")(?:(?!"(?:arcs|nodes)"\s*:).)*?'
_GEOJSON_TYPE = rb'"type"\s*:\s*"(?:Feature(?:Collection)?|(?:Multi)?(?:Polygon|LineString))"'
_MAP_KINDS = {
    rb"(?s).{4}\n\tOSMHeader": OSM,  # PBF
    _XML + rb"osm[\s>]": OSM,
    rb"SQLite format 3\x00(?s:.{52})GP": LAYER,  # GeoPackage
    rb"\x00\x00\x27\x0a\x00": LAYER,  # Shapefile
    _OUTSIDE_AN_INSTANCE + _GEOJSON_TYPE: LAYER,
    rb"II[*+]\x00|MM\x00[*+]": RASTER,  # TIFF and BigTIFF, in either byte order
    rb"(?i)(?:\xef\xbb\xbf)?\s*(?:(?:ncols|nrows|[xy]llc\w+|cellsize)[ \t]+\S+\s+){3}": RASTER,  # ASCII grid
}
_CONVERT = "Save it as a GeoPackage, in QGIS for one."
# Files that cannot be imported, each with the end of the sentence "NAME is ...".
_REFUSED = {
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|RIFF(?s:....)WEBP": "a picture. To trace it, "
    "choose Network > Layout and background.",
    _XML + rb"svg[\s>]": "a drawing. Save it as a PNG, and trace it with Network > Layout and background.",
    rb"%PDF-": "a PDF document. Choose a table of arcs or a map.",
    _XML + rb"net[\s>]": "a SUMO network, which is not read. Export its edges as CSV, "
    "or import the OpenStreetMap file that it came from.",
    _XML + rb"network[\s>]": "a MATSim network, which is not read. Export its links as CSV, with from, to and a cost.",
    _XML + rb"osmChange[\s>]": "a file of changes to OpenStreetMap. Choose a whole extract.",
    _XML + rb"gpx[\s>]": f"a GPX file, which holds tracks and no network. {_CONVERT}",
    _XML + rb"kml[\s>]": f"a KML file, which is not read. {_CONVERT}",
    _XML + rb"gexf[\s>]": "a GEXF file, which is not read. Export it from Gephi as GraphML.",
    _XML + rb"(?:OGR)?VRTData": "a virtual data set, which points at other files and is not read. "
    "Choose the file that it points at.",
    rb"(?i)\s*<(?:!doctype )?html": "a web page. If it was to be a download, fetch the file again.",
    rb"SQLite format 3\x00": f"an SQLite database, but no GeoPackage. {_CONVERT}",
    rb"PAR1": "a Parquet table, which is not read. Save it as CSV.",
    rb"\x89HDF|CDF[\x01\x02]": "a NetCDF or HDF file, which is not read. Save it as a GeoTIFF or as CSV.",
    rb"(?i)\s*north:\s*\S+\s+south:": "a grid in GRASS's text format, which is not read. Save it as a GeoTIFF.",
    rb"EHFA_HEADER_TAG": "an Erdas Imagine raster, which is not read. Save it as a GeoTIFF.",
}


def map_kind(path: Path) -> str | None:
    """OSM, LAYER or RASTER for a map, and otherwise None. Raises for a known kind of file that cannot be imported."""
    head = _head(path)
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        head = head.decode("utf-16", errors="ignore").encode()
    for pattern, map_kind in _MAP_KINDS.items():
        if re.match(pattern, head):
            return map_kind
    for pattern, description in _REFUSED.items():
        if re.match(pattern, head):
            raise ChoquetError(f"{path.name} is {description}")
    if head.startswith(b"PK\x03\x04"):
        return _archive_kind(path)
    return None


def _head(path: Path) -> bytes:
    """A file's first bytes, unpacked.

    They are empty for a pipe, which can be read only once, and for a faulty file, whose reader will report the fault.
    """
    try:
        if not path.is_file():
            return b""
        with open(path, "rb") as file:
            head = file.read(_HEAD_BYTES)
        if head.startswith(b"\x1f\x8b"):
            with gzip.open(path) as gzipped:
                return gzipped.read(_HEAD_BYTES)
        if head.startswith(b"BZh"):
            with bz2.open(path) as bzipped:
                return bzipped.read(_HEAD_BYTES)
        return head
    except (OSError, EOFError, zlib.error):
        return b""


def _archive_kind(path: Path) -> str | None:
    """LAYER for a zip archive with a layer in it. An xlsx workbook is a zip archive too, and gives None."""
    try:
        with zipfile.ZipFile(path) as archive:
            names = archive.namelist()
    except (OSError, UnicodeError, NotImplementedError, zipfile.BadZipFile):
        return None
    if any(name.casefold().endswith((".shp", ".gpkg", ".geojson")) for name in names):
        return LAYER
    if any(name.casefold().endswith((".tif", ".tiff", ".asc")) for name in names):
        raise ChoquetError(f"{path.name} is an archive of rasters. Unpack it, and add them as hazards.")
    if path.suffix.casefold() in (".zip", ".kmz", ".ods"):
        raise ChoquetError(f"{path.name} is an archive with no Shapefile in it. Unpack it, or save it as xlsx or CSV.")
    return None
