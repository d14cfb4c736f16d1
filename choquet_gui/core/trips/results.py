"""A solved trip."""

from collections.abc import Sequence
from typing import NamedTuple

from choquet_gui.core.model.doors import Leg
from choquet_gui.core.model.solution import Solution


class Figures(NamedTuple):
    """What a route costs. The last three figures are None unless scenarios are held out."""

    certainty_equivalent: float
    mean: float
    worst: float
    held_out_mean: float | None = None
    held_out_worst_tenth: float | None = None
    held_out_closed: float | None = None
    """How many of the scenarios held out close the route."""


class Comparison(NamedTuple):
    """A trip's robust route beside its neutral route, which has the least expected cost."""

    robust: Figures
    neutral: Figures

    @property
    def caution_costs(self) -> float:
        """What the robust route adds to the mean."""
        return max(self.robust.mean - self.neutral.mean, 0.0)

    @property
    def caution_saves(self) -> float:
        """What the robust route takes off the certainty equivalent."""
        return self.neutral.certainty_equivalent - self.robust.certainty_equivalent


class Trip(NamedTuple):
    """A solved trip. If a comparison was asked for, it has the figures of each of its two routes that exists."""

    solution: Solution
    leg: Leg | None = None
    figures: Figures | None = None
    neutral_leg: Leg | None = None
    neutral_figures: Figures | None = None
    closures: str = ""
    """In words, which sections of the robust route are closed in some scenario, or why closures leave no route."""
    cut_off_in: Sequence[int] = ()
    """The scenarios in which no way at all leads to a goal."""

    @property
    def neutral_arcs(self) -> list[int] | None:
        return self.neutral_leg.arcs if self.neutral_leg else None

    @property
    def comparison(self) -> Comparison | None:
        if self.figures and self.neutral_figures:
            return Comparison(self.figures, self.neutral_figures)
        return None

    @property
    def certainty_equivalent(self) -> float | None:
        if self.figures:
            return self.figures.certainty_equivalent
        return self.solution.certainty_equivalent

    @property
    def note(self) -> str:
        """Why the trip failed or its search stopped, and what is closed on its route. Usually empty."""
        details = self.solution.details
        cause = details.get("message") or details.get("stopped_by")
        return "; ".join(remark for remark in (cause, self.closures) if remark)
