"""Removing mains hum from a recording while keeping the EMG."""

import numpy as np
import scipy

from emgbench.arrays import Flags, Floats

# Hum varies more slowly than this. Removing a harmonic also removes 3 Hz of the EMG band.
_TRACKING_S = 0.22
_OFF_MAINS_HZ = 1.0
_LEAST_PEAK_RATIO = 6.0


def hum_lines_hz(samples: Floats, rate_hz: float) -> list[float]:
    """The harmonics of 50 or 60 Hz that stand out from the spectrum around them."""
    length = min(len(samples), round(2 * rate_hz))
    frequencies_hz, power = scipy.signal.welch(
        samples, rate_hz, "blackmanharris", length, nfft=16 * length, average="median"
    )
    lines_hz = []
    for mains_hz in (50, 60):
        for number in range(1, 21):
            # A harmonic above half the sampling rate appears at its alias.
            centre_hz = abs((number * mains_hz + rate_hz / 2) % rate_hz - rate_hz / 2)
            away_hz = np.abs(frequencies_hz - centre_hz)
            near = np.flatnonzero(away_hz <= min(number * _OFF_MAINS_HZ, 3.0))
            if len(near) and centre_hz > 15:
                peak = near[np.argmax(power[near])]
                if power[peak] > _LEAST_PEAK_RATIO * np.median(power[away_hz < 14]):
                    lines_hz.append(float(frequencies_hz[peak]))
    return sorted(set(lines_hz))


def hum_in(samples: Floats, is_known: Flags, lines_hz: list[float], rate_hz: float) -> Floats:
    """The hum, found by tracking each line's amplitude and phase. A notch filter would ring."""
    reach = round(4 * _TRACKING_S * rate_hz)
    lags_s = np.arange(-reach, reach + 1) / rate_hz
    window = np.exp(-0.5 * (lags_s / _TRACKING_S) ** 2)
    weight = np.maximum(scipy.signal.oaconvolve(is_known.astype(float), window, "same"), 1.0)
    hum = np.zeros(len(samples))
    for line_hz in lines_hz:
        sides = 1 if line_hz > rate_hz / 2 - 0.5 else 2
        band_pass = sides * window * np.cos(2 * np.pi * line_hz * lags_s)
        for _ in range(2):  # The second pass picks up what the first misses of a drifting line.
            hum += scipy.signal.oaconvolve((samples - hum) * is_known, band_pass, "same") / weight
    return hum
