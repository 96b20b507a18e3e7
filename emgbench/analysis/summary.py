"""Everything that is measured on one recorded channel, a block at a time."""

import itertools
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import soxr

from emgbench.analysis import mobd
from emgbench.analysis.artefacts.kinds import Artefact, ArtefactKind, kinds_of, seconds_of
from emgbench.analysis.artefacts.screening import SLOWEST_RAW_HZ, screen
from emgbench.analysis.artefacts.wording import NAMES, REMEDIES
from emgbench.analysis.contractions import Activity, Contraction, find_activity
from emgbench.analysis.envelope_contractions import find_in_envelope
from emgbench.analysis.fatigue import Trend, fit_trend
from emgbench.analysis.kind import Kind, clipped_share, is_flat
from emgbench.analysis.spectrum import HIGH_HZ, Spectrum, frame_length, frame_spectra
from emgbench.arrays import Flags, Floats
from emgbench.units import counted

_BLOCK = 1 << 19
_MOST_COLUMNS = 1500
_STEADY_SHARE = 0.98
_PASSING = ArtefactKind.LIFT_OFF, ArtefactKind.PHONE
_POINT_S, _SHORTEST_SCREENED_S = 1.0, 0.5
_PAD_S = 0.2  # Padding for resampling. A signal shorter than this is not searched for EMG.
_FLAT = "It is flat: there is no signal in it. Check the sensor and its lead."


@dataclass(frozen=True)
class Summary:
    count: int
    """The number of samples, not counting gaps."""
    rms: float
    spectrum: Spectrum | None
    spectrogram: Floats
    """Power density up to `HIGH_HZ`, with a row for each equal stretch of time."""
    activity: Activity
    medians: tuple[Floats, Floats]
    """Times and median frequencies, within the contractions."""
    trend: Trend | None
    kind: Kind = Kind.RAW
    flaws: tuple[str, ...] = ()
    artefacts: Sequence[Artefact] = ()

    @property
    def cautions(self) -> list[str]:
        hum_hz = self.spectrum and self.spectrum.hum_hz
        said = {
            f"{hum_hz} Hz hum dominates, so the median says little about the muscle.": hum_hz,
            "No rest was found, so the trend is over all of it.": self.trend
            and not self.activity.contractions,
        }
        places = Counter(each.kind for each in self.artefacts)
        found = [
            f"It has {NAMES[kind]()}, in {counted(places[kind], 'place')}. {REMEDIES[kind]()}"
            for kind in kinds_of(self.artefacts)
            if kind != ArtefactKind.LOST  # The reader has said so.
        ]
        return [*self.flaws, *found, *(sentence for sentence, applies in said.items() if applies)]


def summarise(
    samples: Floats,
    rate_hz: float,
    progress: Callable[[float], None] = lambda _: None,
    kind: Kind = Kind.RAW,
) -> Summary:
    count = sum(int(np.isfinite(block).sum()) for block in _blocks(samples))
    mean = sum(float(np.nansum(block, dtype=np.float64)) for block in _blocks(samples)) / count
    power = sum(
        float(np.nansum(np.square(block.astype(np.float64) - mean))) for block in _blocks(samples)
    )
    rms, flaws = (power / count) ** 0.5, _flaws(samples, kind)
    muscle, artefacts = samples, list[Artefact]()
    if kind != Kind.OTHER and _FLAT not in flaws:
        muscle, artefacts = _screened(samples, rate_hz, kind, lambda share: progress(0.5 * share))
    if kind == Kind.ENVELOPE or _FLAT in flaws:  # Neither has a meaningful spectrum.
        found = find_in_envelope(muscle[: 0 if _FLAT in flaws else None], rate_hz)
        nothing = np.zeros(0)
        return Summary(
            count, rms, None, np.zeros((0, 0)), found, (nothing, nothing), None, kind, flaws,
            artefacts,
        )  # fmt: skip
    spectrum, spectrogram = _spectra(samples, rate_hz, lambda share: progress(0.5 + 0.15 * share))
    has_emg = rate_hz >= SLOWEST_RAW_HZ and power > 0 and len(samples) >= _PAD_S * rate_hz
    has_emg &= kind == Kind.RAW
    centre = mean if muscle is samples else 0.0
    slow, is_gap = _at_1_khz(muscle if has_emg else samples[:0], rate_hz, centre)
    progress(0.7)
    activity = find_activity(slow, is_gap, _mains_line_hz(slow))
    progress(0.8)
    spans = activity.contractions
    is_undisturbed = has_emg and not _is_disturbed(artefacts, len(samples) / rate_hz)
    if not spans and spectrum and is_undisturbed and not _is_flat(spectrum):
        # Treat it as one contraction with no rest.
        spans = [Contraction(0.0, len(samples) / rate_hz)]
    medians = _medians(muscle, rate_hz, spans)
    trend = fit_trend(*medians)
    trend = trend and trend.over(spans[0].start_s, spans[-1].end_s)
    return Summary(
        count, rms, spectrum, spectrogram, activity, medians, trend, kind, flaws, artefacts
    )


def _screened(
    samples: Floats, rate_hz: float, kind: Kind, progress: Callable[[float], None]
) -> tuple[Floats, list[Artefact]]:
    """The samples in which to look for contractions, and the artefacts."""
    if len(samples) < _SHORTEST_SCREENED_S * rate_hz:
        return samples, []
    found = screen(samples, rate_hz, is_raw=kind == Kind.RAW, progress=progress)
    found.emg[found.is_under_hum] = np.nan
    # The search for contractions sees through gaps, beats and spikes by itself.
    is_misleading = seconds_of(found.artefacts, ArtefactKind.HUM, *_PASSING)
    return found.emg if is_misleading else samples, found.artefacts


