"""The Problem step: why does the worn arm move by itself, or not when it should?"""

from PySide6.QtWidgets import QFormLayout, QWidget

from emgbench.analysis.levels import LEVEL
from emgbench.errors import BadInputError
from emgbench.fitting.problem.assessment import ProblemAssessment
from emgbench.fitting.problem.comparison import History
from emgbench.fitting.sources import RecordedSource
from emgbench.fitting.tasks import BOTH
from emgbench.fitting.visit import Visit
from emgbench.profiles.profile import HIGH_LEVEL, ON_LEVEL
from emgbench.records.dials import DialSetting
from emgbench.records.problem_wording import CONDITIONS
from emgbench.records.problems import Complaint, ProblemTest
from emgbench.reports.problem_sheet import describe_complaint
from emgbench.simulation.patient import PracticePatient
from emgbench.simulation.troubles import Trouble, TroubledSocket

from ...panels.guided.guide import Guide
from ...services.instrument import Instrument
from ...services.user_files import UserFiles
from ...widgets.advanced import Advanced
from ...widgets.basic import STRETCH, Card, button, column, holding, label, row, show_only
from ...widgets.choices import Picker
from ...widgets.fields import NumberField
from ...widgets.steps import Instructions, StepsCard
from .problem_results import ProblemResults
from .result_dialog import save_result
from .step_view import PANEL_PX, StepView

_INSTRUCTIONS = Instructions(
    "Why does the arm move by itself, or not when it should?",
    (
        "Have the patient wear the socket, with its own electrodes as today's signals. Signals ▸ "
        "Read a worn socket shows how. Have a load of 1 to 2 kg ready.",
        "Choose the complaint, and press Start.",
        "The screen asks for rest and each movement with the arm hanging, forward, overhead and "
        "loaded, and again after a minute's exercise. It takes four to six minutes.",
    ),
    "It counts the unmeant and the missed movements, names the cause, and says what to change.",
)
_USUAL_TROUBLE = {
    Complaint.OPENS: Trouble.LIFTING,
    Complaint.CLOSES: Trouble.LOW_THRESHOLD,
    Complaint.IGNORES: Trouble.WEAK,
    Complaint.POSITIONS: Trouble.POSTURE,
    Complaint.AFTERNOON: Trouble.FATIGUE,
    Complaint.SWEATING: Trouble.SWEAT,
    Complaint.FIRST_MINUTES: Trouble.DRY_SKIN,
}
_PRACTICE_PACE = 4  # A simulated patient needs no time to read the prompts.


