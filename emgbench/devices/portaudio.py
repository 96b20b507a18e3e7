"""Finding and opening sound cards.

PortAudio's list is frozen when it loads: a rescan needs a new process.
"""

import importlib
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import ModuleType
from typing import Any

from emgbench.devices.cards import CORE_AUDIO, MME, WASAPI, Direction, SoundCard, choose, each_once
from emgbench.devices.settings import DeviceChoice
from emgbench.errors import DeviceError

_HOST_ERROR = "Unanticipated host error"
_PERMISSION = (
    "Windows has probably denied the microphone permission, which line inputs need too. In "
    "Settings > Privacy & security > Microphone, let desktop apps use the microphone."
)


def library() -> ModuleType:
    """sounddevice, imported late so that everything else works without PortAudio."""
    try:
        return importlib.import_module("sounddevice")
    except (OSError, ImportError) as error:
        raise DeviceError(
            "Sound cards need the PortAudio library, which is not installed. "
            "On Debian or Ubuntu: sudo apt-get install libportaudio2"
        ) from error
    except Exception as error:  # Its own error class cannot be named before it has loaded.
        raise DeviceError(
            f"PortAudio could not start ({error}). Check the sound system."
        ) from error


@contextmanager
def _stderr_silenced() -> Iterator[None]:
    """On Linux, ALSA and PortAudio print pages of source locations along with each error."""
    if sys.platform != "linux" or sys.__stderr__ is None:
        yield
        return
    kept, sink = os.dup(2), os.open(os.devnull, os.O_WRONLY)
    os.dup2(sink, 2)
    try:
        yield
    finally:
        os.dup2(kept, 2)
        os.close(kept)
        os.close(sink)


@contextmanager
def explained(what_happened: str, remedy: str) -> Iterator[None]:
    """Turn PortAudio's errors into ours."""
    try:
        with _stderr_silenced():
            yield
    except library().PortAudioError as error:
        raise DeviceError(f"{what_happened} ({error.args[0]}). {remedy}") from error


def _listed() -> list[SoundCard]:
    sounddevice = library()
    return [
        SoundCard(
            device["index"],
            device["name"],
            sounddevice.query_hostapis(device["hostapi"])["name"],
            device["max_output_channels"],
            device["max_input_channels"],
            round(device["default_samplerate"]),
        )
        for device in sounddevice.query_devices()
    ]


def sound_cards() -> list[SoundCard]:
    return each_once(_listed())


def find_card(choice: DeviceChoice, direction: Direction) -> SoundCard:
    default_index = -1 if choice.name else library().default.device[direction]
    return choose(_listed(), choice, direction, default_index)


def start_stream(
    direction: Direction, card: SoundCard, channels: int, buffer_s: float, *, exclusive: bool
) -> Any:  # noqa: ANN401
    """A blocking stream, with the system's effects off where it allows that."""
    sounddevice = library()

    def start(settings: object) -> object:
        stream = getattr(sounddevice, f"{direction.capitalize()}Stream")(
            device=card.index,
            samplerate=card.rate_hz,
            channels=channels,
            dtype="float32",
            # Core Audio gives about twice what it is asked for.
            latency=buffer_s / 2 if card.host_api == CORE_AUDIO else buffer_s,
            extra_settings=settings,
        )
        stream.start()
        return stream

    with explained(f"Cannot open '{card.name}'", "Close other programs that use it."):
        is_wasapi = card.host_api == WASAPI
        if is_wasapi and not exclusive:
            with suppress(sounddevice.PortAudioError):  # Not every driver has a raw mode.
                return start(_raw_mode(sounddevice))
        try:
            return start(sounddevice.WasapiSettings(True) if is_wasapi and exclusive else None)
        except sounddevice.PortAudioError as error:
            if (
                direction == "input"
                and card.host_api in {WASAPI, MME}
                and _HOST_ERROR in str(error)
            ):
                raise DeviceError(f"Cannot open '{card.name}'. {_PERMISSION}") from error
            raise


def _raw_mode(sounddevice: ModuleType) -> object:
    """WASAPI's raw mode bypasses noise suppression and automatic gain. Only the C API has it."""
    settings = sounddevice.WasapiSettings()
    settings._streaminfo.streamOption = sounddevice._lib.eStreamOptionRaw
    return settings
