"""A tone switched on and off: raw or envelope, the rig's delay, and the rise and fall."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import scipy

from emgbench.arrays import Floats
from emgbench.checks.electrode.measure.driver import LONGEST_DELAY_S, ElectrodeDriver
from emgbench.checks.electrode.measure.ranging import RAW_TONE_PER_SHIFT
from emgbench.checks.tones import (
    CYCLE_S,
    PROBE_HZ,
    Tone,
    in_blocks,
    render,
    samples_in,
    spread,
    tone_rms,
    whole_periods,
)
from emgbench.devices.interface import RATE_HZ
from emgbench.profiles.profile import OutputKind

_BLOCK = whole_periods(PROBE_HZ, 0.004)
_BLOCK_S = _BLOCK / RATE_HZ
_LEAD_S = 0.1
_FAINTEST_V = {True: 2e-3, False: 0.1}
"""The smallest response that counts, keyed by `is_raw`. Warm-up and a wandering supply move a dead
envelope by less."""
RISE_PER_LAG = 2.2
"""From 10 to 90 % takes this many time constants."""


@dataclass(frozen=True)
class Edge:
    """A step's progress from 0 to 1, at times from the moment that the drive changed."""

    times_s: Floats
    progress: Floats

    @cached_property
    def _smooth(self) -> Floats:
        return np.asarray(scipy.ndimage.median_filter(self.progress, 3))

    def reaches_s(self, share: float) -> float | None:
        """When it reaches `share`, from the time spent below it, since noise crosses it often."""
        smooth = self._smooth
        beyond = np.flatnonzero(smooth > (share + 1) / 2 if share > 0.5 else smooth > 0.7)
        end = beyond[0] + 1 if len(beyond) else len(smooth)
        if smooth[:end].max() < share:
            return None
        return float(np.interp(share, np.sort(smooth[:end]), self.times_s[:end]))

    @cached_property
    def duration_s(self) -> float | None:
        start_s, end_s = self.reaches_s(0.1), self.reaches_s(0.9)
        if start_s is None or end_s is None:
            return None
        # Cap the tail at a filter's longest, since hum near a noise gate can stretch it.
        return min(end_s - start_s, 3.3 * ((self.reaches_s(0.65) or end_s) - start_s))

    @cached_property
    def onset_s(self) -> float:
        tenth_s, half_s = self.reaches_s(0.1) or 0.0, self.reaches_s(0.5) or 0.0
        # Exact for a first-order filter. A steeper one starts sooner, which `seen_s` catches.
        traced_back_s = tenth_s - 0.18 * (half_s - tenth_s)
        seen_s = self.reaches_s(0.02) or 0.0
        return max(0.0, min(traced_back_s, max(seen_s, 2 * tenth_s - half_s)))

    def mean_between(self, start_s: float, end_s: float) -> float:
        return float(np.interp(np.linspace(start_s, end_s, 50), self.times_s, self.progress).mean())


