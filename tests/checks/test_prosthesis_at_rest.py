"""A motor can draw current without moving the hand, and move it without being asked."""

from dataclasses import replace

import pytest

from tests.benchmarks.prosthesis import examined
from tests.checks.test_prosthesis_controls import HAND, measured_truly

HEARD = replace(HAND, sensor="sound", echo_s=0.3)
BOTH = pytest.mark.parametrize("hand", [HAND, HEARD], ids=["current", "sound"])


@BOTH
@pytest.mark.parametrize("latches", [False, pytest.param(True, marks=pytest.mark.thorough)])
@pytest.mark.parametrize("control", ["two-site", "four-channel"])
def test_a_jammed_hand_gets_no_pass_and_no_figure(hand, control, latches):
    jammed = replace(hand, travels_s=(1e-6, 1e-6), cuts_after_s=0.45, stall_hum=0.5)
    report, _ = examined(replace(jammed, control=control, latches=latches))
    assert (report["verdict"] == "pass", report["results"]) == (False, [])


@pytest.mark.parametrize("every_s", [6.0, 10.0])
def test_a_motor_that_starts_now_and_then_moves_at_rest(every_s):
    assert examined(replace(HAND, fires_every_s=every_s))[0]["faults"] == ["moves-at-rest"]


def test_a_motor_that_is_heard_now_and_then_leaves_it_to_the_eye():
    report, _ = examined(replace(HEARD, travels_s=(1.0, 1.0), fires_every_s=7.0))
    assert report["verdict"] == "inconclusive"
    assert "like the motor's" in report["limits"][0]


@pytest.mark.parametrize("share", [0.02, 0.07])
def test_a_controller_that_stays_awake_is_no_motor(share):
    report, _ = measured_truly(replace(HAND, awake_a=share * HAND.run_a))
    assert report["prosthesis"]["returns_to_neutral"] is False
