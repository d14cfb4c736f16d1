"""What “Help me choose” says about where an interview stands."""

import math

import numpy as np

from choquet_gui.core.analysis import aims
from choquet_gui.core.analysis.routes import Route
from choquet_gui.core.answer import assumptions, phrases, terms
from choquet_gui.core.model import delays, precision, scenarios
from choquet_gui.core.model.settings import Setting
from choquet_gui.core.model.values import show
from choquet_gui.widgets.state.interviewing import Standing

VERY_LIKELY = 0.95
PROBABLY = 0.75


def how_sure(confidence: float) -> str:
    """The estimate, rounded down to a figure that claims no more precision than it has.

    >>> how_sure(0.999), how_sure(0.83), how_sure(0.04)
    ('over 95 % sure', 'about 80 % sure', 'under 10 % sure')
    """
    if confidence >= VERY_LIKELY:
        return f"over {precision.percent(VERY_LIKELY)} sure"
    tens = math.floor(10 * confidence)
    return f"about {10 * tens} % sure" if tens else "under 10 % sure"


def verdict(standing: Standing) -> str:
    """How far the recommended route can be trusted."""
    confidence = standing.confidence
    if confidence is None:
        among = "" if standing.complete else " among those found so far"
        if standing.regret:
            return f"If your answers hold, you lose at most {_loss(standing)} against your best route{among}."
        return f"If your answers hold, this is certainly your best route{among}."
    if confidence >= VERY_LIKELY:
        claim = "Very likely your best route"
    elif confidence >= PROBABLY:
        claim = "Probably your best route"
    else:
        claim = "Only a guess at your best route"
    return f"{claim} (an estimate: {how_sure(confidence)})."


def progress(standing: Standing) -> str:
    """How the interview is getting on, without a hint at which of the two routes it favours."""
    if standing.confidence is None:
        among = "" if standing.complete else " of the routes found so far"
        return f"If you stop now, you lose at most {_loss(standing)} against the best{among}."
    if not standing.replies:
        return "Go by your first feeling. A slip now and then does little harm."
    return f"So far: {how_sure(standing.confidence)} of your best route (an estimate)."


def _loss(standing: Standing) -> str:
    if standing.loss is None:
        return f"{show(standing.regret, 3)} of ψ"
    return precision.say(standing.loss, standing.instance.outcome_unit, up=True)


def about_the_question(standing: Standing) -> list[str]:
    """Why a question comes again, and where its routes are closed."""
    question = standing.question
    assert question is not None
    sentences = []
    earlier = [position for position, reply in enumerate(standing.replies) if question.repeats(reply)]
    if doubted := [position for position in earlier if position in standing.conflict]:
        sentences.append(f"You have seen these two before, but answer {doubted[-1] + 1} may have been a slip.")
    elif earlier:
        sentences.append("You have seen these two before. They come again, to be sure.")
    for name, arcs in (("A", question.first_arcs), ("B", question.second_arcs)):
        if closing := np.flatnonzero(delays.closing(standing.instance, arcs)).tolist():
            sentences.append(f"Route {name} is closed {phrases.whenever(standing.instance, closing)}.")
    return sentences


def about_the_person(standing: Standing) -> str:
    assert standing.ending is not None
    if standing.ending.trade_off:
        return standing.ending.trade_off
    if standing.replies or standing.question:
        return "Your answers do not yet show what you would give to be safer."
    return "There is nothing to ask: how cautious you are makes little or no difference on this trip."


def assumed(standing: Standing) -> list[str]:
    """What becomes of the document's chances, and which routes are left out."""
    instance = standing.instance
    sentences = []
    if standing.has_chances and not standing.keeps_chances:
        sentences.append("The chances that you gave are set aside. Using the route replaces them.")
    elif standing.has_chances:
        sentences.append(f"The chances that you gave are kept{_chances(standing)}. Only your caution is learnt.")
        if standing.ending and instance.capacity.kind == "intervals" and standing.ending.capacity != instance.capacity:
            sentences.append("Using this route narrows your ranges to chances that lie within them.")
    elif len(instance.scenarios) > scenarios.FEW:
        sentences.append("All scenarios count as equally likely. Only your caution is learnt.")
    else:
        sentences.append("No chances of your own are set, so your answers also show how much each scenario counts.")
    if len(instance.network.closures):
        sentences.append("Routes that a possible scenario closes take no part.")
    return sentences


def _chances(standing: Standing) -> str:
    """Such as ": a flood 1 day in 10". Nothing where the scenarios are not named one by one."""
    if len(standing.instance.scenarios) > scenarios.FEW or standing.instance.measure.scales:
        return ""
    route = Route.of(standing.instance, "robust", "", standing.best.arcs or [])
    assumed = assumptions.assumptions(standing.instance, route)
    return "".join(f": {assumption.text}" for assumption in assumed if assumption.setting == Setting.LIKELIHOOD)


def doubts(standing: Standing) -> str:
    """The answers or the chances that are not believed. Nothing if there are none."""
    if standing.contradicts_chances:
        sentence = "Your answers do not fit the chances that you gave. Change them, or untick “Keep my chances”."
        if terms.is_linear(standing.instance.disutility):
            return sentence
        return f"{sentence} If you are not cautious at all, choose the aim “{aims.AIMS['average'].title}”."
    if not standing.conflict:
        return ""
    numbers = phrases.listed([str(position + 1) for position in standing.conflict])
    several = len(standing.conflict) > 1
    if standing.confidence is None:
        what = f"answers {numbers} together, so the last" if several else f"answer {numbers}, so it"
        return f"No beliefs explain {what} is set aside. Reverse or drop one."
    if not several:
        return f"Answer {numbers} looks like a slip. That is allowed for."
    return f"Answers {numbers} look like slips. That is allowed for."


def mathematics(standing: Standing) -> str:
    sentences = [f"Considered: {standing.family}."]
    if standing.confidence is None:
        sentences.append(f"The minimax regret is {show(standing.regret, 3)} in ψ.")
    else:
        chance = precision.percent(min(standing.confidence, 0.999))
        sentences.append(f"The estimated chance that the route's ψ is within 1 % of your optimum is {chance}.")
    if not standing.complete:
        sentences.append(
            "The routes compared are those found by solving for some of those beliefs; the network has others."
        )
    return " ".join(sentences)
