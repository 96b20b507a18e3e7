"""Randomised hands in noisy rooms. They share no code with the product's own prosthesis."""

import dataclasses
import functools
import math
from dataclasses import dataclass

import numpy as np
from scipy import signal

from tests.rigs.arm_parts import TICK_S, Controller, Microphone, SpectralFilter

FAULTS = ["no-movement", "moves-at-rest", "hum-sensitive", "slow"]
KINDS = [
    "plain", "four-channel", "firm-grip", "neutral", "open-open", "hold-open", "low-battery",
    "dying", "clips-stall", "clips-run", "suppression", "agc", "level", "rate", "alternating",
    "auto-close", "dc-motor",
]  # fmt: skip
FLAGGING_S = 15.0


@dataclass(frozen=True)
class Design:
    sensor: str
    gains: tuple[float, float]
    band_hz: tuple[float, float]
    has_notch: bool
    smoothing_s: float
    on_v: float
    high_per_on: float
    lets_go_at: float
    dead_s: float
    waits: bool
    """Whether the dead time is a wait for the signal to last, and not a plain delay."""
    least_speed: float
    travels_s: tuple[float, float]
    spin_up_s: float
    both_on: str
    cuts_after_s: float
    latches: bool
    switch_window_s: float | None
    start: float
    idle_a: float
    run_a: float
    inrush: float
    stall: float
    whine_hz: float
    whine_share: float
    loudness: float
    hiss: float
    talk: float
    """The share of the time for which someone speaks."""
    seed: int
    cmrr_db: tuple[float, float] = (100.0, 100.0)
    offsets_v: tuple[float, float] = (0.0, 0.0)
    control: str = "two-site"
    """Or four-channel; or, from one electrode, level, rate, alternating or auto-close."""
    site: int = 0
    """The channel of a single electrode."""
    window_s: float = 0.08
    """HIGH within this time of ON is a fast rise."""
    decides_first: bool = True
    """Whether the hand waits out that window before it moves."""
    wrist_size: float = 0.7
    """The wrist motor's current and loudness, against the hand's."""
    grip_needs: float = 1.0
    """How many times ON it takes to open after a full grip."""
    neutral: float = 0.5
    returns_after_s: float = math.inf
    return_speed: float = 1.0
    changes_grip: str = ""
    """On open-open, or on hold-open."""
    hold_s: float = 1.0
    flags_s: float = math.inf
    """When the battery runs low. The hand slows for `FLAGGING_S`, and then only opens."""
    dies_s: float = math.inf
    twitches_s: float = 0.0
    """For how long a battery that has died still runs the motor, before it sags."""
    blips_a: float = 0.0
    """What its radio or its lamp draws, for `blips_s` in each second."""
    blips_s: float = 0.02
    clips_a: float = math.inf
    filter: str = ""
    """The microphone's: suppression, spectral, agc or slow-agc."""
    fade_s: float = 0.3
    glove: float = 0.0
    """How much a glove's load changes from end to end, as a share of the running current."""
    glove_rests_at: float = 1.0
    """The position that the glove pulls to: 1 is closed."""
    bunches: float = 0.0
    """What a glove that bunches up adds to the running current, over the last third of closing."""
    has_back_emf: bool = False
    """Whether the inrush is a stall's current, which falls as the motor gathers speed."""
    soft_start_s: float = 0.0
    duty_power: float = 1.0
    """The supply's current goes with this power of the drive: up to 2, for a switched motor."""
    stall_hum: float = 0.0
    """How loudly a stalled motor hums, against one at full speed."""
    is_deaf_in_a_stall: bool = False
    """Whether a drive that begins while the motor is stalled the other way is cut off with it."""
    echo_s: float = 0.0
    """The room's reverberation time. Beside the hand, the echo has a tenth of the power."""
    grips_for_s: float = 0.25
    """How long a hand that has closed by itself goes on driving, to build up its grip."""
    noise_a: float = 0.0
    """Of a current sensor that is read 100 times a second, and holds each reading."""
    step_a: float = 0.0
    """Of a coarse converter."""
    awake_a: float = 0.0
    """What the controller draws for a second after each command, besides its idle current."""
    fires_every_s: float = math.inf
    """A loose contact turns the closing electrode on for `fires_for_s`, this often."""
    fires_for_s: float = 0.3
    fires_per_on: float = 4.0
    dulls_s: float = math.inf
    """When the probe slips, and the electrodes pick up `dulls_by` times less."""
    dulls_by: float = 8.0
    holds_choice: bool = True
    """By level: whether a signal that has opened the hand cannot close it as it dies away."""

    @property
    def is_single_site(self):
        return self.control not in {"two-site", "four-channel"}

    def __call__(self, rate_hz):
        return Hand(self, rate_hz)

    def truth(self, way):
        """Threshold, delay and travel, from the motor's own state over several noises."""
        threshold_v = self.threshold_v(way)
        starts_s = [self._started_s(way, 4 * threshold_v, seed, 0.9) or 9 for seed in range(7)]
        return (
            threshold_v,
            1000 * np.median(starts_s),
            self.travels_s[way] + self.spin_up_s + self.soft_start_s / 2,
        )

    def threshold_v(self, way, joint="hand"):
        way = 0 if self.control in {"alternating", "auto-close"} else way
        channel, found = self.site if self.is_single_site else way, []
        is_strong = joint == "wrist" or (self.control in {"level", "rate"} and way == 0)
        for seed in range(5):
            span = np.array([1.0, 30.0] if is_strong else [0.3, 3.0])
            low, high = span * self.on_v / self.gains[channel]
            for _ in range(7):
                middle = np.sqrt(low * high)
                moves = self._started_s(way, middle, seed, joint=joint if is_strong else None)
                low, high = (low, middle) if moves else (middle, high)
            found.append(high)
        return np.median(found)

    def _started_s(self, way, v_rms, seed, seconds=1.0, joint=None):
        """When the motor first ran: any way, or with a `joint`, that one in this way."""
        quiet = dataclasses.replace(
            self, sensor="current", whine_hz=500, start=1 - way, returns_after_s=math.inf
        )
        hand, noise = quiet(2000), _emg(seed, seconds + (0 if self.waits else self.dead_s))
        plus = np.zeros((2, len(noise)))
        plus[self.site if self.is_single_site else way] = v_rms * noise / 2
        hand.process(plus, -plus)
        return hand.starts_s.get((joint, way)) if joint else hand.started_s

    def speed(self, v_rms):
        """Of closing, as a share of full speed."""
        hand, noise = dataclasses.replace(self, start=0.0, travels_s=(8, 8))(2000), _emg(1, 4)
        plus = np.array([0 * noise, v_rms * noise / 2])
        hand.process(plus, -plus)
        return hand.position * 8 / (4 - hand.started_s)


