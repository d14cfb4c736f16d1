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
    """Show a dialog until it is answered, and say whether it was accepted.

    The dialog is then deleted, but its fields can be read until control returns to the event loop.
    """
    accepted = dialog.exec() == QDialog.DialogCode.Accepted
    dialog.deleteLater()
    return accepted


def without_flags(message: str) -> str:
    """A message without the command line's options, which it names in brackets. A dialog has controls for those."""
    return re.sub(r" \(--[a-z][^()]*\)", "", message)


def warn(parent: QWidget, title: str, text: str) -> None:
    run(_box(parent, title, text, QMessageBox.Icon.Warning))


def attempt(parent: QWidget, title: str, work: Callable[[workers.Job], object]) -> bool:
    """Run work on a worker, wait for it, and say whether it succeeded. If it was refused, the user is told why."""
    try:
        workers.run_to_end(parent, title, work)
    except ChoquetError as error:
        warn(parent, title, str(error))
        return False
    except Cancelled:
        return False
    return True


def ask(parent: QWidget, title: str, text: str, answers: Sequence[str]) -> str:
    """Ask a question, and return the answer clicked. The first is the default, and the last is what Escape gives."""
    box = _box(parent, title, text, QMessageBox.Icon.Question)
    default, *others, escape = answers
    buttons = {default: box.addButton(default, Role.AcceptRole)}
    for answer in others:
        buttons[answer] = box.addButton(answer, Role.DestructiveRole)
    buttons[escape] = box.addButton(escape, Role.RejectRole)
    box.setDefaultButton(buttons[default])
    box.setEscapeButton(buttons[escape])
    run(box)
    for answer, button in buttons.items():
        if button is box.clickedButton():
            return answer
    return escape


def report_crash(error: BaseException) -> None:
    """Tell the user of an unexpected error. This is safe anywhere on the GUI thread, even while painting.

    Errors that come while the dialog is open are not shown.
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
    copy = box.addButton("Copy details", Role.ActionRole)
    copy.clicked.connect(lambda: QGuiApplication.clipboard().setText(details))
    run(box)
    _crash_shown = False


def answer_buttons(dialog: QDialog, accept: str) -> tuple[QDialogButtonBox, QPushButton]:
    """A dialog's row of buttons, and the accepting button in it, which Enter presses wherever the focus is."""
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel, dialog)
    buttons.button(QDialogButtonBox.StandardButton.Cancel).setAutoDefault(False)
    accepting = buttons.addButton(accept, QDialogButtonBox.ButtonRole.AcceptRole)
    accepting.setDefault(True)
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    return buttons, accepting


def form_dialog(parent: QWidget, title: str, content: QLayout, accept: str) -> QDialog:
    """A dialog with some content above Cancel and an accepting button. Its first field has the focus."""
    dialog = QDialog(parent)
    dialog.setWindowTitle(title)
    layout = layouts.padded(layouts.column(content, grow=content), margin=12)
    layout.setSpacing(10)
    dialog.setLayout(layout)
    fields = [widget for widget in dialog.findChildren(QWidget) if _is_tab_stop(widget)]
    buttons, _ = answer_buttons(dialog, accept)
    layout.addWidget(buttons)
    dialog.setMinimumWidth(400)
    if fields:
        fields[0].setFocus()
    return dialog


def _is_tab_stop(widget: QWidget) -> bool:
    return bool(widget.focusPolicy().value & Qt.FocusPolicy.TabFocus.value)


def _last_folder() -> str:
    return str(settings.store().value("folder", ""))


def _choose_files(dialog: QFileDialog) -> list[Path]:
    """Run a file chooser, and remember the folder for the next."""
    if not run(dialog):
        return []
    paths = [Path(name) for name in dialog.selectedFiles()]
    if paths:
        settings.store().setValue("folder", str(paths[0].parent))
    return paths


def files_to_open(parent: QWidget, title: str, patterns: str, several: bool = False) -> list[Path]:
    """Ask for existing files, with ``patterns`` as Qt's name filters. The list is empty if the user cancels."""
    dialog = QFileDialog(parent, title, _last_folder(), f"{patterns};;All files (*)")
    dialog.setFileMode(QFileDialog.FileMode.ExistingFiles if several else QFileDialog.FileMode.ExistingFile)
    return _choose_files(dialog)


def export_figure(parent: QWidget, title: str, stem: str, write: Callable[[Path], None]) -> Path | None:
    """Ask where a figure goes, write it, and return the file if that went well.

    Figures are painted from widgets, so this runs on the GUI thread.
    """
    path = file_to_write(parent, title, stem, figures.KINDS)
    if path is None:
        return None
    try:
        write(path)
    except ChoquetError as error:
        warn(parent, title, str(error))
        return None
    return path


def file_to_write(parent: QWidget, title: str, stem: str, kinds: Mapping[str, str]) -> Path | None:
    """Ask where to save, suggesting a name made of ``stem``. Returns None if the user cancels.

    ``kinds`` maps suffixes to their descriptions. A name without a suffix gets that of the chosen kind.
    """
    suffix_of_filter = {f"{description} (*.{suffix})": suffix for suffix, description in kinds.items()}
    first_suffix = next(iter(kinds))
    dialog = QFileDialog(parent, title, _last_folder(), ";;".join(suffix_of_filter))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(first_suffix)
    dialog.filterSelected.connect(lambda name_filter: dialog.setDefaultSuffix(suffix_of_filter[name_filter]))
    dialog.selectFile(f"{_safe_stem(stem)}.{first_suffix}")
    paths = _choose_files(dialog)
    return paths[0] if paths else None


def _safe_stem(stem: str) -> str:
    letters = (letter if letter.isalnum() or letter in " -_" else "_" for letter in stem[:80])
    return "".join(letters).strip() or "untitled"
