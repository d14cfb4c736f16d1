"""Routes with their figures, and the sentences that compare them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from choquet_gui.core import limits
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import probabilities, units
from choquet_gui.core.model.capacity import Capacity
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.network import mean_costs, pair_keys
from choquet_gui.core.model.scenarios import FEW
from choquet_gui.core.model.solution import Solution
from choquet_gui.core.model.values import Floats, show, show_vector, some, weighted_sum
from choquet_gui.core.search.records import TIE


@dataclass(frozen=True, eq=False)
class Route:
    """A path under the instance's own ψ. ``proved`` says that it is what its name claims.

    ``about`` is the scenario or the node that it is named after, if any.
    """

    kind: str
    name: str
    arcs: list[int]
    costs: Floats
    value: float
    equivalent: float
    proved: bool = True
    about: int | None = None

    @classmethod
    def of(cls, instance: Instance, kind: str, name: str, arcs: Sequence[int], proved: bool = True) -> "Route":
        scored = Solution.of_path(instance, arcs)
        figures = np.array(scored.costs), scored.value or 0.0, scored.certainty_equivalent or 0.0
        return cls(kind, name, list(arcs), *figures, proved)

    @classmethod
    def robust(cls, instance: Instance, solution: Solution) -> "Route":
        return cls.of(instance, "robust", "Robust", solution.arcs or [], solution.status == "optimal")

    def named(self, instance: Instance) -> "Route":
        """With the name that its scenario or its node has in this instance."""
        if self.about is None:
            return self
        if self.kind == "scenario":
            return replace(self, name=f"Best in {instance.scenarios[self.about]}")
        return replace(self, name=f"Through {instance.network.ids[self.about]}")


def neutral_probabilities(capacity: Capacity) -> Floats:
    """The probabilities that a capacity is built on or, if it has none, its Shapley values."""
    own = getattr(capacity, "p", None)
    return probabilities.shapley(capacity).clip(0) if own is None else own


def distinct(found: Sequence[Route]) -> list[tuple[Route, list[str]]]:
    """Each path once, with the names of the other routes that are the same path."""
    paths: dict[tuple[int, ...], tuple[Route, list[str]]] = {}
    for route in found:
        first, others = paths.setdefault(tuple(route.arcs), (route, []))
        others += [route.name] * (route is not first and route.proved)
    return list(paths.values())


def regrets(routes: Sequence[Route], instance: Instance | None = None) -> Floats:
    """For each route, the most that it costs above the best of these routes in any one scenario."""
    costs = np.array([route.costs for route in routes])
    scales = 1 if instance is None else instance.measure.divisors(costs.shape[1])
    return (_differences(costs, costs.min(axis=0)) / scales).max(axis=1)


def expected_costs(instance: Instance, routes: Sequence[Route]) -> list[float]:
    p = neutral_probabilities(instance.capacity)
    return [weighted_sum(route.costs / instance.measure.divisors(len(p)), p) for route in routes]


def _apart(first: float, second: float, unit: str) -> str:
    """Two costs, with enough digits to differ."""
    shown = units.show(first, unit, 4), units.show(second, unit, 4)
    digits = (digits for digits in range(4, 18) if show(first, digits) != show(second, digits))
    if shown[0] == shown[1] and (enough := next(digits, None)):
        shown = f"{show(first, enough)} {unit}".strip(), f"{show(second, enough)} {unit}".strip()
    return " against ".join(shown)


def _differences(first: Floats, second: Floats) -> Floats:
    """Zero where they differ only by rounding."""
    apart = ~np.isclose(first, second, rtol=TIE, atol=0)
    return np.subtract(first, second, out=np.zeros(apart.shape), where=apart)


def _greatest(instance: Instance, ours: Floats, theirs: Floats, gain: bool) -> str:
    """The scenario of the greatest gain or loss, and how many more have one. Nothing if none has."""
    amounts = _differences(theirs, ours) if gain else _differences(ours, theirs)
    at, more = int((amounts / instance.measure.divisors(len(amounts))).argmax()), int((amounts > 0).sum()) - 1
    where, amount = f"in scenario “{instance.scenarios[at]}”", units.show(amounts[at], instance.unit, 4)
    others = f"{more} other scenario{'s' * (more > 1)}"
    if amounts[at] == math.inf:
        said = f"stays open {where}, where that one is closed" if gain else f"is closed {where}"
        return said + (f", and does {'better' if gain else 'worse'} in {others}" if more else "")
    said = (
        f"{f'saves {amount}' if gain else f'costs {amount} more'} {where} "
        f"({_apart(ours[at], theirs[at], instance.unit)})"
    )
    return (
        ""
        if more < 0
        else said + (f", and {'likewise' if instance.measure.scales else 'up to as much'} in {others}" if more else "")
    )


def _trade(instance: Instance, ours: Route, theirs: Route) -> str:
    return ", but ".join(filter(None, (_greatest(instance, ours.costs, theirs.costs, gain) for gain in (True, False))))


def in_a_sentence(instance: Instance, first: Floats, second: Floats) -> str:
    """The first's greatest loss and greatest gain, such as "4 min slower in “dry”, 16 min faster in “flood”"."""
    apart, parts = _differences(first, second), []
    words = ("slower", "faster") if instance.unit in units.SECONDS else ("dearer", "cheaper")
    for amounts, word in zip((apart, -apart), words, strict=True):
        at, more = int((amounts / instance.measure.divisors(len(apart))).argmax()), int((amounts > 0).sum()) - 1
        if more >= 0:
            others = f" (and in {more:,} more)" * bool(more)
            parts.append(f"{units.show(amounts[at], instance.unit, 3)} {word} in “{instance.scenarios[at]}”{others}")
    return ", ".join(parts) or "the same"


