"""What all the tries together show. No fault is named that they contradict."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from emgbench.arrays import Floats
from emgbench.checks.prosthesis.driver import WAYS, ProsthesisDriver
from emgbench.checks.prosthesis.listener import LEAD_S, Try, during
from emgbench.checks.prosthesis.sensor import ECHO, STEP_S, held, longest_s, steps_in, stretches_s

ONE_TRAVEL_S = 4.0
"""A motor that has run for longer than this in all has not gone just one way."""
TWITCH_S = 0.17
"""As it is sensed. Even the fastest hand runs for longer."""
_ALIKE = 0.9  # One level reads the same within this, wherever its noise ends.
_RELEASE_S = 0.45  # An envelope's fall, and a room's echo.
_REVIVAL = 3.0  # In amplitude. One signal runs a motor more alike than this.


@dataclass(frozen=True)
class _Shown:
    asked: Try
    track: Floats
    """The motor's part of what was sensed."""
    is_sure: bool = True
    """Otherwise it was heard once, within its signal. A voice does that now and then."""

    @property
    def after_the_signal(self) -> Floats:
        return self.track[steps_in(LEAD_S + self.asked.signal_s) :]


def _shown(driver: ProsthesisDriver) -> Iterator[_Shown]:
    """The tries with a signal. Among voices, only those that a voice is unlikely to have made."""
    before: dict[tuple[int, float, float], Floats] = {}
    for each in driver.tries:
        if each.channel is None:
            continue
        signal, track = (each.channel, each.v_rms, each.signal_s), driver.steady([each.frames])
        twin, before[signal] = before.get(signal), each.frames
        if driver.is_undisturbed or track.max() < driver.sensor.clear:
            yield _Shown(each, track - track.min())  # An idle current drifts.
        elif twin is not None and driver.start_alike(twin, each.frames, during(0, each.signal_s)):
            yield _Shown(each, driver.steady([twin, each.frames]))
        elif _is_framed(driver, each, track):
            yield _Shown(each, track, is_sure=False)


def _is_framed(driver: ProsthesisDriver, asked: Try, track: Floats) -> bool:
    """Whether one unbroken sound begins during the signal, and ends just after it."""
    sounds_s = stretches_s(track > driver.sensor.clear) - LEAD_S - asked.signal_s
    return len(sounds_s) == 1 and -asked.signal_s < sounds_s[0, 0] < 0 < sounds_s[0, 1] < _RELEASE_S


def _by_electrode(driver: ProsthesisDriver) -> list[list[_Shown]]:
    shown = [each for each in _shown(driver) if each.is_sure]
    return [[each for each in shown if each.asked.channel == channel] for channel in WAYS]


def run_s(driver: ProsthesisDriver, each_over_s: float = 0.0) -> float:
    """For how long the motor has surely run in all, as a time at its usual highest level."""
    least, tracks = driver.sensor.clear, [each.track for each in _shown(driver)]
    runs = [track[track > least] for track in tracks if longest_s(track > least) > each_over_s]
    if not runs:
        return 0.0
    sizes = driver.sensor.amplitude(np.concatenate(runs))
    return STEP_S * float(np.sum((sizes / np.quantile(sizes, 0.75)).clip(max=1)))


def highest_held(driver: ProsthesisDriver) -> float:
    """The highest level that has outlasted an inrush. In a current, that is a stall."""
    return max((float(held(s.track, TWITCH_S / 2).max()) for s in _shown(driver)), default=0.0)


def _answered(driver: ProsthesisDriver, tries: list[_Shown]) -> list[Try]:
    return [each.asked for each in tries if each.track.max() > driver.sensor.clear]


def last_swell_v_rms(driver: ProsthesisDriver, channel: int) -> float | None:
    """Where the last swell ended that this electrode answered."""
    answered = _answered(driver, _by_electrode(driver)[channel])
    swells = [each for each in answered if not each.is_step]
    return swells[-1].v_rms if swells else None


def has_revived(driver: ProsthesisDriver) -> bool:
    """Whether one electrode left the motor still, and later ran it with no stronger a signal.

    A stall that is cut off does that too, but then the arm does not fall silent for good.
    """
    sensor, least = driver.sensor, driver.sensor.clear
    for tries in _by_electrode(driver):
        shown = list(itertools.dropwhile(lambda each: each.track.max() < least, tries))
        for earlier, later in itertools.combinations(shown, 2):
            if earlier.asked.v_rms >= max(later.asked.v_rms, shown[0].asked.v_rms):
                left = max(earlier.after_the_signal.max(initial=0), sensor.limit)
                kept = held(later.track, TWITCH_S).max()
                was, now = sensor.amplitude(np.array([left, kept]))
                # A stall hums faintly, but its current rises as far above that of a run.
                was_still = left < least if sensor.is_private else now > _REVIVAL * was
                if was_still and kept > max(least, ECHO * later.track.max()):  # A bang dies away.
                    return True
    return False


def has_left_an_end(driver: ProsthesisDriver) -> bool:
    """Whether one electrode met an end stop, and later ran the motor for longer than it did then.

    A hand that goes only one way stays at that end, where no signal gets more than the last.
    """
    return any(_has_left_an_end(driver, tries) for tries in _by_electrode(driver))


def _has_left_an_end(driver: ProsthesisDriver, tries: list[_Shown]) -> bool:
    least = driver.sensor.clear
    # Near the threshold, one try is answered and the next is not.
    sure_v = 2 * min((each.v_rms for each in _answered(driver, tries)), default=math.inf)
    return any(
        earlier.asked.is_step
        and earlier.asked.v_rms > max(_ALIKE * later.asked.v_rms, sure_v)
        and (earlier.track.max() > least or earlier.asked.signal_s >= later.asked.signal_s)
        and earlier.after_the_signal.max(initial=0) < least
        and longest_s(later.track > least) > longest_s(earlier.track > least) + TWITCH_S
        for earlier, later in itertools.combinations(tries, 2)
    )
