"""The strip that is on every page: page tabs, device pickers and the output switch."""

from PySide6.QtWidgets import QFrame

from ..controls.device_picker import DevicePicker
from ..services.instrument import Instrument
from ..services.records import Records
from ..widgets.basic import STRETCH, button, holding, label, row, styled
from ..widgets.choices import Segments
from ..widgets.reflow import Reflow
from .record_button import RecordButton


class TopBar(QFrame):
    def __init__(self, instrument: Instrument, records: Records, pages: list[str]) -> None:
        super().__init__()
        styled(self, "bar")
        self._instrument = instrument
        self.tabs = Segments("Page", {name: name for name in pages}, look="tab")
        self.output_picker = DevicePicker(instrument, "output")
        self.input_picker = DevicePicker(instrument, "input")
        self.recorder = RecordButton(instrument, records)
        self.power = button(
            "OUTPUT", self._toggle, "power", "Ctrl+Space switches it; Esc always mutes"
        )
        self.power.setCheckable(True)
        self.power.ensurePolished()
        # Keeps the bar's height while the output switch is hidden.
        self.recorder.setMinimumHeight(self.power.sizeHint().height())
        self.sensors_picker = DevicePicker(instrument, "input", reads_person=True)
        self._bench = holding(
            row(label("Out", "muted"), self.output_picker, label("In", "muted"), self.input_picker)
        )
        self._sensors = holding(row(label("Sensors", "muted"), self.sensors_picker))
        self._drives_output = True
        devices = row(STRETCH, self._bench, self._sensors, self.recorder, self.power, spacing=14)
        layout = row(Reflow(row(self.tabs, STRETCH), devices, spacing=2))
        layout.setContentsMargins(8, 2, 10, 6)
        self.setLayout(layout)
        instrument.state_changed.connect(self._refresh)
        self._refresh()

    def show_devices(self, *, drives_output: bool) -> None:
        self._drives_output = drives_output
        self._refresh()

    def _toggle(self) -> None:
        self._instrument.set_output(not self._instrument.output.is_on)

    def _refresh(self) -> None:
        output = self._instrument.output
        self._bench.setVisible(self._drives_output)
        self._sensors.setVisible(not self._drives_output)
        # A real output that is on must never be out of sight.
        self.power.setVisible(self._drives_output or (output.is_on and output.is_hardware))
        self.power.setChecked(self._instrument.output.is_on)
        off = "○ LOCKED OFF" if self._instrument.output.is_locked else "○ OUTPUT OFF"
        self.power.setText("● OUTPUT ON" if self._instrument.output.is_on else off)
