"""The opening threshold. Some hands resist opening after a full grip, and so have two."""

from dataclasses import dataclass
from functools import partial

from emgbench.arrays import Floats
from emgbench.checks.estimate import Estimate
from emgbench.checks.prosthesis.driver import CLOSE, OPEN, ProsthesisDriver
from emgbench.checks.prosthesis.stimuli import DOUBLING_S, Gesture
from emgbench.checks.prosthesis.thresholds import find_threshold
from emgbench.checks.prosthesis.travel import Travels

_SURELY = 2.0  # Times a threshold. The hand then moves at a fair speed.
_STRONGER = 1.3  # An envelope then stays on longer by about half its smoothing time.
_OUT_OF_THE_GRIP = 0.25  # Of the travel.
_LEAST_PUSH_S, _MOST_PUSH_S = 0.1, 0.5
_MOST_USED = 0.6  # Of the travel. So much still leaves room to open further.
_USUAL_GRIP = 1.6  # Times the threshold of a free hand.


@dataclass
class Grip:
    driver: ProsthesisDriver
    travels: Travels
    closing_v_rms: float
    """At first a guess at the closing threshold. It rises until it closes the hand a little."""

    def threshold(self, guess_v_rms: float) -> Estimate | None:
        """As `find_threshold`, with each try from a full grip."""
        driver = self.driver
        driver.ready_to_open = self._grip
        if driver.is_gentle:  # That gesture was fitted to a hand in a grip.
            guess_v_rms = driver.gestures[OPEN].heeded_v_rms
        try:
            return find_threshold(driver, OPEN, guess_v_rms, driver.effort)
        finally:
            driver.ready_to_open = None

    def free_threshold(self, gripped: Estimate) -> Estimate | None:
        """None unless a free hand opens with less. If it does, every later try frees it first."""
        driver = self.driver
        for push_s in self._pushes_s:
            driver.forget_room()
            driver.ready_to_open = partial(self._free, _SURELY * gripped.value, push_s, [])
            if driver.answer(OPEN, driver.emg(OPEN, gripped.least**2 / gripped.value)):
                free = find_threshold(driver, OPEN, gripped.least / _USUAL_GRIP, driver.emg)
                if free and free.most < gripped.value:
                    return free
                break
        driver.ready_to_open = None
        return None

    @property
    def _pushes_s(self) -> list[float]:
        """What may free it. Where the travel is hidden, that for a fast hand and for a slow one."""
        if self.travels.is_hidden:
            return [_LEAST_PUSH_S, _MOST_PUSH_S]
        push_s = _OUT_OF_THE_GRIP * self.travels.longest_s[OPEN]
        return [min(max(push_s, _LEAST_PUSH_S), _MOST_PUSH_S)]

    def _grip(self) -> float:
        self.driver.home(CLOSE, self.travels.longest_s[CLOSE])
        return 0.0  # Any movement ends the grip.

    def _free(self, v_rms: float, push_s: float, heard: list[Floats]) -> float:
        """Opens a little from a grip, and returns the room left. A fast hand must close again.

        It opens as far each time, so all that has been `heard` of it tells its run from a voice.
        """
        driver, opening_s = self.driver, self.travels.longest_s[OPEN]
        while True:
            self._grip()
            heard.append(self._nudge(OPEN, v_rms, push_s))
            opened_s = driver.moved_s(driver.steady(heard))
            if opened_s < _MOST_USED * opening_s:
                return 0.0 if self.travels.is_hidden else (opening_s - opened_s) / 2
            if driver.is_undisturbed or driver.is_sure(heard):
                return self._close_a_little()

    def _close_a_little(self) -> float:
        """With the least signal that does it. An envelope takes so long to fall from full drive
        that a fast hand would grip again."""
        driver, closed_s = self.driver, 0.0
        room_s = _OUT_OF_THE_GRIP * self.travels.longest_s[CLOSE]
        while True:
            frames = self._nudge(CLOSE, self.closing_v_rms, room_s / 2)
            closed_s += driver.moved_s(driver.steady([frames]))
            if closed_s > room_s / 2 or self.closing_v_rms >= driver.gestures[CLOSE].v_rms:
                return room_s
            self.closing_v_rms *= _STRONGER

    def _nudge(self, way: int, v_rms: float, push_s: float) -> Floats:
        driver = self.driver
        gesture = Gesture(way, min(v_rms, driver.most_v_rms))
        if driver.is_gentle:  # The swell is over the threshold for its last doubling.
            gesture = Gesture.swelling(way, gesture.v_rms)
            push_s += gesture.swell_s - DOUBLING_S
        return driver.play(gesture.lasting(driver.start_s + push_s))
