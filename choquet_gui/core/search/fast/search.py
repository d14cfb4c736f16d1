"""The fast search from end to end, in the stages that docs/algorithms.md names."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import Floats
from choquet_gui.core.search import heuristics
from choquet_gui.core.search.fast import fitting
from choquet_gui.core.search.fast.deepening import Deepening
from choquet_gui.core.search.fast.label_search import LabelSearch
from choquet_gui.core.search.fast.opening import opening
from choquet_gui.core.search.fast.relaxation import Relaxation
from choquet_gui.core.search.options import Options, Watch
from choquet_gui.core.search.outcome import Outcome, TieRegion

_BEAM_FROM = 16_000
"""A label search of this many steps comes after a beam search, since a better incumbent shrinks the graph."""
_MOST_BEAM_STEPS = 64_000
_MEET_FROM = 16_000
"""A label search of this many steps comes after meetings in the middle."""
_MEETING_STEPS_PER_LABEL = 4000
"""This gives a meeting some ten times as long as the label search that it would spare, since it does more."""
_SAMPLE_STEPS = 16_000
"""Where Rule 1 does not pay, a label search only finds labels to fit planes to, and meetings do the rest."""
_MOST_FRESH_PLANES = 128
_MOST_PLANES = 450
"""Every label is tested against every plane. A label search that has this many gets no more, and runs to its end."""


def fast_search(instance: Instance, p: Floats, options: Options, watch: Watch, log_rows: int) -> Outcome:
    """Find the least ψ where Proposition 1 holds for the probabilities ``p``."""
    # Planes and rounds.
    relaxation = Relaxation(instance, options, watch)
    stopped_by = relaxation.run(opening(instance, p))
    planes = np.array([relaxation.best_plane, *relaxation.planes[-3:]])

    effort = _FIRST_EFFORT
    deepening = Deepening(relaxation)
    while not stopped_by and relaxation.best_arcs is not None and not relaxation.proved:
        # Meeting in the middle, on hard instances.
        if effort.steps >= _MEET_FROM and options.step_limit is None:
            deepening.run(planes, effort.meeting_steps)
            if relaxation.proved:
                break
            if stopped_by := relaxation.reason_to_stop():
                break

        # Reduction.
        if not relaxation.reduce():
            break
        search = _label_search(relaxation, planes, effort.scan_limit)

        labels = 0
        if effort.steps >= _BEAM_FROM:
            labels += search.run_as_beam(min(effort.steps, _MOST_BEAM_STEPS))

        # Labels.
        if outcome := search.attempt(effort.step_limit(len(planes)), log_rows):
            return replace(outcome, p=p, tie_region=_tie_region(relaxation, planes))

        # Fitting, since the label search has run out of steps.
        sample = fitting.sample(search.runner.store, effort.fresh_planes)
        fitted = fitting.fitted_planes(relaxation, search.graph, sample, tolerance=relaxation.slack / 20)
        planes = np.vstack([planes, fitted])
        relaxation.adopt_path(search.best_arcs())
        relaxation.end_round(search.lower, labels + search.generated)
        stopped_by = relaxation.reason_to_stop()
        effort = effort.raised(search.rule_1_pays)

    outcome = relaxation.outcome(stopped_by)
    return replace(outcome, p=p, tie_region=_tie_region(relaxation, planes), undominated=deepening.undominated)


class _Effort(NamedTuple):
    """The steps that a label search may take, the planes to fit if it runs out, and how far its Rule 1 looks."""

    steps: int
    fresh_planes: int
    scan_limit: int
    rule_1_pays: bool

    def step_limit(self, plane_count: int) -> int | None:
        """None for the last label search, which runs to its end."""
        if plane_count >= _MOST_PLANES:
            return None
        return self.steps if self.rule_1_pays else min(self.steps, _SAMPLE_STEPS)

    @property
    def meeting_steps(self) -> float:
        """The steps that a meeting may be expected to take. Without Rule 1, no label search would be quicker."""
        return _MEETING_STEPS_PER_LABEL * self.steps if self.rule_1_pays else math.inf

    def raised(self, rule_1_pays: bool) -> "_Effort":
        """The effort for the next label search, given whether Rule 1 paid in this one."""
        return _Effort(
            steps=4 * self.steps,
            fresh_planes=min(_MOST_FRESH_PLANES, self.fresh_planes * 13 // 4),
            scan_limit=4 * self.scan_limit if rule_1_pays else max(1, self.scan_limit // 4),
            rule_1_pays=rule_1_pays,
        )


_FIRST_EFFORT = _Effort(steps=1000, fresh_planes=8, scan_limit=4, rule_1_pays=True)


def _label_search(relaxation: Relaxation, planes: Floats, scan_limit: int) -> LabelSearch:
    """A label search on the reduced graph, under the highest of the planes and ψ(g + h)."""
    graph, tree = relaxation.contracted(relaxation.best_plane)
    slopes = planes[:, :-1]
    offsets = planes[:, -1]
    vectors = heuristics.scenario_distances(graph, relaxation.watch, tree.order)
    estimates = heuristics.one_per_node(vectors, slopes[0], tree.distance, proposition_1=False)._replace(
        slopes=np.ascontiguousarray(slopes.T),
        offsets=heuristics.plane_distances(graph, planes, tree, relaxation.watch) + offsets,
    )
    return LabelSearch(relaxation, graph, tree, estimates, scan_limit)


def _tie_region(relaxation: Relaxation, planes: Floats) -> TieRegion | None:
    if relaxation.first_tree is None:
        return None
    slopes = np.vstack([relaxation.best_plane, planes[1:]])[:, :-1]
    return TieRegion(relaxation.first_tree, relaxation.best_plane_graph, relaxation.best_plane_distance, slopes)
