"""The contractions in a signal that is already an envelope, at any rate."""

import numpy as np

from emgbench.analysis.contractions import Activity, Contraction
from emgbench.analysis.moving import moving_mean
from emgbench.arrays import Floats

_SMOOTHING_S, _SHORTEST_S, _SHORTEST_REST_S = 0.12, 0.12, 0.15
_ON, _OFF = 0.22, 0.13  # Thresholds, as shares of the rise from rest to a strong level.


def find_in_envelope(samples: Floats, rate_hz: float) -> Activity:
    nothing, known = np.zeros(0), np.flatnonzero(np.isfinite(samples))
    if len(known) < 8:
        return Activity(nothing, nothing, [])
    bridged = np.interp(np.arange(len(samples)), known, samples[known])
    level = moving_mean(bridged, max(1, round(_SMOOTHING_S * rate_hz)))
    low, high = np.quantile(level[known], [0.05, 0.998])
    resting = level[known][level[known] <= low + 0.2 * (high - low)]
    rest = float(np.median(resting))
    unrest = max(rest - float(np.quantile(resting, 0.16)), 1e-12)
    working = level[level > rest + max(8 * unrest, 0.2 * (high - rest))]
    if not len(working):
        return Activity(nothing, nothing, [])
    rise = float(np.quantile(working, 0.7)) - rest
    on, off = rest + max(_ON * rise, 8 * unrest), rest + max(_OFF * rise, 4 * unrest)
    spans: list[Contraction] = []
    edges = np.flatnonzero(np.diff(level > off, prepend=False, append=False))
    for start, end in edges.reshape(-1, 2).tolist():
        if np.count_nonzero(level[start:end] > on) < _SHORTEST_S * rate_hz:
            continue
        goes_on = spans and start / rate_hz - spans[-1].end_s < _SHORTEST_REST_S
        start_s = spans.pop().start_s if goes_on else start / rate_hz
        spans.append(Contraction(start_s, end / rate_hz))
    return Activity(nothing, nothing, spans)
