"""The problem test, on wearers who were written apart from it."""

import numpy as np
import pytest
from msgspec.structs import replace

from emgbench.fitting.problem.assessment import ProblemAssessment
from emgbench.fitting.problem.comparison import History, compare
from emgbench.fitting.tasks import BOTH, Movement
from emgbench.records.problems import Complaint, Condition
from emgbench.reports.problem_sheet import problem_sheet, verdict_of
from emgbench.simulation.patient import Physiology, PracticePatient
from emgbench.simulation.troubles import Trouble, TroubledSocket
from tests.benchmarks.complaints import first_cause
from tests.rigs.person import Person
from tests.rigs.wearers import CAUSES, Wearer
from tests.rigs.worn import Worn, examine, examine_real


@pytest.mark.parametrize(
    ("form", "seed"),
    [
        ("envelope", 0),
        pytest.param("envelope", 3, marks=pytest.mark.thorough),
        pytest.param("raw", 2, marks=pytest.mark.thorough),
    ],
)
@pytest.mark.parametrize("cause", [None, *CAUSES])
def test_the_right_cause_comes_first_and_none_is_blamed_where_all_is_well(cause, form, seed):
    test = examine(Wearer(seed, cause), form)
    assert (first_cause(test), test.is_complete) == (cause, True)


@pytest.mark.parametrize("person", [1, 2])
def test_real_intact_arms_that_work_both_muscles_to_grip_are_not_called_lifting(recordings, person):
    test, _ = examine_real(recordings.with_name("gestures"), person)
    assert [each.cause for each in test.findings] == ["co-contraction"]
    assert "taken as 25%" in " ".join(test.remarks)


@pytest.mark.parametrize(
    ("size_v", "resting", "cause"),
    [(0.4, 0.02, "weak"), (0.004, 0.02, "unheard"), (0.004, 20, "unheard")],
)
def test_a_dial_is_to_be_turned_up_only_where_that_can_work(size_v, resting, cause):
    person = Person(size_v, resting)
    test = ProblemAssessment(person, {Movement.EXTEND: 0}, Complaint.IGNORES, (0.5, 0.5), gain=1)
    test.start()
    while not test.step(0.5):
        pass
    assert [each.cause for each in test.result().findings] == [cause]


def practise(trouble, muscles=BOTH, turned_by=0.0, **physiology):
    patient = PracticePatient()
    patient.physiology, patient.socket = (
        Physiology(**physiology),
        TroubledSocket(trouble, muscles[0]),
    )
    patient.fit_dials()
    patient.turn_dial(muscles[0], patient.dials[muscles[0]] + turned_by)
    sensors = {muscle: patient.usual_sensors[muscle] for muscle in muscles}
    test = ProblemAssessment(patient, sensors, Complaint.OPENS, (0.5, 0.5), high_v=1.5)
    test.start()
    while test.is_running:
        test.step(0.5)
    return test.result()


@pytest.mark.parametrize("trouble", Trouble)
def test_the_practice_patient_can_have_each_trouble(trouble):
    cause = None if trouble == Trouble.NONE else trouble.name.lower().replace("_", "-")
    assert first_cause(practise(trouble)) == cause


def test_co_contraction_and_a_single_site_are_diagnosed_too():
    assert first_cause(practise(Trouble.NONE, co_contraction_percent=50)) == "co-contraction"
    single = practise(Trouble.POSTURE, (Movement.FLEX,))
    assert (first_cause(single), {tally.muscle for tally in single.tallies}) == ("posture", {1})


@pytest.mark.parametrize(("turned_by", "cause"), [(0.0, None), (-1.3, "weak")])
def test_a_single_site_must_reach_high_to_work_the_arm_both_ways(turned_by, cause):
    test = practise(Trouble.NONE, (Movement.EXTEND,), turned_by)
    assert (first_cause(test), test.is_all_clear) == (cause, not cause)
    assert min(tally.held for tally in test.tallies) > 0.5


@pytest.mark.parametrize("on_v", [0.5, None])
def test_the_patient_is_not_blamed_for_swapped_leads(on_v):
    sensors = dict(zip(BOTH, (1, 0), strict=True))
    test = ProblemAssessment(
        Worn(Wearer(1, None), "envelope"), sensors, Complaint.OPENS, [on_v] * 2
    )
    test.start()
    while test.is_running:
        test.step(0.5)
    assert [each.cause for each in test.result().findings] == ["swapped"]


class OutOfRangeOverhead(Worn):
    def read(self, seconds):
        signals = super().read(seconds)
        if self._asked.get("pose") == "overhead" and any(self._asked["move"]):
            signals.envelope[:] = np.nan
        return signals


def test_a_position_that_gaps_hide_is_asked_for_again_and_is_no_all_clear():
    wearer, sensors = Wearer(0, None), dict(zip(BOTH, (0, 1), strict=True))
    source, repeated = OutOfRangeOverhead(wearer, "envelope"), set()
    assessment = ProblemAssessment(source, sensors, Complaint.IGNORES, (wearer.on_v,) * 2)
    assessment.start()
    while assessment.is_running:
        repeated |= {assessment.routine.again}
        assessment.step(0.5)
    test = assessment.result()
    assert (0, "lost") in repeated
    assert verdict_of(test) == ("Part of the test could not be measured", "warning")
    assert ("this: overhead" in test.remarks[0], "did not" in str(test.remarks)) == (True, False)


def stopped_after(condition, wearer):
    sensors = dict(zip(BOTH, (0, 1), strict=True))
    test = ProblemAssessment(
        Worn(wearer, "envelope"), sensors, Complaint.AFTERNOON, (wearer.on_v,) * 2
    )
    test.start()
    while list(Condition).index(test.condition) <= list(Condition).index(condition):
        test.step(0.5)
    return test.result()


def test_a_test_that_is_cut_short_says_only_what_it_knows():
    early = stopped_after(Condition.LOADED, Wearer(0, "sweat"))
    assert (verdict_of(early)[0], "did not show" in str(early.remarks)) == (
        "The test was not finished",
        False,
    )
    assert first_cause(stopped_after(Condition.TIRED, Wearer(0, "sweat"))) == "fatigue-or-sweat"


def test_it_is_compared_with_earlier_visits_and_printed():
    before = replace(examine(Wearer(1, "posture"), "envelope"), date="2026-03-02T10:00:00")
    now = examine(Wearer(1, None), "envelope")
    html = problem_sheet(replace(now, comparison=tuple(compare(now, History((before,)))))).html()
    for words in (
        f"On 2026-03-02 10:00, the same conditions gave {before.unmeant} unmeant",
        "against 0 and 0 now",
        "Found then: A muscle works to hold the arm up", "The flexor holds",
        "Nothing was found wrong",
    ):  # fmt: skip
        assert words in html


def test_a_comparison_with_a_single_site_says_whose_movements_it_counts():
    before = examine(Wearer(1, "posture"), "envelope")
    alone = replace(before, tallies=tuple(t for t in before.tallies if t.muscle), on=before.on[:1])
    assert "counts only the flexor" in " ".join(compare(alone, History((before,))))


@pytest.mark.parametrize(
    "trouble", [pytest.param(Trouble.NONE, marks=pytest.mark.thorough), Trouble.POSTURE]
)
def test_a_silent_muscle_under_a_dial_at_its_top_is_named_and_is_no_share_of_anything(trouble):
    test = practise(trouble, extensor_v_rms=1e-6)
    assert [each.cause for each in test.findings] == ["unheard"]
