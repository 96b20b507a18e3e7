import numpy as np
import pytest

from emgbench.checks.capture import ModelRig
from emgbench.checks.wording.wiggle import SILENCE
from emgbench.devices.virtual import VirtualOutput
from emgbench.procedures.threshold import REACTION_S, ThresholdFinder
from emgbench.procedures.wiggle_watch import WiggleWatch


def find(thresholds_v_rms):
    """Someone who presses the key one reaction time after the hand moves."""
    finder, moving_s = ThresholdFinder(VirtualOutput(0.02).info), 0.0
    while not finder.is_done:
        moving_s = moving_s + 0.02 if finder.level_v_rms > thresholds_v_rms[finder.channel] else 0.0
        if moving_s > REACTION_S:
            finder.moved()
        finder.advance(0.02)
    return finder.report(ModelRig.info, 50)


def test_the_finder_gives_each_movement_its_threshold():
    report = find([24e-6, 110e-6])
    assert [t.v_rms for t in report.thresholds] == pytest.approx([24e-6, 110e-6], rel=0.01)
    assert report.verdict == "pass"


def test_a_hand_that_never_moves_is_no_pass():
    report = find([1.0, 50e-6])
    assert (report.verdict, report.thresholds[0].v_rms) == ("inconclusive", None)


def watched(levels, is_driven=True, gap_at_s=None):
    """`levels` maps a start and end in seconds to volts, over an answer of 1 V to the tone."""
    noise_v, track_v = np.random.default_rng(0).normal(0, 0.01, 400), np.full(80_000, np.nan)
    for (start_s, end_s), level_v in levels.items():
        track_v[round(4000 * start_s) : round(4000 * end_s)] = level_v
    watch = WiggleWatch(SILENCE(), on_v=0.5, is_driven=is_driven)
    for tenth, block in enumerate(np.split(track_v, 200)):
        if tenth / 10 == gap_at_s:
            watch.note_gap()
        watch.feed(np.where(np.isnan(block), noise_v + watch.wants_tone, block))
    return watch.report(ModelRig.info, 50)


def test_each_break_is_logged_once_with_its_time_and_length():
    events = watched({(5, 5.3): 0.1, (12, 12.05): 2.0}).wiggle.events
    assert [event.what for event in events] == ["dropout", "spike"]
    assert [event.time_s for event in events] == pytest.approx([5, 12], abs=0.03)
    assert [event.duration_s for event in events] == pytest.approx([0.3, 0.05], abs=0.035)


def test_a_gap_in_the_rig_is_logged_but_not_blamed_on_the_electrode():
    report = watched({(5, 5.1): 0.0}, gap_at_s=5.2)
    assert (report.verdict, [event.what for event in report.wiggle.events]) == (
        "pass",
        ["gap in the rig"],
    )


def test_in_silence_only_crossing_on_counts():
    events = watched({(6, 7): 0.4, (9, 10): 0.7}, is_driven=False).wiggle.events
    assert [(event.what, round(event.time_s)) for event in events] == [("false activation", 9)]


def test_watching_nothing_is_no_pass():
    assert watched({(0, 20): 0.0}).verdict == "inconclusive"
