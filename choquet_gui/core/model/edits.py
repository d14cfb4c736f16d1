"""The elementary changes to an instance. Each holds only what differs, and applying it yields its inverse."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.network import ARC_COLUMNS, NODE_COLUMNS, Network
from choquet_gui.core.model.turns import Turns
from choquet_gui.core.model.values import Floats, Ints

Rows = Mapping[str, NDArray[Any]]
"""Some nodes or some arcs, as their part of each of the network's columns, by the column's name."""


class Edit(Protocol):
    def apply(self, instance: Instance) -> tuple[Instance, "Edit"]:
        """The changed instance, and the edit that changes it back."""


def _with_columns(instance: Instance, columns: Mapping[str, Any], **fields: Any) -> Instance:
    return replace(instance, network=replace(instance.network, **columns), **fields)


def _inserted(array: NDArray[Any], positions: Ints, added: NDArray[Any], axis: int) -> NDArray[Any]:
    """Like ``np.insert``, but the positions are those that the added entries have afterwards."""
    return np.insert(array, positions - np.arange(len(positions)), added, axis=axis)


def _rows(network: Network, names: Sequence[str], chosen: NDArray[np.bool_]) -> dict[str, NDArray[Any]]:
    return {name: getattr(network, name)[chosen] for name in names}


@dataclass(frozen=True)
class Batch:
    """Edits that are applied in turn, and undone as one."""

    edits: Sequence[Edit]

    def apply(self, instance: Instance) -> tuple[Instance, Edit]:
        inverses = []
        for edit in self.edits:
            instance, inverse = edit.apply(instance)
            inverses.append(inverse)
        return instance, Batch(inverses[::-1])


class SetFields:
    """Replaces fields of the instance other than its network."""

    def __init__(self, **fields: Any) -> None:
        self.fields = fields

    def apply(self, instance: Instance) -> tuple[Instance, Edit]:
        before = {name: getattr(instance, name) for name in self.fields}
        return replace(instance, **self.fields), SetFields(**before)


@dataclass(frozen=True)
class SetTurns:
    """Replaces the network's banned turns."""

    turns: Turns

    def apply(self, instance: Instance) -> tuple[Instance, Edit]:
        return _with_columns(instance, {"turns": self.turns}), SetTurns(instance.network.turns)


@dataclass(frozen=True)
class SetCells:
    """``column[index] = values`` in the network. The index must be made of arrays."""

    column: str
    index: Any
    values: Any

    def apply(self, instance: Instance) -> tuple[Instance, Edit]:
        cells = getattr(instance.network, self.column).copy()
        before = cells[self.index]
        cells[self.index] = self.values
        return _with_columns(instance, {self.column: cells}), SetCells(self.column, self.index, before)


@dataclass(frozen=True)
class Insert:
    """Adds nodes and arcs.

    ``nodes`` and ``arcs`` are the positions that they will have, in increasing order. The new arcs' ends are also
    positions in the network that results.
    """

    nodes: Ints
    node_rows: Rows
    arcs: Ints
    arc_rows: Rows

    def apply(self, instance: Instance) -> tuple[Instance, Edit]:
        network = instance.network
        new_position = np.delete(np.arange(network.node_count + len(self.nodes), dtype=np.int32), self.nodes)
        columns: dict[str, Any] = {"tails": new_position[network.tails], "heads": new_position[network.heads]}
        for positions, rows in ((self.nodes, self.node_rows), (self.arcs, self.arc_rows)):
            if not len(positions):
                continue
            for name, added in rows.items():
                column = columns.get(name, getattr(network, name))
                columns[name] = _inserted(column, positions, added, axis=0)
        if len(self.arcs) and self.arcs[0] < network.arc_count:
            new_arc_position = np.delete(np.arange(network.arc_count + len(self.arcs)), self.arcs)
            columns["turns"] = network.turns.renumbered(new_arc_position)
        start = None if instance.start is None else int(new_position[instance.start])
        goals = tuple(int(new_position[goal]) for goal in instance.goals)
        return _with_columns(instance, columns, start=start, goals=goals), Remove(self.nodes, self.arcs)


@dataclass(frozen=True)
class Remove:
    """Removes arcs, and nodes with the arcs that touch them. A ban goes with any of its arcs."""

    nodes: Ints
    arcs: Ints

    def apply(self, instance: Instance) -> tuple[Instance, Edit]:
        network = instance.network
        node_stays = np.ones(network.node_count, dtype=bool)
        node_stays[self.nodes] = False
        arc_stays = node_stays[network.tails] & node_stays[network.heads]
        arc_stays[self.arcs] = False

        new_position = np.cumsum(node_stays, dtype=np.int32) - np.int32(1)
        columns: dict[str, Any] = _rows(network, NODE_COLUMNS, node_stays) | _rows(network, ARC_COLUMNS, arc_stays)
        columns["tails"] = new_position[columns["tails"]]
        columns["heads"] = new_position[columns["heads"]]
        columns["turns"] = network.turns.renumbered(np.where(arc_stays, np.cumsum(arc_stays) - 1, -1))
        start = None
        if instance.start is not None and node_stays[instance.start]:
            start = int(new_position[instance.start])
        goals = tuple(int(new_position[goal]) for goal in instance.goals if node_stays[goal])

        put_back = Insert(
            nodes=np.flatnonzero(~node_stays),
            node_rows=_rows(network, NODE_COLUMNS, ~node_stays),
            arcs=np.flatnonzero(~arc_stays),
            arc_rows=_rows(network, ARC_COLUMNS, ~arc_stays),
        )
        inverse = Batch([put_back, SetTurns(network.turns), SetFields(start=instance.start, goals=instance.goals)])
        return _with_columns(instance, columns, start=start, goals=goals), inverse


@dataclass(frozen=True)
class InsertColumns:
    """Adds scenarios' costs to the network's ``costs`` or ``held``, at increasing positions in the result."""

    column: str
    positions: Ints
    costs: Floats

    def apply(self, instance: Instance) -> tuple[Instance, Edit]:
        costs = _inserted(getattr(instance.network, self.column), self.positions, self.costs, axis=1)
        changed = _with_columns(instance, {self.column: np.ascontiguousarray(costs)})
        return changed, RemoveColumns(self.column, self.positions)


@dataclass(frozen=True)
class RemoveColumns:
    """Removes scenarios' costs from the network's ``costs`` or ``held``."""

    column: str
    positions: Ints

    def apply(self, instance: Instance) -> tuple[Instance, Edit]:
        costs = getattr(instance.network, self.column)
        changed = _with_columns(instance, {self.column: np.ascontiguousarray(np.delete(costs, self.positions, axis=1))})
        return changed, InsertColumns(self.column, self.positions, costs[:, self.positions])
