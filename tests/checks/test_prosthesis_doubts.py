"""One thing can pass for another: an echo for a return, a voice or a wrist for the hand."""

import re
from dataclasses import replace

import numpy as np
import pytest

import emgbench
from tests.benchmarks.mixed_arms import far_figures, mixed, outcome_of
from tests.benchmarks.prosthesis import design_of, examined
from tests.checks.test_prosthesis import patient
from tests.checks.test_prosthesis_controls import HAND, measured_truly

pytestmark = pytest.mark.thorough
HEARD = replace(HAND, sensor="sound", echo_s=0.5)


def row_of(report, key):
    return next(row for row in report["results"] if row["key"] == key)


def test_a_four_channel_hand_in_a_grip_has_both_its_thresholds():
    report, _ = measured_truly(replace(HAND, control="four-channel", grip_needs=2))
    needs = report["prosthesis"]["after_grip_v_rms"] / report["open"]["threshold_v_rms"]
    assert (report["prosthesis"]["control"], needs) == ("four-channel", pytest.approx(2, rel=0.25))


@pytest.mark.parametrize("hand", [HAND, HEARD], ids=["current", "sound"])
def test_a_late_hand_in_a_grip_is_slow_and_keeps_its_free_threshold(hand):
    design = replace(hand, grip_needs=2.5, dead_s=0.42, waits=True)
    report, _ = examined(design)
    assert (report["faults"], far_figures(report, design)) == (["slow"], [])
    assert report["prosthesis"]["after_grip_v_rms"] > 2 * report["open"]["threshold_v_rms"]


def test_a_hand_that_resists_and_returns_is_measured_free():
    measured_truly(replace(HAND, grip_needs=2.5, returns_after_s=1.0))


def test_a_late_hand_that_returns_is_slow_and_does_not_move_at_rest():
    assert examined(replace(HAND, dead_s=0.41, returns_after_s=0.3))[0]["faults"] == ["slow"]


def test_a_hand_that_waits_before_it_returns_is_measured_in_time():
    measured_truly(replace(HAND, returns_after_s=2.0, travels_s=(1.0, 2.0)))


@pytest.mark.parametrize("hand", [HAND, HEARD], ids=["current", "sound"])
@pytest.mark.parametrize("after_s", [0.3, 0.8])
def test_a_return_that_passes_for_an_answer_does_not_weaken_the_drive(hand, after_s):
    design = replace(hand, gains=(22_000, 22_000), travels_s=(1.2, 1.2), high_per_on=5, start=0.5)
    measured_truly(replace(design, returns_after_s=after_s, least_speed=0.3))


def test_one_slow_way_is_found_from_a_neutral_that_is_off_centre():
    design = replace(HAND, returns_after_s=0.3, neutral=0.65, start=0.65, travels_s=(0.7, 3.6))
    report, _ = examined(design)
    assert (report["verdict"] == "pass", far_figures(report, design)) == (False, [])
    assert report["close"]["travel_s"] == pytest.approx(3.6, rel=0.2)


def test_a_fast_way_is_not_stalled_while_a_slow_one_is_timed():
    report, hand = examined(replace(HAND, travels_s=(0.7, 3.2), cuts_after_s=9))
    assert (report["faults"], hand.longest_stall_s < 1.2) == (["slow"], True)


@pytest.mark.parametrize("travels_s", [(2.2, 0.9), (1.5, 0.5), (0.5, 1.5)])
def test_a_fast_way_has_room_for_its_threshold_after_a_slow_one(travels_s):
    design = replace(HEARD, echo_s=0.0, travels_s=travels_s, least_speed=1.0)
    report, _ = examined(design)
    assert (report["verdict"], far_figures(report, design)) == ("pass", [])


def test_a_late_hand_that_is_slow_to_test_still_fails():
    design = replace(HAND, dead_s=0.5, waits=True, travels_s=(1.9, 2.1), cuts_after_s=9)
    assert examined(design)[0]["faults"] == ["slow"]


RAMPED = replace(HAND, has_back_emf=True, stall=14, soft_start_s=0.2, spin_up_s=0.03)


def test_the_late_inrush_of_a_soft_start_is_no_end_stop():
    measured_truly(RAMPED)
    assert examined(replace(RAMPED, travels_s=(0.9, 3.2)))[0]["faults"] == ["slow"]


