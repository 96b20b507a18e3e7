"""From a sensor's samples to a track: how far it stands above the motor at rest, every 5 ms."""

import math
from abc import ABC, abstractmethod

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from emgbench.arrays import Flags, Floats
from emgbench.checks.prosthesis.figures import SensorKind
from emgbench.checks.tones import in_blocks, spread
from emgbench.devices.interface import RATE_HZ

STEP_S = 0.005
_HOP = round(STEP_S * RATE_HZ)
_WINDOW = np.hanning(66)[1:-1]
_STEADY_S = 0.08
_BLIP_S = 0.035  # A motor that starts at all draws for longer.
_LONGEST_HOLD_S = 0.05  # A sensor that is read slowly repeats each reading, and is flat meanwhile.
_PINNED_S = 1.0  # In all, which takes a few stalls.
_STANDBY_S = 0.2  # A motor that coasts to a stop passes through so low a current sooner.
_MOST_STANDBY = 0.1  # Of the running current. Even with no load, a motor draws more.
_ALIKE = 0.8
_OVER_A_BLINK = 1.3
_MOST_NOISY_SHARE = 0.75
_LEAST_RISE = 0.08  # Of the highest current, for a motor that a spring has been driving.
ECHO = 0.1  # Of a motor's power. Beside the hand, a room rings on more faintly than this.
MOST_WANDER = 0.003  # Of a motor's power, which is that of a twentieth of its speed.
_WANDER_PEAK = 4.0  # What a filter lets through of the room comes in bursts.
_SAME_SOUND = 0.275  # A `_moved_share`, between two moments of one voice.
_ANOTHER_SOUND = 0.6  # A load moves the pitch too, but slowly.
_SUNK = 0.25  # In power. A room's own floor stays far closer to its mean.
_LULL_S = 0.5  # Two syllables.
_SYLLABLE = 2.0  # In power. Speech rises and falls by more, and a room's own noise by less.
_LEAST_HEADROOM = 16.0  # With less, a motor at a quarter of its speed is lost in the floor.
LEAST_STEP = 1.06  # A running motor's current stays closer to its mean than this.


def steps_in(seconds: float) -> int:
    return round(seconds / STEP_S)


def smoothed(track: Floats, seconds: float = _STEADY_S) -> Floats:
    """Centred, so that an edge stays where it is."""
    return np.asarray(scipy.ndimage.uniform_filter1d(track, steps_in(seconds), axis=0))


def held(track: Floats, seconds: float) -> Floats:
    """At each moment, the level that the track keeps up for that long."""
    return np.asarray(scipy.ndimage.minimum_filter1d(track, steps_in(seconds)))


def stretches_s(flags: Flags) -> Floats:
    """A row for each unbroken stretch of set flags: its start and its end."""
    return STEP_S * np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)


def longest_s(flags: Flags) -> float:
    return float(np.diff(stretches_s(flags)).max(initial=0))


def _moved_share(first: Floats, second: Floats) -> Floats:
    """The share of a spectrum's power that lies in other bands in the second, however loud."""
    shapes = [each / each.sum(axis=-1, keepdims=True) for each in (first, second)]
    return np.asarray(np.abs(shapes[0] - shapes[1]).sum(axis=-1) / 2)


def sound_alike(first: Floats, second: Floats) -> Flags:
    return _moved_share(first, second) < _SAME_SOUND


def changed_for_s(spectra: Floats) -> float:
    """How long before their end these spectra turn at once into another sound, or 0."""
    span = 2 * steps_in(_STEADY_S)
    if len(spectra) <= 2 * span:
        return 0.0
    means = sliding_window_view(spectra, span, axis=0).mean(axis=-1)
    moved = _moved_share(means[:-span], means[span:])
    place = int(np.argmax(moved))
    return STEP_S * (len(spectra) - place - span) * bool(moved[place] > _ANOTHER_SOUND)


