"""What is drawn over the network: paths, and the labels of a search."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from choquet_gui.core.answer import phrases
from choquet_gui.core.answer.composing import compose
from choquet_gui.core.answer.evidence import Evidence
from choquet_gui.core.answer.model import Answer, Assurance
from choquet_gui.core.model import delays, precision
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.solution import Solution
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.core.search.records import NONE, Event
from choquet_gui.core.search.trace import PRUNINGS, Trace
from choquet_gui.widgets.state.interviewing import Standing
from choquet_gui.widgets.state.trips import SolvedTrips

_MOST_RINGED = 12
_COLOURED = "the trip, by your aim", "what caution adds", "what caution saves"


class Stroke(NamedTuple):
    """A path. ``role`` names its colour in the theme, and ``title`` is its entry in the legend."""

    arcs: Ints | list[int]
    title: str
    role: str
    width: float = 4
    dashed: bool = False


class Dots(NamedTuple):
    """Nodes with their places on the colour bar, from 0 to 1, and its words in the legend."""

    nodes: Ints
    shares: Floats
    title: str


@dataclass
class Marks:
    """The counts, for each node, are there while a search is on show."""

    strokes: list[Stroke] = field(default_factory=list)
    open_counts: Ints | None = None
    closed_counts: Ints | None = None
    closed_nodes: Ints | None = None
    pruned_at: int | None = None
    ringed: Sequence[int] = ()
    """Arcs that must be seen however short they are."""
    dots: Dots | None = None


def of_solution(instance: Instance, solution: Solution | None) -> Marks:
    """The route alone, with its closed arcs."""
    return Marks() if solution is None else of_answer(compose(instance, solution, Evidence()), rival_role=None)


def closed_on_route(instance: Instance, arcs: Ints | list[int]) -> list[Stroke]:
    """A route's closed arcs, to be drawn over it. Nothing if it has none."""
    closed = delays.closed(instance, arcs)
    scenarios = np.flatnonzero(closed.any(axis=0)).tolist()
    if not scenarios:
        return []
    title = f"its part that is closed {phrases.whenever(instance, scenarios, most=2)}"
    return [Stroke(np.asarray(arcs)[closed.any(axis=1)], title, "pruned", 5, dashed=True)]


def of_answer(given: Answer, rival_role: str | None) -> Marks:
    """The route with its closed arcs, the rival if it is given a colour, and where closures cut the way."""
    shown = Marks()
    if given.rival and rival_role:
        shown.strokes.append(Stroke(given.rival.arcs, given.rival.name, rival_role, 3.5))
    if given.route:
        proved = given.route.proved
        title = "best route" if proved else "best route so far"
        if given.assurance == Assurance.PARTIAL:
            title = "route for the other days"
        shown.strokes.append(Stroke(given.route.arcs, title, "robust", 7, dashed=not proved))
        shown.strokes += closed_on_route(given.instance, given.route.arcs)
    if given.cut_arcs is not None and given.solution.arcs is None:
        shown.strokes.append(Stroke(given.cut_arcs, "where the way is cut", "pruned", 10))
        shown.ringed = given.cut_arcs[:_MOST_RINGED].tolist()
    return shown


def arcs_in_sight(given: Answer) -> list[int]:
    """The arcs that must be in sight for an answer to be seen: the route, its rival, and the cut."""
    arcs = [arc for route in (given.route, given.rival) if route for arc in route.arcs]
    if given.cut_arcs is not None and given.solution.arcs is None:
        arcs += given.cut_arcs[:_MOST_RINGED].tolist()
    return arcs


def at_step(trace: Trace, step: int, ending: Marks) -> Marks:
    """The last step shows the ``ending``, which is the answer, also where recording stopped early."""
    label, event = int(trace.label[step]), trace.event[step]
    marks = Marks(list(ending.strokes)) if step == len(trace) - 1 else Marks()
    if not marks.strokes:
        if (incumbent := trace.incumbent_path(step)) is not None:
            marks.strokes.append(Stroke(incumbent, "best so far", "robust", 6, dashed=True))
        if event == Event.ROUND:
            marks.strokes.append(Stroke(trace.rounds[step].arcs, "this round's path", "active"))
        elif label != NONE:
            marks.strokes.append(Stroke(trace.path(label), "this step's label", "active"))
    # On a city, the labels that are left would only bury the answer.
    if len(trace.node) and (step < len(trace) - 1 or trace.node_count < 300):
        at_nodes = (trace.node[labels] for labels in (trace.open_at(step), trace.closed_at(step)))
        marks.open_counts, marks.closed_counts = (np.bincount(nodes, minlength=trace.node_count) for nodes in at_nodes)
    if trace.algorithm == "3":
        marks.closed_nodes = trace.closed_nodes_at(step)
    if np.isin(trace.rows(step)["event"], PRUNINGS).any():
        marks.pruned_at = int(trace.node[label])
    return marks


def asked(standing: Standing) -> Marks:
    if (question := standing.question) is None:
        return Marks([Stroke(standing.best.arcs or [], "recommended", "robust", 7)])
    return Marks(
        [Stroke(question.first_arcs, "route A", "closed", 9), Stroke(question.second_arcs, "route B", "open", 4.5)]
    )


def _dots(trips: SolvedTrips, column: int) -> Dots | None:
    amounts = trips.figures[: (done := trips.done), column]
    known = ~np.isnan(amounts)
    if not np.isfinite(amounts).any():
        return None
    high, unit = float(amounts[np.isfinite(amounts)].max()), trips.instance.outcome_unit
    title = f"0 to {precision.say(high, unit)}: {_COLOURED[column]}"
    return Dots(trips.nodes[:done][known], (amounts[known] / (high or 1)).clip(0, 1), title)


def _traffic(shift: Ints) -> list[Stroke]:
    strokes = []
    for gain, word, role in ((-shift, "loses", "pruned"), (shift, "gains", "robust")):
        most = int(gain.max(initial=0))
        thirds = np.ceil(3 * gain / max(most, 1))
        title = f"{word} up to {most:,} trip{'s' * (most > 1)}"
        strokes += [
            Stroke(np.flatnonzero(thirds == third), title * (third == 3), role, 3 * third - 1)
            for third in (1, 2, 3)
            if most
        ]
    return strokes


def of_trips(trips: SolvedTrips, column: int, picked: int | None) -> Marks:
    marks = (
        Marks(dots=_dots(trips, column)) if trips.everywhere else Marks(_traffic(trips.shift.copy()) * (picked is None))
    )
    if picked is not None:
        robust, neutral = trips.routes[picked]
        marks.strokes += [
            Stroke(robust, "best route", "robust", 7),
            Stroke(neutral, "best on average", "active", 4, dashed=True),
            *closed_on_route(trips.instance, robust),
        ]
    return marks
