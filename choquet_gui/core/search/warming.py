"""Small searches that between them call every kernel, so that all are compiled or loaded at once."""

import numpy as np

from choquet_gui.core.model.doors import Door, Ends
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.search import algorithms, ideal_points, neighbourhood, ties
from choquet_gui.core.search.fast.search import fast_search
from choquet_gui.core.search.fast.shaving import shaving_search
from choquet_gui.core.search.graph import Graph
from choquet_gui.core.search.options import Options, Watch

_WORST_CASE = {"kind": "worst_case"}


def call_every_kernel(algorithm: str) -> None:
    """Call each kernel that a search by this algorithm could need."""
    options = Options(algorithm)
    watch = Watch(options)
    easy = _easy_instance()
    outcome = algorithms.run(algorithm, easy, np.array([0.5, 0.5]), options, watch)
    ties.settle(easy, outcome, options, watch)
    ideal_points.to_goals(Graph.of(easy), easy.network.costs, np.arange(3, dtype=np.int32), watch)
    if algorithm == "auto":
        neighbourhood.searched(easy, None, Ends(Door(arc=0, share=0.5), goals=(2,)))
        hard = _instance_that_needs_meetings()
        p = np.full(6, 1 / 6)
        fast_search(hard, p, options, watch, log_rows=0)
        shaving_search(hard, options, watch, log_rows=0)


def _easy_instance() -> Instance:
    """Four parallel arcs, and then one more."""
    costs = [[0, 20], [20, 0], [12, 12], [14, 11], [0, 0]]
    return Instance.from_arrays([0, 0, 0, 0, 1], [1, 1, 1, 1, 2], costs, 0, [2], _WORST_CASE)


def _instance_that_needs_meetings() -> Instance:
    """A row of choices that are all equally good on average, which the first label searches cannot settle."""
    tails = np.arange(36) // 2
    costs = np.random.default_rng(0).dirichlet(np.ones(6), len(tails))
    return Instance.from_arrays(tails, tails + 1, costs, 0, [18], _WORST_CASE)
