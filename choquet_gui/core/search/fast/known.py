"""What the fast search knows between its stages."""

import math

import numpy as np

from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.core.search import scoring
from choquet_gui.core.search.graph import Graph
from choquet_gui.core.search.options import Options, Watch
from choquet_gui.core.search.records import TIE
from choquet_gui.core.search.trace import Round


class Known:
    """``lower`` holds for the paths still in ``graph``; every other path is known to be worse than the incumbent.

    No loop dearer than ``slack`` survives Rule 2.
    """

    def __init__(self, instance: Instance, options: Options, watch: Watch) -> None:
        self.instance, self.options, self.watch = instance, options, watch
        self.graph, self.criterion = Graph.of(instance), scoring.criterion_of(instance)
        self.incumbent, self.lower, self.slack = math.inf, 0.0, math.inf
        self.best_arcs: Ints | None = None
        self.best_costs: Floats = np.zeros(len(instance.scenarios))
        self.rounds: list[Round] = []

    @property
    def proved(self) -> bool:
        return self.lower >= self.incumbent * (1 - TIE)

    def reason_to_stop(self) -> str | None:
        if self.options.gap and self.lower >= self.incumbent * (1 - self.options.gap + 2 * TIE):
            return "gap"
        if self.options.step_limit is not None and len(self.rounds) >= self.options.step_limit:
            return "steps"
        return self.watch.reason_to_stop()

    def take_path(self, arcs: Ints) -> None:
        """Adopt the best path of a label search, which began from our incumbent."""
        self.best_arcs, self.best_costs = arcs, self.instance.path_costs(arcs)
        self.incumbent = min(self.incumbent, self.instance.value(self.best_costs))

    def end_round(self, lower: float, labels: int = 0) -> None:
        """Record a stage, such as a label search that was given up, with the bound that it had reached."""
        assert self.best_arcs is not None
        self.lower = min(max(lower, self.lower), self.incumbent)
        self.rounds.append(
            Round(self.best_arcs, self.incumbent, self.incumbent, self.lower, len(self.graph.heads), labels)
        )
        self.watch.report(self.incumbent, self.lower, labels)
