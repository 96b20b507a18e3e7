"""The smallest EMG, and the smallest hum, that move the hand."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from emgbench.arrays import Floats
from emgbench.checks.electrode.measure.driver import OutOfTimeError
from emgbench.checks.estimate import Estimate
from emgbench.checks.prosthesis.driver import CLOSE, OPEN, ProsthesisDriver
from emgbench.checks.prosthesis.figures import Control
from emgbench.checks.prosthesis.returning import WATCH_S
from emgbench.checks.prosthesis.stimuli import gate, on_contacts, sine

TRY_S = 1.0
LEAST_V_RMS = 0.5e-6
HUM_LIMIT_V_RMS = 3.5e-3
"""The hum that an arm must tolerate: 10 mVpp, the most that the bench plays."""
_ONE_SECOND_OF_NOISE = 0.07  # By this share, its envelope peaks higher or lower than another's.
_HUM_FADE_S = 0.12
_FAINT = 3.0
_STRONGER = 1.5  # Times a threshold. The speed is then well clear of the noise, and under full.
_MOST_HIDDEN = 0.5  # Of the level that is first heard to move the hand.
_CREEPING = 0.1  # Of full speed. A motor that starts so slowly was moving before it was heard.
_HIGH_OVER_ON = 3.0  # By how many times ON it lies above it, at most.


def bracket(
    passes: Callable[[float], bool],
    start: float,
    span: tuple[float, float],
    ratio: float,
    is_hurried: Callable[[], bool] = bool,
) -> tuple[float | None, float | None]:
    """The highest value that does not pass and the lowest that does, within `ratio` of each other.

    One is None where the end of the span came first. In a hurry, it stops one halving sooner.
    """
    below: float | None = None
    above: float | None = None
    value, step = start, min(ratio**4, 2.2)
    while True:
        below, above = (below, value) if passes(value) else (value, above)
        if below and above:
            if above / below <= 1.001 * ratio ** (1 + is_hurried()):
                return below, above
            value = math.sqrt(below * above)
        elif (below or 0) >= span[1] or (above or math.inf) <= span[0]:
            return below, above
        else:
            value = min(max(value * step if below else value / step, span[0]), span[1])
            step = min(step**2, 4.0)


def between(still_v_rms: float, moving_v_rms: float, *, is_of_a_rise: bool = False) -> Estimate:
    """A threshold from the levels on each side of it. A rise rests on less of the noise."""
    middle_v = math.sqrt(still_v_rms * moving_v_rms)
    return Estimate(middle_v, still_v_rms, moving_v_rms).times(
        Estimate.around(1.0, _ONE_SECOND_OF_NOISE * (1 + 2 * is_of_a_rise))
    )


def answer_either_way(driver: ProsthesisDriver, way: int, contacts_v: Floats) -> float:
    """As `driver.answer`. A hand that alternates is asked twice, once each way, since a grip may
    resist one of them."""
    peak = driver.answer(way, contacts_v)
    return peak or (driver.control == Control.ALTERNATING and driver.answer(way, contacts_v))


def find_threshold(
    driver: ProsthesisDriver, way: int, guess_v_rms: float, signal: Callable[[int, float], Floats]
) -> Estimate | None:
    """None if nothing moves it that way, and 0 if it moves with next to nothing."""
    peaks: dict[float, float] = {}

    def moves(v_rms: float) -> bool:
        peaks[v_rms] = answer_either_way(driver, way, signal(way, v_rms))
        return peaks[v_rms] > 0

    still_v, moving_v = bracket(
        moves, guess_v_rms, (LEAST_V_RMS, driver.most_v_rms), 1.11, lambda: driver.is_hurried
    )
    if not (still_v and moving_v):
        return None if still_v else Estimate.exactly(0.0)
    found = between(still_v, moving_v)
    # A stronger signal is never quieter, so anything above its peak was a voice.
    peaks[moving_v] = min(peak for v_rms, peak in peaks.items() if v_rms >= moving_v and peak)
    if not driver.sensor.is_private and peaks[moving_v] > 2 * driver.full_level:
        # So was this one, and it may have hidden that the motor only crept.
        share = still_v / found.value
        return found.times(Estimate(share, share**2, 1.0))
    creeping = 0.0 if driver.sensor.is_private else _CREEPING**2 * driver.full_level
    if (
        peaks[moving_v] > max(_FAINT**2 * driver.sensor.limit, creeping)
        or _STRONGER * moving_v > driver.most_v_rms
    ):
        return found
    # The first movement was barely above the noise, so extrapolate its speed back to zero.
    hidden = _MOST_HIDDEN
    if not driver.is_hurried:
        moves(_STRONGER * moving_v)
        near, far = driver.sensor.amplitude(
            np.array([peaks[moving_v], peaks[_STRONGER * moving_v]])
        )
        hidden = min(float((_STRONGER - 1) * near / max(far - near, 1e-12)), hidden)
    if driver.sensor.is_private:  # The current reaches its full level by HIGH, at the latest.
        unseen = driver.sensor.limit - driver.sensor.standby
        hidden = min(hidden, 2 * _HIGH_OVER_ON * unseen / driver.full_level)
    unheard_v = found.value if driver.sensor.is_private else still_v  # It may have crept there too.
    share = min(unheard_v, moving_v * (1 - 0.5 * hidden)) / found.value
    return found.times(Estimate(share, share**2, 1.0))


def most_hum_v_rms(driver: ProsthesisDriver, threshold_v_rms: float) -> float:
    """The rig's imbalance turns hum into a differential signal, which must stay below threshold."""
    scale = driver.rig.output.scale
    limits_v = [
        1.02 * HUM_LIMIT_V_RMS / scale.doubt.least,
        0.95 * scale.full_scale_v / math.sqrt(2),
    ]
    return min([*limits_v, 0.7 * threshold_v_rms / max(scale.imbalance, 1e-9)])


