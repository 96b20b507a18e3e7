"""A person whose raw EMG follows a script. It shares no code with the product's stimulus."""

import functools

import numpy as np
import scipy.signal

from emgbench.control.source import SignalSource
from emgbench.fitting.training import Training
from tests.rigs.artefacts import ADDED


@functools.cache
def _noise(seed, rate_hz):
    white = np.random.default_rng(seed).standard_normal((100 * rate_hz, 2))
    band = scipy.signal.butter(2, [20, 450], "bandpass", fs=rate_hz, output="sos")
    return np.ascontiguousarray(scipy.signal.sosfilt(band, white, axis=0))


class Person(SignalSource):
    name = "Scripted person"
    rate_hz = 2000

    def __init__(self, size_v=1e-4, resting=0.02, seed=0):
        self.sensors = ["Open", "Close"]
        self._noise = size_v * _noise(seed, self.rate_hz)
        self._resting, self._position, self._efforts = resting, 0, (0, 0)

    def move(self, efforts):
        self._efforts = efforts

    def turn_up(self, factor):
        self._noise = factor * self._noise

    def read(self, seconds):
        rows = np.arange(self._position, self._position + self._due(seconds))
        self._position += len(rows)
        size = np.hypot(self._efforts, self._resting)
        return self._signals(self._noise.take(rows, axis=0, mode="wrap") * size)


class Disturbed(Person):
    """With an artefact on one sensor, between two times."""

    def __init__(self, kind, sensor, span_s):
        super().__init__()
        random = np.random.default_rng(0)
        self._added = np.zeros((100 * self.rate_hz, 2))
        self._added[:, sensor] = ADDED[kind](len(self._added), self.rate_hz, *span_s, 1e-3, random)

    @property
    def seconds(self):
        return self._position / self.rate_hz

    def read(self, seconds):
        first = self._position
        return self._signals(super().read(seconds).raw + self._added[first : self._position])


def calibrated(settings, person=None):
    training = Training(person or Person(), settings)
    training.calibrate()
    while training.exercise:
        training.step(0.1)
    act(training, (0, 0, 1500))
    return training


def act(training, *script):
    """Each part is (open effort, close effort, milliseconds). Returns the closure after each."""
    closures = []
    for *efforts, ms in script:
        training.efforts = efforts
        training.step(ms / 1000)
        closures.append(training.hand.closure)
    return closures
