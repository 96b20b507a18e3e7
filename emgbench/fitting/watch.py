"""Each sensor as it is now: its level, its peak and its contact."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from itertools import compress

import numpy as np

from emgbench.analysis.artefacts.kinds import Artefact, ArtefactKind
from emgbench.analysis.artefacts.live import KEPT_S, Findings, LiveScreen
from emgbench.analysis.decimate import decimate
from emgbench.analysis.kind import clipped_share
from emgbench.arrays import Floats
from emgbench.control.sensing import Signals
from emgbench.control.source import SignalSource

_MOMENT_S, _PARTS = 0.3, 3
_PEAK_HELD_S = 10.0
_FRAMES_A_SCREENING = 4  # At least. A display that falls behind must not be slowed further.
_MEAN_PER_RMS = 0.8  # Of rectified Gaussian noise.
_SCRIPT = ((0.0, 0.0), (0.0, 1.0), (0.0, 0.0), (1.0, 0.0))
_SCRIPT_STEP_S = 1.5


class Contact(Enum):
    """What is known of a contact that shows no artefact."""

    CHECKING = auto()
    GOOD = auto()
    HIDDEN = auto()
    """An envelope does not show it."""
    NO_SIGNAL = auto()
    CLIPPED = auto()


@dataclass(frozen=True)
class SensorState:
    level: float | None
    """In the source's unit. None while it is not known to be muscle."""
    peak: float | None
    contact: Contact | ArtefactKind
    artefacts: list[Artefact]
    """Their times count back from now."""


def _spoilt_spans_s(artefact: Artefact, found: Findings) -> list[tuple[float, float]]:
    """Steady hum is removed, but it leaks past the live filter as it comes and goes."""
    start_s, end_s = artefact.start_s, artefact.end_s
    if artefact.kind in {ArtefactKind.LIFT_OFF, ArtefactKind.PHONE}:
        return [(start_s, end_s)]
    if artefact.kind != ArtefactKind.HUM:
        return []
    is_seen = [
        start_s > max(0.0, found.until_s - KEPT_S) + _MOMENT_S,
        end_s < found.until_s - _MOMENT_S,
    ]
    return [(at_s - _MOMENT_S, at_s + _MOMENT_S) for at_s in compress((start_s, end_s), is_seen)]


