"""A myotest in words, rows and as a sheet that can be read outside the clinic."""

from emgbench.analysis.myotest import Control, Interval, Muscle, Myotest
from emgbench.fitting.tasks import anatomy_of
from emgbench.records.patients import Patient
from emgbench.reports.colours import THEMES
from emgbench.reports.level_chart import level_chart
from emgbench.reports.patient_particulars import patient_particulars
from emgbench.reports.sheet import Sheet
from emgbench.reports.table import Row, Table
from emgbench.storage.dates import readable
from emgbench.units import NO_VALUE, counted, format_number, format_volts, volt_prefix

_VERDICTS = {
    Control.TWO_SITE: ("Two-site control suits", "good"),
    Control.SINGLE_SITE: ("Single-site control suits", "warning"),
    Control.NONE: ("No myoelectric control suits yet", "bad"),
}
_FULL_BAND_HZ = 800


def verdict_of(myotest: Myotest) -> tuple[str, str]:
    """The verdict's words, and their colour tone."""
    return _VERDICTS[myotest.control] if myotest.has_verdict else ("No verdict", "warning")


def _level(level_v: float | None, interval_v: Interval) -> str:
    if level_v is None:
        return NO_VALUE
    step_v, _ = volt_prefix(level_v, 2)
    digits = 3 if interval_v and interval_v[1] < 1.15 * interval_v[0] else 2
    ends = " to ".join(format_number(end_v / step_v, digits) for end_v in interval_v or ())
    return format_volts(level_v, digits=digits) + f" ({ends})" * bool(ends)


def myotest_table(myotest: Myotest) -> Table:
    def cells(muscle: Muscle) -> tuple[str, ...]:
        ratios = muscle.over_rest, muscle.over_antagonist
        return (
            _level(muscle.rest_v_rms, muscle.rest_interval_v_rms),
            _level(muscle.active_v_rms, muscle.active_interval_v_rms),
            _level(muscle.antagonist_v_rms, muscle.antagonist_interval_v_rms),
            *(NO_VALUE if ratio is None else f"{format_number(ratio, 2)} ×" for ratio in ratios),
        )

    extensor, flexor = anatomy_of(myotest).muscles
    return Table(
        ("Muscle", "Rest", "Active", "Other movement", "Over rest", "Over other"),
        [Row((flexor, *cells(myotest.flexor))), Row((extensor, *cells(myotest.extensor)))],
    )


def signals_of(myotest: Myotest) -> str:
    has_gain = myotest.gain and myotest.gain != 1
    gain = f"at a gain of {format_number(myotest.gain or 1, 4)}" if has_gain else ""
    extensor, flexor = map(str.lower, anatomy_of(myotest).muscles)
    inputs = myotest.sensors
    sensors = inputs and f"{extensor} on input {inputs[0]} and {flexor} on {inputs[1]}"
    return ", ".join(filter(None, [myotest.source, sensors, gain]))


def rules_of(myotest: Myotest) -> str:
    rules = myotest.rules
    if myotest.flexor.rest_v_rms is None and myotest.extensor.rest_v_rms is None:
        return (
            f"Rules of thumb: a muscle holds {rules.over_rest:g} times its rest and "
            f"{rules.over_other:g} times what it gives in the other movement. Without µV, it is "
            "not known whether it is strong enough for an electrode."
        )
    return (
        f"Rules of thumb: a muscle holds {format_volts(rules.least_active_v_rms)}, "
        f"{rules.over_rest:g} times its rest and {rules.over_other:g} times what it gives in the "
        f"other movement, and leads the other muscle by {format_volts(rules.lead_v_rms)}."
    )


def uncertainty_of(myotest: Myotest) -> str:
    muscles = myotest.flexor, myotest.extensor
    if not any(muscle.active_interval_v_rms for muscle in muscles):
        return "No uncertainty was worked out." * (myotest.flexor.active_v_rms is not None)
    # A silent muscle has no contractions to count.
    counted_in = [each for each in muscles if each.is_usable(myotest.rules)] or muscles
    fewest = min((each.repetitions or 1 for each in counted_in if each.active_v_rms), default=1)
    basis = (
        f"the scatter of {counted(fewest, 'repetition')} or more"
        if fewest > 1
        else "the steadiness of a single contraction (repetitions would differ by more)"
    )
    scale = "how well the input knows its volts" if myotest.sensors else ""
    taken = "The sensor's gain is" if myotest.sensors else "The files' volts and gain are"
    lacks_one = any(
        level and not interval
        for m in muscles
        for level, interval in (
            (m.rest_v_rms, m.rest_interval_v_rms),
            (m.active_v_rms, m.active_interval_v_rms),
            (m.antagonist_v_rms, m.antagonist_interval_v_rms),
        )
    )
    return (
        f"In brackets is the 95 % interval, from {' and '.join(filter(None, [basis, scale]))}. "
        f"{taken} taken as stated."
    ) + " A level without one was seen too briefly to give one." * lacks_one


def method_of(myotest: Myotest) -> list[str]:
    effort = (
        "Surface EMG was measured over each muscle at rest, and during a firm, comfortable "
        "contraction of that muscle and of the other."
    )
    if myotest.artefacts is None:
        return [effort, "The signals were not screened for artefacts."]
    if not myotest.is_raw:
        return [effort, "A level is the sensor's envelope while the effort is held, over its gain."]
    rate_hz = myotest.rate_hz or 0.0
    slow = f"Sampled at {rate_hz:.0f} Hz, a sensor may miss part of the band, and read low."
    return [
        effort,
        "A level is the RMS above 18 Hz (24 Hz with a heartbeat) while the effort is held. Mains "
        "hum is subtracted, and electrode movement, a GSM phone's buzz, heartbeats, spikes and "
        "lost samples are left out where they are found. Other broad noise cannot be told from "
        "muscle.",
        *[slow] * (rate_hz < _FULL_BAND_HZ),
    ]


def myotest_sheet(myotest: Myotest, patient: Patient | None = None) -> Sheet:
    sheet = Sheet("Myotest (simulated)" if myotest.simulated else "Myotest")
    verdict, tone = verdict_of(myotest)
    sheet.banner(verdict, myotest.reason, tone)
    device = myotest.device or (myotest.source if myotest.sensors else "Not stated in the files")
    about = patient_particulars(patient, myotest.patient) | {
        "Date": readable(myotest.date),
        "Device": device,
        "Signals": signals_of(myotest),
        "Sampled at": f"{myotest.rate_hz:.0f} Hz" if myotest.rate_hz else "",
    }
    sheet.pairs({name: text for name, text in about.items() if text})
    sheet.heading("RMS at the skin")
    sheet.table(myotest_table(myotest))
    sheet.paragraph(uncertainty_of(myotest))
    if levels := myotest.levels:
        sheet.pictures([level_chart(levels, (), THEMES["light"], anatomy_of(myotest))])
    sheet.items("Warnings", myotest.warnings)
    sheet.section("Method", [*method_of(myotest), rules_of(myotest)])
    whose = ["Patient"] * (not (patient or myotest.patient))
    sheet.signatures(*whose, "Measured by (name and title)", "Signature", "Date")
    return sheet
