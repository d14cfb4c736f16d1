"""One label search on what is left of the graph."""

from functools import partial

import numpy as np

from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.core.search import runner
from choquet_gui.core.search.algorithm_2 import algorithm_2
from choquet_gui.core.search.fast import reduction
from choquet_gui.core.search.fast.known import Known
from choquet_gui.core.search.graph import Graph, Tree
from choquet_gui.core.search.labels import Estimates, Problem
from choquet_gui.core.search.outcome import Lead, Outcome
from choquet_gui.core.search.records import NONE
from choquet_gui.core.search.trace import Shortcuts


def forks(known: Known, direction: Floats) -> tuple[Graph, Tree]:
    """A reduced graph without the nodes that offer no choice, and its tree in one direction."""
    graph = known.graph
    if not known.criterion.rounding.sharp:
        graph = reduction.contracted(graph, graph.tree(graph.weigh(direction)))
    return graph, graph.tree(graph.weigh(direction))


class Trial:
    """Algorithm 2's kernel. On a reduced graph, each label is also completed along the tree."""

    def __init__(self, known: Known, graph: Graph, tree: Tree, estimates: Estimates, scan_limit: int) -> None:
        self._known, self.graph = known, graph
        whole = graph.node_ids is None
        nodes = np.arange(len(graph.role)) if graph.node_ids is None else graph.node_ids
        self.shortcuts = Shortcuts(nodes, graph.own_arcs, partial(graph.path, tree))
        if not (whole or known.criterion.rounding.sharp):
            estimates = estimates._replace(completions=graph.totals(tree)[0], next_arc=tree.arc)
        rules = runner.rules(known.options, scan_limit, known.slack)
        self._problem = Problem(graph.outgoing, graph.role, graph.start, known.criterion, estimates, rules)

    def _begin(self, problem: Problem, log_rows: int) -> runner.Runner:
        known = self._known
        self.run = runner.Runner(algorithm_2, problem, known.options, known.watch, log_rows)
        self.run.carry_over(known.incumbent, known.lower, len(known.rounds))
        return self.run

    def attempt(self, steps: int | None, log_rows: int, p: Floats | None, lead: Lead | None) -> Outcome | None:
        """None if it ran out of steps."""
        stopped_by = self._begin(self._problem, log_rows).run(steps)
        if stopped_by == "steps":
            return None
        if (step_limit := self._known.options.step_limit) is not None:
            # A trial that is given up is one step of the trace. Only now is this one known to be the last.
            stopped_by = self._begin(self._problem, log_rows).run(step_limit)
        found = self.best_arcs(), self.lower, stopped_by, p, self.run
        return Outcome("auto", *found, self._known.rounds, self.shortcuts, lead=lead)

    def stops_after(self, steps: int) -> bool:
        return self._begin(self._problem, 0).run(steps) == "steps"

    def run_as_beam(self, steps: int) -> int:
        """Spread about so many steps over all nodes, to find a good path. Returns the labels made."""
        rules = self._problem.rules._replace(beam=1 + steps // max(1, len(self.graph.heads)), gap=0.0, scan_limit=1)
        self._begin(self._problem._replace(rules=rules), 0).run(None)
        self._known.take_path(self.best_arcs())
        return self.made

    @property
    def made(self) -> int:
        return int(self.run.state["generated"])

    @property
    def rule_1_pays(self) -> bool:
        return bool(50 * self.run.state["rule_1"] > self.made)

    @property
    def lower(self) -> float:
        return float(self.run.state["lower"])

    def best_arcs(self) -> Ints:
        label = int(self.run.state["best"])
        if label == NONE:
            assert self._known.best_arcs is not None
            return self._known.best_arcs
        return self.own_path(label, self.shortcuts.rest_of_way(int(self.run.store.labels[label]["node"])))

    def own_path(self, label: int, rest: Ints) -> Ints:
        """The network's arcs for a label's path and a way on."""
        arcs = self.shortcuts.own_arcs(np.concatenate([self.run.arcs_to(label), rest]))
        return _without_loops(self._known.instance, arcs)


def _without_loops(instance: Instance, arcs: Ints) -> Ints:
    """A label's path and its completion may cross. Leaving out the loop makes no cost greater."""
    nodes = instance.path_nodes(arcs)
    last_visit = {node: at for at, node in enumerate(nodes)}
    kept, at = [], last_visit[nodes[0]]
    while at < len(arcs):
        kept.append(at)
        at = last_visit[nodes[at + 1]]
    return arcs[kept]
