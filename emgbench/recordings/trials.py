"""An array of channels, samples and trials, in any order, as one recording."""

import numpy as np

from emgbench.arrays import Floats

_COMPARED, _COMPARED_SAMPLES = 12, 20_000


def joined(array: Floats, channel_counts: list[int]) -> tuple[Floats, list[int], bool]:
    """A row for each channel, where each trial starts, and whether the axis order was stated.

    `channel_counts` are the numbers of channels that the file's other variables suggest.
    """
    along = int(np.argmax(array.shape))
    cube = np.moveaxis(array, along, 2)
    stated = [axis for axis in (0, 1) if cube.shape[axis] in channel_counts]
    # MATLAB users put trials last. If samples are last, take the shorter axis for the channels.
    usual = int(along == 2 and cube.shape[1] <= cube.shape[0])
    channel_axis = stated[0] if len(stated) == 1 else _guess_channel_axis(cube, usual)
    cube = cube.swapaxes(0, channel_axis)
    starts = [trial * cube.shape[2] for trial in range(cube.shape[1])]
    return cube.reshape(len(cube), -1), starts, len(stated) == 1


def _guess_channel_axis(cube: Floats, usual: int) -> int:
    """Guess the channel axis: channels share crosstalk and hum, and each has its own offset."""
    part = np.nan_to_num(cube[:_COMPARED, :_COMPARED, :_COMPARED_SAMPLES].astype(np.float64))
    chance = 1 / np.sqrt(part.shape[2])
    steps = np.diff(part)
    steps /= np.maximum(np.linalg.norm(steps, axis=2, keepdims=True), 1e-300)
    shared = [
        float(np.abs(np.sum(each[1:] * each[:-1], axis=2)).mean())
        for each in (steps, steps.swapaxes(0, 1))
    ]
    offsets = [float(part.mean(axis=2).std(axis=axis).mean()) for axis in (0, 1)]
    noise = chance * float(part.std(axis=2).mean())
    evidence = [
        shared[axis] > 3 * max(shared[1 - axis], 2 * chance)
        or offsets[axis] > 5 * max(offsets[1 - axis], noise)
        for axis in (0, 1)
    ]
    return 1 - usual if evidence[1 - usual] and not evidence[usual] else usual
