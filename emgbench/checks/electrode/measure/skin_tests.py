"""The electrode as it is on an arm: behind a skin's impedance, and with its potential."""

from emgbench.checks.capture import SkinSwitch
from emgbench.checks.electrode.measure.levels import Levels
from emgbench.checks.electrode.measure.sweep import Sweep
from emgbench.checks.electrode.measure.tone_meter import ToneMeter
from emgbench.checks.tones import PROBE_HZ, Tone
from emgbench.simulation.skin import Skin

_LOSS_HZ = 135.0  # Low in the band, where skin's impedance is high, and clear of mains harmonics.
_KEPT_SHARES = (0.7, 1.3)


def series_loss(meter: ToneMeter, levels: Levels, sweep: Sweep, switch: SkinSwitch) -> float:
    """The share of the signal that is lost through the series network."""
    tone, heard_v = Tone(_LOSS_HZ, sweep.drive_at(_LOSS_HZ)), []
    for position in (Skin.BARE, Skin.SERIES):
        switch.turn(position)
        heard_v.append(float(levels.drive_for(meter.answers_v([tone], wait_s=0.15)[0])))
    return max(0.0, 1 - heard_v[1] / max(heard_v[0], 1e-12))


def tolerated_potential_v(meter: ToneMeter, switch: SkinSwitch) -> float:
    """The largest DC between the contacts at which it kept its gain: 0.3, 0.03 or 0."""
    if all(_keeps_gain(meter, switch, each) for each in (Skin.PLUS_300_MV, Skin.MINUS_300_MV)):
        return Skin.PLUS_300_MV.potential_v
    return Skin.PLUS_30_MV.potential_v if _keeps_gain(meter, switch, Skin.PLUS_30_MV) else 0.0


def _keeps_gain(meter: ToneMeter, switch: SkinSwitch, position: Skin) -> bool:
    """Switching the potential overloads any electrode, so this waits for it to recover."""
    switch.turn(position)
    driver, step = meter.driver, meter.step
    tone, low, high = Tone(PROBE_HZ, step.drive_v_rms), *_KEPT_SHARES
    end_s, shares = driver.elapsed_s + 2.0 + 6 * step.slowest_s, [0.0]
    while driver.elapsed_s < end_s:
        shares.append(meter.answers_v([tone], wait_s=0.3)[0] / step.answer_v)
        # On its way down from the overload, a dead output also passes through the right level.
        if low < shares[-1] < high and (step.is_raw or abs(shares[-1] - shares[-2]) < 0.25):
            return True
        if max(shares[-2:]) < low / 2 and len(shares) > 3 and abs(shares[-1] - shares[-2]) < 0.05:
            return False
    return False
