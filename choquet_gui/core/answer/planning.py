"""The plan's part of an answer: beside the fixed route, or in its place where there is none."""

import math
from dataclasses import replace

import numpy as np

from choquet_gui.core.analysis import verdicts
from choquet_gui.core.analysis.routes import Route
from choquet_gui.core.answer import assumptions, cautions, headlines, naming, phrases, terms
from choquet_gui.core.answer.directions import NEGLIGIBLE, Directions, Line, directions, spelt_out
from choquet_gui.core.answer.evidence import Planned
from choquet_gui.core.answer.model import Answer, Assumption, Assurance, PlanAnswer
from choquet_gui.core.answer.terms import Terms
from choquet_gui.core.model import delays, precision, units
from choquet_gui.core.model.closures import Cut
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.planning import Planning
from choquet_gui.core.model.settings import Setting
from choquet_gui.core.model.solution import Solution
from choquet_gui.core.plans.result import Plan, keeping_to

_TIE = 1e-9
_QUESTION = "What does a failed trip cost you? The plan then shows how far to try, and where to give up."
_SIGHTS = {
    "closures": "you see a closure only on reaching it, and it lasts the trip",
    "costs": "you see what a road costs only on reaching it, and the scenario lasts the trip",
}


def with_plan(answer: Answer, planned: Planned, cut: Cut | None) -> Answer:
    """An answer for fixed routes, with what the search for a plan has found."""
    instance = answer.instance
    plan = planned.plan
    if plan is None:
        return replace(answer, plan_note=f"No plan could be sought. {planned.refusal}")
    if _strands(instance, plan, cut):
        answer = replace(answer, question=_question(instance, plan))
    if not _is_worth_offering(instance, plan, answer.solution):
        # What is assumed may be why no plan is better, so it must be there to change.
        stated = [] if plan.planning == Planning() else _of_the_traveller(instance, plan)
        note = _why_no_plan(instance, plan, answer.solution)
        return replace(answer, plan_note=note, assumptions=[*answer.assumptions, *stated])

    offered = _offered(instance, plan, answer.solution, planned.stored)
    assumed = _assumptions(instance, plan)
    if answer.solution.arcs is not None:
        return _beside_the_route(answer, offered, assumed)
    given_up = _not_arriving(instance, plan)
    return Answer(
        instance,
        instance,
        answer.solution,
        offered.assurance,
        heading=f"The trip fails {phrases.whenever(instance, given_up)}" if given_up else "",
        cautions=[cautions.about_the_cut(instance, cut)] if cut else answer.cautions,
        assumptions=assumed,
        way=cautions.TURNS_UNCHECKED if instance.network.geographic and not instance.network.turns else "",
        cut_arcs=answer.cut_arcs,
        telling_scenario=answer.telling_scenario,
        plan=offered,
        question=answer.question,
    )


def _beside_the_route(answer: Answer, offered: PlanAnswer, assumed: list[Assumption]) -> Answer:
    kept = [assumption for assumption in answer.assumptions if assumption.setting != Setting.TURNS]
    settings = {assumption.setting for assumption in kept}
    return replace(
        answer,
        plan=offered,
        assurance=Assurance.OUTDONE if answer.assurance == Assurance.PROVED else answer.assurance,
        assumptions=[*kept, *(assumption for assumption in assumed if assumption.setting not in settings)],
        way=f"The fixed route: {answer.way}".strip(),
    )


def _not_arriving(instance: Instance, plan: Plan) -> list[int]:
    """The possible scenarios in which the traveller gives up, or is stranded."""
    return np.flatnonzero(terms.possible(instance) & ~np.array(plan.arrives, dtype=bool)).tolist()


def _strands(instance: Instance, plan: Plan, cut: Cut | None) -> bool:
    if plan.planning.give_up is not None:
        return False
    return cut is not None if plan.status == "unreachable" else bool(plan.routes and _not_arriving(instance, plan))


def _question(instance: Instance, plan: Plan) -> str:
    has_no_way = np.array(plan.informed_costs or 0) == math.inf
    if cut_off := np.flatnonzero(terms.possible(instance) & has_no_way).tolist():
        return f"No plan gets you there {phrases.whenever(instance, cut_off)}. {_QUESTION}"
    if plan.routes:
        return f"You would be stranded {phrases.whenever(instance, _not_arriving(instance, plan))}. {_QUESTION}"
    return f"Whichever way you set off, some scenario strands you. {_QUESTION}"


def _is_worth_offering(instance: Instance, plan: Plan, solution: Solution) -> bool:
    """Whether there is a plan, and it says more than "keep to the fixed route"."""
    if plan.routes is None or plan.value is None:
        return False
    if solution.arcs is None or solution.value is None:
        return True
    gives_up = plan.planning.give_up is not None and not all(plan.arrives or ())
    differs = gives_up or plan.routes != keeping_to(instance, solution.arcs)
    return differs and plan.value <= solution.value * (1 + _TIE)


