"""One channel, screened for everything that is not muscle."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from emgbench.analysis.artefacts.bands import bridged
from emgbench.analysis.artefacts.baseline import MOMENT_S, Baseline
from emgbench.analysis.artefacts.contact import find_humming
from emgbench.analysis.artefacts.kinds import Artefact, ArtefactKind, between, joined
from emgbench.analysis.artefacts.lost import find_clipped, find_filled, find_stuck
from emgbench.analysis.artefacts.proof import doubted_for_hum, doubted_for_pulses
from emgbench.analysis.artefacts.runs import grown, runs_of, widened
from emgbench.analysis.artefacts.separation import Parts, separate
from emgbench.analysis.artefacts.spikes import find_spikes
from emgbench.arrays import Flags, Floats

SLOWEST_RAW_HZ = 100.0
"""A lower sampling rate cannot carry raw EMG, only its envelope."""
_SHORTEST_S = 0.5
_PIECE_S, _OVERLAP_S = 40.0, 2.0
_MOST_IN_A_PIECE = 1 << 20


@dataclass(frozen=True)
class Screened:
    emg: Floats
    """What is left, in the samples' unit. NaN where nothing can be said of the muscle."""
    artefacts: list[Artefact]
    is_under_hum: Flags
    """Hum has surged or flickers, so what lies under it may be the contact's own noise."""
    is_pulsed: Flags
    """It comes in pulses, repeats itself, is one tone, or lies among a lifting contact's steps."""
    lines_hz: tuple[float, ...] = ()
    """The lines of hum that were removed."""
    baseline: Baseline | None = None
    hum: float = 0.0
    """The usual RMS of the hum that was removed."""

    @property
    def is_unproven(self) -> Flags:
        """Where the muscle gives no more than `emg`, but may give nothing."""
        return self.is_under_hum | self.is_pulsed

    def part(self, first: int, last: int, rate_hz: float) -> "Screened":
        """From sample `first` up to `last`, with its times counted from there."""
        start_s, rows = first / rate_hz, slice(first, last)
        inside = [a.later_by(-start_s) for a in between(self.artefacts, start_s, last / rate_hz)]
        flags = self.is_under_hum[rows], self.is_pulsed[rows]
        return Screened(self.emg[rows], inside, *flags, self.lines_hz, self.baseline, self.hum)

    @classmethod
    def end_to_end(cls, parts: Sequence["Screened"], rate_hz: float) -> "Screened":
        starts_s = np.cumsum([0, *(len(part.emg) for part in parts[:-1])]) / rate_hz
        pairs = zip(parts, starts_s.tolist(), strict=True)
        return cls(
            np.concatenate([part.emg for part in parts], dtype=np.float32),
            joined(each.later_by(start_s) for part, start_s in pairs for each in part.artefacts),
            np.concatenate([part.is_under_hum for part in parts]),
            np.concatenate([part.is_pulsed for part in parts]),
            parts[-1].lines_hz,
            parts[-1].baseline,
            float(np.median([part.hum for part in parts])),
        )


