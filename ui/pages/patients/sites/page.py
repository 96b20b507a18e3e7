"""The Sites page."""

from pathlib import Path

from msgspec.structs import replace
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QWidget

from emgbench.analysis.arrangement import Arrangement
from emgbench.control.routine import Task
from emgbench.control.source import SignalSource
from emgbench.fitting.sources import RecordedSource
from emgbench.fitting.survey import (
    FEWEST_SITES,
    MOST_SITES,
    TASKS,
    Stretch,
    SurveySession,
    stretches_of,
)
from emgbench.recordings.recording import Recording
from emgbench.records.surveys import LIMBS, SURVEY, Survey
from emgbench.simulation.limb import SimulatedLimb
from emgbench.stimulus.settings import RecordingChoice

from ....controls.gain_field import GainField
from ....controls.source_panel import SourcePanel
from ....dialogs.recording_dialog import RecordingOpener
from ....services.background import Worker
from ....services.instrument import Instrument
from ....services.user_files import UserFiles
from ....widgets.advanced import Advanced
from ....widgets.basic import STRETCH, Card, button, column, holding, label, row, set_tone
from ....widgets.choices import Picker
from ...page import Page, Step
from .arm_panel import ArmPanel
from .live_bars import LiveBars
from .results import SurveyResults
from .survey_file import SurveyFile
from .trial_list import TrialList

_PANEL_PX = 340
_USUAL_SITES = 8
_ARRANGEMENTS = {
    Arrangement.RING: "Around the arm",
    Arrangement.SIDES: "Along both sides",
    Arrangement.PAIRS: "Two electrodes, moved",
}


