"""Chooses the output or the input."""

from dataclasses import dataclass

from PySide6.QtWidgets import QInputDialog

from emgbench.devices.cards import Direction
from emgbench.devices.registry import driver_of, serving
from emgbench.devices.settings import Backend, DeviceChoice

from ..services.instrument import Instrument
from ..widgets.choices import Picker


@dataclass(frozen=True)
class _OtherPort:
    backend: Backend


class DevicePicker(Picker[DeviceChoice | _OtherPort | None]):
    """The option None looks for devices again."""

    def __init__(
        self, instrument: Instrument, side: Direction, *, reads_person: bool = False
    ) -> None:
        """With `reads_person`, the simulated electrode is listed as "None"."""
        super().__init__("Sensors" if reads_person else f"{side.capitalize()} device")
        self._renamed = {DeviceChoice(): "None"} if reads_person else {}
        self._instrument = instrument
        self._side: Direction = side
        self.limit_width(15)
        self.chosen.connect(self._choose)
        instrument.setup_changed.connect(self._refresh)
        instrument.state_changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        rig = self._instrument.setup.rig
        current: DeviceChoice = getattr(rig, self._side)
        devices = self._instrument.inventory.choices(self._side) | self._renamed
        # A board whose port was typed for one side can serve the other too.
        boards = [choice for choice in (rig.output, rig.input) if driver_of(choice).needs_link]
        for choice in (*boards, current):
            devices.setdefault(choice, driver_of(choice).label_unlisted(choice))
        other_ports = [
            (_OtherPort(driver.backend), f"{driver.title} on another port…")
            for driver in serving(self._side)
            if driver.is_named_by_port
        ]
        self.set_options(dict([*devices.items(), *other_ports, (None, "Look for devices again")]))
        self.set_value(current)

    def _choose(self, choice: DeviceChoice | _OtherPort | None) -> None:
        instrument = self._instrument
        is_retried = instrument.has_failed and choice == getattr(instrument.setup.rig, self._side)
        if choice is None or is_retried:
            instrument.connect_devices()
        elif isinstance(choice, _OtherPort):
            port, is_given = QInputDialog.getText(self, "emgbench", "Its port, such as COM7:")
            if is_given and port.strip():
                self._choose(DeviceChoice(choice.backend, port.strip()))
        else:
            instrument.adjust("rig", **{self._side: choice})
        self._refresh()
