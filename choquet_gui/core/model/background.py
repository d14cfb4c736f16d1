"""A picture that lies under the map."""

import base64
import json
import struct
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import values

_SCALE_KEY = b"choquet-scale\0"
_AFTER_HEADER = 33
"""Where a PNG's second chunk begins."""


@dataclass(frozen=True)
class Background:
    """The bytes of a PNG or JPEG file, its top left corner and its width, in the map's coordinates."""

    image: bytes
    x: float
    y: float
    width: float

    @classmethod
    def from_dict(cls, given: object) -> "Background":
        spec = values.record(given, "background", "image", "x", "y", "width")
        encoded = values.text(spec["image"], "background.image")
        try:
            image = base64.b64decode(encoded, validate=True)
        except ValueError as error:
            raise ChoquetError("background.image: the text is not Base64. Remove the background.") from error
        x, y = (values.number(spec[axis], f"background.{axis}") for axis in "xy")
        return cls(image, x, y, values.real(values.positive(spec["width"], "background.width")))

    def to_dict(self) -> dict[str, Any]:
        return {"x": self.x, "y": self.y, "width": self.width, "image": base64.b64encode(self.image).decode()}


class Scale(NamedTuple):
    """What the shades of a hazard's picture stand for: a ``zone``, a ``depth`` in metres, or some other ``value``.

    The values run from ``low`` to ``high``, and the most solid shade begins at ``top``.
    """

    meaning: str
    low: float
    top: float
    high: float


@dataclass(frozen=True, eq=False)
class Underlay:
    """A PNG that is shown under the streets with its scenario. ``bounds`` are west, south, east and north.

    Its scale is a text chunk of the PNG, since the second release disowns a record with any further field.
    """

    image: bytes
    bounds: tuple[float, ...]

    def _scale_chunk(self) -> bytes:
        """The whole chunk, or nothing."""
        length, name = self.image[_AFTER_HEADER:][:4], self.image[_AFTER_HEADER + 4 :][: 4 + len(_SCALE_KEY)]
        if name != b"tEXt" + _SCALE_KEY:
            return b""
        return self.image[_AFTER_HEADER : _AFTER_HEADER + 12 + int.from_bytes(length)]

    @property
    def scale(self) -> Scale | None:
        """None for a picture that does not say, such as one of the second release."""
        try:
            meaning, *figures = json.loads(self._scale_chunk()[8 + len(_SCALE_KEY) : -4])
            scale = Scale(meaning, *(values.number(figure, "") for figure in figures))
        except (ValueError, TypeError, RecursionError):
            return None
        return scale if meaning in ("zone", "depth", "value") else None

    def with_scale(self, scale: Scale) -> "Underlay":
        body = b"tEXt" + _SCALE_KEY + json.dumps(scale).encode()
        chunk = struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))
        rest = self.image[_AFTER_HEADER + len(self._scale_chunk()) :]
        return replace(self, image=self.image[:_AFTER_HEADER] + chunk + rest)

    def as_depths(self) -> "Underlay":
        """The same picture, once its values are known to be metres of water."""
        scale = self.scale
        if scale is None or scale.meaning != "value":
            return self
        return self.with_scale(scale._replace(meaning="depth"))

    def to_dict(self) -> dict[str, Any]:
        return {"bounds": list(self.bounds), "image": base64.b64encode(self.image).decode()}


def read_underlays(given: Any, scenarios: Sequence[str]) -> dict[str, Underlay]:
    """None at all, unless the field is just as we write it: in a file of the first release it may hold anything."""
    try:
        found = {
            one["scenario"]: Underlay(
                base64.b64decode(one["image"], validate=True), tuple(values.number(side, "") for side in one["bounds"])
            )
            for one in given
        }
    except (TypeError, KeyError, ValueError):
        return {}
    return (
        found
        if given == write_underlays(found, scenarios) and all(len(one.bounds) == 4 for one in found.values())
        else {}
    )


def write_underlays(underlays: Mapping[str, Underlay], scenarios: Sequence[str]) -> list[dict[str, Any]]:
    return [{"scenario": name} | underlays[name].to_dict() for name in scenarios if name in underlays]
