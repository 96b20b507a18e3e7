"""What each electrode site gave in each trial, and whether it can be trusted."""

from collections.abc import Sequence
from enum import StrEnum

import msgspec
import numpy as np

from emgbench.analysis.artefacts.bands import local_power
from emgbench.analysis.artefacts.kinds import ArtefactKind, gravest
from emgbench.analysis.artefacts.runs import runs_of
from emgbench.analysis.artefacts.screening import Screened, screen
from emgbench.analysis.summary import spectrum_of
from emgbench.arrays import Floats
from emgbench.storage.ranges import Count, Level, Share, Size

_SHORTEST_KEPT_S, _DRIFTS_FROM = 0.8, 1.1
_UNPROVEN_SHARE = 0.6
_LONG_S, _NOTABLE_SHARE, _AT_WORK_FROM = 0.4, 0.12, 4.0  # The last is in power, over rest.
_STUCK_SHARE = 0.9
_RAILED_SHARE = 0.3
_CLIPPED_SHARE = 0.05
_IMPOSSIBLE_RATIO = 300.0  # Crosstalk keeps a live site's two movements closer than this.
_BELOW_REST, _RESPONDS_FROM = 0.3, 1.25
_LEVEL_BELOW, _CONTRACTS_FROM = 1.6, 3.0  # Of a trial's rise.
_FAINT = 0.01  # Share of the median site's force.
_ENVELOPE_FLOOR = 0.02  # An envelope may rest at exactly zero.


class Flaw(StrEnum):
    DEAD = "dead"
    CLIPPED = "clipped"
    HUM = "hum"
    ARTEFACT = "artefact"

    @property
    def disqualifies(self) -> bool:
        """Hum does not: it is taken out before the site is ranked."""
        return self != Flaw.HUM

    @property
    def advice(self) -> str:
        return {
            Flaw.DEAD: "is dead, always or at times, or hears no muscle. It is left out. Check its "
            "contact and lead.",
            Flaw.CLIPPED: "is clipped, and is left out. Turn its gain down.",
            Flaw.HUM: "carries mostly hum, which was taken out. Press it on, or damp the skin.",
            Flaw.ARTEFACT: "may show an artefact and not muscle, and is left out. Try it again.",
        }[self]


class Trial(msgspec.Struct, frozen=True):
    """One site during one effort, in the unit of its samples."""

    mean: Level
    spread: Size
    """The standard deviation, without what is not muscle."""
    span: Size
    commonest_share: Share
    bottom_share: Share
    top_share: Share
    has_hum: bool
    hidden_by: ArtefactKind | None = None
    """Set if an artefact has left too little of the trial to measure."""
    is_proven: bool = True
    """False if most of its power may be something other than muscle."""
    rise: Size | None = None
    """A raw signal's loud moments over its quiet ones. It is large if the trial holds rest too."""


class Site(msgspec.Struct, frozen=True):
    number: int
    flexion: list[Trial]
    extension: list[Trial]
    """One for each effort, in the same order as `flexion`."""
    rest: Trial | None = None
    placement: Count = 1
    """Sites with the same placement were read at the same time."""
    is_envelope: bool = False

    def __post_init__(self) -> None:
        if not self.flexion or len(self.flexion) != len(self.extension):
            raise ValueError(f"site {self.number} needs as many flexions as extensions")


def read_trial(
    samples: Floats, rate_hz: float, *, is_raw: bool, screened: Screened | None = None
) -> Trial:
    """`screened` is these samples' screening, if they have had one."""
    known = samples[np.isfinite(samples)].astype(np.float64)
    if len(known) == 0:
        return Trial(0.0, 0.0, 0.0, 1.0, 1.0, 1.0, has_hum=False)
    values, counts = np.unique(known, return_counts=True)
    shares = counts / len(known)
    spectrum = spectrum_of(samples, rate_hz)
    screened = screened or screen(samples, rate_hz, is_raw=is_raw)
    muscle = screened.emg[np.isfinite(screened.emg)]
    is_enough = len(muscle) >= min(_SHORTEST_KEPT_S * rate_hz, len(samples) / 2)
    # A clean trial keeps its whole band, as the method has it.
    is_clean = not screened.artefacts and is_enough and known.std() < _DRIFTS_FROM * muscle.std()
    measured = muscle if is_enough and not is_clean else known
    is_seen = is_enough and not _could_hide_the_effort(screened, rate_hz)
    return Trial(
        mean=float((known if is_raw else measured).mean()),
        spread=float(measured.std()),
        span=float(values[-1] - values[0]),
        commonest_share=float(shares.max()),
        bottom_share=float(shares[0]) if counts[0] > 1 else 0.0,
        top_share=float(shares[-1]) if counts[-1] > 1 else 0.0,
        has_hum=bool(spectrum and spectrum.hum_hz),
        hidden_by=None if is_seen else gravest(screened.artefacts),
        is_proven=bool(
            np.nansum(screened.emg[screened.is_unproven] ** 2)
            <= _UNPROVEN_SHARE * np.sum(muscle**2)
        ),
        rise=_rise_of(muscle, rate_hz) if is_raw and is_enough else None,
    )


