"""A guided run reports only what it measured."""

import dataclasses

import pytest

from emgbench.checks.electrode.check import CheckOptions
from emgbench.checks.report import Label
from emgbench.devices.calibration import VoltScale
from emgbench.devices.interface import InputInfo, OutputInfo
from emgbench.devices.rig import RigInfo
from emgbench.devices.settings import RigSettings
from emgbench.engine.loop import Plan
from emgbench.errors import BadInputError
from emgbench.procedures.electrode_check import ElectrodeCheck
from emgbench.procedures.run import Ending
from emgbench.procedures.threshold import ThresholdTest
from emgbench.procedures.wiggle import WiggleTest
from emgbench.profiles.library import load_profile
from emgbench.records.database import Database
from emgbench.records.filing import Filer
from emgbench.records.patients import BENCH
from emgbench.reports.check_table import table_of
from emgbench.setup import Setup
from emgbench.simulation.faults import Fault
from emgbench.simulation.settings import ElectrodeSettings
from tests.rigs.records import saved_checks
from tests.rigs.stepped import SteppedRig

CARD = RigInfo(OutputInfo("Card", False, VoltScale(0.02)), InputInfo("Board", False, VoltScale(10)))


def plan(*faults, **rig):
    setup = Setup(electrode=ElectrodeSettings(faults=faults), rig=RigSettings(**rig))
    return Plan(setup, load_profile("four-stage"))


def wiggle(is_driven=True, hum_vpp=1e-3):
    return WiggleTest(plan(), 300e-6, hum_vpp, is_driven)


def filed(procedure):
    procedure.filing = Filer(Database()).begin(BENCH)
    return procedure


@pytest.mark.parametrize("is_driven", [True, False])
def test_a_healthy_wiggle_test_is_saved_under_its_label(is_driven):
    test = filed(wiggle(is_driven))
    test.label = Label("E-1")
    ending = SteppedRig(plan(), stop_at_s=9).run(test)
    assert (ending.result.verdict, ending.result.label.serial_number) == ("pass", "E-1")
    assert saved_checks() == [ending.result]


@pytest.mark.parametrize("is_driven", [True, False])
@pytest.mark.parametrize("fault", [Fault.NO_OUTPUT, Fault.STUCK_HIGH])
@pytest.mark.parametrize("gap_every_s", [1, 99])
def test_an_electrode_that_does_not_answer_never_passes(is_driven, fault, gap_every_s):
    rig = SteppedRig(plan(fault), 12, lambda seconds: seconds % gap_every_s == 0)
    assert rig.run(wiggle(is_driven)).result.verdict == "inconclusive"


def test_gaps_that_hide_most_of_a_watch_are_no_pass():
    rig = SteppedRig(plan(), 20, lambda seconds: seconds > 6 and seconds % 1 == 0)
    report = rig.run(wiggle()).result
    assert (report.verdict, "Gaps left by the computer" in report.limits[0]) == (
        "inconclusive",
        True,
    )


@pytest.mark.parametrize("procedure", [wiggle(), ThresholdTest(50), ElectrodeCheck(CheckOptions())])
def test_a_virtual_output_cannot_test_a_real_electrode(procedure):
    procedure.check_rig(CARD)
    with pytest.raises(BadInputError, match="virtual output"):
        procedure.check_rig(RigInfo(dataclasses.replace(CARD.output, simulated=True), CARD.input))


@pytest.mark.parametrize(
    ("output", "cause"),
    [({"has_common_mode": False}, "cannot carry hum"), ({"scale": VoltScale(5e-4)}, "too large")],
)
def test_hum_that_cannot_be_sent_is_never_cited(output, cause):
    with pytest.raises(BadInputError, match=cause):
        wiggle().check_rig(RigInfo(dataclasses.replace(CARD.output, **output), CARD.input))


def test_a_threshold_test_that_is_cancelled_at_once_leaves_nothing():
    assert SteppedRig(plan(), stop_at_s=5).run(ThresholdTest(50)) == Ending()
    assert not saved_checks()


def test_no_movement_is_claimed_only_as_far_as_the_output_went():
    report = SteppedRig(plan(full_scale_v=1e-4), stop_at_s=16).run(ThresholdTest(50)).result
    cells = [row.cells[1] for row in table_of(report).rows]
    assert cells == ["no movement up to 50 µVrms", "not measured"]


def test_a_result_that_cannot_be_saved_is_still_given(home):
    home.write_text("someone's file")
    ending = SteppedRig(plan(), stop_at_s=6).run(filed(wiggle()))
    assert (ending.result.verdict, "not saved yet" in str(ending.error)) == ("pass", True)
