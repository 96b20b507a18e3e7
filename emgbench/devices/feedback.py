"""A tone whose pitch follows effort, through the computer's own speakers."""

import time
from contextlib import suppress
from typing import Any

import numpy as np

from emgbench.devices.card_roles import load_roles, may_be_same_card
from emgbench.devices.cards import SoundCard
from emgbench.devices.portaudio import explained, find_card, library, sound_cards
from emgbench.devices.settings import Backend, DeviceChoice
from emgbench.errors import DeviceError
from emgbench.storage.person_marks import marked_pages

_LOWEST_HZ, _OCTAVES, _LOUDNESS = 220.0, 2.0, 0.15
_VETTED_EVERY_S = 0.1
_LEASE_S = 0.5  # The tone stops unless renewed, since a hung window cannot obey the lock.


class NoSpeakersError(DeviceError):
    """No safe speakers were found. The user can mend that by naming them."""


def output_cards() -> list[SoundCard]:
    """The system's default first."""
    cards = [card for card in sound_cards() if card.outputs]
    with suppress(DeviceError):
        cards.insert(0, find_card(DeviceChoice(Backend.SOUNDCARD), "output"))
    return list(dict.fromkeys(cards))


def may_be_named_speakers(cards: list[SoundCard], output: DeviceChoice) -> list[SoundCard]:
    """Leaves out the bench's output and, with a person attached, any card that drove a fixture."""
    if output.backend == Backend.SOUNDCARD:
        cards = [c for c in cards if not may_be_same_card(c.name, output.name or "default")]
    roles = load_roles()
    return [c for c in cards if not (marked_pages() and roles.may_drive_a_fixture(c))]


def speakers_among(cards: list[SoundCard], output: DeviceChoice) -> SoundCard:
    """With a person attached, only a card that the user has named will do."""
    roles = load_roles()
    safe = [c for c in may_be_named_speakers(cards, output) if not roles.may_drive_a_fixture(c)]
    named = [card for name in roles.speakers for card in safe if card.name == name]
    if named or (safe and not marked_pages()):
        return (named or safe)[0]
    if safe:
        raise NoSpeakersError(
            "A sensor may be on a person, so sound goes only to a device that you have named as "
            "speakers."
        )
    raise NoSpeakersError(
        "No speakers were found apart from the sound card that drives the fixture, and sound "
        "never goes through that. Plug in other speakers, and start emgbench again."
    )


class FeedbackTone:
    def __init__(self, output: DeviceChoice) -> None:
        """`output` is the bench's own output, through which the tone must never play."""
        self._output = output
        self.card = speakers_among(output_cards(), output)
        self._effort = self._sounding = self._phase = 0.0
        self._vetted_s = time.monotonic()
        with explained(f"Cannot open '{self.card.name}'", "Close other programs that use it."):
            self._stream = library().OutputStream(
                self.card.rate_hz, device=self.card.index, channels=min(2, self.card.outputs),
                latency=0.06, callback=self._fill,
            )  # fmt: skip
            self._stream.start()

    def follow(self, effort: float) -> None:
        """Sets the effort, 0 (silent) to 1. Call it often; it raises once the card is not safe."""
        self._effort = 0.0
        if time.monotonic() > self._vetted_s + _VETTED_EVERY_S:
            speakers_among([self.card], self._output)
            self._vetted_s = time.monotonic()
        self._effort = min(max(effort, 0.0), 1.0)

    def _fill(self, frames: Any, count: int, *_: object) -> None:  # noqa: ANN401
        is_vetted = time.monotonic() < self._vetted_s + _LEASE_S
        efforts = np.linspace(self._sounding, self._effort * is_vetted, count)
        pitches_hz = _LOWEST_HZ * 2 ** (_OCTAVES * efforts)
        phases = self._phase + 2 * np.pi / self.card.rate_hz * np.cumsum(pitches_hz)
        self._sounding, self._phase = efforts[-1], phases[-1] % (2 * np.pi)
        loudness = _LOUDNESS * np.clip(12 * efforts - 0.6, 0, 1)
        frames[:] = (loudness * np.sin(phases))[:, np.newaxis]

    def close(self) -> None:
        self._stream.abort(ignore_errors=True)
        self._stream.close()