def _rise_of(muscle: Floats, rate_hz: float) -> float | None:
    quiet, loud = np.quantile(local_power(muscle.astype(float), rate_hz, _LONG_S), [0.1, 0.9])
    return float(np.sqrt(loud / quiet)) if quiet > 1e-12 * loud else None


def _could_hide_the_effort(screened: Screened, rate_hz: float) -> bool:
    """Whether more was left out, in long stretches, than was seen of the muscle at work."""
    is_hidden = np.isnan(screened.emg) | screened.is_under_hum
    for each in screened.artefacts:
        if each.kind in {ArtefactKind.LIFT_OFF, ArtefactKind.PHONE}:
            is_hidden[round(each.start_s * rate_hz) : round(each.end_s * rate_hz)] = True
    lengths = np.diff(runs_of(is_hidden))
    hidden = lengths[lengths > _LONG_S * rate_hz].sum()
    if hidden < _NOTABLE_SHARE * len(is_hidden) or not screened.baseline:
        return False
    power = local_power(np.nan_to_num(screened.emg), rate_hz, _LONG_S)
    return bool(hidden > np.sum((power > _AT_WORK_FROM * screened.baseline.power) & ~is_hidden))


def force_of(trial: Trial, resting_level: float | None = None) -> float:
    """A raw signal's standard deviation, or an envelope's RMS above its resting level."""
    rise = 0.0 if resting_level is None else max(0.0, trial.mean - resting_level)
    return float(np.hypot(trial.spread, rise))


def forces_of(site: Site) -> Floats:
    """Two rows, flexion and extension, with a column for each effort."""
    movements = site.flexion, site.extension
    if not site.is_envelope:
        return np.array([[force_of(trial) for trial in trials] for trials in movements])
    level = site.rest.mean if site.rest else min(t.mean for trials in movements for t in trials)
    forces = np.array([[force_of(trial, level) for trial in trials] for trials in movements])
    return np.asarray(np.maximum(forces, _ENVELOPE_FLOOR * forces.max()))


def flaws_of(sites: Sequence[Site]) -> dict[int, list[Flaw]]:
    usual = float(np.median([forces_of(site).max() for site in sites]))
    with_rest = {site.placement for site in sites if max(_rises(site)) > _CONTRACTS_FROM}
    return {site.number: _flaws(site, usual, site.placement in with_rest) for site in sites}


def _rises(site: Site) -> list[float]:
    return [trial.rise or 0.0 for trial in site.flexion + site.extension]


def _is_unmoved(site: Site) -> bool:
    """It gives the same in every trial, and from one moment to the next."""
    forces, is_level = forces_of(site), all(0 < rise < _LEVEL_BELOW for rise in _rises(site))
    return is_level and forces.max() < _RESPONDS_FROM * forces.min()


def _flaws(site: Site, usual_force: float, do_trials_hold_rest: bool) -> list[Flaw]:
    trials = site.flexion + site.extension
    if any(trial.hidden_by for trial in trials):
        return [Flaw.CLIPPED if any(_is_clipped(t, site) for t in trials) else Flaw.ARTEFACT]
    if _is_dead(site, usual_force) or (do_trials_hold_rest and _is_unmoved(site)):
        return [Flaw.HUM, Flaw.DEAD] if all(t.has_hum for t in trials) else [Flaw.DEAD]
    found = {
        Flaw.ARTEFACT: not max(trials, key=lambda trial: trial.spread).is_proven,
        Flaw.CLIPPED: any(_is_clipped(trial, site) for trial in trials),
        Flaw.HUM: not site.is_envelope and any(trial.has_hum for trial in trials),
    }
    return [flaw for flaw, is_there in found.items() if is_there]


def _is_dead(site: Site, usual_force: float) -> bool:
    forces = forces_of(site)
    if not forces.min() > 0:
        return True
    rest = site.rest if site.rest and not site.rest.hidden_by else None
    if rest and forces.max() < _RESPONDS_FROM * rest.spread:
        return True
    if forces.max() < min(_RESPONDS_FROM * forces.min(), _FAINT * usual_force):
        return True
    return not site.is_envelope and bool(
        any(trial.commonest_share > _STUCK_SHARE for trial in site.flexion + site.extension)
        or np.any(forces.max(axis=0) > _IMPOSSIBLE_RATIO * forces.min(axis=0))
        or (rest and forces.min() < _BELOW_REST * rest.spread)
    )


def _is_clipped(trial: Trial, site: Site) -> bool:
    if site.is_envelope:
        highest = max(other.mean for other in site.flexion + site.extension)
        return trial.top_share > _RAILED_SHARE and trial.mean >= highest
    # A quiet trial on a coarse converter also sits on its few values, without being clipped.
    is_loud = 2 * trial.span > max(other.span for other in site.flexion + site.extension)
    return max(trial.bottom_share, trial.top_share) > _RAILED_SHARE or (
        is_loud and trial.bottom_share + trial.top_share > _CLIPPED_SHARE
    )
