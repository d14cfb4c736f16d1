"""Writing JSON with a line for each record."""

import itertools
import json
from collections.abc import Iterator, Mapping
from typing import Any, BinaryIO, NamedTuple

from choquet_gui.core.cancelling import Tick, no_tick

_BATCH = 4096
encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


class Lines(NamedTuple):
    """A list's records, encoded already. Each begins with a comma."""

    blocks: Iterator[bytes]


def write_json(file: BinaryIO, document: Mapping[str, Any], tick: Tick = no_tick, indent: str = "") -> None:
    """JSON with one line for each record of a list, so that files can be read, edited and compared."""
    inner = indent + "  "
    for index, (key, part) in enumerate(document.items()):
        file.write(f"{',' if index else '{'}\n{inner}{encode(key)}: ".encode())
        if isinstance(part, Iterator) or (isinstance(part, list) and part and isinstance(part[0], dict)):
            part = Lines(_encoded(iter(part), inner))
        if isinstance(part, dict) and part and not indent:
            write_json(file, part, tick, inner)
        elif isinstance(part, Lines):
            opening = "["
            for block in part.blocks:
                file.write(opening.encode() + block[1:])
                opening = ","
                tick()
            file.write(b"[]" if opening == "[" else f"\n{inner}]".encode())
        else:
            file.write(encode(part).encode())
    file.write(f"\n{indent}}}".encode() if indent else b"\n}\n")


def _encoded(rows: Iterator[Any], indent: str) -> Iterator[bytes]:
    while batch := list(itertools.islice(rows, _BATCH)):
        yield "".join(f",\n{indent}  {encode(row)}" for row in batch).encode()
