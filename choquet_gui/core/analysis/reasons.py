"""Why one route wins over another, in sentences."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from choquet_gui.core.analysis.routes import Route, differences, expected_costs, usual
from choquet_gui.core.model import units
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.scenarios import FEW
from choquet_gui.core.model.values import Floats, show, show_vector, some
from choquet_gui.core.search.records import TIE


class _Excess(NamedTuple):
    """The scenario in which one route costs most above another, by how much, and in how many ``others`` it does too."""

    scenario: int
    amount: float
    others: int


def _greatest_excess(instance: Instance, costs: Floats, over: Floats) -> _Excess | None:
    """Where ``costs`` stand highest above ``over``, after any scales. None if they are higher in no scenario."""
    amounts = differences(costs, over)
    count = int((amounts > 0).sum())
    if not count:
        return None
    scenario = int((amounts / instance.measure.divisors(len(amounts))).argmax())
    return _Excess(scenario, amounts[scenario], others=count - 1)


def _against(first: float, second: float, unit: str) -> str:
    """Two costs as "28 min against 30 min", with enough digits to differ."""
    first_text = units.show(first, unit, 4)
    second_text = units.show(second, unit, 4)
    if first_text == second_text:
        for digits in range(4, 18):
            if show(first, digits) != show(second, digits):
                first_text = f"{show(first, digits)} {unit}".strip()
                second_text = f"{show(second, digits)} {unit}".strip()
                break
    return f"{first_text} against {second_text}"


def _gain_or_loss(instance: Instance, ours: Floats, theirs: Floats, *, gain: bool) -> str:
    """A clause on our greatest gain or our greatest loss, such as "saves 4 min in …". Empty if there is none."""
    excess = _greatest_excess(instance, theirs, over=ours) if gain else _greatest_excess(instance, ours, over=theirs)
    if excess is None:
        return ""
    where = f"in scenario “{instance.scenarios[excess.scenario]}”"
    if excess.amount == math.inf:
        clause = f"stays open {where}, where that one is closed" if gain else f"is closed {where}"
        elsewhere = "does better" if gain else "does worse"
    else:
        amount = units.show(excess.amount, instance.unit, 4)
        difference = f"saves {amount}" if gain else f"costs {amount} more"
        clause = f"{difference} {where} ({_against(ours[excess.scenario], theirs[excess.scenario], instance.unit)})"
        elsewhere = "likewise" if instance.measure.scales else "up to as much"
    if not excess.others:
        return clause
    noun = "scenarios" if excess.others > 1 else "scenario"
    return f"{clause}, and {elsewhere} in {excess.others} other {noun}"


def _trade_off(instance: Instance, ours: Route, theirs: Route) -> str:
    """What our route gains, "but" what it loses. Empty if the two cost the same."""
    gain = _gain_or_loss(instance, ours.costs, theirs.costs, gain=True)
    loss = _gain_or_loss(instance, ours.costs, theirs.costs, gain=False)
    return ", but ".join(clause for clause in (gain, loss) if clause)


def price_of_robustness(instance: Instance, robust: Route, neutral: Route) -> str:
    """What the robust path gains and what it loses beside the path of least expected cost."""
    cautious = instance.capacity.concave and instance.disutility.convex
    trade_off = _trade_off(instance, robust, neutral)
    if not trade_off:
        subject = "Robustness is free here: this path" if cautious else "This path"
        least = "the least expected cost" if neutral.proved else "the least expected cost found so far"
        return f"{subject} also has {least}."
    subject = "the robust path" if cautious and robust.proved else "this path"
    sentences = [f"Beside the path of least expected cost, {subject} {trade_off}."]
    if average := _on_average(instance, robust, neutral):
        sentences.append(average)
    if not cautious and instance.capacity.kind != "quantile":
        sentences.append(
            "These beliefs or this disutility are not cautious throughout, so this is no price of caution."
        )
    return " ".join(sentences)


def _on_average(instance: Instance, robust: Route, neutral: Route) -> str:
    """A sentence on the two expected costs. Empty where they have no unit, or one is infinite."""
    if instance.measure.scales:
        return ""
    ours, theirs = expected_costs(instance, [robust, neutral])
    price = float(differences(np.array(ours), np.array(theirs)))
    if not price:
        return "On average it costs the same."
    if not math.isfinite(price):
        return ""
    amount = units.show(abs(price), instance.unit, 4)
    direction = "more" if price > 0 else "less"
    return f"On average it costs {amount} {direction} ({_against(ours, theirs, instance.unit)})."


def tie(ours: Floats, theirs: Floats) -> str:
    """A sentence on another path with the same ψ, given the costs of both."""
    if len(ours) != len(theirs) or not differences(theirs, ours).any():
        return "A different path ties with this one: it has the same costs."
    sentence = f"A different path ties with this one: its costs {show_vector(theirs, 10)} have the same ψ"
    if differences(theirs, ours).min() >= 0:
        sentence += ", though it is cheaper in no scenario"
    return f"{sentence}."


def _shared_ending(first: list[int], second: list[int]) -> int:
    """How many of their last arcs two paths have in common."""
    count = 0
    for ours, theirs in zip(reversed(first), reversed(second), strict=False):
        if ours != theirs:
            break
        count += 1
    return count


def reversal(instance: Instance, robust: Route, other: Route) -> str | None:
    """The failure of Bellman's principle in words, if the other route looks better where the two merge, yet loses."""
    shared = _shared_ending(robust.arcs, other.arcs)
    if not shared or other.value <= robust.value * (1 + TIE) or other.value == math.inf:
        return None
    ours = instance.path_costs(robust.arcs[:-shared])
    theirs = instance.path_costs(other.arcs[:-shared])
    if instance.value(theirs) >= instance.value(ours):
        return None
    ending = robust.arcs[-shared:]
    node = instance.network.ids[instance.network.tails[ending[0]]]
    return (
        f"As far as {node} the robust path looks worse than another way there: {show_vector(ours, 4)} has "
        f"ψ = {show(instance.value(ours), 4)}, and {show_vector(theirs, 4)} only {show(instance.value(theirs), 4)}. "
        f"The rest of the way adds {show_vector(instance.path_costs(ending), 4)} to both and turns the order round: "
        f"{show(robust.value, 4)} against {show(other.value, 4)}. So a search must keep the worse sub-path."
    )


