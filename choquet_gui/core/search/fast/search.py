"""The fast search from end to end: the relaxation, then label searches on what is left of the graph."""

from typing import NamedTuple

import numpy as np

from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import Floats
from choquet_gui.core.search import heuristics
from choquet_gui.core.search.fast import diving, fitting
from choquet_gui.core.search.fast.opening import opening
from choquet_gui.core.search.fast.relaxation import Relaxation
from choquet_gui.core.search.fast.trial import Trial, forks
from choquet_gui.core.search.options import Options, Watch
from choquet_gui.core.search.outcome import Lead, Outcome


class _Effort(NamedTuple):
    """The steps that a trial may take, the planes to fit if it fails, and how far its Rule 1 looks."""

    steps: int = 1000
    fresh_planes: int = 8
    scan_limit: int = 4
    rule_1_pays: bool = True

    def raised(self, rule_1_pays: bool) -> "_Effort":
        scan_limit = 4 * self.scan_limit if rule_1_pays else max(1, self.scan_limit // 4)
        return _Effort(4 * self.steps, min(128, self.fresh_planes * 13 // 4), scan_limit, rule_1_pays)


_BEAM_FROM, _WIDEST_BEAM = 16_000, 64_000
"""A trial of this many steps comes after a beam search, as a better incumbent shrinks the graph."""
_DIVE_FROM, _ROOT_STEPS, _DIVES_PER_LABEL = 64_000, 4000, 500
"""From then on a dive is tried, from what a short search leaves open, for about as long as the trial might take."""
_SAMPLE_STEPS = 16_000
"""Where Rule 1 does not pay, a trial only finds labels to fit planes to, and the dives do the rest."""
_MOST_PLANES = 450
"""A trial with this many planes runs to its end."""


def fast_search(instance: Instance, p: Floats, options: Options, watch: Watch, log_rows: int) -> Outcome:
    """A label search that runs out of steps starts again, on a smaller graph and with planes fitted to its labels."""
    known = Relaxation(instance, options, watch)
    stopped_by = known.run(opening(instance, p))
    planes, effort = np.array([known.best_plane, *known.planes[-3:]]), _Effort()
    while not stopped_by and known.best_arcs is not None and not known.proved and known.shrink():
        trial = _trial(known, planes, effort.scan_limit)
        made, last = 0, len(planes) >= _MOST_PLANES
        if effort.steps >= _BEAM_FROM:
            made += trial.run_as_beam(min(effort.steps, _WIDEST_BEAM))
        if effort.steps >= _DIVE_FROM and options.step_limit is None and trial.stops_after(_ROOT_STEPS):
            done, dived = diving.dive(known, trial, _DIVES_PER_LABEL * effort.steps)
            made += dived
            if done:
                known.end_round(known.incumbent, made)
                break
        steps = None if last else effort.steps if effort.rule_1_pays else min(effort.steps, _SAMPLE_STEPS)
        if outcome := trial.attempt(steps, log_rows, p, _lead(known, planes)):
            return outcome
        planes = np.vstack([planes, fitting.fitted_planes(known, trial.graph, trial.run.store, effort.fresh_planes)])
        known.take_path(trial.best_arcs())
        known.end_round(trial.lower, made + trial.made)
        stopped_by, effort = known.reason_to_stop(), effort.raised(trial.rule_1_pays)
    return Outcome("auto", known.best_arcs, known.lower, stopped_by, p, rounds=known.rounds, lead=_lead(known, planes))


def dive_at_once(instance: Instance, p: Floats, options: Options, watch: Watch) -> None:
    """For warming up, since no search that is quick enough for that comes to a dive."""
    known = Relaxation(instance, options, watch)
    known.run(p)
    known.shrink()
    trial = _trial(known, np.array([known.best_plane]), 1)
    trial.stops_after(len(known.rounds) + 2)
    diving.dive(known, trial, 1)


def _lead(known: Relaxation, planes: Floats) -> Lead | None:
    if known.first_tree is None:
        return None
    return Lead(known.first_tree, *known.best_round, np.vstack([known.best_plane, planes[1:]])[:, :-1])


def _trial(known: Relaxation, planes: Floats, scan_limit: int) -> Trial:
    graph, tree = forks(known, known.best_plane)
    vectors = heuristics.scenario_distances(graph, known.watch, tree.order)
    estimates = heuristics.one_per_node(vectors, planes[0, :-1], tree.distance, False)._replace(
        slopes=np.ascontiguousarray(planes[:, :-1].T),
        offsets=heuristics.plane_distances(graph, planes, tree, known.watch) + planes[:, -1],
    )
    return Trial(known, graph, tree, estimates, scan_limit)