@pytest.mark.parametrize("soft_start_s", [0.08, 0.12, 0.16])
def test_a_soft_start_does_not_hide_that_a_hand_alternates(soft_start_s):
    design = replace(RAMPED, control="alternating", travels_s=(1.4, 1.7), stall=5, glove=0.3)
    report, _ = examined(replace(design, soft_start_s=soft_start_s))
    assert report["prosthesis"]["control"] == "single-site-alternating"


BY_LEVEL = replace(HAND, control="level", travels_s=(2.1, 0.8), high_per_on=3.7, least_speed=1.0)


def test_a_hand_that_opens_slowly_by_level_is_not_named_rate_control():
    assert examined(BY_LEVEL)[0]["prosthesis"]["control"] == "single-site-level"


def test_a_hand_that_closes_as_each_signal_dies_away_does_not_alternate():
    report, _ = examined(replace(BY_LEVEL, holds_choice=False, smoothing_s=0.09))
    assert report["prosthesis"]["control"] in {None, "single-site-level"}
    assert report["faults"] == []


def test_a_live_arm_that_needs_a_strong_signal_is_not_called_dead():
    design, _ = mixed(7211, "current")  # Its HIGH lies above what the bench can play.
    assert examined(design)[0]["faults"] == []


@pytest.mark.parametrize("hand", [HAND, HEARD], ids=["current", "sound"])
def test_a_fast_hand_that_closes_by_itself_is_known(hand):
    design = replace(hand, control="auto-close", travels_s=(0.33, 0.33), cuts_after_s=0.3)
    report, _ = examined(design)
    assert (report["faults"], report["prosthesis"]["control"]) == ([], "single-site-auto-close")
    unstated = " ".join(examined(design, electrodes=None)[0]["limits"])
    assert "If the arm has two" in unstated


def test_a_hand_that_has_closed_by_itself_gets_no_signal_while_it_stalls():
    design = replace(HEARD, control="auto-close", travels_s=(1.0, 1.0), cuts_after_s=0.45)
    measured_truly(replace(design, is_deaf_in_a_stall=True))


def test_an_echo_is_no_way_back():
    report, _ = measured_truly(replace(HEARD, control="rate", travels_s=(1.0, 1.4)))
    assert report["prosthesis"]["control"] == "single-site-rate"


def test_a_hidden_wrist_does_not_lend_the_hand_its_delay():
    design = replace(HAND, control="four-channel", clips_a=0.6 * HAND.run_a, cuts_after_s=9)
    report, _ = examined(design)
    least_ms, most_ms = row_of(report, "close_delay_ms")["interval"]
    assert (report["prosthesis"]["control"], report["close"]["delay_ms"]) == (None, None)
    assert least_ms < 1000 * (design.dead_s + design.window_s) < most_ms


@pytest.mark.parametrize("stall_hum", [0.2, 0.3, 0.4])
def test_a_hum_behind_a_fast_filter_is_no_wrist(stall_hum):
    design = replace(HEARD, travels_s=(1.4, 1.4), cuts_after_s=0.58, stall_hum=stall_hum)
    report, _ = examined(replace(design, filter="suppression", fade_s=0.2))
    assert (report["prosthesis"]["control"] == "four-channel", report["faults"]) == (False, [])


@pytest.mark.parametrize("stall_hum", [0.15, 0.3])
def test_a_brief_hum_behind_automatic_gain_is_no_wrist(stall_hum):
    design = replace(HEARD, travels_s=(1.1, 1.1), cuts_after_s=0.12, stall_hum=stall_hum)
    report, _ = examined(replace(design, filter="agc", fade_s=0.15, high_per_on=6))
    assert (report["prosthesis"]["control"] == "four-channel", report["faults"]) == (False, [])


@pytest.mark.parametrize("neutral", [0.25, 0.35, 0.45])
def test_a_return_is_seen_wherever_neutral_lies(neutral):
    design = replace(HAND, travels_s=(1.0, 2.0), returns_after_s=1.3, least_speed=1.0)
    report, _ = examined(replace(design, neutral=neutral, start=neutral))
    assert (report["faults"], report["prosthesis"]["returns_to_neutral"]) == ([], True)


