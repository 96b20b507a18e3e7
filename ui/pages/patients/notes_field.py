"""Today's notes, which save themselves."""

from PySide6.QtCore import QSignalBlocker, QTimer
from PySide6.QtWidgets import QPlainTextEdit

from emgbench.fitting.visit import Visit
from emgbench.records.notes import Note
from emgbench.records.patient_file import Entry
from emgbench.storage.dates import now

from ...services.records import Records

_SAVE_AFTER_MS = 700


class NotesField(QPlainTextEdit):
    def __init__(self, visit: Visit, records: Records) -> None:
        super().__init__(placeholderText="They are saved as you type.", tabChangesFocus=True)
        self.setAccessibleName("Notes of this visit")
        self.setFixedHeight(76)
        self._visit, self._records = visit, records
        self._filing = visit.new_filing()
        self._shown: list[Entry[Note]] = []
        self._timer = QTimer(self, singleShot=True, interval=_SAVE_AFTER_MS)
        self._timer.timeout.connect(self._write)
        self.textChanged.connect(self._timer.start)

    def refresh(self) -> None:
        if self._timer.isActive() or self._filing in self._records.filer.unsaved:
            return
        self._shown = [e for e in self._visit.file.last_notes() if e.result.date[:10] == now()[:10]]
        text = "\n".join(entry.result.text for entry in self._shown)
        if text != self.toPlainText().strip():
            with QSignalBlocker(self):
                self.setPlainText(text)

    def save(self) -> None:
        if self._timer.isActive():
            self._timer.stop()
            self._write()

    def _write(self) -> None:
        """Save the text as one note, merging the day's notes if there were several."""
        text, patient, filer = self.toPlainText().strip(), self._visit.patient, self._records.filer
        replaced, self._shown = self._unchanged(), []
        if self._filing not in filer.unsaved:
            self._filing = filer.begin(patient, replaced[0].identity if replaced else None)
        with self._records.saving():
            if text:
                self._filing.save(Note(text, date=replaced[0].result.date if replaced else now()))
            for entry in replaced[1:] if text else replaced:
                filer.database.remove(patient, entry.identity)
            notes = self._visit.file.last_notes()
            self._shown = [entry for entry in notes if entry.identity == self._filing.identity]

    def _unchanged(self) -> list[Entry[Note]]:
        """The shown notes that no other window has edited. Only these may be overwritten."""
        with self._records.reading():
            current = self._visit.file.last_notes()
            return [entry for entry in self._shown if entry in current]
        return []
