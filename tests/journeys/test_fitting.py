"""docs/fitting.md, docs/sites.md and docs/patient.md."""

import dataclasses
import math
import re

import pytest

from emgbench.analysis.myotest import MYOTESTS
from emgbench.checks.report import CHECKS
from emgbench_ui.panels.checks.prosthesis_tab import ProsthesisTab
from tests.journeys.reports import VERDICT, outcome
from tests.journeys.workplace import on, wait_for_devices
from tests.rigs.pdf import text_of_pdf

REST_V, FIRM_V = 2e-6, 220e-6
EFFORTS = {
    "Flex, as if": (0, 1),
    "Extend, as if": (1, 0),
    "Tense the open": (1, 0),
    "Tense the close": (0, 1),
    "Tense the muscle": (1, 0),
    "Bend the wrist in": (0, 1),
    "Bend the wrist back": (1, 0),
}
"""Of the extensor on input 1 and the flexor on input 2, by the words that ask for them."""


def new_patient(user, identifier, name=""):
    user.click("Page: Fitting")
    user.click("New patient")
    user.type("Identifier", identifier)
    user.type("Name", name)
    user.click("Save")


def go_to(user, step):
    user.click(f"Step of the fitting: {step}")


def hand_of(user):
    return user.find("Your hand").pose


def tense(workplace, efforts):
    muscles_v_rms = tuple(REST_V + FIRM_V * effort for effort in efforts)
    if muscles_v_rms != workplace.bench.parts.muscles_v_rms:
        workplace.bench.change(muscles_v_rms=muscles_v_rms)


def obey_until(user, workplace, words):
    """The patient does as the screen says."""

    def is_said():
        screen = user.reads()
        tense(workplace, next((e for prompt, e in EFFORTS.items() if prompt in screen), (0, 0)))
        return words in screen

    user.waits_until(is_said, f"'{words}'", within_s=60, every_s=0.1)
    tense(workplace, (0, 0))


def go_live(user, workplace):
    user.click("Signals: Live")
    user.sees("isolated or battery-powered")
    form = "Raw EMG" if workplace.electrode.raw else "Envelope"
    assert user.find(f"The sensor gives: {form}").isChecked()


def with_a_patient(workplace, **changes):
    user = workplace.sit_down(muscles_v_rms=(REST_V, REST_V), **changes)
    new_patient(user, "P-1")
    return user


@on(virtual=15)
def test_a_simulated_fitting_ends_in_two_sheets_and_is_moved_and_deleted(workplace, monkeypatch):
    monkeypatch.setattr(ProsthesisTab, "pace", math.inf)
    user = workplace.sit_down()
    new_patient(user, "P-1", "<i>A name</i>")
    user.click("Start")
    user.sees("Two-site", hurry=True)
    (myotest,) = MYOTESTS.load_all()[0].values()
    assert myotest.flexor.active_v_rms == pytest.approx(85e-6, rel=0.1)

    user.click("Next: sites")
    user.click("Start")
    user.sees("Flexor at site 3, extensor at site 6", hurry=True)
    user.waits_until(lambda: user.can_click("Start"), "the last trial", hurry=True)

    go_to(user, "Dials")
    user.click("Start")
    user.sees("Turn up", hurry=True)
    user.type("Opening electrode Gain dial", "5.9")
    user.type("Closing electrode Gain dial", "5.3")
    user.sees("The result is kept", hurry=True)
    assert user.reads().count("✓ Good") == 2

    go_to(user, "Prosthesis")
    user.type("Serial number", "H-7")
    for _ in range(2):
        assert outcome(user, "Test the prosthesis")["verdict"] == "pass"
    assert user.find("Measurements").table.headings[-1].startswith("On 20")
    user.click("Save report", file=user.folder / "delivery.pdf")
    go_to(user, "Patient file")
    user.click("Fitting sheet", file=user.folder / "fitting.pdf")
    for name, words in [("delivery", "Received by"), ("fitting", "P-1, <i>A name</i>")]:
        text = text_of_pdf(user.folder / f"{name}.pdf")
        assert (text.count("\f"), words in text, "this patient holds" in text) == (1, True, True)

    visits = user.reads("Visits")
    user.click("Export", file=user.folder / "moved.zip")
    user.click("Delete")
    user.click("Delete")
    assert (CHECKS.load_all()[0], MYOTESTS.load_all()[0]) == ({}, {})
    go_to(user, "Prosthesis")
    assert not VERDICT.search(user.reads())
    go_to(user, "Patient file")
    user.click("Import", file=user.folder / "moved.zip")
    assert sorted(user.reads("Visits").splitlines()) == sorted(visits.splitlines())
    user.click_row("Visits", "Myotest", twice=True)
    user.sees("Two-site")


