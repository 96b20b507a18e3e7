"""Importing a patient's file, and asking whose it is where that is not certain."""

from functools import partial
from pathlib import Path

from msgspec.structs import replace
from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QLineEdit, QRadioButton, QWidget

from emgbench.errors import BadInputError
from emgbench.records.database import Database
from emgbench.records.merge import Merged
from emgbench.records.patients import Patient, new_identity, tidied
from emgbench.records.transfer import (
    PATIENT_FILES,
    Export,
    import_patient,
    match_for,
    read_patient_file,
)
from emgbench.units import counted

from ...dialogs.busy import BusyDialog
from ...services.instrument import Instrument
from ...services.user_files import UserFiles
from ...widgets.basic import label, row
from ...widgets.form_dialog import FormDialog


class WhoseDialog(FormDialog):
    """Asks if two patients are one person. There is no default: a wrong merge is hard to undo."""

    def __init__(self, parent: QWidget, database: Database, export: Export, here: Patient) -> None:
        super().__init__(parent, "Is this the same person?", "Import")
        self.setMinimumWidth(560)
        self._database, self._theirs, self._here = database, export.patient, here
        self.into = here
        self.same = QRadioButton("The same person: add the results to their file")
        self.other = QRadioButton("Another person, with the identifier")
        self.identifier = QLineEdit(database.free_identifier(export.patient.identifier))
        self.identifier.setAccessibleName("New identifier")
        self.identifier.textEdited.connect(lambda: self.other.setChecked(True))
        days_here = database.file(here).visit_days()
        days_there = sorted({each.result.date[:10] for each in export.entries})
        self.lay_out(
            label("Is this the same person?", "headline"),
            label(
                f"In the file: {_about(export.patient)}; {_seen(days_there)}.", "reading", wrap=True
            ),
            label(f"On this computer: {_about(here)}; {_seen(days_here)}.", "reading", wrap=True),
            self.same,
            row(self.other, self.identifier),
        )

    def apply(self) -> None:
        if not (self.same.isChecked() or self.other.isChecked()):
            raise BadInputError("Say whether they are the same person.")
        if self.other.isChecked():
            identifier = tidied(self.identifier.text())
            if not identifier or self._database.patient_called(identifier):
                raise BadInputError("Type an identifier that nobody here has.")
            is_taken = self._theirs.identity == self._here.identity
            identity = new_identity() if is_taken else self._theirs.identity
            self.into = replace(self._theirs, identifier=identifier, identity=identity)


def _about(patient: Patient) -> str:
    limb = patient.limb.describe().lower() if patient.limb else "limb not recorded"
    return f"{patient.identifier}, {patient.name or 'no name'}; {limb}"


def _seen(days: list[str]) -> str:
    return f"last seen on {days[-1]}" if days else "no visits"


class Importer(QObject):
    imported = Signal(Patient)

    def __init__(self, parent: QWidget, instrument: Instrument, user_files: UserFiles) -> None:
        super().__init__(parent)
        self._parent, self._instrument, self._user_files = parent, instrument, user_files
        self._records = user_files.records

    def start(self) -> None:
        if path := self._user_files.ask_to_open("Import a patient's file", PATIENT_FILES):
            busy = BusyDialog(self._parent, self._records, "Reading the file…")
            busy.run(lambda _: read_patient_file(path), partial(self._match, path))

    def _match(self, path: Path, export: Export) -> None:
        with self._instrument.reporting():
            match = match_for(self._records.database, export.patient)
            if match.patient is None or match.is_certain:
                self._import(path, export, match.patient or export.patient)
                return
            dialog = WhoseDialog(self._parent, self._records.database, export, match.patient)
            dialog.accepted.connect(lambda: self._import(path, export, dialog.into))
            dialog.open()

    def _import(self, path: Path, export: Export, into: Patient) -> None:
        BusyDialog(self._parent, self._records, "Importing…").run(
            lambda _: import_patient(self._records.database, path, export, into),
            partial(self._end, export),
        )

    def _end(self, export: Export, merged: Merged) -> None:
        here, theirs = merged.patient, export.patient
        self.imported.emit(here)
        text = f"{counted(merged.added, 'result')} went into the file of {here.identifier}."
        doubts = []
        if merged.left_with:
            holders = ", ".join(sorted(merged.left_with))
            doubts.append(f"Others are in the file of {holders} here. If that is wrong, move them.")
        if theirs.name not in {"", here.name} or theirs.limb not in {None, here.limb}:
            doubts.append(
                f"The export describes them as {_about(theirs)}. If that is right, use Edit."
            )
        if doubts:
            self._instrument.warn(" ".join([text, *doubts]), stays=True)
        else:
            had_others = len(export.entries) > merged.added
            self._instrument.tell(text + " The others had come in before." * had_others)
