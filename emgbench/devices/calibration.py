"""What full scale means in volts, for each device that has been measured."""

import dataclasses
import hashlib
import math
from dataclasses import dataclass
from datetime import datetime
from typing import Annotated, Literal

import numpy as np

from emgbench.arrays import Floats
from emgbench.devices import doubt, fixture
from emgbench.devices.doubt import EXACT, Doubt
from emgbench.devices.settings import RigSettings
from emgbench.devices.wording import TYPED_FOR_ANOTHER_RANGE
from emgbench.errors import BadInputError
from emgbench.parameters import Parameter, Settings
from emgbench.storage.disk import home_folder
from emgbench.storage.documents import Format
from emgbench.storage.remembered import Remembered
from emgbench.storage.sentences import Sentence
from emgbench.units import decibels

PEAK = Parameter("Full-scale voltage", "V", 1e-3, 100, 1)
_IMBALANCE = Parameter("Imbalance", "", 0, 1, 0)
_UNCALIBRATED_IMBALANCE = 0.01
METER_IMBALANCE = 0.003
"""The imbalance left after matching two outputs with an ordinary multimeter."""


class Calibration(Settings, frozen=True):
    """The calibration of one device's output or input."""

    device: str
    date: str
    peaks_v: tuple[float, ...]
    """At digital full scale, for each wire. For an output, before the attenuator."""
    imbalance: Annotated[float, _IMBALANCE] = METER_IMBALANCE
    method: Literal["meter", "pin"] = "meter"
    """With a multimeter, or by an Arduino's second pin."""
    is_volume_kept: bool = True
    """Whether the user was told to leave the volume alone. False if a check measured it."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.peaks_v:
            raise BadInputError("It holds no voltages.")
        for peak_v in self.peaks_v:
            PEAK.check(peak_v)


CALIBRATION = Format("calibration", 1, Calibration)


def stored(key: str) -> Remembered[Calibration]:
    name = hashlib.sha256(key.encode(errors="replace")).hexdigest()[:16]
    return Remembered(CALIBRATION, home_folder() / "calibrations" / f"{name}.json")


def made_today(key: str, peaks_v: list[float]) -> Calibration:
    return Calibration(key, datetime.now().astimezone().date().isoformat(), tuple(peaks_v))


@dataclass(frozen=True)
class VoltScale:
    """Converts between volts at the electrode and the device's numbers, which run up to 1."""

    full_scale_v: float
    trims: tuple[float, ...] = (1.0, 1.0)
    """Each wire's full scale over `full_scale_v`."""
    key: str = ""
    """The key under which its calibration is stored."""
    calibrated_on: str = ""
    """The date; empty while it is uncalibrated."""
    imbalance: float = 0.0
    """The mismatch of plus and minus, fixture included. It limits the measurable CMRR."""
    is_balance_assumed: bool = False
    """Whether `imbalance` is a guess: a cheap card or another attenuator may be worse."""
    doubt: Doubt = EXACT
    card_attenuation: float | None = None
    """From a sound card's output to a contact, on the range that is chosen."""
    is_typed: bool = False
    """The user gave `full_scale_v`, perhaps for another attenuator."""
    is_by_input: bool = False
    """Whether the input's own ADC has just measured it, so that its error cancels in a gain."""
    why_distrusted: Sentence | None = None
    """Why the scale is in doubt, and what to do about it."""

    @property
    def balance_db(self) -> float:
        return -decibels(self.imbalance)

    def distrusted(self, why: Sentence | None = None) -> "VoltScale":
        """A card's scale with its volts unknown, since its volume or balance may have moved."""
        assert self.card_attenuation
        unknown = doubt.of_a_card(self.full_scale_v / self.card_attenuation)
        return dataclasses.replace(
            self, calibrated_on="", doubt=unknown, is_by_input=False, is_balance_assumed=True,
            why_distrusted=why,
        )  # fmt: skip

    def to_digital(self, volts: Floats) -> Floats:
        return np.asarray(volts / np.multiply(self.full_scale_v, self.trims))

    def to_volts(self, digital: Floats) -> Floats:
        return np.asarray(digital * np.multiply(self.full_scale_v, self.trims))


