"""Seeded random instances: the paper's dense graphs, grids, and road-like maps."""

import math
from dataclasses import replace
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


class _Drawn(NamedTuple):
    """A network whose goal is its last node, and about the cost of a path across it."""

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
    for place, given, allowed in (("kind", kind, KINDS), ("capacity", capacity, CAPACITIES)):
        if given not in allowed:
            raise ChoquetError(f"{place}: {values.quote(given)} is unknown. Use {', '.join(allowed)}.")
    for place, count, least in (
        ("size", size, 4 if kind == "roads" else 2),
        ("scenarios", scenarios, 1),
        ("seed", seed, 0),
    ):
        if not isinstance(count, int | np.integer) or count < least:
            raise ChoquetError(f"{place}: {values.quote(count)} will not do. Give a whole number, {least} or more.")
    values.typed(density, "density", 0, 1)
    limits.check_size(nodes=size)
    sizes = {"paper": (size, int(density * size * size)), "grid": (size**2, 4 * size**2), "roads": (size, 4 * size)}
    limits.check_size(*sizes[kind], scenarios)
    random = np.random.default_rng(seed)
    if kind == "paper":
        drawn = _paper(size, scenarios, density, random)
    else:
        drawn = (_grid if kind == "grid" else _roads)(size, scenarios, random)
    w = Power(values.positive(exponent, "exponent"), values.plain(drawn.scale))
    v = _capacity(capacity, scenarios, random)
    instance = Instance.from_arrays(*drawn[:3], 0, [len(drawn.xy) - 1], v, w, xy=drawn.xy)
    return replace(instance, name=f"{KINDS[kind]}, size {size}, seed {seed}")


def _capacity(name: str, size: int, random: np.random.Generator) -> Capacity:
    if name == "worst-case":
        return WorstCase(size)
    if name == "v1":
        return Distortion(tuple(random.dirichlet(np.ones(size)).tolist()), 2)
    events = list(range(1, 1 << size)) if size <= _ALL_EVENTS_UP_TO else [1 << i for i in range(size)]
    while len(events) < 4 * size and size > _ALL_EVENTS_UP_TO:
        events.append(sum(1 << int(i) for i in random.choice(size, random.integers(2, size), replace=False)))
    return Plausibility(size, tuple(zip(events, random.dirichlet(np.ones(len(events))).tolist(), strict=True)))


def _paper(size: int, scenarios: int, density: float, random: np.random.Generator) -> _Drawn:
    rows = [random.choice(size - 1, count, replace=False) for count in random.binomial(size - 1, density, size)]
    tails = np.repeat(np.arange(size), [len(row) for row in rows])
    others = np.concatenate([np.sort(row) for row in rows])
    heads = (others + (others >= tails)).astype(np.int32)
    costs = random.integers(0, 101, (len(tails), scenarios), dtype=np.int8).astype(np.float64)
    # Round a circle, with the goal opposite the start.
    turn = np.arange(size) * (2 * math.pi / size)
    turn[[size // 2, -1]] = turn[[-1, size // 2]]
    return _Drawn(tails, heads, costs, (25 * size * np.column_stack([-np.cos(turn), np.sin(turn)])).round(2), 100)


def _grid(side: int, scenarios: int, random: np.random.Generator) -> _Drawn:
    nodes = np.arange(side * side)
    row, column = np.divmod(nodes, side)
    inside = np.column_stack([row > 0, column > 0, column < side - 1, row < side - 1])
    heads = np.column_stack([nodes - side, nodes - 1, nodes + 1, nodes + side])[inside]
    costs = random.integers(1, 101, (len(heads), scenarios), dtype=np.int8).astype(np.float64)
    return _Drawn(
        np.repeat(nodes, inside.sum(axis=1)), heads, costs, np.column_stack([column, -row]) * 100.0, 100 * side
    )


def _roads(size: int, scenarios: int, random: np.random.Generator) -> _Drawn:
    """The Gabriel graph of scattered junctions, which is planar and connected. Later scenarios each slow a district."""
    from scipy.spatial import Delaunay, KDTree

    side = math.ceil(math.sqrt(size))
    xy = 100 * (np.column_stack(np.divmod(np.arange(size), side)) + random.uniform(-0.4, 0.4, (size, 2))).round(4)
    corners = Delaunay(xy).simplices
    ends = np.unique(np.sort(np.vstack([corners[:, [0, 1]], corners[:, [1, 2]], corners[:, [2, 0]]])), axis=0)
    middles, lengths = xy[ends].mean(axis=1), np.linalg.norm(xy[ends[:, 0]] - xy[ends[:, 1]], axis=1)
    clear = KDTree(xy).query(middles)[0] >= lengths / 2 * (1 - 1e-9)
    ends, middles, lengths = ends[clear], middles[clear], lengths[clear]
    costs = np.tile((lengths * random.uniform(0.06, 0.14, len(ends)))[:, None], scenarios)
    for scenario in range(1, scenarios):
        centre, radius = random.uniform(0.15, 0.85, 2) * 100 * side, random.uniform(10, 25) * side
        costs[:, scenario] *= 1 + random.uniform(2, 4) * np.exp(-((middles - centre) ** 2).sum(axis=1) / radius**2)
    both = np.vstack([ends, ends[:, ::-1]])
    return _Drawn(both[:, 0], both[:, 1], np.vstack([costs, costs]).round(2), xy.round(2), 20 * side)
