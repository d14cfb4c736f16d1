"""Coordinate systems, and converting points between them."""

import numpy as np
import pyproj

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import geometry, values
from choquet_gui.core.model.values import Floats

DEGREES = "EPSG:4326"


def parse(text: str | None, layer_name: str) -> pyproj.CRS | None:
    """The coordinate system that a code or a definition names, or None unless it has a place on the globe."""
    if not text:
        return None
    try:
        crs = pyproj.CRS.from_user_input(text)
    except pyproj.exceptions.CRSError as error:
        raise ChoquetError(
            f"{layer_name}: the coordinate system {values.quote(text)} is unknown. Name one such as EPSG:32617 (--crs)."
        ) from error
    # A GeoPackage without a system names one such as "Undefined geographic SRS".
    is_placeholder = "ndefined" in crs.name
    if is_placeholder or not (crs.is_geographic or crs.is_projected):
        return None
    return crs


def transformed(points: Floats, source: pyproj.CRS | str, target: pyproj.CRS | str) -> Floats:
    """Points in another system, east before north. A point that has no place in that system is infinite."""
    if pyproj.CRS.from_user_input(source).equals(target, ignore_axis_order=True):
        return points
    try:
        transformer = pyproj.Transformer.from_crs(source, target, always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise ChoquetError(
            "The layer's coordinate system cannot be converted to longitude and latitude. Name the right one (--crs)."
        ) from error
    return np.column_stack(transformer.transform(*points.T))


def in_degrees(points: Floats, crs: pyproj.CRS, layer_name: str) -> Floats:
    """A layer's points as longitude and latitude. Raises if any falls off the globe."""
    degrees = transformed(points, crs, DEGREES)
    if not geometry.could_be_degrees(degrees):
        raise ChoquetError(
            f"{layer_name}: its coordinates do not fit its coordinate system, {crs.name}. Name the right one (--crs)."
        )
    return degrees
