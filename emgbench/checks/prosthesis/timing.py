"""When the motor starts, how long it runs from end to end, and how its speed follows the level."""

import statistics
from dataclasses import dataclass

import numpy as np

from emgbench.arrays import Flags, Floats
from emgbench.checks.prosthesis.driver import LEAD_S, ProsthesisDriver, emg
from emgbench.checks.prosthesis.figures import Speed
from emgbench.checks.prosthesis.sensor import STEP_S, SoundSensor, smoothed, steps_in
from emgbench.checks.tones import samples_in

DELAY_DRIVE = 4.0
LONGEST_TRAVEL_S = 4.5
_GROWTH_S = 0.45  # Each drive is lengthened by this, which bounds how long the motor can stall.
_INRUSH_S, _LEVEL_S, _LASTING_S = 0.12, 0.18, 0.08
_SPEED_DRIVES = (1.6, 2.5)


@dataclass(frozen=True)
class Run:
    """One run of the motor, in seconds from the start of the stimulus."""

    start_s: float
    end_s: float
    level: float


def _first_lasting(flags: Flags, seconds: float) -> int | None:
    length = steps_in(seconds)
    found = np.flatnonzero(np.convolve(flags, np.ones(length, int), "valid") == length)
    return int(found[0]) if len(found) and len(flags) >= length else None


def run_in(driver: ProsthesisDriver, heard: list[Floats]) -> Run | None:
    """The run in these tries. It ends where the sound stops or the current changes level."""
    sensor, steady, lead = driver.sensor, driver.steady(heard), steps_in(LEAD_S)
    sure = _first_lasting(steady[lead:] > max(sensor.limit, 0.1 * driver.full_level), _LASTING_S)
    if sure is None:
        return None
    start = _start(driver, heard, lead + sure)
    settled = max(start + steps_in(_INRUSH_S), lead + sure + steps_in(0.06))
    if settled + steps_in(_LEVEL_S) >= len(steady):
        return None
    level = float(np.median(steady[settled : settled + steps_in(_LEVEL_S)]))
    track = np.min([smoothed(driver.least([each]), 0.04)[: len(steady)] for each in heard], axis=0)
    low, high = (share * level for share in sensor.run_range)
    if isinstance(sensor, SoundSensor):  # A voice makes it seem louder, and never ends a run.
        low, high = sensor.run_range[0] * min(level, driver.full_level), np.inf
    has_left = (track < low) | (track > high)
    falling = np.minimum.accumulate(track[settled:]) > high  # The rest of an inrush.
    end = _first_lasting(has_left[settled:] & ~falling, _LASTING_S)
    end = len(track) if end is None else settled + end
    return Run(start * STEP_S - LEAD_S, end * STEP_S - LEAD_S, level)


def _start(driver: ProsthesisDriver, heard: list[Floats], sure: int) -> int:
    """Searches back from where the motor surely runs, to where it rose out of the noise."""
    sensor = driver.sensor
    track = np.min(
        [smoothed(driver.least([each]), sensor.start_s)[: sure + 20] for each in heard], 0
    )
    faintest = max(1.5 * sensor.limit, 1e-4 * driver.full_level)
    place = sure + int(np.argmax(track[sure:] > max(faintest, 0.1 * driver.full_level)))
    still = np.flatnonzero(track[:place] <= faintest)
    # Smoothing brings a sharp start forward by up to two steps, and a gradual one not at all.
    return int(still.max(initial=steps_in(LEAD_S))) + 2


def find_delays_ms(driver: ProsthesisDriver, thresholds_v_rms: list[float]) -> list[float | None]:
    """Alternates the directions, so that each try makes room for the next."""
    heard: list[list[Floats]] = [[], []]
    driver.shove(1)
    for count in range(driver.sensor.most_repeats):
        for way, threshold_v in enumerate(thresholds_v_rms):
            gaps, step_v = driver.gaps, min(DELAY_DRIVE * threshold_v, driver.most_v_rms)
            frames = driver.play(emg(way, step_v, driver.pulse_s))
            heard[way] += [frames] * (driver.gaps == gaps)
        if count and all(map(driver.agree, heard)):
            break
    runs = [run_in(driver, each) if each else None for each in heard]
    return [max(0.0, 1000 * run.start_s) if run else None for run in runs]


