"""Keeps a patient's calibration and control settings, and offers the last ones as a start."""

from collections.abc import Callable

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QPushButton

from emgbench.fitting.training import Training
from emgbench.records.scores import Tuning

from ...services.patients import Patients

_KEEP_AFTER_MS = 1000  # A knob or a threshold moves many times a second.


class TuningButton(QPushButton):
    resumed = Signal(Tuning)

    def __init__(self, patients: Patients, training: Callable[[], Training | None]) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._patients, self._training = patients, training
        self._unsaved: Tuning | None = None
        self._timer = QTimer(self, singleShot=True, interval=_KEEP_AFTER_MS)
        self._timer.timeout.connect(self.keep)
        self.clicked.connect(self._resume)
        patients.changed.connect(self.offer)

    def _last(self) -> Tuning | None:
        """Made with the same kind of signal, or its levels would mean nothing."""
        if not ((training := self._training()) and self._patients.identifier):
            return None
        kind = training.source.is_simulated, training.source.is_raw
        tunings = reversed(self._patients.file.of(Tuning))
        return next((each for each in tunings if (each.simulated, each.is_raw) == kind), None)

    def offer(self) -> None:
        tuning, training = self._last(), self._training()
        self.setVisible(bool(tuning and training and tuning.calibrations != training.calibrations))
        self.setText(f"Start from the calibration of {tuning.date[:10]}" if tuning else "")

    def _resume(self) -> None:
        if (training := self._training()) and (tuning := self._last()):
            training.controller.set_calibrations(tuning.calibrations)
            self.resumed.emit(tuning)
            self.offer()

    def note(self) -> None:
        training, patient = self._training(), self._patients.identifier
        if training and training.calibrations and patient:
            source = training.source
            self._unsaved = Tuning(
                training.calibrations, training.controller.settings, patient, source.name,
                source.is_raw, source.is_simulated,
            )  # fmt: skip
            self._timer.start()

    def keep(self) -> None:
        self._timer.stop()
        tuning, self._unsaved = self._unsaved, None
        if tuning:
            self._patients.keep(tuning)
