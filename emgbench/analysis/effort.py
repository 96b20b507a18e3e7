"""How hard a muscle works over time, free of offset, drift and hum."""

from dataclasses import dataclass

import numpy as np
import scipy

from emgbench.analysis import filters
from emgbench.analysis.hum import hum_in, hum_lines_hz
from emgbench.analysis.kind import clipped_share
from emgbench.arrays import Floats
from emgbench.errors import BadInputError

_BLOCK_S, _SHORTEST_S = 0.05, 0.5
_DRIFT_BELOW_HZ, _SLOWEST_RAW_HZ = 12.0, 150.0
_LONGEST_BRIDGED_S, _EDGE_S = 0.02, 0.15
_HELD_SHARE = 0.65  # Share of the top level that counts as held, excluding rise and fall.


@dataclass(frozen=True)
class Effort:
    levels: Floats
    """Raw EMG's RMS or an envelope's mean, every 50 ms, in the samples' unit. NaN in gaps."""
    hum_rms: float = 0.0
    is_clipped: bool = False

    @property
    def usual(self) -> float:
        return float(np.nanmedian(self.levels))

    @property
    def top(self) -> float:
        """The typical level during contractions, however little of the time they take."""
        known = self.levels[np.isfinite(self.levels)]
        lasting = scipy.ndimage.median_filter(known, 13, mode="nearest")
        return float(np.quantile(lasting[lasting >= 0.4 * lasting.max()], 0.6))

    def while_held(self, other: "Effort") -> float:
        """This muscle's level while `other` holds a contraction."""
        count = min(len(self.levels), len(other.levels))
        is_held = np.isfinite(self.levels[:count]) & (
            other.levels[:count] >= _HELD_SHARE * other.top
        )
        return float(np.median(self.levels[:count][is_held])) if is_held.any() else self.usual


def effort_of(samples: Floats, rate_hz: float, name: str, *, is_raw: bool = True) -> Effort:
    is_known = np.isfinite(samples)
    if is_known.sum() < _SHORTEST_S * rate_hz:
        raise BadInputError(f"{name} is too short: it needs {_SHORTEST_S} s or more.")
    if is_raw and rate_hz < _SLOWEST_RAW_HZ:
        raise BadInputError(f"{name} was sampled at {rate_hz:g} Hz, too slowly for raw EMG.")
    known, places = samples[is_known].astype(np.float64), np.arange(len(samples))
    signal: Floats = samples.astype(np.float64)
    hum_rms = 0.0
    if is_raw:
        signal, hum_rms = _without_hum(signal, rate_hz)
        signal, is_known = signal**2, np.isfinite(signal)
    if not is_known.any():
        raise BadInputError(f"{name} has too many gaps: no stretch lasts {_SHORTEST_S} s.")
    # Blocks have a fixed duration, so that channels of different rates stay aligned.
    blocks = (places / (_BLOCK_S * rate_hz)).astype(int)
    sums, near = (
        np.convolve(np.bincount(blocks, weights), np.ones(5), "same")
        for weights in (np.nan_to_num(signal), is_known)
    )
    means = np.where(near > 2 * _BLOCK_S * rate_hz, sums, np.nan) / np.maximum(near, 1)
    is_clipped = clipped_share(known if is_raw else known[known > known.min()]) > 0.01
    return Effort(np.sqrt(means) if is_raw else means, hum_rms, is_clipped)


def _without_hum(samples: Floats, rate_hz: float) -> tuple[Floats, float]:
    """The EMG without drift or hum, and the RMS of the hum that was removed.

    Hum changes phase over a pause, so each stretch between pauses is cleaned separately. The ends
    of a stretch become gaps, because the filters have not settled there.
    """
    known = np.flatnonzero(np.isfinite(samples))
    breaks = np.flatnonzero(np.diff(known) > _LONGEST_BRIDGED_S * rate_hz) + 1
    stretches = [each for each in np.split(known, breaks) if len(each) >= _SHORTEST_S * rate_hz]
    high_pass = filters.butterworth("highpass", _DRIFT_BELOW_HZ, rate_hz, order=4)
    emg, lines_hz, hum_rms = np.full(len(samples), np.nan), None, 0.0
    for rows in sorted(stretches, key=len, reverse=True):
        places, edge = np.arange(rows[0], rows[-1] + 1), round(_EDGE_S * rate_hz)
        is_known, hum = np.isfinite(samples[places]), np.zeros(len(places))
        # The second pass subtracts the hum first, so that interpolating gaps cannot distort it.
        for _ in range(2):
            bridged = np.interp(places, rows, samples[rows] - hum[is_known])
            left = scipy.signal.sosfiltfilt(high_pass, bridged)
            lines_hz = hum_lines_hz(left, rate_hz) if lines_hz is None else lines_hz
            more = hum_in(left, is_known, lines_hz, rate_hz)
            hum, left = hum + more, left - more
        emg[places[edge:-edge]] = np.where(is_known, left, np.nan)[edge:-edge]
        hum_rms = hum_rms or float(hum.std())
    return emg, hum_rms
