"""Work of unknown length is never shown as finished."""

import time

from PySide6.QtWidgets import (
    QApplication,
    QProgressBar,
)

from choquet_gui.widgets.common.workers import run_to_end
from choquet_gui.widgets.shell.import_dialog import ImportDialog
from tests.gui.waiting import wait_for_stop


def filled_share(bar):
    """The share of a progress bar's width that is painted in colour."""
    picture = bar.grab().toImage()
    middle = picture.height() // 2
    colours = [picture.pixelColor(x, middle) for x in range(picture.width())]
    return sum(colour.saturation() > 60 for colour in colours) / len(colours)


def test_the_status_bar_does_not_show_unknown_progress_as_full(town):
    town.workspace.jobs.start("wait", "Waiting", wait_for_stop, print)
    assert 0.1 < filled_share(town.control("Working")) < 0.4
    town.press("Cancel", town.window.status)
    town.settle()


def test_a_waiting_dialog_does_not_show_unknown_progress_as_full(town):
    shares = []

    def look():
        if dialog := QApplication.activeModalWidget():
            shares.append(filled_share(dialog.findChild(QProgressBar)))

    def work(job):
        while not shares:
            time.sleep(0.01)

    town.watch.timeout.connect(look)
    run_to_end(town.window, "Saving", work)
    assert 0.1 < shares[0] < 0.4


def test_the_import_dialog_does_not_show_unknown_progress_as_full(user, tmp_path):
    (tmp_path / "roads.csv").write_text("from,to,dry\na,b,1\n")
    dialog = ImportDialog(user.window, user.workspace.jobs, [tmp_path / "roads.csv"])
    assert 0.1 < filled_share(dialog.findChild(QProgressBar)) < 0.4
    dialog.reject()
