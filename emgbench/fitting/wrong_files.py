"""Refusing files that cannot be the rest, flexion and extension that they are given as."""

import itertools
from collections.abc import Sequence

import numpy as np
import scipy

from emgbench.analysis.artefacts.kinds import ArtefactKind, seconds_of
from emgbench.analysis.artefacts.runs import runs_of
from emgbench.analysis.effort import BLOCK_S, Effort
from emgbench.analysis.myotest import Muscle
from emgbench.arrays import Floats
from emgbench.errors import BadInputError
from emgbench.recordings.recording import Channel

_MOVEMENTS = ("rest", "flexion", "extension")
_MOST_COMPARED = 1 << 20
# In power: what another format's rounding may change.
_COPY_DIFFERS_BY, _NOISE_DIFFERS_BY = 1e-3, 0.3
_LEAST_SHARED_S, _SAME_SCALE = 1.0, 1.05
_CONTRACTS_FROM, _HOLDS_FROM, _IDLE_BELOW = 4.0, 0.5, 0.3
_ALIKE_WITHIN = 2.0
_MISLEADING = (ArtefactKind.LIFT_OFF, ArtefactKind.PHONE, ArtefactKind.HEARTBEAT)
_SHORTEST_HOLD_S, _SHARE_OF_REST = 1.0, 0.2


def refuse_crossed_columns(picked: Sequence[Sequence[Channel]], names: Sequence[str]) -> None:
    flexor, extensor = (each.name for each in picked[0])
    for pair, name in zip(picked, names, strict=True):
        if flexor != extensor and [each.name for each in pair] == [extensor, flexor]:
            raise BadInputError(
                f"{name} has '{flexor}' and '{extensor}' in the other order than {names[0]}. Save "
                "them in one order."
            )


def refuse_copies(picked: Sequence[Sequence[Channel]], names: Sequence[str]) -> None:
    """Noise never repeats, so files that share their loudest stretch are one recording."""
    if all(_scale_between(*pair) for pair in picked):
        raise BadInputError("Both channels hold the same signal in every file. Choose two sensors.")
    for first, second in itertools.combinations(range(len(picked)), 2):
        if any(
            _is_a_copy(picked[first], other) for other in (picked[second], picked[second][::-1])
        ):
            raise BadInputError(
                f"{names[first]} and {names[second]} hold the same recording, so they cannot be "
                f"both {_MOVEMENTS[first]} and {_MOVEMENTS[second]}. Record each by itself."
            )


def _is_a_copy(first: Sequence[Channel], second: Sequence[Channel]) -> bool:
    """Every channel that is not flat must match, and all at one scale."""
    scales = [s for s in map(_scale_between, first, second) if s is not None]
    return bool(scales) and min(scales) > max(scales) / _SAME_SCALE


def _scale_between(first: Channel, second: Channel) -> float | None:
    """The factor by which one repeats a stretch of the other, or 0. None if either is flat."""
    short, long = sorted(map(_steps, (first, second)), key=len)
    if not (short.any() and long.any()):
        return None
    count = min(len(short), max(round(_LEAST_SHARED_S * first.known_rate_hz()), len(short) // 4))
    start = int(_sums(short**2, count).argmax())
    piece = short[start : start + count]
    scales = scipy.signal.correlate(long, piece, "valid") / (piece @ piece)
    explained = scales**2 * (piece @ piece) / (_sums(long**2, count) + 1e-9 * (long @ long))
    best = int(explained.argmax())
    match = long[best : best + count]
    # Hum does repeat, and is alike on every channel, so the noise between its lines must match too.
    is_alike = _between_lines(match - scales[best] * piece) < _NOISE_DIFFERS_BY * _between_lines(
        match
    )
    return abs(float(scales[best])) if is_alike and explained[best] > 1 - _COPY_DIFFERS_BY else 0.0


def _steps(channel: Channel) -> Floats:
    return np.nan_to_num(np.diff(channel.samples[:_MOST_COMPARED].astype(float)))


def _between_lines(values: Floats) -> float:
    """A power in the spectrum that a few lines cannot lift."""
    return float(np.quantile(abs(np.fft.rfft(values * np.blackman(len(values)))) ** 2, 0.7))


def _sums(values: Floats, count: int) -> Floats:
    running = np.r_[0.0, np.cumsum(values)]
    return np.asarray(running[count:] - running[:-count])


def refuse_wrong_movements(efforts: Sequence[Sequence[Effort]], names: Sequence[str]) -> None:
    """`efforts` are of rest, flexion and extension, each of the flexor and the extensor."""
    if not all(np.isfinite(effort.top) for pair in efforts for effort in pair):
        return  # An artefact has hidden one, and the myotest says so.
    floors = [min(np.nanquantile(pair[n].levels, 0.3) for pair in efforts) for n in range(2)]
    tops = [max(pair[n].top for pair in efforts) for n in range(2)]
    # A sensor that never rises far above its floor, or has artefacts, tells nothing of the files.
    telling = [
        n
        for n in range(2)
        if tops[n] > _CONTRACTS_FROM * floors[n] > 0
        and not any(
            seconds_of(pair[n].artefacts, *_MISLEADING) > _SHORTEST_HOLD_S for pair in efforts
        )
    ]
    count = [min(len(effort.levels) for effort in pair) for pair in efforts]
    shares = [
        [(pair[n].levels * pair[n].is_proven)[:length] / tops[n] for n in telling]
        for pair, length in zip(efforts, count, strict=True)
    ]
    for at_rest in shares[0]:
        held = np.count_nonzero(at_rest > _HOLDS_FROM)
        if held * BLOCK_S >= _SHORTEST_HOLD_S and held > _SHARE_OF_REST * len(at_rest):
            raise no_rest(names[0])
    for name, movement, pair in list(zip(names, _MOVEMENTS, shares, strict=True))[1:]:
        alone = [_time_alone_s(own, other) for own, other in itertools.permutations(pair, 2)]
        if alone and min(alone) > max(alone) / 3:
            raise BadInputError(
                f"{name} is given as {movement}, but each muscle works alone in some part of it, "
                "so it holds both movements. Record each movement by itself."
            )


def no_rest(name: str) -> BadInputError:
    return BadInputError(
        f"{name} is given as rest, but a muscle works in it about as hard as in the movements, or "
        "harder. Check the order of the files."
    )


def look_alike(muscles: Sequence[Muscle]) -> bool:
    """Two takes of one movement do. So may a patient who cannot tell the movements apart."""
    return any((each.over_rest or 0.0) > _CONTRACTS_FROM for each in muscles) and all(
        1 / _ALIKE_WITHIN < (each.over_antagonist or 0.0) < _ALIKE_WITHIN for each in muscles
    )


def _time_alone_s(own: Floats, other: Floats) -> float:
    """Only whole holds count, because the other muscle may twitch to bring the joint back."""
    runs_s = BLOCK_S * np.diff(runs_of((own > _HOLDS_FROM) & (other < _IDLE_BELOW * own)))
    return float(runs_s[runs_s >= _SHORTEST_HOLD_S].sum())
