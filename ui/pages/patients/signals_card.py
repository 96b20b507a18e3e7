"""Where the myotest and the dials get their signals."""

from PySide6.QtCore import Signal

from emgbench.control.source import SignalSource
from emgbench.simulation.patient import PEOPLE, SimulatedPatient

from ...controls.source_panel import SourcePanel
from ...services.instrument import Instrument
from ...widgets.basic import Card, holding, row
from ...widgets.choices import Picker

_MUSCLES = ("Extensor", "Flexor")


class SignalsCard(Card):
    changed = Signal()

    def __init__(self, instrument: Instrument) -> None:
        super().__init__()
        self.source: SignalSource | None = None
        self.person = Picker("Simulated patient", {person: person.name for person in PEOPLE})
        self.source_panel = SourcePanel(
            instrument, "Fitting", lambda: SimulatedPatient(self.person.value)
        )
        self.pickers: list[Picker[int]] = [Picker(f"{name}'s sensor") for name in _MUSCLES]
        self._wiring = holding(row(*self.pickers))
        self.fill(self.source_panel, self.person, self._wiring)
        for picker in self.pickers:
            picker.limit_width(8)
            picker.chosen.connect(self.changed)
        self.person.chosen.connect(self.source_panel.renew)
        self.source_panel.chosen.connect(self._take_source)

    @property
    def sensors(self) -> list[int]:
        """For the extensor, which opens, and the flexor."""
        return [picker.value for picker in self.pickers if picker.currentIndex() >= 0]

    def _take_source(self, source: SignalSource | None) -> None:
        self.source, names = source, source.sensors if source else []
        for index, picker in enumerate(self.pickers):
            picker.set_options({n: f"{_MUSCLES[index]}: {name}" for n, name in enumerate(names)})
            picker.set_value(index)
        self.person.setVisible(isinstance(source, SimulatedPatient))
        self._wiring.setVisible(bool(source) and not isinstance(source, SimulatedPatient))
        self.changed.emit()
