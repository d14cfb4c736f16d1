"""The small linear program of the fast search: known paths against known planes.

It is a matrix game. One side mixes paths to make ψ small, the other mixes tangent planes of ψ to make the least
a·x + b large. The simplex tableau is kept between rounds, because setting up a general solver each time costs far
more than the few pivots needed. Any mixture of planes is a true bound, so rounding here can cost time but never
exactness.
"""

import math
from typing import NamedTuple

import numpy as np

from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.core.search.compiling import kernel, kernel_step, stand_in
from choquet_gui.core.search.scoring import Criterion, dot, opened, psi, tangent

MOST_PATHS = 160
_EPSILON = 1e-11
_MOST_PIVOTS = 3000
"""In one call, which then takes a twentieth of a second at most."""
_MOST_HALVINGS = 60


class Game(NamedTuple):
    """max Σz subject to Σⱼ payoff(k, j) zⱼ ≤ 1, in a condensed tableau whose row and column 0 are its margins.

    ``basic`` and ``free`` name the variable of each row and column: j > 0 is path j, -k is the slack of plane k.
    ``used`` counts the rows and the columns. ``point`` is the mixed path's costs, ``mixture`` the mixed plane.
    """

    scale: float
    planes: Floats
    paths: Floats
    tableau: Floats
    basic: Ints
    free: Ints
    used: Ints
    point: Floats
    mixture: Floats


def new_game(size: int, scale: float) -> Game:
    """``scale`` is about the size of the values to come."""
    rows, columns = MOST_PATHS + 64, MOST_PATHS + 1
    game = Game(
        scale,
        np.zeros((rows, size + 1)),
        np.empty((columns, size)),
        np.empty((rows, columns)),
        np.empty(rows, dtype=np.int64),
        np.empty(columns, dtype=np.int64),
        np.array([2, 1], dtype=np.int64),
        np.empty(size),
        np.empty(size + 1),
    )
    # Plane 1 is ψ ≥ 0, which keeps the program bounded.
    game.tableau[:2, 0] = 0, 1
    game.basic[1] = -1
    return game


@kernel
def play(game: Game, rule: Criterion, path: Floats, anchor: Floats, tolerance: float) -> float:
    """Add a path, then planes until the game's value is within a tolerance of ψ at its mixed path; return that ψ.

    ``anchor`` is the incumbent's costs.
    """
    _add_path(game, path)
    least, pivots = math.inf, _MOST_PIVOTS
    for turn in range(100 + 20 * len(path)):
        made = _optimise(game, pivots)
        pivots -= made
        value = _read_mixtures(game)
        here = psi(rule, game.point)
        least = min(least, here)
        # A plane that brings about no pivot has cut nothing off, and nor would the next, taken at the same point.
        if least - value <= tolerance or (turn and not made) or not pivots:
            break
        _approach(game, rule, here, anchor)
        _add_plane(game, rule)
    return least


@kernel_step
def _approach(game: Game, rule: Criterion, here: float, anchor: Floats) -> None:
    """A plane taken where w is enormous would swamp the others. One nearer the incumbent cuts as well."""
    for _ in range(_MOST_HALVINGS):
        if here <= 4 * game.scale:
            break
        for i in range(len(anchor)):
            game.point[i] = (game.point[i] + opened(anchor[i])) / 2
        here = psi(rule, game.point)


@kernel_step
def _payoff(game: Game, plane: int, path: int) -> float:
    return float(1 + (dot(game.paths[path], game.planes[plane]) + game.planes[plane, -1]) / game.scale)


@kernel_step
def _add_path(game: Game, costs: Floats) -> None:
    rows, new = game.used[0], game.used[1]
    for i in range(len(costs)):
        game.paths[new, i] = opened(costs[i])
    game.tableau[0, new] = -1.0
    for row in range(1, rows):
        game.tableau[row, new] = _payoff(game, -game.basic[row], new) if game.basic[row] < 0 else 0.0
    for column in range(1, new):
        if game.free[column] < 0:
            payoff = _payoff(game, -game.free[column], new)
            for row in range(rows):
                game.tableau[row, new] += game.tableau[row, column] * payoff
    game.free[new] = new
    game.used[1] += 1


