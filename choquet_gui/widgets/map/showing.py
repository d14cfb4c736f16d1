"""Which marks the map shows for the state of the workspace."""

from choquet_gui.core.answer.model import Answer
from choquet_gui.widgets.map import marks
from choquet_gui.widgets.map.marks import Marks, Stroke
from choquet_gui.widgets.state.workspace import Workspace


def current_marks(workspace: Workspace) -> Marks:
    """The first that there is of: the trips, the interview, the fresh answer, and an out-of-date route."""
    trip_solving = workspace.trip_solving
    interviewing = workspace.interviewing
    if trip_solving.trips and trip_solving.shown and not trip_solving.stale:
        return marks.of_trips(trip_solving.trips, trip_solving.colouring, trip_solving.picked, trip_solving.cut_off_in)
    if interviewing.active:
        return marks.of_interview(interviewing.standing) if interviewing.standing else Marks()
    answer = workspace.answering.answer
    if answer is None:
        return Marks()
    if not workspace.solving.stale:
        return _for_the_answer(workspace, answer)
    if answer.route and workspace.solving.drawable:
        return Marks([Stroke(answer.route.arcs, "out-of-date route", "arc", width=5, dashed=True)])
    return Marks()


def _for_the_answer(workspace: Workspace, answer: Answer) -> Marks:
    """The replay or the answer, with whatever the user has picked out over it."""
    playback = workspace.playback
    comparison = workspace.comparison
    is_comparing = comparison.shown or comparison.draft or comparison.stretch
    rival_role = comparison.role(answer.rival) if answer.rival and not is_comparing else None
    shown = marks.of_answer(answer, rival_role, workspace.display.scenario)
    if playback.trace and not is_comparing:
        shown = marks.at_step(playback.trace, playback.step, shown)
    if playback.trace and playback.picked is not None:
        shown.strokes.append(Stroke(playback.trace.path(playback.picked), f"label {playback.picked}", "selected"))
    for route in comparison.shown:
        shown.strokes.append(Stroke(route.arcs, comparison.listed(route).name, comparison.role(route), dashed=True))
    if comparison.stretch:
        shown.strokes.append(Stroke(comparison.stretch.arcs, comparison.stretch.street, "selected", width=11))
    if comparison.draft:
        shown.strokes.append(Stroke(comparison.draft, "your route so far", "active"))
    return shown
