import numpy as np
import pytest
from msgspec.structs import replace

from emgbench.fitting.progress import Point, Quantity, Series, change_in, late_change_in
from emgbench.records.database import Database
from emgbench.records.patients import Limb, Patient
from emgbench.reports.colours import THEMES
from emgbench.reports.progress_words import progress_sentence
from emgbench.reports.trends import trends
from tests.rigs.records import result


def file_of(*levels_uv_by_day, limb=None):
    database = Database()
    patient = database.add_patient(Patient("1", limb=limb))
    usual = result("myotest", simulated=False)
    for day, levels_uv in enumerate(levels_uv_by_day, start=1):
        for level_uv in levels_uv:
            flexor = replace(usual.flexor, active_v_rms=1e-6 * level_uv)
            database.add(patient, replace(usual, flexor=flexor, date=f"2026-03-{day:02}T10:00:00"))
    return database.file(patient)


@pytest.mark.parametrize(
    ("days", "words"),
    [
        ([[40]], "too early to say"),
        ([[40], [55], [70], [90]], "Yes: over 4 visits, the flexor is stronger (40 µV to 90 µV)."),
        ([[90], [40]], "No: over 2 visits, the flexor is weaker"),
        ([[40], [46]], "Not measurably"),
        ([[40], [90], [35], [80]], "Not measurably"),
        ([[40, 41, 39], [80, 82, 78]], "Yes"),
        ([[20, 90, 35], [140, 30, 120]], "Not measurably"),
        ([[60, 62, 20], [61]], "Not measurably"),  # A day's last test does not stand for the day.
        ([[109], [109], [22]], "No: over 3 visits, lately the flexor is weaker (109 µV to 22 µV)."),
        ([[109]] * 7 + [[33, 32, 34]], "No: over 8 visits, lately the flexor is weaker"),
        ([[109]] * 20 + [[33]] * 2, "the flexor is weaker"),
        ([[22], [40], [80], [130], [130], [130], [130], [44]], "lately the flexor is weaker (130"),
    ],
)
def test_a_change_is_named_only_where_it_exceeds_the_scatter(days, words):
    assert words in progress_sentence(file_of(*days))


@pytest.mark.parametrize(
    ("other", "is_compared"),
    [({"device": "MYO"}, True), ({"device": "Trigno"}, False), ({"rate_hz": 2000.0}, False)],
)
def test_microvolts_of_another_device_are_left_out_and_it_says_so(other, is_compared):
    database = Database()
    patient = database.add_patient(Patient("1"))
    before = replace(result("myotest", simulated=False), sensors=None, device="Myo", rate_hz=200.0)
    flexor = replace(before.flexor, active_v_rms=3 * before.flexor.active_v_rms)
    database.add(patient, replace(before, date="2026-03-01T10:00:00"))
    database.add(patient, replace(before, flexor=flexor, date="2026-03-09T10:00:00", **other))
    words = progress_sentence(database.file(patient))
    assert ("stronger" in words, "another device" not in words) == (is_compared, is_compared)


def test_it_says_what_it_cannot_compare_and_what_it_only_takes_to_be_one_device():
    database = Database()
    patient = database.add_patient(Patient("1"))
    usual = replace(result("myotest", simulated=False), sensors=None, device="")
    for day, is_above in enumerate([True, False, False], start=1):
        database.add(patient, replace(usual, is_above_elbow=is_above, date=f"2026-03-0{day}T10:00"))
    words = progress_sentence(database.file(patient))
    assert ("leaves out 1 myotest" in words, "name no device" in words) == (True, True)


def test_losing_a_muscle_is_no_gain_for_the_other():
    database, before = Database(), result("myotest", simulated=False)
    patient = database.add_patient(Patient("1"))
    flexor, extensor = (
        replace(each, over_antagonist=each.over_antagonist * factor)
        for each, factor in ((before.flexor, 1 / 20), (before.extensor, 3))
    )
    database.add(patient, replace(before, date="2026-03-01T10:00:00"))
    database.add(
        patient, replace(before, flexor=flexor, extensor=extensor, date="2026-03-09T10:00:00")
    )
    assert "No: over 2 visits, the two muscles work less" in progress_sentence(
        database.file(patient)
    )


def test_the_chart_has_every_test_of_a_day_and_the_limbs_own_words():
    file = file_of([40, 42, 44], [90], limb=Limb(is_above_elbow=True))
    (chart,) = (draw(THEMES["light"]) for draw in trends(file))
    assert (chart.count("<circle"), "Biceps" in chart) == (8, True)
    assert "the biceps is stronger" in progress_sentence(file)


def test_chance_is_seldom_called_a_change():
    random, called = np.random.default_rng(0), 0
    for _ in range(500):
        days = random.normal(0, 0.15, random.integers(2, 7))
        points = [
            Point(f"2026-03-0{n + 1}", np.exp(day + random.normal(0, 0.1)))
            for n, day in enumerate(days)
            for _ in range(random.integers(1, 4))
        ]
        series = Series(Quantity.STRENGTH, None, points)
        called += bool(change_in(series).direction or late_change_in(series))
    assert called < 20
