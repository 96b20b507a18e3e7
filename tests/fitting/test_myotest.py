"""The myotest through artefacts: real EMG at known levels, from files and live."""

import numpy as np
import pytest
from scipy import signal

from emgbench.analysis.myotest import Rules
from emgbench.analysis.repetitions import repeated
from emgbench.errors import BadInputError
from emgbench.fitting.myotest import MyotestAssessment
from emgbench.fitting.myotest_files import myotest_of
from emgbench.fitting.tasks import ABOVE_THE_ELBOW
from emgbench.recordings.recording import Channel, Recording
from emgbench.reports.myotest_sheet import myotest_sheet, verdict_of
from tests.benchmarks.artefacts import KINDS, measure, worst_error
from tests.rigs.artefacts import LOOKALIKES, cordless_phone, standing_hum, static
from tests.rigs.command import run
from tests.rigs.myotests import make_files, real_holds
from tests.rigs.person import Disturbed, Person


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", KINDS)
def test_an_artefact_never_makes_a_silent_flexor_a_second_site(recordings, kind, seed):
    myotest = measure(make_files(recordings, seed, kind, is_flexor_silent=True))
    assert (myotest.control, kind in myotest.artefacts) == ("single-site", True)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", LOOKALIKES)
def test_what_an_artefact_leaves_is_no_second_site_even_without_microvolts(recordings, kind, seed):
    files = make_files(recordings, seed, kind, is_flexor_silent=True)
    assert measure(files, gain=None).control == "single-site"


@pytest.mark.parametrize("seed", range(3))
def test_hum_that_is_always_there_and_flickers_with_the_movement_is_no_second_site(
    recordings, seed
):
    files, random = make_files(recordings, 1, is_flexor_silent=True), np.random.default_rng(seed)
    for movement, samples_v in enumerate(files.samples_v):
        times_s = np.arange(len(samples_v)) / files.rate_hz
        wobble = np.interp(times_s, np.arange(0, 20, 0.05), random.normal(0, 0.4, 400))
        size_v = 1.4e-4 * (1 + wobble * (movement == 1) * (abs(times_s - 4) < 2))
        samples_v[:, 0] += size_v * np.sin(2 * np.pi * 50 * times_s)
    assert measure(files).control == "single-site"


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(("kind", "mains"), [(None, "charger"), ("heartbeat", "pure")])
def test_hum_that_stands_still_costs_no_verdict_and_no_level(recordings, kind, mains, seed):
    """It is the same in every file, which does not make them copies."""
    files = make_files(recordings, seed, kind)
    for samples_v in files.samples_v:
        hum_v = standing_hum(
            len(samples_v), files.rate_hz, 3e-4, np.random.default_rng(seed), mains
        )
        samples_v[:] += np.outer(hum_v, [1, 0.7])
    myotest = measure(files)
    assert (myotest.control, myotest.has_verdict) == ("two-site", True)
    assert worst_error(myotest, files) < 0.2


@pytest.mark.parametrize("sizes_v", [(2e-5, 8e-5), (1.2e-4, 4e-4)])
def test_hum_that_rises_and_stays_is_no_fault_once_a_muscle_has_rested_in_it(recordings, sizes_v):
    files, hold = make_files(recordings, 2), real_holds(recordings)[0][1][:8000]
    for movement, samples_v in enumerate(files.samples_v):
        before_v, after_v = (
            standing_hum(8000, 1000, v, np.random.default_rng(0), "room") for v in sizes_v
        )
        samples_v[:] = np.outer(np.roll(hold, 999 * movement), [3e-6, 0]) + np.outer(
            np.roll(hold[::-1], 999 * movement), [0, 3e-6]
        )
        if movement:
            samples_v[3500:6500, movement - 1] *= 15
        samples_v[:] += np.r_[before_v[:2000], after_v[2000:]][:, np.newaxis]
    myotest = measure(files)
    assert (myotest.control, myotest.has_verdict) == ("two-site", True)


