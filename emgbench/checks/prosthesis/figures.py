"""What the prosthesis test measures, as data."""

from enum import StrEnum

import msgspec

from emgbench.analysis.levels import PatientLevels
from emgbench.storage.ranges import Count, Duration, Size
from emgbench.storage.sentences import Sentence


class SensorKind(StrEnum):
    CURRENT = "current"
    SOUND = "sound"


class Speed(msgspec.Struct, frozen=True):
    v_rms: Size
    share: Size
    """The speed as a share of full speed."""


class Movement(msgspec.Struct, frozen=True):
    threshold_v_rms: Size | None = None
    delay_ms: Duration | None = None
    travel_s: Duration | None = None
    travel_is_lower_bound: bool = False
    speeds: tuple[Speed, ...] = ()


class ModeSwitch(msgspec.Struct, frozen=True):
    switches: bool
    works_at_ms: Duration | None = None
    fails_at_ms: Duration | None = None
    """The lags between the two muscles that were tried on each side of the limit."""


class Margin(msgspec.Struct, frozen=True):
    """How far one thing can worsen while control holds."""

    holds_to: Size
    is_bound: bool = False
    """Whether it still held at the worst that could be played."""


class BadDay(msgspec.Struct, frozen=True):
    strength_percent: Margin | None = None
    median_hz: Margin | None = None
    hum_v_rms: Margin | None = None
    crosstalk_percent: Margin | None = None


class ReplayCount(msgspec.Struct, frozen=True):
    source: str
    meant: Count
    missed: Count
    not_meant: Count
    rest_s: Duration
    simulated: bool = False


class ProsthesisFigures(msgspec.Struct, frozen=True):
    """The test's other figures. Those that scripts read most are at the top of the report."""

    sensor: SensorKind
    hum_is_lower_bound: bool | None = None
    mode_switch: ModeSwitch | None = None
    patient: PatientLevels | None = None
    bad_day: BadDay | None = None
    replay: ReplayCount | None = None
    bench_s: Duration = 0.0
    sentences: tuple[Sentence, ...] = ()
    """How each threshold compares with the patient's levels."""
    earlier: str = ""
    """The date of the test that the results are compared with."""
