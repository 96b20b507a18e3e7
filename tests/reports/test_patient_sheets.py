"""A sheet speaks of one person, of one myotest, and of no simulation."""

import re

import pytest
from msgspec.structs import replace

from emgbench.analysis.levels import NO_LEVELS, MuscleLevels, PatientLevels
from emgbench.checks.report import Report
from emgbench.checks.results import Verdict
from emgbench.fitting.steps import Standing, Step, standing_of
from emgbench.records.database import Database
from emgbench.records.dials import Advice, Dial, DialSetting
from emgbench.records.notes import Component, Components, Note
from emgbench.records.patient_file import Entry
from emgbench.records.patients import Limb, Patient
from emgbench.reports.check_sheet import check_sheet
from emgbench.reports.colours import THEMES
from emgbench.reports.fitting_sheet import fitting_sheet
from emgbench.reports.level_chart import level_chart
from emgbench.reports.prosthesis_table import demands_of
from emgbench.reports.trends import trends
from emgbench.storage.sentences import Sentence
from tests.rigs.records import result


@pytest.fixture
def file(home):
    database = Database()
    return database.file(database.add_patient(Patient("P-1", "<b>A name</b>", Limb(is_left=True))))


def add(file, *results):
    for each in results:
        file.connections.add(file.patient, each)


def myotest_of(active_v):
    myotest = result("myotest", source="Sensors")
    return replace(myotest, flexor=replace(myotest.flexor, active_v_rms=active_v))


def delivery_for(myotest, verdict=Verdict.PASS):
    report, said = result("check"), (Sentence("This patient holds 24 µV."),)
    figures = replace(report.prosthesis, patient=myotest.levels, sentences=said)
    return replace(report, verdict=verdict, findings=(), results=(), prosthesis=figures)


def test_a_later_myotest_takes_the_earlier_ones_levels_off_the_sheet(file):
    report = delivery_for(weak := myotest_of(24e-6))
    add(file, weak, report)
    assert "holds 24 µV" in fitting_sheet(file).html()
    assert "Received by" in check_sheet(report, file).html()
    add(file, myotest_of(97e-6))
    html = fitting_sheet(file).html()
    assert "(24 µV to 97 µV)" in html
    html = html.replace("(24 µV to", "")
    assert ("24 µV" in html, "needs" in html, "97 µV" in html, "prosthesis again" in html) == (
        False, False, True, True,
    )  # fmt: skip
    assert "PASS" not in html + check_sheet(report, file).html()
    assert "Received by" not in check_sheet(report, file).html()
    assert standing_of(Step.DELIVERY, file) == Standing.UNSURE


@pytest.mark.parametrize("verdict", Verdict)
def test_a_delivery_sheet_names_the_person_and_is_signed_only_after_a_pass(file, verdict):
    myotest = myotest_of(24e-6)
    add(file, myotest, Components((Component("Hand", "=A model", "H-7"),), date=myotest.date))
    add(file, Components((Component("Hand", "A later one"),), date="2031-01-01T10:00:00"))
    html = check_sheet(delivery_for(myotest, verdict), file).html()
    for words in ("P-1, &lt;b&gt;A name", "Left, below the elbow", "=A model, serial number H-7"):
        assert words in html
    assert ("Received by" in html) == (verdict == Verdict.PASS)


@pytest.mark.parametrize("before", Verdict)
def test_a_dials_position_is_not_stated_once_a_test_has_given_cause_to_turn_it(file, before):
    myotest, dial = myotest_of(24e-6), Dial(Advice.GOOD, 2.0, 0.1, position=5.6)
    setting = DialSetting(dial, dial, 0.5, 1.5, simulated=False, date="2020-01-01T10:00:00")
    first = replace(delivery_for(myotest, before), date="2031-01-01T10:00:00")
    add(file, myotest, setting, first, replace(delivery_for(myotest), date="2031-01-01T11:00:00"))
    html, is_known = check_sheet(file.latest(Report), file).html(), before == Verdict.PASS
    assert ("at 5.6" in html, "Dial positions" in html) == (is_known, not is_known)
    assert ("at 5.6" in fitting_sheet(file).html(), "Received by" in html) == (is_known, True)
    assert standing_of(Step.DIALS, file) == (Standing.DONE if is_known else Standing.UNSURE)