@pytest.mark.parametrize("seed", range(3))
def test_static_clicks_under_hum_are_no_muscle_at_rest_or_in_a_movement(recordings, seed):
    files, random = make_files(recordings, 2, is_flexor_silent=True), np.random.default_rng(seed)
    for samples_v in files.samples_v:
        samples_v[:, 0] += standing_hum(8000, 1000, 2e-5, random, "room") + static(
            8000, 1000, 3e-3, random
        )
    myotest = measure(files)
    assert (myotest.control, myotest.flexor.over_rest < 1.5) == ("single-site", True)


@pytest.mark.parametrize(
    ("hums_v", "has_verdict", "is_said"),
    [((1e-3, 2e-5), False, True), ((2e-4, 2e-5), True, True), ((1e-3, 7e-4), True, False)],
)
def test_silence_under_far_more_hum_than_a_good_contact_has_is_no_verdict(
    recordings, hums_v, has_verdict, is_said
):
    files, random = make_files(recordings, 2), np.random.default_rng(0)
    for samples_v in files.samples_v:
        samples_v[:, 0] = random.normal(0, 3e-6, len(samples_v))
        samples_v[:] += np.outer(standing_hum(8000, 1000, 1, random, "room"), hums_v)
    myotest = measure(files)
    said = " ".join([myotest.reason, *myotest.warnings])
    assert (myotest.has_verdict, "off the skin" in said) == (has_verdict, is_said)


@pytest.mark.parametrize("after", ["hum", 0.0, 0.1875])
def test_a_sensor_that_comes_off_after_the_rest_is_no_silent_muscle(recordings, after):
    files = make_files(recordings, 2)
    times_s = in_a_humming_room(files)
    noise_v = np.random.default_rng(0).normal(0, 3e-6, len(times_s))
    floating_v = noise_v + 3e-4 * np.sin(2 * np.pi * 50 * times_s)
    files.samples_v[1][:, 0] = floating_v if after == "hum" else after
    myotest = measure(files)
    assert (myotest.has_verdict, "lead" in myotest.reason) == (False, True)


def test_hum_that_begins_with_the_recording_leaves_no_contraction_there(recordings):
    files = make_files(recordings, 4010, "clipped hum", is_flexor_silent=True)
    assert measure(files, gain=None).control == "single-site"


