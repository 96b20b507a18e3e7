"""The Patients page."""

from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QLineEdit, QMessageBox, QProgressBar, QWidget

from emgbench.checks.prosthesis.figures import SensorKind
from emgbench.fitting.steps import Step
from emgbench.fitting.visit import Visit
from emgbench.records.database import Listing
from emgbench.records.deletion import delete_patient
from emgbench.records.patients import PRACTICE, UNFILED, Patient, searchable
from emgbench.units import counted

from ...dialogs.backup import back_up_records, restore_records
from ...dialogs.busy import BusyDialog
from ...dialogs.clinic_dialog import ClinicDialog
from ...services.instrument import Instrument
from ...services.user_files import UserFiles
from ...widgets.basic import STRETCH, Card, button, column, holding, label, row
from ..page import Page
from .delivery import DeliveryStep
from .file_view import FileView
from .importing import Importer
from .patient_dialog import PatientDialog, privacy_note
from .patient_list import MOST_LISTED, PatientList

_SIDE_PX = 144
_MOST_PROBLEMS = 3
_LOOK_AT_THE_DATE_MS = 1000


class PatientsPage(Page):
    def __init__(self, parent: QWidget, instrument: Instrument, user_files: UserFiles) -> None:
        super().__init__(parent, instrument, user_files)
        self._records = user_files.records
        self.file: FileView | None = None
        """The file of the last patient opened. It is kept while the list is shown."""
        self._shows_file = False
        self.search = QLineEdit(placeholderText="Find a patient", clearButtonEnabled=False)
        self.search.setAccessibleName("Find a patient")
        self.back = button("←  All patients", self.show_list, "step")
        self.new = button("New patient…", self._ask_for_patient, "primary")
        self._importer = Importer(self, instrument, user_files)
        self._actions = holding(
            column(
                self.new,
                button("Import…", self._importer.start, tip="One patient's exported file"),
                STRETCH,
                button(
                    "Clinic…",
                    lambda: ClinicDialog(self, user_files).open(),
                    tip="The name and logo on sheets",
                ),
                button("Back up…", partial(back_up_records, self, instrument, user_files)),
                button("Restore…", partial(restore_records, self, instrument, user_files)),
            )
        )
        self._side_parts = column(self.search, self.back, (self._actions, 1))
        self._side = holding(self._side_parts)
        self._side.setFixedWidth(_SIDE_PX)
        self.patients, self._hint = PatientList(), label(tone="muted", wrap=True)
        self._problems, self._progress = (
            label(tone="warning", wrap=True),
            QProgressBar(textVisible=False),
        )
        self._list = Card(
            label("Patients", "headline"), self._hint, self._progress, self._problems,
            (self.patients, 1), label(privacy_note(), "muted", wrap=True),
        )  # fmt: skip
        self._parts = row(self._side, (self._list, 1))
        self.lay_out(self._parts)

        self.search.textEdited.connect(self.show_list)
        self.search.returnPressed.connect(self._open_the_match)
        self.patients.picked.connect(self.open_patient)
        self._importer.imported.connect(self.open_patient)
        self._records.changed.connect(self._follow_records)
        self._midnight_watch = QTimer(self, interval=_LOOK_AT_THE_DATE_MS)
        self._midnight_watch.timeout.connect(self._close_yesterdays_file)
        self._midnight_watch.start()
        self._records.progressed.connect(self._show_progress)
        self._arrange()

    @property
    def _open_file(self) -> FileView | None:
        return self.file if self._shows_file else None

    @property
    def drives_output(self) -> bool:
        return bool((file := self._open_file) and file.view and file.view.drives_output)

    @property
    def visit(self) -> Visit | None:
        return self._open_file.visit if self._open_file else None

    @property
    def can_present(self) -> bool:
        return bool(self._open_file and self._open_file.step == Step.TRAINING)

    def present(self, on: bool) -> None:
        self._side.setVisible(not on)
        if self.file:
            self.file.present(on)

    def stop(self) -> None:
        if self.file:
            self.file.stop()

    def show_list(self) -> None:
        self._shows_file = False
        self._arrange()

    def open_patient(self, patient: Patient) -> None:
        """Open a patient's file. Reopening the same patient continues their visit."""
        with self.instrument.reporting():
            if not (self.file and self.file.visit.patient.identity == patient.identity):
                self._end_visit()
                self._begin_visit(patient)
            self._shows_file = True
            self.search.clear()
        self._arrange()

    def offer_prosthesis_test(self, sensor: SensorKind) -> None:
        view = self.file.show_step(Step.DELIVERY) if self.file else None
        if isinstance(view, DeliveryStep) and not view.runner.is_running:
            view.tab.form.sensor.set_value(sensor)

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():
            self.patient_left.emit()

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh_list()

    def _begin_visit(self, patient: Patient) -> None:
        file = self.file = FileView(self, patient, self.instrument, self.user_files)
        file.hide()
        self._parts.addWidget(file, 1)
        self._side_parts.addWidget(file.steps, 1)
        file.show_step(Step.OVERVIEW)
        file.devices_changed.connect(self.devices_changed)
        file.open_wanted.connect(self.open_wanted)
        file.full_screen_wanted.connect(self.full_screen_wanted)
        file.delete_wanted.connect(partial(self._ask_to_delete, file.visit))

    def _end_visit(self) -> None:
        file, self.file, self._shows_file = self.file, None, False
        if file:
            self.patient_left.emit()
            file.end()
            self._records.visit_ended.emit()

    def _arrange(self) -> None:
        for part in (self._list, self._actions):
            part.setVisible(not self._shows_file)
        for part in (self.back, *((self.file.steps, self.file) if self.file else ())):
            part.setVisible(self._shows_file)
        self._refresh_list()
        self.devices_changed.emit()

    def _close_yesterdays_file(self) -> None:
        """Unless something is running in it, as it may be at midnight."""
        if self.file and not (self.file.visit.is_todays or self.file.is_busy):
            self._end_visit()
            self._arrange()

    def _follow_records(self) -> None:
        is_there = True
        with self._records.reading():
            is_there = self.file is None or self.file.visit.read_patient_again()
        if self.file and not is_there:
            self.user_files.forget(self.file.visit.patient)
            if self.can_present and self.window().isFullScreen():
                self.full_screen_wanted.emit()
            self._end_visit()
            self._arrange()
            self.instrument.warn("The patient that was open has been deleted elsewhere.")
        elif self.file:
            self.file.refresh()
        self._refresh_list()

    def _refresh_list(self) -> None:
        records, typed = self._records, self.search.text()
        if self._shows_file or not self.isVisible():
            return
        self._progress.setVisible(not records.is_ready)
        for part in (self._actions, self.patients):
            part.setEnabled(records.is_ready)
        self._problems.setText(_summary_of(records.problems))
        self._problems.setVisible(bool(records.problems))
        if not records.is_ready:
            return
        with records.reading():
            people = records.database.search(typed, MOST_LISTED)
            built_in = [PRACTICE, *[UNFILED] * bool(records.database.file(UNFILED).all_entries(1))]
            found = [Listing(p, "") for p in built_in if searchable(typed) in searchable(p.title)]
            self.patients.show_listings(people + found if typed else found + people)
            self._hint.setText(_hint_for(len(people), is_searched=bool(typed)))

    def _show_progress(self, share: float) -> None:
        self._hint.setText("Taking in the records of the earlier release…")
        self._progress.setValue(round(100 * share))

    def _open_the_match(self) -> None:
        if not self._shows_file and self._records.is_ready:
            self.patients.pick_only_one()

    def _ask_for_patient(self) -> None:
        dialog = PatientDialog(self, self._records)
        dialog.accepted.connect(lambda: self.open_patient(dialog.patient))
        dialog.open()

    def _ask_to_delete(self, visit: Visit) -> None:
        patient = visit.patient
        with self._records.reading():
            visits = counted(len(visit.file.visit_days()), "visit")
            what = f"{patient.title}, with {visits}" if patient.is_person else "all that is here"
            text = (
                f"Delete {what}? This cannot be undone. Backups, exports and sheets that you have "
                "saved elsewhere stay."
            )
            box = QMessageBox(QMessageBox.Icon.NoIcon, "Delete", text, parent=self)
            box.setTextFormat(Qt.TextFormat.PlainText)
            box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            confirm = box.addButton("Delete", QMessageBox.ButtonRole.DestructiveRole)
            confirm.clicked.connect(partial(self._delete, patient))
            box.setDefaultButton(box.addButton(QMessageBox.StandardButton.Cancel))
            box.open()

    def _delete(self, patient: Patient) -> None:
        def done(problems: list[str]) -> None:
            self.user_files.forget(patient)
            if problems:
                self.instrument.warn(_summary_of(problems), stays=True)

        self._end_visit()
        self._arrange()
        busy = BusyDialog(self, self._records, "Deleting…")
        busy.run(lambda _: delete_patient(self._records.database, patient), done)


def _summary_of(problems: list[str]) -> str:
    more = len(problems) - _MOST_PROBLEMS
    return "\n".join([*problems[:_MOST_PROBLEMS], *[f"And {more} more."] * (more > 0)])


def _hint_for(people: int, *, is_searched: bool) -> str:
    if people == MOST_LISTED:
        return f"These are the {MOST_LISTED} who were seen last. Type to find the others."
    if people or is_searched:
        return "Click a patient to open their file."
    return "Press New patient to begin a file, or try every step on the practice patient."
