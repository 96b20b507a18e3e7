"""What all the tries together show. No fault is named that they contradict."""

import itertools

import numpy as np

from emgbench.arrays import Floats
from emgbench.checks.prosthesis.driver import LEAD_S, WAYS, ProsthesisDriver, Try
from emgbench.checks.prosthesis.sensor import STEP_S, held, longest_s, steps_in

ONE_TRAVEL_S = 4.0
"""A motor that has run for longer than this in all has not gone just one way."""
TWITCH_S = 0.17
"""As it is sensed. Even the fastest hand runs for longer."""
_SURE = 4.0  # Times the sensor's limit.
_ALIKE = 0.9  # One level reads the same within this, as a signal starts and as it ends.
_REVIVAL = 3.0  # In amplitude. One signal runs a motor more alike than this.


def _tracks(driver: ProsthesisDriver, tries: list[Try]) -> list[Floats]:
    """Of those with a signal, less any drift. There are none where a voice could be the motor."""
    asked = [each for each in tries if each.channel is not None and driver.is_undisturbed]
    return [track - track.min() for track in (driver.steady([each.frames]) for each in asked)]


def run_s(driver: ProsthesisDriver, each_over_s: float = 0.0) -> float:
    """For how long the motor has surely run in all, as a time at its usual highest level."""
    least = _SURE * driver.sensor.limit
    tracks = _tracks(driver, driver.tries)
    runs = [track[track > least] for track in tracks if longest_s(track > least) > each_over_s]
    if not runs:
        return 0.0
    sizes = driver.sensor.amplitude(np.concatenate(runs))
    return STEP_S * float(np.sum((sizes / np.quantile(sizes, 0.75)).clip(max=1)))


def highest_held(driver: ProsthesisDriver) -> float:
    """The highest level that has outlasted an inrush. In a current, that is a stall."""
    tracks = _tracks(driver, driver.tries)
    return max((float(held(track, TWITCH_S / 2).max()) for track in tracks), default=0.0)


def has_revived(driver: ProsthesisDriver) -> bool:
    """Whether one electrode left the motor still, and later ran it with no stronger a signal.

    A hand that goes only one way cannot do that, once it rests at that end for good.
    """
    return any(_has_revived(driver, channel) for channel in WAYS)


def _has_revived(driver: ProsthesisDriver, channel: int) -> bool:
    sensor, least = driver.sensor, _SURE * driver.sensor.limit
    tries = [each for each in driver.tries if each.channel == channel]
    shown = list(zip(tries, _tracks(driver, tries), strict=False))
    shown = list(itertools.dropwhile(lambda pair: pair[1].max() < least, shown))
    for (earlier, before), (later, after) in itertools.combinations(shown, 2):
        if earlier.v_rms >= max(later.v_rms, shown[0][0].v_rms):
            left = max(before[steps_in(LEAD_S + earlier.signal_s) :].max(), sensor.limit)
            was, now = sensor.amplitude(np.array([left, held(after, TWITCH_S).max()]))
            if now > _REVIVAL * was:
                return True
    return False


def has_left_an_end(driver: ProsthesisDriver) -> bool:
    """Whether one electrode met an end stop, and later ran the motor for longer than it did then.

    A hand that goes only one way stays at that end, where no signal gets more than the last.
    """
    for channel in WAYS:
        tries = [each for each in driver.tries if each.channel == channel]
        runs = [track > _SURE * driver.sensor.limit for track in _tracks(driver, tries)]
        for (earlier, before), (later, after) in itertools.combinations(
            zip(tries, runs, strict=False), 2
        ):
            is_as_strong = earlier.first_v_rms > _ALIKE * later.v_rms
            has_stopped = not before[steps_in(LEAD_S + earlier.signal_s) :].any()
            is_longer = longest_s(after) > longest_s(before) + TWITCH_S
            if is_as_strong and earlier.signal_s >= later.signal_s and has_stopped and is_longer:
                return True
    return False
