"""A picture that lies under the map."""

import base64
import json
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import values

# A PNG chunk is four bytes of length, four of type, the data, and four of checksum.
_WORD = 4
_SCALE_LABEL = b"tEXtchoquet-scale\0"
"""The type of the chunk that holds a scale, and the keyword with which its data begin."""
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
        x = values.number(spec["x"], "background.x")
        y = values.number(spec["y"], "background.y")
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

    Its scale is a text chunk of the PNG, since the second release ignores a record that has any further field.
    """

    image: bytes
    bounds: tuple[float, ...]

    def _scale_chunk(self) -> bytes:
        """The whole chunk that holds the scale, or no bytes. It is always the PNG's second chunk."""
        label_start = _AFTER_HEADER + _WORD
        if not self.image.startswith(_SCALE_LABEL, label_start):
            return b""
        data_length = int.from_bytes(self.image[_AFTER_HEADER:label_start])
        return self.image[_AFTER_HEADER : _AFTER_HEADER + 3 * _WORD + data_length]

    @property
    def scale(self) -> Scale | None:
        """What the shades stand for, or None if the picture does not say, as in files of the second release."""
        text = self._scale_chunk()[_WORD + len(_SCALE_LABEL) : -_WORD]
        try:
            meaning, *figures = json.loads(text)
            scale = Scale(meaning, *(values.number(figure, "") for figure in figures))
        except (ValueError, TypeError, RecursionError):
            return None
        return scale if meaning in ("zone", "depth", "value") else None

    def with_scale(self, scale: Scale) -> "Underlay":
        """The same picture, with this scale in place of any that it had."""
        type_and_data = _SCALE_LABEL + json.dumps(scale).encode()
        data_length = len(type_and_data) - _WORD
        chunk = data_length.to_bytes(_WORD) + type_and_data + zlib.crc32(type_and_data).to_bytes(_WORD)
        rest = self.image[_AFTER_HEADER + len(self._scale_chunk()) :]
        return replace(self, image=self.image[:_AFTER_HEADER] + chunk + rest)

    def as_depths(self, metres: float = 1) -> "Underlay":
        """The same picture, once its values are known to be depths of water, in units of so many ``metres``."""
        scale = self.scale
        if scale is None or scale.meaning != "value":
            return self
        return self.with_scale(Scale("depth", scale.low * metres, scale.top * metres, scale.high * metres))

    def to_dict(self) -> dict[str, Any]:
        return {"bounds": list(self.bounds), "image": base64.b64encode(self.image).decode()}


def read_underlays(given: Any, scenarios: Sequence[str]) -> dict[str, Underlay]:
    """The underlays of a file's ``hazard_layers``, by scenario.

    In a file of the first release that field may hold anything. So there are none unless it is exactly what
    :func:`write_underlays` would write.
    """
    underlays = {}
    try:
        for record in given:
            image = base64.b64decode(record["image"], validate=True)
            bounds = tuple(values.number(side, "") for side in record["bounds"])
            underlays[record["scenario"]] = Underlay(image, bounds)
    except (TypeError, KeyError, ValueError):
        return {}
    if given != write_underlays(underlays, scenarios):
        return {}
    if any(len(underlay.bounds) != 4 for underlay in underlays.values()):
        return {}
    return underlays


def write_underlays(underlays: Mapping[str, Underlay], scenarios: Sequence[str]) -> list[dict[str, Any]]:
    """The file's ``hazard_layers``, in the order of the scenarios."""
    return [{"scenario": name} | underlays[name].to_dict() for name in scenarios if name in underlays]
