"""How likely a hazard is, and what the answer then says that it assumes."""

import pytest

from choquet_gui import core
from choquet_gui.core.analysis import aims, routes
from choquet_gui.core.answer import assumptions
from choquet_gui.core.model import scenarios, values
from tests.maps.floods import SAMPLES

FLOOD = SAMPLES / "depth.asc", "--flood"


@pytest.fixture
def add(lay):
    """Adds a hazard of this name and chance to those that the test has added."""
    files = iter(["town.json", "wet.json", "wet.json"])

    def add(name, chance=None):
        return lay(*FLOOD, "--name", name, *(["--chance", chance] if chance else []), on=next(files))

    return add


def assumed(instance):
    route = routes.Route.of(instance, "robust", "Low Road", [0])
    return assumptions.assumptions(instance, route)[0].text


@pytest.mark.parametrize("chance", ["0.002", "0.2%", "1 in 500", "1/500", "0.002..0.002"])
def test_a_figure_is_the_scenarios_probability(add, chance):
    assert add("A", chance).instance.capacity.p == pytest.approx([0.998, 0.002])


def test_the_others_keep_their_proportions(add):
    add("A", "0.1")
    outcome = add("B", "0.2")
    assert outcome.instance.capacity.p == pytest.approx([0.72, 0.08, 0.2])
    assert "so now: “A” on 8 % of trips" in outcome.said


def test_hazards_that_are_added_together_keep_their_figures(lay):
    chances = "--chance=0.1", "--chance=0.02", "--chance=0.01"
    instance = lay(SAMPLES / "bands.tif", "--flood", "--band", "all", *chances).instance
    assert instance.capacity.p == pytest.approx([0.87, 0.1, 0.02, 0.01])


def test_a_range_gives_intervals(add):
    add("A", "0.1")
    capacity = add("B", "0.1..0.3").instance.capacity
    assert capacity.kind == "intervals"
    assert values.reals(capacity.lower) == pytest.approx([0.63, 0.07, 0.1])
    assert values.reals(capacity.upper) == pytest.approx([0.81, 0.09, 0.3])


def test_without_a_chance_the_equal_share_is_named(add):
    assert "an equal share is assumed: “A” on 50 % of trips" in add("A").said


@pytest.mark.parametrize(
    ("chances", "text"),
    [
        ([None], "“A” 1 day in 2 (equal chances, the default)"),
        (["0.5"], "“A” 1 day in 2"),
        (["1..5%"], "“A” on 1 to 5 % of days"),
        (["unknown"], "“A” on an unknown share of days"),
        (["0.1", "0.2"], "“A” 8 % of days, “B” 1 day in 5"),
        (["0.1", None], "“A” 1 day in 15, “B” 1 day in 3 (the default)"),
        ([None, "0.2"], "“A” 4 days in 10 (the default), “B” 1 day in 5"),
        (["0.1", "unknown"], "“A” on 0 to 10 % of days, “B” on an unknown share of days"),
        (["unknown", "0.1"], "“A” on an unknown share of days, “B” 1 day in 10"),
    ],
)
def test_the_answer_assumes_what_was_stated(add, chances, text):
    outcomes = [add(name, chance) for name, chance in zip("AB", chances, strict=False)]
    assert assumed(outcomes[-1].instance) == text


def test_a_hazard_beside_uneven_probabilities_is_marked_as_a_default(lay):
    instance = core.load("town.json")
    two_days, _ = scenarios.add(instance, ["B"], instance.network.costs).apply(instance)
    core.save(scenarios.weigh(two_days, [1], 0.15).apply(two_days)[0], "town.json")
    assert assumed(lay(*FLOOD, "--name", "A").instance) == "“A” 1 day in 3 (the default), “B” 1 day in 10"


def test_a_stated_chance_follows_its_scenario_to_a_new_name(add):
    instance = add("A", "0.5").instance
    renamed, _ = scenarios.rename(instance, 1, "B").apply(instance)
    assert assumed(renamed) == "“B” 1 day in 2"


def test_an_aim_takes_its_probabilities_from_within_the_ranges(add):
    add("A", "unknown")
    instance = add("B", "0.1").instance
    assert aims.adopt(instance, "average").apply(instance)[0].capacity.p == pytest.approx([0.45, 0.45, 0.1])


@pytest.mark.parametrize(
    ("chances", "fault"),
    [
        (["0.1"], "once for each new scenario"),
        (["0.6", "0.6"], "add up to 120 %"),
        (["5", "0"], "out of range"),
        (["0.3..0.1", "0"], "smaller share first"),
        (["1 in 20 years", "0"], "years are no share of trips"),
    ],
)
def test_unsound_chances_are_refused(refusal, chances, fault):
    layers = SAMPLES / "depth.asc", SAMPLES / "sidecar.tif"
    assert fault in refusal(*layers, "--flood", *(f"--chance={chance}" for chance in chances))
