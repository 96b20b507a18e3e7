"""A real controller is not a faulty one, and a sensor's fault is not the arm's."""

from dataclasses import replace

import numpy as np
import pytest

from tests.benchmarks.prosthesis import TARGETS, covered, errors_of, examined, truths_of
from tests.checks.test_prosthesis import PLAIN, patient, thorough
from tests.rigs.prostheses import with_fault

HAND = replace(PLAIN, switch_window_s=None, least_speed=0.15, travels_s=(0.6, 0.6), talk=0.0)


def measured_truly(design, **options):
    report, hand = examined(design, **options)
    assert (report["verdict"], report["faults"]) == ("pass", [])
    true = truths_of(design)
    errors = errors_of(report, design, true)
    assert (np.abs(errors) <= TARGETS)[np.isfinite(true)].all(), errors
    assert np.mean(covered(report, true)) > 0.7
    assert (hand.longest_stall_s < 1, report["prosthesis"]["bench_s"] < 180) == (True, True)
    return report, hand


@pytest.mark.parametrize("sensor", ["current", thorough("sound")])
def test_a_wrist_is_measured_apart_from_the_hand_and_not_spun_for_long(sensor):
    design = replace(HAND, control="four-channel", sensor=sensor)
    report, hand = measured_truly(design)
    assert (report["prosthesis"]["control"], hand.wrist_s < 20) == ("four-channel", True)
    for way, turn in enumerate(report["prosthesis"]["wrist"]):
        assert turn["threshold_v_rms"] == pytest.approx(design.threshold_v(way, "wrist"), rel=0.3)


def test_a_firm_grip_gets_a_threshold_of_its_own():
    report, _ = measured_truly(replace(HAND, grip_needs=2))
    needs = report["prosthesis"]["after_grip_v_rms"] / report["open"]["threshold_v_rms"]
    assert needs == pytest.approx(2, rel=0.2)


@pytest.mark.parametrize("after_s", [thorough(0.0), thorough(0.4), 1.0, thorough(3.0)])
def test_a_return_to_neutral_is_taken_for_no_fault(after_s):
    report, _ = measured_truly(replace(HAND, returns_after_s=after_s, start=0.0))
    assert report["prosthesis"]["returns_to_neutral"]


@pytest.mark.thorough
@pytest.mark.parametrize("gesture", ["open-open", "hold-open"])
def test_the_grip_is_not_changed_by_the_test(gesture):
    assert measured_truly(replace(HAND, changes_grip=gesture, start=0.0))[1].grip_changes == 0


@pytest.mark.parametrize(
    ("control", "site"),
    [("rate", 1), thorough("level", 0), thorough("alternating", 1), thorough("auto-close", 0)],
)
def test_a_single_electrode_is_found_on_either_channel(control, site):
    figures = measured_truly(replace(HAND, control=control, site=site))[0]["prosthesis"]
    assert (figures["control"], figures["site"]) == (f"single-site-{control}", site + 1)


@pytest.mark.parametrize(
    "battery", [{"dies_s": 25}, thorough({"dies_s": 50}), thorough({"flags_s": 30})]
)
@pytest.mark.parametrize("sensor", ["current", thorough("sound")])
def test_a_battery_that_gives_out_is_named_and_leaves_no_figure(battery, sensor):
    report, _ = examined(replace(HAND, sensor=sensor, **battery))
    assert (report["faults"], report["results"]) == (["stops-working"], [])


def test_a_current_that_clips_gives_no_travel_but_bounds_it():
    report, _ = examined(replace(HAND, clips_a=0.8 * HAND.run_a, cuts_after_s=0.4))
    assert (report["verdict"], report["open"]["travel_s"]) == ("pass", None)
    row = next(row for row in report["results"] if row["key"] == "open_travel_s")
    assert (row["value"], 0.6 < row["interval"][1] < 2.5) == (None, True)
    assert "sensor clips" in report["limits"][0]


def test_a_current_that_clips_cannot_pass_a_slow_hand():
    slow = replace(HAND, travels_s=(3.0, 3.0), clips_a=0.8 * HAND.run_a, cuts_after_s=0.4)
    assert examined(slow)[0]["verdict"] == "inconclusive"


@pytest.mark.parametrize(
    "change",
    [
        {"travels_s": (2.15, 2.15)},
        thorough({"clips_a": 0.7 * HAND.run_a, "cuts_after_s": 0.5}),
    ],
)
def test_no_wrist_is_found_on_an_arm_without_one(change):
    report, _ = examined(replace(HAND, **change))
    assert (report["faults"], report["prosthesis"]["wrist"]) == ([], [])


