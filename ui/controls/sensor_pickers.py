"""Which of a source's sensors reads each of two muscles."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFormLayout, QWidget

from emgbench.control.source import SignalSource

from ..widgets.choices import Picker


class SensorPickers(QWidget):
    chosen = Signal()

    def __init__(self, muscles: tuple[str, str]) -> None:
        super().__init__()
        self.pickers: list[Picker[int]] = [Picker(f"{name} sensor") for name in muscles]
        form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        for picker in self.pickers:
            picker.limit_width(10)
            picker.chosen.connect(self.chosen)
            form.addRow(picker.accessibleName(), picker)

    @property
    def sensors(self) -> tuple[int, ...]:
        return tuple(picker.value for picker in self.pickers if picker.currentIndex() >= 0)

    def show_sensors(self, source: SignalSource | None, sensors: tuple[int, ...]) -> None:
        for muscle, picker in enumerate(self.pickers):
            picker.set_options(dict(enumerate(source.sensors if source else [])))
            picker.set_value(sensors[muscle] if muscle < len(sensors) else None)
