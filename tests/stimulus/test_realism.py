import numpy as np
import pytest
from scipy import signal, stats

from emgbench.devices.rig import Rig
from emgbench.engine.loop import Loop, Plan
from emgbench.engine.output_state import Route
from emgbench.profiles.library import load_profile
from emgbench.setup import Setup
from emgbench.simulation.electrode import Tap
from emgbench.simulation.settings import ElectrodeSettings
from emgbench.stimulus.generator import Stimulus
from emgbench.stimulus.presets import presets
from emgbench.stimulus.settings import Source
from tests.rigs import truth
from tests.stimulus.test_generator import RATE, contacts, emg, settings


def test_laplacian_has_kurtosis_6_within_the_band():
    samples = emg(120, source=Source.LAPLACIAN)
    frequencies, power = signal.welch(samples, RATE, nperseg=4000)
    assert stats.kurtosis(samples, fisher=False) == pytest.approx(6, abs=0.4)
    assert power[(frequencies >= 20) & (frequencies <= 450)].sum() / power.sum() > 0.94


def test_motor_units_fill_in_as_effort_grows():
    light, hard = (
        stats.kurtosis(emg(20, source=Source.MOTOR_UNITS, effort_percent=e)) for e in (3, 100)
    )
    assert light > 3 > 0.5 > hard


@pytest.mark.parametrize("source", [Source.LAPLACIAN, Source.MOTOR_UNITS])
@pytest.mark.parametrize("median_hz", [50, 300])
def test_they_take_a_median_too(source, median_hz):
    samples = emg(60, source=source, median_hz=median_hz)
    assert [truth.median_hz(samples, RATE), samples.std()] == pytest.approx(
        [median_hz, 100e-6], rel=0.03
    )


def test_harmonics_are_common_mode_and_a_leak_is_differential():
    plus, minus, *_ = contacts(1, emg_vpp=0, hum_vpp=2e-3, harmonics_percent=20, leak_percent=1).T
    assert truth.sine_fit((plus + minus) / 2, 150, RATE)[0] == pytest.approx(0.2e-3)
    assert truth.sine_fit(plus - minus, 50, RATE)[0] == pytest.approx(10e-6)


def test_a_heartbeat_has_its_size_and_its_pace():
    samples = emg(60, emg_vpp=0, heartbeat_vpp=1e-3)
    assert np.ptp(samples) == pytest.approx(1e-3, rel=0.01)
    assert len(signal.find_peaks(samples, 5e-4)[0]) == 72


def test_motion_is_slow():
    frequencies, power = signal.welch(emg(60, emg_vpp=0, motion_vpp=6e-3), RATE, nperseg=16_000)
    assert np.sqrt(power[frequencies < 20].sum() / 4) == pytest.approx(1e-3, rel=0.1)


def test_a_lifted_contact_turns_hum_into_a_difference():
    lifted = np.abs(signal.hilbert(emg(60, emg_vpp=0, hum_vpp=2e-3, lift_offs_per_min=6))) > 5e-4
    assert lifted.sum() / RATE == pytest.approx(6 * 0.25, rel=0.03)


def test_crosstalk_carries_the_other_channel():
    clean, mixed = contacts(1), contacts(1, crosstalk_percent=30)
    assert mixed[:, 0] == pytest.approx(clean[:, 0] + 0.3 * clean[:, 2])


def test_disturbances_do_not_depend_on_block_size():
    chosen = settings(hum_vpp=1e-3, motion_vpp=1e-3, heartbeat_vpp=1e-3, lift_offs_per_min=60)
    pieces = Stimulus(chosen, RATE, {})
    joined = np.concatenate([pieces.render(count) for count in (1, 999, 7000)])
    assert np.array_equal(joined, Stimulus(chosen, RATE, {}).render(8000))


@pytest.mark.parametrize(
    "preset", [p for p in presets() if "Fatigue" in p.name], ids=lambda p: p.name
)
def test_compensation_holds_the_envelope_of_a_tiring_muscle(preset):
    def run(compensates):
        electrode = ElectrodeSettings(compensates_fatigue=compensates)
        plan = Plan(
            Setup(preset.applied_to(Setup().stimulus), electrode), load_profile("four-stage")
        )
        loop = Loop(Rig.open(plan.setup.rig, plan.profile, 50, 0.0), plan)
        loop.set_output(Route.BENCH)
        return np.concatenate([loop.step(400).taps_v[:, 0] for _ in range(600)])

    plain, held = run(False), run(True)
    medians = [truth.median_hz(part, RATE) for part in plain[:, Tap.INPUT].reshape(30, -1)]
    ends_hz = np.polyval(np.polyfit(np.arange(30) + 0.5, medians, 1), [0, 30])
    assert ends_hz == pytest.approx(
        [preset.channels[0].median_hz, preset.channels[0].median_end_hz], rel=0.03
    )
    plain_v, held_v = (
        taps[:, Tap.ENVELOPE].reshape(60, -1).mean(axis=1)[1:] for taps in (plain, held)
    )
    print(
        f"{ends_hz.round(1)} Hz; envelope "
        f"{held_v.min() / held_v[0]:.3f} to {held_v.max() / held_v[0]:.3f}"
    )
    assert plain_v[-5:].mean() > 1.1 * plain_v[:5].mean()
    assert held_v == pytest.approx(held_v[0], rel=0.1)
