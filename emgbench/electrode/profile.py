"""The figures that make the electrode model stand for one product."""

from typing import Annotated, Literal

from emgbench.electrode.faults import Fault
from emgbench.parameters import Parameter, Settings

INPUT_GAIN = Parameter("Input gain", "×", 1, 4200, 495, logarithmic=True)
NOTCH_GAIN = Parameter("Notch gain", "×", 1, 26, 1, logarithmic=True)
ENVELOPE_GAIN = Parameter("Low-pass gain", "×", 1, 101, 1, logarithmic=True)
ON_LEVEL = Parameter("ON threshold", "V", 1e-4, 24, 0.5, logarithmic=True)
HIGH_LEVEL = Parameter("HIGH threshold", "V", 1e-4, 24, 1.5, logarithmic=True)

_LOW_CUT = Parameter("Low cut", "Hz", 1, 400, 20)
_HIGH_CUT = Parameter("High cut", "Hz", 50, 1500, 500)
_ORDER = Parameter("Filter order", "", 1, 8, 2)
_NOTCH_Q = Parameter("Notch Q", "", 0.25, 50, 3)
_CMRR = Parameter("CMRR", "dB", 0, 160, 100)
_NOISE = Parameter("Input noise", "V", 0, 1e-3, 1e-6)
_SUPPLY = Parameter("Supply", "V", 0.5, 24, 5)
_REST = Parameter("Rest level", "V", 0, 24, 0)
_ENVELOPE = Parameter("Envelope low-pass", "Hz", 0.1, 50, 3)

OutputKind = Literal["raw", "envelope"]


class Gains(Settings, frozen=True):
    input: Annotated[float, INPUT_GAIN] = INPUT_GAIN.default
    notch: Annotated[float, NOTCH_GAIN] = NOTCH_GAIN.default
    envelope: Annotated[float, ENVELOPE_GAIN] = ENVELOPE_GAIN.default

    def on_steps(self) -> "Gains":
        """The nearest gains that the four-stage electrode's digital potentiometers can give."""
        return Gains(
            _nearest_step(self.input, INPUT_GAIN, steps=256),
            _nearest_step(self.notch, NOTCH_GAIN, steps=100),
            _nearest_step(self.envelope, ENVELOPE_GAIN, steps=100),
        )


def _nearest_step(gain: float, parameter: Parameter, steps: int) -> float:
    size = (parameter.maximum - parameter.minimum) / (steps - 1)
    return parameter.minimum + size * round((gain - parameter.minimum) / size)


class Profile(Settings, frozen=True):
    name: str
    source: str
    """Where the figures come from, and which of them are unconfirmed."""
    output: OutputKind
    gains: Gains
    stepped_gains: bool = False
    low_cut_hz: Annotated[float, _LOW_CUT] = _LOW_CUT.default
    high_cut_hz: Annotated[float, _HIGH_CUT] = _HIGH_CUT.default
    filter_order: Annotated[int, _ORDER] = int(_ORDER.default)
    notch: Literal["none", "mains", 50, 60] = "none"
    notch_q: Annotated[float, _NOTCH_Q] = _NOTCH_Q.default
    cmrr_db: Annotated[float, _CMRR] = _CMRR.default
    noise_v_rms: Annotated[float, _NOISE] = _NOISE.default
    """Referred to the input, within the band."""
    supply_v: Annotated[float, _SUPPLY] = _SUPPLY.default
    """The most that the output can give."""
    rest_v: Annotated[float, _REST] = _REST.default
    envelope_hz: Annotated[float, _ENVELOPE] = _ENVELOPE.default
    on_v: Annotated[float, ON_LEVEL] = ON_LEVEL.default
    high_v: Annotated[float, HIGH_LEVEL] = HIGH_LEVEL.default

    def __post_init__(self) -> None:
        super().__post_init__()
        for low, high in [
            ("low_cut_hz", "high_cut_hz"),
            ("rest_v", "supply_v"),
            ("on_v", "high_v"),
        ]:
            self.check_order(low, high)

    @property
    def centre_v(self) -> float:
        """The level that the stages before the rectifier swing around."""
        return self.rest_v if self.output == "raw" else self.supply_v / 2

    def notch_hz(self, mains_hz: int) -> int | None:
        if self.notch == "none":
            return None
        return mains_hz if self.notch == "mains" else self.notch


class ElectrodeSettings(Settings, frozen=True):
    """The user's choice of profile, and what they have turned on top of it."""

    profile: str = "four-stage"
    """The name of a built-in profile, or the path of a TOML file."""
    gains: Gains | None = None
    on_v: Annotated[float | None, ON_LEVEL] = None
    high_v: Annotated[float | None, HIGH_LEVEL] = None
    compensates_fatigue: bool = False
    faults: tuple[Fault, ...] = ()
    """Switched on in the simulated electrode."""

    def adjust(self, profile: Profile) -> Profile:
        gains = self.gains or profile.gains
        return profile.but(
            gains=gains.on_steps() if profile.stepped_gains else gains,
            on_v=self.on_v or profile.on_v,
            high_v=self.high_v or profile.high_v,
        )
