"""The check on electrodes that it has never seen. tests/benchmarks runs many more."""

import dataclasses

import numpy as np
import pytest

import emgbench
from tests.rigs import electrodes


def family(seed, raw=None):
    random = np.random.default_rng(seed)
    design = electrodes.random_design(random, raw)
    good = emgbench.check_model(design, mains_hz=design.mains_hz)

    def check(*faults):
        unit = electrodes.sibling(design, random)
        for fault in faults:
            unit = electrodes.with_fault(unit, fault, random)
        return emgbench.check_model(unit, reference=good, mains_hz=design.mains_hz)

    return design, good, check


@pytest.mark.parametrize("seed", range(4))
def test_a_healthy_unit_is_measured_truly_and_passes_within_a_minute(seed):
    design, good, check = family(seed)
    figures = good.measurements
    gain, *edges_hz = design.truth()
    assert figures.output == ("raw" if design.raw else "envelope")
    # The gain is a slope at the working level, where a soft envelope has already begun to bend.
    is_bent = design.limiter == "soft" and not design.raw
    assert -(0.07 if is_bent else 0.03) < figures.gain / gain - 1 < 0.03
    assert [figures.low_cut_hz, figures.high_cut_hz] == pytest.approx(edges_hz, rel=0.06)
    assert figures.notch_hz == design.notch_hz
    assert figures.max_output_v == pytest.approx(design.supply_v, rel=0.03)
    assert figures.bench_time_s <= 60
    assert (good.verdict, check().verdict) == ("pass", "pass")


@pytest.mark.parametrize("seed", range(100, 102))
def test_each_fault_is_named_first(seed):
    design, _, check = family(seed, raw=seed % 2 == 0)
    faults = [fault for fault in electrodes.FAULTS if electrodes.applies(fault, design)]
    assert [check(fault).faults[0] for fault in faults] == faults


@pytest.mark.parametrize("raw", [True, False])
@pytest.mark.parametrize(
    "faults",
    [
        ["intermittent"],
        ["open-contact"],
        ["intermittent", "low-gain"],
        ["intermittent", "narrow-band"],
        ["poor-cmrr", "offset"],
        ["high-gain", "early-clipping"],
    ],
    ids="+".join,
)
def test_causes_are_named_and_their_side_effects_are_not(faults, raw):
    assert family(7, raw)[2](*faults).faults == faults


def plain(**changes):
    design = electrodes.random_design(np.random.default_rng(1), raw=False)
    simple = {"gain": 10_000, "limiter": "output", "detector": "full", "smoothing_order": 1}
    quiet = {"input_noise_v": 1e-7, "output_noise_v": 1e-4, "notch_hz": None, "delay_s": 0.0}
    return dataclasses.replace(design, **simple | quiet | changes)


def test_timing_cmrr_and_thresholds_match_their_closed_forms():
    design = plain(smoothing_s=0.1, cmrr_db=60, delay_s=0.25, rest_v=0.1)
    figures = emgbench.check_model(design).measurements
    assert [figures.rise_ms, figures.fall_ms] == pytest.approx([100 * np.log(9)] * 2, rel=0.03)
    assert figures.rig_delay_ms == pytest.approx(250, abs=8)
    assert (figures.cmrr_db, figures.cmrr_is_lower_bound) == (pytest.approx(60, abs=0.3), False)
    assert figures.on_threshold_v_rms == pytest.approx(0.4 / design.truth()[0], rel=0.02)


def test_hum_lowers_the_threshold_of_an_electrode_that_leaks():
    figures = emgbench.check_model(plain(cmrr_db=44, low_hz=10, rest_v=0.0)).measurements
    leak_v = 10e-3 / 2.83 / 10 ** (44 / 20)
    expected_v = np.sqrt(figures.on_threshold_v_rms**2 - leak_v**2)
    assert figures.on_threshold_with_hum_v_rms == pytest.approx(expected_v, rel=0.05)


def test_a_leak_below_the_noise_is_a_true_lower_bound():
    report = emgbench.check_model(plain(cmrr_db=140, input_noise_v=2e-6))
    assert report.measurements.cmrr_is_lower_bound
    assert 80 < report.measurements.cmrr_db < 140


def test_with_no_reference_only_faults_that_need_none_are_named():
    assert emgbench.check_model(plain(gain=2000, rest_v=0.3)).faults == []
    assert emgbench.check_model(plain(rest_v=0.7)).faults == ["offset"]
    assert emgbench.check_model(plain(input_noise_v=90e-6)).faults[0] == "noisy"
    assert emgbench.check_model(plain(gain=100)).faults == ["low-gain"]
    assert emgbench.check_model(plain(stuck_v=0.0)).faults == ["no-output"]
    assert emgbench.check_model(plain(notch_hz=60), mains_hz=50).faults == ["wrong-mains"]


def test_a_reference_may_hold_just_the_published_keys():
    full = emgbench.check_model(plain()).to_dict()
    keys = list(full["measurements"])[:12]
    bare = {"format": 1, "verdict": "pass", "faults": []}
    bare["measurements"] = {key: full["measurements"][key] for key in keys}
    assert emgbench.check_model(plain(seed=5), reference=bare).faults == []
    assert emgbench.check_model(plain(high_hz=200), reference=bare).faults[0] == "narrow-band"


def test_the_tolerance_can_be_set():
    good, weak = emgbench.check_model(plain()), plain(gain=8500)
    assert emgbench.check_model(weak, reference=good).faults == []
    assert emgbench.check_model(weak, reference=good, tolerance_percent=10).faults == ["low-gain"]


@pytest.mark.parametrize(
    ("answer", "cause"),
    [(lambda p, m: p[1:], "one value for each"), (lambda p, m: p + np.nan, "NaN")],
)
def test_a_model_that_misbehaves_is_refused(answer, cause):
    model = type("Model", (), {"process": staticmethod(answer)})
    with pytest.raises(emgbench.BadInputError, match=cause):
        emgbench.check_model(lambda rate_hz: model())
