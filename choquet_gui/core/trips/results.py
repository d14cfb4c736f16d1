"""A solved trip as a row of a table, and many of them added up."""

import math
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from choquet_gui.core.analysis.distributions import change
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.solution import Solution

Ends: TypeAlias = tuple[int, int] | str
"""Two nodes, or why a place is unknown."""
_FIGURES = "certainty_equivalent", "mean", "worst", "held_out_mean", "held_out_worst_tenth"


class Trip(NamedTuple):
    """``neutral`` is the path of least expected cost. ``figures`` are the robust path's, and then its."""

    solution: Solution
    neutral: list[int] | None = None
    figures: tuple[float, ...] = ()
    closed_sections: str = ""
    """What of the robust path is closed in some scenario, in words."""

    def record(self) -> dict[str, Any]:
        solution, half = self.solution, len(self.figures) // 2
        found = {key: getattr(solution, key) for key in ("status", "value", "certainty_equivalent", "lower_bound")}
        notes = [solution.details.get("message") or solution.details.get("stopped_by"), self.closed_sections]
        found["note"] = "; ".join(note for note in notes if note) or None
        if half:
            ours, theirs = (
                dict(zip(_FIGURES, part, strict=False)) for part in (self.figures[:half], self.figures[half:])
            )
            found |= ours | {f"neutral_{key}": figure for key, figure in theirs.items()}
            found["caution_costs"] = max(ours["mean"] - theirs["mean"], 0.0)
            found["caution_saves"] = theirs["certainty_equivalent"] - ours["certainty_equivalent"]
        return found


def columns(instance: Instance) -> list[str]:
    figures = _FIGURES if instance.held_out else _FIGURES[:3]
    both = [f"{whose}{key}" for whose in ("", "neutral_") for key in figures]
    return ["from", "to", "status", "value", *both, "caution_costs", "caution_saves", "lower_bound", "note"]


class Totals:
    """Over the trips that have both routes."""

    def __init__(self) -> None:
        self.count = self.changed = 0
        self._sums = np.zeros((2, 2, 2))

    def add(self, record: dict[str, Any]) -> None:
        if record.get("neutral_mean") not in (None, ""):
            keys = (f"{whose}{key}" for key in _FIGURES[1:] for whose in ("", "neutral_"))
            figures = (math.inf if record.get(key) == "closed" else float(record.get(key) or 0) for key in keys)
            self._sums += (own := np.fromiter(figures, float).reshape(2, 2, 2))
            self.count, self.changed = self.count + 1, self.changed + bool((own[..., 0] != own[..., 1]).any())

    def words(self, instance: Instance) -> str:
        if not self.count:
            return ""
        if not self.changed:
            return f"Caution changes the costs of none of the {self.count:,} trips that have a route."
        (mean, worst), (held_mean, held_worst) = ([change(*pair) for pair in part] for part in self._sums.tolist())
        said = (
            f"Caution changes the costs of {self.changed:,} of {self.count:,} trips. Beside the routes of least "
            f"expected cost, all together cost {mean} on average, and {worst} in each one's worst scenario."
        )
        held = f" On the scenarios held out they cost {held_mean} on average, and {held_worst} on the worst tenth."
        return said + held * bool(instance.held_out)
