"""A trace as JSON. docs/formats.md describes the fields."""

import math
from collections.abc import Iterator
from typing import Any

from choquet_gui.core.cancelling import Tick, no_tick
from choquet_gui.core.formats import writing
from choquet_gui.core.formats.files import PathLike
from choquet_gui.core.formats.json_text import write_json
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import written_costs
from choquet_gui.core.search.records import NONE, Event
from choquet_gui.core.search.trace import NEVER, Trace


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _index(value: int) -> int | None:
    return None if value in (NONE, NEVER) else int(value)


def _event(code: int) -> str | None:
    return None if code == NONE else Event(code).name.lower()


def _rounds(trace: Trace) -> list[dict[str, Any]]:
    return [
        {"arcs": round_.arcs.tolist(), "value": _finite(round_.value), "arcs_left": round_.arcs_left}
        for round_ in trace.rounds
    ]


def _steps(trace: Trace) -> Iterator[dict[str, Any]]:
    for event, label, incumbent, bound in zip(trace.event, trace.label, trace.incumbent, trace.lower, strict=True):
        yield {
            "event": _event(event),
            "label": _index(label),
            "incumbent": _finite(incumbent),
            "lower_bound": _finite(bound),
        }


def _labels(instance: Instance, trace: Trace) -> Iterator[dict[str, Any]]:
    for label in range(len(trace.node)):
        yield {
            "node": instance.network.ids[trace.node[label]],
            "arcs": trace.last_arcs(label).tolist(),
            "costs": written_costs(trace.costs[label].tolist()),
            "bound": _finite(trace.bound[label]),
            "pruned_by": _event(trace.pruned_by[label]),
            "parent": _index(trace.parent[label]),
            "made": _index(trace.made[label]),
            "closed": _index(trace.closed[label]),
            "pruned": _index(trace.pruned[label]),
            "pruned_for": _index(trace.pruned_for[label]),
            "reopened": _index(trace.reopened[label]),
        }


def write(instance: Instance, trace: Trace, path: PathLike, tick: Tick = no_tick) -> None:
    """Write the trace of a search on ``instance``. Steps and labels are streamed."""
    document = {
        "format": "choquet-trace",
        "version": 1,
        "algorithm": trace.algorithm,
        "complete": trace.complete,
        "scenarios": list(instance.scenarios),
        "rounds": _rounds(trace),
        "steps": _steps(trace),
        "labels": _labels(instance, trace),
    }
    with writing.replacing(path) as file:
        write_json(file, document, tick)
