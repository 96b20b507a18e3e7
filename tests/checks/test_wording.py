"""A report is stored as codes and figures, and comes back in the same words."""

import functools
import json
import re

import pytest

from emgbench.analysis.levels import read_patient
from emgbench.checks.capture import ModelRig, VirtualRig
from emgbench.checks.electrode.check import CheckOptions, check_electrode
from emgbench.checks.electrode.references import reference_from_profile, reference_from_report
from emgbench.checks.electrode.socket import check_socket
from emgbench.checks.prosthesis.figures import SensorKind
from emgbench.checks.prosthesis.sequence import ProsthesisOptions, check_prosthesis
from emgbench.checks.report import CHECK
from emgbench.checks.results import Result
from emgbench.checks.wording import wiggle
from emgbench.checks.wording.results import TITLES
from emgbench.procedures.prosthesis import VirtualProsthesis
from emgbench.profiles.library import load_profile
from emgbench.simulation.faults import Fault
from tests.procedures.test_watching import find, watched

PROFILE = load_profile("clinical-50")
WEAK = {"rest_v_rms": 2e-6, "active_v_rms": 8e-6}
STRONG = {"rest_v_rms": 2e-6, "active_v_rms": 300e-6}
# Device names, the profile's own text, units, and fixed JSON values that contain a space.
NOT_PROSE = {
    "Simulated electrode", "Simulated prosthesis", ModelRig.info.input.name, PROFILE.source,
    PROFILE.name, "side effect", "false activation", "on its scale", "Vrms",
}  # fmt: skip


def electrode(*faults, check=check_electrode, reference=None):
    options = CheckOptions(reference or reference_from_profile(PROFILE, 50))
    return check(VirtualRig(PROFILE, 50, faults), options)


def against_a_failed_check():
    reference = reference_from_report(electrode(Fault.OFFSET), "It")
    return electrode(Fault.SLOW_RESPONSE, reference=reference)


@functools.cache
def prosthesis(*faults, simulated=False):
    flexor = WEAK if simulated else STRONG
    patient = read_patient({"flexor": flexor, "extensor": STRONG, "simulated": simulated})
    rig = VirtualProsthesis(SensorKind.CURRENT, 50, faults)
    return check_prosthesis(rig, ProsthesisOptions(patient=patient))


def texts_in(node):
    if isinstance(node, dict):
        return texts_in(list(node.values()))
    if isinstance(node, list):
        return {text for each in node for text in texts_in(each)}
    return {node} if isinstance(node, str) else set()


REPORTS = {
    "electrode": (electrode, "pass"),
    "open contact": (lambda: electrode(Fault.OPEN_CONTACT), "fail"),
    "dead electrode": (lambda: electrode(Fault.NO_OUTPUT), "fail"),
    "against a failed check": (against_a_failed_check, "fail"),
    "socket": (lambda: electrode(check=check_socket), "pass"),
    "faulty socket": (lambda: electrode(Fault.SWAPPED, Fault.NOISY, check=check_socket), "fail"),
    "prosthesis": (prosthesis, "pass"),
    "weak patient": (lambda: prosthesis(simulated=True), "fail"),
    "dead prosthesis": (lambda: prosthesis(Fault.NO_MOVEMENT), "fail"),
    "wiggle": (lambda: watched({}), "pass"),
    "wiggle with a break": (lambda: watched({(5, 5.3): 0.1}), "fail"),
    "wiggle in silence": (lambda: watched({(7, 8): 0.7, (9, 10): 0.7}, is_driven=False), "fail"),
    "unanswered wiggle": (lambda: watched({(0, 20): 0.0}), "inconclusive"),
    "thresholds": (lambda: find([24e-6, 110e-6]), "pass"),
    "no threshold": (lambda: find([1.0, 50e-6]), "inconclusive"),
}


@pytest.mark.parametrize(("make", "verdict"), REPORTS.values(), ids=REPORTS)
def test_a_stored_report_holds_no_prose_and_comes_back_equal(make, verdict):
    report = make()
    stored = CHECK.encode(report)
    assert report.verdict == verdict
    # A space after a word, or a capitalised word, marks prose: no code, key or date has one.
    prose = {
        text for text in texts_in(json.loads(stored)) if re.search("[a-z] |[A-Z][a-z]{2}", text)
    }
    assert prose - NOT_PROSE == set()
    again = CHECK.decode(stored, "It")
    assert (again, json.loads(CHECK.encode(again))) == (report, json.loads(stored))
    assert b'"figures"' not in json.dumps(report.to_dict()).encode()


def test_a_report_says_when_the_patients_levels_are_simulated():
    assert any("levels are simulated" in limit for limit in prosthesis(simulated=True).limits)
    assert not any("simulated" in limit for limit in prosthesis().limits)


@pytest.mark.parametrize("reference", [None, 2.0])
@pytest.mark.parametrize("unit", ["Vrms", "dB", "ms", ""])
@pytest.mark.parametrize(("low", "high"), [(1.5, 3.0), (1.5, None), (None, 0.01), (None, 0)])
def test_evidence_quotes_the_figure_and_the_limit_as_the_table_does(low, high, unit, reference):
    result = Result("gain", TITLES["gain"](), unit, 0.0234, "≤", low, high, reference)
    usual = f"; the reference gave {result.reference_text}" if reference else ""
    limit = f"The limit is {result.limit_text}{usual}."
    assert result.evidence == f"Gain: {result.value_text}. {limit}"


def test_a_wiggles_signal_is_stored_in_volts():
    signal = wiggle.TONE_AND_HUM(tone_vpp=600e-6, hum_vpp=2e-3)
    assert (signal, signal.figures["hum_vpp"]) == ("Tone 600 µVpp, hum 2 mVpp", 2e-3)
