"""The guide from a two-output sound card to a finished arm's test."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDialog, QFormLayout, QWidget

from emgbench.checks.prosthesis.figures import SensorKind
from emgbench.devices.kit import for_a_finished_arm
from emgbench.devices.settings import Backend
from emgbench.reports.arm_wiring import ARM_STEPS, arm_wiring_svg

from ..services.instrument import Instrument
from ..services.user_files import UserFiles
from ..widgets.basic import STRETCH, button, column, label, row
from ..widgets.choices import Segments
from ..widgets.picture import Picture
from .connect_forms import KitDevicePicker

_READ_BY = {SensorKind.SOUND: Backend.SOUNDCARD, SensorKind.CURRENT: Backend.TEXT}


class ArmGuide(QDialog):
    wired = Signal(object)
    """Carries how the motor is sensed."""

    def __init__(self, parent: QWidget, instrument: Instrument, user_files: UserFiles) -> None:
        super().__init__(parent)
        self.setWindowTitle("Connect a finished arm")
        self.resize(940, 660)
        self._instrument = instrument
        self.sensor = Segments(
            "Sense the motor by", {SensorKind.SOUND: "Its sound", SensorKind.CURRENT: "Its current"}
        )
        self.output, self.input = (KitDevicePicker(instrument, s) for s in ("output", "input"))
        self.next = button("It is wired", self._apply, "primary")
        picture, form = Picture("The wiring"), QFormLayout()
        picture.show_drawing(arm_wiring_svg)
        for choice in (self.output, self.sensor, self.input):
            form.addRow(choice.accessibleName(), choice)
            choice.chosen.connect(self._refresh)
        steps = label("\n".join(f"•  {step}" for step in ARM_STEPS), wrap=True)
        again = button("Look again", instrument.connect_devices)
        sketch = button(
            "Save the current sketch…", partial(user_files.save_sketch, "print_current")
        )
        buttons = row(button("Close", self.reject), again, sketch, STRETCH, self.next)
        heading = label("A finished arm on a sound card's two outputs", "headline")
        self.setLayout(column(heading, (picture, 1), steps, form, buttons, spacing=12, margin=16))
        instrument.state_changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        self.output.offer(Backend.SOUNDCARD)
        self.input.offer(_READ_BY[self.sensor.value])
        self.next.setEnabled(bool(self.output.device and self.input.device))

    def _apply(self) -> None:
        setup = self._instrument.setup
        if (output := self.output.device) and (input_ := self.input.device):
            self._instrument.change(setup.but(rig=for_a_finished_arm(setup.rig, output, input_)))
            self.accept()
            self.wired.emit(self.sensor.value)
