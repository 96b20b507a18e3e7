"""The Signals step: where this visit's signals come from, chosen once for all the others."""

from PySide6.QtWidgets import QWidget

from emgbench.control.source import SignalSource
from emgbench.fitting.levels import RecentLevels
from emgbench.fitting.visit import Visit
from emgbench.simulation.patient import PracticePatient

from ...controls.gain_field import GainField
from ...controls.sensor_pickers import SensorPickers
from ...controls.source_panel import SourcePanel
from ...dialogs.recording_dialog import RecordingOpener
from ...services.instrument import Instrument
from ...services.user_files import UserFiles
from ...widgets.basic import STRETCH, Card, button, column, holding, label, row, show_only
from ...widgets.steps import Instructions, StepsCard
from .live_bars import LiveBars
from .physiology_panel import PhysiologyPanel
from .step_view import PANEL_PX, StepView

_INSTRUCTIONS = Instructions(
    "Where do today's signals come from?",
    (
        "Put the sensors on the limb, and choose their device under Sensors, at the top.",
        "Choose Live, or a Recording that was made of this patient.",
        "Type the sensors' gain, to get microvolts. Every later step uses these choices.",
    ),
    "To try the steps with nothing plugged in, open the practice patient.",
)
_OTHER_GAIN = (
    "Today's earlier results were measured with another gain. If that one was typed by mistake, "
    "their µV are wrong."
)
_NO_VOLTS = (
    "This input's volts are not known, so a gain cannot give µV, and you get ratios. Use "
    "Devices ▸ Calibrate, or name the board in Device settings."
)
_NO_UNIT = "This file has no unit, so you get ratios. For µV, open it again and give its unit."
_SIMULATED = "The practice patient is simulated, and is the same person in every step."


class SignalsStep(StepView):
    def __init__(
        self, parent: QWidget, visit: Visit, instrument: Instrument, user_files: UserFiles
    ) -> None:
        super().__init__(parent, visit, instrument, user_files)
        self.sensors, self.gain = SensorPickers(("Extensor", "Flexor")), GainField()
        self.bars, self._levels = LiveBars(widest_px=110, is_centred=True), RecentLevels()
        self.source_panel: SourcePanel | None = None
        self._no_volts = label(look="muted", wrap=True)
        self._other_gain = Card(
            label(_OTHER_GAIN, tone="warning", wrap=True),
            button("Correct them", self._correct_gain),
        )
        self._instructions = StepsCard(_INSTRUCTIONS)
        self._live = Card(
            label("Each bar follows one sensor", "headline"),
            label("Ask for a movement, and see that the right one rises.", tone="muted"),
            (self.bars, 1),
        )
        if isinstance(visit.source, PracticePatient):
            about = Card(label(_SIMULATED, wrap=True), self.sensors, self.gain, self._no_volts)
            panel = holding(column(about, self._other_gain, PhysiologyPanel(visit.source), STRETCH))
        else:
            opener = RecordingOpener(self, instrument, user_files)
            self.source_panel = SourcePanel(instrument, "Patients", opener)
            panel = holding(
                column(
                    Card(self.source_panel, self.sensors, self.gain, self._no_volts),
                    self._other_gain,
                    STRETCH,
                )
            )
        panel.setFixedWidth(PANEL_PX)
        self.lay_out(row(panel, (self._instructions, 1), (self._live, 1)))
        self.sensors.chosen.connect(self._choose_sensors)
        self.gain.edited.connect(self._take_gain)
        if self.source_panel:
            self.source_panel.chosen.connect(self._use)
            self.source_panel.renew()

    def refresh(self) -> None:
        visit, source = self.visit, self.visit.source
        self.sensors.show_sensors(source, visit.sensors)
        self.sensors.setVisible(source is not None)
        self.gain.setVisible(bool(source and source.unit_v and not source.gain))
        self._no_volts.setText(_NO_VOLTS if visit.is_live else _NO_UNIT)
        self._no_volts.setVisible(bool(source and not source.unit_v))
        self._other_gain.setVisible(bool(visit.measured_with_another_gain()))
        if not self.gain.field.isModified():
            self.gain.field.set_value(visit.gain)
        show_only(self._live if source else self._instructions, (self._live, self._instructions))

    def advance(self, seconds: float) -> None:
        if source := self.visit.source:
            self.bars.show_forces(self._levels.follow(source, seconds), first_site=1)
            self.instrument.animates(self)

    def stop(self) -> None:
        self._take_gain()

    def _use(self, source: SignalSource | None) -> None:
        with self.instrument.reporting():
            if self.visit.use(source):
                self.instrument.warn("The signals have changed, so the test has stopped.")
        self.bars.reset()
        self.visit_changed.emit()

    def _choose_sensors(self) -> None:
        self.visit.choose_sensors(self.sensors.sensors)
        self.visit_changed.emit()

    def _correct_gain(self) -> None:
        with self.records.saving():
            self.visit.correct_gain()

    def _take_gain(self) -> None:
        field = self.gain.field
        if not field.isModified():
            return
        field.setModified(False)
        if field.problem:
            self.instrument.warn(field.problem)
        with self.records.saving():
            self.visit.set_gain(field.value)
            if self.visit.measured_with_another_gain():
                self.instrument.warn(f"{_OTHER_GAIN} They can be corrected under Signals.")
