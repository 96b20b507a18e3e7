"""The Sites step."""

from functools import partial

from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QWidget

from emgbench.analysis.arrangement import Arrangement
from emgbench.errors import BadInputError
from emgbench.fitting.sources import RecordedSource
from emgbench.fitting.survey import (
    FEWEST_SITES,
    MOST_SITES,
    TASKS,
    Stretch,
    SurveyAssessment,
    stretches_of,
)
from emgbench.fitting.tasks import Task
from emgbench.fitting.visit import Visit
from emgbench.recordings.recording import Recording
from emgbench.records.surveys import Survey
from emgbench.simulation.patient import USUAL_SITES, PracticePatient
from emgbench.stimulus.settings import RecordingChoice

from ....dialogs.recording_dialog import RecordingOpener
from ....panels.guided.guide import Guide
from ....services.background import Worker
from ....services.instrument import Instrument
from ....services.user_files import UserFiles
from ....widgets.basic import STRETCH, Card, button, column, holding, label, row, show_only
from ....widgets.choices import Picker
from ..result_dialog import save_result
from ..step_view import PANEL_PX, StepView
from .placing_form import PlacingForm
from .results import SurveyResults
from .trial_list import TrialList

_ARRANGEMENTS = {
    Arrangement.RING: "Around the arm",
    Arrangement.SIDES: "Along both sides",
    Arrangement.PAIRS: "Two electrodes, moved",
}


