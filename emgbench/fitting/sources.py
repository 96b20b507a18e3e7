"""Muscle signals from a live input, or from a recording."""

import numpy as np

from emgbench.analysis.kind import Kind
from emgbench.analysis.summary import summarise
from emgbench.control.sensing import Signals
from emgbench.control.source import SignalSource
from emgbench.devices.interface import InputInfo
from emgbench.engine.ring import Ring
from emgbench.errors import BadInputError
from emgbench.recordings.recording import Recording
from emgbench.units import volts_per_unit

_SLOWEST_HZ, _FASTEST_HZ = 25, 50_000


class LiveSource(SignalSource):
    def __init__(self, inputs_v: Ring, info: InputInfo, device: str, *, is_raw: bool) -> None:
        """`device` names it. `info.name` will not do: that changes with its rate and its scale."""
        self.name, self.is_raw, self.is_simulated = device or info.name, is_raw, info.simulated
        self.sensors = [f"Input {number + 1}" for number in range(info.channels)]
        self.unit_v = 1.0 if info.scale.doubt.is_known else None
        self._ring, self._position = inputs_v, inputs_v.written

    def read(self, seconds: float) -> Signals:
        rows, self._position = self._ring.read(self._position)
        return self._signals(np.nan_to_num(rows[:, : len(self.sensors)]).astype(np.float64))


class RecordedSource(SignalSource):
    """Loops a recording: the named channel, and the others that have its sample rate."""

    def __init__(self, recording: Recording, channel: str | None) -> None:
        rate_hz = recording.pick(channel).known_rate_hz()
        if not _SLOWEST_HZ <= rate_hz <= _FASTEST_HZ:
            raise BadInputError(
                f"{recording.name} was sampled at {rate_hz:g} Hz. A fitting takes "
                f"{_SLOWEST_HZ} to {_FASTEST_HZ} Hz."
            )
        # A person's recording also holds our stimulus, which must not pass for their muscle.
        self.is_simulated = recording.pick(channel).is_simulated
        channels = [
            each
            for each in recording.with_every_column().channels
            if each.rate_hz == rate_hz and (self.is_simulated or not each.is_simulated)
        ]
        self.name, self.rate_hz = recording.name, round(rate_hz)
        self.sensors = [each.name for each in channels]
        self.first_choice = self.sensors.index(recording.pick(channel).name)
        self.markers = recording.markers
        self.unit_v = volts_per_unit(recording.pick(channel).unit or "")
        self.is_raw = recording.pick(channel).kind != Kind.ENVELOPE
        self._channels = [each.samples for each in channels]
        self._centres = [float(np.nan_to_num(np.nanmean(samples))) for samples in self._channels]
        self._length = min(map(len, self._channels))
        self._true_rate_hz = rate_hz
        self._position = 0

    @property
    def seconds(self) -> float:
        return self._length / self._true_rate_hz

    def between(self, start_s: float, end_s: float) -> Signals:
        first, last = (round(time_s * self._true_rate_hz) for time_s in (start_s, end_s))
        return self._rows(np.arange(max(first, 0), min(last, self._length)))

    def contractions(self) -> list[tuple[float, float]]:
        """Each contraction's start and end in seconds, in the channel with the largest swing."""
        loudest = max(self._channels, key=lambda samples: float(np.nanstd(samples)))
        kind = Kind.RAW if self.is_raw else Kind.ENVELOPE
        found = summarise(loudest, self._true_rate_hz, kind=kind).activity.contractions
        return [(each.start_s, each.end_s) for each in found]

    def read(self, seconds: float) -> Signals:
        start = self._position
        self._position += self._due(seconds)
        return self._rows(np.arange(start, self._position) % self._length)

    def _rows(self, indices: "np.typing.NDArray[np.intp]") -> Signals:
        rows = np.column_stack([samples[indices] for samples in self._channels])
        return self._signals(np.where(np.isfinite(rows), rows, self._centres))
