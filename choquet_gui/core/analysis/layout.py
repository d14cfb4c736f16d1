"""Places for nodes: in layers from the start, by forces, or by graph distances for networks of any size."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from choquet_gui.core.cancelling import Tick, no_tick
from choquet_gui.core.model import geometry
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.network import Network
from choquet_gui.core.model.values import Floats, Ints

SPACING = 100.0
_MOST_FOR_FORCES = 300
_PIVOTS = 24


def _links(network: Network, both_ways: bool = True) -> Any:
    from scipy.sparse import csr_array

    links = csr_array((np.ones(network.arc_count), (network.tails, network.heads)), shape=(network.node_count,) * 2)
    return links + links.T if both_ways else links


def layered(instance: Instance, tick: Tick = no_tick) -> Floats:
    """Columns by the number of arcs from the start, with the goals last."""
    from scipy.sparse import csgraph

    network, links = instance.network, _links(instance.network)
    source = instance.start or 0
    hops = csgraph.dijkstra(_links(network, both_ways=False), indices=source, unweighted=True)
    hops = np.where(np.isfinite(hops), hops, csgraph.dijkstra(links, indices=source, unweighted=True))
    layer = np.where(np.isfinite(hops), hops, -1).astype(np.int64)
    goals = [goal for goal in instance.goals if goal != source]
    layer[goals] = np.delete(layer, goals).max() + 1
    _, layer, sizes = np.unique(layer, return_inverse=True, return_counts=True)
    firsts, degree = np.cumsum(sizes) - sizes, np.maximum(links.sum(axis=1), 1)
    y = np.arange(network.node_count, dtype=np.float64)
    for sweep in range(12):
        # Each node moves towards its neighbours' mean height, which untangles the arcs.
        order = np.lexsort((y + 2 * (links @ y) / degree if sweep else y, layer))
        y[order] = np.arange(len(order)) - firsts[layer[order]] - (sizes[layer[order]] - 1) / 2
        tick()
    # A lone node that an arc leaps over would lie on that arc.
    leaps = abs(layer[network.tails] - layer[network.heads]).max(initial=0) > 1
    if leaps:
        y += 0.7 * np.sin(math.pi * layer / max(1, layer.max()))
    return (np.column_stack([1.5 * layer, -y]) * SPACING).round(1) + 0.0


def by_forces(instance: Instance, tick: Tick = no_tick) -> Floats:
    """Each connected part on its own, then side by side. Large parts go by graph distance alone."""
    from scipy.sparse import csgraph

    links = _links(instance.network)
    _, part = csgraph.connected_components(links)
    order, sizes = np.argsort(part, kind="stable"), np.bincount(part)
    links, ends = links[order][:, order], np.cumsum(sizes)
    xy = np.zeros((len(part), 2))
    x = y = row_height = 0.0
    width = 1.5 * math.sqrt(len(part))
    for rank, index in enumerate(np.argsort(-sizes, kind="stable")):
        block = slice(ends[index] - sizes[index], ends[index])
        places = _place_part(links[block, block], rank < 20, tick) if sizes[index] > 3 else _ring(sizes[index])
        places -= places.min(axis=0)
        if x and x + places[:, 0].max() > width:
            x, y, row_height = 0.0, y + row_height + 1.5, 0.0
        xy[order[block]] = places + np.array([x, y])
        x, row_height = x + places[:, 0].max() + 1.5, max(row_height, places[:, 1].max())
        tick()
    return (xy * (SPACING, -SPACING)).round(1) + 0.0


def _ring(count: int) -> Floats:
    turn = np.arange(count) * 2 * math.pi / count
    return 0.55 * np.column_stack([np.cos(turn), np.sin(turn)])


def _place_part(links: Any, carefully: bool, tick: Tick) -> Floats:
    """Pivot MDS (Brandes and Pich), then springs if the part is small. Arcs come out about 1 long."""
    from scipy.sparse import csgraph

    count = links.shape[0]
    squares, nearest = [], np.full(count, np.inf)
    for _ in range(min(count, _PIVOTS)):
        hops = csgraph.dijkstra(links, indices=int(nearest.argmax()), unweighted=True)
        squares.append(hops**2)
        nearest = np.minimum(nearest, hops)
        tick()
    centred = np.array(squares).T
    centred -= centred.mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    strengths, axes = np.linalg.eigh(centred.T @ centred)
    places = centred @ axes[:, :-3:-1] / np.maximum(strengths[:-3:-1], 1e-9) ** 0.25
    tails, heads = links.nonzero()

    def at_unit_length(places: Floats) -> Floats:
        return places / max(float(np.linalg.norm(places[tails] - places[heads], axis=1).mean()), 1e-9)

    # Nodes with the same distances to every pivot would hide each other.
    places = at_unit_length(places) + np.random.default_rng(0).uniform(-0.2, 0.2, places.shape)
    if carefully and count <= _MOST_FOR_FORCES:
        import networkx as nx

        found = nx.spring_layout(nx.Graph(links), pos=dict(enumerate(places)), weight=None, iterations=100, seed=0)
        places = at_unit_length(np.array([found[node] for node in range(count)]))
    return places


def placed(instance: Instance, tick: Tick = no_tick) -> Instance:
    """The instance with a place for every node. Places that it has are kept."""
    network = instance.network
    missing = np.flatnonzero(np.isnan(network.xy[:, 0]))
    if not len(missing):
        return instance
    if len(missing) < network.node_count:
        return replace(instance, network=replace(network, xy=_near_neighbours(network, missing)))
    layout = layered if instance.start is not None and network.node_count <= 12 else by_forces
    return replace(instance, network=replace(network, xy=layout(instance, tick), geographic=False))


def _near_neighbours(network: Network, missing: Ints) -> Floats:
    links, xy, random = _links(network), network.xy.copy(), np.random.default_rng(0)
    step = geometry.typical_length(network) / geometry.stretch(network)
    corner = np.nanmin(xy, axis=0)
    for _ in range(50):
        known = ~np.isnan(xy[:, 0])
        counts = links[missing] @ known.astype(np.float64)
        ready = missing[counts > 0]
        if not len(ready):
            break
        middles = links[ready] @ np.nan_to_num(xy) / counts[counts > 0, None]
        turn = random.uniform(0, 2 * math.pi, len(ready))
        xy[ready], missing = middles + step / 2 * np.column_stack([np.cos(turn), np.sin(turn)]), missing[counts == 0]
    row, column = np.divmod(np.arange(len(missing)), math.isqrt(len(missing)) + 1)
    xy[missing] = corner + step * np.column_stack([column, -1 - row])
    return xy
