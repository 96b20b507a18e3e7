"""One recorded channel, analysed and prepared for plotting at any zoom."""

from collections.abc import Callable

import numpy as np

from emgbench.analysis.artefacts.kinds import ArtefactKind
from emgbench.analysis.contractions import ENVELOPE_RATE_HZ
from emgbench.analysis.decimate import decimate
from emgbench.analysis.kind import Kind
from emgbench.analysis.mobd import Trigger, TriggerTiming
from emgbench.analysis.spectrum import Spectrum
from emgbench.analysis.summary import spectrum_of, summarise
from emgbench.arrays import Floats

_OVERVIEW_BIN = 256
_TRIGGER_BLOCK = 50_000
_LONGEST_SELECTION_S = 120.0
_SPECTROGRAM_RANGE_DB = 45.0
_BRIDGED_S = 0.2  # The envelope is smooth enough to cross a shorter gap.


class Study:
    def __init__(
        self,
        samples: Floats,
        rate_hz: float,
        progress: Callable[[float], None],
        kind: Kind = Kind.RAW,
    ) -> None:
        self._samples, self._rate_hz = samples, rate_hz
        self.seconds = len(samples) / rate_hz
        self.summary = summarise(samples, rate_hz, progress, kind)
        self._overview = decimate(samples, rate_hz, _OVERVIEW_BIN)[1]
        self._envelope = self.summary.activity.envelope.copy()
        for each in self.summary.artefacts:
            if each.kind == ArtefactKind.LOST and each.end_s - each.start_s > _BRIDGED_S:
                first, last = (round(s * ENVELOPE_RATE_HZ) for s in (each.start_s, each.end_s))
                self._envelope[first:last] = np.nan
        self.low, self.high = float(np.nanmin(samples)), float(np.nanmax(samples))
        self.centre = float(np.nanmedian(samples[:: max(1, len(samples) // 100_000)]))

    def trace(self, start_s: float, end_s: float, bins: int) -> tuple[Floats, Floats]:
        if (end_s - start_s) * self._rate_hz > 2 * _OVERVIEW_BIN * bins:
            return _part(self._overview, 2 * self._rate_hz / _OVERVIEW_BIN, start_s, end_s, bins)
        return _part(self._samples, self._rate_hz, start_s, end_s, bins)

    def envelope(self, start_s: float, end_s: float, bins: int) -> tuple[Floats, Floats]:
        """The envelope, offset by the trace's median so that the two can share an axis."""
        times_s, values = _part(self._envelope, ENVELOPE_RATE_HZ, start_s, end_s, bins)
        return times_s, self.centre + values

    def spectrum_between(self, start_s: float, end_s: float) -> Spectrum | None:
        if self.summary.spectrum is None:
            return None
        end_s = min(end_s, start_s + _LONGEST_SELECTION_S)
        part = self._samples[max(0, round(start_s * self._rate_hz)) : round(end_s * self._rate_hz)]
        return spectrum_of(part, self._rate_hz)

    def spectrogram_shades(self) -> Floats:
        """The spectrogram in decibels, scaled to run from 0 to 1."""
        density = self.summary.spectrogram
        top = float(np.quantile(density, 0.999)) if density.size else 0.0
        decibels = 10 * np.log10(np.maximum(density / (top or 1.0), 1e-12))
        return np.asarray(np.clip(1 + decibels / _SPECTROGRAM_RANGE_DB, 0, 1))

    def first_and_last_effort(self) -> list[tuple[float, float]]:
        """The first and last contraction: default selections for comparing fresh with tired."""
        found = self.summary.activity.contractions
        if len(found) > 1:
            return [(each.start_s, each.end_s) for each in (found[0], found[-1])]
        start_s, end_s = (found[0].start_s, found[0].end_s) if found else (0.0, self.seconds)
        part_s = 0.2 * (end_s - start_s)
        return [(start_s, start_s + part_s), (end_s - part_s, end_s)]

    def pulses(self, timing: TriggerTiming, progress: Callable[[float], None]) -> list[list[float]]:
        trigger, cleaned = Trigger(timing), self.summary.activity.cleaned
        for start in range(0, len(cleaned), _TRIGGER_BLOCK):
            trigger.feed(cleaned[start : start + _TRIGGER_BLOCK])
            progress(start / len(cleaned))
        return list(trigger.pulses)


def _part(
    samples: Floats, rate_hz: float, start_s: float, end_s: float, bins: int
) -> tuple[Floats, Floats]:
    first = max(0, int(start_s * rate_hz))
    part = samples[first : int(end_s * rate_hz) + 2]
    times_s, values = decimate(part, rate_hz, len(part) // bins)
    return times_s + first / rate_hz, values
