"""What the fixture's skin switch puts between the stimulus and the contacts.

The values follow ECG testers, after IEC 60601-2-25. They are starting points for EMG electrodes.
"""

from enum import Enum

from emgbench.arrays import Floats
from emgbench.stimulus.signals import Constant, Fader

SERIES_OHMS, SERIES_FARADS = 620e3, 4.7e-9
IMBALANCE_OHMS, IMBALANCE_FARADS = 51e3, 47e-9


class Skin(Enum):
    """The skin switch's positions. Files store the values; `label` is printed on the fixture."""

    BARE = "bare"
    SERIES = "series"
    IMBALANCE = "imbalance"
    PLUS_300_MV = "+300 mV"
    MINUS_300_MV = "-300 mV"
    PLUS_30_MV = "+30 mV"

    @property
    def label(self) -> str:
        return {Skin.BARE: "BARE", Skin.SERIES: "SKIN", Skin.IMBALANCE: "UNEVEN"}.get(
            self, self.value
        )

    @property
    def potential_v(self) -> float:
        """The DC voltage of the plus contact relative to the minus."""
        return {Skin.PLUS_300_MV: 0.3, Skin.MINUS_300_MV: -0.3, Skin.PLUS_30_MV: 0.03}.get(
            self, 0.0
        )


class SkinPotential:
    """The simulated skin switch's DC voltage, which fades to `target_v` to avoid a step."""

    def __init__(self, rate_hz: float) -> None:
        self.target_v = 0.0
        self._fader, self._position = Fader(rate_hz, fade_s=0.2), 0
        self._fader.play(Constant(0.0), 0)

    def render(self, count: int) -> Floats:
        self._fader.play(Constant(self.target_v), self._position)
        self._position += count
        return self._fader.render(self._position - count, count)
