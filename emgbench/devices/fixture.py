"""The attenuator between an output and an electrode. resources/fixture has its circuit."""

from emgbench.devices.settings import Range

NOMINAL_PEAK_V = 1.25
"""An output's peak at full scale: exact for the board, and typical of a sound card."""
CARD_NOISE_V_RMS = 400e-6
"""The most noise that is assumed on each output of a sound card: twice a poor dongle's."""
CARD_PIN_SHARE = 1 / 3
"""The share of the card's left output that reaches the second pin, by three equal resistors."""
_SIMPLE = 1 / 63
_SIMPLE_LOW = _SIMPLE * 220 / (220 + 2 * 62_000 / 63)
ATTENUATION = {
    Range.HIGH: 20e-3 / NOMINAL_PEAK_V,
    Range.LOW: 0.5e-3 / NOMINAL_PEAK_V,
    Range.SIMPLE: _SIMPLE,
    Range.SIMPLE_LOW: _SIMPLE_LOW,
}
"""The nominal ratios. They suffice before calibration, when the output's error is far larger."""
BUILT_ATTENUATION = {
    Range.HIGH: 1000.9 / 62_700.9,
    Range.LOW: 24.9 / 62_700.9,
    Range.SIMPLE: _SIMPLE,
    Range.SIMPLE_LOW: _SIMPLE_LOW,
}
"""The exact ratios, from the standard resistor values that are fitted."""
WORST_IMBALANCE = {Range.HIGH: 0.004, Range.LOW: 0.004, Range.SIMPLE: 0.04, Range.SIMPLE_LOW: 0.04}
"""The worst case for four resistors of 0.1 % (the fixture) or 1 % (the simple attenuator)."""
