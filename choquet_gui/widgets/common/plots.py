"""The base of every plot: it follows the palette, redraws only when seen, and can be saved as a figure."""

import html
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QCoreApplication, QEvent, QPoint, QRectF, QSize, Qt, SignalInstance
from PySide6.QtGui import QColor, QFontMetrics, QPainter
from PySide6.QtWidgets import QMenu, QSizePolicy, QWidget

from choquet_gui.widgets.common import controls, dialogs, figures, layouts
from choquet_gui.widgets.common.observing import Follow, PaletteWatch
from choquet_gui.widgets.common.theme import Theme, blend, font

_SIDES = ("left", "bottom")


class Plot(QWidget):
    """A plot whose subclass fills ``axes`` in :meth:`draw`, which is called again after each of the ``signals``.

    ``axes`` is pyqtgraph's PlotItem, and ``canvas`` its widget. They are made when first needed, which keeps start-up
    short. ``exporting`` is true while the plot is drawn for a file.
    """

    def __init__(self, title: str, *signals: SignalInstance, help_text: str = "") -> None:
        super().__init__()
        self.title = title
        self.exporting = False
        controls.named(self, title, help_text)
        self.setLayout(layouts.column())
        self.setMinimumSize(120, 110)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.canvas: Any = None
        self.axes: Any = None
        self.theme = Theme.current()
        self.follow = Follow(self, self._redraw, *signals)
        PaletteWatch(self, self.follow.ask)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.customContextMenuRequested.connect(self._open_context_menu)

    def draw(self) -> None:
        """Fill the axes, which have just been cleared."""
        raise NotImplementedError

    def build(self) -> None:
        """Make the axes and their canvas. This is called once, before the first drawing."""
        self.axes = pg.PlotItem(enableMenu=False)
        self.canvas = pg.PlotWidget(plotItem=self.axes)
        self.canvas.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.canvas.setAntialiasing(True)
        self.canvas.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.axes.setMouseEnabled(x=False, y=False)
        self.axes.hideButtons()
        for side in _SIDES:
            # Once only: each call rescales the ticks of a titled axis, even when it turns prefixes off.
            self.axes.getAxis(side).enableAutoSIPrefix(False)
        self.axes.layout.setContentsMargins(2, 2, 8, 2)
        self.layout().addWidget(self.canvas)  # type: ignore[union-attr]
        self.canvas.show()

    def prepare(self) -> None:
        """Build the plot now, if that has not been done, so that its first drawing is quicker."""
        if self.axes is None:
            self.build()

    def _redraw(self) -> None:
        self.prepare()
        self.theme = Theme.current()
        self.canvas.setBackground(self.theme.paper)
        self.axes.clear()
        self.axes.enableAutoRange()
        self.axes.showAxes((True, False, False, True))  # Left, top, right, bottom.
        for side in _SIDES:
            axis = self.axes.getAxis(side)
            axis.setPen(self.theme.colour("arc"))
            axis.setTextPen(self.theme.ink)
            axis.setTickFont(font(10))
            axis.setStyle(maxTickLevel=1, maxTextLevel=0, tickLength=-3)
        self.draw()

    def caption(self, *keys: tuple[str, QColor | None], left: str = "", bottom: str = "") -> None:
        """Set the legend, which is a line above the plot, and the titles of the axes.

        Each key is a text and a colour. The text's first word is its symbol, which takes the colour.
        """
        legend = "&nbsp; ".join(_key_html(text, colour) for text, colour in keys)
        self.axes.setTitle(legend or None, size="11px", color=self.theme.ink)
        # A long caption must not widen the plot beyond its widget.
        self.axes.titleLabel.setMinimumWidth(1)
        self.axes.layout.setRowFixedHeight(0, 20 if keys else 0)
        style = {"font-size": "11px", "color": self.theme.ink.name()}
        self.axes.setLabel("left", html.escape(left) or None, **style)
        self.axes.setLabel("bottom", html.escape(bottom) or None, **style)

    def instead(self, reason: str) -> None:
        """Say why there is nothing to plot."""
        self.caption()
        self.axes.showAxes(False)
        self.axes.setRange(xRange=(0, 1), yRange=(0, 1))
        self.note(0.5, 0.5, reason)

    def bars(self, left: Any, right: Any, rows: Any, colour: QColor, height: float) -> None:
        """Add horizontal bars from ``left`` to ``right``, at the heights in ``rows``."""
        self.axes.addItem(pg.BarGraphItem(x0=left, x1=right, y=rows, height=height, pen=pg.mkPen(None), brush=colour))

    def line(self, x: Any, y: Any, colour: QColor, width: float = 2, dashed: bool = False, **more: Any) -> Any:
        """Add a curve, with gaps where a value is not finite, and return its item. ``more`` goes to pyqtgraph."""
        style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
        pen = pg.mkPen(colour, width=width, style=style)
        item = pg.PlotCurveItem(x, y, pen=pen, antialias=True, connect="finite", **more)
        self.axes.addItem(item)
        return item

    def points(self, x: Any, y: Any, colour: QColor, symbol: str = "o", size: int = 8) -> Any:
        """Add points with one of pyqtgraph's symbols, and return their item."""
        item = pg.ScatterPlotItem(x, y, pen=None, brush=colour, symbol=symbol, size=size)
        self.axes.addItem(item)
        return item

    def note(
        self, x: float, y: float, text: str, anchor: tuple[float, float] = (0.5, 0.5), colour: QColor | None = None
    ) -> None:
        """Add text at a point. ``anchor`` is the spot of the text that lies there, from (0, 0) at its top left."""
        ink = blend(self.theme.ink, colour, 0.7) if colour else self.theme.ink
        item = pg.TextItem(text, ink, anchor=anchor)
        item.setFont(font(10, bold=colour is not None))
        item.setPos(x, y)
        self.axes.addItem(item, ignoreBounds=True)

    def marker(self, x: float) -> Any:
        """Add a dashed vertical line, and return its item."""
        item = pg.InfiniteLine(x, pen=pg.mkPen(self.theme.ink, style=Qt.PenStyle.DashLine))
        self.axes.addItem(item, ignoreBounds=True)
        return item

    def count_along(self, side: str, low: int, high: int) -> None:
        """Make the "left" or "bottom" axis one of whole numbers, from ``low``, which is 0 or 1, to ``high``."""
        high = max(high, low + 1)
        power = 10 ** int(math.log10(max(1, high / 4)))
        step = next(digit * power for digit in (1, 2, 5, 10) if high / (digit * power) <= 4)
        first_tick = step if low else 0
        ticks = [(count, f"{count:,}") for count in range(first_tick, high + 1, step)]
        self.axes.getAxis(side).setTicks([ticks])
        if side == "bottom":
            self.axes.setRange(xRange=(low, high), padding=0.04)
        else:
            self.axes.setRange(yRange=(low, high), padding=0.04)

    def name_rows(self, names: Sequence[str]) -> None:
        """Put names on the left axis, the first at y = 0 and the rest below it. Many names are thinned out."""
        short_names = [controls.shorten(name) for name in names]
        ticks = [(-row, name) for row, name in enumerate(short_names)]
        stride = 1 + len(names) // 16
        widest = max(map(QFontMetrics(font(10)).horizontalAdvance, short_names), default=0)
        axis = self.axes.getAxis("left")
        axis.setTicks([ticks[::stride]])
        axis.setStyle(hideOverlappingLabels=False)
        axis.setWidth(12 + widest)
        self.axes.setYRange(0.5 - len(names), 0.5, padding=0.02)

    def paint_figure(self, painter: QPainter) -> None:
        """Paint the plot for a file, at the canvas's size."""
        items = [item for item in self.canvas.scene().items() if hasattr(item, "setExportMode")]
        for item in items:
            item.setExportMode(True, {"antialias": True, "painter": painter, "resolutionScale": 1})
        area = QRectF(self.canvas.rect())
        painter.fillRect(area, self.theme.paper)
        self.canvas.scene().prepareForPaint()
        self.canvas.scene().render(painter, area, self.canvas.mapToScene(self.canvas.rect()).boundingRect())
        for item in items:
            item.setExportMode(False)

    def write(self, path: Path) -> None:
        """Write the plot to a file as it is on the screen, but never too small to read on its own."""
        self.exporting = True
        self._redraw()
        try:
            self.canvas.setFixedSize(self.size().expandedTo(QSize(420, 240)) if self.isVisible() else QSize(480, 300))
            # Layouts settle only when the widget is rendered.
            self.canvas.grab()
            QCoreApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
            figures.write(path, self.canvas.size(), self.paint_figure)
        finally:
            self.exporting = False
            self.canvas.setMinimumSize(0, 0)
            self.canvas.setMaximumSize(self.maximumSize())
            self._redraw()

    def save(self) -> None:
        """Ask the user for a file, and write the plot to it."""
        dialogs.export_figure(self, "Export plot", self.title, self.write)

    def _open_context_menu(self, position: QPoint) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        controls.menu_item(menu, "Export plot…", self.save)
        menu.popup(self.mapToGlobal(position))


def _key_html(text: str, colour: QColor | None) -> str:
    symbol, _, words = html.escape(text).partition(" ")
    if colour is None:
        return f"{symbol} {words}"
    return f'<b style="color:{colour.name()}">{symbol}</b> {words}'


def with_unit(title: str, unit: str) -> str:
    """An axis's title, with the unit in brackets if there is one."""
    return f"{title} ({controls.shorten(unit, 12)})" if unit else title


def axis_unit(unit: str, longest: float) -> tuple[str, int]:
    """The unit for an axis of costs, and what to divide the costs by. Seconds become minutes on a long journey."""
    return ("min", 60) if unit == "s" and longest > 180 else (unit, 1)
