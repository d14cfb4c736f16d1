"""Deepening: meetings in the middle at higher and higher targets, until one reaches the incumbent.

A meeting's work grows steeply with its *reach*, which is how far its target lies above the best plane's bound. So the
early ones cost little. Each raises the lower bound to its target, and tends to find a better incumbent. It also leaves
a sample of the halves that it could not prune, and planes are fitted to those for the next.
"""

import math
from concurrent.futures import Executor, ThreadPoolExecutor

import numpy as np

from choquet_gui.core.model.values import Floats
from choquet_gui.core.search import compiling
from choquet_gui.core.search.fast import fitting, halves, pairing, reduction
from choquet_gui.core.search.fast.halves import LANES, SHARED_PLANES
from choquet_gui.core.search.fast.meeting import Cut, GivenUpError, Meeting, Sample
from choquet_gui.core.search.fast.relaxation import Relaxation
from choquet_gui.core.search.graph import Graph
from choquet_gui.core.search.records import TIE

# These were tuned on grids of 30 to 300 nodes a side, with 3 to 30 scenarios.
_FIRST_REACH = 1 / 12
"""As a share of the incumbent's slack."""
_BEYOND_LABELS = 3
"""The first meeting reaches at least so many times as far as the label searches did, which often ends the search."""
_STEEPNESS = 8
"""A meeting's steps grow about as this power of its reach."""
_GROWTH = 8
"""Each meeting is meant to take so many times the steps of the one before,"""
_FEWEST_STEPS = 500_000
"""and no fewer than these, which take about as long as setting it up."""
_STRETCH = 1.15
"""A reach is stretched so far if that takes it to the incumbent."""
_OVERRUN = 20
"""A meeting is given up after so many times the steps expected. Paths then nearly tie, and Rule 1 may do better."""
_BALANCING = 1 / 40
"""The cut moves by this share of the way for each factor of e between the steps of the two sides."""
_HEAVY_PAIRING = 1.5
_SHIFTING = 1 / 6
"""Where the load of pairing is heavy, the cut moves by this share towards the goals for each factor of e in it."""
_FIT_TOLERANCE = 1 / 8
"""As a share of the reach."""
_FEWEST_FITS = 16
_FITS_PER_ROOT_STEP = 1 / 30
"""Times the square root of the steps expected, the planes to fit for a side."""
_WIDE_FROM = 2_000_000
"""A meeting of so many steps repays twice the planes."""
_SMALLEST_BATCH = 2**16
_LARGEST_BATCH = 2**21
_BYTES_PER_CELL = 64
"""What both sides' tables take for one arc and one plane."""


