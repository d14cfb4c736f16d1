"""What ψ is taken of: costs or regrets, each scenario on its own scale."""

import weakref
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from choquet_gui.core.cancelling import Tick, no_tick
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import values
from choquet_gui.core.model.network import Network, pair_keys
from choquet_gui.core.model.turns import Turns
from choquet_gui.core.model.unfolding import unfold
from choquet_gui.core.model.values import Floats, Ints, Typed

KINDS = {"cost": "Cost", "regret": "Regret"}


@dataclass(frozen=True)
class Measure:
    """What ψ is taken of: (x − o) / s, for a cost x with an origin o and a scale s in each scenario.

    The origin is 0 for the kind "cost", and the scenario's least cost for "regret". Without ``scales`` every s is 1.
    ``origins`` fixes o, for a question about a part of the network whose regrets are those of the whole.
    """

    kind: str = "cost"
    scales: tuple[Typed, ...] = ()
    origins: Floats | None = field(default=None, compare=False)

    @classmethod
    def from_dict(cls, spec: Mapping[str, Any] | None, size: int) -> "Measure":
        """Read the file's form of a measure over ``size`` scenarios. None gives plain costs."""
        if spec is None:
            return cls()
        spec = {"kind": "cost", **values.record(spec, "measure")}
        kind = values.kind_of(spec, "measure", dict.fromkeys(KINDS, ("scales",)))
        if spec.get("scales") is None:
            return cls(kind)
        given = values.items(spec["scales"], "measure.scales")
        if len(given) != size:
            raise ChoquetError(f"measure.scales: {len(given)} values for {size} scenarios. Give one for each scenario.")
        scales = [values.positive(scale, f"measure.scales[{scenario}]") for scenario, scale in enumerate(given)]
        return cls(kind).scaled(scales)

    def to_dict(self) -> dict[str, Any]:
        """The file's form."""
        if self.scales:
            return {"kind": self.kind, "scales": list(self.scales)}
        return {"kind": self.kind}

    @property
    def plain(self) -> bool:
        """Whether ψ is taken of the costs as they are."""
        return self.kind == "cost" and not self.scales

    def scaled(self, scales: Sequence[Typed]) -> "Measure":
        """This measure with other scales. Scales that are all 1 are stored as none."""
        return replace(self, scales=tuple(scales) if (values.reals(scales) != 1).any() else ())

    def divisors(self, size: int) -> Floats:
        """The scale of each of ``size`` scenarios, as floats."""
        return values.reals(self.scales) if self.scales else np.ones(size)

    def extended(self, count: int) -> "Measure":
        """This measure with ``count`` more scenarios, each of scale 1."""
        return self.scaled(self.scales + (1,) * count)

    def among(self, kept: Sequence[int]) -> "Measure":
        """This measure over some of its scenarios."""
        return self.scaled([self.scales[scenario] for scenario in kept]) if self.scales else self


class _Remembered(NamedTuple):
    """A result of :func:`least_costs`. It refers to the columns weakly, so that it keeps no network alive."""

    columns: list[weakref.ref[Any]]
    start: int
    goals: tuple[int, ...]
    turns: Turns
    least_costs: Floats

    def is_for(self, network: Network, start: int, goals: Sequence[int]) -> bool:
        if self.start != start or self.goals != tuple(goals) or self.turns is not network.turns:
            return False
        return all(reference() is column for reference, column in zip(self.columns, _columns(network), strict=True))


_latest: _Remembered | None = None


def _columns(network: Network) -> list[Any]:
    """The columns on which the least costs depend."""
    return [network.costs, network.tails, network.heads, network.through]


def least_costs(network: Network, start: int, goals: Sequence[int], tick: Tick = no_tick) -> Floats:
    """The least cost of a lawful route from the start to a goal in each scenario, or infinity where no way is open.

    Costs are added up from the start, as a path's are, so that a scenario's best path has a regret of exactly 0.
    The latest result is kept for as long as the network's columns are the same.
    """
    # Read once, since another thread may replace it.
    latest = _latest
    if latest is not None and latest.is_for(network, start, goals):
        return latest.least_costs
    least = _dijkstra_by_scenario(network, start, goals, tick)
    remember(network, start, goals, least)
    return least


def remember(network: Network, start: int, goals: Sequence[int], least: Floats) -> None:
    """Keep a result for :func:`least_costs`."""
    global _latest
    references = [weakref.ref(column) for column in _columns(network)]
    _latest = _Remembered(references, start, tuple(goals), network.turns, least)


def _dijkstra_by_scenario(network: Network, start: int, goals: Sequence[int], tick: Tick) -> Floats:
    from scipy.sparse import csgraph, csr_array

    if network.turns:
        unfolded = unfold(network)
        network = unfolded.network
        goals = unfolded.states_at(goals)
    # A sparse matrix has one entry for a pair of nodes, so each group of parallel arcs costs as much as its cheapest.
    arcs, group_starts = _parallel_groups(network, np.flatnonzero(network.passable_from(start)))
    tails, heads = network.tails[arcs[group_starts]], network.heads[arcs[group_starts]]
    offsets = np.searchsorted(tails, np.arange(network.node_count + 1)).astype(np.int32)
    graph = csr_array((np.ones(len(heads)), heads, offsets), shape=(network.node_count, network.node_count))
    least = np.empty(network.costs.shape[1])
    for scenario, costs in enumerate(network.costs.T):
        tick()
        graph.data = np.minimum.reduceat(costs[arcs], group_starts)
        least[scenario] = csgraph.dijkstra(graph, indices=start)[list(goals)].min(initial=np.inf)
    return least


def _parallel_groups(network: Network, arcs: Ints) -> tuple[Ints, Ints]:
    """The arcs sorted by tail and head, and where in that order each group of parallel arcs begins."""
    keys = pair_keys(network.tails[arcs], network.heads[arcs])
    order = np.argsort(keys)
    return arcs[order], np.flatnonzero(np.diff(keys[order], prepend=-1))
