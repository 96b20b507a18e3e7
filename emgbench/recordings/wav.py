"""WAV files. Any kind is read, with full scale as 1; 32-bit floats are written."""

import errno
import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np
import soundfile

from emgbench.arrays import Floats
from emgbench.errors import BadInputError
from emgbench.recordings.metadata import metadata_of, with_metadata
from emgbench.recordings.provenance import MARK, are_generated_contacts
from emgbench.recordings.recording import Channel, ProgressCallback, Recording, check_size

_BLOCK = 1 << 17
_METADATA_CHUNK = b"emgb"
_PLAIN_WAV_LIMIT_BYTES = 2**32 - 2**16
_FASTEST_HZ = 20_000_000


def write_wav(
    path: Path, blocks: Iterable[Floats], rate_hz: int, shape: tuple[int, int],
    *, is_simulated: bool = False,
) -> None:  # fmt: skip
    samples, channels = shape
    container = "WAV" if samples * channels * 4 < _PLAIN_WAV_LIMIT_BYTES else "RF64"
    try:
        with soundfile.SoundFile(path, "w", rate_hz, channels, "FLOAT", format=container) as file:
            if is_simulated:  # Set first, it precedes the samples, and so survives a cut.
                file.comment = MARK
            for block in blocks:
                file.write(np.ascontiguousarray(block, dtype=np.float32))
    # soundfile asserts on a short write.
    except (soundfile.LibsndfileError, AssertionError) as error:
        raise OSError(errno.EIO, "the disk did not take all of it") from error
    with path.open("r+b") as file:
        if _seek_chunk(file, b"PEAK"):
            # Zero the chunk's timestamp, so that equal signals give identical files.
            file.seek(4, os.SEEK_CUR)
            file.write(bytes(4))


def export_wav(recording: Recording, path: Path) -> None:
    rates_hz = {channel.known_rate_hz() for channel in recording.channels}
    if len(rates_hz) > 1:
        raise BadInputError(
            "A WAV file has one rate, and these channels differ. Choose another format."
        )
    length = max(len(channel.samples) for channel in recording.channels)
    if max(rates_hz) > _FASTEST_HZ:
        raise BadInputError("This recording is too fast for a WAV file. Choose another format.")
    if length * len(recording.channels) * 4 >= _PLAIN_WAV_LIMIT_BYTES:
        raise BadInputError("This recording is too long for a WAV file. Choose another format.")

    def blocks() -> Iterator[Floats]:
        for start in range(0, length, _BLOCK):
            block = np.zeros((min(_BLOCK, length - start), len(recording.channels)))
            for column, channel in zip(block.T, recording.channels, strict=True):
                part = channel.samples[start : start + _BLOCK]
                column[: len(part)] = np.nan_to_num(part)
            yield block

    rate_hz, shape = max(1, round(rates_hz.pop())), (length, len(recording.channels))
    write_wav(path, blocks(), rate_hz, shape, is_simulated=recording.is_simulated)
    metadata = metadata_of(recording).encode()
    metadata += b" " * (len(metadata) % 2)
    with path.open("r+b") as file:
        file.seek(0, os.SEEK_END)
        file.write(_METADATA_CHUNK + len(metadata).to_bytes(4, "little") + metadata)
        size = file.tell() - 8
        file.seek(4)
        file.write(size.to_bytes(4, "little"))


def read_wav(path: Path, progress: ProgressCallback) -> Recording:
    try:
        with soundfile.SoundFile(path) as file:
            if file.samplerate > _FASTEST_HZ:
                raise BadInputError(
                    f"{path.name} claims {file.samplerate:,} samples a second, and the limit for a "
                    f"WAV file is {_FASTEST_HZ:,}. Its header is probably damaged."
                )
            check_size(path.name, file.channels, file.channels * file.frames)
            is_simulated = file.comment == MARK
            samples, rate_hz = np.empty((file.channels, file.frames), np.float32), file.samplerate
            for start in range(0, file.frames, _BLOCK):
                samples[:, start : start + _BLOCK] = file.read(
                    _BLOCK, "float32", True, fill_value=np.nan
                ).T[:, : file.frames - start]
                progress(start / file.frames)
    except soundfile.LibsndfileError as error:
        raise BadInputError(f"{path.name} is a damaged WAV file: {error.error_string}") from error
    is_simulated = is_simulated or are_generated_contacts(samples)
    channels = [Channel("", row, float(rate_hz)) for row in samples]
    recording = Recording(path.name, channels, warnings=_cut(path), is_simulated=is_simulated)
    return with_metadata(recording, _metadata_in(path))


def _cut(path: Path) -> list[str]:
    with path.open("rb") as file:
        is_plain, stated_bytes = file.read(4) == b"RIFF", _seek_chunk(file, b"data")
        share = (path.stat().st_size - file.tell()) / max(stated_bytes, 1)
    # A program that streams does not know the size, and states the largest.
    if is_plain and share < 1 and 0 < stated_bytes < 0x7FFF0000:
        return [f"It is cut short: it holds {100 * share:.0f} % of what its header says."]
    return []


def _metadata_in(path: Path) -> str | None:
    with path.open("rb") as file:
        size = _seek_chunk(file, _METADATA_CHUNK)
        return file.read(min(size, 50_000_000)).decode(errors="replace") if size else None


def _seek_chunk(file: BinaryIO, wanted: bytes) -> int:
    """Go to the start of a chunk's contents, and return their size; 0 if there is none."""
    file.seek(12)
    for _ in range(64):
        kind, size = file.read(4), int.from_bytes(file.read(4), "little")
        if kind == wanted:
            return size
        file.seek(size + size % 2, os.SEEK_CUR)
    return 0
