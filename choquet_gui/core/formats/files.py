"""Reading files: limits, unpacking and decoding."""

import bz2
import codecs
import contextlib
import gzip
import io
import os
import re
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeAlias

from choquet_gui.core import limits
from choquet_gui.core.cancelling import Tick, no_tick
from choquet_gui.core.errors import ChoquetError

PathLike: TypeAlias = str | os.PathLike[str]

_CHUNK = 1 << 22
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@contextlib.contextmanager
def naming(path: PathLike) -> Iterator[None]:
    """Put the file's name before any error about its contents."""
    try:
        yield
    except ChoquetError as error:
        raise ChoquetError(f"{Path(path).name}, {error}") from error
    except MemoryError as error:
        raise ChoquetError(
            f"{Path(path).name}: there is not enough memory to read it. Close other programs."
        ) from error


def read_bytes(path: PathLike, tick: Tick = no_tick) -> bytes:
    """A file's contents, unpacked if it is packed by gzip or bzip2."""
    try:
        with open(path, "rb") as file:
            size, chunks = os.fstat(file.fileno()).st_size, []
            check_length(path, size)
            # A pipe has no size to check beforehand, and cannot be read twice.
            while chunk := file.read(max(size, _CHUNK)):
                chunks.append(chunk)
                check_length(path, sum(map(len, chunks)))
        data = b"".join(chunks)
        unpack: Any = (
            gzip.open if data.startswith(b"\x1f\x8b") else bz2.open if re.match(rb"BZh\d1AY&SY", data) else None
        )
        if unpack is None:
            return data
        # Measured first and kept only afterwards, so that a small file that unpacks hugely takes no memory.
        with unpack(io.BytesIO(data)) as unpacked:
            while unpacked.read(_CHUNK):
                check_length(path, unpacked.tell())
                tick()
            unpacked.seek(0)
            return unpacked.read()
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise ChoquetError(f"{Path(path).name}: the packed data is damaged ({error}). Download it again.") from error
    except OSError as error:
        raise ChoquetError(
            f"{path}: cannot be read: {error.strerror or error}. Check the name and the permissions."
        ) from error


def check_length(path: PathLike, length: int) -> None:
    if length > limits.FILE_BYTES:
        raise ChoquetError(
            f"{Path(path).name}: it holds more than the limit of {limits.FILE_BYTES / 2**30:g} GiB. Use a smaller file."
        )


def decode(data: bytes, encoding: str | None = None) -> tuple[str, str | None]:
    """Text, and a remark if its encoding had to be assumed."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    chosen = marked or encoding or _unmarked_utf16(data) or "utf-8"
    try:
        return data.decode(chosen).lstrip("\ufeff"), None
    except LookupError as error:
        raise ChoquetError(f"encoding: '{chosen}' is unknown. Use a name such as utf-8 or cp1250.") from error
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if chosen == "utf-8" and not encoding and (western := _as_western(data)):
            return western, f"line {line} is not UTF-8, so the file was read as Windows-1252."
        raise ChoquetError(
            f"line {line}: this is not {chosen} text, and its code page cannot be told. "
            "Save the file as UTF-8 or, for an import, choose the encoding (--encoding)."
        ) from error


def _as_western(data: bytes) -> str | None:
    """The text under Windows-1252, unless it then reads like another script, or like UTF-8 with a stray byte."""
    text = data.decode("cp1252", errors="replace")
    return None if re.search("[\ufffd¤¦¨¬¯¶¸]|[^\x00-\x7f]{4}|[ÂÃ][^\x00-\x7fÀ-ÿ]", text) else text


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2 and not even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 and not odd.count(0) else None
