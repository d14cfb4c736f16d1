"""What an answer rests on, defaults above all, each with the place where it is set."""

from collections.abc import Sequence

import numpy as np

from choquet_gui.core.analysis.routes import Route
from choquet_gui.core.answer import headlines, phrases, terms
from choquet_gui.core.answer.model import Assumption
from choquet_gui.core.answer.terms import Terms
from choquet_gui.core.model import chances, delays, names, precision, replies
from choquet_gui.core.model.capacity_kinds import Owa, WorstCase
from choquet_gui.core.model.capacity_odds import Probabilistic
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.settings import Setting
from choquet_gui.core.model.units import SECONDS
from choquet_gui.core.model.values import show

_MOST_NAMED = 3


def assumptions(instance: Instance, route: Route, *, of_a_plan: bool = False) -> list[Assumption]:
    """Each completes "Assumes: …"."""
    aim = terms.terms_of(instance)
    if aim == Terms.SURE:
        assumed = [Assumption("the costs are certain, as there is one scenario", Setting.SCENARIOS)]
    elif aim == Terms.CRITERIA:
        assumed = [Assumption(_scales(instance), Setting.MEASURE), *_attitude_to_criteria(instance)]
    else:
        assumed = [_likelihood(instance, route), *_attitude(instance, aim)]
    if _has_times_from_speeds(instance):
        assumed.append(Assumption("the usual times are for empty roads, with no waiting", Setting.COSTS))
    if replies.is_learnt(instance):
        assumed.append(Assumption("your caution is as estimated from your answers", Setting.AIM))
    if delay := _delay(instance, route.arcs):
        assumed.append(Assumption(delay, Setting.CLOSURE_DELAY))
    if instance.network.turns:
        assumed.append(Assumption(_turns(instance, of_a_plan), Setting.TURNS))
    if instance.held_out:
        held_out = phrases.counted(len(instance.held_out), "more scenario")
        assumed.append(Assumption(f"{held_out} held out of the choice", Setting.HELD_OUT))
    if not instance.unit and aim != Terms.CRITERIA:
        assumed.append(Assumption("costs without a unit", Setting.UNIT))
    return assumed


def _has_times_from_speeds(instance: Instance) -> bool:
    """OpenStreetMap has no travel times. Every import of its data works them out from lengths and speeds."""
    return "OpenStreetMap" in instance.credit and instance.scenarios[0] == "travel_time" and instance.unit in SECONDS


def _likelihood(instance: Instance, route: Route) -> Assumption:
    capacity = instance.capacity
    count = capacity.size
    if isinstance(capacity, WorstCase):
        return Assumption(f"any of the {count:,} scenarios may come, and no other", Setting.SCENARIOS)
    if isinstance(capacity, Owa):
        return Assumption(f"the {count:,} scenarios count by how bad they are, not by how likely", Setting.CAUTION)
    is_even = isinstance(capacity, Probabilistic) and np.ptp(capacity.p) < 1e-9
    is_default = is_even and not chances.stated(instance).any()
    if terms.is_many(instance):
        how = "all equally likely (the default)" if is_default else "weighed as you set them"
        return Assumption(f"your day is like one of these {count:,} scenarios, {how}", Setting.LIKELIHOOD)
    unusual = _unusual(instance, route)
    named = unusual[:_MOST_NAMED]
    parts = []
    for scenario in named:
        mark = " (the default)" if not is_default and chances.is_default(instance, scenario) else ""
        parts.append(f"{phrases.noun(instance, scenario)} {_chance(instance, scenario)}{mark}")
    if len(unusual) > _MOST_NAMED:
        parts.append("…")
    text = ", ".join(parts)
    if is_default:
        text += " (equal chances, the default)"
    return Assumption(text, Setting.LIKELIHOOD, instance.scenarios[named[0]])


def _unusual(instance: Instance, route: Route) -> list[int]:
    """The scenarios other than the usual one, with the route's dearest first."""
    usual = terms.usual_scenario(instance)
    return [scenario for scenario in np.argsort(-route.costs, kind="stable").tolist() if scenario != usual]


def _chance(instance: Instance, scenario: int) -> str:
    """Without probabilities, the range between the scenario's belief and its plausibility."""
    if chances.unknown(instance)[scenario]:
        return "on an unknown share of days"
    capacity = instance.capacity
    if isinstance(capacity, Probabilistic):
        return precision.days(float(capacity.p[scenario]))
    bounds = np.array([capacity.least_probabilities()[scenario], capacity.singles()[scenario]])
    low, high = np.sort(bounds.round(12).clip(0, 1)).tolist()
    if low == high:
        return precision.days(high)
    return f"on {precision.percent(low).removesuffix(' %')} to {precision.percent(high)} of days"


