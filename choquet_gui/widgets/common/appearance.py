"""The user's choice of a light window, a dark one, or whichever the system has."""

from typing import NamedTuple

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPalette
from PySide6.QtWidgets import QApplication, QProxyStyle, QStyle, QStyleOption, QWidget

from choquet_gui.widgets.common import settings
from choquet_gui.widgets.common.theme import blend

CHOICES = {"system": "&System", "light": "&Light", "dark": "&Dark"}
_Role = QPalette.ColorRole
_SCHEMES = {"light": Qt.ColorScheme.Light, "dark": Qt.ColorScheme.Dark}


class _Colours(NamedTuple):
    window: str
    paper: str
    ink: str
    link: str


_COLOURS = {
    "light": _Colours(window="#efefef", paper="#ffffff", ink="#000000", link="#0b62b0"),
    "dark": _Colours(window="#323437", paper="#202124", ink="#ececec", link="#7cc8f7"),
}


class _VisibleBoxes(QProxyStyle):
    """Fusion outlines a tick box or a pressed tool in a darker shade of the window. A dark window hides that."""

    def drawPrimitive(
        self, element: QStyle.PrimitiveElement, option: QStyleOption, painter: QPainter, widget: QWidget | None = None
    ) -> None:
        super().drawPrimitive(element, option, painter, widget)
        is_tool = element == QStyle.PrimitiveElement.PE_PanelButtonTool
        is_pressed_tool = is_tool and bool(option.state & QStyle.StateFlag.State_On)
        if is_pressed_tool or element == QStyle.PrimitiveElement.PE_IndicatorCheckBox:
            palette = option.palette
            painter.save()
            painter.setPen(blend(palette.window().color(), palette.windowText().color(), 0.6))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.drawRect(QRectF(option.rect).adjusted(0.5, 0.5, -0.5, -0.5))
            painter.restore()


def chosen() -> str:
    """The saved choice, which is a key of ``CHOICES``."""
    name = str(settings.store().value("appearance", "system"))
    return name if name in CHOICES else "system"


def choose(name: str) -> None:
    """Save a choice, and put it into effect."""
    settings.store().setValue("appearance", name)
    apply()


def apply() -> None:
    """Give the application the colours of the saved choice."""
    name = chosen()
    QApplication.styleHints().setColorScheme(_SCHEMES.get(name, Qt.ColorScheme.Unknown))
    # Not every platform heeds the scheme, so the palette is set too. An empty one leaves it to the system.
    QApplication.setPalette(_palette(_COLOURS[name]) if name in _COLOURS else QPalette())
    show_boxes()


def show_boxes() -> None:
    """Outline tick boxes and pressed tools, but only if the palette is dark: a style in Python slows painting."""
    style = QApplication.style()
    dark = QApplication.palette().window().color().lightness() < 128
    if dark and not isinstance(style, _VisibleBoxes) and style.name() == "fusion":
        QApplication.setStyle(_VisibleBoxes("fusion"))


def _palette(colours: _Colours) -> QPalette:
    window = QColor(colours.window)
    paper = QColor(colours.paper)
    ink = QColor(colours.ink)
    palette = QPalette(window, window)

    def assign(colour: QColor, *roles: QPalette.ColorRole) -> None:
        for role in roles:
            palette.setColor(role, colour)

    assign(paper, _Role.Base, _Role.ToolTipBase)
    assign(blend(paper, window, 0.5), _Role.AlternateBase)
    assign(ink, _Role.Text, _Role.WindowText, _Role.ButtonText, _Role.ToolTipText)
    assign(blend(paper, ink, 0.55), _Role.PlaceholderText)
    assign(QColor("#2a76b8"), _Role.Highlight, _Role.Accent)
    assign(QColor("white"), _Role.HighlightedText)
    assign(QColor(colours.link), _Role.Link, _Role.LinkVisited)
    for role in (_Role.Text, _Role.WindowText, _Role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, role, blend(window, ink, 0.4))
    return palette
