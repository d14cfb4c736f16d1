"""Disutilities: increasing functions w of cost with w(0) = 0, which carry on past their scale."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import values
from choquet_gui.core.model.values import Floats, Typed, real

LARGEST_RATE = 700
"""e to any higher power overflows."""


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
        fields = {"power": ("exponent", "scale"), "exponential": ("rate", "scale"), "piecewise": ("points",)}
        kind = values.kind_of(spec, "disutility", fields)
        first = values.record(spec, "disutility", fields[kind][0])[fields[kind][0]]
        if kind == "piecewise":
            return Piecewise.read(first)
        scale = values.positive(spec.get("scale", 1), "disutility.scale")
        if kind == "power":
            return Power(values.positive(first, "disutility.exponent"), scale)
        return Exponential(values.typed(first, "disutility.rate", -LARGEST_RATE, LARGEST_RATE), scale)

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """The file's form."""

    def __call__(self, costs: ArrayLike) -> Floats:
        """w of each cost; infinity where it overflows, and for a closed road."""
        given = np.asarray(costs, dtype=np.float64)
        with np.errstate(over="ignore"):
            return np.where(given == math.inf, math.inf, self.formula(given))[()]

    @abstractmethod
    def formula(self, costs: Floats) -> Floats: ...

    @abstractmethod
    def inverse(self, value: float) -> float:
        """The cost whose disutility this is."""

    @abstractmethod
    def least_slope(self, low: Floats, high: float) -> Floats:
        """Between each of some costs and a higher one."""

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
        """The sure cost that is as bad as these, given their weights, which are above zero."""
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
        where = low if self.convex else np.full(len(low), high)
        return real(self.exponent) * (where / self.reach) ** (real(self.exponent) - 1) / self.reach

    def concave_part(self) -> str | None:
        return f"its exponent, {self.exponent}, is below 1" if real(self.exponent) < 1 else None

    @property
    def steepness(self) -> float:
        return real(self.exponent)

    def equivalent(self, costs: Floats, weights: Floats) -> float:
        # In units of the dearest cost, w cannot overflow.
        top = float(costs.max())
        if weights @ self(costs) < math.inf or not top:
            return super().equivalent(costs, weights)
        return Power(self.exponent, top).equivalent(costs, weights)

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
        power, scale = rate * costs / self.reach, math.expm1(rate)
        # The numerator overflows before the quotient does.
        return np.where(power > LARGEST_RATE, np.exp(power - math.log(abs(scale))), np.expm1(power) / scale)

    def inverse(self, value: float) -> float:
        rate = real(self.rate)
        if not rate:
            return value * self.reach
        inner = value * math.expm1(rate)
        if inner == math.inf:
            return self.reach * (math.log(value) + math.log(math.expm1(rate))) / rate
        return self.reach * math.log1p(inner) / rate if inner > -1 else math.inf

    def least_slope(self, low: Floats, high: float) -> Floats:
        rate, where = real(self.rate), low if self.convex else np.full(len(low), high)
        return (rate / math.expm1(rate) if rate else 1) * np.exp(rate * where / self.reach) / self.reach

    def concave_part(self) -> str | None:
        return f"its rate, {self.rate}, is negative" if real(self.rate) < 0 else None

    @property
    def steepness(self) -> float:
        # Past this, w has overflowed.
        return real(self.rate) + 711 if real(self.rate) > 0 else 1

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


@dataclass(frozen=True)
class Piecewise(Disutility):
    """Straight lines between points; the last slope continues."""

    points: tuple[tuple[Typed, Typed], ...]
    kind = "piecewise"

    @classmethod
    def read(cls, given: object) -> "Piecewise":
        points: list[tuple[Typed, Typed]] = []
        for index, entry in enumerate(values.items(given, "disutility.points")):
            place = f"disutility.points[{index}]"
            if len(values.items(entry, place)) != 2:
                raise ChoquetError(f"{place}: {values.quote(entry)} is not a point. Write it as [cost, disutility].")
            point = values.typed(entry[0], place), values.typed(entry[1], place)
            if not points and values.reals(point).any():
                raise ChoquetError(f"{place}: the first point is {list(point)}. It must be [0, 0].")
            if points and (values.reals(point) - values.reals(points[-1])).min() < 1e-100:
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
    def knots(self) -> tuple[Floats, Floats, Floats]:
        """The points' costs, their disutilities, and the slope after each but the last."""
        xs, ys = (values.reals(column) for column in zip(*self.points, strict=True))
        return xs, ys, np.diff(ys) / np.diff(xs)

    def formula(self, costs: Floats) -> Floats:
        xs, ys, slopes = self.knots
        return np.asarray(np.interp(costs, xs, ys) + np.maximum(costs - xs[-1], 0) * slopes[-1])

    def inverse(self, value: float) -> float:
        xs, ys, slopes = self.knots
        return float(np.interp(value, ys, xs) + max(value - ys[-1], 0) / slopes[-1])

    def least_slope(self, low: Floats, high: float) -> Floats:
        xs, _, slopes = self.knots
        met = (xs[:-1] <= high) & (np.append(xs[1:-1], math.inf) >= low[:, None])
        return np.where(met, slopes, math.inf).min(axis=1)

    def concave_part(self) -> str | None:
        xs, _, slopes = self.knots
        falls = np.flatnonzero(slopes[1:] < slopes[:-1] * (1 - 1e-12))
        if not len(falls):
            return None
        at = falls[0]
        return f"its slope falls from {slopes[at]:.4g} to {slopes[at + 1]:.4g} at cost {xs[at + 1]:g}"

    @property
    def steepness(self) -> float:
        xs, ys, slopes = self.knots
        with np.errstate(over="ignore"):
            return float((xs[1:-1] * slopes[1:] / ys[1:-1]).max(initial=1))

    @property
    def reach(self) -> float:
        return real(self.points[-1][0])
