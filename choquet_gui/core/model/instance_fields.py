"""What an instance is built from, checked: a document, or arrays."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from choquet_gui.core import limits
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import network_codec, values
from choquet_gui.core.model.background import Background, read_underlays
from choquet_gui.core.model.capacity import Capacity
from choquet_gui.core.model.capacity_odds import Distortion
from choquet_gui.core.model.disutility import Disutility, Power
from choquet_gui.core.model.measures import Measure
from choquet_gui.core.model.network import Network
from choquet_gui.core.model.planning import Planning
from choquet_gui.core.model.turns import Turns
from choquet_gui.core.model.values import Floats, Ints

FORMAT = "choquet-instance"
VERSION = 3
"""The newest. A document is written in the oldest version that holds it."""
_FIELDS = frozenset(
    {"format", "version", "name", "notes", "scenarios", "geographic", "nodes", "arcs", "start", "goals"}
    | {"capacity", "disutility", "background", "solution"}
)
NEW_FIELDS = {"measure": 2, "held_out": 2, "turns": 3, "plan": 3}
"""The version that gave each of these fields its meaning. In an older file it is carried along as an unknown one."""
CapacityLike = Capacity | Mapping[str, Any] | None
DisutilityLike = Disutility | Mapping[str, Any] | None


class Graph(NamedTuple):
    """The part of an instance that arrays give: all but its capacity, disutility and measure."""

    network: Network
    scenarios: tuple[str, ...]
    start: int | None
    goals: tuple[int, ...]


def of_document(document: Mapping[str, Any]) -> dict[str, Any]:
    """The keyword arguments of a document's ``Instance``, but for its start and its goals."""
    version = _read_version(document)
    values.record(document, "the instance", "scenarios", "nodes", "arcs", "capacity", "disutility")
    scenarios = read_scenarios(document["scenarios"])
    network = network_codec.read_network(document, scenarios)
    given = {key: value for key, value in document.items() if value is not None}
    understood = set(_FIELDS)

    # In a file from the first release these two may hold anything. They are then carried along among the extras.
    unit = given["unit"] if isinstance(given.get("unit"), str) else ""
    if unit:
        understood.add("unit")
    underlays = read_underlays(given.get("hazard_layers", []), scenarios)
    if underlays:
        understood.add("hazard_layers")

    meant = {key: given.get(key) for key, since in NEW_FIELDS.items() if version >= since}
    understood |= meant.keys()
    held_out: tuple[str, ...] = ()
    if meant.get("held_out") is not None:
        held_out, network = _read_held_out(meant["held_out"], scenarios, network)
    if meant.get("turns") is not None:
        network = replace(network, turns=Turns.from_dict(meant["turns"], network.tails, network.heads))

    return {
        "network": network,
        "scenarios": scenarios,
        "capacity": Capacity.from_dict(document["capacity"], scenarios),
        "disutility": Disutility.from_dict(document["disutility"]),
        "name": values.text(given.get("name", ""), "name"),
        "notes": values.text(given.get("notes", ""), "notes"),
        "background": Background.from_dict(given["background"]) if "background" in given else None,
        "extras": {key: value for key, value in document.items() if key not in understood},
        "unit": values.text(unit, "unit"),
        "underlays": underlays,
        "measure": Measure.from_dict(meant.get("measure"), len(scenarios)),
        "held_out": held_out,
        "planning": Planning.from_dict(meant.get("plan")),
    }


def of_arrays(
    tails: ArrayLike,
    heads: ArrayLike,
    costs: ArrayLike,
    start: int | None,
    goals: Iterable[int],
    scenarios: Sequence[str] | None,
    xy: ArrayLike | None,
) -> Graph:
    """Check and copy the arguments of ``Instance.from_arrays``."""
    matrix = _matrix(costs, "costs", "a row for each arc and a column for each scenario")
    arc_count, scenario_count = matrix.shape
    if not isinstance(goals, Iterable):
        raise ChoquetError(f"goals: {values.quote(goals)} is not a list. Write it in square brackets.")
    tail_nodes = _node_numbers(tails, "tails")
    head_nodes = _node_numbers(heads, "heads")
    start_nodes = _node_numbers([] if start is None else [start], "start")
    goal_nodes = _node_numbers(list(goals), "goals")
    if not len(tail_nodes) == len(head_nodes) == arc_count:
        raise ChoquetError(
            f"There are {len(tail_nodes)} tails, {len(head_nodes)} heads and {arc_count} rows of costs. "
            "Give one of each for every arc."
        )

    node_count = 1 + max(int(nodes.max(initial=-1)) for nodes in (tail_nodes, head_nodes, start_nodes, goal_nodes))
    points = None
    if xy is not None:
        points = _points(xy, node_count)
        node_count = len(points)
    limits.check_size(node_count, arc_count, scenario_count)

    names = numbered_scenarios(scenario_count) if scenarios is None else read_scenarios(scenarios)
    if len(names) != scenario_count:
        raise ChoquetError(f"scenarios: {len(names)} names for {scenario_count} columns. Give one for each.")
    network = Network.build([str(node) for node in range(node_count)], tail_nodes, head_nodes, matrix, xy=points)
    network_codec.check_costs(network, names)
    distinct_goals = tuple(dict.fromkeys(goal_nodes.tolist()))
    return Graph(network, names, start=None if start is None else int(start), goals=distinct_goals)


