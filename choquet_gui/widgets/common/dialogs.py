"""Questions, messages and file choosers. Their text is always plain."""

import re
import traceback
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import (
    QApplication,
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QLayout,
    QMessageBox,
    QPushButton,
    QWidget,
)

from choquet_gui.core.cancelling import Cancelled
from choquet_gui.core.errors import ChoquetError
from choquet_gui.widgets.common import figures, layouts, settings, workers

Role = QMessageBox.ButtonRole
_crash_shown = False


def _box(parent: QWidget | None, title: str, text: str, picture: QMessageBox.Icon) -> QMessageBox:
    box = QMessageBox(picture, title, text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    return box


def run(dialog: QDialog) -> bool:
    """Show a dialog until it is answered. It can be read until control returns to the event loop."""
    accepted = dialog.exec() == QDialog.DialogCode.Accepted
    dialog.deleteLater()
    return accepted


def without_flags(message: str) -> str:
    """Messages name the command line's options in brackets. In a dialog those are controls."""
    return re.sub(r" \(--[a-z][^()]*\)", "", message)


def warn(parent: QWidget, title: str, text: str) -> None:
    run(_box(parent, title, text, QMessageBox.Icon.Warning))


def attempt(parent: QWidget, title: str, work: Callable[[workers.Job], object]) -> bool:
    """Do some writing to its end, and say whether it succeeded. If it did not, the user is told why."""
    try:
        workers.run_to_end(parent, title, work)
    except ChoquetError as error:
        warn(parent, title, str(error))
        return False
    except Cancelled:
        return False
    return True


def ask(parent: QWidget, title: str, text: str, answers: Sequence[str]) -> str:
    """The first answer is the default; the last is what Escape gives."""
    box = _box(parent, title, text, QMessageBox.Icon.Question)
    roles = [Role.AcceptRole, *[Role.DestructiveRole] * (len(answers) - 2), Role.RejectRole]
    buttons = [box.addButton(answer, role) for answer, role in zip(answers, roles, strict=True)]
    box.setDefaultButton(buttons[0])
    box.setEscapeButton(buttons[-1])
    run(box)
    return next(
        (answer for answer, one in zip(answers, buttons, strict=True) if one is box.clickedButton()), answers[-1]
    )


def report_crash(error: BaseException) -> None:
    """Safe to call from anywhere on the GUI thread, even while painting.

    Errors that follow wait for no second dialog.
    """
    global _crash_shown
    if not _crash_shown:
        _crash_shown = True
        QTimer.singleShot(0, lambda: _show_crash(error))


def _show_crash(error: BaseException) -> None:
    global _crash_shown
    details = "".join(traceback.format_exception(error))
    text = (
        f"Choquet Explorer hit an unexpected error:\n{type(error).__name__}: {str(error)[:300]}\n\n"
        "Your document is still open. Save it, and include the details if you report this."
    )
    box = _box(QApplication.activeWindow(), "Unexpected error", text, QMessageBox.Icon.Critical)
    box.setDetailedText(details)
    box.setDefaultButton(box.addButton(QMessageBox.StandardButton.Close))
    box.setEscapeButton(QMessageBox.StandardButton.Close)
    box.addButton("Copy details", Role.ActionRole).clicked.connect(lambda: QGuiApplication.clipboard().setText(details))
    run(box)
    _crash_shown = False


def answer_buttons(dialog: QDialog, accept: str) -> tuple[QDialogButtonBox, QPushButton]:
    """Cancel, and the accepting button, which is the one that Enter presses wherever the focus is."""
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel, dialog)
    buttons.button(QDialogButtonBox.StandardButton.Cancel).setAutoDefault(False)
    accepting = buttons.addButton(accept, QDialogButtonBox.ButtonRole.AcceptRole)
    accepting.setDefault(True)
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    return buttons, accepting


def form_dialog(parent: QWidget, title: str, content: QLayout, accept: str) -> QDialog:
    dialog = QDialog(parent)
    dialog.setWindowTitle(title)
    layout = layouts.padded(layouts.column(content, grow=content), 12)
    layout.setSpacing(10)
    dialog.setLayout(layout)
    fields = [one for one in dialog.findChildren(QWidget) if one.focusPolicy().value & Qt.FocusPolicy.TabFocus.value]
    layout.addWidget(answer_buttons(dialog, accept)[0])
    dialog.setMinimumWidth(400)
    if fields:
        fields[0].setFocus()
    return dialog


def _choose(dialog: QFileDialog) -> list[Path]:
    chosen = [Path(name) for name in dialog.selectedFiles()] if run(dialog) else []
    if chosen:
        settings.store().setValue("folder", str(chosen[0].parent))
    return chosen


def files_to_open(parent: QWidget, title: str, patterns: str, several: bool = False) -> list[Path]:
    dialog = QFileDialog(parent, title, str(settings.store().value("folder", "")), f"{patterns};;All files (*)")
    dialog.setFileMode(QFileDialog.FileMode.ExistingFiles if several else QFileDialog.FileMode.ExistingFile)
    return _choose(dialog)


def export_figure(parent: QWidget, title: str, stem: str, write: Callable[[Path], None]) -> Path | None:
    """Ask where, write it, and return the file if that went well. Figures are painted, so no worker can do this."""
    path = file_to_write(parent, title, stem, figures.KINDS)
    if path is not None:
        try:
            write(path)
        except ChoquetError as error:
            warn(parent, title, str(error))
            return None
    return path


def file_to_write(parent: QWidget, title: str, stem: str, kinds: Mapping[str, str]) -> Path | None:
    """``kinds`` maps suffixes to their descriptions. A name without a suffix gets that of the chosen kind."""
    suffixes = {f"{description} (*.{suffix})": suffix for suffix, description in kinds.items()}
    dialog = QFileDialog(parent, title, str(settings.store().value("folder", "")), ";;".join(suffixes))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(next(iter(kinds)))
    dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(suffixes[chosen]))
    safe = "".join(letter if letter.isalnum() or letter in " -_" else "_" for letter in stem[:80]).strip()
    dialog.selectFile(f"{safe or 'untitled'}.{next(iter(kinds))}")
    return next(iter(_choose(dialog)), None)
