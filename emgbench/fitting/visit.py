"""A visit binds a patient to one source of signals, and files all work on it under that patient."""

from typing import Any, TypeVar

from msgspec.structs import replace

from emgbench.analysis.arrangement import Arrangement
from emgbench.analysis.myotest import MuscleName, Myotest
from emgbench.control.calibration import MuscleCalibration
from emgbench.control.settings import ControlSettings, Strategy, Switch
from emgbench.control.source import SignalSource
from emgbench.control.targets import TargetTest
from emgbench.control.tracking import TASK, Tracking
from emgbench.errors import BadInputError
from emgbench.fitting.assessment import Assessment
from emgbench.fitting.dials import DialAssessment
from emgbench.fitting.sources import LiveSource
from emgbench.fitting.steps import muscles_suited
from emgbench.fitting.survey import SurveyAssessment
from emgbench.fitting.tasks import BOTH, MUSCLES, Anatomy, Movement, anatomy_of
from emgbench.fitting.training import Exercise, Training
from emgbench.records.attachments import Attachment
from emgbench.records.database import GoneError
from emgbench.records.dials import Advice, DialSetting
from emgbench.records.filing import Filer, Filing
from emgbench.records.kinds import R, Result, check_provenance
from emgbench.records.patient_file import PatientFile
from emgbench.records.patients import Limb, Patient
from emgbench.records.recordings import LiveRecording
from emgbench.records.scores import Attempt, TargetAttempt, Tuning
from emgbench.records.surveys import Survey
from emgbench.simulation.patient import PracticePatient
from emgbench.storage.dates import now

A = TypeVar("A", bound=Assessment[Any])
_RESULTS_SEARCHED = 20


