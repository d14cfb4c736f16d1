"""Which marks the map shows for the state of the workspace."""

from choquet_gui.widgets.map import marks
from choquet_gui.widgets.map.marks import Marks, Stroke
from choquet_gui.widgets.state.workspace import Workspace


def current_marks(workspace: Workspace) -> Marks:
    solving, playback, comparison = workspace.solving, workspace.playback, workspace.comparison
    result = solving.result
    if (surveying := workspace.surveying).survey and surveying.shown and not surveying.stale:
        return marks.surveyed(surveying.survey, surveying.colouring, surveying.picked)
    if (interviewing := workspace.interviewing).active:
        return marks.asked(interviewing.standing) if interviewing.standing else Marks()
    if result is None or solving.stale:
        arcs = result.solution.arcs if result and solving.drawable else None
        return Marks([Stroke(arcs, "stale result", "arc", 5, dashed=True)] if arcs else [])
    if result.cut:
        return marks.cut(result.cut.arcs)
    if playback.trace and not (comparison.shown or comparison.draft or comparison.stretch):
        found = marks.at_step(playback.trace, playback.step, result.solution)
    else:
        found = marks.answer(result.solution)
    if playback.trace and playback.picked is not None:
        found.strokes.append(Stroke(playback.trace.path(playback.picked), f"label {playback.picked}", "selected", 4))
    for route in comparison.shown:
        found.strokes.append(Stroke(route.arcs, route.name, comparison.role(route), 4, dashed=True))
    if comparison.detour and not comparison.shown and (not playback.trace or playback.step == playback.last):
        found.strokes.append(Stroke(comparison.detour, "off the usual route", "violet", 7))
    if comparison.stretch:
        found.strokes.append(Stroke(comparison.stretch.arcs, comparison.stretch.street, "selected", 11))
    if comparison.draft:
        found.strokes.append(Stroke(comparison.draft, "your route so far", "active"))
    return found
