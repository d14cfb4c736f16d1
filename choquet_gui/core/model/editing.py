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
    SetTurns,
)
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.names import fresh_name, new_name
from choquet_gui.core.model.network import (
    ARC_COLUMNS,
    NODE_COLUMNS,
    Network,
    Objects,
    arc_rows,
    mean_costs,
    node_rows,
    objects,
    pair_keys,
)
from choquet_gui.core.model.network_codec import are_costs
from choquet_gui.core.model.values import Floats, Ints

PAINTS = {"multiply": "Multiply by", "add": "Add", "set": "Set to", "close": "Close"}
"""The ways to change many costs at once, each with its label."""


def positions(given: Iterable[int] | Ints = ()) -> Ints:
    """Positions of nodes, arcs or scenarios as edits take them: an increasing array with no repeats."""
    if not isinstance(given, np.ndarray):
        given = np.fromiter(given, dtype=np.int64)
    return np.unique(given).astype(np.int64)


def _append(instance: Instance, nodes: dict[str, Any], arcs: dict[str, Any]) -> Edit:
    """Add rows after the last node and the last arc. Arcs that lack held-out costs get their mean cost there."""
    network = instance.network
    new_nodes = network.node_count + np.arange(len(nodes.get("ids", ())))
    new_arcs = network.arc_count + np.arange(len(arcs.get("tails", ())))
    limits.check_size(network.node_count + len(new_nodes), network.arc_count + len(new_arcs))
    if arcs and arcs["held"].shape[1] != network.held.shape[1]:
        arcs["held"] = np.tile(mean_costs(arcs["costs"])[:, None], network.held.shape[1])
    return Insert(new_nodes, nodes, new_arcs, arcs)


def add_node(instance: Instance, xy: Floats) -> Edit:
    """Add a node at a point, under the first free name of n1, n2 and so on."""
    name = fresh_name("n", instance.network.positions, first=1)
    return _append(instance, nodes=node_rows([name], xy), arcs={})


def add_arcs(instance: Instance, tails: Sequence[int], heads: Sequence[int]) -> Edit:
    """Add arcs that cost their drawn length in every scenario, converted to the units of the network's costs."""
    network = instance.network
    lengths = geometry.lengths(network, np.array(tails), np.array(heads))
    # A node that has no place yet gives no length.
    costs = np.where(np.isnan(lengths), geometry.typical_length(network), lengths) * _cost_per_length(network)
    rounded = np.array([_round_cost(cost) for cost in costs.clip(0, limits.MAGNITUDE).tolist()], dtype=float)
    rows = arc_rows(tails, heads, np.tile(rounded[:, None], len(instance.scenarios)))
    return _append(instance, nodes={}, arcs=rows)


def _cost_per_length(network: Network) -> float:
    """What a unit of drawn length typically costs. It is 1 if the costs are about the lengths, or tell nothing."""
    arcs = geometry.sample_arcs(network)
    lengths = geometry.lengths(network, network.tails[arcs], network.heads[arcs])
    with np.errstate(all="ignore"):
        rates = mean_costs(network.costs[arcs]) / lengths
    # A closed arc, and an arc without a length, say nothing of the rate.
    rates = rates[rates < limits.MAGNITUDE]
    if not len(rates):
        return 1
    rate = float(np.median(rates))
    if rate == 0 or 0.9 < rate < 1.1:
        return 1
    return rate


def _round_cost(cost: float) -> float:
    """A whole number or, below 10, two digits."""
    return round(cost) if cost >= 10 else float(f"{cost:.2g}")


def _reversed_shapes(instance: Instance, arcs: Ints) -> Objects:
    return objects([None if shape is None else shape[::-1] for shape in instance.network.shapes[arcs]])


def reverse_arcs(instance: Instance, arcs: Ints) -> Edit:
    """Turn arcs round. The bans that held one of them go, since those turns no longer exist."""
    network = instance.network
    columns = {"tails": network.heads[arcs], "heads": network.tails[arcs], "shapes": _reversed_shapes(instance, arcs)}
    reversed_arcs = set(np.asarray(arcs).tolist())
    turns = network.turns.without(lambda run: not reversed_arcs.isdisjoint(run))
    return Batch([SetTurns(turns), *(SetCells(name, arcs, cells) for name, cells in columns.items())])


def add_opposites(instance: Instance, arcs: Ints) -> Edit:
    """For each of the arcs that has none yet, add an arc the other way with the same costs and shape."""
    network = instance.network
    opposites = pair_keys(network.heads[arcs], network.tails[arcs])
    one_way = arcs[~np.isin(opposites, pair_keys(network.tails, network.heads))]
    if not len(one_way):
        raise ChoquetError("The selected arcs already run both ways.")
    rows = arc_rows(
        tails=network.heads[one_way],
        heads=network.tails[one_way],
        costs=network.costs[one_way],
        shapes=_reversed_shapes(instance, one_way),
        held=network.held[one_way],
    )
    return _append(instance, nodes={}, arcs=rows)


def move_nodes(instance: Instance, nodes: Ints, xy: Floats, keep_shapes: bool = True) -> Edit:
    """Put nodes at new points.

    The shape of an arc moves along when both of its ends move. Without ``keep_shapes``, as in a layout, such an arc
    becomes straight.
    """
    network = instance.network
    edits: list[Edit] = [SetCells("xy", nodes, xy.clip(-limits.MAGNITUDE, limits.MAGNITUDE))]
    shift = np.full_like(network.xy, np.nan)
    shift[nodes] = np.nan_to_num(xy - network.xy[nodes])
    moved = ~np.isnan(shift[:, 0])
    between_moved = np.flatnonzero(moved[network.tails] & moved[network.heads])
    arcs = np.array([arc for arc in between_moved if network.shapes[arc] is not None])
    if len(arcs):
        shapes = [network.shapes[arc] + shift[network.tails[arc]] if keep_shapes else None for arc in arcs]
        edits.append(SetCells("shapes", arcs, objects(shapes)))
    return Batch(edits)


