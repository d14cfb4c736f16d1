"""Why one route wins over another, in sentences."""

import math
from collections.abc import Sequence

import numpy as np

from choquet_gui.core.analysis.routes import Route, differences, expected_costs, usual
from choquet_gui.core.model import units
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.scenarios import FEW
from choquet_gui.core.model.values import Floats, show, show_vector, some
from choquet_gui.core.search.records import TIE


def _apart(first: float, second: float, unit: str) -> str:
    """Two costs, with enough digits to differ."""
    shown = units.show(first, unit, 4), units.show(second, unit, 4)
    digits = (digits for digits in range(4, 18) if show(first, digits) != show(second, digits))
    if shown[0] == shown[1] and (enough := next(digits, None)):
        shown = f"{show(first, enough)} {unit}".strip(), f"{show(second, enough)} {unit}".strip()
    return " against ".join(shown)


def _greatest(instance: Instance, ours: Floats, theirs: Floats, gain: bool) -> str:
    """The scenario of the greatest gain or loss, and how many more have one. Nothing if none has."""
    amounts = differences(theirs, ours) if gain else differences(ours, theirs)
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
    apart, parts = differences(first, second), []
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
    average, price = " On average it costs the same.", float(differences(np.array(ours), np.array(theirs)))
    if price:
        amount = f"{units.show(abs(price), instance.unit, 4)} {'more' if price > 0 else 'less'}"
        average = f" On average it costs {amount} ({_apart(ours, theirs, instance.unit)})." * (abs(price) < math.inf)
    average *= not instance.measure.scales
    subject = "the robust path" if cautious and robust.proved else "this path"
    attitude = " These beliefs or this disutility are not cautious throughout, so this is no price of caution." * (
        not cautious and instance.capacity.kind != "quantile"
    )
    return f"Beside the path of least expected cost, {subject} {trade}.{average}{attitude}"


def tie(ours: Floats, theirs: Floats) -> str:
    if len(ours) != len(theirs) or not (extra := differences(theirs, ours)).any():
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
    apart = differences(other.costs, robust.costs) / instance.measure.divisors(len(other.costs))
    at, unit, own = int(apart.argmax()), instance.unit, instance.outcome_unit
    if other.equivalent == math.inf:
        closed = [f"“{instance.scenarios[at]}”" for at in np.flatnonzero(other.costs == math.inf)]
        return f"“{other.name}” is closed in {some(closed, 5)}, so no sure cost is as bad."
    return (
        f"“{other.name}” has a certainty equivalent of {units.show(other.equivalent, own, 5)}, against the robust "
        f"path's {units.show(robust.equivalent, own, 5)}. It compares worst in scenario “{instance.scenarios[at]}”: "
        f"{units.show(other.costs[at], unit, 5)} against {units.show(robust.costs[at], unit, 5)}."
    )
