"""Disutilities: increasing functions w of cost with w(0) = 0, which carry on past their scale."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from choquet_gui.core import limits
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import values
from choquet_gui.core.model.values import Floats, Typed, real

LARGEST_RATE = 700
"""A round figure just below the power, about 709.8, at which e to that power overflows."""
_PAST_OVERFLOW = 711
"""An exponential w has overflowed once a t / M exceeds the rate a by this much."""
_LEAST_STEP = 1 / limits.MAGNITUDE
"""The least rise in either coordinate between two points, which keeps every slope finite."""
_FIELDS = {"power": ("exponent", "scale"), "exponential": ("rate", "scale"), "piecewise": ("points",)}


class Disutility(ABC):
    """How bad a cost is.

    >>> w = Disutility.from_dict({"kind": "power", "exponent": 2, "scale": 10})
    >>> float(w(5)), w.inverse(0.25)
    (0.25, 5.0)
    """

    kind: ClassVar[str]

    @staticmethod
    def from_dict(spec: Mapping[str, Any]) -> "Disutility":
        """Read the file's form of a disutility."""
        kind = values.kind_of(spec, "disutility", _FIELDS)
        # Only a kind's first field is required.
        values.record(spec, "disutility", _FIELDS[kind][0])
        if kind == "piecewise":
            return Piecewise.read(spec["points"])
        scale = values.positive(spec.get("scale", 1), "disutility.scale")
        if kind == "power":
            return Power(values.positive(spec["exponent"], "disutility.exponent"), scale)
        return Exponential(values.typed(spec["rate"], "disutility.rate", low=-LARGEST_RATE, high=LARGEST_RATE), scale)

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """The file's form."""

    def __call__(self, costs: ArrayLike) -> Floats:
        """w of each cost; infinity where it overflows, and for a closed road."""
        given = np.asarray(costs, dtype=np.float64)
        with np.errstate(over="ignore"):
            disutilities = np.where(given == math.inf, math.inf, self.formula(given))
        # An empty index makes a scalar of an array without axes, and leaves other arrays as they are.
        return disutilities[()]

    @abstractmethod
    def formula(self, costs: Floats) -> Floats:
        """w of each cost, with no care for closed roads."""

    @abstractmethod
    def inverse(self, value: float) -> float:
        """The cost whose disutility this is."""

    @abstractmethod
    def least_slope(self, low: Floats, high: float) -> Floats:
        """For each cost in ``low``, the least slope of w between that cost and ``high``."""

    @abstractmethod
    def concave_part(self) -> str | None:
        """Why w is not convex, if it is not."""

    @property
    @abstractmethod
    def reach(self) -> float:
        """The cost up to which w is drawn."""

    @property
    @abstractmethod
    def steepness(self) -> float:
        """The most that t w'(t) / w(t) can be: how many times w magnifies a relative error in a cost."""

    def equivalent(self, costs: Floats, weights: Floats) -> float:
        """The certainty equivalent: the sure cost that is as bad as these costs. All weights must be above zero."""
        return min(self.inverse(float(weights @ self(costs))), float(costs.max()))

    @property
    def convex(self) -> bool:
        return self.concave_part() is None


@dataclass(frozen=True)
class Power(Disutility):
    """w(t) = (t / M)ᵏ."""

    exponent: Typed = 2
    scale: Typed = 1
    kind = "power"

    def to_dict(self) -> dict[str, Any]:
        return {"kind": self.kind, **asdict(self)}

    def formula(self, costs: Floats) -> Floats:
        return (costs / self.reach) ** real(self.exponent)

    def inverse(self, value: float) -> float:
        return float(self.reach * value ** (1 / real(self.exponent)))

    def least_slope(self, low: Floats, high: float) -> Floats:
        exponent = real(self.exponent)
        flattest = low if self.convex else np.full(len(low), high)
        return exponent * (flattest / self.reach) ** (exponent - 1) / self.reach

    def concave_part(self) -> str | None:
        return f"its exponent, {self.exponent}, is below 1" if real(self.exponent) < 1 else None

    @property
    def steepness(self) -> float:
        return real(self.exponent)

    def equivalent(self, costs: Floats, weights: Floats) -> float:
        dearest = float(costs.max())
        if weights @ self(costs) < math.inf or not dearest:
            return super().equivalent(costs, weights)
        # In units of the dearest cost, w cannot overflow.
        return Power(self.exponent, scale=dearest).equivalent(costs, weights)

    @property
    def reach(self) -> float:
        return real(self.scale)


