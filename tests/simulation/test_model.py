import numpy as np
import pytest

from emgbench.profiles.library import built_in_profiles, load_profile
from emgbench.profiles.profile import Gains
from emgbench.simulation.electrode import ElectrodeModel, Tap
from emgbench.simulation.settings import ElectrodeSettings
from tests.rigs import truth

RATE = 4000
FOUR_STAGE = load_profile("four-stage").but(noise_v_rms=0.0, gains=Gains(1000, 2, 5))


def taps(frequency_hz, peak_v=100e-6, profile=FOUR_STAGE, mains_hz=50, common=False):
    half = peak_v / 2 * np.sin(2 * np.pi * frequency_hz * np.arange(3 * RATE) / RATE)
    plus, minus = (2 * half, 2 * half) if common else (half, -half)
    return ElectrodeModel(profile, RATE, mains_hz).taps(plus, minus)[-RATE:]


def peak_at(tap, frequency_hz, **how):
    return truth.sine_fit(taps(frequency_hz, **how)[:, tap], frequency_hz, RATE)[0]


def test_each_stage_has_its_gain_and_its_level():
    stages = taps(203)
    assert stages.mean(axis=0)[:2] == pytest.approx([2.5, 2.5])
    assert peak_at(Tap.INPUT, 203) == pytest.approx(0.1, rel=0.01)
    assert peak_at(Tap.NOTCH, 203) == pytest.approx(0.2, rel=0.01)
    assert stages[:, Tap.RECTIFIER].min() >= 0
    assert stages[:, Tap.ENVELOPE].mean() == pytest.approx(5 * 0.2 * 2 / np.pi, rel=0.01)


@pytest.mark.parametrize("edge_hz", [16, 800])
def test_the_band_edges_are_3_db_down(edge_hz):
    assert peak_at(Tap.INPUT, edge_hz) == pytest.approx(0.1 / np.sqrt(2), rel=0.01)


@pytest.mark.parametrize("mains_hz", [50, 60])
def test_the_notch_follows_the_mains(mains_hz):
    assert peak_at(Tap.NOTCH, mains_hz, mains_hz=mains_hz) < 0.002


def test_common_mode_is_115_db_down():
    ratio = peak_at(Tap.INPUT, 150, common=True) / peak_at(Tap.INPUT, 150)
    assert 20 * np.log10(ratio) == pytest.approx(-115, abs=0.1)


def test_the_envelope_has_the_time_constant_of_its_low_pass():
    tone = 50e-6 * np.sin(2 * np.pi * 203 * np.arange(2 * RATE) / RATE)
    envelope = ElectrodeModel(FOUR_STAGE, RATE, 50).process(tone, -tone)
    tau_s = np.argmax(envelope > (1 - 1 / np.e) * envelope[-1]) / RATE
    assert tau_s == pytest.approx(1 / (2 * np.pi * 1.3), rel=0.04)


@pytest.mark.parametrize("name", built_in_profiles())
def test_every_profile_stays_within_its_supply_and_names_its_source(name):
    profile = load_profile(name)
    stages = taps(203, peak_v=0.1, profile=profile)
    assert stages.min() >= 0
    assert stages.max() == profile.supply_v
    assert len(profile.source) > 20


def test_the_four_stage_gains_move_in_its_steps():
    gains = ElectrodeSettings(gains=Gains(20, 26, 1.4)).adjust(FOUR_STAGE).gains
    assert (gains.input, gains.notch, gains.envelope) == pytest.approx((1 + 4199 / 255, 26, 1))
