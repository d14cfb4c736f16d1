"""The instance file: JSON, format versions 1 and 2."""

import itertools
import json
import math
import sys
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from choquet_gui.core import limits
from choquet_gui.core.cancelling import Tick, no_tick
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import files, json_batches, sniffing, writing
from choquet_gui.core.formats.files import PathLike
from choquet_gui.core.formats.json_text import Lines, write_json
from choquet_gui.core.model import values
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.solution import Solution, read_solution

_BATCH = 4096


@dataclass
class Opened:
    """A file's instance, its solution if that passed the check, and whatever the reader should be told."""

    instance: Instance
    solution: Solution | None = None
    remarks: list[str] = field(default_factory=list)


def read(path: PathLike, tick: Tick = no_tick) -> Opened:
    data, remark = files.read_bytes(path, tick), None
    if not data.startswith(b"{"):
        sniffing.kind(Path(path))
    with files.naming(path):
        if not data.isascii() or b"\0" in data[:4]:
            text, remark = files.decode(data)
            data = text.encode()
            del text
        parse = partial(_parse, tick=tick, counter=itertools.count(1))
        document = json_batches.read(data, parse, tick) or parse(data)
        opened = Opened(Instance.from_dict(document))
        _check_free_form(opened.instance, document.get("solution"))
    if remark:
        opened.remarks.append(f"{Path(path).name}, {remark} If names look wrong, save it as UTF-8.")
    if document.get("solution") is not None:
        try:
            opened.solution = read_solution(document["solution"], opened.instance)
        except ChoquetError as error:
            opened.remarks.append(
                f"{Path(path).name}: the stored solution does not fit the instance and is ignored. {error}"
            )
    return opened


def load(path: PathLike) -> Instance:
    """Read an instance file. Raises :class:`ChoquetError`, which names the place and the cause, if it is faulty."""
    opened = read(path)
    for remark in opened.remarks:
        warnings.warn(remark, stacklevel=2)
    return opened.instance


def save(instance: Instance, path: PathLike, solution: Solution | None = None) -> None:
    """Write an instance file atomically, with a solution of that instance if one is given."""
    write(instance, path, solution)


def write(instance: Instance, path: PathLike, solution: Solution | None = None, tick: Tick = no_tick) -> None:
    lines = json_batches.Writer(instance.network)
    document = instance.parts() | {"nodes": Lines(lines.nodes()), "arcs": Lines(lines.arcs())}
    if solution is not None:
        document["solution"] = solution.to_dict()
        read_solution(document["solution"], instance)
    with writing.replacing(path) as file:
        write_json(file, document, tick)


def _parse(data: bytes, tick: Tick, counter: Iterator[int]) -> Any:
    text = data.decode()

    def build(pairs: list[tuple[str, Any]]) -> Any:
        count = next(counter)
        if not count % _BATCH:
            tick()
            if count > limits.NODES + limits.ARCS:
                raise ChoquetError(f"contents: over {count - 1:,} objects are more than the limits allow.")
        found = dict(pairs)
        if len(found) < len(pairs):
            keys = [key for key, _ in pairs]
            twice = next(key for key, first in zip(keys, [*found, None], strict=False) if key != first)
            raise ChoquetError(
                f"object {values.quote(found)}: the field {values.quote(twice)} is given twice. Keep one."
            )
        return found

    if not text.strip():
        raise ChoquetError("line 1: the file is empty. Choose an instance file.")
    try:
        return json.loads(text, object_pairs_hook=build, parse_float=_float)
    except json.JSONDecodeError as error:
        near = values.quote(text[max(0, error.pos - 20) : error.pos + 20].strip())
        raise ChoquetError(
            f"line {error.lineno}, column {error.colno}: this is not valid JSON ({error.msg}), near {near}. "
            "Look for a missing or extra comma, quote or bracket."
        ) from error
    except RecursionError as error:
        raise _too_deep() from error
    except ChoquetError:
        raise
    except ValueError as error:
        raise ChoquetError("contents: a number has thousands of digits. Numbers must be 1e+100 at most.") from error


def _float(text: str) -> Any:
    """1e999 is a number that is too large, and must not turn into a closed road."""
    found = float(text)
    return found if found - found == 0 else math.copysign(sys.float_info.max, found)


def _too_deep() -> ChoquetError:
    return ChoquetError(f"contents: lists and objects are nested more than {limits.NESTING} deep. Flatten them.")


def _check_free_form(instance: Instance, solution: object) -> None:
    """Make sure that the fields we only carry along can be written again."""
    network = instance.network
    columns = (column for column in (network.node_extras, network.arc_extras) if column.strides[0])
    for extras in itertools.chain([instance.extras, solution], *columns):
        if isinstance(extras, dict):
            for key, part in extras.items():
                place = f"field {values.quote(values.text(key, 'a field name'))}"
                extras[key] = _writable(part, place, 1)


def _writable(part: Any, place: str, depth: int) -> Any:
    if depth > limits.NESTING:
        raise _too_deep()
    if isinstance(part, dict):
        return {values.text(key, place): _writable(inner, place, depth + 1) for key, inner in part.items()}
    if isinstance(part, list):
        return [_writable(inner, place, depth + 1) for inner in part]
    if isinstance(part, str):
        values.text(part, place)
    elif isinstance(part, float) and part - part != 0:
        values.number(part, place)
    return part
