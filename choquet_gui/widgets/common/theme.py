"""Colours that suit the system's light or dark palette, the font of pictures, and icons.

The hues are Okabe and Ito's colour-blind-safe set, and two more for routes, which are named as well.
"""

from dataclasses import dataclass

import qtawesome
from PySide6.QtGui import QColor, QFont, QGuiApplication, QIcon


def blend(first: QColor, second: QColor, share: float) -> QColor:
    """The colour that lies ``share`` of the way from the first to the second."""

    def between(start: float, end: float) -> float:
        return start + (end - start) * share

    red = between(first.redF(), second.redF())
    green = between(first.greenF(), second.greenF())
    blue = between(first.blueF(), second.blueF())
    return QColor.fromRgbF(red, green, blue)


def faded(colour: QColor, alpha: float) -> QColor:
    """A copy of the colour with an opacity from 0 to 1."""
    copy = QColor(colour)
    copy.setAlphaF(alpha)
    return copy


def font(pixels: int = 11, bold: bool = False) -> QFont:
    """The application's font, sized in pixels, so that the screen, an SVG and a PDF all show the same."""
    sized = QFont(QGuiApplication.font())
    sized.setPixelSize(pixels)
    sized.setBold(bold)
    return sized


@dataclass(frozen=True)
class Theme:
    """The colours of a picture, all chosen to suit its background, ``paper``, and its text, ``ink``."""

    paper: QColor
    ink: QColor

    @classmethod
    def current(cls) -> "Theme":
        palette = QGuiApplication.palette()
        return cls(palette.base().color(), palette.text().color())

    @property
    def dark(self) -> bool:
        return self.paper.lightness() < 128

    def colour(self, role: str) -> QColor:
        """The colour of a role, which is a key of ``_GREYS`` or of ``_ROLES``."""
        if role in _GREYS:
            return blend(self.paper, self.ink, _GREYS[role])
        on_light, on_dark = _ROLES[role]
        return QColor(on_dark if self.dark else on_light)

    def tint(self, role: str) -> QColor:
        """A background on which ordinary text stays legible."""
        return blend(self.paper, self.colour(role), 0.2)

    def ramp(self, share: float) -> QColor:
        """A colour of the scale from cheap (0) to dear (1). The dearer, the more it stands out from the paper."""
        cheap, middle, dear = _RAMP_ON_DARK if self.dark else _RAMP_ON_LIGHT
        if share < 0.5:
            return blend(QColor(cheap), QColor(middle), 2 * share)
        return blend(QColor(middle), QColor(dear), 2 * share - 1)


_RAMP_ON_LIGHT = ("#9ccfe0", "#e08a2e", "#6a1040")
_RAMP_ON_DARK = ("#3d5a80", "#b5559c", "#ffd95a")
_GREYS = {"arc": 0.4, "quiet": 0.65}
"""The share of ink in each grey."""
_ROLES = {
    "robust": ("#009e73", "#2fd1a0"),
    "open": ("#e69f00", "#f5b82e"),
    "closed": ("#0072b2", "#56b4e9"),
    "pruned": ("#d55e00", "#ff8247"),
    "active": ("#b8508a", "#e896c4"),
    "selected": ("#3aa5e8", "#7cc8f7"),
    "violet": ("#5b3fb8", "#a991f5"),
    "brown": ("#7a5230", "#c9a27e"),
}
"""Each hue on light paper, and on dark."""
ROUTE_ROLES = ("active", "open", "closed", "pruned", "violet", "selected", "brown")
"""The colours of the routes beside the best one, in the order in which they are given out."""

_ICON_INK = QColor()
_ICON_INK_DISABLED = QColor()


def tint_icons() -> None:
    """Make every icon follow the palette, by changing in place the two colours that all icons share."""
    theme = Theme.current()
    _ICON_INK.setRgba(theme.ink.rgba())
    _ICON_INK_DISABLED.setRgba(theme.colour("arc").rgba())


def icon(name: str) -> QIcon:
    """A Material Design icon, in the palette's text colour."""
    tint_icons()
    return qtawesome.icon(f"mdi6.{name}", color=_ICON_INK, color_disabled=_ICON_INK_DISABLED)
