"""The window as a whole: its layout, its controls' names and shortcuts, its colours and its help."""

import re

from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QApplication,
    QComboBox,
    QHeaderView,
    QLineEdit,
    QScrollBar,
    QTabBar,
    QWidget,
)

from choquet_gui.widgets.network.scenarios import ScenarioList
from choquet_gui.widgets.shell import help
from choquet_gui.widgets.shell.window import MainWindow
from tests import support


def test_solving_names_what_is_missing(town):
    town.click("Hospital")
    town.keys("Shift+G", "F5")
    assert "There is no goal" in town.notice
    assert town.window.status.state.text() == "Cannot solve yet: no goal"


def test_layout_and_options_are_remembered_and_can_be_reset(user):
    user.choose("Search", "Algorithm 3")
    user.menu("Network", "Draw", "Snap to grid")
    user.menu("View", "Panels", "Network panel")
    user.window.close()
    next_window = MainWindow()
    next_window.show()
    assert next_window.workspace.solving.own_options.algorithm == "3"
    assert next_window.workspace.display.snap
    assert not next_window.findChild(ScenarioList).isVisible()
    next_window.menus.actions["reset_layout"].trigger()
    assert next_window.findChild(ScenarioList).isVisible()
    next_window.close()
    next_window.deleteLater()


def needs_a_name(widget):
    """Whether it is a control of its own, and not a part that Qt puts inside one."""
    is_control = isinstance(widget, QAbstractButton | QAbstractItemView | QAbstractSlider | QComboBox | QLineEdit)
    is_part = (
        isinstance(widget, QScrollBar | QHeaderView)
        or isinstance(widget.parent(), QComboBox | QLineEdit | QTabBar | QAbstractItemView)
        or widget.objectName().startswith("qt_")
    )
    return is_control and not is_part


def shown_pages(user):
    """Bring each tab forward in turn."""
    tabs = user.window.tabs
    for index in range(tabs.count()):
        tabs.setCurrentIndex(index)
        QApplication.processEvents()
        yield tabs.widget(index)


def test_the_window_fits_a_small_screen(town):
    town.solve()
    for page in shown_pages(town):
        assert not page.horizontalScrollBar().isVisible()
    assert town.window.size().toTuple() == (1366, 768)


def test_every_control_has_an_accessible_name(town):
    town.solve()
    # Some controls are built only when their tab is first shown.
    list(shown_pages(town))
    widgets = [widget for widget in town.window.findChildren(QWidget) if widget.window() is town.window]
    assert [widget for widget in widgets if needs_a_name(widget) and not widget.accessibleName()] == []


def test_no_two_commands_share_a_shortcut(user):
    actions = list(user.window.menus.actions.values())
    keys = [keys.toString() for action in actions for keys in action.shortcuts()]
    assert len(keys) == len(set(keys))


def test_the_map_follows_a_dark_palette(town):
    before = QApplication.palette()
    QApplication.setPalette(QPalette(QColor("#333"), QColor("#222")))
    try:
        QApplication.processEvents()
        for widget in (town.map, town.control("Disutility")):
            assert widget.grab().toImage().pixelColor(widget.width() - 3, 3).lightness() < 60
        assert town.window.menus.actions["snap"].icon().pixmap(24).toImage().pixelColor(3, 12).lightness() > 200
    finally:
        QApplication.setPalette(before)


def test_the_manual_shows_every_page(user):
    user.keys("F1")
    manual = user.window.findChild(help.Manual)
    assert sorted(help.PAGES) == sorted(path.name for path in (support.ROOT / "docs").glob("*.md"))
    for page in help.PAGES:
        title = re.match("# (.*)", (support.ROOT / "docs" / page).read_text(encoding="utf-8"))[1]
        assert manual.page.toPlainText().startswith(title)
        assert manual.page.document().size().width() < 1366
        user.keys("Down", to=manual.contents)
    manual.close()


def test_about_credits_the_paper(user):
    user.expect("OK")
    user.menu("Help", "About")
    user.settle()
    assert "Lucie Galand and Patrice Perny" in user.messages[-1]
