"""Meeting in the middle: one exhaustive search for the paths whose ψ is below a target.

A *cut* divides the nodes by their distance to a goal, and a path's *middle node* is its first beyond the cut. For each
middle node, the ways back to the start and the ways on to a goal are listed apart, and then paired. There are far
fewer such halves than paths.

The two threads share nothing that they write, and compare notes after fixed numbers of steps. So the result is the
same on any number of cores.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from choquet_gui.core.model.closures import Mask
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.core.search import ideal_points
from choquet_gui.core.search.fast.bounds import Bounds, without_loops
from choquet_gui.core.search.fast.halves import MOST_UNITS, SHARED_PLANES, Batch, Diver
from choquet_gui.core.search.fast.pairing import BoxTree, Pairer, Score, is_better
from choquet_gui.core.search.graph import Arcs, Graph
from choquet_gui.core.search.options import Options, Watch
from choquet_gui.core.search.records import GOAL, THROUGH
from choquet_gui.core.search.scoring import criterion_of, open_costs

Item = TypeVar("Item")
Result = TypeVar("Result")

_STEPS_PER_CALL = 1_000_000
"""Limits are applied between calls."""
_WORTH_A_THREAD = 5000
"""The first so many steps at a middle node are taken on this thread, since most middle nodes need no more."""
_SPARE_UNITS = 3
"""Added to every slack. A unit is far above the rounding error of any sum here."""
_BEST_PLANE_WORTH = 8
"""What a half uses up under the best plane it loses under all, so boxes are split by that plane sooner."""
_FREE_PAIRING_STEPS = 300_000
_PAIRING_PER_DIVING = 2
"""Pairs above the target may improve the incumbent. They are sought while pairing takes no more than these allow."""
_MOST_SAMPLES = 64
"""From one side of one middle node."""
_HALVES_PER_SAMPLE = 8


class GivenUpError(Exception):
    """A meeting cannot be held on its graph, has taken too many steps, or must stop."""


class Cut(NamedTuple):
    """A reduced graph, the same graph ``turned`` round, the nodes beyond the cut, and the middle nodes among those.

    ``order`` and ``turned_order`` list each graph's nodes, the nearest to its goals first.
    """

    graph: Graph
    turned: Graph
    order: Ints
    turned_order: Ints
    beyond: Mask
    middles: Ints

    @classmethod
    def across(cls, graph: Graph, direction: Floats, share: float) -> "Cut":
        """The cut at a share of the start's distance from the goals."""
        turned = _turned_round(graph)
        tree = graph.tree_under(direction)
        turned_tree = turned.tree_under(direction)
        beyond = tree.distance <= share * tree.distance[graph.start]
        beyond[graph.start] = False
        middles = np.unique(graph.heads[beyond[graph.heads] & ~beyond[turned.heads]])
        # The most promising come first, for a better incumbent at the others.
        through = tree.distance[middles] + turned_tree.distance[middles]
        return cls(graph, turned, tree.order, turned_tree.order, beyond, middles[np.argsort(through, kind="stable")])


def _turned_round(graph: Graph) -> Graph:
    """The graph with every arc reversed, and the start as its goal. Nodes and arcs keep their numbers."""
    tails = np.empty(len(graph.heads), dtype=np.int32)
    tails[graph.outgoing.arc] = graph.slot_tails()
    rows = np.arange(len(tails), dtype=np.int32)
    reversed_arcs = Arcs(tails=graph.heads.copy(), heads=tails, rows=rows, costs=graph.outgoing.costs)
    turned = graph.smaller(np.ones(len(graph.role), dtype=bool), reversed_arcs, np.asarray)
    role = np.full_like(graph.role, THROUGH)
    role[graph.start] = GOAL
    return replace(turned, role=role, goals=np.array([graph.start], dtype=np.int32))


class Sample(NamedTuple):
    """A half's middle node, by its position in the network, its costs, and the number of halves that it stands for."""

    node_id: int
    costs: Floats
    weight: float