@pytest.mark.parametrize("packet", [2, 4])
@pytest.mark.parametrize(("filling", "offset_v"), [("held", 0), ("zero", 0), ("zero", 1e-3)])
def test_short_packets_that_are_filled_in_are_lost_and_no_muscle(
    recordings, packet, filling, offset_v
):
    files, random = make_files(recordings, 2), np.random.default_rng(0)
    in_a_humming_room(files)
    for samples_v in files.samples_v:
        samples_v[:] = np.round((samples_v + offset_v) / 1e-7) * 1e-7
        for first in packet * (1 + np.flatnonzero(random.random(7900 // packet) < 0.03)):
            samples_v[first : first + packet] = samples_v[first - 1] * (filling == "held")
    myotest = measure(files)
    assert (set(myotest.artefacts), worst_error(myotest, files) < 0.15) == ({"hum", "lost"}, True)
    assert "clipped" not in " ".join(myotest.warnings)


@pytest.mark.parametrize("seed", range(3))
def test_clicks_with_a_tail_are_spikes_and_do_not_lift_a_level(recordings, seed):
    files, random = make_files(recordings, 2), np.random.default_rng(seed)
    onsets = (random.random(8000) < 0.005) * random.choice([-15, 15], 8000)
    files.samples_v[1][:, 0] += signal.lfilter([files.levels_v[1][0]], [1, -0.7], onsets)
    myotest = measure(files)
    assert ("spike" in myotest.artefacts, worst_error(myotest, files) < 0.15) == (True, True)


def in_a_humming_room(files):
    times_s = np.arange(len(files.samples_v[0])) / files.rate_hz
    for samples_v in files.samples_v:
        samples_v[:] += 4e-5 * np.sin(2 * np.pi * 50.04 * times_s)[:, np.newaxis]
    return times_s


@pytest.mark.parametrize("size_v", [8e-4, 1.2e-3, 2e-3])
def test_the_smeared_start_of_a_cordless_phones_buzz_is_no_second_site(recordings, size_v):
    files = make_files(recordings, 2, is_flexor_silent=True)
    in_a_humming_room(files)
    files.samples_v[1][:, 0] += cordless_phone(8000, 1000, 1, 7, size_v, np.random.default_rng(0))
    assert measure(files, gain=None).control == "single-site"


def test_a_slight_tremor_in_a_humming_room_costs_no_verdict(recordings):
    files = make_files(recordings, 2)
    times_s = in_a_humming_room(files)
    for samples_v in files.samples_v[1:]:
        samples_v[2000:6000] += 8e-6 * np.sin(2 * np.pi * 10 * times_s[2000:6000, np.newaxis])
    myotest = measure(files)
    assert (myotest.control, worst_error(myotest, files) < 0.2) == ("two-site", True)


class LiftsInFlexion(Person):
    """Off the skin, the flexor's electrode hears hum and no muscle."""

    def read(self, seconds):
        first, raw = self._position, super().read(seconds).raw
        if self._efforts[1]:
            times_s = np.arange(first, self._position) / self.rate_hz
            raw[:, 1] = 0.02 * raw[:, 1] + 5e-4 * np.sin(2 * np.pi * 50 * times_s)
        return self._signals(raw)


def test_the_silence_of_an_electrode_that_is_off_the_skin_is_no_verdict_on_its_muscle():
    assessment, repeated = MyotestAssessment(LiftsInFlexion(), (0, 1), 1.0, Rules()), set()
    assessment.start()
    while assessment.is_running:
        repeated.add(assessment.routine.again)
        assessment.step(0.1)
    myotest = assessment.result()
    assert (len(repeated), myotest.has_verdict, "hidden by" in myotest.reason) == (2, False, True)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", [None, "heartbeat"])
def test_rest_and_flexion_in_each_others_place_are_refused(recordings, kind, seed):
    files = make_files(recordings, seed, kind)
    files.samples_v[:2] = files.samples_v[1::-1]
    with pytest.raises(BadInputError, match="given as rest"):
        measure(files)


def test_two_takes_of_one_movement_get_a_warning(recordings):
    files = make_files(recordings, 2)
    assert "two takes" not in " ".join(measure(files).warnings)
    files.samples_v[2] = files.samples_v[1][::-1]
    assert "two takes" in " ".join(measure(files).warnings)


def test_a_file_with_its_named_columns_in_the_other_order_is_refused(recordings):
    files = make_files(recordings, 0)
    read = [
        Recording(
            f"{n}.csv", [Channel(m, v[:, c], files.rate_hz, "V") for c, m in enumerate(order)]
        )
        for n, (v, order) in enumerate(zip(files.samples_v, ("FE", "FE", "EF"), strict=True))
    ]
    with pytest.raises(BadInputError, match="other order"):
        myotest_of(read, ("1", "2"), 1.0, Rules())


def test_an_envelope_that_rests_below_zero_is_refused():
    times_s = np.arange(10_000) / 1000
    holds = 150.0 * (np.sin(times_s) > 0.5)
    noise = np.random.default_rng(0).normal(-25, 0.5, (3, 2, len(times_s)))
    noise[1, 0] += holds
    noise[2, 1] += holds
    files = [
        Recording(f"{n}.csv", [Channel(f"env {c}", row, 1000, "µV") for c, row in enumerate(rows)])
        for n, rows in enumerate(noise)
    ]
    with pytest.raises(BadInputError, match="rests below zero"):
        myotest_of(files, ("1", "2"), 1.0, Rules())


def test_a_sensor_that_gives_nothing_is_no_verdict_on_its_muscle(recordings):
    files = make_files(recordings, 0)
    for each in files.samples_v:
        each[:, 0] = 0
    myotest = measure(files)
    assert (myotest.has_verdict, "gave nothing" in myotest.reason) == (False, True)


@pytest.mark.parametrize("seed", range(6))
def test_levels_are_within_20_percent_through_a_heartbeat(recordings, seed):
    files = make_files(recordings, seed, "heartbeat")
    assert worst_error(measure(files), files) < 0.2


def saved(files, folder):
    arguments = ["--gain", 1, "--rate", files.rate_hz, "--unit", "V"]
    for name, samples_v in zip(("rest", "flexion", "extension"), files.samples_v, strict=True):
        np.savetxt(folder / f"{name}.csv", samples_v, "%.9f", ",")
        arguments += [f"--{name}", folder / f"{name}.csv"]
    return arguments


def test_a_movement_that_a_phone_hides_has_no_verdict_and_is_asked_for_again(recordings, tmp_path):
    files = make_files(recordings, 1, "phone", is_flexor_silent=True)
    result = run("myotest", *saved(files, tmp_path), "--json")
    assert (result.status, result.json["inconclusive"]) == (3, True)
    assert result.json["flexor"]["active_v_rms"] is None
    assert "In flexion, the flexor was hidden by a phone's buzz" in result.err
    assert "do that movement again" in result.json["reason"]


@pytest.mark.parametrize(
    ("arrange", "words"),
    [
        (lambda r, f, e: [f, f, f], "the same recording"),
        (lambda r, f, e: [r, f, np.round(f[len(f) // 7 :], 8)], "the same recording"),
        (lambda r, f, e: [r, r, e], "the same recording"),
        (lambda r, f, e: [r, f, 0.5 * f[:, ::-1]], "the same recording"),
        (lambda *all_: [each[:, [0, 0]] for each in all_], "the same signal"),
        (lambda r, f, e: [f, r, e], "is given as rest"),
        (lambda r, f, e: [r, np.vstack([f, e[::-1]]), e], "holds both movements"),
    ],
)
def test_files_that_cannot_be_their_movements_are_refused(recordings, arrange, words):
    files = make_files(recordings, 0)
    files.samples_v = arrange(*files.samples_v)
    with pytest.raises(BadInputError, match=words):
        measure(files)


def perform(source, **options):
    test, reasons = MyotestAssessment(source, (0, 1), 1.0, Rules(), **options), set()
    test.start()
    while test.routine:
        reasons.add(test.routine.again)
        test.step(0.25)
    return test.result(), reasons - {None}


def test_a_spoilt_repetition_is_asked_for_again_and_does_not_count():
    myotest, reasons = perform(Disturbed("phone", 1, (9, 12.5)))
    clean, _ = perform(Person())
    assert (reasons, myotest.artefacts, myotest.flexor.repetitions) == ({(1, "phone")}, (), 3)
    assert myotest.flexor.active_v_rms == pytest.approx(clean.flexor.active_v_rms, rel=0.1)


def test_an_artefact_that_never_goes_ends_the_test_without_a_verdict():
    source = Disturbed("phone", 1, (0, 99))
    myotest, _ = perform(source)
    assert (verdict_of(myotest)[0], myotest.levels, myotest.single_site) == (
        "No verdict",
        None,
        None,
    )
    assert source.seconds < 60  # The first task is tried three times, and the others once.


def test_the_interval_holds_the_usual_level_19_times_in_20():
    efforts = np.exp(np.random.default_rng(0).normal(0, 0.2, (2000, 3)))
    found = [repeated([np.full(20, level) for level in each]) for each in efforts]
    held = [each.level / each.factor < 1 < each.level * each.factor for each in found]
    assert np.mean(held) == pytest.approx(0.95, abs=0.015)


def test_the_sheet_has_intervals_the_method_the_device_and_a_signature():
    source = Person()
    source.device, source.volts_range = "A <board>, 2000 Hz", (0.8, 1.05)
    myotest, _ = perform(source, anatomy=ABOVE_THE_ELBOW)
    low_v, high_v = myotest.flexor.active_interval_v_rms
    assert (
        low_v / myotest.flexor.active_v_rms,
        high_v / myotest.flexor.active_v_rms,
    ) == pytest.approx((0.8, 1.06), abs=0.03)
    html = myotest_sheet(myotest).html()
    for words in (
        "Biceps",
        "95 % interval",
        "3 repetitions",
        "A &lt;board&gt;",
        "RMS above",
        "Signature",
    ):
        assert words in html
    assert "lexor" not in html
