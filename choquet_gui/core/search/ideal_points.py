"""Each node's distance to a goal in every scenario at once.

The scenarios mostly agree on which nodes are near. So a few sweeps in the order of one tree, which carry all of them
as a vector, do the work of a Dijkstra for each.
"""

import math
from typing import NamedTuple

import numpy as np

from choquet_gui.core.model.closures import Mask
from choquet_gui.core.model.network import frozen
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.core.search import sums
from choquet_gui.core.search.compiling import kernel_step, quantum, stand_in, urgent_kernel
from choquet_gui.core.search.graph import Graph
from choquet_gui.core.search.options import Watch
from choquet_gui.core.search.records import BLOCKED, THROUGH, Records, layout
from choquet_gui.core.search.scoring import Criterion, psi, weighted_sum

_WORK_PER_STAGE = 20_000_000
"""After each stage the visits are counted. Compiled, a stage is one call."""
_MOST_VISITS = 30
"""For each node. Past that the scenarios disagree so much that Dijkstras are quicker."""
_BAND = 64
"""So many nodes are settled among themselves before the sweep goes on."""
_UNSEEN, _WAITING, _SETTLED = range(3)
_SWEEP_STATE = layout(
    place="i8",  # how far the sweep has come in its order
    go_back_to="i8",  # the first place behind it whose node waits again
    visits="i8",
)


class Links(NamedTuple):
    """The arcs by which distances spread from node n are ``arc[first[n]:last[n]]``, to the nodes ``other``."""

    first: Ints
    last: Ints
    other: Ints
    arc: Ints
    costs: Floats


class Cutoff(NamedTuple):
    """The test that a node must pass before distances spread from it.

    A node is ``admitted`` once ψ of its distances, plus its row of ``rest``, is within ``value``. A single row serves
    all nodes. Nodes that are admitted from the outset are not tested.
    """

    criterion: Criterion
    value: float
    rest: Floats
    admitted: Mask
    scratch: Floats

    @classmethod
    def at(cls, criterion: Criterion, value: float, admitted: Mask, rest: Floats | None = None) -> "Cutoff":
        scenarios = len(criterion.order)
        if rest is None:
            rest = np.zeros((1, scenarios))
        return cls(criterion, value, rest, admitted, scratch=np.empty(scenarios))


class _Sweeps(NamedTuple):
    """The nodes in ``order``; each node's place there, role, distances and status; and one ``_SWEEP_STATE``."""

    order: Ints
    place: Ints
    role: Ints
    distances: Floats
    status: Ints
    state: Records


def backward(graph: Graph) -> Links:
    """The links from heads to tails, for distances to the goals."""
    incoming = graph.incoming
    return Links(incoming.offset[:-1], incoming.offset[1:], incoming.tail, incoming.arc, graph.outgoing.costs)


def forward(graph: Graph) -> Links:
    """The links from tails to heads, for distances from the start."""
    return Links(*graph.outgoing)


def to_goals(graph: Graph, costs: Floats, order: Ints, watch: Watch) -> Floats | None:
    """Every node's distances to the goals, given a row of costs for each arc. None if the sweeps were given up."""
    everybody = np.ones(len(graph.role), dtype=bool)
    cutoff = Cutoff.at(weighted_sum(np.ones(costs.shape[1]), nodes=0), math.inf, admitted=everybody)
    distances = spread(graph, backward(graph)._replace(costs=frozen(costs)), graph.goals, order, cutoff, watch)
    if distances is not None:
        distances[~cutoff.admitted] = math.inf
    return distances


def spread(graph: Graph, links: Links, sources: Ints, order: Ints, cutoff: Cutoff, watch: Watch) -> Floats | None:
    """The distances from the sources, or None if the sweeps were given up.

    ``order`` must hold every node that the sources can reach. Only the rows of the nodes that the cutoff has admitted
    by the end mean anything.
    """
    sweeps = _new_sweeps(graph, sources, order, scenarios=links.costs.shape[1])
    state = sweeps.state[0]
    while state["place"] < len(order):
        if state["visits"] > _MOST_VISITS * len(order):
            return None
        work = _WORK_PER_STAGE
        while work > 0 and state["place"] < len(order):
            if watch.reason_to_stop():
                return None
            work -= _sweep(links, sweeps, cutoff, min(work, quantum(_sweep, _WORK_PER_STAGE)))
    cutoff.admitted[sweeps.status == _UNSEEN] = False
    return sweeps.distances


