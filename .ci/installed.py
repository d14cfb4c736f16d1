"""Starts the installed application, and checks that it has its files and solves."""

import sys
from pathlib import Path

from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from choquet_gui import assets
from choquet_gui.widgets.shell import documents, help
from choquet_gui.widgets.shell.window import MainWindow

needed = [("resources", "examples", example.file) for example in documents.EXAMPLES]
needed += [("resources", "instance.schema.json"), *(("docs", page) for page in help.PAGES)]
for parts in needed:
    assert assets.path(*parts).is_file(), parts
    assert assets.path(*parts).is_relative_to(Path(sys.prefix).absolute()), parts

application = QApplication([])
window = MainWindow()
window.start(None)
assert not window.windowIcon().pixmap(32).isNull()
assert not window.menus.actions["solve"].icon().pixmap(32).isNull()
window.menus.actions["solve"].trigger()
while window.workspace.solving.running:
    QTest.qWait(50)
assert window.workspace.solving.result.solution.status == "optimal"
window.close()
print("The installed application starts and solves.")
