"""From raw EMG to the hand's movement."""

import numpy as np
import pytest

from emgbench.analysis.mobd import TriggerTiming
from emgbench.control.calibration import calibrate
from emgbench.control.hand import TOUCHES_AT
from emgbench.control.sensing import Sensing, Signals
from emgbench.control.settings import ControlSettings, Strategy
from emgbench.errors import BadInputError
from tests.rigs.person import Disturbed, Person, act, calibrated

REST = (0, 0, 500)


def travel(strategy, *script, **settings):
    """From half closed, with nothing in the hand, as a share of a slow hand's travel."""
    training = calibrated(ControlSettings(strategy, travel_ms=4000, **settings))
    training.hand.has_object, training.hand.closure = False, 0.5
    return act(training, *script, REST)[-1] - 0.5


def about(share):
    return pytest.approx(share, abs=0.035)


def test_threshold_moves_at_one_speed_above_on_and_not_below():
    assert travel(Strategy.THRESHOLD, (0, 0.13, 1000)) == 0
    assert travel(Strategy.THRESHOLD, (0, 0.35, 1000)) == about(0.25)
    assert travel(Strategy.THRESHOLD, (1, 0, 1000)) == about(-0.25)


@pytest.mark.parametrize(("effort", "speed"), [(0.12, 0), (0.32, 0.25), (0.42, 0.5), (0.9, 1)])
def test_proportional_speed_grows_from_on_to_high(effort, speed):
    assert travel(Strategy.PROPORTIONAL, (0, effort, 1000)) == about(speed / 4)
    assert travel(Strategy.PROPORTIONAL, (effort, 0, 1000)) == about(-speed / 4)


def test_first_over_keeps_control_against_a_stronger_muscle_until_it_relaxes():
    assert travel(Strategy.FIRST_OVER, (0.75, 0, 100), (0.75, 1, 900), (0.75, 0, 100)) < -0.22
    assert travel(Strategy.FIRST_OVER, (0.75, 0, 200), (0, 1, 1200)) > 0.15


def test_difference_moves_by_the_difference():
    assert travel(Strategy.DIFFERENCE, (0.5, 0.8, 1000)) == about(0.3 / 0.6 / 4)
    assert travel(Strategy.DIFFERENCE, (0.7, 0.7, 1000)) == about(0)


def test_by_level_low_closes_and_high_opens_without_closing_on_the_way():
    assert travel(Strategy.SINGLE_LEVEL, (0.38, 0, 1000)) > 0.07
    assert travel(Strategy.SINGLE_LEVEL, (1, 0, 1000)) == about(-0.25)


@pytest.mark.parametrize(("gentle_ms", "moves"), [(100, False), (220, True)])
def test_by_level_a_gentle_effort_counts_only_after_it_has_settled(gentle_ms, moves):
    assert (travel(Strategy.SINGLE_LEVEL, (0.38, 0, gentle_ms)) > 0) == moves


@pytest.mark.parametrize(
    ("limit_ms", "rise_ms", "direction"),
    [(80, 45, -1), (80, 115, 1), (200, 150, -1), (200, 250, 1)],
)
def test_by_rate_a_fast_rise_opens_and_a_slow_one_closes(limit_ms, rise_ms, direction):
    ramp = [(min(1, 0.4 * ms / rise_ms), 0, 5) for ms in range(0, 1000, 5)]
    assert direction * travel(Strategy.SINGLE_RATE, *ramp, fast_rise_ms=limit_ms) > 0.1


def test_position_follows_the_difference_and_force_the_shared_effort():
    training = calibrated(ControlSettings(Strategy.POSITION_FORCE))
    opened, middle = act(training, (1, 0, 1500), (0, 0, 1500))
    assert (opened, middle) == (0, about(0.5))
    assert act(training, (0, 0.56, 1500)) == [TOUCHES_AT]
    light = training.hand.grip
    assert act(training, (0.55, 1, 1500)) == [TOUCHES_AT]
    assert training.hand.grip > light + 0.4


@pytest.mark.parametrize("damping_ms", [120, 400])
def test_position_settles_as_a_critically_damped_system_does(damping_ms):
    training = calibrated(ControlSettings(Strategy.POSITION_FORCE, damping_ms=damping_ms))
    early, late = 0.5 - np.array(act(training, (0.6, 0, 2 * damping_ms + 50), (0.6, 0, 3000)))
    assert early / late == pytest.approx(1 - 3 * np.exp(-2), abs=0.12)


def test_a_trigger_gives_a_step_for_a_twitch_and_keeps_moving_for_a_hold():
    assert travel(Strategy.TRIGGER, (0, 0.6, 60)) == pytest.approx(0.1 / 4, abs=0.004)
    assert travel(Strategy.TRIGGER, (0, 0.6, 130)) == pytest.approx(0.35 / 4, abs=0.004)
    assert travel(Strategy.TRIGGER, (0.6, 0, 1000)) == about(-0.27)
    fixed = travel(Strategy.TRIGGER, (0, 0.6, 130), trigger_timing=TriggerTiming.FIXED)
    assert fixed == pytest.approx(0.2 / 4, abs=0.004)


