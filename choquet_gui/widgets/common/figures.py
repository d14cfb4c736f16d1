"""Writing whatever can be painted as PNG, SVG or PDF."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QRect, QSize, QSizeF
from PySide6.QtGui import QGuiApplication, QImage, QPageSize, QPaintDevice, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import writing
from choquet_gui.widgets.common import portable_svg

KINDS = {"png": "PNG picture", "svg": "SVG drawing", "pdf": "PDF document"}
Paint = Callable[[QPainter], None]


def _paint_on(device: QPaintDevice, size: QSize, paint: Paint) -> None:
    with QPainter(device) as painter:
        painter.setClipRect(QRect(0, 0, size.width(), size.height()))
        paint(painter)


def image(size: QSize, paint: Paint, sharpness: int = 1) -> QImage:
    made = QImage(size * sharpness, QImage.Format.Format_RGB32)
    made.setDevicePixelRatio(sharpness)
    _paint_on(made, size, paint)
    return made


def write(path: Path, size: QSize, paint: Paint) -> None:
    """The suffix chooses the format. A PNG has twice the pixels of ``size`` each way."""
    kind, buffer = path.suffix.lower()[1:], QBuffer()
    if kind not in KINDS:
        raise ChoquetError(
            f"{path.name}: a figure cannot be written in this format. End the name in .png, .svg or .pdf."
        )
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    dpi = round(QGuiApplication.primaryScreen().logicalDotsPerInch())
    if kind == "png":
        image(size, paint, 2).save(buffer, "PNG")  # type: ignore[call-overload]
    elif kind == "svg":
        # This version does not clip, so plots must keep inside their axes. Qt's SVG 1.1 clips in the wrong places.
        svg = QSvgGenerator()
        svg.setOutputDevice(buffer)
        svg.setSize(size)
        svg.setViewBox(QRect(0, 0, size.width(), size.height()))
        svg.setResolution(dpi)
        svg.setTitle("Choquet Explorer")
        _paint_on(svg, size, paint)
    else:
        pdf = QPdfWriter(buffer)
        pdf.setResolution(dpi)
        pdf.setPageSize(QPageSize(QSizeF(size) / dpi, QPageSize.Unit.Inch, "", QPageSize.SizeMatchPolicy.ExactMatch))
        pdf.setPageMargins(QMarginsF())
        _paint_on(pdf, size, paint)
    with writing.replacing(path) as file:
        written = bytes(buffer.data().data())
        file.write(portable_svg.portable(written) if kind == "svg" else written)
