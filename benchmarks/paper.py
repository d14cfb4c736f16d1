"""The paper's Table 1: Algorithms 2 and 3 under two capacities and two bounds, on its dense graphs."""

import itertools
import statistics
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from benchmarks import common
from choquet_gui import core

_CAPACITIES = "v1", "v2"
_ALGORITHMS = "2", "3"
_NODE_COUNTS = 1000, 2000, 3000
_SCENARIO_COUNTS = 3, 5, 10
_BOUND_SYMBOLS = {"max-entropy": "p*", "shapley": "φ"}
_GRAPHS = 5


class _Cell(NamedTuple):
    """A place in the table. The first three fields give its row, and the last two its column."""

    capacity: str
    algorithm: str
    nodes: int
    scenarios: int
    bound: str


class _Run(NamedTuple):
    milliseconds: float
    labels: int


_Runs = dict[_Cell, list[_Run]]


def _measure(first_seed: int) -> _Runs:
    """Each cell's runs, one for each graph. All searches of a graph must agree on its optimum."""
    runs: _Runs = defaultdict(list)
    seeds = range(first_seed, first_seed + _GRAPHS)
    for capacity, nodes, scenarios, seed in itertools.product(_CAPACITIES, _NODE_COUNTS, _SCENARIO_COUNTS, seeds):
        instance = core.generate("paper", nodes, scenarios=scenarios, seed=seed, capacity=capacity)
        gamma = np.random.default_rng(seed).uniform(0.7, 1)
        optima = []
        for algorithm, bound in itertools.product(_ALGORITHMS, _BOUND_SYMBOLS):
            seconds, solution = common.timed(core.solve, instance, algorithm, bound, gamma)
            cell = _Cell(capacity, algorithm, nodes, scenarios, bound)
            runs[cell].append(_Run(1000 * seconds, solution.details["labels"]["generated"]))
            optima.append(solution.value)
        np.testing.assert_allclose(optima, optima[0], rtol=1e-9)
    return runs


def _means(runs: list[_Run]) -> str:
    milliseconds, labels = np.mean(runs, axis=0)
    return f"{milliseconds:.1f} ({labels / 1000:.0f}k)"


def _paired(runs: _Runs, field: str, first: str, second: str) -> Iterator[tuple[_Run, _Run]]:
    """The pairs of runs on one graph whose cells differ only in that ``field`` is ``first`` or ``second``."""
    for cell in runs:
        if getattr(cell, field) == first:
            yield from zip(runs[cell], runs[cell._replace(**{field: second})], strict=True)


def table_1(seed: int) -> None:
    """Mean milliseconds, and mean labels made, over five graphs."""
    runs = _measure(seed)
    columns = list(itertools.product(_SCENARIO_COUNTS, _BOUND_SYMBOLS))
    header = ["Capacity", "Algorithm", "Nodes", *(f"{count}, {_BOUND_SYMBOLS[bound]}" for count, bound in columns)]
    rows = [
        [*row, *(_means(runs[_Cell(*row, *column)]) for column in columns)]
        for row in itertools.product(_CAPACITIES, _ALGORITHMS, _NODE_COUNTS)
    ]
    common.table(header, rows)

    by_bound = list(_paired(runs, "bound", "max-entropy", "shapley"))
    fewer = sum(entropy.labels < shapley.labels for entropy, shapley in by_bound)
    more = sum(entropy.labels > shapley.labels for entropy, shapley in by_bound)
    print(f"p* made fewer labels than φ in {fewer} of {len(by_bound)} pairs of runs, and more in {more}.")

    ratios = [second.milliseconds / third.milliseconds for second, third in _paired(runs, "algorithm", "2", "3")]
    print(f"Algorithm 2 took a median {statistics.median(ratios):.1f} times as long as Algorithm 3.\n")