@dataclass(frozen=True)
class StepResponse:
    drive_v_rms: float
    is_raw: bool
    answer_v: float
    """The tone's RMS (raw), or the rise above rest (envelope)."""
    rise: Edge
    fall: Edge
    steady_v: Floats
    """The output once it has settled."""
    after_v: Floats
    """The output from the end of the tone on."""

    @classmethod
    def measure(
        cls,
        driver: ElectrodeDriver,
        drive_v_rms: float,
        on_s: float,
        off_s: float,
        repeats: int = 1,
    ) -> Self | None:
        """None if nothing responds. `repeats` are combined to remove an unsteady unit's breaks."""
        lead, on, off = (samples_in(s) // _BLOCK * _BLOCK for s in (_LEAD_S, on_s, off_s))
        tones = [Tone(PROBE_HZ, level_v) for level_v in (0.0, drive_v_rms, 0.0)]
        # Each repeat rests a little longer, so that a regular break never hits the same moment.
        takes = [
            driver.play(render(tones, [lead, on, off + 397 * n]))[: lead + on + off]
            for n in range(repeats)
        ]
        late = slice(lead + on - min(on // 3, RATE_HZ), lead + on)
        tone_v, noise_v = (
            float(np.median(tone_rms(in_blocks(volts, samples_in(CYCLE_S)), PROBE_HZ)))
            for volts in (takes[0][late], takes[0][-samples_in(2 * CYCLE_S) :])
        )
        blocks = [in_blocks(take, _BLOCK) for take in takes]
        means_v = np.quantile([each.mean(axis=1) for each in blocks], 0.6, axis=0)
        late = slice(late.start // _BLOCK, late.stop // _BLOCK)
        end = slice(-samples_in(min(0.3, off_s / 4)) // _BLOCK, None)
        shift_v = float(np.median(means_v[late]) - np.median(means_v[end]))
        is_raw = tone_v - noise_v > RAW_TONE_PER_SHIFT * abs(shift_v)
        faintest_v = 4 * noise_v if is_raw else 3 * spread(means_v[late])
        if (tone_v if is_raw else shift_v) < max(
            faintest_v, _FAINTEST_V[is_raw], 3 * driver.rig.input.noise_v_rms
        ):
            return None

        track_v = means_v
        if is_raw:
            track_v = np.quantile([tone_rms(each, PROBE_HZ) for each in blocks], 0.6, axis=0)
        times_s = (np.arange(len(track_v)) + 0.5) * _BLOCK_S - lead / RATE_HZ
        top_v, end_v = float(np.median(track_v[late])), float(np.median(track_v[end]))
        answer_v = tone_v if is_raw else shift_v
        # On a long tone a settling rest level would pass for a slow rise.
        risen_v = float(
            np.median(track_v[(times_s > min(0.66 * on_s, 2.4)) & (times_s < min(on_s, 3.0))])
        )
        start_v = min(float(np.median(track_v[: lead // _BLOCK][-9:])), risen_v - answer_v / 2)
        rise = Edge(times_s[: late.stop], (track_v[: late.stop] - start_v) / (risen_v - start_v))
        fall = Edge(
            times_s[late.stop :] - on / RATE_HZ,
            (top_v - track_v[late.stop :]) / max(top_v - end_v, answer_v / 2),
        )
        settled = lead + samples_in(rise.onset_s + 0.3 + 3 * (rise.duration_s or 0.0))
        steady_v = takes[0][min(settled, lead + on * 2 // 3) : lead + on]
        return cls(drive_v_rms, is_raw, answer_v, rise, fall, steady_v, takes[0][lead + on :])

    @property
    def kind(self) -> OutputKind:
        return "raw" if self.is_raw else "envelope"

    @property
    def lag_s(self) -> float:
        return 0.0 if self.is_raw else (self.rise.duration_s or 0.0) / RISE_PER_LAG

    @property
    def slowest_s(self) -> float:
        """The longer of rise and fall."""
        fall_s = self.fall.duration_s
        slowest_s = max(
            self.lag_s * RISE_PER_LAG, self.fall.times_s[-1] if fall_s is None else fall_s
        )
        return 0.0 if self.is_raw else float(slowest_s)

    @property
    def holds_peaks(self) -> bool:
        """A peak detector rises at once, and falls slowly."""
        return not self.is_raw and (self.rise.duration_s or 0.0) < self.slowest_s / 4

    def find_delay(self, driver: ElectrodeDriver) -> None:
        """A gap changes the rig's delay, so this times the rising edge again."""
        find_delay, driver.find_delay = driver.find_delay, None
        # One block, so that after another gap the silence is repeated too.
        lead = samples_in(LONGEST_DELAY_S + 0.2 + 3 * self.slowest_s)
        length = samples_in(LONGEST_DELAY_S + 0.2 + self.slowest_s)
        tones = [Tone(PROBE_HZ, 0.0), Tone(PROBE_HZ, self.drive_v_rms)]
        blocks = in_blocks(driver.play(render(tones, [lead, length]))[lead:], _BLOCK)
        track_v = tone_rms(blocks, PROBE_HZ) if self.is_raw else blocks.mean(axis=1)
        rest_v = 0.0 if self.is_raw else min(track_v[:3].mean(), np.median(track_v[-50:]))
        edge = Edge((np.arange(len(track_v)) + 0.5) * _BLOCK_S, (track_v - rest_v) / self.answer_v)
        driver.delay_s, driver.find_delay = edge.onset_s, find_delay