@pytest.mark.thorough
@pytest.mark.parametrize(
    "change",
    [
        {"control": "alternating", "clips_a": 0.8 * HAND.run_a, "cuts_after_s": 9},
        {"control": "four-channel", "high_per_on": 1.2},
    ],
)
def test_an_arm_that_cannot_be_made_out_is_given_no_fault_and_no_figure(change):
    report, hand = examined(replace(HAND, **change))
    assert (report["verdict"], report["faults"], report["results"]) == ("inconclusive", [], [])
    assert hand.wrist_s < 45


@pytest.mark.thorough
@pytest.mark.parametrize(
    "change",
    [
        {"control": "four-channel", "grip_needs": 1.8},
        {"control": "four-channel", "returns_after_s": 0.4},
        {"returns_after_s": 0.5, "dead_s": 0.15, "travels_s": (1.0, 1.0)},
    ],
)
def test_two_habits_together_leave_the_figures_true(change):
    design = replace(HAND, **change)
    assert measured_truly(design)[0]["prosthesis"]["control"] == design.control


@pytest.mark.thorough
@pytest.mark.parametrize("change", [{"control": "auto-close"}, {"returns_after_s": 0.2}])
def test_a_hand_that_moves_by_itself_and_then_dies_is_named_for_its_battery(change):
    report, _ = examined(replace(HAND, dies_s=45, idle_a=0.0, **change))
    assert report["faults"] == ["stops-working"]


@pytest.mark.thorough
def test_hum_is_found_on_an_arm_that_it_opens():
    humming = with_fault(replace(HAND, control="level"), "hum-sensitive", np.random.default_rng(0))
    assert examined(humming)[0]["faults"] == ["hum-sensitive"]


DC_MOTOR = replace(HAND, has_back_emf=True, stall=5.0, cuts_after_s=0.3, latches=False)


def test_a_glove_that_changes_the_current_does_not_end_the_travel():
    measured_truly(replace(DC_MOTOR, glove=0.8, travels_s=(1.0, 1.0)))


@pytest.mark.thorough
@pytest.mark.parametrize(
    "change",
    [
        {"control": "rate"},
        {"control": "rate", "soft_start_s": 0.2},
        {"control": "level", "holds_choice": False, "smoothing_s": 0.045},
        {"travels_s": (2.1, 2.1), "cuts_after_s": 0.9},
    ],
)
def test_an_inrush_or_a_soft_start_is_no_stall(change):
    design = replace(DC_MOTOR, **change)
    report, _ = examined(design)
    assert (report["verdict"], report["prosthesis"]["control"].endswith(design.control)) == (
        "pass",
        True,
    )
    assert (np.abs(errors_of(report, design)[:, 2]) <= TARGETS[2]).all()


@pytest.mark.thorough
def test_a_fast_hand_keeps_room_to_open_once_its_grip_is_freed():
    design = replace(HAND, sensor="sound", grip_needs=2.5, travels_s=(0.5, 0.5))
    assert measured_truly(design)[0]["prosthesis"]["after_grip_v_rms"]


@pytest.mark.thorough
def test_a_sound_that_fades_slowly_cannot_pass_a_slow_hand():
    slow = replace(HAND, sensor="sound", filter="suppression", fade_s=2.5, travels_s=(3.0, 3.0))
    assert examined(slow)[0]["verdict"] != "pass"


@pytest.mark.parametrize("cuts_after_s", [0.4, thorough(0.25), thorough(0.6)])
def test_the_hum_of_a_stall_is_no_movement(cuts_after_s):
    humming = replace(HAND, sensor="sound", stall_hum=0.1, latches=False, cuts_after_s=cuts_after_s)
    report, _ = examined(replace(humming, gains=(0.0, HAND.gains[1]), start=1.0))
    assert report["verdict"] != "pass"
    assert report["faults"] == ["no-movement"] or cuts_after_s > 0.5


@pytest.mark.thorough
def test_a_hand_that_closes_by_itself_is_timed_to_its_end():
    report, _ = examined(replace(HAND, control="auto-close", travels_s=(0.8, 3.5)))
    assert report["faults"] == ["slow"]
    assert report["close"]["travel_s"] == pytest.approx(3.5, rel=0.1)


