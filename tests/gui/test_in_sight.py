"""The window shows what the document calls for, and no more."""

import pytest
from PySide6.QtWidgets import QToolBar, QWidget

from choquet_gui import core
from choquet_gui.widgets.common import layouts
from tests.gui import documents
from tests.gui.user import press_button


def in_sight(widget):
    """Bring a widget forward, and return the names of its controls that can be seen."""
    layouts.bring_forward(widget)
    return {child.accessibleName() for child in widget.findChildren(QWidget) if child.isVisible()} - {""}


def open_grid(user, side, **options):
    documents.adopt(user, core.generate("grid", side, **options))


def test_a_city_has_no_drawing_tools_until_one_is_picked(town):
    bar = town.window.findChild(QToolBar)
    assert {"Node", "Arc", "Start", "Goal"} <= in_sight(bar)
    open_grid(town, side=20)
    assert in_sight(bar) & {"Node", "Arc", "Start", "Goal"} == {"Start", "Goal"}
    town.menu("Network", "Draw", "Arc")
    assert {"Node", "Arc"} <= in_sight(bar)


@pytest.mark.parametrize("mode", ["Snap to grid", "Draw arcs two-way"])
def test_a_mode_is_in_sight_while_it_is_on(town, mode):
    town.resize(1024, 700)
    bar = town.window.findChild(QToolBar)
    assert mode not in in_sight(bar)
    town.menu("Network", "Draw", mode)
    assert {mode, "Solve now", "Live"} <= in_sight(bar)
    town.press(mode)
    assert mode not in in_sight(bar)


def test_one_scenario_offers_a_second_in_place_of_beliefs(user):
    open_grid(user, side=5, scenarios=1)
    assert in_sight(user.window.capacity) == {"Add a hazard…", "Add scenarios from a table…", "Add random disruptions…"}
    assert "Scenario shown" not in in_sight(user.window)
    user.expect(lambda dialog: press_button(dialog, "Add"))
    user.press("Add random disruptions…", user.window.capacity)
    user.settle()
    assert {"Aim", "Capacity", "Scenario shown"} <= in_sight(user.window)
    assert "Add a hazard…" not in in_sight(user.window.capacity)


def test_results_bring_their_controls_and_a_new_document_takes_them_away(town):
    window = town.window
    assert in_sight(window.compare) == set()
    town.solve()
    assert in_sight(window.compare) & {"Alternatives", "Sweep", "Sensitivity"} == {"Alternatives", "Sweep"}
    town.press("Sweep")
    town.settle()
    assert "Sensitivity" in in_sight(window.compare)
    town.example("Example 2")
    assert window.capacity.isVisible()


def test_the_solver_tab_has_only_the_options_of_its_search(town):
    options = {"Heuristic weight, γ", "Rule 2: prune by the best so far, λ"}
    town.choose("Search", "Algorithm 3")
    assert options <= in_sight(town.window.solver)
    town.choose("Search", "Fast exact")
    assert not (options | {"Algorithms compared"}) & in_sight(town.window.solver)


def test_the_status_bar_follows_the_result(town):
    state = town.window.status.state
    assert state.text() == "Ready to solve"
    town.solve()
    assert state.text() == "Solved"
    town.choose("Aim", "Worst case")
    assert state.text() == "Changed since it was solved"
    town.fill("Time limit, seconds", "0")
    town.solve()
    assert state.text() == "Stopped before a proof"


def test_the_scenario_on_the_map_is_the_one_selected(town):
    town.keys("Down", to=town.control("Scenarios"))
    assert town.document.scenarios == [1]
    assert town.workspace.display.scenario is None
    town.choose("Scenario shown", "market")
    assert town.document.scenarios == [2]
    town.keys("Home", to=town.control("Scenarios"))
    assert town.workspace.display.scenario == 0
    assert town.control("Scenario shown").currentText() == "dry"


def test_questions_and_the_replay_take_turns(town):
    town.solve()
    town.press("Help me choose")
    town.settle()
    assert not town.window.search.isVisible()
    town.solve()
    assert town.window.search.isVisible()
    assert "Aim" in in_sight(town.window.capacity)


def test_select_moves_no_junction_of_a_city(user):
    documents.adopt(user, documents.city())
    network = user.instance.network
    user.drag("112", "113", "128")
    assert not user.document.modified
    user.keys("Escape", "N")
    user.drag("112", "113", "128")
    assert user.instance.network.xy[112] == pytest.approx(network.xy[128], abs=1e-4)
