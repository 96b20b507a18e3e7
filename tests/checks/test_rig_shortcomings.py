"""What the rig cannot do must never become the electrode's fault."""

import dataclasses

import numpy as np
import pytest
from scipy import signal

from emgbench.checks.capture import Capture, VirtualRig
from emgbench.checks.electrode.check import CheckOptions, check_electrode
from emgbench.checks.electrode.measure.sequence import Fixture
from emgbench.checks.electrode.references import reference_from_profile
from emgbench.devices.calibration import VoltScale
from emgbench.devices.rig import RigInfo
from emgbench.profiles.library import load_profile
from emgbench.simulation.faults import Fault


class Rig(VirtualRig):
    """A virtual bench with a real one's shortcomings."""

    is_tied = False

    def __init__(self, name, faults=(), gaps=(), imbalance=0.0, **input_info):
        self.profile = load_profile(name)
        super().__init__(self.profile, 50, faults)
        self.info = RigInfo(
            dataclasses.replace(self.info.output, scale=VoltScale(0.1, imbalance=imbalance)),
            dataclasses.replace(self.info.input, **input_info),
        )
        self._gaps, self._plays, self._imbalance = gaps, 0, imbalance
        self._late, self._coupling = np.zeros((200, 2)), np.zeros((1, 2))

    def play(self, contacts_v):
        contacts_v = contacts_v * [1 + self._imbalance, 1, 1, 1]
        volts = super().play(contacts_v[:, [0, 0, 2, 2]] if self.is_tied else contacts_v).volts
        if not self.info.input.dc_coupled:
            volts, self._coupling = signal.lfilter([1, -1], [1, -0.995], volts, 0, self._coupling)
        self._plays += 1
        has_gap = self._plays in self._gaps
        if has_gap:
            volts[len(volts) // 2 :][:400] = 0
            self._late = np.vstack([self._late, self._late[-1:].repeat(150, axis=0)])[-1600:]
        volts, self._late = np.split(np.vstack([self._late, volts]), [len(volts)])
        return Capture(volts, intact=not has_gap)

    def check(self, **options):
        return check_electrode(
            self, CheckOptions(reference_from_profile(self.profile, 50), **options)
        )


@pytest.mark.parametrize("name", ["clinical-50", "gravity-sen0240"])
@pytest.mark.parametrize("first_gap", range(1, 40, 6))
def test_what_a_gap_spoiled_is_repeated_with_the_new_delay(name, first_gap):
    report = Rig(name, gaps={first_gap, first_gap + 2}).check()
    assert report.verdict == "pass"
    assert report.measurements.gain == pytest.approx(report.reference.measurements.gain, rel=0.02)


def test_endless_gaps_are_inconclusive():
    report = Rig("clinical-50", gaps=range(9, 999)).check()
    assert (report.verdict, report.faults) == ("inconclusive", [])
    assert "gaps" in report.limits[0]


def test_an_ac_coupled_input_reads_a_raw_electrode_but_not_its_levels():
    report = Rig("gravity-sen0240", dc_coupled=False).check()
    assert (report.verdict, report.measurements.rest_v, report.measurements.max_output_v) == (
        "pass",
        None,
        None,
    )
    assert any("AC-coupled" in sentence for sentence in report.limits)


def test_an_ac_coupled_input_cannot_judge_an_envelope():
    report = Rig("clinical-50", dc_coupled=False).check()
    assert (report.verdict, report.faults) == ("inconclusive", [])
    assert "serial board" in report.limits[0]


def test_an_unbalanced_rig_bounds_the_cmrr_but_still_sees_a_worse_one():
    report = Rig("clinical-50", imbalance=0.01).check()
    assert (report.verdict, report.measurements.cmrr_is_lower_bound) == ("pass", True)
    assert report.measurements.cmrr_db <= 40
    assert Rig("clinical-50", (Fault.POOR_CMRR,), imbalance=0.01).check().faults == ["poor-cmrr"]


def test_tying_the_contacts_sees_past_the_imbalance():
    rig = Rig("clinical-50", imbalance=0.01)
    report = rig.check(fixture=Fixture(lambda tied: setattr(rig, "is_tied", tied)))
    assert (report.verdict, report.measurements.cmrr_db > 85) == ("pass", True)


def test_with_nothing_connected_the_advice_starts_with_the_wiring():
    report = Rig("gravity-sen0240", (Fault.NO_OUTPUT,), dc_coupled=False).check()
    assert report.findings[0].advice.startswith("Check the wiring")


class OnABadSupply(Rig):
    def __init__(self, fault, supply_v, ripple_v):
        super().__init__("clinical-50", (fault,))
        self._supply_v, self._ripple_v = supply_v, ripple_v

    def play(self, contacts_v):
        supply_v = self._supply_v + self._ripple_v * np.sin(np.arange(len(contacts_v) // 8))
        return Capture(super().play(contacts_v).volts, supply_v=supply_v)


@pytest.mark.parametrize(
    ("fault", "supply_v", "ripple_v", "named"),
    [
        (Fault.EARLY_CLIPPING, 2.4, 0, "supply is weak"),
        (Fault.INTERMITTENT, 5, 0.4, "supply is noisy"),
    ],
)
def test_a_bad_supply_is_named_in_place_of_what_it_causes(fault, supply_v, ripple_v, named):
    report = OnABadSupply(fault, supply_v, ripple_v).check()
    assert (report.verdict, report.faults, named in report.limits[0]) == ("inconclusive", [], True)
    assert OnABadSupply(fault, 5, 0).check().faults == [fault]
