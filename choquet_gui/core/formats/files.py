"""Reading files: limits, unpacking and decoding."""

import bz2
import codecs
import contextlib
import gzip
import io
import os
import re
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TypeAlias

from choquet_gui.core import limits
from choquet_gui.core.cancelling import Tick, no_tick
from choquet_gui.core.errors import ChoquetError

PathLike: TypeAlias = str | os.PathLike[str]

_CHUNK_BYTES = 1 << 22
# The mark of UTF-32 LE begins with that of UTF-16 LE, so it is tried first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_WESTERN = re.compile(
    "[\ufffd¤¦¨¬¯¶¸]"  # A byte that Windows-1252 lacks, or a sign that is rare in names.
    "|[^\x00-\x7f]{4}"  # A run of accented letters, which is how another script comes out.
    "|[ÂÃ][^\x00-\x7fÀ-ÿ]"  # A letter that was encoded as UTF-8.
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
        data = _stored_bytes(path)
        if data.startswith(b"\x1f\x8b"):
            return _unpacked(path, data, gzip.open, tick)
        if re.match(rb"BZh\d1AY&SY", data):
            return _unpacked(path, data, bz2.open, tick)
        return data
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise ChoquetError(f"{Path(path).name}: the packed data is damaged ({error}). Download it again.") from error
    except OSError as error:
        raise ChoquetError(
            f"{path}: cannot be read: {error.strerror or error}. Check the name and the permissions."
        ) from error


def _stored_bytes(path: PathLike) -> bytes:
    chunks = []
    with open(path, "rb") as file:
        size = os.fstat(file.fileno()).st_size
        check_length(path, size)
        # A pipe has no size to check beforehand, and cannot be read twice.
        while chunk := file.read(max(size, _CHUNK_BYTES)):
            chunks.append(chunk)
            check_length(path, sum(map(len, chunks)))
    return b"".join(chunks)


def _unpacked(path: PathLike, data: bytes, unpack: Callable[[io.BytesIO], io.BufferedIOBase], tick: Tick) -> bytes:
    with unpack(io.BytesIO(data)) as stream:
        # The first pass only measures, so that a small file which unpacks to a huge one takes no memory.
        while stream.read(_CHUNK_BYTES):
            check_length(path, stream.tell())
            tick()
        stream.seek(0)
        return stream.read()


def check_length(path: PathLike, length: int) -> None:
    """Refuse a file whose contents, of ``length`` bytes, are over the limit."""
    if length > limits.FILE_BYTES:
        raise ChoquetError(
            f"{Path(path).name}: it holds more than the limit of {limits.FILE_BYTES / 2**30:g} GiB. Use a smaller file."
        )


def decode(data: bytes, encoding: str | None = None) -> tuple[str, str | None]:
    """The text, and a remark if its encoding had to be assumed. A byte-order mark overrules ``encoding``."""
    marked = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    chosen = marked or encoding or _unmarked_utf16(data) or "utf-8"
    try:
        return data.decode(chosen).lstrip("\ufeff"), None
    except LookupError as error:
        raise ChoquetError(f"encoding: '{chosen}' is unknown. Use a name such as utf-8 or cp1250.") from error
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if chosen == "utf-8" and not encoding:
            western = data.decode("cp1252", errors="replace")
            if not _NOT_WESTERN.search(western):
                return western, f"line {line} is not UTF-8, so the file was read as Windows-1252."
        raise ChoquetError(
            f"line {line}: this is not {chosen} text, and its code page cannot be told. "
            "Save the file as UTF-8 or, for an import, choose the encoding (--encoding)."
        ) from error


def marks_its_encoding(data: bytes) -> bool:
    return any(data.startswith(mark) for mark, _ in _BYTE_ORDER_MARKS)


def _unmarked_utf16(data: bytes) -> str | None:
    """The kind of UTF-16, if the text begins with a zero in every other byte, as Latin letters have there."""
    even_bytes = data[:400:2]
    odd_bytes = data[1:400:2]
    if odd_bytes.count(0) > len(odd_bytes) / 2 and 0 not in even_bytes:
        return "utf-16-le"
    if even_bytes.count(0) > len(even_bytes) / 2 and 0 not in odd_bytes:
        return "utf-16-be"
    return None
