"""Finding the files that ship with the package."""

from pathlib import Path

_PACKAGE = Path(__file__).parent


def path(*parts: str) -> Path:
    """Where a shipped file is. A wheel has ``resources`` and ``docs`` inside the package, and a checkout beside it."""
    inside = _PACKAGE.joinpath(*parts)
    return inside if inside.exists() else _PACKAGE.parent.joinpath(*parts)