def test_a_wrist_that_draws_what_a_brief_stall_does_is_found():
    design, _ = mixed(7003, "current")
    assert examined(design)[0]["prosthesis"]["control"] == "four-channel"


def test_a_hand_that_goes_to_and_fro_is_not_said_to_lack_a_movement():
    design, _ = mixed(
        7115, "current"
    )  # It alternates, and its sensor clips at the running current.
    assert examined(design)[0]["faults"] == []


def test_a_narrow_band_does_not_make_a_gentle_tone_a_strong_one():
    design, _ = mixed(7191, "current")
    assert examined(design)[0]["prosthesis"]["control"] == "single-site-level"


@pytest.mark.parametrize("control", ["rate", "alternating"])
def test_one_electrode_whose_battery_dies_behind_a_filter_is_named_for_it(control):
    design = replace(HEARD, control=control, filter="suppression", fade_s=0.8, dies_s=50)
    assert examined(design)[0]["faults"] == ["stops-working"]


def test_a_soft_start_does_not_hide_a_fade():
    design = replace(HEARD, control="alternating", travels_s=(1.2, 1.2), soft_start_s=0.15)
    design = replace(design, filter="suppression", fade_s=0.7)
    report, _ = examined(design)
    assert (report["faults"], report["open"]["travel_s"]) == ([], None)


@pytest.mark.parametrize(
    "seed", [2, 13, 59], ids=["talk through the first rest", "a creeping start", "voices alike"]
)
def test_a_room_of_talk_spoils_no_figure(seed):
    design = design_of(seed, "sound", "plain")
    assert outcome_of(examined(design)[0], design, "") == ("right", [])


@pytest.mark.parametrize(
    ("seed", "room"), [(7006, "quiet"), (39, "sound")], ids=["a door slams", "a fast fade"]
)
def test_a_filter_in_a_busy_room_gives_nothing_wrong(seed, room):
    design = design_of(seed, room, "suppression")
    assert outcome_of(examined(design)[0], design, "")[1] == []


def test_a_return_comes_later_after_full_drive_than_after_a_swell():
    measured_truly(design_of(7001, "current", "neutral"))


def test_a_control_that_a_voice_made_it_misread_is_no_dead_battery():
    assert examined(design_of(7005, "quiet", "level"))[0]["faults"] == []


def test_a_door_does_not_bring_a_dead_electrode_to_life():
    assert examined(mixed(7048, "quiet")[0])[0]["faults"] == ["no-movement"]


def test_an_idle_current_that_drifts_is_no_movement_and_no_dead_battery():
    class Drifting:
        def __init__(self, rate_hz):
            self.hand, self.rate_hz, self.samples = HAND(rate_hz), rate_hz, 0

        def process(self, plus, minus):
            times_s = (self.samples + np.arange(plus.shape[1])) / self.rate_hz
            self.samples += len(times_s)
            return self.hand.process(plus, minus) + 0.004 * np.sin(times_s / 9)

    assert emgbench.check_prosthesis(Drifting, "current").to_dict()["verdict"] == "pass"


def test_a_test_that_runs_out_of_time_names_what_is_missing():
    design = replace(HEARD, control="four-channel", grip_needs=2, travels_s=(2.2, 2.2), talk=0.45)
    report, _ = examined(design)
    said = " ".join(report["limits"])
    assert report["verdict"] == "inconclusive"
    assert re.search(r"Three minutes were not enough for: [^.]*Closing delay[^.]*\. By sound", said)


@pytest.mark.parametrize("noise_share", [0.1, 0.2])
def test_a_noisy_current_sensor_neither_clips_nor_shows_a_motor_at_rest(noise_share):
    report, _ = examined(design := replace(HAND, noise_a=noise_share * HAND.run_a, least_speed=1))
    assert (report["verdict"], report["limits"], far_figures(report, design)) == ("pass", [], [])


def test_a_faint_idle_current_that_ends_shows_a_dead_battery():
    design = replace(HAND, control="level", idle_a=0.008, noise_a=0.004, dies_s=25)
    assert examined(design)[0]["faults"] == ["stops-working"]


