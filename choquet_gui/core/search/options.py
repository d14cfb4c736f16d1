"""What a caller may ask of a search, and what a search tells while it runs."""

import copy
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import values
from choquet_gui.core.search import clock

ALGORITHMS = {"auto": "Fast exact", "2": "Algorithm 2", "3": "Algorithm 3"}
BOUNDS = {"max-entropy": "maximum entropy", "shapley": "Shapley values"}
MEMORY_LIMIT = 2**31
TRACE_LIMIT = 2_000_000
"""Recording stops after this many events."""


@dataclass(frozen=True)
class Options:
    """``rule_1`` of None means on, but off for Algorithm 3."""

    algorithm: str = "auto"
    bound: str = "max-entropy"
    heuristic_weight: float = 1.0
    time_limit: float | None = None
    gap: float = 0.0
    memory_limit: int = MEMORY_LIMIT
    rule_1: bool | None = None
    rule_2: bool = True
    step_limit: int | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "algorithm", str(self.algorithm))
        for name, allowed in (("algorithm", ALGORITHMS), ("bound", BOUNDS)):
            if getattr(self, name) not in allowed:
                raise ChoquetError(f"{name}: {values.quote(getattr(self, name))} is unknown. Use {', '.join(allowed)}.")
        if self.algorithm == "auto" and not self.rule_2:
            raise ChoquetError("Rule 2: the fast search cannot do without it. Choose Algorithm 2 or 3.")
        if self.time_limit == math.inf:
            object.__setattr__(self, "time_limit", None)
        for name, high in (("heuristic_weight", 1), ("gap", 1), ("memory_limit", math.inf), ("time_limit", math.inf)):
            if name != "time_limit" or self.time_limit is not None:
                checked = values.typed(getattr(self, name), name.replace("_", " "), 0, high)
                object.__setattr__(self, name, values.plain(values.real(checked)))

    @property
    def uses_rule_1(self) -> bool:
        return self.algorithm != "3" if self.rule_1 is None else bool(self.rule_1)

    def to_dict(self) -> dict[str, Any]:
        given = vars(self) | {"rule_1": self.uses_rule_1, "rule_2": bool(self.rule_2)}
        return {key: value for key, value in given.items() if value is not None}


@dataclass(frozen=True)
class Progress:
    """A running search: its best value so far (infinite before the first path) and a bound below the optimum."""

    incumbent: float
    lower_bound: float
    labels: int
    seconds: float


class Watch:
    """Keeps the clock, passes on progress, and says when to stop. Make it on the thread that searches."""

    def __init__(
        self,
        options: Options,
        progress: Callable[[Progress], None] | None = None,
        should_stop: Callable[[], bool] | None = None,
    ) -> None:
        self._deadline = math.inf if options.time_limit is None else clock.charged() + options.time_limit
        self._progress, self._should_stop = progress, should_stop
        self._began = clock.searching()

    @property
    def seconds(self) -> float:
        return clock.searching() - self._began

    def silent(self) -> "Watch":
        """The same clock, for a search whose values are not ψ."""
        quiet = copy.copy(self)
        quiet._progress = None
        return quiet

    def report(self, incumbent: float, lower: float, labels: int) -> None:
        if self._progress:
            self._progress(Progress(incumbent, min(lower, incumbent), labels, self.seconds))

    def reason_to_stop(self) -> str | None:
        if self._should_stop and self._should_stop():
            return "cancelled"
        return "time" if clock.charged() >= self._deadline else None
