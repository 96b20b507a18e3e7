"""What a column of times says about the sampling rate."""

import re
from dataclasses import dataclass

import numpy as np

from emgbench.arrays import Floats
from emgbench.recordings.table.rates import seconds_in

_TIME_NAME = re.compile(
    r"(?:^|[^a-z])(?:time\w*|zeit\w*|temps|tiempo|tempo|epoch\w*|millis\w*"
    r"|micros(?:econds?)?|elapsed|seconds?|date\w*"
    r"|tijd|tid|czas|čas|aika|idő|zaman|waktu|hora|heure|uhrzeit|segundos|secondes|sekunden"
    r"|время|час|χρόνος|时间|時間|時刻|시간)"
    r"(?:[^a-z]|$)"
    r"|^(?:t|ts|x|x_value|ms|us|s|sec)(?:[_ ]?[(\[]?(?:[munµμ]?s|sec)[)\]]?)?$|timestamp",
    re.IGNORECASE,
)
_EPOCHS = {1.0: (6e8, 4e9), 1e-3: (6e11, 4e12), 1e-6: (6e14, 4e15), 1e-9: (6e17, 4e18)}
_DAY_S = 86_400
_SHORTEST_PAUSE_S = 0.25
_SLOWEST_STEP_S = 0.21
_ODD_STEPS = 12
_STEADY_SHARE, _EXACT_SHARE = 0.85, 0.97
_LOST_FROM = 2.5  # Steps. One of two may be the stamps' own rounding.


@dataclass(frozen=True)
class TimeBase:
    rate_hz: float
    pauses: list[tuple[int, int]]
    """Before which sample the recording paused, and for how many samples' time."""
    assumed: str = ""
    """The unit that the column was taken to be in, if it does not say."""
    restarts: tuple[int, ...] = ()
    """The samples at which the times began again."""
    is_counted: bool = False
    """True if a packet counter shows the pauses."""


def is_time_name(name: str) -> bool:
    return bool(_TIME_NAME.search(name))


def _tamed_steps(values: Floats) -> Floats:
    """With a few pauses, restarts and stray cells taken out, so that they hide nothing."""
    steps = np.diff(values[np.isfinite(values)][:200_000].astype(np.float64))
    if not np.any(steps > 0):
        return steps
    is_odd = np.abs(steps) > _ODD_STEPS * np.median(steps[steps > 0])
    return steps[~is_odd] if is_odd.sum() <= max(2, 0.01 * len(steps)) else steps


def keeps_rising(values: Floats) -> bool:
    """As times do, with jitter, repeats and the odd step back, but as no signal does."""
    steps = _tamed_steps(values)
    return bool(
        len(steps) >= 2
        and -steps[steps < 0].sum() <= 0.2 * steps[steps > 0].sum()
        and np.count_nonzero(steps) > min(3, len(steps) - 1)
    )


def ticks_evenly(values: Floats) -> bool:
    """Whether it rises at one pace from end to end, unlike a signal that happens to drift up."""
    if not keeps_rising(values):
        return False
    risen = np.r_[0, np.cumsum(_tamed_steps(values))]
    stair = min(float(np.median(np.diff(np.unique(risen)))), 0.25 * risen[-1])
    return bool(
        np.abs(risen - np.linspace(0, risen[-1], len(risen))).max() < 0.03 * risen[-1] + stair
    )


def with_thousands(values: Floats) -> Floats:
    """Of times such as 998, 999, 1.000, 1.001, whose marks were read as decimal points."""
    is_read_low = values < 1000
    has_parts = np.flatnonzero(is_read_low & (values % 1 > 0))
    if len(has_parts):
        is_read_low[: max(0, has_parts[0] - 1)] = False
        first = max(0, has_parts[0] - 1)
        is_read_low[first] &= values[first] <= values[has_parts[0]]
    return np.where(is_read_low, np.rint(1000 * values), values)