def test_a_fast_way_that_stalls_at_once_is_no_clipped_sensor():
    design = replace(HAND, control="four-channel", travels_s=(3.3, 0.5), cuts_after_s=0.7)
    report, _ = examined(design)
    assert (report["faults"], far_figures(report, design)) == (["slow"], [])


def test_a_hand_that_alternates_is_known_though_its_stall_is_long():
    measured_truly(replace(HAND, control="alternating", cuts_after_s=0.7, latches=False))


def test_a_slow_way_of_a_hand_that_alternates_has_a_row_of_its_own():
    design = replace(HAND, control="alternating", travels_s=(1.9, 2.8))
    report, _ = examined(design)
    assert (report["faults"], far_figures(report, design)) == (["slow"], [])
    assert row_of(report, "slower_travel_s")["value"] == pytest.approx(2.8, rel=0.05)
    assert row_of(report, "open_travel_s")["value"] == pytest.approx(report["open"]["travel_s"])


@pytest.mark.parametrize("hand", [HAND, HEARD], ids=["current", "sound"])
def test_a_dead_electrode_on_a_hand_that_returns_is_no_hand_that_closes_by_itself(hand):
    design = replace(hand, gains=(HAND.gains[0], 0.0), returns_after_s=0.3, start=0.5)
    report, _ = examined(design)
    assert report["verdict"] == "inconclusive"
    assert "its other electrode is dead" in report["limits"][0]
    assert examined(design, electrodes=2)[0]["verdict"] == "fail"


def test_a_hand_that_closes_without_a_grip_passes_once_it_is_said_to_have_one_electrode():
    design = replace(HAND, control="auto-close", grips_for_s=0.0)
    assert examined(design, electrodes=None)[0]["verdict"] == "inconclusive"
    measured_truly(design, electrodes=1)


@pytest.mark.parametrize("hand", [HAND, HEARD], ids=["current", "sound"])
def test_a_dead_electrode_beside_a_wrist_is_named_once_the_arm_is_said_to_have_two(hand):
    design = replace(hand, control="four-channel", gains=(0.0, HAND.gains[1]), start=0.0)
    assert examined(design, electrodes=2)[0]["faults"] == ["no-movement"]


def test_an_arm_has_one_electrode_or_two():
    with pytest.raises(emgbench.BadInputError, match="electrodes is 3"):
        examined(HAND, electrodes=3)


@pytest.mark.parametrize(("soft_s", "power"), [(0.3, 1.5), (0.3, 2), (0.5, 2)])
@pytest.mark.parametrize(("travel_s", "faults"), [(0.8, []), (3.0, ["slow"])])
def test_the_top_of_a_soft_start_is_no_end_stop(soft_s, power, travel_s, faults):
    ramped = replace(HAND, soft_start_s=soft_s, duty_power=power, inrush=0.0)
    report, _ = examined(design := replace(ramped, travels_s=(travel_s, travel_s)))
    assert report["faults"] == faults
    assert report["open"]["travel_s"] == pytest.approx(design.truth(0)[2], rel=0.1)


@pytest.mark.parametrize("speed", [0.2, 0.35])
def test_a_gentle_return_is_heard(speed):
    design = replace(HEARD, returns_after_s=0.6, return_speed=speed, start=0.5)
    report, _ = examined(design)
    assert (report["faults"], far_figures(report, design)) == ([], [])
    assert report["prosthesis"]["returns_to_neutral"]


def test_the_travel_of_a_hand_that_returns_counts_its_soft_start_once():
    design = replace(HAND, returns_after_s=0.3, soft_start_s=0.15, travels_s=(0.55, 0.8))
    least_s, most_s = row_of(examined(design)[0], "open_travel_s")["interval"]
    assert least_s < design.truth(0)[2] < most_s


@pytest.mark.parametrize("idle_a", [0.02, 0.0215, 0.023])
def test_a_converter_that_flickers_between_two_codes_shows_no_movement(idle_a):
    report, _ = examined(design := replace(HAND, step_a=0.015, noise_a=0.004, idle_a=idle_a))
    assert (report["verdict"], far_figures(report, design)) == ("pass", [])


def test_a_hand_that_returns_does_not_pass_on_the_mean_of_a_slow_way_and_a_fast_one():
    report, _ = examined(replace(HAND, returns_after_s=0.3, travels_s=(2.9, 2.0)))
    assert report["verdict"] != "pass"


