import pytest

from emgbench.fitting.dials import DialAssessment
from emgbench.records.dials import Advice
from emgbench.simulation.patient import Physiology, PracticePatient


@pytest.mark.parametrize("start", [1, 7])
@pytest.mark.parametrize(("together", "outcome"), [(8, Advice.GOOD), (85, Advice.IMPOSSIBLE)])
def test_doing_as_the_dial_guide_says_ends_in_the_right_verdict(together, outcome, start):
    source, dials = PracticePatient(), [start, start]
    source.physiology = Physiology(co_contraction_percent=together)
    assessment = DialAssessment(source, source.usual_sensors, 0.5, 1.5)
    assessment.start()
    for _ in range(14):
        for muscle, dial in enumerate(assessment.dials):
            dials[muscle] += 0.5 * {Advice.UP: 1, Advice.DOWN: -1}.get(dial.advice, 0)
            source.turn_dial(muscle, dials[muscle])
        this_round = assessment.routine
        while this_round and assessment.routine is this_round:
            assessment.step(0.1)
    assert [dial.advice for dial in assessment.result().dials] == [outcome] * 2