@functools.cache
def _emg(seed, seconds):
    band = signal.butter(4, [20, 400], "band", fs=2000, output="sos")
    noise = signal.sosfilt(band, np.random.default_rng(seed).standard_normal(20_000))
    return (noise / noise.std())[1000 : 1000 + round(2000 * seconds)]


@functools.lru_cache(maxsize=1)
def _held_noise(seed):
    return np.random.default_rng(seed).standard_normal(60_000)


def random_design(random, sensor):
    def between(low, high):
        return float(np.exp(random.uniform(np.log(low), np.log(high))))

    gain, travel_s, loudness = between(4000, 60_000), random.uniform(0.4, 1.6), between(0.02, 0.3)
    return Design(
        sensor=sensor,
        gains=(gain * between(0.6, 1.6), gain * between(0.6, 1.6)),
        band_hz=(between(20, 110), between(350, 500)),
        has_notch=random.random() < 0.7,
        smoothing_s=random.uniform(0.025, 0.13),
        on_v=random.uniform(0.35, 0.7),
        high_per_on=random.uniform(2, 4.5),
        lets_go_at=random.uniform(0.7, 1),
        dead_s=random.uniform(0, 0.14),
        waits=random.random() < 0.4,
        least_speed=float(random.choice([0, 0.05, 0.15, 0.3, 1])),
        travels_s=(travel_s * random.uniform(0.85, 1.15), travel_s),
        spin_up_s=random.uniform(0.004, 0.035),
        both_on=str(random.choice(["neither", "first", "stronger"])),
        cuts_after_s=float(random.choice([0.1, 0.2, 0.4, 0.7, 5])),
        latches=random.random() < 0.6,
        switch_window_s=random.uniform(0.05, 0.2) if random.random() < 0.5 else None,
        start=float(random.choice([0, 1, random.random()])),
        idle_a=between(0.002, 0.03),
        run_a=between(0.15, 0.8),
        inrush=random.uniform(0, 2.5),
        stall=random.uniform(1.6, 4),
        whine_hz=between(300, 1700),
        whine_share=float(random.choice([0, 0.5, 0.9])),
        loudness=loudness,
        hiss=loudness / between(10, 100),
        talk=float(random.choice([0, 0.15, 0.3, 0.45])),
        seed=int(random.integers(2**31)),
    )