def _flicker(frames: Floats) -> float:
    """A coarse converter mostly gives one code, so its spread misses the steps to the next."""
    steps = np.abs(np.diff(frames[:, 1]))
    steps = steps[steps > 1e-9]
    return _OVER_A_BLINK * float(np.median(steps)) if len(steps) > len(frames) / 50 else 0.0


class MotorSensor(ABC):
    """Its noise floor is refitted as the test goes on, so tries are kept as raw frames."""

    most_repeats: int
    is_private: bool
    """Whether it senses nothing but the arm."""
    same_range: tuple[float, float]
    """The range of a track when the same thing is sensed again, as shares of its level."""
    start_s: float
    """The smoothing through which the motor's start is timed."""

    def __init__(self) -> None:
        self.limit = 0.0
        """The most that a smoothed track reaches with the motor still."""
        self.ceiling = 0.0
        """The most that a current's track has reached."""
        self.blink = 0.0
        """What a current rose by again and again at the first rest, as for a lamp."""
        self.standby = 0.0
        """What a controller draws after a run, besides its idle current."""
        self.is_filtered = False
        """Whether a sound's floor moves as a whole. A voice or a motor can only add to it."""
        self.noise_limit = 0.0
        """The part of `limit` that is steady noise, without blinks or wander."""
        self._rest: list[Floats] = []
        self._motor: Floats | None = None

    @property
    def clear(self) -> float:
        """A smoothed track above this is no noise. A room's noise has the longer tail."""
        return (2 if self.is_private else 4) * self.limit

    def note_rest(self, frames: Floats) -> None:
        self._rest.append(frames)
        self._fit(np.concatenate(self._rest))

    def forget_rest(self) -> None:
        """For when the motor turns out to have run through what was taken for rest."""
        self._rest.clear()

    def note_motor(self, frames: Floats) -> None:
        """Learns the motor from frames at full speed, with as little room noise as possible."""
        self._motor = np.median(smoothed(frames), axis=0)
        self._fit(np.concatenate(self._rest))

    def note_any(self, frames: Floats, *, is_intact: bool) -> None:  # noqa: B027
        """Is shown every capture."""

    def note_after_a_run(self, frames: Floats, full_level: float) -> None:  # noqa: B027
        """Is shown what follows each signal, once the motor's level is known."""

    def note_a_lasting_level(self, frames: Floats) -> None:  # noqa: B027
        """Is shown the end of a wait for quiet that came to nothing."""

    @property
    def is_drowned(self) -> bool:
        """Whether a floor that moves can rise to near the motor's level."""
        return False

    @property
    def is_pinned(self) -> bool:
        """Whether it has been seen to clip."""
        return False

    def is_like_the_room(self, frames: Floats) -> bool:
        return False

    def has_a_lull(self, frames: Floats) -> bool:
        """Whether these frames hold a stretch without talk, from which to learn the floor."""
        return True

    def speed(self, frames: Floats) -> Floats:
        """In proportion to the speed of a motor that stands well above the noise."""
        return self.track(frames)

    def hides_a_stall(self, level: float) -> bool:
        """Whether it has never read more than this level of a running motor."""
        return False

    @abstractmethod
    def run_range(self, level: float) -> tuple[float, float]:
        """The range of a track for as long as the motor runs at this level."""

    @abstractmethod
    def frames(self, samples: Floats) -> Floats: ...

    @abstractmethod
    def track(self, frames: Floats) -> Floats: ...

    @abstractmethod
    def amplitude(self, track: Floats) -> Floats:
        """The track as a value roughly in proportion to the motor's speed."""

    @abstractmethod
    def _fit(self, rest: Floats) -> None: ...


