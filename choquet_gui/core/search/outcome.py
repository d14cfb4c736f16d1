"""How a search ended, and its way into a :class:`Solution`."""

import math
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import probabilities, validation
from choquet_gui.core.model.capacity import Capacity
from choquet_gui.core.model.disutility import Disutility
from choquet_gui.core.model.solution import Solution
from choquet_gui.core.model.values import Floats, Ints, show_vector, weighted_sum, written_costs
from choquet_gui.core.search.graph import Graph, Tree
from choquet_gui.core.search.labels import Estimates
from choquet_gui.core.search.options import Options, Watch
from choquet_gui.core.search.records import LABEL, LOG_ROW, TIE
from choquet_gui.core.search.runner import COUNTS, Runner
from choquet_gui.core.search.scoring import open_costs
from choquet_gui.core.search.trace import Estimate, Recording, Round, Shortcuts

_TELLS_APART = 1e-4
"""w must tell a path from one that is dearer by this share."""


class Lead(NamedTuple):
    """Where to look for ties. ``tree`` holds short ways on in the whole network.

    ``graph`` has every path that ties, and ``distance`` bounds its ways on under the first of ``directions``.
    """

    tree: Tree
    graph: Graph
    distance: Floats
    directions: Floats


class Tie(NamedTuple):
    """Another path with the same ψ. If it was ``replaced``, the search found it first, and the answer dominates it."""

    arcs: list[int]
    costs: list[float]
    replaced: bool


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
    lead: Lead | None = None
    tie: Tie | None = None

    def recording(self) -> Recording:
        settled = self.arcs if self.tie and self.tie.replaced else None
        if self.runner is None:
            nothing = np.zeros(0, dtype=LOG_ROW), np.zeros(0, dtype=LABEL), np.zeros((0, 0))
            return Recording(self.algorithm, self.rounds, *nothing, complete=True, settled=settled)
        store, state = self.runner.store, self.runner.state
        log = store.log[: state["logged"]]
        log = log[: np.searchsorted(log["step"], state["recorded_steps"])]
        complete = bool(state["recording"])
        extras = self.shortcuts, settled, partial(_estimate, self.runner.problem.estimates)
        return Recording(self.algorithm, self.rounds, log, store.labels, store.costs, complete, *extras)

    def conclude(self, scored: Solution | None, options: Options, watch: Watch) -> Solution:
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
        if self.tie:
            details["tied_with"] = self.tie._asdict() | {"costs": written_costs(self.tie.costs)}
        details["seconds"] = round(watch.seconds, 6)
        if scored is None or scored.value is None:
            if self.stopped_by:
                return Solution("limit", self.algorithm, lower_bound=lower, details=details)
            return Solution("unreachable", self.algorithm, details=details)
        lower = min(lower, scored.value) if self.stopped_by else scored.value
        status = "limit" if self.stopped_by else "optimal"
        return replace(scored, status=status, algorithm=self.algorithm, lower_bound=lower, details=details)


def _estimate(estimates: Estimates, node: int, costs: Floats) -> Estimate:
    vector = estimates.vectors[estimates.first[node]] if len(estimates.vectors) else None
    plane = (
        float((open_costs(costs) @ estimates.slopes + estimates.offsets[node]).max())
        if len(estimates.offsets)
        else None
    )
    return Estimate(vector, float(estimates.scalar[node]) if estimates.proposition_1 else None, plane)


def overflow(example: str) -> ChoquetError:
    return ChoquetError(
        f"The disutility overflows: w of {example} is too large to compute. "
        "Raise its scale to about the cost of a path, or lower its exponent or rate."
    )


def within_range(
    solution: Solution,
    v: Capacity,
    w: Disutility,
    is_ideal: Callable[[], bool],
    measured: Callable[[Any], Floats] = np.array,
) -> Solution:
    """Refuse an answer that rests on values of w too large, too small or too alike to compare.

    ``is_ideal`` says whether the path is the cheapest in every scenario, and so the best under any w.
    """
    if solution.value is None or solution.costs is None:
        return solution
    outcomes, finished = measured(solution.costs), solution.status == "optimal"
    if solution.value == math.inf:
        if finished or solution.lower_bound == math.inf:
            raise overflow(f"the costs {show_vector(outcomes)}")
        return Solution("limit", solution.algorithm, lower_bound=solution.lower_bound, details=solution.details)
    weights = v.weights_at(outcomes)
    if not weighted_sum(outcomes, weights):
        return solution
    if solution.value < sys.float_info.min:
        raise ChoquetError(
            f"The disutility underflows: w of the costs {show_vector(outcomes)} rounds to zero, so paths cannot "
            "be told apart. Lower its scale to about the cost of a path, or lower its exponent or rate."
        )
    flat = weighted_sum(w(outcomes * (1 + _TELLS_APART)), weights) <= solution.value * (1 + TIE)
    if finished and flat and not is_ideal():
        raise ChoquetError(
            f"The disutility has levelled off at the costs {show_vector(outcomes)}, so w cannot tell paths apart. "
            "Raise its scale to about the cost of a path, or let it rise more steeply there."
        )
    return solution


def core_vector(capacity: Capacity, w: Disutility, scenarios: Sequence[str], options: Options) -> Floats | None:
    """The probabilities for Proposition 1, or None where it does not apply. Algorithm 3 then declines."""
    if capacity.concave and w.convex:
        choose = probabilities.shapley if options.bound == "shapley" else probabilities.max_entropy
        # A capacity never changes, and may serve a million trips.
        if (key := f"_{options.bound}") not in vars(capacity):
            vars(capacity)[key] = choose(capacity).clip(0)
        return vars(capacity)[key].copy()
    if options.algorithm != "3":
        return None
    reason = (validation.capacity_findings(capacity, scenarios) + validation.disutility_findings(w))[0].message
    raise ChoquetError(
        f"Algorithm 3 needs a concave capacity and a convex disutility (Proposition 1). {reason} "
        "Use Algorithm 2, which stays exact without them."
    )
