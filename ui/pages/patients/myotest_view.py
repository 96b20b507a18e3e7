"""The myotest: its controls, its prompts and its result."""

from functools import partial
from pathlib import Path

import msgspec
from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QFormLayout

from emgbench.analysis.myotest import ELBOW_LEAD_V_RMS, Myotest, Rules
from emgbench.fitting.myotest import MyotestSession
from emgbench.parameters import parameters_of
from emgbench.reports.level_chart import level_chart
from emgbench.reports.myotest_sheet import CONTROL_TONES, CONTROL_WORDS, myotest_table, rules_of
from emgbench.storage.archive import readable

from ...controls.gain_field import GainField
from ...services.instrument import Instrument
from ...services.user_files import UserFiles
from ...widgets.advanced import Advanced
from ...widgets.basic import STRETCH, Card, button, column, holding, label, row, set_tone, show_only
from ...widgets.fields import NumberField
from ...widgets.picture import Picture
from ...widgets.steps import Instructions, StepsCard
from ...widgets.table import TableView
from .files_dialog import FilesDialog
from .prompt import Prompt
from .signals_card import SignalsCard

_INSTRUCTIONS = Instructions(
    "Is this person a candidate for myoelectric control?",
    (
        "Press New patient, so that the result is kept in their file.",
        "Put one sensor on the extensor and one on the flexor, and choose Live. To try it first, "
        "choose a simulated patient.",
        "Press Start. The screen asks for rest, flexion and extension, for four seconds each.",
    ),
    "It gives each muscle's level in microvolts, and says which control suits.",
)
_RULES = {
    "lead_v_rms": "Lead over the other",
    "least_active_v_rms": "Least level",
    "over_rest": "Over rest",
    "over_other": "Over other movement",
}


class MyotestView(QObject):
    finished = Signal()
    """The user wants the next step."""

    def __init__(self, signals: SignalsCard, instrument: Instrument, user_files: UserFiles) -> None:
        super().__init__(signals)
        self._signals, self._instrument, self._user_files = signals, instrument, user_files
        self.session: MyotestSession | None = None
        self.myotest: Myotest | None = None
        self._path: Path | None = None
        self.gain, self.start = GainField(), button("Start", self._start_or_stop, "primary")
        self.from_files = button("From files…", self._ask_for_files)
        self.rules = {name: NumberField(parameters_of(Rules)[name], bare_v=1e-6) for name in _RULES}
        form = QFormLayout()
        for name, field in self.rules.items():
            form.addRow(_RULES[name], field)
            field.editingFinished.connect(self._judge_again)
        advanced = Advanced(label("Rules of thumb", "muted"), form)
        self.controls = Card(self.gain, row((self.start, 1), self.from_files), advanced)
        self._lay_out_view()
        self.gain.edited.connect(self._judge_again)
        signals.changed.connect(self.stop)

    def _lay_out_view(self) -> None:
        self.verdict, self.reason = label(look="headline"), label(look="reading", wrap=True)
        self.warnings, self._about = (
            label(tone="warning", wrap=True),
            label(look="muted", wrap=True),
        )
        self.table, self._chart = TableView("Levels"), Picture("Muscle levels")
        self.table.setFixedHeight(88)
        self.report = button("Save or print…", self._save)
        onward = button("Next: sites", self.finished.emit, "primary")
        self._result = Card(
            row(self.verdict, STRETCH, self.report, onward), self.reason, self.warnings, self.table,
            (self._chart, 1), self._about,
        )  # fmt: skip
        self._steps, self.prompt = StepsCard(_INSTRUCTIONS), Prompt()
        self._views = [self._steps, self.prompt, self._result]
        self.view = holding(column(*((view, 1) for view in self._views)))

    def _rules(self) -> Rules:
        is_elbow = self._user_files.patients.file.patient.limb.is_above_elbow
        usual = Rules(ELBOW_LEAD_V_RMS) if is_elbow else Rules()
        for name, field in self.rules.items():
            field.setPlaceholderText(parameters_of(Rules)[name].format(getattr(usual, name)))
            if field.problem:
                self._instrument.warn(field.problem)
        return usual.but(**{name: field.value for name, field in self.rules.items() if field.value})

    def show_myotest(self, myotest: Myotest | None) -> None:
        """One that is not being measured here and now."""
        self.session, self._path = None, None
        self._rules()
        self._show(myotest)

    def _show(self, myotest: Myotest | None) -> None:
        self.myotest, source = myotest, self._signals.source
        self.start.setText("Stop" if self.is_running else "Start")
        self.start.setEnabled(source is not None)
        self.gain.setVisible(bool(source and source.unit_v and not source.gain))
        idle = self._result if myotest else self._steps
        show_only(self.prompt if self.is_running else idle, self._views)
        if not myotest:
            return
        self.verdict.setText(CONTROL_WORDS[myotest.control] + "  (simulated)" * myotest.simulated)
        set_tone(self.verdict, CONTROL_TONES[myotest.control])
        self.reason.setText(myotest.reason)
        self.warnings.setText("\n".join(myotest.warnings))
        self.warnings.setVisible(bool(myotest.warnings))
        self.table.show_table(myotest_table(myotest))
        levels = myotest.levels
        self._chart.show_drawing(partial(level_chart, levels, ()) if levels else None)
        whose = f"{myotest.patient}, " if myotest.patient else ""
        self._about.setText(f"{whose}{readable(myotest.date)}. {rules_of(myotest)}")

    @property
    def is_running(self) -> bool:
        return bool(self.session and not self.session.routine.is_done)

    def stop(self) -> None:
        self.session = None if self.is_running else self.session
        self._show(self.myotest)

    def _start_or_stop(self) -> None:
        if self.is_running:
            self.stop()
        elif source := self._signals.source:
            with self._instrument.reporting():
                source.read(0)  # What a live input gathered meanwhile is stale.
                self.session, self._path = MyotestSession(source, self._signals.sensors), None
                self._show(self.myotest)

    def advance(self, seconds: float) -> None:
        if self.session and self.is_running:
            self.session.step(seconds)
            if self.is_running:
                self.prompt.follow(self.session.routine)
            else:
                self._judge_again()

    def _judge_again(self) -> None:
        if self.gain.field.problem:
            self._instrument.warn(self.gain.field.problem)
        if self.session and not self.is_running:
            with self._instrument.reporting():
                self._keep(self.session.result(self.gain.gain, self._rules()))
            self._show(self.myotest)

    def _keep(self, myotest: Myotest) -> None:
        patients = self._user_files.patients
        self.myotest = msgspec.structs.replace(myotest, patient=patients.identifier)
        self._path = patients.keep_at(self.myotest, self._path)

    def _ask_for_files(self) -> None:
        dialog = FilesDialog(self.controls, self._instrument, self._user_files, self._rules())
        dialog.measured.connect(self._take_from_files)
        dialog.open()

    def _take_from_files(self, myotest: Myotest) -> None:
        self.session, self._path = None, None
        self._keep(myotest)
        self._show(self.myotest)

    def _save(self) -> None:
        if myotest := self.myotest:
            stem = " ".join(filter(None, ["Myotest", myotest.patient, myotest.date[:10]]))
            self._user_files.save_report(myotest, stem)
