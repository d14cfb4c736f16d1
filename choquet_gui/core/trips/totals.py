"""What many trips add up to: whether caution paid, and who is cut off."""

import collections
import math
from collections.abc import Sequence
from dataclasses import dataclass

from choquet_gui.core.analysis.distributions import change
from choquet_gui.core.answer import phrases
from choquet_gui.core.model import values
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.trips.demand import Demand, Pairing
from choquet_gui.core.trips.results import Comparison

_MOST_SCENARIOS_NAMED = 4


def amount(weight: float) -> str:
    """A weight in words: whole from 100 on, and to three digits below."""
    return f"{weight:,.0f}" if weight >= 100 else values.show(weight, 3)


@dataclass
class Tally:
    """A number of trips, and their total weight."""

    count: int = 0
    weight: float = 0.0

    def add(self, weight: float) -> None:
        self.count += 1
        self.weight += weight


@dataclass
class _Sums:
    """One figure of the robust and the neutral routes, added up by weight over the trips on which both are open."""

    robust: float = 0.0
    neutral: float = 0.0
    count: int = 0

    def add(self, robust: float | None, neutral: float | None, weight: float) -> None:
        if robust is None or neutral is None or math.inf in (robust, neutral):
            return
        self.robust += weight * robust
        self.neutral += weight * neutral
        self.count += 1

    @property
    def change(self) -> str:
        return change(self.robust, self.neutral)


class Totals:
    """Running totals of the robust and neutral routes' costs, over the trips that have both routes.

    ``compared`` counts those trips, and ``changed`` the ones on which the two routes' costs differ.
    """

    def __init__(self, *, weighted: bool = False) -> None:
        self.weighted = weighted
        self.compared = Tally()
        self.changed = Tally()
        self._mean = _Sums()
        self._worst = _Sums()
        self._held_out_mean = _Sums()
        self._held_out_worst_tenth = _Sums()
        self._held_out_closed = _Sums()

    def add(self, comparison: Comparison, weight: float = 1.0) -> None:
        robust, neutral = comparison
        self._mean.add(robust.mean, neutral.mean, weight)
        self._worst.add(robust.worst, neutral.worst, weight)
        self._held_out_mean.add(robust.held_out_mean, neutral.held_out_mean, weight)
        self._held_out_worst_tenth.add(robust.held_out_worst_tenth, neutral.held_out_worst_tenth, weight)
        self._held_out_closed.add(robust.held_out_closed, neutral.held_out_closed, weight)
        self.compared.add(weight)
        if robust._replace(certainty_equivalent=0) != neutral._replace(certainty_equivalent=0):
            self.changed.add(weight)

    def words(self, instance: Instance) -> str:
        """Whether caution paid over all the trips. Empty if no trip has a route."""
        if not self.compared.count:
            return ""
        if self.changed.count:
            sentences = [self._how_many_changed(), self._on_searched()]
        elif self.compared.count == 1:
            sentences = ["Caution does not change the costs of the one trip that has a route."]
        else:
            sentences = [f"Caution changes the costs of none of the {self.compared.count:,} trips that have a route."]
        if self._held_out_closed.robust or self._held_out_closed.neutral:
            sentences.append(self._closed_on_held_out(len(instance.held_out)))
        if self.changed.count and self._held_out_mean.count:
            sentences.append(self._on_held_out())
        return " ".join(sentences)

    def _how_many_changed(self) -> str:
        changed = f"Caution changes the costs of {self.changed.count:,} of {self.compared.count:,} trips"
        if self.weighted:
            return f"{changed}, which weigh {amount(self.changed.weight)} of {amount(self.compared.weight)}."
        return f"{changed}."

    def _on_searched(self) -> str:
        opening = "Beside the routes of least expected cost, all together cost"
        if self.weighted:
            opening = "Beside the routes of least expected cost, and by their weights, all together cost"
        if not self._mean.count:
            return "On each trip, one of the two routes is closed in some scenario."
        average = f"{opening} {self._mean.change} on average{self._leaving_out(self._mean)}"
        if not self._worst.count:
            return f"{average}. On each trip, one of the two routes is closed in its worst scenario."
        return f"{average}, and {self._worst.change} in each one's worst scenario{self._leaving_out(self._worst)}."

    def _leaving_out(self, sums: _Sums) -> str:
        closed = self.compared.count - sums.count
        return f" (without {phrases.counted(closed, 'trip')} on which a route is closed)" if closed else ""

    def _closed_on_held_out(self, scenario_count: int) -> str:
        occasions = scenario_count * self.compared.weight
        robust = values.show(100 * self._held_out_closed.robust / occasions, 3)
        neutral = values.show(100 * self._held_out_closed.neutral / occasions, 3)
        return (
            f"Over the scenarios held out, the cautious routes are closed on {robust} % of the trips, "
            f"and those of least expected cost on {neutral} %."
        )

    def _on_held_out(self) -> str:
        return (
            f"On the scenarios held out they cost {self._held_out_mean.change} on average, "
            f"and {self._held_out_worst_tenth.change} on the worst tenth{self._leaving_out(self._held_out_mean)}."
        )


class CutOffTotals:
    """How many trips are cut off, and their weight: in ``any_scenario``, and ``by_scenario``, under its name."""

    def __init__(self, demand: Demand) -> None:
        self._weighted = demand.weighted
        self._noun = "place" if demand.pairing is Pairing.NEAREST else "trip"
        self._all = Tally()
        self.any_scenario = Tally()
        self.by_scenario = collections.defaultdict[str, Tally](Tally)

    def add(self, scenarios: Sequence[str], weight: float) -> None:
        """Count a trip, which is cut off in these scenarios, if any."""
        self._all.add(weight)
        if scenarios:
            self.any_scenario.add(weight)
        for scenario in scenarios:
            self.by_scenario[scenario].add(weight)

    def size(self, tally: Tally) -> str:
        """Such as "3 places, of weight 940"."""
        counted = phrases.counted(tally.count, self._noun)
        return f"{counted}, of weight {amount(tally.weight)}" if self._weighted else counted

    def words(self) -> str:
        """Who is cut off, with the scenarios that cut off the most. Empty if nobody is."""
        cut_off = self.any_scenario
        if not cut_off.count:
            return ""
        share = f"{cut_off.count:,} of {phrases.counted(self._all.count, self._noun)}"
        if self._weighted:
            share += f", of weight {amount(cut_off.weight)} out of {amount(self._all.weight)}"
        worst_first = sorted(self.by_scenario.copy().items(), key=lambda entry: -entry[1].weight)
        if len(worst_first) == 1:
            return f"Cut off in “{worst_first[0][0]}”: {share}."
        parts = [f"in “{name}” {self.size(tally)}" for name, tally in worst_first[:_MOST_SCENARIOS_NAMED]]
        if unnamed := len(worst_first[_MOST_SCENARIOS_NAMED:]):
            parts.append(f"some in {phrases.counted(unnamed, 'more scenario')}")
        return f"Cut off in some scenario: {share}. That is, {'; '.join(parts)}."
