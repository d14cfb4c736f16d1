"""Routes with their figures, and the sentences that compare them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import probabilities
from choquet_gui.core.model.capacity import Capacity
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.network import pair_keys
from choquet_gui.core.model.solution import Solution
from choquet_gui.core.model.values import Floats, show, show_vector


@dataclass(frozen=True)
class Route:
    """A path under the instance's own ψ. ``proved`` says that it is what its name claims."""

    kind: str
    name: str
    arcs: list[int]
    costs: Floats
    value: float
    equivalent: float
    proved: bool = True

    @classmethod
    def of(cls, instance: Instance, kind: str, name: str, arcs: Sequence[int], proved: bool = True) -> "Route":
        scored = Solution.of_path(instance, arcs)
        figures = np.array(scored.costs), scored.value or 0.0, scored.certainty_equivalent or 0.0
        return cls(kind, name, list(arcs), *figures, proved)


def neutral_probabilities(capacity: Capacity) -> Floats:
    """The probabilities that a capacity is built on or, if it has none, its Shapley values."""
    own = getattr(capacity, "p", None)
    return probabilities.shapley(capacity).clip(0) if own is None else own


def regrets(routes: Sequence[Route]) -> Floats:
    """For each route, the most that it costs above the best of these routes in any one scenario."""
    costs = np.array([route.costs for route in routes])
    return (costs - costs.min(axis=0)).max(axis=1)


def price_of_robustness(instance: Instance, robust: Route, neutral: Route) -> str:
    p = neutral_probabilities(instance.capacity)
    price, saved = float(p @ (robust.costs - neutral.costs)), neutral.costs - robust.costs
    if np.allclose(robust.costs, neutral.costs, rtol=1e-12, atol=0):
        return "Robustness is free here: this path also has the least expected cost."
    at = int(saved.argmax())
    paid = "nothing on average"
    if price > 1e-9 * float(p @ robust.costs):
        paid = (
            f"{show(price, 4)} more on average ({show(float(p @ robust.costs), 4)} "
            f"against {show(float(p @ neutral.costs), 4)})"
        )
    return (
        f"Beside the path of least expected cost, robustness costs {paid} and saves {show(saved[at], 4)} "
        f"in scenario “{instance.scenarios[at]}” ({show(robust.costs[at], 4)} against {show(neutral.costs[at], 4)})."
    )


def reversal(instance: Instance, robust: Route, other: Route) -> str | None:
    """If the other route looks better where the two merge, and yet loses: the failure of Bellman's principle."""
    shared = 0
    while shared < min(len(robust.arcs), len(other.arcs)) and robust.arcs[-1 - shared] == other.arcs[-1 - shared]:
        shared += 1
    if not shared or other.value <= robust.value:
        return None
    ours, theirs = (instance.path_costs(route.arcs[:-shared]) for route in (robust, other))
    if instance.value(theirs) >= instance.value(ours):
        return None
    node = instance.network.ids[instance.network.tails[robust.arcs[-shared]]]
    return (
        f"As far as {node} the robust path looks worse than another way there: {show_vector(ours, 4)} has "
        f"ψ = {show(instance.value(ours), 4)}, and {show_vector(theirs, 4)} only {show(instance.value(theirs), 4)}. "
        f"The rest of the way adds {show_vector(robust.costs - ours, 4)} to both and turns the order round: "
        f"{show(robust.value, 4)} against {show(other.value, 4)}. So a search must keep the worse sub-path."
    )


def explanations(instance: Instance, found: Sequence[Route]) -> list[str]:
    """Why the first route wins, as far as the others show it."""
    said = [price_of_robustness(instance, found[0], route) for route in found if route.kind == "expected"]
    return said + [text for route in found[1:] if (text := reversal(instance, found[0], route))][:1]


def side_by_side(instance: Instance, robust: Route, other: Route) -> str:
    if other.arcs == robust.arcs:
        return f"“{other.name}” is the robust path itself."
    at = int((other.costs - robust.costs).argmax())
    return (
        f"“{other.name}” has a certainty equivalent of {show(other.equivalent, 5)}, against the robust path's "
        f"{show(robust.equivalent, 5)}. It compares worst in scenario “{instance.scenarios[at]}”: "
        f"{show(other.costs[at], 5)} against {show(robust.costs[at], 5)}."
    )


def check_passable(instance: Instance, arcs: Sequence[int]) -> None:
    """Refuse the beginning of a route that enters a node which is neither a goal nor open to through traffic."""
    for node in instance.path_nodes(arcs)[1:]:
        if not instance.network.through[node] and node not in instance.goals:
            raise ChoquetError(f"'{instance.network.ids[node]}' is closed to through traffic. Take another way.")


def join(instance: Instance, tail: int, head: int) -> list[int]:
    """The arcs between two clicked nodes: a direct arc if there is one, or else the least mean cost."""
    from scipy.sparse import csgraph, csr_array

    network, mean = instance.network, instance.network.costs.mean(axis=1)

    def cheapest(a: int, b: int) -> list[int]:
        direct = np.flatnonzero((network.tails == a) & (network.heads == b))
        return [int(direct[mean[direct].argmin()])] if len(direct) else []

    if direct := cheapest(tail, head):
        return direct
    usable = np.flatnonzero(network.through[network.tails] | (network.tails == tail))
    usable = usable[np.argsort(mean[usable], kind="stable")]
    usable = usable[np.unique(pair_keys(network.tails[usable], network.heads[usable]), return_index=True)[1]]
    graph = csr_array((mean[usable], (network.tails[usable], network.heads[usable])), shape=(network.node_count,) * 2)
    before = csgraph.dijkstra(graph, indices=tail, return_predecessors=True)[1]
    if before[head] < 0:
        raise ChoquetError(f"No path leads from '{network.ids[tail]}' to '{network.ids[head]}'. Click another node.")
    arcs: list[int] = []
    while head != tail:
        arcs, head = cheapest(before[head], head) + arcs, before[head]
    return arcs