class CurrentSensor(MotorSensor):
    """Senses the current without its scale, zero or polarity, so any shunt or amplifier will do."""

    most_repeats, is_private, same_range, start_s = 3, True, (0.8, 1.2), 0.02

    def __init__(self, noise: float) -> None:
        super().__init__()
        self._least_limit, self._idle = max(2 * noise, 1e-6), 0.0
        self._first_idle = self._drift = 0.0
        self._seen: list[Floats] = []
        self.may_be_reversed = False

    def note_any(self, frames: Floats, *, is_intact: bool) -> None:
        if self._rest:
            self.ceiling = max(self.ceiling, float(self.track(frames).max()))
            self._seen.append(frames)

    def note_after_a_run(self, frames: Floats, full_level: float) -> None:
        """A controller that stays awake, or holds a grip, draws more than at rest. That is too
        little for a motor, and so is part of the floor."""
        if len(frames) < (span := steps_in(_STANDBY_S)):
            return
        windows = sliding_window_view(np.abs(frames[:, 0] - self._idle), span)
        most = _MOST_STANDBY * min(full_level, self.ceiling / 2)  # That level may be a stall's.
        kept = float(windows[windows.max(axis=1) < most].min(axis=1).max(initial=0))
        if kept > max(self.standby, self.noise_limit / 2):
            self.standby = kept
            self._fit(np.concatenate(self._rest))

    @property
    def is_pinned(self) -> bool:
        """Whether it stays at its very highest reading. Noise only touches that, unless it is
        cut off by a rail."""
        readings = np.abs(np.concatenate(self._seen)[:, 1] - self._idle)
        lag, rest = steps_in(_LONGEST_HOLD_S), self._rest[0][:, 1]
        noise = np.mean(np.abs(rest[lag:] - rest[:-lag]))
        at_the_top_s = np.diff(stretches_s(readings > readings.max() - noise))
        return bool(at_the_top_s[at_the_top_s > 3 * _LONGEST_HOLD_S].sum() > _PINNED_S)

    def hides_a_stall(self, level: float) -> bool:
        return self.ceiling < LEAST_STEP * level + self.noise_limit / 2  # Its zero is noisy, too.

    def run_range(self, level: float) -> tuple[float, float]:
        # A stall draws half as much again or more, but a sensor that clips shows less of it.
        stall = max(1.25 * level, level + _LEAST_RISE * self.ceiling)
        return 0.5 * level, min(stall, max((level + self.ceiling) / 2, LEAST_STEP**0.5 * level))

    def frames(self, samples: Floats) -> Floats:
        """Without the blips of a radio or a lamp, and then as it was read."""
        read = in_blocks(samples, _HOP).mean(axis=1)
        return np.column_stack([scipy.ndimage.median_filter(read, 2 * steps_in(_BLIP_S) + 1), read])

    def track(self, frames: Floats) -> Floats:
        level = smoothed(frames[:, 0], self.start_s)  # Mains ripple averages out.
        idle = float(np.median(level[: steps_in(_STEADY_S)]))
        has_drifted = abs(idle - self._idle) < self._drift or self.is_unpowered(frames[:1])
        return np.asarray(np.abs(level - (idle if has_drifted else self._idle)))

    def is_unpowered(self, frames: Floats) -> bool:
        """Whether a controller that drew a current at first draws none in these frames of rest.

        The more of them, the smaller a current they can tell from none.
        """
        doubt = self.noise_limit * math.sqrt(min(steps_in(_STEADY_S) / len(frames), 1))
        was_idling = 2 * doubt < self._first_idle < self.ceiling / 3
        return was_idling and abs(float(frames[:, 0].mean())) < self._first_idle / 3

    def drop_in(self, frames: Floats) -> float:
        """How far the current falls below what was taken for idle."""
        return self._idle - float(smoothed(frames[:, 0]).min())

    def falls_below_idle(self, frames: Floats) -> bool:
        """If a signal lowers the current for a while, the motor may have drawn it at rest."""
        least = max(5 * self.limit, _MOST_STANDBY * self.ceiling / 2)
        has_fallen = self.drop_in(frames) > max(0.4 * self._idle, least)
        return has_fallen and self._idle > least and not self.may_be_reversed

    def falls_to_nothing(self, frames: Floats) -> bool:
        """As when a motor stops. A reversed amplifier only falls from the middle of its range."""
        return self.drop_in(frames) > (1 - _MOST_STANDBY) * self._idle

    def amplitude(self, track: Floats) -> Floats:
        return track

    def _fit(self, rest: Floats) -> None:
        # The motor may have run through much of what was taken for rest.
        levels = smoothed(rest[:, 0])
        self._idle = float(np.quantile(levels, 0.2))
        if len(self._rest) == 1:
            self._first_idle = self._idle
        noise = spread(np.diff(levels[:: steps_in(_STEADY_S)])) / np.sqrt(2)
        # A controller's idle current wanders, by more than a quiet sensor's noise.
        running = self.ceiling / 3 if self._motor is None else float(self._motor[0]) - self._idle
        wander = 0.015 * abs(running)
        steady = self.noise_limit = max(6 * float(noise), _flicker(rest), self._least_limit)
        first = np.abs(self._rest[0][:, 0] - self._idle)
        # A lamp switches at once, whereas an idle current drifts.
        jumps = np.abs(np.diff(smoothed(first, self.start_s)[:: steps_in(_BLIP_S)]))
        has_jumped = jumps > max(steady, first.max() / 3)
        # Its blinks are all as long, unlike the runs of a hand that seeks neutral.
        lengths_s = np.sort(np.diff(stretches_s(first > first.max() / 3))[:, 0])
        has_repeated = bool(np.any(lengths_s[:-1] > _ALIKE * lengths_s[1:]))
        self.blink = float(first.max()) * (has_repeated and len(stretches_s(has_jumped)) > 2)
        limit = max(steady, wander, _OVER_A_BLINK * self.blink)
        self._drift, self.limit = 4 * limit, max(limit, _OVER_A_BLINK * self.standby + steady)


