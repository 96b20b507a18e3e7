"""The attenuator between an output and an electrode. resources/fixture has its circuit."""

from emgbench.devices.settings import Range

NOMINAL_PEAK_V = 1.25
"""At an output for full scale: the board's, and about a sound card's."""
CARD_NOISE_V_RMS = 400e-6
"""The most that is allowed for on each output of a sound card: twice a poor dongle's."""
CARD_PIN_SHARE = 1 / 3
"""Of the card's left output, at an Arduino's second pin: three equal resistors."""
_SIMPLE = 1 / 63
_SIMPLE_LOW = _SIMPLE * 220 / (220 + 2 * 62_000 / 63)
ATTENUATION = {
    Range.HIGH: 20e-3 / NOMINAL_PEAK_V,
    Range.LOW: 0.5e-3 / NOMINAL_PEAK_V,
    Range.SIMPLE: _SIMPLE,
    Range.SIMPLE_LOW: _SIMPLE_LOW,
}
"""As labelled. Until there is a calibration, an output's own error is the larger by far."""
BUILT_ATTENUATION = {
    Range.HIGH: 1000.9 / 62_700.9,
    Range.LOW: 24.9 / 62_700.9,
    Range.SIMPLE: _SIMPLE,
    Range.SIMPLE_LOW: _SIMPLE_LOW,
}
"""From the resistors that can be bought."""
WORST_IMBALANCE = {Range.HIGH: 0.004, Range.LOW: 0.004, Range.SIMPLE: 0.04, Range.SIMPLE_LOW: 0.04}
"""Four resistors of 0.1 %, or of 1 %, all off the wrong way."""
