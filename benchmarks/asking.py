"""Interviews of simulated people: how often they end on the right route, how sure they claim to be, and the waits."""

import itertools
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from benchmarks import common, days, people
from benchmarks.people import Erring, Kind
from benchmarks.runs import trips
from choquet_gui import core

_PEOPLE = 100
_TRIPS = 20
_SLIPS = 0.1
"""What the forgiving interview is told, as in the window, whatever a person's true rate."""
_MOST_ANSWERS = 20
_NEAR_ENOUGH = 1.01
_PATIENCE = 0.5
_ONE_IN_TEN = people.flipping(0.1)


class Outcome(NamedTuple):
    """How an interview ended. ``right`` means within 1 % of the person's optimal ψ. ``waits`` are in seconds."""

    right: bool
    right_at_first: bool
    confidence: float | None
    answers: int
    waits: list[float]


def converse(known: core.Instance, hidden: core.Instance, slips: float, erring: Erring, seed: int) -> Outcome:
    """Interview the person of the ``hidden`` instance, when only the ``known`` one is given."""
    random = np.random.default_rng([seed, 1])
    good_enough = _NEAR_ENOUGH * (core.solve(hidden, time_limit=5).value or 0)
    began = time.perf_counter()
    interview = core.Interview(known, slips=slips)
    right_at_first = hidden.value(interview.best.costs or ()) <= good_enough
    waits = [time.perf_counter() - began]
    while (question := interview.question()) and len(interview.answers) < _MOST_ANSWERS:
        interview.answer(people.reply(hidden, question, erring, random))
        waits.append(common.timed(interview.question).seconds)
    right = hidden.value(interview.best.costs or ()) <= good_enough
    return Outcome(right, right_at_first, interview.confidence, len(interview.answers), waits)


def _without_chances(instance: core.Instance, seed: int = 0) -> core.Instance:
    return replace(instance, capacity=core.Capacity.from_dict({"kind": "worst_case"}, instance.scenarios))


def _with_own_chances(instance: core.Instance, seed: int) -> core.Instance:
    return people.person(instance, seed, people.neutral)


def _with_other_chances(instance: core.Instance, seed: int) -> core.Instance:
    return people.person(instance, seed + _PEOPLE, people.neutral)


class Group(NamedTuple):
    """People on 6 × 6 grids. ``document`` makes what the interview is given, from a grid and its person's seed."""

    kind: Kind = people.any_concave
    erring: Erring = _ONE_IN_TEN
    scenarios: int = 4
    document: Callable[[core.Instance, int], core.Instance] = _without_chances

    def outcomes(self, first_seed: int, slips: float = _SLIPS) -> list[Outcome]:
        outcomes = []
        for seed in range(first_seed, first_seed + _PEOPLE):
            grid = core.generate("grid", 6, scenarios=self.scenarios, seed=seed)
            hidden = people.person(grid, seed, self.kind)
            outcomes.append(converse(self.document(grid, seed), hidden, slips, self.erring, seed))
        return outcomes


_FLIPPED = {"None": 0, "1 in 10": 0.1, "1 in 5": 0.2}
_UNLIKE = {
    "Nearly neutral, with lopsided probabilities": Group(people.near_neutral),
    "Nearly worst-case": Group(people.near_worst_case),
    "CVaR with a thin tail": Group(people.tail_mean),
    "Sparse plausibilities": Group(people.sparse_plausibility),
    "Ranges of probabilities": Group(people.ranges),
    "Entropies of correlated variables": Group(people.entropy),
    "Slips mostly on close calls": Group(erring=people.on_close_calls),
    "Eight scenarios": Group(scenarios=8),
    "Their own chances given": Group(people.power_of_chances, document=_with_own_chances),
}
_WRONG_CHANCES = Group(people.power_of_chances, document=_with_other_chances)


def _right(outcomes: list[Outcome]) -> int:
    return sum(outcome.right for outcome in outcomes)


def _claimed(outcomes: list[Outcome]) -> str:
    return f"{100 * np.mean([outcome.confidence or 0 for outcome in outcomes]):.0f} %"


def _cells(outcomes: list[Outcome]) -> list[object]:
    """Under ``_HEADER``."""
    median_answers = np.median([outcome.answers for outcome in outcomes])
    right_at_first = sum(outcome.right_at_first for outcome in outcomes)
    return [right_at_first, _right(outcomes), _claimed(outcomes), f"{median_answers:g}"]


_HEADER = "With no question", "Forgiving", "Its mean confidence", "Its questions, median"


def _flipped_rows(seed: int, forgiven: list[Outcome]) -> Iterator[list[object]]:
    for title, share in _FLIPPED.items():
        group = Group(erring=people.flipping(share))
        outcomes = group.outcomes(seed)
        forgiven += outcomes
        yield [title, _right(group.outcomes(seed, slips=0)), *_cells(outcomes)]


def _unlike_rows(seed: int, forgiven: list[Outcome]) -> Iterator[list[object]]:
    for title, group in _UNLIKE.items():
        outcomes = group.outcomes(seed)
        forgiven += outcomes
        yield [title, *_cells(outcomes)]
    yield ["Chances given that are not theirs", *_cells(_WRONG_CHANCES.outcomes(seed))]