def _attitude(instance: Instance, aim: Terms) -> list[Assumption]:
    match aim:
        case Terms.MEAN:
            return [Assumption("only the average matters to you", Setting.AIM)]
        case Terms.PERCENTILE:
            return [Assumption(_tolerance(instance), Setting.AIM)]
        case Terms.TAIL:
            return [Assumption(f"only {headlines.tail(instance)} matters to you", Setting.AIM)]
        case Terms.WORST:
            return [Assumption("only the worst case matters to you", Setting.AIM)]
        case Terms.REGRET:
            return [Assumption("you mind most being far behind the day's best route", Setting.AIM)]
    assumed = _temperament(instance)
    if instance.measure.kind == "regret":
        assumed.append(Assumption("a route is judged by how far it is behind the day's best", Setting.MEASURE))
    return assumed


def _tolerance(instance: Instance) -> str:
    level = headlines.level(instance)
    if level == 1:
        return "only the worst case matters to you"
    mishap = "being late" if instance.unit in SECONDS else "a higher cost"
    return f"you accept {mishap} {precision.days(1 - level)}"


def _temperament(instance: Instance) -> list[Assumption]:
    capacity = instance.capacity
    w = instance.disutility
    if capacity.concave and w.convex:
        if terms.is_linear(w) and _is_a_probability(instance):
            return [Assumption("only the average matters to you", Setting.AIM)]
        return [Assumption("you are cautious, so bad days count for more", Setting.AIM)]
    assumed = []
    if not capacity.concave:
        assumed.append(Assumption("your beliefs are partly hopeful", Setting.CAUTION))
    elif not _is_a_probability(instance):
        assumed.append(Assumption("your beliefs are cautious", Setting.CAUTION))
    if not w.convex:
        assumed.append(Assumption("you would gamble on a good day", Setting.DISUTILITY))
    elif not terms.is_linear(w):
        assumed.append(Assumption("one long delay is worse than two short ones", Setting.DISUTILITY))
    return assumed


def _is_a_probability(instance: Instance) -> bool:
    """For a concave capacity, whose single scenarios otherwise add up to more than 1."""
    return bool(instance.capacity.singles().sum() <= 1 + 1e-9)


def _scales(instance: Instance) -> str:
    titles = names.scenario_titles(instance)
    if len(titles) > _MOST_NAMED + 1:
        return f"each of the {len(titles):,} criteria counts on the scale that you set"
    amounts = [f"{show(scale)} in “{title}”" for title, scale in zip(titles, instance.measure.scales, strict=True)]
    return f"{phrases.listed(amounts)} matter equally"


def _attitude_to_criteria(instance: Instance) -> list[Assumption]:
    if not isinstance(instance.capacity, WorstCase):
        return [Assumption("the criteria are weighed as you set them", Setting.LIKELIHOOD)]
    if instance.measure.kind == "regret":
        return [Assumption("you mind most the criterion that falls furthest behind its best", Setting.AIM)]
    return [Assumption("only the worst criterion matters to you", Setting.AIM)]


def _turns(instance: Instance, of_a_plan: bool) -> str:
    turns = instance.network.turns
    if turns.u_turns:
        return "you obey turn bans, but may turn round at a closure" if of_a_plan else "you obey turn bans"
    places = "dead ends or closures" if of_a_plan else "dead ends"
    if turns.banned:
        return f"you obey turn bans, and U-turn only at {places}"
    return f"you turn round only at {places}, and no other turn is banned"


def _delay(instance: Instance, arcs: Sequence[int]) -> str:
    """What the route's closed arcs are charged, if they count as a delay."""
    delayed = delays.delayed(instance, arcs)
    if not delayed.any():
        return ""
    costs = instance.network.costs[list(arcs)]
    usual = np.where(delayed, np.inf, costs).min(axis=1, keepdims=True)
    extra = (costs - np.nan_to_num(usual, posinf=0))[delayed]
    amounts = {precision.say(amount, instance.unit) for amount in extra.clip(0).tolist()}
    price = f"{amounts.pop()} more" if len(amounts) == 1 else "a delay"
    return f"each closed section can be passed, for {price}"
