"""Estimates for Algorithms 2 and 3: the paper's, or the caller's own."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import values
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.core.search import ideal_points
from choquet_gui.core.search.graph import Graph, Tree
from choquet_gui.core.search.labels import Estimates
from choquet_gui.core.search.options import Watch
from choquet_gui.core.search.scoring import open_costs

Heuristic: TypeAlias = Callable[[Any], Any] | Mapping[Any, Any] | Sequence[Any] | Floats
"""A value for each node: a function or a mapping of node ids, or a sequence in the order of the nodes."""
_MOST_DIJKSTRAS = 16
_MOST_WEIGHTS = 2**24


def one_per_node(vectors: Floats, p: Floats, scalar: Floats, proposition_1: bool) -> Estimates:
    """Estimates in which H(n) is row n of ``vectors``."""
    rows = np.arange(len(vectors) + 1, dtype=np.int32)
    nothing = np.zeros((0, len(p)))
    unused = nothing, nothing, nothing, rows[:0], np.zeros(0)
    return Estimates(rows[:-1], rows[1:], vectors, p, scalar, proposition_1, *unused)


def plane_distances(graph: Graph, planes: Floats, first: Tree, watch: Watch) -> Floats:
    """A column of distances for each plane's slopes, given the first. Once it is time to stop, the rest are zero."""
    if len(planes) > _MOST_DIJKSTRAS and len(planes) * len(graph.heads) <= _MOST_WEIGHTS:
        weights = open_costs(graph.outgoing.costs) @ planes[:, : len(graph.incoming.costs)].T
        if (swept := ideal_points.to_goals(graph, weights, first.order, watch)) is not None:
            return swept
    distances = np.zeros((len(graph.role), len(planes)))
    distances[:, 0] = first.distance

    def fill(index: int) -> None:
        if not watch.reason_to_stop():
            distances[:, index] = graph.tree(graph.weigh(planes[index])).distance

    graph.for_each(fill, range(1, len(planes)))
    return distances


def scenario_distances(graph: Graph, watch: Watch, order: Ints | None = None) -> Floats:
    """h*ᵢ(n). Once it is time to stop, the remaining scenarios get zeros, which are optimistic too.

    ``order`` is that of a whole tree, if one is at hand.
    """
    size = len(graph.incoming.costs)
    if size > _MOST_DIJKSTRAS:
        order = graph.tree(graph.weigh(np.full(size, 1 / size))).order if order is None else order
        if (swept := ideal_points.to_goals(graph, graph.outgoing.costs, order, watch)) is not None:
            return swept
    vectors = np.zeros((len(graph.role), size))

    def fill(scenario: int) -> None:
        if not watch.reason_to_stop():
            vectors[:, scenario] = graph.tree(graph.incoming.costs[scenario]).distance

    graph.for_each(fill, range(vectors.shape[1]))
    return vectors


def weighted(distances: Floats, gamma: float) -> Floats:
    """Multiply distances in place. A dead end stays one at γ = 0."""
    if gamma != 1:
        np.multiply(distances, gamma, out=distances, where=distances < math.inf)
    return distances


def _for_all_nodes(heuristic: Heuristic, nodes: Sequence[Any], place: str) -> Sequence[Any]:
    """A node that a mapping leaves out is estimated at zero."""
    if callable(heuristic):
        return [heuristic(node) for node in nodes]
    if isinstance(heuristic, Mapping):
        known = {str(node) for node in nodes}
        by_id = {str(node): estimate for node, estimate in heuristic.items()}
        if stranger := by_id.keys() - known:
            raise ChoquetError(f"{place}: there is no node {values.quote(min(stranger))}. Use the nodes' ids.")
        return [by_id.get(str(node), 0) for node in nodes]
    if len(heuristic) != len(nodes):
        raise ChoquetError(f"{place}: {len(heuristic)} estimates for {len(nodes)} nodes. Give one for each node.")
    return list(heuristic)


def read_set(given: Any, size: int, node: object) -> Floats:
    """H(n), from one vector or several. An empty set marks a dead end."""
    try:
        vectors = np.array(list(given) if isinstance(given, set | frozenset) else given, dtype=np.float64)
    except (TypeError, ValueError):
        vectors = np.full(size, np.nan)
    if vectors.ndim == 0 and vectors == 0:
        return np.zeros((1, size))
    if vectors.size and not (vectors.ndim in (1, 2) and vectors.shape[-1] == size and vectors.min() >= 0):
        raise ChoquetError(
            f"heuristic, node {values.quote(node)}: {values.quote(given)} will not do. "
            f"Give a vector of {size} costs of zero or more, or a list of such vectors."
        )
    vectors = vectors.reshape(-1, size)
    return vectors[np.isfinite(vectors).any(axis=1)]


def read_scalar(given: Any, node: object) -> float:
    """h̄(n). Infinity marks a dead end."""
    return values.cost(given, f"scalar heuristic, node {values.quote(node)}")


def scalar_of_set(vectors: Floats, p: Floats) -> float:
    """The h̄(n) that an admissible H(n) implies."""
    return float((open_costs(vectors) @ p).min(initial=math.inf))


def overridden(
    estimates: Estimates, nodes: Sequence[Any], heuristic: Heuristic | None, scalar_heuristic: Heuristic | None
) -> Estimates:
    """Estimates with the caller's H and h̄ in place of the paper's."""
    if heuristic is not None:
        given = _for_all_nodes(heuristic, nodes, "heuristic")
        sets = [read_set(one, len(estimates.p), node) for one, node in zip(given, nodes, strict=True)]
        offsets = np.cumsum([0, *map(len, sets)], dtype=np.int32)
        scalar = np.array([scalar_of_set(vectors, estimates.p) for vectors in sets])
        estimates = estimates._replace(
            first=offsets[:-1], last=offsets[1:], vectors=np.concatenate(sets), scalar=scalar
        )
    if scalar_heuristic is not None:
        given = _for_all_nodes(scalar_heuristic, nodes, "scalar heuristic")
        estimates = estimates._replace(scalar=np.array(list(map(read_scalar, given, nodes))))
    return estimates
