"""The elementary changes to an instance. Each holds only what differs, and applying it yields its inverse."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.network import ARC_COLUMNS, NODE_COLUMNS
from choquet_gui.core.model.values import Floats, Ints

Rows = Mapping[str, NDArray[Any]]


class Edit(Protocol):
    def apply(self, instance: Instance) -> tuple[Instance, "Edit"]:
        """The changed instance, and the edit that changes it back."""


def _with_columns(instance: Instance, columns: Mapping[str, Any], **fields: Any) -> Instance:
    return replace(instance, network=replace(instance.network, **columns), **fields)


@dataclass(frozen=True)
class Batch:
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
        return replace(instance, **self.fields), SetFields(**{name: getattr(instance, name) for name in self.fields})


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
    """Adds rows. The positions increase; they, and the new arcs' ends, count in the network that results."""

    nodes: Ints
    node_rows: Rows
    arcs: Ints
    arc_rows: Rows

    def apply(self, instance: Instance) -> tuple[Instance, Edit]:
        network = instance.network
        moved = np.delete(np.arange(network.node_count + len(self.nodes), dtype=np.int32), self.nodes)
        columns = {"tails": moved[network.tails], "heads": moved[network.heads]}
        for positions, rows in ((self.nodes, self.node_rows), (self.arcs, self.arc_rows)):
            for name in rows if len(positions) else ():
                old = columns.get(name, getattr(network, name))
                columns[name] = np.insert(old, positions - np.arange(len(positions)), rows[name], axis=0)
        start = None if instance.start is None else int(moved[instance.start])
        goals = tuple(int(moved[goal]) for goal in instance.goals)
        return _with_columns(instance, columns, start=start, goals=goals), Remove(self.nodes, self.arcs)


@dataclass(frozen=True)
class Remove:
    """Removes arcs, and nodes with the arcs that touch them."""

    nodes: Ints
    arcs: Ints

    def apply(self, instance: Instance) -> tuple[Instance, Edit]:
        network = instance.network
        stays = np.ones(network.node_count, dtype=bool)
        stays[self.nodes] = False
        arc_stays = stays[network.tails] & stays[network.heads]
        arc_stays[self.arcs] = False
        columns: dict[str, Any] = {}
        taken: list[Any] = []
        for names, kept in ((NODE_COLUMNS, stays), (ARC_COLUMNS, arc_stays)):
            columns |= {name: getattr(network, name)[kept] for name in names}
            taken += [np.flatnonzero(~kept), {name: getattr(network, name)[~kept] for name in names}]
        moved = np.cumsum(stays, dtype=np.int32) - np.int32(1)
        columns |= {"tails": moved[columns["tails"]], "heads": moved[columns["heads"]]}
        start = int(moved[instance.start]) if instance.start is not None and stays[instance.start] else None
        goals = tuple(int(moved[goal]) for goal in instance.goals if stays[goal])
        inverse = Batch([Insert(*taken), SetFields(start=instance.start, goals=instance.goals)])
        return _with_columns(instance, columns, start=start, goals=goals), inverse


@dataclass(frozen=True)
class InsertColumns:
    """Scenarios' costs, into ``costs`` or ``held``. The positions increase, and count in the result."""

    column: str
    positions: Ints
    costs: Floats

    def apply(self, instance: Instance) -> tuple[Instance, Edit]:
        before = self.positions - np.arange(len(self.positions))
        costs = np.ascontiguousarray(np.insert(getattr(instance.network, self.column), before, self.costs, axis=1))
        return _with_columns(instance, {self.column: costs}), RemoveColumns(self.column, self.positions)


@dataclass(frozen=True)
class RemoveColumns:
    column: str
    positions: Ints

    def apply(self, instance: Instance) -> tuple[Instance, Edit]:
        costs = getattr(instance.network, self.column)
        changed = _with_columns(instance, {self.column: np.ascontiguousarray(np.delete(costs, self.positions, axis=1))})
        return changed, InsertColumns(self.column, self.positions, costs[:, self.positions])
