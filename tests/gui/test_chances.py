"""Stating the chances of the scenarios, which must add up to 1."""

from dataclasses import replace

import pytest

from tests.gui.user import press_button


def verdict(user):
    return user.window.capacity.verdict.text()


def test_a_slider_drag_is_one_step_and_escape_takes_it_back(town):
    dial = town.control("Probability of flood, slider")
    y = dial.height() // 2
    shares = (0.11, 0.3, 0.5)
    places = [(dial.width() * share, y) for share in shares]
    town.drag(*places, on=dial, escape=True)
    assert town.instance.capacity.probabilities == (0.6, 0.1, 0.3)
    assert not town.document.modified
    town.drag(*places, on=dial)
    p = town.instance.capacity.p
    assert p[1] > 0.4
    assert p.sum() == pytest.approx(1)
    assert p[0] / p[2] == pytest.approx(2, rel=0.02)
    assert town.document.undo_stack.count() == 1


def test_probabilities_that_do_not_add_up_can_be_scaled(town):
    town.document.set("Spoil", capacity=replace(town.instance.capacity, probabilities=(1, 0.1, 0.3)))
    assert "must add up to 1" in verdict(town)
    town.press("Scale to add up to 1")
    assert verdict(town).startswith("✓")


@pytest.mark.parametrize("typed", ["0.05", "5%", "5 %", "1/20", "1 in 20", "1 day in 20"])
def test_the_other_chances_keep_their_proportions(town, typed):
    town.fill("Probability of flood", typed)
    assert town.instance.capacity.p == pytest.approx([0.95 * 2 / 3, 0.05, 0.95 / 3])
    assert verdict(town).startswith("✓")


@pytest.mark.parametrize("typed", [("0.5", "0.3", "0.2"), ("0.6", "0.3", "0.1"), ("0", "1", "0")])
def test_chances_typed_one_after_another_all_stand(town, typed):
    for name, chance in zip(town.instance.scenarios, typed, strict=True):
        town.fill(f"Probability of {name}", chance)
    assert town.instance.capacity.p == pytest.approx([float(chance) for chance in typed])


def test_a_chance_too_great_for_those_typed_before_makes_them_give_way(town):
    town.fill("Probability of flood", "0.4")
    town.fill("Probability of market", "0.8")
    assert town.instance.capacity.p == pytest.approx([0.1, 0.1, 0.8])


@pytest.mark.parametrize(("typed", "why"), [("150%", "between 0 and 1"), ("1 in 0", "by zero"), ("often", "number")])
def test_text_that_is_no_chance_is_refused(town, typed, why):
    town.fill("Probability of flood", typed)
    assert why in town.notice
    assert not town.document.modified


def test_masses_are_added_and_removed(town):
    town.choose("Kind of capacity", "Plausibility")

    def tick(dialog):
        town.press("flood", dialog)
        town.press("market", dialog)
        press_button(dialog, "Add")

    town.expect(tick)
    town.press("Add an event…")
    town.press("Remove the mass of {dry}")
    assert [event for event, _ in town.instance.capacity.masses] == [0b110, 0b10, 0b100, 0b111]
    assert verdict(town).startswith("✓")