def hum(channel: int, v_rms: float, mains_hz: int, seconds: float) -> Floats:
    """Common-mode hum on one electrode. It fades in, so that a notch filter does not ring."""
    fade = gate(seconds, edge_s=_HUM_FADE_S)
    return on_contacts(channel, np.zeros_like(fade), v_rms * fade * sine(mains_hz, len(fade)))


def find_hum_tolerated(
    driver: ProsthesisDriver,
    most_v_rms: float,
    mains_hz: int,
    rests_v_rms: tuple[float, float] = (0.0, 0.0),
) -> Estimate:
    """One electrode at a time, because a controller may ignore both when both are on."""
    still_v, moving_v = [0.0], [math.inf]

    def moves(way: int, v_rms: float) -> bool:
        seconds = driver.try_s + _HUM_FADE_S
        played_v = hum(driver.gestures[way].channel, v_rms, mains_hz, seconds)
        played_v += driver.emg(way, rests_v_rms[way], seconds)
        # A movement fails the hand, so the first one must be confirmed by a second try.
        if driver.answer(way, played_v) and (moving_v[1:] or driver.answer(way, played_v)):
            if not moving_v[1:] and driver.returns_s is None and driver.answer(way, 0 * played_v):
                driver.expect_return(WATCH_S)  # Silence moves it too, so it was going back.
                return moves(way, v_rms)
            moving_v.append(v_rms)
            return True
        still_v.append(v_rms)
        return False

    # By effort, faint hum closes the hand and strong hum opens it, so each needs its room.
    has_one_way = driver.control.is_single_site and not driver.control.is_by_effort
    try:
        for way in [OPEN] if has_one_way else [CLOSE, OPEN]:
            if top_v := min(
                most_v_rms, max(still_v[1:], default=0.0 if moving_v[1:] else math.inf)
            ):
                still_v[1:] = []
                bracket(partial(moves, way), top_v, (most_v_rms / 1000, top_v), 1.3)
    except OutOfTimeError:
        if not moving_v[1:]:  # Otherwise the fault is certain, though its size is not.
            raise
    return Estimate(max(still_v), max(still_v), min(moving_v))
