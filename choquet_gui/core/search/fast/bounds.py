"""What the fast search carries from one stage to the next."""

import math

import numpy as np

from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.core.search import scoring
from choquet_gui.core.search.dijkstra import Tree
from choquet_gui.core.search.fast import reduction
from choquet_gui.core.search.graph import Graph
from choquet_gui.core.search.options import Options, Stop, Watch
from choquet_gui.core.search.outcome import Outcome
from choquet_gui.core.search.records import TIE
from choquet_gui.core.search.trace import Round


class Bounds:
    """The two bounds on the optimum, and the part of the graph that may still hold it.

    ``incumbent`` is λ, the ψ of the path ``best_arcs``, whose costs are ``best_costs``. ``lower`` holds for the paths
    still in ``graph``; every other path is worse than the incumbent. No loop dearer than ``slack`` survives Rule 2.
    """

    def __init__(self, instance: Instance, options: Options, watch: Watch) -> None:
        self.instance = instance
        self.options = options
        self.watch = watch
        self.graph = Graph.of(instance)
        self.criterion = scoring.criterion_of(instance)
        self.incumbent = math.inf
        self.lower = 0.0
        self.slack = math.inf
        self.best_arcs: Ints | None = None
        self.best_costs: Floats = np.zeros(len(instance.scenarios))
        self.rounds: list[Round] = []

    @property
    def proved(self) -> bool:
        """Whether the lower bound has reached the incumbent."""
        return self.lower >= self.incumbent * (1 - TIE)

    def reason_to_stop(self) -> Stop | None:
        if self.options.gap and self.lower >= self.incumbent * (1 - self.options.gap + 2 * TIE):
            return "gap"
        if self.options.step_limit is not None and len(self.rounds) >= self.options.step_limit:
            return "steps"
        return self.watch.reason_to_stop()

    def adopt_path(self, arcs: Ints) -> None:
        """Make a path of the network the incumbent. It must be no worse than the present one."""
        self.best_arcs = arcs
        self.best_costs = self.instance.path_costs(arcs)
        self.incumbent = min(self.incumbent, self.instance.value(self.best_costs))

    def end_round(self, lower: float, labels: int) -> None:
        """Record a stage, such as a label search that was given up, with the bound that it had reached."""
        assert self.best_arcs is not None
        self.lower = min(max(lower, self.lower), self.incumbent)
        arcs_left = len(self.graph.heads)
        self.rounds.append(Round(self.best_arcs, self.incumbent, self.incumbent, self.lower, arcs_left, labels))
        self.watch.report(self.incumbent, self.lower, labels)

    def contracted(self, direction: Floats) -> tuple[Graph, Tree]:
        """The reduced graph without the nodes that offer no choice, and its tree in one direction."""
        graph = self.graph
        # Joining arcs adds their costs out of order, which a sharp w cannot bear.
        if not self.criterion.rounding.sharp:
            graph = reduction.contracted(graph, graph.tree_under(direction))
        return graph, graph.tree_under(direction)

    def outcome(self, stopped_by: Stop | None) -> Outcome:
        """The outcome of a fast search that ends outside a label search."""
        return Outcome("auto", self.best_arcs, self.lower, stopped_by, rounds=self.rounds)


def without_loops(instance: Instance, arcs: Ints) -> Ints:
    """Cut out the loops where two parts of a walk cross, which makes no cost greater."""
    nodes = instance.path_nodes(arcs)
    last_visit = {node: index for index, node in enumerate(nodes)}
    kept = []
    index = last_visit[nodes[0]]
    while index < len(arcs):
        kept.append(index)
        index = last_visit[nodes[index + 1]]
    return arcs[kept]