def numbered_scenarios(count: int) -> tuple[str, ...]:
    """The names of scenarios that were given none: "1", "2" and so on."""
    return read_scenarios(list(range(1, count + 1)))


def read_scenarios(given: object) -> tuple[str, ...]:
    """Check a list of scenario names: there is at least one, and no two are the same."""
    listed = values.items(given, "scenarios")
    limits.check_size(scenarios=len(listed))
    names = tuple(values.name(entry, f"scenarios[{index}]") for index, entry in enumerate(listed))
    if not names:
        raise ChoquetError("scenarios: there are none. Name at least one.")
    seen = set()
    for index, name in enumerate(names):
        if name in seen:
            raise ChoquetError(f"scenarios[{index}]: the name {values.quote(name)} is a duplicate. Names must differ.")
        seen.add(name)
    return names


def _read_held_out(given: object, scenarios: tuple[str, ...], network: Network) -> tuple[tuple[str, ...], Network]:
    """The names of the held-out scenarios, and the network with their costs."""
    records = [values.record(entry, "held_out", "scenario", "costs") for entry in values.items(given, "held_out")]
    # Read together, so that no held-out scenario has the name of another scenario.
    all_names = read_scenarios([*scenarios, *(record["scenario"] for record in records)])
    limits.check_size(arcs=network.arc_count, scenarios=len(all_names))
    held = np.empty((network.arc_count, len(records)))
    for column, record in enumerate(records):
        held[:, column] = _read_held_costs(record["costs"], network.arc_count, f"held_out[{column}].costs")
    return all_names[len(scenarios) :], replace(network, held=held)


def _read_held_costs(given: object, arc_count: int, place: str) -> list[float]:
    costs = values.items(given, place)
    if len(costs) != arc_count:
        raise ChoquetError(f"{place}: {len(costs):,} costs for {arc_count:,} arcs. Give one for each arc.")
    # Plain numbers in range skip the full check, which is slow over millions of costs.
    plain = (int, float)
    return [
        cost if type(cost) in plain and 0 <= cost <= limits.MAGNITUDE else values.cost(cost, f"{place}[{arc}]")
        for arc, cost in enumerate(costs)
    ]


def read_capacity(given: CapacityLike, scenarios: Sequence[str]) -> Capacity:
    """A capacity from an object or the file's form. None gives the paper's v₁ with equal probabilities."""
    if given is None:
        return Distortion.even(len(scenarios))
    capacity = given if isinstance(given, Capacity) else Capacity.from_dict(given, scenarios)
    if capacity.size != len(scenarios):
        raise ChoquetError(f"capacity: it is over {capacity.size} scenarios, but the costs have {len(scenarios)}.")
    return capacity


def read_disutility(given: DisutilityLike) -> Disutility:
    """A disutility from an object or the file's form. None gives w(t) = t²."""
    if given is None:
        return Power()
    return given if isinstance(given, Disutility) else Disutility.from_dict(given)


def _read_version(document: object) -> int:
    """Check that a document is an instance in a version that this program reads, and return the version."""
    if not isinstance(document, Mapping) or document.get("format") != FORMAT:
        raise ChoquetError(f'This is not an instance: it must be an object that holds "format": "{FORMAT}".')
    version = values.record(document, "the instance", "version")["version"]
    if values.number(version, "version") > VERSION:
        raise ChoquetError(
            f"version: format version {version} is newer than this program, which reads up to version {VERSION}. "
            "Update Choquet Explorer."
        )
    number = values.real(values.typed(version, "version", low=1, high=VERSION))
    if not number.is_integer():
        raise ChoquetError(f"version: there is no format version {version}. Write 1, 2 or 3.")
    return int(number)


def _points(xy: ArrayLike, node_count: int) -> Floats:
    points = _matrix(xy, "xy", "a row (x, y) for each node")
    if points.shape[1] != 2 or len(points) < node_count or not np.isfinite(points).all():
        raise ChoquetError(f"xy: give a row of two finite numbers for each of the {node_count} nodes.")
    return points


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
    whole = nodes.dtype.kind in "iu" or (nodes.dtype.kind == "f" and (nodes == nodes.round()).all())
    if nodes.ndim != 1 or not whole:
        raise ChoquetError(f"{place}: nodes must be whole numbers, counted from 0, in a flat list.")
    if len(nodes) and not 0 <= nodes.min() <= nodes.max() < limits.NODES:
        raise ChoquetError(
            f"{place}: node numbers run from {nodes.min()} to {nodes.max()}. Use 0 to {limits.NODES - 1:,}."
        )
    return nodes.astype(np.int32)
