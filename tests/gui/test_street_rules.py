"""Banned turns of an extract: in the import dialog, the answer and the exports."""

import pytest

from choquet_gui.core.model.settings import Setting
from tests.gui.importing import accept_import, drop
from tests.gui.test_answer import click_assumption
from tests.gui.user import press_button
from tests.maps import town


@pytest.fixture
def extract(tmp_path):
    """From West Road, no left turn into North Road at node 1."""
    nodes = {1: (0, 0), 2: (-1, 0), 3: (0, 1), 4: (1, 0)}
    ways = [([2, 1], {"name": "West Road"}), ([1, 3], {"name": "North Road"}), ([1, 4], {"name": "East Road"})]
    ban = town.restriction("from 101, via 1, to 102", {"restriction": "no_left_turn"})
    return town.osm(tmp_path / "a.osm", nodes, ways, ban)


@pytest.fixture
def driver(user, extract):
    user.expect(accept_import(user))
    drop(user, extract)
    user.settle()
    return user


def test_a_click_on_the_assumed_turns_selects_the_junction_with_the_ban(driver):
    driver.fill("From", "0, 9.999")
    driver.fill("To", "0.001, 10")
    driver.solve()
    click_assumption(driver, Setting.TURNS)
    assert driver.instance.network.ids[driver.document.nodes].tolist() == ["1"]


@pytest.mark.parametrize(("button", "is_written"), [("Export anyway", True), ("Cancel", False)])
def test_an_export_that_loses_the_turns_asks_first(driver, tmp_path, button, is_written):
    def answer(dialog):
        assert "cannot hold the banned turns (1)" in dialog.text()
        press_button(dialog, button)

    driver.expect_file(tmp_path / "net.csv")
    driver.expect(answer)
    driver.menu("File", "Export", "Network")
    driver.settle()
    assert (tmp_path / "net.csv").exists() == is_written
