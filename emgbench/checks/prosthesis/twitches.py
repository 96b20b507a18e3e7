"""A hand that starts by itself now and then, too rarely for a brief watch to catch."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from emgbench.arrays import Floats
from emgbench.checks.prosthesis.driver import CLOSE, OPEN, ProsthesisDriver, UnclearError
from emgbench.checks.prosthesis.listener import LEAD_S
from emgbench.checks.prosthesis.sensor import STEP_S, longest_s, sound_alike, steps_in, stretches_s
from emgbench.checks.prosthesis.stuck import Stuck
from emgbench.checks.wording import prosthesis as words
from emgbench.simulation.faults import Fault

_STILL_S, _BLOCK_S = 12.0, 2.0
_NEAR_EACH_END = 0.05, 0.8  # How far open. The hand runs on a little further.
_ENOUGH = 3  # Sounds of one kind. Fewer may be chance.
_BRIEFEST_S = 0.1  # Longer than a radio's blip.
_LEAST_SPEED = 0.15  # Of full speed. A controller's own current is less.
_ONE_MOVEMENT_S = 1.0  # A hand that seeks neutral pauses for less, and so does a speaker.
_LEAST_ALIKE = 0.2  # Of the runs that were asked for, which have several speeds.
_STEADY_S = 0.13  # A bang is at its loudest for less, even smoothed and in an echo.


@dataclass(frozen=True)
class _Rise:
    start_s: float
    end_s: float
    spectrum: Floats
    is_steady: bool


def may_have_started_unasked(driver: ProsthesisDriver) -> bool:
    """Whether a start has gone unexplained: with the motor's own sound, or always with the same."""
    asked, unasked = _spectra(driver)
    if driver.sensor.is_private or not unasked:
        return bool(unasked)
    is_one_sound = bool(sound_alike(np.array(unasked), unasked[0]).all())
    return is_one_sound or any(_is_like(asked, each) for each in unasked)


def _spectra(driver: ProsthesisDriver) -> tuple[list[Floats], list[Floats]]:
    """Of the rises so far: those that a signal explains, and the others."""
    asked, unasked = list[Floats](), list[Floats]()
    for each in driver.tries:
        latest_s = each.signal_s and each.signal_s + driver.start_s
        for rise in _rises(driver, each.frames):
            if rise.is_steady or driver.sensor.is_private:
                (asked if 0 < rise.start_s - LEAD_S < latest_s else unasked).append(rise.spectrum)
    return asked, unasked


def _is_like(asked: list[Floats], spectrum: Floats) -> bool:
    return bool(asked and sound_alike(np.array(asked), spectrum).mean() > _LEAST_ALIKE)


def check_it_stays_still(
    driver: ProsthesisDriver, travels_s: list[float], *, is_suspect: bool
) -> bool:
    """Watches in silence. False if anything was heard, since it may have been the motor."""
    is_heard, rises = not driver.sensor.is_private, list[_Rise]()
    stays_put = driver.returns_s is None and not driver.control.is_single_site
    # A stall may be silent, so a hand that is suspect gets room for two twitches each way.
    for open_share in _NEAR_EACH_END if is_suspect and is_heard and stays_put else (0.5,):
        if stays_put:
            driver.home(CLOSE, travels_s[CLOSE])
            driver.push(OPEN, driver.start_s + open_share * travels_s[OPEN])
        elif driver.returns_s is not None:
            driver.make_room(OPEN)
        rises += (latest := _watch(driver))
        if not all(_are_apart(latest)):
            break
    return not (is_heard and rises)


def _watch(driver: ProsthesisDriver) -> list[_Rise]:
    """A late return to neutral is one start, so only a second counts."""
    asked, is_heard = _spectra(driver)[0], not driver.sensor.is_private
    frames, last_s, rises = driver.listen(_BLOCK_S), 0.0, list[_Rise]()
    while STEP_S * len(frames) < last_s + _STILL_S:
        frames = np.concatenate([frames, driver.listen(_BLOCK_S)])
        rises = _rises(driver, frames)
        last_s = max((each.end_s for each in rises[:_ENOUGH]), default=0.0)
        if not is_heard and any(_are_apart(rises)):
            raise Stuck(Fault.MOVES_AT_REST, words.STARTS_UNASKED(seconds=last_s))
        if is_heard and not all(_are_apart(rises)):  # That is talk.
            break
        alone = [each for each in rises if each.end_s + _ONE_MOVEMENT_S < STEP_S * len(frames)]
        if is_heard and any(_recurs(each, alone, asked) for each in alone):
            raise UnclearError(words.HEARD_UNASKED(), has_just_run=True)
    return rises


def _are_apart(rises: list[_Rise]) -> list[bool]:
    return [later.start_s - first.end_s > _ONE_MOVEMENT_S for first, later in pairwise(rises)]


def _recurs(rise: _Rise, rises: list[_Rise], asked: list[Floats]) -> bool:
    """Twice will do for the motor's usual sound. A slow motor has another pitch."""
    alike = [each for each in rises if each.is_steady and sound_alike(each.spectrum, rise.spectrum)]
    return len(alike) + _is_like(asked, rise.spectrum) >= _ENOUGH


def _rises(driver: ProsthesisDriver, frames: Floats) -> list[_Rise]:
    """Those that begin within these frames."""
    sensor, track, rises = driver.sensor, driver.steady([frames]), list[_Rise]()
    is_fast = sensor.amplitude(track / driver.full_level) > _LEAST_SPEED
    for start_s, end_s in stretches_s(is_fast & (track > sensor.clear)):
        if start_s > 0 and end_s - start_s > _BRIEFEST_S:
            span = slice(steps_in(start_s), steps_in(end_s))
            is_loud = track[span] > track[span].max() / 2
            spectrum = frames[span][is_loud].mean(axis=0)
            rises.append(_Rise(start_s, end_s, spectrum, longest_s(is_loud) > _STEADY_S))
    return rises
