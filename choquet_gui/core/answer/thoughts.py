"""A plan in the paper's terms, with the second thoughts on its way."""

from collections.abc import Callable, Sequence

from choquet_gui.core import limits
from choquet_gui.core.analysis import verdicts
from choquet_gui.core.answer import phrases, signs
from choquet_gui.core.answer.model import Answer
from choquet_gui.core.model import events, names
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import show, show_vector
from choquet_gui.core.plans.result import Plan
from choquet_gui.core.plans.second_thoughts import Thought, Verdict, second_thoughts
from choquet_gui.core.plans.sight import Group, event_of

_RULE = (
    "Would someone who thought again keep to the plan? On learning that the scenario lies in E, they update by the "
    "generalised Bayes rule, v(A | E) = v(A ∩ E) / (v(A ∩ E) + 1 − v(A ∪ Eᶜ)), and judge the whole trip's cost anew."
)


def about_the_plan(instance: Instance, plan: Plan, thoughts: Sequence[Thought] | None) -> list[str]:
    """A paragraph for the plan's value, one for the rule, and one for each of the thoughts, if they are known."""
    equivalent = verdicts.headline(instance, plan, digits=5)
    value = f"The plan costs {show_vector(plan.costs or ())}, so its ψ = {show(plan.value or 0)}. {equivalent}."
    if thoughts is None:
        return [value]
    if not thoughts:
        return [value, "Nothing is learned on the way, so there is nothing to think again about."]
    return [value, _RULE, *(_sentence(instance, plan, thought) for thought in thoughts)]


def worked_out(answer: Answer, should_stop: Callable[[], bool] | None = None) -> list[str]:
    """:func:`about_the_plan` for an answer's plan, if it has one. This runs the searches, and raises Cancelled."""
    if answer.plan is None:
        return []
    plan = answer.plan.plan
    return about_the_plan(answer.instance, plan, list(second_thoughts(answer.instance, plan, should_stop)))


def _event(instance: Instance, group: Group) -> str:
    return events.show(event_of(group), names.scenario_titles(instance))


def _sentence(instance: Instance, plan: Plan, thought: Thought) -> str:
    assert plan.routes is not None
    so_far = plan.routes[thought.group[0]][: thought.lesson.steps]
    where = signs.place(instance, so_far)
    verdict = _verdict(instance, thought, so_far)
    return f"{where[0].upper()}{where[1:]}, with E = {_event(instance, thought.group)}: {verdict}."


def _verdict(instance: Instance, thought: Thought, so_far: list[int]) -> str:
    match thought.verdict:
        case Verdict.KEEPS:
            return "keeps to the plan"
        case Verdict.UNDEFINED:
            event = _event(instance, thought.undefined_for)
            return f"the rule is undefined, since for A = {event}, v(A) = 0 and v(A ∪ Eᶜ) = 1"
        case Verdict.TOO_MANY:
            return f"not worked out, since updated beliefs are tabulated for up to {limits.TABLE_SCENARIOS} scenarios"
        case Verdict.UNSETTLED:
            return "not settled, since the search stopped before it had found a better way or ruled one out"
    assert thought.kept is not None
    assert thought.best is not None
    best, kept = (show(plan.value or 0, 5) for plan in (thought.best, thought.kept))
    instead = _instead(instance, thought, so_far)
    return f"leaves the plan, and would {instead}. Given E, that has ψ = {best}, against the plan's {kept}"


def _instead(instance: Instance, thought: Thought, so_far: list[int]) -> str:
    """Where the better way on first differs from the plan."""
    assert thought.kept is not None
    assert thought.best is not None
    pairs = list(zip(thought.kept.routes or (), thought.best.routes or (), strict=True))
    shared = [_shared_length(kept, best) if kept != best else None for kept, best in pairs]
    first = min(length for length in shared if length is not None)
    best = pairs[shared.index(first)][1]
    before = [*so_far, *best[:first]]
    action = signs.onward(instance, best[first:], before) if best[first:] else "give up"
    routes = zip(thought.group, thought.best.routes or (), strict=True)
    concerned = [scenario for scenario, route in routes if route[: first + 1] == best[: first + 1]]
    if first:
        action += f" {signs.place(instance, before)}"
    if len(concerned) < len(thought.group):
        action += f" {phrases.whenever(instance, concerned)}"
    return action


def _shared_length(route: Sequence[int], other: Sequence[int]) -> int:
    pairs = enumerate(zip(route, other, strict=False))
    return next((index for index, (arc, other_arc) in pairs if arc != other_arc), min(len(route), len(other)))
