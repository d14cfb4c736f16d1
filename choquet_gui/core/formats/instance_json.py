"""The instance file: JSON, format versions 1 to 3."""

import itertools
import json
import math
import sys
import warnings
from dataclasses import dataclass, field, replace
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
from choquet_gui.core.model.network import is_unset
from choquet_gui.core.model.solution import Solution, read_solution
from choquet_gui.core.plans.result import Plan
from choquet_gui.core.plans.stored import read_plan

_OBJECTS_PER_TICK = 4096


@dataclass
class Opened:
    """A file's instance, its solution and its plan if they passed the check, and whatever the reader should be told."""

    instance: Instance
    solution: Solution | None = None
    remarks: list[str] = field(default_factory=list)
    plan: Plan | None = None


def read(path: PathLike, tick: Tick = no_tick) -> Opened:
    """Open an instance file. A stored solution or plan that does not fit the instance is left out, with a remark."""
    name = Path(path).name
    data = files.read_bytes(path, tick)
    if not data.startswith(b"{"):
        # This raises for a picture, a PDF and the like, with a better message than "not valid JSON".
        sniffing.map_kind(Path(path))
    with files.naming(path):
        data, encoding_remark = _as_utf8(data)
        parser = _Parser(tick)
        document = json_batches.read(data, parser.parse, tick) or parser.parse(data)
        opened = Opened(Instance.from_dict(document))
        # In a file of an older version, a field of this name is the user's own.
        plan_block = document["plan"] if opened.instance.planning else {}
        _check_free_form(opened.instance, document.get("solution"), plan_block)
    if encoding_remark:
        opened.remarks.append(f"{name}, {encoding_remark} If names look wrong, save it as UTF-8.")
    if document.get("solution") is not None:
        try:
            opened.solution = read_solution(document["solution"], opened.instance)
        except ChoquetError as error:
            opened.remarks.append(f"{name}: the stored solution does not fit the instance and is ignored. {error}")
    try:
        opened.plan = read_plan(plan_block, opened.instance)
    except ChoquetError as error:
        opened.remarks.append(f"{name}: the stored plan does not fit the instance and is ignored. {error}")
    return opened


def load(path: PathLike) -> Instance:
    """Read an instance file. Raises :class:`ChoquetError`, which names the place and the cause, if it is faulty."""
    opened = read(path)
    for remark in opened.remarks:
        warnings.warn(remark, stacklevel=2)
    return opened.instance


def save(instance: Instance, path: PathLike, solution: Solution | None = None, plan: Plan | None = None) -> None:
    """Write an instance file atomically, with a solution and a plan of that instance if they are given."""
    if isinstance(solution, Plan):
        raise ChoquetError("solution: this is a plan. Pass it by name: save(instance, path, plan=...).")
    write(instance, path, solution, plan=plan)


def write(
    instance: Instance, path: PathLike, solution: Solution | None = None, tick: Tick = no_tick, plan: Plan | None = None
) -> None:
    """Like :func:`save`, but it can be cancelled through ``tick``."""
    if plan is not None:
        instance = replace(instance, planning=plan.planning)
    writer = json_batches.Writer(instance.network)
    document = instance.parts() | {"nodes": Lines(writer.nodes()), "arcs": Lines(writer.arcs())}
    if solution is not None:
        document["solution"] = solution.to_dict()
        # This raises if the solution belongs to another instance.
        read_solution(document["solution"], instance)
    if plan is not None:
        document["plan"] = plan.to_dict()
        read_plan(plan.to_dict(), instance)
    with writing.replacing(path) as file:
        write_json(file, document, tick)


def _as_utf8(data: bytes) -> tuple[bytes, str | None]:
    """The contents as UTF-8, and a remark if their encoding had to be assumed."""
    # UTF-16 and UTF-32 without a byte-order mark can pass for ASCII, but for their zero bytes.
    if data.isascii() and b"\0" not in data[:4]:
        return data, None
    text, remark = files.decode(data)
    return text.encode(), remark


class _Parser:
    """The standard library's parser with our limits and messages. It counts objects over all the parts of a file."""

    def __init__(self, tick: Tick) -> None:
        self._tick = tick
        self._object_count = 0

    def parse(self, data: bytes) -> Any:
        text = data.decode()
        if not text.strip():
            raise ChoquetError("line 1: the file is empty. Choose an instance file.")
        try:
            return json.loads(text, object_pairs_hook=self._object, parse_float=_finite_float)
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

    def _object(self, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        self._object_count += 1
        if self._object_count % _OBJECTS_PER_TICK == 0:
            self._tick()
            if self._object_count > limits.NODES + limits.ARCS:
                raise ChoquetError(f"contents: over {self._object_count - 1:,} objects are more than the limits allow.")
        fields = dict(pairs)
        if len(fields) < len(pairs):
            _refuse_repeated_field(pairs)
        return fields


def _refuse_repeated_field(pairs: list[tuple[str, Any]]) -> None:
    seen = set()
    for key, _ in pairs:
        if key in seen:
            raise ChoquetError(
                f"object {values.quote(dict(pairs))}: the field {values.quote(key)} is given twice. Keep one."
            )
        seen.add(key)


def _finite_float(text: str) -> float:
    """A number that overflows, such as 1e999, becomes the largest float: infinity would mean a closed road."""
    number = float(text)
    return number if math.isfinite(number) else math.copysign(sys.float_info.max, number)


def _too_deep() -> ChoquetError:
    return ChoquetError(f"contents: lists and objects are nested more than {limits.NESTING} deep. Flatten them.")


def _check_free_form(instance: Instance, *blocks: object) -> None:
    """Make sure that the fields we only carry along can be written again."""
    network = instance.network
    # A column without a stride repeats one value, which is how a network without extras stores them.
    columns = [column for column in (network.node_extras, network.arc_extras) if not is_unset(column)]
    for extras in itertools.chain([instance.extras], blocks, *columns):
        if isinstance(extras, dict):
            for key, part in extras.items():
                place = f"field {values.quote(values.text(key, 'a field name'))}"
                extras[key] = _writable(part, place, depth=1)


def _writable(part: Any, place: str, depth: int) -> Any:
    """A copy of a JSON value. Raises if it is nested too deep, or holds text or a number that JSON cannot."""
    if depth > limits.NESTING:
        raise _too_deep()
    if isinstance(part, dict):
        return {values.text(key, place): _writable(inner, place, depth + 1) for key, inner in part.items()}
    if isinstance(part, list):
        return [_writable(inner, place, depth + 1) for inner in part]
    if isinstance(part, str):
        values.text(part, place)
    elif isinstance(part, float) and not math.isfinite(part):
        values.number(part, place)
    return part
