"""Finding contractions: the envelope detects them reliably, and MOBD times their onsets."""

from dataclasses import dataclass

import numpy as np

from emgbench.analysis import filters
from emgbench.analysis.block_filter import without_delay
from emgbench.analysis.mobd import RATE_HZ, mobd_scores
from emgbench.analysis.moving import moving_mean, moving_median
from emgbench.arrays import Flags, Floats

ENVELOPE_RATE_HZ = 200
_STEP = RATE_HZ // ENVELOPE_RATE_HZ
_HEART_BELOW_HZ = 35.0
_SHORTEST_S, _SHORTEST_REST_S = 0.06, 0.1
_LONGEST_BRIDGED_S = 2.0  # A longer gap may hide a whole rest.
_LONGEST_BEAT_S, _LONGEST_CLICK_S = 0.3, 0.5
_CLICK_S, _CLICK_SHARE = 0.03, 0.9
_FRINGE, _STANDS_ALONE_S = 500, 0.8  # The first is in samples, on each side.
_ONSET_SEARCH = 60  # Samples on each side of where the envelope crosses.


@dataclass(frozen=True)
class Contraction:
    start_s: float
    end_s: float


@dataclass(frozen=True)
class Activity:
    cleaned: Floats
    """The signal at 1 kHz, without drift, heartbeat or hum."""
    envelope: Floats
    """The RMS envelope, sampled at `ENVELOPE_RATE_HZ`."""
    contractions: list[Contraction]


def find_activity(samples: Floats, is_gap: Flags, hum_hz: int | None) -> Activity:
    """`samples` must be at 1 kHz, with their gaps interpolated."""
    if len(samples) < 0.2 * RATE_HZ:
        return Activity(samples, np.zeros(len(samples) // _STEP), [])
    sections = [filters.butterworth("highpass", _HEART_BELOW_HZ, RATE_HZ, 4)]
    sections += [filters.notch(n * hum_hz, 12.0 * n, RATE_HZ) for n in (1, 2, 3)] if hum_hz else []
    cleaned = without_delay(np.vstack(sections), samples).astype(np.float32)
    whole = len(cleaned) // _STEP * _STEP
    power = np.square(cleaned[:whole], dtype=np.float64).reshape(-1, _STEP).mean(axis=1)
    # A median filter removes clicks and heartbeat residue without moving a burst's edges.
    power = moving_median(moving_mean(power, 5), 19)
    envelope = np.sqrt(np.maximum(power, 0))
    is_known = ~is_gap[:whole:_STEP]
    spans = _spans(envelope, is_known) if is_known.any() and envelope.any() else []
    spans = [
        span
        for span in spans
        if not (
            _is_heartbeat(samples, cleaned, span)
            or _is_click(cleaned, span)
            or _is_fringe(is_gap, span)
        )
    ]
    return Activity(cleaned, envelope, _with_onsets(cleaned, spans))


def _spans(envelope: Floats, is_known: Flags) -> list[tuple[int, int]]:
    """The start and end of each burst in the envelope, in samples at 1 kHz."""
    known = envelope[is_known]
    rest = float(np.median(known[known <= 2 * np.quantile(known, 0.04)]))
    active = known[known > 3 * rest]
    if len(active) == 0:
        return []
    strong = float(np.quantile(active, 0.8))
    rest = max(rest, strong / 100)
    on = max(3 * rest, float(np.sqrt(rest * strong)))
    edges = np.flatnonzero(np.diff(envelope > max(2 * rest, 0.6 * on), prepend=False, append=False))
    spans: list[tuple[int, int]] = []
    for start, end in edges.reshape(-1, 2).tolist():
        if np.count_nonzero(envelope[start:end] > on) < _SHORTEST_S * ENVELOPE_RATE_HZ:
            continue
        # A long contraction may dip briefly, so the rest needed to split it grows with its length.
        before = spans[-1] if spans else (0, -len(envelope))
        longer = max(end - start, before[1] - before[0] if spans else 0)
        dip = slice(before[1], start)
        is_rested = np.count_nonzero(is_known[dip]) > _SHORTEST_REST_S * ENVELOPE_RATE_HZ and (
            not spans or start - before[1] > 0.25 * longer or envelope[dip].min() < 2 * rest
        )
        if spans and not is_rested and start - before[1] < _LONGEST_BRIDGED_S * ENVELOPE_RATE_HZ:
            spans[-1] = before[0], end
        else:
            spans.append((start, end))
    return [(start * _STEP, end * _STEP) for start, end in spans]


def _is_heartbeat(samples: Floats, cleaned: Floats, span: tuple[int, int]) -> bool:
    """A heartbeat is short, and has nearly all of its power below the EMG band."""
    start, end = span
    if end - start > _LONGEST_BEAT_S * RATE_HZ:
        return False
    beat, places = samples[start:end], np.arange(end - start)
    level = beat - np.polyval(np.polyfit(places, beat, 1), places)
    return bool(cleaned[start:end].var() < 0.2 * level.var())


def _is_click(cleaned: Floats, span: tuple[int, int]) -> bool:
    """A large click rings in the filters for as long as a twitch, but its power comes at once."""
    start, end = span
    if end - start > _LONGEST_CLICK_S * RATE_HZ:
        return False
    powers = np.sort(np.square(cleaned[start:end], dtype=np.float64).reshape(-1, _STEP).sum(axis=1))
    return bool(powers[-round(_CLICK_S * ENVELOPE_RATE_HZ) :].sum() > _CLICK_SHARE * powers.sum())


def _is_fringe(is_gap: Flags, span: tuple[int, int]) -> bool:
    """What lies at the edges of a stretch that was left out is likely to be more of the same."""
    start, end = span
    seen = np.count_nonzero(~is_gap[start:end])
    around = is_gap[max(0, start - _FRINGE) : end + _FRINGE]
    return bool(seen < np.count_nonzero(around) and seen < _STANDS_ALONE_S * RATE_HZ)


def _with_onsets(cleaned: Floats, spans: list[tuple[int, int]]) -> list[Contraction]:
    contractions, rested_from = [], 0
    for start, end in spans:
        first = max(rested_from, start - _ONSET_SEARCH)
        rest = cleaned[max(rested_from, first - RATE_HZ) : first].astype(np.float64)
        scores = mobd_scores(cleaned[first : start + _ONSET_SEARCH].astype(np.float64))
        # The threshold comes from the preceding rest, with a minimum that ignores filter ringing.
        floor = 2 * np.quantile(mobd_scores(rest), 0.995) if len(rest) > 50 else np.inf
        beyond = np.flatnonzero(scores > max(floor, 0.003 * scores.max()))
        at_latest = first + int(beyond[0]) if len(beyond) else start
        onset = first + _likeliest_onset(cleaned[first : at_latest + 1], rest, cleaned[start:end])
        contractions.append(Contraction(onset / RATE_HZ, end / RATE_HZ))
        rested_from = end
    return contractions


def _likeliest_onset(lead: Floats, rest: Floats, burst: Floats) -> int:
    """The maximum-likelihood onset in `lead`. MOBD is late: it needs three differences to agree."""
    loud = float(burst[: 2 * _ONSET_SEARCH].var())
    quiet = max(float(rest.var()), loud / 100) if len(rest) else loud
    if not loud > quiet:
        return len(lead) - 1
    evidence = np.square(lead, dtype=np.float64) * (1 / quiet - 1 / loud) - np.log(loud / quiet)
    return int(np.argmin(np.cumsum(evidence) - evidence))
