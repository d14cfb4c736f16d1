"""What is drawn over the network: paths, and the labels of a search."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from choquet_gui.core.answer import phrases
from choquet_gui.core.answer.composing import compose
from choquet_gui.core.answer.directions import Directions
from choquet_gui.core.answer.evidence import Evidence, Planned
from choquet_gui.core.answer.model import Answer, Assurance, PlanAnswer
from choquet_gui.core.model import delays, precision
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.solution import Solution
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.core.search.records import NONE, Event
from choquet_gui.core.search.trace import PRUNINGS, Trace
from choquet_gui.core.trips.totals import Tally, amount
from choquet_gui.widgets.state.interviewing import Standing
from choquet_gui.widgets.state.trips import SolvedTrips

_MOST_RINGED = 12
_MOST_BRANCHES_NAMED = 10
_BRANCH_ROLES = "active", "open", "violet", "brown", "selected"
_MOST_NODES_WITH_LAST_LABELS = 300
"""On a larger network, the labels that are left at the last step would only bury the answer."""
_FIGURE_TITLES = "the trip, by your aim", "what caution adds", "what caution saves"
"""The legend's words for each column of the trips' figures."""


class Stroke(NamedTuple):
    """A path. ``role`` names its colour in the theme, and ``title`` is its entry in the legend."""

    arcs: Ints | list[int]
    title: str
    role: str
    width: float = 4
    dashed: bool = False
    opacity: float = 0.85


class Dots(NamedTuple):
    """Nodes with their places on the colour bar, from 0 to 1, and its words in the legend."""

    nodes: Ints
    shares: Floats
    title: str


class Crosses(NamedTuple):
    """Nodes that are cut off, each with its weight as a share of the greatest, and their words in the legend."""

    nodes: Ints
    shares: Floats
    title: str


@dataclass
class Marks:
    """All that is drawn over the network. The counts of labels at each node are there while a search is on show."""

    strokes: list[Stroke] = field(default_factory=list)
    open_counts: Ints | None = None
    closed_counts: Ints | None = None
    closed_nodes: Ints | None = None
    pruned_at: int | None = None
    """The node at which this step pruned a label."""
    ringed: Sequence[int] = ()
    """Arcs that must be seen however short they are."""
    dots: Dots | None = None
    crosses: Crosses | None = None
    goals: Ints | None = None
    """The goals of trips to the nearest, which need not be the document's."""
    forks: dict[int, list[int]] = field(default_factory=dict)
    """The numbers of a plan's forks at each node. A plan's only fork has none."""
    costs_wanted: tuple[int, ...] | None = None
    """Where a drawing has no room for these marks and all its costs, only these arcs show theirs."""


def of_solution(
    instance: Instance, solution: Solution | None, planned: Planned | None = None, scenario: int | None = None
) -> Marks:
    """The route with its closed arcs, and the plan, but no rival."""
    if solution is None and planned is None:
        return Marks()
    answer = compose(instance, solution or Solution("unreachable", ""), Evidence(planned=planned))
    return of_answer(answer, rival_role=None, scenario=scenario)


def closed_on_route(instance: Instance, arcs: Ints | list[int]) -> list[Stroke]:
    """A route's closed arcs, to be drawn over it. Nothing if it has none."""
    closed = delays.closed(instance, arcs)
    scenarios = np.flatnonzero(closed.any(axis=0)).tolist()
    if not scenarios:
        return []
    title = f"route closed {phrases.whenever(instance, scenarios, most=2)}"
    return [Stroke(np.asarray(arcs)[closed.any(axis=1)], title, "pruned", width=5, dashed=True)]


def of_answer(answer: Answer, rival_role: str | None, scenario: int | None = None) -> Marks:
    """The route with its closed arcs, the rival if it is given a colour, and where closures cut the way.

    A plan takes the place of the rival and of the cut. Of its routes, that of the ``scenario`` stands out.
    """
    marks = Marks()
    if answer.rival and rival_role and not answer.plan:
        marks.strokes.append(Stroke(answer.rival.arcs, answer.rival.name, rival_role, width=3.5))
    if answer.route:
        proved = answer.route.proved
        title = "best route" if proved else "best route so far"
        if answer.assurance == Assurance.PARTIAL:
            title = "route for the other days"
        route = Stroke(answer.route.arcs, title, "robust", width=7, dashed=not proved)
        if answer.plan:
            # A plan is drawn over the fixed route, which must show on both sides of it and not drown it.
            route = route._replace(title="fixed route", width=17, opacity=0.35)
        marks.strokes.append(route)
    if answer.plan:
        _add_plan(marks, answer, answer.plan, scenario)
    if answer.route:
        marks.strokes += closed_on_route(answer.instance, answer.route.arcs)
    if not answer.plan and answer.cut_arcs is not None and answer.solution.arcs is None:
        marks.strokes.append(Stroke(answer.cut_arcs, "where the way is cut", "pruned", width=10))
        marks.ringed = answer.cut_arcs[:_MOST_RINGED].tolist()
    return marks


