"""How much the window shows at once, and that nothing is lost by showing less."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QApplication,
    QComboBox,
    QHeaderView,
    QLabel,
    QLineEdit,
    QMenu,
    QScrollArea,
    QSlider,
    QTabBar,
    QToolBar,
    QToolButton,
    QWidget,
)

from choquet_gui.core.model.instance import Instance
from choquet_gui.widgets.capacity.sections import Section
from choquet_gui.widgets.shell.documents import EXAMPLES
from tests.gui import documents
from tests.gui.waiting import wait_for_stop

CONTROLS = QAbstractButton | QAbstractItemView | QComboBox | QLineEdit | QSlider


def opened_menus(user):
    """Each menu of the bar, as a click on it leaves it."""
    for title in user.window.menuBar().actions():
        user.menu(title.text().replace("&", ""))
        menu = QApplication.activePopupWidget()
        assert menu.menuAction() is title
        QTest.keyClick(menu, Qt.Key.Key_Escape)
        QTest.keyClick(user.window.menuBar(), Qt.Key.Key_Escape)
        yield menu


def items(menu):
    return [action for action in menu.actions() if not action.isSeparator()]


def leaves(user, menu):
    submenus = {submenu.menuAction(): submenu for submenu in user.window.findChildren(QMenu)}
    for action in items(menu):
        if action in submenus:
            yield from leaves(user, submenus[action])
        else:
            yield action


def listed(user):
    """Every action that the menus and their submenus list now."""
    return [action for menu in opened_menus(user) for action in leaves(user, menu)]


def count_controls(panel):
    """Each button, box, slider, table and tab in sight. The title of a fold is a button."""
    in_sight = [widget for widget in panel.findChildren(QWidget) if widget.isVisible()]
    plain = [widget for widget in in_sight if isinstance(widget, CONTROLS) and not isinstance(widget, QHeaderView)]
    return len(plain) + sum(bar.count() for bar in in_sight if isinstance(bar, QTabBar))


def test_the_first_start_has_few_menu_items(town):
    """An item is a line of one of the bar's menus, so a submenu counts once."""
    assert sum(len(items(menu)) for menu in opened_menus(town)) <= 40


def test_the_submenus_hide_few_more(town):
    assert len(listed(town)) <= 54


def test_the_first_start_has_few_controls_and_the_table_with_its_verdict(town):
    panel = town.window.capacity
    assert count_controls(panel) <= 10
    assert panel.table.isVisible()
    assert panel.verdict.isVisible()


def test_a_new_document_has_few_controls(user):
    assert count_controls(user.window.capacity) <= 10


def test_a_street_map_with_three_scenarios_has_few_controls(user):
    documents.adopt(user, documents.city(["usual", "rain", "flood"]))
    assert user.instance.network.geographic
    assert count_controls(user.window.capacity) <= 10


def test_every_command_comes_into_a_menu_or_the_toolbar(town):
    reached = {button.defaultAction() for button in town.window.findChild(QToolBar).findChildren(QToolButton)}
    town.solve()
    town.click("Mill")
    reached.update(listed(town))
    town.document.select(arcs=[0])
    reached.update(listed(town))
    documents.adopt(town, documents.city())
    town.workspace.jobs.start("wait", "Waiting", wait_for_stop, print)
    reached.update(listed(town))
    town.menu("Search", "Cancel")
    town.settle()
    # Removing the background needs a picture first, and is tested with the map.
    assert [name for name, action in town.window.menus.actions.items() if action not in reached] == ["no_background"]


def test_the_commands_for_a_node_come_with_its_selection(town):
    start = town.window.menus.actions["set_start"]
    assert start not in listed(town)
    town.click("Mill")
    town.menu("Network", "Make it the start")
    assert town.instance.start == town.instance.network.positions["Mill"]


def test_a_shortcut_works_before_any_menu_has_listed_its_command(town):
    town.click("Mill")
    town.keys("Shift+S", "L")
    assert town.instance.start == town.instance.network.positions["Mill"]
    assert town.workspace.display.tool == "lasso"


def test_a_table_is_exported_from_the_list_of_plots_and_tables(town, tmp_path):
    town.export("Arcs", tmp_path / "arcs.csv")
    assert (tmp_path / "arcs.csv").read_text(encoding="utf-8-sig").startswith("from,to,dry,flood,market")


def assert_whole(user):
    """The Capacity tab needs no scrolling, and cuts off none of its text."""
    panel = user.window.capacity
    user.lay_out()
    area = user.window.tabs.currentWidget()
    assert isinstance(area, QScrollArea)
    assert area.isAncestorOf(panel)
    assert area.verticalScrollBar().maximum() == area.horizontalScrollBar().maximum() == 0
    for label in panel.findChildren(QLabel):
        if label.isVisible() and label.wordWrap():
            assert label.heightForWidth(label.width()) <= label.height(), label.text()
    for section in panel.findChildren(Section):
        if section.isVisible() and not section.is_open:
            assert section.fontMetrics().horizontalAdvance(section.summary.text()) <= section.summary.width()
    if panel.table.isVisible():
        assert panel.table.verticalScrollBar().maximum() == panel.table.horizontalScrollBar().maximum() == 0


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.file)
def test_the_capacity_tab_of_an_example_is_whole_on_a_small_screen(user, example):
    user.resize(1024, 700)
    user.example(example.title)
    assert_whole(user)


@pytest.mark.parametrize("make", [Instance.empty, documents.city, documents.measured_hours])
def test_the_capacity_tab_of_other_documents_is_whole_on_a_small_screen(user, make):
    user.resize(1024, 700)
    documents.adopt(user, make())
    assert_whole(user)


def test_a_new_document_opens_on_the_table(user):
    panel = user.window.capacity
    assert panel.table.isVisible()


def test_a_click_on_a_summary_unfolds_its_section(town):
    (section,) = (section for section in town.window.findChildren(Section) if "flood" in section.summary.text())
    assert section.summary.text() == "dry 60%, flood 10%, market 30%"
    QTest.mouseClick(section.summary, Qt.MouseButton.LeftButton)
    assert section.is_open
