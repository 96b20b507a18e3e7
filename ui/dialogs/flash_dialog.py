"""Writing the firmware to the board."""

from PySide6.QtWidgets import QDialog, QProgressBar, QWidget

from emgbench.devices.board.flash import flash
from emgbench.devices.settings import Backend
from emgbench.errors import EmgbenchError

from ..services.background import Worker
from ..services.instrument import Instrument
from ..widgets.basic import STRETCH, button, column, label, row, set_tone
from ..widgets.choices import Picker

_ABOUT = (
    "For an Arduino Uno or Nano. This replaces the sketch that is on it, and takes some seconds."
)


class FlashDialog(QDialog):
    def __init__(self, parent: QWidget, instrument: Instrument) -> None:
        super().__init__(parent)
        self.setWindowTitle("Write the board's firmware")
        self.setMinimumSize(480, 200)
        self._instrument = instrument
        rig = instrument.setup.rig
        in_use = {c.name: c.name for c in (rig.output, rig.input) if c.backend == Backend.SERIAL}
        ports = in_use | {port.path: port.title for port in instrument.inventory.serial_ports}
        self.port = Picker("Port", ports)
        self.outcome = label(
            "" if ports else "No port was found. Plug the board in and press F5.", wrap=True
        )
        self._busy = QProgressBar(maximum=0)
        self._busy.hide()
        self.write = button("Write", self._write, "primary")
        self.write.setEnabled(bool(ports))
        self._worker = Worker(self, self._fail)
        buttons = row(button("Close", self.reject), STRETCH, self.write)
        self.setLayout(
            column(
                label(_ABOUT, wrap=True),
                self.port,
                self._busy,
                self.outcome,
                STRETCH,
                buttons,
                margin=18,
            )
        )

    def _write(self) -> None:
        port = self.port.value
        self._instrument.set_output(False)
        self._instrument.close()  # The engine may be holding that port.
        self.write.setEnabled(False)
        self._busy.show()
        self.outcome.setText("")
        self._worker.start(
            lambda _: flash(port), lambda _: self._end("✓ Written and read back.", "good")
        )

    def _fail(self, error: EmgbenchError) -> None:
        self._end(str(error), "bad")

    def _end(self, text: str, tone: str) -> None:
        self._busy.hide()
        self.write.setEnabled(True)
        self.outcome.setText(text)
        set_tone(self.outcome, tone)
        self._instrument.connect_devices()

    def reject(self) -> None:
        if not self._worker.is_busy:  # Stopping halfway would leave the board with broken firmware.
            super().reject()
