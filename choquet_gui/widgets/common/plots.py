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


class Plot(QWidget):
    """Subclasses fill ``axes`` in :meth:`draw`. The axes are made when first needed, which keeps start-up short."""

    def __init__(self, title: str, *signals: SignalInstance, help_text: str = "") -> None:
        super().__init__()
        self.title, self.exporting = title, False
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
        self.customContextMenuRequested.connect(self._menu)

    def draw(self) -> None:
        raise NotImplementedError

    def build(self) -> None:
        self.axes = pg.PlotItem(enableMenu=False)
        self.canvas = pg.PlotWidget(plotItem=self.axes)
        self.canvas.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.canvas.setAntialiasing(True)
        self.canvas.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.axes.setMouseEnabled(False, False)
        self.axes.hideButtons()
        for side in ("left", "bottom"):
            # Once only: each call rescales the ticks of a titled axis, even when it turns prefixes off.
            self.axes.getAxis(side).enableAutoSIPrefix(False)
        self.axes.layout.setContentsMargins(2, 2, 8, 2)
        self.layout().addWidget(self.canvas)  # type: ignore[union-attr]
        self.canvas.show()

    def _redraw(self) -> None:
        if self.axes is None:
            self.build()
        self.theme = Theme.current()
        self.canvas.setBackground(self.theme.paper)
        self.axes.clear()
        self.axes.enableAutoRange()
        self.axes.showAxes((True, False, False, True))
        for side in ("left", "bottom"):
            axis = self.axes.getAxis(side)
            axis.setPen(self.theme.colour("arc"))
            axis.setTextPen(self.theme.ink)
            axis.setTickFont(font(10))
            axis.setStyle(maxTickLevel=1, maxTextLevel=0, tickLength=-3)
        self.draw()

    def caption(self, *keys: tuple[str, QColor | None], left: str = "", bottom: str = "") -> None:
        """A line above the plot, which is its legend: each key's first word is its symbol. And the axes' titles."""
        parts = []
        for text, colour in keys:
            symbol, _, rest = html.escape(text).partition(" ")
            parts.append(
                f"{symbol} {rest}" if colour is None else f'<b style="color:{colour.name()}">{symbol}</b> {rest}'
            )
        self.axes.setTitle("&nbsp; ".join(parts) or None, size="11px", color=self.theme.ink)
        # A long caption must not widen the plot beyond its widget.
        self.axes.titleLabel.setMinimumWidth(1)
        self.axes.layout.setRowFixedHeight(0, 20 if parts else 0)
        for side, text in (("left", left), ("bottom", bottom)):
            self.axes.setLabel(side, html.escape(text) or None, **{"font-size": "11px", "color": self.theme.ink.name()})

    def instead(self, reason: str) -> None:
        """Say why there is nothing to plot."""
        self.caption()
        self.axes.showAxes(False)
        self.axes.setRange(xRange=(0, 1), yRange=(0, 1))
        self.note(0.5, 0.5, reason)

    def bars(self, left: Any, right: Any, rows: Any, colour: QColor, height: float) -> None:
        self.axes.addItem(pg.BarGraphItem(x0=left, x1=right, y=rows, height=height, pen=pg.mkPen(None), brush=colour))

    def line(self, x: Any, y: Any, colour: QColor, width: float = 2, dashed: bool = False, **more: Any) -> Any:
        style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
        item = pg.PlotCurveItem(
            x, y, pen=pg.mkPen(colour, width=width, style=style), antialias=True, connect="finite", **more
        )
        self.axes.addItem(item)
        return item

    def points(self, x: Any, y: Any, colour: QColor, symbol: str = "o", size: int = 8) -> Any:
        item = pg.ScatterPlotItem(x, y, pen=None, brush=colour, symbol=symbol, size=size)
        self.axes.addItem(item)
        return item

    def note(
        self, x: float, y: float, text: str, anchor: tuple[float, float] = (0.5, 0.5), colour: QColor | None = None
    ) -> None:
        item = pg.TextItem(text, blend(self.theme.ink, colour, 0.7) if colour else self.theme.ink, anchor=anchor)
        item.setFont(font(10, bold=colour is not None))
        item.setPos(x, y)
        self.axes.addItem(item, ignoreBounds=True)

    def marker(self, x: float) -> Any:
        item = pg.InfiniteLine(x, pen=pg.mkPen(self.theme.ink, style=Qt.PenStyle.DashLine))
        self.axes.addItem(item, ignoreBounds=True)
        return item

    def count_along(self, side: str, low: int, high: int) -> None:
        """Make an axis one of whole numbers."""
        high = max(high, low + 1)
        power = 10 ** int(math.log10(max(1, high / 4)))
        step = next(step * power for step in (1, 2, 5, 10) if high / (step * power) <= 4)
        self.axes.getAxis(side).setTicks([[(at, f"{at:,}") for at in range(low and step, high + 1, step)]])
        self.axes.setRange(**{"xRange" if side == "bottom" else "yRange": (low, high)}, padding=0.04)

    def name_rows(self, names: Sequence[str]) -> None:
        """Put names on the left axis, the first at y = 0 and the rest below it."""
        axis, shown = self.axes.getAxis("left"), [controls.shorten(name) for name in names]
        axis.setTicks([[(-at, name) for at, name in enumerate(shown)][:: 1 + len(names) // 16]])
        axis.setStyle(hideOverlappingLabels=False)
        axis.setWidth(12 + max((QFontMetrics(font(10)).horizontalAdvance(name) for name in shown), default=0))
        self.axes.setYRange(0.5 - len(names), 0.5, padding=0.02)

    def paint_figure(self, painter: QPainter) -> None:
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
        """As on the screen, but never too small to read on its own."""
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
        dialogs.export_figure(self, "Export plot", self.title, self.write)

    def _menu(self, at: QPoint) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        controls.menu_item(menu, "Export plot…", self.save)
        menu.popup(self.mapToGlobal(at))


def with_unit(title: str, unit: str) -> str:
    return f"{title} ({controls.shorten(unit, 12)})" if unit else title


def axis_unit(unit: str, longest: float) -> tuple[str, int]:
    """What an axis of costs counts, and how many of the costs' own unit that is. A long journey is in minutes."""
    return ("min", 60) if unit == "s" and longest > 180 else (unit, 1)
