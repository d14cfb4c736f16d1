"""An assumption of the answer leads to the control that sets it."""

from dataclasses import replace

import pytest
from PySide6.QtWidgets import QApplication

from choquet_gui.core.model.settings import Setting
from tests.gui import documents


def ask_for(user, setting):
    """The control that has the keyboard afterwards, which must be wholly in sight."""
    user.activate()
    user.workspace.wants_setting.emit(setting)
    user.lay_out()
    control = QApplication.focusWidget()
    assert control.visibleRegion().boundingRect() == control.rect()
    return control.accessibleName()


@pytest.mark.parametrize(
    ("setting", "name"),
    [
        (Setting.LIKELIHOOD, "Probability of flood"),
        (Setting.AIM, "Aim"),
        (Setting.CAUTION, "Caution, r"),
        (Setting.DISUTILITY, "Exponent of w"),
        (Setting.MEASURE, "Measure"),
    ],
)
def test_a_belief_is_reached_from_the_result(town, setting, name):
    town.resize(1024, 700)
    town.solve()
    assert not town.window.capacity.isVisible()
    assert ask_for(town, setting) == name


@pytest.mark.parametrize(("setting", "name"), [(Setting.SCENARIOS, "Scenarios"), (Setting.UNIT, "Unit of the costs")])
def test_the_left_panel_comes_back_for_its_settings(town, setting, name):
    town.click("Mill")
    town.menu("View", "Panels", "Network panel")
    assert ask_for(town, setting) == name


def test_the_costs_are_reached_in_the_table_of_arcs(town):
    town.solve()
    assert ask_for(town, Setting.COSTS) == town.window.arcs.table.accessibleName()


def test_a_control_below_the_edge_is_scrolled_to(town):
    town.resize(1024, 700)
    for name in ("Probability of dry", "Caution, r", "Scale of w"):
        town.control(name)
    assert ask_for(town, Setting.MEASURE) == "Measure"
    assert town.window.tabs.currentWidget().verticalScrollBar().value() > 0


def test_the_chance_of_the_routes_worst_scenario_can_be_typed_at_once(user):
    city = documents.city()
    costs = city.network.costs[:, :1] * (1, 2, 9)
    documents.adopt(user, replace(city, network=replace(city.network, costs=costs)))
    before = user.instance.capacity.p
    user.solve()
    assert ask_for(user, Setting.LIKELIHOOD) == "Probability of great flood"
    user.type("0.05")
    assert user.instance.capacity.p == pytest.approx([*(0.95 * before[:2] / before[:2].sum()), 0.05])
    assert user.workspace.findings == []


def test_a_named_scenarios_chance_can_be_asked_for(town):
    town.workspace.wants_chance.emit(2)
    town.type("0.65")
    assert town.instance.capacity.p == pytest.approx([0.3, 0.05, 0.65])


def test_a_chance_among_many_can_be_typed_at_once(user):
    documents.adopt(user, documents.measured_hours())
    user.workspace.wants_chance.emit(40)
    user.type("0.05")
    assert user.instance.capacity.p[40] == pytest.approx(0.05)
    assert user.workspace.findings == []


def test_the_likelihood_of_a_table_is_its_cell(user):
    user.example("Example 3")
    user.workspace.wants_setting.emit(Setting.LIKELIHOOD)
    user.type("0.55")
    assert user.instance.capacity.cell(0b10) == 0.55


@pytest.mark.parametrize(("setting", "name"), [(Setting.LIKELIHOOD, "Aim"), (Setting.CAUTION, "Kind of capacity")])
def test_beliefs_without_figures_lead_to_the_choice_of_others(town, setting, name):
    town.choose("Aim", "Worst case")
    assert ask_for(town, setting) == name


def test_a_setting_takes_the_interviews_place(town):
    town.press("Help me choose")
    town.settle()
    assert ask_for(town, Setting.AIM) == "Aim"


def test_a_single_scenario_has_its_settings_too(user):
    documents.adopt(user, documents.city(["travel_time"]))
    assert ask_for(user, Setting.DISUTILITY) == "Exponent of w"
