"""What a file is, by its first bytes."""

import bz2
import contextlib
import gzip
import re
import zipfile
import zlib
from pathlib import Path

from choquet_gui.core.errors import ChoquetError

OSM, LAYER, RASTER = "osm", "layer", "raster"
_XML = rb"(?s)(?:\xef\xbb\xbf)?\s*(?:<\?.*?\?>\s*|<!--.*?-->\s*|<!DOCTYPE[^>]*>\s*)*<"
# An instance may carry GeoJSON in fields of its own.
_OUTSIDE_AN_INSTANCE = rb'(?s)(?:\xef\xbb\xbf)?\s*\{(?!.*"choquet-instance")(?:(?!"(?:arcs|nodes)"\s*:).)*?'
_KINDS = {
    rb"(?s).{4}\n\tOSMHeader": OSM,
    _XML + rb"osm[\s>]": OSM,
    rb"SQLite format 3\x00(?s:.{52})GP": LAYER,
    rb"\x00\x00\x27\x0a\x00": LAYER,
    _OUTSIDE_AN_INSTANCE + rb'"type"\s*:\s*"(?:Feature(?:Collection)?|(?:Multi)?(?:Polygon|LineString))"': LAYER,
    rb"II[*+]\x00|MM\x00[*+]": RASTER,
}
_CONVERT = "Save it as a GeoPackage, in QGIS for one."
_OTHERS = {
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
    rb"(?i)ncols\s+\d+\s+nrows": "an ASCII grid, which is not read. Save it as a GeoTIFF.",
}


def _head(path: Path) -> bytes:
    """Nothing for a pipe, which can be read only once, or for a file whose reader will report its fault."""
    with contextlib.suppress(OSError, EOFError, zlib.error):
        if path.is_file():
            with open(path, "rb") as file:
                start = file.read(8192)
            unpack = gzip.open if start.startswith(b"\x1f\x8b") else bz2.open if start.startswith(b"BZh") else None
            if unpack is None:
                return start
            with unpack(path) as unpacked:
                return unpacked.read(8192)
    return b""


def kind(path: Path) -> str | None:
    """One of the kinds of map, or None. A file of a kind that we do not read is refused by what it is."""
    head = _head(path)
    if found := next((name for pattern, name in _KINDS.items() if re.match(pattern, head)), None):
        return found
    for pattern, what in _OTHERS.items():
        if re.match(pattern, head):
            raise ChoquetError(f"{path.name} is {what}")
    if head.startswith(b"PK\x03\x04"):
        with (
            contextlib.suppress(OSError, UnicodeError, NotImplementedError, zipfile.BadZipFile),
            zipfile.ZipFile(path) as archive,
        ):
            names = [name.casefold() for name in archive.namelist()]
            if any(name.endswith((".shp", ".gpkg", ".geojson")) for name in names):
                return LAYER
            if path.suffix.casefold() in (".zip", ".kmz", ".ods"):
                raise ChoquetError(
                    f"{path.name} is an archive with no Shapefile in it. Unpack it, or save it as xlsx or CSV."
                )
    return None
