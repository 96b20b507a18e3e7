"""One patient's visits and trends, and what can be done with the file as a whole."""

from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QMessageBox, QTreeWidgetItem, QWidget

from emgbench.analysis.myotest import Myotest
from emgbench.checks.report import Report
from emgbench.records.patients import KeptRecording
from emgbench.records.surveys import Survey
from emgbench.records.transfer import PATIENT_FILES, export_patient, import_patient
from emgbench.reports.fitting_sheet import KINDS, describe, fitting_sheet, trends
from emgbench.units import counted

from ...dialogs.patient_dialog import PatientDialog, privacy_note
from ...dialogs.recording_dialog import RECORDING_FILES
from ...services.instrument import Instrument
from ...services.user_files import UserFiles
from ...widgets.basic import STRETCH, Card, button, column, label, row
from ...widgets.picture import Picture
from ...widgets.table import ExplainedTree

_PATH = Qt.ItemDataRole.UserRole


class FileView(QWidget):
    open_wanted = Signal(object)

    def __init__(self, instrument: Instrument, user_files: UserFiles) -> None:
        super().__init__()
        self._instrument, self._user_files = instrument, user_files
        self._patients = patients = user_files.patients
        self.title, self._limb = label(look="headline", wrap=True), label(tone="muted")
        self.visits = ExplainedTree(
            "Visits", "Each myotest, survey, score and test is listed here."
        )
        self.visits.setHeaderHidden(True)
        self.visits.setColumnCount(2)
        self.visits.setColumnWidth(0, 170)
        self._trends = [Picture("Trend of the levels"), Picture("Trend of the scores")]
        self._no_trend = label("Trends appear here after a myotest or a score.", "muted", wrap=True)
        self.sheet = button("Fitting sheet…", self._save_sheet, "primary")
        self.edit = button(
            "Edit…", lambda: PatientDialog(self, patients, patients.file.patient).open()
        )
        self.attach = button("Add a recording…", self._attach)
        self.export = button("Export…", self._export)
        self.delete = button("Delete…", self._ask_to_delete)
        self.import_ = button("Import…", self._import)
        self._needs_patient = (self.sheet, self.edit, self.attach, self.export, self.delete)
        head = Card(
            row((self.title, 1), self.sheet),
            row(self._limb, STRETCH, *self._needs_patient[1:], self.import_),
        )
        charts = Card(self._no_trend, *((picture, 1) for picture in self._trends))
        note = label(privacy_note(), "muted", wrap=True)
        self.setLayout(column(head, (row((Card(self.visits), 3), (charts, 2)), 1), note))
        self.visits.itemActivated.connect(self._open)
        patients.changed.connect(self.refresh)

    def refresh(self) -> None:
        file, has_patient = self._patients.file, bool(self._patients.identifier)
        self.title.setText(file.patient.title if has_patient else "Results with no patient")
        self._limb.setText(file.patient.limb.describe() if has_patient else "")
        for action in self._needs_patient:
            action.setEnabled(has_patient)
        self.import_.setEnabled(self._patients.is_loaded)
        self.visits.clear()
        for day, records in file.visits().items():
            visit = QTreeWidgetItem(self.visits, [f"Visit of {day}"])
            for path, record in records.items():
                name = f"{record.date[11:16]}  {KINDS[type(record)]}"
                item = QTreeWidgetItem(visit, [name, describe(record)])
                if isinstance(record, Myotest | Survey | Report | KeptRecording):
                    item.setData(
                        0, _PATH, str(record.path if isinstance(record, KeptRecording) else path)
                    )
                    item.setToolTip(0, "Double-click to open it")
        self.visits.expandAll()
        drawings = trends(file) if has_patient else []
        self._no_trend.setVisible(not drawings)
        for place, picture in enumerate(self._trends):
            picture.show_drawing(drawings[place] if place < len(drawings) else None)

    def _open(self, item: QTreeWidgetItem) -> None:
        if name := item.data(0, _PATH):
            self.open_wanted.emit(Path(name))

    def _save_sheet(self) -> None:
        stem = f"Fitting {self._patients.identifier}"
        self._user_files.save_sheet(fitting_sheet(self._patients.file), stem)

    def _attach(self) -> None:
        if path := self._user_files.ask_to_open("Add a recording", RECORDING_FILES):
            self._patients.attach(path)

    def _export(self) -> None:
        patients = self._patients
        if path := self._user_files.ask_to_save("Export", PATIENT_FILES, patients.identifier):
            with self._instrument.reporting():
                export_patient(patients.file, path)
                self._instrument.tell(f"Saved {path}. It is not encrypted.")

    def _import(self) -> None:
        if path := self._user_files.ask_to_open("Import a patient file", PATIENT_FILES):
            with self._instrument.reporting():
                self._patients.choose(import_patient(self._patients.cabinet, path))

    def _ask_to_delete(self) -> None:
        file = self._patients.file
        text = (
            f"Delete {file.patient.title}, with {counted(len(file.visits()), 'visit')}? "
            "This cannot be undone. Exports, saved sheets and the originals of recordings stay."
        )
        box = QMessageBox(QMessageBox.Icon.NoIcon, "Delete", text, parent=self)
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        box.addButton("Delete", QMessageBox.ButtonRole.DestructiveRole).clicked.connect(
            self._delete
        )
        box.setDefaultButton(box.addButton(QMessageBox.StandardButton.Cancel))
        box.open()

    def _delete(self) -> None:
        patients = self._patients
        identifier = patients.identifier
        patients.choose("")  # First, so that no page saves to the file as it goes.
        with self._instrument.reporting():
            patients.cabinet.delete(identifier)
        patients.changed.emit()
