"""What a person has said of pairs of routes. It is saved with the document, and changes no search."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import values
from choquet_gui.core.model.instance import Instance

FIELD = "interview_answers"
REPLIES = ("first", "second", "same", "skip")


class Answer(NamedTuple):
    """Two routes' costs and the reply. Under regret, ``least`` holds that trip's least costs."""

    first: tuple[float, ...]
    second: tuple[float, ...]
    reply: str
    least: tuple[float, ...] = ()

    def reversed(self) -> "Answer":
        return self._replace(reply="second" if self.reply == "first" else "first")


def _records(instance: Instance) -> list[Any]:
    return found if isinstance(found := instance.extras.get(FIELD), list) else []


def _read(record: Any, instance: Instance) -> Answer | None:
    """None for one that is about other scenarios, or is no answer."""
    try:
        record = values.record(record, FIELD, "first", "second", "reply", "scenarios")
        first, second, least = (
            tuple(values.real(values.typed(cost, FIELD, 0)) for cost in values.items(record.get(key, []), FIELD))
            for key in ("first", "second", "least")
        )
    except ChoquetError:
        return None
    sizes = {len(first), len(second), len(least) if instance.measure.kind == "regret" else len(first)}
    fits = record["scenarios"] == list(instance.scenarios) and sizes == {len(instance.scenarios)}
    return Answer(first, second, record["reply"], least) if fits and record["reply"] in REPLIES else None


def saved(instance: Instance) -> list[Answer]:
    return [answer for record in _records(instance) if (answer := _read(record, instance))]


def extras_with(instance: Instance, answers: Sequence[Answer]) -> dict[str, Any]:
    """Answers about other scenarios stay in the file."""
    records = [record for record in _records(instance) if not _read(record, instance)]
    for answer in answers:
        parts = {key: list(part) if isinstance(part, tuple) else part for key, part in answer._asdict().items() if part}
        records.append({"scenarios": list(instance.scenarios), **parts})
    return {key: part for key, part in instance.extras.items() if key != FIELD} | ({FIELD: records} if records else {})


def extras_renamed(instance: Instance, names: Sequence[str]) -> dict[str, Any]:
    records = [
        record | {"scenarios": list(names)} if _read(record, instance) else record for record in _records(instance)
    ]
    return {**instance.extras, **({FIELD: records} if records else {})}
