"""Putting an answer together. This runs no search, so the window can show it at once."""

from dataclasses import replace

import numpy as np

from choquet_gui.core.analysis import itinerary, verdicts
from choquet_gui.core.analysis.routes import Route
from choquet_gui.core.answer import assumptions, cautions, evidence, headlines, naming, phrases, planning, rivals
from choquet_gui.core.answer.evidence import Evidence, Fallback
from choquet_gui.core.answer.model import Answer, Assumption, Assurance
from choquet_gui.core.model import delays, precision
from choquet_gui.core.model.closures import Cut
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.settings import Setting
from choquet_gui.core.model.solution import Solution

_MOST_NODES_NAMED = 14


def compose(instance: Instance, solution: Solution, gathered: Evidence, stored: bool = False) -> Answer:
    """``stored`` marks a solution from a file, whose optimality is taken on trust."""
    answer = _for_fixed_routes(instance, solution, gathered, stored)
    return planning.with_plan(answer, gathered.planned, gathered.cut) if gathered.planned else answer


def _for_fixed_routes(instance: Instance, solution: Solution, gathered: Evidence, stored: bool) -> Answer:
    if solution.arcs is not None:
        answer = _with_route(instance, instance, solution, gathered)
        if stored and answer.assurance == Assurance.PROVED:
            return replace(answer, assurance=Assurance.STORED)
        return answer
    if gathered.fallback:
        return _for_the_other_scenarios(instance, solution, gathered, gathered.fallback)
    return _without_route(instance, solution, gathered)


def _without_route(instance: Instance, solution: Solution, gathered: Evidence) -> Answer:
    answer = Answer(instance, instance, solution, Assurance.NO_ROUTE)
    if solution.status != "unreachable":
        return replace(answer, heading="No route yet", cautions=[cautions.about_the_stop(instance, solution)])
    if cut := gathered.cut:
        reason = cautions.about_the_cut(instance, cut)
        return replace(
            answer,
            heading="No open route",
            cautions=[reason],
            cut_arcs=cut.arcs,
            telling_scenario=_with_hazard(instance, cut.scenarios),
        )
    reason = "No open road leads from the start to a goal. Check the one-way streets, or move one of them."
    return replace(answer, heading="No route", cautions=[reason])


def _for_the_other_scenarios(instance: Instance, solution: Solution, gathered: Evidence, fallback: Fallback) -> Answer:
    judged = evidence.without(instance, fallback.left_out)
    answer = _with_route(instance, judged, fallback.solution, gathered)
    nouns = [phrases.noun(instance, scenario) for scenario in fallback.left_out]
    set_aside = phrases.listed(nouns) if len(nouns) <= 3 else f"the {len(nouns):,} scenarios that close it"
    assumed = [Assumption(f"you do not travel {phrases.whenever(instance, fallback.left_out)}", Setting.SCENARIOS)]
    for assumption in answer.assumptions:
        if assumption.setting == Setting.LIKELIHOOD:
            assumed.append(assumption._replace(text=f"on the other days, {assumption.text}"))
        elif assumption.setting != Setting.SCENARIOS:
            assumed.append(assumption)
    best = "the best" if fallback.solution.status == "optimal" else "the best found"
    return replace(
        answer,
        solution=solution,
        assurance=Assurance.PARTIAL,
        title=f"On other days, {answer.title[0].lower()}{answer.title[1:]}",
        cautions=[*answer.cautions, f"This is {best} route with {set_aside} set aside."],
        assumptions=assumed,
    )


