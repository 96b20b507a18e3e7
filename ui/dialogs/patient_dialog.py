"""Opening a patient's file, or changing the name on it."""

import msgspec
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QFormLayout, QLineEdit, QWidget

from emgbench.records.patients import Patient
from emgbench.records.surveys import LIMBS
from emgbench.storage.disk import home_folder

from ..services.patients import Patients
from ..widgets.basic import STRETCH, button, column, label, row
from ..widgets.choices import Picker


def privacy_note() -> str:
    return (
        f"Results, settings and recordings are kept in {home_folder()}. They are not encrypted: "
        "anyone who can use this account can read them. Nothing is sent anywhere."
    )


class PatientDialog(QDialog):
    def __init__(self, parent: QWidget, patients: Patients, patient: Patient | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Patient" if patient else "New patient")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(460)
        self._patients, self._patient = patients, patient
        shown = patient or Patient("")
        self.identifier = QLineEdit(shown.patient, placeholderText="Such as a case number")
        self.identifier.setEnabled(patient is None)
        self.name = QLineEdit(shown.name, placeholderText="Optional")
        self.limb = Picker("Limb", {limb: limb.describe() for limb in LIMBS})
        self.limb.set_value(shown.limb)
        self.problem = label(tone="bad", wrap=True)
        form = QFormLayout()
        for name, field in [
            ("Identifier", self.identifier),
            ("Name", self.name),
            ("Limb", self.limb),
        ]:
            field.setAccessibleName(name)
            form.addRow(name, field)
        self.save = button("Save", self._save, "primary")
        self.save.setDefault(True)
        note = label(privacy_note(), "muted", wrap=True)
        buttons = row(STRETCH, button("Cancel", self.reject), self.save)
        self.setLayout(column(form, note, self.problem, buttons, spacing=12, margin=16))

    def _save(self) -> None:
        identifier, patients = self.identifier.text().strip(), self._patients
        if not identifier:
            self.problem.setText("Type an identifier.")
        elif self._patient is None and patients.cabinet.file(identifier).records:
            self.problem.setText(f"{identifier} has a file already. Choose it from the list.")
        else:
            typed = {"name": self.name.text().strip(), "limb": self.limb.value}
            patients.keep(msgspec.structs.replace(self._patient or Patient(identifier), **typed))
            patients.choose(identifier)
            self.accept()