@dataclass(frozen=True)
class Exponential(Disutility):
    """w(t) = (e^(a t / M) − 1) / (eᵃ − 1), and its limit t / M at a = 0."""

    rate: Typed = 2
    scale: Typed = 1
    kind = "exponential"

    def to_dict(self) -> dict[str, Any]:
        return {"kind": self.kind, **asdict(self)}

    def formula(self, costs: Floats) -> Floats:
        rate = real(self.rate)
        if not rate:
            return costs / self.reach
        power = rate * costs / self.reach
        denominator = math.expm1(rate)
        # The numerator overflows before the quotient does, so large powers are divided as logarithms.
        by_logarithms = np.exp(power - math.log(abs(denominator)))
        return np.where(power > LARGEST_RATE, by_logarithms, np.expm1(power) / denominator)

    def inverse(self, value: float) -> float:
        rate = real(self.rate)
        if not rate:
            return value * self.reach
        numerator = value * math.expm1(rate)
        if numerator == math.inf:
            return self.reach * (math.log(value) + math.log(math.expm1(rate))) / rate
        if numerator > -1:
            return self.reach * math.log1p(numerator) / rate
        # With a negative rate, w levels off below this value.
        return math.inf

    def least_slope(self, low: Floats, high: float) -> Floats:
        rate = real(self.rate)
        flattest = low if self.convex else np.full(len(low), high)
        factor = rate / math.expm1(rate) if rate else 1
        return factor * np.exp(rate * flattest / self.reach) / self.reach

    def concave_part(self) -> str | None:
        return f"its rate, {self.rate}, is negative" if real(self.rate) < 0 else None

    @property
    def steepness(self) -> float:
        rate = real(self.rate)
        return rate + _PAST_OVERFLOW if rate > 0 else 1

    def equivalent(self, costs: Floats, weights: Floats) -> float:
        rate = real(self.rate) / self.reach
        pivot = float(costs.max() if rate > 0 else costs.min())
        if abs(rate) * pivot < 1:
            return super().equivalent(costs, weights)
        # Measured from the cost that counts most, so that w neither overflows nor levels off.
        return pivot + math.log(weights @ np.exp(rate * (costs - pivot)) / weights.sum()) / rate

    @property
    def reach(self) -> float:
        return real(self.scale)


class Knots(NamedTuple):
    """The points of a piecewise disutility as floats, and the slope after each point but the last."""

    costs: Floats
    disutilities: Floats
    slopes: Floats


@dataclass(frozen=True)
class Piecewise(Disutility):
    """Straight lines between points; the last slope continues."""

    points: tuple[tuple[Typed, Typed], ...]
    kind = "piecewise"

    @classmethod
    def read(cls, given: object) -> "Piecewise":
        """Read the file's list of points, which must rise from [0, 0]."""
        points: list[tuple[Typed, Typed]] = []
        for index, entry in enumerate(values.items(given, "disutility.points")):
            place = f"disutility.points[{index}]"
            if len(values.items(entry, place)) != 2:
                raise ChoquetError(f"{place}: {values.quote(entry)} is not a point. Write it as [cost, disutility].")
            point = values.typed(entry[0], place), values.typed(entry[1], place)
            if not points and values.reals(point).any():
                raise ChoquetError(f"{place}: the first point is {list(point)}. It must be [0, 0].")
            if points and (values.reals(point) - values.reals(points[-1])).min() < _LEAST_STEP:
                raise ChoquetError(
                    f"{place}: {list(point)} does not lie right of and above {list(points[-1])}. "
                    "Both coordinates must increase from point to point."
                )
            points.append(point)
        if len(points) < 2:
            raise ChoquetError("disutility.points: there are fewer than two points. Give [0, 0] and at least one more.")
        return cls(tuple(points))

    def to_dict(self) -> dict[str, Any]:
        return {"kind": self.kind, "points": [list(point) for point in self.points]}

    @cached_property
    def knots(self) -> Knots:
        costs = values.reals(cost for cost, _ in self.points)
        disutilities = values.reals(disutility for _, disutility in self.points)
        return Knots(costs, disutilities, np.diff(disutilities) / np.diff(costs))

    def formula(self, costs: Floats) -> Floats:
        knots = self.knots
        past_the_end = np.maximum(costs - knots.costs[-1], 0) * knots.slopes[-1]
        return np.asarray(np.interp(costs, knots.costs, knots.disutilities) + past_the_end)

    def inverse(self, value: float) -> float:
        knots = self.knots
        past_the_end = max(value - knots.disutilities[-1], 0) / knots.slopes[-1]
        return float(np.interp(value, knots.disutilities, knots.costs) + past_the_end)

    def least_slope(self, low: Floats, high: float) -> Floats:
        knots = self.knots
        line_starts = knots.costs[:-1]
        line_ends = np.append(knots.costs[1:-1], math.inf)
        overlaps = (line_starts <= high) & (line_ends >= low[:, None])
        return np.where(overlaps, knots.slopes, math.inf).min(axis=1)

    def concave_part(self) -> str | None:
        costs, _, slopes = self.knots
        falls = np.flatnonzero(slopes[1:] < slopes[:-1] * (1 - 1e-12))
        if not len(falls):
            return None
        knot = falls[0] + 1
        return f"its slope falls from {slopes[knot - 1]:.4g} to {slopes[knot]:.4g} at cost {costs[knot]:g}"

    @property
    def steepness(self) -> float:
        costs, disutilities, slopes = self.knots
        with np.errstate(over="ignore"):
            return float((costs[1:-1] * slopes[1:] / disutilities[1:-1]).max(initial=1))

    @property
    def reach(self) -> float:
        return real(self.points[-1][0])
