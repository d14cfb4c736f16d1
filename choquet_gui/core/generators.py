"""Seeded random instances: the paper's dense graphs, grids, and road-like maps.

A seed must keep giving the same instance, so the order of the random draws must not change.
"""

import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from choquet_gui.core import limits
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import values
from choquet_gui.core.model.capacity import Capacity
from choquet_gui.core.model.capacity_kinds import Plausibility, WorstCase
from choquet_gui.core.model.capacity_odds import Distortion
from choquet_gui.core.model.disutility import Power
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import Floats, Ints

KINDS = {"paper": "The paper's random graph", "grid": "Grid", "roads": "Road-like map"}
USUAL_SIZES = {"paper": 20, "grid": 30, "roads": 400}
CAPACITIES = {"v1": "v₁, a distorted probability", "v2": "v₂, a random plausibility", "worst-case": "Worst case"}
_ALL_EVENTS_UP_TO = 10
"""Up to this many scenarios, v₂ has a mass on every event. Past it, v₂ has four masses for each scenario."""
_SPACING = 100
"""The distance on the map between neighbours in a grid, and about that between junctions of the roads."""


class _Drawn(NamedTuple):
    """A network whose goal is its last node. ``scale`` is about the cost of a path across it."""

    tails: Ints
    heads: Ints
    costs: Floats
    xy: Floats
    scale: float


def generate(
    kind: str,
    size: int,
    *,
    scenarios: int = 3,
    seed: int = 0,
    capacity: str = "v1",
    exponent: float = 2,
    density: float = 0.45,
) -> Instance:
    """A random instance that leads from the first node to the last. The same arguments give the same instance.

    ``size`` is the side of a ``"grid"``, or the number of nodes of a ``"paper"`` graph or of ``"roads"``.
    ``exponent`` is that of w. ``density`` is the chance of each arc in a paper graph.

    >>> generate("grid", 3, scenarios=2)
    <Instance 'Grid, size 3, seed 0': 9 nodes, 24 arcs, 2 scenarios>
    """
    _check_choice(kind, "kind", KINDS)
    _check_choice(capacity, "capacity", CAPACITIES)
    _check_count(size, "size", least=4 if kind == "roads" else 2)
    _check_count(scenarios, "scenarios", least=1)
    _check_count(seed, "seed", least=0)
    values.typed(density, "density", low=0, high=1)
    limits.check_size(nodes=size)

    random = np.random.default_rng(seed)
    if kind == "paper":
        drawn = _paper(size, scenarios, density, random)
    elif kind == "grid":
        drawn = _grid(size, scenarios, random)
    else:
        drawn = _roads(size, scenarios, random)
    return Instance.from_arrays(
        drawn.tails,
        drawn.heads,
        drawn.costs,
        start=0,
        goals=[len(drawn.xy) - 1],
        disutility=Power(values.positive(exponent, "exponent"), scale=values.plain(drawn.scale)),
        capacity=_capacity(capacity, scenarios, random),
        xy=drawn.xy,
        name=f"{KINDS[kind]}, size {size}, seed {seed}",
    )


def _check_choice(given: str, place: str, allowed: Collection[str]) -> None:
    if given not in allowed:
        raise ChoquetError(f"{place}: {values.quote(given)} is unknown. Use {', '.join(allowed)}.")


def _check_count(count: int, place: str, *, least: int) -> None:
    if not isinstance(count, int | np.integer) or count < least:
        raise ChoquetError(f"{place}: {values.quote(count)} will not do. Give a whole number, {least} or more.")


def _capacity(name: str, size: int, random: np.random.Generator) -> Capacity:
    if name == "worst-case":
        return WorstCase(size)
    if name == "v1":
        return Distortion(_random_shares(size, random), exponent=2)
    events = _events_with_mass(size, random)
    return Plausibility(size, tuple(zip(events, _random_shares(len(events), random), strict=True)))


def _random_shares(count: int, random: np.random.Generator) -> tuple[float, ...]:
    return tuple(random.dirichlet(np.ones(count)).tolist())


def _events_with_mass(size: int, random: np.random.Generator) -> list[int]:
    """Every event or, where those are too many, each scenario alone and some larger events at random."""
    if size <= _ALL_EVENTS_UP_TO:
        return list(range(1, 1 << size))
    events = [1 << scenario for scenario in range(size)]
    while len(events) < 4 * size:
        members = random.choice(size, random.integers(2, size), replace=False)
        events.append(sum(1 << int(scenario) for scenario in members))
    return events


