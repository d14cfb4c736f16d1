"""Where preferences and recovery files are kept."""

import os
from pathlib import Path

import platformdirs
from PySide6.QtCore import QSettings


def folder() -> Path:
    """The folder in CHOQUET_STATE_DIR, or else the platform's usual one."""
    return Path(os.environ.get("CHOQUET_STATE_DIR") or platformdirs.user_state_dir("choquet-explorer", appauthor=False))


def store() -> QSettings:
    """The user's preferences."""
    return QSettings(str(folder() / "settings.ini"), QSettings.Format.IniFormat)
