"""The Training step: the patient works a hand, and their settings and scores are filed."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from emgbench.control.settings import ControlSettings
from emgbench.fitting.training import Exercise, Training
from emgbench.fitting.visit import Visit
from emgbench.records.dials import DialSetting
from emgbench.records.scores import Tuning

from ...panels.hand.workspace import HandWorkspace
from ...services.instrument import Instrument
from ...services.user_files import UserFiles
from ...widgets.basic import button, label, row
from .score_history import ScoreHistory
from .step_view import StepView

_KEEP_AFTER_MS = 1000  # Saving waits, because a dragged knob changes many times a second.


class TrainingStep(StepView):
    needs_signals = True

    def __init__(
        self, parent: QWidget, visit: Visit, instrument: Instrument, user_files: UserFiles
    ) -> None:
        super().__init__(parent, visit, instrument, user_files)
        self._made_from: object = None
        self._last: Tuning | None = None
        self._retuned: Training | None = None
        self._sensors, self.resume = label(look="muted", wrap=True), button("", self._resume)
        self.history = ScoreHistory()
        self.hand = HandWorkspace(
            instrument, ControlSettings(), [self._sensors, self.resume], (self.history, 1)
        )
        self.hand.side.set_value(bool(visit.patient.limb and visit.patient.limb.is_left))
        self.lay_out(row(self.hand))
        self._timer = QTimer(self, singleShot=True, interval=_KEEP_AFTER_MS)
        self._timer.timeout.connect(self._keep_tuning)
        self.hand.retuned.connect(self._note_tuning)
        self.hand.exercise_ended.connect(self._keep_score)
        self.hand.full_screen_wanted.connect(self.full_screen_wanted)

    @property
    def is_busy(self) -> bool:
        return self.window().isFullScreen() or bool(
            self.hand.training and self.hand.training.exercise
        )

    def refresh(self) -> None:
        visit = self.visit
        source = visit.source
        muscles, dials, self.hand.gain = visit.muscles(), visit.latest(DialSetting), visit.gain
        made_from = source, source and source.is_raw, visit.sensors, muscles, visit.anatomy, dials
        if made_from != self._made_from:
            self._made_from = made_from
            self._begin(visit.new_training())
        training, self._last = self.hand.training, visit.last_tuning()
        is_new = self._last and training and self._last.calibrations != training.calibrations
        self.resume.setVisible(bool(is_new) and not self._retuned)
        self.resume.setText(
            f"Start from the calibration of {self._last.date[:10]}" if self._last else ""
        )
        self._sensors.setText(self.describe_sensors(muscles))
        self._sensors.setVisible(visit.source is not None)
        self.history.show_file(visit.file)

    def present(self, on: bool) -> None:
        self.hand.present(on)

    def stop(self) -> None:
        self.hand.stop()
        self._keep_tuning()

    def _begin(self, training: Training | None) -> None:
        if training:
            self.hand.control.show_settings(training.controller.settings)
        elif tuning := self.visit.latest(Tuning):
            self.hand.control.show_settings(tuning.control)
        is_from_dials = bool(training and training.calibrations)
        self.hand.use(training)
        if is_from_dials:
            self.hand.stage.announce("As the dials were set", "ON and HIGH are the arm's own.")

    def _resume(self) -> None:
        if (training := self.hand.training) and (tuning := self._last):
            training.controller.set_calibrations(tuning.calibrations)
            self.hand.control.take(tuning.control)
            self.hand.stage.announce(
                "As it was last time", "Calibrate if it feels different today."
            )
            self.resume.hide()

    def _note_tuning(self) -> None:
        self._retuned = self.hand.training
        self._timer.start()

    def _keep_tuning(self) -> None:
        self._timer.stop()
        training, self._retuned = self._retuned, None
        if training:
            with self.records.saving():
                self.visit.keep_tuning(training)

    def _keep_score(self, exercise: Exercise) -> None:
        if training := self.hand.training:
            with self.records.saving():
                saw_own_hand = self.hand.stage.shows_own_hand
                self.visit.keep_score(training, exercise, saw_own_hand=saw_own_hand)
