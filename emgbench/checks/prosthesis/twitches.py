"""A hand that starts by itself now and then, too rarely for a brief watch to catch."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from emgbench.arrays import Floats
from emgbench.checks.prosthesis.driver import CLOSE, OPEN, ProsthesisDriver, UnclearError
from emgbench.checks.prosthesis.listener import LEAD_S
from emgbench.checks.prosthesis.sensor import STEP_S, sound_alike, steps_in, stretches_s
from emgbench.checks.prosthesis.stuck import Stuck
from emgbench.checks.wording import prosthesis as words
from emgbench.simulation.faults import Fault

_STILL_S, _BLOCK_S = 12.0, 2.0
_BRIEFEST_S = 0.1  # Longer than a radio's blip.
_LEAST_SPEED = 0.15  # Of full speed. A controller's own current is less.
_ONE_MOVEMENT_S = 1.0  # A hand that seeks neutral pauses for less, and so does a speaker.
_LEAST_ALIKE = 0.2  # Of the runs that were asked for, which have several speeds.
_LEAST_KEPT = 0.5  # In power, from the first half of a run to the second. A bang dies away faster.


@dataclass(frozen=True)
class _Rise:
    start_s: float
    end_s: float
    spectrum: Floats
    is_steady: bool


def may_have_started_unasked(driver: ProsthesisDriver) -> bool:
    """Whether any try shows a start that no signal explains, with the motor's own sound."""
    asked, unasked = _spectra(driver)
    return any(driver.sensor.is_private or _is_like(asked, each) for each in unasked)


def _spectra(driver: ProsthesisDriver) -> tuple[list[Floats], list[Floats]]:
    """Of the rises so far: those that a signal explains, and the others."""
    asked, unasked = list[Floats](), list[Floats]()
    for each in driver.tries:
        latest_s = each.signal_s and each.signal_s + driver.start_s
        for rise in _rises(driver, each.frames):
            (asked if 0 < rise.start_s - LEAD_S < latest_s else unasked).append(rise.spectrum)
    return asked, unasked


def _is_like(asked: list[Floats], spectrum: Floats) -> bool:
    return bool(asked and sound_alike(np.array(asked), spectrum).mean() > _LEAST_ALIKE)


def check_it_stays_still(driver: ProsthesisDriver, travels_s: list[float]) -> bool:
    """Watches in silence, unless the room spoils that: then it returns False.

    A late return to neutral is one start, so only a second counts.
    """
    if driver.returns_s is not None:
        driver.make_room(OPEN)
    elif not driver.control.is_single_site:  # An end may hide a start.
        driver.home(CLOSE, travels_s[CLOSE])
        driver.push(OPEN, travels_s[OPEN] / 2)
    asked, _ = _spectra(driver)
    frames, last_s, rises = driver.listen(_BLOCK_S), 0.0, list[_Rise]()
    while STEP_S * len(frames) < last_s + _STILL_S:
        frames = np.concatenate([frames, driver.listen(_BLOCK_S)])
        rises = _rises(driver, frames)
        if not (driver.sensor.is_private or _may_be_a_motor(rises)):
            return False
        last_s = rises[-1].end_s if rises else 0.0
        if any(later.start_s - first.end_s > _ONE_MOVEMENT_S for first, later in pairwise(rises)):
            if driver.sensor.is_private:
                raise Stuck(Fault.MOVES_AT_REST, words.STARTS_UNASKED(seconds=last_s))
            is_known = len(rises) > 2 or all(_is_like(asked, each.spectrum) for each in rises)
            is_over = last_s + _ONE_MOVEMENT_S < STEP_S * len(frames)  # Or it may begin a sentence.
            if is_known and is_over:
                raise UnclearError(words.HEARD_UNASKED(), has_just_run=True)
    return driver.sensor.is_private or not rises


def _may_be_a_motor(rises: list[_Rise]) -> bool:
    """Its pitch follows its speed, so it is known as one steady sound that recurs alone."""
    return all(each.is_steady for each in rises) and all(
        later.start_s - first.end_s > _ONE_MOVEMENT_S
        and sound_alike(first.spectrum, later.spectrum)
        for first, later in pairwise(rises)
    )


def _rises(driver: ProsthesisDriver, frames: Floats) -> list[_Rise]:
    """Those that begin within these frames."""
    sensor, track, rises = driver.sensor, driver.steady([frames]), list[_Rise]()
    is_fast = sensor.amplitude(track / driver.full_level) > _LEAST_SPEED
    for start_s, end_s in stretches_s(is_fast & (track > sensor.clear)):
        if start_s > 0 and end_s - start_s > _BRIEFEST_S:
            span = slice(steps_in(start_s), steps_in(end_s))
            early, late = (half.mean() for half in np.array_split(track[span], 2))
            spectrum = frames[span].mean(axis=0)
            rises.append(_Rise(start_s, end_s, spectrum, late > _LEAST_KEPT * early))
    return rises
