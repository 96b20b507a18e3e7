"""When the motor starts and stops, and how its speed follows the level."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from emgbench.arrays import Flags, Floats
from emgbench.checks.estimate import Estimate
from emgbench.checks.prosthesis.driver import (
    CLOSE,
    FAINT_SPEED,
    FAINTEST,
    NoAnswerError,
    ProsthesisDriver,
)
from emgbench.checks.prosthesis.figures import Speed
from emgbench.checks.prosthesis.listener import LEAD_S, during
from emgbench.checks.prosthesis.sensor import LEAST_STEP, STEP_S, MotorSensor, smoothed, steps_in
from emgbench.checks.prosthesis.stimuli import step_up

DELAY_DRIVE = 4.0
_INRUSH_S, _LEVEL_S, _LASTING_S = 0.12, 0.18, 0.08
_LONGEST_RAMP_S = 0.3  # Of a controller that starts its motor softly.
_PLATEAU_S = 0.06  # A ramp of up to a second rises by more than `LEAST_STEP` in this time.
_SPEED_DRIVES = (1.6, 2.5)
_NOISE_SHARE_OF_DELAY = 0.12  # Another burst of noise lifts the envelope sooner or later.


@dataclass(frozen=True)
class Run:
    """One run of the motor, in seconds from the start of the stimulus."""

    start_s: float
    end_s: float
    level: float
    has_stalled: bool = False
    """Whether it ended in a rise of the current."""
    last_level: float = 0.0
    """To where a glove's load would have lifted it by its end, with no end stop."""
    end_level: float = 0.0
    """The highest around its end."""
    top_s: tuple[float, float] = (0.0, 0.0)
    """When a current that has risen reaches its highest level, and when it leaves it."""

    @property
    def length_s(self) -> float:
        return self.end_s - self.start_s


def _first_lasting(flags: Flags, seconds: float) -> int | None:
    length = steps_in(seconds)
    found = np.flatnonzero(np.convolve(flags, np.ones(length, int), "valid") == length)
    return int(found[0]) if len(found) and len(flags) >= length else None


def run_in(driver: ProsthesisDriver, heard: list[Floats], rise_s: float = 0.0) -> Run | None:
    """The run in these tries. It ends where the sound stops or the current changes level.

    The motor runs below its full speed for `rise_s`.
    """
    sensor, steady, lead = driver.sensor, driver.steady(heard), steps_in(LEAD_S)
    is_running = steady > max(sensor.limit, 0.1 * driver.full_level)
    if driver.returns_s is not None and is_running[0]:  # The drive before is still ending.
        lead = max(lead, int(np.argmin(steady[: 3 * lead])))
    sure = _first_lasting(is_running[lead:], _LASTING_S)
    if sure is None:
        return None
    start = max(_start(driver, heard, lead + sure), lead)
    settled = max(start + steps_in(_INRUSH_S + rise_s), lead + sure + steps_in(0.06))
    if sensor.is_private:
        settled = max(settled, start + _after_a_soft_start(steady[start:], sensor.limit))
    if settled + steps_in(_LEVEL_S) >= len(steady):
        return None
    level = float(np.median(steady[settled : settled + steps_in(_LEVEL_S - rise_s)]))
    track = np.min([smoothed(driver.least([each]), 0.04)[: len(steady)] for each in heard], axis=0)
    track = track[settled:]
    if sensor.is_private:
        low, high = _following(sensor, track, level)
    else:  # A voice makes it seem louder, and never ends a run.
        low, high = np.full((len(track), 2), [0.0, np.inf]).T
        low += sensor.run_range(min(level, driver.full_level))[0]
    falling = np.minimum.accumulate(track) > high[0]  # The rest of an inrush.
    rising = np.maximum.accumulate(track) < low[0]  # The rest of a soft start.
    end = _first_lasting(((track < low) | (track > high)) & ~falling & ~rising, _LASTING_S)
    has_stalled = end is not None and bool(track[end] > high[end])
    stop = settled + (len(track) if end is None else end)
    times_s = start * STEP_S - LEAD_S, stop * STEP_S - LEAD_S
    run = Run(*times_s, level, has_stalled, *_end_levels(steady, settled, stop))
    if not has_stalled:
        return run
    tops = stop + np.flatnonzero(steady[stop:] >= steady[stop:].max() / LEAST_STEP)
    return replace(run, top_s=(tops[0] * STEP_S - LEAD_S, tops[-1] * STEP_S - LEAD_S))


