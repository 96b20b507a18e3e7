"""A forearm with a flexor and an extensor at known places, under electrodes of unequal gain."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np

from emgbench.analysis.arrangement import Arrangement
from emgbench.analysis.block_filter import Filter
from emgbench.analysis.filters import band_pass, noise_gain
from emgbench.analysis.site_quality import Flaw
from emgbench.arrays import Floats
from emgbench.control.sensing import Signals
from emgbench.control.source import SignalSource
from emgbench.parameters import Parameter, Settings

CROSSTALK = Parameter("Crosstalk", "%", 1, 90, 12)
CO_CONTRACTION = Parameter("Co-contraction", "%", 0, 100, 10)
_FULL_EFFORT_V, _NOISE_V, _HUM_V = 200e-6, 2e-6, 400e-6
_FLEXOR_AT, _EXTENSOR_AT = 0.25, 0.625  # As shares of the way round, or along.
_REACH = 0.14
_PLACES = 4  # Along each side, for two electrodes that are moved.


class LimbSettings(Settings, frozen=True):
    crosstalk_percent: Annotated[float, CROSSTALK] = CROSSTALK.default
    co_contraction_percent: Annotated[float, CO_CONTRACTION] = CO_CONTRACTION.default
    flaw: Flaw | None = None
    """Given to the first electrode."""


class SimulatedLimb(SignalSource):
    name = "Simulated arm"
    is_simulated = True
    gain = 1.0

    def __init__(self, arrangement: Arrangement, count: int, seed: int = 0) -> None:
        self.settings = LimbSettings()
        self.placement = 1
        self._is_moved = arrangement == Arrangement.PAIRS
        self._nearness = _nearness(arrangement, 2 * _PLACES if self._is_moved else count)
        self.sensors = [f"Site {n + 1}" for n in range(2 if self._is_moved else count)]
        self._random = np.random.default_rng(seed)
        self._gains = self._random.uniform(0.5, 2.0, len(self.sensors))
        band = band_pass(20, 400, self.rate_hz, order=4)
        self._band, self._band_gain = Filter(band), noise_gain(band)
        self._efforts: Floats = np.zeros(2)
        self._position = 0

    @property
    def best_sites(self) -> tuple[int, int]:
        """Where the flexor and the extensor really lie."""
        flexor, extensor = (int(site) + 1 for site in self._nearness.argmax(axis=1))
        return flexor, extensor

    def move(self, efforts: Sequence[float]) -> None:
        self._efforts = np.array(efforts)

    def read(self, seconds: float) -> Signals:
        count, settings = self._due(seconds), self.settings
        first = 2 * ((self.placement - 1) % _PLACES) if self._is_moved else 0
        nearness = self._nearness[:, first : first + len(self.sensors)]
        pickup = nearness + (1 - nearness) * settings.crosstalk_percent / 100
        efforts = self._efforts + self._efforts[::-1] * settings.co_contraction_percent / 100
        white = self._random.standard_normal((count, 2 + len(self.sensors)))
        noises = self._band.process(white) / self._band_gain
        volts = (noises[:, :2] * efforts * _FULL_EFFORT_V) @ pickup + noises[:, 2:] * _NOISE_V
        times_s = (self._position + np.arange(count)) / self.rate_hz
        self._position += count
        volts[:, 0] = _flawed(volts[:, 0], settings.flaw, times_s)
        return Signals(raw=volts * self._gains)


def _nearness(arrangement: Arrangement, count: int) -> Floats:
    """How strongly each site hears the flexor, and in a second row the extensor."""
    nearness = np.zeros((2, count))
    for muscle, sites in enumerate(arrangement.candidates(count)):
        place = (_FLEXOR_AT, _EXTENSOR_AT)[muscle]
        if arrangement == Arrangement.PAIRS:
            place = _EXTENSOR_AT  # Both are best in one placement, as only placements are ranked.
        distance = abs(np.arange(len(sites)) - int(place * len(sites))) / len(sites)
        if arrangement == Arrangement.RING:
            distance = np.minimum(distance, 1 - distance)
        nearness[muscle, np.array(sites) - 1] = 1 / (1 + (distance / _REACH) ** 2) ** 2
    return nearness


def _flawed(volts: Floats, flaw: Flaw | None, times_s: Floats) -> Floats:
    match flaw:
        case Flaw.DEAD:
            return np.zeros_like(volts)
        case Flaw.CLIPPED:
            return np.clip(20 * volts, -2 * _FULL_EFFORT_V, 2 * _FULL_EFFORT_V)
        case Flaw.HUM:
            return np.asarray(volts + _HUM_V * np.sin(2 * np.pi * 50 * times_s))
    return volts
