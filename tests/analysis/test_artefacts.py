"""Artefacts that were made apart from the product, on real EMG."""

import numpy as np
import pytest

from emgbench.analysis.artefacts.live import LiveScreen
from emgbench.analysis.artefacts.screening import screen
from emgbench.analysis.kind import kind_of
from emgbench.analysis.summary import summarise
from emgbench.recordings.readers import read_recording
from tests.benchmarks.artefacts import flagged_in_24_s
from tests.rigs.artefacts import ADDED, MAINS, standing_hum, static, with_losses
from tests.rigs.command import run
from tests.rigs.myotests import real_holds

RATE_HZ = 1000


@pytest.fixture
def hold(recordings):
    """Twelve seconds of a real biceps, at unit RMS."""
    return real_holds(recordings)[0][1][: 12 * RATE_HZ]


def damaged(hold, kind, seed):
    random = np.random.default_rng(seed)
    if kind == "lost":
        return with_losses(hold + 50, RATE_HZ, 4, 9, random)
    return hold + ADDED[kind](len(hold), RATE_HZ, 4, 9, 12 if kind == "hum" else 60, random)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", [*ADDED, "lost"])
def test_each_kind_is_named_where_it_is_and_is_not_left_as_muscle(hold, kind, seed):
    found = screen(damaged(hold, kind, seed), RATE_HZ)
    assert {each.kind for each in found.artefacts} == {kind}
    assert 3 < found.artefacts[0].start_s < 5.3
    assert 7.5 < max(each.end_s for each in found.artefacts) < 10
    assert np.nanstd(found.emg) == pytest.approx(1, rel=0.15)
    assert np.isfinite(found.emg[: 3 * RATE_HZ]).all()


@pytest.mark.parametrize(
    ("name", "rate_hz"),
    [
        ("arduino_rawdata_label.txt", 1000),
        ("biosppy_emg.txt", 1000),
        ("fatigue_biceps.csv", 1000),
        ("forearm8_uci_gestures.txt", 952),
    ],
)
def test_under_a_second_in_24_of_clean_real_emg_is_flagged(recordings, name, rate_hz):
    for channel in read_recording(recordings / name).channels:
        samples = np.resize(channel.samples, max(len(channel.samples), 24 * rate_hz))
        assert max(flagged_in_24_s(samples, rate_hz)) < 1


def test_light_contractions_on_a_slow_armband_are_not_flagged(recordings):
    fidgeting = np.load(recordings.with_name("gestures") / "ring_person2_session1.npz")["emg"]
    assert max(max(flagged_in_24_s(channel[:12_000], 200)) for channel in fidgeting.T) < 1


def test_the_real_lift_off_and_the_real_hum_in_the_recordings_are_found(recordings):
    def found(name, channel):
        result = run("analyze", recordings / name, "--channel", channel, "--json")
        return result.json["channels"][0]["artefacts"]

    lifted = [each for each in found("chords_emg.csv", 1) if each["kind"] == "lift-off"]
    assert sum(e["end_s"] - max(e["start_s"], 18.5) for e in lifted if e["end_s"] > 18.5) > 2
    assert {"kind": "hum", "start_s": 0, "end_s": 24} in found("openbci_v6_jawclench.txt", 2)


def test_a_packet_counter_that_skips_leaves_gaps(recordings):
    path = recordings.with_name("layouts") / "lost_packets.txt"
    (channel,) = run("analyze", path, "--json").json["channels"]
    assert (channel["gap_samples"], {each["kind"] for each in channel["artefacts"]}) == (
        360,
        {"lost"},
    )


@pytest.mark.parametrize("kind", ["phone", "lift-off", "hum"])
def test_an_artefact_is_no_contraction(hold, kind):
    samples = 0.03 * damaged(hold, kind, 1)
    samples[RATE_HZ : 2 * RATE_HZ] += hold[:RATE_HZ]
    found = summarise(samples, RATE_HZ).activity.contractions
    assert [(each.start_s, each.end_s) for each in found] == [pytest.approx((1, 2), abs=0.1)]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("trouble", ["strong hum", "hum that swells", "static"])