def test_a_return_too_slow_to_follow_is_no_electrode_that_is_on():
    design = replace(HEARD, returns_after_s=0.7, return_speed=0.07, start=0.5)
    assert examined(design)[0]["faults"] == []


@pytest.mark.parametrize("after_s", [2.2, 2.3, 2.4, 2.5])
def test_a_return_at_the_very_end_of_the_watch_is_no_fault(after_s):
    design = replace(HEARD, returns_after_s=after_s, gains=(15_000, 21_000), start=0.5)
    assert examined(design)[0]["faults"] == []


def test_a_motor_that_is_lost_in_the_noise_is_not_called_dead():
    report, _ = examined(replace(HAND, noise_a=0.45 * HAND.run_a), electrodes=2)
    assert (report["verdict"], "sensor's noise" in report["limits"][0]) == ("inconclusive", True)


def test_a_hand_that_is_slow_to_answer_a_gentle_signal_is_slow():
    design = replace(HAND, control="level", window_s=0.25, dead_s=0.05)
    report, _ = examined(design, most_delay_ms=80)
    marks = [row_of(report, f"{way}_delay_ms")["mark"] for way in ("open", "close")]
    assert (report["faults"], marks) == (["slow"], ["pass", "fail"])


def test_a_level_controller_that_waits_long_is_not_called_dead():
    assert examined(replace(HAND, control="level", window_s=0.4))[0]["faults"] == []


@pytest.mark.parametrize("start", [0.0, 1.0])
def test_a_lopsided_hand_that_alternates_is_not_taken_for_one_by_level(start):
    lopsided = replace(HAND, travels_s=(0.5, 3.5), cuts_after_s=0.7, latches=False, start=start)
    report, _ = examined(replace(lopsided, control="alternating"))
    assert report["prosthesis"]["control"] in {None, "single-site-alternating"}


@pytest.mark.parametrize("travel_s", [1.5, 3.0])
def test_a_glove_that_bunches_up_is_no_end_stop(travel_s):
    design = replace(HAND, travels_s=(1.2, travel_s), bunches=2.0, stall=4.0)
    report, _ = examined(design)
    least_s, most_s = row_of(report, "close_travel_s")["interval"]
    assert least_s < design.truth(1)[2] < most_s
    assert (report["verdict"] == "pass") == (travel_s < 2.5)


def test_a_soft_start_under_the_noise_of_the_room_is_no_delay():
    faint = replace(HEARD, loudness=3.5 * HEARD.hiss, soft_start_s=0.25, dead_s=0.24)
    report, _ = examined(faint)
    assert report["faults"] == []
    assert row_of(report, "open_delay_ms")["interval"][0] < faint.truth(0)[1]


def test_a_patient_does_not_pass_on_the_middle_of_a_wrists_bounds():
    design = replace(HAND, control="four-channel", high_per_on=5, clips_a=0.9 * HAND.run_a)
    report, _ = examined(design, patient=patient(4.8 * design.threshold_v(0)))
    wrist = row_of(report, "wrist_2_threshold_v_rms")
    assert (report["verdict"], wrist["value"], wrist["mark"]) == ("inconclusive", None, "undecided")


@pytest.mark.parametrize("after_s", [0.5, 0.9])
def test_a_hand_that_returns_and_then_dies_stops_working(after_s):
    design = replace(HEARD, returns_after_s=after_s, dies_s=25, gains=(5000, 30_000))
    assert examined(design)[0]["faults"] == ["stops-working"]


@pytest.mark.parametrize("way", [0, 1])
def test_an_electrode_that_is_stuck_on_and_outdone_does_not_pass(way):
    offsets_v = tuple(3 * HAND.on_v * (each == way) for each in range(2))
    design = replace(HAND, both_on="stronger", offsets_v=offsets_v, start=float(way))
    assert examined(design)[0]["verdict"] != "pass"
    assert examined(design, electrodes=2)[0]["verdict"] == "fail"


