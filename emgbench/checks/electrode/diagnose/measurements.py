"""Each measurement, declared once. The verdict, the table and the JSON all derive from these."""

from collections.abc import Callable
from dataclasses import dataclass

from emgbench.checks.electrode.diagnose import limits
from emgbench.checks.electrode.diagnose.comparison import Comparison
from emgbench.checks.electrode.diagnose.limits import UNLIMITED, Limits
from emgbench.checks.wording.results import TITLES
from emgbench.simulation.faults import Fault
from emgbench.simulation.skin import Skin
from emgbench.storage.sentences import Sentence

NOT_MEASURABLE, _NOT_TESTED = "not measurable", "not tested"


@dataclass(frozen=True)
class Measurement:
    key: str
    """A field of `Figures`, unless it has a `derive`."""
    unit: str
    limits: Callable[[Comparison], Limits] = lambda _: UNLIMITED
    below: Fault | None = None
    above: Fault | None = None
    margin: float = 0.08
    """The marginal band inside each limit, as a share of that limit."""
    comfortable: float | None = None
    """Where set, a value that passes but is below this is marginal."""
    explained_by: tuple[Fault, ...] = ()
    lower_bound_if: str = ""
    upper_bound_if: str = ""
    derive: Callable[[Comparison], float | None] | None = None
    when_missing: str = ""
    """What a table shows if there is no value. If this is empty too, the row is left out."""

    @property
    def title(self) -> Sentence:
        return TITLES[self.key]()


def _contact_balance(comparison: Comparison) -> float | None:
    plus, minus = comparison.figures.plus_gain, comparison.figures.minus_gain
    if plus is None or minus is None or not max(plus, minus):
        return None
    return 100 * min(plus, minus) / max(plus, minus)


def _gain_percent(comparison: Comparison) -> float | None:
    return comparison.gain_ratio and 100 * comparison.gain_ratio


def _dial(comparison: Comparison) -> float | None:
    position = comparison.figures.gain and comparison.ranges.dial_at(comparison.figures.gain)
    return position and round(position, 1)


F = Fault
_UPSETS_REJECTION = (F.OPEN_CONTACT, F.INTERMITTENT, F.LEAKY_INPUT)
MEASUREMENTS = (
    Measurement(
        "contact_balance_percent", "%", lambda _: (30, None),
        below=F.OPEN_CONTACT, comfortable=70, derive=_contact_balance, when_missing=NOT_MEASURABLE,
    ),
    Measurement("dropouts", "", lambda _: (None, 0), above=F.INTERMITTENT),
    Measurement(
        "rise_ms", "ms", limits.rise, above=F.SLOW_RESPONSE,
        explained_by=(F.INTERMITTENT,),
    ),
    Measurement(
        "skin_loss_percent", "%", limits.skin_loss,
        above=F.LEAKY_INPUT, margin=0.25, explained_by=(F.INTERMITTENT,), when_missing=_NOT_TESTED,
    ),
    Measurement(
        "cmrr_db", "dB", limits.cmrr, below=F.POOR_CMRR, margin=0.04,
        explained_by=_UPSETS_REJECTION, lower_bound_if="cmrr_is_lower_bound",
        when_missing=NOT_MEASURABLE,
    ),
    Measurement(
        "mains_cmrr_db", "dB", limits.mains_cmrr, below=F.POOR_CMRR, margin=0.04,
        explained_by=_UPSETS_REJECTION, lower_bound_if="mains_cmrr_is_lower_bound",
    ),
    Measurement(
        "imbalance_cmrr_db", "dB", limits.imbalance_cmrr, below=F.POOR_CMRR,
        explained_by=_UPSETS_REJECTION, lower_bound_if="imbalance_cmrr_is_lower_bound",
        when_missing=_NOT_TESTED,
    ),
    Measurement(
        "notch_hz", "Hz", limits.notch, below=F.WRONG_MAINS, above=F.WRONG_MAINS,
        margin=0.04,
    ),
    Measurement(
        "notch_depth_db", "dB", limits.notch_depth, below=F.WRONG_MAINS,
        explained_by=(F.INTERMITTENT,), lower_bound_if="notch_depth_is_lower_bound",
    ),
    Measurement(
        "input_noise_v_rms", "Vrms", limits.input_noise, above=F.NOISY,
        margin=0.2, explained_by=(F.OPEN_CONTACT, F.INTERMITTENT, F.SLOW_RESPONSE),
        upper_bound_if="input_noise_is_upper_bound",
    ),
    Measurement(
        "hiss_v_rms", "Vrms", limits.hiss, above=F.NOISY, margin=0.2,
        explained_by=(F.INTERMITTENT,), upper_bound_if="hiss_is_upper_bound",
    ),
    Measurement(
        "noise_v_rms", "Vrms", limits.output_noise, above=F.NOISY, margin=0.2,
        explained_by=(F.INTERMITTENT,),
    ),
    Measurement(
        "fall_ms", "ms", limits.fall, above=F.SLOW_RESPONSE,
        explained_by=(F.INTERMITTENT, F.NOISY), lower_bound_if="rest_is_upper_bound",
    ),
    Measurement(
        "low_cut_hz", "Hz", limits.low_cut, above=F.NARROW_BAND,
        explained_by=(F.WRONG_MAINS,),
    ),
    Measurement("high_cut_hz", "Hz", limits.high_cut, below=F.NARROW_BAND),
    Measurement(
        "gain", "×", limits.gain, below=F.LOW_GAIN, above=F.HIGH_GAIN,
        when_missing=NOT_MEASURABLE,
    ),
    Measurement(
        "gain_percent", "%", limits.gain_percent,
        below=F.LOW_GAIN, above=F.HIGH_GAIN, margin=0.05, derive=_gain_percent,
    ),
    Measurement("dial", "on its scale", derive=_dial),
    Measurement(
        "on_threshold_v_rms", "Vrms", limits.on_threshold, above=F.LOW_GAIN,
        margin=0.5, explained_by=(F.OPEN_CONTACT,),
    ),
    Measurement("on_threshold_with_hum_v_rms", "Vrms"),
    Measurement("high_threshold_v_rms", "Vrms"),
    Measurement(
        "skin_potential_v", "V", limits.skin_potential,
        below=F.SKIN_POTENTIAL, margin=0, comfortable=Skin.PLUS_300_MV.potential_v,
        explained_by=(F.INTERMITTENT,), when_missing=_NOT_TESTED,
    ),
    Measurement(
        "max_output_v", "V", limits.max_output, below=F.EARLY_CLIPPING,
        margin=0.04, lower_bound_if="max_output_is_lower_bound", when_missing=NOT_MEASURABLE,
    ),
    Measurement(
        "headroom_v", "V", limits.headroom, below=F.EARLY_CLIPPING,
        lower_bound_if="max_output_is_lower_bound",
    ),
    Measurement("nonlinearity_percent", "%"),
    Measurement(
        "rest_v", "V", limits.rest, below=F.OFFSET, above=F.OFFSET, margin=0.03,
        upper_bound_if="rest_is_upper_bound", when_missing=NOT_MEASURABLE,
    ),
)  # fmt: skip
"""In the order of diagnosis: a fault comes before those that it could cause."""