def test_only_the_muscle_contracts_in_a_humming_room(hold, trouble, seed):
    random, times_s = np.random.default_rng(seed), np.arange(len(hold)) / RATE_HZ
    swell = 1 + 20 * np.clip(4 * (2 - abs(times_s - 8)), 0, 1) * (trouble == "hum that swells")
    hum = standing_hum(len(hold), RATE_HZ, 300 if trouble == "strong hum" else 10, random, "room")
    samples = hold * np.where(abs(times_s - 3) < 1, 25, 2.5) + hum * swell
    if trouble == "static":
        samples += static(len(hold), RATE_HZ, 3000, random) * (times_s > 5)
    found = summarise(samples, RATE_HZ).activity.contractions
    assert [(each.start_s, each.end_s) for each in found] == [pytest.approx((2, 4), abs=0.15)]


@pytest.mark.parametrize("is_exact", [True, False])
def test_rows_missing_from_exact_times_are_gaps_but_late_stamps_are_not(hold, tmp_path, is_exact):
    times_s, rows = np.arange(len(hold)) / RATE_HZ, np.r_[:3000, 3012:7000, 7004 : len(hold)]
    if not is_exact:  # A computer stamps rows as they arrive, so it catches up after a stall.
        times_s[3000:3012], rows = times_s[3012] - 1e-5 * np.arange(12, 0, -1), np.s_[:]
    table = np.column_stack([times_s, hold])[rows]
    np.savetxt(tmp_path / "a.csv", table, "%.5f", ",", header="time (s),emg", comments="")
    (channel,) = read_recording(tmp_path / "a.csv").channels
    assert (channel.rate_hz, len(channel.samples)) == (pytest.approx(RATE_HZ), len(hold))
    assert np.isnan(channel.samples).sum() == (16 if is_exact else 0)


def test_a_phone_leaves_the_other_contractions_in_a_humming_room(hold):
    random, times_s = np.random.default_rng(0), np.arange(len(hold)) / RATE_HZ
    samples = hold * np.where(abs(times_s - 9) < 1, 40, 2) + standing_hum(
        len(hold), RATE_HZ, 30, random, "room"
    )
    samples += ADDED["phone"](len(hold), RATE_HZ, 1, 5, 500, random)
    found = summarise(samples, RATE_HZ).activity.contractions
    assert [(each.start_s, each.end_s) for each in found] == [pytest.approx((8, 10), abs=0.15)]


def test_many_steps_do_not_blind_the_tracker_and_leave_the_hum_for_muscle():
    random, times_s = np.random.default_rng(0), np.arange(6 * RATE_HZ) / RATE_HZ
    odd_beats = sum(
        400 * np.exp(-0.5 * ((times_s - at_s) / random.uniform(0.008, 0.04)) ** 2)
        for at_s in np.cumsum(random.uniform(0.4, 1.1, 9))
    )
    samples = odd_beats + random.normal(0, 2, len(times_s)) + 42 * np.sin(2 * np.pi * 50 * times_s)
    assert np.nanmedian(abs(screen(samples, RATE_HZ).emg)) < 3


def three_holds(hold):
    times_s = np.arange(18_000) / 1000
    is_held = (times_s % 6 > 2.5) & (times_s % 6 < 5.5)
    return times_s, is_held, np.resize(hold / hold.std(), len(times_s)) * np.where(is_held, 30, 2)


def test_hum_that_wanders_all_the_time_leaves_the_muscle_proven(hold):
    times_s, is_held, emg = three_holds(hold)
    size = 140 * (1 + 0.35 * np.sin(2 * np.pi * 0.5 * times_s))
    found = screen(emg + size * np.sin(2 * np.pi * 50 * times_s), 1000)
    assert found.is_unproven[is_held].mean() < 0.3


def test_a_gap_that_may_hide_a_whole_rest_does_not_join_two_contractions(hold):
    times_s, _, emg = three_holds(hold)
    emg[(times_s > 5) & (times_s < 9)] = np.nan
    found = summarise(emg, 1000).activity.contractions
    assert [each.start_s for each in found] == pytest.approx([2.5, 9, 14.5], abs=0.2)


