"""The first minute with a prosthesis: is it still at rest, and does it run both ways?"""

from dataclasses import dataclass

import numpy as np

from emgbench.arrays import Floats
from emgbench.checks.prosthesis.driver import LEAD_S, PULSE_S, ProsthesisDriver, during, emg
from emgbench.checks.prosthesis.sensor import STEP_S, CurrentSensor, smoothed, steps_in
from emgbench.checks.wording import prosthesis as words
from emgbench.simulation.faults import Fault
from emgbench.storage.sentences import Sentence

_TRIED_V_RMS = (150e-6, 600e-6, 35e-6)  # The last is for crosstalk that turns both electrodes on.
_LISTEN_S, _STARTING_S = 4.0, 1.5
_LONG_PULSE_S = 0.9  # For a controller that ignores short signals.
_LATEST_RELEASE_S = 1.15
_PUSHES_TO_END_STOP = 6


@dataclass(frozen=True)
class Stuck:
    """Why nothing more can be measured."""

    fault: Fault
    evidence: Sentence
    rests_on_signals: bool = False
    """Whether it depends on driving each channel alone, which poor wiring can defeat."""


def find_first_movement(driver: ProsthesisDriver) -> Stuck | Floats:
    """Finds the driver's signal levels. Returns the frames sensed at rest, or why it is stuck."""
    first = driver.listen(_LISTEN_S)
    driver.sensor.note_rest(first[steps_in(_STARTING_S) :])
    rungs = [(min(v_rms, driver.most_v_rms), PULSE_S) for v_rms in _TRIED_V_RMS]
    for v_rms, pulse_s in [*dict.fromkeys(rungs), (driver.most_v_rms, _LONG_PULSE_S)]:
        driver.full_v_rms, driver.pulse_s = [v_rms, v_rms], pulse_s
        tried = [driver.push(0)]  # The hand may start fully open, so this push need not move it.
        heard = _both_ways(driver, tried)
        sensor = driver.sensor
        if isinstance(sensor, CurrentSensor) and any(map(sensor.falls_below_idle, tried)):
            return Stuck(Fault.MOVES_AT_REST, words.DRAWS_AT_REST())
        if heard:
            driver.full_v_rms = [min(3 * v_rms, driver.most_v_rms)] * 2
            return _learn_motor(driver, heard, first) or first
    driver.pulse_s = PULSE_S
    return why_stuck(driver, first)


def _both_ways(driver: ProsthesisDriver, tried: list[Floats]) -> list[list[Floats]]:
    """What was heard each way, if the motor ran every time. It adds every push to `tried`."""
    heard: list[list[Floats]] = [[], []]
    way, window = 1, during(0.25, driver.pulse_s + 0.4)
    while len(heard[0]) < driver.sensor.most_repeats - 1 and not all(map(driver.agree, heard)):
        tried.append(driver.push(way))
        heard[way].append(tried[-1])
        if np.mean(driver.steady(heard[way])[window] > 4 * driver.sensor.limit) < 0.2:
            driver.sensor.note_rest(np.concatenate(heard[way]))
            return []
        way = 1 - way
    return heard


def _learn_motor(
    driver: ProsthesisDriver, heard: list[list[Floats]], first: Floats
) -> Stuck | None:
    """Learns the motor's level at speed, and how long the hand takes to start and to stop."""
    sensor = driver.sensor
    louder = max(heard, key=lambda tries: float(driver.steady(tries).sum()))
    track = driver.steady(louder)
    start = int(np.argmax(track > 0.2 * track.max()))
    running = slice(min(start + steps_in(0.1), len(track) - 1), start + steps_in(0.3))
    sensor.note_motor(np.min([smoothed(frames, 0.03)[running] for frames in louder], axis=0))
    driver.full_level = max(float(np.median(driver.steady(louder)[running])), 2 * sensor.limit)
    driver.start_s = max(start * STEP_S - LEAD_S, 0.0)
    stops_s = [_stops_s(driver, tries) for tries in heard]
    driver.settle_s = float(np.clip(min(stops_s) + 0.25, 0.4 + driver.start_s, 1.4))
    if isinstance(sensor, CurrentSensor):
        idle = smoothed(sensor.track(first[steps_in(0.8) :]))
        if np.mean(idle > 0.15 * driver.full_level) > 0.03:
            return Stuck(Fault.MOVES_AT_REST, words.RAN_AT_REST())
    if any(stop_s > 0.7 and _keeps_running(driver, way) for way, stop_s in enumerate(stops_s)):
        return Stuck(Fault.MOVES_AT_REST, words.RUNS_ON())
    return None


def _stops_s(driver: ProsthesisDriver, heard: list[Floats]) -> float:
    """The time from the end of a pulse until the motor stops."""
    track, ending = driver.steady(heard), steps_in(LEAD_S + driver.pulse_s + driver.start_s)
    is_still = np.append(track[ending:] <= driver.sensor.limit, True)
    return driver.start_s + int(np.argmax(is_still)) * STEP_S


def _keeps_running(driver: ProsthesisDriver, way: int) -> bool:
    pulse_v, end_s = (
        emg(way, driver.full_v_rms[way], driver.pulse_s),
        driver.pulse_s + _LATEST_RELEASE_S,
    )
    driver.shove(1 - way)
    heard = [driver.play(pulse_v, 1.9)]
    while driver.steady(heard)[during(end_s, end_s + 0.7)].max() > driver.sensor.limit:
        if len(heard) == 5:
            return True
        heard.append(driver.play(pulse_v, 1.9))
    return False


def why_stuck(driver: ProsthesisDriver, first: Floats) -> Stuck:
    """Names the fault. An electrode that is always on drives the hand back to one end."""
    for way in range(2):
        if _never_arrives(driver, way):
            return Stuck(Fault.MOVES_AT_REST, words.ON_AT_REST[1 - way](), rests_on_signals=True)
    driver.sensor.note_rest(driver.listen(2 * _LISTEN_S))
    if _ran_at_first(driver, first):
        return Stuck(Fault.MOVES_AT_REST, words.RAN_ONLY_AT_REST())
    evidence = words.NEVER_RAN(most_v_rms=driver.most_v_rms)
    return Stuck(Fault.NO_MOVEMENT, evidence, rests_on_signals=True)


def _never_arrives(driver: ProsthesisDriver, way: int) -> bool:
    heard: list[Floats] = []
    for _ in range(_PUSHES_TO_END_STOP):
        heard.append(driver.push(way))
        track = driver.steady(heard)
        if np.sum(track > driver.sensor.limit) < steps_in(0.2):
            driver.sensor.note_rest(heard[-1])
            return False
    if not isinstance(driver.sensor, CurrentSensor):
        return True
    # Some controllers stall again at every pulse: a flat current that ends with the pulse.
    busy = track[track > 0.1 * track.max()]
    return bool(np.mean(busy < 0.7 * track.max()) > 0.4 or len(busy) * STEP_S > PULSE_S + 0.75)


def _ran_at_first(driver: ProsthesisDriver, first: Floats) -> bool:
    """Whether the motor ran at the very start. That cannot be repeated, so to count it must begin
    at once, last, and differ from the room's sounds."""
    sensor = driver.sensor
    track = smoothed(sensor.track(first), 0.03)
    for start in range(0, steps_in(0.6), 4):
        span = slice(start, start + steps_in(0.15))
        if track[span].min() > max(3 * sensor.limit, 0.25 * track[span].max()):
            return not sensor.is_like_the_room(first[span])
    return False
