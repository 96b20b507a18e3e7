"""A new patient, or a correction to one."""

from msgspec.structs import replace
from PySide6.QtWidgets import QFormLayout, QLineEdit, QWidget

from emgbench.errors import BadInputError
from emgbench.records.patients import LIMBS, PRACTICE, UNFILED, Limb, Patient, key_of, tidied
from emgbench.storage.disk import home_folder

from ...services.records import Records
from ...widgets.basic import label
from ...widgets.choices import Picker
from ...widgets.form_dialog import FormDialog

_LONGEST = 100


def privacy_note() -> str:
    return (
        f"Results, settings and recordings are kept in {home_folder()}. They are not encrypted: "
        "anyone who can use this account can read them. Nothing is sent anywhere."
    )


class PatientDialog(FormDialog):
    def __init__(self, parent: QWidget, records: Records, patient: Patient | None = None) -> None:
        super().__init__(parent, "Patient" if patient else "New patient")
        self._records = records
        self.patient = patient or Patient("")
        """The patient being edited or, once the dialog is accepted, as saved."""
        self.identifier = QLineEdit(
            self.patient.identifier, placeholderText="Such as a case number"
        )
        self.name = QLineEdit(self.patient.name, placeholderText="Optional")
        limbs: dict[Limb | None, str] = {limb: limb.describe() for limb in LIMBS}
        self.limb: Picker[Limb | None] = Picker("Limb", {None: "Not recorded"} | limbs)
        self.limb.set_value(self.patient.limb)
        form = QFormLayout()
        for name, field in (("Identifier", self.identifier), ("Name", self.name)):
            field.setAccessibleName(name)
            field.setMaxLength(max(_LONGEST, len(field.text())))
            form.addRow(name, field)
        form.addRow("Limb", self.limb)
        self.lay_out(form, label(privacy_note(), "muted", wrap=True))

    def apply(self) -> None:
        identifier, name = tidied(self.identifier.text()), tidied(self.name.text())
        if identifier != self.patient.identifier and any(
            key_of(identifier) == key_of(e.identifier) for e in (PRACTICE, UNFILED)
        ):
            raise BadInputError(f"'{identifier}' is built in. Choose another identifier.")
        patient = replace(self.patient, identifier=identifier, name=name, limb=self.limb.value)
        if patient.identity:
            self._records.database.edit_patient(patient)
        else:
            patient = self._records.database.add_patient(patient)
        self.patient = patient
        self._records.announce()
