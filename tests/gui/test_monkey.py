"""Random actions at the window. pytest-qt fails the test on any exception in a slot."""

import os
import random

import pytest
from PySide6.QtCore import QEvent, QPoint
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractScrollArea,
    QAbstractSlider,
    QApplication,
    QComboBox,
    QFileDialog,
    QLineEdit,
    QMenu,
    QMessageBox,
    QPushButton,
    QTabBar,
    QToolButton,
    QWidget,
)

from choquet_gui import core
from tests import effort
from tests.gui.user import LEFT, PLAIN, RIGHT, SHIFT

TEXTS = [
    "0",
    "1",
    "0.5",
    "2/3",
    "7",
    "3 4",
    "-1",
    "",
    "x",
    "<b>",
    "1e99",
    "1e-99",
    "n1",
    "Mill",
    "0 0; 5 1; 9 4",
    "250",
]
KEYS = [
    "Escape",
    "Return",
    "Del",
    "Up",
    "Down",
    "Left",
    "Right",
    "Tab",
    "Space",
    "F2",
    "Ctrl+Z",
    "Ctrl+Z",
    "Ctrl+Y",
    "Ctrl+C",
    "Ctrl+V",
    "Ctrl+A",
]
LEFT_ALONE = {"quit", "manual", "generate"}
STEPS = 150 if effort.is_quick() else 1500
FIRST_SEED = int(os.environ.get("CHOQUET_MONKEY_SEED", 0))


class Monkey:
    """Does one random thing at a time at the window, and answers its dialogs at random."""

    def __init__(self, user, seed):
        self.user = user
        self.window = user.window
        self.random = random.Random(seed)
        user.otherwise = self.answer

    def chance(self, probability):
        return self.random.random() < probability

    def visible(self, kinds):
        return [child for child in self.window.findChildren(QWidget) if isinstance(child, kinds) and child.isVisible()]

    def answer(self, dialog):
        if isinstance(dialog, QMessageBox):
            QTest.mouseClick(self.random.choice(dialog.buttons()), LEFT)
        elif isinstance(dialog, QFileDialog) or self.chance(0.3):
            dialog.reject()
        else:
            dialog.accept()

    def place(self):
        """A pixel of the map, most often on a node or an arc."""
        view = self.user.map
        if self.user.instance.network.node_count and self.chance(0.7):
            point = self.node_or_arc()
            if point is not None and view.rect().contains(point):
                return point.x(), point.y()
        return self.random.randrange(1, view.width()), self.random.randrange(1, view.height())

    def node_or_arc(self):
        network = self.user.instance.network
        on_arc = network.arc_count and self.chance(0.3)
        too_far_for_a_qpoint = abs(self.user.map.picture.frame.pixels).max() >= 1e6
        if too_far_for_a_qpoint:
            return None
        return self.user.at(self.random.randrange(network.arc_count) if on_arc else self.random.choice(network.ids))

    def on_map(self):
        places = [self.place() for _ in range(self.random.choice([1, 1, 2, 2, 4]))]
        button = self.random.choice([LEFT] * 6 + [RIGHT])
        modifier = self.random.choice([PLAIN] * 4 + [SHIFT])
        if self.chance(0.1):
            self.user.double_click(places[0])
        else:
            self.user.drag(*places, button=button, modifier=modifier, escape=self.chance(0.1))

    def command(self):
        actions = self.window.menus.actions
        allowed = [action for name, action in actions.items() if action.isEnabled() and name not in LEFT_ALONE]
        self.random.choice(allowed).trigger()

    def control(self):
        kinds = QAbstractButton, QAbstractScrollArea, QAbstractSlider, QComboBox, QLineEdit, QTabBar
        widget = self.random.choice(self.visible(kinds))
        if isinstance(widget, QComboBox):
            self.user.keys(self.random.choice(["Up", "Down", "End"]), to=widget)
            return
        if isinstance(widget, QPushButton | QToolButton) and widget.menu():
            return
        target = widget.viewport() if isinstance(widget, QAbstractScrollArea) else widget
        x = self.random.randrange(1, max(2, target.width()))
        y = self.random.randrange(1, max(2, min(90, target.height())))
        click = self.random.choice([QTest.mouseClick] * 4 + [QTest.mouseDClick])
        click(target, LEFT, PLAIN, QPoint(x, y))
        if self.chance(0.5):
            self.typing()

    def tab(self):
        bars = [bar for bar in self.window.findChildren(QTabBar) if bar.isVisible()]
        bar = self.random.choice(bars or [self.window.tabs.tabBar()])
        QTest.mouseClick(bar, LEFT, PLAIN, bar.tabRect(self.random.randrange(bar.count())).center())

    def typing(self):
        focus = QApplication.focusWidget()
        if isinstance(focus, QLineEdit):
            self.user.keys("Ctrl+A")
        if focus:
            self.user.type(self.random.choice(TEXTS))

    def key(self):
        self.user.keys(self.random.choice(KEYS))

    def solve(self):
        self.user.keys("F5")
        QTest.qWait(30)

    def example(self):
        self.user.menu("Examples", self.random.choice(["A town", "A town", "Example 2", "Example 3"]))

    def act(self):
        weights = {
            self.on_map: 22,
            self.command: 22,
            self.control: 25,
            self.tab: 8,
            self.typing: 4,
            self.key: 10,
            self.solve: 7,
            self.example: 1.5,
        }
        (action,) = self.random.choices(list(weights), list(weights.values()))
        action()
        while popup := QApplication.activePopupWidget():
            if isinstance(popup, QMenu) and popup.actions():
                QTest.mouseClick(popup, LEFT, PLAIN, popup.actionGeometry(self.random.choice(popup.actions())).center())
            if popup is QApplication.activePopupWidget():
                popup.close()
        QApplication.processEvents()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


@pytest.mark.parametrize("seed", [FIRST_SEED, FIRST_SEED + 1])
def test_random_actions_break_nothing(town, tmp_path, seed):
    # Much of the time goes into painting, so the window is a small one.
    town.resize(1024, 700)
    town.workspace.solving.choose(time_limit=1)
    monkey = Monkey(town, seed)
    for _ in range(STEPS):
        monkey.act()
    town.window.status.cancel_work()
    town.settle()
    town.keys("Escape", to=town.map)
    town.expect_file(tmp_path / "after.json")
    town.keys("Ctrl+Shift+S")
    assert core.load(tmp_path / "after.json").to_dict() == town.instance.to_dict()
