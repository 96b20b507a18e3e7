"""What is not muscle, made at 20 kHz from how it arises, and then read as an amplifier reads it.

It shares no code with the product. Each function returns samples of about the given size.
"""

import functools

import numpy as np
from scipy import signal

FINE_HZ = 20_000
# Each wave of an ECG: its time from the R wave and its width, in seconds at 60 a minute.
_WAVES_S = np.array([(-0.17, 0.025), (-0.028, 0.009), (0, 0.010), (0.03, 0.010), (0.27, 0.045)])


def _times_s(count, rate_hz):
    return np.arange(round(count / rate_hz * FINE_HZ) + FINE_HZ // 10) / FINE_HZ


def _gate(times_s, start_s, end_s, edge_s):
    return np.clip(np.minimum(times_s - start_s, end_s - times_s) / edge_s, 0, 1)


def _as_read(fine, count, rate_hz, random):
    """Through a high-pass of any usual kind, and a cheap low-pass or none, so that lines alias."""
    cut_hz, order = random.choice([0.5, 5, 10, 20]), random.choice([1, 2])
    fine = signal.sosfilt(signal.butter(order, cut_hz, "high", fs=FINE_HZ, output="sos"), fine)
    top_hz = random.choice([450, 5000])
    fine = signal.sosfilt(signal.butter(2, top_hz, fs=FINE_HZ, output="sos"), fine)
    return np.interp(np.arange(count) / rate_hz, np.arange(len(fine)) / FINE_HZ, fine)


def hum(count, rate_hz, start_s, end_s, size, random):
    """A contact's impedance wanders, and with it the hum that gets through. `size` is its RMS."""
    times_s = _times_s(count, rate_hz)
    turns = (random.choice([50, 60]) + random.uniform(-0.2, 0.2)) * times_s
    sizes = {1: 1, 2: 0.15, 3: 0.5, 5: 0.25, 7: 0.1}
    wave = sum(
        (most if n == 1 else random.uniform(0, most)) * np.sin(2 * np.pi * n * turns + n)
        for n, most in sizes.items()
    )
    knots = np.arange(0, times_s[-1] + 1, random.uniform(0.3, 2))
    wander = np.exp(np.interp(times_s, knots, random.normal(0, random.uniform(0, 0.4), len(knots))))
    gate = _gate(times_s, start_s, end_s, random.choice([0.002, 0.05, 0.3]))
    return _as_read(size * wave / wave.std() * wander * gate, count, rate_hz, random)


# The size of each harmonic. A charger draws its current in pulses, so its odd ones are large.
MAINS = {
    "pure": {1: 1},
    "room": {1: 1, 3: 0.2, 5: 0.08},
    "charger": {n: n**-0.5 for n in range(1, 16, 2)},
}


def standing_hum(count, rate_hz, size, random, mains):
    times_s = np.arange(count) / rate_hz
    mains_hz = random.choice([50, 60]) + random.uniform(-0.2, 0.2)
    wave = sum(
        each * np.sin(2 * np.pi * (n * mains_hz * times_s + random.random()))
        for n, each in MAINS[mains].items()
        if n * mains_hz < rate_hz  # Higher ones are stopped before they can alias.
    )
    return size * wave / wave.std()


def lift_off(count, rate_hz, start_s, end_s, size, random):
    """The contact's half-cell potential jumps by about `size`, and creeps back."""
    times_s = _times_s(count, rate_hz)
    jumps, at_s, gap_s = np.zeros(len(times_s)), start_s, random.choice([0.08, 0.3, 0.8])
    while at_s < end_s:
        jumps[round(at_s * FINE_HZ)] = size * random.choice([-1, 1]) * random.uniform(0.3, 1)
        at_s += gap_s * random.uniform(0.4, 1.6)
    creep, rise = np.exp(
        -1 / FINE_HZ / np.array([random.uniform(0.03, 0.5), 10 ** random.uniform(-4, -2)])
    )
    steps = signal.lfilter([1 - rise], np.convolve([1, -creep], [1, -rise]), jumps)
    return _as_read(steps, count, rate_hz, random)


def phone(count, rate_hz, start_s, end_s, size, random):
    """GSM sends in one slot of eight, and skips every 26th frame. `size` is a pulse's height."""
    times_s = _times_s(count, rate_hz)
    frames = times_s / (0.120 / 26) + random.random()
    pulses = (frames % 1 < 1 / 8) & ((frames % 26 < 25) | (random.random() < 0.5))
    return _as_read(size * pulses * _gate(times_s, start_s, end_s, 1e-4), count, rate_hz, random)


def heartbeat(count, rate_hz, start_s, end_s, size, random):
    """Five waves a beat, whose size and spacing follow the breath. `size` is the R wave's."""
    times_s = _times_s(count, rate_hz)
    period_s = 60 / random.uniform(50, 150)
    heights = random.uniform([0, -0.3, 1, -0.9, -0.1], [0.15, 0, 1, -0.1, 0.4])
    waves_s = _WAVES_S * np.sqrt([period_s, 1, 1, 1, period_s])[:, None] * random.uniform(0.8, 1.3)
    ecg, at_s = np.zeros(len(times_s)), start_s + random.uniform(0, period_s)
    while at_s < end_s:
        breath = np.sin(2 * np.pi * at_s / 4)
        near = slice(max(0, round((at_s - 0.4) * FINE_HZ)), round((at_s + 0.6) * FINE_HZ))
        for height, (after_s, width_s) in zip(heights, waves_s, strict=True):
            wave = np.exp(-0.5 * ((times_s[near] - at_s - after_s) / width_s) ** 2)
            ecg[near] += height * (1 + 0.12 * breath) * wave
        at_s += period_s * (1 + 0.05 * breath + random.normal(0, 0.015))
    return _as_read(size * random.choice([-1, 1]) * ecg, count, rate_hz, random)


def spike(count, rate_hz, start_s, end_s, size, random):
    """Single samples, at random or as regular as a radio's packets."""
    gap_s, is_regular = random.uniform(0.06, 0.5), random.random() < 0.5
    gaps_s = gap_s * (np.ones(999) if is_regular else random.uniform(0.7, 2, 999))
    times_s = start_s + np.cumsum(gaps_s) - gaps_s[0]
    places = (times_s[times_s < min(end_s, count / rate_hz)] * rate_hz).astype(int)
    spikes = np.zeros(count)
    spikes[places] = size * (1 if is_regular else random.choice([-1, 1], len(places)))
    return spikes


def with_losses(samples, rate_hz, start_s, end_s, random):
    """Runs of packets are lost, and left out, held or filled with zeros."""
    damaged, at_s, filling = samples.astype(float), start_s, random.integers(3)
    while at_s < end_s:
        first, last = round(at_s * rate_hz), round((at_s + random.uniform(0.06, 0.2)) * rate_hz)
        damaged[first:last] = (np.nan, damaged[first - 1], 0.0)[filling]
        at_s += random.uniform(0.4, 1)
    return damaged


def _bursts(pattern):
    def phone_in_bursts(count, rate_hz, start_s, end_s, size, random):
        times_s = _times_s(count, rate_hz)
        frames = times_s / (0.120 / 26)
        pulses = (frames % 1 < 1 / 8) & pattern(frames.astype(int))
        fine = size * pulses * _gate(times_s, start_s, end_s, 1e-4)
        return signal.resample_poly(fine, rate_hz, FINE_HZ)[:count]

    return phone_in_bursts


def loose_contact(count, rate_hz, start_s, end_s, size, random, noise_share=1 / 12):
    """Its rising impedance lets in hum, and adds a noise of its own that looks like muscle."""
    gate = _gate(np.arange(count) / rate_hz, start_s, end_s, 0.1)
    return hum(
        count, rate_hz, start_s, end_s, size, random
    ) + size * noise_share * gate * random.standard_normal(count)


def clipped_hum(count, rate_hz, start_s, end_s, size, random):
    return np.clip(hum(count, rate_hz, start_s, end_s, 3 * size, random), -size, size)


def clicks(count, rate_hz, start_s, end_s, size, random):
    """Discharges of a few milliseconds, about twelve a second."""
    times_s = _times_s(count, rate_hz)
    onsets = (random.random(len(times_s)) < 12 / FINE_HZ) * _gate(times_s, start_s, end_s, 1e-4)
    return _as_read(
        signal.lfilter([size], [1, -np.exp(-1 / (0.002 * FINE_HZ))], onsets), count, rate_hz, random
    )


def static(count, rate_hz, size, random):
    """A liner that discharges about once a second, in half a millisecond."""
    times_s = _times_s(count, rate_hz)
    onsets = (random.random(len(times_s)) < 1 / FINE_HZ) * random.uniform(-1, 1, len(times_s))
    fine = signal.lfilter([size], [1, -np.exp(-1 / (0.0005 * FINE_HZ))], onsets)
    band = signal.butter(1, [10, 450], "band", fs=FINE_HZ, output="sos")
    return np.interp(np.arange(count) / rate_hz, times_s, signal.sosfilt(band, fine))


def cordless_phone(count, rate_hz, start_s, end_s, size, random):
    """DECT sends for 0.37 ms in every 10 ms, which lies on the even harmonics of 50 Hz."""
    times_s = _times_s(count, rate_hz)
    pulses = ((times_s + random.random()) % 0.01 < 0.00037) * _gate(times_s, start_s, end_s, 1e-4)
    band = signal.butter(2, [10, 450], "band", fs=FINE_HZ, output="sos")
    return np.interp(np.arange(count) / rate_hz, times_s, signal.sosfilt(band, size * pulses))


def flickering_hum(count, rate_hz, start_s, end_s, size, random):
    """A contact that makes and breaks several times a second."""
    changes_s = np.cumsum(random.uniform(0.05, 0.2, round(20 * count / rate_hz) + 1))
    is_open = np.searchsorted(changes_s, np.arange(count) / rate_hz) % 2
    return is_open * hum(count, rate_hz, start_s, end_s, size, random)


def sliding(count, rate_hz, start_s, end_s, size, random):
    """The contact's potential takes a random walk, of which the amplifier's band shows little."""
    times_s = _times_s(count, rate_hz)
    steps = random.standard_normal(len(times_s)) * _gate(times_s, start_s, end_s, 0.1)
    band = signal.butter(2, [20, 450], "band", fs=FINE_HZ, output="sos")
    fine = signal.sosfilt(band, np.cumsum(steps))
    return np.interp(np.arange(count) / rate_hz, times_s, size * fine / abs(fine).max())


def crackling(count, rate_hz, start_s, end_s, size, random):
    """A dry contact's potential jumps about forty times a second, and relaxes in 5 ms."""
    times_s = _times_s(count, rate_hz)
    jumps = (random.random(len(times_s)) < 40 / FINE_HZ) * random.choice([-1, 1], len(times_s))
    fine = signal.lfilter(
        [size], [1, -np.exp(-1 / (0.005 * FINE_HZ))], jumps * _gate(times_s, start_s, end_s, 0.1)
    )
    return signal.resample_poly(fine, rate_hz, FINE_HZ)[:count]


def vibration(count, rate_hz, start_s, end_s, size, random):
    """A phone's motor against the lead. Its speed wanders."""
    times_s = _times_s(count, rate_hz)
    knots_s = np.arange(0, times_s[-1] + 1, 0.2)
    speeds_hz = random.uniform(130, 230) + random.normal(0, 4, len(knots_s))
    turns = np.cumsum(np.interp(times_s, knots_s, speeds_hz)) / FINE_HZ
    fine = size * np.sin(2 * np.pi * turns) * _gate(times_s, start_s, end_s, 0.1)
    return _as_read(fine, count, rate_hz, random)


LOOKALIKES = {
    "flickering hum": flickering_hum,
    "sliding": sliding,
    "crackling": crackling,
    "vibration": vibration,
    "silent call": _bursts(lambda frame: (frame % 26 == 12) | (frame % 104 // 8 == 7)),
    "about to ring": _bursts(lambda frame: frame % 51 < 4),
    "half-rate call": _bursts(lambda frame: (frame % 2 == 0) & (frame % 26 != 12)),
    "sending data": _bursts(lambda frame: np.sin((frame // 4) ** 2) < 0.3),
    "loose contact": loose_contact,
    "hissing contact": functools.partial(loose_contact, noise_share=1.2),
    "clipped hum": clipped_hum,
    "clicks": clicks,
}
"""These may not get their own name, but must not pass for muscle."""
ADDED = {"lift-off": lift_off, "hum": hum, "phone": phone, "heartbeat": heartbeat, "spike": spike}
