"""Light, dark, or as the system has it."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPalette
from PySide6.QtWidgets import QApplication, QProxyStyle, QStyle, QStyleOption, QWidget

from choquet_gui.widgets.common import settings
from choquet_gui.widgets.common.theme import blend

CHOICES = {"system": "&System", "light": "&Light", "dark": "&Dark"}
_Role = QPalette.ColorRole
_COLOURS = {"light": ("#efefef", "#ffffff", "#000000", "#0b62b0"), "dark": ("#323437", "#202124", "#ececec", "#7cc8f7")}
"""The window, the paper, the ink and links."""


class _VisibleBoxes(QProxyStyle):
    """Fusion outlines a tick box in a darker shade of the window, which on a dark window cannot be seen."""

    def drawPrimitive(
        self, element: QStyle.PrimitiveElement, option: QStyleOption, painter: QPainter, widget: QWidget | None = None
    ) -> None:
        super().drawPrimitive(element, option, painter, widget)
        if element == QStyle.PrimitiveElement.PE_IndicatorCheckBox:
            palette = option.palette
            painter.save()
            painter.setPen(blend(palette.window().color(), palette.windowText().color(), 0.6))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.drawRect(QRectF(option.rect).adjusted(0.5, 0.5, -0.5, -0.5))
            painter.restore()


def chosen() -> str:
    name = str(settings.store().value("appearance", "system"))
    return name if name in CHOICES else "system"


def choose(name: str) -> None:
    settings.store().setValue("appearance", name)
    apply()


def apply() -> None:
    name, schemes = chosen(), Qt.ColorScheme
    QApplication.styleHints().setColorScheme({"light": schemes.Light, "dark": schemes.Dark}.get(name, schemes.Unknown))
    # Not every platform heeds the scheme, so the palette is set too. An empty one leaves it to the system.
    QApplication.setPalette(_palette(*map(QColor, _COLOURS[name])) if name in _COLOURS else QPalette())
    show_boxes()


def show_boxes() -> None:
    """Only on a dark palette, since a style in Python slows all painting a little."""
    style = QApplication.style()
    dark = QApplication.palette().window().color().lightness() < 128
    if dark and not isinstance(style, _VisibleBoxes) and style.name() == "fusion":
        QApplication.setStyle(_VisibleBoxes("fusion"))


def _palette(window: QColor, paper: QColor, ink: QColor, link: QColor) -> QPalette:
    palette, accent = QPalette(window, window), QColor("#2a76b8")
    for roles, colour in (
        ((_Role.Base, _Role.ToolTipBase), paper),
        ((_Role.AlternateBase,), blend(paper, window, 0.5)),
        ((_Role.Text, _Role.WindowText, _Role.ButtonText, _Role.ToolTipText), ink),
        ((_Role.PlaceholderText,), blend(paper, ink, 0.55)),
        ((_Role.Highlight, _Role.Accent), accent),
        ((_Role.HighlightedText,), QColor("white")),
        ((_Role.Link, _Role.LinkVisited), link),
    ):
        for role in roles:
            palette.setColor(role, colour)
    for role in (_Role.Text, _Role.WindowText, _Role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, role, blend(window, ink, 0.4))
    return palette
