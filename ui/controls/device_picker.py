"""Chooses the output or the input."""

from enum import Enum

from PySide6.QtWidgets import QInputDialog

from emgbench.devices.settings import Backend, DeviceChoice

from ..services.instrument import Instrument
from ..widgets.choices import Picker


class _Errand(Enum):
    OTHER_PORT = "Board on another port…"
    OTHER_SKETCH = "Printed numbers on another port…"
    RESCAN = "Look for devices again"


class DevicePicker(Picker[DeviceChoice | _Errand]):
    def __init__(self, instrument: Instrument, side: str, *, reads_person: bool = False) -> None:
        """With `reads_person`, the simulated electrode is listed as "None"."""
        super().__init__("Sensors" if reads_person else f"{side.capitalize()} device")
        self._renamed = {DeviceChoice(): "None"} if reads_person else {}
        self._instrument, self._side = instrument, side
        self.limit_width(15)
        self.chosen.connect(self._choose)
        instrument.setup_changed.connect(self._refresh)
        instrument.state_changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        rig = self._instrument.setup.rig
        current: DeviceChoice = getattr(rig, self._side)
        options = self._instrument.inventory.choices(self._side) | self._renamed
        for choice in (rig.output, rig.input):
            if choice.backend == Backend.SERIAL:
                options.setdefault(choice, f"Board: {choice.name}")
        state = "printed numbers" if current.backend == Backend.TEXT else "not found"
        options.setdefault(current, f"{current.name} ({state})")
        errands = [e for e in _Errand if e != _Errand.OTHER_SKETCH or self._side == "input"]
        self.set_options(dict([*options.items(), *((errand, errand.value) for errand in errands)]))
        self.set_value(current)

    def _choose(self, choice: DeviceChoice | _Errand) -> None:
        if choice is _Errand.RESCAN:
            self._instrument.connect_devices()
        elif isinstance(choice, _Errand):
            port, is_given = QInputDialog.getText(self, "emgbench", "Its port, such as COM7:")
            if is_given and port.strip():
                backend = Backend.SERIAL if choice is _Errand.OTHER_PORT else Backend.TEXT
                self._choose(DeviceChoice(backend, port.strip()))
        else:
            self._instrument.adjust("rig", **{self._side: choice})
        self._refresh()
