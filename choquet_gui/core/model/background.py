"""A picture that lies under the map."""

import base64
from dataclasses import dataclass
from typing import Any

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import values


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
