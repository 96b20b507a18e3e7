"""docs/fitting.md and docs/problem.md: artefacts, a single site, an elbow, and a complaint."""

import re

import numpy as np
import pytest
from scipy import signal

from emgbench.analysis.myotest import Myotest
from emgbench.records.problems import ProblemTest
from emgbench_ui.panels.checks.prosthesis_tab import ProsthesisTab
from tests.journeys.patients import go_to, mark_of, new_patient, open_patient
from tests.journeys.test_fitting import EFFORTS, deliver, hand_of
from tests.rigs.pdf import text_of_pdf
from tests.rigs.records import filed


def printed(user, name):
    user.click("Save or print", file=user.folder / name)
    return " ".join(text_of_pdf(user.folder / name).split())


def sees_sensors(user, pattern, **options):
    def shown():
        return user.find("Each sensor's level").accessibleDescription()

    return user.waits_until(lambda: re.search(pattern, shown()), shown, **options)


def practise_with(user, **knobs):
    open_patient(user)
    go_to(user, "Signals")
    user.click("Advanced")
    for name, value in knobs.items():
        user.type(f"{name}'s strength", value)


@pytest.mark.lasts(20)
def test_an_artefact_lights_its_sensor_is_asked_for_again_and_is_never_a_second_site(user):
    practise_with(user, Flexor="1uV")
    sees_sensors(user, r"Extensor, Site 6: [56]\d µV, ✓ Good contact", hurry=True)
    for artefact in ("Hum", "Heartbeat", "Lifting", "Phone"):
        user.choose("An artefact on the flexor", artefact)
        sees_sensors(user, f"Flexor, Site 3: .*{artefact}", hurry=True)
    go_to(user, "Myotest")
    user.click("Start")
    user.sees("Once more. Flexor: a phone's buzz", hurry=True)
    user.sees("No verdict", hurry=True)
    user.sees("Move phones two metres away")
    assert mark_of(user, "Myotest") == "?"


@pytest.mark.lasts(30)
def test_one_usable_muscle_leads_through_dials_training_and_delivery(user, monkeypatch):
    monkeypatch.setattr(ProsthesisTab, "pace", np.inf)
    practise_with(user, Extensor="1uV")
    user.type("Crosstalk", 1)
    go_to(user, "Myotest")
    user.click("Start")
    user.sees("Use the flexor alone", hurry=True)
    sheet = printed(user, "myotest.pdf")
    assert all(words in sheet for words in ("95 % interval", "Method", "Device", "Signature"))

    user.click("Next: Dials")
    user.sees("Single site. Flexor: Site 3.")
    user.click("Start")
    aim = user.sees(re.compile(r"Turn up to about (\S+)"), hurry=True)[1]
    assert "Extensor" not in user.reads()
    user.type("Flexor electrode Gain dial", aim)
    user.sees("The dial is set", hurry=True)
    assert f"flexor electrode {float(aim):g}" in printed(user, "dials.pdf")

    user.click("Next: Training")
    assert user.reads("Control strategy") == "One muscle, by level"
    user.sees("Flexor: ✓ Good contact", hurry=True)
    user.hold("J")
    user.waits_until(lambda: hand_of(user).closure == 0, "the hand to open", hurry=True)
    user.release("J")
    user.click("Next: Delivery")
    user.sees("with the flexor alone")
    verdict, text = deliver(user)
    assert (verdict, "Received by" in text, f"at {float(aim):g}" in text) == ("PASS", True, True)


