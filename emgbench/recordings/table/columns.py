"""Which columns are signals, and which are times, counters or labels."""

import re
from dataclasses import dataclass, field

import numpy as np

from emgbench.arrays import Floats
from emgbench.errors import BadInputError
from emgbench.recordings.recording import Channel, Marker, Recording, left_out
from emgbench.recordings.table import timing
from emgbench.recordings.table.body import Body
from emgbench.recordings.table.header import Header
from emgbench.recordings.table.timing import TimeBase
from emgbench.units import counted

_COUNTER = re.compile(
    r"(sample|packet|package|row|line|frame)?[ _]?(index|idx|counter|number|num|no\.?|nr\.?|id|#)"
    r"|n?seq\w*|(sub ?)?frames?|unnamed: 0|not used",
    re.IGNORECASE,
)
_LABELS = re.compile(
    r"(class|label|marker|event|trigger|annotation|gesture)s?( channel)?", re.IGNORECASE
)
_SWITCHES = re.compile(r"DI|[IO][12]|digital.*", re.IGNORECASE)
_NOT_TIME = re.compile(r"freq|^f(\b|_)|\bk?hz\b|wavelength|^bins?\b", re.IGNORECASE)
_MOST_MARKERS = 2000
_FASTEST_EMG_HZ = 50_000
_LONGEST_PAUSES = 10  # Times the recording's own length.


@dataclass
class _Roles:
    """Of a table's columns, by index."""

    signals: list[int] = field(default_factory=list)
    times: dict[int, TimeBase] = field(default_factory=dict)
    events: list[tuple[int, str]] = field(default_factory=list)
    counters: list[int] = field(default_factory=list)
    unusable_times: list[int] = field(default_factory=list)


def sort_columns(name: str, body: Body, header: Header, time_column: int | None) -> Recording:
    longest = max(np.isfinite(column).sum() for column in body.columns)
    fewest = min(16, max(2, longest / 20))
    used = [n for n, column in enumerate(body.columns) if np.isfinite(column).sum() >= fewest]
    if time_column is None:
        _refuse_other_axes(name, body, header, used)
    warnings = list(body.warnings)
    roles = _roles(body, header, used, time_column, warnings)
    if time_column and not roles.times:
        raise BadInputError(f"Column {time_column} of {name} does not rise, as times do.")
    # A logger with no header pads its rows with columns that it never fills.
    never_used = [n for n in roles.signals if not header.names[n] and not body.columns[n].any()]
    never_used = never_used if len(never_used) < len(roles.signals) else []
    signals = [n for n in roles.signals if n not in never_used]

    channels, markers, times = [], [], roles.times
    skips = next(filter(None, (timing.skips_of(body.columns[n]) for n in roles.counters)), [])
    for index in signals:
        own = times.get(max((n for n in times if n < index), default=min(times, default=-1)))
        rate_hz, own = _choose_rate(header.rates_hz[index], own, warnings)
        if (
            _lost(skips) >= max(_lost(own.pauses if own else []), 1)
            and len(body.columns[index]) > skips[-1][0]
        ):
            rate_hz, own = _with_skips(
                skips, own, rate_hz, header.rates_hz[index], body.columns[index]
            )
        channels.append(_channel(header, index, body.columns[index], rate_hz, own, warnings))
        if len(channels) == 1:
            markers = _markers(roles.events, own, rate_hz, len(body.columns[index]), warnings)
    for indices, why in [
        (roles.counters, "counters or switches"),
        (roles.unusable_times, "times that give no rate"),
    ]:
        warnings += left_out([header.names[n] or f"column {n + 1}" for n in indices], why)
    empty = [
        n
        for n in range(len(body.columns))
        if n not in used and _was_meant_as_signal(n, body, header)
    ]
    if times and min(times) < min(signals, default=0):  # Before the times is room for notes.
        empty = [n for n in empty if header.names[n] or n > min(times)]
    every = sorted(signals + empty + never_used)
    places = {every.index(n): header.names[n] for n in empty + never_used}
    return Recording(name, channels, markers, {}, list(dict.fromkeys(warnings)), places)


