"""A motor can draw current without moving the hand, and move it without being asked."""

from dataclasses import replace
from types import SimpleNamespace

import pytest

import emgbench
from tests.benchmarks.prosthesis import examined
from tests.checks.test_prosthesis import patient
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


@pytest.mark.parametrize("fires_per_on", [4.0, 1.8], ids=["fast", "slow"])
def test_a_motor_that_is_heard_now_and_then_leaves_it_to_the_eye(fires_per_on):
    design = replace(HEARD, travels_s=(1.0, 1.0), fires_every_s=7.0, fires_per_on=fires_per_on)
    report, _ = examined(design)
    assert report["verdict"] == "inconclusive"
    assert "like the motor's" in report["limits"][0]


@pytest.mark.parametrize("share", [0.02, 0.07])
def test_a_controller_that_stays_awake_is_no_motor(share):
    report, _ = measured_truly(replace(HAND, awake_a=share * HAND.run_a))
    assert report["prosthesis"]["returns_to_neutral"] is False


def test_a_pass_says_whether_the_hand_was_watched_in_silence():
    quiet, talk = (examined(replace(HEARD, talk=share))[0] for share in (0.0, 0.3))
    assert (quiet["verdict"], talk["verdict"]) == ("pass", "pass")
    assert "Watch the hand lie still" in " ".join(talk["limits"])
    assert examined(HAND)[0]["limits"] == []


@pytest.mark.parametrize(("share", "warns"), [(0.8, True), (0.5, False)])
def test_a_rest_just_under_the_threshold_passes_with_a_warning(share, warns):
    levels = patient(200e-6, rest_v=share * HAND.threshold_v(0))
    report, _ = examined(HAND, patient=levels)
    said = " ".join(report["prosthesis"]["sentences"])
    assert (report["verdict"], "may twitch" in said) == ("pass", warns)


def test_an_amplifier_that_falls_from_mid_rail_is_no_motor_at_rest():
    hand = replace(HAND, start=1.0, latches=False)(4000)
    v_per_a = 1.8 / (HAND.run_a * max(HAND.stall, 1 + HAND.inrush))
    wired = SimpleNamespace(process=lambda plus, minus: 2.5 - v_per_a * hand.process(plus, minus))
    report = emgbench.check_prosthesis(lambda _: wired).to_dict()
    assert (report["verdict"], report["open"]["travel_s"]) == ("pass", pytest.approx(0.6, rel=0.15))


@pytest.mark.parametrize("dies_s", [50, 70])
def test_the_echo_of_a_twitch_is_no_sign_of_a_live_battery(dies_s):
    report, _ = examined(replace(HEARD, echo_s=0.5, dies_s=dies_s, twitches_s=0.085))
    assert report["faults"] == ["stops-working"]


def test_a_brief_twitch_that_is_heard_again_and_again_gets_no_pass():
    design = replace(HEARD, travels_s=(1.0, 1.0), fires_every_s=9.0, fires_for_s=0.25)
    report, _ = examined(design)
    assert (report["verdict"], "like the motor's" in report["limits"][0]) == ("inconclusive", True)
