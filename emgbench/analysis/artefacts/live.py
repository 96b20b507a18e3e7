"""Screening a stream: what is wrong with each channel now, and its muscle without delay."""

from dataclasses import dataclass, field

import numpy as np

from emgbench.analysis.artefacts.bands import bridged
from emgbench.analysis.artefacts.baseline import Baseline
from emgbench.analysis.artefacts.kinds import Artefact, ArtefactKind, between, gravest
from emgbench.analysis.artefacts.screening import SLOWEST_RAW_HZ, screen
from emgbench.analysis.artefacts.separation import EMG_FROM_HZ
from emgbench.analysis.block_filter import Filter
from emgbench.analysis.filters import butterworth
from emgbench.arrays import Floats

KEPT_S = 6.0
_EVERY_S = 0.125  # One channel is screened at a time, so many channels cost no more than two.
_FAST_ENOUGH_HZ = 1300  # A faster stream is thinned, so that a screening fits in a frame.
_NOW_S, _MOSTLY, _OF_A_SURGE = 0.6, 0.6, 0.25
_FITTED_S, _MOST_LINES = 0.3, 8
_ABOVE_THE_HEART_HZ = 45.0


@dataclass
class Findings:
    """Of one channel. Times count from the start of the stream."""

    artefacts: list[Artefact] = field(default_factory=list)
    now: ArtefactKind | None = None
    hides_muscle: bool = False
    """Whether what the channel gives now must not be taken for muscle."""
    until_s: float = 0.0
    """Later samples have not been screened yet."""
    lines_hz: tuple[float, ...] = ()
    baseline: Baseline | None = None
    has_heartbeat: bool = False


class LiveScreen:
    def __init__(self, rate_hz: float, channels: int, *, is_raw: bool) -> None:
        self.rate_hz, self.is_raw = rate_hz, is_raw and rate_hz >= SLOWEST_RAW_HZ
        self.findings = [Findings() for _ in range(channels)]
        self.samples: Floats = np.zeros((0, channels))
        """The last few seconds, as they came."""
        self.seconds = 0.0
        self._offsets = np.zeros(channels)
        self._turn, self._due_s, self._blocks_since = 0, 1.0, 0
        cuts_hz = (EMG_FROM_HZ, _ABOVE_THE_HEART_HZ) if self.is_raw else ()
        self._high_passes = [Filter(butterworth("highpass", hz, rate_hz, 4)) for hz in cuts_hz]

    def take(self, block: Floats) -> Floats:
        """Returns the block without drift, hum or most of a heartbeat. Gaps stay NaN."""
        if not len(block):
            return block
        is_first = not len(self.samples)
        kept = max(round(KEPT_S * self.rate_hz), len(block))
        self.samples = np.concatenate([self.samples, block])[-kept:]
        self.seconds += len(block) / self.rate_hz
        self._blocks_since += 1
        if not self.is_raw:
            return block
        fitted = self.samples[-len(block) - round(_FITTED_S * self.rate_hz) :]
        columns = zip(fitted.T, self.findings, strict=True)
        quiet = np.transpose([self._without_hum(c, f.lines_hz)[-len(block) :] for c, f in columns])
        # Through a long gap the filters are fed the last offset, so that its end is no step.
        quiet = np.where(np.isfinite(fitted).any(axis=0), quiet, self._offsets)
        self._offsets = quiet.mean(axis=0)
        for each in self._high_passes if is_first else ():
            each.settle_at(quiet[0])
        usual, above_the_heart = (each.process(quiet) for each in self._high_passes)
        emg = np.where([each.has_heartbeat for each in self.findings], above_the_heart, usual)
        return np.where(np.isfinite(block), emg, np.nan)

    def look(self, every_blocks: int = 1) -> None:
        """Screen the next channel, if it is time to, and that many blocks have come since."""
        if self.seconds < self._due_s or self._blocks_since < every_blocks:
            return
        self._blocks_since = 0
        channel, self._due_s = self._turn, self.seconds + _EVERY_S
        self._turn = (channel + 1) % len(self.findings)
        before, samples = self.findings[channel], self.samples[:, channel]
        merged = max(1, int(self.rate_hz // _FAST_ENOUGH_HZ))
        samples = samples[len(samples) % merged :].reshape(-1, merged).mean(axis=1)
        rate_hz = self.rate_hz / merged
        found = screen(samples, rate_hz, is_raw=self.is_raw, at_rest=before.baseline)
        start_s = self.seconds - len(samples) / rate_hz
        artefacts = [each.later_by(start_s) for each in found.artefacts]
        now = gravest(between(artefacts, self.seconds - _NOW_S, self.seconds))
        is_doubtful = np.isnan(found.emg) | found.is_under_hum
        # Hum that has just begun leaks past the live filter, well before it fills the moment.
        least = _OF_A_SURGE if now == ArtefactKind.HUM else _MOSTLY
        is_left_out = is_doubtful[-round(_NOW_S * rate_hz) :].mean() > least
        self.findings[channel] = Findings(
            artefacts, now,
            now in {ArtefactKind.LIFT_OFF, ArtefactKind.PHONE} or bool(now and is_left_out),
            self.seconds, found.lines_hz[:_MOST_LINES], found.baseline,
            before.has_heartbeat or any(a.kind == ArtefactKind.HEARTBEAT for a in artefacts),
        )  # fmt: skip

    def _without_hum(self, samples: Floats, lines_hz: tuple[float, ...]) -> Floats:
        is_known = np.isfinite(samples)
        if lines_hz and is_known.sum() > 4 * (len(lines_hz) + 1):
            times_s = np.arange(len(samples)) / self.rate_hz
            angles = 2 * np.pi * np.outer(times_s, lines_hz)
            basis = np.column_stack([np.sin(angles), np.cos(angles), times_s**0, times_s])
            weights = np.linalg.lstsq(basis[is_known], samples[is_known], rcond=1e-3)[0]
            samples = samples - basis[:, :-2] @ weights[:-2]
        return bridged(samples, is_known, self.rate_hz)