def _roles(
    body: Body, header: Header, used: list[int], time_column: int | None, warnings: list[str]
) -> _Roles:
    roles = _Roles(events=[(row, text) for row, _, text in body.texts])
    has_company = len(used) > 1
    for index in used:
        column, title = body.columns[index], header.names[index]
        is_time = index in body.clocks or _is_time(column, title, has_company)
        if _LABELS.fullmatch(title) and has_company and index + 1 != time_column:
            changes = np.flatnonzero(np.diff(np.nan_to_num(column), prepend=0))[: _MOST_MARKERS + 1]
            roles.events += [(int(row), f"{title} {column[row]:g}") for row in changes]
        elif is_time or index + 1 == time_column:
            is_wanted = time_column in {None, index + 1}
            if is_wanted and (
                found := _time_base(body, header, index, bool(time_column), warnings)
            ):
                roles.times[index] = found
            else:
                (
                    roles.counters if _is_counter(column, title, True) else roles.unusable_times
                ).append(index)
        else:
            (roles.counters if _is_counter(column, title, has_company) else roles.signals).append(
                index
            )
    return roles


def _time_base(
    body: Body, header: Header, index: int, is_chosen: bool, warnings: list[str]
) -> TimeBase | None:
    column, title, unit = body.columns[index], header.names[index], header.units[index]
    if index in body.clocks:
        column, unit = timing.past_midnight(column), "s"
    title = f"time {title}" if is_chosen else title
    found = timing.read_timing(column, title, unit) if timing.keeps_rising(column) else None
    if index not in body.may_group or not np.any(column % 1 > 0):
        return found
    grouped = timing.with_thousands(column)
    whole = timing.read_timing(grouped, title, unit) if timing.keeps_rising(grouped) else None
    is_implausible = not found or found.rate_hz > _FASTEST_EMG_HZ or found.restarts
    if whole and is_implausible and not whole.restarts:
        warnings.append("The marks in its times were read as between thousands, not as decimals.")
        return whole
    return found


def _markers(
    events: list[tuple[int, str]], own: TimeBase | None, rate_hz: float | None, length: int,
    warnings: list[str],
) -> list[Marker]:  # fmt: skip
    if own and own.restarts:
        warnings.append(
            f"The times begin again {counted(len(own.restarts), 'time')}. The parts were joined."
        )
        events = events + [(row, "times begin again") for row in own.restarts]
    if len(events) > _MOST_MARKERS:
        warnings.append(f"Left out its labels and remarks: there are over {_MOST_MARKERS}.")
        return []
    pauses = own.pauses if own and _are_kept(own.pauses, length) else []
    return [
        Marker(
            (row + sum(count for at, count in pauses if at <= row)) / (rate_hz or 1),
            re.sub(r"^'|^#\S* ", "", text),
        )
        for row, text in sorted(events)
    ]


def _are_kept(pauses: list[tuple[int, int]], length: int) -> bool:
    return _lost(pauses) < _LONGEST_PAUSES * length


def _was_meant_as_signal(index: int, body: Body, header: Header) -> bool:
    """Of a column with no numbers: it is no spacer, and no column of times or remarks."""
    title = header.names[index]
    is_spacer = not title and any(header.names)
    is_other = timing.is_time_name(title) or _COUNTER.fullmatch(title) or _LABELS.fullmatch(title)
    return not (is_spacer or is_other or any(column == index for _, column, _ in body.texts))


def _refuse_other_axes(name: str, body: Body, header: Header, used: list[int]) -> None:
    if not used or any(timing.is_time_name(title) for title in header.names) or body.clocks:
        return
    first = next((n for n in used if not _COUNTER.fullmatch(header.names[n])), used[0])
    axis = f"{header.names[first]} {header.units[first] or ''}".strip()
    is_titled = re.search(r"(?i)\b(spectrum|fft|psd|histogram)\b", header.text) and not any(
        header.rates_hz
    )
    if timing.keeps_rising(body.columns[first]) and (
        _NOT_TIME.search(axis) or (is_titled and not axis)
    ):
        raise BadInputError(
            f"{name} is not a time series: it runs along '{axis or 'frequency'}', as a "
            "spectrum does. Export the signal itself, against time."
        )


