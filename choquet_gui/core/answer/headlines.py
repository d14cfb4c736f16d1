"""How long a route takes, in the terms of the aim."""

import math

import numpy as np

from choquet_gui.core.analysis.distributions import Distribution
from choquet_gui.core.analysis.routes import Route
from choquet_gui.core.answer import cautions, phrases, terms
from choquet_gui.core.answer.terms import Terms
from choquet_gui.core.model import delays, names, precision
from choquet_gui.core.model.capacity_odds import Cvar, Quantile
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.units import SECONDS
from choquet_gui.core.model.values import Floats, real

IF_PASSABLE = "if closed roads can be passed"
_MOST_CRITERIA = 6
_TAILS = {0.5: "half", 0.25: "quarter", 0.2: "fifth", 0.1: "tenth", 0.05: "twentieth"}


def headline(instance: Instance, route: Route, some_set_aside: bool) -> str:
    """With ``some_set_aside``, the instance lacks scenarios that the user's document has."""
    sentence = _in_the_aims_terms(instance, route, some_set_aside)
    if delays.delayed(instance, route.arcs).any():
        return if_passable(sentence)
    return sentence


def if_passable(sentence: str) -> str:
    """A sentence whose figures count closures as delays, with that condition named."""
    return f"{sentence.removesuffix('.')}, {IF_PASSABLE}."


def _every_scenario(instance: Instance, some_set_aside: bool) -> str:
    scenarios = "every other scenario" if some_set_aside else "every scenario"
    return scenarios if terms.possible(instance).all() else f"{scenarios} that you think possible"


def _in_the_aims_terms(instance: Instance, route: Route, some_set_aside: bool) -> str:
    unit = instance.unit
    figure = precision.say(route.equivalent, unit)
    at_most = precision.say(route.equivalent, unit, up=True)
    match terms.terms_of(instance):
        case Terms.SURE if some_set_aside:
            return f"{_opening(unit, _cost_in(instance, route.costs, 0))}."
        case Terms.SURE:
            return f"It {phrases.vocabulary(unit).takes} {precision.say(route.costs[0], unit)}."
        case Terms.CRITERIA:
            return _criteria(instance, route.costs) + "."
        case Terms.MEAN:
            return f"{_opening(unit, figure)} on average."
        case Terms.PERCENTILE:
            outcome = "you are in time" if unit in SECONDS else "that is enough"
            return f"Allow {at_most}, and {outcome} {precision.days(level(instance))}."
        case Terms.TAIL:
            return f"{_opening(unit, figure)} {over_the_tail(instance)}."
        case Terms.WORST:
            worst = terms.worst_scenario(instance, route.costs)
            return f"{_opening(unit, figure)} at worst, {phrases.when(instance, worst)}."
        case Terms.REGRET if route.equivalent == 0:
            return f"The {phrases.vocabulary(unit).least} route in {_every_scenario(instance, some_set_aside)}."
        case Terms.REGRET:
            return f"Never more than {at_most} behind that day's best route."
    return _usual_and_bad(instance, route, some_set_aside)


def details(instance: Instance, route: Route, some_set_aside: bool) -> list[str]:
    """What the headline leaves out: the usual cost and the bad one, and how the route does on days held out."""
    aim = terms.terms_of(instance)
    sentences = []
    if aim not in (Terms.SURE, Terms.CRITERIA, Terms.USUAL_AND_BAD):
        sentences.append(_usual_and_bad(instance, route, some_set_aside))
    if aim == Terms.CRITERIA and instance.measure.kind == "regret":
        behind = route.costs - instance.origins()
        sentences.append(f"Behind the best route for each: {_criteria(instance, behind.clip(0))}.")
    if instance.held_out:
        sentences.append(_held_out(instance, route))
    return sentences


def level(instance: Instance) -> float:
    assert isinstance(instance.capacity, Quantile)
    return real(instance.capacity.level)


def tail(instance: Instance) -> str:
    """Such as "the worst tenth of days"."""
    assert isinstance(instance.capacity, Cvar)
    share = real(instance.capacity.tail)
    return f"the worst {_TAILS.get(share) or precision.percent(share)} of days"


def over_the_tail(instance: Instance) -> str:
    return f"on average over {tail(instance)}"


def _opening(unit: str, figure: str) -> str:
    """A bare number cannot begin a sentence."""
    return figure if unit else f"Costs {figure}"


def _criteria(instance: Instance, amounts: Floats) -> str:
    titles = names.scenario_titles(instance)
    parts = [f"{title} {precision.say(amount, '')}" for title, amount in zip(titles, amounts.tolist(), strict=True)]
    if len(parts) > _MOST_CRITERIA:
        parts[_MOST_CRITERIA:] = [f"and {len(parts) - _MOST_CRITERIA:,} more"]
    return ", ".join(parts)


def _usual_and_bad(instance: Instance, route: Route, some_set_aside: bool) -> str:
    unit = instance.unit
    costs = route.costs
    possible = terms.possible(instance)
    worst = terms.worst_scenario(instance, costs)
    cheapest = int(np.where(possible, costs, math.inf).argmin())
    if precision.say(costs[cheapest], unit) == precision.say(costs[worst], unit):
        which = _every_scenario(instance, some_set_aside)
        return f"{_opening(unit, precision.say(costs[worst], unit))} in {which}."
    if terms.is_many(instance):
        median = Distribution.of(instance, route.arcs).quantile(0.5)
        typical = "Closed on most days" if median == math.inf else f"Typically {precision.say(median, unit)}"
        return f"{typical}; at worst {_cost_in(instance, costs, worst)}."
    usual = terms.usual_scenario(instance)
    usual_is_bad = precision.say(costs[usual], unit) == precision.say(costs[worst], unit)
    contrast = _cost_in(instance, costs, cheapest if usual_is_bad else worst)
    if costs[usual] == math.inf:
        return f"Closed {phrases.when(instance, usual)}, {contrast}."
    return f"{_opening(unit, _cost_in(instance, costs, usual))}, {contrast}."


def _cost_in(instance: Instance, costs: Floats, scenario: int) -> str:
    return f"{precision.say(costs[scenario], instance.unit)} {phrases.when(instance, scenario)}"


def _held_out(instance: Instance, route: Route) -> str:
    unit = instance.unit
    spread = Distribution.of(instance, route.arcs, held_out=True)
    count = len(instance.held_out)
    opening = f"On the {phrases.counted(count, 'scenario')} held out"
    if closed := cautions.closed_days_held_out(instance, route.arcs):
        return f"{opening}, it is closed in {closed:,}."
    if terms.terms_of(instance) == Terms.PERCENTILE:
        allowed = precision.rounded(route.equivalent, unit, up=True)
        enough = round(spread.within(allowed) * count)
        return f"{opening}, {precision.say(allowed, unit)} is enough in {enough:,}."
    mean = precision.say(spread.mean, unit)
    return f"{opening}: {mean} on average, and {precision.say(spread.quantile(1), unit)} at worst."