class Watch:
    """Follows some of a source's sensors. Only a watch that is looked at screens them."""

    def __init__(self, source: SignalSource, sensors: Sequence[int]) -> None:
        self.source, self.sensors = source, list(sensors)
        self.screen = LiveScreen(source.rate_hz, len(sensors), is_raw=source.is_raw)
        self.traces: Floats = np.zeros((0, len(sensors)))
        """The last few seconds, without drift or hum."""
        self._envelopes: Floats | None = None
        self._history: list[tuple[float, Floats]] = []
        self._scripted_s = 0.0
        self._first_screened_s: dict[int, float] = {}
        self._contacts: dict[int, tuple[float, Contact]] = {}

    def take(self, signals: Signals) -> Signals:
        """Returns the watched sensors' signals, with what can be removed at once removed."""
        signals = signals.of(self.sensors)
        cleaned = self.screen.take(signals.samples)
        self.traces = np.concatenate([self.traces, cleaned])[-round(KEPT_S * self.source.rate_hz) :]
        if signals.envelope is not None and len(signals.envelope):
            self._envelopes = signals.envelope[-1]
        return signals if signals.raw is None else Signals(cleaned, signals.envelope)

    def follow(self, seconds: float) -> None:
        """Read the source, where nothing else does. A simulated person moves in turn."""
        self._scripted_s += seconds
        self.source.move(_SCRIPT[int(self._scripted_s / _SCRIPT_STEP_S) % len(_SCRIPT)])
        self.take(self.source.read(seconds))

    def trace(self, sensor: int, bins: int) -> tuple[Floats, Floats]:
        """For a screen: times up to 0, and values."""
        rate_hz, samples = self.source.rate_hz, self.traces[:, sensor]
        per_bin = max(1, round(KEPT_S * rate_hz / bins))
        # Bins stay on the same samples from frame to frame, or the trace would shimmer.
        first = (len(samples) - round(self.screen.seconds * rate_hz)) % per_bin
        times_s, values = decimate(samples[first:], rate_hz, per_bin)
        return times_s + (first - len(samples)) / rate_hz, values

    def outputs(self) -> list[float]:
        """What each electrode gives the arm now: its envelope, or a raw signal's mean size."""
        outputs = _MEAN_PER_RMS * self._levels() if self._envelopes is None else self._envelopes
        return [float(each) for each in np.nan_to_num(outputs)]

    def forget_peaks(self) -> None:
        self._history.clear()

    def states(self) -> list[SensorState]:
        self.screen.look(_FRAMES_A_SCREENING)
        now_s, levels = self.screen.seconds, self._levels()
        levels[[found.hides_muscle for found in self.screen.findings]] = np.nan
        self._history = [each for each in self._history if each[0] > now_s - _PEAK_HELD_S]
        self._history.append((now_s, levels))
        states = []
        for n, found in enumerate(self.screen.findings):
            contact = found.now or self._contact(n)
            is_silent = contact == Contact.NO_SIGNAL
            artefacts = [each.later_by(-now_s) for each in found.artefacts]
            peak = None if is_silent else self._peak(n)  # This may strike out the present level.
            is_known = not (is_silent or contact == Contact.CHECKING or np.isnan(levels[n]))
            states.append(
                SensorState(float(levels[n]) if is_known else None, peak, contact, artefacts)
            )
        return states

    def _levels(self) -> Floats:
        """The middle one of three parts, so that a beat or a click does not show."""
        is_raw, levels = self.source.is_raw, []
        recent = self.traces[-max(_PARTS, round(_MOMENT_S * self.source.rate_hz)) :]
        for part in np.array_split(recent, _PARTS):
            count = np.isfinite(part).sum(axis=0)
            means = np.nansum(part**2 if is_raw else part, axis=0) / np.where(count, count, np.nan)
            levels.append(np.sqrt(means) if is_raw else abs(means))
        ordered = np.sort(levels, axis=0)  # NaN sorts last.
        return np.asarray(
            np.where(np.isnan(ordered[_PARTS // 2]), ordered[0], ordered[_PARTS // 2])
        )

    def _peak(self, sensor: int) -> float | None:
        """Only levels that have been screened count, so an artefact cannot set the peak."""
        found = self.screen.findings[sensor]
        times_s = np.array([time_s for time_s, _ in self._history])
        levels = np.array([levels[sensor] for _, levels in self._history])
        for each in found.artefacts:
            for start_s, end_s in _spoilt_spans_s(each, found):
                is_within = (times_s > start_s) & (times_s < end_s + 2 * _MOMENT_S)
                for row in np.flatnonzero(is_within):
                    self._history[row][1][sensor] = levels[row] = np.nan
        # Until a sensor's first screening, its hum is not known and so not removed.
        self._first_screened_s[sensor] = self._first_screened_s.get(sensor) or found.until_s
        is_screened = times_s > self._first_screened_s[sensor] + 2 * _MOMENT_S
        counts = np.isfinite(levels) & is_screened & (times_s <= found.until_s - _MOMENT_S)
        return float(levels[counts].max()) if counts.any() else None

    def _contact(self, sensor: int) -> Contact:
        until_s = self.screen.findings[sensor].until_s
        if self._contacts.get(sensor, (None,))[0] != until_s:
            self._contacts[sensor] = (
                until_s,
                self._judge_contact(sensor) if until_s else Contact.CHECKING,
            )
        return self._contacts[sensor][1]

    def _judge_contact(self, sensor: int) -> Contact:
        last_second = self.screen.samples[-self.source.rate_hz :, sensor]
        known = last_second[np.isfinite(last_second)]
        if not self.source.is_raw:
            return Contact.HIDDEN
        if not (len(known) and np.ptp(known)):
            return Contact.NO_SIGNAL
        return Contact.CLIPPED if clipped_share(known) > 0.01 else Contact.GOOD
