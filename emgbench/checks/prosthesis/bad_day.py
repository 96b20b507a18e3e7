"""From a patient's own levels, one thing at a time is made worse until control fails."""

from dataclasses import dataclass

import numpy as np

from emgbench.analysis.levels import PatientLevels
from emgbench.arrays import Floats
from emgbench.checks.prosthesis.driver import ProsthesisDriver
from emgbench.checks.prosthesis.figures import Margin
from emgbench.checks.prosthesis.listener import during
from emgbench.checks.prosthesis.stimuli import emg
from emgbench.checks.prosthesis.thresholds import TRY_S, bracket, find_hum_tolerated
from emgbench.stimulus.settings import MEDIAN

_FRESH_HZ = 200.0
_LEAD_S = 0.35  # The other muscle's head start: too long to count as a co-contraction.


@dataclass(frozen=True)
class Day:
    """Finds the margins of the movement for which the patient has the least to spare."""

    driver: ProsthesisDriver
    patient: PatientLevels
    thresholds_v_rms: list[float]
    travels_s: list[float]

    @property
    def way(self) -> int:
        return min(range(2), key=self._spare)

    def _spare(self, way: int) -> float:
        return (self.patient.by_channel[way].active_v_rms or 0.0) / self.thresholds_v_rms[way]

    @property
    def has_control(self) -> bool:
        return self._spare(self.way) > 1

    @property
    def _active_v(self) -> float:
        return min(self.patient.by_channel[self.way].active_v_rms or 0.0, self.driver.most_v_rms)

    def strength_percent(self) -> Margin:
        """Needs no new try: the threshold is already the weakest signal that works."""
        return Margin(100 / self._spare(self.way))

    def median_hz(self) -> Margin:
        def moves(median_hz: float) -> bool:
            tired_v = emg(self.way, self._active_v, TRY_S, median_hz=median_hz)
            return self.driver.answer(self.way, tired_v) > 0

        fails_hz, holds_hz = bracket(moves, MEDIAN.minimum, (MEDIAN.minimum, _FRESH_HZ), 1.25)
        return Margin(holds_hz or _FRESH_HZ, fails_hz is None)

    def hum_v_rms(self, most_v_rms: float, mains_hz: int) -> Margin:
        opener, closer = (muscle.rest_v_rms or 0.0 for muscle in self.patient.by_channel)
        tolerated_v = find_hum_tolerated(self.driver, most_v_rms, mains_hz, (opener, closer))
        return Margin(tolerated_v.value, tolerated_v.is_lower_bound)

    def crosstalk_percent(self) -> Margin:
        """The other electrode's signal, as a share of the working one's."""
        harmless = min(1.0, 0.8 * self.thresholds_v_rms[1 - self.way] / self._active_v)
        holds, fails = bracket(self._is_blocked, min(1.0, 1.7 * harmless), (harmless, 1.0), 1.35)
        return Margin(100 * (holds or harmless), fails is None)

    def _is_blocked(self, share: float) -> bool:
        """Whether that crosstalk blocks the movement. It starts at the far end stop, so that only
        the intended movement can run."""
        driver, way, seconds = self.driver, self.way, _LEAD_S + self.driver.pulse_s
        both_v = emg(way, self._active_v, seconds, _LEAD_S)
        both_v += emg(1 - way, share * self._active_v, seconds)[::-1]
        window, heard = (
            during(_LEAD_S + driver.start_s + 0.15, seconds + driver.start_s),
            list[Floats](),
        )
        while len(heard) < driver.sensor.most_repeats and not driver.agree(heard):
            driver.home(1 - way, self.travels_s[1 - way])
            heard.append(driver.play(both_v))
            level = float(np.median(driver.steady(heard)[window]))
            if not driver.sensor.limit < level:
                return True
        return level > driver.sensor.run_range(driver.full_level)[1]
