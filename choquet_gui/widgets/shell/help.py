"""The manual, read from the package, and the About box."""

import functools
from typing import Any

from PySide6.QtCore import QSize, Qt, QUrl
from PySide6.QtGui import QImage, QKeySequence, QShortcut, QTextCursor, QTextDocument
from PySide6.QtWidgets import QDialog, QLineEdit, QListWidget, QMessageBox, QTextBrowser, QTextEdit, QWidget

from choquet_gui import __version__, assets
from choquet_gui.widgets.common import controls, layouts
from choquet_gui.widgets.common.theme import Theme, faded

PAGES = {
    "tutorial.md": "Tutorial",
    "window.md": "The window",
    "answer.md": "The answer",
    "model.md": "The model",
    "algorithms.md": "The algorithms",
    "importing.md": "Importing",
    "maps.md": "Maps and hazards",
    "days.md": "Aims and measured days",
    "asking.md": "Help me choose",
    "trips.md": "Many trips",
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


@functools.cache
def _words(page: str) -> str:
    document = QTextDocument()
    document.setMarkdown(assets.path("docs", page).read_text(encoding="utf-8"))
    return document.toPlainText().casefold()


class _Browser(QTextBrowser):
    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        """Pictures are as large as the whole window, so they are scaled down to fit a page."""
        if kind != QTextDocument.ResourceType.ImageResource.value:
            return super().loadResource(kind, name)
        picture = QImage(str(assets.path("docs", "images", QUrl(name).fileName())))
        picture.setDevicePixelRatio(self.devicePixelRatioF())
        return picture.scaledToWidth(
            round(min(860, self.window().width() - 260) * self.devicePixelRatioF()),
            Qt.TransformationMode.SmoothTransformation,
        )


class Manual(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Choquet Explorer manual")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.contents, self.page = controls.named(QListWidget(), "Contents"), controls.named(_Browser(), "Page")
        self.contents.addItems(list(PAGES.values()))
        self.page.setOpenLinks(False)
        self.page.document().setDocumentMargin(14)
        self.page.anchorClicked.connect(self._follow)
        self.contents.currentRowChanged.connect(self._show)
        self.search = controls.named(
            QLineEdit(placeholderText="Search", clearButtonEnabled=True),
            "Search the manual",
            "Enter goes to the next place",
        )
        self.search.textChanged.connect(self._count)
        self.search.returnPressed.connect(self._next)
        QShortcut(QKeySequence.StandardKey.Find, self).activated.connect(self.search.setFocus)
        self._found = controls.Text()
        side = layouts.panel(layouts.column(self.search, self._found, self.contents))
        side.setFixedWidth(self.contents.sizeHintForColumn(0) + 70)
        self.setLayout(layouts.padded(layouts.row(side, self.page)))
        self._count()
        self.contents.setCurrentRow(0)
        self.resize(QSize(1120, 660).boundedTo(self.screen().availableSize()))

    def _show(self, row: int) -> None:
        source = QUrl.fromLocalFile(assets.path("docs", list(PAGES)[row]))
        self.page.setSource(source, QTextDocument.ResourceType.MarkdownResource)
        self._mark()

    def _count(self) -> None:
        """List the pages that hold what is searched for, and go to its first place."""
        wanted = self.search.text().strip().casefold()
        self._hits = [_words(page).count(wanted) if wanted else 0 for page in PAGES]
        for row, (title, hits) in enumerate(zip(PAGES.values(), self._hits, strict=True)):
            self.contents.item(row).setText(f"{title} ({hits})" if hits else title)
            self.contents.item(row).setHidden(any(self._hits) and not hits)
        self._found.say("Nothing found." if wanted and not any(self._hits) else "")
        self._mark()
        if any(self._hits):
            self.page.moveCursor(QTextCursor.MoveOperation.Start)
            self._next()

    def _mark(self) -> None:
        marks, cursor = [], QTextCursor(self.page.document())
        while not (cursor := self.page.document().find(self.search.text().strip(), cursor)).isNull():
            mark: Any = QTextEdit.ExtraSelection()
            mark.cursor = cursor
            mark.format.setBackground(faded(Theme.current().colour("open"), 0.5))
            marks.append(mark)
        self.page.setExtraSelections(marks)

    def _next(self) -> None:
        wanted, rows = self.search.text().strip(), [row for row, hits in enumerate(self._hits) if hits]
        if rows and not self.page.find(wanted):
            self.contents.setCurrentRow(next((row for row in rows if row > self.contents.currentRow()), rows[0]))
            self.page.moveCursor(QTextCursor.MoveOperation.Start)
            self.page.find(wanted)

    def _follow(self, link: QUrl) -> None:
        if link.fileName() in PAGES:
            self.contents.setCurrentRow(list(PAGES).index(link.fileName()))


def about(parent: QWidget) -> None:
    QMessageBox.about(parent, "About Choquet Explorer", _ABOUT)
