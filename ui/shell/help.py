"""What the Help menu shows."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QTextCursor
from PySide6.QtWidgets import QDialog, QFormLayout, QLayout, QPlainTextEdit, QWidget

from emgbench.storage.log import log_path, read_log
from emgbench.version import VERSION

from ..services.user_files import UserFiles
from ..widgets.basic import STRETCH, button, column, label, row

_ABOUT = (
    "A bench instrument for myoelectric prostheses. It is not a medical device. Its outputs are "
    "not isolated: never connect them to a person."
)
_KEYS = {
    "Esc": "Mute the output, and stop whatever is running",
    "Ctrl+Space": "Switch the output on or off",
    "Ctrl+1 to Ctrl+5": "Go to a page",
    "Tab, Shift+Tab": "Move between controls; Space presses a button",
    "Arrows, Page Up, Page Down": "Turn a knob; with Shift, finely",
    "Digits, then Enter": "Type a knob's value, such as 250u or 1,5 mV",
    "Delete": "Reset a knob",
    "Ctrl+R, Ctrl+M": "Start or stop recording; set a marker",
    "F, J": "Tense a simulated open or close muscle",
    "F11": "The demonstration, or a patient's training, on the whole screen",
}


def show_log(window: QWidget, user_files: UserFiles) -> None:
    text = read_log()
    view = QPlainTextEdit(text, readOnly=True, placeholderText="No errors have been logged.")
    view.setAccessibleName("Error log")
    view.setTabChangesFocus(True)
    view.setMinimumSize(760, 340)
    view.moveCursor(QTextCursor.MoveOperation.End)
    elsewhere = button("Open the file", partial(user_files.hand_over, log_path()))
    elsewhere.setEnabled(bool(text))
    _show(window, "Error log", column(label(str(log_path()), "muted", wrap=True), view), elsewhere)


def show_keys(window: QWidget) -> None:
    form = QFormLayout(horizontalSpacing=24)
    for keys, meaning in _KEYS.items():
        form.addRow(label(keys, "title"), label(meaning))
    _show(window, "Keys", form)


def show_about(window: QWidget) -> None:
    _show(
        window,
        "About emgbench",
        column(label(f"emgbench {VERSION}", "headline"), label(_ABOUT, wrap=True)),
    )


def _show(window: QWidget, title: str, content: QLayout, *buttons: QWidget) -> None:
    dialog = QDialog(window)
    dialog.setWindowTitle(title)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    closing = row(*buttons, STRETCH, button("Close", dialog.accept, "primary"))
    dialog.setLayout(column((content, 1), closing, spacing=12, margin=16))
    dialog.open()
