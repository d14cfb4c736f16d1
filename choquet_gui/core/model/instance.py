"""An instance: a network, its scenarios, a start, goals, a capacity and a disutility."""

import warnings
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
)
from choquet_gui.core.model.measures import Measure
from choquet_gui.core.model.network import Network
from choquet_gui.core.model.planning import Planning
from choquet_gui.core.model.values import Floats, Ints


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """An immutable problem, finished or not. ``start`` and ``goals`` are positions among the nodes.

    ``extras`` holds the file's other fields, so that saving keeps them. ``keys`` has the caller's nodes and edges, for
    an instance from NetworkX. ``underlays`` has the hazards' pictures by scenario. ``held_out`` names the scenarios
    that no search sees, whose costs are in ``network.held``. ``planning`` is what the document says of plans, if
    anything.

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
    planning: Planning | None = None

    def __repr__(self) -> str:
        sizes = f"{self.network.node_count} nodes, {self.network.arc_count} arcs, {len(self.scenarios)} scenarios"
        return f"<Instance {self.name!r}: {sizes}>"

    @classmethod
    def empty(cls) -> "Instance":
        """What a new document holds: two scenarios and no nodes."""
        network = Network.build(ids=[], tails=[], heads=[], costs=np.zeros((0, 2)))
        return cls(network, ("dry", "rain"), Table.like(Distortion.even(2)), Power(exponent=2, scale=100))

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
        graph = instance_fields.of_arrays(tails, heads, costs, start, goals, scenarios, xy)
        return cls(
            network=graph.network,
            scenarios=graph.scenarios,
            capacity=read_capacity(capacity, graph.scenarios),
            disutility=read_disutility(disutility),
            start=graph.start,
            goals=graph.goals,
            name=name,
            measure=Measure.from_dict(measure, len(graph.scenarios)),
        ).indexed()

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

        def given_or_stored(given: Any, key: str) -> Any:
            return graph.graph.get(key) if given is None else given

        network, names, keys = networkx_graphs.read_graph(graph, given_or_stored(scenarios, "scenarios") or "weight")
        instance = cls(
            network=network,
            scenarios=names,
            measure=Measure.from_dict(graph.graph.get("choquet_measure"), len(names)),
            capacity=read_capacity(given_or_stored(capacity, "capacity"), names),
            disutility=read_disutility(given_or_stored(disutility, "disutility")),
            name=str(graph.name),
            keys=keys,
        )
        ids = dict(zip(keys.nodes, network.ids, strict=True))

        def id_of(node: Hashable) -> str | None:
            if node in graph:
                return ids[node]
            return None if node is None else str(node)

        start = given_or_stored(start, "start")
        goals = given_or_stored(goals, "goals")
        goal_ids = [] if goals is None else [id_of(goal) for goal in goals]
        return instance.with_ends(id_of(start), goal_ids).indexed()

    def to_networkx(self) -> Any:
        """A ``MultiDiGraph`` with an edge attribute for each scenario, and the rest in ``graph.graph``.

        A graph cannot hold banned turns or the rule on U-turns, so those are left out.
        """
        if self.network.turns:
            warnings.warn("A NetworkX graph cannot hold banned turns, so they are left out.", stacklevel=2)
        document = self.parts()
        attributes = {key: document[key] for key in ("name", "scenarios", "capacity", "disutility")}
        attributes["goals"] = [self.node_names[goal] for goal in self.goals]
        if self.network.geographic:
            attributes["crs"] = networkx_graphs.DEGREES
        if not self.measure.plain:
            attributes["choquet_measure"] = self.measure.to_dict()
        if self.start is not None:
            attributes["start"] = self.node_names[self.start]
        return networkx_graphs.write_graph(self.network, self.scenarios, self.keys, attributes)

    @property
    def node_names(self) -> Any:
        """What the caller calls each node: its id, or its NetworkX node."""
        return self.keys.nodes if self.keys else self.network.ids

    @property
    def credit(self) -> str:
        """The credit for the map data, or an empty string."""
        credit = self.extras.get("credit")
        return credit if isinstance(credit, str) else ""

    def indexed(self) -> "Instance":
        """This instance, with its adjacency arrays built."""
        # Reading a cached property computes it.
        _ = self.network.adjacency
        _ = self.network.closures
        return self

    def with_ends(self, start: object, goals: Iterable[object]) -> "Instance":
        """The same instance with another start and other goals, given by id."""
        positions = self.network.positions
        goal_nodes = [network_codec.find_node(goal, positions, "goals") for goal in goals]
        start_node = None if start is None else network_codec.find_node(start, positions, "start")
        return replace(self, start=start_node, goals=tuple(dict.fromkeys(goal_nodes)))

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
            "turns": network.turns.to_dict() if network.turns else None,
            "start": None if self.start is None else network.ids[self.start],
            "goals": [network.ids[goal] for goal in self.goals],
            "capacity": self.capacity.to_dict(self.scenarios),
            "disutility": self.disutility.to_dict(),
            "measure": None if self.measure.plain else self.measure.to_dict(),
            "held_out": self._held_records() if self.held_out else None,
            "plan": self.planning.to_dict() if self.planning else None,
            "hazard_layers": write_underlays(self.underlays, self.scenarios) or None,
            "background": self.background.to_dict() if self.background else None,
        }
        document = {key: part for key, part in document.items() if part is not None}
        return document | self._extras_beside(document)

    def _extras_beside(self, document: Mapping[str, Any]) -> dict[str, Any]:
        """The extras to write after the document's fields, none of which they may replace."""
        extras = {key: part for key, part in self.extras.items() if key not in document or key in NEW_FIELDS}
        # An unknown field from an older file is renamed if this version would give it a meaning.
        for key, since in NEW_FIELDS.items():
            if key in extras and self.version >= since:
                new_key = key
                while new_key in extras:
                    new_key += f" (version {since - 1})"
                extras[new_key] = extras.pop(key)
        return extras

    def _held_records(self) -> Iterator[dict[str, Any]]:
        for name, costs in zip(self.held_out, self.network.held.T, strict=True):
            yield {"scenario": name, "costs": values.written_costs(costs.tolist())}

    @property
    def version(self) -> int:
        """The oldest version of the file that holds this instance."""
        if self.network.turns or self.planning:
            return 3
        needs_version_2 = (
            len(self.scenarios) > limits.SCENARIOS_IN_VERSION_1
            or isinstance(self.capacity, Quantile)
            or len(self.network.closures)
            or self.held_out
            or not self.measure.plain
        )
        return 2 if needs_version_2 else 1

    def origins(self, tick: Tick = no_tick) -> Floats:
        """What the measure takes off each scenario's cost: 0 or, under regret, the least cost if a way is open."""
        if self.measure.origins is not None:
            return self.measure.origins
        if self.measure.kind == "cost" or self.start is None:
            return np.zeros(len(self.scenarios))
        return np.nan_to_num(measures.least_costs(self.network, self.start, self.goals, tick), posinf=0)

    def pinned(self, tick: Tick = no_tick) -> "Instance":
        """This instance with its origins fixed, so that regrets stay as they are if the network or the ends change."""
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
        """The unit of :meth:`outcomes`. Scaled costs have none."""
        return "" if self.measure.scales else self.unit

    def value(self, costs: ArrayLike) -> float:
        """ψ of a cost vector: the Choquet integral of its disutilities (Equation 3)."""
        return self.capacity.integral(self.disutility(self.outcomes(costs)))

    def path_costs(self, arcs: Sequence[int] | Ints) -> Floats:
        """A path's cost in each scenario."""
        return values.added_up(self.network.costs[np.asarray(arcs, dtype=np.int64)])

    def path_nodes(self, arcs: Sequence[int] | Ints) -> list[int]:
        """The nodes along a path that leaves the start."""
        assert self.start is not None
        return [self.start, *self.network.heads[np.asarray(arcs, dtype=np.int64)].tolist()]
