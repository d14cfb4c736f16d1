"""Bringing files into the window, as a user does."""

from PySide6.QtCore import QMimeData, QPoint, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from tests.gui.user import LEFT, PLAIN, press_button


def drop(user, *paths):
    """Drop files on the window."""
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(path) for path in paths])
    for kind in (QDragEnterEvent, QDropEvent):
        QApplication.sendEvent(user.window, kind(QPoint(500, 300), Qt.DropAction.CopyAction, data, LEFT, PLAIN))


def when_read(user, dialog):
    """Wait until the import dialog has read its files, and return what it says of them."""
    user.qtbot.waitUntil(lambda: user.workspace.jobs.on("import") is None, timeout=60_000)
    return dialog.status.text()


def give_role(user, dialog, name, title):
    header = dialog.rows.horizontalHeader()
    section = dialog.rows.names.index(name)
    QTest.mouseClick(header.viewport(), LEFT, pos=QPoint(header.sectionViewportPosition(section) + 12, 8))
    user.menu(title, root=QApplication.activePopupWidget())


def import_with_enter(user):
    """An answer to the import dialog that presses Enter once the files are read."""

    def answer(dialog):
        when_read(user, dialog)
        user.keys("Return", to=dialog)

    return answer


def accept_import(user):
    """An answer to the import dialog that clicks Import once the files are read."""

    def answer(dialog):
        when_read(user, dialog)
        press_button(dialog, "Import")

    return answer


def when_laid(user, dialog):
    """Wait until the hazard dialog has laid its files over the roads, and return what it says of them."""
    user.qtbot.waitUntil(lambda: user.workspace.jobs.on("hazard") is None, timeout=60_000)
    return dialog.status.text()


def add_hazards(user, *paths, chances=None):
    """Drop hazards and accept them. ``chances`` has a figure for some of them, by name; the others stay unknown."""

    def answer(dialog):
        when_laid(user, dialog)
        for name, figure in (chances or {}).items():
            user.choose(f"How likely {name} is", "A figure", dialog)
            QTest.keyClicks(user.control(f"Chance of {name}", dialog), figure)
        user.keys("Return", to=dialog)

    user.expect(answer)
    drop(user, *paths)
    user.settle()