def test_the_grip_grows_with_effort_holds_at_rest_and_lets_go():
    training, grips = calibrated(ControlSettings()), []
    for part in [(0, 0.35, 4000), (0, 1, 1500), (0, 0, 1000), (1, 0, 1000)]:
        act(training, part)
        grips.append(training.hand.grip)
    assert 0.2 < grips[0] < 0.7
    assert grips[1:] == [1, 1, 0]
    assert training.hand.closure == 0


@pytest.mark.parametrize("strategy", Strategy)
def test_signals_100_times_apart_work_the_hand_alike(strategy):
    script = [(0, 0.4, 600), REST, (0.4, 0, 500), REST, (0.9, 0, 200), (0.2, 0.9, 300)]
    small, large = (
        act(calibrated(ControlSettings(strategy), Person(size_v)), *script)
        for size_v in (2e-5, 2e-3)
    )
    assert np.ptp(small) > 0.1
    np.testing.assert_allclose(small, large, atol=1e-6)


def test_calibration_refuses_a_contraction_that_does_not_stand_out():
    with pytest.raises(BadInputError, match="open muscle did not stand out from rest"):
        calibrated(ControlSettings(), Person(resting=1.0))


def test_a_silent_muscle_that_hears_the_other_is_not_called_swapped():
    rest = 1 + 0.01 * np.random.default_rng(0).standard_normal((200, 2))
    with pytest.raises(BadInputError, match="other muscle alone"):
        calibrate(rest, [rest * (1, 2), rest * (3, 30)])


def test_calibration_notices_swapped_sensors_and_keeps_the_last_good_one():
    person = Person()
    training = calibrated(ControlSettings(), person)
    calibrations = [muscle.calibration for muscle in training.controller.muscles]
    training.watch.sensors.reverse()
    training.calibrate()
    with pytest.raises(BadInputError, match="swapped"):
        act(training, *[(0, 0, 100)] * 240)
    assert [muscle.calibration for muscle in training.controller.muscles] == calibrations


@pytest.mark.parametrize("resting", [0.02, 0.15, 0.3])
def test_false_activation_at_rest_is_under_one_percent(resting):
    person = Person(resting=resting, seed=3)
    controller = calibrated(ControlSettings(), person).controller
    active = [any(m.is_on for m in controller.muscles) for _ in controller.steps(person.read(60))]
    assert np.mean(active) < 0.01


def test_the_end_of_the_calibration_does_not_move_the_hand():
    assert calibrated(ControlSettings()).hand.closure == 0.5


def test_a_trigger_below_the_on_line_moves_nothing():
    training = calibrated(ControlSettings(Strategy.TRIGGER))
    closer = training.controller.muscles[1]
    closer.calibration = closer.calibration.with_high(1.0).with_on(0.9)
    assert act(training, (0, 0.4, 800)) == [0.5]
    closer.calibration = closer.calibration.with_on(0.2)
    assert act(training, (0, 0, 800), (0, 0.4, 800))[1] > 0.6


def test_four_channels_give_a_slow_rise_the_hand_and_a_fast_one_the_wrist():
    training = calibrated(ControlSettings(Strategy.FOUR_CHANNEL))
    act(training, (0.35, 0, 400), (1, 0, 700), (0, 0, 600))
    assert (training.hand.closure, training.hand.turn) == (0, 0.5)
    act(training, (0, 1.3, 900), (0, 0, 600))
    assert (training.hand.closure, training.hand.turn) == (0, 1)


def test_a_phone_moves_no_hand_and_spoils_no_calibration():
    clean = calibrated(ControlSettings())
    training = calibrated(ControlSettings(), Disturbed("phone", 1, (2, 5)))
    assert training.calibrations[1].on == pytest.approx(clean.calibrations[1].on, rel=0.2)
    training = calibrated(ControlSettings(), Disturbed("phone", 1, (26, 32)))
    closures = act(training, *[(0, 0, 50)] * 120)
    assert (training.artefact, closures[-1]) == ((1, "phone"), 0.5)


def test_the_hand_rides_out_a_short_gap_and_stops_in_a_long_one():
    sensing = Sensing(1000, ControlSettings())
    envelope = np.ones((1500, 2))
    envelope[200:300] = envelope[600:1400] = np.nan
    levels = np.vstack(
        [sensing.envelopes(Signals(envelope=each)) for each in np.split(envelope, 30)]
    )
    assert (len(levels), levels[50, 0], levels[250, 0], levels[-1, 0]) == (300, 1, 0, 1)
