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
    """Paint into a new image, which has ``sharpness`` times the pixels of ``size`` each way."""
    picture = QImage(size * sharpness, QImage.Format.Format_RGB32)
    picture.setDevicePixelRatio(sharpness)
    _paint_on(picture, size, paint)
    return picture


def png(size: QSize, paint: Paint) -> bytes:
    """The bytes of a PNG file with twice the pixels of ``size`` each way."""
    buffer = _open_buffer()
    image(size, paint, sharpness=2).save(buffer, "PNG")  # type: ignore[call-overload]
    return _contents(buffer)


def _svg(size: QSize, paint: Paint) -> bytes:
    buffer = _open_buffer()
    # The default version does not clip, so plots must keep inside their axes. Qt's SVG 1.1 clips in the wrong places.
    svg = QSvgGenerator()
    svg.setOutputDevice(buffer)
    svg.setSize(size)
    svg.setViewBox(QRect(0, 0, size.width(), size.height()))
    svg.setResolution(_screen_dpi())
    svg.setTitle("Choquet Explorer")
    _paint_on(svg, size, paint)
    return portable_svg.portable(_contents(buffer))


def _pdf(size: QSize, paint: Paint) -> bytes:
    buffer = _open_buffer()
    dpi = _screen_dpi()
    pdf = QPdfWriter(buffer)
    pdf.setResolution(dpi)
    pdf.setPageSize(QPageSize(QSizeF(size) / dpi, QPageSize.Unit.Inch, "", QPageSize.SizeMatchPolicy.ExactMatch))
    pdf.setPageMargins(QMarginsF())
    _paint_on(pdf, size, paint)
    return _contents(buffer)


def _screen_dpi() -> int:
    return round(QGuiApplication.primaryScreen().logicalDotsPerInch())


def _open_buffer() -> QBuffer:
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    return buffer


def _contents(buffer: QBuffer) -> bytes:
    return bytes(buffer.data().data())


_ENCODERS = {".png": png, ".svg": _svg, ".pdf": _pdf}


def write(path: Path, size: QSize, paint: Paint) -> None:
    """Paint a figure into a file, in the format that its suffix names."""
    encode = _ENCODERS.get(path.suffix.lower())
    if encode is None:
        raise ChoquetError(
            f"{path.name}: a figure cannot be written in this format. End the name in .png, .svg or .pdf."
        )
    contents = encode(size, paint)
    with writing.replacing(path) as file:
        file.write(contents)
