"""Choosing a patient's recording to replay into a prosthesis."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QFormLayout, QWidget

from emgbench.analysis.levels import SENSOR_GAIN
from emgbench.checks.prosthesis.replay import Replay
from emgbench.control.source import named_muscles
from emgbench.recordings.recording import Recording
from emgbench.stimulus.settings import RecordingChoice

from ..services.background import Worker
from ..services.instrument import Instrument
from ..services.user_files import UserFiles
from ..widgets.basic import STRETCH, button, column, label, row
from ..widgets.choices import Picker
from ..widgets.fields import NumberField
from .recording_dialog import RecordingOpener


class ReplayDialog(QDialog):
    chosen = Signal(Replay)

    def __init__(self, parent: QWidget, instrument: Instrument, user_files: UserFiles) -> None:
        super().__init__(parent)
        self.setWindowTitle("Replay a recording")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(460)
        self._recording: Recording | None = None
        opener = RecordingOpener(self, instrument, user_files)
        self.file = button("Choose a file…", partial(opener.read, self._take))
        self.flexor, self.extensor = Picker[str]("Flexor"), Picker[str]("Extensor")
        self.gain, self.problem = NumberField(SENSOR_GAIN, 1), label(tone="bad", wrap=True)
        self._worker = Worker(self, lambda error: self.problem.setText(str(error)))
        self.use = button("Replay it in the test", self._prepare, "primary")
        self.use.setEnabled(False)
        form = QFormLayout()
        form.addRow("Recording", self.file)
        for control in (self.flexor, self.extensor, self.gain):
            form.addRow(control.accessibleName(), control)
        about = "It needs raw EMG of both muscles, in volts. Each movement in it is played in turn."
        buttons = row(STRETCH, button("Cancel", self.reject), self.use)
        parts = label(about, "muted", wrap=True), form, self.problem, buttons
        self.setLayout(column(*parts, spacing=10, margin=16))

    def _take(self, _: RecordingChoice, recording: Recording) -> None:
        self._recording, names = recording, [channel.name for channel in recording.channels]
        self.file.setText(recording.name.replace("&", "&&"))
        for place, picker in zip(
            named_muscles(names) or (1, 0), (self.extensor, self.flexor), strict=True
        ):
            picker.set_options({name: name for name in names})
            picker.set_value(names[place % len(names)])
        self.use.setEnabled(True)

    def _prepare(self) -> None:
        self.problem.setText(self.gain.problem)
        if (recording := self._recording) and not self.gain.problem:
            extensor, flexor = (recording.pick(each.value) for each in (self.extensor, self.flexor))
            gain = self.gain.value or 1.0
            self._worker.start(
                lambda _: Replay.of(recording.name, extensor, flexor, gain), self._end
            )

    def _end(self, replay: Replay) -> None:
        self.chosen.emit(replay)
        self.accept()
