"""What is remembered from one run to the next."""

import contextlib
import json
from dataclasses import asdict

from PySide6.QtCore import QByteArray
from PySide6.QtWidgets import QMainWindow

from choquet_gui.core.search.options import Options
from choquet_gui.widgets.common import settings
from choquet_gui.widgets.state.workspace import Workspace

_SWITCHES = "snap", "two_way", "cost_labels"


def remember(window: QMainWindow, workspace: Workspace) -> None:
    """Store the window's layout, the search options and the switches."""
    store = settings.store()
    store.setValue("geometry", window.saveGeometry())
    store.setValue("docks", window.saveState())
    store.setValue("options", json.dumps(asdict(workspace.solving.own_options)))
    switches = {name: getattr(workspace.display, name) for name in _SWITCHES}
    switches["live"] = workspace.solving.live
    store.setValue("switches", json.dumps(switches))


def recall(window: QMainWindow, workspace: Workspace) -> None:
    """Restore what ``remember`` stored. Whatever is missing or damaged keeps its default."""
    store = settings.store()
    for key, restore in (("geometry", window.restoreGeometry), ("docks", window.restoreState)):
        saved = store.value(key)
        if isinstance(saved, QByteArray):
            restore(saved)
    with contextlib.suppress(ValueError, TypeError):
        options = Options(**json.loads(str(store.value("options"))))
        workspace.solving.choose(**asdict(options))
    with contextlib.suppress(ValueError, TypeError, KeyError):
        switches = json.loads(str(store.value("switches")))
        workspace.set_display(**{name: bool(switches[name]) for name in _SWITCHES})
        workspace.solving.set_live(bool(switches["live"]))
