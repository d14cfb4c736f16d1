"""Rewriting Qt's SVG so that other programs draw the same."""

import re
from xml.etree import ElementTree

import numpy as np
from PySide6.QtGui import QFont, QFontInfo

from choquet_gui.core.model.values import Floats

_SVG = "http://www.w3.org/2000/svg"
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_FALLBACKS = "'DejaVu Sans', 'Liberation Sans', Arial, Helvetica, sans-serif"


_FORBIDDEN_IN_XML = rb"[\x00-\x08\x0b\x0c\x0e-\x1f]|\xef\xbf[\xbe\xbf]"


def portable(svg: bytes) -> bytes:
    """The same drawing, sized in pixels, with real font names and without strokes that do not scale."""
    ElementTree.register_namespace("", _SVG)
    ElementTree.register_namespace("xlink", "http://www.w3.org/1999/xlink")
    # Qt copies control characters from names into the file.
    root = ElementTree.fromstring(re.sub(_FORBIDDEN_IN_XML, b" ", svg))
    _, _, width, height = root.get("viewBox", "").split()
    root.set("width", width)
    root.set("height", height)
    for element in list(root.iter()):
        if family := element.get("font-family"):
            # Qt's name may be an alias, such as "Sans Serif", that nothing else knows.
            element.set("font-family", f"'{QFontInfo(QFont(family)).family()}', {_FALLBACKS}")
        if any(child.get("vector-effect") == "non-scaling-stroke" for child in element):
            _into_pixels(element)
    return ElementTree.tostring(root, "utf-8", xml_declaration=True)


def _into_pixels(group: ElementTree.Element) -> None:
    """Apply a group's transform to its shapes, which then need no "non-scaling-stroke": few programs know it."""
    transform = group.attrib.pop("transform", "matrix(1,0,0,1,0,0)")
    matrix = np.array(re.findall(_NUMBER, transform), dtype=np.float64).reshape(3, 2)
    for shape in group:
        shape.attrib.pop("vector-effect", None)
        if shape.tag == f"{{{_SVG}}}rect":
            _into_polygon(shape)
        if "d" in shape.attrib:
            # Qt writes paths with absolute moves, lines and curves alone, so every pair of numbers is a point.
            shape.set("d", _transformed(shape.attrib["d"], matrix))
        elif "points" in shape.attrib:
            shape.set("points", _transformed(shape.attrib["points"], matrix))
        else:
            shape.set("transform", transform)


def _into_polygon(rectangle: ElementTree.Element) -> None:
    x, y, width, height = (float(rectangle.attrib.pop(name, 0)) for name in ("x", "y", "width", "height"))
    rectangle.tag = f"{{{_SVG}}}polygon"
    rectangle.set("points", f"{x},{y} {x + width},{y} {x + width},{y + height} {x},{y + height}")


def _transformed(points: str, matrix: Floats) -> str:
    """The text with each "x,y" in it moved by an affine matrix."""

    def moved(point: re.Match[str]) -> str:
        x, y = np.array([float(point[1]), float(point[2]), 1]) @ matrix
        return f"{x:.3f},{y:.3f}"

    return re.sub(f"({_NUMBER}),({_NUMBER})", moved, points)
