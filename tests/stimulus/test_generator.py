import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal, stats

from emgbench.errors import BadInputError
from emgbench.stimulus.clip import Clip
from emgbench.stimulus.generator import Stimulus, differences
from emgbench.stimulus.lcg import Congruential
from emgbench.stimulus.settings import (
    ChannelSettings,
    Mode,
    RecordingChoice,
    Source,
    StimulusSettings,
)
from tests.rigs import truth

RATE = 4000
FILE = RecordingChoice("a file")
CLIPS = {FILE: Clip.prepare(5 + 3 * np.sin(2 * np.pi * 83.3 * np.arange(1000) / 1000), 1000, 1e-3)}


def settings(mains_hz=50, **channel):
    return StimulusSettings((ChannelSettings(recording=FILE, **channel),) * 2, mains_hz)


def contacts(seconds, rate=RATE, **channel):
    return Stimulus(settings(**channel), rate, CLIPS).render(round(seconds * rate))


def emg(seconds, rate=RATE, **channel):
    plus, minus, *_ = contacts(seconds, rate, **channel).T
    return plus - minus


@pytest.mark.parametrize("source", sorted(set(Source) - {Source.TONE}))
@pytest.mark.parametrize("emg_vpp", [1e-6, 600e-6, 10e-3])
def test_rms_is_a_sixth_of_peak_to_peak(source, emg_vpp):
    assert emg(60, source=source, emg_vpp=emg_vpp).std() == pytest.approx(emg_vpp / 6, rel=0.02)


@pytest.mark.parametrize("rate", [1000, 2500, 48_000])
def test_rms_does_not_depend_on_the_rate(rate):
    assert emg(30, rate).std() == pytest.approx(100e-6, rel=0.02)


def test_the_default_signal_is_gaussian_and_in_band():
    samples = emg(120)
    frequencies, power = signal.welch(samples, RATE, nperseg=8000)
    assert stats.kurtosis(samples, fisher=False) == pytest.approx(3, abs=0.1)
    assert power[(frequencies >= 20) & (frequencies <= 450)].sum() / power.sum() > 0.94


def test_band_edges_are_3_db_down():
    frequencies, power = signal.welch(
        emg(300, band_low_hz=80, band_high_hz=300), RATE, nperseg=2000
    )
    low, middle, high = np.interp([80, 160, 300], frequencies, power)
    assert [low / middle, high / middle] == pytest.approx([0.5, 0.5], abs=0.06)


def test_the_channels_are_independent():
    both = contacts(30)
    assert abs(np.corrcoef(both[:, 0], both[:, 2])[0, 1]) < 0.03


@pytest.mark.parametrize("mains_hz", [50, 60])
@pytest.mark.parametrize("hum_vpp", [1e-6, 10e-3])
def test_hum_is_all_common_mode_and_emg_all_differential(mains_hz, hum_vpp):
    plus, minus, *_ = contacts(2, mains_hz=mains_hz, hum_vpp=hum_vpp).T
    peak, rest = truth.sine_fit((plus + minus) / 2, mains_hz, RATE)
    assert 2 * peak == pytest.approx(hum_vpp, rel=1e-6)
    assert np.abs(rest).max() < 1e-12
    assert plus - minus == pytest.approx(emg(2), abs=1e-15)


def test_a_tone_has_its_true_peak():
    peak, rest = truth.sine_fit(emg(1, source=Source.TONE, tone_hz=137, emg_vpp=2e-3), 137, RATE)
    assert peak == pytest.approx(1e-3)
    assert np.abs(rest).max() < 1e-12


@pytest.mark.parametrize("median_hz", [50, 75, 135, 215, 300])
def test_the_median_is_as_set_and_leaves_the_rms_alone(median_hz):
    samples = emg(90, median_hz=median_hz)
    assert truth.median_hz(samples, RATE) == pytest.approx(median_hz, rel=0.03)
    assert samples.std() == pytest.approx(100e-6, rel=0.02)


def test_a_glide_is_a_straight_line_that_then_holds():
    parts = emg(120, median_hz=300, median_end_hz=135, glide_s=90).reshape(4, -1)
    medians = [truth.median_hz(part, RATE) for part in parts]
    assert medians == pytest.approx([272.5, 217.5, 162.5, 135], rel=0.03)


