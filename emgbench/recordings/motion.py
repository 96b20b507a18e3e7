"""C3D files from motion capture, whose analog channels hold the EMG."""

import warnings
from pathlib import Path

import numpy as np

from emgbench.errors import BadInputError
from emgbench.recordings.metadata import damaged_as
from emgbench.recordings.recording import Channel, Recording, check_size
from emgbench.units import counted


def is_c3d(path: Path, head: bytes) -> bool:
    return head[1:2] == b"P" and b"\0" in head and (head[0] == 2 or path.suffix.lower() == ".c3d")


def read_c3d(path: Path) -> Recording:
    import c3d

    with damaged_as(path.name, "C3D"), path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Most C3D files break the specification harmlessly.
        reader = c3d.Reader(file)
        count, points = int(reader.analog_used), int(reader.point_used)
        if not (count and reader.analog_per_frame):
            raise BadInputError(f"{path.name} holds only marker positions, and no analog channels.")
        check_size(path.name, count, max(count * reader.analog_per_frame, path.stat().st_size / 4))
        if count * reader.analog_per_frame > path.stat().st_size:
            raise ValueError("one frame is longer than the file")
        frames = [analog.astype(np.float32) for _, _, analog in reader.read_frames(copy=False)]
        labels, units = (
            [*map(str.strip, np.ravel(found.string_array) if found else []), *[""] * count]
            for found in (reader.get("ANALOG:LABELS"), reader.get("ANALOG:UNITS"))
        )
        channels = [
            Channel(label, row, float(reader.analog_rate), unit.replace("uV", "µV") or None)
            for label, row, unit in zip(labels, np.hstack(frames), units, strict=False)
        ]
        said = {
            f"Left out the positions of {counted(points, 'marker')}.": points,
            "It is shorter than its header says.": len(frames) < reader.frame_count,
        }
    return Recording(path.name, channels, warnings=[text for text, holds in said.items() if holds])
