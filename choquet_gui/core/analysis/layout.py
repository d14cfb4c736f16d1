"""Places for nodes: in layers from the start, by forces, or by graph distances for networks of any size."""

import math
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from choquet_gui.core.cancelling import Tick, no_tick
from choquet_gui.core.model import geometry
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.network import Network
from choquet_gui.core.model.values import Floats, Ints

SPACING = 100.0
"""The usual length of an arc in a layout."""
_MOST_FOR_LAYERS = 12
_MOST_FOR_SPRINGS = 300
_PARTS_WITH_SPRINGS = 20
"""Springs are slow, so only this many of the largest parts get them, and only up to ``_MOST_FOR_SPRINGS`` nodes."""
_PIVOTS = 24
"""Each pivot takes a search of the whole part, and makes its shape truer."""
_UNTANGLING_SWEEPS = 12
_MOST_HOPS_FROM_PLACED = 50
_GAP = 1.5
"""Between layers and between parts, in arc lengths."""

_Links: TypeAlias = Any
"""A SciPy sparse matrix with the number of arcs between each two nodes."""


def placed(instance: Instance, tick: Tick = no_tick) -> Instance:
    """The instance with a place for every node. Places that it has are kept."""
    network = instance.network
    missing = np.flatnonzero(np.isnan(network.xy[:, 0]))
    if not len(missing):
        return instance
    if len(missing) < network.node_count:
        return replace(instance, network=replace(network, xy=_near_neighbours(network, missing)))
    if instance.start is not None and network.node_count <= _MOST_FOR_LAYERS:
        xy = layered(instance, tick)
    else:
        xy = by_forces(instance, tick)
    return replace(instance, network=replace(network, xy=xy, geographic=False))


def _directed_links(network: Network) -> _Links:
    from scipy.sparse import csr_array

    shape = network.node_count, network.node_count
    return csr_array((np.ones(network.arc_count), (network.tails, network.heads)), shape=shape)


def _links(network: Network) -> _Links:
    directed = _directed_links(network)
    return directed + directed.T


def _hops(links: _Links, source: int) -> Floats:
    """The fewest arcs from a source to each node."""
    from scipy.sparse import csgraph

    return csgraph.dijkstra(links, indices=source, unweighted=True)


def _in_map_units(xy: Floats) -> Floats:
    """Places in arc lengths with y downwards, as the map has them. Adding zero turns −0.0 into 0.0."""
    return (xy * (SPACING, -SPACING)).round(1) + 0.0


def _on_unit_circle(angles: Floats) -> Floats:
    return np.column_stack([np.cos(angles), np.sin(angles)])


def layered(instance: Instance, tick: Tick = no_tick) -> Floats:
    """Places in columns, by the number of arcs from the start, with the goals last."""
    network = instance.network
    links = _links(network)
    layer = _layers(instance, links)
    y = _heights(layer, links, tick)
    # A lone node that an arc leaps over would lie on that arc, so the layers are then set on a curve.
    if abs(layer[network.tails] - layer[network.heads]).max(initial=0) > 1:
        y += 0.7 * np.sin(math.pi * layer / max(1, layer.max()))
    return _in_map_units(np.column_stack([_GAP * layer, y]))


def _layers(instance: Instance, links: _Links) -> Ints:
    """Each node's column, counted from 0 without gaps. Nodes that have no link to the start come before it."""
    source = instance.start or 0
    hops = _hops(_directed_links(instance.network), source)
    hops = np.where(np.isfinite(hops), hops, _hops(links, source))
    layer = np.where(np.isfinite(hops), hops, -1).astype(np.int64)
    goals = [goal for goal in instance.goals if goal != source]
    layer[goals] = np.delete(layer, goals).max() + 1
    _, without_gaps = np.unique(layer, return_inverse=True)
    return without_gaps


def _heights(layer: Ints, links: _Links, tick: Tick) -> Floats:
    """Each node's height in its column. The nodes of a column are 1 apart, and centred on 0."""
    sizes = np.bincount(layer)
    middle_ranks = np.cumsum(sizes) - sizes + (sizes - 1) / 2
    degree = np.maximum(links.sum(axis=1), 1)
    y = np.zeros(len(layer))
    wanted = np.arange(len(layer), dtype=np.float64)
    for _ in range(_UNTANGLING_SWEEPS):
        order = np.lexsort((wanted, layer))
        y[order] = np.arange(len(order)) - middle_ranks[layer[order]]
        # Each node moves towards its neighbours' mean height, which untangles the arcs.
        wanted = y + 2 * (links @ y) / degree
        tick()
    return y


