import zlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from emgbench.devices.board import protocol
from emgbench.devices.board.protocol import Hello, Info, OtherVersion, Report, Samples, Servo

U8, U16, U32 = (st.integers(0, 2**bits - 1) for bits in (8, 16, 32))
MESSAGES = st.one_of(
    st.builds(Hello, U8, U16, U32),
    st.builds(Servo, U16),
    st.builds(Samples, U32, st.binary(max_size=96)),
    st.builds(Report, U32, U16, U16, U16, U16, st.binary(max_size=32)),
    st.builds(Info, st.just(1), U16, U32, U16, U8, U8, U16, U8, U16, U16, U16, U16),
)


def received(chunks):
    messages, unfinished = [], b""
    for chunk in chunks:
        frames, unfinished = protocol.split(unfinished + chunk)
        messages += [decoded[0] for frame in frames if (decoded := protocol.decode(frame))]
    return messages


def test_the_documented_example_is_byte_exact():
    crc = zlib.crc32(bytes.fromhex("0307dc05")).to_bytes(4, "little")
    assert protocol.encode(Servo(1500), 7) == bytes.fromhex("090307dc05") + crc + b"\0"


@given(st.lists(MESSAGES, max_size=6), st.integers(1, 50))
def test_messages_survive_any_chunking(messages, size):
    wire = b"".join(protocol.encode(message, n) for n, message in enumerate(messages))
    assert received(wire[at : at + size] for at in range(0, len(wire), size)) == messages


@given(MESSAGES, MESSAGES, st.data())
def test_damage_loses_a_message_but_never_changes_one(first, last, data):
    frame = bytearray(protocol.encode(first, 0))
    at = data.draw(st.integers(0, len(frame) - 1))
    frame[at : at + data.draw(st.integers(0, 3))] = data.draw(st.binary(max_size=3))
    assert received([frame + b"\0", protocol.encode(last, 1)]) in ([first, last], [last])


@given(st.binary(max_size=600))
def test_noise_decodes_to_nothing(noise):
    assert received([noise, b"\0"]) == []


@pytest.mark.parametrize("version", [0, 2])
def test_another_version_is_told_apart(version):
    assert received([protocol.encode(Info(version, *[1] * 11), 0)]) == [OtherVersion(version)]
