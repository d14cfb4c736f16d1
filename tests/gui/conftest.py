import gc
import threading

import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import QApplication

from choquet_gui.widgets.shell.documents import EXAMPLES
from choquet_gui.widgets.shell.window import MainWindow
from tests.gui.user import User


@pytest.fixture
def user(qtbot, compiled):
    """At a new window with an empty document. Fails a test that leaves a thread, a dialog or a window behind."""
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    threads = set(threading.enumerate())
    window = MainWindow()
    # Most jobs of a test end within a few milliseconds, so the usual wait for their results would be most of its time.
    window.workspace.jobs._timer.setInterval(4)
    window.resize(1366, 768)
    window.reset_layout()
    window.show()
    qtbot.waitExposed(window)
    someone = User(window, qtbot)
    someone.activate()
    yield someone
    unused = list(someone.answers)
    someone.otherwise = "Discard"
    someone.answers.clear()
    window.close()
    someone.watch.stop()
    window.deleteLater()
    QApplication.clipboard().clear()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert (someone.failures, unused) == ([], [])
    assert set(threading.enumerate()) == threads
    assert [widget for widget in QApplication.topLevelWidgets() if widget.isVisible()] == []
    assert gc.isenabled()


@pytest.fixture
def town(user):
    """At a window that shows Riverton, the first example."""
    user.window.files.open_example(EXAMPLES[0])
    user.settle()
    return user