class SoundSensor(MotorSensor):
    """Weights most the bands in which the motor is loudest against the room."""

    most_repeats, is_private, same_range, start_s = 5, False, (0.3, math.inf), 0.015

    def __init__(self) -> None:
        super().__init__()
        self._weights: Floats = np.zeros(len(_WINDOW) // 2 - 1)
        self._leads: list[Floats] = []
        self._silence: Floats = np.ones_like(self._weights)
        """The spectrum of a long silence."""

    def note_rest(self, frames: Floats) -> None:
        if not self._rest:  # No motor has lowered the first rest, so its quietest half second.
            spectra = smoothed(frames, _LULL_S)
            self._silence = spectra[np.argmin(np.log(spectra).sum(axis=1))]
        super().note_rest(frames)

    def note_a_lasting_level(self, frames: Floats) -> None:
        """The room's own noise, louder in every band alike, is a gain that has recovered."""
        gains = frames.mean(axis=0) / self._silence
        is_the_room = self.has_a_lull(frames) and sound_alike(gains, np.ones_like(gains))
        if is_the_room and np.median(gains) > 1 / _SUNK:
            self._silence, self.is_filtered = gains * self._silence, True
            self._allow_for_wander()

    def note_any(self, frames: Floats, *, is_intact: bool) -> None:
        self._leads.append(frames[: steps_in(_STEADY_S)].mean(axis=0))
        if is_intact and self._rest:
            shares = np.median(smoothed(frames, 2 * _STEADY_S) / self._silence, axis=1)
            self.is_filtered |= bool(shares.min() < _SUNK)
        self._allow_for_wander()

    @property
    def _top_floor(self) -> float:
        """The track's level in a long silence, behind a filter."""
        return float(self.track(self._silence)) if self.is_filtered else 0.0

    @property
    def is_drowned(self) -> bool:
        if self._motor is None or not self.is_filtered:
            return False
        return bool(self.track(self._motor) + 1 < _LEAST_HEADROOM * (self._top_floor + 1))

    def _allow_for_wander(self) -> None:
        """A filter lifts the floor in a long silence. That shows before a signal, too."""
        self.limit = self.noise_limit
        if self._motor is None:
            return
        self.limit = max(self.limit, 2 * self._top_floor)
        levels, most = self.track(np.array(self._leads)), MOST_WANDER * self.track(self._motor)
        if (lifted := float(levels[levels < most].max(initial=0))) > self.limit:  # More is a voice.
            self.limit = max(self.limit, min(_WANDER_PEAK * lifted, float(most)))

    def frames(self, samples: Floats) -> Floats:
        padded = np.pad(samples - samples.mean(), (len(_WINDOW) - _HOP) // 2, "reflect")
        spectra = np.fft.rfft(sliding_window_view(padded, len(_WINDOW))[::_HOP] * _WINDOW)
        return np.asarray(np.abs(spectra[:, 2:]) ** 2 + 1e-14)

    def track(self, frames: Floats) -> Floats:
        return np.asarray(frames @ self._weights - 1)

    def run_range(self, level: float) -> tuple[float, float]:
        return 0.3 * level, 3 * level

    def speed(self, frames: Floats) -> Floats:
        return np.asarray(np.sqrt(frames.sum(axis=1)))  # Unweighted, since its pitch changes.

    def amplitude(self, track: Floats) -> Floats:
        return np.asarray(np.sqrt(np.maximum(track, 0)))

    def has_a_lull(self, frames: Floats) -> bool:
        powers = sliding_window_view(smoothed(frames.sum(axis=1)), steps_in(_LULL_S))
        return bool(np.min(powers.max(axis=1) / powers.min(axis=1)) < _SYLLABLE)

    def is_like_the_room(self, frames: Floats) -> bool:
        """Whether the spectrum of `frames` matches sounds that were heard at rest."""
        rest, own = smoothed(np.concatenate(self._rest[1:]), 0.2)[::10], frames.mean(axis=0)
        is_the_floor = sound_alike(np.median(rest, axis=0), own)  # A filter settling.
        rest = rest[self.track(rest) > 3 * self.limit]
        return bool(is_the_floor or np.sum(sound_alike(rest, own)) >= 3)

    def _fit(self, rest: Floats) -> None:
        floor, busy = np.quantile(smoothed(rest, 0.1)[::8], [0.25, 0.93], axis=0)
        weights = 1 / floor
        if self._motor is not None:
            # The motor's pitch falls at low speed, so every band keeps some weight.
            louder = np.maximum(self._motor / floor - 1, 1e-9)
            weights *= 0.2 + np.sqrt(louder / louder.max())
        if (
            self._adopt_weights(weights, rest) > _MOST_NOISY_SHARE
        ):  # Constant talk: weight its bands down.
            self._adopt_weights(weights * np.minimum(1.0, 2 * floor / busy), rest)
        self._allow_for_wander()

    def _adopt_weights(self, weights: Floats, rest: Floats) -> float:
        """Adopts the weights, and returns the share of the time that the room exceeds the limit."""
        levels = smoothed(rest @ weights)
        # The floor is the commonest low level. Automatic gain dips under it after each sound.
        ranks = np.quantile(levels, np.linspace(0, 0.6, 13))
        densest = np.argmin(ranks[3:] / ranks[:-3])
        levels = levels[levels > ranks[densest] / 1.4]
        quiet = levels[levels <= 1.6 * ranks[densest + 1]]
        for _ in range(3):
            quiet = levels[levels <= quiet.mean() + 2.5 * quiet.std()]
        self._weights = weights / quiet.mean()
        self.noise_limit = max(5 * float(quiet.std() / quiet.mean()), 0.2)
        return float(np.mean(levels / quiet.mean() - 1 > self.noise_limit))


def sensor_for(kind: SensorKind, noise: float) -> MotorSensor:
    return CurrentSensor(noise) if kind == SensorKind.CURRENT else SoundSensor()
