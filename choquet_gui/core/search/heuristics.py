"""Estimates for Algorithms 2 and 3: the paper's distances, or the caller's own."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import values
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.core.search import ideal_points
from choquet_gui.core.search.dijkstra import Tree
from choquet_gui.core.search.graph import Graph
from choquet_gui.core.search.options import Watch
from choquet_gui.core.search.problem import Estimates
from choquet_gui.core.search.scoring import open_costs

Heuristic: TypeAlias = Callable[[Any], Any] | Mapping[Any, Any] | Sequence[Any] | Floats
"""A value for each node: a function or a mapping of node ids, or a sequence in the order of the nodes."""
_MOST_DIJKSTRAS = 16
"""For more scenarios or planes than this, sweeps that carry them all at once are tried first."""
_MOST_WEIGHTS = 2**24
"""Sweeps for planes need a weight for each arc and plane, which takes memory."""


class GivenHeuristics(NamedTuple):
    """The caller's H and h̄. Each is None where the paper's is to be used."""

    vectors: Heuristic | None = None
    scalar: Heuristic | None = None

    def at_states(self, names: Sequence[Any], nodes: Ints) -> "GivenHeuristics":
        """The heuristics for a network each of whose states lies at one of the ``nodes``, which have ``names``."""

        def spread(heuristic: Heuristic | None, place: str) -> Heuristic | None:
            if heuristic is None:
                return None
            entries = _for_all_nodes(heuristic, names, place)
            return [entries[node] for node in nodes.tolist()]

        return GivenHeuristics(spread(self.vectors, "heuristic"), spread(self.scalar, "scalar heuristic"))


NONE_GIVEN = GivenHeuristics()


def one_per_node(vectors: Floats, p: Floats, scalar: Floats, *, proposition_1: bool) -> Estimates:
    """Estimates in which H(n) is row n of ``vectors``, without the fast search's additions."""
    rows = np.arange(len(vectors) + 1, dtype=np.int32)
    no_rows = np.zeros((0, len(p)))
    return Estimates(
        first=rows[:-1],
        last=rows[1:],
        vectors=vectors,
        p=p,
        scalar=scalar,
        proposition_1=proposition_1,
        slopes=no_rows,
        offsets=no_rows,
        completions=no_rows,
        next_arc=np.zeros(0, dtype=np.int32),
        ceiling=np.zeros(0),
    )


def scenario_distances(graph: Graph, watch: Watch, order: Ints | None = None) -> Floats:
    """h*ᵢ(n), each node's distance to a goal in each scenario. ``order`` is a whole tree's, if one is at hand.

    Once it is time to stop, the remaining scenarios get zeros, which are optimistic too.
    """
    scenarios = len(graph.incoming.costs)
    if scenarios > _MOST_DIJKSTRAS:
        if order is None:
            order = graph.tree_under(np.full(scenarios, 1 / scenarios)).order
        swept = ideal_points.to_goals(graph, graph.outgoing.costs, order, watch)
        if swept is not None:
            return swept
    distances = np.zeros((len(graph.role), scenarios))

    def fill(scenario: int) -> None:
        if not watch.reason_to_stop():
            distances[:, scenario] = graph.tree(graph.incoming.costs[scenario]).distance

    graph.for_each(fill, range(scenarios))
    return distances


def plane_distances(graph: Graph, planes: Floats, first_tree: Tree, watch: Watch) -> Floats:
    """Each node's distance to a goal under each plane's slopes, given the tree of the first plane.

    Once it is time to stop, the remaining planes get zeros.
    """
    if len(planes) > _MOST_DIJKSTRAS and len(planes) * len(graph.heads) <= _MOST_WEIGHTS:
        slopes = planes[:, : len(graph.incoming.costs)]
        swept = ideal_points.to_goals(graph, open_costs(graph.outgoing.costs) @ slopes.T, first_tree.order, watch)
        if swept is not None:
            return swept
    distances = np.zeros((len(graph.role), len(planes)))
    distances[:, 0] = first_tree.distance

    def fill(plane: int) -> None:
        if not watch.reason_to_stop():
            distances[:, plane] = graph.tree_under(planes[plane]).distance

    graph.for_each(fill, range(1, len(planes)))
    return distances


