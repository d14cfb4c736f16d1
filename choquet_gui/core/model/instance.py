"""An instance: a network, its scenarios, a start, goals, a capacity and a disutility."""

import itertools
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from choquet_gui.core import limits
from choquet_gui.core.cancelling import Tick, no_tick
from choquet_gui.core.model import instance_fields, measures, network_codec, networkx_graphs, values
from choquet_gui.core.model.background import Background, Underlay, write_underlays
from choquet_gui.core.model.capacity import Capacity
from choquet_gui.core.model.capacity_odds import Distortion, Quantile
from choquet_gui.core.model.capacity_table import Table
from choquet_gui.core.model.disutility import Disutility, Power
from choquet_gui.core.model.instance_fields import (
    FORMAT,
    NEW_FIELDS,
    CapacityLike,
    DisutilityLike,
    read_capacity,
    read_disutility,
    read_scenarios,
)
from choquet_gui.core.model.measures import Measure
from choquet_gui.core.model.network import Network
from choquet_gui.core.model.values import Floats, Ints


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """An immutable problem, finished or not. ``start`` and ``goals`` are positions among the nodes.

    >>> roads = Instance.from_arrays([0, 0], [1, 1], [[2, 10], [6, 6]], start=0, goals=[1],
    ...                              capacity={"kind": "worst_case"})
    >>> roads.value([2, 10])
    100.0
    """

    network: Network
    scenarios: tuple[str, ...]
    capacity: Capacity
    disutility: Disutility
    start: int | None = None
    goals: tuple[int, ...] = ()
    name: str = ""
    notes: str = ""
    background: Background | None = None
    extras: Mapping[str, Any] = field(default_factory=dict)
    keys: networkx_graphs.Keys | None = None
    unit: str = ""
    underlays: Mapping[str, Underlay] = field(default_factory=dict)
    measure: Measure = field(default_factory=Measure)
    held_out: tuple[str, ...] = ()

    def __repr__(self) -> str:
        sizes = f"{self.network.node_count} nodes, {self.network.arc_count} arcs, {len(self.scenarios)} scenarios"
        return f"<Instance {self.name!r}: {sizes}>"

    @classmethod
    def empty(cls) -> "Instance":
        network = Network.build([], [], [], np.zeros((0, 2)))
        return cls(network, ("dry", "rain"), Table.like(Distortion.even(2)), Power(2, 100))

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> "Instance":
        """Read a document in the file's form. Raises :class:`ChoquetError` for anything wrong in it."""
        instance = cls(**instance_fields.of_document(document))
        goals = [] if document.get("goals") is None else values.items(document["goals"], "goals")
        return instance.with_ends(document.get("start"), goals).indexed()

    @classmethod
    def from_arrays(
        cls,
        tails: ArrayLike,
        heads: ArrayLike,
        costs: ArrayLike,
        start: int | None = None,
        goals: Iterable[int] = (),
        capacity: CapacityLike = None,
        disutility: DisutilityLike = None,
        *,
        scenarios: Sequence[str] | None = None,
        xy: ArrayLike | None = None,
        name: str = "",
        measure: Mapping[str, Any] | None = None,
    ) -> "Instance":
        """Build from each arc's tail, head and row of costs. Nodes are numbered from 0; the arrays are copied.

        The defaults are the paper's v₁ with equal probabilities, and w(t) = t².
        """
        network, names, ends = instance_fields.of_arrays(tails, heads, costs, start, goals, scenarios, xy)
        beliefs = read_capacity(capacity, names), read_disutility(disutility)
        return cls(network, names, *beliefs, *ends, name=name, measure=Measure.from_dict(measure, len(names))).indexed()

    @classmethod
    def from_networkx(
        cls,
        graph: Any,
        scenarios: Sequence[str] | str | None = None,
        start: Hashable = None,
        goals: Iterable[Hashable] | None = None,
        capacity: CapacityLike = None,
        disutility: DisutilityLike = None,
    ) -> "Instance":
        """Build from any NetworkX graph; an undirected edge gives an arc each way.

        ``scenarios`` names the edge attributes that hold the costs, or one attribute that holds a vector of them.
        What is left out comes from ``graph.graph``, as :meth:`to_networkx` writes it, or is as in
        :meth:`from_arrays`. Solutions name the graph's own nodes in ``path`` and its edges in ``edges``.
        """
        given = {"scenarios": scenarios, "start": start, "goals": goals, "capacity": capacity, "disutility": disutility}
        facts: dict[str, Any] = {key: graph.graph.get(key) if value is None else value for key, value in given.items()}
        asked = facts["scenarios"] or "weight"
        attributes = [asked] if isinstance(asked, str) else list(asked)
        parts, keys = networkx_graphs.read_graph(graph, attributes)
        size = len(parts["arcs"][0]["costs"]) if parts["arcs"] else len(attributes)
        names = read_scenarios(attributes if size == len(attributes) else list(range(1, size + 1)))
        geographic = str(graph.graph.get("crs")).casefold() == "epsg:4326"
        network = network_codec.read_network(parts | {"geographic": geographic}, names)
        measure = Measure.from_dict(graph.graph.get("choquet_measure"), len(names))
        beliefs = read_capacity(facts["capacity"], names), read_disutility(facts["disutility"])
        instance = cls(network, names, *beliefs, name=str(graph.name), keys=keys, measure=measure)
        ids = dict(zip(keys.nodes, network.ids, strict=True))
        ends = [facts["start"], *(() if facts["goals"] is None else facts["goals"])]
        first, *last = (ids[node] if node in graph else None if node is None else str(node) for node in ends)
        return instance.with_ends(first, last).indexed()

    def to_networkx(self) -> Any:
        """A ``MultiDiGraph`` with an edge attribute for each scenario, and the rest in ``graph.graph``."""
        nodes, document = self.node_names, self.parts()
        facts = {key: document[key] for key in ("name", "scenarios", "capacity", "disutility")}
        facts |= {"goals": [nodes[goal] for goal in self.goals]} | (
            {"crs": "epsg:4326"} if self.network.geographic else {}
        )
        facts |= {} if self.measure.plain else {"choquet_measure": self.measure.to_dict()}
        facts |= {} if self.start is None else {"start": nodes[self.start]}
        return networkx_graphs.write_graph(self.network, self.scenarios, self.keys, facts)

    @property
    def node_names(self) -> Any:
        """What the caller calls each node: its id, or its NetworkX node."""
        return self.keys.nodes if self.keys else self.network.ids

    @property
    def credit(self) -> str:
        """Whose map data these are."""
        return said if isinstance(said := self.extras.get("credit"), str) else ""

    def indexed(self) -> "Instance":
        """This instance, with its adjacency arrays built."""
        _ = self.network.adjacency, self.network.closures
        return self

    def with_ends(self, start: object, goals: Iterable[object]) -> "Instance":
        """The same instance with another start and other goals, given by id."""
        positions = self.network.positions
        found = [network_codec.find_node(goal, positions, "goals") for goal in goals]
        first = None if start is None else network_codec.find_node(start, positions, "start")
        return replace(self, start=first, goals=tuple(dict.fromkeys(found)))

    def to_dict(self) -> dict[str, Any]:
        """The document, in the file's form."""
        return {key: list(part) if isinstance(part, Iterator) else part for key, part in self.parts().items()}

    def parts(self) -> dict[str, Any]:
        """The document, with iterators for its nodes and arcs."""
        network = self.network
        document = {
            "format": FORMAT,
            "version": self.version,
            "name": self.name,
            "notes": self.notes or None,
            "scenarios": list(self.scenarios),
            "unit": self.unit or None,
            "geographic": network.geographic or None,
            "nodes": network_codec.node_records(network),
            "arcs": network_codec.arc_records(network),
            "start": None if self.start is None else network.ids[self.start],
            "goals": [network.ids[goal] for goal in self.goals],
            "capacity": self.capacity.to_dict(self.scenarios),
            "disutility": self.disutility.to_dict(),
            "measure": None if self.measure.plain else self.measure.to_dict(),
            "held_out": self._held_records() if self.held_out else None,
            "hazard_layers": write_underlays(self.underlays, self.scenarios) or None,
            "background": self.background.to_dict() if self.background else None,
        }
        found = {key: part for key, part in document.items() if part is not None}
        extras = {key: part for key, part in self.extras.items() if key not in found or key in NEW_FIELDS}
        for key in NEW_FIELDS & extras.keys() if self.version > 1 else ():
            # It would gain a meaning that it never had.
            names = (f"{key}{' (version 1)' * times}" for times in itertools.count(1))
            extras[next(name for name in names if name not in extras)] = extras.pop(key)
        return found | extras

    def _held_records(self) -> Iterator[dict[str, Any]]:
        for name, costs in zip(self.held_out, self.network.held.T, strict=True):
            yield {"scenario": name, "costs": values.written_costs(costs.tolist())}

    @property
    def version(self) -> int:
        """The oldest version of the file that holds this instance."""
        newer = len(self.scenarios) > limits.SCENARIOS_IN_VERSION_1 or isinstance(self.capacity, Quantile)
        return 2 if newer or len(self.network.closures) or self.held_out or not self.measure.plain else 1

    def origins(self, tick: Tick = no_tick) -> Floats:
        """What the measure takes off each cost. It is nothing in a scenario that leaves no way open."""
        if self.measure.origins is not None:
            return self.measure.origins
        if self.measure.kind == "cost" or self.start is None:
            return np.zeros(len(self.scenarios))
        return np.nan_to_num(measures.least_costs(self.network, self.start, self.goals, tick), posinf=0)

    def pinned(self, tick: Tick = no_tick) -> "Instance":
        """With regrets that stay as they are if the network or the ends change."""
        if self.measure.kind == "cost":
            return self
        return replace(self, measure=replace(self.measure, origins=self.origins(tick)))

    def outcomes(self, costs: ArrayLike) -> Floats:
        """A cost vector under the measure."""
        vector = np.asarray(costs, dtype=np.float64)
        if self.measure.plain or vector.shape != (len(self.scenarios),):
            return vector
        return (vector - self.origins()).clip(0) / self.measure.divisors(len(vector))

    @property
    def outcome_unit(self) -> str:
        return "" if self.measure.scales else self.unit

    def value(self, costs: ArrayLike) -> float:
        """ψ of a cost vector: the Choquet integral of its disutilities (Equation 3)."""
        return self.capacity.integral(self.disutility(self.outcomes(costs)))

    def path_costs(self, arcs: Sequence[int] | Ints) -> Floats:
        return values.added_up(self.network.costs[np.asarray(arcs, dtype=np.int64)])

    def path_nodes(self, arcs: Sequence[int] | Ints) -> list[int]:
        """The nodes along a path that leaves the start."""
        assert self.start is not None
        return [self.start, *self.network.heads[np.asarray(arcs, dtype=np.int64)].tolist()]
