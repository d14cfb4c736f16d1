"""Simulated people, who hold a hidden concave capacity and answer by it."""

import time
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from benchmarks import common
from benchmarks.runs import trips
from choquet_gui import core
from choquet_gui.core.model.replies import Reply

_PEOPLE, _MOST_ANSWERS = 40, 80


def person(instance: core.Instance, seed: int) -> core.Instance:
    """In turn a plausibility, distorted probabilities, a tail mean and ordered weights, each drawn at random."""
    random, names = np.random.default_rng(seed), instance.scenarios
    p = random.dirichlet(np.ones(len(names)))
    specs: list[dict[str, Any]] = [
        core.generate("grid", 2, scenarios=len(names), seed=seed, capacity="v2").capacity.to_dict(names),
        {"kind": "distortion", "probabilities": p, "exponent": random.uniform(1, 4)},
        {"kind": "cvar", "probabilities": p, "tail": random.uniform(0.2, 1)},
        {"kind": "owa", "weights": np.sort(p)[::-1]},
    ]
    return replace(instance, capacity=core.Capacity.from_dict(specs[seed % 4], names))


def _converse(seed: int, at_random: bool, error_rate: float) -> tuple[float, int, float]:
    """The loss after six answers, the answers until nothing is left to ask, and the loss then."""
    hidden, random = person(core.generate("grid", 6, scenarios=4, seed=seed), seed), np.random.default_rng(seed)
    interview, optimum, losses = core.Interview(hidden), core.solve(hidden).value or 0, []
    while True:
        losses.append(hidden.value(interview.best.costs or ()) / optimum - 1)
        if (question := interview.question()) is None or len(losses) > _MOST_ANSWERS:
            return losses[min(6, len(losses) - 1)], len(losses) - 1, losses[-1]
        rivals = interview._rivals.costs
        first, second = random.choice(rivals, 2, replace=False) if at_random else (question.first, question.second)
        prefers_first = (hidden.value(first) <= hidden.value(second)) != (random.random() < error_rate)
        interview.answers += [Reply(tuple(first), tuple(second), "first" if prefers_first else "second")]


def simulated(seed: int) -> None:
    def rows() -> Iterator[list[object]]:
        for error_rate in (0, 0.1):
            for title in ("Minimax regret", "Random pairs"):
                runs = (_converse(one, title == "Random pairs", error_rate) for one in range(seed, seed + _PEOPLE))
                early, count, late = np.array(list(runs)).T
                median = f"{np.median(count):g}" if np.median(count) < _MOST_ANSWERS else f"over {_MOST_ANSWERS}"
                yield [
                    title,
                    f"{error_rate:.0%}",
                    f"{(early <= 0.01).sum()} of {_PEOPLE}",
                    median,
                    f"{(late <= 0.01).sum()} of {_PEOPLE}",
                ]

    common.table(
        ["Questions", "Flipped", "Within 1 % after 6", "Answers to the end, median", "Within 1 % at the end"], rows()
    )
    if city := common.city("chicago-regional.json"):
        firsts, others, complete = [], [], 0
        for at, trip in enumerate(trips(city, 20, seed)):
            hidden, unit, began = person(trip, seed + at), common.unit(trip), time.perf_counter()
            interview, waits = core.Interview(trip), []
            while True:
                question = interview.question()
                waits.append((time.perf_counter() - began) / unit)
                if question is None or len(waits) > 15:
                    break
                interview.answer("first" if hidden.value(question.first) <= hidden.value(question.second) else "second")
                began = time.perf_counter()
            firsts, others, complete = [*firsts, waits[0]], others + waits[1:], complete + interview.complete
        row = [common.spread(firsts, " D"), common.spread(others, " D"), f"{complete} of 20"]
        common.table(["Chicago Regional: the first question", "Later ones", "Every path covered"], [row])
