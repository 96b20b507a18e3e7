"""Each limit from both sides, from raw EMG to the wrist's movement."""

import re

import pytest

from emgbench.control.hand import Joint
from emgbench.control.settings import ControlSettings, Switch
from tests.rigs.person import act, calibrated

REST = (0, 0, 600)
TAIL_MS = 60  # The envelope of a burst at 0.8 stays above ON this much longer.


def attempt(switch, *script, starting_in=Joint.HAND, **settings):
    """Which joint a closing effort moves afterwards, and what the page would have said."""
    training = calibrated(ControlSettings(switch=switch, **settings))
    hand = training.hand
    hand.joint, hand.closure = starting_in, 0.0
    act(training, *script, REST)
    said = " ".join(outcome.text for outcome in training.controller.outcomes)
    hand.closure, hand.turn, hand.grip = 0.1, 0.1, 0.0
    act(training, (0, 0.8, 400))
    assert (hand.closure > 0.3) != (hand.turn > 0.3)
    return Joint.WRIST if hand.turn > 0.3 else Joint.HAND, said


def milliseconds_in(text):
    return int(re.search(r"(\d+) ms", text)[1])


@pytest.mark.parametrize("first", [(0.8, 0), (0, 0.8)])
@pytest.mark.parametrize(("limit_ms", "delay_ms"), [(80, 0), (80, 65), (150, 135)])
def test_a_co_contraction_in_time_switches(first, limit_ms, delay_ms):
    script = (*first, delay_ms), (0.8, 0.8, 250)
    assert attempt(Switch.CO_CONTRACTION, *script, together_ms=limit_ms)[0] == Joint.WRIST


@pytest.mark.parametrize("delay_ms", [95, 130, 300])
def test_a_late_second_muscle_is_told_how_late(delay_ms):
    joint, said = attempt(Switch.CO_CONTRACTION, (0.8, 0, delay_ms), (0.8, 0.8, 250))
    assert joint == Joint.HAND
    assert "second muscle came" in said
    assert milliseconds_in(said) == pytest.approx(delay_ms, abs=10)


@pytest.mark.parametrize(("ms", "joint"), [(460, Joint.WRIST), (540, Joint.HAND)])
def test_short_and_long_co_contractions_split_at_500_ms(ms, joint):
    assert attempt(Switch.CO_CONTRACTION, (0.8, 0.8, ms - TAIL_MS))[0] == joint


@pytest.mark.parametrize("ms", [250, 900])
def test_either_co_contraction_leaves_the_wrist(ms):
    assert attempt(Switch.CO_CONTRACTION, (0.8, 0.8, ms), starting_in=Joint.WRIST)[0] == Joint.HAND


def test_a_co_contraction_does_not_move_the_hand():
    training = calibrated(ControlSettings(switch=Switch.CO_CONTRACTION))
    act(training, (0, 0.8, 60), (0.8, 0.8, 250), (0, 0.8, 100), REST)
    assert (training.hand.closure, training.hand.turn) == (0.5, 0.5)


def test_a_weak_second_muscle_is_named():
    assert "close muscle stayed below ON" in attempt(Switch.CO_CONTRACTION, (0.8, 0.16, 300))[1]


@pytest.mark.parametrize(
    ("first_ms", "pause_ms", "second_ms", "failure"),
    [
        (315, 365, 315, None),
        (385, 300, 200, "first impulse"),
        (200, 435, 200, "pause"),
        (200, 300, 385, "second impulse"),
    ],
)
def test_a_double_impulse_on_both_sides_of_each_limit(first_ms, pause_ms, second_ms, failure):
    script = (0.8, 0, first_ms - TAIL_MS), (0, 0, pause_ms + TAIL_MS), (0.8, 0, second_ms - TAIL_MS)
    joint, said = attempt(Switch.DOUBLE_IMPULSE, *script)
    assert joint == (Joint.HAND if failure else Joint.WRIST)
    assert (failure or "Switched") in said


def test_ordinary_openings_are_not_taken_for_failed_impulses():
    assert attempt(Switch.DOUBLE_IMPULSE, (0.8, 0, 1500), REST, (0.8, 0, 1500)) == (Joint.HAND, "")


@pytest.mark.parametrize(
    ("effort", "ms", "joint", "words"),
    [
        (1, 1080, Joint.WRIST, "Switched"),
        (1, 920, Joint.HAND, "You held it for"),
        (0.35, 1500, Joint.HAND, "above HIGH"),
    ],
)
def test_hold_open_on_both_sides_of_its_limits(effort, ms, joint, words):
    moved, said = attempt(Switch.HOLD_OPEN, (effort, 0, ms))
    assert moved == joint
    assert words in said


def test_the_hold_counts_only_once_the_hand_is_open():
    assert attempt(Switch.HOLD_OPEN, (0, 0.8, 700), REST, (1, 0, 1200))[0] == Joint.HAND
