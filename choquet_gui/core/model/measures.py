"""What ψ is taken of: costs or regrets, each scenario on its own scale."""

import weakref
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from choquet_gui.core.cancelling import Tick, no_tick
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import values
from choquet_gui.core.model.network import Network, pair_keys
from choquet_gui.core.model.values import Floats, Typed

KINDS = {"cost": "Cost", "regret": "Regret"}
_latest: tuple[list[Any], object, Floats] = [], None, np.zeros(0)


@dataclass(frozen=True)
class Measure:
    """ψ is taken of (x − o) / s. Without ``scales`` every s is 1.

    ``origins`` fixes o, for a question about a part of the network whose regrets are those of the whole.
    """

    kind: str = "cost"
    scales: tuple[Typed, ...] = ()
    origins: Floats | None = field(default=None, compare=False)

    @classmethod
    def from_dict(cls, spec: Mapping[str, Any] | None, size: int) -> "Measure":
        if spec is None:
            return cls()
        spec = {"kind": "cost", **values.record(spec, "measure")}
        kind, given = values.kind_of(spec, "measure", dict.fromkeys(KINDS, ("scales",))), spec.get("scales")
        if given is None:
            return cls(kind)
        if len(given := values.items(given, "measure.scales")) != size:
            raise ChoquetError(f"measure.scales: {len(given)} values for {size} scenarios. Give one for each scenario.")
        return cls(kind).scaled([values.positive(scale, f"measure.scales[{at}]") for at, scale in enumerate(given)])

    def to_dict(self) -> dict[str, Any]:
        return {"kind": self.kind} | ({"scales": list(self.scales)} if self.scales else {})

    @property
    def plain(self) -> bool:
        return self.kind == "cost" and not self.scales

    def scaled(self, scales: Sequence[Typed]) -> "Measure":
        return replace(self, scales=tuple(scales) if (values.reals(scales) != 1).any() else ())

    def divisors(self, size: int) -> Floats:
        return values.reals(self.scales) if self.scales else np.ones(size)

    def extended(self, count: int) -> "Measure":
        return self.scaled(self.scales + (1,) * count)

    def among(self, kept: Sequence[int]) -> "Measure":
        return self.scaled([self.scales[at] for at in kept]) if self.scales else self


def least_costs(network: Network, start: int, goals: Sequence[int], tick: Tick = no_tick) -> Floats:
    """Each scenario's, added up from the start as a path's own are, so that its best path has no regret at all.

    The last answer is kept for as long as the network's columns are the same.
    """
    global _latest
    columns, (known, ends, found) = [network.costs, network.tails, network.heads, network.through], _latest
    if ends == (start, tuple(goals)) and all(one() is column for one, column in zip(known, columns, strict=True)):
        return found
    from scipy.sparse import csgraph, csr_array

    arcs = np.flatnonzero(network.through[network.tails] | (network.tails == start))
    arcs = arcs[np.argsort(pair_keys(network.tails[arcs], network.heads[arcs]))]
    firsts = np.flatnonzero(np.diff(pair_keys(network.tails[arcs], network.heads[arcs]), prepend=-1))
    offsets = np.searchsorted(network.tails[arcs[firsts]], np.arange(network.node_count + 1)).astype(np.int32)
    graph = csr_array((np.ones(len(firsts)), network.heads[arcs[firsts]], offsets), shape=(network.node_count,) * 2)
    found = np.empty(network.costs.shape[1])
    for scenario, costs in enumerate(network.costs.T):
        tick()
        graph.data = np.minimum.reduceat(costs[arcs], firsts)
        found[scenario] = csgraph.dijkstra(graph, indices=start)[list(goals)].min(initial=np.inf)
    _latest = list(map(weakref.ref, columns)), (start, tuple(goals)), found
    return found
