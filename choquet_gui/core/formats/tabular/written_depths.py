"""Depths that an attribute writes as text: "40 cm", "0,4", "0.5 - 1 m" or "> 2 ft"."""

import math
import re
from typing import NamedTuple

from choquet_gui.core.formats.tabular import columns
from choquet_gui.core.model import depths

_FIGURE = r"\d+(?:[.,]\d+)?|[.,]\d+"
_UNIT = r"""[^\W\d_]+\.?|["'′″]"""
_DEPTH = re.compile(
    rf"(?:(?P<above>>=?|≥|over|above|more than)|<=?|≤|under|below|less than|up to"
    rf"|(?:{_FIGURE}) ?(?P<lower_unit>{_UNIT})? ?(?:-|–|to) ?[<≤]?)? ?"
    rf"(?P<figure>{_FIGURE}) ?(?P<unit>{_UNIT})? ?(?P<plus>\+)?"
)


class Written(NamedTuple):
    """A cell's depth, in its ``unit``: a key of ``depths.UNITS``, or empty.

    Of a range, ``level`` is the deep end. That is NaN if the range is open, as in "> 1 m".
    """

    level: float
    unit: str
    is_range: bool


def read(cell: str, mark: str = "point") -> Written | None:
    """The depth in a cell, or None if it holds none. ``mark`` settles a figure such as 1,250.

    >>> read("40 cm"), read("0,1 to 0,2"), read("40 km/h")
    (Written(level=40.0, unit='cm', is_range=False), Written(level=0.2, unit='', is_range=True), None)
    """
    parts = _DEPTH.fullmatch(" ".join(cell.casefold().split()))
    if parts is None:
        return None
    unit = depths.unit_called(parts["unit"] or parts["lower_unit"] or "")
    if unit and unit not in depths.UNITS:
        return None
    if parts["above"] or parts["plus"]:
        return Written(math.nan, unit, is_range=True)
    level = columns.number(parts["figure"], mark)
    if math.isnan(level):
        level = float(parts["figure"].replace(",", "."))
    return Written(level, unit, is_range=parts.start("figure") > 0)
