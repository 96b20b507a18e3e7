"""From a file's named arrays to channels. Any long numeric array is taken for a signal."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from emgbench.arrays import Floats
from emgbench.recordings.metadata import with_metadata
from emgbench.recordings.recording import Channel, Marker, Recording, check_size, left_out
from emgbench.recordings.table import timing
from emgbench.recordings.table.rates import seconds_in
from emgbench.recordings.trials import joined

_RATE = re.compile(
    r"(emg_?)?(fs(_?hz|amp\w*)?|s[rf]|s?rate(_?hz)?|s?freq(uency)?(_?hz)?|samp\w*(rate|freq)\w*)"
    r"(_?emg)?",
    re.IGNORECASE,
)
_STEP = re.compile(r"dt|isi|ts|interval", re.IGNORECASE)
_NAMES = re.compile(r"(ch\w*?)?_?(labels?|names?|titles?)|channels|muscles?", re.IGNORECASE)
_TRIAL_NAMES = re.compile(
    r"mov\w*|gestures?|trial_?(name|label)s?|class(es|_?names)", re.IGNORECASE
)
_CHANNEL_COUNT = re.compile(r"n(um)?_?ch\w*", re.IGNORECASE)
_SHORTEST, _MOST_MARKERS = 17, 2000


@dataclass
class _Found:
    columns: list[tuple[str, Floats]] = field(default_factory=list)
    times: timing.TimeBase | None = None
    trial_starts: list[int] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def recording_of(name: str, arrays: Mapping[str, Any]) -> Recording:
    """Build a recording from arrays keyed by dotted names. None marks an unreadable variable."""
    known = {key: value for key, value in arrays.items() if value is not None}
    numbers = {key: value for key, value in known.items() if value.dtype.kind in "iuf"}
    texts = {
        _last(key): [str(text).strip() for text in value.astype(str).flat]
        for key, value in known.items()
        if value.dtype.kind in "US"
    }
    names = next((value for key, value in texts.items() if _NAMES.fullmatch(key)), [])
    counts = [
        v.item() for k, v in numbers.items() if _CHANNEL_COUNT.fullmatch(_last(k)) and v.size == 1
    ]
    found, unused = _Found(), [key for key in arrays if key not in known]
    for key, array in known.items():
        if (
            max(array.shape, default=0) < _SHORTEST
            or _RATE.fullmatch(_last(key))
            or _last(key) in texts
        ):
            continue
        if key in numbers and array.squeeze().ndim <= 3 and array.size:
            _take(found, name, key, array.squeeze(), [*counts, len(names)])
        else:
            unused.append(key)

    def each(values: list[Any], otherwise: list[Any]) -> list[Any]:
        return values if len(values) == len(found.columns) else otherwise

    count, times = len(found.columns), found.times
    stated_hz = _stated_rates_hz(numbers, texts) or ([times.rate_hz] if times else [])
    rates_hz = each(stated_hz, [next(iter(stated_hz), None)] * count)
    units = texts.get("units") or texts.get("unit") or []
    units = each(units, (units if len(units) == 1 else [None]) * count)
    channels = [
        Channel(title, row.astype(np.result_type(row.dtype, np.float32)), rate_hz, unit or None)
        for title, (_, row), rate_hz, unit in zip(
            each(names, [key for key, _ in found.columns]),
            found.columns,
            rates_hz,
            units,
            strict=True,
        )
    ]
    if times and times.assumed:
        found.warnings.append(f"Its times have no unit, and were read as {times.assumed}.")
    warnings = found.warnings + left_out(unused, "no signal of one to three dimensions")
    markers = _trial_markers(found.trial_starts, texts, next(iter(stated_hz), None))
    recording = Recording(name, channels, markers, warnings=warnings)
    return with_metadata(recording, next(iter(texts.get("emgbench", [])), None))


def _take(found: _Found, name: str, key: str, array: Floats, channel_counts: list[int]) -> None:
    if array.ndim == 3:
        rows, starts, is_sure = joined(array, channel_counts)
        found.trial_starts = found.trial_starts or starts
        if not is_sure:
            found.warnings.append(
                f"'{key}' was read as {len(rows)} channels in {len(starts)} trials, joined in "
                "order. The file does not say which dimension is which."
            )
    else:
        rows = np.atleast_2d(array if array.shape[0] < array.shape[-1] else array.T)
    check_size(name, len(found.columns) + len(rows), rows.size)
    if len(rows) == 1:
        is_time = [timing.is_time_name(_last(key)) and timing.keeps_rising(rows[0])]
    else:
        is_time = [n in {0, len(rows) - 1} and timing.ticks_evenly(r) for n, r in enumerate(rows)]
    for row in rows[is_time]:
        found.times = found.times or timing.read_timing(row.astype(np.float64), _last(key), None)
    signals = [row for row, ticks in zip(rows, is_time, strict=True) if not ticks]
    found.columns += [
        (key if len(signals) == 1 else f"{key} {n}", r) for n, r in enumerate(signals, 1)
    ]


def _trial_markers(
    starts: list[int], texts: dict[str, list[str]], rate_hz: float | None
) -> list[Marker]:
    listed = (v for k, v in texts.items() if _TRIAL_NAMES.fullmatch(k) and len(v) == len(starts))
    titles = next(listed, [f"Trial {n + 1}" for n in range(len(starts))])
    step_s = 1 / rate_hz if rate_hz and rate_hz > 0 else 1.0
    return [Marker(at * step_s, t) for at, t in zip(starts, titles, strict=True)][:_MOST_MARKERS]


def _last(key: str) -> str:
    return key.rpartition(".")[2]


def _stated_rates_hz(numbers: dict[str, Any], texts: dict[str, list[str]]) -> list[float]:
    for key, value in numbers.items():
        is_axis = value.size > 2 and timing.keeps_rising(value.ravel())
        if _RATE.fullmatch(_last(key)) and not is_axis:
            return [float(rate_hz) for rate_hz in value.flat]
    for key, value in numbers.items():
        if _STEP.fullmatch(_last(key)) and value.size == 1 and value.item() > 0:
            unit = next(iter(texts.get(f"{_last(key)}_units", [])), "s")
            return [1 / (value.item() * (seconds_in(unit) or 1.0))]
    return []