class Side:
    """The halves that lead ``back`` to the start, or else on to a goal, and the planes that prune them.

    ``units`` is what one integer step is worth under each plane. ``samples`` are some of the halves listed so far.
    """

    def __init__(self, cut: Cut, planes: Floats, incumbent: float, batch_size: int, *, back: bool) -> None:
        # A matrix product would wake the threads of BLAS, which then keep the second core busy.
        slopes = np.ascontiguousarray(planes[:, :-1].T)
        weights = np.einsum("as,sp->ap", open_costs(cut.graph.outgoing.costs), slopes)
        to_start = _distances(cut.turned, weights, cut.turned_order)
        to_goal = _distances(cut.graph, weights, cut.order)
        offsets = planes[:, -1]
        self._cut = cut
        self._least_bounds = to_start[cut.middles] + to_goal[cut.middles] + offsets
        self.samples: list[Sample] = []

        widest_slacks = incumbent - self._least_bounds.min(axis=0)
        magnitudes = abs(offsets) + to_start.max(axis=0) + to_goal.max(axis=0) + incumbent
        self.units = np.maximum(widest_slacks / (MOST_UNITS - _SPARE_UNITS - 1), 1e-10 * magnitudes)
        if not ((self.units > 1e-290) & (self.units < 1e280)).all():
            raise GivenUpError
        with np.errstate(over="ignore"):
            weights /= self.units

        batch = Batch.with_room(batch_size, longest_half=len(cut.beyond))
        if back:
            self.diver = Diver(cut.turned, weights, to_start / self.units, cut.beyond, batch)
        else:
            self.diver = Diver(cut.graph, weights, to_goal / self.units, np.zeros_like(cut.beyond), batch)

    def slacks(self, middle: int, target: float) -> Ints | None:
        """The slacks of the best paths through one of the cut's middle nodes. None if a plane rules them all out."""
        slacks = np.floor((target - self._least_bounds[middle]) / self.units + _SPARE_UNITS)
        return None if slacks.min() < 0 else slacks.astype(np.int16)

    def take_samples(self, middle: int) -> None:
        """Sample the batch, which holds halves of this middle node."""
        count = min(self.diver.count // _HALVES_PER_SAMPLE, _MOST_SAMPLES)
        if count:
            assert self._cut.graph.node_ids is not None
            node_id = int(self._cut.graph.node_ids[self._cut.middles[middle]])
            weight = self.diver.count / count
            self.samples += [Sample(node_id, costs, weight) for costs in self.diver.sample(count)]


def _distances(graph: Graph, weights: Floats, order: Ints) -> Floats:
    """Each node's distance to the graph's goals under each plane."""
    # The search's own watch serves one thread only.
    distances = ideal_points.to_goals(graph, weights, order, Watch(Options()))
    if distances is None or not np.isfinite(distances).all():
        raise GivenUpError
    return distances


class Meeting:
    """A meeting at a cut. Better paths go to ``bounds``, and ``pool`` has the second thread.

    ``planes`` are those for the side ``back`` and those for the side ``on``. Both begin with the shared planes, the
    best plane first. Raises GivenUpError if they cannot be put in integers.
    """

    def __init__(self, bounds: Bounds, cut: Cut, planes: Sequence[Floats], batch_size: int, pool: Executor) -> None:
        self._bounds = bounds
        self._cut = cut
        self._pool = pool
        self._target = 0.0
        self._most_steps = 0.0
        back_planes, on_planes = planes
        back = pool.submit(Side, cut, back_planes, bounds.incumbent, batch_size, back=True)
        self.on = Side(cut, on_planes, bounds.incumbent, batch_size, back=False)
        self.back = back.result()
        self._tree = BoxTree.with_room(self.on.diver.batch)
        self._pairers = [Pairer(cut.graph.outgoing.costs, criterion_of(bounds.instance)) for _ in range(2)]

    def hold(self, target: float, most_steps: float) -> None:
        """Make sure that no path is better than both the target and the incumbent, or raise GivenUpError."""
        self._target = target
        self._most_steps = most_steps
        for middle in range(len(self._cut.middles)):
            if self._begin(self.back, middle) and self._begin(self.on, middle):
                self._meet_at(middle)

    @property
    def steps(self) -> int:
        return self._diving_steps + self._pairing_steps

    @property
    def pairing_load(self) -> float:
        """The steps of pairing, as a multiple of those that the steps of diving allow it."""
        return self._pairing_steps / (_FREE_PAIRING_STEPS + _PAIRING_PER_DIVING * self._diving_steps)

    @property
    def _best(self) -> Score:
        return Score(self._bounds.incumbent, float(self._bounds.best_costs.sum()))

    @property
    def _diving_steps(self) -> int:
        return self.back.diver.steps + self.on.diver.steps

    @property
    def _pairing_steps(self) -> int:
        return sum(pairer.steps for pairer in self._pairers)

    def _begin(self, side: Side, middle: int) -> bool:
        """Put a side's diver at a middle node, unless a plane rules out every path through it."""
        slacks = side.slacks(middle, min(self._target, self._bounds.incumbent))
        if slacks is not None:
            side.diver.begin(int(self._cut.middles[middle]), slacks)
        return slacks is not None

    def _meet_at(self, middle: int) -> None:
        """Pair every batch of the side with fewer halves with every batch of the other. Most sides need one batch."""
        sides = [self.back, self.on]
        try:
            self._fill([side.diver for side in sides])
        finally:
            for side in sides:
                side.take_samples(middle)
        fewer, more = sorted(sides, key=lambda side: (not side.diver.finished, side.diver.count))
        worth = self.on.units[:SHARED_PLANES].copy()
        worth[0] *= _BEST_PLANE_WORTH
        self._tree = self._tree._replace(batch=fewer.diver.batch)
        while fewer.diver.count:
            self._tree.sort(fewer.diver.count, worth)
            self._pair(more, middle)
            while not more.diver.finished:
                more.diver.empty_batch()
                self._fill([more.diver])
                self._pair(more, middle)
            if fewer.diver.finished or not self._begin(more, middle):
                return
            fewer.diver.empty_batch()
            self._fill([fewer.diver, more.diver])

    def _fill(self, divers: list[Diver]) -> None:
        """Dive until each batch is full or holds its last half, or a side turns out to have no halves to pair."""
        busy = [diver for diver in divers if not diver.dive(_WORTH_A_THREAD)]
        while busy and not any(diver.finished and not diver.count for diver in divers):
            self._apply_limits()
            ready = self._on_both_threads(partial(Diver.dive, steps=_STEPS_PER_CALL), busy)
            busy = [diver for diver, is_ready in zip(busy, ready, strict=True) if not is_ready]

    def _pair(self, side: Side, middle: int) -> None:
        """Look up each half of a side's batch in the tree."""
        batch = side.diver.batch
        for first_half, pairer in enumerate(self._pairers):
            pairer.begin(first_half, side.diver.count)
        steps = _WORTH_A_THREAD
        while pairers := [pairer for pairer in self._pairers if not pairer.finished]:
            self._apply_limits()
            slacks = side.slacks(middle, self._ceiling())
            if slacks is None:
                return
            slack = slacks[:SHARED_PLANES]
            pair = partial(Pairer.pair, batch=batch, tree=self._tree, slack=slack, best=self._best, steps=steps)
            if steps > _WORTH_A_THREAD:
                self._on_both_threads(pair, pairers)
            else:
                for pairer in pairers:
                    pair(pairer)
            for pairer in pairers:
                if pairer.better_pair:
                    self._offer(side, *pairer.better_pair)
            steps = min(8 * steps, _STEPS_PER_CALL)

    def _ceiling(self) -> float:
        """The ψ below which pairs are sought."""
        if self.pairing_load > 1:
            return min(self._target, self._bounds.incumbent)
        return self._bounds.incumbent

    def _offer(self, side: Side, half: int, partner: int) -> None:
        """Make a half of this side and its partner in the tree the incumbent, unless the other thread did better."""
        bounds = self._bounds
        arcs = side.diver.batch.arcs(half)
        partner_arcs = self._tree.batch.arcs(partner)
        from_start, from_goal = (arcs, partner_arcs) if side is self.back else (partner_arcs, arcs)
        walk = self._cut.graph.network_arcs(np.concatenate([from_start, from_goal[::-1]]))
        path = without_loops(bounds.instance, walk)
        costs = bounds.instance.path_costs(path)
        if is_better(bounds.instance.value(costs), costs.sum(), *self._best):
            bounds.adopt_path(path)

    def _apply_limits(self) -> None:
        self._bounds.watch.report(self._bounds.incumbent, self._bounds.lower, self.steps)
        if self.steps > self._most_steps or self._bounds.reason_to_stop():
            raise GivenUpError

    def _on_both_threads(self, work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
        others = [self._pool.submit(work, item) for item in items[1:]]
        return [work(items[0]), *(other.result() for other in others)]