def find_travels_s(driver: ProsthesisDriver, starts_s: list[float]) -> list[float | None]:
    """To and fro in lengthening drives, until each goes from one end stop to the other.

    None stands for longer than `LONGEST_TRAVEL_S`.
    """
    holds_s, runs_s = [driver.pulse_s + 0.1] * 2, [list[float](), list[float]()]
    way, is_at_end, levels = 0, False, []
    while not all(map(_is_settled, runs_s)) and holds_s[way] < LONGEST_TRAVEL_S + 1:
        gaps = driver.gaps
        run = run_in(driver, [driver.play(emg(way, driver.full_v_rms[way], holds_s[way]))])
        has_arrived = run is None or run.end_s < holds_s[way] + min(starts_s[way], 0.1) - 0.03
        if run and has_arrived and is_at_end and driver.gaps == gaps:
            runs_s[way].append(run.end_s - max(run.start_s, starts_s[way] - 0.03))
            levels.append(run.level)
            holds_s[way] = min(holds_s[way], run.end_s + 0.3)
        if not has_arrived:
            if not runs_s[1 - way]:
                holds_s[1 - way] = max(holds_s[1 - way], holds_s[way] + _GROWTH_S)
            holds_s[way] += _GROWTH_S
        way, is_at_end = 1 - way, has_arrived
    driver.full_level = statistics.median_low(levels or [driver.full_level])
    return [_agreed(each) if each else None for each in runs_s]


def _is_settled(runs_s: list[float]) -> bool:
    return len(runs_s) >= 5 or (len(runs_s) >= 2 and sorted(runs_s)[1] < 1.05 * min(runs_s))


def _agreed(runs_s: list[float]) -> float:
    """Room noise can only lengthen a run, so the shortest runs are trusted."""
    return (
        statistics.mean(sorted(runs_s)[:2])
        if _is_settled(runs_s[:4])
        else sorted(runs_s)[len(runs_s) // 3]
    )


def home(driver: ProsthesisDriver, way: int, travel_s: float) -> None:
    """Take the hand to that end from anywhere, in pulses that are safe if it is there already."""
    for _ in range(1 + int(travel_s / driver.pulse_s)):
        driver.shove(way)
        if not driver.has_just_run:
            return


def find_speeds(
    driver: ProsthesisDriver, thresholds_v_rms: list[float], travels_s: list[float]
) -> list[tuple[Speed, ...]]:
    """Measures speed by the time lost when a run starts at a level, then ends at full drive.

    This way, the length of a slow run need not be known beforehand.
    """
    home(driver, 1, travels_s[1])
    slow_s, speeds = driver.pulse_s - 0.05, [list[Speed](), list[Speed]()]
    at_full = _to_and_fro(driver, driver.full_v_rms, slow_s, travels_s)
    for drive in _SPEED_DRIVES:
        levels_v = [drive * threshold_v for threshold_v in thresholds_v_rms]
        for way, run in enumerate(_to_and_fro(driver, levels_v, slow_s, travels_s)):
            if run and (fastest := at_full[way]):
                gained_s = slow_s - (run.end_s - fastest.end_s)
                running_s = max(slow_s - (run.start_s - fastest.start_s), 0.1)
                speeds[way].append(Speed(levels_v[way], min(max(gained_s / running_s, 0.0), 1.0)))
    return [(*each, Speed(driver.full_v_rms[way], 1.0)) for way, each in enumerate(speeds)]


def _to_and_fro(
    driver: ProsthesisDriver, levels_v_rms: list[float], slow_s: float, travels_s: list[float]
) -> list[Run | None]:
    """Opens and closes the hand, and repeats that if room noise may have hidden a run's end."""
    heard: list[list[Floats]] = [[], []]
    is_spoiled = True
    while is_spoiled and len(heard[0]) < 2:
        is_spoiled = False
        for way, travel_s in enumerate(travels_s):
            seconds = slow_s + travel_s + 0.05
            levels_v = np.full(samples_in(seconds), driver.full_v_rms[way])
            levels_v[: samples_in(slow_s)] = levels_v_rms[way]
            heard[way].append(driver.play(emg(way, levels_v, seconds)))
            is_spoiled |= not driver.is_quiet
    return [_last_run(driver, each) for each in heard]


def _last_run(driver: ProsthesisDriver, heard: list[Floats]) -> Run | None:
    """The run from the first movement to the last moment at full speed."""
    track = driver.steady(heard)[steps_in(LEAD_S) :]
    low, high = (share * driver.full_level for share in driver.sensor.run_range)
    start = _first_lasting(track > driver.sensor.limit, _LASTING_S)
    before_end = _first_lasting(((track > low) & (track < high))[::-1], 0.1)
    if start is None or before_end is None:
        return None
    return Run(start * STEP_S, (len(track) - before_end) * STEP_S, driver.full_level)