class Visit:
    """One patient's visit. The patient never changes: opening another starts a new visit."""

    def __init__(self, filer: Filer, patient: Patient) -> None:
        self._filer, self._patient = filer, patient
        self.source: SignalSource | None = None
        self.sensors: tuple[int, ...] = ()
        """The source's columns for the extensor, which opens, and the flexor."""
        self.gain: float | None = None
        self.chosen_muscles: tuple[Movement, ...] | None = None
        """Those that the user has said work the arm. None follows the latest myotest."""
        self.recording: LiveRecording | None = None
        """The recording in progress, if any."""
        self._work: dict[type, tuple[Assessment[Any], Filing]] = {}
        self._day = now()[:10]
        self._tuning = self.new_filing()
        self._last_source_name, self._has_ended = "", False
        if patient.is_practice:
            myotest = self.file.latest(Myotest)
            self.practise_on(Limb(is_above_elbow=bool(myotest and myotest.is_above_elbow)))
            self.use(PracticePatient())

    @property
    def patient(self) -> Patient:
        return self._patient

    @property
    def file(self) -> PatientFile:
        return self._filer.database.file(self._patient)

    @property
    def is_todays(self) -> bool:
        """A laptop may sleep for a week with a file open. Its sensors and gain are then stale."""
        return self._day == now()[:10]

    @property
    def is_live(self) -> bool:
        return isinstance(self.source, LiveSource)

    @property
    def anatomy(self) -> Anatomy:
        return anatomy_of(self._patient.limb)

    def muscles(self) -> tuple[Movement, ...]:
        """The muscles that work the arm: both, or the one of a single site."""
        myotests = (m for m in self.file.valid(Myotest, most=_RESULTS_SEARCHED) if m.has_verdict)
        usual = next(map(muscles_suited, myotests), None) or BOTH
        return (self.chosen_muscles or usual)[: len(self.sensors) or len(BOTH)]

    def single_site(self) -> MuscleName | None:
        muscles = self.muscles()
        return next((name for name, own in MUSCLES.items() if (own,) == muscles), None)

    def working_sensors(self) -> dict[Movement, int]:
        """The source's column for each muscle that works the arm. A lone sensor is on that one."""
        return {m: self.sensors[min(m, len(self.sensors) - 1)] for m in self.muscles()}

    def read_patient_again(self) -> bool:
        """Reload the patient's details, which may have been edited. False if they were deleted."""
        patient = self._filer.database.patient(self._patient.identity)
        self._patient = patient if patient and not patient.is_practice else self._patient
        return patient is not None

    def practise_on(self, limb: Limb) -> None:
        """The practice patient's card is built in, so their limb is chosen for each visit."""
        self._patient = replace(self._patient, limb=limb)

    def new_filing(self) -> Filing:
        return self._filer.begin(self._patient)

    def latest(self, kind: type[R]) -> R | None:
        """The latest result of this kind, including any that could not be saved yet."""
        unsaved = (each for each in self._filer.unsaved_of(self._patient) if isinstance(each, kind))
        return next(unsaved, None) or self.file.latest(kind)

    def use(self, source: SignalSource | None) -> bool:
        """Switch source, and return whether that stopped a test. A refusal changes nothing."""
        if self._has_ended:  # A closing page may still be told of a device change.
            return False
        if source:
            check_provenance(self._patient, simulated=source.is_simulated, what=source.name)
        was_running = any(assessment.is_running for assessment, _ in self._work.values())
        self.stop()
        self._work.clear()
        self._tuning = self.new_filing()
        self.source = source
        if source and (source.name != self._last_source_name or not self._fits(self.sensors)):
            self._last_source_name, self.gain = source.name, None
            self.choose_sensors(source.usual_sensors)
            self._start_from_the_file()
        return was_running

    def choose_sensors(self, sensors: tuple[int, ...]) -> None:
        self.sensors = sensors
        if isinstance(self.source, PracticePatient):
            self.source.wear_electrodes_at(sensors)

    def set_gain(self, gain: float | None) -> None:
        """Set the sensor gain, and apply it to this visit's results that had none."""
        self.gain = gain
        for assessment, _ in list(self._work.values()):
            if not (assessment.gain and assessment.result()):
                assessment.gain = assessment.source.gain or gain
                self.keep(assessment)

    def measured_with_another_gain(self) -> list[Assessment[Any]]:
        """Only the user knows whether the earlier gain was a slip, or has been changed since."""
        return [
            assessment
            for assessment, _ in self._work.values()
            if self.gain and assessment.gain not in {None, self.gain} and assessment.result()
        ]

    def correct_gain(self) -> None:
        for assessment in self.measured_with_another_gain():
            assessment.gain = self.gain
            self.keep(assessment)

    def begin(self, assessment: A) -> A:
        """Make this the current assessment, and reserve its place in the patient's file."""
        if assessment.source is not self.source:
            raise BadInputError("The signals have changed. Start again.")
        self.stop()
        if isinstance(assessment, DialAssessment):
            # Turning a dial changes the gain, so a gain typed later must not reach earlier tests.
            self._work.clear()
        if isinstance(self.source, PracticePatient):  # A new layout numbers the sites anew.
            self.sensors = self.source.usual_sensors
        self._work[type(assessment)] = assessment, self.new_filing()
        return assessment

    def current(self, kind: type[A]) -> A | None:
        """The last assessment of this kind begun on the present source."""
        assessment, _ = self._work.get(kind, (None, None))
        return assessment if isinstance(assessment, kind) else None

    def advance(self, assessment: Assessment[Any], seconds: float) -> bool:
        """Step the assessment. If its result has changed, file it and return True."""
        if self.current(type(assessment)) is not assessment:
            return False
        has_changed = assessment.step(seconds)
        if isinstance(assessment, DialAssessment) and assessment.has_advised_turning:
            self.gain = None
        if has_changed:
            self.keep(assessment)
        return has_changed

    def keep(self, assessment: Assessment[Any]) -> None:
        if self.current(type(assessment)) is assessment and (result := assessment.result()):
            if isinstance(result, Survey):
                self._go_on_from(result)
            try:
                self._work[type(assessment)][1].save(result)
            except GoneError:
                assessment.stop()
                del self._work[type(assessment)]
                raise

    def note_dial_position(self, muscle: Movement, position: float | None) -> None:
        """In the latest setting, whose sensors may have been unplugged since."""
        self._filer.save_unsaved()
        for entry in self.file.valid_entries(DialSetting, most=1):
            setting = entry.result.with_position(muscle, position)
            self._filer.begin(self._patient, entry.identity).save(setting)

    @property
    def is_busy(self) -> bool:
        return bool(self.recording) or any(each.is_running for each, _ in self._work.values())

    def stop(self) -> None:
        for assessment, _ in self._work.values():
            assessment.stop()

    def end(self) -> None:
        self.use(None)
        self._has_ended = True

    def leave_survey(self) -> None:
        """On the practice patient, a layout that got no result gives way to the last survey's."""
        survey = self.current(SurveyAssessment)
        last = self.latest(Survey) if isinstance(self.source, PracticePatient) else None
        if not (survey and last) or survey.result():
            return
        is_moved = last.arrangement == Arrangement.PAIRS
        if survey.arrangement != last.arrangement or not (
            is_moved or survey.count == last.site_count
        ):
            del self._work[SurveyAssessment]
            self._go_on_from(last)

    def let_go_of(self, identity: str) -> None:
        """A result has been moved or removed, so the work that made it adds no more to it."""
        self._work = {kind: w for kind, w in self._work.items() if w[1].identity != identity}

    def new_training(self) -> Training | None:
        """Start training with the last control settings, and ON and HIGH if the dials were set."""
        if not (source := self.source):
            return None
        tuning, dials = self.file.latest(Tuning), self.latest(DialSetting)
        sensors, settings = self.working_sensors(), tuning.control if tuning else ControlSettings()
        if len(sensors) == 1 and settings.strategy.muscles > 1:
            settings = settings.but(strategy=Strategy.SINGLE_LEVEL, switch=Switch.NONE)
        training = Training(source, settings, sensors, self.anatomy)
        training.work_elbow(self.anatomy.is_above_elbow and not settings.reaches_wrist)
        is_alike = (
            dials and source.is_called(dials.source) and dials.assumes_volts != bool(source.unit_v)
        )
        if dials and is_alike and source.gives_envelopes:
            used = [dials.dials[muscle] for muscle in sensors]
            if all(dial.advice == Advice.GOOD for dial in used):
                training.controller.set_calibrations(
                    [
                        MuscleCalibration(0.0, top_v, dials.on_v / top_v, dials.high_v / top_v)
                        for top_v in (max(dial.held_v, dials.high_v) for dial in used)
                    ]
                )
        return training

    def last_tuning(self) -> Tuning | None:
        """The latest tuning of these muscles on this kind of signal: others do not compare."""
        if not self.source:
            return None
        wanted = self.source.is_raw, self.muscles()[0]
        tunings = self.file.valid(Tuning, most=_RESULTS_SEARCHED)
        return next((each for each in tunings if (each.is_raw, *each.muscles[:1]) == wanted), None)

    def keep_tuning(self, training: Training) -> None:
        """Save the visit's one tuning, replacing it at each change."""
        if training.calibrations:
            source, settings = training.source, training.controller.settings
            origin = source.name, source.is_raw, source.is_simulated
            tuning = Tuning(
                training.calibrations, settings, "", *origin, muscles=tuple(training.muscles)
            )
            try:
                self._tuning.save(tuning)
            except GoneError:  # The last one was moved or removed, so this is a new one.
                self._tuning = self.new_filing()
                self._tuning.save(tuning)

    def keep_score(self, training: Training, exercise: Exercise, *, saw_own_hand: bool) -> None:
        source, strategy = training.source, training.controller.settings.strategy
        origin = source.name, source.is_simulated
        score: Result
        if isinstance(exercise, TargetTest):
            score = TargetAttempt(
                exercise.achievement(), "", strategy, *origin, is_elbow=training.works_elbow
            )
        elif isinstance(exercise, Tracking):
            score = Attempt(
                exercise.score(),
                "",
                strategy,
                saw_own_hand,
                *origin,
                task=TASK,
                is_elbow=training.works_elbow,
            )
        else:
            return
        self.new_filing().save(score)

    def begin_recording(self) -> LiveRecording:
        if not self.is_live:
            raise BadInputError("There is nothing to record until the signals are Live.")
        self.recording = LiveRecording.begin(self._filer.database, self._patient, self.sensors)
        return self.recording

    def _fits(self, sensors: tuple[int, ...]) -> bool:
        count = len(self.source.sensors) if self.source else 0
        return bool(sensors) and all(0 <= sensor < count for sensor in sensors)

    def _start_from_the_file(self) -> None:
        """Restore the sites, inputs and dials from the patient's last results on this source."""
        assert self.source is not None
        found: list[Survey | Myotest | Attachment] = self.file.valid(
            Survey, Myotest, Attachment, most=_RESULTS_SEARCHED
        )
        for result in reversed(found):
            name = result.file_name if isinstance(result, Attachment) else result.source
            if not self.source.is_called(name):
                continue
            if isinstance(result, Survey):
                self._go_on_from(result)
            elif result.sensors and self._fits(sensors := tuple(n - 1 for n in result.sensors)):
                self.choose_sensors(sensors)
        if isinstance(self.source, PracticePatient) and (setting := self.file.latest(DialSetting)):
            for muscle, dial in enumerate(setting.dials):
                self.source.turn_dial(muscle, dial.position or self.source.dials[muscle])

    def _go_on_from(self, survey: Survey) -> None:
        if isinstance(self.source, PracticePatient):
            self.source.lay_out(survey.arrangement, survey.site_count)
            # The best that was tried, even if it is poor, or they would give other levels later.
            self.source.place_at(next((pair.flexor for pair in survey.ranking().pairs), 1))
            self.sensors = self.source.usual_sensors
        if (sensors := survey.best_sensors) and self._fits(sensors):
            self.choose_sensors(sensors)
