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
    "plans.md": "Plans",
    "model.md": "The model",
    "algorithms.md": "The algorithms",
    "importing.md": "Importing",
    "maps.md": "Maps",
    "layers.md": "Layers of roads",
    "hazards.md": "Hazards",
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
def _searchable_text(page: str) -> str:
    document = QTextDocument()
    document.setMarkdown(assets.path("docs", page).read_text(encoding="utf-8"))
    return document.toPlainText().casefold()


class _Browser(QTextBrowser):
    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        """Scale each picture down to fit the page, since the screenshots are as large as the whole window."""
        if kind != QTextDocument.ResourceType.ImageResource.value:
            return super().loadResource(kind, name)
        picture = QImage(str(assets.path("docs", "images", QUrl(name).fileName())))
        ratio = self.devicePixelRatioF()
        picture.setDevicePixelRatio(ratio)
        width = min(860, self.window().width() - 260)
        return picture.scaledToWidth(round(width * ratio), Qt.TransformationMode.SmoothTransformation)


class Manual(QDialog):
    """The manual's pages, with a list of contents and a search across them all."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Choquet Explorer manual")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.contents = controls.named(QListWidget(), "Contents")
        self.page = controls.named(_Browser(), "Page")
        self.contents.addItems(list(PAGES.values()))
        self.page.setOpenLinks(False)
        self.page.document().setDocumentMargin(14)
        self.page.anchorClicked.connect(self._follow)
        self.contents.currentRowChanged.connect(self._show_page)
        self.search = controls.named(
            QLineEdit(placeholderText="Search", clearButtonEnabled=True),
            "Search the manual",
            "Enter goes to the next place",
        )
        self.search.textChanged.connect(self._search)
        self.search.returnPressed.connect(self._go_to_next_match)
        QShortcut(QKeySequence.StandardKey.Find, self).activated.connect(self.search.setFocus)
        self._no_match = controls.Text()
        side = layouts.panel(layouts.column(self.search, self._no_match, self.contents))
        side.setFixedWidth(self.contents.sizeHintForColumn(0) + 70)
        self.setLayout(layouts.padded(layouts.row(side, self.page)))
        self._search()
        self.contents.setCurrentRow(0)
        self.resize(QSize(1120, 660).boundedTo(self.screen().availableSize()))

    def _show_page(self, row: int) -> None:
        source = QUrl.fromLocalFile(assets.path("docs", list(PAGES)[row]))
        self.page.setSource(source, QTextDocument.ResourceType.MarkdownResource)
        self._highlight()

    def _search(self) -> None:
        """List the pages that hold what is searched for, and go to its first place."""
        wanted = self.search.text().strip().casefold()
        self._match_counts = [_searchable_text(page).count(wanted) if wanted else 0 for page in PAGES]
        for row, (title, matches) in enumerate(zip(PAGES.values(), self._match_counts, strict=True)):
            self.contents.item(row).setText(f"{title} ({matches})" if matches else title)
            self.contents.item(row).setHidden(any(self._match_counts) and not matches)
        self._no_match.say("Nothing found." if wanted and not any(self._match_counts) else "")
        self._highlight()
        if any(self._match_counts):
            self.page.moveCursor(QTextCursor.MoveOperation.Start)
            self._go_to_next_match()

    def _highlight(self) -> None:
        """Mark every match on the page that is shown."""
        wanted = self.search.text().strip()
        document = self.page.document()
        highlights = []
        match = document.find(wanted, QTextCursor(document))
        while not match.isNull():
            highlight: Any = QTextEdit.ExtraSelection()
            highlight.cursor = match
            highlight.format.setBackground(faded(Theme.current().colour("open"), 0.5))
            highlights.append(highlight)
            match = document.find(wanted, match)
        self.page.setExtraSelections(highlights)

    def _go_to_next_match(self) -> None:
        """Look further down this page, then on the later pages, and then from the first page again."""
        wanted = self.search.text().strip()
        rows = [row for row, matches in enumerate(self._match_counts) if matches]
        if not rows or self.page.find(wanted):
            return
        later_rows = [row for row in rows if row > self.contents.currentRow()]
        self.contents.setCurrentRow(later_rows[0] if later_rows else rows[0])
        self.page.moveCursor(QTextCursor.MoveOperation.Start)
        self.page.find(wanted)

    def _follow(self, link: QUrl) -> None:
        if link.fileName() in PAGES:
            self.contents.setCurrentRow(list(PAGES).index(link.fileName()))


def about(parent: QWidget) -> None:
    QMessageBox.about(parent, "About Choquet Explorer", _ABOUT)