def by_forces(instance: Instance, tick: Tick = no_tick) -> Floats:
    """Places for each connected part on its own. The parts are then set side by side in rows, largest first."""
    from scipy.sparse import csgraph

    links = _links(instance.network)
    _, part_of_node = csgraph.connected_components(links)
    # With the nodes in this order, each part is a block of the matrix.
    order = np.argsort(part_of_node, kind="stable")
    links = links[order][:, order]
    sizes = np.bincount(part_of_node)
    block_ends = np.cumsum(sizes)
    xy = np.zeros((len(order), 2))
    rows = _Rows(width=1.5 * math.sqrt(len(order)))
    for rank, part in enumerate(np.argsort(-sizes, kind="stable")):
        block = slice(block_ends[part] - sizes[part], block_ends[part])
        if sizes[part] <= 3:
            places = _ring(sizes[part])
        else:
            places = _place_part(links[block, block], tick, springs=rank < _PARTS_WITH_SPRINGS)
        xy[order[block]] = rows.add(places)
        tick()
    return _in_map_units(xy)


class _Rows:
    """Sets drawings side by side, and begins a new row where one would pass the width."""

    def __init__(self, width: float) -> None:
        self._width = width
        self._x = 0.0
        self._y = 0.0
        self._row_height = 0.0

    def add(self, places: Floats) -> Floats:
        """The places of a drawing, moved to the next free spot."""
        places = places - places.min(axis=0)
        width, height = places.max(axis=0)
        if self._x and self._x + width > self._width:
            self._x = 0.0
            self._y = self._y + self._row_height + _GAP
            self._row_height = 0.0
        places += (self._x, self._y)
        self._x = self._x + width + _GAP
        self._row_height = max(self._row_height, height)
        return places


def _ring(count: int) -> Floats:
    return 0.55 * _on_unit_circle(np.arange(count) * 2 * math.pi / count)


def _place_part(links: _Links, tick: Tick, *, springs: bool) -> Floats:
    """Places by graph distance, which springs then refine if the part is small. Arcs come out about 1 long."""
    count = links.shape[0]
    places = _with_unit_arcs(_pivot_mds(links, tick), links)
    # Nodes with the same distances to every pivot would hide each other.
    places += np.random.default_rng(0).uniform(-0.2, 0.2, places.shape)
    if not springs or count > _MOST_FOR_SPRINGS:
        return places
    import networkx as nx

    by_node = nx.spring_layout(nx.Graph(links), pos=dict(enumerate(places)), weight=None, iterations=100, seed=0)
    return _with_unit_arcs(np.array([by_node[node] for node in range(count)]), links)


def _pivot_mds(links: _Links, tick: Tick) -> Floats:
    """Pivot MDS (Brandes and Pich): the two main axes of the nodes' squared distances to a few far-apart pivots."""
    count = links.shape[0]
    squares = []
    to_nearest_pivot = np.full(count, np.inf)
    for _ in range(min(count, _PIVOTS)):
        hops = _hops(links, source=int(to_nearest_pivot.argmax()))
        squares.append(hops**2)
        to_nearest_pivot = np.minimum(to_nearest_pivot, hops)
        tick()
    centred = np.array(squares).T
    centred -= centred.mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    eigenvalues, axes = np.linalg.eigh(centred.T @ centred)
    largest_two = slice(None, -3, -1)
    return centred @ axes[:, largest_two] / np.maximum(eigenvalues[largest_two], 1e-9) ** 0.25


def _with_unit_arcs(places: Floats, links: _Links) -> Floats:
    tails, heads = links.nonzero()
    mean_length = float(np.linalg.norm(places[tails] - places[heads], axis=1).mean())
    return places / max(mean_length, 1e-9)


def _near_neighbours(network: Network, missing: Ints) -> Floats:
    """All places, with each missing node near its placed neighbours. The rest go in a grid below the network."""
    links = _links(network)
    xy = network.xy.copy()
    random = np.random.default_rng(0)
    step = geometry.typical_length(network) / geometry.axis_scales(network)
    corner = np.nanmin(xy, axis=0)
    for _ in range(_MOST_HOPS_FROM_PLACED):
        is_placed = ~np.isnan(xy[:, 0])
        placed_neighbours = links[missing] @ is_placed.astype(np.float64)
        is_ready = placed_neighbours > 0
        ready = missing[is_ready]
        if not len(ready):
            break
        middles = links[ready] @ np.nan_to_num(xy) / placed_neighbours[is_ready, None]
        xy[ready] = middles + step / 2 * _on_unit_circle(random.uniform(0, 2 * math.pi, len(ready)))
        missing = missing[~is_ready]
    row, column = np.divmod(np.arange(len(missing)), math.isqrt(len(missing)) + 1)
    xy[missing] = corner + step * np.column_stack([column, -1 - row])
    return xy