@pytest.mark.lasts(20)
def test_above_the_elbow_it_speaks_of_biceps_and_triceps_and_works_an_elbow(user):
    open_patient(user)
    go_to(user, "Sites")
    user.choose("Arrangement", "Along both sides")
    user.type("Distance from the landmark", "5")
    go_to(user, "Signals")
    user.click("Amputation: Above it")
    user.click("Next: Sites")
    assert user.reads("Distance from the landmark") == ""
    user.sees("Their triceps really lies")
    user.type("Distance from the landmark", "14")
    user.type("Distance between sites", "2,5")
    for trial in ("Bend strongly", "Straighten strongly"):
        user.click(trial)
        user.sees("as if", hurry=True)
        user.sees(f"✓  {trial}", hurry=True)
    place = "Biceps, site 2: at the front, on the front line, 16.5 cm below the tip of the shoulder"
    user.sees(place)
    assert "Composite" not in user.reads()
    sheet = printed(user, "sites.pdf")
    assert (place in sheet, "It rests on 1 of the 3 efforts" in sheet) == (True, True)

    user.click("Next: Myotest")
    for strength in ("85uV", "300uV"):
        go_to(user, "Signals")
        if strength == "85uV":
            user.click("Advanced")
        user.type("Flexor's strength", strength)
        go_to(user, "Myotest")
        user.click("Start" if strength == "85uV" else "Again")
        user.sees("Tense the biceps, as if bending the elbow", hurry=True)
        user.sees("Two-site", hurry=True)
    go_to(user, "Overview")
    user.sees("the biceps is stronger")

    go_to(user, "Training")
    user.click("Calibrate")
    user.sees("Tense the triceps", hurry=True)
    user.sees("Calibrated", hurry=True)
    user.waits(1, hurry=True)
    user.hold("J")
    user.waits_until(lambda: hand_of(user).closure == 1, "the elbow to bend", hurry=True)
    user.release("J")
    assert (user.find("Your hand").is_elbow, user.can_click("Egg game")) == (True, False)

    go_to(user, "Signals")
    user.click("Amputation: Below the elbow")
    go_to(user, "Sites")
    user.sees(place)  # Nobody has measured from the elbow.


@pytest.mark.lasts(30)
def test_a_complaint_gets_its_cause_and_the_next_visit_is_compared_with_it(user):
    open_patient(user)
    go_to(user, "Problem")
    user.choose("Complaint", "It is worse in some positions")
    user.click("Start")
    user.sees("Hold the arm overhead", hurry=True, within_s=60)
    user.sees("A muscle works to hold the arm up  (simulated)", hurry=True, within_s=90)
    user.sees("Change the site")
    assert mark_of(user, "Problem") == "✕"
    user.choose("Simulate", "All is well")
    user.click("Again")
    user.sees("Nothing was found wrong", hurry=True, within_s=90)
    sheet = printed(user, "problem.pdf")
    assert "against 0 and 0 now. Found then: A muscle works to hold the arm up" in sheet
    assert [test.is_complete for test in filed(None, ProblemTest)] == [True, True]


class Arm:
    """Two muscles under a Cyton's first two channels."""

    def __init__(self):
        white = np.random.default_rng(0).standard_normal((60_000, 8))
        noise = signal.sosfilt(signal.butter(4, [30, 100], "band", fs=250, output="sos"), white, 0)
        self._noise, self.efforts = noise / noise.std(), (0, 0)

    def __call__(self, times_s):
        levels_v = np.full(8, 3e-6)
        levels_v[:2] += 100e-6 * np.array(self.efforts)
        hum_v = 150e-6 * np.sin(2 * np.pi * 50 * times_s)[:, np.newaxis]
        return (
            levels_v * self._noise.take(np.rint(250 * times_s).astype(int), 0, mode="wrap") + hum_v
        )


@pytest.mark.real_time
@pytest.mark.lasts(55)
def test_a_cyton_that_hums_and_loses_packets_gives_a_myotest_in_microvolts(
    plug_in_cyton, start_user
):
    arm = Arm()
    cyton, user = plug_in_cyton(arm, lost_share=0.1), start_user()
    new_patient(user, "P-1")
    go_to(user, "Signals")
    user.choose("Sensors", "OpenBCI Cyton on another port", answer=cyton.port)
    user.sees("8 channels at 250 Hz")
    user.click("Signals: Live")
    arm.efforts = (1, 0)
    sees_sensors(user, r"Extensor, Input 1: (9\d|1[01]\d) µV")
    go_to(user, "Myotest")
    user.click("Start")

    def is_done():
        screen = user.reads()
        arm.efforts = next((each for prompt, each in EFFORTS.items() if prompt in screen), (0, 0))
        return "Two-site" in screen

    user.waits_until(is_done, "the verdict", within_s=90, every_s=0.1)
    (myotest,) = filed("P-1", Myotest)
    levels_v = myotest.flexor.rest_v_rms, myotest.flexor.active_v_rms
    assert levels_v == pytest.approx((3e-6, 103e-6), rel=0.2)
    assert ({"hum", "lost"} <= set(myotest.artefacts), "Cyton" in myotest.device) == (True, True)
