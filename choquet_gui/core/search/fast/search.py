"""The fast search from end to end: the relaxation, then label searches on what is left of the graph."""

from functools import partial
from typing import NamedTuple

import numpy as np

from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.core.search import heuristics, runner
from choquet_gui.core.search.algorithm_2 import algorithm_2
from choquet_gui.core.search.fast import fitting, reduction
from choquet_gui.core.search.fast.relaxation import Relaxation
from choquet_gui.core.search.graph import Graph, Tree
from choquet_gui.core.search.labels import Estimates, Problem
from choquet_gui.core.search.options import Options, Watch
from choquet_gui.core.search.outcome import Lead, Outcome
from choquet_gui.core.search.records import NONE
from choquet_gui.core.search.trace import Shortcuts


class _Effort(NamedTuple):
    """The steps that a trial may take, the planes to fit if it fails, and how far its Rule 1 looks."""

    steps: int = 1000
    fresh_planes: int = 8
    scan_limit: int = 4

    def raised(self, rule_1_pays: bool) -> "_Effort":
        scan_limit = 4 * self.scan_limit if rule_1_pays else max(1, self.scan_limit // 4)
        return _Effort(4 * self.steps, self.fresh_planes * 9 // 5, scan_limit)


_BEAM_FROM = 16_000
"""A failed trial of this many steps is followed by a beam search, as a better incumbent shrinks the graph."""
_MOST_PLANES = 160
"""A trial with this many planes runs to its end."""


def fast_search(instance: Instance, p: Floats, options: Options, watch: Watch, log_rows: int) -> Outcome:
    """A label search that runs out of steps starts again, on a smaller graph and with planes fitted to its labels."""
    known = Relaxation(instance, options, watch)
    stopped_by = known.run(p)
    planes, effort = np.array([known.best_plane, *known.planes[-3:]]), _Effort()
    while not stopped_by and known.best_arcs is not None and not known.proved and known.shrink():
        trial = _LabelSearch(known, planes, effort.scan_limit, log_rows)
        stopped_by = trial.run.run(effort.steps if len(planes) < _MOST_PLANES else None)
        if stopped_by != "steps":
            if options.step_limit is not None:
                # A trial that is given up is one step of the trace. Only now is this one known to be the last.
                trial = _LabelSearch(known, planes, effort.scan_limit, log_rows)
                stopped_by = trial.run.run(options.step_limit)
            found = trial.best_arcs(), trial.lower, stopped_by, p, trial.run
            return Outcome("auto", *found, known.rounds, trial.shortcuts, lead=_lead(known, planes))
        made, dominated = int(trial.run.state["generated"]), int(trial.run.state["rule_1"])
        planes = np.vstack([planes, fitting.fitted_planes(known, trial.graph, trial.run.store, effort.fresh_planes)])
        known.take_path(trial.best_arcs())
        if effort.steps >= _BEAM_FROM and known.shrink():
            beam = _LabelSearch(known, planes, 1, 0)
            made += beam.run_as_beam(effort.steps)
            known.take_path(beam.best_arcs())
        known.end_trial(trial.lower, made)
        stopped_by, effort = known.reason_to_stop(), effort.raised(50 * dominated > made)
    return Outcome("auto", known.best_arcs, known.lower, stopped_by, p, rounds=known.rounds, lead=_lead(known, planes))


def _lead(known: Relaxation, planes: Floats) -> Lead | None:
    if known.first_tree is None:
        return None
    return Lead(known.first_tree, *known.best_round, np.vstack([known.best_plane, planes[1:]])[:, :-1])


class _LabelSearch:
    """Algorithm 2's kernel, set up on the forks of the reduced graph, under many planes."""

    def __init__(self, known: Relaxation, planes: Floats, scan_limit: int, log_rows: int) -> None:
        self._known, plane = known, known.best_plane
        in_order = known.criterion.rounding.sharp
        graph = known.graph
        graph = self.graph = graph if in_order else reduction.contracted(graph, graph.tree(graph.weigh(plane)))
        tree = graph.tree(graph.weigh(plane))
        assert graph.node_ids is not None
        self.shortcuts = Shortcuts(graph.node_ids, graph.own_arcs, partial(graph.path, tree))
        estimates = _estimates(graph, planes, tree, known.watch)
        if not in_order:
            estimates = estimates._replace(completions=graph.totals(tree)[0], next_arc=tree.arc)
        rules = runner.rules(known.options, scan_limit, known.slack)
        problem = Problem(graph.outgoing, graph.role, graph.start, known.criterion, estimates, rules)
        self.run = runner.Runner(algorithm_2, problem, known.options, known.watch, log_rows)
        self.run.carry_over(known.incumbent, known.lower, len(known.rounds))

    def run_as_beam(self, steps: int) -> int:
        """Spread about so many steps over all nodes, to find a good path. Returns the labels made."""
        problem = self.run.problem
        self.run.problem = problem._replace(
            rules=problem.rules._replace(beam=1 + steps // len(self.graph.heads), gap=0.0)
        )
        self.run.run(None)
        return int(self.run.state["generated"])

    @property
    def lower(self) -> float:
        return float(self.run.state["lower"])

    def best_arcs(self) -> Ints:
        label = int(self.run.state["best"])
        if label == NONE:
            assert self._known.best_arcs is not None
            return self._known.best_arcs
        rest = self.shortcuts.rest_of_way(int(self.run.store.labels[label]["node"]))
        arcs = self.shortcuts.own_arcs(np.concatenate([self.run.arcs_to(label), rest]))
        return _without_loops(self._known.instance, arcs)


def _estimates(graph: Graph, planes: Floats, tree: Tree, watch: Watch) -> Estimates:
    vectors = heuristics.scenario_distances(graph, watch)
    return heuristics.one_per_node(vectors, planes[0, :-1], tree.distance, False)._replace(
        slopes=np.ascontiguousarray(planes[:, :-1].T),
        offsets=heuristics.plane_distances(graph, planes, tree.distance, watch) + planes[:, -1],
    )


def _without_loops(instance: Instance, arcs: Ints) -> Ints:
    """A label's path and its completion may cross. Leaving out the loop makes no cost greater."""
    nodes = instance.path_nodes(arcs)
    last_visit = {node: at for at, node in enumerate(nodes)}
    kept, at = [], last_visit[nodes[0]]
    while at < len(arcs):
        kept.append(at)
        at = last_visit[nodes[at + 1]]
    return arcs[kept]