def _add_plan(marks: Marks, answer: Answer, offered: PlanAnswer, scenario: int | None) -> None:
    instance = answer.instance
    routes = offered.plan.routes or []
    way = offered.directions
    role = "closed" if answer.route else "robust"
    if scenario is None:
        marks.strokes += _plan_strokes(instance, way, role)
    else:
        elsewhere = sorted({arc for route in routes for arc in route} - set(routes[scenario]))
        marks.strokes.append(Stroke(elsewhere, "plan in other scenarios", "violet", width=3.5))
        marks.strokes.append(Stroke(routes[scenario], f"plan {phrases.when(instance, scenario)}", role, width=6))
    marks.strokes[:] = [stroke for stroke in marks.strokes if len(stroke.arcs)]
    for turning in way.turnings:
        numbers = marks.forks.setdefault(turning.node, [])
        if len(way.turnings) > 1 and turning.number not in numbers:
            numbers.append(turning.number)
    arrivals = enumerate(offered.plan.arrives or ())
    if failing := [failed for failed, arrives in arrivals if not arrives and scenario in (None, failed)]:
        ends = np.unique([instance.path_nodes(routes[failed])[-1] for failed in failing])
        verb = "stranded" if offered.plan.planning.give_up is None else "give up"
        marks.crosses = Crosses(ends, np.ones(len(ends)), f"{verb} {phrases.whenever(instance, failing, most=2)}")


def _plan_strokes(instance: Instance, way: Directions, role: str) -> list[Stroke]:
    """The trunk, the main line, its arcs that may be shut, and each turning. Later strokes are narrower."""
    main = np.array(way.main.arcs, dtype=int)
    may_be_shut = main[delays.closed(instance, main).any(axis=1)]
    strokes = [
        Stroke(way.trunk, "", role, width=9),
        Stroke(way.main.arcs, f"plan {_scenarios(instance, way.main.scenarios)}", role, width=7, opacity=1),
        Stroke(may_be_shut, "", "pruned", width=3.5, dashed=True, opacity=1),
    ]
    roles = itertools.cycle(_BRANCH_ROLES)
    for rank, turning in enumerate(turning for turning in way.turnings if turning.line.arcs):
        branch = f"from fork {turning.number}" if len(way.turnings) > 1 else "plan"
        title = f"{branch} {_scenarios(instance, turning.group)}" if rank < _MOST_BRANCHES_NAMED else ""
        strokes.append(Stroke(turning.line.arcs, title, next(roles), width=3.5, opacity=1))
    return strokes


def _scenarios(instance: Instance, group: Sequence[int]) -> str:
    return phrases.whenever(instance, group, most=2)


def arcs_in_sight(answer: Answer) -> list[int]:
    """The arcs that must be in sight for an answer to be seen: the route, and the plan or the rival and the cut."""
    if answer.plan:
        routes = [answer.route.arcs if answer.route else [], *(answer.plan.plan.routes or ())]
        return list(dict.fromkeys(itertools.chain(*routes)))
    arcs = [arc for route in (answer.route, answer.rival) if route for arc in route.arcs]
    if answer.cut_arcs is not None and answer.solution.arcs is None:
        arcs += answer.cut_arcs[:_MOST_RINGED].tolist()
    return arcs


def at_step(trace: Trace, step: int, ending: Marks) -> Marks:
    """The search at one step. The last step shows the ``ending``, which is the answer, even if recording stopped."""
    is_last = step == len(trace) - 1
    marks = Marks(list(ending.strokes) if is_last and ending.strokes else _paths_at(trace, step))
    if is_last and (ending.forks or ending.crosses):
        return replace(ending, strokes=marks.strokes)
    if len(trace.node) and (not is_last or trace.node_count < _MOST_NODES_WITH_LAST_LABELS):
        marks.open_counts = np.bincount(trace.node[trace.open_at(step)], minlength=trace.node_count)
        marks.closed_counts = np.bincount(trace.node[trace.closed_at(step)], minlength=trace.node_count)
        topmost_path = marks.strokes[-1].arcs if marks.strokes else []
        marks.costs_wanted = tuple(map(int, topmost_path))
    if trace.algorithm == "3":
        marks.closed_nodes = trace.closed_nodes_at(step)
    if np.isin(trace.rows(step)["event"], PRUNINGS).any():
        marks.pruned_at = int(trace.node[trace.label[step]])
    return marks


