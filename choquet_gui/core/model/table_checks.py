"""Where a table of v, indexed by bit mask and NaN where blank, fails to be monotone or concave."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from choquet_gui.core.model import events
from choquet_gui.core.model.capacity import TOLERANCE, Violations
from choquet_gui.core.model.values import Floats, Ints

_SPELLED_OUT = 20
"""The most faults whose events are reported. The others are only counted."""


class _Faults(NamedTuple):
    """Pairs of events that break a rule, and by how much each pair does."""

    first: Ints
    second: Ints
    excess: Floats


def monotonicity_violations(cells: Floats) -> Violations:
    """Pairs A ⊂ B with v(A) > v(B). Each event is compared with those that have one scenario more."""
    floors, sources = _floors(cells)
    faults = []
    for scenario in range(events.scenario_count(cells)):
        floors_lacking, _ = events.halves(floors, scenario)
        _, cells_holding = events.halves(cells, scenario)
        excess = (floors_lacking - cells_holding).ravel()
        faulty = np.flatnonzero(excess > TOLERANCE)
        smaller = events_lacking(faulty, scenario)
        faults.append(_Faults(sources[smaller], smaller | (1 << scenario), excess[faulty]))
    return _summarise(faults)


def _floors(cells: Floats) -> tuple[Floats, Ints]:
    """The table with its blanks filled, and the event from which each value comes.

    A blank cell takes the largest value of the events just below it, so that it hides no conflict.
    """
    floors = cells.copy()
    sources = np.arange(len(cells))
    blank = np.isnan(cells)
    if not blank.any():
        return floors, sources
    floors[blank] = -np.inf
    size = events.scenario_count(cells)
    for _ in range(size):
        any_raised = False
        for scenario in range(size):
            floors_lacking, floors_holding = events.halves(floors, scenario)
            sources_lacking, sources_holding = events.halves(sources, scenario)
            _, blank_holding = events.halves(blank, scenario)
            raised = blank_holding & (floors_lacking > floors_holding)
            floors_holding[raised] = floors_lacking[raised]
            sources_holding[raised] = sources_lacking[raised]
            any_raised |= raised.any()
        if not any_raised:
            break
    return floors, sources


def concavity_violations(cells: Floats) -> Violations:
    """Pairs A, B with v(A ∪ B) + v(A ∩ B) > v(A) + v(B).

    Only the pairs C ∪ {i}, C ∪ {j} are tried: once concavity holds for those, it holds for all.
    """
    faults = []
    for j in range(events.scenario_count(cells)):
        gains_of_j = events.gains(cells, j)
        for i in range(j):
            # How much more j adds to C ∪ {i} than to C.
            excess = events.gains(gains_of_j, i)
            faulty = np.flatnonzero(excess > TOLERANCE)
            common = events_lacking(faulty, i, j)
            faults.append(_Faults(common | (1 << i), common | (1 << j), excess[faulty]))
    return _summarise(faults)


def events_lacking(rows: Ints, *scenarios: int) -> Ints:
    """The events that some rows stand for, in a table that leaves out these scenarios.

    A zero bit is put in for each of the scenarios, which must come in increasing order.
    """
    masks = rows
    for scenario in scenarios:
        lower_bits = masks & events.everything(scenario)
        upper_bits = masks >> scenario
        masks = lower_bits | (upper_bits << (scenario + 1))
    return masks


def _summarise(faults: Sequence[_Faults]) -> Violations:
    if not any(len(batch.excess) for batch in faults):
        return Violations()
    first = np.concatenate([batch.first for batch in faults])
    second = np.concatenate([batch.second for batch in faults])
    excess = np.concatenate([batch.excess for batch in faults])
    largest = _largest(excess, min(_SPELLED_OUT, len(excess)))
    pairs = zip(first[largest].tolist(), second[largest].tolist(), strict=True)
    mentions = np.bincount(np.concatenate([first, second, first | second, first & second]))
    involved = frozenset(np.flatnonzero(mentions).tolist()) - {0}
    return Violations(count=len(excess), worst=list(dict.fromkeys(pairs)), events=involved)


def _largest(amounts: Floats, count: int) -> Ints:
    """The positions of the largest amounts, largest first."""
    positions = np.sort(np.argpartition(-amounts, count - 1)[:count])
    return positions[np.argsort(-amounts[positions], kind="stable")]
