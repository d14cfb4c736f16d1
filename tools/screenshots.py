"""Remakes the pictures in docs/images: python -m tools.screenshots"""

import os
import tempfile
from pathlib import Path

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from choquet_gui.core.analysis.sweep import PARAMETERS
from choquet_gui.widgets.capacity.pictures import TrianglePlot
from choquet_gui.widgets.common import layouts
from choquet_gui.widgets.shell.documents import EXAMPLES
from choquet_gui.widgets.shell.window import MainWindow

IMAGES = Path(__file__).parents[1] / "docs" / "images"


def settle(window: MainWindow) -> None:
    QTest.qWait(200)
    while not window.workspace.jobs.idle:
        QTest.qWait(50)


def shoot(window: MainWindow, name: str) -> None:
    settle(window)
    window.grab().save(str(IMAGES / f"{name}.png"))


def main() -> None:
    _ = QApplication([])
    window = MainWindow()
    window.resize(1366, 768)
    window.reset_layout()
    window.show()
    workspace = window.workspace

    window.files.open_example(EXAMPLES[0])
    workspace.solving.solve()
    settle(window)
    workspace.playback.go(int(workspace.playback.traced.prunings[-1]))
    shoot(window, "search")

    workspace.playback.go(workspace.playback.last)
    layouts.bring_forward(window.compare)
    workspace.comparison.run_sweep(PARAMETERS[0])
    settle(window)
    workspace.comparison.show(workspace.comparison.routes[1:2])
    shoot(window, "compare")

    window.files.open_example(EXAMPLES[-1])
    layouts.bring_forward(window.findChild(TrianglePlot))
    window.capacity.table.go_to(0b11)
    shoot(window, "capacity")
    window.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as os.environ["CHOQUET_STATE_DIR"]:
        main()
