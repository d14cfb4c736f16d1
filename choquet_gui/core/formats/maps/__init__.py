"""Street maps and hazards. They need the ``maps`` extra, so each module is imported through :func:`module`."""

import importlib
from typing import Any

from choquet_gui.core.errors import ChoquetError

MODES = {"car": "Car", "bike": "Bicycle", "walk": "On foot"}
_LIBRARIES = ("osmium", "pyogrio", "shapely", "pyproj", "rasterio")


def module(name: str) -> Any:
    try:
        return importlib.import_module(f"{__name__}.{name}")
    except ModuleNotFoundError as error:
        if (error.name or "").partition(".")[0] not in _LIBRARIES:
            raise
        raise ChoquetError(
            f"Maps need the library {error.name}, which is not installed. "
            'In the folder of Choquet Explorer, run: pip install ".[maps]"'
        ) from error
