"""Someone at the window, with a mouse and a keyboard."""

import collections
import time

import numpy as np
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt, QTimer
from PySide6.QtGui import QKeySequence, QMouseEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QLineEdit,
    QMenu,
    QMessageBox,
    QProgressDialog,
    QToolButton,
    QWidget,
)

from choquet_gui.widgets.common import layouts
from choquet_gui.widgets.common.folding import Fold
from choquet_gui.widgets.common.revealing import ancestors

LEFT, RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton
DIRECT = Qt.FindChildOption.FindDirectChildrenOnly
NO_BUTTON = Qt.MouseButton.NoButton
PLAIN, SHIFT = Qt.KeyboardModifier.NoModifier, Qt.KeyboardModifier.ShiftModifier


def press_button(dialog, text):
    (button,) = (child for child in dialog.findChildren(QAbstractButton) if child.text().replace("&", "") == text)
    QTest.mouseClick(button, LEFT)


class User:
    """Answers the dialogs that a test has announced with ``expect``, and notes any other as a failure."""

    def __init__(self, window, qtbot):
        self.window = window
        self.qtbot = qtbot
        self.map = window.map
        self.workspace = window.workspace
        self.document = window.workspace.document
        self.answers = collections.deque()
        self.messages = []
        self.failures = []
        self._met = []
        self.otherwise = None
        self.watch = QTimer(interval=5)
        self.watch.timeout.connect(self._look_for_dialog)
        self.watch.start()

    def _look_for_dialog(self):
        dialog = QApplication.activeModalWidget()
        if dialog is not None and not isinstance(dialog, QProgressDialog) and dialog not in self._met:
            self._met.append(dialog)
            QTimer.singleShot(0, dialog, lambda: self._answer(dialog))

    def _answer(self, dialog):
        if isinstance(dialog, QMessageBox):
            self.messages.append(dialog.text())
        try:
            assert self.answers or self.otherwise, f"unexpected dialog: {dialog.windowTitle()} {self.messages[-1:]}"
            answer = self.answers.popleft() if self.answers else self.otherwise
            press_button(dialog, answer) if isinstance(answer, str) else answer(dialog)
        except BaseException as error:
            self.failures.append(error)
            dialog.close()

    def expect(self, *answers):
        """Each is the text of a button, or a function of the dialog."""
        self.answers.extend(answers)

    def expect_file(self, path):
        def answer(dialog):
            field = dialog.findChild(QLineEdit, "fileNameEdit")
            field.setText(str(path))
            QTest.keyClick(field, Qt.Key.Key_Return)

        self.expect(answer)

    def settle(self):
        """Waits until all work is done, and every announced dialog has been answered."""
        deadline = time.monotonic() + 120
        QApplication.processEvents()
        while not self.failures and (self.answers or not self.workspace.jobs.idle):
            assert time.monotonic() < deadline, "the window did not come to rest"
            self.qtbot.wait(2)
        if self.failures:
            raise self.failures.pop()

    @property
    def instance(self):
        return self.document.instance

    @property
    def solution(self):
        return self.workspace.solving.result.solution

    @property
    def notice(self):
        return self.window.notice.text() if self.window.notice.isVisible() else ""

    def resize(self, width, height):
        self.window.resize(width, height)
        self.window.reset_layout()
        QApplication.processEvents()

    def activate(self):
        if QApplication.activeWindow() is not self.window and not QApplication.activeModalWidget():
            self.window.activateWindow()
            QApplication.processEvents()
            self.qtbot.waitUntil(self.window.isActiveWindow)

    def keys(self, *sequences, to=None):
        for sequence in sequences:
            self.activate()
            keys = QKeySequence(sequence)[0]
            QTest.keyClick(to or QApplication.focusWidget() or self.window, keys.key(), keys.keyboardModifiers())
            QApplication.processEvents()

    def type(self, text):
        """Types, then presses Enter."""
        self.activate()
        for letter in text:
            QTest.keyClicks(QApplication.focusWidget(), letter)
        QApplication.processEvents()
        self.keys("Return")

    def control(self, name, within=None):
        """By its accessible name, with its tab brought forward and its section unfolded."""
        named = [child for child in (within or self.window).findChildren(QWidget) if child.accessibleName() == name]
        for widget in reversed(named):
            layouts.bring_forward(widget)
            QApplication.processEvents()
            self.unfold(widget)
            if widget.isVisible():
                return widget
        raise AssertionError(f"no control called {name!r} can be seen")

    def unfold(self, widget):
        """Clicks the title of each fold that hides a widget."""
        folds = [outer for outer in ancestors(widget) if isinstance(outer, Fold)]
        for fold in reversed(folds):
            if fold.isVisible() and not widget.isVisible() and not fold.is_open:
                QTest.mouseClick(fold.findChildren(QToolButton, options=DIRECT)[0], LEFT)
                self.lay_out()

    def lay_out(self):
        """A change of size climbs one level of widgets with each turn of the event loop."""
        for _ in range(8):
            QApplication.processEvents()

    def press(self, name, within=None):
        control = self.control(name, within)
        QTest.mouseClick(control, LEFT, pos=QPoint(8, control.height() // 2))
        QApplication.processEvents()

    def fill(self, name, text):
        self.activate()
        self.press(name)
        self.keys("Ctrl+A", "Backspace")
        self.type(text)

    def choose(self, name, title, within=None):
        box = self.control(name, within)
        QTest.mouseClick(box, LEFT)
        QTest.keyClick(box.view(), Qt.Key.Key_Home)
        assert box.findText(title) >= 0
        for _ in range(box.findText(title)):
            QTest.keyClick(box.view(), Qt.Key.Key_Down)
        QTest.keyClick(box.view(), Qt.Key.Key_Return)
        QApplication.processEvents()

    def menu(self, *titles, root=None):
        holder = root or self.window.menuBar()
        for title in titles:
            matches = (action for action in holder.actions() if action.text().replace("&", "").startswith(title))
            action = min(matches, key=lambda match: len(match.text()))
            assert action.isEnabled(), title
            at = holder.actionGeometry(action).center()
            # Older Qt menus ignore a click unless the pointer has moved over them.
            for step in range(8 if isinstance(holder, QMenu) else 0, 0, -1):
                point = QPointF(at + QPoint(step, 0))
                move = QEvent.Type.MouseMove, point, holder.mapToGlobal(point), NO_BUTTON, NO_BUTTON, PLAIN
                QApplication.sendEvent(holder, QMouseEvent(*move))
            QTest.mouseClick(holder, LEFT, pos=at)
            if title is not titles[-1]:
                holder = next(menu for menu in self.window.findChildren(QMenu) if menu.menuAction() is action)
                self.qtbot.waitUntil(holder.isVisible)
        QApplication.processEvents()

    def at(self, place):
        """A pixel of the map, from a pair, a node's id or an arc's position."""
        frame = self.map.picture.frame
        if isinstance(place, str):
            place = frame.pixels[self.instance.network.positions[place]]
        elif isinstance(place, int):
            place = frame.lines(np.array([place])).along(0, 0.5)
        return QPoint(round(place[0]), round(place[1]))

    def click(self, place, modifier=PLAIN, button=LEFT):
        self.activate()
        QTest.mouseClick(self.map, button, modifier, self.at(place))

    def double_click(self, place):
        self.activate()
        QTest.mouseDClick(self.map, LEFT, PLAIN, self.at(place))

    def drag(self, *places, modifier=PLAIN, button=LEFT, escape=False, on=None):
        widget, points = on or self.map, [self.at(place) for place in places]
        self.activate()
        QTest.mousePress(widget, button, modifier, points[0])
        for point in points[1:]:
            QTest.mouseMove(widget, point)
            widget.repaint()
        if escape:
            self.keys("Escape")
        QTest.mouseRelease(widget, button, modifier, points[-1])

    def click_cell(self, table, row, column, modifier=PLAIN):
        self.activate()
        layouts.bring_forward(table)
        QApplication.processEvents()
        self.unfold(table)
        index = table.model().index(row, column)
        table.scrollTo(index)
        QTest.mouseClick(table.viewport(), LEFT, modifier, table.visualRect(index).center())

    def open(self, path):
        self.expect_file(path)
        self.keys("Ctrl+O")
        self.settle()

    def export(self, title, path, kind="table"):
        """A plot or a table, by the beginning of its title."""

        def pick(dialog):
            titles = self.control("Plots and tables", dialog)
            matches = titles.findItems(title, Qt.MatchFlag.MatchStartsWith)
            item = next(match for match in matches if match.text().endswith(f"({kind})"))
            titles.scrollToItem(item)
            QTest.mouseClick(titles.viewport(), LEFT, pos=titles.visualItemRect(item).center())
            press_button(dialog, "Export…")

        self.expect(pick)
        self.expect_file(path)
        self.menu("File", "Export", "Plot or table")
        self.settle()

    def mathematics(self):
        """The Result tab's section in the paper's terms, unfolded."""
        layouts.bring_forward(self.window.answer)
        QApplication.processEvents()
        self.unfold(self.window.answer.mathematics)
        return self.window.answer.mathematics

    def example(self, title):
        self.menu("Examples", title)
        self.settle()

    def solve(self, algorithm=None):
        if algorithm:
            self.choose("Search", algorithm)
        self.press("Solve now")
        self.settle()


def column(table, at):
    model = table.model()
    return [model.index(row, at).data() for row in range(model.rowCount())]


def route_names(table):
    """The first line of each row of Compare."""
    return [cell.partition("\n")[0] for cell in column(table, 0)]


def column_called(table, title):
    return column(table, [name for name, _ in table.rows.columns].index(title))