def weighted(distances: Floats, gamma: float) -> Floats:
    """Multiply distances in place, and return them. A dead end stays infinite even at γ = 0."""
    if gamma != 1:
        np.multiply(distances, gamma, out=distances, where=distances < math.inf)
    return distances


def overridden(estimates: Estimates, nodes: Sequence[Any], given: GivenHeuristics) -> Estimates:
    """Estimates with the caller's H and h̄ in place of the paper's. ``nodes`` are the nodes' ids."""
    if given.vectors is not None:
        entries = _for_all_nodes(given.vectors, nodes, "heuristic")
        sets = [read_set(entry, len(estimates.p), node) for entry, node in zip(entries, nodes, strict=True)]
        offsets = np.cumsum([0, *map(len, sets)], dtype=np.int32)
        scalar = np.array([scalar_of_set(vectors, estimates.p) for vectors in sets])
        estimates = estimates._replace(
            first=offsets[:-1], last=offsets[1:], vectors=np.concatenate(sets), scalar=scalar
        )
    if given.scalar is not None:
        entries = _for_all_nodes(given.scalar, nodes, "scalar heuristic")
        scalar = np.array([read_scalar(entry, node) for entry, node in zip(entries, nodes, strict=True)])
        estimates = estimates._replace(scalar=scalar)
    return estimates


def _for_all_nodes(heuristic: Heuristic, nodes: Sequence[Any], place: str) -> Sequence[object]:
    """A heuristic's entry for each node, unchecked. A node that a mapping leaves out is estimated at zero."""
    if callable(heuristic):
        return [heuristic(node) for node in nodes]
    if isinstance(heuristic, Mapping):
        by_id = {str(node): estimate for node, estimate in heuristic.items()}
        unknown_ids = by_id.keys() - {str(node) for node in nodes}
        if unknown_ids:
            raise ChoquetError(f"{place}: there is no node {values.quote(min(unknown_ids))}. Use the nodes' ids.")
        return [by_id.get(str(node), 0) for node in nodes]
    if len(heuristic) != len(nodes):
        raise ChoquetError(f"{place}: {len(heuristic)} estimates for {len(nodes)} nodes. Give one for each node.")
    return list(heuristic)


def read_set(given: object, scenarios: int, node: object) -> Floats:
    """H(n), from one vector, several, or the number 0. An empty set marks a dead end."""
    try:
        vectors = np.array(list(given) if isinstance(given, set | frozenset) else given, dtype=np.float64)
    except (TypeError, ValueError):
        vectors = np.full(scenarios, np.nan)  # refused below
    if vectors.ndim == 0 and vectors == 0:
        return np.zeros((1, scenarios))
    well_shaped = vectors.ndim in (1, 2) and vectors.shape[-1] == scenarios
    if vectors.size and not (well_shaped and vectors.min() >= 0):
        raise ChoquetError(
            f"heuristic, node {values.quote(node)}: {values.quote(given)} will not do. "
            f"Give a vector of {scenarios} costs of zero or more, or a list of such vectors."
        )
    vectors = vectors.reshape(-1, scenarios)
    return vectors[np.isfinite(vectors).any(axis=1)]


def read_scalar(given: object, node: object) -> float:
    """h̄(n). Infinity marks a dead end."""
    return values.cost(given, f"scalar heuristic, node {values.quote(node)}")


def scalar_of_set(vectors: Floats, p: Floats) -> float:
    """The h̄(n) that an admissible H(n) implies."""
    return float((open_costs(vectors) @ p).min(initial=math.inf))