@pytest.mark.thorough
@pytest.mark.parametrize("travel_s", [0.6, 1.4])
def test_a_return_without_a_pause_does_not_halve_the_travel(travel_s):
    design = replace(DC_MOTOR, returns_after_s=0.0, least_speed=1.0, travels_s=(travel_s,) * 2)
    assert measured_truly(design)[0]["prosthesis"]["returns_to_neutral"]


@pytest.mark.thorough
@pytest.mark.parametrize("glove", [0.25, 0.5])
@pytest.mark.parametrize("clips_at", [1.2, 1.28, 1.35])
def test_a_glove_that_lifts_the_current_to_the_clip_spoils_no_travel(clips_at, glove):
    design = replace(DC_MOTOR, glove=glove, travels_s=(1.0, 1.0), clips_a=clips_at * HAND.run_a)
    report, _ = examined(design)
    assert report["faults"] == []
    assert not (np.abs(errors_of(report, design)[:, 2]) > TARGETS[2]).any()


@pytest.mark.thorough
@pytest.mark.parametrize("control", ["two-site", "auto-close"])
@pytest.mark.parametrize(("rests_at", "clips_at"), [(0.0, 1.45), (0.0, 1.7), (0.5, 1.25)])
def test_a_steep_rise_into_the_clip_is_no_end_stop(control, rests_at, clips_at):
    gloved = replace(DC_MOTOR, control=control, glove=0.8, glove_rests_at=rests_at)
    design = replace(gloved, travels_s=(1.1, 1.1), clips_a=clips_at * HAND.run_a)
    report, _ = examined(design)
    assert (report["faults"], report["close"]["travel_s"]) == ([], None)


@pytest.mark.thorough
@pytest.mark.parametrize("rests_at", [0.0, 0.5, 1.0])
def test_a_hand_that_closes_by_itself_is_timed_whichever_way_its_glove_pulls(rests_at):
    gloved = replace(DC_MOTOR, control="auto-close", glove=0.8, glove_rests_at=rests_at)
    report, _ = examined(replace(gloved, travels_s=(1.0, 2.8)))
    assert report["faults"] == ["slow"]
    assert report["close"]["travel_s"] == pytest.approx(2.8, rel=0.03)


@pytest.mark.thorough
def test_a_stall_that_is_cut_at_once_is_still_an_end_stop():
    measured_truly(replace(DC_MOTOR, control="four-channel", cuts_after_s=0.1))


@pytest.mark.thorough
def test_a_wrist_that_the_sensor_hides_is_not_said_to_suit_a_patient():
    design = replace(HAND, control="four-channel", clips_a=0.6 * HAND.run_a, cuts_after_s=0.4)
    report, _ = examined(design, patient=patient(2.2 * max(map(design.threshold_v, range(2)))))
    assert (report["verdict"] == "pass", report["suits_patient"]) == (False, False)


@pytest.mark.thorough
@pytest.mark.parametrize("travel_s", [1.8, 2.0, 2.2])
def test_a_grip_that_there_was_no_time_for_is_not_said_to_suit_a_patient(travel_s):
    design = replace(HAND, sensor="sound", grip_needs=2.6, travels_s=(travel_s,) * 2, start=0.0)
    weak = patient(150e-6) | {"extensor": {"active_v_rms": 1.9 * design.threshold_v(0)}}
    report, _ = examined(design, patient=weak)
    assert (report["verdict"] == "pass", report["suits_patient"]) == (False, False)


@pytest.mark.thorough
@pytest.mark.parametrize("sensor", ["current", "sound"])
def test_a_hand_that_closed_by_itself_and_died_early_is_named_for_its_battery(sensor):
    design = replace(HAND, control="auto-close", sensor=sensor, dies_s=25, idle_a=0.0, start=0.3)
    assert examined(design)[0]["faults"] == ["stops-working"]


@pytest.mark.thorough
@pytest.mark.parametrize(("kind", "travel_s"), [("suppression", 3.2), ("agc", 0.9)])
def test_a_filtered_microphone_gives_no_wrong_verdict_on_one_electrode(kind, travel_s):
    design = replace(HAND, control="rate", sensor="sound", filter=kind, fade_s=0.7)
    report, _ = examined(replace(design, travels_s=(travel_s,) * 2))
    assert report["verdict"] != ("pass" if travel_s > 2.5 else "fail")


@pytest.mark.thorough
def test_one_slow_way_fails_an_alternating_arm():
    design = replace(HAND, control="alternating", travels_s=(0.8, 1.3))
    assert examined(design, most_travel_s=1.15)[0]["faults"] == ["slow"]