def _is_time(column: Floats, title: str, has_company: bool) -> bool:
    if re.search(r"(?i)time ?stamp|^time$", title):
        return True
    if timing.is_time_name(title):
        return timing.keeps_rising(column)
    return has_company and timing.ticks_evenly(column)


def _counts(column: Floats) -> bool:
    head = column[np.isfinite(column)][:20_000]
    return len(head) > 4 and not np.any(head % 1) and float(np.mean(np.diff(head) == 1)) > 0.85


def _is_counter(column: Floats, title: str, has_company: bool) -> bool:
    head = column[np.isfinite(column)][:20_000]
    is_whole = not np.any(head % 1)
    if _COUNTER.fullmatch(title) or (_SWITCHES.fullmatch(title) and np.isin(head, (0, 1)).all()):
        return has_company and is_whole
    return has_company and _counts(column)


def _choose_rate(
    stated_hz: float | None, own: TimeBase | None, warnings: list[str]
) -> tuple[float | None, TimeBase | None]:
    """A stated rate is exact where times jitter. If they disagree, the times are the evidence."""
    if own is None or (stated_hz and abs(own.rate_hz / stated_hz - 1) < 0.1):
        return stated_hz, own
    if stated_hz and own.assumed:
        return stated_hz, None
    if stated_hz:
        warnings.append(
            f"The header gives {stated_hz:g} Hz, but the times {own.rate_hz:.6g} Hz, which is used."
        )
    if own.assumed:
        warnings.append(
            f"The time column has no unit. It was read as {own.assumed}, which gives "
            f"{own.rate_hz:.5g} Hz; if that is wrong, give the rate."
        )
    return own.rate_hz, own


def _lost(pauses: list[tuple[int, int]]) -> int:
    return sum(count for _, count in pauses)


def _with_skips(
    skips: list[tuple[int, int]], own: TimeBase | None, rate_hz: float | None,
    stated_hz: float | None, column: Floats,
) -> tuple[float | None, TimeBase]:  # fmt: skip
    """A rate that was counted from the times has left out the lost rows that they do not show."""
    if rate_hz and rate_hz != stated_hz:
        rate_hz *= (len(column) + _lost(skips)) / (len(column) + _lost(own.pauses if own else []))
    return rate_hz, TimeBase(rate_hz or 0.0, skips, is_counted=True)


def _channel(
    header: Header,
    index: int,
    samples: Floats,
    rate_hz: float | None,
    own: TimeBase | None,
    warnings: list[str],
) -> Channel:
    is_known = np.isfinite(samples)
    samples = samples[: len(samples) - int(is_known[::-1].argmax())]
    if is_known.sum() < 0.6 * len(samples):  # A slower channel may fill only every so many rows.
        rows = np.flatnonzero(is_known)
        if np.ptp(np.diff(rows)) <= 1:
            is_shared = rate_hz and (own is not None or header.rates_hz.count(rate_hz) > 1)
            rate_hz = rate_hz and rate_hz / (float(np.diff(rows).mean()) if is_shared else 1)
            samples, own = samples[rows], None
    pauses = [(at, count) for at, count in (own.pauses if own else []) if at < len(samples)]
    if pauses and _are_kept(pauses, len(samples)):
        places, counts = np.transpose(pauses)
        samples = np.insert(samples, np.repeat(places, counts), np.nan)
        warnings.append(
            f"Its counter shows that {counts.sum()} samples were lost. They are kept as gaps."
            if own and own.is_counted
            else f"The times show {counted(len(pauses), 'pause')}, kept as gaps."
        )
    elif pauses:
        warnings.append(f"The times show {counted(len(pauses), 'very long pause')}, closed up.")
    return Channel(header.names[index], samples, rate_hz, header.units[index])