@pytest.mark.parametrize(("size", "is_proven"), [(300, True), (2000, False)])
def test_activity_between_two_steps_counts_only_if_they_are_slight(hold, size, is_proven):
    times_s, is_held, emg = three_holds(hold)
    for at_s in np.add.outer([0, 6, 12], [2.55, 5.2]).ravel():
        emg += size * (times_s > at_s) * np.exp(-abs(times_s - at_s) / 0.1)
    assert (screen(emg, 1000).is_unproven[is_held].mean() < 0.6) == is_proven


@pytest.mark.parametrize("shift", [300, -1000])
def test_raw_emg_whose_baseline_shifts_with_each_contraction_is_no_envelope(hold, shift):
    _, is_held, emg = three_holds(hold)
    stretch = np.convolve(is_held, np.hanning(300) / np.hanning(300).sum(), "same")
    assert kind_of(emg + 5000 + shift * stretch, 1000) == "raw"
    assert kind_of(abs(emg), 1000) == "envelope"


def test_a_soft_jolt_as_each_hold_starts_and_ends_leaves_it_proven(hold):
    times_s, is_held, emg = three_holds(hold)
    for at_s in np.add.outer([0, 6, 12], [2.6, 5.4]).ravel():
        emg += 300 * np.exp(-0.5 * ((times_s - at_s) / 0.025) ** 2)
    assert screen(emg, 1000).is_unproven[is_held].mean() < 0.1


def test_a_long_recording_is_screened_in_pieces_that_join_up(hold):
    samples = np.resize(hold, 100 * RATE_HZ)
    samples += ADDED["phone"](len(samples), RATE_HZ, 30, 70, 40, np.random.default_rng(0))
    (found,) = screen(samples, RATE_HZ).artefacts
    assert (found.kind, found.start_s, found.end_s) == (
        "phone",
        *(pytest.approx(t, abs=0.3) for t in (30, 70)),
    )


def test_an_envelope_shows_only_gaps_and_spikes():
    envelope = 1 + 0.02 * np.sin(np.arange(2000) / 9)
    envelope[300], envelope[900:950] = 3.0, np.nan
    found = screen(envelope, 200, is_raw=False)
    assert [(each.kind, each.start_s) for each in found.artefacts] == [
        ("spike", 1.5),
        ("lost", 4.5),
    ]
    assert np.nanmax(found.emg) < 1.03


@pytest.mark.parametrize(
    "samples", [np.zeros(3000), np.full(3000, np.nan), np.ones(10), np.zeros(0)]
)
def test_a_signal_with_nothing_in_it_gives_no_muscle(samples):
    assert not np.nan_to_num(screen(samples, RATE_HZ).emg).any()


@pytest.mark.parametrize("kind", ["phone", "lift-off", "hum"])
def test_a_stream_is_told_what_has_come_to_hide_its_muscle_and_loses_its_hum(hold, kind):
    live, seen, cleaned = LiveScreen(RATE_HZ, 1, is_raw=True), [], []
    for block in np.split(damaged(hold, kind, 4)[:, np.newaxis] + 1e4, 120):
        cleaned.append(live.take(block))
        live.look()
        seen.append((live.findings[0].now, live.findings[0].hides_muscle))
    assert {*seen[:39], *seen[-15:]} == {(None, False)}
    assert seen[50:90].count((kind, True)) > 25
    assert kind != "hum" or np.std(cleaned[55:85]) < 2


@pytest.mark.parametrize("mains", MAINS)
def test_hum_that_stands_still_does_not_hide_a_streams_muscle(hold, mains):
    effort = np.where(np.arange(len(hold)) % (4 * RATE_HZ) > 2 * RATE_HZ, 1, 0.1)
    hum = standing_hum(len(hold), RATE_HZ, 10, np.random.default_rng(0), mains)
    live, seen = LiveScreen(RATE_HZ, 1, is_raw=True), []
    for block in np.split((effort * hold + hum)[:, np.newaxis], 40):
        live.take(block)
        live.look()
        seen.append((live.findings[0].now, live.findings[0].hides_muscle))
    assert {*seen[5:]} == {("hum", False)}
