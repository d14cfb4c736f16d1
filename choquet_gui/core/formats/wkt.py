"""Lines as well-known text."""

import re

import numpy as np

from choquet_gui.core import limits
from choquet_gui.core.model.values import Floats

_LINE = re.compile(r"\s*(?:SRID=\d+;)?\s*(?:MULTI)?LINESTRING\s*Z?M?\s*(\(.*\))\s*", re.IGNORECASE | re.DOTALL)


def line_string(points: Floats) -> str:
    return "LINESTRING (" + ", ".join(f"{x!r} {y!r}" for x, y in points.tolist()) + ")"


def read_line(text: str) -> Floats | None:
    """The points of a LINESTRING, or None if the text is none. The parts of a MULTILINESTRING are joined in order."""
    match = _LINE.fullmatch(text)
    if not match:
        return None
    pairs = [point.split()[:2] for point in re.sub("[()]", "", match[1]).split(",")]
    try:
        points = np.array(pairs, dtype=np.float64)
    except ValueError:
        return None
    if points.shape[1:] != (2,) or len(points) < 2 or not (abs(points) <= limits.MAGNITUDE).all():
        return None
    has_several_parts = text.count("(") > 2
    if has_several_parts:
        # Where one part ends and the next begins, a point comes twice.
        differs_from_previous = np.diff(points, axis=0).any(axis=1)
        points = points[np.append(True, differs_from_previous)]
    return points
