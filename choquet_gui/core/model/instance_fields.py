"""What an instance is built from, checked: a document, or arrays."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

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
from choquet_gui.core.model.values import Floats, Ints

FORMAT = "choquet-instance"
VERSION = 2
"""The newest. A document is written in the oldest version that holds it."""
_FIELDS = frozenset(
    {"format", "version", "name", "notes", "scenarios", "geographic", "nodes", "arcs", "start", "goals"}
    | {"capacity", "disutility", "background", "solution"}
)
NEW_FIELDS = frozenset({"measure", "held_out"})
"""In a file of version 1, these are carried along like any unknown field."""
CapacityLike = Capacity | Mapping[str, Any] | None
DisutilityLike = Disutility | Mapping[str, Any] | None


def of_document(document: Mapping[str, Any]) -> dict[str, Any]:
    """An instance's fields, but for its start and its goals."""
    _check_header(document)
    values.record(document, "the instance", "scenarios", "nodes", "arcs", "capacity", "disutility")
    scenarios = read_scenarios(document["scenarios"])
    network = network_codec.read_network(document, scenarios)
    given = {key: value for key, value in document.items() if value is not None}
    # In a file from the first release, fields of these names may hold anything.
    unit = given["unit"] if isinstance(given.get("unit"), str) else ""
    underlays = read_underlays(given.get("hazard_layers", []), scenarios)
    known = _FIELDS | {key for key, read in (("unit", unit), ("hazard_layers", underlays)) if read}
    new = {key: given.get(key) for key in NEW_FIELDS if values.number(document["version"], "version") > 1}
    known, held_out = known | new.keys(), tuple[str, ...]()
    if new.get("held_out") is not None:
        held_out, network = _read_held_out(new["held_out"], scenarios, network)
    return {
        "network": network,
        "scenarios": scenarios,
        "capacity": Capacity.from_dict(document["capacity"], scenarios),
        "disutility": Disutility.from_dict(document["disutility"]),
        "name": values.text(given.get("name", ""), "name"),
        "notes": values.text(given.get("notes", ""), "notes"),
        "background": Background.from_dict(given["background"]) if "background" in given else None,
        "extras": {key: value for key, value in document.items() if key not in known},
        "unit": values.text(unit, "unit"),
        "underlays": underlays,
        "measure": Measure.from_dict(new.get("measure"), len(scenarios)),
        "held_out": held_out,
    }


def of_arrays(
    tails: ArrayLike,
    heads: ArrayLike,
    costs: ArrayLike,
    start: int | None,
    goals: Iterable[int],
    scenarios: Sequence[str] | None,
    xy: ArrayLike | None,
) -> tuple[Network, tuple[str, ...], tuple[int | None, tuple[int, ...]]]:
    """The network, its scenarios, and the start with the goals."""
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
    return network, names, (None if start is None else int(start), tuple(dict.fromkeys(last.tolist())))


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