@on(cards=55, board=55, thorough=["board"])
def test_a_live_patients_myotest_sites_and_recording_go_into_their_file(workplace):
    user = with_a_patient(workplace)
    go_live(user, workplace)
    user.type("Sensor gain", round(workplace.electrode.truth()[0]))
    user.click("REC")
    user.click("Start")
    obey_until(user, workplace, "Two-site")
    user.click("REC")
    (myotest,) = MYOTESTS.load_all()[0].values()
    # The electrode's band takes some of the muscle's 30 to 400 Hz.
    assert 0.7 * FIRM_V < myotest.flexor.active_v_rms < 1.1 * FIRM_V

    user.click("Next: sites")
    go_live(user, workplace)
    user.sees("2 sites")
    for trial in ("Rest", "Flex strongly", "Extend strongly"):
        user.click(trial)
        obey_until(user, workplace, f"✓  {trial}")
    user.sees("Flexor at site 2, extensor at site 1")
    assert not re.search("dead|clipped|hum", user.reads())
    user.click("Save or print", file=user.folder / "sites.pdf")
    assert "extensor at site 1" in text_of_pdf(user.folder / "sites.pdf")

    go_to(user, "Patient file")
    for kind in ("Myotest", "Recording", "Site"):
        user.sees(kind, under="Visits")
    user.click("Fitting sheet", file=user.folder / "fitting.pdf")
    assert "Two-site" in text_of_pdf(user.folder / "fitting.pdf")


@on(cards=30, thorough=["cards"])
def test_an_input_of_unknown_volts_gives_a_myotest_in_ratios(workplace):
    user = with_a_patient(workplace)
    go_live(user, workplace)
    user.type("Sensor gain", 800)
    user.menu("Devices", "Device settings")
    user.type("Peak at the input for full scale", "")
    user.click("Apply")
    wait_for_devices(user)
    user.click("Start")
    obey_until(user, workplace, "The input's volts are not known")
    (myotest,) = MYOTESTS.load_all()[0].values()
    assert (myotest.control, myotest.levels) == ("two-site", None)
    assert "Sensor gain" not in user.reads()


@on(board=30, thorough=["board"])
def test_a_dial_that_is_too_low_is_turned_up_until_it_is_good(workplace):
    good = workplace.electrode
    user = with_a_patient(workplace, electrodes=(good, dataclasses.replace(good, gain=4000)))
    go_to(user, "Dials")
    go_live(user, workplace)
    user.click("Start")
    obey_until(user, workplace, "Turn up")
    assert user.reads().count("✓ Good") == 1
    workplace.bench.change(electrodes=(good, good))
    obey_until(user, workplace, "The result is kept")
    assert user.reads().count("✓ Good") == 2


@on(cheap=20, cards=25, board=25, thorough=["cheap", "cards", "board"])
def test_a_live_patient_is_calibrated_and_works_the_hand(workplace):
    user = with_a_patient(workplace)
    if workplace.channels == 1:
        go_live(user, workplace)
        user.expects("Two sensors are needed")
        user.click("Start")
        user.sees("Two sensors are needed")
    go_to(user, "Practice")
    user.choose("Demonstration", "Swapped cables")
    user.waits_until(lambda: hand_of(user).closure > 0.6, "the demonstration")
    go_live(user, workplace)
    if workplace.channels == 1:
        user.choose("Control strategy", "One muscle, by level")
    user.sees("Press Calibrate to begin.")
    user.click("Calibrate")
    obey_until(user, workplace, "Calibrated")
    user.waits(1.5)  # The hand must sit out the end of the last effort.
    assert hand_of(user).closure == 0.5
    tense(workplace, (0, 0.8) if workplace.channels == 2 else (0.4, 0))
    user.waits_until(lambda: hand_of(user).grip == 1, "the hand to close")
    tense(workplace, (0, 0))
    user.waits(1)
    tense(workplace, (1, 0))
    user.waits_until(lambda: hand_of(user).closure == 0, "the hand to open")


def test_a_demonstration_is_given_by_keys_and_by_itself_on_the_full_screen(user):
    user.click("Page: Patient")
    for key, is_there in [("J", lambda pose: pose.grip == 1), ("F", lambda pose: not pose.closure)]:
        user.hold(key)
        user.waits_until(lambda t=is_there: t(hand_of(user)), f"the hand to obey {key}", hurry=True)
        user.release(key)
    user.choose("Demonstration", "Mains hum")
    user.click("Full screen")
    user.sees("the hand closes by itself")
    user.waits_until(lambda: hand_of(user).grip == 1, "the hum to close it", hurry=True)
    assert (user.window.isFullScreen(), user.can_click("Calibrate")) == (True, False)
    user.press("Esc")
    assert (user.window.isFullScreen(), user.can_click("Page: Bench")) == (False, True)


@pytest.mark.lasts(8)
def test_each_exercise_is_played_to_its_end_and_the_scores_are_kept(user):
    new_patient(user, "P-1")
    go_to(user, "Practice")
    user.click("Calibrate")
    user.sees("Calibrated", hurry=True)
    user.click("Targets")
    user.sees(re.compile(r"You reached \d of 6"), within_s=60, hurry=True)
    user.click("Follow a hand")
    user.sees("You scored", within_s=60, hurry=True)
    user.click("Egg game")
    for key, words in [("F", "Close gently"), ("J", "It cracked")]:
        user.hold(key)
        user.sees(words, hurry=True)
        user.release(key)
    user.restarts()
    user.click("Page: Patient")
    user.choose("Patient", "P-1")
    assert len(user.reads("Scores").splitlines()) == 2
