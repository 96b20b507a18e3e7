"""A hand that starts by itself now and then, too rarely for a brief watch to catch."""

import numpy as np

from emgbench.arrays import Floats
from emgbench.checks.prosthesis.driver import CLOSE, OPEN, ProsthesisDriver, UnclearError
from emgbench.checks.prosthesis.listener import LEAD_S, Try
from emgbench.checks.prosthesis.sensor import STEP_S, sound_alike, steps_in, stretches_s
from emgbench.checks.prosthesis.stuck import Stuck
from emgbench.checks.wording import prosthesis as words
from emgbench.simulation.faults import Fault

_STILL_S, _BLOCK_S = 12.0, 2.0
_BRIEFEST_S = 0.1  # Longer than a blip, or the knock of a tool.
_LEAST_SHARE = 0.3  # Of the level at full speed. A quieter motor has another pitch.
_FAINTEST_SHARE = 0.15  # In amplitude. A controller's own current is less.
_ONE_MOVEMENT_S = 1.0  # A hand that seeks neutral pauses for less.
_LEAST_ALIKE = 0.4  # Of the runs that were asked for. Most are at full speed.


def may_have_started_unasked(driver: ProsthesisDriver) -> bool:
    """Whether any try shows a start that no signal explains."""
    return any(map(_Runs(driver).starts_unasked, driver.tries))


def check_it_stays_still(driver: ProsthesisDriver, travels_s: list[float]) -> bool:
    """Watches in silence. False if other sounds spoiled that, since any may be a slow motor's.

    A return to neutral is one start, so only a second counts.
    """
    runs = _Runs(driver)
    if driver.returns_s is None and not driver.control.is_single_site:  # An end may hide a start.
        driver.home(CLOSE, travels_s[CLOSE])
        driver.push(OPEN, travels_s[OPEN] / 2)
    frames, last_s = driver.listen(_BLOCK_S), 0.0
    while STEP_S * len(frames) < last_s + _STILL_S:
        frames = np.concatenate([frames, driver.listen(_BLOCK_S)])
        if runs.has_others(frames):  # One syllable of many can be like a motor.
            return False
        runs_s = runs.times_s(frames)
        last_s = float(runs_s.max(initial=0))
        if np.any(runs_s[1:, 0] - runs_s[:-1, 1] > _ONE_MOVEMENT_S):
            if not driver.sensor.is_private:
                raise UnclearError(words.HEARD_UNASKED(), has_just_run=True)
            raise Stuck(Fault.MOVES_AT_REST, words.STARTS_UNASKED(seconds=STEP_S * len(frames)))
    return True


class _Runs:
    """Finds the motor's runs. A sound must be like those that followed a signal."""

    def __init__(self, driver: ProsthesisDriver) -> None:
        self._driver = driver
        self._share = _FAINTEST_SHARE if driver.sensor.is_private else _LEAST_SHARE
        self._known = np.array(
            [
                spectrum
                for each in driver.tries
                for start_s, _, spectrum in self._rises(each.frames)
                if self._is_asked(each, start_s)
            ]
        )

    def times_s(self, frames: Floats) -> Floats:
        """A row for each run that begins in these frames: its start and its end."""
        rises = self._rises(frames)
        return np.reshape([each[:2] for each in rises if self._is_the_motor(each[2])], (-1, 2))

    def has_others(self, frames: Floats) -> bool:
        """Whether there are other sounds, or bursts in a row, as in talk."""
        rises, runs_s = self._rises(frames, _FAINTEST_SHARE**2), self.times_s(frames)
        is_talk = len(rises) > len(runs_s) or np.any(np.diff(runs_s[:, 0]) < _ONE_MOVEMENT_S)
        return bool(is_talk and not self._driver.sensor.is_private)

    def starts_unasked(self, asked: Try) -> bool:
        return not all(self._is_asked(asked, start_s) for start_s, _ in self.times_s(asked.frames))

    def _is_asked(self, asked: Try, start_s: float) -> bool:
        return bool(asked.signal_s) and 0 < start_s - LEAD_S < asked.signal_s + self._driver.start_s

    def _is_the_motor(self, spectrum: Floats) -> bool:
        if self._driver.sensor.is_private:
            return True
        return len(self._known) > 0 and sound_alike(self._known, spectrum).mean() > _LEAST_ALIKE

    def _rises(self, frames: Floats, share: float = 0.0) -> list[tuple[float, float, Floats]]:
        driver = self._driver
        least = max(driver.sensor.clear, (share or self._share) * driver.full_level)
        return [
            (start_s, end_s, frames[steps_in(start_s) : steps_in(end_s)].mean(axis=0))
            for start_s, end_s in stretches_s(driver.steady([frames]) > least)
            if start_s > 0 and end_s - start_s > _BRIEFEST_S
        ]
