"""Why an electrode erred in one condition. The first rule that fits names the cause."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from emgbench.analysis.artefacts.kinds import ArtefactKind
from emgbench.analysis.artefacts.wording import NAMES
from emgbench.fitting.problem.electrode import Electrode
from emgbench.fitting.problem.observations import Observation
from emgbench.records import problem_wording as words
from emgbench.records.problems import Cause, Condition
from emgbench.storage.sentences import Sentence

_COVERS, _STEPS_COVER = 0.3, 0.07  # The share of the time from which an artefact explains it.
_STEADY_BELOW, _RESTLESS_FROM = 0.4, 0.8  # Times the muscle's own ripple.
# On real clinical electrodes, a muscle that works unasked ripples up to 1.7 times as much.
_ERRATIC_FROM = 2.0
_LIGHT_BELOW = 0.33  # Of a firm effort.
_HEARD_FROM = 1.35  # Times the unwanted signal.
_FADED_BELOW = 0.5
_ON_IS_LOW_BELOW = 0.1  # Of a firm effort. The Dials step leaves it near a quarter.
_THROUGHOUT = 0.7
_RISES_FROM = 1.5
_CLICKS_FROM = 2.5  # Peak over usual level.
_WORSE_BY, _RECOVERED_SHARE, _MEDIAN_FALLS_TO = 1.8, 0.25, 0.85


@dataclass(frozen=True)
class Explanation:
    cause: Cause
    evidence: tuple[Sentence, ...]


def why_unmeant(seen: Observation, own: Electrode, others: Sequence[Electrode]) -> Explanation:
    if interference := _interference(seen, own, others):
        return interference
    if exertion := _exertion(seen, own):
        return exertion
    if seen.unwanted_by[ArtefactKind.LIFT_OFF] > _STEPS_COVER:
        return _because(Cause.LIFTING, words.STEPS(seconds=seen.lifting_s))
    if seen.unwanted_by[ArtefactKind.HUM] > _COVERS:
        return _because(Cause.LIFTING, words.RESTLESS_HUM())
    if own.is_on_known and own.tops_out:
        return _because(Cause.LOW_THRESHOLD, words.TOPS_OUT())
    if not own.hears_its_muscle:
        return _because(Cause.UNHEARD, words.NO_RISE())
    if lifting := _lifting_by_its_envelope(seen, own):
        return lifting
    share, has_room = own.share_of(own.on), own.share_of(seen.unwanted) < _LIGHT_BELOW
    if own.is_on_known and share < _ON_IS_LOW_BELOW and has_room:
        return _because(Cause.LOW_THRESHOLD, words.ON_IS_LOW(share=share))
    muscle = _muscle_at_work(seen, own)
    # Without a raw signal there is no median, and nothing else that could settle it.
    is_doubtful = math.isnan(seen.median_hz)
    return _because(muscle.cause, *muscle.evidence, *[words.MAY_BE_LIFTING()] * is_doubtful)


def why_missed(seen: Observation, own: Electrode) -> Explanation:
    if exertion := _exertion(seen, own):
        return exertion
    best = max((hold for each in own.fresh for hold in each.holds), default=seen.held)
    share = max(min(seen.holds, default=seen.held) - own.floor, 0) / max(best - own.floor, 1e-30)
    if seen.hidden_by[ArtefactKind.LIFT_OFF] > _STEPS_COVER:
        return _because(Cause.LIFTING, words.STEPS(seconds=seen.lifting_s))
    if own.hears_its_muscle and best >= own.needed and share < _FADED_BELOW:
        return _because(Cause.LIFTING, words.FADES(share=share))
    if seen.hold_crest > _CLICKS_FROM:
        return _because(Cause.LIFTING, words.JUMPS())
    if not (own.hears_its_muscle and own.can_be_turned_up(seen)):
        return _because(Cause.UNHEARD, words.NO_RISE())
    short_of = words.SHORT_OF_HIGH if own.needed > own.on else words.ON_IS_HIGH
    return _because(Cause.WEAK, short_of(share=seen.held / own.needed))


def _because(cause: Cause, *evidence: Sentence) -> Explanation:
    return Explanation(cause, evidence)


def _steady_sign(seen: Observation, own: Electrode) -> Sentence | None:
    """What shows that the unmeant signal is electrical, if anything does."""
    if seen.unwanted_by[ArtefactKind.PHONE] > _COVERS:
        return words.SHOWS(artefact=NAMES[ArtefactKind.PHONE]())
    if (
        seen.unwanted_by[ArtefactKind.HUM] > _COVERS
        and seen.unwanted_ripple < _RESTLESS_FROM * own.ripple
    ):
        return words.SHOWS(artefact=NAMES[ArtefactKind.HUM]())
    return words.STEADY() if seen.unwanted_ripple < _STEADY_BELOW * own.ripple else None


def _interference(
    seen: Observation, own: Electrode, others: Sequence[Electrode]
) -> Explanation | None:
    """A room acts whatever the arm does. A contact lets hum in when it is dry, or as it lifts."""
    if not (sign := _steady_sign(seen, own)):
        return None
    if seen.unwanted_by[ArtefactKind.PHONE] > _COVERS:
        return _because(Cause.INTERFERENCE, sign)
    struck = [each for each in own.seen.values() if each.unmeant and _steady_sign(each, own)]
    is_throughout = all(each.unwanted_share > _THROUGHOUT for each in struck[:-1] or struck)
    first = list(own.seen.values())[: len(struck)]
    if is_throughout and struck == first and len(struck) <= len(own.seen) / 2:
        return _because(Cause.DRY_SKIN, sign, words.GOES_AWAY())
    is_shared = any(_steady_sign(each.seen[seen.condition], each) for each in others)
    if is_throughout and not is_shared and len(struck) < len(own.seen):
        if not any(each.condition.is_fresh for each in struck):
            return None
        return _because(Cause.LIFTING, words.HUM_IN_A_POSTURE())
    return _because(Cause.INTERFERENCE, sign)


def _lifting_by_its_envelope(seen: Observation, own: Electrode) -> Explanation | None:
    if seen.unwanted_ripple > _ERRATIC_FROM * own.ripple:
        return _because(Cause.LIFTING, words.JUMPS())
    rest, held, other = (own.share_of(level) for level in (seen.rest, seen.held, seen.other))
    if seen.rest >= own.on and held < _HEARD_FROM * max(rest, other):
        return _because(Cause.LIFTING, words.DEAF())
    # Too brief to have a ripple, and from a level far below ON: muscle does not do that.
    is_click = np.isnan(seen.unwanted_ripple) and max(rest, other) < own.share_of(own.on) / 2
    return _because(Cause.LIFTING, words.JUMPS()) if is_click else None


def _muscle_at_work(seen: Observation, own: Electrode) -> Explanation:
    hanging = own.share_of(next(iter(own.seen.values())).rest)
    rest, other = own.share_of(seen.rest), own.share_of(seen.other)
    if other > 2 * rest and rest < own.share_of(own.on) / 2:
        return _because(Cause.CO_CONTRACTION, words.WITH_THE_OTHER(share=other))
    if seen.condition != Condition.HANGING and rest > _RISES_FROM * hanging:
        return _because(Cause.POSTURE, words.REST_RISES(hanging=hanging, share=rest))
    return _because(Cause.NOT_RELAXING, words.RESTS_HIGH(share=hanging))


def _exertion(seen: Observation, own: Electrode) -> Explanation | None:
    """Trouble that the same position did not have before the exercise."""
    if seen.condition.is_fresh or not own.hears_its_muscle:
        return None
    fresh, tired = own.seen[Condition.FORWARD], own.seen[Condition.TIRED]
    rested = own.seen.get(Condition.RESTED)
    before, worst = own.separation(fresh), min(own.separation(tired), own.separation(seen))
    was_sound = 3 * (fresh.unmeant + fresh.missed) <= seen.unmeant + seen.missed
    if not (was_sound and (before > _WORSE_BY * worst or seen.held < fresh.held / _WORSE_BY)):
        return None
    held = own.share_of(tired.held) / max(own.share_of(fresh.held), 1e-9)
    evidence = [words.WEAKER(share=held)] * (held < 1 / _RISES_FROM)
    if before > _WORSE_BY * worst and own.share_of(tired.unwanted) > 0:
        evidence.append(words.LESS_CLEAR(ratio=worst, fresh=before))
    has_slowed = tired.median_hz < _MEDIAN_FALLS_TO * fresh.median_hz
    if not math.isnan(tired.median_hz + fresh.median_hz):
        evidence.append(words.MEDIAN(fresh_hz=fresh.median_hz, tired_hz=tired.median_hz))
    if rested is None:
        return _because(Cause.FATIGUE if has_slowed else Cause.FATIGUE_OR_SWEAT, *evidence)
    loss, left = (_loss(each, fresh, own) for each in (tired, rested))
    if left < (1 - _RECOVERED_SHARE) * loss:
        return _because(Cause.FATIGUE, *evidence, words.RECOVERS())
    if has_slowed:
        return _because(Cause.FATIGUE, *evidence)
    return _because(Cause.SWEAT, *evidence, words.STAYS())


def _loss(seen: Observation, fresh: Observation, own: Electrode) -> float:
    """How much a firm effort has weakened and the unwanted signal has grown, as logarithms."""
    weaker = own.share_of(fresh.held) / max(own.share_of(seen.held), 0.02)
    return math.log(max(weaker, own.separation(fresh) / own.separation(seen), 1.0))