@pytest.mark.parametrize("step_a", [0.0, 0.001], ids=["flat", "noisy"])
@pytest.mark.parametrize("clips_at", [1.0, 1.03, 1.15])
def test_a_clip_just_above_the_run_fails_no_alternating_arm(clips_at, step_a):
    clipped = replace(HAND, clips_a=HAND.idle_a + clips_at * HAND.run_a, step_a=step_a)
    design = replace(clipped, control="alternating", noise_a=0.01, travels_s=(1.2, 1.2))
    report, _ = examined(replace(design, cuts_after_s=0.5))
    assert (report["faults"], far_figures(report, design)) == ([], [])


def test_a_clipped_alternating_arm_is_known_by_its_cut_off_and_gets_no_travel():
    design = replace(HAND, control="alternating", clips_a=0.8 * HAND.run_a)
    report, _ = examined(design)
    assert (report["verdict"], far_figures(report, design)) == ("inconclusive", [])
    assert report["prosthesis"]["control"] == "single-site-alternating"
    assert (report["open"]["travel_s"], "sensor clips" in report["limits"][0]) == (None, True)


def test_a_slow_return_that_was_seen_both_ways_is_not_forgotten():
    design = replace(HAND, control="four-channel", gains=(5_000, 60_000), travels_s=(1.3, 1.3))
    report, _ = examined(replace(design, returns_after_s=1.5, return_speed=0.2, start=0.1))
    assert (report["faults"], far_figures(report, design)) == ([], [])


@pytest.mark.parametrize(("electrodes", "said"), [(1, "one electrode"), (2, "two electrodes")])
def test_a_result_that_rests_on_the_count_of_electrodes_says_so(electrodes, said):
    report, _ = examined(replace(HAND, control="auto-close"), electrodes=electrodes)
    assert f"told that this arm has {said}" in " ".join(report["limits"])


def test_a_hand_that_closes_slowly_is_taken_all_the_way_into_its_grip():
    design = replace(HAND, travels_s=(0.7, 2.2), grip_needs=2.25, least_speed=0.05)
    report, _ = examined(design)
    needs = report["prosthesis"]["after_grip_v_rms"] / report["open"]["threshold_v_rms"]
    assert needs == pytest.approx(2.25, rel=0.15)


@pytest.mark.parametrize("control", ["two-site", "four-channel", "alternating"])
@pytest.mark.parametrize(("kind", "fade_s"), [("suppression", 0.15), ("spectral", 0.3)])
def test_a_soft_start_that_a_filter_fades_is_no_travel(kind, fade_s, control):
    soft = replace(HEARD, control=control, soft_start_s=0.28, travels_s=(3.2, 3.2), echo_s=0.3)
    report, _ = examined(replace(soft, filter=kind, fade_s=fade_s, hiss=HEARD.hiss / 10))
    assert (report["verdict"], report["open"]["travel_s"]) == ("inconclusive", None)


def test_a_brief_way_back_in_an_echo_blames_no_second_electrode():
    design = replace(HEARD, control="auto-close", travels_s=(2.0, 0.35), echo_s=0.7)
    assert examined(design, electrodes=None)[0]["faults"] == []


@pytest.mark.parametrize("start", [0.0, 1.0])
@pytest.mark.parametrize("grip_needs", [1.8, 2.5])
def test_an_alternating_hand_that_resists_has_the_threshold_of_a_free_one(grip_needs, start):
    design = replace(HAND, control="alternating", travels_s=(1.3, 1.3), start=start)
    report, _ = examined(replace(design, grip_needs=grip_needs))
    assert report["close"]["threshold_v_rms"] == pytest.approx(design.threshold_v(0), rel=0.2)


@pytest.mark.parametrize("start", [0.0, 1.0])
def test_a_gain_that_recovers_after_the_first_return_is_noticed_at_once(start):
    returning = replace(HAND, sensor="sound", returns_after_s=0.4, return_speed=0.6, start=start)
    report, _ = examined(replace(returning, filter="slow-agc", travels_s=(1.3, 1.3)))
    assert (report["verdict"], report["results"]) == ("inconclusive", [])
    assert "sinks and rises" in report["limits"][0]


@pytest.mark.parametrize("dulls_s", [20, 30])
def test_a_travel_that_was_not_timed_at_full_drive_is_no_figure(dulls_s):
    design = replace(HAND, sensor="sound", travels_s=(2.0, 2.0), high_per_on=4, least_speed=0.1)
    report, _ = examined(replace(design, dulls_s=dulls_s))
    assert (report["verdict"], report["open"]["travel_s"]) == ("inconclusive", None)


