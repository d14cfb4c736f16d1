"""How a search ended, and its way into a :class:`Solution`. Also the probabilities that a search begins from."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import probabilities, validation
from choquet_gui.core.model.capacity import Capacity
from choquet_gui.core.model.disutility import Disutility
from choquet_gui.core.model.projection import Projection
from choquet_gui.core.model.solution import Solution
from choquet_gui.core.model.values import Floats, Ints, written_costs
from choquet_gui.core.search.dijkstra import Tree
from choquet_gui.core.search.graph import Graph
from choquet_gui.core.search.options import Options, Stop, Watch
from choquet_gui.core.search.problem import Estimates
from choquet_gui.core.search.records import LABEL, LOG_ROW, TIE
from choquet_gui.core.search.runner import COUNTS, Runner
from choquet_gui.core.search.scoring import open_costs
from choquet_gui.core.search.trace import Embedding, Estimate, Recording, Round


class TieRegion(NamedTuple):
    """Where to look for ties. ``tree`` holds short ways to the goals in the whole network.

    ``graph`` has every path that ties, and ``distance`` bounds its nodes' ways on under the first of ``directions``.
    """

    tree: Tree
    graph: Graph
    distance: Floats
    directions: Floats

    @classmethod
    def whole(cls, graph: Graph, tree: Tree, direction: Floats) -> "TieRegion":
        """The whole network, given its tree in one direction."""
        return cls(tree, graph, tree.distance, directions=direction[None])


class Tie(NamedTuple):
    """Another path with the same ψ. If it was ``replaced``, the search found it first, and the answer dominates it."""

    arcs: list[int]
    costs: list[float]
    replaced: bool


@dataclass
class Outcome:
    """The end of a search. ``arcs`` is the best path, if any, and ``stopped_by`` is None if the search finished."""

    algorithm: str
    arcs: Ints | None
    lower: float
    stopped_by: Stop | None = None
    p: Floats | None = None
    runner: Runner | None = None
    """The label search that the search ended with, if there was one."""
    rounds: Sequence[Round] = ()
    embedding: Embedding | None = None
    tie_region: TieRegion | None = None
    tie: Tie | None = None
    undominated: bool = False
    """Whether the search has itself shown that no path dominates its best."""

    def in_document(self, searched: Projection) -> "Outcome":
        """The outcome of a search on a projection, in the document's nodes and arcs."""
        if searched.nodes is None:
            return self
        to_document = searched.document_arcs
        embedding = Embedding(searched.nodes, to_document, rest_of_way=lambda node: np.zeros(0, dtype=np.int32))
        if (inner := self.embedding) is not None:
            embedding = inner._replace(
                node_ids=searched.nodes[inner.node_ids], network_arcs=lambda path: to_document(inner.network_arcs(path))
            )
        return replace(
            self,
            arcs=None if self.arcs is None else to_document(self.arcs),
            rounds=[stage._replace(arcs=to_document(stage.arcs)) for stage in self.rounds],
            embedding=embedding,
            tie_region=None,
            tie=self.tie._replace(arcs=to_document(self.tie.arcs).tolist()) if self.tie else None,
        )

    def conclude(self, scored: Solution | None, options: Options, watch: Watch) -> Solution:
        """The solution, given the figures of its path, or None if there is no path."""
        details = self._details(options, watch)
        # The margin keeps rounding from lifting a bound above the optimum.
        lower = self.lower * (1 - TIE)
        if scored is None or scored.value is None:
            if self.stopped_by:
                return Solution("limit", self.algorithm, lower_bound=lower, details=details)
            return Solution("unreachable", self.algorithm, details=details)
        if self.stopped_by:
            lower = min(lower, scored.value)
            return replace(scored, status="limit", algorithm=self.algorithm, lower_bound=lower, details=details)
        return replace(scored, status="optimal", algorithm=self.algorithm, lower_bound=scored.value, details=details)

    def _details(self, options: Options, watch: Watch) -> dict[str, Any]:
        """The solution's ``details``, as JSON."""
        details: dict[str, Any] = {"options": options.to_dict()}
        if self.p is not None:
            details["probabilities"] = self.p.tolist()
        details["labels"] = self.runner.counts() if self.runner else dict.fromkeys(COUNTS.values(), 0)
        if self.rounds:
            details["labels"]["generated"] += self.labels_in_rounds
            details["rounds"] = len(self.rounds)
        if self.stopped_by:
            details["stopped_by"] = self.stopped_by
        if self.tie:
            details["tied_with"] = self.tie._asdict() | {"costs": written_costs(self.tie.costs)}
        details["seconds"] = round(watch.seconds, 6)
        return details

    @property
    def labels_in_rounds(self) -> int:
        """The labels that the fast search generated before its last label search."""
        return sum(stage.labels for stage in self.rounds)

    def recording(self) -> Recording:
        """What a trace is built from. Of the log, it keeps the steps that were recorded in full."""
        settled = self.arcs if self.tie and self.tie.replaced else None
        if self.runner is None:
            return Recording(
                self.algorithm,
                self.rounds,
                log=np.zeros(0, dtype=LOG_ROW),
                labels=np.zeros(0, dtype=LABEL),
                costs=np.zeros((0, 0)),
                complete=True,
                settled=settled,
            )
        store = self.runner.store
        state = self.runner.state
        log = store.log[: state["logged"]]
        return Recording(
            self.algorithm,
            self.rounds,
            log=log[: np.searchsorted(log["step"], state["recorded_steps"])],
            labels=store.labels,
            costs=store.costs,
            complete=bool(state["recording"]),
            embedding=self.embedding,
            settled=settled,
            estimate=partial(_estimate, self.runner.problem.estimates),
        )


def _estimate(estimates: Estimates, node: int, costs: Floats) -> Estimate:
    vector = estimates.vectors[estimates.first[node]] if len(estimates.vectors) else None
    scalar = float(estimates.scalar[node]) if estimates.proposition_1 else None
    plane = None
    if len(estimates.offsets):
        plane = float((open_costs(costs) @ estimates.slopes + estimates.offsets[node]).max())
    return Estimate(vector, scalar, plane)


def core_vector(capacity: Capacity, w: Disutility, scenarios: Sequence[str], options: Options) -> Floats | None:
    """The probabilities for Proposition 1, or None where it does not apply. For Algorithm 3 that is an error."""
    if capacity.concave and w.convex:
        return _remembered_vector(capacity, options.bound).copy()
    if options.algorithm != "3":
        return None
    findings = validation.capacity_findings(capacity, scenarios) + validation.disutility_findings(w)
    raise ChoquetError(
        f"Algorithm 3 needs a concave capacity and a convex disutility (Proposition 1). {findings[0].message} "
        "Use Algorithm 2, which stays exact without them."
    )


def _remembered_vector(capacity: Capacity, bound: str) -> Floats:
    """A capacity never changes, and may serve a million trips, so the vector is kept among its attributes."""
    attributes = vars(capacity)
    key = f"_{bound}"
    if key not in attributes:
        choose = probabilities.shapley if bound == "shapley" else probabilities.max_entropy
        attributes[key] = choose(capacity).clip(0)
    return attributes[key]
