"""What a caller may ask of a search, and what a search tells while it runs."""

import copy
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import values
from choquet_gui.core.search import clock

ALGORITHMS = {"auto": "Fast exact", "2": "Algorithm 2", "3": "Algorithm 3"}
BOUNDS = {"max-entropy": "maximum entropy", "shapley": "Shapley values"}
MEMORY_LIMIT = 2**31
TRACE_LIMIT = 2_000_000
"""Recording stops after this many events."""

Stop: TypeAlias = Literal["cancelled", "time", "memory", "gap", "steps"]
"""What stopped a search before its end."""


@dataclass(frozen=True)
class Options:
    """The settings of a search, checked. docs/python.md describes them as the arguments of ``solve``.

    A ``rule_1`` of None means off for Algorithm 3, and on otherwise. ``step_limit`` counts the steps of the trace.
    """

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
        self._check_choice("algorithm", ALGORITHMS)
        self._check_choice("bound", BOUNDS)
        if self.algorithm == "auto" and not self.rule_2:
            raise ChoquetError("Rule 2: the fast search cannot do without it. Choose Algorithm 2 or 3.")
        if self.time_limit == math.inf:
            object.__setattr__(self, "time_limit", None)
        self._read_number("heuristic_weight", highest=1)
        self._read_number("gap", highest=1)
        self._read_number("memory_limit", highest=math.inf)
        if self.time_limit is not None:
            self._read_number("time_limit", highest=math.inf)

    def _check_choice(self, field: str, allowed: dict[str, str]) -> None:
        choice = getattr(self, field)
        if choice not in allowed:
            raise ChoquetError(f"{field}: {values.quote(choice)} is unknown. Use {', '.join(allowed)}.")

    def _read_number(self, field: str, highest: float) -> None:
        """Check that a field is a number from zero up, and store it as a plain one."""
        checked = values.typed(getattr(self, field), field.replace("_", " "), 0, highest)
        object.__setattr__(self, field, values.plain(values.real(checked)))

    @property
    def uses_rule_1(self) -> bool:
        return self.algorithm != "3" if self.rule_1 is None else bool(self.rule_1)

    def to_dict(self) -> dict[str, Any]:
        """The options as a solution records them in JSON."""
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
        self._progress = progress
        self._should_stop = should_stop
        self._began = clock.searching()

    @property
    def seconds(self) -> float:
        return clock.searching() - self._began

    def silent(self) -> "Watch":
        """A watch with the same limits that reports no progress, for a search whose values are no bounds on ψ."""
        quiet = copy.copy(self)
        quiet._progress = None
        return quiet

    def report(self, incumbent: float, lower: float, labels: int) -> None:
        if self._progress:
            self._progress(Progress(incumbent, min(lower, incumbent), labels, self.seconds))

    def reason_to_stop(self) -> Stop | None:
        if self._should_stop and self._should_stop():
            return "cancelled"
        return "time" if clock.charged() >= self._deadline else None
