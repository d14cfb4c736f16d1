"""What a traveller sees at each node, and which scenarios that tells apart."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from choquet_gui.core.model import delays
from choquet_gui.core.model.closures import Mask
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import Floats, Ints

Group: TypeAlias = tuple[int, ...]
"""Scenarios, in increasing order."""

NO_VIEW = -1
"""At a node where every scenario looks the same."""


class Sight:
    """``views`` has a row for each distinct view, in which the scenarios that look alike bear the same number.

    ``view_at`` is each node's row, or ``NO_VIEW``. A closure that counts as a delay is seen as a closure, and is told
    from one that cannot be passed at all.
    """

    def __init__(self, instance: Instance, sees: str) -> None:
        network = instance.network
        self._instance = instance
        closing = np.union1d(network.closures, delays.marked_arcs(network))
        self._closing_tails = network.tails[closing]
        self._is_closed = delays.closed(instance, closing)

        arcs = np.arange(network.arc_count) if sees == "costs" else closing
        appearances = looks(instance, arcs, sees)
        telling = (appearances != appearances[:, :1]).any(axis=1)
        nodes, views = _views_by_node(network.tails[arcs[telling]], _numbered(appearances[telling]))
        row_by_view: dict[bytes, int] = {}
        rows = [row_by_view.setdefault(view.tobytes(), len(row_by_view)) for view in views]
        self.views = np.empty((len(row_by_view), len(instance.scenarios)), dtype=views.dtype)
        self.views[rows] = views
        self.view_at = np.full(network.node_count, NO_VIEW)
        self.view_at[nodes] = rows
        self._events_alike: dict[int, list[int]] = {}

    def split(self, group: Group, node: int) -> list[Group]:
        """The groups into which a group falls at a node."""
        view = self.view_at[node]
        if view == NO_VIEW:
            return [group]
        return _parts(group, self.views[view, group].tolist())

    def events_alike(self, view: int) -> list[int]:
        """The scenarios that look alike in a view, as bit masks."""
        if view not in self._events_alike:
            numbers = self.views[view].tolist()
            self._events_alike[view] = [event_of(part) for part in _parts(tuple(range(len(numbers))), numbers)]
        return self._events_alike[view]

    def kinds(self, group: Group) -> int:
        """Into how many groups a group would fall if everything were seen."""
        return len({self.views[:, scenario].tobytes() for scenario in group})

    def finds_closure(self, nodes: Ints) -> Mask:
        """A row for each of the nodes and a column for each scenario: whether a road out of the node is closed."""
        closing_nodes, rows = np.unique(self._closing_tails, return_inverse=True)
        # The last row is for the nodes without closures.
        by_node = np.zeros((len(closing_nodes) + 1, len(self._instance.scenarios)), dtype=bool)
        np.logical_or.at(by_node, rows, self._is_closed)
        row_of = np.full(self._instance.network.node_count, -1)
        row_of[closing_nodes] = np.arange(len(closing_nodes))
        return by_node[row_of[nodes]]


def looks(instance: Instance, arcs: Ints, sees: str) -> Floats:
    """A number for each of the arcs in each scenario. Two are equal if the arc looks the same in both scenarios."""
    costs = instance.network.costs[arcs]
    appearances = costs if sees == "costs" else np.where(costs == np.inf, np.inf, 0.0)
    marked = np.flatnonzero(np.isin(arcs, delays.marked_arcs(instance.network)))
    is_delayed = delays.delayed(instance, arcs[marked]) & (costs[marked] < np.inf)
    appearances[marked] = np.where(is_delayed, -1 - appearances[marked], appearances[marked])
    return appearances


def event_of(group: Group) -> int:
    """A group as a bit mask."""
    return sum(1 << scenario for scenario in group)


def _parts(group: Group, view: Sequence[int]) -> list[Group]:
    """A group's parts, given the number that each of its scenarios bears in a view."""
    members: dict[int, list[int]] = {}
    for scenario, number in zip(group, view, strict=True):
        members.setdefault(number, []).append(scenario)
    return [tuple(part) for part in members.values()]


def _numbered(rows: NDArray[np.generic]) -> Ints:
    """In place of each entry, the first column of its row that holds the same."""
    order = np.argsort(rows, axis=1, kind="stable")
    ordered = np.take_along_axis(rows, order, axis=1)
    begins_run = np.ones(rows.shape, dtype=bool)
    begins_run[:, 1:] = ordered[:, 1:] != ordered[:, :-1]
    run_begins = np.maximum.accumulate(np.where(begins_run, np.arange(rows.shape[1]), 0), axis=1)
    numbers = np.empty(rows.shape, dtype=np.int32)
    np.put_along_axis(numbers, order, np.take_along_axis(order, run_begins, axis=1), axis=1)
    return numbers


def _views_by_node(tails: Ints, arc_views: Ints) -> tuple[Ints, Ints]:
    """The nodes that some arcs leave, and each node's view of all its arcs together."""
    order = np.argsort(tails, kind="stable")
    nodes, first_arcs, degrees = np.unique(tails[order], return_index=True, return_counts=True)
    views = arc_views[order[first_arcs]]
    for rank in range(1, degrees.max(initial=0)):
        with_more = np.flatnonzero(degrees > rank)
        next_views = arc_views[order[first_arcs[with_more] + rank]]
        views[with_more] = _numbered(views[with_more] * views.shape[1] + next_views)
    return nodes, views
