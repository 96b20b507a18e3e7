"""The card that keeps a survey, prints it, and brings back earlier ones."""

from functools import partial
from pathlib import Path

import msgspec
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QMenu, QPushButton

from emgbench.records.surveys import SURVEYS, Survey
from emgbench.storage.archive import readable

from ....services.instrument import Instrument
from ....services.user_files import UserFiles
from ....widgets.basic import Card, button, row, styled

_MOST_LISTED = 25


class SurveyFile(Card):
    opened = Signal(Path)

    def __init__(self, instrument: Instrument, user_files: UserFiles) -> None:
        super().__init__()
        self._instrument, self._user_files = instrument, user_files
        self.survey: Survey | None = None
        self._path: Path | None = None
        self.notes = QLineEdit(placeholderText="Notes")
        self.notes.setAccessibleName("Notes")
        self.notes.editingFinished.connect(self._follow_edit)
        self.report = button("Save or print…", self._save)
        self.earlier = QMenu(self)
        self.earlier.aboutToShow.connect(self._list_earlier)
        lister = styled(QPushButton("Earlier surveys"), "menu")
        lister.setMenu(self.earlier)
        self.fill(self.notes, row(self.report, lister))
        self.clear()

    def clear(self) -> None:
        self.survey = self._path = None
        self.report.setEnabled(False)

    def take_stored(self, survey: Survey, path: Path) -> None:
        """One from outside our own folder is never written to."""
        self.survey, self._path = survey, path if path.parent == SURVEYS.folder else None
        self.notes.setText(survey.notes)
        self.report.setEnabled(True)

    def keep(self, survey: Survey) -> None:
        """A later state of the same survey replaces the earlier; anything else gets a new file."""
        if self.survey is None or self.survey.date != survey.date:
            self._path = None
        self.survey = msgspec.structs.replace(survey, notes=self.notes.text().strip())
        self.report.setEnabled(True)
        self._path = self._user_files.patients.keep_at(self.survey, self._path)

    def _follow_edit(self) -> None:
        if self.survey and self.survey.notes != self.notes.text().strip():
            self.keep(self.survey)

    def _save(self) -> None:
        self._follow_edit()
        if survey := self.survey:
            stem = " ".join(filter(None, ["Sites", survey.patient, survey.date[:10]]))
            self._user_files.save_report(survey, stem)

    def _list_earlier(self) -> None:
        records = reversed(self._user_files.patients.file.records.items())
        surveys = [(path, record) for path, record in records if isinstance(record, Survey)]
        self.earlier.clear()
        for path, survey in surveys[:_MOST_LISTED]:
            text = readable(survey.date) + " (simulated)" * survey.simulated
            self.earlier.addAction(text, partial(self.opened.emit, path))
        self.earlier.addSeparator()
        self.earlier.addAction("From a file…", self._browse)

    def _browse(self) -> None:
        if path := self._user_files.ask_to_open(
            "Open a survey", {"Site survey": ["json"]}, SURVEYS.folder
        ):
            self.opened.emit(path)