def _why_no_plan(instance: Instance, plan: Plan, solution: Solution) -> str:
    if plan.status == "limit":
        sought = "a better one than this route" if solution.arcs is not None else "one"
        return f"The search for a plan stopped because {verdicts.why_stopped(plan)}, before it had found {sought}."
    if plan.routes is None or not solution.arcs:
        return ""
    no_gain = f"{_by_your_aim(instance, plan, solution)} changing course on the way would gain nothing."
    return f"{no_gain} {_worth_of_knowing(instance, plan, '')}".strip()


def _by_your_aim(instance: Instance, plan: Plan, solution: Solution) -> str:
    """The opening of a sentence that weighs the plan, with the condition under which its figures hold."""
    if _delayed_in(instance, plan) or delays.delayed(instance, solution.arcs or []).any():
        return f"By your aim, and {headlines.IF_PASSABLE},"
    return "By your aim,"


def _offered(instance: Instance, plan: Plan, solution: Solution, stored: bool) -> PlanAnswer:
    way = directions(instance, plan)
    headline, *details = _figures(instance, plan, way)
    if _delayed_in(instance, plan):
        headline = headlines.if_passable(headline)
    return PlanAnswer(
        plan,
        _assurance(instance, plan, stored),
        title=_title(instance, plan, way),
        headline=headline,
        details=[*details, *_cautions(instance, plan)],
        directions=way,
        worth=" ".join(filter(None, _worth(instance, plan, solution))),
        way=_main_line(instance, plan, way.main),
    )


def _main_line(instance: Instance, plan: Plan, main: Line) -> str:
    """Every street of the likeliest way, and its length."""
    if not any(plan.arrives or ()) or not main.arcs:
        return ""
    when = phrases.when(instance, _likeliest(instance, main.scenarios))
    return f"The plan {when}: {spelt_out(instance, main.arcs)}."


def _likeliest(instance: Instance, scenarios: tuple[int, ...]) -> int:
    return max(scenarios, key=terms.likelihoods(instance).round(9).__getitem__)


def _delayed_in(instance: Instance, plan: Plan) -> list[int]:
    """The scenarios in which the plan passes a closure that counts as a delay."""
    if not len(delays.marked_arcs(instance.network)):
        return []
    routes = enumerate(plan.routes or ())
    return [scenario for scenario, route in routes if delays.delayed(instance, route)[:, scenario].any()]


def _assurance(instance: Instance, plan: Plan, stored: bool) -> Assurance:
    if _delayed_in(instance, plan):
        return Assurance.CLOSED
    if plan.status != "optimal":
        return Assurance.UNPROVED
    return Assurance.STORED if stored else Assurance.PROVED


def _title(instance: Instance, plan: Plan, way: Directions) -> str:
    if not any(plan.arrives or ()):
        return "Do not set out"
    title = naming.title(instance, way.main.arcs)
    arrives = plan.arrives or ()
    has_fallback = any(arrives[turning.line.scenarios[0]] for turning in way.turnings)
    return f"{title}, with a fallback" if has_fallback else title


def _figures(instance: Instance, plan: Plan, way: Directions) -> list[str]:
    """The headline, and then what it leaves out."""
    unit = instance.unit
    arrives = np.array(plan.arrives)
    failure = precision.say(plan.planning.stopping_cost, unit)
    if not arrives.any():
        return [f"By your aim, no way of trying beats a failed trip at {failure}."]
    route = Route("plan", "Plan", [], np.array(plan.costs), plan.value or 0, plan.certainty_equivalent or 0)
    aim = terms.terms_of(instance)
    if aim in (Terms.SURE, Terms.CRITERIA):
        return [headlines.headline(instance, route, some_set_aside=False)]
    outcomes = _outcomes(instance, plan, usual=way.main.scenarios)
    if aim == Terms.USUAL_AND_BAD or (aim == Terms.REGRET and not arrives.all()):
        return [outcomes]
    by_aim = headlines.headline(instance, route, some_set_aside=False)
    if plan.planning.give_up is None or not _not_arriving(instance, plan):
        return [by_aim, outcomes]
    return [outcomes, f"With a failed trip counted as {failure}: {by_aim[0].lower()}{by_aim[1:]}"]