class SitesStep(StepView):
    needs_signals = True

    def __init__(
        self, parent: QWidget, visit: Visit, instrument: Instrument, user_files: UserFiles
    ) -> None:
        super().__init__(parent, visit, instrument, user_files)
        self.survey: Survey | None = None
        """The survey on the screen."""
        self._is_placing = False
        """True once a new survey is begun, so that the placing guide replaces the last one."""
        self._obstacle, self._sized_for = "", list[str]()
        self._worker, self._opener = (
            Worker(self, instrument.report),
            RecordingOpener(self, instrument, user_files),
        )
        self.arrangement = Picker("Arrangement of the electrodes", _ARRANGEMENTS)
        self.arrangement.limit_width(12)
        self.count = Picker("Sites", {n: f"{n} sites" for n in range(FEWEST_SITES, MOST_SITES + 1)})
        self.count.set_value(USUAL_SITES)
        self.trials, self.results, self.guide = TrialList(), SurveyResults(), Guide(picture_px=150)
        self.placing = PlacingForm()
        self.start = button("Start", self._start_or_stop, "primary")
        self.move_on = button("Next position", self._move_on, tip="After moving both electrodes")
        self.again = button("New", self._begin_anew, tip="Begin another survey; this one is kept")
        self.report = button("Save or print…", self._save)
        self.prompt, self.detail = label(look="title"), label(tone="muted", wrap=True)
        self._truth = label(look="muted", wrap=True)
        trials = Card(
            row((self.arrangement, 1), self.count), self.placing, self.trials,
            row((self.start, 1), self.again), self.move_on, self.report,
        )  # fmt: skip
        panel = holding(column(trials, self._truth, STRETCH))
        panel.setFixedWidth(PANEL_PX)
        self._idle = holding(column(Card(row(self.prompt, (self.detail, 1))), (self.results, 1)))
        self.lay_out(row(panel, (self._idle, 1), (self.guide, 1)))

        self.placing.edited.connect(self._take_placing)
        self.arrangement.chosen.connect(self._begin_anew)
        self.count.chosen.connect(self._begin_anew)
        self.trials.wanted.connect(self._repeat)
        self.trials.stretch_chosen.connect(self._take_stretch)
        self.trials.file_wanted.connect(self._ask_for_file)

    @property
    def assessment(self) -> SurveyAssessment | None:
        return self.visit.current(SurveyAssessment)

    def refresh(self) -> None:
        latest = self.visit.latest(Survey)
        if self.assessment is None:
            self._is_placing = False
            self._lay_out_like(latest)
            self._begin()
        assessment, patient = self.assessment, self.visit.patient
        has_own = bool(assessment and assessment.result())
        self._follow_limb(is_new=not has_own)
        self.survey = latest if has_own or not self._is_placing else None
        if self.survey:
            self.results.show_survey(self.survey, patient)
        else:
            count = assessment.count if assessment else self.count.value
            self.results.show_placing(
                self.arrangement.value, count, patient.limb, self.placing.placing
            )
        self._show_state()

    def advance(self, seconds: float) -> None:
        if (assessment := self.assessment) and assessment.is_running:
            self.step(assessment, seconds)
            self._show_state()

    def stop(self) -> None:
        if self.assessment:
            self.assessment.stop()
        self._show_state()

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        if not event.spontaneous():
            with self.records.reading():
                self.visit.leave_survey()

    def _lay_out_like(self, last: Survey | None) -> None:
        """Preset the layout from the last survey of this source, or else use all its channels."""
        source = self.visit.source
        if source and not isinstance(source, PracticePatient) and source.sensors != self._sized_for:
            self._sized_for = source.sensors
            # Nobody was told how to lay the sites of a recording.
            self.placing.order.set_value(None if isinstance(source, RecordedSource) else False)
            self.count.set_value(max(FEWEST_SITES, min(MOST_SITES, len(source.sensors))))
        if last and (source is None or source.is_called(last.source)):
            self.arrangement.set_value(last.arrangement)
            if last.arrangement != Arrangement.PAIRS:
                self.count.set_value(max(FEWEST_SITES, min(MOST_SITES, last.site_count)))

    def _begin(self) -> None:
        visit, source = self.visit, self.visit.source
        self._obstacle, self.trials.stretches = "", []
        self._worker.cancel()
        if source is None:
            return
        try:
            layout = self.arrangement.value, self.count.value
            assessment = visit.begin(SurveyAssessment(source, *layout, visit.gain))
        except BadInputError as error:
            self._obstacle = str(error)
            return
        self._follow_limb(is_new=True)
        if assessment.arrangement != Arrangement.PAIRS:
            self.count.set_value(assessment.count)
        if isinstance(source, RecordedSource):
            self.trials.stretches = stretches_of(source, [])
            self._worker.start(
                lambda _: stretches_of(source, source.contractions()), self._take_stretches
            )

    def _follow_limb(self, *, is_new: bool) -> None:
        """The card can be corrected at any time. A survey that was measured keeps its placing."""
        anatomy, source = self.visit.anatomy, self.visit.source
        self.placing.show_for(self.arrangement.value, is_above_elbow=anatomy.is_above_elbow)
        if is_new and self.assessment:
            self.placing.forget_other_landmark()
            self.assessment.placing = self.placing.placing
        if isinstance(source, PracticePatient):
            (first, second), sites = map(str.lower, anatomy.muscles), source.best_sites
            self._truth.setText(
                f"Their {first} really lies under site {sites[0]}, and their {second} under site "
                f"{sites[1]}."
            )

    def _begin_anew(self) -> None:
        self._begin()
        self._is_placing = True
        self.visit_changed.emit()

    def _take_placing(self) -> None:
        if self.placing.problem:
            self.instrument.warn(self.placing.problem)
        if (assessment := self.assessment) and assessment.placing != self.placing.placing:
            assessment.placing = self.placing.placing
            with self.records.saving():
                self.visit.keep(assessment)

    def _take_stretches(self, stretches: list[Stretch]) -> None:
        self.trials.stretches = stretches

    def _start_or_stop(self) -> None:
        if not (assessment := self.assessment):
            return
        if assessment.is_running:
            self.stop()
            return
        if len(assessment.trials) == len(TASKS) and assessment.arrangement != Arrangement.PAIRS:
            self._begin()  # Start a new survey, so that the finished one is not overwritten.
        if assessment := self.assessment:
            assessment.start()
        self._is_placing = True
        self.visit_changed.emit()

    def _repeat(self, task: Task) -> None:
        if self.assessment:
            self.assessment.repeat(task)
        self._is_placing = True
        self.visit_changed.emit()

    def _move_on(self) -> None:
        if self.assessment:
            self.assessment.move_on()
        self._show_state()

    def _take_stretch(self, task: Task, stretch: Stretch) -> None:
        if assessment := self.assessment:
            self._is_placing = True
            with self.records.saving():
                assessment.take_stretch(task, stretch)
                self.visit.keep(assessment)

    def _ask_for_file(self, task: Task) -> None:
        if self.assessment:
            self._opener.read(partial(self._take_file, self.assessment, task))

    def _take_file(
        self,
        assessment: SurveyAssessment,
        task: Task,
        choice: RecordingChoice,
        recording: Recording,
    ) -> None:
        self._is_placing = True
        with self.records.saving():
            assessment.take_file(task, RecordedSource(recording, choice.channel))
            self.visit.keep(assessment)

    def _show_state(self) -> None:
        assessment, is_moved = self.assessment, self.arrangement.value == Arrangement.PAIRS
        is_running = bool(assessment and assessment.is_running)
        self.trials.show_state(assessment, self.visit.anatomy)
        self.start.setText("Stop" if is_running else "Start")
        self.start.setEnabled(assessment is not None and not self.trials.stretches)
        self.again.setEnabled(assessment is not None)
        self.report.setEnabled(self.survey is not None)
        self.count.setEnabled(not is_moved)
        self.move_on.setVisible(is_moved)
        self.move_on.setEnabled(bool(assessment and assessment.can_move_on and not is_running))
        self._guide()

    def _guide(self) -> None:
        assessment = self.assessment
        routine = assessment.routine if assessment else None
        show_only(self.guide if routine else self._idle, (self.guide, self._idle))
        if assessment and routine:
            self.guide.follow(routine, assessment.watch, self.visit.anatomy, gain=assessment.gain)
            return
        prompt, detail = (
            assessment.guidance() if assessment else ("Waiting for signals", self._obstacle)
        )
        if assessment and self.survey and not self._is_placing:
            prompt, detail = "The last survey", "It is shown below. New trials begin another."
        self.prompt.setText(prompt)
        self.detail.setText(detail)

    def _save(self) -> None:
        if self.survey:
            save_result(self.user_files, self.survey, self.visit.file)