def _new_sweeps(graph: Graph, sources: Ints, order: Ints, scenarios: int) -> _Sweeps:
    nodes = len(graph.role)
    sweeps = _Sweeps(
        order=order,
        place=np.zeros(nodes, dtype=np.int32),
        role=graph.role.copy(),
        distances=np.empty((nodes, scenarios)),
        status=np.zeros(nodes, dtype=np.int8),
        state=np.zeros(1, dtype=_SWEEP_STATE),
    )
    sweeps.place[order] = np.arange(len(order))
    sweeps.role[sources] = THROUGH
    sweeps.distances[sources] = 0
    sweeps.status[sources] = _WAITING
    sweeps.state["go_back_to"] = len(order)
    return sweeps


@urgent_kernel
def _sweep(links: Links, sweeps: _Sweeps, cutoff: Cutoff, allowed: int) -> int:
    """Go on until the work allowed is spent, and return the work done."""
    state = sweeps.state[0]
    scenarios = links.costs.shape[1]
    end = len(sweeps.order)
    place = int(state["place"])
    work = 0
    while place < end and work < allowed:
        node = sweeps.order[place]
        work += 1
        if sweeps.status[node] == _WAITING:
            sweeps.status[node] = _SETTLED
            state["visits"] += 1
            if not cutoff.admitted[node]:
                work += 20 * scenarios
                cutoff.admitted[node] = _passes(cutoff, node, sweeps.distances[node])
            if cutoff.admitted[node] and sweeps.role[node] != BLOCKED:
                work += (scenarios + 10) * (links.last[node] - links.first[node])
                _visit(links, sweeps, node, place)
        place += 1
        if place % _BAND == 0 or place == end:
            place = min(place, int(state["go_back_to"]))
            state["go_back_to"] = end
    state["place"] = place
    return work


@kernel_step
def _visit(links: Links, sweeps: _Sweeps, node: int, place: int) -> None:
    """Spread a node's distances to its neighbours. Those that gain by it wait for a visit of their own."""
    state = sweeps.state[0]
    for slot in range(links.first[node], links.last[node]):
        other = links.other[slot]
        costs = links.costs[links.arc[slot]]
        if sweeps.status[other] == _UNSEEN:
            sums.add(sweeps.distances[node], costs, sweeps.distances[other])
        elif not _relax(sweeps.distances[other], sweeps.distances[node], costs):
            continue
        sweeps.status[other] = _WAITING
        if sweeps.place[other] < place:
            state["go_back_to"] = min(state["go_back_to"], sweeps.place[other])


def _relax_with_numpy(target: Floats, source: Floats, costs: Floats) -> bool:
    through = source + costs
    lowered = through < target
    np.putmask(target, lowered, through)
    return bool(np.count_nonzero(lowered))


@kernel_step
@stand_in(_relax_with_numpy)
def _relax(target: Floats, source: Floats, costs: Floats) -> bool:
    """Lower the ``target`` distances to those by way of an arc, and say whether any fell."""
    # Without branches, so that it runs on the vector units.
    lowered = False
    for scenario in range(len(target)):
        through = source[scenario] + costs[scenario]
        lowered |= through < target[scenario]
        target[scenario] = through if through < target[scenario] else target[scenario]
    return lowered


@kernel_step
def _passes(cutoff: Cutoff, node: int, distances: Floats) -> bool:
    one_row_for_all = len(cutoff.rest) == 1
    rest = cutoff.rest[0] if one_row_for_all else cutoff.rest[node]
    sums.add_shrunk(distances, rest, cutoff.criterion.rounding.shrink, cutoff.scratch)
    return psi(cutoff.criterion, cutoff.scratch) <= cutoff.value
