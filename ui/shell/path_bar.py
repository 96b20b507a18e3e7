"""Whose visit this is, and the steps from a first visit to delivery."""

from PySide6.QtWidgets import QFrame

from emgbench.analysis.myotest import Myotest
from emgbench.checks.report import Report
from emgbench.records.dials import DialSetting
from emgbench.records.scores import Attempt, TargetAttempt
from emgbench.records.surveys import Survey

from ..dialogs.patient_dialog import PatientDialog
from ..pages.page import Step
from ..services.patients import Patients
from ..widgets.basic import STRETCH, button, label, row
from ..widgets.choices import Picker, Segments

_DONE_BY = {
    Step.MYOTEST: (Myotest,),
    Step.SITES: (Survey,),
    Step.DIALS: (DialSetting,),
    Step.PRACTICE: (Attempt, TargetAttempt),
    Step.PROSTHESIS: (Report,),
}


class PathBar(QFrame):
    def __init__(self, patients: Patients) -> None:
        super().__init__()
        self._patients = patients
        self.patient: Picker[str] = Picker("Patient")
        self.patient.limit_width(18)
        self.new = button("New patient…", lambda: PatientDialog(self, patients).open())
        self.steps = Segments("Step of the fitting", {step: step.value for step in Step})
        layout = row(label("Patient", "title"), self.patient, self.new, STRETCH, self.steps)
        layout.setContentsMargins(12, 6, 8, 0)
        self.setLayout(layout)
        self.patient.chosen.connect(patients.choose)
        patients.changed.connect(self._refresh)
        self._refresh()

    def show_step(self, step: Step | None) -> None:
        self.setVisible(step is not None)
        if step:
            self.steps.set_value(step)
            self._patients.load()

    def _refresh(self) -> None:
        patients = self._patients
        known = {each.patient: each.title for each in patients.cabinet.patients()}
        self.patient.set_options({"": "No patient", **known})
        self.patient.set_value(patients.identifier)
        self.new.setEnabled(patients.is_loaded)
        records = patients.file.records.values() if patients.identifier else []
        for number, (step, kinds) in enumerate(_DONE_BY.items(), start=1):
            is_done = any(isinstance(record, kinds) for record in records)
            self.steps.buttons[step].setText(f"{'✓' if is_done else number}  {step.value}")
