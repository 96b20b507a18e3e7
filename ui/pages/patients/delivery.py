"""The Delivery step: the finished arm is tested against this patient's own levels."""

from typing import Any

from msgspec.structs import replace
from PySide6.QtWidgets import QWidget

from emgbench.analysis.levels import NO_LEVELS
from emgbench.analysis.myotest import MuscleName
from emgbench.checks.report import Report
from emgbench.errors import BadInputError
from emgbench.fitting.steps import is_outdated, myotest_in_volts
from emgbench.fitting.visit import Visit
from emgbench.procedures.prosthesis import KEEP_CLEAR, ProsthesisTest
from emgbench.procedures.run import Ending
from emgbench.progress import Progress
from emgbench.reports.patient_particulars import OUTDATED
from emgbench.simulation.patient import PracticePatient

from ...panels.checks.label_form import LabelForm
from ...panels.checks.prosthesis_tab import ProsthesisTab
from ...panels.checks.results import CheckResults
from ...panels.checks.tab import STOPPED
from ...services.instrument import UNLOCK, Instrument
from ...services.runner import Runner
from ...services.user_files import UserFiles
from ...widgets.basic import STRETCH, Card, button, column, holding, label, row, show_only
from ...widgets.steps import Instructions, StepsCard
from .result_dialog import save_result
from .step_view import PANEL_PX, StepView

_HEADLINE = "Will this arm work for this person?"
_STOPPED_AFTER_ONE = "Stopped. The result shown is that of the test before."
_OTHER_MUSCLES = "The result shown is for another choice of muscles. Test the prosthesis again."
_FOR_A_PERSON = Instructions(
    _HEADLINE,
    (
        "Take the sensors and the arm off the patient.",
        "Put channel 1 on the electrode over the extensor or triceps, and channel 2 on that over "
        "the flexor or biceps. Switch the prosthesis on, with nothing in its hand.",
        *ProsthesisTab.instructions.steps[1:],
    ),
    f"▲ {KEEP_CLEAR}",
)
_FOR_PRACTICE = Instructions(
    _HEADLINE,
    (
        "The arm is simulated. It has the practice patient's electrodes, with their dials as you "
        "left them.",
        "Press Test the prosthesis, or first give it a fault under Simulate.",
    ),
)
_NO_DEVICES = (
    "A patient's arm is tested with real devices. Choose them under Out and In, at the top. To try "
    "the test on a simulated arm, open the practice patient."
)


