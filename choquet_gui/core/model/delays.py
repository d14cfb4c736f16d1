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
from choquet_gui.core.model.values import Floats, Ints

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
    return _marked(instance.network, arcs, instance.scenarios)


def _marked(network: Network, arcs: Sequence[int] | Ints, scenarios: Sequence[str]) -> NDArray[np.bool_]:
    columns = {name: column for column, name in enumerate(scenarios)}
    cells = np.zeros((len(arcs), len(columns)), dtype=bool)
    for row, arc in enumerate(arcs):
        for name in marked_scenarios(network, int(arc)):
            if name in columns:
                cells[row, columns[name]] = True
    return cells


def closed_held_out(instance: Instance, arcs: Sequence[int]) -> NDArray[np.bool_]:
    """For each scenario that is held out, whether it closes one of these arcs, as a delay or not."""
    network = instance.network
    is_closed = _marked(network, arcs, instance.held_out) | (network.held[list(arcs)] == np.inf)
    return np.asarray(is_closed.any(axis=0))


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


def _usual(costs: Floats) -> Floats:
    """The least cost in each row, as a column, or 0 where all are infinite."""
    return np.nan_to_num(costs.min(axis=1, keepdims=True), posinf=0)


def count_as_delay(instance: Instance, delay: float) -> Edit:
    """Give each closure a finite cost, the arc's least cost in the other scenarios plus a delay, and mark it.

    The scenarios that are held out get such costs too, but have no part in those that the searches see.
    """
    network = instance.network
    arcs = np.union1d(network.closures, np.flatnonzero((network.held == np.inf).any(axis=1)))
    searched = network.costs[arcs]
    held = network.held[arcs]
    names = instance.scenarios + instance.held_out

    def with_closures(arc: int, marked: list[str]) -> list[str]:
        costs = np.append(network.costs[arc], network.held[arc])
        shut = [names[column] for column in np.flatnonzero(costs == np.inf)]
        return list(dict.fromkeys(marked + shut))

    edits: list[Edit] = [SetCells("costs", arcs, np.where(searched < np.inf, searched, _usual(searched) + delay))]
    if instance.held_out:
        usual = _usual(np.hstack([searched, held]))
        edits.append(SetCells("held", arcs, np.where(held < np.inf, held, usual + delay)))
    return Batch([*edits, _rewritten(network, arcs, with_closures)])


def close_again(instance: Instance) -> Edit:
    """Make every closure that counts as a delay a plain closure once more."""
    network = instance.network
    arcs = marked_arcs(network)
    edits: list[Edit] = [SetCells("costs", arcs, np.where(delayed(instance, arcs), np.inf, network.costs[arcs]))]
    if instance.held_out:
        held = np.where(_marked(network, arcs, instance.held_out), np.inf, network.held[arcs])
        edits.append(SetCells("held", arcs, held))
    return Batch([*edits, forgotten(instance, instance.scenarios + instance.held_out)])


def rebased(instance: Instance, searched: Sequence[str]) -> Edit:
    """Prepare for other scenarios to be the ``searched`` ones, and the rest to be held out.

    A delayed closure's cost rests on the arc's least cost. Where searches see it, that must be the least of the costs
    that they see, or a day that is held out would steer them.
    """
    network = instance.network
    arcs = marked_arcs(network)
    if not len(arcs):
        return Batch([])
    names = instance.scenarios + instance.held_out
    costs = np.hstack([network.costs[arcs], network.held[arcs]])
    is_delayed = _marked(network, arcs, names)
    open_costs = np.where(is_delayed, np.inf, costs)

    def bases(seen: Sequence[str]) -> Floats:
        is_seen = np.isin(names, seen)
        return np.where(is_seen, _usual(np.where(is_seen, open_costs, np.inf)), _usual(open_costs))

    before = bases(instance.scenarios)
    after = bases(searched)
    costs = np.where(is_delayed & (before != after), after + (costs - before).clip(0), costs)
    searched_costs, held_costs = np.hsplit(costs, [len(instance.scenarios)])
    return Batch([SetCells("costs", arcs, searched_costs), SetCells("held", arcs, held_costs)])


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
