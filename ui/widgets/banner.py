"""One message at a time, below the page, so that no control moves from under the mouse."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QFrame

from .basic import button, label, row, set_tone, styled
from .notices import Level, Notice
from .theme import icon

_FADES_AFTER_MS = 8000
_LOOKS = {
    Level.INFO: ("", "Note"),
    Level.WARNING: ("warning", "Warning"),
    Level.ERROR: ("bad", "Error"),
}


class Banner(QFrame):
    def __init__(self) -> None:
        super().__init__()
        styled(self, "banner")
        self.notice: Notice | None = None
        self._is_discreet = False
        """True while a patient sees the screen, because a warning may name another patient."""
        self._error_suffix = ""
        self._kind = label(look="title")
        self.message = label(wrap=True)
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.remedy = button("", self._act)
        dismiss = button("", self.dismiss, "flat", "Dismiss the message")
        dismiss.setIcon(icon("close"))
        self._timer = QTimer(self, singleShot=True, interval=_FADES_AFTER_MS)
        self._timer.timeout.connect(self.dismiss)
        layout = row(self._kind, (self.message, 1), self.remedy, dismiss, spacing=10)
        layout.setContentsMargins(12, 4, 8, 4)
        self.setLayout(layout)
        self.hide()

    def show_notice(self, notice: Notice) -> None:
        """An error stays until it is dismissed, and a passing note does not replace it."""
        if self.notice and self.notice.level == Level.ERROR and notice.level == Level.INFO:
            return
        self.notice = notice
        tone, word = _LOOKS[notice.level]
        self._kind.setText(word)
        set_tone(self._kind, tone)
        set_tone(self, tone)
        self._write()
        self.remedy.setText(notice.remedy_text)
        self.remedy.setAccessibleName(notice.remedy_text)
        self.remedy.setVisible(notice.remedy is not None)
        self._timer.stop()
        if notice.level != Level.ERROR and not notice.stays:
            self._timer.start()
        self.show()

    def set_error_suffix(self, suffix: str) -> None:
        """Words that follow any error, and may change while it is shown."""
        self._error_suffix = suffix
        self._write()

    def set_discreet(self, on: bool) -> None:
        self._is_discreet = on
        self._write()

    def dismiss_error(self) -> None:
        if self.notice and self.notice.level == Level.ERROR:
            self.dismiss()

    def _write(self) -> None:
        if notice := self.notice:
            suffix = self._error_suffix if notice.level == Level.ERROR else ""
            is_withheld = self._is_discreet and notice.level != Level.INFO
            text = (
                "Press Esc, and read this outside the full screen." if is_withheld else notice.text
            )
            self.message.setText(f"{text} {suffix}".strip())

    def dismiss(self) -> None:
        self.notice = None
        self.hide()

    def _act(self) -> None:
        remedy = self.notice.remedy if self.notice else None
        self.dismiss()
        if remedy:
            remedy()
