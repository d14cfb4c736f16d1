"""What a user means to do, checked and turned into edits. Bad requests raise before anything changes."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from choquet_gui.core import limits
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import delays, geometry, values
from choquet_gui.core.model.edits import (
    Batch,
    Edit,
    Insert,
    Remove,
    SetCells,
    SetFields,
)
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.names import fresh_name, new_name
from choquet_gui.core.model.network import (
    ARC_COLUMNS,
    NODE_COLUMNS,
    arc_rows,
    mean_costs,
    node_rows,
    objects,
    pair_keys,
)
from choquet_gui.core.model.network_codec import are_costs
from choquet_gui.core.model.values import Floats, Ints

PAINTS = {"multiply": "Multiply by", "add": "Add", "set": "Set to", "close": "Close"}


def positions(given: Iterable[int] | Ints = ()) -> Ints:
    return np.unique(given if isinstance(given, np.ndarray) else np.fromiter(given, dtype=np.int64)).astype(np.int64)


def _append(instance: Instance, nodes: dict[str, Any], arcs: dict[str, Any]) -> Edit:
    network = instance.network
    new_nodes = network.node_count + np.arange(len(nodes.get("ids", ())))
    new_arcs = network.arc_count + np.arange(len(arcs.get("tails", ())))
    limits.check_size(network.node_count + len(new_nodes), network.arc_count + len(new_arcs))
    if arcs and arcs["held"].shape[1] != network.held.shape[1]:
        arcs["held"] = np.tile(mean_costs(arcs["costs"])[:, None], network.held.shape[1])
    return Insert(new_nodes, nodes, new_arcs, arcs)


def add_node(instance: Instance, xy: Floats) -> Edit:
    return _append(instance, node_rows([fresh_name("n", instance.network.positions, 1)], xy), {})


def add_arcs(instance: Instance, tails: Sequence[int], heads: Sequence[int]) -> Edit:
    """Each costs its drawn length. Where the network's costs are in other units, lengths are converted to them."""
    network = instance.network
    costs = geometry.lengths(network, np.array(tails), np.array(heads))
    sample = geometry.sample_arcs(network)
    drawn = geometry.lengths(network, network.tails[sample], network.heads[sample])
    if (drawn > 0).any():
        rate = float(np.median(mean_costs(network.costs[sample])[drawn > 0] / drawn[drawn > 0]))
        costs = costs * (1 if rate == 0 or 0.9 < rate < 1.1 else rate)
    rounded = [round(cost) if cost >= 10 else float(f"{cost:.2g}") for cost in costs.clip(0, limits.MAGNITUDE).tolist()]
    return _append(
        instance, {}, arc_rows(tails, heads, np.tile(np.c_[np.array(rounded, float)], len(instance.scenarios)))
    )


def _reversed_shapes(instance: Instance, arcs: Ints) -> Any:
    return objects([None if shape is None else shape[::-1] for shape in instance.network.shapes[arcs]])


def reverse_arcs(instance: Instance, arcs: Ints) -> Edit:
    network = instance.network
    columns = {"tails": network.heads[arcs], "heads": network.tails[arcs], "shapes": _reversed_shapes(instance, arcs)}
    return Batch([SetCells(name, arcs, cells) for name, cells in columns.items()])


def add_opposites(instance: Instance, arcs: Ints) -> Edit:
    network = instance.network
    pairs = pair_keys(network.tails, network.heads)
    arcs = arcs[~np.isin(pair_keys(network.heads[arcs], network.tails[arcs]), pairs)]
    if not len(arcs):
        raise ChoquetError("The selected arcs already run both ways.")
    rows = arc_rows(
        network.heads[arcs],
        network.tails[arcs],
        network.costs[arcs],
        _reversed_shapes(instance, arcs),
        held=network.held[arcs],
    )
    return _append(instance, {}, rows)


def move_nodes(instance: Instance, nodes: Ints, xy: Floats, keep_shapes: bool = True) -> Edit:
    """A street's shape moves when both of its ends do. A layout, which keeps no shapes, straightens it."""
    network = instance.network
    edits: list[Edit] = [SetCells("xy", nodes, xy.clip(-limits.MAGNITUDE, limits.MAGNITUDE))]
    shift = np.full_like(network.xy, np.nan)
    shift[nodes] = np.nan_to_num(xy - network.xy[nodes])
    moved = ~np.isnan(shift[:, 0])
    arcs = np.array(
        [a for a in np.flatnonzero(moved[network.tails] & moved[network.heads]) if network.shapes[a] is not None]
    )
    if len(arcs):
        shapes = [network.shapes[arc] + shift[network.tails[arc]] if keep_shapes else None for arc in arcs]
        edits.append(SetCells("shapes", arcs, objects(shapes)))
    return Batch(edits)


def rename_node(instance: Instance, node: int, name: str) -> Edit:
    return SetCells("ids", positions([node]), new_name(name, instance.network.positions, "node"))


