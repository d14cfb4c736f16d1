"""An instance: a network, its scenarios, a start, goals, a capacity and a disutility."""

import itertools
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from choquet_gui.core import limits
from choquet_gui.core.cancelling import Tick, no_tick
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import measures, network_codec, networkx_graphs, values
from choquet_gui.core.model.background import Background, Underlay, read_underlays, write_underlays
from choquet_gui.core.model.capacity import Capacity
from choquet_gui.core.model.capacity_kinds import Distortion, Quantile
from choquet_gui.core.model.capacity_table import Table
from choquet_gui.core.model.disutility import Disutility, Power
from choquet_gui.core.model.measures import Measure
from choquet_gui.core.model.network import Network
from choquet_gui.core.model.values import Floats, Ints

FORMAT = "choquet-instance"
VERSION = 2
"""The newest. A document is written in the oldest version that holds it."""
_FIELDS = frozenset(
    {"format", "version", "name", "notes", "scenarios", "geographic", "nodes", "arcs", "start", "goals"}
    | {"capacity", "disutility", "background", "solution"}
)
_NEW_FIELDS = frozenset({"measure", "held_out"})
"""In a file of version 1, these are carried along like any unknown field."""

CapacityLike = Capacity | Mapping[str, Any] | None
DisutilityLike = Disutility | Mapping[str, Any] | None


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
        _check_header(document)
        values.record(document, "the instance", "scenarios", "nodes", "arcs", "capacity", "disutility")
        scenarios = read_scenarios(document["scenarios"])
        network = network_codec.read_network(document, scenarios)
        given = {key: value for key, value in document.items() if value is not None}
        # In a file from the first release, fields of these names may hold anything.
        unit = given["unit"] if isinstance(given.get("unit"), str) else ""
        underlays = read_underlays(given.get("hazard_layers", []), scenarios)
        known = _FIELDS | {key for key, read in (("unit", unit), ("hazard_layers", underlays)) if read}
        new = {key: given.get(key) for key in _NEW_FIELDS if values.number(document["version"], "version") > 1}
        known, held_out = known | new.keys(), tuple[str, ...]()
        if new.get("held_out") is not None:
            held_out, network = _read_held_out(new["held_out"], scenarios, network)
        instance = cls(
            network,
            scenarios,
            Capacity.from_dict(document["capacity"], scenarios),
            Disutility.from_dict(document["disutility"]),
            name=values.text(given.get("name", ""), "name"),
            notes=values.text(given.get("notes", ""), "notes"),
            background=Background.from_dict(given["background"]) if "background" in given else None,
            extras={key: value for key, value in document.items() if key not in known},
            unit=values.text(unit, "unit"),
            underlays=underlays,
            measure=Measure.from_dict(new.get("measure"), len(scenarios)),
            held_out=held_out,
        )
        return instance.with_ends(given.get("start"), values.items(given.get("goals", []), "goals")).indexed()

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
        matrix = _matrix(costs, "costs", "a row for each arc and a column for each scenario")
        if not isinstance(goals, Iterable):
            raise ChoquetError(f"goals: {values.quote(goals)} is not a list. Write it in square brackets.")
        tail_nodes, head_nodes = _node_numbers(tails, "tails"), _node_numbers(heads, "heads")
        first = _node_numbers([] if start is None else [start], "start")
        last = _node_numbers(list(goals), "goals")
        if not len(tail_nodes) == len(head_nodes) == len(matrix):
            raise ChoquetError(
                f"There are {len(tail_nodes)} tails, {len(head_nodes)} heads and {len(matrix)} rows of costs. "
                "Give one of each for every arc."
            )
        count = 1 + max(int(nodes.max(initial=-1)) for nodes in (tail_nodes, head_nodes, first, last))
        places = None if xy is None else _matrix(xy, "xy", "a row (x, y) for each node")
        if places is not None and (places.shape[1] != 2 or len(places) < count or not np.isfinite(places).all()):
            raise ChoquetError(f"xy: give a row of two finite numbers for each of the {count} nodes.")
        count = count if places is None else len(places)
        limits.check_size(count, *matrix.shape)
        names = read_scenarios(list(range(1, matrix.shape[1] + 1)) if scenarios is None else scenarios)
        if len(names) != matrix.shape[1]:
            raise ChoquetError(f"scenarios: {len(names)} names for {matrix.shape[1]} columns. Give one for each.")
        network = Network.build([str(node) for node in range(count)], tail_nodes, head_nodes, matrix, xy=places)
        network_codec.check_costs(network, names)
        beliefs = read_capacity(capacity, names), read_disutility(disutility)
        ends = None if start is None else int(start), tuple(dict.fromkeys(last.tolist()))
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
        extras = {key: part for key, part in self.extras.items() if key not in found or key in _NEW_FIELDS}
        for key in _NEW_FIELDS & extras.keys() if self.version > 1 else ():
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


