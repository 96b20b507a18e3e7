"""A myotest's result: two muscles at rest and in each movement, and the control that suits them."""

from enum import StrEnum
from typing import Annotated, Literal, TypeAlias

import msgspec

from emgbench.analysis.artefacts.kinds import ArtefactKind
from emgbench.analysis.levels import MuscleLevels, PatientLevels
from emgbench.parameters import Parameter, Settings
from emgbench.storage.dates import now
from emgbench.storage.documents import Format
from emgbench.storage.ranges import Count, Hertz, Size
from emgbench.storage.sentences import Sentence

LEAD = Parameter("The working muscle's lead over the other", "V", 1e-6, 1e-4, 5e-6)
ELBOW_LEAD_V_RMS = 12e-6
LEAST_ACTIVE = Parameter("Least level that an electrode can use", "V", 1e-6, 1e-4, 10e-6)
OVER_REST = Parameter("Least effort over rest", "×", 1.1, 20, 2)
OVER_OTHER = Parameter("Least effort over the other movement", "×", 1, 20, 1.5)
MuscleName: TypeAlias = Literal["flexor", "extensor"]
NAMES: tuple[MuscleName, MuscleName] = ("flexor", "extensor")
Interval: TypeAlias = tuple[Size, Size] | None
_MIXED_UP_BELOW = 0.4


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
    over_rest: Size | None
    over_antagonist: Size | None
    """Active level as a ratio to rest, and to the other movement. Ratios need no gain."""
    rest_interval_v_rms: Interval = None
    active_interval_v_rms: Interval = None
    antagonist_interval_v_rms: Interval = None
    """At 95 %, from the repetitions and from how well the input knows its volts."""
    repetitions: Count | None = None
    scatter: Size | None = None
    """The standard deviation of the logarithms of the active level's repetitions."""

    @property
    def works_at_rest(self) -> bool:
        """Its rest is far above its effort, so one of them was not what it was said to be."""
        return 0 < (self.over_rest or 0.0) < _MIXED_UP_BELOW

    def is_usable(self, rules: Rules) -> bool:
        is_strong = self.active_v_rms is None or self.active_v_rms >= rules.least_active_v_rms
        return is_strong and (self.over_rest or 0.0) >= rules.over_rest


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
    inconclusive: bool = False
    """An artefact has hidden a level. `control` is then only what was shown despite it."""
    artefacts: tuple[ArtefactKind, ...] | None = None
    """None if the signals were not screened, as by an earlier release."""
    is_above_elbow: bool = False
    device: str = ""
    rate_hz: Hertz | None = None
    is_raw: bool | None = None

    @property
    def seems_swapped(self) -> bool:
        return seem_swapped([self.flexor, self.extensor])

    @property
    def has_verdict(self) -> bool:
        return not (self.inconclusive or self.seems_swapped)

    @property
    def single_site(self) -> MuscleName | None:
        """The muscle to use, if one site is what suits."""
        if self.control != Control.SINGLE_SITE or not self.has_verdict:
            return None
        return NAMES[better_of([self.flexor, self.extensor], self.rules)]

    @property
    def levels(self) -> PatientLevels | None:
        """None if only ratios are known, or if there is no verdict."""
        if self.flexor.active_v_rms is None or not self.has_verdict:
            return None
        flexor, extensor = (
            MuscleLevels(**{name: getattr(muscle, name) for name in MuscleLevels.__struct_fields__})
            for muscle in (self.flexor, self.extensor)
        )
        return PatientLevels(flexor, extensor, self.simulated, self.single_site)


MYOTEST = Format("myotest", 1, Myotest)


def answers_the_other(rest: float, own: float, other: float) -> bool:
    """From a sensor's level at rest and in each movement. If both do, they are swapped."""
    return other - rest > 2 * max(own - rest, abs(rest) / 2)


def seem_swapped(muscles: list[Muscle]) -> bool:
    ratios = [(each.over_rest, each.over_antagonist) for each in muscles]
    return all(
        rest and other and answers_the_other(1 / rest, 1, 1 / other) for rest, other in ratios
    )


def better_of(muscles: list[Muscle], rules: Rules) -> int:
    """Which of the two would work a single site better."""
    merits = [(muscle.is_usable(rules), muscle.over_rest or 0.0) for muscle in muscles]
    return merits.index(max(merits))
