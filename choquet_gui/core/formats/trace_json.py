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


def write(instance: Instance, trace: Trace, path: PathLike, tick: Tick = no_tick) -> None:
    def labels() -> Iterator[dict[str, Any]]:
        for label in range(len(trace.node)):
            yield {
                "node": instance.network.ids[trace.node[label]],
                "arcs": trace.last_arcs(label).tolist(),
                "costs": written_costs(trace.costs[label].tolist()),
                "bound": _finite(trace.bound[label]),
                "pruned_by": _event(trace.pruned_by[label]),
            } | {
                key: _index(getattr(trace, key)[label])
                for key in ("parent", "made", "closed", "pruned", "pruned_for", "reopened")
            }

    steps = (
        {"event": _event(event), "label": _index(label), "incumbent": _finite(best), "lower_bound": _finite(lower)}
        for event, label, best, lower in zip(trace.event, trace.label, trace.incumbent, trace.lower, strict=True)
    )
    document = {
        "format": "choquet-trace",
        "version": 1,
        "algorithm": trace.algorithm,
        "complete": trace.complete,
        "scenarios": list(instance.scenarios),
        "rounds": [
            {"arcs": one.arcs.tolist(), "value": _finite(one.value), "arcs_left": one.arcs_left} for one in trace.rounds
        ],
        "steps": steps,
        "labels": labels(),
    }
    with writing.replacing(path) as file:
        write_json(file, document, tick)
