"""A recording in memory, whatever file it came from."""

from dataclasses import dataclass, field

from emgbench.arrays import Floats
from emgbench.errors import BadInputError


class MissingRateError(BadInputError):
    """The file neither states nor implies its sampling rate, so the user must."""


@dataclass(frozen=True)
class Channel:
    name: str
    samples: Floats
    """As stored, in `unit`. NaN marks a gap."""
    rate_hz: float | None
    unit: str | None = None

    def known_rate_hz(self) -> float:
        if self.rate_hz is None:
            raise MissingRateError("The file does not say how fast it was sampled.")
        return self.rate_hz


@dataclass(frozen=True)
class Recording:
    name: str
    channels: list[Channel]
    warnings: list[str] = field(default_factory=list)

    def key_of(self, index: int) -> str:
        """What `pick` needs to find that channel again: its name, unless another has it too."""
        channel = self.channels[index]
        return channel.name if self.pick(channel.name) is channel else str(index + 1)

    def pick(self, wanted: str | None) -> Channel:
        """A channel by name or by number from 1; with no wish, the first."""
        if wanted is None:
            return self.channels[0]
        for fold in (str, str.casefold):
            for channel in self.channels:
                if fold(channel.name) == fold(wanted.strip()):
                    return channel
        if wanted.strip().isdecimal() and 1 <= int(wanted) <= len(self.channels):
            return self.channels[int(wanted) - 1]
        names = ", ".join(f"{n} '{c.name}'" for n, c in enumerate(self.channels, start=1))
        raise BadInputError(f"{self.name} has no channel '{wanted}'. It has: {names}.")