class ProblemStep(StepView):
    needs_signals = True

    def __init__(
        self, parent: QWidget, visit: Visit, instrument: Instrument, user_files: UserFiles
    ) -> None:
        super().__init__(parent, visit, instrument, user_files)
        self.test: ProblemTest | None = None
        self.complaint: Picker[Complaint] = Picker("Complaint")
        self.trouble = Picker("Simulate", {trouble: trouble.value for trouble in Trouble})
        self.start = button("Start", self._start_or_stop, "primary")
        self._sensors = label(look="muted", wrap=True)
        self.on, self.high = NumberField(ON_LEVEL), NumberField(HIGH_LEVEL)
        self.on_at_skin = [NumberField(LEVEL, hint="not known", bare_v=1e-6) for _ in BOTH]
        self._form = QFormLayout()
        self._form.addRow("The arm's ON level", self.on)
        self._form.addRow("Its HIGH level", self.high)
        for field, name in zip(self.on_at_skin, ("To open", "To close"), strict=True):
            field.setAccessibleName(f"{name}, at the skin")
            self._form.addRow(field.accessibleName(), field)
        simulate = holding(column(label("Simulate", tone="muted"), self.trouble, spacing=4))
        for picker in (self.complaint, self.trouble):
            picker.limit_width(12)
        controls = Card(
            self._sensors, label("Complaint", tone="muted"), self.complaint, simulate, self.start,
            Advanced(self._form, about="thresholds"),
        )  # fmt: skip
        panel = holding(column(controls, STRETCH))
        panel.setFixedWidth(PANEL_PX)
        self.results = ProblemResults(button("Save or print…", self._save))
        self._steps, self.guide = StepsCard(_INSTRUCTIONS), Guide()
        self._views = [self._steps, self.guide, self.results]
        self.lay_out(row(panel, *((view, 1) for view in self._views)))
        simulate.setVisible(visit.patient.is_practice)
        self.trouble.set_value(_USUAL_TROUBLE[Complaint.OPENS])
        self.complaint.chosen.connect(lambda each: self.trouble.set_value(_USUAL_TROUBLE[each]))

    @property
    def _running(self) -> ProblemAssessment | None:
        test = self.visit.current(ProblemAssessment)
        return test if test and test.is_running else None

    def refresh(self) -> None:
        visit, source = self.visit, self.visit.source
        is_above = visit.anatomy.is_above_elbow
        self.complaint.set_options(
            {c: describe_complaint(c, is_above_elbow=is_above) for c in Complaint}
        )
        self.test = visit.latest(ProblemTest)
        if self.test:
            self.results.show_test(self.test)
        is_recorded = isinstance(source, RecordedSource)
        self.start.setEnabled(source is not None and not is_recorded)
        hint = "A recording cannot follow prompts. Choose Live under Signals."
        self._sensors.setText(hint if is_recorded else self.describe_sensors(visit.muscles()))
        self._sensors.setVisible(source is not None)
        is_raw = bool(source and not source.gives_envelopes)
        on_v, high_v = self._usual_levels_v()
        self.on.setPlaceholderText(ON_LEVEL.format(on_v))
        self.high.setPlaceholderText(HIGH_LEVEL.format(high_v))
        self._form.setRowVisible(self.on, not is_raw)
        self._form.setRowVisible(self.high, not is_raw and len(visit.muscles()) == 1)
        for field in self.on_at_skin:
            self._form.setRowVisible(field, is_raw)
        self._show_state()

    def advance(self, seconds: float) -> None:
        if not (test := self._running):
            return
        self.step(test, seconds * (_PRACTICE_PACE if self.visit.patient.is_practice else 1))
        if test.routine:
            self.guide.follow(
                test.routine, test.watch, self.visit.anatomy, muscles=test.muscles,
                gain=test.gain if test.source.is_raw else None,
                stage=CONDITIONS[test.condition]().capitalize(),
            )  # fmt: skip
        else:
            self.stop()

    def stop(self) -> None:
        if test := self._running:
            test.stop()
        if isinstance(self.visit.source, PracticePatient):
            self.visit.source.socket = TroubledSocket()
        self._show_state()

    def _show_state(self) -> None:
        self.start.setText("Stop" if self._running else "Again" if self.test else "Start")
        controls: list[QWidget] = [
            self.complaint,
            self.trouble,
            self.on,
            self.high,
            *self.on_at_skin,
        ]
        for control in controls:
            control.setEnabled(not self._running)
        idle = self.results if self.test else self._steps
        show_only(self.guide if self._running else idle, self._views)

    def _usual_levels_v(self) -> tuple[float, float]:
        dials = self.visit.latest(DialSetting)
        return (dials.on_v, dials.high_v) if dials else (ON_LEVEL.default, HIGH_LEVEL.default)

    def _start_or_stop(self) -> None:
        visit, source = self.visit, self.visit.source
        if self._running:
            self.stop()
        elif source:
            with self.instrument.reporting():
                fields = [self.on] * 2 if source.gives_envelopes else self.on_at_skin
                if problem := max(field.problem for field in (*fields, self.high)):
                    raise BadInputError(problem)
                on_v, high_v = self._usual_levels_v()
                usual_v = on_v if source.gives_envelopes else None
                test = ProblemAssessment(
                    source, visit.working_sensors(), self.complaint.value,
                    [field.value or usual_v for field in fields], gain=visit.gain,
                    anatomy=visit.anatomy, history=History.of(visit.file),
                    high_v=self.high.value or high_v,
                )  # fmt: skip
                if isinstance(source, PracticePatient):
                    self._give_trouble(source, test)
                visit.begin(test).start()
            self._show_state()

    def _give_trouble(self, patient: PracticePatient, test: ProblemAssessment) -> None:
        """A complaint is about a fitted socket, so dials that are not yet good are set now."""
        dials = self.visit.latest(DialSetting)
        if not (dials and dials.is_good):
            patient.fit_dials()
        muscle = test.muscles[-1 if test.complaint == Complaint.CLOSES else 0]
        patient.socket = TroubledSocket(self.trouble.value, muscle)

    def _save(self) -> None:
        if self.test:
            save_result(self.user_files, self.test, self.visit.file)
