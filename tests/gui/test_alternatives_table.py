"""The Compare tab's table of routes, and its tie to the sweep and the map."""

from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from tests.gui.user import LEFT, column, column_called
from tests.support import FAULTS


def test_a_path_that_overflows_ranks_last_without_a_message(user):
    user.open(FAULTS / "answers" / "overflow-in-alternatives.json")
    user.solve()
    table = user.control("Alternatives")
    user.press("With the mathematics")
    assert user.notice == ""
    values = column_called(table, "ψ")
    assert len(values) == 3
    assert column(table, 0)[values.index("∞")].endswith("3rd by your aim")


def test_a_sweeps_winner_has_one_name_and_colour_on_the_map_and_in_the_table(town):
    town.choose("Kind of capacity", "Average of the worst tail (CVaR)")
    town.solve()
    town.press("Sweep")
    town.settle()
    assert town.workspace.comparison.sweep.parameter.title == "Tail, α"
    plot = town.window.compare.sensitivity.plot
    viewport = plot.canvas.viewport()
    most_cautious = QPoint(viewport.width() - 2, viewport.height() // 2)
    QTest.mouseClick(viewport, LEFT, pos=most_cautious)
    assert plot.at == len(town.workspace.comparison.sweep.values) - 1
    stroke = town.map.marks().strokes[-1]
    table = town.control("Alternatives")
    assert stroke.title == "By Market"
    assert table.selected_block()[0] == [2]
    assert "best at worst" in column(table, 0)[2]
    assert table.model().index(2, 0).data(Qt.ItemDataRole.DecorationRole) == town.map.picture.theme.colour(stroke.role)


def test_the_route_that_is_best_on_average_has_the_least_expected_cost(town):
    town.choose("Kind of capacity", "Average of the worst tail (CVaR)")
    town.solve()
    table = town.control("Alternatives")
    town.press("With the mathematics")
    means = list(map(float, column_called(table, "Expected")))
    assert means[1] == min(means)


def test_escape_ends_clicking_out_a_route(town):
    town.solve()
    town.press("Click out a route")
    assert town.control("Click out a route").isChecked()
    town.keys("Escape", to=town.map)
    assert not town.control("Click out a route").isChecked()
