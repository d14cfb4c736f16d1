"""A scenario that is named after a column shows as "Usual", and is saved as it was."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QLabel, QStyleOptionViewItem

from tests.gui import documents
from tests.gui.user import column


@pytest.fixture
def city(user):
    documents.adopt(user, documents.city())
    return user


def painted(names):
    """The text that the list of scenarios paints in each row."""
    titles = []
    for row in range(names.count()):
        option = QStyleOptionViewItem()
        names.itemDelegate().initStyleOption(option, names.model().index(row, 0))
        titles.append(option.text)
    return titles


def labels(widget):
    return [label.text() for label in widget.findChildren(QLabel) if label.isVisible()]


def test_the_list_shows_the_title_and_tells_the_name(city):
    names = city.control("Scenarios")
    assert painted(names) == ["Usual", "small flood", "great flood"]
    assert "travel_time" in names.item(0).toolTip()


def test_renaming_begins_from_the_saved_name(city):
    city.press("Rename the scenario")
    assert QApplication.focusWidget().text() == "travel_time"
    city.type("dry")
    assert painted(city.control("Scenarios"))[0] == city.instance.scenarios[0] == "dry"


def test_the_toolbar_shows_the_title(city):
    shown = city.control("Scenario shown")
    assert shown.itemText(1) == "Usual"
    assert "travel_time" in shown.itemData(1, Qt.ItemDataRole.ToolTipRole)


def test_the_chances_show_the_title(city):
    city.press("Chances, P")
    assert "Usual" in labels(city.window.capacity)


def test_the_verdict_shows_the_title(city):
    city.click_cell(city.window.capacity.table, 0, 1)
    city.type("1")
    assert "Usual is rated above" in city.window.capacity.verdict.text()


def test_the_selected_arc_shows_the_title(city):
    city.document.select(arcs=[0])
    assert "Usual" in labels(city.control("Cost in Usual").parentWidget())


def test_the_capacity_table_shows_titles_and_its_export_can_be_imported(city, tmp_path):
    assert column(city.control("Capacity"), 0)[0] == "{Usual}"
    before = city.instance.capacity.table()
    city.export("Capacity", tmp_path / "v.csv")
    city.expect_file(tmp_path / "v.csv")
    city.menu("Network", "Import capacity table")
    assert city.instance.capacity.cells == pytest.approx(before)


def test_the_arc_table_shows_titles_and_exports_names(city, tmp_path):
    assert city.control("Arcs").model().headerData(2, Qt.Orientation.Horizontal) == "Usual"
    city.export("Arcs", tmp_path / "arcs.csv")
    assert (tmp_path / "arcs.csv").read_text(encoding="utf-8-sig").startswith("from,to,travel_time,")


def test_the_interview_shows_the_title(town):
    town.press("Rename the scenario")
    town.type("travel_time")
    town.press("Help me choose")
    town.settle()
    (ticks,) = town.control("The two routes").axes.getAxis("left")._tickLevels
    assert [name for _, name in ticks] == ["Usual", "flood", "market"]
