"""Whether closed roads leave a way to a goal, and if not, where they cut it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from choquet_gui.core.model import values
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import Ints

Mask = NDArray[np.bool_]
_MOST_TRIED = 200


class Cut(NamedTuple):
    """``scenarios`` cut the way: each ``alone``, or else between them. No route avoids all of ``arcs``."""

    scenarios: list[int]
    alone: bool
    arcs: Ints

    def words(self, instance: Instance) -> str:
        names = values.some([f"“{instance.scenarios[at]}”" for at in self.scenarios])
        how = f"the way is cut in {names}" if self.alone else f"the closures of {names} cut the way between them"
        roads = [instance.network.street(arc) or instance.network.arc_name(arc) for arc in self.arcs]
        where = values.some(list(dict.fromkeys(roads)), 5)
        return f"No route is open in every plausible scenario: {how}, at {where}."


def _reached(instance: Instance, usable: Mask, backward: bool = False) -> Mask:
    """The nodes that can be reached from the start or, backward, that lead to a goal."""
    from scipy.sparse import csgraph, csr_array

    network, count = instance.network, instance.network.node_count
    usable = usable & (network.through[network.tails] | (network.tails == instance.start))
    ends = [network.tails[usable], network.heads[usable]][:: -1 if backward else 1]
    sources = np.array(instance.goals if backward else [instance.start])
    pairs = np.append(ends[0], np.full(len(sources), count)), np.append(ends[1], sources)
    graph, found = csr_array((np.ones(len(pairs[0])), pairs), shape=(count + 1,) * 2), np.zeros(count + 1, dtype=bool)
    found[csgraph.breadth_first_order(graph, count, return_predecessors=False)] = True
    return found[:count]


def passable(instance: Instance, scenarios: Mask | list[int]) -> bool:
    """Whether a route is open in all of some scenarios."""
    usable = instance.network.open_in(np.arange(len(instance.scenarios))[scenarios])
    return bool(_reached(instance, usable)[list(instance.goals)].any())


def surely_passable(instance: Instance) -> bool:
    """Whether a path has a finite ψ, as far as can be told without a search."""
    plausible = instance.capacity.plausible()
    return passable(instance, plausible | (not instance.capacity.concave))


def find_cut(instance: Instance, among: Mask) -> Cut | None:
    """How the closures in some scenarios cut the way, if it is they that do."""
    network = instance.network
    closing = np.flatnonzero(among & (network.costs[network.closures] == np.inf).any(axis=0)).tolist()
    if not closing or passable(instance, closing) or not passable(instance, []):
        return None
    alone = [at for at in closing[:_MOST_TRIED] if not passable(instance, [at])]
    for at in () if alone else closing[:_MOST_TRIED][::-1]:
        if not passable(instance, fewer := [other for other in closing if other != at]):
            closing = fewer
    usable = network.open_in(np.array(alone or closing))
    near, far = _reached(instance, usable), _reached(instance, usable, backward=True)
    # Of the closed arcs round the start's side, those that lead on without coming back to it; likewise the goals'.
    onward = _reached(instance, ~near[network.tails], backward=True)
    before = _reached(instance, ~far[network.heads])
    sides = near[network.tails] & onward[network.heads], far[network.heads] & before[network.tails]
    return Cut(alone or closing, bool(alone), min((np.flatnonzero(side & ~usable) for side in sides), key=len))


def why_unreachable(instance: Instance) -> Cut | None:
    """For an instance in which no path has a finite ψ."""
    return find_cut(instance, instance.capacity.plausible()) or find_cut(
        instance, np.ones(len(instance.scenarios), bool)
    )
