"""The parts of an answer, in the order in which a person reads them."""

from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import NamedTuple

from choquet_gui.core.analysis import distributions
from choquet_gui.core.analysis.itinerary import Stretch
from choquet_gui.core.analysis.routes import Route
from choquet_gui.core.answer.directions import Directions
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.settings import Setting
from choquet_gui.core.model.solution import Solution
from choquet_gui.core.model.values import Ints
from choquet_gui.core.plans.result import Plan


class Assurance(Enum):
    """What may be said of the route. Only ``PROVED`` earns a tick."""

    PROVED = "Proved best"
    OUTDONE = "Best fixed route"
    """It is proved the best of routes, and a plan is offered beside it."""
    STORED = "Best, says the file"
    UNPROVED = "Not proved best"
    CLOSED = "Uses closed roads"
    PARTIAL = "Not open in every scenario"
    NO_ROUTE = "No route"


class Chart(Enum):
    NONE = auto()
    BARS = auto()
    CURVES = auto()


class Assumption(NamedTuple):
    text: str
    setting: Setting
    scenario: str | None = None
    """For a likelihood, the saved name of the first scenario that the text speaks of."""


@dataclass(frozen=True)
class PlanAnswer:
    """A plan that is worth offering.

    ``worth`` sets it against the fixed route, and against knowing the scenario. ``way`` spells out its main line.
    """

    plan: Plan
    assurance: Assurance
    title: str
    headline: str
    details: list[str]
    directions: Directions
    worth: str
    way: str


@dataclass(frozen=True)
class Answer:
    """Nothing in it needs the paper. The routes' costs are for all of the instance's scenarios.

    Where closures leave no route, ``route`` is the best for the other scenarios, and ``judged`` is the instance with
    those alone. Otherwise ``judged`` is the instance. If a ``plan`` serves where no route does, there is no ``route``.
    """

    instance: Instance
    judged: Instance
    solution: Solution
    assurance: Assurance
    heading: str = ""
    """Such as "Impassable in a flood". It comes first, with the ``cautions``."""
    cautions: list[str] = field(default_factory=list)
    route: Route | None = None
    title: str = ""
    """Which way to go."""
    headline: str = ""
    """How long it takes, in the terms of the aim."""
    details: list[str] = field(default_factory=list)
    rival: Route | None = None
    why: str = ""
    """What the rival gains and loses or, without a rival, where nothing beats the route."""
    assumptions: list[Assumption] = field(default_factory=list)
    streets: list[Stretch] = field(default_factory=list)
    way: str = ""
    """The distance or, where arcs have no names, the nodes passed."""
    closed_arcs: list[int] = field(default_factory=list)
    """Those of the route's arcs that are closed in some scenario."""
    cut_arcs: Ints | None = None
    """Where closures cut every way."""
    telling_scenario: int | None = None
    """The scenario whose hazard, laid under the map, best shows why the route is as it is."""
    plan: PlanAnswer | None = None
    plan_note: str = ""
    """Why no plan is offered, although one was sought."""
    question: str = ""
    """What a failed trip costs, where a scenario strands the traveller."""

    @property
    def chart(self) -> Chart:
        """How the route is set beside its rival."""
        if self.route is None or not self.route.arcs:
            return Chart.NONE
        if distributions.applies(self.instance):
            return Chart.CURVES
        return Chart.BARS if len(self.instance.scenarios) > 1 else Chart.NONE

    @property
    def exported_solution(self) -> Solution:
        """The solution or, where closures leave none, the route for the other scenarios under that status."""
        if self.solution.arcs is not None or self.route is None:
            return self.solution
        scored = Solution.of_path(self.instance, self.route.arcs)
        return replace(scored, status=self.solution.status, algorithm=self.solution.algorithm)
