"""Other paths to set beside the robust one, each found by the same exact search on a changed instance."""

import heapq
import itertools
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from choquet_gui.core.analysis.routes import Route, neutral_probabilities
from choquet_gui.core.cancelling import Cancelled
from choquet_gui.core.model.capacity import Capacity
from choquet_gui.core.model.capacity_kinds import Distortion, WorstCase
from choquet_gui.core.model.disutility import Power
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.network import Network
from choquet_gui.core.model.solution import Solution
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.core.search import solver
from choquet_gui.core.search.fast.relaxation import Relaxation
from choquet_gui.core.search.graph import Graph
from choquet_gui.core.search.options import Options, Watch
from choquet_gui.core.search.outcome import core_vector

SECONDS_EACH = 2.0
MEMORY_EACH = 2**28


@dataclass(frozen=True)
class Limited:
    """Solves side questions under limits, and abandons them on request."""

    should_stop: Callable[[], bool] = bool
    seconds: float = SECONDS_EACH

    def __call__(self, instance: Instance) -> Solution:
        solution = solver.solve(
            instance, time_limit=self.seconds, memory_limit=MEMORY_EACH, should_stop=self.should_stop
        )
        if self.should_stop():
            raise Cancelled
        return solution


def _linear(instance: Instance, capacity: Capacity) -> Instance:
    return replace(instance, capacity=capacity, disutility=Power(1))


def expectation(instance: Instance, p: Floats) -> Instance:
    """The instance whose optimum has the least expected cost."""
    return _linear(instance, Distortion(tuple((p / p.sum()).tolist()), 1))


def classics(instance: Instance, solve: Limited) -> Iterator[Route]:
    """The least expected cost, the min-max path, then each scenario's best."""
    size = len(instance.scenarios)
    asked = [
        ("expected", "Least expected cost", expectation(instance, neutral_probabilities(instance.capacity))),
        ("min-max", "Min-max", _linear(instance, WorstCase(size))),
    ]
    asked += [
        ("scenario", f"Best in {name}", expectation(instance, sure))
        for name, sure in zip(instance.scenarios, np.eye(size), strict=True)
    ]
    for kind, name, changed in asked:
        found = solve(changed)
        if found.arcs is not None:
            yield Route.of(instance, kind, name, found.arcs, found.status == "optimal")


def next_best(instance: Instance, best: Solution, count: int, solve: Limited) -> Iterator[Route]:
    """The loopless paths that follow the best by ψ, by Lawler's partition.

    A part holds the paths that begin with a prefix and then avoid some arcs. It is solved only once a cheap bound
    on it is the least of all.
    """
    assert best.arcs is not None
    bound, tie = _part_bound(instance), itertools.count()
    parts: list[tuple[float, int, list[int], list[int], list[int] | None]] = []
    proved, deadline = best.status == "optimal", time.monotonic() + 5 * solve.seconds

    def split(path: list[int], fixed: int, banned: list[int]) -> None:
        for at in range(fixed, len(path)):
            avoided = [path[at], *(banned if at == fixed else [])]
            heapq.heappush(parts, (bound(path[:at], avoided), next(tie), path[:at], avoided, None))

    split(best.arcs, 0, [])
    rank = 2
    while parts and rank < count + 2 and parts[0][0] < np.inf:
        _, _, prefix, banned, path = heapq.heappop(parts)
        if path is not None:
            yield Route.of(instance, "next", f"Rank {rank} by ψ", path, proved)
            split(path, len(prefix), banned)
            rank += 1
        elif time.monotonic() > deadline:
            proved = False
        else:
            smaller, arcs = _part(instance, prefix, banned)
            found = solve(smaller)
            proved &= found.status != "limit"
            if found.arcs is not None and found.value is not None:
                heapq.heappush(parts, (found.value, next(tie), prefix, banned, prefix + arcs[found.arcs[1:]].tolist()))


def _part_bound(instance: Instance) -> Callable[[list[int], list[int]], float]:
    network, graph = instance.network, Graph.of(instance)
    plane: Floats = np.zeros(len(instance.scenarios) + 1)
    options = Options(time_limit=SECONDS_EACH)
    p = core_vector(instance.capacity, instance.disutility, instance.scenarios, options)
    if p is not None:
        relaxation = Relaxation(instance, options, Watch(options))
        relaxation.run(p)
        plane = relaxation.best_plane
    remaining, out = graph.tree(graph.weigh(plane)).distance, graph.outgoing

    def bound(prefix: list[int], banned: list[int]) -> float:
        nodes = instance.path_nodes(prefix)
        arcs = [a for a in out.arc[out.first[nodes[-1]] : out.last[nodes[-1]]] if a not in banned]
        arcs = [a for a in arcs if network.heads[a] not in nodes]
        ways = (instance.path_costs(prefix) + network.costs[arcs]) @ plane[:-1] + remaining[network.heads[arcs]]
        return float(ways.min(initial=np.inf) + plane[-1])

    return bound


def _rewired(
    instance: Instance, through: Ints, ends: tuple[Ints, Ints], costs: Floats, start: int, goals: Sequence[int]
) -> Instance:
    network = Network.build(np.full(len(through), "", dtype=object), *ends, costs, through=through)
    return replace(instance, network=network, start=start, goals=tuple(goals), keys=None)


def _part(instance: Instance, prefix: list[int], banned: list[int]) -> tuple[Instance, Ints]:
    """An instance whose first arc stands for the prefix, and the original position of each of its other arcs."""
    network, nodes = instance.network, instance.path_nodes(prefix)
    usable = ~np.isin(network.heads, nodes)
    usable[banned] = False
    arcs = np.flatnonzero(usable)
    through = np.append(network.through, True)
    through[nodes[-1]] = True
    ends = np.append(network.tails[arcs], network.node_count), np.append(network.heads[arcs], nodes[-1])
    costs = np.vstack([network.costs[arcs], instance.path_costs(prefix)])
    return _rewired(instance, through, ends, costs, network.node_count, instance.goals), arcs


def via(instance: Instance, node: int, solve: Limited) -> Route | None:
    """The least ψ among routes that pass a node; such a route may have to come back the way it went.

    The search runs on two copies of the network, before the node and after it.
    """
    network, count = instance.network, instance.network.node_count
    assert instance.start is not None
    heads = np.where(network.heads == node, node + count, network.heads)
    ends = np.append(network.tails, network.tails + count), np.append(heads, network.heads + count)
    start, goals = instance.start + count * (node == instance.start), [goal + count for goal in instance.goals]
    found = solve(_rewired(instance, np.tile(network.through, 2), ends, np.tile(network.costs, (2, 1)), start, goals))
    if found.arcs is None:
        return None
    arcs = [arc % network.arc_count for arc in found.arcs]
    return Route.of(instance, "asked", f"Through {network.ids[node]}", arcs, found.status == "optimal")
