"""The Patient page."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QCheckBox, QScrollArea, QWidget

from emgbench.control.game import EggGame
from emgbench.control.routine import Routine
from emgbench.control.source import SignalSource
from emgbench.control.targets import TargetTest
from emgbench.control.tracking import TASK, Tracking
from emgbench.devices.settings import Backend
from emgbench.errors import BadInputError
from emgbench.fitting.sources import RecordedSource
from emgbench.fitting.training import Exercise, Training
from emgbench.records.scores import Attempt, TargetAttempt, Tuning
from emgbench.simulation.scenes import SCENES, Scene, SimulatedMuscles

from ...controls.source_panel import SourcePanel
from ...dialogs.recording_dialog import RecordingOpener
from ...panels.hand.control_panel import ControlPanel
from ...panels.hand.exercise_panel import ExercisePanel
from ...panels.hand.sound_switch import SoundSwitch
from ...panels.hand.stage import Stage
from ...panels.hand.tuning_button import TuningButton
from ...services.instrument import Instrument
from ...services.user_files import UserFiles
from ...widgets.basic import STRETCH, Card, button, column, holding, row, scrolling
from ...widgets.choices import Picker, Segments
from ..page import Page, Step

_PANEL_PX = 350


class DemonstrationPage(Page):
    step = Step.PRACTICE

    def __init__(self, parent: QWidget, instrument: Instrument, user_files: UserFiles) -> None:
        super().__init__(parent, instrument, user_files)
        self.training: Training | None = None
        self.stage = Stage()
        opener = RecordingOpener(self, instrument, user_files)
        self.source_panel = SourcePanel(instrument, "Patient", SimulatedMuscles, opener)
        self.scene = Picker("Demonstration", {scene: scene.name for scene in SCENES})
        self.scene.set_tips(scene.about for scene in SCENES)
        self.by_itself = QCheckBox("Play by itself")
        self.sensors: list[Picker[int]] = [Picker(f"{n} sensor") for n in ("Open", "Close")]
        self.calibrate = button("Calibrate", self._calibrate, "primary")
        self.full_screen = button(
            "Full screen", self.full_screen_wanted.emit, tip="F11; Esc leaves"
        )
        self.servo = QCheckBox("A servo on the board follows the hand")
        self.tuning = TuningButton(user_files.patients, lambda: self.training)
        self.side = Segments("Hand", {True: "Left", False: "Right"})
        self.sound = SoundSwitch(instrument)
        self.control = ControlPanel(user_files.control)
        self.exercises = ExercisePanel(user_files.patients)
        self._demonstration = holding(row((self.scene, 1), self.by_itself))
        self._wiring = holding(row(*self.sensors))
        signals = Card(
            self.source_panel, self._demonstration, self._wiring,
            row((self.calibrate, 1), self.full_screen), self.tuning,
            row(self.side, STRETCH, self.sound), self.servo,
        )  # fmt: skip
        self._panel: QScrollArea = scrolling(
            holding(column(signals, self.control, (self.exercises, 1)))
        )
        self._panel.setFixedWidth(_PANEL_PX)
        self._panel.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.lay_out(row(self._panel, (self.stage, 1)))

        for picker in self.sensors:
            picker.limit_width(8)
            picker.chosen.connect(self._rewire)
        self.source_panel.chosen.connect(self._take_source)
        self.scene.chosen.connect(self._show_scene)
        self.control.changed.connect(self._configure)
        self.stage.stand_ins.touched.connect(lambda: self.by_itself.setChecked(False))
        self.exercises.track.clicked.connect(lambda on: self._begin(Tracking() if on else None))
        self.exercises.play.clicked.connect(lambda on: self._begin(EggGame() if on else None))
        self.exercises.targets.clicked.connect(self._switch_targets)
        self.stage.retuned.connect(self.tuning.note)
        self.tuning.resumed.connect(self._resume)
        user_files.patients.switched.connect(self._follow_patient)
        self.servo.clicked.connect(instrument.switch_servo)
        instrument.state_changed.connect(self._follow_servo)
        instrument.ticked.connect(self._advance)
        self._follow_patient()

    def _follow_patient(self) -> None:
        self.tuning.keep()
        self.side.set_value(self.user_files.patients.file.patient.limb.is_left)
        self.source_panel.renew()

    def _resume(self, tuning: Tuning) -> None:
        self.control.take(tuning.control)
        self.stage.announce("As it was last time", "Calibrate if it feels different today.")

    def _switch_targets(self, on: bool) -> None:
        self._begin(TargetTest(has_wrist=self.control.settings.reaches_wrist) if on else None)

    def present(self, on: bool) -> None:
        self._panel.setVisible(not on)

    def stop(self) -> None:
        self.instrument.switch_servo(False)
        self.sound.setChecked(False)
        self.tuning.keep()
        if self.training and self.training.exercise:
            self._begin(None)

    def showEvent(self, event: QShowEvent) -> None:
        if self.training:
            self.training.source.read(0)  # What a live input gathered meanwhile is stale.

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():
            self.stop()

    def _take_source(self, source: SignalSource | None) -> None:
        for index, picker in enumerate(self.sensors):
            names = dict(enumerate(source.sensors if source else []))
            picker.set_options(
                {n: f"{('Open', 'Close')[index]}: {name}" for n, name in names.items()}
            )
            is_there = index < len(names)
            picker.set_value(
                (source.first_choice + index) % len(names) if source and is_there else None
            )
        self._demonstration.setVisible(isinstance(source, SimulatedMuscles))
        self._wiring.setVisible(bool(source) and not isinstance(source, SimulatedMuscles))
        self.scene.set_value(SCENES[0])
        self._start(source)

    def _rewire(self) -> None:
        self._start(self.training.source if self.training else None)

    def _start(self, source: SignalSource | None) -> None:
        columns = [picker.value for picker in self.sensors if picker.currentIndex() >= 0]
        self.training = Training(source, self.control.settings, columns) if source else None
        self.stage.forget_news()
        if isinstance(source, RecordedSource):
            self._calibrate()
        self.tuning.offer()

    def _show_scene(self, scene: Scene) -> None:
        if self.training and isinstance(self.training.source, SimulatedMuscles):
            self.training = Training(SimulatedMuscles(scene), self.control.settings)
            self.stage.forget_news()
            self.by_itself.setChecked(True)

    def _configure(self) -> None:
        self.user_files.set_control(self.control.settings)
        self.stage.forget_news()
        if self.training:
            self.training.controller.configure(self.control.settings)
        self.tuning.note()

    def _calibrate(self) -> None:
        if self.training and isinstance(self.training.exercise, Routine):
            self._begin(None)
        elif self.training:
            try:
                self.training.calibrate()
            except BadInputError as error:
                self.stage.announce("That did not work", str(error), "warning")

    def _begin(self, exercise: Exercise | None) -> None:
        self.by_itself.setChecked(False)
        self.stage.shows_own_hand = self.exercises.sees_hand.isChecked()
        if self.training:
            self.training.begin(exercise)

    def _advance(self) -> None:
        training = self.training
        if not self.isVisible():
            return
        if training:
            training.efforts = self.stage.stand_ins.efforts
            training.follows_script = self.by_itself.isChecked()
            try:
                self._conclude(training, training.step(self.instrument.frame_s))
            except BadInputError as error:
                self.stage.announce("That did not work", str(error), "warning")
            self.instrument.move_servo(training.hand.servo_pulse_us)
            self.sound.follow(max(muscle.level for muscle in training.controller.muscles))
        if self.instrument.animates(self):
            self.stage.is_left = self.side.value
            self.stage.draw(training)
            self._show_state()

    def _conclude(self, training: Training, ended: Exercise | None) -> None:
        while training.controller.outcomes:
            outcome = training.controller.outcomes.pop(0)
            headline, tone = ("Well done", "good") if outcome.joint else ("Not quite", "warning")
            self.stage.announce(headline, outcome.text, tone)
        patients, source, strategy = (
            self.user_files.patients,
            training.source,
            self.control.settings.strategy,
        )
        match ended:
            case Routine():
                self.stage.announce("Calibrated", "Now try the hand.", "good")
                self.tuning.note()
            case EggGame():
                self.stage.announce(ended.prompt, ended.tally, "good")
            case TargetTest():
                done = ended.achievement()
                self.stage.announce(
                    f"You reached {done.completed} of {done.trials}", done.describe()
                )
                patients.keep(
                    TargetAttempt(
                        done, patients.identifier, strategy, source.name, source.is_simulated
                    )
                )
            case Tracking():
                score = ended.score()
                self.stage.announce(
                    f"You scored {score.correlation:.2f} out of 1", score.describe()
                )
                patients.keep(
                    Attempt(
                        score, patients.identifier, strategy, self.stage.shows_own_hand,
                        source.name, source.is_simulated, task=TASK,
                    )
                )  # fmt: skip

    def _show_state(self) -> None:
        training, exercises = self.training, self.exercises
        exercise = training and training.exercise
        self.calibrate.setEnabled(training is not None)
        self.calibrate.setText("Cancel" if isinstance(exercise, Routine) else "Calibrate")
        for switch, kind in [
            (exercises.targets, TargetTest),
            (exercises.track, Tracking),
            (exercises.play, EggGame),
        ]:
            switch.setEnabled(bool(training and not training.obstacle()))
            switch.setChecked(isinstance(exercise, kind))
        exercises.sees_hand.setEnabled(not isinstance(exercise, Tracking))
        self.control.setEnabled(not isinstance(exercise, Tracking | TargetTest | Routine))
        rig = self.instrument.setup.rig
        self.servo.setVisible(Backend.SERIAL in {rig.output.backend, rig.input.backend})

    def _follow_servo(self) -> None:
        self.servo.setChecked(self.instrument.output.drives_servo)