def _outcomes(instance: Instance, plan: Plan, usual: tuple[int, ...]) -> str:
    """The cost on the main line, the worst of those that arrive, and where the trip fails."""
    unit = instance.unit
    costs = np.array(plan.costs)
    likeliest = _likeliest(instance, usual)
    worst = int(np.where(terms.possible(instance) & np.array(plan.arrives), costs, -1).argmax())
    shown = [likeliest]
    if precision.say(costs[worst], unit) != precision.say(costs[likeliest], unit) and costs[worst] > costs[likeliest]:
        shown.append(worst)
    parts = [f"{precision.say(costs[scenario], unit)} {phrases.when(instance, scenario)}" for scenario in shown]
    sentence = ", ".join(parts) if unit else f"Costs {', '.join(parts)}"
    if failing := _not_arriving(instance, plan):
        verb = "you are stranded" if plan.planning.give_up is None else "you give up"
        return f"{sentence}; {phrases.whenever(instance, failing)} {verb}."
    return f"{sentence}." if len(shown) > 1 else f"{sentence}, and no more in any scenario that you think possible."


def _cautions(instance: Instance, plan: Plan) -> list[str]:
    sentences = []
    if delayed := _delayed_in(instance, plan):
        when = phrases.whenever(instance, delayed)
        sentences.append(f"The plan passes closed roads {when}. They count as delays, but are still closed.")
    for route in dict.fromkeys(map(tuple, plan.routes or ())):
        sentences += cautions.about_limited_streets(instance, route)
    if plan.status != "optimal":
        sentences.append(cautions.about_the_stop(instance, plan))
    return list(dict.fromkeys(sentences))


def _worth(instance: Instance, plan: Plan, solution: Solution) -> list[str]:
    """What the freedom to adapt is worth, and what knowing the scenario would be worth on top."""
    opening = _by_your_aim(instance, plan, solution)
    if solution.certainty_equivalent is None:
        knowing = _worth_of_knowing(instance, plan, "")
        return [knowing and f"{opening} {knowing[0].lower()}{knowing[1:]}"]
    gain = _difference(solution.certainty_equivalent, plan.certainty_equivalent or 0)
    if not gain:
        adapting = f"{opening} the plan is only as good as the fixed route{_hidden_saving(instance, plan, solution)}."
        return [adapting, _worth_of_knowing(instance, plan, "")]
    amount = precision.say(gain, instance.outcome_unit)
    adapting = f"{opening} being free to change course is worth {amount} against the fixed route."
    return [adapting, _worth_of_knowing(instance, plan, "another ")]


def _hidden_saving(instance: Instance, plan: Plan, solution: Solution) -> str:
    """A clause on what the plan saves in the usual scenario, which an aim such as the worst case does not count."""
    if plan.costs is None or solution.costs is None or not plan.arrives:
        return ""
    usual = terms.usual_scenario(instance)
    unit = instance.outcome_unit
    saving = precision.gap(plan.costs[usual], solution.costs[usual], unit)
    if not plan.arrives[usual] or not 0 < saving < math.inf:
        return ""
    less = phrases.vocabulary(unit).less
    return f", though it is {precision.say(saving, unit)} {less} {phrases.when(instance, usual)}"


def _worth_of_knowing(instance: Instance, plan: Plan, another: str) -> str:
    if plan.informed_costs is None or len(instance.scenarios) == 1:
        return ""
    costs = np.array(plan.informed_costs)
    informed = Solution.scored([], [], costs, instance.capacity, instance.disutility, instance.outcomes(costs))
    gain = _difference(plan.certainty_equivalent or 0, informed.certainty_equivalent or 0)
    if not gain:
        return "Knowing the scenario before leaving would be worth nothing more."
    if gain < NEGLIGIBLE * (plan.certainty_equivalent or 0):
        return "Knowing the scenario before leaving would be worth next to nothing."
    return f"Knowing the scenario before leaving would be worth {another}{precision.say(gain, instance.outcome_unit)}."


def _difference(greater: float, less: float) -> float:
    return greater - less if greater - less > _TIE * greater else 0.0


def _assumptions(instance: Instance, plan: Plan) -> list[Assumption]:
    arcs = sorted({arc for scenario in _delayed_in(instance, plan) for arc in (plan.routes or ())[scenario]})
    route = Route("plan", "Plan", arcs, np.array(plan.costs), 0, 0)
    return [*assumptions.assumptions(instance, route, of_a_plan=True), *_of_the_traveller(instance, plan)]


def _of_the_traveller(instance: Instance, plan: Plan) -> list[Assumption]:
    assumed = [Assumption(_SIGHTS[plan.planning.sees], Setting.SIGHT)]
    if plan.planning.give_up is not None:
        cost = units.show(plan.planning.give_up, instance.unit)
        assumed.append(
            Assumption(f"a failed trip costs you {cost}, on top of what you have spent", Setting.FAILED_TRIP)
        )
    return assumed
