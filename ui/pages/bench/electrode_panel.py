"""The electrode: which one it is, its gains while it is simulated, and its thresholds."""

from functools import partial

from PySide6.QtWidgets import QCheckBox

from emgbench.parameters import parameters_of
from emgbench.profiles.profile import HIGH_LEVEL, ON_LEVEL, Gains

from ...controls.fault_button import FaultButton
from ...controls.profile_picker import ProfilePicker
from ...services.instrument import Instrument
from ...services.user_files import UserFiles
from ...widgets.advanced import Advanced
from ...widgets.basic import Card, label, row
from ...widgets.knob import Knob

_GAINS = {"input": "Input gain", "notch": "Notch gain", "envelope": "Low-pass gain"}


class ElectrodePanel(Card):
    def __init__(self, instrument: Instrument, user_files: UserFiles) -> None:
        super().__init__()
        self._instrument = instrument
        self.profile = ProfilePicker(instrument, user_files)
        self.faults = FaultButton(instrument)
        self.compensate = QCheckBox("Compensate fatigue: lower the gain as the median falls")
        self.compensate.clicked.connect(
            lambda on: instrument.adjust("electrode", compensates_fatigue=on)
        )
        self.gains = {
            stage: Knob(parameters_of(Gains)[stage], caption) for stage, caption in _GAINS.items()
        }
        self.levels = {"on_v": Knob(ON_LEVEL, "ON"), "high_v": Knob(HIGH_LEVEL, "HIGH")}
        for stage, knob in self.gains.items():
            knob.snap = partial(self._nearest_gain, stage)
            knob.turned.connect(partial(self._turn_gain, stage))
        for field, knob in self.levels.items():
            knob.turned.connect(partial(self._turn_level, field))
        knobs = row(*self.gains.values(), *self.levels.values(), spacing=0)
        self.advanced = Advanced(knobs, self.compensate, about="gains and thresholds")
        self.fill(
            row(label("Electrode", "title"), (self.profile, 1), self.faults),
            self.advanced,
            spacing=3,
        )
        instrument.setup_changed.connect(self._refresh)
        self._refresh()

    def _nearest_gain(self, stage: str, gain: float) -> float:
        profile = self._instrument.plan.profile
        stepped: float = getattr(profile.gains.but(**{stage: gain}).on_steps(), stage)
        return stepped if profile.stepped_gains else gain

    def _turn_gain(self, stage: str, gain: float) -> None:
        gains = self._instrument.plan.profile.gains.but(**{stage: gain})
        self._instrument.adjust("electrode", gains=gains)

    def _turn_level(self, field: str, level_v: float) -> None:
        self._instrument.adjust("electrode", **{field: level_v})

    def _refresh(self) -> None:
        profile, base = self._instrument.plan.profile, self._instrument.plan.base_profile
        simulated = not self._instrument.setup.rig.input.is_hardware
        self.compensate.setChecked(self._instrument.setup.electrode.compensates_fatigue)
        self.compensate.setVisible(simulated)
        for stage, knob in self.gains.items():
            knob.default = getattr(base.gains, stage)
            knob.set_value(getattr(profile.gains, stage))
            knob.setEnabled(simulated and (stage != "envelope" or profile.output == "envelope"))
        for field, knob in self.levels.items():
            knob.default = getattr(base, field)
            knob.set_value(getattr(profile, field))
