"""The ``choquet-gui`` command."""

import argparse
import gc
import signal
import sys
import traceback
from collections.abc import Sequence
from pathlib import Path
from types import TracebackType

from choquet_gui import __version__, system

__all__ = ["main"]

SWITCH_INTERVAL = 0.0005
"""In seconds. A worker that runs Python must hand the interpreter back to the window quickly."""


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser("choquet-gui", description="Open Choquet Explorer.", allow_abbrev=False)
    parser.add_argument(
        "file", type=Path, nargs="?", metavar="FILE", help="an instance to open, or a network to import"
    )
    parser.add_argument("--version", action="version", version=__version__)
    path = parser.parse_args(argv).file
    if obstacle := system.why_no_window():
        print(f"choquet-gui: {obstacle}", file=sys.stderr)
        return 2
    # Imports leave next to no garbage, and looking for it would hold up the window.
    gc.disable()
    from PySide6.QtCore import QTimer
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
    signal.signal(signal.SIGINT, lambda *_: QTimer.singleShot(0, window, window.close))
    # Python sees a signal only while it runs, so it is woken now and then.
    pulse = QTimer(window, interval=300)
    pulse.timeout.connect(lambda: None)
    pulse.start()
    window.start(path)
    status = application.exec()
    window.workspace.shut_down()
    sys.excepthook = sys.__excepthook__
    return status


def _show_crash(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
    from choquet_gui.widgets.common import dialogs

    if sys.stderr:
        traceback.print_exception(kind, error, trace)
    dialogs.report_crash(error)


if __name__ == "__main__":
    sys.exit(main())
