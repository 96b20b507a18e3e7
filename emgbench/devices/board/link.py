"""The conversation with one board, which an output and an input may share."""

import secrets
import time
from collections import deque
from contextlib import ExitStack, closing
from dataclasses import dataclass

from emgbench.devices.board import protocol
from emgbench.devices.board.clock import BoardClock
from emgbench.devices.board.protocol import Hello, Info, Message, OtherVersion, Report, Servo
from emgbench.devices.interface import StallWatch
from emgbench.devices.serial_port import Port
from emgbench.errors import DeviceError

_HANDSHAKE_S = 5.0  # Opening the port resets an Arduino, for up to 3 s.
_HELLO_EVERY_S = 0.25
_SIGN_OF_LIFE_EVERY_S = 0.05
_PATIENCE_S = 1.5
_FLASH = "Write the emgbench firmware to it (Devices menu, or 'emgbench flash')"
BRIDGE_ADVICE = (
    "A genuine Uno's USB chip is reported to damage data at this speed: use a Nano or an Uno "
    "with a CH340 or FTDI chip, on a short cable with no hub. A genuine Uno can still be the "
    "input, with the sketch that prints numbers."
)


@dataclass
class Counts:
    """The link's errors since the handshake."""

    missed_ticks: int = 0
    """Ticks that had no sample, and were played at mid-scale."""
    damaged_frames: int = 0
    lost_frames: int = 0
    """Counted in both directions. A damaged frame counts as lost too."""


class BoardLink:
    def __init__(self, path: str, most_damaged_a_second: float = 8) -> None:
        self._most_damaged = most_damaged_a_second
        self.counts = Counts()
        self.underruns = 0
        self.servo_pulse_us = 0
        self.supply_v: float | None = None
        self.tick: int | None = None
        """How far the board had got at its last report. It does not wrap."""
        self.unread: deque[tuple[int, bytes, float]] = deque(maxlen=1000)
        """Each report's first tick, input codes and supply in volts."""
        self._nonce = 1 + secrets.randbelow(0xFFFF)
        self._sent = self._bytes_heard = 0
        self._expected: int | None = None
        self._unfinished = b""
        self._last = Report(0, 0, 0, 0, 0, b"")
        self._was_missing = False
        self._servo_due_s = self._damage_due_s = 0.0
        self._damaged_before = self._ticks_heard = 0
        self._watch = StallWatch(
            f"The board on {path} stopped answering. Check its cable, then reconnect.", _PATIENCE_S
        )
        with ExitStack() as undo:
            self._port = undo.enter_context(closing(Port(path, protocol.BAUD)))
            self.info = self._shake_hands()
            undo.pop_all()
        self.clock = BoardClock(self.info.rate_hz)
        self.counts = Counts()  # The bootloader's output is not damage to the link.

    @property
    def path(self) -> str:
        return self._port.path

    def send(self, *messages: Message) -> None:
        frames = (protocol.encode(message, self._sent + n) for n, message in enumerate(messages))
        self._port.write(b"".join(frames))
        self._sent += len(messages)

    def pump(self) -> None:
        """Reads the board's messages, and sends it a keep-alive."""
        messages, ticks_before = self._receive(), self._ticks_heard
        for message in messages:
            if isinstance(message, Report):
                self._take(message)
            elif not isinstance(message, Info) or message.nonce != self._nonce:
                raise DeviceError(
                    f"The board on {self.path} was reset. If nobody pressed its button, check its "
                    "power: a servo needs a supply of its own. Then reconnect."
                )
        self._watch.saw(len(messages))
        self.clock.hear(self.tick, ticks_heard=self._ticks_heard - ticks_before)
        self._watch_for_damage()
        if time.monotonic() >= self._servo_due_s:
            self._servo_due_s = time.monotonic() + _SIGN_OF_LIFE_EVERY_S
            self.send(Servo(self.servo_pulse_us))

    def _watch_for_damage(self) -> None:
        if time.monotonic() < self._damage_due_s:
            return
        damaged = self.counts.damaged_frames - self._damaged_before
        self._damaged_before = self.counts.damaged_frames
        self._damage_due_s = time.monotonic() + 1.0
        if damaged > self._most_damaged:
            raise DeviceError(f"The link to {self.path} damages what it carries. {BRIDGE_ADVICE}")

    def close(self) -> None:
        self._port.close()

    def _receive(self) -> list[Message | OtherVersion]:
        data = self._port.read()
        self._bytes_heard += len(data)
        frames, self._unfinished = protocol.split(self._unfinished + data)
        sound = [decoded for frame in frames if (decoded := protocol.decode(frame))]
        self.counts.damaged_frames += len(frames) - len(sound)
        for _, sequence in sound:
            if self._expected is not None:
                self.counts.lost_frames += (sequence - self._expected) % 256
            self._expected = sequence + 1
        return [message for message, _ in sound]

    def _take(self, report: Report) -> None:
        last, self._last = self._last, report
        missed = _growth(last.missed_ticks, report.missed_ticks)
        is_missing = report.missed_ticks != last.missed_ticks
        self.underruns += is_missing and not self._was_missing
        self._was_missing = is_missing
        self.counts.missed_ticks += missed
        self.counts.damaged_frames += _growth(last.bad_frames, report.bad_frames)
        self.counts.lost_frames += _growth(last.lost_frames, report.lost_frames)
        known = report.first_tick if self.tick is None else self.tick
        first_tick = known + (report.first_tick - known) % 2**32
        ticks = len(report.rest) // (2 * self.info.inputs)
        self.tick = first_tick + ticks
        self._ticks_heard += ticks
        self.supply_v = report.supply_code / self.info.input_codes * self.info.supply_span_mv / 1000
        self.unread.append((first_tick, report.rest[: 2 * self.info.inputs * ticks], self.supply_v))

    def _shake_hands(self) -> Info:
        hello = Hello(protocol.VERSION, self._nonce, secrets.randbits(31))
        start_s = hello_due_s = time.monotonic()
        while (now_s := time.monotonic()) < start_s + _HANDSHAKE_S:
            if now_s >= hello_due_s:
                hello_due_s = now_s + _HELLO_EVERY_S
                self._port.write(protocol.DELIMITER)  # Ends any partial frame on the board.
                self.send(hello)
            time.sleep(0.005)
            for message in self._receive():
                if isinstance(message, OtherVersion):
                    raise DeviceError(
                        f"The board on {self.path} speaks protocol {message.version}, and this "
                        f"emgbench speaks {protocol.VERSION}. {_FLASH}, or update emgbench."
                    )
                if isinstance(message, Info) and message.nonce == self._nonce:
                    return self._usable(message)
        if self._bytes_heard:
            raise DeviceError(
                f"Something on {self.path} is talking, but it is another sketch. {_FLASH}."
            )
        raise DeviceError(f"Nothing on {self.path} answers. If that is the board's port: {_FLASH}.")

    def _usable(self, info: Info) -> Info:
        sizes = (info.inputs, info.most_ticks_in_message, info.input_codes, info.output_peak_mv)
        if (
            info.outputs != 4
            or info.rate_hz < 1000
            or info.buffer_ticks < 0.04 * info.rate_hz
            or not all(sizes)
        ):
            raise DeviceError(
                f"The board on {self.path} cannot be used: it needs four outputs, an input, "
                "1 kHz or more and a buffer of 40 ms or more."
            )
        return info


def _growth(before: int, after: int) -> int:
    """The increase of a 16-bit count that wraps. A reset by a repeated hello counts as 0."""
    growth = (after - before) % 2**16
    return growth if growth < 2**15 else 0
