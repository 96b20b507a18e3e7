"""The smallest EMG, and the smallest hum, that move the hand."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from emgbench.arrays import Floats
from emgbench.checks.electrode.measure.driver import OutOfTimeError
from emgbench.checks.prosthesis.driver import ProsthesisDriver, emg, gate, on_contacts
from emgbench.devices.interface import RATE_HZ
from emgbench.stimulus.settings import HUM
from emgbench.units import SINE_PP_PER_RMS

TRY_S = 1.0
LEAST_V_RMS = 0.5e-6
FULL_DRIVE = 10.0
"""As a multiple of the threshold. Electrodes reach their HIGH level at about three."""
_FAINT = 3.0


def bracket(
    passes: Callable[[float], bool], start: float, span: tuple[float, float], ratio: float
) -> tuple[float | None, float | None]:
    """The highest value that does not pass and the lowest that does, within `ratio` of each other.

    One is None where the end of the span came first.
    """
    below: float | None = None
    above: float | None = None
    value = start
    while True:
        below, above = (below, value) if passes(value) else (value, above)
        if below and above:
            if above / below <= ratio:
                return below, above
            value = math.sqrt(below * above)
        elif (below or 0) >= span[1] or (above or math.inf) <= span[0]:
            return below, above
        else:
            value = min(max(value * 2.2 if below else value / 2.2, span[0]), span[1])


def find_threshold(driver: ProsthesisDriver, way: int, guess_v_rms: float) -> float | None:
    """None if nothing moves it that way, and 0 if it moves with next to nothing."""
    peaks: dict[float, float] = {}

    def moves(v_rms: float) -> bool:
        peaks[v_rms] = driver.answer(way, emg(way, v_rms, driver.try_s))
        return peaks[v_rms] > 0

    still_v, moving_v = bracket(moves, guess_v_rms, (LEAST_V_RMS, driver.most_v_rms), 1.11)
    if not (still_v and moving_v):
        return None if still_v else 0.0
    threshold_v = math.sqrt(still_v * moving_v)
    if peaks[moving_v] > _FAINT**2 * driver.sensor.limit or 1.5 * moving_v > driver.most_v_rms:
        return threshold_v
    # The first movement was barely above the noise, so extrapolate its speed back to zero.
    moves(1.5 * moving_v)
    near, far = driver.sensor.amplitude(np.array([peaks[moving_v], peaks[1.5 * moving_v]]))
    hidden = float(min(0.5 * near / max(far - near, 1e-12), 0.5))
    return min(threshold_v, moving_v * (1 - 0.5 * hidden))


def most_hum_v_rms(driver: ProsthesisDriver, threshold_v_rms: float) -> float:
    """The rig's imbalance turns hum into a differential signal, which must stay below threshold."""
    scale = driver.rig.output.scale
    limits_v = [HUM.maximum / SINE_PP_PER_RMS, 0.95 * scale.full_scale_v / math.sqrt(2)]
    return min([*limits_v, 0.7 * threshold_v_rms / max(scale.imbalance, 1e-9)])


def hum(channel: int, v_rms: float, mains_hz: int) -> Floats:
    """Common-mode hum on one electrode. It fades in, so that a notch filter does not ring."""
    fade = gate(TRY_S, edge_s=0.12)
    sine = math.sqrt(2) * np.sin(2 * np.pi * mains_hz / RATE_HZ * np.arange(len(fade)))
    return on_contacts(channel, np.zeros_like(fade), v_rms * fade * sine)


def find_hum_tolerated(
    driver: ProsthesisDriver,
    most_v_rms: float,
    mains_hz: int,
    rests_v_rms: tuple[float, float] = (0.0, 0.0),
) -> float:
    """One electrode at a time, because a controller may ignore both when both are on."""
    still_v: list[float] = []
    tolerated_v, has_moved = most_v_rms, False

    def moves(way: int, v_rms: float) -> bool:
        nonlocal has_moved
        played_v = hum(way, v_rms, mains_hz) + emg(way, rests_v_rms[way], TRY_S)
        # A movement fails the hand, so the first one must be confirmed by a second try.
        if driver.answer(way, played_v) and (has_moved or driver.answer(way, played_v)):
            has_moved = True
            return True
        still_v.append(v_rms)
        return False

    try:
        for way in range(2):
            still_v.clear()
            span_v = most_v_rms / 1000, tolerated_v
            if not (
                tolerated_v := bracket(partial(moves, way), tolerated_v, span_v, 1.3)[0] or 0.0
            ):
                break
    except OutOfTimeError:
        if not has_moved:
            raise
        return max(still_v, default=0.0)  # The fault is certain, though its size is not.
    return tolerated_v