class Deepening:
    """The meetings of one fast search. They can be left off for a label search, and taken up again.

    ``undominated`` says that the last meeting has also shown that no path dominates the incumbent.
    """

    def __init__(self, relaxation: Relaxation) -> None:
        self._relaxation = relaxation
        self.undominated = False
        self._reach: float | None = None
        self._reach_proved = 0.0
        self._expected_steps: float = _FEWEST_STEPS
        self._cut_share = 0.5
        self._back = _SidePlanes()
        self._on = _SidePlanes()

    def run(self, planes: Floats, most_steps: float) -> None:
        """Hold meetings until the incumbent is proved, one is given up, or the next would take more than these steps.

        ``planes`` are those of the label searches, which serve until the sides have planes of their own.
        """
        relaxation = self._relaxation
        if relaxation.criterion.rounding.sharp or relaxation.incumbent == math.inf:
            return
        # Uncompiled, even the first meetings would take longer than compiling.
        if not compiling.wait_for_urgent(relaxation.watch.reason_to_stop):
            return
        with ThreadPoolExecutor(1, "meeting") as pool:
            while self._expected_steps <= most_steps and not relaxation.proved and not relaxation.reason_to_stop():
                if not relaxation.reduce():
                    return
                try:
                    self._meet(planes, pool)
                except GivenUpError:
                    return

    def _meet(self, planes: Floats, pool: Executor) -> None:
        """Hold one meeting, and plan the next."""
        relaxation = self._relaxation
        bound = relaxation.incumbent * (1 - TIE) - relaxation.slack
        reach = self._reach or max(_FIRST_REACH * relaxation.slack, _BEYOND_LABELS * (relaxation.lower - bound))
        target = min(bound + reach, self._last_target())
        meeting = self._new_meeting(target, reach, planes, pool)
        try:
            meeting.hold(target, _OVERRUN * self._expected_steps)
        except GivenUpError:
            relaxation.end_round(relaxation.lower, meeting.steps)
            self._reach = (self._reach_proved + reach) / 2
            self._expected_steps = max(self._expected_steps, meeting.steps)
            raise
        finally:
            self._back.samples = meeting.back.samples
            self._on.samples = meeting.on.samples
        relaxation.end_round(target, meeting.steps)
        # Pairing prefers the lower total among ties, which tells nothing where the total is infinite.
        self.undominated = bool(target >= relaxation.incumbent and relaxation.best_costs.max() < math.inf)
        self._reach_proved = reach
        self._move_cut(meeting)
        self._raise_reach(reach, meeting.steps, last_reach=self._last_target() - bound)

    def _last_target(self) -> float:
        """The lower bound that would end the search."""
        return self._relaxation.incumbent * min(1, 1 - self._relaxation.options.gap + 4 * TIE)

    def _new_meeting(self, target: float, reach: float, planes: Floats, pool: Executor) -> Meeting:
        relaxation = self._relaxation
        width = 2 * LANES if self._expected_steps >= _WIDE_FROM else LANES
        graph = self._graph_within(target)
        # The tables and the batches may each take half of the memory.
        memory = relaxation.options.memory_limit // 2
        affordable_halves = int(memory // (2 * halves.BYTES_PER_HALF + pairing.BYTES_PER_HALF))
        if not affordable_halves or len(graph.heads) * width * _BYTES_PER_CELL > memory:
            raise GivenUpError
        batch_size = min(max(int(self._expected_steps), _SMALLEST_BATCH), _LARGEST_BATCH, affordable_halves)

        cut = Cut.across(graph, relaxation.best_plane, self._cut_share)
        fits = min(max(int(_FITS_PER_ROOT_STEP * math.sqrt(self._expected_steps)), _FEWEST_FITS), width - SHARED_PLANES)
        # A half that leads back to the start lacks a way on to a goal, and the other way round.
        self._back.fit(relaxation, cut.graph, fits, tolerance=_FIT_TOLERANCE * reach)
        self._on.fit(relaxation, cut.turned, fits, tolerance=_FIT_TOLERANCE * reach)
        shared = [relaxation.best_plane, *fitting.tangents(relaxation, SHARED_PLANES - 1)]
        side_planes = [np.array([*shared, *side.planes, *planes[::-1]][:width]) for side in (self._back, self._on)]
        return Meeting(relaxation, cut, side_planes, batch_size, pool)

    def _graph_within(self, target: float) -> Graph:
        """The graph reduced to the paths that may be below a target, with its runs joined."""
        graph = self._relaxation.graph
        plane = self._relaxation.best_plane
        graph = reduction.reduced(graph, plane, graph.tree_under(plane).distance, target * (1 + TIE) - plane[-1])
        if not len(graph.goals) or not len(graph.heads):
            raise GivenUpError
        return reduction.contracted(graph, graph.tree_under(plane))

    def _move_cut(self, meeting: Meeting) -> None:
        """Shorten the side that took longer, unless pairing took longer still, as it does with many scenarios.

        The planes prune long halves better than short ones, so a cut near one end leaves fewer pairs.
        """
        if meeting.pairing_load > _HEAVY_PAIRING:
            move = -_SHIFTING * math.log(meeting.pairing_load)
        else:
            # A few steps say little, so both sides get some more.
            move = _BALANCING * math.log((meeting.back.diver.steps + 1000) / (meeting.on.diver.steps + 1000))
        self._cut_share = min(max(self._cut_share + move, 0.1), 0.75)

    def _raise_reach(self, reach: float, steps: int, last_reach: float) -> None:
        """Set the next meeting's reach and expected steps, from those of the meeting that has just ended."""
        growth = max(_GROWTH, _FEWEST_STEPS / (steps + 1))
        self._reach = reach * min(growth ** (1 / _STEEPNESS), 2)
        if self._reach * _STRETCH >= last_reach:
            self._reach *= _STRETCH
        rise = min(self._reach, max(last_reach, reach)) / reach
        self._expected_steps = max(steps * rise**_STEEPNESS, _FEWEST_STEPS)


class _SidePlanes:
    """The planes fitted to one side's halves, the newest first, and the latest sample of those halves."""

    def __init__(self) -> None:
        self.planes: list[Floats] = []
        self.samples: list[Sample] = []

    def fit(self, relaxation: Relaxation, graph: Graph, count: int, tolerance: float) -> None:
        """Fit planes to up to ``count`` samples, whose ways on lie in this graph."""
        assert graph.node_ids is not None
        nodes = {node_id: node for node, node_id in enumerate(graph.node_ids.tolist())}
        samples = [sample for sample in self.samples if sample.node_id in nodes]
        if not samples:
            return
        running_weights = np.cumsum([sample.weight for sample in samples])
        places = np.searchsorted(running_weights, (np.arange(count) + 0.5) / count * running_weights[-1])
        labels = [fitting.Label(nodes[samples[place].node_id], samples[place].costs) for place in np.unique(places)]
        self.planes[:0] = fitting.fitted_planes(relaxation, graph, labels, tolerance)
