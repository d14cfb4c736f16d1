"""The capacities that are built on a probability for each scenario."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from choquet_gui.core.model import events, values
from choquet_gui.core.model.capacity import TOLERANCE, Capacity, Capped, Total, Violations, witness
from choquet_gui.core.model.values import Floats, Ints, Typed, real
from choquet_gui.core.model.vectors import Vector, read_vector, shares, sum_defect, unit_sum


def probabilities_like(other: Capacity) -> Vector:
    """A capacity's probabilities or, if it has none, shares in proportion to v of each scenario alone."""
    if isinstance(other, Probabilistic):
        return other.probabilities
    singles = np.nan_to_num(other.singles(), nan=1 / other.size)
    return shares(singles.clip(0))


@dataclass(frozen=True)
class Probabilistic(Capacity):
    """A capacity made of probabilities and one parameter, which is the last of the kind's ``fields``."""

    probabilities: Vector

    @staticmethod
    @abstractmethod
    def read_parameter(given: object, place: str) -> Typed:
        """Check that the kind's parameter is in range, and return it as it was written."""

    @classmethod
    def read(cls, spec: Mapping[str, Any], scenarios: Sequence[str]) -> Self:
        name = cls.fields[-1]
        parameter = {name: cls.read_parameter(spec[name], f"capacity.{name}")}
        return cls(read_vector(spec, "probabilities", len(scenarios)), **parameter)

    @classmethod
    def like(cls, other: Capacity) -> Self:
        return cls(probabilities_like(other))

    @cached_property
    def p(self) -> Floats:
        """The probabilities as floats."""
        return unit_sum(self.probabilities)

    @property
    def size(self) -> int:
        return len(self.probabilities)

    @property
    def _equally_likely(self) -> bool:
        return not np.ptp(self.p)

    def defect(self, scenarios: Sequence[str]) -> str | None:
        # The cached floats spare reading thousands of typed probabilities again.
        if abs(self.p.sum() - 1) <= TOLERANCE:
            return None
        return sum_defect(self.probabilities, "probabilities")

    def closed_shapley(self) -> Floats | None:
        return np.full(self.size, 1 / self.size) if self._equally_likely else None

    def extended(self, count: int = 1) -> Self:
        # The mean of equal numbers may differ from them in its last bit.
        share = self.p[0] if self._equally_likely else self.p.mean()
        return replace(self, probabilities=shares(np.append(self.p, np.full(count, share))))

    def without(self, scenario: int, *more: int) -> Self:
        return replace(self, probabilities=shares(np.delete(self.p, [scenario, *more])))


@dataclass(frozen=True)
class Distortion(Probabilistic):
    """v(A) = 1 − (1 − P(A))ʳ. With r = 2 it is the paper's v₁."""

    exponent: Typed = 2
    kind = "distortion"
    fields = ("probabilities", "exponent")

    @classmethod
    def even(cls, size: int) -> Self:
        """The paper's v₁ over equally likely scenarios."""
        return cls(shares(np.ones(size)))

    @staticmethod
    def read_parameter(given: object, place: str) -> Typed:
        return values.positive(given, place)

    def formula(self, total: Total) -> Floats:
        # Below exponent 1 a rounding error in 1 − P(A) is magnified, so a sure event is found by counting.
        possible = (self.p > 0).astype(np.float64)
        sure = total(possible) == possible.sum()
        rest = np.where(sure, 0, (1 - total(self.p)).clip(0))
        return 1 - rest ** real(self.exponent)

    @cached_property
    def concavity_violations(self) -> Violations:
        if real(self.exponent) >= 1:
            return Violations()
        likeliest = 1 << int(self.p.argmax())
        return witness(self, likeliest, events.everything(self.size) ^ likeliest)

    def closed_shapley(self) -> Floats | None:
        return self.p.copy() if real(self.exponent) in (1, 2) else super().closed_shapley()

    def entropy_order(self) -> Ints:
        return np.argsort(self.p, kind="stable")


@dataclass(frozen=True)
class Cvar(Probabilistic, Capped):
    """v(A) = min(1, P(A) / α)."""

    tail: Typed = 0.5
    kind = "cvar"
    fields = ("probabilities", "tail")

    @staticmethod
    def read_parameter(given: object, place: str) -> Typed:
        return values.positive(given, place, high=1)

    def terms(self) -> tuple[Floats, Floats, float]:
        return np.zeros(self.size), np.minimum(self.p / real(self.tail), 1), 1.0


@dataclass(frozen=True)
class Quantile(Probabilistic):
    """v(A) is 1 if P(A) > 1 − q or A is everything, and else 0. So ψ is w of the q-quantile."""

    level: Typed = 0.95
    kind = "quantile"
    fields = ("probabilities", "level")

    @staticmethod
    def read_parameter(given: object, place: str) -> Typed:
        return values.positive(given, place, high=1)

    @property
    def ignored(self) -> float:
        """The greatest probability that an event can have while its v is 0."""
        return 1 - real(self.level) + TOLERANCE

    def formula(self, total: Total) -> Floats:
        likely_enough = total(self.p) > self.ignored
        is_everything = total(np.ones(self.size)) == self.size
        return (likely_enough | is_everything).astype(np.float64)

    @cached_property
    def concavity_violations(self) -> Violations:
        """A quantile is concave if the scenarios whose v is 0 alone also have a v of 0 together."""
        order = np.argsort(self.p, kind="stable")
        first_to_count = int(self.chain(order).argmax())
        rarer = np.isin(np.arange(self.size), order[:first_to_count])
        return witness(self, events.of(rarer), 1 << int(order[first_to_count]))

    def entropy_order(self) -> Ints:
        return np.argsort(self.p, kind="stable")


@dataclass(frozen=True)
class Contamination(Probabilistic, Capped):
    """v(A) = (1 − ε) P(A) + ε."""

    epsilon: Typed = 0.2
    kind = "contamination"
    fields = ("probabilities", "epsilon")

    @staticmethod
    def read_parameter(given: object, place: str) -> Typed:
        return values.typed(given, place, low=0, high=1)

    def terms(self) -> tuple[Floats, Floats, float]:
        epsilon = real(self.epsilon)
        return (1 - epsilon) * self.p, np.full(self.size, epsilon), epsilon

    def closed_shapley(self) -> Floats:
        base, _, epsilon = self.terms()
        return base + epsilon / self.size
