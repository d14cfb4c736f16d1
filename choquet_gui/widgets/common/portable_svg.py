"""Rewriting Qt's SVG so that other programs draw the same."""

import re
from xml.etree import ElementTree

import numpy as np
from PySide6.QtGui import QFont, QFontInfo

_SVG = "http://www.w3.org/2000/svg"
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_FALLBACKS = "'DejaVu Sans', 'Liberation Sans', Arial, Helvetica, sans-serif"


def portable(svg: bytes) -> bytes:
    ElementTree.register_namespace("", _SVG)
    ElementTree.register_namespace("xlink", "http://www.w3.org/1999/xlink")
    # Qt copies control characters from names, and XML forbids them.
    root = ElementTree.fromstring(re.sub(rb"[\x00-\x08\x0b\x0c\x0e-\x1f]|\xef\xbf[\xbe\xbf]", b" ", svg))
    for side, pixels in zip(("width", "height"), root.get("viewBox", "").split()[2:], strict=True):
        root.set(side, pixels)
    for element in list(root.iter()):
        if family := element.get("font-family"):
            # Qt's name may be an alias, such as "Sans Serif", that nothing else knows.
            element.set("font-family", f"'{QFontInfo(QFont(family)).family()}', {_FALLBACKS}")
        if any(child.get("vector-effect") == "non-scaling-stroke" for child in element):
            _into_pixels(element)
    return ElementTree.tostring(root, "utf-8", xml_declaration=True)


def _into_pixels(group: ElementTree.Element) -> None:
    """Few programs know strokes that do not scale. Where shapes are given in pixels, there is no need for them."""
    transform = group.attrib.pop("transform", "matrix(1,0,0,1,0,0)")
    matrix = np.array(re.findall(_NUMBER, transform), dtype=np.float64).reshape(3, 2)

    def moved(match: re.Match[str]) -> str:
        return "{:.3f},{:.3f}".format(*np.array([float(match[1]), float(match[2]), 1]) @ matrix)

    for shape in group:
        shape.attrib.pop("vector-effect", None)
        if shape.tag == f"{{{_SVG}}}rect":
            x, y, width, height = (float(shape.attrib.pop(name, 0)) for name in ("x", "y", "width", "height"))
            shape.tag = f"{{{_SVG}}}polygon"
            shape.set("points", f"{x},{y} {x + width},{y} {x + width},{y + height} {x},{y + height}")
        # Qt writes paths with absolute moves, lines and curves alone.
        if field := next((name for name in ("d", "points") if name in shape.attrib), None):
            shape.set(field, re.sub(f"({_NUMBER}),({_NUMBER})", moved, shape.attrib[field]))
        else:
            shape.set("transform", transform)