def of_kind(design, kind, random):
    """The same hand with one of `KINDS` of controller, battery or sensor."""
    d, uniform = design, random.uniform
    by_rate = {"control": kind, "window_s": uniform(0.05, 0.12), "switch_window_s": None}
    site = int(random.integers(2))
    single = by_rate | {"site": site}
    changes = {
        "plain": {},
        "four-channel": by_rate
        | {"decides_first": random.random() < 0.7, "wrist_size": uniform(0.5, 1.2)},
        "firm-grip": {"grip_needs": uniform(1.5, 3)},
        "neutral": {"neutral": uniform(0.3, 0.6), "returns_after_s": 0.2 * 25 ** uniform(0, 1)},
        "open-open": {"changes_grip": kind},
        "hold-open": {"changes_grip": kind, "hold_s": uniform(0.7, 1.5)},
        "low-battery": {"flags_s": uniform(5, 45)},
        "dying": {"dies_s": uniform(18, 70)},
        "clips-stall": {"clips_a": d.run_a * uniform(1.05, d.stall)},
        "clips-run": {"clips_a": d.run_a * uniform(0.5, 1)},
        "suppression": {"filter": kind, "fade_s": uniform(0.1, 0.6)},
        "agc": {"filter": kind, "fade_s": uniform(0.1, 0.6)},
        "level": single | {"window_s": uniform(0.05, 0.15)},
        "rate": single,
        "alternating": single,
        "auto-close": single,
        "dc-motor": {"has_back_emf": True, "stall": uniform(3, 6), "glove": uniform(0, 0.8)}
        | {"soft_start_s": float(random.choice([0, 0.1, 0.2]))},
    }
    return dataclasses.replace(design, **changes[kind])


def with_fault(design, fault, random):
    way = design.site if design.is_single_site else random.integers(2)

    def one(bad, good):
        return tuple(bad if each == way else good[each] for each in range(2))

    slowness = [{"dead_s": random.uniform(0.35, 0.5)}, {"travels_s": (random.uniform(3, 4),) * 2}]
    changes = {
        "no-movement": {"gains": one(0.0, design.gains)},
        # Where both on means neither, a hand that is already at that end shows nothing at all.
        "moves-at-rest": {
            "offsets_v": one(design.on_v * random.uniform(1.3, 4), design.offsets_v),
            "start": design.start if design.both_on == "stronger" else 0.5,
        },
        "hum-sensitive": {
            "cmrr_db": one(20 * np.log10(3e-4 * design.gains[way] / design.on_v), design.cmrr_db),
            "has_notch": False,
            "band_hz": (25, design.band_hz[1]),
        },
        "slow": slowness[random.integers(2)],
    }
    return dataclasses.replace(design, **changes[fault])


class _Filter:
    def __init__(self, sections, *shape):
        self._sections, self._state = sections, np.zeros((len(sections), *shape, 2))

    def __call__(self, samples):
        out, self._state = signal.sosfilt(self._sections, samples, zi=self._state)
        return out