def output_scale(
    device: str, rig: RigSettings, peak_v: float | None = None, wires: int = 4
) -> VoltScale:
    """`peak_v` is None for a sound card, which does not know its own.

    A full scale that the user gives stands for another attenuator, and is not calibrated.
    """
    key = f"{device} output"
    known = _stored_for_wires(key, wires)
    built = fixture.BUILT_ATTENUATION[rig.range]
    is_metered = bool(known and known.method == "meter")
    scale = VoltScale(
        rig.full_scale_v or (peak_v or fixture.NOMINAL_PEAK_V) * fixture.ATTENUATION[rig.range],
        (1.0,) * wires,
        key,
        imbalance=max(_UNCALIBRATED_IMBALANCE, fixture.WORST_IMBALANCE[rig.range]),
        is_balance_assumed=bool(rig.full_scale_v) or not (peak_v or is_metered),
        doubt=doubt.RESISTORS if peak_v or rig.full_scale_v else doubt.of_a_card(),
        card_attenuation=None if peak_v else built,
        is_typed=bool(rig.full_scale_v),
    )
    if is_typed_for_another_range(rig):
        return dataclasses.replace(
            scale, doubt=doubt.of_a_card(), why_distrusted=TYPED_FOR_ANOTHER_RANGE()
        )
    if known is None:
        return scale
    weakest_v = min(known.peaks_v[:wires])
    by_pin_doubt = doubt.SUPPLY if known.is_volume_kept else doubt.of_a_card(weakest_v)
    return dataclasses.replace(
        scale,
        full_scale_v=rig.full_scale_v or weakest_v * built,
        trims=tuple(wire_v / weakest_v for wire_v in known.peaks_v[:wires]),
        calibrated_on="" if rig.full_scale_v else known.date,
        imbalance=known.imbalance + fixture.WORST_IMBALANCE[rig.range],
        doubt=doubt.RESISTORS if is_metered or scale.is_typed else by_pin_doubt,
    )


def is_typed_for_another_range(rig: RigSettings) -> bool:
    """High and Simple count as one, since they divide alike."""
    then, now = (fixture.ATTENUATION[r] for r in (rig.full_scale_range or rig.range, rig.range))
    return bool(rig.full_scale_v) and not doubt.RESISTORS.least < then / now < doubt.RESISTORS.most


def card_noise_v_rms(rig: RigSettings) -> float:
    """The most noise that a card's two outputs can put between the contacts."""
    typed = rig.full_scale_v and rig.full_scale_v / fixture.NOMINAL_PEAK_V
    return math.sqrt(2) * fixture.CARD_NOISE_V_RMS * (typed or fixture.ATTENUATION[rig.range])


def by_pin(scale: VoltScale, left_peak_v: float, known: Calibration | None) -> Calibration:
    """A volume control moves all outputs alike, so an earlier balance between them is kept."""
    peaks_v = known.peaks_v if known and len(known.peaks_v) >= len(scale.trims) else scale.trims
    made = made_today(scale.key, [left_peak_v * wire_v / peaks_v[0] for wire_v in peaks_v])
    return made.but(method="pin", imbalance=known.imbalance if known else _UNCALIBRATED_IMBALANCE)


def scale_by_pin(scale: VoltScale, measured: Calibration) -> VoltScale:
    assert scale.card_attenuation
    return dataclasses.replace(
        scale,
        full_scale_v=measured.peaks_v[0] / scale.trims[0] * scale.card_attenuation,
        calibrated_on=measured.date,
        doubt=doubt.RESISTORS,
        is_by_input=True,
    )


def input_scale(
    device: str, rig: RigSettings, peak_v: float, wires: int, peak_doubt: Doubt
) -> VoltScale:
    key = f"{device} input"
    known = _stored_for_wires(key, wires)
    if rig.input_full_scale_v:
        return VoltScale(rig.input_full_scale_v, (1.0,) * wires, key, doubt=doubt.SUPPLY)
    if known is None:
        return VoltScale(peak_v, (1.0,) * wires, key, doubt=peak_doubt)
    trims = tuple(wire_v / known.peaks_v[0] for wire_v in known.peaks_v[:wires])
    return VoltScale(known.peaks_v[0], trims, key, known.date, doubt=doubt.RESISTORS)


def _stored_for_wires(key: str, wires: int) -> Calibration | None:
    known = stored(key).load()
    return known if known and len(known.peaks_v) >= wires else None