@kernel_step
def _add_plane(game: Game, rule: Criterion) -> None:
    """The tangent at the mixed path. When the tableau is full it replaces the slackest plane."""
    rows, columns = game.used[0], game.used[1]
    new = plane = rows
    if rows == len(game.tableau):
        new = 0
        for row in range(1, rows):
            if game.basic[row] < -1 and (new == 0 or game.tableau[row, 0] > game.tableau[new, 0]):
                new = row
        plane = -game.basic[new]
    else:
        game.used[0] += 1
    tangent(rule, game.planes[plane])
    game.basic[new], game.tableau[new, 0] = -plane, 1.0
    for column in range(1, columns):
        game.tableau[new, column] = _payoff(game, plane, game.free[column]) if game.free[column] > 0 else 0.0
    for row in range(1, rows):
        if game.basic[row] > 0:
            _subtract(game.tableau[new, :columns], game.tableau[row], _payoff(game, plane, game.basic[row]))


def _subtract_with_numpy(row: Floats, other: Floats, factor: float) -> None:
    row -= factor * other[: len(row)]


@kernel_step
@stand_in(_subtract_with_numpy)
def _subtract(row: Floats, other: Floats, factor: float) -> None:
    for column in range(len(row)):
        row[column] -= factor * other[column]


@kernel_step
def _optimise(game: Game, most: int) -> int:
    """Dual simplex steps while a plane is violated, primal ones while a path is worth bringing in. Counts them."""
    for made in range(most):
        table = game.tableau[: game.used[0], : game.used[1]]
        row = _most_negative(table[:, 0])
        if row:
            column = _ratio_test(table[0], table[row], -1.0)
        else:
            column = _most_negative(table[0])
            row = _ratio_test(table[:, 0], table[:, column], 1.0) if column else 0
        if not row or not column:
            return made
        _pivot(game, row, column)
    return most


@kernel_step
def _most_negative(margin: Floats) -> int:
    chosen, least = 0, -_EPSILON
    for at in range(1, len(margin)):
        if margin[at] < least:
            chosen, least = at, margin[at]
    return chosen


@kernel_step
def _ratio_test(margin: Floats, line: Floats, sign: float) -> int:
    chosen, least = 0, math.inf
    for at in range(1, len(margin)):
        # The small addition makes the largest pivot win among ties.
        ratio = (max(margin[at], 0.0) + 1e-14) / (sign * line[at])
        if sign * line[at] > 1e-9 and ratio < least:
            chosen, least = at, ratio
    return chosen


@kernel_step
def _pivot(game: Game, row: int, column: int) -> None:
    columns = game.used[1]
    line = game.tableau[row, :columns]
    inverse = 1 / line[column]
    line[column] = 1.0
    for at in range(columns):
        line[at] *= inverse
    for other in range(game.used[0]):
        factor = game.tableau[other, column]
        if other != row and factor != 0:
            game.tableau[other, column] = 0.0
            _subtract(game.tableau[other, :columns], line, factor)
    game.basic[row], game.free[column] = game.free[column], game.basic[row]


@kernel_step
def _read_mixtures(game: Game) -> float:
    """Set ``point`` and ``mixture`` from the tableau, and return the game's value."""
    _mix(game.paths, game.basic[: game.used[0]], 1, game.tableau[:, 0], game.point)
    _mix(game.planes, game.free[: game.used[1]], -1, game.tableau[0], game.mixture)
    return float((1 / game.tableau[0, 0] - 1) * game.scale)


@kernel_step
def _mix(vectors: Floats, variables: Ints, sign: int, weights: Floats, mixed: Floats) -> None:
    total = 0.0
    for i in range(len(mixed)):
        mixed[i] = 0.0
    for at in range(1, len(variables)):
        if sign * variables[at] > 0 and 0 < weights[at] < math.inf:
            total += weights[at]
            _subtract(mixed, vectors[sign * variables[at]], -weights[at])
    for i in range(len(mixed) if total else 0):
        mixed[i] /= total