class SitesPage(Page):
    step = Step.SITES

    def __init__(self, parent: QWidget, instrument: Instrument, user_files: UserFiles) -> None:
        super().__init__(parent, instrument, user_files)
        self.session: SurveySession | None = None
        self._worker = Worker(self, instrument.report)
        self.arrangement = Picker("Arrangement of the electrodes", _ARRANGEMENTS)
        self.count = Picker("Sites", {n: f"{n} sites" for n in range(FEWEST_SITES, MOST_SITES + 1)})
        self.count.set_value(_USUAL_SITES)
        self.limb = Picker("Limb", {limb: limb.describe() for limb in LIMBS})
        self.gain = GainField()
        self._opener = RecordingOpener(self, instrument, user_files)
        self.source_panel = SourcePanel(
            instrument,
            "Sites",
            lambda: SimulatedLimb(self.arrangement.value, self.count.value),
            self._opener,
        )
        self.arm, self.trials, self.results = ArmPanel(), TrialList(), SurveyResults()
        self.start = button("Start", self._start_or_stop, "primary")
        self.move_on = button("Next position", self._move_on, tip="After moving both electrodes")
        self.again = button(
            "New", self.source_panel.renew, tip="Begin another survey; this one is kept"
        )
        self.file = SurveyFile(instrument, user_files)
        self.prompt, self.detail = label(look="prompt"), label(look="large", wrap=True)
        self.bars = LiveBars()

        self.advanced = Advanced(self.arm, about="the simulated arm")
        placing = row((self.arrangement, 1), self.count)
        panel = holding(
            column(
                Card(self.source_panel, self.gain, self.limb, placing),
                Card(self.trials, row((self.start, 1), self.move_on, self.again)),
                self.file,
                self.advanced,
                STRETCH,
            )
        )
        panel.setFixedWidth(_PANEL_PX)
        guide = Card(row((column(self.prompt, self.detail, STRETCH, spacing=2), 1), (self.bars, 1)))
        guide.setFixedHeight(118)
        self.lay_out(row(panel, (column(guide, (self.results, 1)), 1)))

        self.file.opened.connect(self.open_survey)
        self.source_panel.chosen.connect(self._take_source)
        self.arrangement.chosen.connect(self.source_panel.renew)
        self.count.chosen.connect(self.source_panel.renew)
        self.arm.changed.connect(self._adjust_arm)
        self.trials.wanted.connect(lambda task: self._run([task]))
        self.trials.stretch_chosen.connect(self._take_stretch)
        self.trials.file_wanted.connect(self._ask_for_file)
        self.limb.chosen.connect(self._restate)
        self.gain.edited.connect(self._restate)
        user_files.patients.switched.connect(self._follow_patient)
        instrument.ticked.connect(self._advance)
        self._follow_patient()

    def _follow_patient(self) -> None:
        self.limb.set_value(self.user_files.patients.file.patient.limb)
        self.file.notes.clear()
        self.source_panel.renew()

    def _restate(self) -> None:
        if self.session and (self.session.survey() or not self.file.survey):
            self._rank(self.session)

    def _ask_for_file(self, task: Task) -> None:
        def take(choice: RecordingChoice, recording: Recording) -> None:
            with self.instrument.reporting():
                if session := self.session:
                    session.take_file(task, RecordedSource(recording, choice.channel))
                    self._rank(session)

        self._opener.read(take)

    def stop(self) -> None:
        if self.session:
            self.session.stop()
        self._refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        self.stop()

    def open_survey(self, path: Path) -> None:
        with self.instrument.reporting():
            survey = SURVEY.load(path)
            self.source_panel.renew()
            self.file.take_stored(survey, path)
            self._show(survey)

    def _take_source(self, source: SignalSource | None) -> None:
        old, self.session = self.session, None
        if source is None and old and self.file.survey:
            self.instrument.warn(
                "The input has stopped. The survey so far is under Earlier surveys."
            )
        self.trials.stretches = []
        self.file.clear()
        self._worker.cancel()
        self.bars.reset()
        self.advanced.setVisible(isinstance(source, SimulatedLimb))
        self.gain.setVisible(bool(source and source.unit_v and not source.gain))
        if source and not isinstance(source, SimulatedLimb):
            self._fit_count_to(source, is_new=old is None or old.source.sensors != source.sensors)
        with self.instrument.reporting():
            if source:
                self.session = SurveySession(source, self.arrangement.value, self.count.value)
        self._adjust_arm()
        if isinstance(source, RecordedSource):
            self.trials.stretches = stretches_of(source, [])
            self._worker.start(
                lambda _: stretches_of(source, source.contractions()), self._take_stretches
            )
        self._show(None)

    def _fit_count_to(self, source: SignalSource, *, is_new: bool) -> None:
        """A new source is read whole, until the user asks for fewer of its channels."""
        wanted = MOST_SITES if is_new else self.count.value
        self.count.set_value(max(FEWEST_SITES, min(wanted, len(source.sensors))))

    def _take_stretches(self, stretches: list[Stretch]) -> None:
        self.trials.stretches = stretches

    def _adjust_arm(self) -> None:
        if self.session and isinstance(arm := self.session.source, SimulatedLimb):
            arm.settings = self.arm.settings
            self.arm.truth.setText("Its muscles lie under sites {} and {}.".format(*arm.best_sites))

    def _start_or_stop(self) -> None:
        if self.session and self.session.routine:
            self.stop()
        elif self.session:
            left = [task for task in TASKS if task not in self.session.trials]
            if not left and self.arrangement.value != Arrangement.PAIRS:
                self.source_panel.renew()  # A finished survey stays as it is.
            self._run(left or TASKS)

    def _run(self, tasks: list[Task]) -> None:
        if self.session:
            self.session.start(tasks)
        self._refresh()

    def _move_on(self) -> None:
        if self.session:
            self.session.move_on()
            self.bars.reset()
        self._refresh()

    def _take_stretch(self, task: Task, stretch: Stretch) -> None:
        if self.session:
            self.session.take_stretch(task, stretch)
            self._rank(self.session)

    def _advance(self) -> None:
        if (session := self.session) and self.isVisible():
            if session.step(self.instrument.frame_s):
                self._rank(session)
            self.bars.show_forces(session.forces(), session.first_site)
            if session.routine or self.instrument.marks.pages:
                self.instrument.animates(self)
            self._guide()

    def _rank(self, session: SurveySession) -> None:
        if survey := session.survey():
            source, patient = session.source, self.user_files.patients.identifier
            gain = source.gain or self.gain.gain
            skin_v = source.unit_v / gain if source.unit_v and gain else None
            survey = replace(survey, patient=patient, limb=self.limb.value, skin_v=skin_v)
            self.file.keep(survey)
        else:
            self.file.clear()
        self._show(survey)

    def _show(self, survey: Survey | None) -> None:
        if survey:
            self.results.show_survey(survey)
        else:
            count = self.session.count if self.session else self.count.value
            self.results.show_placing(self.arrangement.value, count, self.limb.value)
        self._refresh()

    def _refresh(self) -> None:
        session, is_moved = self.session, self.arrangement.value == Arrangement.PAIRS
        is_running = bool(session and session.routine)
        self.trials.show_state(session)
        self.start.setText("Stop" if is_running else "Start")
        self.start.setEnabled(session is not None and not self.trials.stretches)
        self.count.setEnabled(not is_moved)
        self.move_on.setVisible(is_moved)
        self.move_on.setEnabled(bool(session and session.can_move_on and not is_running))
        self._guide()

    def _guide(self) -> None:
        prompt, detail = self.session.guidance() if self.session else ("Waiting for signals", "")
        self.prompt.setText(prompt)
        self.detail.setText(detail)
        routine = self.session and self.session.routine
        set_tone(self.prompt, "good" if routine and routine.is_holding else "")
