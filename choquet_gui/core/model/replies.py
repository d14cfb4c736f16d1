"""A person's replies about pairs of routes. They are saved among the instance's extras, and change no search."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import values
from choquet_gui.core.model.capacity import Capacity
from choquet_gui.core.model.instance import Instance

FIELD = "interview_answers"
LEARNT_FIELD = "learnt_plausibilities"
"""v of each single scenario under the capacity that an interview wrote. It tells whether that capacity still stands."""
REPLIES = ("first", "second", "same", "skip")


class Reply(NamedTuple):
    """Two routes' costs and the reply. Under regret, ``least`` holds that trip's least costs."""

    first: tuple[float, ...]
    second: tuple[float, ...]
    reply: str
    least: tuple[float, ...] = ()

    def reversed(self) -> "Reply":
        """The same pair with the other route preferred."""
        return self._replace(reply="second" if self.reply == "first" else "first")


def saved(instance: Instance) -> list[Reply]:
    """The saved replies that are about the instance's present scenarios."""
    replies = [_read(record, instance) for record in _records(instance)]
    return [reply for reply in replies if reply is not None]


def extras_with(instance: Instance, replies: Sequence[Reply]) -> dict[str, Any]:
    """The instance's extras, with these replies in place of the saved ones. Those about other scenarios are kept."""
    records = [record for record in _records(instance) if _read(record, instance) is None]
    records += [_write(reply, instance.scenarios) for reply in replies]
    extras = dict(instance.extras)
    extras.pop(FIELD, None)
    if records:
        extras[FIELD] = records
    return extras


def _plausibilities(capacity: Capacity) -> list[float]:
    return capacity.singles().round(9).tolist()


def extras_once_learnt(instance: Instance, capacity: Capacity) -> dict[str, Any]:
    """The instance's extras, with the note that this capacity comes from an interview."""
    return {**instance.extras, LEARNT_FIELD: _plausibilities(capacity)}


def is_learnt(instance: Instance) -> bool:
    """Whether the capacity is the one that an interview wrote."""
    return LEARNT_FIELD in instance.extras and instance.extras[LEARNT_FIELD] == _plausibilities(instance.capacity)


def extras_renamed(instance: Instance, names: Sequence[str]) -> dict[str, Any]:
    """The instance's extras, with the saved replies carried over to new names for the same scenarios."""
    records = []
    for record in _records(instance):
        if _read(record, instance) is not None:
            record = record | {"scenarios": list(names)}
        records.append(record)
    extras = dict(instance.extras)
    if records:
        extras[FIELD] = records
    return extras


def _records(instance: Instance) -> list[Any]:
    records = instance.extras.get(FIELD)
    return records if isinstance(records, list) else []


def _read(given: object, instance: Instance) -> Reply | None:
    """The reply in a record, or None if the record is malformed or about other scenarios."""
    try:
        record = values.record(given, FIELD, "first", "second", "reply", "scenarios")
        reply = Reply(
            first=_read_costs(record, "first"),
            second=_read_costs(record, "second"),
            reply=record["reply"],
            least=_read_costs(record, "least"),
        )
    except ChoquetError:
        return None
    if record["scenarios"] != list(instance.scenarios) or reply.reply not in REPLIES:
        return None
    vectors = [reply.first, reply.second]
    if instance.measure.kind == "regret":
        vectors.append(reply.least)
    if any(len(vector) != len(instance.scenarios) for vector in vectors):
        return None
    return reply


def _read_costs(record: Mapping[str, Any], key: str) -> tuple[float, ...]:
    costs = values.items(record.get(key, []), FIELD)
    return tuple(math.inf if cost == values.CLOSED else values.real(values.typed(cost, FIELD, low=0)) for cost in costs)


def _write(reply: Reply, scenarios: Sequence[str]) -> dict[str, Any]:
    record: dict[str, Any] = {"scenarios": list(scenarios)}
    for key, value in reply._asdict().items():
        if value:
            record[key] = values.written_costs(value) if isinstance(value, tuple) else value
    return record