def _paper(size: int, scenarios: int, density: float, random: np.random.Generator) -> _Drawn:
    """The paper's random graph: each arc is there with the chance ``density``, and costs from 0 to 100."""
    limits.check_size(size, int(density * size * size), scenarios)
    degrees = random.binomial(size - 1, density, size)
    tails = np.repeat(np.arange(size), degrees)
    # A head is drawn among the other nodes, so its number skips that of the tail.
    others = np.concatenate([np.sort(random.choice(size - 1, degree, replace=False)) for degree in degrees])
    heads = (others + (others >= tails)).astype(np.int32)
    costs = random.integers(0, 101, (len(tails), scenarios), dtype=np.int8).astype(np.float64)
    return _Drawn(tails, heads, costs, _round_a_circle(size), scale=100)


def _round_a_circle(count: int) -> Floats:
    """Points on a circle, with the last opposite the first."""
    angles = np.arange(count) * (2 * math.pi / count)
    opposite = count // 2
    angles[[opposite, -1]] = angles[[-1, opposite]]
    radius = 25 * count
    return (radius * np.column_stack([-np.cos(angles), np.sin(angles)])).round(2)


def _grid(side: int, scenarios: int, random: np.random.Generator) -> _Drawn:
    """A square grid with arcs both ways between neighbours, which cost from 1 to 100."""
    limits.check_size(side**2, 4 * side**2, scenarios)
    nodes = np.arange(side * side)
    row, column = np.divmod(nodes, side)
    # The columns of both tables are up, left, right and down.
    has_neighbour = np.column_stack([row > 0, column > 0, column < side - 1, row < side - 1])
    heads = np.column_stack([nodes - side, nodes - 1, nodes + 1, nodes + side])[has_neighbour]
    tails = np.repeat(nodes, has_neighbour.sum(axis=1))
    costs = random.integers(1, 101, (len(heads), scenarios), dtype=np.int8).astype(np.float64)
    xy = np.column_stack([column, -row]) * float(_SPACING)
    return _Drawn(tails, heads, costs, xy, scale=100 * side)


def _roads(size: int, scenarios: int, random: np.random.Generator) -> _Drawn:
    """Two-way roads between scattered junctions. Each scenario after the first slows the roads of one district."""
    limits.check_size(size, 4 * size, scenarios)
    side = math.ceil(math.sqrt(size))
    lattice = np.column_stack(np.divmod(np.arange(size), side))
    xy = _SPACING * (lattice + random.uniform(-0.4, 0.4, (size, 2))).round(4)
    ends = _gabriel_graph(xy)
    middles, lengths = _middles_and_lengths(xy, ends)
    usual_costs = lengths * random.uniform(0.06, 0.14, len(ends))
    costs = np.tile(usual_costs[:, None], scenarios)
    for scenario in range(1, scenarios):
        costs[:, scenario] *= _jam(middles, side, random)
    tails, heads = np.vstack([ends, ends[:, ::-1]]).T
    return _Drawn(tails, heads, np.vstack([costs, costs]).round(2), xy.round(2), scale=20 * side)


def _gabriel_graph(xy: Floats) -> Ints:
    """The pairs of points with no other point nearer to their middle. This graph is planar and connected."""
    from scipy.spatial import Delaunay, KDTree

    triangles = Delaunay(xy).simplices
    sides = np.vstack([triangles[:, [0, 1]], triangles[:, [1, 2]], triangles[:, [2, 0]]])
    ends = np.unique(np.sort(sides), axis=0)
    middles, lengths = _middles_and_lengths(xy, ends)
    to_nearest_point, _ = KDTree(xy).query(middles)
    return ends[to_nearest_point >= lengths / 2 * (1 - 1e-9)]


def _middles_and_lengths(xy: Floats, ends: Ints) -> tuple[Floats, Floats]:
    return xy[ends].mean(axis=1), np.linalg.norm(xy[ends[:, 0]] - xy[ends[:, 1]], axis=1)


def _jam(middles: Floats, side: int, random: np.random.Generator) -> Floats:
    """A factor on each road's cost: 3 to 5 at a random centre, falling away to 1 in a bell curve."""
    centre = random.uniform(0.15, 0.85, 2) * _SPACING * side
    radius = random.uniform(10, 25) * side
    severity = random.uniform(2, 4)
    squared_distances = ((middles - centre) ** 2).sum(axis=1)
    return 1 + severity * np.exp(-squared_distances / radius**2)
