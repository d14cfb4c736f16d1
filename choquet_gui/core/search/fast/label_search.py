"""Labels: Algorithm 2's kernel on what is left of the graph."""

from functools import partial

import numpy as np

from choquet_gui.core.model.values import Ints
from choquet_gui.core.search.algorithm_2 import algorithm_2
from choquet_gui.core.search.dijkstra import Tree
from choquet_gui.core.search.fast.bounds import Bounds, without_loops
from choquet_gui.core.search.graph import Graph
from choquet_gui.core.search.options import Stop, Watch
from choquet_gui.core.search.outcome import Outcome
from choquet_gui.core.search.problem import Estimates, Problem, Rules
from choquet_gui.core.search.runner import Runner
from choquet_gui.core.search.trace import Embedding

_LABELS_PER_PRUNING = 50
"""Rule 1 repays its scans if it prunes more than one label in so many."""


class LabelSearch:
    """A label search that can be run several times, each from the start and under the latest bounds.

    On a reduced graph, each label is also completed along ``tree``. ``runner`` holds the latest run.
    """

    runner: Runner

    def __init__(self, bounds: Bounds, graph: Graph, tree: Tree, estimates: Estimates, scan_limit: int) -> None:
        self._bounds = bounds
        self.graph = graph
        node_ids = np.arange(len(graph.role)) if graph.node_ids is None else graph.node_ids
        self._embedding = Embedding(node_ids, graph.network_arcs, rest_of_way=partial(graph.path, tree))
        is_reduced = graph.node_ids is not None
        if is_reduced and not bounds.criterion.rounding.sharp:
            completions, _ = graph.totals(tree)
            estimates = estimates._replace(completions=completions, next_arc=tree.arc)
        rules = Rules.of(bounds.options, scan_limit, longest_loop=bounds.slack)
        self._problem = Problem.on(graph, bounds.criterion, estimates, rules)

    def attempt(self, steps: int | None, log_rows: int) -> Outcome | None:
        """Try to end the fast search. None if the label search runs out of steps first."""
        stopped_by = self._run(self._problem, self._bounds.watch, steps, log_rows)
        if stopped_by == "steps":
            return None
        step_limit = self._bounds.options.step_limit
        if step_limit is not None:
            # A label search that is given up is one step of the trace. Only now is this one known to be the last,
            # whose own steps count against the caller's limit.
            stopped_by = self._run(self._problem, self._bounds.watch, step_limit, log_rows)
        return Outcome(
            "auto",
            self.best_arcs(),
            self.lower,
            stopped_by,
            runner=self.runner,
            rounds=self._bounds.rounds,
            embedding=self._embedding,
        )

    def run_as_beam(self, steps: int) -> int:
        """Spread about so many steps over all nodes, to find a better incumbent. Returns the labels generated."""
        width = 1 + steps // max(1, len(self.graph.heads))
        rules = self._problem.rules._replace(beam=width, gap=0.0, scan_limit=1)
        # A beam drops labels that may be the best, so its bounds are false and must not be reported.
        self._run(self._problem._replace(rules=rules), self._bounds.watch.silent(), step_limit=None)
        self._bounds.adopt_path(self.best_arcs())
        return self.generated

    def _run(self, problem: Problem, watch: Watch, step_limit: int | None, log_rows: int = 0) -> Stop | None:
        bounds = self._bounds
        self.runner = Runner(algorithm_2, problem, bounds.options, watch, log_rows)
        self.runner.carry_over(bounds.incumbent, bounds.lower, steps=len(bounds.rounds))
        return self.runner.run(step_limit)

    @property
    def generated(self) -> int:
        return int(self.runner.state["generated"])

    @property
    def rule_1_pays(self) -> bool:
        return bool(_LABELS_PER_PRUNING * self.runner.state["rule_1"] > self.generated)

    @property
    def lower(self) -> float:
        return self.runner.lower

    def best_arcs(self) -> Ints:
        """The best path in the network: the latest run's, or else the incumbent that it began from."""
        label = self.runner.best_label
        if label is None:
            assert self._bounds.best_arcs is not None
            return self._bounds.best_arcs
        node = int(self.runner.store.labels[label]["node"])
        return self.network_path(label, self._embedding.rest_of_way(node))

    def network_path(self, label: int, rest: Ints) -> Ints:
        """The network's arcs for a label's path and a way on from its node."""
        arcs = self.graph.network_arcs(np.concatenate([self.runner.arcs_to(label), rest]))
        return without_loops(self._bounds.instance, arcs)
