"""Moving a misfiled result to the right patient."""

from PySide6.QtWidgets import QLineEdit, QWidget

from emgbench.errors import BadInputError
from emgbench.records import leftovers
from emgbench.records.database import Listing
from emgbench.records.kinds import Result, is_simulated
from emgbench.records.patient_file import Entry
from emgbench.records.patients import PRACTICE, Patient
from emgbench.reports.result_words import KINDS
from emgbench.storage.dates import readable

from ...services.records import Records
from ...widgets.basic import label
from ...widgets.form_dialog import FormDialog
from .patient_list import MOST_LISTED, PatientList


class MoveDialog(FormDialog):
    def __init__(
        self, parent: QWidget, records: Records, owner: Patient, entry: Entry[Result]
    ) -> None:
        super().__init__(parent, "Move to another patient", "Move")
        self.resize(860, 440)
        self._records, self._owner, self._entry = records, owner, entry
        self.search, self.patients = QLineEdit(placeholderText="Find a patient"), PatientList()
        self.search.setAccessibleName("Find a patient")
        what = f"{KINDS[type(entry.result)]} of {readable(entry.result.date)}"
        self.lay_out(label(f"{what}: whose is it?", "title"), self.search, (self.patients, 1))
        self.search.textChanged.connect(self._list)
        self._list()

    def apply(self) -> None:
        if not (patient := self.patients.current):
            raise BadInputError("Choose a patient in the list.")
        self._records.database.move(self._owner, self._entry, patient)
        leftovers.sweep(self._records.database)

    def _list(self) -> None:
        with self._records.reading():
            found = (
                [Listing(PRACTICE, "")]
                if is_simulated(self._entry.result)
                else self._records.database.search(self.search.text(), MOST_LISTED)
            )
            self.patients.show_listings(
                [e for e in found if e.patient.identity != self._owner.identity]
            )
