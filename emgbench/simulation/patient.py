"""A person to fit: two muscles of known strength, under electrodes whose dials can be turned."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from emgbench.analysis.filters import band_pass
from emgbench.arrays import Floats
from emgbench.control.sensing import Signals
from emgbench.control.source import SignalSource
from emgbench.parameters import Parameter
from emgbench.profiles.library import load_profile
from emgbench.simulation.electrode import ElectrodeModel
from emgbench.stimulus.noise import FilteredNoise

DIAL = Parameter("Gain dial", "", 1, 7, 3)
_MAINS_HZ, _HUM_V_RMS = 50, 1.5e-6


@dataclass(frozen=True)
class Person:
    """Levels are RMS volts: of the extensor, then of the flexor."""

    name: str
    active_v: tuple[float, float]
    antagonist_v: tuple[float, float]
    rest_v: tuple[float, float] = (2e-6, 3e-6)


PEOPLE = (
    Person("Two good muscles", (60e-6, 85e-6), (8e-6, 11e-6)),
    Person("Weak, but apart", (24e-6, 30e-6), (4e-6, 5e-6)),
    Person("Both work at once", (55e-6, 70e-6), (48e-6, 56e-6)),
    Person("One muscle", (3e-6, 65e-6), (3e-6, 5e-6)),
    Person("No usable muscle", (3e-6, 5e-6), (2e-6, 4e-6)),
)


class SimulatedPatient(SignalSource):
    """Its raw form is what a myotester would read at the skin; its envelope is the electrodes'."""

    name = "Simulated patient"
    is_simulated = True
    gain = 1.0

    def __init__(self, person: Person = PEOPLE[0]) -> None:
        self.person, self.sensors = person, ["Extensor", "Flexor"]
        self.profile = load_profile("clinical-50")
        band = band_pass(20, 400, self.rate_hz, order=4)
        self._noises = [FilteredNoise(band, np.random.default_rng(seed)) for seed in range(2)]
        self._electrodes = [
            ElectrodeModel(self.profile, self.rate_hz, _MAINS_HZ, n) for n in (0, 1)
        ]
        self._efforts: Floats = np.zeros(2)
        self._position = 0
        for muscle in range(2):
            self.turn_dial(muscle, DIAL.default)

    def turn_dial(self, muscle: int, dial: float) -> None:
        turned = self.profile.but(gains=self.profile.gains_at(dial))
        self._electrodes[muscle].configure(turned, _MAINS_HZ)

    def move(self, efforts: Sequence[float]) -> None:
        self._efforts = np.array(efforts)

    def read(self, seconds: float) -> Signals:
        count, person, efforts = self._due(seconds), self.person, self._efforts
        levels_v = [person.rest_v, efforts * person.active_v, efforts[::-1] * person.antagonist_v]
        noise = np.column_stack([each.render(0, count) for each in self._noises])
        turns = _MAINS_HZ / self.rate_hz * (self._position + np.arange(count))
        self._position += count
        hum_v = np.sqrt(2) * _HUM_V_RMS * np.sin(2 * np.pi * turns)
        skin_v = noise * np.array(levels_v).max(axis=0) + hum_v[:, np.newaxis]
        pairs = zip(self._electrodes, skin_v.T, strict=True)
        envelopes_v = [electrode.process(volts / 2, -volts / 2) for electrode, volts in pairs]
        return Signals(skin_v, np.column_stack(envelopes_v))
