"""The one other route that matters: what it gains, and why it loses all the same."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from choquet_gui.core.analysis.routes import Route, differences
from choquet_gui.core.answer import headlines, naming, phrases, terms
from choquet_gui.core.answer.evidence import Candidate
from choquet_gui.core.answer.terms import Terms
from choquet_gui.core.model import delays, precision
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import weighted_sum
from choquet_gui.core.search.records import TIE

_NEARLY_LEVEL = "and by your aim it is only just behind"


class Why(NamedTuple):
    rival: Route | None
    sentence: str


def why(instance: Instance, route: Route, candidates: Sequence[Candidate]) -> Why:
    """The first candidate that beats the route on its own ground and visibly differs from it."""
    unbeaten = []
    for candidate in candidates:
        name = naming.beside(instance, candidate.arcs, route.arcs)
        rival = Route.of(instance, "rival", name, candidate.arcs, candidate.proved)
        duel = _Duel(instance, route, replace(rival, about=candidate.scenario), candidate.scenario)
        if duel.rival_is_closed_on_its_ground():
            continue
        if not duel.rival_gains():
            if candidate.proved and not duel.route_is_closed_on_its_ground():
                unbeaten.append(duel.ground)
        elif sentence := duel.sentence():
            return Why(duel.rival, sentence)
    if not unbeaten:
        return Why(None, "")
    return Why(None, f"No other route is {phrases.vocabulary(_unit(instance)).less} {' or '.join(unbeaten)}.")


def compared(instance: Instance, route: Route, other: Route) -> str:
    """Any other route beside the best one: where it gains most, and why it loses."""
    if other.arcs == route.arcs:
        return "This is the best route by your aim." if route.proved else "This is the best route found."
    gains = differences(route.costs, other.costs) / instance.measure.divisors(len(route.costs))
    gains[delays.closing(instance, other.arcs)] = -math.inf
    duel = _Duel(instance, route, other, int(gains.argmax()))
    if gains.max() > 0 and (sentence := duel.sentence()):
        return sentence
    words = phrases.vocabulary(_unit(instance))
    gain = f"is hardly {words.less} anywhere" if gains.max() > 0 else f"is never {words.less}"
    return f"{other.name} {gain}, and {duel.drawback().partition(' ')[2]}."


def _unit(instance: Instance) -> str:
    """Criteria have each their own, which the document does not name."""
    return instance.outcome_unit


@dataclass(frozen=True)
class _Duel:
    """The rival's ground is the ``scenario`` in which it is the best or, if that is None, the average."""

    instance: Instance
    route: Route
    rival: Route
    scenario: int | None

    @property
    def ground(self) -> str:
        return "on average" if self.scenario is None else phrases.when(self.instance, self.scenario)

    def _on_its_ground(self, route: Route) -> float:
        if self.scenario is None:
            return weighted_sum(route.costs, terms.likelihoods(self.instance))
        return float(route.costs[self.scenario])

    def _closed_in(self, route: Route) -> list[int]:
        closed = delays.closing(self.instance, route.arcs)
        return np.flatnonzero(closed & terms.possible(self.instance)).tolist()

    def rival_is_closed_on_its_ground(self) -> bool:
        return self.scenario in self._closed_in(self.rival)

    def route_is_closed_on_its_ground(self) -> bool:
        return self.scenario in self._closed_in(self.route)

    def rival_gains(self) -> bool:
        ours, theirs = np.array(self._on_its_ground(self.route)), np.array(self._on_its_ground(self.rival))
        return bool(differences(ours, theirs) > 0)

    def sentence(self) -> str:
        """Nothing, if the two look alike once their figures are rounded."""
        unit = _unit(self.instance)
        words = phrases.vocabulary(unit)
        saving = precision.gap(self._on_its_ground(self.rival), self._on_its_ground(self.route), unit)
        drawback = self.drawback()
        if saving == math.inf or self.route_is_closed_on_its_ground():
            gain = f"stays open {'on every day' if self.scenario is None else self.ground}"
        elif saving:
            gain = f"is {precision.say(saving, unit)} {words.less} {self.ground}"
        elif drawback.startswith("but"):
            gain = f"is {words.nearly_equal} {self.ground}"
        else:
            return ""
        advice = ", so you may prefer it" if drawback == _NEARLY_LEVEL else ""
        return f"{self.rival.name} {gain}, {drawback}{advice}."

    def drawback(self) -> str:
        """A clause that begins with "but", or with "and" where the rival is hardly worse or not at all."""
        ours, theirs = self.route.value, self.rival.value
        only_theirs = sorted(set(self._closed_in(self.rival)) - set(self._closed_in(self.route)))
        if only_theirs:
            return f"but is closed {phrases.whenever(self.instance, only_theirs)}"
        if math.isclose(ours, theirs, rel_tol=TIE):
            return "and by your aim the two are equally good"
        if theirs < ours:
            return "and by your aim it is the better: the search stopped before it found this"
        return self._by_the_aim() or self._greatest_loss() or _NEARLY_LEVEL

    def _by_the_aim(self) -> str:
        """The rival's own headline figure, where the aim has one."""
        instance = self.instance
        unit = instance.unit
        aim = terms.terms_of(instance)
        if aim in (Terms.SURE, Terms.CRITERIA, Terms.USUAL_AND_BAD) or self.rival.equivalent == math.inf:
            return ""
        is_a_promise = aim in (Terms.PERCENTILE, Terms.REGRET)
        figure = precision.say(self.rival.equivalent, unit, up=is_a_promise)
        if figure == precision.say(self.route.equivalent, unit, up=is_a_promise):
            return _NEARLY_LEVEL
        takes = phrases.vocabulary(unit).takes
        worst = phrases.when(instance, int(instance.outcomes(self.rival.costs).argmax()))
        match aim:
            case Terms.MEAN:
                return f"but {takes} {figure} on average"
            case Terms.PERCENTILE:
                return f"but you would have to allow {figure}"
            case Terms.TAIL:
                return f"but {takes} {figure} {headlines.over_the_tail(instance)}"
            case Terms.WORST:
                return f"but {takes} {figure} {worst}"
        return f"but is up to {figure} behind the best route {worst}"

    def _greatest_loss(self) -> str:
        instance = self.instance
        unit = _unit(instance)
        losses = differences(self.rival.costs, self.route.costs) / instance.measure.divisors(len(self.route.costs))
        scenario = int(np.where(terms.possible(instance), losses, -math.inf).argmax())
        ours, theirs = float(self.route.costs[scenario]), float(self.rival.costs[scenario])
        if not precision.gap(ours, theirs, unit):
            return ""
        where = phrases.when(instance, scenario)
        if scenario in self._closed_in(self.rival):
            return f"but loses more to closed roads {where}"
        takes = phrases.vocabulary(unit).takes
        return f"but {takes} {precision.say(theirs, unit)} {where}, against {precision.say(ours, unit)}"
