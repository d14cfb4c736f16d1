"""The route whose worst regret over a polytope of capacities is least (Benabbou, Perny and Viappiani, 2017)."""

from collections.abc import Sequence

import numpy as np

from choquet_gui.core.learning.polytope import Constraint, Polytope
from choquet_gui.core.learning.rivals import Rivals
from choquet_gui.core.model.values import Floats

_SAMPLE = 600
_NOTHING = 1e-9
"""A regret below this share of the two routes' disutilities is rounding."""


class Minimax:
    """Most pairs of routes need no linear program.

    Points of the polytope that were met bound a regret from below. As the polytope only shrinks, a pair's last regret
    bounds it from above, and is still exact if the point where it was reached is still inside.
    """

    def __init__(self, rivals: Rivals, polytope: Polytope) -> None:
        self.rivals, self.polytope = rivals, polytope
        self.points = list(polytope.corners())
        self._above: dict[int, Floats] = {}
        self._reached: dict[tuple[int, int], Floats] = {}

    def narrow(self, constraint: Constraint) -> None:
        self._reached = {pair: point for pair, point in self._reached.items() if constraint.holds(point)}
        self.points = [point for point in self.points if constraint.holds(point)]

    def _bounds(self, route: int) -> Floats:
        levels, known = self.rivals.levels, self._above.get(route, np.zeros(0))
        if len(known) < len(levels):
            self._above[route] = np.append(known, (levels[route] - levels[len(known) :]).max(axis=1))
        return self._above[route]

    def regret(self, route: int, rival: int) -> float:
        """The most that one's ψ can exceed the other's."""
        if (route, rival) not in self._reached:
            features = self.rivals.features[[route, rival]]
            point = self._reached[route, rival] = self.polytope.highest(features[0] - features[1])
            self.points.append(point)
            amount = float((features[0] - features[1]) @ point)
            self._bounds(route)[rival] = amount if amount > _NOTHING * features.max() else min(amount, 0)
        return float(self._bounds(route)[rival])

    def strongest(self, route: int, barred: Sequence[int] = (), enough: float = np.inf) -> tuple[int | None, float]:
        """The rival that can beat it by most, if any can, and by how much. It gives up once that is ``enough``."""
        bounds, best, most = self._bounds(route), None, 0.0
        for rival in np.argsort(-bounds).tolist():
            if bounds[rival] <= most or most > enough:
                break
            if rival not in barred and (amount := self.regret(route, rival)) > most:
                best, most = rival, amount
        return best, most

    def most_telling(self, route: int, barred: Sequence[int]) -> int | None:
        """The rival whose comparison with a route leaves the least regret, whichever way it goes.

        That is judged on a sample of the polytope. If the sample shows no rival, it is the strongest.
        """
        points = np.array([*self.points, *self.polytope.corners()])
        mixtures = np.random.default_rng(0).dirichlet(np.full(len(points), 2 / len(points)), _SAMPLE) @ points
        values = self.rivals.features @ np.vstack([points, mixtures]).T
        winners = np.unique(values.argmin(axis=0))
        lead, regrets = values[route] - values, values[np.append(winners, route)] - values.min(axis=0)
        clear = 10 * _NOTHING * self.rivals.features[route].max()
        left = {
            rival: max(regrets[:, side].max(axis=1).min() for side in (lead[rival] >= 0, lead[rival] <= 0))
            for rival in winners.tolist()
            if rival not in barred and lead[rival].min() < -clear < clear < lead[rival].max()
        }
        return min(left, key=left.__getitem__) if left else self.strongest(route, barred)[0]

    def worst_point(self, route: int, rival: int) -> Floats:
        return self._reached[route, rival]

    def best(self) -> tuple[int, float]:
        features, best, least = self.rivals.features, 0, np.inf
        self.points = self.points[-400:] or [self.polytope.highest(features[0])]
        below, tried, used = np.zeros(len(features)), np.zeros(len(features), dtype=bool), 0
        while True:
            values = features @ np.array(self.points[used:]).reshape(-1, features.shape[1]).T
            below = np.maximum(below, (values - values.min(axis=0)).max(axis=1, initial=0))
            route, used = int(np.where(tried, np.inf, below).argmin()), len(self.points)
            if tried[route] or below[route] >= least:
                break
            tried[route] = True
            if (amount := self.strongest(route, enough=least)[1]) < least:
                best, least = route, amount
        # A rival that is never worse has no more regret, and nobody need be asked about it.
        for _ in range(len(features)):
            rival = self.strongest(best)[0]
            if rival is None or self.regret(rival, best) > 0:
                break
            best = rival
        return best, self.strongest(best)[1]