def read_scenarios(given: object) -> tuple[str, ...]:
    listed = values.items(given, "scenarios")
    limits.check_size(scenarios=len(listed))
    names = tuple(values.name(entry, f"scenarios[{index}]") for index, entry in enumerate(listed))
    if not names:
        raise ChoquetError("scenarios: there are none. Name at least one.")
    firsts: dict[str, int] = {}
    for index, name in enumerate(names):
        if firsts.setdefault(name, index) != index:
            raise ChoquetError(f"scenarios[{index}]: the name {values.quote(name)} is a duplicate. Names must differ.")
    return names


def _read_held_out(given: object, scenarios: tuple[str, ...], network: Network) -> tuple[tuple[str, ...], Network]:
    records = [values.record(one, "held_out", "scenario", "costs") for one in values.items(given, "held_out")]
    names = read_scenarios([*scenarios, *(one["scenario"] for one in records)])[len(scenarios) :]
    limits.check_size(0, network.arc_count, len(scenarios) + len(names))
    held = np.empty((network.arc_count, len(names)))
    for at, record in enumerate(records):
        place = f"held_out[{at}].costs"
        if len(costs := values.items(record["costs"], place)) != network.arc_count:
            raise ChoquetError(f"{place}: {len(costs):,} costs for {network.arc_count:,} arcs. Give one for each arc.")
        plain = (int, float)
        held[:, at] = [
            cost if type(cost) in plain and 0 <= cost <= limits.MAGNITUDE else values.cost(cost, f"{place}[{arc}]")
            for arc, cost in enumerate(costs)
        ]
    return names, replace(network, held=held)


def read_capacity(given: CapacityLike, scenarios: Sequence[str]) -> Capacity:
    if given is None:
        return Distortion.even(len(scenarios))
    capacity = given if isinstance(given, Capacity) else Capacity.from_dict(given, scenarios)
    if capacity.size != len(scenarios):
        raise ChoquetError(f"capacity: it is over {capacity.size} scenarios, but the costs have {len(scenarios)}.")
    return capacity


def read_disutility(given: DisutilityLike) -> Disutility:
    if given is None:
        return Power()
    return given if isinstance(given, Disutility) else Disutility.from_dict(given)


def _check_header(document: object) -> None:
    if not isinstance(document, Mapping) or document.get("format") != FORMAT:
        raise ChoquetError(f'This is not an instance: it must be an object that holds "format": "{FORMAT}".')
    version = values.record(document, "the instance", "version")["version"]
    if values.number(version, "version") > VERSION:
        raise ChoquetError(
            f"version: format version {version} is newer than this program, which reads up to version {VERSION}. "
            "Update Choquet Explorer."
        )
    if values.real(values.typed(version, "version", 1, VERSION)) % 1:
        raise ChoquetError(f"version: there is no format version {version}. Write 1 or 2.")


def _matrix(given: ArrayLike, place: str, layout: str) -> Floats:
    try:
        matrix = np.array(given, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise ChoquetError(f"{place}: this is not a table of numbers. Give {layout}.") from error
    if matrix.ndim != 2:
        raise ChoquetError(f"{place}: the array's shape is {matrix.shape}. Give {layout}.")
    return matrix


def _node_numbers(given: ArrayLike, place: str) -> Ints:
    nodes = np.asarray(given)
    if nodes.ndim != 1 or nodes.dtype.kind not in "iuf" or (nodes.dtype.kind == "f" and (nodes != nodes.round()).any()):
        raise ChoquetError(f"{place}: nodes must be whole numbers, counted from 0, in a flat list.")
    if len(nodes) and not 0 <= nodes.min() <= nodes.max() < limits.NODES:
        raise ChoquetError(
            f"{place}: node numbers run from {nodes.min()} to {nodes.max()}. Use 0 to {limits.NODES - 1:,}."
        )
    return nodes.astype(np.int32)
