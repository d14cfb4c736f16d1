"""What was set for one document does not carry over into the next."""

from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest

from choquet_gui import core
from choquet_gui.core.formats.instance_json import Opened
from choquet_gui.core.model.capacity_kinds import WorstCase
from tests.gui import documents
from tests.gui.user import LEFT, column


def test_the_colouring_is_reset(town):
    town.choose("Colouring", "Colour by spread")
    town.example("Example 2")
    assert town.control("Colouring").currentText() == "Plain arcs"


def test_the_filter_of_the_arcs_is_cleared(town):
    town.fill("Filter arcs", "Mill")
    town.press("Selected only")
    town.example("Example 2")
    assert town.control("Arcs").rows.count == town.instance.network.arc_count


def test_the_order_of_the_arcs_is_reset(town):
    table = town.control("Arcs")
    before = column(table, 0)
    QTest.mouseClick(table.horizontalHeader().viewport(), LEFT, pos=QPoint(12, 8))
    assert column(table, 0) != before
    town.example("A town")
    assert column(town.control("Arcs"), 0) == before


def test_the_probabilities_that_an_aim_remembers_are_forgotten(town):
    documents.adopt(town, replace(town.instance, capacity=WorstCase(3)))
    town.choose("Aim", "Cautious")
    assert town.instance.capacity.p == pytest.approx([1 / 3] * 3)


def test_unfolded_sections_fold_again(town):
    measure = town.control("Measure")
    town.example("A town")
    assert not measure.isVisible()


def test_the_colouring_of_trips_is_reset(town):
    town.menu("Search", "From the start to everywhere")
    town.settle()
    town.choose("Colour the nodes", "Colour by what caution saves")
    town.example("A town")
    town.menu("Search", "From the start to everywhere")
    town.settle()
    assert town.control("Colour the nodes").currentText() == "Colour by “Feels like”"
    assert "caution saves" not in town.map.marks().dots.title


def test_the_news_in_the_status_bar_is_cleared(town, tmp_path):
    town.expect_file(tmp_path / "town.json")
    town.keys("Ctrl+S")
    assert town.window.status.currentMessage() == "Saved town.json"
    town.example("Example 2")
    assert town.window.status.currentMessage() == ""


def test_a_new_map_starts_on_algorithm_2_and_a_large_network_on_the_fast_search(user):
    user.choose("Search", "Algorithm 3")
    user.window.files.adopt(Opened(core.generate("grid", 30)))
    assert user.control("Search").currentText() == "Fast exact"
    user.keys("Ctrl+N")
    assert user.control("Search").currentText() == "Algorithm 2"


def test_the_search_options_of_an_example_are_dropped(user):
    user.example("Example 3")
    user.solve()
    user.example("A town")
    user.keys("Ctrl+N")
    assert user.workspace.solving.options.heuristic_weight == 1
