"""Esc reaches the instrument even from a dialog, a menu or a list, which would keep it."""

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication

_KEY_DOWN = {QEvent.Type.KeyPress, QEvent.Type.ShortcutOverride}


class EscapeWatch(QObject):
    """Watches for Esc in whichever dialog or popup is on top.

    A filter on the whole application would also be handed half-built and dying objects.
    """

    pressed = Signal()

    def cover_open_windows(self) -> None:
        for widget in (QApplication.activeModalWidget(), QApplication.activePopupWidget()):
            if widget:
                widget.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Hide:
            watched.removeEventFilter(self)
        elif (
            event.type() in _KEY_DOWN
            and isinstance(event, QKeyEvent)
            and event.key() == Qt.Key.Key_Escape
        ):
            self.pressed.emit()
        return False
