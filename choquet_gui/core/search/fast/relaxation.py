"""Planes and rounds: alternate the linear program with a Dijkstra until the two sides meet."""

import math

import numpy as np

from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.core.search import heuristics, scoring, sharing, sums
from choquet_gui.core.search.compiling import kernel
from choquet_gui.core.search.dijkstra import Tree
from choquet_gui.core.search.fast import linear_program, reduction
from choquet_gui.core.search.fast.bounds import Bounds
from choquet_gui.core.search.options import Options, Stop, Watch
from choquet_gui.core.search.records import TIE
from choquet_gui.core.search.scoring import Criterion
from choquet_gui.core.search.trace import Round

_CONVERGED = 1e-7
"""The two sides have met once they differ by this share of the incumbent,"""
_CONVERGED_SHARE = 1e-3
"""or by this share of what is left to prove."""
_SMOOTHING = 0.6
"""The best plane's share in the next one. The program's own plane swings widely, and would need more Dijkstras."""
_MOST_ROUNDS = 400
_MOST_IDLE_ROUNDS = 3
"""Rounds in a row that bring neither a new path nor a better bound."""
_WORTH_REDUCING = 0.7
"""Between rounds, a smaller graph is built only if it keeps no more than this share of the arcs."""


class Relaxation(Bounds):
    """Finds the plane a·x + b whose shortest path bounds ψ best, and shrinks the graph on the way.

    A plane is a vector of the slopes a, then the offset b. ``planes`` holds each round's. ``best_plane`` gave the
    highest bound, on ``best_plane_graph``, whose nodes' distances under it are ``best_plane_distance``.
    ``first_tree`` is the tree under p on the whole graph.
    """

    def __init__(self, instance: Instance, options: Options, watch: Watch) -> None:
        super().__init__(instance, options, watch)
        self.planes: list[Floats] = []
        self.best_plane: Floats = np.zeros(len(instance.scenarios) + 1)
        self.best_plane_graph = self.graph
        self.best_plane_distance: Floats = np.zeros(0)
        self.first_tree: Tree | None = None
        # A game needs the incumbent's scale. This empty one is replaced before it is played.
        self._game = linear_program.new_game(scenarios=0, scale=math.inf)
        self._slack_when_reduced = math.inf
        self._costs_seen: set[bytes] = set()
        self._idle_rounds = 0

    def run(self, p: Floats) -> Stop | None:
        """Play rounds, beginning from the probabilities ``p``. Returns what stopped them early, if anything did."""
        costs = self._first_round(p)
        upper = math.inf  # ψ of a mixture of paths, above which no plane's bound can rise
        smooth = False
        while costs is not None and not self.proved and self.incumbent < math.inf:
            if stopped_by := self.reason_to_stop():
                return stopped_by
            close_enough = max(_CONVERGED * self.incumbent, _CONVERGED_SHARE * (self.incumbent - self.lower))
            tolerance = max((min(upper, self.incumbent) - self.lower) / 20, close_enough / 4)
            upper = self._play(costs, tolerance)
            if upper - self.lower <= close_enough or self._has_stalled():
                break
            plane = self._next_plane(smooth)
            costs = self._round(plane, self.graph.tree_under(plane, stop_at=self.graph.start))
            smooth = costs is not None and self._teaches_the_program(costs, upper)
        return None

    def reduce(self) -> bool:
        """Reduce the graph under the best plane, and say whether a better path may be left."""
        tree = self.graph.tree_under(self.best_plane)
        bound = float(self.best_plane[-1] + tree.distance[self.graph.start])
        self.slack = self.incumbent * (1 - TIE) - bound
        if self.slack > 0:
            self.graph = reduction.reduced(self.graph, self.best_plane, tree.distance, self._limit(self.best_plane))
        return self.slack > 0

    @property
    def mixed_costs(self) -> Floats:
        """The open costs of the best mixture of paths, or the incumbent's if no paths have been mixed."""
        return self._game.mixed_costs if len(self._game.mixed_costs) else scoring.open_costs(self.best_costs)

    def _first_round(self, p: Floats) -> Floats | None:
        """Take Proposition 1's bound, as the plane that touches w(p·x) at the path of least p·x."""
        direction = p / self.criterion.scales
        tree = sharing.first_tree(self.instance, self.graph, direction, stop_at=self.graph.start)
        least = float(tree.distance[self.graph.start])
        if least == math.inf:
            return None
        self.first_tree = tree
        centre = float(direction @ self.criterion.origins)
        bound, slope, offset = _bound_and_tangent(self.criterion, least, centre)
        with np.errstate(over="ignore"):
            distance = heuristics.weighted(tree.distance.copy(), slope)
        costs = self._round(np.append(slope * direction, offset), tree._replace(distance=distance))
        self.lower = max(self.lower, bound)
        return costs

    def _round(self, plane: Floats, tree: Tree) -> Floats | None:
        """Learn from one plane's shortest path, and return that path's costs. None if no path is left."""
        graph = self.graph
        bound = float(tree.distance[graph.start] + plane[-1])
        if bound == math.inf:
            self.lower = self.incumbent
            return None

        path = graph.path(tree, graph.start)
        costs = np.empty(len(self.best_costs))
        value = _score_path(self.criterion, graph.outgoing.costs, path, costs)
        arcs = graph.network_arcs(path)
        if value < self.incumbent or self.best_arcs is None:
            self.incumbent = value
            self.best_arcs = arcs
            self.best_costs = costs

        self._count_idle_rounds(bound, costs)
        if bound >= self.lower or not self.planes:
            self.lower = max(bound, 0.0)
            self.best_plane = plane
            self.best_plane_graph = graph
            self.best_plane_distance = tree.distance
        self.planes.append(plane)

        slack = self.incumbent - bound
        if not self.proved and slack < self._slack_when_reduced / 2:
            self.graph = reduction.reduced(graph, plane, tree.distance, self._limit(plane), most_share=_WORTH_REDUCING)
            self._slack_when_reduced = slack

        self.rounds.append(Round(arcs, value, self.incumbent, min(self.lower, self.incumbent), len(self.graph.heads)))
        self.watch.report(self.incumbent, self.lower, labels=0)
        return costs

    def _limit(self, plane: Floats) -> float:
        """A path that is better than the incumbent, or ties with it, has a·x below this."""
        return float(self.incumbent * (1 + TIE) - plane[-1])

    def _count_idle_rounds(self, bound: float, costs: Floats) -> None:
        better_bound = bound - self.lower > _CONVERGED_SHARE * (self.incumbent - self.lower)
        new_path = costs.tobytes() not in self._costs_seen
        self._costs_seen.add(costs.tobytes())
        self._idle_rounds = 0 if better_bound or new_path else self._idle_rounds + 1

    def _has_stalled(self) -> bool:
        return len(self.rounds) >= _MOST_ROUNDS or self._idle_rounds >= _MOST_IDLE_ROUNDS

    def _play(self, costs: Floats, tolerance: float) -> float:
        """Give the linear program a path, and return the ψ of its best mixture of paths."""
        if self._game.scale > 16 * self.incumbent or linear_program.is_full(self._game):
            self._restart_game()
        return linear_program.play(self._game, self.criterion, costs, self.best_costs, tolerance)

    def _restart_game(self) -> None:
        """Begin again at the incumbent's scale, with the paths of the last mixture."""
        paths = linear_program.mixed_paths(self._game)[: linear_program.MOST_PATHS // 2]
        self._game = linear_program.new_game(len(self.best_costs), self.incumbent)
        for costs in paths:
            linear_program.play(self._game, self.criterion, costs, self.best_costs, math.inf)

    def _next_plane(self, smooth: bool) -> Floats:
        if smooth:
            return _SMOOTHING * self.best_plane + (1 - _SMOOTHING) * self._game.mixed_plane
        return self._game.mixed_plane.copy()

    def _teaches_the_program(self, costs: Floats, upper: float) -> bool:
        """Whether a path lies well below the program's own plane. If not, smoothing has led nowhere."""
        plane = self._game.mixed_plane
        height = scoring.open_costs(costs) @ plane[:-1] + plane[-1]
        return bool(height < upper - (upper - self.lower) / 10)


@kernel
def _bound_and_tangent(criterion: Criterion, cost: float, centre: float) -> tuple[float, float, float]:
    """Proposition 1's bound at an expected cost, and the slope and the offset of w's tangent there."""
    slope, offset = scoring.tangent_line(criterion, max(cost - centre, 0.0), centre)
    bound = scoring.disutility(criterion.w, max(cost * criterion.rounding.shrink - centre, 0.0))
    return bound, slope, offset


@kernel
def _score_path(criterion: Criterion, arc_costs: Floats, arcs: Ints, costs: Floats) -> float:
    """Add up a path's costs in ``costs``, and return their ψ."""
    sums.clear(costs)
    for arc in arcs:
        sums.add(costs, arc_costs[arc], costs)
    return scoring.psi(criterion, costs)