@pytest.mark.thorough
def test_a_glove_that_helps_to_close_is_not_taken_for_a_lower_speed():
    design = replace(DC_MOTOR, control="level", glove=0.5, least_speed=1.0, travels_s=(1.2, 3.1))
    report, _ = examined(design)
    assert report["verdict"] != "pass"
    assert report["close"]["travel_s"] == pytest.approx(3.1, rel=0.1)


@pytest.mark.thorough
def test_a_stall_that_hums_behind_suppression_does_not_make_a_hand_slow():
    humming = replace(HAND, sensor="sound", filter="suppression", stall_hum=0.1, cuts_after_s=0.6)
    assert examined(replace(humming, travels_s=(1.8, 1.8)))[0]["faults"] == []
    assert examined(replace(humming, travels_s=(2.8, 2.8)))[0]["verdict"] != "pass"


@pytest.mark.thorough
@pytest.mark.parametrize("control", ["two-site", "four-channel", "level", "alternating"])
def test_spectral_subtraction_spoils_no_figure_that_is_given(control):
    filtered = replace(HAND, control=control, sensor="sound", filter="spectral", fade_s=0.25)
    design = replace(filtered, travels_s=(1.5, 1.5), stall_hum=0.2, seed=10)
    report, _ = examined(design)
    least_v, most_v = next(r for r in report["results"] if r["unit"] == "Vrms")["interval"]
    assert (least_v or 0) < design.threshold_v(0) < most_v
    assert (report["faults"], report["open"]["travel_s"]) == ([], None)


@pytest.mark.thorough
def test_a_stall_as_loud_as_a_run_is_known_by_its_pitch():
    humming = replace(HAND, sensor="sound", stall_hum=0.7, cuts_after_s=0.6, latches=True)
    report, _ = examined(replace(humming, travels_s=(2.0, 2.0)))
    assert (report["faults"], report["open"]["travel_s"]) == ([], pytest.approx(2.03, abs=0.1))


@pytest.mark.thorough
@pytest.mark.parametrize("control", ["two-site", "four-channel", "rate"])
def test_a_gain_that_turns_the_room_up_is_blamed_and_not_the_arm(control):
    design = replace(HAND, control=control, sensor="sound", filter="slow-agc", fade_s=0.05)
    report, _ = examined(design, patient=patient(150e-6))
    assert (report["verdict"], report["open"]["threshold_v_rms"]) == ("inconclusive", None)
    assert "automatic gain" in report["limits"][0]


@pytest.mark.thorough
@pytest.mark.parametrize("sensor", ["current", "sound"])
@pytest.mark.parametrize("dies_s", [25, 50])
def test_a_twitch_is_no_sign_of_a_live_battery(dies_s, sensor):
    design = replace(HAND, sensor=sensor, dies_s=dies_s, twitches_s=0.06)
    assert examined(design)[0]["faults"] == ["stops-working"]


@pytest.mark.thorough
def test_a_motor_that_cuts_out_is_given_no_travel():
    report, _ = examined(replace(HAND, travels_s=(1.5, 1.5), dies_s=20, twitches_s=0.4))
    assert (report["verdict"], report["open"]["travel_s"]) == ("inconclusive", None)
    assert "weak battery" in report["limits"][0]


@pytest.mark.thorough
@pytest.mark.parametrize("sensor", ["current", "sound"])
def test_the_interval_of_a_slow_hand_in_a_grip_holds_its_free_threshold(sensor):
    design = replace(DC_MOTOR, sensor=sensor, grip_needs=3, travels_s=(2.3, 2.3))
    least_v, most_v = examined(design)[0]["results"][0]["interval"]
    assert (least_v or 0) < design.threshold_v(0) < most_v


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("blips_a", "blips_s"), [(0.03, 0.02), (0.1, 0.02), (0.02, 0.1), (0.01, 0.5)]
)
def test_the_blips_of_a_radio_or_a_lamp_are_no_movement(blips_a, blips_s):
    measured_truly(replace(HAND, blips_a=blips_a, blips_s=blips_s))


@pytest.mark.thorough
def test_a_wrist_that_draws_as_much_as_a_stall_is_found():
    hand = replace(HAND, travels_s=(1.0, 1.0), stall=2.2, cuts_after_s=5.0, latches=False)
    design = replace(hand, control="four-channel", wrist_size=2.2)
    turns = examined(design)[0]["prosthesis"]["wrist"]
    assert [turn["threshold_v_rms"] for turn in turns] == pytest.approx(
        [design.threshold_v(way, "wrist") for way in range(2)], rel=0.3
    )