def price_of_robustness(instance: Instance, robust: Route, neutral: Route) -> str:
    """What the path gains and what it loses beside the one of least expected cost."""
    cautious = instance.capacity.concave and instance.disutility.convex
    if not (trade := _trade(instance, robust, neutral)):
        least = "the least expected cost" if neutral.proved else "the least expected cost found so far"
        return f"{'Robustness is free here: this' if cautious else 'This'} path also has {least}."
    ours, theirs = expected_costs(instance, [robust, neutral])
    average, price = " On average it costs the same.", float(_differences(np.array(ours), np.array(theirs)))
    if price:
        amount = f"{units.show(abs(price), instance.unit, 4)} {'more' if price > 0 else 'less'}"
        average = f" On average it costs {amount} ({_apart(ours, theirs, instance.unit)})." * (abs(price) < math.inf)
    average *= not instance.measure.scales
    subject = "the robust path" if cautious and robust.proved else "this path"
    attitude = " These beliefs or this disutility are not cautious throughout, so this is no price of caution." * (
        not cautious and instance.capacity.kind != "quantile"
    )
    return f"Beside the path of least expected cost, {subject} {trade}.{average}{attitude}"


def usual(found: Sequence[Route]) -> Route | None:
    """The best route in the first scenario, which an import makes the ordinary day."""
    return next((route for route in found if route.kind == "scenario" and route.about == 0), None)


def tie(ours: Floats, theirs: Floats) -> str:
    if len(ours) != len(theirs) or not (extra := _differences(theirs, ours)).any():
        return "A different path ties with this one: it has the same costs."
    worse = ", though it is cheaper in no scenario" if extra.min() >= 0 else ""
    return f"A different path ties with this one: its costs {show_vector(theirs, 10)} have the same ψ{worse}."


def reversal(instance: Instance, robust: Route, other: Route) -> str | None:
    """If the other route looks better where the two merge, and yet loses: the failure of Bellman's principle."""
    shared = 0
    while shared < min(len(robust.arcs), len(other.arcs)) and robust.arcs[-1 - shared] == other.arcs[-1 - shared]:
        shared += 1
    if not shared or other.value <= robust.value * (1 + TIE) or other.value == math.inf:
        return None
    ours, theirs = (instance.path_costs(route.arcs[:-shared]) for route in (robust, other))
    if instance.value(theirs) >= instance.value(ours):
        return None
    node = instance.network.ids[instance.network.tails[robust.arcs[-shared]]]
    return (
        f"As far as {node} the robust path looks worse than another way there: {show_vector(ours, 4)} has "
        f"ψ = {show(instance.value(ours), 4)}, and {show_vector(theirs, 4)} only {show(instance.value(theirs), 4)}. "
        f"The rest of the way adds {show_vector(instance.path_costs(robust.arcs[-shared:]), 4)} to "
        "both and turns the order round: "
        f"{show(robust.value, 4)} against {show(other.value, 4)}. So a search must keep the worse sub-path."
    )


def explanations(instance: Instance, found: Sequence[Route], known_tie: str = "") -> list[str]:
    """Why the first route wins, as far as the others show it."""
    tied = (
        one for one in found[1:] if one.arcs != found[0].arcs and abs(one.value - found[0].value) <= TIE * one.value
    )
    said = [known_tie] if known_tie else [tie(found[0].costs, one.costs) for one in tied if one.value < math.inf][:1]
    said += [price_of_robustness(instance, found[0], route) for route in found if route.kind == "expected"]
    # Under a hazard, the path of least expected cost may be a detour too, and then says nothing of what was given up.
    plain = usual(found)
    told = plain is None or any(route.kind == "expected" and route.arcs == plain.arcs for route in found)
    if (
        plain
        and not told
        and (plain.value == math.inf or instance.unit)
        and (trade := _trade(instance, found[0], plain))
    ):
        said.insert(0, f"Beside the usual route, this path {trade}.")
    if len(instance.scenarios) > FEW or not instance.measure.plain:
        return said
    return said + [text for route in found[1:] if (text := reversal(instance, found[0], route))][:1]


def side_by_side(instance: Instance, robust: Route, other: Route) -> str:
    if other.arcs == robust.arcs:
        return f"“{other.name}” is the robust path itself."
    apart = _differences(other.costs, robust.costs) / instance.measure.divisors(len(other.costs))
    at, unit, own = int(apart.argmax()), instance.unit, instance.outcome_unit
    if other.equivalent == math.inf:
        closed = [f"“{instance.scenarios[at]}”" for at in np.flatnonzero(other.costs == math.inf)]
        return f"“{other.name}” is closed in {some(closed, 5)}, so no sure cost is as bad."
    return (
        f"“{other.name}” has a certainty equivalent of {units.show(other.equivalent, own, 5)}, against the robust "
        f"path's {units.show(robust.equivalent, own, 5)}. It compares worst in scenario “{instance.scenarios[at]}”: "
        f"{units.show(other.costs[at], unit, 5)} against {units.show(robust.costs[at], unit, 5)}."
    )


def check_passable(instance: Instance, arcs: Sequence[int]) -> None:
    """Refuse the beginning of a route that enters a node which is neither a goal nor open to through traffic."""
    for node in instance.path_nodes(arcs)[1:]:
        if not instance.network.through[node] and node not in instance.goals:
            raise ChoquetError(f"'{instance.network.ids[node]}' is closed to through traffic. Take another way.")


def join(instance: Instance, tail: int, head: int) -> list[int]:
    """The arcs between two clicked nodes: a direct arc if there is one, or else the least mean cost."""
    from scipy.sparse import csgraph, csr_array

    network, mean = instance.network, mean_costs(instance.network.costs).clip(0, limits.MAGNITUDE)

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
