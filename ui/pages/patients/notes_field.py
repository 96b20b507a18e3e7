"""Today's notes, which save themselves."""

from PySide6.QtCore import QSignalBlocker, QTimer
from PySide6.QtWidgets import QPlainTextEdit

from emgbench.fitting.visit import Visit
from emgbench.records.notes import Note
from emgbench.storage.dates import now

from ...services.records import Records

_SAVE_AFTER_MS = 700


class NotesField(QPlainTextEdit):
    def __init__(self, visit: Visit, records: Records) -> None:
        super().__init__(placeholderText="They are saved as you type.", tabChangesFocus=True)
        self.setAccessibleName("Notes of this visit")
        self.setFixedHeight(76)
        self._visit, self._records = visit, records
        self._filing, self._date = visit.new_filing(), ""
        self._timer = QTimer(self, singleShot=True, interval=_SAVE_AFTER_MS)
        self._timer.timeout.connect(self._write)
        self.textChanged.connect(self._timer.start)

    def refresh(self) -> None:
        if self._timer.isActive() or self._filing in self._records.filer.unsaved:
            return
        entries = self._visit.file.entries(Note, most=1)
        today = next((each for each in entries if each.result.date[:10] == now()[:10]), None)
        self._filing = self._records.filer.begin(
            self._visit.patient, today.identity if today else None
        )
        self._date, text = (today.result.date, today.result.text) if today else ("", "")
        if text != self.toPlainText().strip():
            with QSignalBlocker(self):
                self.setPlainText(text)

    def save(self) -> None:
        if self._timer.isActive():
            self._timer.stop()
            self._write()

    def _write(self) -> None:
        self._date = self._date or now()
        with self._records.saving():
            if text := self.toPlainText().strip():
                self._filing.save(Note(text, date=self._date))
            elif self._filing.identity:
                self._records.database.remove(self._visit.patient, self._filing.identity)