class DeliveryStep(StepView):
    prompts_patient = False

    def __init__(
        self, parent: QWidget, visit: Visit, instrument: Instrument, user_files: UserFiles
    ) -> None:
        super().__init__(parent, visit, instrument, user_files)
        self.drives_output = visit.patient.is_person
        self.report: Report | None = None
        self._test: ProsthesisTest | None = None
        self._site: MuscleName | None = None
        self.runner, self.tab = (
            Runner(self, instrument),
            ProsthesisTab(instrument, user_files, visit.patient),
        )
        self.details = LabelForm(user_files.preferences.technician)
        self._levels, self._remark = label(wrap=True), label(tone="warning", wrap=True)
        self._sensors_off = button(UNLOCK, instrument.unlock, tip="Lifts the output's lock")
        self.go = button(self.tab.start_text, self._start_or_stop, "primary")
        self.relabel = button(
            "Apply details", self._apply_details, tip="Put what you have just typed on this report"
        )
        self.results = CheckResults(self.relabel, button("Save or print…", self._save))
        self._steps = StepsCard(_FOR_A_PERSON if visit.patient.is_person else _FOR_PRACTICE)
        self._views = [self._steps, self.tab.view, self.results]
        settings = Card(
            self._levels, self.tab.settings, self.details, self._remark, self._sensors_off, self.go
        )
        panel = holding(column(settings, STRETCH))
        panel.setFixedWidth(PANEL_PX)
        self.lay_out(row(panel, *((view, 1) for view in self._views)))
        self._has_been_stopped = self._is_outdated = False
        self.details.edited.connect(self._relabel)
        self.runner.progressed.connect(self._show_progress)
        self.runner.ended.connect(self._finish)
        instrument.state_changed.connect(self._show_state)

    @property
    def is_busy(self) -> bool:
        return self.runner.is_running

    @property
    def _is_of_other_muscles(self) -> bool:
        tested = self.report and self.report.prosthesis and self.report.prosthesis.patient
        return bool(tested and tested.single_site != self._site)

    def refresh(self) -> None:
        file, self.report = self.visit.file, self.visit.latest(Report)
        was_outdated, self._is_outdated = (
            self._is_outdated,
            bool(self.report and is_outdated(self.report, file)),
        )
        if self.report and (self.report, self._is_outdated) != (self.results.report, was_outdated):
            self.results.show_report(self.report, self.visit.anatomy)
            self.details.forget_edits()
            if self._is_outdated:
                self.results.mark_out_of_date()
        myotest, muscles = myotest_in_volts(file), self.visit.muscles()
        self._follow_site(self.visit.single_site())
        alone = f", with the {self.visit.anatomy.muscles[muscles[0]].lower()} alone" * bool(
            self._site
        )
        self._levels.setText(
            f"It is held to the myotest of {myotest.date[:10]}{alone}."
            if myotest
            else "There is no myotest in µV, so the arm can be tested, but not delivered."
        )
        self._show_state()

    def _follow_site(self, site: MuscleName | None) -> None:
        """The simulated arm is the one that the fitting has led to."""
        if site != self._site:
            self._site = site
            self.tab.form.control.set_value("single-site-level" if site else "two-site")

    def advance(self, seconds: float) -> None:
        self.tab.draw()

    def stop(self) -> None:
        self.runner.stop()

    def _show_state(self) -> None:
        is_running = self.runner.is_running
        is_locked = self.drives_output and self.instrument.output.is_locked
        idle = self.results if self.report else self._steps
        show_only(self.tab.view if is_running else idle, self._views)
        self.go.setText(self.tab.stop_text if is_running else self.tab.start_text)
        self.go.setAccessibleName(self.go.text())
        self.go.setEnabled(is_running or not is_locked)
        self.tab.lock(is_running)
        label_ = self.report.label if self.report else None
        self.relabel.setVisible(label_ is not None and self.details.applied_to(label_) != label_)
        self._sensors_off.setVisible(is_locked)
        remarks = [
            (_STOPPED_AFTER_ONE if self.report else STOPPED) * self._has_been_stopped,
            OUTDATED * (self._is_outdated and not is_running),
            _OTHER_MUSCLES * (self._is_of_other_muscles and not (is_running or self._is_outdated)),
            "The output is locked off while a sensor may be on a person." * is_locked,
        ]
        self._remark.setText("\n".join(filter(None, remarks)))
        self._remark.setVisible(any(remarks))

    def _start_or_stop(self) -> None:
        if self.runner.is_running:
            self.runner.stop()
            return
        visit, rig = self.visit, self.instrument.setup.rig
        with self.instrument.reporting():
            if self.drives_output and not (rig.output.is_hardware and rig.input.is_hardware):
                raise BadInputError(_NO_DEVICES)
            myotest = myotest_in_volts(visit.file)
            levels = (myotest and myotest.levels) or NO_LEVELS
            test = ProsthesisTest(self.tab.form.options(replace(levels, single_site=self._site)))
            test.label, test.filing = self.details.label, visit.new_filing()
            dials = visit.source.dials if isinstance(visit.source, PracticePatient) else ()
            dials = dials[::-1] if self._site == "flexor" else dials  # A lone electrode is first.
            self.runner.start(test, self.tab.simulated_rig(dials))
            self._test, self._has_been_stopped = test, False
        self._show_state()

    def _relabel(self) -> None:
        if self._test:
            self._test.label = self.details.label
        self._show_state()

    def _apply_details(self) -> None:
        with self.records.saving():
            self.records.filer.save_unsaved()
            for entry in self.visit.file.valid_entries(Report, most=1):
                report = entry.result.labelled(self.details.applied_to(entry.result.label))
                self.records.filer.begin(self.visit.patient, entry.identity).save(report)

    def _show_progress(self, progress: Progress[Any]) -> None:
        self.tab.show_progress(progress)

    def _finish(self, ending: Ending[Report]) -> None:
        self._test, self._has_been_stopped = None, ending.result is None
        if ending.result:
            self.user_files.prefer(technician=ending.result.label.technician)
        self.records.conclude(ending.error)
        self._show_state()

    def _save(self) -> None:
        if self.report:
            save_result(self.user_files, self.report, self.visit.file)
