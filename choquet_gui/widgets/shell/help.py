"""The manual, read from the package, and the About box."""

from typing import Any

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QImage, QTextDocument
from PySide6.QtWidgets import QDialog, QListWidget, QMessageBox, QTextBrowser, QWidget

from choquet_gui import __version__, assets
from choquet_gui.widgets.common import controls, layouts

PAGES = {
    "tutorial.md": "Tutorial",
    "window.md": "The window",
    "model.md": "The model",
    "algorithms.md": "The algorithms",
    "importing.md": "Importing",
    "formats.md": "File formats",
    "command-line.md": "Command line",
    "python.md": "Python",
    "performance.md": "Performance",
    "architecture.md": "Architecture",
}
_ABOUT = f"""<h3>Choquet Explorer {__version__}</h3>
<p>Robust paths when costs depend on scenarios of unknown probability.</p>
<p>The criterion and Algorithms 1 to 3 are from Lucie Galand and Patrice Perny,
<i>Search for Choquet-optimal paths under uncertainty</i>.</p>
<p>Built on Qt for Python, pyqtgraph, NumPy, Numba, SciPy and NetworkX, with Material Design Icons.</p>"""


class _Browser(QTextBrowser):
    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        """Pictures are as large as the whole window, so they are scaled down to fit a page."""
        if kind != QTextDocument.ResourceType.ImageResource.value:
            return super().loadResource(kind, name)
        picture = QImage(str(assets.path("docs", "images", QUrl(name).fileName())))
        picture.setDevicePixelRatio(self.devicePixelRatioF())
        return picture.scaledToWidth(round(860 * self.devicePixelRatioF()), Qt.TransformationMode.SmoothTransformation)


class Manual(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Choquet Explorer manual")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.contents, self.page = controls.named(QListWidget(), "Contents"), controls.named(_Browser(), "Page")
        self.contents.addItems(list(PAGES.values()))
        self.contents.setFixedWidth(self.contents.sizeHintForColumn(0) + 30)
        self.page.setOpenLinks(False)
        self.page.document().setDocumentMargin(14)
        self.page.anchorClicked.connect(self._follow)
        self.contents.currentRowChanged.connect(self._show)
        self.contents.setCurrentRow(0)
        self.setLayout(layouts.padded(layouts.row(self.contents, self.page)))
        self.resize(1120, 660)

    def _show(self, row: int) -> None:
        source = QUrl.fromLocalFile(assets.path("docs", list(PAGES)[row]))
        self.page.setSource(source, QTextDocument.ResourceType.MarkdownResource)

    def _follow(self, link: QUrl) -> None:
        if link.fileName() in PAGES:
            self.contents.setCurrentRow(list(PAGES).index(link.fileName()))


def about(parent: QWidget) -> None:
    QMessageBox.about(parent, "About Choquet Explorer", _ABOUT)
