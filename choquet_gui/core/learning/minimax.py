"""The route whose worst regret over a polytope of capacities is least (Benabbou, Perny and Viappiani, 2017)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from choquet_gui.core.learning.polytope import Constraint, Polytope
from choquet_gui.core.learning.rivals import FamilyRivals
from choquet_gui.core.model.values import Floats

_SAMPLE_SIZE = 600
"""The random points on which a question is judged. More judge it better, and take longer."""
_MOST_POINTS = 400
"""How many of the latest points are kept. More save linear programs, but each is scored for every rival."""
_ROUNDING = 1e-9
"""A regret below this share of the two routes' disutilities is rounding."""


class Challenge(NamedTuple):
    """The rival that can beat a route by most, and by how much. If none can, the regret is zero."""

    rival: int | None
    regret: float


class Recommendation(NamedTuple):
    """A route, and its worst regret against any rival."""

    route: int
    regret: float


class Minimax:
    """Regrets between the rivals, over a polytope that shrinks. Routes are rows of the ``rivals``.

    The regret of a route against a rival is the most that its ψ can exceed the rival's. That is a linear program, but
    most pairs need none. The ``points`` of the polytope that were met so far bound a regret from below. As the polytope
    only shrinks, a pair's last regret bounds it from above, and is still exact while its worst point is inside.
    """

    def __init__(self, rivals: FamilyRivals, polytope: Polytope) -> None:
        self._rivals = rivals
        self.polytope = polytope
        self.points = list(polytope.corners())
        self._upper_bounds_by_route: dict[int, Floats] = {}
        self._worst_points: dict[tuple[int, int], Floats] = {}

    def narrow(self, constraint: Constraint) -> None:
        """Forget the points that a new constraint of the polytope cuts off."""
        self._worst_points = {pair: point for pair, point in self._worst_points.items() if constraint.holds(point)}
        self.points = [point for point in self.points if constraint.holds(point)]

    def _upper_bounds(self, route: int) -> Floats:
        """A bound on a route's regret against each rival. It begins as the greatest difference in any scenario."""
        disutilities = self._rivals.disutilities
        bounds = self._upper_bounds_by_route.get(route, np.zeros(0))
        if len(bounds) < len(disutilities):
            new_rivals = disutilities[len(bounds) :]
            bounds = np.append(bounds, (disutilities[route] - new_rivals).max(axis=1))
            self._upper_bounds_by_route[route] = bounds
        return bounds

    def regret(self, route: int, rival: int) -> float:
        """The most that the route's ψ can exceed the rival's."""
        if (route, rival) not in self._worst_points:
            features = self._rivals.features[[route, rival]]
            difference = features[0] - features[1]
            point = self.polytope.furthest(difference)
            self._worst_points[route, rival] = point
            self.points.append(point)
            regret = float(difference @ point)
            if regret <= _ROUNDING * features.max():
                regret = min(regret, 0)
            self._upper_bounds(route)[rival] = regret
        return float(self._upper_bounds(route)[rival])

    def worst_point(self, route: int, rival: int) -> Floats:
        """The point at which the :meth:`regret` of a pair is reached. That regret must have been asked for."""
        return self._worst_points[route, rival]

    def strongest_challenge(self, route: int, barred: Sequence[int] = (), enough: float = np.inf) -> Challenge:
        """The route's worst regret against the rivals that are not barred. It stops at one above ``enough``."""
        bounds = self._upper_bounds(route)
        strongest = Challenge(rival=None, regret=0.0)
        for rival in np.argsort(-bounds).tolist():
            if bounds[rival] <= strongest.regret or strongest.regret > enough:
                break
            if rival in barred:
                continue
            regret = self.regret(route, rival)
            if regret > strongest.regret:
                strongest = Challenge(rival, regret)
        return strongest

    def recommendation(self) -> Recommendation:
        """The route with the least worst regret."""
        route = self._least_regret_route()
        # A rival that is never worse has no more regret, and nobody need be asked about it.
        for _ in self._rivals.paths:
            rival = self.strongest_challenge(route).rival
            if rival is None or self.regret(rival, route) > 0:
                break
            route = rival
        return Recommendation(route, self.strongest_challenge(route).regret)

    def _least_regret_route(self) -> int:
        """Try the routes in the order of their lower bounds, until no other route can beat the incumbent."""
        features = self._rivals.features
        self.points = self.points[-_MOST_POINTS:] or [self.polytope.furthest(features[0])]
        incumbent = Recommendation(route=0, regret=np.inf)
        lower_bounds = np.zeros(len(features))
        tried = np.zeros(len(features), dtype=bool)
        points_used = 0
        while True:
            # Each try adds points, which raise the lower bounds.
            lower_bounds = np.maximum(lower_bounds, self._worst_regrets_at(self.points[points_used:]))
            points_used = len(self.points)
            route = int(np.where(tried, np.inf, lower_bounds).argmin())
            if tried[route] or lower_bounds[route] >= incumbent.regret:
                return incumbent.route
            tried[route] = True
            regret = self.strongest_challenge(route, enough=incumbent.regret).regret
            if regret < incumbent.regret:
                incumbent = Recommendation(route, regret)

    def _worst_regrets_at(self, points: list[Floats]) -> Floats:
        """For each route, the most that it falls behind the best rival at any of these points."""
        features = self._rivals.features
        values = features @ np.array(points).reshape(-1, features.shape[1]).T
        return (values - values.min(axis=0)).max(axis=1, initial=0)

    def rival_to_ask_about(self, route: int, barred: Sequence[int]) -> int | None:
        """The rival whose comparison with a route leaves the least regret, whichever way the reply goes.

        That is judged on a sample of the polytope. If the sample shows no such rival, the strongest is taken.
        """
        # A row for each route, and a column for each point of the sample.
        values = self._rivals.features @ self._sample().T
        winners = np.unique(values.argmin(axis=0))
        regrets = values[np.append(winners, route)] - values.min(axis=0)
        margin = 10 * _ROUNDING * self._rivals.features[route].max()

        def minimax_regret(among: Floats) -> float:
            return among.max(axis=1).min()

        regret_left: dict[int, float] = {}
        for rival in winners.tolist():
            lead = values[route] - values[rival]
            either_can_win = lead.min() < -margin < margin < lead.max()
            if either_can_win and rival not in barred:
                regret_left[rival] = max(minimax_regret(regrets[:, lead >= 0]), minimax_regret(regrets[:, lead <= 0]))
        if regret_left:
            return min(regret_left, key=regret_left.__getitem__)
        return self.strongest_challenge(route, barred).rival

    def _sample(self) -> Floats:
        """The points met so far, the corners, and seeded random mixtures that each lean on a few of those."""
        points = np.array([*self.points, *self.polytope.corners()])
        shares = np.random.default_rng(0).dirichlet(np.full(len(points), 2 / len(points)), _SAMPLE_SIZE)
        return np.vstack([points, shares @ points])
