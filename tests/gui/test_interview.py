"""“Help me choose”, and “I prefer this route”."""

from dataclasses import replace

import numpy as np

from choquet_gui import core
from choquet_gui.core.model import delays, editing, replies
from choquet_gui.core.model.replies import Reply
from tests.gui import documents
from tests.gui.user import column, route_names

STEADY = (6, 6, 6)
RISKY = (2, 12, 2)


def begin(user):
    user.press("Help me choose")
    user.settle()
    return user.window.capacity.interview


def press(user, name):
    user.press(name, user.window.capacity.interview)
    user.settle()


def answer_as(user, value):
    """Answer by mouse, as someone whose ψ is ``value``, until the ending."""
    while question := user.workspace.interviewing.standing.question:
        press(user, "Route A" if value(question.first) <= value(question.second) else "Route B")


def neutral(instance, probabilities):
    spec = {"kind": "distortion", "probabilities": probabilities, "exponent": 1}
    return replace(instance, capacity=core.Capacity.from_dict(spec, instance.scenarios))


def two_roads(user, costs=(STEADY, RISKY)):
    roads = core.Instance.from_arrays([0, 0], [1, 1], costs, 0, [1], scenarios=["dry", "flood", "fog"], xy=np.eye(2))
    documents.adopt(user, replace(roads, unit="min"))


def save_replies(user, given):
    user.document.set("Answers", extras=replies.extras_with(user.instance, given))


def test_a_question_is_two_routes_on_the_map_with_their_times(user):
    two_roads(user)
    begin(user)
    titles = {tuple(stroke.arcs): stroke.title[7:] for stroke in user.map.marks().strokes}
    assert titles == {(0,): ": 6 min", (1,): ": 2 min to 12 min"}


def test_the_account_of_the_capacity_is_under_the_mathematics(town):
    panel = begin(town)
    assert not panel.mathematics.isVisible()
    assert town.control("What the beliefs can still be").isVisible()
    assert panel.mathematics.isVisible()


def test_it_ends_on_the_route_and_a_sentence_about_the_person(user):
    two_roads(user)
    panel = begin(user)
    answer_as(user, max)
    assert panel.heading.text() == "Go straight to node 1, by arc 1 of 2"
    assert panel.verdict.text().startswith("Very likely your best route (an estimate")
    assert panel.person.text() == "You would give 4 min when dry to save 6 min in a flood."
    assert [stroke.arcs for stroke in user.map.marks().strokes] == [[0]]


def test_using_the_route_solves_to_it_and_keeps_the_chances(town):
    before = town.instance.capacity
    hidden = replace(town.instance, capacity=core.Capacity.from_dict({"kind": "worst_case"}, town.instance.scenarios))
    panel = begin(town)
    assert "The chances that you gave are kept" in panel.assumed.text()
    answer_as(town, hidden.value)
    press(town, "Use this route")
    assert town.solution.arcs == core.solve(hidden).arcs
    assert town.instance.capacity != before
    assert town.instance.capacity.probabilities == before.probabilities


def test_the_answer_calls_learnt_beliefs_an_estimate_until_they_are_changed(town):
    def assumed():
        return [link.assumption.text for link in town.window.answer.assumptions.links if link.isVisible()]

    begin(town)
    answer_as(town, max)
    press(town, "Use this route")
    assert "your caution is as estimated from your answers" in assumed()
    town.choose("Aim", "Best on average")
    town.solve()
    assert "your caution is as estimated from your answers" not in assumed()


def test_answers_against_the_chances_are_told_and_the_chances_can_be_let_go(user):
    two_roads(user)
    user.document.set("Chances", capacity=neutral(user.instance, [0.1, 0.8, 0.1]).capacity)
    save_replies(user, [Reply(STEADY, RISKY, "second")] * 5)
    panel = begin(user)
    assert "do not fit the chances" in panel.doubts.text()
    assert "Only a guess" in panel.verdict.text()
    press(user, "Keep my chances")
    press(user, "Use this route")
    assert user.solution.costs == list(RISKY)


def test_undo_brings_back_the_old_beliefs_and_leaves_the_answers(user):
    two_roads(user)
    before = user.instance.capacity
    begin(user)
    answer_as(user, max)
    press(user, "Use this route")
    assert user.instance.capacity != before
    user.keys("Ctrl+Z", to=user.map)
    assert user.instance.capacity == before
    assert replies.saved(user.instance)


def test_stopping_early_claims_little_and_one_can_go_on(user):
    documents.adopt(user, neutral(core.generate("grid", 5, scenarios=4, seed=1), [0.25] * 4))
    panel = begin(user)
    press(user, "Stop here")
    assert "Only a guess at your best route" in panel.verdict.text()
    press(user, "Go on")
    assert panel.heading.text() == "Question 1: which would you take?"


def test_a_likely_slip_is_marked_in_the_list(user):
    two_roads(user)
    save_replies(user, [Reply(STEADY, RISKY, choice) for choice in ("first", "second", "first", "first")])
    panel = begin(user)
    assert "Answer 2 looks like a slip" in panel.doubts.text()
    assert column(panel.given, 1) == ["Route A", "Route B (a slip?)", "Route A", "Route A"]


def test_a_question_that_comes_again_says_so(user):
    two_roads(user)
    panel = begin(user)
    press(user, "Route A")
    assert panel.remarks.text().startswith("You have seen these two before")


def test_a_closure_that_counts_as_a_delay_is_told_in_the_question_and_the_ending(user):
    two_roads(user, [STEADY, (2, np.inf, 2)])
    user.document.perform("Delay", lambda instance: delays.count_as_delay(instance, 10))
    panel = begin(user)
    assert "is closed in a flood" in panel.remarks.text()
    answer_as(user, min)
    assert "Impassable in a flood" in panel.warning.text()


def test_with_no_open_route_it_says_so_and_asks_nothing(user):
    two_roads(user, [(6, np.inf, 6), (2, np.inf, 2)])
    panel = begin(user)
    assert "No route from the start to a goal is open" in panel.outlook.text()
    assert "Question" not in panel.heading.text()


def test_taking_every_answer_as_true_ends_in_a_proof(user):
    two_roads(user)
    user.document.set("Chances", capacity=neutral(user.instance, [0.1, 0.8, 0.1]).capacity)
    panel = begin(user)
    press(user, "Take every answer as true")
    assert "you lose at most" in panel.outlook.text()
    assert "chances that you gave are set aside" in panel.assumed.text()
    answer_as(user, min)
    assert "certainly your best route" in panel.verdict.text()
    press(user, "Use this route")
    assert user.solution.costs == list(RISKY)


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
    save_replies(town, given)
    panel = begin(town)
    press(town, "Take every answer as true")
    assert "answers 1 and 2 together" in panel.doubts.text()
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
