"""A dialog that walks the user through a procedure, one question at a time."""

from PySide6.QtWidgets import QDialog, QWidget

from emgbench.devices.calibration import PEAK
from emgbench.errors import EmgbenchError
from emgbench.procedures.calibrate import MeterCalibration
from emgbench.procedures.card_level import LevelMeasurement
from emgbench.procedures.device_procedure import DeviceFindings, DeviceProcedure
from emgbench.procedures.operator import Question
from emgbench.procedures.run import Ending
from emgbench.procedures.self_test import SelfTest
from emgbench.storage.log import sentence_for

from ..services.instrument import Instrument
from ..services.runner import Runner
from ..widgets.basic import STRETCH, button, column, label, row
from ..widgets.fields import NumberField


class Guide(QDialog):
    def __init__(
        self, parent: QWidget, instrument: Instrument, title: str, procedure: DeviceProcedure
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setMinimumSize(520, 250)
        self._instrument = instrument
        self.question: Question | None = None
        self.heading, self.text = label(look="headline"), label(wrap=True)
        self.problem = label(tone="bad", wrap=True)
        self.reading = NumberField(PEAK)
        self.next = button("Next", self._answer, "primary")
        self.next.setDefault(True)
        self.skip = button("Skip", lambda: self._reply(None))
        self._close = button("Cancel", self.reject)
        buttons = row(self._close, STRETCH, self.skip, self.next)
        self.setLayout(
            column(self.heading, self.text, self.reading, self.problem, STRETCH, buttons, margin=18)
        )

        self._runner = Runner(self, instrument)
        self._runner.asked.connect(self._ask)
        self._runner.ended.connect(self._finish)
        self.finished.connect(self._runner.stop)
        self._say("One moment…", "")
        try:
            self._runner.start(procedure)
        except EmgbenchError as error:
            self._finish(Ending(error=error))

    def _say(self, heading: str, text: str, question: Question | None = None) -> None:
        self.question = question
        self.heading.setText(heading)
        self.text.setText(text)
        self.problem.setText("")
        self.next.setVisible(question is not None)
        self.skip.setVisible(question is not None and question.can_skip)
        self.reading.setVisible(question is not None and question.reading is not None)

    def _ask(self, question: Question) -> None:
        self._say(question.title, question.text, question)
        if parameter := question.reading:
            self.reading.ask_for(
                parameter, f"{parameter.label}: about {parameter.format(parameter.default)}"
            )
            self.reading.setFocus()

    def _answer(self) -> None:
        if self.question and self.question.reading and self.reading.value is None:
            self.problem.setText(self.reading.problem or "Type what the meter shows.")
        elif self.question:
            self._reply(self.reading.value if self.question.reading else 0.0)

    def _reply(self, answer: float | None) -> None:
        self._say("Measuring…", "")
        self._runner.answer(answer)

    def _finish(self, ending: Ending[DeviceFindings]) -> None:
        self._close.setText("Close")
        if ending.error:
            self._say("Stopped", sentence_for(ending.error))
        elif ending.result:
            self._say("Done", "\n\n".join(ending.result.sentences))
            self._instrument.connect_devices()  # Devices read their calibration as they open.
        else:
            self._say(
                "Stopped", "The output was switched off, or a device went away. Nothing was stored."
            )


class CalibrationDialog(Guide):
    def __init__(self, parent: QWidget, instrument: Instrument) -> None:
        super().__init__(parent, instrument, "Calibration", MeterCalibration())


class LevelDialog(Guide):
    def __init__(self, parent: QWidget, instrument: Instrument) -> None:
        super().__init__(parent, instrument, "The card's level", LevelMeasurement())


class LoopbackDialog(Guide):
    def __init__(self, parent: QWidget, instrument: Instrument) -> None:
        super().__init__(parent, instrument, "Loopback self-test", SelfTest())
