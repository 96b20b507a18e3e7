"""docs/prosthesis.md, and the test by eye."""

import dataclasses
import math
import re

import numpy as np
import pytest

from emgbench_ui.panels.checks.prosthesis_tab import ProsthesisTab
from tests.journeys.patients import go_to, mark_of, open_patient
from tests.journeys.reports import outcome, saved_report, verdict_of
from tests.journeys.workplace import on
from tests.rigs import prostheses
from tests.rigs.earlier_release import leave
from tests.rigs.pdf import text_of_pdf
from tests.rigs.records import saved_checks
from tests.rigs.workbench import CUSHION_S

BY_CURRENT, BY_SOUND = (
    dataclasses.replace(
        prostheses.random_design(np.random.default_rng(0), sensor),
        gains=(15_000, 12_000), on_v=0.5, smoothing_s=0.04, dead_s=0.04, least_speed=0.15,
        travels_s=(0.5, 0.55), switch_window_s=None, whine_hz=5000, talk=0.0,
    )
    for sensor in ("current", "sound")
)  # fmt: skip


def open_test(workplace, test, arm):
    user = workplace.sit_down(arm=arm, single_ended=workplace.rig == "cheap")
    user.click("Page: Check")
    user.click(f"Test: {test}")
    return user


@on(virtual=6)
def test_a_simulated_fault_is_named_and_printed(workplace, monkeypatch):
    monkeypatch.setattr(ProsthesisTab, "pace", math.inf)
    user = open_test(workplace, "Prosthesis", None)
    user.click("Its current")
    user.choose("Simulate", "Stops working")
    assert verdict_of(outcome(user, "Test the prosthesis")) == ("fail", ["stops-working"])
    user.click("Save report", file=user.folder / "delivery.html")
    assert "Stops working" in (user.folder / "delivery.html").read_text("utf-8")


@on(virtual=6)
def test_an_arm_that_is_said_to_have_two_electrodes_fails_if_one_is_silent(workplace, monkeypatch):
    monkeypatch.setattr(ProsthesisTab, "pace", math.inf)
    user = open_test(workplace, "Prosthesis", None)
    user.click("Its current")
    user.choose("Control", "One electrode, by rate")
    user.click("Two")
    assert verdict_of(outcome(user, "Test the prosthesis")) == ("fail", ["no-movement"])


@on(virtual=8, thorough=["virtual"])
def test_a_wrist_is_found_and_an_arm_is_not_delivered_without_levels(workplace, monkeypatch):
    monkeypatch.setattr(ProsthesisTab, "pace", math.inf)
    user = workplace.sit_down()
    open_patient(user)
    go_to(user, "Delivery")
    user.choose("Control", "Four-channel")
    user.click("Test the prosthesis")
    user.sees("The arm works; not compared with the patient", within_s=60)
    user.sees("a fast one turns the wrist")
    user.click("Save or print", file=user.folder / "delivery.pdf")
    text = text_of_pdf(user.folder / "delivery.pdf")
    assert ("Wrist 2 delay" in text, "Received by" in text) == (True, False)
    assert mark_of(user, "Delivery") == "?"


@on(cheap=85, cards=110, board=75, thorough=["cheap", "cards", "board"])
def test_a_finished_arm_is_measured_truly_and_gets_its_delivery_sheet(workplace):
    arm = BY_SOUND if workplace.rig == "cards" else BY_CURRENT
    user = open_test(workplace, "Prosthesis", arm)
    user.click(f"Its {arm.sensor}")
    late_ms = 1000 * CUSHION_S * (workplace.rig == "cards")
    if late_ms:  # The rig's own cushion looks like a delay of the hand's.
        user.click("Advanced")
        user.type("Delay up to", "600")
    user.type("Serial number", "H-1")
    report = outcome(user, "Test the prosthesis", 300)
    assert verdict_of(report) == ("pass", [])
    for way, name in enumerate(("open", "close")):
        (threshold_v, delay_ms, travel_s), found = arm.truth(way), report[name]
        assert found["threshold_v_rms"] == pytest.approx(threshold_v, rel=0.2)
        assert found["travel_s"] == pytest.approx(travel_s, rel=0.15)
        assert found["delay_ms"] == pytest.approx(delay_ms + late_ms, abs=120)
    user.click("Save report", file=user.folder / "delivery.pdf")
    assert all(words in text_of_pdf(user.folder / "delivery.pdf") for words in ("H-1", "Received"))


@on(board=100, thorough=["board"])
def test_a_patients_arm_is_held_to_their_myotest_and_filed_under_them(workplace, home):
    leave(home, "patient", "P-1", name="A name")
    leave(home, "myotest", "P-1")
    user = workplace.sit_down(arm=dataclasses.replace(BY_CURRENT, gains=(30_000, 24_000)))
    open_patient(user, "P-1")
    go_to(user, "Delivery")
    user.click("Its current")
    user.click("Test the prosthesis")
    go_to(user, "Overview")
    user.sees("PASS", under="Visits", within_s=300)
    go_to(user, "Delivery")
    user.type("Serial number", "H-1")
    user.click("Apply details")
    user.click("Save or print", file=user.folder / "delivery.pdf")
    text = text_of_pdf(user.folder / "delivery.pdf")
    wanted = ("P-1, A name", "Left, below the elbow", "H-1", "holds 83 µV", "Received by")
    assert ([words for words in wanted if words not in text], saved_checks()) == ([], [])


@on(virtual=8)
def test_the_space_bar_marks_the_level_at_which_the_simulated_hand_moves(workplace):
    user = workplace.sit_down()
    user.click("Advanced")
    user.type("ON", "100 mV")
    user.click("Page: Check")
    user.click("Test: By eye")
    user.click("Find the thresholds")
    user.sees("Vrms")
    user.sees("MOVES")
    user.press("Space")
    user.click("Stop")
    report = saved_report(user)
    assert report["thresholds"][0]["v_rms"] == pytest.approx(0.1 / (20_150 * 0.77), rel=0.2)
    assert report["verdict"] == "inconclusive"


def motor_runs(user, arm):
    """The user's eyes on the hand: the rig's sensor, which this test does not itself read."""
    ring = user.window.instrument.monitor.inputs_v
    sensed = ring.read(ring.written - 200)[0][:, 0]
    if arm.sensor == "sound":
        return sensed.std() > 4 * arm.hiss
    return sensed.mean() * 3.2 / 5 > 1.2 * arm.idle_a + 0.05 * arm.run_a


@on(cheap=16, cards=16, board=16, thorough=["cheap", "cards", "board"])
def test_the_level_that_opens_a_real_hand_is_found_by_eye(workplace):
    arm = BY_SOUND if workplace.rig == "cards" else BY_CURRENT
    arm = dataclasses.replace(arm, start=0.5, travels_s=(3, 3), least_speed=0.5, whine_hz=900)
    user = open_test(workplace, "By eye", arm)
    user.click("Find the thresholds")
    user.sees(re.compile(r"(?m)^[\d.]+ µVrms$"))
    # The level doubles in 2.5 s, so a watcher who looks twice a second would read it high.
    user.waits_until(lambda: motor_runs(user, arm), "the hand to move", within_s=30, every_s=0.05)
    user.press("Space")
    user.click("Stop")
    found = saved_report(user)["thresholds"][0]
    assert (found["movement"], found["v_rms"]) == ("Open", pytest.approx(arm.truth(0)[0], rel=0.25))
