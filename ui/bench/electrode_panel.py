"""The electrode: which one it is, its gains while it is simulated, and its thresholds."""

from functools import partial
from pathlib import Path

from emgbench.electrode.profile import HIGH_LEVEL, ON_LEVEL, ElectrodeSettings, Gains
from emgbench.files.profiles import built_in_profiles
from emgbench.parameters import parameters_of

from ..desk import Desk
from ..instrument import Instrument
from ..widgets.basic import Card, label, row
from ..widgets.choices import Picker
from ..widgets.knob import Knob

_FROM_FILE = None
_GAINS = {"input": "Input gain", "notch": "Notch gain", "envelope": "Low-pass gain"}


class ProfilePicker(Picker[str | None]):
    def __init__(self, instrument: Instrument, desk: Desk) -> None:
        super().__init__("Electrode profile")
        self._instrument, self._desk = instrument, desk
        self.limit_width(14)
        self.chosen.connect(self._choose)
        instrument.setup_changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        current, profile = self._instrument.setup.electrode.profile, self._instrument.plan.profile
        options: dict[str | None, str] = {key: p.name for key, p in built_in_profiles().items()}
        options.setdefault(current, f"{profile.name} ({Path(current).name})")
        self.set_options(options | {_FROM_FILE: "From a file…"})
        self.set_value(current)
        self.setToolTip(profile.source)

    def _choose(self, name: str | None) -> None:
        chosen = name or self._desk.ask_to_open("Open a profile", {"Electrode profile": ["toml"]})
        if chosen:
            with self._instrument.reporting():
                electrode = ElectrodeSettings(str(chosen))
                self._instrument.change(self._instrument.setup.but(electrode=electrode))
        self._refresh()


class ElectrodePanel(Card):
    def __init__(self, instrument: Instrument, desk: Desk) -> None:
        super().__init__()
        self._instrument = instrument
        self.profile = ProfilePicker(instrument, desk)
        self.gains = {
            stage: Knob(parameters_of(Gains)[stage], caption) for stage, caption in _GAINS.items()
        }
        self.levels = {"on_v": Knob(ON_LEVEL, "ON"), "high_v": Knob(HIGH_LEVEL, "HIGH")}
        for stage, knob in self.gains.items():
            knob.snap = partial(self._nearest_gain, stage)
            knob.turned.connect(partial(self._turn_gain, stage))
        for field, knob in self.levels.items():
            knob.turned.connect(partial(self._turn_level, field))
        self.fill(
            row(label("Electrode", "title"), (self.profile, 1)),
            row(*self.gains.values(), *self.levels.values(), spacing=0),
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
        for stage, knob in self.gains.items():
            knob.default = getattr(base.gains, stage)
            knob.set_value(getattr(profile.gains, stage))
            knob.setEnabled(simulated and (stage != "envelope" or profile.output == "envelope"))
        for field, knob in self.levels.items():
            knob.default = getattr(base, field)
            knob.set_value(getattr(profile, field))
