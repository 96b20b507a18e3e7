"""A myotest in words, rows and as a sheet."""

from emgbench.analysis.myotest import Control, Muscle, Myotest
from emgbench.records.patients import Patient
from emgbench.reports.colours import THEMES
from emgbench.reports.level_chart import level_chart
from emgbench.reports.patient_particulars import patient_particulars
from emgbench.reports.sheet import Sheet
from emgbench.reports.table import Row, Table
from emgbench.storage.dates import readable
from emgbench.units import NO_VALUE, format_number, format_volts

_VERDICTS = {
    Control.TWO_SITE: ("Two-site control suits", "good"),
    Control.SINGLE_SITE: ("Single-site control suits", "warning"),
    Control.NONE: ("No myoelectric control suits yet", "bad"),
}


def verdict_of(myotest: Myotest) -> tuple[str, str]:
    """The verdict's words, and their colour tone."""
    return ("No verdict", "warning") if myotest.seems_swapped else _VERDICTS[myotest.control]


def myotest_table(myotest: Myotest) -> Table:
    def cells(muscle: Muscle) -> tuple[str, ...]:
        levels_v = muscle.rest_v_rms, muscle.active_v_rms, muscle.antagonist_v_rms
        ratios = muscle.over_rest, muscle.over_antagonist
        return (
            *(NO_VALUE if v_rms is None else format_volts(v_rms, digits=2) for v_rms in levels_v),
            *(f"{format_number(ratio, 2)} ×" for ratio in ratios),
        )

    return Table(
        ("Muscle", "Rest", "Active", "Other movement", "Over rest", "Over other"),
        [Row(("Flexor", *cells(myotest.flexor))), Row(("Extensor", *cells(myotest.extensor)))],
    )


def signals_of(myotest: Myotest) -> str:
    gain = (
        f"at a gain of {format_number(myotest.gain, 4)}"
        if myotest.gain and myotest.gain != 1
        else ""
    )
    sensors = myotest.sensors and "extensor on input {} and flexor on {}".format(*myotest.sensors)
    return ", ".join(filter(None, [myotest.source, sensors, gain]))


def rules_of(myotest: Myotest) -> str:
    rules = myotest.rules
    return (
        f"Rules of thumb: a muscle holds {format_volts(rules.least_active_v_rms)}, "
        f"{rules.over_rest:g} times its rest and {rules.over_other:g} times what it gives in the "
        f"other movement, and leads the other muscle by {format_volts(rules.lead_v_rms)}."
    )


def myotest_sheet(myotest: Myotest, patient: Patient | None = None) -> Sheet:
    sheet = Sheet("Myotest (simulated)" if myotest.simulated else "Myotest")
    verdict, tone = verdict_of(myotest)
    sheet.banner(verdict, myotest.reason, tone)
    about = patient_particulars(patient, myotest.patient)
    about |= {"Date": readable(myotest.date), "Signals": signals_of(myotest)}
    sheet.pairs({name: text for name, text in about.items() if text})
    sheet.heading("RMS at the skin")
    sheet.table(myotest_table(myotest))
    if levels := myotest.levels:
        sheet.pictures([level_chart(levels, (), THEMES["light"])])
    sheet.section("Warnings", myotest.warnings)
    sheet.paragraph(rules_of(myotest))
    return sheet
