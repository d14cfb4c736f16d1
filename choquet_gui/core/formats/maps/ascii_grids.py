"""Esri's ASCII grids.

GDAL takes a word among the cells for 0, which would be dry ground. So they are read here, strictly and a part at a
time, into a GeoTIFF.
"""

import io
import itertools
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import rasterio
from rasterio.windows import Window

from choquet_gui.core import limits
from choquet_gui.core.cancelling import Tick
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import values
from choquet_gui.core.model.values import Floats

_CHUNK_BYTES = 1 << 21
_HEADER_ENTRY = re.compile(
    rb"(?i)\s*(ncols|nrows|[xy]llcorner|[xy]llcent(?:er|re)|cellsize|d[xy]|nodata(?:_value)?)[ \t]+(\S+)"
)
_NO_VALUE = re.compile(rb"(?i)null|(?<!\S)(?:na|\*|-?1\.#(?:qnan|ind)0*)(?!\S)")
_DEFAULT_NO_DATA = -9999


def to_geotiff(stream: io.BufferedIOBase, target: Path, name: str, tick: Tick) -> None:
    """Write a grid as a GeoTIFF, with NaN where it has no data."""
    header, rest = _header(stream.read(_CHUNK_BYTES), name)
    columns = int(header["ncols"])
    rows = int(header["nrows"])
    profile = {"width": columns, "height": rows, "count": 1, "dtype": "float32", "transform": _transform(header, name)}
    no_data = np.float32(np.clip(header.get("nodata", _DEFAULT_NO_DATA), -3e38, 3e38))
    pending = np.zeros(0, dtype=np.float32)
    written = 0
    with rasterio.open(target, "w", "GTiff", **profile) as raster:
        for words in _words(rest, stream):
            tick()
            cells = _numbers(words, name, first_cell=written * columns + len(pending), columns=columns)
            pending = np.append(pending, np.where(cells == no_data, np.float32(np.nan), cells))
            whole_rows = len(pending) // columns
            if written + whole_rows > rows:
                break
            if whole_rows:
                block = pending[: whole_rows * columns].reshape(whole_rows, columns)
                raster.write(block, 1, window=Window(0, written, columns, whole_rows))
                pending = pending[block.size :]
                written += whole_rows
    if written != rows or len(pending):
        fault = "fewer" if written * columns + len(pending) < rows * columns else "more"
        raise ChoquetError(
            f"{name}: it has {fault} cells than the {columns:,} × {rows:,} of its header. Download or save it again."
        )


def _header(head: bytes, name: str) -> tuple[dict[str, float], bytes]:
    """The header's figures, and the bytes that follow it."""
    head = head.removeprefix(b"\xef\xbb\xbf")
    header = {}
    position = 0
    while entry := _HEADER_ENTRY.match(head, position):
        key = entry[1].decode().casefold().replace("centre", "center").removesuffix("_value")
        try:
            header[key] = float(_plain(entry[2]))
        except ValueError as error:
            raise ChoquetError(f"{name}, {key}: {_quoted(entry[2])} is not a number. Correct the header.") from error
        position = entry.end()
    for key in ("ncols", "nrows"):
        if not (header.get(key, 0) >= 1 and header[key].is_integer()):
            raise ChoquetError(f"{name}: its header needs {key}, as a whole number above zero. Correct it.")
    if header["ncols"] * header["nrows"] > limits.ASCII_GRID_CELLS:
        raise ChoquetError(
            f"{name}: an ASCII grid is read whole, and this is over the limit of {limits.ASCII_GRID_CELLS:,} cells. "
            "Save it as a GeoTIFF."
        )
    return header, head[position:]


def _transform(header: dict[str, float], name: str) -> rasterio.Affine:
    def size_and_corner(axis: str) -> tuple[float, float]:
        size = header.get(f"d{axis}", header.get("cellsize", np.nan))
        corner = header.get(f"{axis}llcorner", header.get(f"{axis}llcenter", np.nan) - size / 2)
        if not (size > 0 and np.isfinite(size + corner)):
            raise ChoquetError(f"{name}: its header needs {axis}llcorner, and a cellsize above zero. Correct it.")
        return size, corner

    width, west = size_and_corner("x")
    height, south = size_and_corner("y")
    return rasterio.Affine(width, 0, west, 0, -height, south + header["nrows"] * height)


def _plain(text: bytes) -> bytes:
    """The text with decimal points for commas, and nan for each way of writing that there is no value."""
    text = text.replace(b",", b".").replace(b"\x1a", b" ")
    has_words = text.translate(None, delete=b"0123456789.-+eE \t\r\n")
    return _NO_VALUE.sub(b"nan", text) if has_words else text


def _words(first: bytes, stream: io.BufferedIOBase) -> Iterator[list[bytes]]:
    """The cells as they are written, many at a time. Rows may be broken into lines anywhere."""
    unfinished = b""
    for chunk in itertools.chain([first], iter(lambda: stream.read(_CHUNK_BYTES), b""), [b" "]):
        text = unfinished + chunk
        end = max(text.rfind(space) for space in b" \t\r\n") + 1 or len(text)
        unfinished = text[end:]
        yield _plain(text[:end]).split()


def _numbers(words: list[bytes], name: str, first_cell: int, columns: int) -> Floats:
    numbers: list[float] = []
    try:
        numbers.extend(map(float, words))
    except ValueError as error:
        row, column = divmod(first_cell + len(numbers), columns)
        raise ChoquetError(
            f"{name}, row {row + 1:,}, column {column + 1:,}: {_quoted(words[len(numbers)])} is not a number. "
            "Correct it, or save the grid again."
        ) from error
    return np.array(numbers).clip(-3e38, 3e38).astype(np.float32)


def _quoted(word: bytes) -> str:
    return values.quote(word.decode(errors="replace"))
