"""The tracking exercise: follow a target hand, and be scored on how well."""

import msgspec
import numpy as np

from emgbench.arrays import Floats
from emgbench.control.hand import HALF_OPEN
from emgbench.control.settings import RATE_HZ
from emgbench.errors import BadInputError
from emgbench.storage.ranges import Duration

TASK = 2
"""The task's version. Scores of different versions are not comparable."""
LENGTH_S = 90
_LEAD_IN_S, _EASE_IN_S = 3, 1.5
# As wide as a hand can follow: chance correlation falls with bandwidth × duration.
_BAND_HZ = (0.12, 0.55)
_SPREAD = 0.16
_LONGEST_LAG_S = 1.5
_LAG_SHOWS_FROM = 0.5  # Below this correlation, the best-fitting lag is meaningless.


class Score(msgspec.Struct, frozen=True):
    correlation: float
    rms_error: float
    """As a share of the hand's whole travel."""
    lag_s: Duration | None

    def __post_init__(self) -> None:
        if not (abs(self.correlation) <= 1 and 0 <= self.rms_error <= 1):
            raise BadInputError("its correlation or its error is out of range")

    def describe(self) -> str:
        lag = "" if self.lag_s is None else f", {self.lag_s:.2f} s behind"
        return f"Off by {100 * self.rms_error:.0f} % of the travel{lag}."


def score(target: Floats, followed: Floats) -> Score:
    lags = range(0, round(_LONGEST_LAG_S * RATE_HZ), 2)
    fits = [_correlation(target[: len(target) - lag], followed[lag:]) for lag in lags]
    lag_s = lags[int(np.argmax(fits))] / RATE_HZ if max(fits) > _LAG_SHOWS_FROM else None
    return Score(fits[0], float(np.sqrt(np.mean((target - followed) ** 2))), lag_s)


def _correlation(first: Floats, second: Floats) -> float:
    """0 if the hand stayed still, where the correlation would be undefined."""
    return float(np.corrcoef(first, second)[0, 1]) if np.ptp(second) > 1e-6 else 0.0


class Tracking:
    def __init__(self, seed: int | None = None, length_s: float = LENGTH_S) -> None:
        """Each run is new unless seeded, so that it cannot be learnt by heart."""
        random, count = np.random.default_rng(seed), round(length_s * RATE_HZ)
        frequencies_hz = np.fft.rfftfreq(count, 1 / RATE_HZ)
        is_used = (frequencies_hz >= _BAND_HZ[0]) & (frequencies_hz <= _BAND_HZ[1])
        swing = np.fft.irfft(is_used * np.exp(2j * np.pi * random.random(len(is_used))), count)
        swing *= np.minimum(np.arange(count) / (_EASE_IN_S * RATE_HZ), 1) * _SPREAD / swing.std()
        self.targets = HALF_OPEN + 0.45 * np.tanh(swing / 0.45)
        self._followed: list[float] = []
        self._step = -_LEAD_IN_S * RATE_HZ

    @property
    def target(self) -> float:
        return float(self.targets[min(max(self._step, 0), len(self.targets) - 1)])

    @property
    def has_begun(self) -> bool:
        return self._step >= 0

    @property
    def is_done(self) -> bool:
        return self._step >= len(self.targets)

    @property
    def seconds_left(self) -> int:
        """The countdown to the start, and after that to the end."""
        return -((self._step - len(self.targets) * self.has_begun) // RATE_HZ)

    def step(self, closure: float) -> None:
        if self.has_begun and not self.is_done:
            self._followed.append(closure)
        self._step += 1

    def score(self) -> Score:
        return score(self.targets, np.array(self._followed))
