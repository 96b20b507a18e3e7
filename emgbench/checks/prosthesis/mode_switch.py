"""Whether co-contraction switches mode. A closed hand ignores "close", and a wrist does not."""

import numpy as np

from emgbench.arrays import Floats
from emgbench.checks.prosthesis.driver import CLOSE, OPEN, ProsthesisDriver
from emgbench.checks.prosthesis.figures import ModeSwitch
from emgbench.checks.prosthesis.listener import during
from emgbench.checks.prosthesis.stimuli import emg

SWITCH_TRIAL_S = 22.0
"""The longest that the trial of one lag takes."""
_LAGS_MS = (0, 30, 60, 90, 120, 160, 220, 320)
_TOGETHER_S = 0.2
_DRIVE = 6.0


class _Trial:
    def __init__(self, driver: ProsthesisDriver, thresholds_v_rms: list[float]) -> None:
        self._driver = driver
        self._levels_v = [min(_DRIVE * each, driver.most_v_rms) for each in thresholds_v_rms]
        self._window = during(driver.start_s + 0.2, driver.start_s + 0.4)
        self._closed = self._level([driver.push(CLOSE), driver.push(CLOSE)])

    def _level(self, heard: list[Floats]) -> float:
        return float(np.quantile(self._driver.steady(heard)[self._window], 0.3))

    def _turns_wrist(self) -> bool:
        """Whether "close" turns a wrist. Repeating rules out a voice, and slightly open fingers."""
        driver, heard = self._driver, list[Floats]()
        for _ in range(driver.sensor.most_repeats - 1):
            if len(heard) == 2:
                driver.shove(OPEN)  # A wrist may have end stops too.
            heard.append(driver.push(CLOSE))
            if abs(self._level(heard) - self._closed) < max(
                driver.sensor.limit, 0.1 * driver.full_level
            ):
                return False
            if driver.agree(heard):
                break
        return True

    def _contract(self, lag_ms: float) -> None:
        """Closing leads and lets go last, so that the closed hand stays closed."""
        seconds = lag_ms / 1000 + _TOGETHER_S
        both_v = emg(CLOSE, self._levels_v[CLOSE], seconds + 0.02)
        opening_v = emg(OPEN, self._levels_v[OPEN], seconds, lag_ms / 1000)
        both_v[: len(opening_v)] += opening_v
        self._driver.play(both_v)

    def switches(self, lag_ms: float) -> bool:
        """Whether a co-contraction with this lag switches mode. If so, it is switched back."""
        self._contract(lag_ms)
        if not self._turns_wrist():
            return False
        self._driver.shove(OPEN)
        self._driver.shove(OPEN)
        self._contract(0)
        return not self._turns_wrist()


def find_mode_switch(
    driver: ProsthesisDriver, thresholds_v_rms: list[float], closing_s: float
) -> ModeSwitch:
    driver.home(CLOSE, closing_s)
    trial = _Trial(driver, thresholds_v_rms)
    if not trial.switches(0):
        return ModeSwitch(False)
    works, fails = 0, len(_LAGS_MS)
    while fails - works > 1 and driver.elapsed_s + SWITCH_TRIAL_S < driver.deadline_s:
        middle = (works + fails) // 2
        works, fails = (middle, fails) if trial.switches(_LAGS_MS[middle]) else (works, middle)
    return ModeSwitch(True, _LAGS_MS[works], _LAGS_MS[fails] if fails < len(_LAGS_MS) else None)
