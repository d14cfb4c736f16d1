"""How a search ended, and its way into a :class:`Solution`."""

import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import probabilities, validation
from choquet_gui.core.model.capacity import Capacity
from choquet_gui.core.model.disutility import Disutility
from choquet_gui.core.model.solution import Solution
from choquet_gui.core.model.values import Floats, Ints, show_vector
from choquet_gui.core.search.options import Options, Watch
from choquet_gui.core.search.records import LABEL, LOG_ROW, TIE
from choquet_gui.core.search.runner import COUNTS, Runner
from choquet_gui.core.search.trace import Recording, Round, Shortcuts


@dataclass
class Outcome:
    """``arcs`` is the best path, if any. ``stopped_by`` is None for a search that ran to its end."""

    algorithm: str
    arcs: Ints | None
    lower: float
    stopped_by: str | None = None
    p: Floats | None = None
    runner: Runner | None = None
    rounds: Sequence[Round] = ()
    shortcuts: Shortcuts | None = None

    def recording(self) -> Recording:
        if self.runner is None:
            nothing = np.zeros(0, dtype=LOG_ROW), np.zeros(0, dtype=LABEL), np.zeros((0, 0))
            return Recording(self.algorithm, self.rounds, *nothing, complete=True)
        store, state = self.runner.store, self.runner.state
        log = store.log[: state["logged"]]
        log = log[: np.searchsorted(log["step"], state["recorded_steps"])]
        complete = bool(state["recording"])
        return Recording(self.algorithm, self.rounds, log, store.labels, store.costs, complete, self.shortcuts)

    def conclude(self, scored: Solution | None, capacity: Capacity, options: Options, watch: Watch) -> Solution:
        """The solution, given the path's own figures."""
        # The margin keeps rounding from lifting a bound above the optimum.
        lower = self.lower * (1 - TIE)
        details: dict[str, Any] = {"options": options.to_dict()}
        if self.p is not None:
            details["probabilities"] = self.p.tolist()
        details["labels"] = self.runner.counts() if self.runner else dict.fromkeys(COUNTS.values(), 0)
        if self.rounds:
            details["labels"]["generated"] += sum(one.labels for one in self.rounds)
            details["rounds"] = len(self.rounds)
        if self.stopped_by:
            details["stopped_by"] = self.stopped_by
        details["seconds"] = round(watch.seconds, 6)
        if scored is None or scored.value is None:
            if self.stopped_by:
                return Solution("limit", self.algorithm, lower_bound=lower, details=details)
            return Solution("unreachable", self.algorithm, details=details)
        _check_range(scored, capacity)
        lower = min(lower, scored.value) if self.stopped_by else scored.value
        status = "limit" if self.stopped_by else "optimal"
        return replace(scored, status=status, algorithm=self.algorithm, lower_bound=lower, details=details)


def overflow(example: str) -> ChoquetError:
    return ChoquetError(
        f"The disutility overflows: w of {example} is too large to compute. "
        "Raise its scale to about the cost of a path, or lower its exponent or rate."
    )


def _check_range(scored: Solution, capacity: Capacity) -> None:
    assert scored.value is not None
    assert scored.costs is not None
    if not math.isfinite(scored.value):
        raise overflow(f"the costs {show_vector(scored.costs)}")
    if scored.value < sys.float_info.min and capacity.integral(scored.costs) > 0:
        raise ChoquetError(
            f"The disutility underflows: w of the costs {show_vector(scored.costs)} rounds to zero, so paths cannot "
            "be told apart. Lower its scale to about the cost of a path, or lower its exponent or rate."
        )


def core_vector(capacity: Capacity, w: Disutility, scenarios: Sequence[str], options: Options) -> Floats | None:
    """The probabilities for Proposition 1, or None where it does not apply. Algorithm 3 then declines."""
    if capacity.concave and w.convex:
        choose = probabilities.shapley if options.bound == "shapley" else probabilities.max_entropy
        return choose(capacity).clip(0)
    if options.algorithm != "3":
        return None
    reason = (validation.capacity_findings(capacity, scenarios) + validation.disutility_findings(w))[0].message
    raise ChoquetError(
        f"Algorithm 3 needs a concave capacity and a convex disutility (Proposition 1). {reason} "
        "Use Algorithm 2, which stays exact without them."
    )
