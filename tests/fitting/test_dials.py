import pytest

from emgbench.analysis.artefacts.kinds import ArtefactKind
from emgbench.errors import BadInputError
from emgbench.fitting.dials import DialAssessment, Levels, advise
from emgbench.fitting.tasks import BOTH, Movement
from emgbench.records.dials import Advice, Dial
from emgbench.reports.dial_sheet import dial_sheet
from emgbench.reports.dial_words import explain
from emgbench.simulation.patient import Physiology, PracticePatient
from tests.rigs.person import Person


def begin(source, muscles=BOTH):
    assessment = DialAssessment(source, {m: source.usual_sensors[m] for m in muscles}, 0.5, 1.5)
    assessment.start()
    return assessment


def one_round(assessment):
    while assessment.is_running and not assessment.step(0.1):
        pass


def obey(start, muscles=BOTH, **physiology):
    """Returns the setting, and the number of rounds that it took."""
    source = PracticePatient()
    source.physiology = Physiology(**physiology)
    for muscle in BOTH:
        source.turn_dial(muscle, start)
    assessment, rounds = begin(source, muscles), 0
    while assessment.is_running and rounds < 10:
        one_round(assessment)
        rounds += 1
        for muscle, dial in enumerate(assessment.dials):
            source.turn_dial(muscle, dial.aim or source.dials[muscle])
    return assessment.result(), rounds


@pytest.mark.parametrize("start", [1, 7])
@pytest.mark.parametrize(("together", "outcome"), [(8, Advice.GOOD), (85, Advice.IMPOSSIBLE)])
def test_doing_as_the_dial_guide_says_soon_ends_in_the_right_verdict(together, outcome, start):
    setting, rounds = obey(start, co_contraction_percent=together)
    assert ([dial.advice for dial in setting.dials], rounds <= 5) == ([outcome] * 2, True)


def test_nobody_is_told_to_turn_up_a_dial_that_cannot_get_there():
    setting, rounds = obey(3, flexor_v_rms=4e-6, crosstalk_percent=1, co_contraction_percent=0)
    assert (setting.opening.advice, setting.closing.advice) == (Advice.GOOD, Advice.TOO_WEAK)
    assert rounds <= 4
    assert advise(Levels(0.0155, 0.004, 0.002, 0.001), 0.5, 1.5, None).advice == Advice.TOO_WEAK
    assert advise(Levels(0.11, 0.11, 0.1, 0.005), 0.5, 1.5, None).advice == Advice.TOO_WEAK
    assert "cannot bring" in explain(Dial(Advice.UP, 0.0155, 0.004), 0.5, 1.5)


def test_a_position_that_is_corrected_downward_reopens_too_weak():
    dial = Dial(Advice.TOO_WEAK, 0.6, 0.05, position=7)
    assert [dial.standing_at(each).advice for each in (7, 3)] == [Advice.TOO_WEAK, Advice.UP]


def test_a_single_site_has_one_dial_and_is_not_held_to_the_other_movement():
    setting, _ = obey(3, [Movement.FLEX], co_contraction_percent=85)
    assert (setting.is_good, list(setting.used)) == (True, [Movement.FLEX])
    assert f"flexor electrode {setting.closing.position:.1f}" in dial_sheet(setting).html()


@pytest.mark.parametrize(
    ("kind", "flexor_v"),
    [(ArtefactKind.PHONE, 1e-6), (ArtefactKind.HUM, 85e-6)],
)
def test_an_artefact_is_not_taken_for_muscle(kind, flexor_v):
    source = PracticePatient()
    source.physiology = Physiology(flexor_v_rms=flexor_v, artefact=kind)
    one_round(assessment := begin(source))
    assert (assessment.dials[1].advice, assessment.dials[1].artefact) == (Advice.HIDDEN, kind)


def test_swapped_leads_are_named_and_no_dial_is_to_be_turned():
    source = PracticePatient()
    assessment = DialAssessment(source, {m: source.usual_sensors[1 - m] for m in BOTH}, 0.5, 1.5)
    assessment.start()
    one_round(assessment)
    assert [dial.advice for dial in assessment.dials] == [Advice.SWAPPED] * 2
    assert not assessment.has_advised_turning


def test_a_sensor_that_reads_the_skin_itself_has_no_dial():
    source = Person()
    source.gain = 1.0
    with pytest.raises(BadInputError, match="has no dial"):
        begin(source)


def test_a_typed_position_is_kept_unless_the_dial_is_to_be_turned():
    for size_v, kept in [(4.0, 4.5), (1.0, None)]:
        assessment = begin(Person(size_v=size_v))
        assessment.note_position(Movement.EXTEND, 4.5)
        one_round(assessment)
        one_round(assessment)
        assert assessment.result().opening.position == kept


def test_a_position_that_is_typed_before_the_turn_gives_an_aim_and_is_not_the_final_one():
    assessment = begin(person := Person(size_v=1.0))
    one_round(assessment)
    assessment.note_position(Movement.EXTEND, 2)
    assert (assessment.dials[0].advice, 3 < assessment.dials[0].aim < 4.5) == (Advice.UP, True)
    person.turn_up(4)
    one_round(assessment)
    assessment.note_position(Movement.FLEX, 4)
    one_round(assessment)
    setting = assessment.result()
    assert (setting.is_good, [dial.position for dial in setting.dials]) == (True, [None, 4])


def test_a_dial_that_is_turned_to_its_end_in_vain_is_too_weak():
    assessment = begin(Person(size_v=1.0))
    one_round(assessment)
    assessment.note_position(Movement.EXTEND, 7)
    one_round(assessment)
    one_round(assessment)
    assert assessment.dials[0].advice == Advice.TOO_WEAK