@pytest.mark.thorough
@pytest.mark.parametrize("fade_s", [2.0, 4.0, 6.0])
def test_a_slow_fade_cannot_pass_a_slow_hand(fade_s):
    filtered = replace(HAND, sensor="sound", filter="suppression", fade_s=fade_s, whine_share=0.3)
    assert examined(replace(filtered, travels_s=(2.9, 2.9)))[0]["verdict"] != "pass"


@pytest.mark.thorough
@pytest.mark.parametrize("travel_s", [1.0, 2.0])
def test_a_hand_that_needs_nine_times_its_threshold_for_full_speed_is_timed_at_it(travel_s):
    design = replace(DC_MOTOR, on_v=0.3, high_per_on=9, travels_s=(travel_s,) * 2)
    report, _ = examined(design)
    assert (report["verdict"], report["prosthesis"]["control"]) == ("pass", "two-site")
    assert report["close"]["travel_s"] == pytest.approx(travel_s, rel=0.1)


@pytest.mark.thorough
def test_a_slow_hand_in_a_grip_is_given_no_wrist():
    design = replace(DC_MOTOR, grip_needs=2.5, travels_s=(2.2, 2.2), cuts_after_s=5.0)
    assert examined(design)[0]["prosthesis"]["control"] == "two-site"


@pytest.mark.thorough
@pytest.mark.parametrize("travel_s", [1.5, 2.0])
def test_a_stall_that_is_never_cut_and_clips_one_way_makes_no_hand_slow(travel_s):
    gloved = replace(DC_MOTOR, glove=0.3, glove_rests_at=0.0, cuts_after_s=9.0)
    design = replace(gloved, travels_s=(travel_s,) * 2, clips_a=1.25 * HAND.run_a)
    assert examined(design)[0]["faults"] == []


@pytest.mark.thorough
def test_a_hand_that_closes_slowly_keeps_the_threshold_of_its_fast_rise():
    design = replace(DC_MOTOR, control="rate", travels_s=(1.0, 3.0))
    assert abs(errors_of(examined(design)[0], design)[0, 0]) <= TARGETS[0]


@pytest.mark.thorough
@pytest.mark.parametrize("clips_at", [0.5, 0.65, 0.9, 1.2])
def test_a_clipped_wrist_is_bounded_or_named_as_untested(clips_at):
    hand = replace(HAND, control="four-channel", wrist_size=1.0, cuts_after_s=0.2)
    design = replace(hand, clips_a=clips_at * HAND.run_a)
    wrist = next(r for r in examined(design)[0]["results"] if r["key"].startswith("wrist_1"))
    least_v, most_v = wrist["interval"] or (0, np.inf)
    assert least_v < design.threshold_v(0, "wrist") < most_v
    assert (wrist["mark"] == "not-tested") == (wrist["interval"] is None)


@pytest.mark.thorough
def test_a_stiff_glove_does_not_lower_the_threshold_of_a_fast_rise():
    design = replace(DC_MOTOR, control="rate", glove=0.7, travels_s=(0.9, 0.9))
    assert abs(errors_of(examined(design)[0], design)[0, 0]) <= TARGETS[0]


def test_a_patient_must_reach_the_wrist_too():
    design = replace(HAND, control="four-channel", high_per_on=4.5)
    report, _ = examined(design, patient=patient(2.2 * max(map(design.threshold_v, range(2)))))
    assert (report["faults"], report["suits_patient"]) == (["patient-too-weak"], False)


@pytest.mark.parametrize("kind", ["suppression", thorough("agc")])
def test_a_microphone_that_fades_cannot_pass_a_slow_hand(kind):
    report, _ = examined(replace(HAND, sensor="sound", filter=kind, travels_s=(3.2, 3.2)))
    assert (report["verdict"] != "pass", report["open"]["travel_s"]) == (True, None)
    assert "fades a steady sound" in report["limits"][0]


@pytest.mark.thorough
def test_a_patient_of_ratios_only_is_not_compared():
    ratios = {"flexor": {"active_v_rms": None}, "extensor": {"active_v_rms": None}}
    report, _ = measured_truly(HAND, patient=ratios)
    assert report["suits_patient"] is None
    assert "the arm works; not compared with the patient" in " ".join(report["limits"])


@pytest.mark.thorough
def test_one_muscle_may_work_with_the_other_if_there_is_one_electrode():
    design = replace(HAND, control="alternating", site=1)
    assert measured_truly(design, patient=patient(150e-6, other_v=140e-6))[0]["suits_patient"]