def _is_disturbed(artefacts: Sequence[Artefact], seconds: float) -> bool:
    hum_s = seconds_of(artefacts, ArtefactKind.HUM)
    return 0 < hum_s < _STEADY_SHARE * seconds or seconds_of(artefacts, *_PASSING) > 0


def _flaws(samples: Floats, kind: Kind) -> tuple[str, ...]:
    if is_flat(samples):
        return (_FLAT,)
    if kind == Kind.ENVELOPE:  # An envelope may rest at zero, which is not clipping.
        samples = samples[samples > np.nanmin(samples)]
    if kind != Kind.OTHER and (share := clipped_share(samples)):
        return (f"It is clipped: {100 * share:.2g} % of it sits on a rail. Turn the gain down.",)
    return ()


def spectrum_of(samples: Floats, rate_hz: float) -> Spectrum | None:
    return _spectra(samples, rate_hz, lambda _: None, columns=1)[0]


def _blocks(samples: Floats) -> Iterator[Floats]:
    return (samples[start : start + _BLOCK] for start in range(0, len(samples), _BLOCK))


def _spectra(
    samples: Floats, rate_hz: float, progress: Callable[[float], None], columns: int = _MOST_COLUMNS
) -> tuple[Spectrum | None, Floats]:
    length = frame_length(rate_hz)
    hop = length // 2
    frames = (len(samples) - length) // hop + 1
    if frames < 1 or rate_hz < 25:
        return None, np.zeros((0, 0))
    frequencies_hz = np.fft.rfftfreq(length, 1 / rate_hz)
    frequencies_hz = frequencies_hz[frequencies_hz <= 1.05 * HIGH_HZ]
    sums = np.zeros((min(frames, columns), len(frequencies_hz)))
    counts = np.zeros(len(sums))
    at_once = max(1, _BLOCK // length)
    for first in range(0, frames, at_once):
        part = samples[first * hop : (first + at_once - 1) * hop + length]
        densities = frame_spectra(part, rate_hz, length)[:, : len(frequencies_hz)]
        is_whole = np.isfinite(densities[:, 0])
        places = (first + np.flatnonzero(is_whole)) * len(sums) // frames
        np.add.at(sums, places, densities[is_whole])
        np.add.at(counts, places, 1)
        progress(first / frames)
    spectrum = Spectrum(frequencies_hz, sums.sum(axis=0) / counts.sum()) if counts.any() else None
    return spectrum, sums / np.maximum(counts, 1)[:, np.newaxis]


def _at_1_khz(samples: Floats, rate_hz: float, mean: float) -> tuple[Floats, Flags]:
    """The signal at 1 kHz, and where its gaps are. Gaps are interpolated to avoid ringing."""
    if len(samples) == 0:
        return samples, np.zeros(0, bool)
    resampler = soxr.ResampleStream(rate_hz, mobd.RATE_HZ, 1, dtype="float64")
    # Padded because the resampler starts from zero, so an offset would make a step at each end.
    pad = round(_PAD_S * rate_hz)
    pieces, last = [], None
    for block in _blocks(samples):
        is_known, centred = np.isfinite(block), block.astype(np.float64) - mean
        if not is_known.all():
            known = np.flatnonzero(is_known)
            centred = (
                np.interp(np.arange(len(block)), known, centred[known])
                if len(known)
                else np.full(len(block), last or 0.0)
            )
        pieces.append(
            resampler.resample_chunk(np.pad(centred, (pad if last is None else 0, 0), "edge"))
        )
        last = float(centred[-1])
    pieces.append(resampler.resample_chunk(np.full(pad, last), last=True))
    skip, count = round(pad * mobd.RATE_HZ / rate_hz), int(len(samples) * mobd.RATE_HZ / rate_hz)
    places = (np.arange(count) * (rate_hz / mobd.RATE_HZ)).astype(int)
    return np.concatenate(pieces)[skip : skip + count], np.isnan(samples[places])


def _mains_line_hz(slow: Floats) -> int | None:
    """The mains frequency, if a line there stands clear of its neighbours."""
    seconds = min(len(slow) // mobd.RATE_HZ, 60)
    if seconds < 2:
        return None
    frames = slow[: seconds * mobd.RATE_HZ].reshape(seconds, -1) * np.hanning(mobd.RATE_HZ)
    power = np.quantile(np.abs(np.fft.rfft(frames)) ** 2, 0.3, axis=0)
    heights = {hz: power[hz] / (np.median(power[hz - 9 : hz + 10]) or np.inf) for hz in (50, 60)}
    mains_hz = max(heights, key=heights.__getitem__)
    return mains_hz if heights[mains_hz] > 20 else None


def _is_flat(spectrum: Spectrum) -> bool:
    """Whether the spectrum is flat, which means amplifier noise rather than EMG."""
    density = spectrum.density[2:-1]
    return len(density) < 4 or bool(np.quantile(density, 0.1) > 0.5 * np.quantile(density, 0.9))


def _medians(samples: Floats, rate_hz: float, spans: list[Contraction]) -> tuple[Floats, Floats]:
    points = []
    for span in spans:
        pieces = max(1, round((span.end_s - span.start_s) / _POINT_S))
        bounds_s = np.linspace(span.start_s, span.end_s, pieces + 1)
        for start_s, end_s in itertools.pairwise(bounds_s):
            spectrum = spectrum_of(
                samples[round(start_s * rate_hz) : round(end_s * rate_hz)], rate_hz
            )
            if spectrum and (median_hz := spectrum.median_hz):
                points.append(((start_s + end_s) / 2, median_hz))
    times_s, medians_hz = np.reshape(points, (-1, 2)).T
    return times_s, medians_hz
