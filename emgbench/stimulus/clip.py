"""A recorded signal as a source."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self, TypeAlias

import numpy as np
import soxr

from emgbench.arrays import Floats
from emgbench.errors import BadInputError
from emgbench.stimulus.settings import RecordingChoice
from emgbench.stimulus.signals import Chunked, Signal, ease

_SEAM_S = 0.005
_CHUNK_S = 0.25
# Faster clips are downsampled first, so that their RMS is that of what the output can play.
_HIGHEST_RATE_HZ = 4000.0


@dataclass(frozen=True)
class Clip:
    """Samples of unit RMS, faded at both ends to loop cleanly, and their original RMS if known."""

    samples: Floats
    rate_hz: float
    v_rms: float | None

    @classmethod
    def prepare(cls, samples: Floats, rate_hz: float, volts_per_unit: float | None) -> Self:
        present = np.isfinite(samples)
        if len(samples) < 4 * _SEAM_S * rate_hz or present.sum() < 4:
            raise BadInputError("The recording is too short to play: it needs 20 ms or more.")
        if np.ptp(samples[present]) == 0:
            raise BadInputError("This channel of the recording is flat. Choose another.")
        centred = np.where(present, samples - samples[present].mean(dtype=np.float64), 0.0)
        if rate_hz > _HIGHEST_RATE_HZ:
            centred, rate_hz = soxr.resample(centred, rate_hz, _HIGHEST_RATE_HZ), _HIGHEST_RATE_HZ
        seam = ease(np.linspace(0.0, 1.0, max(2, round(_SEAM_S * rate_hz))))
        centred[: len(seam)] *= seam
        centred[-len(seam) :] *= seam[::-1]
        rms = float(np.sqrt(np.mean(centred**2))) or 1.0
        v_rms = None if volts_per_unit is None else rms * volts_per_unit
        return cls((centred / rms).astype(np.float32), rate_hz, v_rms)

    def looped(self, rate_hz: float) -> Signal:
        resampler = soxr.ResampleStream(self.rate_hz, rate_hz, 1, dtype="float32")
        offsets = np.arange(max(1, round(_CHUNK_S * self.rate_hz)))
        position = 0

        def produce() -> Floats:
            nonlocal position
            chunk = self.samples[(position + offsets) % len(self.samples)]
            position += len(offsets)
            return np.asarray(resampler.resample_chunk(chunk), dtype=np.float64)

        return Chunked(produce)


Clips: TypeAlias = Mapping[RecordingChoice, Clip]