def _mended(values: Floats) -> tuple[Floats, tuple[int, ...]]:
    """A stray time becomes unknown, and times that begin again are made to go on."""
    rows = np.flatnonzero(np.isfinite(values))
    steps = np.diff(values[rows])
    usual = float(np.median(steps[steps > 0]))
    if steps.min() > -_ODD_STEPS * usual:
        return values, ()
    is_odd, values = np.abs(steps) > _ODD_STEPS * usual, values.copy()
    is_stray = is_odd[:-1] & is_odd[1:] & (np.abs(steps[:-1] + steps[1:]) < _ODD_STEPS * usual)
    values[rows[1:-1][is_stray]] = np.nan
    rows = np.flatnonzero(np.isfinite(values))
    steps = np.diff(values[rows])
    is_restart = steps < -_ODD_STEPS * usual
    values[rows[1:]] += np.cumsum(np.where(is_restart, usual - steps, 0))
    return values, tuple(rows[1:][is_restart].tolist())


def past_midnight(clock_s: Floats) -> Floats:
    is_known, days = np.isfinite(clock_s), np.zeros(len(clock_s))
    known_s = clock_s[is_known]
    days[is_known] = np.cumsum(np.diff(known_s, prepend=known_s[:1]) < -_DAY_S / 2)
    return np.asarray(clock_s + _DAY_S * days)


def read_timing(values: Floats, name: str, unit: str | None) -> TimeBase | None:
    """None if the column's unit cannot be told."""
    values, restarts = _mended(values)
    is_known = np.isfinite(values)
    rows = None if is_known.all() else np.flatnonzero(is_known)
    known = values if rows is None else values[rows]
    words = [unit or "", *re.findall(r"[a-zµμ]+", name, re.IGNORECASE)]
    step_s = next(filter(None, map(seconds_in, words)), None)
    step_s = step_s or next(
        (s for s, (low, high) in _EPOCHS.items() if low < known[0] < high and ticks_evenly(known)),
        None,
    )
    assumed, mean_step = "", float(_tamed_steps(known).mean())
    if step_s is None and 0 < mean_step < _SLOWEST_STEP_S and np.any(known[:5000] % 1):
        step_s = 1.0
    elif step_s is None and is_time_name(name) and name.casefold() != "x":
        step_s, assumed = (1e-3, "milliseconds") if mean_step < 60 else (1e-6, "microseconds")
    if step_s is None:
        return None

    steps = np.diff(known)
    changes = np.flatnonzero(steps[:100_000] > 0)
    usual = float(np.median(steps[changes]))
    longest = (
        _LOST_FROM * usual
        if _is_exact(steps, usual)
        else max(_SHORTEST_PAUSE_S / step_s, 8 * usual)
    )
    paused = np.flatnonzero(steps > longest)
    # Coarse stamps repeat: only the moments at which they change are known.
    is_coarse = len(changes) < 0.5 * min(len(steps), 100_000) and len(changes) > 2
    first, last = (
        (changes[0] + 1, np.flatnonzero(steps > 0)[-1] + 1) if is_coarse else (0, len(steps))
    )
    inside = paused[(paused >= first) & (paused < last)]
    span = float(known[last] - known[first] - (steps[inside] - usual).sum())
    count = last - first if rows is None else rows[last] - rows[first]
    if not span > 0:
        return None
    rate_hz = float(f"{count / (span * step_s):.9g}")
    pauses = [
        (
            int(at + 1 if rows is None else rows[at + 1]),
            round((steps[at] - usual) * step_s * rate_hz),
        )
        for at in paused
    ]
    return TimeBase(rate_hz, pauses, assumed, restarts)


def _is_exact(steps: Floats, usual: float) -> bool:
    """A sampler's own stamps never catch up after a jump, as a computer's do. It has lost rows."""
    return bool(steps.min() > usual / 2 and np.mean(steps < 1.25 * usual) > _EXACT_SHARE)


def skips_of(counter: Floats) -> list[tuple[int, int]]:
    """Before which row a packet counter skips, and by how many. It may wrap at a power of two."""
    steps = np.diff(counter.astype(np.float64))
    if not len(steps) or not np.isfinite(steps).all() or not (usual := np.median(steps)) > 0:
        return []
    wrap = 2 ** np.ceil(np.log2(max(counter.max(), 1) + 1))
    if np.any(steps < 0) and counter.max() < wrap - 2 * usual:  # It begins again for other reasons.
        wrap = np.inf
    missing = np.where(steps < 0, steps + wrap, steps) / usual - 1
    is_skip = np.isfinite(missing) & (missing >= 1)
    if np.mean(missing == 0) < _STEADY_SHARE or missing[is_skip].sum() > len(counter):
        return []
    return [(int(row) + 1, int(missing[row])) for row in np.flatnonzero(is_skip)]