def test_a_tiring_muscle_grows_louder_only_when_asked():
    tired = {"median_hz": 240, "median_end_hz": 60, "glide_s": 1}
    ratio = emg(5, **tired, amplitude_rises=True)[RATE:] / emg(5, **tired)[RATE:]
    assert ratio == pytest.approx(2.0)


def test_a_pulse_is_on_first_with_edges_under_5_ms():
    shape = emg(2, mode=Mode.PULSE, period_s=1, duty_percent=30) / emg(2)
    assert shape[20:1200] == pytest.approx(1)
    assert shape[1220:4000] == pytest.approx(0)
    assert shape.mean() == pytest.approx(0.3, abs=1e-3)


def test_a_ramp_is_linear_and_phase_delays_it():
    shape = emg(4, mode=Mode.RAMP, period_s=2, phase_deg=90) / emg(4)
    assert shape[2000:9900] == pytest.approx(np.arange(7900) / 8000)


def test_the_congruential_generator_gives_the_published_sequence():
    expected = np.array([0x3C6EF35F, 0x47502932, 0xD1CCF6E9, 0xAAF95334], np.uint32)
    assert list(Congruential(0).take(4)) == list(expected.view(np.int32))


def test_a_recording_loops_without_a_click_at_its_true_size():
    samples = emg(5, source=Source.RECORDING, true_volts=True)
    assert samples.std() == pytest.approx(3e-3 / np.sqrt(2), rel=0.02)
    assert np.abs(np.diff(samples)).max() < 1.3 * 3e-3 * 2 * np.pi * 83.3 / RATE


@given(
    source=st.sampled_from(Source),
    mode=st.sampled_from(Mode),
    median_hz=st.sampled_from([0, 200]),
    blocks=st.lists(st.integers(0, 700), min_size=2, max_size=8),
)
def test_block_size_never_changes_a_sample(source, mode, median_hz, blocks):
    chosen = settings(
        source=source, mode=mode, hold_ms=50, pause_ms=20, period_s=0.2, hum_vpp=1e-3,
        median_hz=median_hz, median_end_hz=median_hz / 2, glide_s=0.5,
    )  # fmt: skip
    pieces = Stimulus(chosen, RATE, CLIPS)
    joined = np.concatenate([pieces.render(count) for count in blocks])
    assert np.array_equal(joined, Stimulus(chosen, RATE, CLIPS).render(sum(blocks)))


@pytest.mark.parametrize(
    "change",
    [
        {"emg_vpp": 0.0},
        {"emg_vpp": 2e-3},
        {"tone_hz": 13.0},
        {"hum_vpp": 2e-3},
        {"mains_hz": 60},
        {"mode": Mode.PULSE, "phase_deg": 90.0},
        {"period_s": 0.7},
    ],
    ids=str,
)
def test_no_change_clicks(change):
    before = {"source": Source.TONE, "tone_hz": 11.0, "emg_vpp": 1e-3, "hum_vpp": 1e-3}
    before |= {"mode": Mode.RAMP, "period_s": 1.0}
    stimulus = Stimulus(settings(**before), RATE, {})
    first = stimulus.render(3011)
    stimulus.update(settings(**before | change), {})
    plus = np.concatenate([first, stimulus.render(200)])[:, 0]
    steepest_sine = 1e-3 * 2 * np.pi * 60 / RATE
    assert np.abs(np.diff(plus)).max() < 1.2 * steepest_sine


def test_a_rate_too_low_for_the_band_is_refused():
    with pytest.raises(BadInputError, match="above 800 Hz"):
        emg(1, rate=500)


def test_a_pattern_has_the_delay_rise_hold_and_pause_that_were_set():
    channel = ChannelSettings(
        Source.TONE, 2e-3, mode=Mode.PATTERN, tone_hz=1000, delay_ms=100, rise_ms=200, hold_ms=300,
        pause_ms=150,
    )  # fmt: skip
    emg_v = differences(Stimulus(StimulusSettings((channel, channel)), 4000, {}).render(8000))
    peaks = np.abs(emg_v[:, 0]).reshape(-1, 4).max(axis=1) / 1e-3  # One a millisecond.
    times_ms = [95, 200, 305, 595, 610, 745, 850, 1245, 1260]
    np.testing.assert_allclose(peaks[times_ms], [0, 0.5, 1, 1, 0, 0, 0.5, 1, 0], atol=0.01)
    with pytest.raises(BadInputError, match="does not fit in a period"):
        channel.but(period_s=1)