def _with_route(instance: Instance, judged: Instance, solution: Solution, gathered: Evidence) -> Answer:
    """The sentences are about the ``judged`` scenarios. The closures, the streets and the costs are about all."""
    arcs = solution.arcs
    assert arcs is not None
    route = Route.robust(judged, solution)
    some_set_aside = judged is not instance
    closed = delays.closed(instance, arcs)
    closed_arcs = np.array(arcs, dtype=np.int64)[closed.any(axis=1)].tolist()
    closing = np.flatnonzero(closed.any(axis=0)).tolist()
    heading = _heading(instance, arcs, closing)
    streets = itinerary.stretches(instance, arcs)
    why = rivals.why(judged, route, gathered.candidates)

    rival_closing = delays.closing(instance, why.rival.arcs if why.rival else [])
    avoided = [scenario for scenario in np.flatnonzero(rival_closing).tolist() if scenario not in closing]

    return Answer(
        instance,
        judged,
        solution,
        _assurance(solution, is_closed=bool(heading)),
        heading=heading,
        cautions=_cautions(instance, judged, solution, gathered.cut, [] if streets else closed_arcs),
        route=_over_all_scenarios(instance, route),
        title=naming.title(instance, arcs),
        headline=headlines.headline(judged, route, some_set_aside) if arcs else "",
        details=[*headlines.details(judged, route, some_set_aside), *_tie(solution, why)] if arcs else [],
        rival=why.rival and _over_all_scenarios(instance, why.rival),
        why=why.sentence,
        assumptions=assumptions.assumptions(judged, route) if arcs else [],
        streets=streets,
        way=_way(instance, arcs, has_streets=bool(streets)),
        closed_arcs=closed_arcs,
        cut_arcs=gathered.cut.arcs if gathered.cut else None,
        telling_scenario=_with_hazard(instance, [*avoided, *closing, *range(len(instance.scenarios))]),
    )


def _heading(instance: Instance, arcs: list[int], closing: list[int]) -> str:
    """Nothing, if the route is always open."""
    if closing:
        return f"Impassable {phrases.whenever(instance, closing)}"
    if count := cautions.closed_days_held_out(instance, arcs):
        return f"Impassable in {count:,} of the {phrases.counted(len(instance.held_out), 'scenario')} held out"
    return ""


def _cautions(
    instance: Instance, judged: Instance, solution: Solution, cut: Cut | None, to_name: list[int]
) -> list[str]:
    """``to_name`` are the closed arcs, where no list of streets shows them."""
    arcs = solution.arcs or []
    sentences = []
    if cut:
        sentences.append(cautions.about_the_cut(instance, cut))
    if closed := cautions.about_closed_sections(instance, arcs):
        sentences.append(closed)
    if to_name:
        sentences.append(cautions.where_closed(instance, to_name))
    if delays.delayed(judged, arcs).any():
        sentences.append("The figures count those as delays, but the roads are still closed.")
    sentences += cautions.about_limited_streets(instance, arcs)
    if solution.status != "optimal":
        sentences.append(cautions.about_the_stop(judged, solution))
    return sentences


def _with_hazard(instance: Instance, scenarios: list[int]) -> int | None:
    """The first of some scenarios that has a picture."""
    return next((scenario for scenario in scenarios if instance.scenarios[scenario] in instance.underlays), None)


def _assurance(solution: Solution, is_closed: bool) -> Assurance:
    if is_closed:
        return Assurance.CLOSED
    return Assurance.PROVED if solution.status == "optimal" else Assurance.UNPROVED


def _over_all_scenarios(instance: Instance, route: Route) -> Route:
    return replace(route, costs=instance.path_costs(route.arcs))


def _tie(solution: Solution, why: rivals.Why) -> list[str]:
    rival_ties = why.rival is not None and np.isclose(why.rival.value, solution.value or 0, rtol=1e-9, atol=0)
    if rival_ties or not verdicts.tie_text(solution):
        return []
    return ["By your aim, it is not the only best route."]


def _way(instance: Instance, arcs: list[int], has_streets: bool) -> str:
    metres = itinerary.metres(instance, arcs)
    if not arcs:
        return ""
    sentences = []
    if not has_streets and (metres is None or naming.landmarks(instance, arcs)):
        nodes = instance.network.ids[instance.path_nodes(arcs)].tolist()
        sentences.append(verdicts.route_text(nodes, _MOST_NODES_NAMED))
    if metres is not None:
        sentences.append(f"{precision.say(metres, 'm')} in all.")
        if not instance.network.turns:
            sentences[-1] += f" {cautions.TURNS_UNCHECKED}"
    return "\n".join(sentences)