def explanations(instance: Instance, routes: Sequence[Route], known_tie: str = "") -> list[str]:
    """Why the first route wins, as far as the others show it. ``known_tie`` is a sentence on a tie that is known."""
    if not routes:
        return [known_tie] if known_tie else []
    robust, *others = routes
    paragraphs = [_beside_usual(instance, routes), known_tie or _first_tie(robust, others)]
    paragraphs += [price_of_robustness(instance, robust, route) for route in routes if route.kind == "expected"]
    if len(instance.scenarios) <= FEW and instance.measure.plain:
        paragraphs.append(_first_reversal(instance, robust, others))
    return [paragraph for paragraph in paragraphs if paragraph]


def _beside_usual(instance: Instance, routes: Sequence[Route]) -> str:
    """The first route against the usual one, unless the comparison with the least expected cost covers that.

    Under a hazard, the path of least expected cost may be a detour too, and then says nothing of what was given up.
    """
    usual_route = usual(routes)
    if usual_route is None or any(route.kind == "expected" and route.arcs == usual_route.arcs for route in routes):
        return ""
    if usual_route.value != math.inf and not instance.unit:
        return ""
    trade_off = _trade_off(instance, routes[0], usual_route)
    return f"Beside the usual route, this path {trade_off}." if trade_off else ""


def _first_tie(robust: Route, others: Sequence[Route]) -> str:
    for other in others:
        same_value = other.value < math.inf and abs(other.value - robust.value) <= TIE * other.value
        if same_value and other.arcs != robust.arcs:
            return tie(robust.costs, other.costs)
    return ""


def _first_reversal(instance: Instance, robust: Route, others: Sequence[Route]) -> str:
    for other in others:
        if text := reversal(instance, robust, other):
            return text
    return ""


def side_by_side(instance: Instance, robust: Route, other: Route) -> str:
    """Another route against the robust one: their certainty equivalents, and the scenario where it compares worst."""
    if other.arcs == robust.arcs:
        return f"“{other.name}” is the robust path itself."
    if other.equivalent == math.inf:
        closed_in = [f"“{instance.scenarios[scenario]}”" for scenario in np.flatnonzero(other.costs == math.inf)]
        return f"“{other.name}” is closed in {some(closed_in, most=5)}, so no sure cost is as bad."
    excess = differences(other.costs, robust.costs) / instance.measure.divisors(len(other.costs))
    worst = int(excess.argmax())
    their_equivalent = units.show(other.equivalent, instance.outcome_unit, 5)
    our_equivalent = units.show(robust.equivalent, instance.outcome_unit, 5)
    their_cost = units.show(other.costs[worst], instance.unit, 5)
    our_cost = units.show(robust.costs[worst], instance.unit, 5)
    return (
        f"“{other.name}” has a certainty equivalent of {their_equivalent}, against the robust path's {our_equivalent}. "
        f"It compares worst in scenario “{instance.scenarios[worst]}”: {their_cost} against {our_cost}."
    )