def screen(
    samples: Floats, rate_hz: float, *, is_raw: bool = True, at_rest: Baseline | None = None,
    progress: Callable[[float], None] = lambda _: None,
) -> Screened:  # fmt: skip
    """`at_rest` is the same channel's baseline, which helps where these samples hold no rest.

    An envelope shows only lost samples and spikes. Its other artefacts look like muscle.
    """
    longest = min(max(round(_PIECE_S * rate_hz), 1000), _MOST_IN_A_PIECE)
    if len(samples) <= longest:
        return _screen_piece(samples, rate_hz, is_raw, at_rest)
    overlap, parts = min(round(_OVERLAP_S * rate_hz), longest // 8), []
    bounds = np.linspace(0, len(samples), -(-len(samples) // longest) + 1).astype(int).tolist()
    for first, last in itertools.pairwise(bounds):
        start = max(0, first - overlap)
        piece = _screen_piece(samples[start : last + overlap], rate_hz, is_raw, at_rest)
        piece = piece.part(first - start, last - start, rate_hz)
        parts.append(replace(piece, emg=piece.emg.astype(np.float32)))
        progress(last / len(samples))
    return Screened.end_to_end(parts, rate_hz)


def _screen_piece(
    samples: Floats, rate_hz: float, is_raw: bool, at_rest: Baseline | None
) -> Screened:
    samples, is_raw = np.asarray(samples, np.float64), is_raw and rate_hz >= SLOWEST_RAW_HZ
    is_lost = ~np.isfinite(samples)
    nowhere = is_railed = np.zeros(len(samples), bool)
    if is_raw and not is_lost.all():
        is_held, is_railed = find_stuck(samples, rate_hz)
        has_gone_flat = bool(at_rest and at_rest.power) and not np.ptp(samples[~is_lost])
        is_lost |= is_held | find_filled(samples) | has_gone_flat
    is_known = ~(is_lost | is_railed)
    found = {ArtefactKind.LOST: is_lost, ArtefactKind.LIFT_OFF: is_railed}
    if is_known.sum() < max(_SHORTEST_S * rate_hz, 8):
        return Screened(np.full(len(samples), np.nan), _artefacts(found, rate_hz), nowhere, nowhere)
    spiky = bridged(samples, is_known, rate_hz)
    found[ArtefactKind.SPIKE] = find_spikes(spiky, is_known, rate_hz)
    is_known &= ~found[ArtefactKind.SPIKE]
    if not is_raw:
        known = np.where(is_known, samples, np.nan)
        return Screened(known, _artefacts(found, rate_hz), nowhere, nowhere)
    spikes = spiky - bridged(samples, is_known, rate_hz)
    parts = separate(samples, is_known, spikes, rate_hz, at_rest)
    return _judged(
        parts, found, find_clipped(np.where(is_lost, np.nan, samples)), at_rest or parts.baseline
    )


def _judged(
    parts: Parts, found: dict[ArtefactKind, Flags], is_clipped: Flags, at_rest: Baseline
) -> Screened:
    hum, heart, rate_hz = parts.hum, parts.heart, parts.rate_hz
    # Hum that clips the amplifier takes the muscle with it.
    is_crushed = widened(is_clipped, MOMENT_S * rate_hz / 2) & (parts.hum_power > parts.emg_power)
    emg = np.where(parts.is_clear & ~(hum.is_too_sudden | is_crushed), parts.emg, np.nan)
    is_humming = find_humming(parts)
    # A beat that was missed looks like a step, so only larger ones are named.
    is_larger = ~heart.is_beat & (abs(parts.wide) > 2 * max(parts.baseline.beat, at_rest.beat))
    is_step = found[ArtefactKind.LIFT_OFF] | grown(parts.is_step & is_larger, parts.is_step)
    found = found | {
        ArtefactKind.LIFT_OFF: is_step,
        ArtefactKind.PHONE: parts.is_phone,
        ArtefactKind.HUM: (is_humming | is_crushed) & ~found[ArtefactKind.LOST],
        ArtefactKind.HEARTBEAT: heart.is_heard,
        ArtefactKind.SPIKE: found[ArtefactKind.SPIKE] & ~parts.is_phone,
    }
    return Screened(
        emg,
        _artefacts(found, rate_hz),
        doubted_for_hum(parts, emg, is_humming, at_rest),
        doubted_for_pulses(parts, emg, is_step, found[ArtefactKind.SPIKE]),
        hum.lines_hz,
        parts.rest,
        float(np.sqrt(np.median(parts.hum_power))),
    )


def _artefacts(found: dict[ArtefactKind, Flags], rate_hz: float) -> list[Artefact]:
    return joined(
        Artefact(kind, start / rate_hz, end / rate_hz)
        for kind, flags in found.items()
        for start, end in runs_of(flags).tolist()
    )
