"""Simulated people, who hold a hidden concave capacity and answer by it, not always rightly."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special

from choquet_gui import core
from choquet_gui.core.model import events
from choquet_gui.core.model.capacity_table import Table

Spec = dict[str, Any]
Kind = Callable[[tuple[str, ...], int], Spec]
"""Draws a capacity over some scenarios, from a seed."""
Erring = Callable[[float], float]
"""The chance of a wrong answer, given the difference in ψ between the two routes as a share of their mean."""


def any_concave(scenarios: tuple[str, ...], seed: int) -> Spec:
    """In turn a plausibility, distorted probabilities, a tail mean and ordered weights, each drawn at random."""
    random = np.random.default_rng(seed)
    p = random.dirichlet(np.ones(len(scenarios)))
    plausibility = core.generate("grid", 2, scenarios=len(scenarios), seed=seed, capacity="v2").capacity
    specs: list[Spec] = [
        plausibility.to_dict(scenarios),
        {"kind": "distortion", "probabilities": p, "exponent": random.uniform(1, 4)},
        {"kind": "cvar", "probabilities": p, "tail": random.uniform(0.2, 1)},
        {"kind": "owa", "weights": np.sort(p)[::-1]},
    ]
    return specs[seed % len(specs)]


def near_neutral(scenarios: tuple[str, ...], seed: int) -> Spec:
    """Lopsided probabilities, and hardly any caution."""
    random = np.random.default_rng(seed)
    p = random.dirichlet(np.full(len(scenarios), 0.4))
    return {"kind": "distortion", "probabilities": p, "exponent": random.uniform(1, 1.1)}


def near_worst_case(scenarios: tuple[str, ...], seed: int) -> Spec:
    """Weights by rank that fall 5 to 20 times from each rank to the next."""
    weights = np.random.default_rng(seed).uniform(0.05, 0.2) ** np.arange(len(scenarios))
    return {"kind": "owa", "weights": weights / weights.sum()}


def tail_mean(scenarios: tuple[str, ...], seed: int) -> Spec:
    """CVaR, with one usual scenario and a thin tail."""
    random = np.random.default_rng(seed)
    p = 0.2 * random.dirichlet(np.ones(len(scenarios)))
    p[random.integers(len(scenarios))] += 0.8
    return {"kind": "cvar", "probabilities": p, "tail": random.uniform(0.05, 0.3)}


def sparse_plausibility(scenarios: tuple[str, ...], seed: int) -> Spec:
    """Masses on two events, of one or two scenarios each."""
    random = np.random.default_rng(seed)
    masses = []
    for mass in random.dirichlet(np.ones(2)):
        event = random.choice(scenarios, random.integers(1, 3), replace=False).tolist()
        masses.append({"event": event, "mass": mass})
    return {"kind": "plausibility", "masses": masses}


def ranges(scenarios: tuple[str, ...], seed: int) -> Spec:
    """A range for each probability. The forgiving interview's prior has no capacity of this form."""
    random = np.random.default_rng(seed)
    p = random.dirichlet(np.ones(len(scenarios)))
    lower = p * random.random(len(p))
    upper = np.minimum(p + random.uniform(0, 0.4, len(p)), 1)
    return {"kind": "intervals", "lower": lower, "upper": upper}


def entropy(scenarios: tuple[str, ...], seed: int) -> Spec:
    """v(A) in proportion to log det(I + K) over A, for a random covariance K. This too is no form of the prior's."""
    size = len(scenarios)
    random = np.random.default_rng(seed)
    factors = random.normal(size=(size, 2)) * random.lognormal(0, 1, (size, 1))
    matrix = np.eye(size) + factors @ factors.T
    blocks = (np.ix_(events.members(event), events.members(event)) for event in range(1, 1 << size))
    cells = np.array([0, *(np.linalg.slogdet(matrix[block]).logabsdet for block in blocks)])
    return Table(cells / cells[-1]).to_dict(scenarios)


def neutral(scenarios: tuple[str, ...], seed: int) -> Spec:
    """Probabilities, and no caution."""
    p = np.random.default_rng(seed).dirichlet(np.ones(len(scenarios)))
    return {"kind": "distortion", "probabilities": p, "exponent": 1}


def power_of_chances(scenarios: tuple[str, ...], seed: int) -> Spec:
    """v(A) = P(A) to a power below 1, which is no form of the prior's. P is that of :func:`neutral` for this seed."""
    table = core.Capacity.from_dict(neutral(scenarios, seed), scenarios).table()
    power = np.random.default_rng([seed, 2]).uniform(0.1, 1)
    return Table(np.append(table[:-1].clip(0, 1) ** power, 1)).to_dict(scenarios)


def cautious_about_days(scenarios: tuple[str, ...], seed: int) -> Spec:
    """Equally likely days, with v(A) = P(A) to a power below 1."""
    power = np.random.default_rng(seed).uniform(0.1, 1)
    return {"kind": "owa", "weights": np.diff(np.linspace(0, 1, len(scenarios) + 1) ** power)}


def person(instance: core.Instance, seed: int, kind: Kind = any_concave) -> core.Instance:
    """The instance under a hidden capacity."""
    capacity = core.Capacity.from_dict(kind(instance.scenarios, seed), instance.scenarios)
    return replace(instance, capacity=capacity)


def flipping(share: float) -> Erring:
    """Slips that come at random, however plain the choice."""
    return lambda difference: share


def on_close_calls(difference: float) -> float:
    """Half of the answers are wrong at a tie, 27 % at a difference of 3 %, and 3 % at one of 10 %."""
    return float(special.expit(-difference / 0.03))


def reply(hidden: core.Instance, question: Any, erring: Erring, random: np.random.Generator) -> str:
    first = hidden.value(question.first)
    second = hidden.value(question.second)
    slips = random.random() < erring(2 * abs(first - second) / (first + second))
    return "first" if (first <= second) != slips else "second"
