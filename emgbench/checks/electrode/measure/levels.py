"""Output against input level: the gain, the non-linearity and the maximum output."""

import dataclasses
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import scipy

from emgbench.arrays import Floats
from emgbench.checks.electrode.measure.ranging import WORKING_SHARE
from emgbench.checks.electrode.measure.tone_meter import ToneMeter
from emgbench.checks.figures import WORKING_V
from emgbench.checks.tones import PROBE_HZ, Tone

_DRIVES = np.array([0.13, 0.27, 0.45, 0.7, 1.0, 1.5, 2.3])  # Times the working drive.
_LOUDER = 3.0
_MOST_STEPS_UP = 4
_HUM_CREST = 1.5  # The peak of hum with its harmonics, against that of a sine of the same RMS.


@dataclass(frozen=True)
class Levels:
    drives_v_rms: Floats
    answers_v: Floats
    """`drives_v_rms` and `answers_v` both start at 0, which is rest."""
    is_raw: bool
    error_v: float
    top_v: float
    """The highest output, above rest."""
    clean_v: float
    """The answer at which the output would meet its nearer rail."""
    tops_out: bool
    """False if the rig reached its own limit first."""
    holds_peaks: bool
    hum_v_rms: float = 0.0
    noise_v_rms: float = 0.0
    """The hum and noise that reached the detector beside the tone, referred to the input."""

    @classmethod
    def measure(cls, meter: ToneMeter) -> Self:
        limit_v, is_raw = meter.driver.limit_v_rms, meter.step.is_raw
        drives_v = _DRIVES * min(meter.step.drive_v_rms, limit_v / _DRIVES[-1])
        windows = 3 if meter.error_v > 0.004 * meter.step.answer_v and not meter.unsteady else 1
        answers_v = meter.answers_v([Tone(PROBE_HZ, v) for v in drives_v], windows=windows)
        drive_v, top_v, bottom_v, tops_out = drives_v[-1], 0.0, 0.0, False
        last_v = answers_v[-1] * (math.sqrt(2) if is_raw else 1.0)
        for _ in range(_MOST_STEPS_UP):
            louder = min(_LOUDER, limit_v / drive_v)
            drive_v *= louder
            bottom_v, top_v = meter.extremes_v(Tone(PROBE_HZ, drive_v))
            top_v = max(top_v, 1e-9)
            tops_out = louder > 1.5 and top_v < last_v * (1 + 0.04 * (louder - 1))
            last_v = top_v
            if tops_out or louder < _LOUDER:
                break
        # An output that rests on its rail can only swing one way.
        nearer_v = max(min(top_v, -bottom_v), 0.1 * max(top_v, -bottom_v))
        clean_v = nearer_v / math.sqrt(2) if is_raw else top_v
        answers_v = answers_v if is_raw else np.minimum(answers_v, top_v)
        points = np.r_[0, drives_v], np.r_[0, answers_v]
        return cls(*points, is_raw, meter.error_v, top_v, clean_v, tops_out, meter.step.holds_peaks)

    def beside(self, hum_v_rms: float, noise_v_rms: float) -> Self:
        return dataclasses.replace(self, hum_v_rms=hum_v_rms, noise_v_rms=noise_v_rms)

    @property
    def working_v(self) -> float:
        return min(WORKING_V["raw" if self.is_raw else "envelope"], WORKING_SHARE * self.clean_v)

    @property
    def working_v_rms(self) -> float:
        return max(float(self.drive_for(self.working_v)), self.drives_v_rms[1])

    @property
    def inputs_v_rms(self) -> Floats:
        return self.beside_tone(self.drives_v_rms, math.hypot(self.hum_v_rms, self.noise_v_rms))

    def beside_tone(self, drives_v_rms: Floats | float, other_v_rms: float) -> Floats:
        """The combined level: most detectors add powers, and a peak detector adds amplitudes."""
        add = np.add if self.holds_peaks else np.hypot
        return np.asarray(add(drives_v_rms, other_v_rms))

    @cached_property
    def _line(self) -> tuple[float, float]:
        """The slope and intercept of the steepest chord, after allowing for measurement error.

        A dead zone spoils the curve at the bottom, and clipping at the top.
        """
        inputs_v, answers_v = self.inputs_v_rms, self.answers_v
        clear = np.flatnonzero(answers_v > (0.0 if self.is_raw else 0.18) * self.working_v)
        if not self.is_raw and answers_v[1] < self.faintest_v and len(clear) > 3:
            clear = clear[answers_v[clear] > 0.3 * self.working_v]  # A gate may still be opening.
        if len(clear) < 2:
            clear = np.arange(len(answers_v))

        def surely(pair: tuple[int, int]) -> float:
            rise_v = answers_v[pair[1]] - answers_v[pair[0]]
            doubt_v = 2.2 * self.error_v + 0.008 * answers_v[pair[1]]
            return float((rise_v - doubt_v) / (inputs_v[pair[1]] - inputs_v[pair[0]]))

        candidates = [0, *clear] if self.is_raw else clear.tolist()
        low, high = max(itertools.combinations(sorted(set(candidates)), 2), key=surely)
        gain = max(
            float((answers_v[high] - answers_v[low]) / (inputs_v[high] - inputs_v[low])), 1e-9
        )
        return gain, float(answers_v[low] - gain * inputs_v[low])

    @property
    def gain(self) -> float:
        return self._line[0]

    @property
    def nonlinearity_percent(self) -> float:
        """The worst departure from the line up to 60 % of the range, as a share of the range."""
        line_v = self._line[1] + self.gain * self.inputs_v_rms
        judged = (line_v > 0.1 * self.clean_v) & (line_v < 0.6 * self.clean_v)
        return 100 * float(np.abs(self.answers_v - line_v)[judged].max(initial=0.0)) / self.clean_v

    @property
    def hum_lift_v(self) -> float:
        """How much of the rest level is the room's hum, rectified.

        It is overestimated by any dead zone that the hum has crossed, which cannot be measured.
        """
        floor_v = float(self.inputs_v_rms[0])
        # A mean detector adds a tone to hum in power only once the tone is well the larger.
        drive_v = max(1.8 * floor_v, self.drives_v_rms[1])
        curve = scipy.interpolate.PchipInterpolator(self.inputs_v_rms, self.answers_v)
        input_v = min(float(self.beside_tone(drive_v, floor_v)), self.inputs_v_rms[-1])
        slope = min(max(float(curve(input_v)), 0.0) / (input_v - floor_v), 1.4 * self.gain)
        crest = _HUM_CREST if self.holds_peaks else 1.0
        return crest * slope * (floor_v - self.noise_v_rms)

    @property
    def faintest_v(self) -> float:
        """The smallest output that can be told from noise."""
        return max(4 * self.error_v, (0.003 if self.is_raw else 0.025) * self.working_v)

    @cached_property
    def _rising(self) -> tuple[Floats, Floats]:
        """The strictly rising part of the curve, as answers and their drives."""
        drives_v, answers_v = self.drives_v_rms, np.maximum.accumulate(self.answers_v)
        heard = np.flatnonzero(answers_v > self.faintest_v)
        if len(heard) < 2:
            return np.array([0.0, 1.0]), np.array([0.0, 1 / self.gain])
        first, second = heard[:2]
        slope = (answers_v[second] - answers_v[first]) / (drives_v[second] - drives_v[first])
        knee_v = drives_v[first] - answers_v[first] / max(slope, 1e-9)
        knee_v = min(max(knee_v, drives_v[first - 1] if first > 1 else 0.0), 0.99 * drives_v[first])
        rises = np.diff(answers_v[first - 1 :]) > 0.1 * self.gain * np.diff(drives_v[first - 1 :])
        kept = first + np.flatnonzero(np.r_[True, rises[1:]])
        return np.r_[0, answers_v[kept]], np.r_[knee_v, drives_v[kept]]

    @cached_property
    def _inverse(self) -> Callable[[Floats], Floats]:
        inverse: Callable[[Floats], Floats] = scipy.interpolate.PchipInterpolator(*self._rising)
        return inverse

    def drive_for(self, answers_v: Floats | float) -> Floats:
        """The drive at the probe frequency that gives each answer: this undoes any curvature."""
        known_v, _ = self._rising
        wanted_v = np.maximum(np.asarray(answers_v, dtype=np.float64), 0.0)
        inside_v = np.minimum(wanted_v, known_v[-1])
        return np.asarray(self._inverse(inside_v) + (wanted_v - inside_v) / self.gain)

    def heard_drive_for(self, answers_v: Floats) -> Floats:
        """As `drive_for`, but 0 for an answer too faint to tell from none."""
        return np.where(answers_v > self.faintest_v, self.drive_for(answers_v), 0.0)

    @property
    def faintest_v_rms(self) -> float:
        return float(self.drive_for(self.faintest_v))
