"""The part of the plane that the map shows."""

from dataclasses import dataclass, replace

import numpy as np

from choquet_gui.core.model.values import Floats

_NARROW = 560
"""In a view of fewer pixels across, the legend of a search takes three lines."""
_TALL = 450
"""A narrow view of this height can spare room for a legend of four lines, as a plan's is, and for the scale."""
_TOP_MARGIN = 22


@dataclass(frozen=True)
class Camera:
    """The point of the plane at the middle of the view, the pixels to a unit, and the view's size.

    In the plane y runs upwards, and on the screen downwards.
    """

    x: float = 0
    y: float = 0
    scale: float = 1
    width: float = 800
    height: float = 500

    def to_screen(self, points: Floats) -> Floats:
        screen = np.empty(points.shape)
        screen[..., 0] = (points[..., 0] - self.x) * self.scale + self.width / 2
        screen[..., 1] = (self.y - points[..., 1]) * self.scale + self.height / 2
        return screen

    def to_plane(self, pixels: Floats) -> Floats:
        from_middle = pixels - (self.width / 2, self.height / 2)
        return from_middle / (self.scale, -self.scale) + (self.x, self.y)

    def panned(self, pixels: Floats) -> "Camera":
        """The camera in which everything has moved by so many pixels."""
        right, down = pixels
        return replace(self, x=self.x - right / self.scale, y=self.y + down / self.scale)

    def zoomed(self, factor: float, around: Floats) -> "Camera":
        """A closer camera, in which the point at the pixel ``around`` has not moved."""
        closer = replace(self, scale=self.scale * factor)
        return closer.panned(around - closer.to_screen(self.to_plane(around)))

    def shows(self, points: Floats) -> bool:
        """Whether all the points are in the view."""
        pixels = self.to_screen(points)
        return bool(((pixels >= 0) & (pixels <= (self.width, self.height))).all())

    def fitted(self, points: Floats, closest: float) -> "Camera":
        """A camera that the points fill, at a scale of at most ``closest``.

        It leaves room for names at the sides and for the legend below.
        """
        if not len(points):
            return replace(self, x=0, y=0, scale=1)
        low, high = points.min(axis=0), points.max(axis=0)
        x, y = ((low + high) / 2).tolist()
        side_margins = min(100, self.width / 6)
        spare_height = 124 if self.width < _NARROW and self.height >= _TALL else 96
        room = np.maximum((self.width - side_margins, self.height - spare_height), 20)
        extent = np.maximum(high - low, 1e-200)
        scale = float(min(closest, *(room / extent)))
        lift = spare_height / 2 - _TOP_MARGIN if self.width < _NARROW else 18
        return replace(self, x=x, y=y, scale=scale).panned(np.array([0, -lift]))
