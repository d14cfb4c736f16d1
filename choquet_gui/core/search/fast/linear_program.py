"""The small linear program of the rounds: known paths against known planes.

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
from choquet_gui.core.search.records import Records, layout
from choquet_gui.core.search.scoring import Criterion, dot, open_cost, psi, tangent_plane

MOST_PATHS = 160
_MOST_PIVOTS = 3000
"""In one call, which then takes a twentieth of a second at most."""
_MOST_HALVINGS = 60
_EPSILON = 1e-11
"""An entry of a margin counts as negative only below minus this."""
_LEAST_PIVOT = 1e-9
_TIE_BREAK = 1e-14
"""Added in the ratio test, so that the largest pivot wins among ties."""
_USED = layout(rows="i8", columns="i8")


class Game(NamedTuple):
    """max Σz subject to Σⱼ payoff(k, j) zⱼ ≤ 1, in a condensed tableau whose row and column 0 are its margins.

    ``basic`` and ``free`` name the variable of each row and column: j > 0 is path j, -k is the slack of plane k.
    ``used`` is one record, which counts the rows and the columns in use. ``mixed_costs`` and ``mixed_plane`` are the
    two sides' mixtures.
    """

    scale: float
    planes: Floats
    paths: Floats
    tableau: Floats
    basic: Ints
    free: Ints
    used: Records
    mixed_costs: Floats
    mixed_plane: Floats


def new_game(scenarios: int, scale: float) -> Game:
    """A game without paths. ``scale`` is about the size of the values to come."""
    rows = MOST_PATHS + 64
    columns = MOST_PATHS + 1
    game = Game(
        scale=scale,
        planes=np.zeros((rows, scenarios + 1)),
        paths=np.empty((columns, scenarios)),
        tableau=np.empty((rows, columns)),
        basic=np.empty(rows, dtype=np.int64),
        free=np.empty(columns, dtype=np.int64),
        used=np.empty(1, dtype=_USED),
        mixed_costs=np.empty(scenarios),
        mixed_plane=np.empty(scenarios + 1),
    )
    # Beside the margins there is only plane 1, ψ ≥ 0, which keeps the program bounded.
    game.used["rows"] = 2
    game.used["columns"] = 1
    game.tableau[:2, 0] = 0, 1
    game.basic[1] = -1
    return game


def is_full(game: Game) -> bool:
    """Whether there is no room for another path."""
    return bool(game.used["columns"][0] > MOST_PATHS)


def mixed_paths(game: Game) -> Floats:
    """The costs of the paths in the present mixture."""
    basic = game.basic[1 : game.used["rows"][0]]
    return game.paths[basic[basic > 0]]


@kernel
def play(game: Game, criterion: Criterion, costs: Floats, incumbent_costs: Floats, tolerance: float) -> float:
    """Add a path, then planes until the game's value is within a tolerance of ψ at its mixed costs; return that ψ."""
    _add_path(game, costs)
    least_psi = math.inf
    pivots_left = _MOST_PIVOTS
    for turn in range(100 + 20 * len(costs)):
        pivots = _optimise(game, pivots_left)
        pivots_left -= pivots
        value = _read_mixtures(game)
        mixed_psi = psi(criterion, game.mixed_costs)
        least_psi = min(least_psi, mixed_psi)
        # A plane that brings about no pivot has cut nothing off, and nor would the next, taken at the same point.
        stalled = turn > 0 and pivots == 0
        if least_psi - value <= tolerance or stalled or pivots_left == 0:
            break
        _approach_incumbent(game, criterion, mixed_psi, incumbent_costs)
        _add_plane(game, criterion)
    return least_psi


@kernel_step
def _approach_incumbent(game: Game, criterion: Criterion, mixed_psi: float, incumbent_costs: Floats) -> None:
    """Move the mixed costs towards the incumbent's while their ψ is enormous.

    A plane taken out there would swamp the others, and one nearer the incumbent cuts as well.
    """
    for _ in range(_MOST_HALVINGS):
        if mixed_psi <= 4 * game.scale:
            break
        for scenario in range(len(incumbent_costs)):
            game.mixed_costs[scenario] = (game.mixed_costs[scenario] + open_cost(incumbent_costs[scenario])) / 2
        mixed_psi = psi(criterion, game.mixed_costs)


@kernel_step
def _payoff(game: Game, plane: int, path: int) -> float:
    return float(1 + (dot(game.paths[path], game.planes[plane]) + game.planes[plane, -1]) / game.scale)


@kernel_step
def _add_path(game: Game, costs: Floats) -> None:
    """Add a path's column, in terms of the present basis."""
    used = game.used[0]
    rows = used["rows"]
    new = used["columns"]
    for scenario in range(len(costs)):
        game.paths[new, scenario] = open_cost(costs[scenario])
    game.tableau[0, new] = -1.0
    for row in range(1, rows):
        game.tableau[row, new] = _payoff(game, -game.basic[row], new) if game.basic[row] < 0 else 0.0
    for column in range(1, new):
        if game.free[column] < 0:
            payoff = _payoff(game, -game.free[column], new)
            for row in range(rows):
                game.tableau[row, new] += game.tableau[row, column] * payoff
    game.free[new] = new
    used["columns"] += 1


