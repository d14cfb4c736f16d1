"""A solved trip, and the totals of many."""

from dataclasses import dataclass
from typing import NamedTuple

from choquet_gui.core.analysis.distributions import change
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.solution import Solution


class Figures(NamedTuple):
    """What a route costs. The last two figures are None unless scenarios are held out."""

    certainty_equivalent: float
    mean: float
    worst: float
    held_out_mean: float | None = None
    held_out_worst_tenth: float | None = None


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
    """A solved trip. It has ``neutral_arcs`` and a ``comparison`` if they were asked for, and both routes exist."""

    solution: Solution
    neutral_arcs: list[int] | None = None
    comparison: Comparison | None = None
    closed_sections: str = ""
    """Which sections of the robust route are closed in some scenario, in words."""

    @property
    def certainty_equivalent(self) -> float | None:
        if self.comparison:
            return self.comparison.robust.certainty_equivalent
        return self.solution.certainty_equivalent

    @property
    def note(self) -> str:
        """Why the trip failed or its search stopped, and what is closed on its route. Usually empty."""
        details = self.solution.details
        cause = details.get("message") or details.get("stopped_by")
        return "; ".join(remark for remark in (cause, self.closed_sections) if remark)


@dataclass
class _Sums:
    """The costs of some routes, added up."""

    mean: float = 0.0
    worst: float = 0.0
    held_out_mean: float = 0.0
    held_out_worst_tenth: float = 0.0

    def add(self, figures: Figures) -> None:
        self.mean += figures.mean
        self.worst += figures.worst
        self.held_out_mean += figures.held_out_mean or 0.0
        self.held_out_worst_tenth += figures.held_out_worst_tenth or 0.0


def _cost_the_same(first: Figures, second: Figures) -> bool:
    return (
        first.mean == second.mean
        and first.worst == second.worst
        and first.held_out_mean == second.held_out_mean
        and first.held_out_worst_tenth == second.held_out_worst_tenth
    )


class Totals:
    """Running totals of the robust and neutral routes' costs, over the trips that have both routes.

    ``count`` is the number of those trips, and ``changed`` the number on which the two routes' costs differ.
    """

    def __init__(self) -> None:
        self.count = 0
        self.changed = 0
        self._robust = _Sums()
        self._neutral = _Sums()

    def add(self, comparison: Comparison) -> None:
        self._robust.add(comparison.robust)
        self._neutral.add(comparison.neutral)
        self.count += 1
        if not _cost_the_same(comparison.robust, comparison.neutral):
            self.changed += 1

    def words(self, instance: Instance) -> str:
        """Whether caution paid over all the trips. Empty if no trip has a route."""
        if not self.count:
            return ""
        if not self.changed:
            return f"Caution changes the costs of none of the {self.count:,} trips that have a route."
        robust = self._robust
        neutral = self._neutral
        sentences = [
            f"Caution changes the costs of {self.changed:,} of {self.count:,} trips.",
            f"Beside the routes of least expected cost, all together cost {change(robust.mean, neutral.mean)} "
            f"on average, and {change(robust.worst, neutral.worst)} in each one's worst scenario.",
        ]
        if instance.held_out:
            mean = change(robust.held_out_mean, neutral.held_out_mean)
            worst_tenth = change(robust.held_out_worst_tenth, neutral.held_out_worst_tenth)
            sentences.append(
                f"On the scenarios held out they cost {mean} on average, and {worst_tenth} on the worst tenth."
            )
        return " ".join(sentences)
