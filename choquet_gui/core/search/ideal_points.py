"""Each node's distance to a goal in every scenario at once.

The scenarios mostly agree on which nodes are near. So a few sweeps in the order of one tree, which carry all of them
as a vector, do the work of a Dijkstra for each.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from choquet_gui.core.model.network import frozen
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.core.search.compiling import kernel, kernel_step, quantum, stand_in
from choquet_gui.core.search.graph import Graph
from choquet_gui.core.search.options import Watch
from choquet_gui.core.search.records import BLOCKED, THROUGH
from choquet_gui.core.search.scoring import Criterion, psi, weighted_sum

_WORK_PER_STAGE = 20_000_000
"""After each stage the visits are counted. Compiled, a stage is one call."""
_MOST_VISITS = 30
"""For each node. Past that the scenarios disagree so much that Dijkstras are quicker."""
_BAND = 64
"""So many nodes are settled among themselves before the sweep goes on."""
_UNSEEN, _WAITING, _SETTLED = range(3)


class Links(NamedTuple):
    """The arcs by which distances spread from node n are ``arc[first[n]:last[n]]``, to the nodes ``other``."""

    first: Ints
    last: Ints
    other: Ints
    arc: Ints
    costs: Floats


class Cutoff(NamedTuple):
    """A node is passed over while the ψ of its distances, plus its row of ``rest`` if there are any, is above a value.

    Nodes that are ``admitted`` already are not asked.
    """

    rule: Criterion
    value: float
    rest: Floats
    admitted: NDArray[np.bool_]
    scratch: Floats

    @classmethod
    def at(cls, rule: Criterion, value: float, admitted: NDArray[np.bool_], rest: Floats | None = None) -> "Cutoff":
        size = len(rule.order)
        return cls(rule, value, np.zeros((0, size)) if rest is None else rest, admitted, np.empty(size))


class _Sweeps(NamedTuple):
    """``counts`` holds the place in ``order``, the first place to come back to, and the visits made."""

    order: Ints
    place: Ints
    role: Ints
    distances: Floats
    state: Ints
    counts: Ints


def backward(graph: Graph) -> Links:
    into = graph.incoming
    return Links(into.offset[:-1], into.offset[1:], into.tail, into.arc, graph.outgoing.costs)


def forward(graph: Graph) -> Links:
    return Links(*graph.outgoing)


def spread(graph: Graph, links: Links, sources: Ints, order: Ints, cutoff: Cutoff, watch: Watch) -> Floats | None:
    """The distances from the sources. ``order`` must hold every node that they can reach.

    Only the rows of the nodes that the cutoff has admitted by the end mean anything. None if it was given up.
    """
    state, distances = np.zeros(len(graph.role), dtype=np.int8), np.empty((len(graph.role), links.costs.shape[1]))
    state[sources], distances[sources] = _WAITING, 0
    role = graph.role.copy()
    role[sources] = THROUGH
    place = np.zeros(len(role), dtype=np.int32)
    place[order] = np.arange(len(order))
    sweeps = _Sweeps(order, place, role, distances, state, np.array([0, len(order), 0]))
    while sweeps.counts[0] < len(order):
        if sweeps.counts[2] > _MOST_VISITS * len(order):
            return None
        work = _WORK_PER_STAGE
        while work > 0 and sweeps.counts[0] < len(order):
            if watch.reason_to_stop():
                return None
            work -= _sweep(links, sweeps, cutoff, min(work, quantum(_WORK_PER_STAGE)))
    cutoff.admitted[state == _UNSEEN] = False
    return distances


def to_goals(graph: Graph, costs: Floats, order: Ints, watch: Watch) -> Floats | None:
    """For every node, under a row of costs for each arc."""
    size = costs.shape[1]
    cutoff = Cutoff.at(weighted_sum(np.ones(size), 0), math.inf, np.ones(len(graph.role), dtype=bool))
    distances = spread(graph, backward(graph)._replace(costs=frozen(costs)), graph.goals, order, cutoff, watch)
    if distances is not None:
        distances[~cutoff.admitted] = math.inf
    return distances


@kernel
def _sweep(links: Links, sweeps: _Sweeps, cutoff: Cutoff, allowed: int) -> int:
    """Go on until the work allowed is spent, and return the work done."""
    work = allowed
    counts, size = sweeps.counts, links.costs.shape[1]
    while counts[0] < len(sweeps.order) and work > 0:
        node = sweeps.order[counts[0]]
        work -= 1
        if sweeps.state[node] == _WAITING:
            sweeps.state[node] = _SETTLED
            counts[2] += 1
            if not cutoff.admitted[node]:
                work -= 20 * size
                cutoff.admitted[node] = _is_below(cutoff, node, sweeps.distances[node])
            if cutoff.admitted[node] and sweeps.role[node] != BLOCKED:
                work -= (size + 10) * (links.last[node] - links.first[node])
                _visit(links, sweeps, node)
        counts[0] += 1
        if not counts[0] % _BAND or counts[0] == len(sweeps.order):
            counts[0], counts[1] = min(counts[0], counts[1]), len(sweeps.order)
    return allowed - work


@kernel_step
def _visit(links: Links, sweeps: _Sweeps, node: int) -> None:
    for slot in range(links.first[node], links.last[node]):
        other = links.other[slot]
        new = sweeps.state[other] == _UNSEEN
        for i in range(links.costs.shape[1] if new else 0):
            sweeps.distances[other, i] = math.inf
        if _lower(sweeps.distances[other], sweeps.distances[node], links.costs[links.arc[slot]]) or new:
            sweeps.state[other] = _WAITING
            if sweeps.place[other] < sweeps.counts[0]:
                sweeps.counts[1] = min(sweeps.counts[1], sweeps.place[other])


def _lower_with_numpy(known: Floats, here: Floats, costs: Floats) -> bool:
    through = here + costs
    lowered = through < known
    np.putmask(known, lowered, through)
    return bool(np.count_nonzero(lowered))


@kernel_step
@stand_in(_lower_with_numpy)
def _lower(known: Floats, here: Floats, costs: Floats) -> bool:
    # Without branches, so that it runs on the vector units.
    lowered = False
    for i in range(len(known)):
        through = here[i] + costs[i]
        lowered |= through < known[i]
        known[i] = through if through < known[i] else known[i]
    return lowered


@kernel_step
def _is_below(cutoff: Cutoff, node: int, distances: Floats) -> bool:
    for i in range(len(distances)):
        rest = cutoff.rest[node, i] if len(cutoff.rest) else 0.0
        cutoff.scratch[i] = (distances[i] + rest) * cutoff.rule.rounding.shrink
    return psi(cutoff.rule, cutoff.scratch) <= cutoff.value
