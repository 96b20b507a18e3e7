import itertools
from collections import deque

import numpy as np
import pytest

from emgbench.control.game import EggGame
from emgbench.control.hand import Hand
from emgbench.control.settings import RATE_HZ, ControlSettings
from emgbench.control.targets import TargetTest
from emgbench.control.tracking import Score, Tracking, score
from emgbench.errors import BadInputError
from tests.rigs.person import act, calibrated


def track(seed, choose_efforts, frame_s=0.04):
    training, tracking = calibrated(ControlSettings()), Tracking(seed)
    training.begin(tracking)
    while training.exercise:
        training.efforts = choose_efforts(tracking.target, training.hand.closure)
        training.step(frame_s)
    return tracking.score()


@pytest.mark.parametrize("seed", range(3))
def test_a_user_who_follows_the_target_scores_above_095(seed):
    seen = deque([(0.0, 0.0)] * 5, maxlen=5)

    def follow(target, closure):
        """Acts on what it saw 120 ms ago: the gap, and which way the target was going."""
        seen.append((target, closure))
        (earlier, _), (target, closure) = seen[0], seen[1]
        error = target - closure + 8 * (target - earlier)
        effort = min(0.2 + 1.3 * abs(error), 0.8) * (abs(error) > 0.01)
        return (0, effort) if error > 0 else (effort, 0)

    result = track(seed, follow)
    assert result.correlation > 0.95
    assert result.rms_error < 0.1


@pytest.mark.parametrize("frame_s", [0.25, 0.6, 1.5])
def test_a_random_user_stays_within_02_in_19_runs_of_20(frame_s):
    """A hand that is steered at random, at paces in and around the target's own."""
    random, scores = np.random.default_rng(0), []
    for seed in range(100):
        targets = Tracking(seed).targets
        speeds = random.uniform(-1.1, 1.1, round(90 / frame_s)) * frame_s
        closures = list(
            itertools.accumulate(speeds, lambda at, by: min(max(at + by, 0), 1), initial=0.5)
        )
        followed = np.interp(
            np.arange(len(targets)) / RATE_HZ / frame_s, range(len(closures)), closures
        )
        scores.append(np.corrcoef(targets, followed)[0, 1])
    assert np.mean(np.abs(scores) <= 0.2) >= 0.95


def test_the_target_test_reports_time_path_and_overshoots():
    """At half a travel a second, going 0.2 too far in the first trial and missing the last."""
    test, hand, has_overshot = TargetTest(has_wrist=False, seed=0), Hand(), False
    distance = abs(test.target[0] - 0.5)
    while not test.is_done:
        wanted = test.target[0] if len(test.results) < 5 else 0.5
        if not has_overshot:
            wanted += 0.2 * np.sign(wanted - 0.5)
            has_overshot = abs(hand.closure - wanted) < 1e-9
        hand.closure += np.clip(wanted - hand.closure, -0.5 / RATE_HZ, 0.5 / RATE_HZ)
        test.step(hand)
    found = test.achievement()
    assert (found.trials, found.completed, found.overshoots) == (6, 5, 1)
    time_s, efficiency = test.results[0]
    assert time_s == pytest.approx((distance + 0.4 - 0.07) / 0.5, abs=0.03)
    assert efficiency == pytest.approx(distance / (distance + 0.4), abs=0.02)


def test_the_score_of_a_delayed_sine_has_its_closed_form():
    times_s = np.arange(40 * RATE_HZ) / RATE_HZ
    result = score(*(0.5 + 0.4 * np.sin(np.pi / 2 * (times_s - lag_s)) for lag_s in (0, 0.3)))
    assert result.lag_s == pytest.approx(0.3, abs=0.011)
    assert result.correlation == pytest.approx(np.cos(np.pi / 2 * 0.3), abs=1e-3)
    assert result.rms_error == pytest.approx(0.4 * np.sqrt(2) * np.sin(np.pi / 4 * 0.3), abs=1e-3)


def test_a_still_hand_scores_0_with_no_lag():
    result = score(np.linspace(0, 1, 2000), np.zeros(2000))
    assert (result.correlation, result.lag_s) == (0, None)


def test_a_gentle_grip_lifts_an_egg_and_a_hard_one_cracks_it():
    training, game = calibrated(ControlSettings()), EggGame()
    training.begin(game)
    act(training, (0.9, 0, 800), (0, 0.33, 5500), (0.9, 0, 1200), (0, 1, 2000))
    assert game.results == [True, False]
    assert "cracked" in game.prompt


def test_an_impossible_stored_score_is_refused():
    with pytest.raises(BadInputError, match="out of range"):
        Score(float("nan"), 0.1, None)
