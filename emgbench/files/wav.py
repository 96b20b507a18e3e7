"""Writing WAV files of 32-bit floats."""

import errno
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import soundfile

from emgbench.arrays import Floats

_PLAIN_WAV_LIMIT_BYTES = 2**32 - 2**16
_SET_ADD_PEAK_CHUNK = 0x1050


def write_wav(path: Path, blocks: Iterable[Floats], rate_hz: int, shape: tuple[int, int]) -> None:
    samples, channels = shape
    container = "WAV" if samples * channels * 4 < _PLAIN_WAV_LIMIT_BYTES else "RF64"
    try:
        with soundfile.SoundFile(path, "w", rate_hz, channels, "FLOAT", format=container) as file:
            if container == "WAV":
                # The peak chunk holds the time of writing, so equal signals would differ as files.
                soundfile._snd.sf_command(file._file, _SET_ADD_PEAK_CHUNK, soundfile._ffi.NULL, 0)
            for block in blocks:
                file.write(np.ascontiguousarray(block, dtype=np.float32))
    except (soundfile.LibsndfileError, AssertionError) as error:  # A short write is an assertion.
        raise OSError(errno.EIO, "the disk did not take all of it") from error
