"""“Help me choose”, and “I prefer this route”."""

from dataclasses import replace

import numpy as np

from choquet_gui import core
from choquet_gui.core.model import editing, replies
from choquet_gui.core.model.replies import Reply
from tests.gui.user import column, route_names


def test_answering_by_mouse_ends_on_the_hidden_route(town, tmp_path):
    usual = core.solve(town.instance).arcs
    spec = {"kind": "contamination", "probabilities": [0.97, 0.01, 0.02], "epsilon": 0.02}
    before = town.instance.capacity
    hidden = replace(town.instance, capacity=core.Capacity.from_dict(spec, town.instance.scenarios))
    town.press("Help me choose")
    town.settle()
    panel = town.window.capacity.interview
    interviewing = town.workspace.interviewing
    assert "you lose at most" in panel.outlook.text()
    assert panel.trade.text() == (
        "Route A is 10 min quicker in a flood. Route B is 13 min quicker in “market”, and also quicker when dry."
    )
    while question := interviewing.standing.question:
        assert [stroke.arcs for stroke in town.map.marks().strokes] == [question.first_arcs, question.second_arcs]
        town.press("Route A" if hidden.value(question.first) <= hidden.value(question.second) else "Route B")
        town.settle()
    assert "certainly the best" in panel.outlook.text()
    town.press("Stop and use these beliefs")
    town.settle()
    assert town.solution.arcs == core.solve(hidden).arcs != usual
    town.keys("Ctrl+Z", to=town.map)
    assert town.instance.capacity == before
    assert replies.saved(town.instance)


def test_keys_answer_and_an_answer_is_taken_back(town):
    town.press("Help me choose")
    town.settle()
    first = town.workspace.interviewing.standing.question
    town.keys("4")
    town.settle()
    assert [reply.reply for reply in replies.saved(town.instance)] == ["skip"]
    town.press("Take back")
    town.settle()
    assert town.workspace.interviewing.standing.question == first
    assert replies.saved(town.instance) == []


def test_the_keys_answer_nothing_once_the_interview_is_closed(town):
    town.press("Help me choose")
    town.settle()
    town.press("Close")
    town.keys("1")
    assert replies.saved(town.instance) == []
    assert town.window.capacity.table.isVisible()


def test_a_conflict_is_shown_and_mended(town):
    given = [Reply((30, 20, 20), (22, 22, 22), "first"), Reply((30, 20, 20), (29, 29, 29), "second")]
    town.document.set("Answers", extras=replies.extras_with(town.instance, given))
    town.press("Help me choose")
    town.settle()
    panel = town.window.capacity.interview
    assert "answers 1, 2 together" in panel.outlook.text()
    town.click_cell(panel.given, 1, 1)
    town.press("Reverse", panel)
    town.settle()
    assert column(panel.given, 1) == ["Route A"] * 2
    assert town.workspace.interviewing.standing.conflict == []


def test_a_preferred_route_wins_after_the_least_change(town):
    town.solve()
    table = town.control("Alternatives")
    town.click_cell(table, route_names(table).index("By Ford"), 0)
    wanted = town.workspace.comparison.shown[0].arcs
    town.expect("Apply")
    town.press("I prefer this route")
    town.settle()
    assert town.solution.arcs == wanted


def test_a_route_that_no_beliefs_favour_is_told_why(user):
    user.example("Example 2")
    user.document.perform(
        "Dearer", lambda instance: editing.typed_costs(instance, np.array([0]), np.array([0, 1]), "10 6")
    )
    user.solve()
    user.press("Click out a route")
    user.click("x")
    user.click("t")
    user.expect("OK")
    user.press("I prefer this route")
    user.settle()
    assert "dearer in no scenario" in user.messages[-1]
