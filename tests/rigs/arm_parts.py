"""The controllers of `prostheses`, after makers' manuals, and a microphone that filters."""

import numpy as np
from scipy import signal

TICK_S = 0.002


class Controller:
    """Envelopes in; out, a speed from -1 (opening) to 1, and whether it is the wrist's."""

    def __init__(self, design):
        d = self.design = design
        self._late = [(0.0, 0.0)] * (0 if d.waits else round(d.dead_s / TICK_S))
        self._on_s, self._must_relax, self.has_switched = [0.0, 0.0], False, False
        self._is_fast, self._is_gripping, self._turn, self._idle_s = False, False, 1, 0.0
        self._closed_s = d.grips_for_s

    @property
    def is_tense(self):
        return any(self._on_s)

    def step(self, envelopes_v, position, stall_s):
        d = self.design
        self._late.append(envelopes_v)
        envelopes_v, speeds = self._late.pop(0), [0.0, 0.0]
        for channel, level_v in enumerate(envelopes_v):
            # With one signal for both ways, a grip raises ON itself, so a weak one takes no turn.
            starts_at = d.grip_needs ** (self._is_gripping and d.control == "alternating")
            is_on = level_v > d.on_v * (d.lets_go_at if self._on_s[channel] else starts_at)
            is_on &= channel == d.site or not d.is_single_site
            self._on_s[channel] = (self._on_s[channel] + TICK_S) * is_on
            if self._on_s[channel] > d.dead_s * d.waits:
                share = min(max((level_v / d.on_v - 1) / (d.high_per_on - 1), 0), 1)
                speeds[channel] = d.least_speed + (1 - d.least_speed) * share
        if d.control == "two-site":
            command, is_wrist = self._two_sites(envelopes_v, speeds), self.has_switched
        else:
            command, is_wrist = self._by_effort(envelopes_v, speeds, position)
        if stall_s > 0.05 and position == 1:
            self._is_gripping = d.grip_needs > 1
        if self._is_gripping and command < 0 and not is_wrist:
            self._is_gripping = envelopes_v[0] < d.grip_needs * d.on_v
            command *= not self._is_gripping
        self._idle_s = (self._idle_s + TICK_S) * (not self.is_tense)
        if self._idle_s > d.returns_after_s and abs(position - d.neutral) > 0.04:
            return d.return_speed * float(np.sign(d.neutral - position)), False
        return command, is_wrist

    def _two_sites(self, envelopes_v, speeds):
        d, window_s = self.design, self.design.switch_window_s
        if window_s and min(self._on_s) == TICK_S and max(self._on_s) <= window_s:
            self.has_switched ^= not self._must_relax
            self._must_relax = True
        self._must_relax &= any(self._on_s)
        if self._must_relax or (all(self._on_s) and d.both_on == "neither"):
            return 0.0
        ranks = self._on_s if d.both_on == "first" else envelopes_v
        return -speeds[0] if ranks[0] > ranks[1] else speeds[1]

    def _by_effort(self, envelopes_v, speeds, position):
        """What a rise has chosen holds until the muscle relaxes."""
        d, on_s = self.design, max(self._on_s)
        channel = self._on_s.index(on_s)
        speed, is_high = speeds[channel], envelopes_v[channel] > d.high_per_on * d.on_v
        is_deciding = on_s <= d.window_s
        may_choose = is_deciding or d.control == "level"
        self._is_fast &= d.holds_choice or d.control != "level"
        self._is_fast = bool(on_s) and (self._is_fast or (is_high and may_choose))
        if d.control == "alternating":
            self._turn *= -1 if on_s == TICK_S else 1
            return self._turn * speed, False
        if d.control == "auto-close":
            self._closed_s = (self._closed_s + TICK_S) * (position == 1 and not on_s)
            return (-speed if on_s else float(self._closed_s <= d.grips_for_s)), False
        if is_deciding and d.decides_first and not self._is_fast:
            return 0.0, False
        if d.control == "four-channel":
            return self._two_sites(envelopes_v, speeds), self._is_fast
        return (-speed if self._is_fast else max(speed, 0.4 * bool(speed))), False


class SpectralFilter:
    """Spectral subtraction, as in a laptop's driver. Each band has a noise estimate of its own,
    so the floor sinks after a sound, and then comes back in bursts."""

    SIZE, DEEPEST, OVERDONE = 64, 0.06, 1.4

    def __init__(self, design, rate_hz):
        self._hop = self.SIZE // 2
        self._window = np.sin(np.pi * (np.arange(self.SIZE) + 0.5) / self.SIZE)
        self._rises, self._falls = self._hop / rate_hz / np.array([design.fade_s, 0.3])
        self._noise = self._power = np.full(self._hop + 1, self._hop * design.hiss**2)
        self._waiting, self._made = np.zeros(0), np.zeros(self.SIZE + self._hop)

    def __call__(self, sound):
        self._waiting, made = np.r_[self._waiting, sound], [self._made[: -self._hop]]
        overlap = self._made[-self._hop :]
        while len(self._waiting) >= self.SIZE:
            frame = self._cleaned(self._waiting[: self.SIZE])
            made.append(overlap + frame[: self._hop])
            overlap, self._waiting = frame[self._hop :], self._waiting[self._hop :]
        out, self._made = np.split(np.concatenate([*made, overlap]), [len(sound)])
        return out

    def _cleaned(self, frame):
        spectrum = np.fft.rfft(self._window * frame)
        self._power = 0.75 * self._power + 0.25 * np.abs(spectrum) ** 2
        gap = self._power - self._noise
        self._noise = self._noise + gap * np.where(gap > 0, self._rises, self._falls)
        gains = (1 - self.OVERDONE * self._noise / self._power).clip(self.DEEPEST)
        return self._window * np.fft.irfft(gains * spectrum)


class Microphone:
    """A laptop's. Suppression takes out whatever has been steady, and AGC levels the loudness."""

    def __init__(self, design, rate_hz):
        self.design, self._every = design, round(0.004 * rate_hz)
        self._share, self._state = 1 - np.exp(-1 / (0.01 * rate_hz)), np.zeros(1)
        self._steady, self._gain, self._samples = 2 * design.hiss, 1.0, 0

    def __call__(self, sound):
        if not self.design.filter:
            return sound
        power, self._state = signal.lfilter(
            [self._share], [1, self._share - 1], sound**2, zi=self._state
        )
        is_tick = (self._samples + np.arange(len(sound))) % self._every == 0
        self._samples += len(sound)
        gains = [self._gain, *map(self._follow, np.sqrt(power[is_tick]).tolist())]
        return sound * np.array(gains)[np.cumsum(is_tick)]

    def _follow(self, level):
        d = self.design
        release_s = 1.5 if d.filter == "slow-agc" else 0.3
        lag_s = d.fade_s if level > self._steady else release_s
        self._steady += (level - self._steady) * 0.004 / lag_s
        if d.filter == "slow-agc":  # In silence it turns the room up to near the motor's level.
            self._gain = 0.03 / max(self._steady, 2 * d.hiss)
        elif d.filter == "agc":
            self._gain = min(3 * d.hiss / self._steady, 1.0)
        else:
            self._gain = max(1 - 1.2 * self._steady / max(level, 1e-9), 0.1)
        return self._gain
