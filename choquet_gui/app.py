"""The ``choquet-gui`` command."""

import argparse
import gc
import signal
import sys
import traceback
from collections.abc import Sequence
from pathlib import Path
from types import TracebackType
from typing import TYPE_CHECKING

from choquet_gui import __version__, system

if TYPE_CHECKING:
    from PySide6.QtWidgets import QWidget

__all__ = ["main"]

SWITCH_INTERVAL = 0.0005
"""In seconds. A worker that runs Python must hand the interpreter back to the window quickly."""


def main(argv: Sequence[str] | None = None) -> int:
    """Open the window, and return the exit status once it has closed."""
    parser = argparse.ArgumentParser("choquet-gui", description="Open Choquet Explorer.", allow_abbrev=False)
    parser.add_argument(
        "file", type=Path, nargs="?", metavar="FILE", help="an instance to open, or a network to import"
    )
    parser.add_argument("--version", action="version", version=__version__)
    path = parser.parse_args(argv).file
    if obstacle := system.why_no_window():
        print(f"choquet-gui: {obstacle}", file=sys.stderr)
        return 2
    return _run_window(path)


def _run_window(path: Path | None) -> int:
    # Imports leave next to no garbage, and looking for it would hold up the window.
    gc.disable()
    from PySide6.QtWidgets import QApplication

    from choquet_gui.widgets.shell.screens import ScreenKeeper
    from choquet_gui.widgets.shell.window import MainWindow

    gc.freeze()
    gc.enable()
    sys.setswitchinterval(SWITCH_INTERVAL)
    application = QApplication.instance() or QApplication(["choquet-gui"])
    application.setApplicationName("Choquet Explorer")
    window = MainWindow()
    ScreenKeeper(window)
    sys.excepthook = _show_crash
    _close_on_interrupt(window)
    window.start(path)
    status = application.exec()
    window.workspace.shut_down()
    sys.excepthook = sys.__excepthook__
    return status


def _close_on_interrupt(window: "QWidget") -> None:
    """Make Ctrl+C in the terminal close the window, with the usual question about unsaved work."""
    from PySide6.QtCore import QTimer

    signal.signal(signal.SIGINT, lambda *_: QTimer.singleShot(0, window, window.close))
    # Python sees a signal only while it runs, so it is woken now and then.
    pulse = QTimer(window, interval=300)
    pulse.timeout.connect(lambda: None)
    pulse.start()


def _show_crash(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
    from choquet_gui.widgets.common import dialogs

    if sys.stderr:
        traceback.print_exception(kind, error, trace)
    dialogs.report_crash(error)


if __name__ == "__main__":
    sys.exit(main())
