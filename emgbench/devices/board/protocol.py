"""Messages to bytes and back. Every function here is pure."""

import struct
import zlib
from dataclasses import astuple, dataclass
from typing import ClassVar, TypeAlias

from cobs import cobs

VERSION = 1
BAUD = 500_000
FULL_SCALE_CODE = 32767
DELIMITER = b"\0"
_LONGEST_FRAME = 250
_CRC = struct.Struct("<I")


@dataclass(frozen=True)
class Hello:
    TYPE: ClassVar = 0x01
    LAYOUT: ClassVar = struct.Struct("<BHI")
    version: int
    nonce: int
    offered_id: int


@dataclass(frozen=True)
class Samples:
    TYPE: ClassVar = 0x02
    LAYOUT: ClassVar = struct.Struct("<I")
    first_tick: int
    rest: bytes
    """For each tick, a signed 16-bit level for each output."""


@dataclass(frozen=True)
class Servo:
    TYPE: ClassVar = 0x03
    LAYOUT: ClassVar = struct.Struct("<H")
    pulse_us: int


@dataclass(frozen=True)
class Info:
    TYPE: ClassVar = 0x81
    LAYOUT: ClassVar = struct.Struct("<BHIHBBHBHHHH")
    version: int
    nonce: int
    board_id: int
    rate_hz: int
    outputs: int
    inputs: int
    buffer_ticks: int
    most_ticks_in_message: int
    output_peak_mv: int
    input_codes: int
    input_span_mv: int
    supply_span_mv: int


@dataclass(frozen=True)
class Report:
    TYPE: ClassVar = 0x82
    LAYOUT: ClassVar = struct.Struct("<IHHHH")
    first_tick: int
    missed_ticks: int
    bad_frames: int
    lost_frames: int
    supply_code: int
    rest: bytes
    """For each tick, an unsigned 16-bit code for each input."""


@dataclass(frozen=True)
class OtherVersion:
    """An `Info` in a version whose layout is unknown. Its first byte is all that can be read."""

    version: int


Message: TypeAlias = Hello | Samples | Servo | Info | Report
_KINDS: dict[int, type[Message]] = {
    kind.TYPE: kind for kind in (Hello, Samples, Servo, Info, Report)
}


def encode(message: Message, sequence: int) -> bytes:
    fields = astuple(message)
    fixed, rest = (
        (fields[:-1], fields[-1]) if isinstance(message, Samples | Report) else (fields, b"")
    )
    plain = bytes([message.TYPE, sequence % 256]) + message.LAYOUT.pack(*fixed) + rest
    return bytes(cobs.encode(plain + _CRC.pack(zlib.crc32(plain)))) + DELIMITER


def split(received: bytes) -> tuple[list[bytes], bytes]:
    """The whole frames, and the start of the next, which is capped in case of endless noise."""
    *frames, unfinished = received.split(DELIMITER)
    return [frame for frame in frames if frame], unfinished[: _LONGEST_FRAME + 1]


def decode(frame: bytes) -> tuple[Message | OtherVersion, int] | None:
    """A frame's message and sequence number; None if it is damaged or means nothing."""
    try:
        checked = cobs.decode(frame)
    except cobs.DecodeError:
        return None
    plain, crc = checked[: -_CRC.size], checked[-_CRC.size :]
    if len(plain) < 3 or crc != _CRC.pack(zlib.crc32(plain)) or plain[0] not in _KINDS:
        return None
    kind, sequence, body = _KINDS[plain[0]], plain[1], plain[2:]
    if kind is Info and body[0] != VERSION:
        return OtherVersion(body[0]), sequence
    if len(body) < kind.LAYOUT.size:
        return None
    rest = [body[kind.LAYOUT.size :]] if kind in {Samples, Report} else []
    return kind(*kind.LAYOUT.unpack_from(body), *rest), sequence
