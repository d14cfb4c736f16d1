"""What is drawn over the network: paths, and the labels of a search."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from choquet_gui.core.model import units
from choquet_gui.core.model.solution import Solution
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.core.search.records import NONE, Event
from choquet_gui.core.search.trace import PRUNINGS, Trace
from choquet_gui.widgets.state.interviewing import Standing
from choquet_gui.widgets.state.surveying import Survey

_MOST_RINGED = 12
_COLOURED = "certainty equivalent", "what caution costs", "what caution saves"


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


def cut(arcs: Ints) -> Marks:
    return Marks([Stroke(arcs, "where the way is cut", "pruned", 10)], ringed=arcs[:_MOST_RINGED].tolist())


def answer(solution: Solution | None) -> Marks:
    if solution is None or solution.arcs is None:
        return Marks()
    proved = solution.status == "optimal"
    return Marks([Stroke(solution.arcs, "robust path" if proved else "best path so far", "robust", 7, not proved)])


def at_step(trace: Trace, step: int, solution: Solution) -> Marks:
    """The last step shows the answer, also where recording stopped early."""
    label, event = int(trace.label[step]), trace.event[step]
    marks = answer(solution) if step == len(trace) - 1 else Marks()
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


def _dots(survey: Survey, column: int) -> Dots | None:
    amounts = survey.figures[: (done := survey.done), column]
    known = ~np.isnan(amounts)
    if not np.isfinite(amounts).any():
        return None
    high, unit = float(amounts[np.isfinite(amounts)].max()), survey.instance.outcome_unit
    title = f"0 to {units.show(high, unit, 3)}: {_COLOURED[column]}"
    return Dots(survey.nodes[:done][known], (amounts[known] / (high or 1)).clip(0, 1), title)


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


def surveyed(survey: Survey, column: int, picked: int | None) -> Marks:
    marks = (
        Marks(dots=_dots(survey, column))
        if survey.everywhere
        else Marks(_traffic(survey.shift.copy()) * (picked is None))
    )
    if picked is not None:
        robust, neutral = survey.routes[picked]
        marks.strokes += [
            Stroke(robust, "robust path", "robust", 7),
            Stroke(neutral, "least expected cost", "active", 4, True),
        ]
    return marks