class Hand:
    def __init__(self, design, rate_hz):
        d, self.design, self.rate_hz = design, design, rate_hz
        self._random = np.random.default_rng(d.seed)
        band = [signal.butter(2, d.band_hz, "band", fs=rate_hz, output="sos")]
        band += [signal.tf2sos(*signal.iirnotch(50, 4, rate_hz))] * d.has_notch
        self._band = _Filter(np.vstack(band), 2)
        corner_hz = 1 / (2 * np.pi * d.smoothing_s)
        self._smooth = _Filter(signal.butter(1, corner_hz, fs=rate_hz, output="sos"), 2)
        gears_hz = [0.5 * d.whine_hz, min(1.6 * d.whine_hz, 0.49 * rate_hz)]
        self._gears = _Filter(signal.butter(2, gears_hz, "band", fs=rate_hz, output="sos"))
        self._gears_rms = np.sqrt(2 * np.ptp(gears_hz) / rate_hz)
        # A reverberation time is a fall of 60 dB.
        kept = 1e-6 ** (1 / (d.echo_s * rate_hz)) if d.echo_s else 0.0
        self._echo = _Filter(np.array([[1 - kept, 0, 0, 1, -kept, 0]]))
        voice_hz = [150, self._random.uniform(600, 980)]
        self._voice = _Filter(signal.butter(2, voice_hz, "band", fs=rate_hz, output="sos"))
        lengths_s = self._random.uniform(0.4, 2.5, 600)
        pauses_s = self._random.exponential(1.45 * (1 - d.talk) / max(d.talk, 1e-3), 600)
        self._talks_s = np.cumsum(np.column_stack([pauses_s, lengths_s]))
        self._voices = d.loudness * np.exp(self._random.uniform(-1.5, 1.2, 1201))
        self._doors_s = np.r_[-9, np.cumsum(self._random.exponential(15, 200))]
        microphone = SpectralFilter if d.filter == "spectral" else Microphone
        self._controller, self._microphone = Controller(d), microphone(d, rate_hz)
        self.position, self.started_s, self.longest_stall_s = d.start, None, 0
        self.starts_s, self.wrist_s, self.grip_changes = {}, 0.0, 0
        self._speed = self._stall_s = self._phase = self._run_s = self._amps = 0.0
        self._asked_s = self._awake_s = 0.0
        self._samples, self._blocked, self._held = 0, 0, (0.0, 0.0)
        self._was_opening, self._held_open_s, self._thumb_s = False, 0.0, 0.0

    @property
    def is_wrist(self):
        """Whether a mode switch has left it on the wrist."""
        return self._controller.has_switched

    def _change_grip(self, command):
        """Every other grip has a shorter travel, and the thumb's motor runs to reach it."""
        d, is_pressed = self.design, command < 0 and self.position == 0
        self._held_open_s = (self._held_open_s + TICK_S) * is_pressed
        is_asked = {
            "open-open": is_pressed and not self._was_opening,
            "hold-open": d.hold_s <= self._held_open_s < d.hold_s + TICK_S,
        }
        self._was_opening = command < 0 or (self._was_opening and self._controller.is_tense)
        if is_asked.get(d.changes_grip):
            self.grip_changes, self._thumb_s = self.grip_changes + 1, 0.3
        self._thumb_s -= TICK_S

    def _tick(self, envelopes_v, time_s):
        d = self.design
        is_firing = (time_s + 1) % d.fires_every_s > d.fires_every_s - d.fires_for_s
        envelopes_v = envelopes_v[0], envelopes_v[1] + d.fires_per_on * d.on_v * is_firing
        command, is_wrist = self._controller.step(envelopes_v, self.position, self._stall_s)
        if d.changes_grip and not is_wrist:
            self._change_grip(command)
        flagged = max(time_s - d.flags_s, 0) / FLAGGING_S
        self._asked_s = (self._asked_s + TICK_S) * bool(command)
        if (time_s > d.dies_s and self._asked_s > d.twitches_s) or (flagged > 1 and command > 0):
            command = 0.0
        command *= 1 - 0.5 * min(flagged, 1)
        way = int(command > 0) - int(command < 0)
        if not is_wrist and (way == -self._blocked or not (way or d.latches)):
            self._blocked = 0
        if d.is_deaf_in_a_stall and self._stall_s and way < 0 and self.position == 1:
            self._blocked = way
        command = 0.0 if way == self._blocked and not is_wrist else command
        if d.soft_start_s:
            command = way * min(abs(command), (self._run_s + TICK_S) / d.soft_start_s)
        is_stalled = not is_wrist and command and self.position == (command > 0)
        self._stall_s = (self._stall_s + TICK_S) * is_stalled
        self.longest_stall_s = max(self.longest_stall_s, self._stall_s)
        if self._stall_s > d.cuts_after_s:
            self._blocked = way
        self._speed += (command - self._speed) * min(1, TICK_S / d.spin_up_s)
        self._speed *= not is_stalled
        if not is_wrist:
            travel_s = d.travels_s[self._speed > 0] * (0.6 if self.grip_changes % 2 else 1)
            self.position = min(max(self.position + self._speed * TICK_S / travel_s, 0), 1)
        if command:
            self.started_s = self.started_s or time_s
            self.starts_s.setdefault(("wrist" if is_wrist else "hand", int(command > 0)), time_s)
            self.wrist_s += TICK_S * is_wrist
        self._run_s = (self._run_s + TICK_S) * bool(command)
        surge = d.stall if is_stalled else 1 + d.inrush * 0.95 ** (self._run_s / TICK_S)
        if d.has_back_emf and command:
            surge = d.stall - (d.stall - 1) * min(self._speed / command, 1)
        surge -= way * d.glove * (d.glove_rests_at - self.position) * (not (is_stalled or is_wrist))
        surge += d.bunches * max(3 * self.position - 2, 0) * (way > 0 and not is_stalled)
        size = d.wrist_size if is_wrist and d.control == "four-channel" else 1
        thumb, speed = 0.5 * (self._thumb_s > 0), abs(self._speed) + d.stall_hum * bool(is_stalled)
        self._awake_s = 1.0 if command else self._awake_s - TICK_S
        amps = d.run_a * (size * abs(command) ** d.duty_power * surge + thumb)
        return amps + d.awake_a * (self._awake_s > 0), size * speed + thumb

    def process(self, plus, minus):
        d, count, every = self.design, plus.shape[1], round(TICK_S * self.rate_hz)
        leaks = 10 ** (-np.array(d.cmrr_db)[:, None] / 20)
        picked = plus - minus + leaks * (plus + minus) / 2
        picked = picked + 2e-6 * self._random.standard_normal((2, count))
        picked /= d.dulls_by ** (self._samples + np.arange(count) > d.dulls_s * self.rate_hz)
        swing = np.abs(np.array(d.gains)[:, None] * self._band(picked))
        envelopes = (self._smooth(swing.clip(0, 9)) + np.array(d.offsets_v)[:, None]).clip(0, 4.5)
        index = self._samples + np.arange(count)
        self._samples, times_s = self._samples + count, index / self.rate_hz
        ticks = np.flatnonzero(index % every == 0)
        levels = zip(envelopes[:, ticks].T.tolist(), times_s[ticks].tolist(), strict=True)
        states = [self._held, *(self._tick(*each) for each in levels)]
        self._held = states[-1]
        amps, speed = np.array(states)[np.cumsum(index % every == 0)].T
        if d.sensor == "sound":
            return self._microphone(self._motor(speed) + self._room(times_s)).clip(-1, 1)
        noise = self._random.standard_normal(count) * (0.002 + 0.04 * amps)
        idle_a = (
            d.idle_a
            * (1 + 0.1 * np.sin(0.2 * times_s))
            * ((times_s < d.dies_s) | (d.twitches_s > 0))
        )
        if d.noise_a:
            noise += d.noise_a * _held_noise(d.seed)[(100 * times_s).astype(int)]
        idle_a += d.blips_a * (times_s % 1 < d.blips_s)
        read_a = np.minimum(idle_a + amps + noise * (not d.step_a), d.clips_a)
        if d.step_a:  # Its readings are held, so only the held noise dithers it.
            read_a += d.noise_a * _held_noise(d.seed)[(100 * times_s).astype(int)]
            return d.step_a * np.round(read_a / d.step_a)
        return read_a

    def _motor(self, speed):
        d = self.design
        phase = self._phase + np.cumsum(2 * np.pi * d.whine_hz * (0.3 + 0.7 * speed) / self.rate_hz)
        self._phase = phase[-1]
        gears = self._gears(self._random.standard_normal(len(speed))) / self._gears_rms
        mix = np.sqrt(2 * d.whine_share) * np.sin(phase) + np.sqrt(1 - d.whine_share) * gears
        if not d.echo_s:
            return d.loudness * speed * mix
        ringing = np.sqrt(self._echo(0.1 * speed**2).clip(0))
        return d.loudness * (speed * mix + ringing * gears[::-1])

    def _room(self, times_s):
        d, white = self.design, self._random.standard_normal((3, len(times_s)))
        turn = np.searchsorted(self._talks_s, times_s)
        syllables = 0.55 + 0.45 * np.sin(2 * np.pi * 4.3 * times_s)
        voice = 2 * self._voice(white[0]) * (turn % 2) * self._voices[turn] * syllables
        since_s = times_s - self._doors_s[np.searchsorted(self._doors_s, times_s) - 1]
        door = 0.4 * white[1] * np.exp(-since_s / 0.06) * (d.talk > 0)
        return voice + door + d.hiss * (white[2] + np.sin(2 * np.pi * 100 * times_s))
