"""Writing JSON with a line for each record."""

import itertools
import json
from collections.abc import Iterator, Mapping
from typing import Any, BinaryIO, NamedTuple

from choquet_gui.core.cancelling import Tick, no_tick

_RECORDS_PER_BLOCK = 4096
encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


class Lines(NamedTuple):
    """A list whose records are encoded already, in blocks. Every record begins with a comma, the first too."""

    blocks: Iterator[bytes]


def write_json(file: BinaryIO, document: Mapping[str, Any], tick: Tick = no_tick, indent: str = "") -> None:
    """Write JSON with one line for each record of a list, so that files can be read, edited and compared.

    A list may be given as an iterator or as :class:`Lines`. An object at the top level gets a line for each field.
    """
    is_top_level = not indent
    inner = indent + "  "
    opening = "{"
    for key, part in document.items():
        file.write(f"{opening}\n{inner}{encode(key)}: ".encode())
        opening = ","
        if isinstance(part, Lines):
            _write_list(file, part.blocks, tick, inner)
        elif isinstance(part, Iterator) or _is_list_of_records(part):
            _write_list(file, _encoded(iter(part), inner), tick, inner)
        elif is_top_level and isinstance(part, dict) and part:
            write_json(file, part, tick, inner)
        else:
            file.write(encode(part).encode())
    file.write(f"\n{indent}}}".encode())
    if is_top_level:
        file.write(b"\n")


def _is_list_of_records(part: object) -> bool:
    return isinstance(part, list) and len(part) > 0 and isinstance(part[0], dict)


def _write_list(file: BinaryIO, blocks: Iterator[bytes], tick: Tick, indent: str) -> None:
    file.write(b"[")
    is_empty = True
    for block in blocks:
        file.write(block.removeprefix(b",") if is_empty else block)
        is_empty = False
        tick()
    file.write(b"]" if is_empty else f"\n{indent}]".encode())


def _encoded(rows: Iterator[Any], indent: str) -> Iterator[bytes]:
    while batch := list(itertools.islice(rows, _RECORDS_PER_BLOCK)):
        yield "".join(f",\n{indent}  {encode(row)}" for row in batch).encode()