def _paths_at(trace: Trace, step: int) -> list[Stroke]:
    """The incumbent, and the path that the step deals with."""
    strokes = []
    incumbent = trace.incumbent_path(step)
    if incumbent is not None:
        strokes.append(Stroke(incumbent, "best so far", "robust", width=6, dashed=True))
    label = int(trace.label[step])
    if trace.event[step] == Event.ROUND:
        strokes.append(Stroke(trace.rounds[step].arcs, "this round's path", "active"))
    elif label != NONE:
        strokes.append(Stroke(trace.path(label), "this step's label", "active"))
    return strokes


def of_interview(standing: Standing) -> Marks:
    """The two routes of the question, each with its costs, or at the end the recommended route."""
    instance = standing.instance
    question = standing.question
    if question is None or standing.ending:
        strokes = [Stroke(standing.best.arcs or [], "your route", "robust", width=7)]
    else:
        first = Stroke(question.first_arcs, f"route A{_span(instance, question.first)}", "closed", width=9)
        second = Stroke(question.second_arcs, f"route B{_span(instance, question.second)}", "open", width=4.5)
        strokes = [first, second]
    with_closures = [part for stroke in strokes for part in (stroke, *closed_on_route(instance, stroke.arcs))]
    # Costs on the arcs would hide the routes, whose totals are in the legend and the bars.
    return Marks(with_closures, costs_wanted=())


def _span(instance: Instance, costs: list[float]) -> str:
    """Such as ": 28 min to 40 min". Criteria on scales of their own have no such span."""
    if instance.measure.scales:
        return ""
    least = precision.say(min(costs), instance.unit)
    greatest = precision.say(max(costs), instance.unit)
    return f": {least}" if least == greatest else f": {least} to {greatest}"


def of_trips(trips: SolvedTrips, column: int, picked: int | None, cut_off_in: str | None) -> Marks:
    """The trips as a whole, and both routes of the ``picked`` trip.

    Trips to everywhere or to the nearest goal colour their nodes by a ``column`` of their figures. All but the former
    show the shift in traffic. Crosses mark those that are cut off in the scenario ``cut_off_in`` or, for None, in any.
    """
    marks = Marks(crosses=_crosses(trips, cut_off_in))
    if trips.everywhere or trips.to_nearest:
        marks.dots = _dots(trips, column)
    if len(trips.goal_nodes):
        marks.goals = trips.goal_nodes
    if not trips.everywhere and picked is None:
        # Weights that cancel out may leave a rounding error.
        shift = np.where(abs(trips.shift) > 1e-9 * trips.weights.max(), trips.shift, 0)
        marks.strokes += _traffic(-shift, "loses", role="pruned")
        marks.strokes += _traffic(shift, "gains", role="robust")
    if picked is not None:
        robust, neutral = trips.routes[picked]
        marks.strokes.append(Stroke(robust, "best route", "robust", width=7))
        if len(trips.instance.scenarios) > 1:
            marks.strokes.append(Stroke(neutral, "best on average", "active", dashed=True))
        marks.strokes += closed_on_route(trips.instance, robust)
    return marks


def _crosses(trips: SolvedTrips, scenario: str | None) -> Crosses | None:
    cut_off = trips.cut_off_trips(scenario)
    if not cut_off:
        return None
    nodes, node_of_trip = np.unique(trips.nodes[cut_off], return_inverse=True)
    weights = np.bincount(node_of_trip, trips.weights[cut_off])
    when = "some scenario" if scenario is None else f"“{scenario}”"
    if scenario is None and len(trips.cut_off.by_scenario) == 1:
        when = f"“{trips.cut_off_in[cut_off[0]][0]}”"
    size = trips.cut_off.size(Tally(len(cut_off), float(weights.sum())))
    return Crosses(nodes, weights / (weights.max() or 1), f"cut off in {when}: {size}")


def _dots(trips: SolvedTrips, column: int) -> Dots | None:
    done = trips.done
    amounts = trips.figures[:done, column]
    finite = amounts[np.isfinite(amounts)]
    if not len(finite):
        return None
    greatest = float(finite.max())
    has_figure = ~np.isnan(amounts)
    shares = (amounts[has_figure] / (greatest or 1)).clip(0, 1)
    title = f"0 to {precision.say(greatest, trips.instance.outcome_unit)}: {_FIGURE_TITLES[column]}"
    return Dots(trips.nodes[:done][has_figure], shares, title)


def _traffic(counts: Floats, verb: str, role: str) -> list[Stroke]:
    """The arcs with a positive count of trips, in three widths. The widest has the entry in the legend."""
    most = float(counts.max(initial=0))
    if not most:
        return []
    thirds = np.ceil(3 * (counts / most))
    noun = "trip" if most == 1 else "trips"
    return [
        Stroke(np.flatnonzero(thirds == 1), "", role, width=2),
        Stroke(np.flatnonzero(thirds == 2), "", role, width=5),
        Stroke(np.flatnonzero(thirds == 3), f"{verb} up to {amount(most)} {noun}", role, width=8),
    ]
