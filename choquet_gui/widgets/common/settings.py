"""Where preferences and recovery files are kept."""

import os
from pathlib import Path

import platformdirs
from PySide6.QtCore import QSettings


def folder() -> Path:
    return Path(os.environ.get("CHOQUET_STATE_DIR") or platformdirs.user_state_dir("choquet-explorer", False))


def store() -> QSettings:
    return QSettings(str(folder() / "settings.ini"), QSettings.Format.IniFormat)