@pytest.mark.parametrize("seed", [2, 4, 5, 23])
def test_an_arm_that_answered_both_ways_among_voices_and_then_died_has_stopped(seed):
    design = replace(mixed(seed, "sound")[0], control="two-site", dies_s=25, talk=0.4)
    report, _ = examined(replace(design, filter="suppression", fade_s=1.0))
    assert report["faults"] == ["stops-working"]


@pytest.mark.parametrize("neutral", [0.35, 0.5])
def test_a_fast_hand_that_starts_from_neutral_has_not_stopped(neutral):
    fast = replace(HAND, sensor="sound", travels_s=(0.32, 0.45), neutral=neutral)
    assert examined(replace(fast, returns_after_s=1.2, return_speed=0.4))[0]["faults"] == []


def test_a_dead_wrist_is_not_blamed_on_the_battery():
    report, _ = examined(replace(HAND, control="four-channel", wrist_size=0.0))
    assert report["faults"] == ["no-movement"]
    assert "check the wrist" in report["findings"][0]["evidence"]


@pytest.mark.parametrize(("stall", "cuts_after_s"), [(4, 0.55), (6, 0.7)])
def test_a_stall_after_a_run_does_not_make_a_dead_electrode_a_dead_battery(stall, cuts_after_s):
    dead = replace(HAND, gains=(HAND.gains[0], 0.0), travels_s=(1.3, 1.3), smoothing_s=0.08)
    report, _ = examined(replace(dead, stall=stall, cuts_after_s=cuts_after_s, latches=True))
    assert "stops-working" not in report["faults"]
    assert report["verdict"] != "pass"


@pytest.mark.parametrize("least_speed", [0.05, 0.1])
def test_a_loud_return_is_not_the_start_of_a_gentle_run(least_speed):
    design = replace(HAND, sensor="sound", control="four-channel", least_speed=least_speed)
    report, _ = examined(replace(design, returns_after_s=0.2, return_speed=0.7, high_per_on=2.5))
    assert (report["verdict"], report["open"]["delay_ms"] < 200) == ("pass", True)


def test_a_run_that_a_filter_fades_after_a_loud_start_is_no_echo():
    assert examined(design_of(7007, "quiet", "suppression"))[0]["verdict"] == "pass"


@pytest.mark.parametrize("seed", [7100, 7110, 7120])
def test_a_run_that_goes_unheard_after_a_voice_spoils_no_figure_and_is_no_fault(seed):
    design = design_of(seed, "quiet", "suppression")
    report, _ = examined(design)
    assert (report["faults"], far_figures(report, design)) == ([], [])


def test_a_hand_that_runs_on_faintly_after_a_voice_had_not_met_its_end():
    design = design_of(8032, "sound", "suppression")
    report, _ = examined(design)
    assert (report["open"]["travel_s"], far_figures(report, design)) == (None, [])


@pytest.mark.parametrize("sensor", ["current", "sound"])
@pytest.mark.parametrize(("travel_s", "smoothing_s"), [(0.33, 0.09), (0.42, 0.13), (0.6, 0.13)])
def test_a_fast_hand_that_resists_is_freed_without_gripping_again(sensor, travel_s, smoothing_s):
    fast = replace(HAND, sensor=sensor, travels_s=(travel_s, travel_s), least_speed=1.0, talk=0.15)
    design = replace(fast, smoothing_s=smoothing_s, dead_s=0.12, waits=False, grip_needs=2.5)
    report, _ = examined(design)
    assert far_figures(report, design) == []
    needs = report["prosthesis"]["after_grip_v_rms"] / report["open"]["threshold_v_rms"]
    assert needs == pytest.approx(2.5, rel=0.2)


@pytest.mark.parametrize("smoothing_s", [0.07, 0.1])
def test_a_fast_four_channel_hand_that_resists_is_freed_too(smoothing_s):
    fast = replace(HAND, control="four-channel", travels_s=(0.35, 0.35), least_speed=1.0)
    design = replace(fast, smoothing_s=smoothing_s, high_per_on=3.9, grip_needs=1.7)
    report, _ = examined(design)
    assert (report["verdict"], far_figures(report, design)) == ("pass", [])
