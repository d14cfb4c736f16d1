"""A picture that lies under the map."""

import base64
from collections.abc import Mapping, Sequence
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


@dataclass(frozen=True, eq=False)
class Underlay:
    """A PNG that is shown under the streets with its scenario. ``bounds`` are west, south, east and north."""

    image: bytes
    bounds: tuple[float, ...]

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
