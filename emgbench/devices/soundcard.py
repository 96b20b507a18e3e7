"""A sound card as output or input.

The streams are PortAudio's blocking kind, used only as far as they have room. So no Python runs
on the audio thread, and an error arrives as an exception here, where it can be reported.
"""

import dataclasses
from contextlib import suppress
from time import perf_counter

import numpy as np

from emgbench.analysis.resample import PASSBAND, Resampler
from emgbench.arrays import Floats
from emgbench.devices.calibration import card_noise_v_rms, input_scale, output_scale
from emgbench.devices.card_roles import note_fixture
from emgbench.devices.cards import CORE_AUDIO, MME, WASAPI, Direction, SoundCard
from emgbench.devices.doubt import ANY_SOUND_INPUT
from emgbench.devices.interface import RATE_HZ, GapWatch, InputInfo, OutputInfo, Reading, StallWatch
from emgbench.devices.lock import HardwareOutput
from emgbench.devices.portaudio import explained, find_card, start_stream
from emgbench.devices.settings import INPUT_FULL_SCALE, RigSettings, Wiring
from emgbench.errors import DeviceError
from emgbench.stimulus.generator import differences
from emgbench.storage.person_marks import marked_pages

_PATIENCE_S = 3.0
_INPUT_BUFFER_S = 0.1
_INPUT_NOISE = 1e-4  # Of full scale: 80 dB down, as a cheap card manages.
_CLIPPING = 0.999
_REMEDY = "Check that it is plugged in and that the sound server is running."


class _Stream:
    """An open PortAudio stream, and the words for its failures."""

    def __init__(
        self, direction: Direction, card: SoundCard, channels: int, buffer_s: float, exclusive: bool
    ) -> None:
        if exclusive and card.host_api == MME:
            raise DeviceError(
                f"'{card.name}' can be reached only through MME, which has no exclusive mode. "
                "Turn exclusive mode off, and Windows' sound effects too."
            )
        # Shared WASAPI opens with the mixer's own number of channels, or not at all.
        is_mixed = card.host_api == WASAPI and not exclusive
        self._channels = card.channels(direction) if is_mixed else channels
        self._raw = start_stream(direction, card, self._channels, buffer_s, exclusive=exclusive)
        self._stopped = f"The sound card '{card.name}' stopped"
        self._watch = StallWatch(f"{self._stopped} responding. {_REMEDY}", _PATIENCE_S)
        self._failed = False
        self._gaps = self._frames_done = 0
        self._gap_watch = None if card.reports_gaps else GapWatch(card.rate_hz)

    def _frames_ready(self, available: str) -> int:
        self._failed, now_s = True, perf_counter()
        with explained(self._stopped, _REMEDY):
            frames: int = getattr(self._raw, available)
        self._watch.saw(frames)
        if self._gap_watch:
            self._gaps += self._gap_watch.has_gap(now_s, self._frames_done + frames)
        self._failed = False
        return frames

    def close(self) -> None:
        with suppress(DeviceError), explained(self._stopped, _REMEDY):
            # Draining a dead stream would wait for ever, and under the lock nothing more may play.
            if not (self._failed or marked_pages()):
                self._raw.stop()
            self._raw.close()


class SoundCardOutput(_Stream, HardwareOutput):
    def __init__(self, rig: RigSettings, buffer_s: float, *, may_idle: bool = False) -> None:
        HardwareOutput.__init__(self, may_idle=may_idle)
        card = find_card(rig.output, "output")
        note_fixture(card.name)
        self._outputs = rig.outputs or (4 if card.outputs >= 4 else 2)
        if card.outputs < self._outputs:
            raise DeviceError(
                f"'{card.name}' has {card.outputs} outputs and {self._outputs} are needed. "
                "Choose fewer outputs or another card."
            )
        self._single_ended = self._outputs == 2 and rig.wiring != Wiring.DIFFERENTIAL
        self.info = OutputInfo(
            card.name,
            simulated=False,
            scale=output_scale(card.key, rig, wires=self._outputs),
            channels=2 if self._single_ended else self._outputs // 2,
            has_common_mode=not self._single_ended,
            is_wired_to_an_arm=self._single_ended and rig.wiring == Wiring.FINISHED_ARM,
            buffer_s=buffer_s,
            noise_v_rms=card_noise_v_rms(rig),
            top_hz=PASSBAND * min(RATE_HZ, card.rate_hz),
        )
        self._rate_hz = card.rate_hz
        self._resampler = Resampler(RATE_HZ, card.rate_hz, self._outputs)
        self._primed = False
        super().__init__("output", card, self._outputs, buffer_s, rig.exclusive)
        if card.host_api in {WASAPI, MME, CORE_AUDIO}:  # These choose a buffer of their own.
            self.info = dataclasses.replace(self.info, buffer_s=float(self._raw.latency))

    @property
    def underruns(self) -> int:
        return self._gaps

    def room(self) -> int:
        return max(0, (self._frames_ready("write_available") - 1) * RATE_HZ // self._rate_hz)

    def _play(self, contacts_v: Floats) -> Floats:
        wires = slice(0, None, 2) if self._single_ended else slice(0, self._outputs)
        driven_v = np.zeros_like(contacts_v)
        driven_v[:, wires] = differences(contacts_v) if self._single_ended else contacts_v[:, wires]
        frames = self._resampler.process(self.info.scale.to_digital(driven_v[:, wires]))
        padded = np.zeros((len(frames), self._channels), np.float32)
        padded[:, : self._outputs] = np.clip(frames, -1, 1)
        with explained(self._stopped, _REMEDY):
            ran_dry = self._raw.write(padded)
        self._frames_done += len(frames)
        self._gaps += bool(ran_dry and self._primed)
        self._primed = True
        return driven_v


class SoundCardInput(_Stream):
    def __init__(self, rig: RigSettings) -> None:
        card = find_card(rig.input, "input")
        wires = min(card.inputs, rig.inputs)
        scale = input_scale(card.key, rig, INPUT_FULL_SCALE.default, wires, ANY_SOUND_INPUT)
        self.info = InputInfo(
            card.name,
            simulated=False,
            scale=scale,
            dc_coupled=False,
            top_hz=PASSBAND * min(RATE_HZ, card.rate_hz),
            noise_v_rms=_INPUT_NOISE * scale.full_scale_v,
        )
        self.folds_band = False
        """Skips the anti-alias filter, so that a motor's high whine aliases into our band."""
        self._resampler = Resampler(card.rate_hz, RATE_HZ, self.info.channels)
        super().__init__("input", card, self.info.channels, _INPUT_BUFFER_S, rig.exclusive)

    @property
    def overruns(self) -> int:
        return self._gaps

    def read(self, driven_v: Floats) -> Reading:
        ready = self._frames_ready("read_available")
        if not ready:
            return Reading(np.empty((0, self.info.channels)))
        with explained(self._stopped, _REMEDY):
            frames, overflowed = self._raw.read(ready)
        self._frames_done += ready
        self._gaps += bool(overflowed)
        frames = frames[:, : self.info.channels]
        clipped = bool(np.abs(frames).max() >= _CLIPPING)
        levels = self._resampler.process(frames)
        if self.folds_band:
            levels = frames[np.arange(len(levels)) * len(frames) // max(len(levels), 1)]
        return Reading(self.info.scale.to_volts(levels), clipped)
