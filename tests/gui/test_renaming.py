"""Renaming a node or a scenario changes no result, and the new name shows everywhere."""

from tests.gui.user import column


def test_renaming_keeps_the_result_the_replay_and_the_comparison(town):
    town.solve()
    town.press("Sweep")
    town.settle()
    town.keys("P", "<", to=town.map)
    trace = town.workspace.playback.trace
    start = town.solution.path[0]
    town.double_click(start)
    town.type("Door")
    town.press("Rename the scenario")
    town.type("fine")
    assert not town.workspace.solving.stale
    assert town.workspace.playback.trace is trace
    assert town.solution.path[0] == column(town.control("OPEN labels"), 1)[0] == "Door"
    assert "Label 0 at Door" in town.window.search.sentence.text()
    assert town.workspace.comparison.sweep is not None
    assert "best in “fine”" in column(town.control("Alternatives"), 0)[1]
    town.keys("Ctrl+Z", "Ctrl+Z", to=town.map)
    assert town.solution.path[0] == start