@pytest.mark.parametrize(
    ("site", "channel", "muscle"), [("flexor", 1, 1), ("extensor", 2, 0), (None, 2, 1)]
)
def test_a_lone_electrodes_demand_is_drawn_on_the_muscle_that_works_it(site, channel, muscle):
    report = delivery_for(myotest_of(24e-6))
    levels = replace(report.prosthesis.patient, single_site=site)
    report = replace(report, prosthesis=replace(report.prosthesis, site=channel, patient=levels))
    assert [each.job for each in demands_of(report)].index("both ways") == muscle


@pytest.mark.parametrize("levels", [NO_LEVELS, None])
def test_a_pass_against_no_levels_is_neither_signed_nor_done(file, levels):
    report = delivery_for(myotest_of(24e-6))
    add(file, replace(report, prosthesis=replace(report.prosthesis, patient=levels)))
    html = check_sheet(file.latest(Report), file).html()
    assert ("not compared with the patient" in html, "Received by" in html) == (True, False)
    assert "not compared with the patient" in fitting_sheet(file).html()
    assert standing_of(Step.DELIVERY, file) == Standing.UNSURE


def test_simulations_in_a_real_file_reach_no_sheet_trend_or_step(file):
    for number, kind in enumerate(
        ("myotest", "survey", "dials", "tuning", "score", "targets", "check")
    ):
        file.connections.insert(file.patient, Entry(str(number), result(kind, simulated=True), 9e9))
    assert ("Nothing yet" in fitting_sheet(file).html(), trends(file)) == (True, [])
    assert {standing_of(step, file) for step in Step} == {Standing.OPEN}
    add(file, myotest_of(24e-6), Note("<script>"))
    html = fitting_sheet(file).html()
    assert ("24 µV" in html, "83 µV" in html, "imulated" in html, "<script" in html) == (
        True, False, False, False,
    )  # fmt: skip


def test_a_survey_of_the_other_limb_is_not_drawn_under_this_ones_name(file):
    add(file, replace(result("survey"), limb=Limb()))
    html = fitting_sheet(file).html()
    assert ("another limb (right" in html, "Right, below" in html) == (True, False)


def test_scores_of_the_older_task_are_listed_but_never_charted(file):
    add(file, result("score", task=1, saw_own_hand=True))
    assert ("older task" in fitting_sheet(file).html(), trends(file)) == (True, [])
    add(file, result("score", saw_own_hand=True, date="2031-01-02T10:00:00"))
    (chart,) = trends(file)
    assert chart(THEMES["light"]).count("<circle") == 1


def test_work_on_the_dials_outdates_a_delivery_test_until_it_is_repeated(file):
    myotest, standings = myotest_of(24e-6), []
    add(file, myotest)
    for each in (delivery_for(myotest), result("dials"), delivery_for(myotest)):
        add(file, each)
        standings.append(standing_of(Step.DELIVERY, file))
    assert standings == [Standing.DONE, Standing.UNSURE, Standing.DONE]


@pytest.mark.parametrize("active_uv", [2.5, 3.1, 3.5, 60])
def test_a_bars_two_levels_stand_apart_with_the_lower_on_the_left(active_uv):
    muscle = MuscleLevels(rest_v_rms=3e-6, active_v_rms=active_uv * 1e-6)
    chart = level_chart(PatientLevels(muscle, muscle), (), THEMES["light"])
    (end_x, low), (start_x, high) = (
        map(float, re.search(rf'x="([\d.]+)"[^>]*"{anchor}"[^>]*>([\d.]+) µV', chart).groups())
        for anchor in ("end", "start")
    )
    assert (end_x + 5 < start_x, [low, high]) == (True, sorted([3, active_uv]))
