"""A recording in memory, whatever file it came from."""

import dataclasses
import functools
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import TypeAlias

import numpy as np

from emgbench.analysis.kind import Kind, kind_of
from emgbench.arrays import Floats
from emgbench.errors import BadInputError

MOST_BYTES = 4_000_000_000
MOST_CHANNELS = 1024
MOST_SAMPLES = 500_000_000
"""The limit over all channels: more than eight hours of four channels at 4 kHz."""
_USUAL_RATE_HZ = 100.0  # Assumed when classifying a channel whose rate is not known yet.
ProgressCallback: TypeAlias = Callable[[float], None]


class MissingRateError(BadInputError):
    """The file neither states nor implies its sampling rate, so the user must."""


@dataclass(frozen=True)
class Channel:
    name: str
    samples: Floats
    """As stored, in `unit`. NaN marks a gap."""
    rate_hz: float | None
    unit: str | None = None
    stated_kind: Kind | None = None
    """The kind that the user chose, which overrides the detected one."""
    is_simulated: bool = False
    """True for every channel of a simulated recording, and for our stimulus in any recording."""

    @functools.cached_property
    def kind(self) -> Kind:
        rate_hz = self.rate_hz or _USUAL_RATE_HZ
        return self.stated_kind or kind_of(self.samples, rate_hz, self.name, self.unit)

    def known_rate_hz(self) -> float:
        if self.rate_hz is None:
            raise MissingRateError("The file does not say how fast it was sampled.")
        return self.rate_hz


@dataclass(frozen=True)
class Marker:
    time_s: float
    text: str


@dataclass(frozen=True)
class Recording:
    name: str
    channels: list[Channel]
    markers: list[Marker] = field(default_factory=list)
    notes: dict[str, str] = field(default_factory=dict)
    """How it was made: the rig, its calibration, the settings."""
    warnings: list[str] = field(default_factory=list)
    empty_columns: dict[int, str] = field(default_factory=dict)
    """The name of each signal column that held no values, by its index among all signal columns."""
    first_rows: list[list[str]] = field(default_factory=list)
    """A text table's first rows as written, shown so that the user can pick the time column."""
    saved: datetime | None = None
    """When its file was last written."""
    is_simulated: bool = False
    """The signals were made by this program, not by a person. True exactly if all channels are."""

    def __post_init__(self) -> None:
        # Kept in step here, so that no copy with added or picked channels can lose the mark.
        if self.channels and all(channel.is_simulated for channel in self.channels):
            object.__setattr__(self, "is_simulated", True)
        elif self.is_simulated:
            marked = [dataclasses.replace(c, is_simulated=True) for c in self.channels]
            object.__setattr__(self, "channels", marked)

    @property
    def started(self) -> datetime | None:
        """The start time that the file states, or else when the file was saved."""
        try:
            return datetime.fromisoformat(self.notes["Started"])
        except (KeyError, ValueError):
            return self.saved

    def with_every_column(self) -> "Recording":
        """A copy with empty columns as flat channels, so that channel numbers match the file's."""
        channels, first = list(self.channels), self.channels[0]
        for place, name in sorted(self.empty_columns.items()):
            flat = np.zeros_like(first.samples)
            channels.insert(place, Channel(name or "Empty", flat, first.rate_hz, first.unit))
        return dataclasses.replace(self, channels=channels, empty_columns={})

    def told(
        self, rate_hz: float | None, unit: str | None, kind: Kind | None = None
    ) -> "Recording":
        """A copy in which the given rate, unit and kind override the file's."""
        channels = [
            dataclasses.replace(
                c,
                rate_hz=rate_hz or c.rate_hz,
                unit=unit or c.unit,
                stated_kind=kind or c.stated_kind,
            )
            for c in self.channels
        ]
        stated_hz = self.channels[0].rate_hz
        warnings = list(self.warnings)
        if rate_hz and stated_hz and abs(rate_hz / stated_hz - 1) > 0.01:
            warnings.append(f"The file gives {stated_hz:.6g} Hz; {rate_hz:g} Hz is used instead.")
        # Until its rate is known, a file's markers count in samples.
        stretch = (stated_hz or 1.0) / rate_hz if rate_hz else 1.0
        markers = [Marker(marker.time_s * stretch, marker.text) for marker in self.markers]
        return dataclasses.replace(self, channels=channels, markers=markers, warnings=warnings)

    def pick(self, wanted: str | None) -> Channel:
        """A channel by name or by number from 1. By default, the first with "EMG" in its name."""
        if wanted is None:
            return next((c for c in self.channels if "emg" in c.name.casefold()), self.channels[0])
        for fold in (str, str.casefold, _normalised):
            for channel in self.channels:
                if fold(channel.name) == fold(wanted.strip()):
                    return channel
        numbered = self.with_every_column().channels
        if wanted.strip().isdecimal() and 1 <= int(wanted[:9]) <= len(numbered):
            if int(wanted) - 1 in self.empty_columns:
                raise BadInputError(f"Channel {wanted} of {self.name} is empty. Choose another.")
            return numbered[int(wanted) - 1]
        listed = [(n, c) for n, c in enumerate(numbered[:40]) if n not in self.empty_columns]
        names = ", ".join(f"{n + 1} '{channel.name}'" for n, channel in listed)
        raise BadInputError(f"{self.name} has no channel '{wanted}'. It has: {names}.")


def _normalised(name: str) -> str:
    return re.sub(r"\s*[(\[].*[)\]]$|\s", "", name).casefold()


def named_apart(channels: list[Channel], numbers: Sequence[int]) -> list[Channel]:
    """The channels with unique names: blank ones are numbered, and repeats get a suffix."""
    seen: Counter[str] = Counter()
    renamed = []
    for number, channel in zip(numbers, channels, strict=True):
        name = channel.name or f"CH{number}"
        seen[name] += 1
        renamed.append(
            dataclasses.replace(channel, name=f"{name} #{seen[name]}" if seen[name] > 1 else name)
        )
    return renamed


def left_out(names: Sequence[str], why: str) -> list[str]:
    """A warning that lists the `names` that were left out, or no warning if there are none."""
    listed = ", ".join(f"'{name[:40]}'" for name in names[:8])
    more = f" and {len(names) - 8} more" if len(names) > 8 else ""
    return [f"Left out {listed}{more}: {why}."] if names else []


def check_size(name: str, channels: int, samples: float) -> None:
    if channels > MOST_CHANNELS or samples > MOST_SAMPLES:
        raise BadInputError(
            f"{name} is too large: {channels} channels and {samples:,.0f} samples. The limits are "
            f"{MOST_CHANNELS} and {MOST_SAMPLES:,}. Check that samples run down it, or split it."
        )


def most_unpacked_bytes(packed_bytes: int) -> int:
    """The most that a compressed file may unpack to. Real signals compress less than 20 times."""
    return min(MOST_BYTES, 32_000_000 + 30 * packed_bytes)


def check_unpacked_size(name: str, packed_bytes: int, unpacked_bytes: float) -> None:
    if unpacked_bytes > (most_bytes := most_unpacked_bytes(packed_bytes)):
        raise BadInputError(
            f"{name} unpacks to more than {most_bytes / 1e6:.0f} MB, the limit for a file of its "
            "size. Save just the signals, or save it without compression."
        )
