import json
import re

import pytest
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

from choquet_gui import core
from choquet_gui.widgets.network.scenarios import ScenarioList
from choquet_gui.widgets.shell import help
from choquet_gui.widgets.shell.window import MainWindow
from tests import support


def edit(user):
    user.click("Mill")
    user.keys("Up")


@pytest.fixture
def saved(town, tmp_path):
    town.expect_file(tmp_path / "town.json")
    town.keys("Ctrl+S")
    edit(town)
    return tmp_path / "town.json"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"format": "choquet-instance",\n "version": 1,,}', "line 2, column 15"),
        (json.dumps(support.case("example-2")).replace("10, 0", "10, -3"), "scenario '2': cost -3 is negative"),
    ],
)
def test_a_bad_file_leaves_the_document_untouched(town, tmp_path, text, cause):
    edit(town)
    before = town.instance
    (tmp_path / "bad.json").write_text(text)
    town.expect_file(tmp_path / "bad.json")
    town.expect("OK")
    town.keys("Ctrl+O")
    town.settle()
    assert town.messages[-1].startswith("bad.json")
    assert cause in town.messages[-1]
    assert (town.instance, town.document.modified) == (before, True)


def test_solving_names_what_is_missing(town):
    town.click("Hospital")
    town.keys("Shift+G", "F5")
    assert "There is no goal" in town.notice
    assert town.window.status.state.text() == "Cannot solve yet: no goal"


def test_a_stored_solution_that_does_not_fit_is_not_shown(user, tmp_path):
    document = support.case("example-2")
    document["solution"] = core.solve(core.Instance.from_dict(document)).to_dict() | {"value": 0.1}
    (tmp_path / "wrong.json").write_text(json.dumps(document))
    user.open(tmp_path / "wrong.json")
    assert "the file says (0.1), but the path gives (0.25)" in user.notice
    assert (user.workspace.solving.result, user.instance.name) == (None, "Diversification")


def test_unsaved_work_is_asked_about(town, saved):
    before = town.instance
    town.expect("Cancel", "Cancel", "Save")
    town.keys("Ctrl+N", "Ctrl+Q")
    assert (town.instance, town.window.isVisible()) == (before, True)
    town.keys("Ctrl+N")
    assert core.load(saved).to_dict() == before.to_dict()
    town.menu("File", "Open recent", "town.json")
    town.settle()
    assert town.instance.to_dict() == before.to_dict()


def test_a_file_changed_by_another_program(town, saved):
    saved.write_text("theirs")
    town.expect("Cancel", "Overwrite")
    town.keys("Ctrl+S")
    assert (saved.read_text(), town.document.modified) == ("theirs", True)
    town.keys("Ctrl+S")
    assert core.load(saved).to_dict() == town.instance.to_dict()


def test_a_failed_save_keeps_the_document(town, saved):
    saved.unlink()
    saved.mkdir()
    town.expect("Overwrite", "OK")
    town.keys("Ctrl+S")
    assert "cannot be written" in town.messages[-1]
    assert town.document.modified


def test_layout_and_options_are_remembered_and_can_be_reset(user):
    user.choose("Search", "Algorithm 3")
    user.menu("Network", "Draw", "Snap to grid")
    user.menu("View", "Panels", "Network panel")
    user.window.close()
    again = MainWindow()
    again.show()
    assert (again.workspace.solving.own_options.algorithm, again.workspace.display.snap) == ("3", True)
    assert not again.findChild(ScenarioList).isVisible()
    again.menus.actions["reset_layout"].trigger()
    assert again.findChild(ScenarioList).isVisible()
    again.close()
    again.deleteLater()


def test_the_window_fits_a_small_screen_and_its_controls_have_names(town):
    town.solve()
    for page in range(town.window.tabs.count()):
        town.window.tabs.setCurrentIndex(page)
        QApplication.processEvents()
        assert not town.window.tabs.widget(page).horizontalScrollBar().isVisible()
    assert (town.window.width(), town.window.height()) == (1366, 768)
    kinds = QAbstractButton, QAbstractItemView, QAbstractSlider, QComboBox, QLineEdit

    def is_ours(widget):
        inner = isinstance(
            widget.parent(), QComboBox | QLineEdit | QTabBar | QAbstractItemView
        ) or widget.objectName().startswith("qt_")
        return (
            isinstance(widget, kinds)
            and not isinstance(widget, QScrollBar | QHeaderView)
            and not inner
            and widget.window() is town.window
        )

    assert [one for one in town.window.findChildren(QWidget) if is_ours(one) and not one.accessibleName()] == []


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


def test_help_shows_every_page_and_about_credits_the_paper(user):
    user.keys("F1")
    manual = user.window.findChild(help.Manual)
    assert sorted(help.PAGES) == sorted(path.name for path in (support.ROOT / "docs").glob("*.md"))
    for page in help.PAGES:
        title = re.match("# (.*)", (support.ROOT / "docs" / page).read_text(encoding="utf-8"))[1]
        assert manual.page.toPlainText().startswith(title)
        assert manual.page.document().size().width() < 1366
        user.keys("Down", to=manual.contents)
    manual.close()
    user.expect("OK")
    user.menu("Help", "About")
    user.settle()
    assert "Lucie Galand and Patrice Perny" in user.messages[-1]
