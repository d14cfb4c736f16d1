"""The first stage of the fast search: alternate the linear program with a Dijkstra until the two meet."""

import math

import numpy as np

from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.core.search import heuristics, scoring, sharing
from choquet_gui.core.search.compiling import kernel
from choquet_gui.core.search.fast import master, reduction
from choquet_gui.core.search.fast.known import Known
from choquet_gui.core.search.graph import Graph, Tree
from choquet_gui.core.search.options import Options, Watch
from choquet_gui.core.search.records import TIE
from choquet_gui.core.search.scoring import Criterion
from choquet_gui.core.search.trace import Round

_CONVERGED = 1e-7
_CONVERGED_SHARE = 1e-3
"""The two sides have met once they differ by 1e-7 of ψ, or by this share of what is left to prove."""
_STEADINESS = 0.6
_MOST_ROUNDS = 400
_MOST_IDLE = 3
"""Rounds in a row that bring neither a new path nor a better bound."""


class Relaxation(Known):
    """Finds the plane a·x + b whose shortest path bounds ψ best, and shrinks the graph on the way.

    A plane is a vector of the slopes a, then b. ``slack`` is the incumbent's lead over the best plane's bound.
    ``first_tree`` is the tree under p on the whole graph; ``best_round`` is the best plane's graph and distances.
    """

    def __init__(self, instance: Instance, options: Options, watch: Watch) -> None:
        super().__init__(instance, options, watch)
        self.best_plane: Floats = np.zeros(len(instance.scenarios) + 1)
        self.planes: list[Floats] = []
        self._game = master.new_game(0, math.inf)
        self._slack_when_reduced = math.inf
        self.first_tree: Tree | None = None
        self.best_round: tuple[Graph, Floats] = self.graph, np.zeros(0)
        self._met: set[bytes] = set()
        self._idle = 0

    def run(self, p: Floats) -> str | None:
        """Returns what stopped it, or None once it has converged or proved its incumbent."""
        costs, upper, steady = self._first_round(p), math.inf, False
        while costs is not None and not self.proved and self.incumbent < math.inf:
            if stop := self.reason_to_stop():
                return stop
            if self._game.scale > 16 * self.incumbent or self._game.used[1] > master.MOST_PATHS:
                self._new_game()
            close_enough = max(_CONVERGED * self.incumbent, _CONVERGED_SHARE * (self.incumbent - self.lower))
            tolerance = max((min(upper, self.incumbent) - self.lower) / 20, close_enough / 4)
            upper = master.play(self._game, self.criterion, costs, self.best_costs, tolerance)
            if upper - self.lower <= close_enough or len(self.rounds) >= _MOST_ROUNDS or self._idle >= _MOST_IDLE:
                break
            # The program's own plane swings widely. One nearer the best so far needs fewer Dijkstras,
            # unless its path then teaches the program nothing.
            mixture = self._game.mixture
            plane = _STEADINESS * self.best_plane + (1 - _STEADINESS) * mixture if steady else mixture.copy()
            costs = self._round(plane, self.graph.tree(self.graph.weigh(plane), self.graph.start))
            steady = (
                costs is not None
                and scoring.open_costs(costs) @ mixture[:-1] + mixture[-1] < upper - (upper - self.lower) / 10
            )
        return None

    def _first_round(self, p: Floats) -> Floats | None:
        """Proposition 1's bound, as the plane that touches w(p·x) at the path of least p·x."""
        p = p / self.criterion.scales
        tree = sharing.first_tree(self.instance, self.graph, p, self.graph.start)
        least = float(tree.distance[self.graph.start])
        if least == math.inf:
            return None
        floor, slope, offset = _floor_and_line(self.criterion, least, float(p @ self.criterion.origins))
        self.first_tree = tree
        with np.errstate(over="ignore"):
            scaled = tree._replace(distance=heuristics.weighted(tree.distance.copy(), slope))
        costs = self._round(np.append(slope * p, offset), scaled)
        self.lower = max(self.lower, floor)
        return costs

    def _round(self, plane: Floats, tree: Tree) -> Floats | None:
        """Learn from one plane's shortest path, and return that path's costs."""
        graph = self.graph
        bound = float(tree.distance[graph.start] + plane[-1])
        if bound == math.inf:
            self.lower = self.incumbent
            return None
        arcs = graph.path(tree, graph.start)
        costs = np.empty(len(self.best_costs))
        value = _score(self.criterion, graph.outgoing.costs, arcs, costs)
        arcs = graph.own_arcs(arcs)
        if value < self.incumbent or self.best_arcs is None:
            self.incumbent, self.best_arcs, self.best_costs = value, arcs, costs
        progress = bound - self.lower > _CONVERGED_SHARE * (self.incumbent - self.lower)
        self._idle = 0 if progress or costs.tobytes() not in self._met else self._idle + 1
        self._met.add(costs.tobytes())
        if bound >= self.lower or not self.planes:
            self.lower, self.best_plane, self.best_round = max(bound, 0.0), plane, (graph, tree.distance)
        self.planes.append(plane)
        if not self.proved and self.incumbent - bound < self._slack_when_reduced / 2:
            self.graph = reduction.reduced(graph, plane, tree.distance, self.limit(plane), worth=0.7)
            self._slack_when_reduced = self.incumbent - bound
        self.rounds.append(Round(arcs, value, self.incumbent, min(self.lower, self.incumbent), len(self.graph.heads)))
        self.watch.report(self.incumbent, self.lower, 0)
        return costs

    def shrink(self) -> bool:
        """Reduce the graph under the best plane, and say whether a path is left."""
        tree = self.graph.tree(self.graph.weigh(self.best_plane))
        self.slack = self.incumbent * (1 - TIE) - float(self.best_plane[-1] + tree.distance[self.graph.start])
        if self.slack > 0:
            self.graph = reduction.reduced(self.graph, self.best_plane, tree.distance, self.limit(self.best_plane))
        return self.slack > 0

    def limit(self, plane: Floats) -> float:
        """A path that is better than the incumbent, or ties with it, has a·x below this."""
        return float(self.incumbent * (1 + TIE) - plane[-1])

    def _new_game(self) -> None:
        """Begin again at the incumbent's scale, with the paths of the last mixture."""
        old, self._game = self._game, master.new_game(len(self.best_costs), self.incumbent)
        basic = old.basic[1 : old.used[0]]
        for costs in old.paths[basic[basic > 0][: master.MOST_PATHS // 2]]:
            master.play(self._game, self.criterion, costs, self.best_costs, math.inf)


@kernel
def _floor_and_line(rule: Criterion, cost: float, centre: float) -> tuple[float, float, float]:
    slope, offset = scoring.line(rule, max(cost - centre, 0.0), centre)
    return scoring.disutility(rule.w, max(cost * rule.rounding.shrink - centre, 0.0)), slope, offset


@kernel
def _score(rule: Criterion, arc_costs: Floats, arcs: Ints, costs: Floats) -> float:
    """Add up a path's costs, and return their ψ."""
    for i in range(len(costs)):
        costs[i] = 0.0
        for arc in arcs:
            costs[i] += arc_costs[arc, i]
    return scoring.psi(rule, costs)
