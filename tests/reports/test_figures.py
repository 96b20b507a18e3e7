"""How a figure, its interval and a verdict's line are shown."""

import math
from pathlib import Path

import pytest
from msgspec.structs import replace

from emgbench.checks.estimate import Estimate
from emgbench.checks.figures import Figures
from emgbench.checks.report import CHECK, Finding, Report, SocketFigures
from emgbench.checks.results import Result, Verdict
from emgbench.reports.bar import HIGH_AT, LOW_AT, bar_of
from emgbench.reports.check_sheet import check_sheet
from emgbench.reports.check_table import summary_of
from emgbench.reports.figure_words import limits_text, measured_text
from emgbench.simulation.faults import Fault
from emgbench.storage.sentences import Sentence

SAMPLES = Path(__file__).parents[1] / "formats" / "samples"


def figure(estimate, limits=(10, 20), unit="ms", key="rise_ms", title="Rise time"):
    return Result.of(key, Sentence(title), unit, estimate, limits)


@pytest.mark.parametrize(
    "limits", [(10, 20), (2e3, 1e5), (-0.1, 0.1), (None, 20), (None, -20), (10, None), (0, None)]
)
def test_a_value_is_drawn_on_its_own_side_of_each_limit_however_far_out(limits):
    values = [-1e12, -30, -1, 0.01, 9.9, 10.1, 19.9, 20.1, 3e3, 2e5, 1e12]
    results = [figure(Estimate.exactly(value), limits) for value in values]
    places = [bar_of(result).value for result in results]
    assert places == sorted(places)
    for result, place in zip(results, places, strict=True):
        low, high = bar_of(result).limits
        assert 0 <= place <= 1
        assert (place > (high or 1)) - (place < (low or 0)) == result.side


def test_a_bar_shows_only_what_is_known():
    straddling = bar_of(figure(Estimate(19, 15, 22)))
    assert LOW_AT < straddling.interval[0] < straddling.value < HIGH_AT < straddling.interval[1]
    bound = figure(Estimate.at_least(15))
    assert bar_of(bound).interval == bar_of(replace(bound, interval=None)).interval == (0.5, None)
    assert bar_of(replace(figure(Estimate(19, 15, 22)), interval=None)).interval is None
    assert (bar_of(figure(None)).value, bar_of(figure(None, (None, None)))) == (None, None)
    counts = (bar_of(figure(Estimate.exactly(n), (None, 0), "")).value for n in (0, 1))
    assert next(counts) < HIGH_AT < next(counts)


@pytest.mark.parametrize(
    ("estimate", "unit", "text"),
    [
        (Estimate(269, 265.8, 272.1), "ms", "269 ± 4 ms"),
        (Estimate(2.83, 2.73, 2.93), "s", "2.83 ± 0.10 s"),
        (Estimate(39e-6, 35.5e-6, 42.5e-6), "Vrms", "39.0 ± 3.5 µVrms"),
        (Estimate(100, 99.9, 100.1), "%", "100 ± 1 %"),
        (Estimate(3.9e-6, 3.5e-6, 4.3e-6), "Vrms", "3.9 ± 0.4 µVrms"),
        (Estimate(3.9e-6, 3e-6, 9e-6), "Vrms", "3.9 µVrms (3 to 9)"),
        (Estimate(0.9, 0.85, 1.4), "V", "900 mV (850 mV to 1.4 V)"),
        (Estimate(0, -0.004, 0.004), "V", "0 V (-4 mV to 4 mV)"),
        (Estimate(2e-6, 0, 6e-6), "V", "2 µV (0 to 6)"),
        (Estimate(50, 44, math.inf), "dB", "50 dB (44 or more)"),
        (Estimate.at_least(50), "dB", "≥ 50 dB"),
        (Estimate.exactly(2), "", "2"),
        (Estimate(40, 35, 45, is_assumed=True), "ms", "40 ms (unsure)"),
        (None, "ms", ""),
    ],
)
def test_a_figure_is_written_with_its_interval(estimate, unit, text):
    assert measured_text(figure(estimate, unit=unit)) == text


def test_limits_name_their_unit_once_if_they_share_it():
    texts = [limits_text(figure(None, limits, "V")) for limits in [(0.1, 0.3), (0.5, 2)]]
    assert texts == ["100 to 300 mV", "500 mV to 2 V"]


def test_the_verdicts_line_names_what_was_not_tested_and_no_more():
    in_band, at_mains = (
        figure(None, key=key, title="CMRR here") for key in ("cmrr_db", "mains_cmrr_db")
    )
    finding = Finding.of(Fault.LOW_GAIN, Sentence("Weak."))
    report = Report(Verdict.FAIL, [], Figures(), findings=(finding,), results=(in_band, at_mains))
    assert summary_of(report) == "Gain too low. Not tested: CMRR"
    tested = figure(Estimate.exactly(15), key="cmrr_db")
    socket = SocketFigures(second_results=(figure(None),))
    report = replace(report, results=(tested, at_mains), socket=socket)
    assert summary_of(report).endswith("Not tested: CMRR here, rise and fall")
    many = tuple(figure(None, key=str(n), title=f"Figure {n}") for n in range(20))
    assert summary_of(replace(report, results=many, socket=None)).endswith("figure 4, and 15 more")


@pytest.mark.parametrize(
    ("sample", "reason"), [("undecided", "This bench cannot decide"), ("thresholds", "It was stop")]
)
def test_an_inconclusive_sheet_leads_with_its_reason_and_says_it_once(sample, reason):
    report = CHECK.load(SAMPLES / f"check-1-{sample}.json")
    html = check_sheet(report).html()
    assert summary_of(report).startswith(reason)
    assert (html.count(reason), html.index(reason) < html.index("<h2>")) == (1, True)


def test_a_sheet_has_a_bar_for_each_figure_with_limits_and_one_key():
    report = CHECK.load(SAMPLES / "check-1-prosthesis.json")
    html, limited = check_sheet(report).html(), [r for r in report.results if r.limit_text]
    assert (html.count("against its limits"), html.count("Key to the bars")) == (len(limited), 1)