def _after_a_soft_start(track: Floats, limit: float) -> int:
    """Where the current has stopped rising, and if it peaks late, has fallen to that of the run.

    Only a rise from there can be an end stop.
    """
    lag = steps_in(_PLATEAU_S)
    top = int(np.argmax(track[lag:] < LEAST_STEP * track[:-lag])) if len(track) > lag else 0
    peak = int(np.argmax(track[: max(steps_in(_LONGEST_RAMP_S), top + lag)]))
    after = track[peak : peak + steps_in(_LEVEL_S + _LASTING_S)]
    down = peak + int(np.argmax(after <= LEAST_STEP**2 * after.min()))
    is_cut_off = track[down : down + steps_in(_LEVEL_S)].min() <= limit  # That peak was a stall.
    return top if peak < steps_in(_LASTING_S) or down == peak or is_cut_off else down


def _end_levels(track: Floats, settled: int, stop: int) -> tuple[float, float]:
    """A run's `last_level` and `end_level`."""
    reach = steps_in(_LASTING_S)
    around = track[max(stop - reach, 0) : stop + reach]
    earlier = track[min(max(stop - 3 * reach, settled), max(stop - reach, 0))]
    return float(around[0] + max(around[0] - earlier, 0)), float(around.max())


def lightest_run(driver: ProsthesisDriver, track: Floats, shortest_s: float) -> Run | None:
    """The run around the least current that lasts, which is never a stall or an inrush.

    Its times are from the start of the track, and leave the inrush out.
    """
    length, least = steps_in(shortest_s), max(driver.sensor.limit, 0.1 * driver.full_level)
    windows = sliding_window_view(track, length)
    tops = np.where(windows.min(axis=1) > least, windows.max(axis=1), np.inf)
    if np.isinf(tops).all():
        return None
    middle = int(np.argmin(tops)) + length // 2

    def lasts(side: Floats) -> int:
        low, high = _following(driver.sensor, side, float(side[0]))
        end = _first_lasting((side < low) | (side > high), _LASTING_S / 2)
        return len(side) if end is None else end

    start, stop = middle + 1 - lasts(track[middle::-1]), middle + lasts(track[middle:])
    has_stalled = stop < len(track) and bool(track[stop] > track[stop - length // 2])
    levels = _end_levels(track, start, stop)
    return Run(start * STEP_S, stop * STEP_S, float(track[middle]), has_stalled, *levels)


def _following(sensor: MotorSensor, track: Floats, first: float) -> Floats:
    """The bounds of a run, from the level just before each moment. A glove's load changes the
    current slowly, and an end stop at once."""
    length, lag = steps_in(_LEVEL_S), steps_in(_LASTING_S)
    before = np.r_[np.full(length + lag, first), track]
    levels = np.median(sliding_window_view(before, length)[: len(track)], axis=1)
    return np.transpose([sensor.run_range(each) for each in levels])


def _start(driver: ProsthesisDriver, heard: list[Floats], sure: int) -> int:
    """Searches back from where the motor surely runs, to where it rose out of the noise."""
    sensor = driver.sensor
    track = np.min(
        [smoothed(driver.least([each]), sensor.start_s)[: sure + 20] for each in heard], 0
    )
    faintest = max(1.5 * sensor.limit, FAINTEST * driver.full_level)
    place = sure + int(np.argmax(track[sure:] > max(faintest, 0.1 * driver.full_level)))
    still = np.flatnonzero(track[:place] <= faintest)
    # Smoothing brings a sharp start forward by up to two steps, and a gradual one not at all.
    return int(still.max(initial=steps_in(LEAD_S))) + 2


def start_s(driver: ProsthesisDriver, heard: list[Floats]) -> float | None:
    """When the motor starts in these tries, however briefly or faintly it then runs."""
    if run := run_in(driver, heard):
        return max(run.start_s, 0.0)
    lead = steps_in(LEAD_S)
    sure = _first_lasting(driver.steady(heard)[lead:] > driver.sensor.limit, _LASTING_S)
    return None if sure is None else max(_start(driver, heard, lead + sure) * STEP_S - LEAD_S, 0.0)


def delay_ms(driver: ProsthesisDriver, heard: list[Floats]) -> Estimate | None:
    if not heard or (delay_s := start_s(driver, heard)) is None:
        return None
    # A motor is heard only once it has gathered speed, and buffers are rarely just half full.
    blur_s = driver.sensor.start_s * (0.5 if driver.sensor.is_private else 1.0)
    found = Estimate.around(delay_s, blur_s, _NOISE_SHARE_OF_DELAY * delay_s, driver.latency_s / 2)
    unheard_s = min(_unheard_s(driver, heard, delay_s), delay_s)
    least_s = max(min(found.least, delay_s - unheard_s - _drowned_s(driver)), 0.0)
    return Estimate(delay_s - unheard_s / 2, least_s, found.most).times(1000)


def _unheard_s(driver: ProsthesisDriver, heard: list[Floats], start_s: float) -> float:
    """A motor that gathers speed slowly was creeping before it could be heard."""
    if driver.sensor.is_private:
        return 0.0
    speeds = driver.sensor.amplitude(driver.least(heard))[during(start_s, driver.pulse_s + start_s)]
    return STEP_S * int(np.argmax(speeds > np.quantile(speeds, 0.75) / 2)) / 2


def _drowned_s(driver: ProsthesisDriver) -> float:
    """How much of the longest soft start could lie under the room's noise."""
    if driver.sensor.is_private:
        return 0.0
    speed = float(driver.sensor.amplitude(np.array(driver.sensor.clear / driver.full_level)))
    return _LONGEST_RAMP_S * min(speed / FAINT_SPEED, 1.0)


def find_delays_ms(driver: ProsthesisDriver, steps_v_rms: list[float]) -> list[Estimate]:
    steps_v = [driver.emg(way, v_rms, driver.pulse_s) for way, v_rms in enumerate(steps_v_rms)]
    is_enough = partial(driver.two_start_alike, window=during(0, driver.pulse_s))
    # A way back can be louder than a gentle run, and would pass for its start.
    kept = slice(None) if driver.returns_s is None else slice(during(0, driver.pulse_s).stop)
    heard = driver.to_and_fro(steps_v, is_enough)
    delays_ms = [delay_ms(driver, [each[kept] for each in tries]) for tries in heard]
    if None in delays_ms:
        raise NoAnswerError
    return [each for each in delays_ms if each]


def find_speeds(
    driver: ProsthesisDriver, thresholds_v_rms: list[float], travels_s: list[float]
) -> list[tuple[Speed, ...]]:
    """Measures speed by the time lost when a run starts at a level, then ends at full drive.

    This way, the length of a slow run need not be known beforehand.
    """
    driver.home(CLOSE, travels_s[CLOSE])
    full_v = [gesture.v_rms for gesture in driver.gestures]
    slow_s, speeds = driver.pulse_s - 0.05, [list[Speed](), list[Speed]()]
    at_full = _to_and_fro(driver, full_v, slow_s, travels_s)
    for drive in _SPEED_DRIVES:
        levels_v = [drive * threshold_v for threshold_v in thresholds_v_rms]
        for way, run in enumerate(_to_and_fro(driver, levels_v, slow_s, travels_s)):
            if run and (fastest := at_full[way]):
                gained_s = slow_s - (run.end_s - fastest.end_s)
                running_s = max(slow_s - (run.start_s - fastest.start_s), 0.1)
                speeds[way].append(Speed(levels_v[way], min(max(gained_s / running_s, 0.0), 1.0)))
    return [(*each, Speed(full_v[way], 1.0)) for way, each in enumerate(speeds)]


def _to_and_fro(
    driver: ProsthesisDriver, levels_v_rms: list[float], slow_s: float, travels_s: list[float]
) -> list[Run | None]:
    """Opens and closes the hand, and repeats that if room noise may have hidden a run's end."""
    heard: list[list[Floats]] = [[], []]
    is_spoiled = True
    while is_spoiled and len(heard[0]) < 2:
        is_spoiled = False
        for way, travel_s in enumerate(travels_s):
            seconds, full_v = slow_s + travel_s + 0.05, driver.gestures[way].v_rms
            heard[way].append(driver.play(step_up(way, levels_v_rms[way], slow_s, full_v, seconds)))
            is_spoiled |= not driver.is_quiet
    return [_last_run(driver, each) for each in heard]


def _last_run(driver: ProsthesisDriver, heard: list[Floats]) -> Run | None:
    """The run from the first movement to the last moment at full speed."""
    track = driver.steady(heard)[steps_in(LEAD_S) :]
    low, high = driver.sensor.run_range(driver.full_level)
    start = _first_lasting(track > driver.sensor.limit, _LASTING_S)
    before_end = _first_lasting(((track > low) & (track < high))[::-1], 0.1)
    if start is None or before_end is None:
        return None
    return Run(start * STEP_S, (len(track) - before_end) * STEP_S, driver.full_level)
