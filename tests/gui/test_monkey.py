"""Thousands of random actions at the window. pytest-qt fails the test on any exception in a slot."""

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
    QTabBar,
    QWidget,
)

from choquet_gui import core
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
FIRST_SEED = int(os.environ.get("CHOQUET_MONKEY_SEED", 0))


class Monkey:
    def __init__(self, user, seed):
        self.user, self.window, self.random = user, user.window, random.Random(seed)
        user.otherwise = self.answer

    def answer(self, dialog):
        if isinstance(dialog, QMessageBox):
            QTest.mouseClick(self.random.choice(dialog.buttons()), LEFT)
        else:
            dialog.reject() if isinstance(dialog, QFileDialog) or self.random.random() < 0.3 else dialog.accept()

    def place(self):
        network, size = self.user.instance.network, self.user.map.size()
        if network.node_count and self.random.random() < 0.7:
            arc = network.arc_count and self.random.random() < 0.3
            point = (
                self.user.at(self.random.randrange(network.arc_count) if arc else self.random.choice(network.ids))
                if self.near
                else None
            )
            if point is not None and self.user.map.rect().contains(point):
                return point.x(), point.y()
        return self.random.randrange(1, size.width()), self.random.randrange(1, size.height())

    @property
    def near(self):
        return abs(self.user.map.picture.frame.pixels).max() < 1e6

    def on_map(self):
        places = [self.place() for _ in range(self.random.choice([1, 1, 2, 2, 4]))]
        button, modifier = self.random.choice([LEFT] * 6 + [RIGHT]), self.random.choice([PLAIN] * 4 + [SHIFT])
        if self.random.random() < 0.1:
            self.user.double_click(places[0])
        else:
            self.user.drag(*places, button=button, modifier=modifier, escape=self.random.random() < 0.1)

    def command(self):
        actions = [one for name, one in self.window.menus.actions.items() if one.isEnabled() and name not in LEFT_ALONE]
        self.random.choice(actions).trigger()

    def control(self):
        kinds = QAbstractButton, QAbstractScrollArea, QAbstractSlider, QComboBox, QLineEdit, QTabBar
        widget = self.random.choice(
            [one for one in self.window.findChildren(QWidget) if isinstance(one, kinds) and one.isVisible()]
        )
        if isinstance(widget, QComboBox):
            self.user.keys(self.random.choice(["Up", "Down", "End"]), to=widget)
        elif not (isinstance(widget, QAbstractButton) and getattr(widget, "menu", bool)()):
            target = widget.viewport() if isinstance(widget, QAbstractScrollArea) else widget
            at = QPoint(
                self.random.randrange(1, max(2, target.width())),
                self.random.randrange(1, max(2, min(90, target.height()))),
            )
            self.random.choice([QTest.mouseClick] * 4 + [QTest.mouseDClick])(target, LEFT, PLAIN, at)
            if self.random.random() < 0.5:
                self.typing()

    def tab(self):
        bar = self.random.choice(
            [one for one in self.window.findChildren(QTabBar) if one.isVisible()] or [self.window.tabs.tabBar()]
        )
        QTest.mouseClick(bar, LEFT, PLAIN, bar.tabRect(self.random.randrange(bar.count())).center())

    def typing(self):
        if QApplication.focusWidget():
            self.user.keys("Ctrl+A") if isinstance(QApplication.focusWidget(), QLineEdit) else None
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
        self.random.choices(list(weights), list(weights.values()))[0]()
        while popup := QApplication.activePopupWidget():
            if isinstance(popup, QMenu) and popup.actions():
                QTest.mouseClick(popup, LEFT, PLAIN, popup.actionGeometry(self.random.choice(popup.actions())).center())
            if popup is QApplication.activePopupWidget():
                popup.close()
        QApplication.processEvents()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


@pytest.mark.parametrize("seed", [FIRST_SEED, FIRST_SEED + 1])
def test_random_actions_break_nothing(town, tmp_path, seed):
    town.workspace.solving.choose(time_limit=1)
    monkey = Monkey(town, seed)
    for _ in range(1500):
        monkey.act()
    town.window.status.cancel_work()
    town.settle()
    town.keys("Escape", to=town.map)
    town.expect_file(tmp_path / "after.json")
    town.keys("Ctrl+Shift+S")
    assert core.load(tmp_path / "after.json").to_dict() == town.instance.to_dict()