def rename_node(instance: Instance, node: int, name: str) -> Edit:
    return SetCells("ids", positions([node]), new_name(name, instance.network.positions, "node"))


def cost_place(instance: Instance, arc: int, scenario: int) -> str:
    """How an error message names one cost."""
    return f"Arc {instance.network.arc_name(arc)}, scenario '{instance.scenarios[scenario]}'"


def set_costs(instance: Instance, arcs: Ints, scenarios: Ints, costs: Floats) -> Edit:
    """Replace costs. ``costs`` has a row for each of the arcs and a column for each of the scenarios.

    A new cost says how the road is, so it ends a closure that counted as a delay.
    """
    differs = costs != instance.network.costs[np.ix_(arcs, scenarios)]
    new_costs = _checked_costs(instance, arcs, scenarios, costs)
    return Batch([new_costs, delays.overwritten(instance, arcs, scenarios, differs)])


def _checked_costs(instance: Instance, arcs: Ints, scenarios: Ints, costs: Floats) -> Edit:
    faulty = np.argwhere(~are_costs(costs))
    if len(faulty):
        row, column = faulty[0]
        # This raises, in the words that fit the fault.
        values.cost(costs[row, column], cost_place(instance, arcs[row], scenarios[column]))
    return SetCells("costs", np.ix_(arcs, scenarios), costs)


def typed_costs(instance: Instance, arcs: Ints, scenarios: Ints, text: str) -> Edit:
    """Give arcs the costs that a person typed: one for each of the scenarios, or one for all."""
    parts = [part for part in re.split(r",\s+|[\s;]+", text.strip()) if part]
    if len(parts) == 1 and parts[0].count(",") == len(scenarios) - 1:
        parts = parts[0].split(",")
    if len(parts) not in (1, len(scenarios)):
        place = f"Arc {instance.network.arc_name(arcs[0])}"
        if len(scenarios) == 1:
            raise ChoquetError(f"{place}: {len(parts)} costs for one scenario. Type a single cost.")
        raise ChoquetError(
            f"{place}: {len(parts)} costs for {len(scenarios)} scenarios. "
            "Type one for each, with spaces between them, or one for all."
        )
    costs = [
        values.cost(part, cost_place(instance, arcs[0], scenario))
        for part, scenario in zip(parts, scenarios, strict=False)
    ]
    return set_costs(instance, arcs, scenarios, np.broadcast_to(costs, (len(arcs), len(scenarios))))


def paint(instance: Instance, arcs: Ints, scenarios: Ints, how: str, amount: float) -> Edit:
    """Change the costs of some arcs in some scenarios by an amount. ``how`` is one of ``PAINTS``."""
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
    """Costs without the last-digit noise of arithmetic: 0.3 for 0.30000000000000004."""
    rounded = costs.round(9)
    return np.where(np.isclose(rounded, costs, rtol=1e-15, atol=0), rounded, costs)


def excerpt(instance: Instance, nodes: Ints, arcs: Ints) -> Instance:
    """Some nodes with the arcs between them, and some arcs with their ends, as an instance of their own."""
    network = instance.network
    inner = np.isin(network.tails, nodes) & np.isin(network.heads, nodes)
    inner[arcs] = True
    kept = np.concatenate([nodes, network.tails[arcs], network.heads[arcs]])
    rest = Remove(np.setdiff1d(np.arange(network.node_count), kept), np.flatnonzero(~inner))
    part, _ = rest.apply(instance)
    return replace(part, start=None, goals=(), notes="", background=None, extras={}, underlays={})


def paste(instance: Instance, part: Instance, shift: Floats) -> Edit:
    """Add the nodes, arcs and bans of an :func:`excerpt`, moved across the map by ``shift``."""
    source = part.network
    nodes = {name: getattr(source, name) for name in NODE_COLUMNS}
    nodes["ids"] = _pasted_ids(instance.network, source)
    nodes["xy"] = source.xy + shift
    arcs = {name: getattr(source, name) for name in ARC_COLUMNS}
    arcs["tails"] = source.tails + instance.network.node_count
    arcs["heads"] = source.heads + instance.network.node_count
    arcs["costs"] = _pasted_costs(instance, part)
    arcs["shapes"] = objects([None if shape is None else shape + shift for shape in source.shapes])
    if part.held_out != instance.held_out:
        arcs["held"] = np.zeros((source.arc_count, 0))
    bans = source.turns.renumbered(instance.network.arc_count + np.arange(source.arc_count)).banned
    return Batch([_append(instance, nodes, arcs), SetTurns(instance.network.turns.adding(bans))])


def _pasted_ids(network: Network, source: Network) -> Objects:
    """The source's ids, with a number after each that is taken."""
    taken = set(network.positions)
    ids = []
    for name in source.ids:
        if name in taken:
            name = fresh_name(f"{name}-", taken)
        ids.append(name)
        taken.add(name)
    return objects(ids)


def _pasted_costs(instance: Instance, part: Instance) -> Floats:
    """The part's costs in the instance's scenarios.

    Scenarios are matched by name, and one with no match gets each arc's mean cost. If no name matches and there are
    as many scenarios on both sides, they are matched by position.
    """
    costs = part.network.costs
    by_name = dict(zip(part.scenarios, costs.T, strict=True))
    if by_name.keys().isdisjoint(instance.scenarios) and len(by_name) == len(instance.scenarios):
        return costs
    means = mean_costs(costs)
    return np.column_stack([by_name.get(name, means) for name in instance.scenarios])
