"""Colours that suit the system's light or dark palette, the font of pictures, and icons.

The hues are Okabe and Ito's colour-blind-safe set, and two more for routes, which are named as well.
"""

from dataclasses import dataclass

import qtawesome
from PySide6.QtGui import QColor, QFont, QGuiApplication, QIcon


def blend(first: QColor, second: QColor, share: float) -> QColor:
    pairs = zip(
        (first.redF(), first.greenF(), first.blueF()), (second.redF(), second.greenF(), second.blueF()), strict=True
    )
    red, green, blue = (a + (b - a) * share for a, b in pairs)
    return QColor.fromRgbF(red, green, blue)


def faded(colour: QColor, alpha: float) -> QColor:
    result = QColor(colour)
    result.setAlphaF(alpha)
    return result


def font(pixels: int = 11, bold: bool = False) -> QFont:
    """Sized in pixels, so that the screen, an SVG and a PDF all show the same."""
    made = QFont(QGuiApplication.font())
    made.setPixelSize(pixels)
    made.setBold(bold)
    return made


@dataclass(frozen=True)
class Theme:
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
        if role in ("arc", "quiet"):
            return blend(self.paper, self.ink, 0.4 if role == "arc" else 0.65)
        light, dark = _ROLES[role]
        return QColor(dark if self.dark else light)

    def tint(self, role: str) -> QColor:
        """A background on which ordinary text stays legible."""
        return blend(self.paper, self.colour(role), 0.2)

    def ramp(self, share: float) -> QColor:
        """From cheap (0) to dear (1): the dearer, the more it stands out from the paper."""
        stops = ("#3d5a80", "#b5559c", "#ffd95a") if self.dark else ("#9ccfe0", "#e08a2e", "#6a1040")
        low, high = stops[:2] if share < 0.5 else stops[1:]
        return blend(QColor(low), QColor(high), 2 * share - (share >= 0.5))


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
ROUTE_ROLES = ("active", "open", "closed", "pruned", "violet", "selected", "brown")


_ICON_INK, _ICON_INK_DISABLED = QColor(), QColor()


def tint_icons() -> None:
    """All icons share these two colours, so changing them in place makes every icon follow the palette."""
    theme = Theme.current()
    _ICON_INK.setRgba(theme.ink.rgba())
    _ICON_INK_DISABLED.setRgba(theme.colour("arc").rgba())


def icon(name: str) -> QIcon:
    """A Material Design icon, in the palette's text colour."""
    tint_icons()
    return qtawesome.icon(f"mdi6.{name}", color=_ICON_INK, color_disabled=_ICON_INK_DISABLED)
