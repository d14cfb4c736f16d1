"""Whether closed roads leave a way to a goal, and if not, where they cut it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from choquet_gui.core.model import geometry, projection, values
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import Ints

Mask = NDArray[np.bool_]
_MOST_TRIED = 200
"""The most scenarios that are tried one by one. Each costs a walk through the network, and may narrow the blame."""


class Cut(NamedTuple):
    """Closures that leave no way to a goal.

    If ``alone``, each of ``scenarios`` cuts the way by itself; otherwise they do so only together. Every path to a
    goal takes one of ``arcs``.
    """

    scenarios: list[int]
    alone: bool
    arcs: Ints

    def sentence(self, instance: Instance) -> str:
        """The sentence that tells a user of this cut."""
        names = values.some([f"“{instance.scenarios[scenario]}”" for scenario in self.scenarios])
        how = f"the way is cut in {names}" if self.alone else f"the closures of {names} cut the way between them"
        roads = [instance.network.street(arc) or instance.network.arc_name(arc) for arc in self.arcs]
        where = values.some(list(dict.fromkeys(roads)), most=5)
        return f"No route is open in every plausible scenario: {how}, at {where}."


def _reached(instance: Instance, usable: Mask, *, backward: bool = False) -> Mask:
    """The nodes that the usable arcs lead to from the start or, if ``backward``, from which they lead to a goal."""
    network = instance.network
    sources = np.array(instance.goals if backward else [instance.start], dtype=np.int64)
    return geometry.reached(network, usable & network.passable_from(instance.start), sources, backward=backward)


def passable(instance: Instance, scenarios: Mask | list[int]) -> bool:
    """Whether a lawful route is open in all of some scenarios."""
    instance = projection.unfolded(instance).instance
    usable = instance.network.open_in(np.arange(len(instance.scenarios))[scenarios])
    return bool(_reached(instance, usable)[list(instance.goals)].any())


def surely_passable(instance: Instance) -> bool:
    """Whether some path has a finite ψ, as far as can be told without a search."""
    if instance.capacity.concave:
        return passable(instance, instance.capacity.plausible())
    # Without concavity, scenarios that are implausible alone may be plausible together.
    return passable(instance, _every_scenario(instance))


def _every_scenario(instance: Instance) -> Mask:
    return np.ones(len(instance.scenarios), dtype=bool)


def find_cut(instance: Instance, among: Mask) -> Cut | None:
    """How the closures in some scenarios cut the way. None if they do not, or if there is no way even without them."""
    network = instance.network
    has_closure = (network.costs[network.closures] == np.inf).any(axis=0)
    closing = np.flatnonzero(among & has_closure).tolist()
    if not closing or passable(instance, closing) or not passable(instance, []):
        return None
    cutting_alone = [scenario for scenario in closing[:_MOST_TRIED] if not passable(instance, [scenario])]
    scenarios = cutting_alone or _needed_to_cut(instance, closing)
    return Cut(scenarios, alone=bool(cutting_alone), arcs=_cutting_arcs(instance, scenarios))


def _needed_to_cut(instance: Instance, scenarios: list[int]) -> list[int]:
    """Of scenarios that cut the way together, drop each without which the rest still do."""
    needed = scenarios
    for scenario in reversed(scenarios[:_MOST_TRIED]):
        others = [other for other in needed if other != scenario]
        if not passable(instance, others):
            needed = others
    return needed


def _cutting_arcs(instance: Instance, scenarios: list[int]) -> Ints:
    """The closed arcs that shut the start in or those that shut the goals off, whichever are fewer."""
    searched = projection.unfolded(instance)
    instance = searched.instance
    network = instance.network
    is_open = network.open_in(np.array(scenarios))
    from_start_side = _reached(instance, is_open)[network.tails]
    into_goal_side = _reached(instance, is_open, backward=True)[network.heads]
    # An arc out of the start's side matters only if it leads on to a goal without coming back. Likewise for the goals.
    leads_on = _reached(instance, ~from_start_side, backward=True)[network.heads]
    is_approached = _reached(instance, ~into_goal_side)[network.tails]
    round_start = np.flatnonzero(from_start_side & leads_on & ~is_open)
    round_goals = np.flatnonzero(into_goal_side & is_approached & ~is_open)
    return min((np.unique(searched.document_arcs(arcs)) for arcs in (round_start, round_goals)), key=len)


def why_unreachable(instance: Instance) -> Cut | None:
    """The cut that leaves no path with a finite ψ, or None if closures are not the cause."""
    return find_cut(instance, instance.capacity.plausible()) or find_cut(instance, _every_scenario(instance))