@kernel_step
def _add_plane(game: Game, criterion: Criterion) -> None:
    """Add a row for the tangent where ψ was last taken. In a full tableau it replaces the slackest plane."""
    used = game.used[0]
    rows = used["rows"]
    columns = used["columns"]
    if rows == len(game.tableau):
        new = _slackest_row(game.basic, game.tableau)
        plane = -game.basic[new]
    else:
        new = plane = rows
        used["rows"] += 1
    tangent_plane(criterion, game.planes[plane])
    game.basic[new] = -plane
    game.tableau[new, 0] = 1.0
    for column in range(1, columns):
        game.tableau[new, column] = _payoff(game, plane, game.free[column]) if game.free[column] > 0 else 0.0
    for row in range(1, rows):
        if game.basic[row] > 0:
            _subtract(game.tableau[new, :columns], game.tableau[row], _payoff(game, plane, game.basic[row]))


@kernel_step
def _slackest_row(basic: Ints, tableau: Floats) -> int:
    """The row of the plane with the most slack, leaving out plane 1."""
    slackest = 0
    for row in range(1, len(tableau)):
        if basic[row] < -1 and (slackest == 0 or tableau[row, 0] > tableau[slackest, 0]):
            slackest = row
    return slackest


def _subtract_with_numpy(row: Floats, other: Floats, factor: float) -> None:
    row -= factor * other[: len(row)]


@kernel_step
@stand_in(_subtract_with_numpy)
def _subtract(row: Floats, other: Floats, factor: float) -> None:
    for column in range(len(row)):
        row[column] -= factor * other[column]


@kernel_step
def _optimise(game: Game, most_pivots: int) -> int:
    """Take dual simplex steps while a plane is violated, and primal ones while a path is worth bringing in.

    Returns the number of pivots.
    """
    used = game.used[0]
    table = game.tableau[: used["rows"], : used["columns"]]
    for pivots in range(most_pivots):
        row = _most_negative(table[:, 0])
        if row:
            column = _ratio_test(table[0], table[row], sign=-1.0)
        else:
            column = _most_negative(table[0])
            if column:
                row = _ratio_test(table[:, 0], table[:, column], sign=1.0)
        if not row or not column:
            return pivots
        _pivot(game, row, column)
    return most_pivots


@kernel_step
def _most_negative(margin: Floats) -> int:
    """The index of a margin's most negative entry, or 0 if it has none."""
    chosen = 0
    least = -_EPSILON
    for index in range(1, len(margin)):
        if margin[index] < least:
            chosen = index
            least = margin[index]
    return chosen


@kernel_step
def _ratio_test(margin: Floats, line: Floats, sign: float) -> int:
    """The index of the pivot in a row or a column, among its entries of one sign, or 0 if it has none."""
    chosen = 0
    least = math.inf
    for index in range(1, len(margin)):
        pivot = sign * line[index]
        ratio = (max(margin[index], 0.0) + _TIE_BREAK) / pivot
        if pivot > _LEAST_PIVOT and ratio < least:
            chosen = index
            least = ratio
    return chosen


@kernel_step
def _pivot(game: Game, row: int, column: int) -> None:
    used = game.used[0]
    columns = used["columns"]
    pivot_row = game.tableau[row, :columns]
    inverse = 1 / pivot_row[column]
    pivot_row[column] = 1.0
    for index in range(columns):
        pivot_row[index] *= inverse
    for other in range(used["rows"]):
        factor = game.tableau[other, column]
        if other != row and factor != 0:
            game.tableau[other, column] = 0.0
            _subtract(game.tableau[other, :columns], pivot_row, factor)
    game.basic[row], game.free[column] = game.free[column], game.basic[row]


@kernel_step
def _read_mixtures(game: Game) -> float:
    """Set ``mixed_costs`` and ``mixed_plane`` from the tableau, and return the game's value."""
    used = game.used[0]
    _mix(game.paths, game.basic[: used["rows"]], game.tableau[:, 0], game.mixed_costs, sign=1)
    _mix(game.planes, game.free[: used["columns"]], game.tableau[0], game.mixed_plane, sign=-1)
    return float((1 / game.tableau[0, 0] - 1) * game.scale)


@kernel_step
def _mix(vectors: Floats, variables: Ints, weights: Floats, mixed: Floats, sign: int) -> None:
    """Set ``mixed`` to the weighted mean of the vectors that the variables of one sign name."""
    total = 0.0
    for column in range(len(mixed)):
        mixed[column] = 0.0
    for index in range(1, len(variables)):
        vector = sign * variables[index]
        if vector > 0 and 0 < weights[index] < math.inf:
            total += weights[index]
            _subtract(mixed, vectors[vector], -weights[index])
    if total:
        for column in range(len(mixed)):
            mixed[column] /= total