def toggle_goals(instance: Instance, nodes: Sequence[int]) -> Edit:
    """Make the nodes goals or, if they all are already, ordinary nodes."""
    if set(nodes) <= set(instance.goals):
        return SetFields(goals=tuple(goal for goal in instance.goals if goal not in set(nodes)))
    return SetFields(goals=tuple(dict.fromkeys([*instance.goals, *nodes])))


def cost_place(instance: Instance, arc: int, scenario: int) -> str:
    return f"Arc {instance.network.arc_name(arc)}, scenario '{instance.scenarios[scenario]}'"


def set_costs(instance: Instance, arcs: Ints, scenarios: Ints, costs: Floats) -> Edit:
    """``costs`` has a row for each of the arcs and a column for each of the scenarios.

    A new cost says how the road is, so it ends a closure that counted as a delay.
    """
    differs = costs != instance.network.costs[np.ix_(arcs, scenarios)]
    return Batch(
        [_checked_costs(instance, arcs, scenarios, costs), delays.overwritten(instance, arcs, scenarios, differs)]
    )


def _checked_costs(instance: Instance, arcs: Ints, scenarios: Ints, costs: Floats) -> Edit:
    for row, column in np.argwhere(~are_costs(costs))[:1]:
        values.cost(costs[row, column], cost_place(instance, arcs[row], scenarios[column]))
    return SetCells("costs", np.ix_(arcs, scenarios), costs)


def typed_costs(instance: Instance, arcs: Ints, scenarios: Ints, text: str) -> Edit:
    """One cost for each of the scenarios, or one for all."""
    parts = [part for part in re.split(r",\s+|[\s;]+", text.strip()) if part]
    if len(parts) == 1 and parts[0].count(",") == len(scenarios) - 1:
        parts = parts[0].split(",")
    if len(parts) not in (1, len(scenarios)):
        raise ChoquetError(
            f"Arc {instance.network.arc_name(arcs[0])}: {len(parts)} costs for {len(scenarios)} scenarios. "
            "Type one for each, with spaces between them, or one for all."
        )
    costs = [values.cost(part, cost_place(instance, arcs[0], at)) for part, at in zip(parts, scenarios, strict=False)]
    return set_costs(instance, arcs, scenarios, np.broadcast_to(costs, (len(arcs), len(scenarios))))


def paint(instance: Instance, arcs: Ints, scenarios: Ints, how: str, amount: float) -> Edit:
    if not len(arcs) or not len(scenarios):
        raise ChoquetError("There is nothing to paint. Select some arcs, and tick at least one scenario.")
    old = instance.network.costs[np.ix_(arcs, scenarios)]
    if how in ("multiply", "add"):
        # A closed road stays closed, also one that counts as a delay.
        operation = np.multiply if how == "multiply" else np.add
        new = operation(old, amount, out=old.copy(), where=old < np.inf)
        return _checked_costs(instance, arcs, scenarios, without_noise(new))
    new = np.full_like(old, np.inf if how == "close" else amount)
    return set_costs(instance, arcs, scenarios, without_noise(new))


def without_noise(costs: Floats) -> Floats:
    """0.3, where arithmetic gave 0.30000000000000004."""
    rounded = costs.round(9)
    return np.where(np.isclose(rounded, costs, rtol=1e-15, atol=0), rounded, costs)


def excerpt(instance: Instance, nodes: Ints, arcs: Ints) -> Instance:
    """Some nodes with the arcs between them, and some arcs with their ends, as an instance of their own."""
    network = instance.network
    inner = np.isin(network.tails, nodes) & np.isin(network.heads, nodes)
    inner[arcs] = True
    kept = np.concatenate([nodes, network.tails[arcs], network.heads[arcs]])
    rest = Remove(np.setdiff1d(np.arange(network.node_count), kept), np.flatnonzero(~inner))
    return replace(rest.apply(instance)[0], start=None, goals=(), notes="", background=None, extras={}, underlays={})


def paste(instance: Instance, part: Instance, shift: Floats) -> Edit:
    """Scenarios are matched by name or else by position; one with no match gets the arc's mean cost."""
    nodes = {name: getattr(part.network, name) for name in NODE_COLUMNS}
    arcs = {name: getattr(part.network, name) for name in ARC_COLUMNS}
    taken, ids = set(instance.network.positions), []
    for name in nodes["ids"]:
        ids.append(fresh_name(f"{name}-", taken) if name in taken else name)
        taken.add(ids[-1])
    by_name, mean = dict(zip(part.scenarios, arcs["costs"].T, strict=True)), mean_costs(arcs["costs"])
    if by_name.keys() & set(instance.scenarios) or len(by_name) != len(instance.scenarios):
        arcs["costs"] = np.column_stack([by_name.get(name, mean) for name in instance.scenarios])
    if part.held_out != instance.held_out:
        arcs["held"] = arcs["held"][:, :0]
    arcs |= {end: arcs[end] + instance.network.node_count for end in ("tails", "heads")}
    arcs["shapes"] = objects([None if shape is None else shape + shift for shape in arcs["shapes"]])
    return _append(instance, nodes | {"ids": objects(ids), "xy": nodes["xy"] + shift}, arcs)
