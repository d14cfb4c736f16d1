"""The options with which hazards are read, and what their readers give back."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.model import values
from choquet_gui.core.model.hazards import Exposure
from choquet_gui.core.model.values import Floats

ALL_BANDS = "all"


class Condition(NamedTuple):
    """That an attribute has a value or, with ``negated``, that it has any other."""

    attribute: str
    value: str
    negated: bool = False


def read_condition(text: str) -> Condition:
    """Read FIELD=VALUE or FIELD!=VALUE."""
    match = re.fullmatch(r"(?s)\s*([^=<>]+?)\s*(!=|==?)\s*(['\"]?)(.*?)\3\s*", text)
    if match is None:
        raise ChoquetError(f"The condition: {values.quote(text)} is not FIELD=VALUE or FIELD!=VALUE.")
    return Condition(match[1], match[4], negated=match[2] == "!=")


@dataclass(frozen=True)
class HazardOptions:
    """What the user says of the layers. An option left out is worked out from the file. See docs/hazards.md."""

    field: str | None = None
    depth_unit: str | None = None
    band: str | None = None
    nodata: Sequence[float] = ()
    where: Sequence[Condition] = ()
    mosaic: bool = False


@dataclass
class HazardReading(Reading):
    """A reading of hazards. Its ``extra_options`` are the names of the ``hazard`` options that apply to the files."""

    hazard: HazardOptions = field(default_factory=HazardOptions)
    bands: dict[int, str] = field(default_factory=dict)
    """The titles of a raster's bands by their numbers, if it has several."""
    numeric_attributes: list[str] = field(default_factory=list)
    categories: dict[str, list[str]] = field(default_factory=dict)
    """The attributes that have a few different values, with those values."""


class Bounds(NamedTuple):
    west: float
    south: float
    east: float
    north: float


class Sketch(NamedTuple):
    """A layer's levels on a grid that fills ``bounds``, in the network's coordinates. A picture is made of them."""

    levels: Floats
    bounds: Bounds


class Overlay(NamedTuple):
    """An exposure that has no picture yet, since a mosaic's is made of the sketches of all its layers."""

    exposure: Exposure
    sketches: Sequence[Sketch] = ()


class Missed(ChoquetError):
    """A layer covers no part of the network."""
