"""Finding the files that ship with the package."""

from pathlib import Path

_PACKAGE = Path(__file__).parent


def path(*parts: str) -> Path:
    """A wheel holds ``resources`` and ``docs`` inside the package; a checkout has them beside it."""
    inside = _PACKAGE.joinpath(*parts)
    return inside if inside.exists() else _PACKAGE.parent.joinpath(*parts)
