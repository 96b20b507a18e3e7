"""The myotest: two muscles at rest and in each movement, and the control that suits them."""

from collections.abc import Iterator, Sequence
from enum import StrEnum
from typing import Annotated

import msgspec

from emgbench.analysis import myotest_wording as words
from emgbench.analysis.effort import Effort
from emgbench.analysis.levels import LEVEL, MuscleLevels, PatientLevels
from emgbench.parameters import Parameter, Settings
from emgbench.storage.dates import now
from emgbench.storage.documents import Format
from emgbench.storage.ranges import Count, Size
from emgbench.storage.sentences import Sentence

LEAD = Parameter("The working muscle's lead over the other", "V", 1e-6, 1e-4, 5e-6)
ELBOW_LEAD_V_RMS = 12e-6
LEAST_ACTIVE = Parameter("Least level that an electrode can use", "V", 1e-6, 1e-4, 10e-6)
OVER_REST = Parameter("Least effort over rest", "×", 1.1, 20, 2)
OVER_OTHER = Parameter("Least effort over the other movement", "×", 1, 20, 1.5)
NAMES = ("flexor", "extensor")
_MOST_AT_THE_SKIN_V = LEVEL.maximum / 4


class Control(StrEnum):
    TWO_SITE = "two-site"
    SINGLE_SITE = "single-site"
    NONE = "none"


class Rules(Settings, frozen=True):
    """Rules of thumb. The lead is from myotesters' manuals, and the rest are our own."""

    lead_v_rms: Annotated[float, LEAD] = LEAD.default
    least_active_v_rms: Annotated[float, LEAST_ACTIVE] = LEAST_ACTIVE.default
    over_rest: Annotated[float, OVER_REST] = OVER_REST.default
    over_other: Annotated[float, OVER_OTHER] = OVER_OTHER.default


class Muscle(MuscleLevels, frozen=True, kw_only=True):
    over_rest: Size
    over_antagonist: Size
    """Active level as a ratio to rest, and to the other movement. Ratios need no gain."""


class Myotest(msgspec.Struct, frozen=True):
    control: Control
    flexor: Muscle
    extensor: Muscle
    warnings: tuple[Sentence, ...] = ()
    reason: Sentence = Sentence()
    rules: Rules = Rules()
    source: str = ""
    simulated: bool = False
    patient: str = ""
    date: str = msgspec.field(default_factory=now)
    sensors: tuple[Count, Count] | None = None
    """The inputs that read the extensor and the flexor, counted from 1."""
    gain: Size | None = None
    """The sensors' gain, by which the levels were divided."""

    @property
    def seems_swapped(self) -> bool:
        """True if the sensors seem swapped, in which case `control` is no verdict."""
        return _seem_swapped([self.flexor, self.extensor])

    @property
    def levels(self) -> PatientLevels | None:
        """None if only ratios are known, or if it is not known which muscle is which."""
        if self.flexor.active_v_rms is None or self.seems_swapped:
            return None
        flexor, extensor = (
            MuscleLevels(**{name: getattr(muscle, name) for name in MuscleLevels.__struct_fields__})
            for muscle in (self.flexor, self.extensor)
        )
        return PatientLevels(flexor, extensor, self.simulated)


MYOTEST = Format("myotest", 1, Myotest)


def judge_myotest(
    rest: Sequence[Effort], flexion: Sequence[Effort], extension: Sequence[Effort], rules: Rules,
    *, is_in_volts: bool,
) -> Myotest:  # fmt: skip
    """Judge the efforts of rest, flexion and extension, each given as flexor, then extensor.

    They are in volts at the skin, or all in one other unit.
    """
    rests = [effort.usual for effort in rest]
    during = [_held(movement, own, rests) for own, movement in enumerate((flexion, extension))]
    muscles = [_muscle(rests[n], during[n][n], during[1 - n][n], is_in_volts) for n in range(2)]
    control, reason = _control(muscles, rules)
    warnings = _warnings(muscles, [[m[n] for m in (rest, flexion, extension)] for n in range(2)])
    return Myotest(control, muscles[0], muscles[1], tuple(warnings), reason, rules)


def _held(movement: Sequence[Effort], own: int, rests: list[float]) -> list[float]:
    """Both levels during a movement, timed by its own muscle or, if silent, by the other."""
    answers = [effort.top > 2 * rest for effort, rest in zip(movement, rests, strict=True)]
    timer = movement[own if answers[own] or not answers[1 - own] else 1 - own]
    return [effort.while_held(timer) for effort in movement]


def _muscle(rest: float, active: float, other: float, is_in_volts: bool) -> Muscle:
    rest, active, other = (max(level, 0.0) for level in (rest, active, other))
    over_rest, over_other = (active / max(each, active / 1000, 1e-30) for each in (rest, other))
    volts = {"rest_v_rms": rest, "active_v_rms": active, "antagonist_v_rms": other}
    return Muscle(over_rest=over_rest, over_antagonist=over_other, **volts if is_in_volts else {})


def _seem_swapped(muscles: list[Muscle]) -> bool:
    return all(0 < muscle.over_antagonist < 0.5 for muscle in muscles)


def _control(muscles: list[Muscle], rules: Rules) -> tuple[Control, Sentence]:
    if _seem_swapped(muscles):
        return Control.SINGLE_SITE, words.SWAPPED()
    names = words.FLEXOR(), words.EXTENSOR()
    faults = [_why_unusable(name, m, rules) for name, m in zip(names, muscles, strict=True)]
    why = [fault for fault in faults if fault]
    if len(why) == len(muscles):
        return Control.NONE, words.NEITHER(why=why)
    if why:
        return Control.SINGLE_SITE, words.ONLY_ONE(why=why, muscle=names[faults.index(None)])
    for name, own, other in zip(names, muscles, muscles[::-1], strict=True):
        if own.over_antagonist < rules.over_other:
            return Control.SINGLE_SITE, words.NOT_APART(muscle=name)
        if (own.active_v_rms or 1.0) - (other.antagonist_v_rms or 0.0) < rules.lead_v_rms:
            return Control.SINGLE_SITE, words.SMALL_LEAD(muscle=name, lead_v=rules.lead_v_rms)
    return Control.TWO_SITE, words.BOTH_SUIT()


def _why_unusable(name: Sentence, muscle: Muscle, rules: Rules) -> Sentence | None:
    if muscle.over_rest < rules.over_rest:
        return words.NEAR_REST(muscle=name, ratio=muscle.over_rest)
    if muscle.active_v_rms is not None and muscle.active_v_rms < rules.least_active_v_rms:
        return words.WEAK(muscle=name, level_v=muscle.active_v_rms)
    return None


def _warnings(muscles: list[Muscle], efforts: list[list[Effort]]) -> Iterator[Sentence]:
    if any((muscle.active_v_rms or 0.0) > _MOST_AT_THE_SKIN_V for muscle in muscles):
        yield words.TOO_LARGE()
    for name, own in zip((words.FLEXOR(), words.EXTENSOR()), efforts, strict=True):
        if own[0].hum_rms > own[0].usual:
            yield words.HUM(muscle=name)
        if any(effort.is_clipped for effort in own):
            yield words.CLIPPED(muscle=name)
