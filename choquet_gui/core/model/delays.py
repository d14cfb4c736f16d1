"""Closures that count as a delay. Such an arc has a finite cost, but the road is still closed, and answers say so.

The arc lists those scenarios by name among its extras, so the mark follows it through edits and into the file, and no
search sees it.
"""

from collections.abc import Callable, Collection, Sequence

import numpy as np
from numpy.typing import NDArray

from choquet_gui.core.model.edits import Batch, Edit, SetCells
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.network import Network, is_unset, objects
from choquet_gui.core.model.values import Ints

FIELD = "closure_delay_in"


def marked_scenarios(network: Network, arc: int) -> list[str]:
    """The scenarios in which an arc is closed and counts as a delay."""
    names = (network.arc_extras[arc] or {}).get(FIELD)
    if not isinstance(names, list):
        return []
    return [name for name in names if isinstance(name, str)]


def marked_arcs(network: Network) -> Ints:
    """The arcs that carry a mark. This reads every arc's extras."""
    if is_unset(network.arc_extras):
        return np.zeros(0, dtype=np.int64)
    arcs = [arc for arc, extras in enumerate(network.arc_extras.tolist()) if extras and FIELD in extras]
    return np.array(arcs, dtype=np.int64)


def marks_alone(network: Network) -> dict[int, dict[str, list[str]]]:
    """The marked arcs' extras, without their other fields."""
    return {arc: {FIELD: marked_scenarios(network, arc)} for arc in marked_arcs(network).tolist()}


def delayed(instance: Instance, arcs: Sequence[int] | Ints) -> NDArray[np.bool_]:
    """A row for each of the arcs and a column for each scenario: whether a closure counts as a delay there."""
    columns = {name: column for column, name in enumerate(instance.scenarios)}
    cells = np.zeros((len(arcs), len(columns)), dtype=bool)
    for row, arc in enumerate(arcs):
        for name in marked_scenarios(instance.network, int(arc)):
            if name in columns:
                cells[row, columns[name]] = True
    return cells


def closed(instance: Instance, arcs: Sequence[int] | Ints) -> NDArray[np.bool_]:
    """A row for each of the arcs and a column for each scenario: whether the road is closed, as a delay or not."""
    costs = instance.network.costs[np.asarray(arcs, dtype=np.int64)]
    return delayed(instance, arcs) | (costs == np.inf)


def closing(instance: Instance, arcs: Sequence[int] | Ints) -> NDArray[np.bool_]:
    """For each scenario, whether it closes one of these arcs."""
    return np.asarray(closed(instance, arcs).any(axis=0))


def _rewritten(network: Network, arcs: Ints, rewrite: Callable[[int, list[str]], list[str]]) -> Edit:
    """Change the marks of some arcs. ``rewrite`` takes an arc and its scenarios, and gives its new scenarios."""
    changed_arcs = []
    changed_extras = []
    for arc in arcs.tolist():
        before = marked_scenarios(network, arc)
        after = rewrite(arc, before)
        if after == before:
            continue
        extras = dict(network.arc_extras[arc] or {})
        extras.pop(FIELD, None)
        if after:
            extras[FIELD] = after
        changed_arcs.append(arc)
        changed_extras.append(extras or None)
    if not changed_arcs:
        return Batch([])
    return SetCells("arc_extras", np.array(changed_arcs), objects(changed_extras))


def count_as_delay(instance: Instance, delay: float) -> Edit:
    """Give each closure a finite cost, the arc's least cost in the other scenarios plus a delay, and mark it."""
    network = instance.network
    arcs = network.closures
    old = network.costs[arcs]
    usual = np.nan_to_num(old.min(axis=1, keepdims=True), posinf=0)
    new = np.where(old < np.inf, old, usual + delay)

    def with_closures(arc: int, names: list[str]) -> list[str]:
        shut = [instance.scenarios[column] for column in np.flatnonzero(network.costs[arc] == np.inf)]
        return list(dict.fromkeys(names + shut))

    return Batch([SetCells("costs", arcs, new), _rewritten(network, arcs, with_closures)])


def close_again(instance: Instance) -> Edit:
    """Make every closure that counts as a delay a plain closure once more."""
    arcs = marked_arcs(instance.network)
    costs = np.where(delayed(instance, arcs), np.inf, instance.network.costs[arcs])
    return Batch([SetCells("costs", arcs, costs), forgotten(instance, instance.scenarios)])


def overwritten(instance: Instance, arcs: Ints, scenarios: Ints, differs: NDArray[np.bool_]) -> Edit:
    """Take the marks off the cells that get another cost. ``differs`` has a row for each of the arcs."""
    network = instance.network
    if is_unset(network.arc_extras):
        return Batch([])
    rows = {arc: row for row, arc in enumerate(arcs.tolist()) if marked_scenarios(network, arc)}

    def untouched(arc: int, names: list[str]) -> list[str]:
        touched = {instance.scenarios[column] for column in scenarios[differs[rows[arc]]]}
        return [name for name in names if name not in touched]

    return _rewritten(network, np.array(list(rows), dtype=np.int64), untouched)


def forgotten(instance: Instance, gone: Collection[str]) -> Edit:
    """Take the marks of some scenarios off every arc."""
    network = instance.network
    return _rewritten(network, marked_arcs(network), lambda _, names: [name for name in names if name not in gone])


def renamed(instance: Instance, old: str, new: str) -> Edit:
    """Carry the marks of a scenario over to its new name."""

    def with_new_name(_arc: int, names: list[str]) -> list[str]:
        return [new if name == old else name for name in names]

    return _rewritten(instance.network, marked_arcs(instance.network), with_new_name)


def inherited(instance: Instance, source: str, heirs: Sequence[str]) -> Edit:
    """Give one scenario's marks to new scenarios that start from its costs."""

    def with_heirs(_arc: int, names: list[str]) -> list[str]:
        return [*names, *heirs] if source in names else names

    return _rewritten(instance.network, marked_arcs(instance.network), with_heirs)