def _calibration_rows(outcomes: list[Outcome]) -> Iterator[list[object]]:
    for low, high in itertools.pairwise([0, 0.5, 0.75, 0.95, np.inf]):
        if band := [outcome for outcome in outcomes if low <= (outcome.confidence or 0) < high]:
            title = f"{100 * low:.0f} to {100 * min(high, 1):.0f} %"
            yield [title, len(band), _claimed(band), f"{100 * _right(band) / len(band):.0f} %"]


def _proof_row(first_seed: int) -> list[object]:
    """The trusting interview of people who never slip, carried on to its end."""
    right_after_six = 0
    answer_counts = []
    for seed in range(first_seed, first_seed + _PEOPLE):
        hidden = people.person(core.generate("grid", 6, scenarios=4, seed=seed), seed)
        interview = core.Interview(hidden)
        early_costs = interview.best.costs
        while question := interview.question():
            interview.answer(people.reply(hidden, question, people.flipping(0), np.random.default_rng(seed)))
            if len(interview.answers) <= 6:
                early_costs = interview.best.costs
        right_after_six += hidden.value(early_costs or ()) <= _NEAR_ENOUGH * (core.solve(hidden).value or 0)
        answer_counts.append(len(interview.answers))
    return [right_after_six, f"{np.median(answer_counts):g}"]


def simulated(seed: int) -> None:
    """Each count is of the people who end within 1 % of their optimal ψ."""
    forgiven: list[Outcome] = []
    common.table(["Answers flipped", "Trusting", *_HEADER], _flipped_rows(seed, forgiven))
    common.table(["People", *_HEADER], _unlike_rows(seed, forgiven))
    common.table(["Confidence at the end", "Interviews", "Mean confidence", "Right"], _calibration_rows(forgiven))
    common.table(["Trusting, with no slips: right after 6 answers", "Answers to a proof, median"], [_proof_row(seed)])


def _with_closures(city: core.Instance, random: np.random.Generator) -> core.Instance:
    """One arc in a hundred is closed, each in one scenario."""
    costs = city.network.costs.copy()
    arcs = random.choice(len(costs), len(costs) // 100, replace=False)
    costs[arcs, random.integers(costs.shape[1], size=len(arcs))] = np.inf
    return replace(city, network=replace(city.network, costs=costs)).indexed()


def _with_bans(city: core.Instance, random: np.random.Generator) -> core.Instance:
    """One arc in twenty has a banned turn after it, and U-turns are banned."""
    network = city.network
    banned = []
    for arc in random.choice(network.arc_count, network.arc_count // 20, replace=False).tolist():
        onward = np.flatnonzero(network.tails == network.heads[arc])
        if len(onward) > 1:
            banned.append([arc, int(random.choice(onward))])
    return core.Instance.from_dict(city.to_dict() | {"version": 3, "turns": {"banned": banned, "u_turns": False}})


def _wait_row(title: str, city: core.Instance, seed: int, slips: float = _SLIPS) -> list[object]:
    kind = people.any_concave if len(city.scenarios) <= 12 else people.cautious_about_days
    outcomes = []
    units = []
    for offset, trip in enumerate(trips(_without_chances(city), _TRIPS, seed)):
        hidden = people.person(trip, seed + offset, kind)
        if core.solve(hidden, time_limit=1).arcs is not None:
            outcomes.append(converse(trip, hidden, slips, people.flipping(slips), seed + offset))
            units.append(common.unit(trip))
    first = [1000 * outcome.waits[0] for outcome in outcomes]
    later = [1000 * wait for outcome in outcomes for wait in outcome.waits[1:]]
    right = f"{_right(outcomes)} of {len(outcomes)}"
    slow = sum(wait > _PATIENCE for outcome in outcomes for wait in outcome.waits)
    cells = [common.spread(first, " ms"), common.spread(later, " ms"), f"{slow} of {len(first) + len(later)}"]
    return [title, *cells, f"{1000 * np.median(units):.2g} ms", right]


def _wait_rows(seed: int) -> Iterator[list[object]]:
    random = np.random.default_rng(seed)
    if manhattan := days.measured("manhattan"):
        yield _wait_row("Manhattan, 72 scenarios", manhattan, seed)
        yield _wait_row("With closures and banned turns", _with_closures(_with_bans(manhattan, random), random), seed)
        yield _wait_row("Resampled to 500 scenarios", days.resampled(manhattan, 500, random), seed)
        yield _wait_row("Resampled to 12 scenarios", days.resampled(manhattan, 12, random), seed)
    if chicago := common.city("chicago-regional.json"):
        yield _wait_row("Chicago Regional, 4 scenarios", chicago, seed)
        yield _wait_row("Chicago Regional, trusting and with no slips", chicago, seed, slips=0)


def waits(seed: int) -> None:
    common.table(["Network", "The first question", "Later ones", "Over 0.5 s", "D", "Right"], _wait_rows(seed))
